"""From the model of a series or space feed to what it supplies to the elements."""

import numpy as np

from beamwright.core.errors import InputError
from beamwright.core.geometry.layout import Layout
from beamwright.core.hardware.supply import Supply, mean_tilt, path_beyond, source_field
from beamwright.core.tapers.sites import Sites
from beamwright.core.types import Complexes, Floats
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.curved_arrays import CurvedArray
from beamwright_schemas.antenna.feeds import SpaceFeed
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode

# In wavelengths. A longer path leaves too few digits for its phase.
_MAX_PATH = 1e7
# In wavelengths: heights that differ by less are the same.
_LEVEL = 1e-6


def supply_of(
    model: Antenna, layout: Layout, sites: Sites, wavelength: float, location: str
) -> Supply:
    """`location` is the antenna's."""
    feed = model.feed
    if isinstance(feed, SpaceFeed):
        return _space_supply(feed, model, layout.positions, wavelength)
    assert feed is not None
    if feed.cutoff_hz is not None and model.frequency_hz is None:
        raise InputError(
            "a guide's cutoff_hz needs the design frequency; give frequency_hz", "frequency_hz"
        )
    x = layout.positions[:, 0]
    spacing = _spacing_along_x(model, x, sites)
    slope = feed.line_length / wavelength / (feed.velocity_factor or 1) / spacing
    path = (x - x.min()) * slope
    if path.max() > _MAX_PATH:
        raise InputError(
            f"the line is {path.max():.4g} wavelengths long, where its phases are lost to "
            f"rounding; keep it within {_MAX_PATH:,.0f}, and check the length unit",
            "feed.line_length",
        )
    cutoff_ratio = (feed.cutoff_hz or 0.0) / (model.frequency_hz or 1)
    tilt = np.array([slope, 0, 0])
    return Supply(path, np.ones(len(x)), tilt, spacing, cutoff_ratio, f"{location}.feed")


def _spacing_along_x(model: Antenna, x: Floats, sites: Sites) -> float:
    regular = sites.column is not None and sites.count_x > 1 and sites.width_x > 0
    # The sites of a slanted line or plane lie along it, and not along x.
    along_x = abs(np.ptp(x) - np.ptp(sites.x)) < _LEVEL
    if isinstance(model.array, CurvedArray) or not (regular and along_x):
        raise InputError(
            "a series feed runs between neighbours along x, and this array has no spacing along "
            "x; use a line or a lattice with two or more evenly spaced columns",
            "feed",
        )
    return sites.width_x / sites.count_x


def source_of(feed: SpaceFeed, wavelength: float) -> Floats:
    return np.asarray(np.array([feed.x, feed.y, feed.z]) / wavelength)


def _space_supply(feed: SpaceFeed, model: Antenna, positions: Floats, wavelength: float) -> Supply:
    source, heights = source_of(feed, wavelength), positions[:, 2]
    outward = getattr(model.array, "facing", None) == "outward" or model.array.type == "cylinder"
    if outward or np.ptp(heights) > _LEVEL:
        raise InputError(
            "a space feed lights a flat lens or reflectarray, and here elements could shade one "
            "another; put them all at one z, facing along z",
            "feed",
        )
    if abs(source[2] - heights[0]) < _LEVEL:
        raise InputError(
            "the source lies in the array's plane, so the elements catch none of its power; move "
            "it behind a lens (lower z) or before a reflectarray (higher z)",
            "feed.z",
        )
    if np.linalg.norm(source) < _LEVEL:
        raise InputError(
            "the source is aimed at the origin and cannot stand there; move the array and the "
            "source, so that the array is about the origin",
            "feed.z",
        )
    field = source_field(positions, source, feed.power_exponent)
    if not field.max() > 1e-100:
        raise InputError(
            "the source is aimed at the origin and lights no element; put the array about the "
            "origin, or lower power_exponent",
            "feed",
        )
    path, amplitude = path_beyond(positions, source), field / field.max()
    return Supply(path, amplitude, mean_tilt(positions, path, amplitude))


def own_beam_notices(supply: Supply | None, weights: Complexes, ratio: float) -> list[Notice]:
    """For an antenna without a command, whose series feed points its beam away from +z."""
    if supply is None or supply.spacing is None:
        return []
    designed, amplitude = supply.factor(1.0), np.abs(weights)
    # Weights can bring the line's beam back, and a difference beam has no field at +z anyway.
    fields = amplitude @ designed, weights @ (designed / supply.factor(ratio))
    if np.abs(fields).max() ** 2 > amplitude.sum() ** 2 / 2:
        return []
    message = (
        "no steering is set and the series feed points the beam away from +z, but pointing errors, "
        "scan loss, main_beam radii and syntheses refer to +z; give the beam's direction at the "
        "design frequency as steer, in place of any weights that alternate in sign"
    )
    return [WarningCode.not_steered.notice(message)]


def refuse_fields(antenna: Antenna, reason: str, *names: str) -> None:
    """For a method that cannot honour a `feed` or a `focus_range`."""
    for name in names:
        if getattr(antenna, name) is not None:
            raise InputError(f"{reason}; leave {name} out", f"antenna.{name}")
