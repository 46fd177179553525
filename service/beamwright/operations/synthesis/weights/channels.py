"""The channels of an adaptive array, each a set of port weights with unit noise."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.directions import unit_vectors
from beamwright.antenna.ports import Ports, checked_numbers, port_count, ports_of
from beamwright.core.errors import InputError
from beamwright.core.types import Complexes
from beamwright.core.units import phasor
from beamwright.core.work import declare_cost
from beamwright_schemas.directions import Direction
from beamwright_schemas.synthesis.weights.adaptive import (
    AdaptiveArchitecture,
    FullyAdaptive,
    SidelobeCanceller,
)


def adaptive_channels(
    built: BuiltAntenna, architecture: AdaptiveArchitecture
) -> tuple[Ports, Complexes | None, list[Direction | None]]:
    """The ports, a column for each channel (None if every port is one), and each one's beam."""
    if isinstance(architecture, FullyAdaptive):
        return ports_of(built), None, []
    if isinstance(architecture, SidelobeCanceller):
        location = "architecture.auxiliaries"
        numbers = checked_numbers(architecture.auxiliaries, port_count(built), location)
        ports = ports_of(built, also=numbers)
        if not np.isin(numbers, ports.numbers).all():
            raise InputError(
                "an auxiliary port has no element that is on; choose another", location
            )
        _declare(ports, numbers.size, location)
        return ports, (ports.numbers[:, None] == numbers).astype(complex), [None] * numbers.size
    ports = ports_of(built)
    beams = architecture.beams or _orthogonal_beams(built)
    _declare(ports, len(beams), "architecture.beams")
    channels = phasor(-ports.positions @ unit_vectors(beams).T) / np.sqrt(ports.numbers.size)
    return ports, channels, list(beams)


def _declare(ports: Ports, count: int, location: str) -> None:
    declare_cost(
        work_s=ports.numbers.size * count * (1e-7 + 2e-10 * count),
        memory_bytes=64.0 * ports.numbers.size * count,
        remedy="use fewer adaptive channels",
        location=location,
    )


def _orthogonal_beams(built: BuiltAntenna) -> list[Direction]:
    """Those of a Butler matrix (Mailloux, eq. 3.137), with u fastest."""
    sites = built.sites
    full = not sites.staggered and sites.count_x * sites.count_y == sites.x.size
    flat = built.layout.lattice is not None and built.layout.span.horizontal
    if built.model.subarrays or not (full and flat):
        raise InputError(
            "only a line or a full rectangle without subarrays has a default set; give the beams",
            "architecture.beams",
        )
    _declare(ports_of(built), sites.x.size, "architecture.beams")
    along_u, along_v = (
        ((np.arange(count) - (count - 1) / 2) / ((width or 1) * built.frequency_ratio)).tolist()
        for count, width in ((sites.count_x, sites.width_x), (sites.count_y, sites.width_y))
    )
    beams = [Direction(u=u, v=v) for v in along_v for u in along_u if u * u + v * v <= 1]
    if not beams:
        raise InputError("no orthogonal beam is visible; give the beams", "architecture.beams")
    return beams
