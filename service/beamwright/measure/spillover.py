"""The power of a space feed that misses the array (Mailloux, section 1.3.2)."""

import numpy as np

from beamwright.antenna.aperture import cell_area
from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.feeds import source_of
from beamwright.core.hardware.supply import caught_share
from beamwright.core.types import Floats
from beamwright.core.units import power_to_db
from beamwright_schemas.analysis import Spillover
from beamwright_schemas.antenna.feeds import SpaceFeed
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode

# In wavelengths: the side of a cell along which it has no neighbour.
_LONE_SIDE = 0.5


def spillover_of(built: BuiltAntenna) -> Spillover | None:
    feed = built.model.feed
    if not isinstance(feed, SpaceFeed):
        return None
    source, positions = source_of(feed, built.wavelength), built.layout.positions
    areas = np.broadcast_to(_cell_areas(built), len(positions))
    share = min(caught_share(positions, areas, source, feed.power_exponent), 1.0)
    # The disc that has the area which the source sees, and stands square on its axis.
    distance = float(np.linalg.norm(source))
    rim_tangent_squared = areas.sum() * abs(source[2] - positions[0, 2]) / (np.pi * distance**3)
    estimate = float(-np.expm1(-np.log1p(rim_tangent_squared) * (feed.power_exponent + 1) / 2))
    return Spillover(
        share_caught=share,
        loss_db=0.0 - float(power_to_db(share)),
        estimate_share_caught=estimate,
        estimate_loss_db=0.0 - float(power_to_db(estimate)),
    )


def spillover_loss_db(built: BuiltAntenna) -> float:
    spillover = spillover_of(built)
    return spillover.loss_db if spillover else 0.0


def _cell_areas(built: BuiltAntenna) -> Floats | float:
    """Off a regular grid, a cell is a square that reaches to the nearest neighbour."""
    array, sites, positions = built.model.array, built.sites, built.layout.positions
    if sites.column is not None and array.type != "ring" and sites.width_x and sites.width_y:
        return cell_area(built)
    sides: Floats = np.full(1, _LONE_SIDE)
    if len(positions) > 1:
        from scipy.spatial import KDTree

        sides = KDTree(positions).query(positions, [2])[0][:, 0]
    if built.layout.span.rank == 2:
        return np.square(sides)
    across = getattr(array, "spacing_y" if sites.width_x else "spacing_x", None)
    return sides * (_LONE_SIDE if across is None else across / built.wavelength)


def source_notices(built: BuiltAntenna) -> list[Notice]:
    feed = built.model.feed
    if not isinstance(feed, SpaceFeed):
        return []
    height = abs(feed.z / built.wavelength - built.layout.positions[0, 2])
    # The standard deviation of the lit spot. Cells that are wider do not sample it.
    spot = height / np.sqrt(feed.power_exponent + 3)
    if height >= 1 and spot**2 >= np.max(_cell_areas(built)) / 4:
        return []
    message = (
        f"the source is {height:.3g} wavelengths from the array: within a wavelength, or so near "
        "that it lights about one cell, so its amplitudes and spillover are rough; move it away, "
        "and check length_unit"
    )
    return [WarningCode.source_too_near.notice(message)]
