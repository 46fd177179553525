"""What the rules ask of an antenna's shape and taper. Lengths are in design wavelengths."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.core.errors import InputError
from beamwright.core.tapers.taylor import default_nbar
from beamwright.core.types import Floats
from beamwright_schemas.antenna.feeds import SpaceFeed
from beamwright_schemas.antenna.tapers import SeparableTaper, Taper, TaylorTaper


def require_flat(built: BuiltAntenna, rule: str) -> None:
    """For a rule that is written for a line along x or an aperture in the x-y plane."""
    span = built.layout.span
    along_x = span.rank == 1 and abs(span.axes[0, 0]) > 1 - 1e-12
    flat = span.horizontal and (along_x or span.rank == 2)
    if flat and built.layout.frames is not None and built.model.orientation is not None:
        raise InputError(
            f"{rule} need elements that are not turned; leave orientation out",
            f"{built.location}.orientation",
        )
    if not flat or built.layout.frames is not None:
        raise InputError(
            f"{rule} need two or more parallel elements; put them on a line along x or in the "
            "x-y plane, facing +z",
            f"{built.location}.array",
        )


def has_unsteered_tiles(built: BuiltAntenna) -> bool:
    """Whether several elements share one steering control, so that the ports' lattice has lobes."""
    *above, elements = built.feed.stages
    shared = bool(above) and len(above[-1].positions) < built.layout.count
    return shared and elements.steering == "none"


def is_unrolled(built: BuiltAntenna) -> bool:
    """The sites of a cylinder or an outward ring lie along its surface, and not along x and y."""
    return built.model.array.type == "cylinder" or (
        built.model.array.type == "ring" and built.model.array.facing == "outward"
    )


def cell_area(built: BuiltAntenna) -> float:
    """Of the lattice, or else the aperture's area per element."""
    sites = built.sites
    return sites.width_x * sites.width_y / (sites.count_x * sites.count_y or built.layout.count)


def cell_margins(built: BuiltAntenna) -> Floats:
    """How much wider the aperture is along x and y than its elements: half a cell at each end."""
    sites = built.sites
    return np.maximum([sites.width_x - np.ptp(sites.x), sites.width_y - np.ptp(sites.y)], 0)


def axis_tapers(built: BuiltAntenna) -> list[Taper]:
    """The taper along each axis that has a length; none if anything else shapes the weights."""
    model, sites = built.model, built.sites
    if model.weights or model.truncation or (model.subarrays and model.subarrays.weights):
        return []
    if isinstance(model.feed, SpaceFeed):
        return []
    if model.subarrays and model.subarrays.taper.type != "uniform":
        return []
    taper = model.taper
    pair = (taper.x, taper.y) if isinstance(taper, SeparableTaper) else (taper, taper)
    return [line for line, width in zip(pair, (sites.width_x, sites.width_y), strict=True) if width]


def taylor_designs(built: BuiltAntenna) -> list[tuple[float, int]]:
    """Level and nbar along each axis, if all are Taylor tapers; else nothing."""
    tapers = axis_tapers(built)
    designs = [
        (taper.sidelobe_db, taper.nbar or default_nbar(taper.sidelobe_db))
        for taper in tapers
        if isinstance(taper, TaylorTaper)
    ]
    return designs if len(designs) == len(tapers) else []
