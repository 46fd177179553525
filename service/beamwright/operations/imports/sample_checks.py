"""Signs that a pattern file's samples are not where its angles say."""

import numpy as np

from beamwright.core.elements.sphere_grid import SphereGrid, pole_field
from beamwright.core.units import squared_magnitude
from beamwright.formats.far_field.samples import FarField
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode

# As a share of the peak field; a range's drift stays well below it.
_DISAGREEMENT = 0.2


def sample_notices(pattern: FarField, grid: SphereGrid) -> list[Notice]:
    """`grid` is `pattern`, folded."""
    message = _reversed_halves(pattern) or _repeats(pattern) or _split_pole(grid)
    notices = [WarningCode.inconsistent_samples.notice(message)] if message else []
    steps_deg = np.sort(grid.phi_steps_deg)
    even = len(steps_deg) > 3 and steps_deg[-2] < 1.01 * steps_deg[0]
    if even and steps_deg[-1] > 1.9 * steps_deg[0] and not grid.phi_holes.any():
        message = (
            f"a gap of {steps_deg[-1]:g} degrees in phi, among steps of {steps_deg[0]:g}, was "
            "interpolated; if the file is cut off, export it again"
        )
        notices.append(WarningCode.gap_bridged.notice(message))
    return notices


def _reversed_halves(pattern: FarField) -> str | None:
    """Along a cut through the pole, both components run on smoothly."""
    values, at = pattern.values, int(np.searchsorted(pattern.theta_deg, 0))
    if values.shape[-1] == 1 or not 2 <= at <= len(values) - 2:
        return None
    onward = 2 * values[at] - values[at + 1]
    kept, negated = (squared_magnitude(sign * values[at - 1] - onward).sum() for sign in (1, -1))
    if negated >= 0.1 * kept:
        return None
    return (
        "the field changes sign where theta passes 0; a sample at negative theta is taken as the "
        "direction (|theta|, phi + 180) with both components negated; negate those rows, or export "
        "theta from 0 to 180"
    )


def _repeats(pattern: FarField) -> str | None:
    """Levels only, as a range's phase drifts between two visits to one direction."""
    rows_deg, columns_deg = np.meshgrid(pattern.theta_deg, pattern.phi_deg, indexing="ij")
    theta_deg = (rows_deg.ravel() + 180) % 360 - 180
    phi_deg = (columns_deg.ravel() + 180 * (theta_deg < 0)) % 360
    keys = np.rint(1e4 * np.abs(theta_deg)) * 4e6 + np.rint(1e4 * phi_deg)
    _, first, again = np.unique(keys, return_index=True, return_inverse=True)
    size = np.sqrt(pattern.power).ravel()
    difference = np.abs(size - size[first[again]])
    worst = int(difference.argmax())
    if difference[worst] <= _DISAGREEMENT * size.max():
        return None
    return (
        f"the direction theta {abs(theta_deg[worst]):g}, phi {phi_deg[worst]:g} comes twice with "
        "different levels, and only one was kept; check the order of the angles, and that theta "
        "is the angle from +z and not an elevation"
    )


def _split_pole(grid: SphereGrid) -> str | None:
    if len(grid.phi_deg) < 3:
        return None
    peak = np.sqrt(squared_magnitude(grid.values).sum(axis=-1).max())
    for pole_deg, index, handedness in ((0, 0, 1), (180, -1, -1)):
        row = grid.values[index]
        spread = np.abs(row - pole_field(row, handedness * grid.phi_deg)).max()
        if grid.theta_deg[index] == pole_deg and spread > _DISAGREEMENT * peak:
            return (
                f"theta {pole_deg} is one direction, but its samples are not one field; check "
                "which angle runs fastest, that theta is the angle from +z, and that the "
                "components are those that the file names"
            )
    return None
