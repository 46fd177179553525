"""The two angles of a pattern table: theta and phi, or azimuth and elevation."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from beamwright.core.types import Complexes, Floats
from beamwright.formats.cells import Column, angles_deg
from beamwright.formats.far_field.charts import AZIMUTH_ELEVATION, resampled
from beamwright.formats.far_field.samples import FarField, on_grid
from beamwright.formats.text import Line, fault
from beamwright_schemas.warning_codes import WarningCode

# Half a unit in the third decimal of a radian.
_RADIAN_SLACK_DEG = 0.029
_USUAL_STEPS_DEG = (1.0, 0.5, 0.25)
# A beam further than this from azimuth and elevation 0 suggests another convention.
_FAR_OFF_DEG = 60.0


def angle_pair(
    first: Column, second: Column | None, unit: str | None, header: Line
) -> tuple[Floats, Floats]:
    """In degrees. A second angle without a column is 0."""
    if second is None:
        return _axis_deg(first, unit, header), np.zeros(len(first.cells))
    # One axis that is plainly in degrees settles the other.
    unit = unit or first.unit or second.unit
    if unit is None and max(np.abs(axis.numbers()).max() for axis in (first, second)) > 7:
        unit = "deg"
    return _axis_deg(first, unit, header), _axis_deg(second, unit, header)


def _axis_deg(column: Column, unit: str | None, header: Line) -> Floats:
    """Printed radians miss the poles and the seam, so they go back to the steps they came from."""
    angles = angles_deg(column, unit, header)
    distinct = np.unique(angles)
    if (column.unit or unit) != "rad" or len(distinct) < 2:
        return angles
    slack_deg = min(_RADIAN_SLACK_DEG, np.diff(distinct).min() / 10)
    for step_deg in _USUAL_STEPS_DEG:
        if np.abs(distinct - step_deg * np.round(distinct / step_deg)).max() <= slack_deg:
            return np.asarray(step_deg * np.round(angles / step_deg))
    right_deg = 90 * np.round(angles / 90)
    return np.where(np.abs(angles - right_deg) <= slack_deg, right_deg, angles)


def from_azimuth_elevation(
    azimuth_deg: Floats,
    elevation_deg: Floats,
    values: Complexes,
    line_numbers: Sequence[int],
    along_theta_phi: bool,
    boresight: str,
) -> FarField:
    if np.abs(elevation_deg).max() > 90 + 1e-3:
        raise fault(
            line_numbers[int(np.abs(elevation_deg).argmax())],
            "an elevation lies within ±90 degrees; if this one is the angle from +z, set "
            "columns=theta=elevation,phi=azimuth with the table's own headings",
            "columns",
        )
    own = on_grid(elevation_deg, azimuth_deg, values, line_numbers, ("elevation", "azimuth"))
    if boresight == "x":
        return replace(own, theta_deg=90 - own.theta_deg[::-1], values=own.values[::-1])
    axes = own.phi_deg, own.theta_deg
    pattern = resampled(AZIMUTH_ELEVATION, axes, own.values.swapaxes(0, 1), along_theta_phi)
    ahead = pattern.power[pattern.theta_deg <= _FAR_OFF_DEG].max(initial=0)
    if elevation_deg.min() < 0 and ahead >= 0.5 * pattern.power.max():
        return pattern
    message = (
        "azimuth and elevation were taken about +z, with +y up, and the pattern does not centre "
        "there; if elevation 90 is +z and azimuth runs from +x towards +y, set boresight=x; if "
        "elevation 0 is +z, name the columns as theta and phi"
    )
    return replace(pattern, notices=[WarningCode.angles_assumed.notice(message), *pattern.notices])
