"""Patterns on a grid of azimuth and elevation, or of u and v, brought to theta and phi.

Each direction of an even theta-phi grid is looked up in the file's own coordinates, on a bicubic
spline: straight lines would move a broad peak by a degree. Eθ and Eφ are interpolated as Cartesian
vectors, which are smooth through the poles. Where the file does not reach there is no field.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import NdBSpline, make_interp_spline
from scipy.ndimage import distance_transform_edt

from beamwright.core.elements.polarization import spherical
from beamwright.core.errors import InputError
from beamwright.core.geometry.directions import (
    from_azimuth_elevation,
    from_theta_phi,
    from_uv,
    tangents,
    to_azimuth_elevation,
    to_theta_phi,
)
from beamwright.core.types import Bools, Complexes, Floats
from beamwright.core.work import blocks, declare_cost
from beamwright.formats.far_field.samples import FarField
from beamwright_schemas.warning_codes import WarningCode

# A table is interpolated once more when it is used, so a coarse file gets a finer grid.
_COARSEST_DEG, _FINE_DEG = 5.0, 1.0
_MAX_COLUMNS, _MAX_ROWS = 1440, 1800
_SLACK = 1e-6
# Samples repeated beyond each end of a whole turn; a spline's end error falls 4 times with each.
_WRAPPED = 6


@dataclass(frozen=True)
class Chart:
    """Two coordinates of a direction."""

    directions: Callable[[Floats, Floats], Floats]
    coordinates: Callable[[Floats], tuple[Floats, Floats]]
    in_degrees: bool = True

    def turned(self, x_sign: int, swapped: bool) -> "Chart":
        """With x reversed, or with the roles of x and y exchanged."""
        order = slice(None, None, -1 if swapped else 1)
        axes, signs = [1, 0, 2] if swapped else [0, 1, 2], np.array([x_sign, 1, 1])

        def coordinates(directions: Floats) -> tuple[Floats, Floats]:
            first, second = self.coordinates((directions * signs)[..., axes])[order]
            return first, second

        return Chart(lambda *at: self.directions(*at[order])[..., axes] * signs, coordinates)


def _flattened(directions: Floats) -> tuple[Floats, Floats]:
    theta_deg, phi_deg = to_theta_phi(directions)
    return theta_deg * np.cos(np.radians(phi_deg)), theta_deg * np.sin(np.radians(phi_deg))


AZIMUTH_ELEVATION = Chart(from_azimuth_elevation, to_azimuth_elevation)
UV = Chart(from_uv, lambda directions: (directions[..., 0], directions[..., 1]), in_degrees=False)
POLAR = Chart(lambda x, y: from_theta_phi(np.hypot(x, y), np.degrees(np.arctan2(y, x))), _flattened)
"""θ cos φ and θ sin φ."""


def resampled(
    chart: Chart,
    axes: tuple[Floats, Floats],
    values: Complexes,
    along_theta_phi: bool,
    present: Bools | None = None,
) -> FarField:
    """`values` has shape (x, y, components) on the ascending `axes`; some may not be `present`."""
    if min(map(len, axes)) < 2:
        raise InputError(
            "one cut does not settle the pattern; export a grid over both angles", "body"
        )
    x, y = np.meshgrid(*axes, indexing="ij")
    sample_theta_deg, sample_phi_deg = to_theta_phi(chart.directions(x, y))
    present = np.full(x.shape, True) if present is None else present
    visible = np.full(x.shape, True) if chart.in_degrees else np.hypot(x, y) <= 1 + _SLACK
    if not (present & visible).any():
        raise InputError("no sample is a direction; keep u and v within the unit circle", "body")
    step_deg = min(float(np.median(np.diff(axis))) for axis in axes)
    step_deg = step_deg if chart.in_degrees else float(np.degrees(step_deg))
    theta_deg, phi_deg = _grid(sample_theta_deg[present], step_deg)
    count = len(theta_deg) * len(phi_deg) + x.size
    declare_cost(
        work_s=3e-6 * count, memory_bytes=400 * count, remedy="use a coarser grid", location="body"
    )
    if along_theta_phi:
        values = _as_vectors(values, sample_theta_deg, sample_phi_deg, present & visible)
    if (absent := ~(present & visible)).any():
        # The nearest sample stands in, so that the spline does not ring at the edge.
        values = values[tuple(distance_transform_edt(absent, return_indices=True)[1])]
    look_up = _interpolator(axes, values, present | ~visible, chart.in_degrees)
    field = np.zeros((len(theta_deg), len(phi_deg), values.shape[-1]), dtype=complex)
    covered = np.zeros(field.shape[:2], dtype=bool)
    for rows in blocks(len(theta_deg), 50_000 // len(phi_deg)):
        directions = from_theta_phi(theta_deg[rows, None], phi_deg)
        field[rows], covered[rows] = look_up(*chart.coordinates(directions))
    if along_theta_phi:
        field = np.stack(spherical(field, theta_deg[:, None], phi_deg), axis=-1)
    kept = covered.any(axis=1)
    if kept.sum() < 2:
        raise InputError("the grid covers too little of the sphere; export a wider one", "body")
    pattern = FarField(theta_deg[kept], phi_deg, field[kept])
    return pattern if covered[kept].all() else with_gaps(pattern)


def with_gaps(pattern: FarField) -> FarField:
    message = (
        "the file's grid leaves out some of the table's directions; there is no field there, so "
        "a directivity from it may be too high"
    )
    return pattern.with_notices(WarningCode.partial_sphere.notice(message))


def _as_vectors(values: Complexes, theta_deg: Floats, phi_deg: Floats, usable: Bools) -> Complexes:
    """At a pole the file's phi is unknown: it is the right angle that suits the samples nearby."""

    def vectors(parts: Complexes, *angles_deg: ArrayLike) -> Complexes:
        along_theta, along_phi = tangents(*angles_deg)
        return np.asarray(parts[..., :1] * along_theta + parts[..., 1:] * along_phi)

    field = vectors(values, theta_deg, phi_deg)
    for pole_deg in (0, 180):
        distance_deg = np.abs(theta_deg - pole_deg)
        pole = distance_deg < _SLACK
        if pole.any() and (others := usable & ~pole).any():
            nearby = field[others & (distance_deg < 1.5 * distance_deg[others].min())].mean(axis=0)
            choices = vectors(values[pole][:, None], pole_deg, 90 * np.arange(4))
            best = np.linalg.norm(choices - nearby, axis=-1).argmin(axis=-1)
            field[pole] = choices[np.arange(len(best)), best]
    return field


