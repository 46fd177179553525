"""The beam and the highest sidelobe of every item of a batch, as `LobeFinder` defines them.

An item that is anything but a clear pencil beam is marked unsure, for `LobeFinder` to settle.
"""

from typing import NamedTuple

import numpy as np

from beamwright.core.geometry.directions import from_uv
from beamwright.core.metrics.batch.ascent import ascend
from beamwright.core.metrics.batch.fields import FlatBatch, FlatLattice
from beamwright.core.metrics.batch.seeds import coarse_steps, find_seeds
from beamwright.core.types import Bools, Complexes, Floats, Ints

MAX_REPLICAS = 8
# A higher sidelobe may be a second beam, and single precision cannot measure a lower one.
_HIGHEST, _LOWEST = 0.38, 1e-8
_BEAM_TOLERANCE = 1e-7


class BatchLobes(NamedTuple):
    beam: Floats
    """Shape (T, 3), in the lattice's frame."""
    peak_power: Floats
    """Of the beam or of a grating lobe, whichever is higher."""
    sidelobe_power: Floats
    sure: Bools
    grating_power: Floats
    """The highest of the beam and its grating lobes after the peak; 0 without grating lobes."""


def search_work_s(flat: FlatLattice) -> float:
    """Estimated time an item."""
    steps = coarse_steps(flat)
    return 6e-5 + 2e-8 * float(np.prod(2 / steps[steps > 0] + 5))


def replica_offsets(flat: FlatLattice, beams: Floats, radius: float) -> Floats | None:
    """Shape (K, 2): offsets that leave one of `beams` within `radius`. None if they are many."""
    reach = np.ceil((1 + radius) * np.linalg.norm(flat.periods, axis=1))
    if np.prod(2 * reach + 1) > 400:
        return None
    orders = np.stack(np.meshgrid(*(np.arange(-n, n + 1) for n in reach)), -1).reshape(
        -1, len(reach)
    )
    offsets = orders[orders.any(axis=1)] @ flat.reciprocal
    near = (np.linalg.norm(beams[:, None, :2] + offsets, axis=2) <= radius).any(axis=0)
    return np.asarray(offsets[near]) if near.sum() <= MAX_REPLICAS else None


def beam_reach(flat: FlatLattice, weights: Complexes, beam: Floats) -> Floats:
    """Along each axis, the distance from the beam to just beyond its first null."""
    x, y = flat.coordinates
    cells = flat.lattice.spread(weights) * np.exp(2j * np.pi * (x * beam[0] + y[:, None] * beam[1]))
    reach = np.zeros(2)
    distance = np.arange(1, 65) / 8
    for axis, row in enumerate([cells.sum(axis=0), cells.sum(axis=1)][: 2 - flat.line]):
        lobe, coordinates = flat.lobe[axis], flat.coordinates[axis]
        for side in (-1, 1):
            step = np.exp(2j * np.pi * side * lobe / 8 * coordinates)
            terms, previous, null = row, np.inf, distance[-1]
            for place in distance:
                terms = terms * step
                level = abs(terms.sum())
                if previous < min(level, 0.3 * abs(row.sum())):
                    null = place
                    break
                previous = level
            reach[axis] = max(reach[axis], min((null + 0.125) * lobe, 2))
    return reach


def find_lobes(batch: FlatBatch, starts: Floats, reach: Floats) -> BatchLobes:
    """`starts` (T or 1, 3) lie near the top of each beam, and `reach` is from `beam_reach`."""
    flat, count = batch.flat, len(batch)
    items, cell = np.arange(count), flat.lobe / 4
    beam, peak, sure = ascend(
        batch, items, np.broadcast_to(starts, (count, 3)), tolerance=_BEAM_TOLERANCE
    )
    sure &= (np.abs(beam - starts)[:, :2] < 2 * cell).all(axis=1) & (beam[:, 2] > 0.05)
    offsets = replica_offsets(flat, starts, 1 + 4 * float(cell[: 2 - flat.line].max()))
    if offsets is None:
        return BatchLobes(beam, peak, 0 * peak, np.zeros(count, dtype=bool), 0 * peak)

    known = np.full((count, 1 + len(offsets), 2), np.inf)
    powers = np.zeros((count, 2 + len(offsets)))
    powers[:, 0] = peak
    known[:, 0], centres = beam[:, :2], starts[:, None, :2]
    if len(offsets):
        factor_peak = ascend(batch, items, beam, tolerance=_BEAM_TOLERANCE, bare_factor=True)[0]
        replicas = factor_peak[:, None, :2] + offsets
        radius = np.linalg.norm(replicas, axis=2)
        sure &= (np.abs(radius - 1) > 1e-5).all(axis=1) & (factor_peak[:, 2] > 0.05)
        item, order = np.nonzero(radius < 1)
        lobes = ascend(batch, item, from_uv(*replicas[item, order].T))
        known[item, order + 1] = lobes.directions[:, :2]
        powers[item, order + 1] = lobes.power
        sure[item[~lobes.converged]] = False
        centres = centres + np.concatenate([[[0, 0]], offsets[np.unique(order)]])

    grating, peak = np.sort(powers, axis=1)[:, -2:].T
    best, settled, contained = _highest_other(batch, centres, known, reach)
    # Errors can give the main lobe a shoulder that runs on beyond its usual reach.
    if (again := np.flatnonzero(sure & ~contained)).size:
        centres = centres if len(centres) == 1 else centres[again]
        best[again], settled[again], contained[again] = _highest_other(
            batch.subset(again), centres, known[again], 2 * reach
        )
    sure &= settled & contained & (best < _HIGHEST * peak) & (best > _LOWEST * peak)
    return BatchLobes(beam, peak, best, sure, grating)


def _highest_other(
    batch: FlatBatch, centres: Floats, known: Floats, reach: Floats
) -> tuple[Floats, Bools, Bools]:
    """The highest lobe but the `known` (T, lobes, 2); whether every climb that matters ended;
    and whether the known lobes stay within their reach."""
    seeds, least = find_seeds(batch, centres, reach)

    def cells_from_known(item: Ints, directions: Floats) -> Floats:
        apart = np.abs(directions[:, None, :2] - known[item]) / (batch.flat.lobe / 4)
        return np.asarray(apart.max(axis=2).min(axis=1))

    waiting = cells_from_known(seeds.item, seeds.directions) > 0.5
    floor, best, unsettled = np.zeros((3, len(batch)))
    np.maximum.at(floor, seeds.item[waiting], seeds.estimate[waiting])
    for _ in range(2):
        chosen = waiting & (seeds.bound >= floor[seeds.item])
        waiting &= ~chosen
        item = seeds.item[chosen]
        lobes = ascend(batch, item, seeds.directions[chosen])
        other = cells_from_known(item, lobes.directions) > 0.25
        np.maximum.at(best, item, lobes.power * other)
        np.maximum.at(unsettled, item, lobes.power * ~lobes.converged)
        floor = best
    return best, best > 1.1 * unsettled, best > 0.95 * least
