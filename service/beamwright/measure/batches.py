"""Measuring many trials, points or beams: which path they take, their cost and their chunks."""

from beamwright.antenna.build import BuiltAntenna
from beamwright.core.metrics.batch.lattices import FlatLattice, flat_lattice
from beamwright.core.work import declare_cost, limits


def flat_lattice_of(built: BuiltAntenna) -> FlatLattice | None:
    """None if the antenna cannot take the batched path."""
    radiation = built.radiation
    if not radiation.plain:
        return None
    periods = radiation.layout.active_periods(built.weights != 0)
    return flat_lattice(radiation.layout, radiation.element, periods)


def declare_items(count: int, each_s: float, memory_bytes: float, noun: str, location: str) -> None:
    """Refuse too many trials, points or beams, with the number that would be accepted."""
    most = int(limits().max_work_s / each_s)
    remedy = f"use at most {most:,} {noun} of this antenna" if most else "use a smaller antenna"
    if count <= most:
        remedy = f"use fewer {noun} or a smaller antenna"
    declare_cost(work_s=count * each_s, memory_bytes=memory_bytes, remedy=remedy, location=location)


def chunks_of(count: int, size: float) -> list[range]:
    size = max(1, int(size))
    return [range(start, min(start + size, count)) for start in range(0, count, size)]