def _grid(sample_theta_deg: Floats, step_deg: float) -> tuple[Floats, Floats]:
    """Even steps that meet the poles and the horizon."""
    last_deg = float(sample_theta_deg.max())
    step_deg = min(step_deg, max(step_deg / 2, _FINE_DEG), _COARSEST_DEG)
    step_deg = max(step_deg, last_deg / _MAX_ROWS, 1e-4)
    step_deg = 90 / np.ceil(90 / step_deg - _SLACK)
    # Between its samples, a grid that goes round the back reaches further than they do.
    last_deg = 180 if last_deg > 90 + _SLACK else min(last_deg + step_deg, 90)
    theta_deg = step_deg * np.arange(int(last_deg / step_deg + _SLACK) + 1)
    per_quarter = 90 * np.sin(np.radians(min(last_deg, 90))) / step_deg
    count = 4 * int(np.clip(np.ceil(per_quarter - _SLACK), 90 / _COARSEST_DEG, _MAX_COLUMNS / 4))
    return theta_deg.round(9), np.linspace(0, 360, count, endpoint=False)


def _interpolator(
    axes: tuple[Floats, Floats], values: Complexes, present: Bools, in_degrees: bool
) -> Callable[[Floats, Floats], tuple[Complexes, Bools]]:
    """A function of both coordinates that gives the values, and whether the file reaches there."""
    nodes, knots, degrees = [], [], []
    for number, axis in enumerate(axes):
        if in_degrees and axis[0] + 360 - axis[-1] <= np.diff(axis).max() + _SLACK:
            count = int(np.searchsorted(axis, axis[0] + 360 - 1e-4))
            turns, index = np.divmod(np.arange(-_WRAPPED, count + _WRAPPED + 1), count)
            axis = axis[index] + 360 * turns
            values, present = values.take(index, number), present.take(index, number)
        spline = make_interp_spline(axis, values, k=min(3, len(axis) - 1), axis=number)
        values = np.moveaxis(spline.c, 0, number)
        nodes.append(axis)
        knots.append(spline.t)
        degrees.append(spline.k)
    surface = NdBSpline(tuple(knots), np.ascontiguousarray(values).view(float), tuple(degrees))

    def look_up(*coordinates: Floats) -> tuple[Complexes, Bools]:
        inside, places, nearest = np.full(coordinates[0].shape, True), [], []
        for own, axis, at in zip(axes, nodes, coordinates, strict=True):
            if in_degrees:
                at = (at - own[0] + _SLACK) % 360 + own[0] - _SLACK
            places.append(np.clip(at, axis[0], axis[-1]))
            inside &= np.abs(places[-1] - at) <= _SLACK
            nearest.append(np.searchsorted((axis[1:] + axis[:-1]) / 2, at))
        inside &= present[tuple(nearest)]
        return surface(np.stack(places, axis=-1)).view(complex) * inside[..., None], inside

    return look_up
