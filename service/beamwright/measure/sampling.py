"""A pattern on the grids of the API."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from beamwright.antenna.directions import unit_vectors
from beamwright.core.engine.pattern import Pattern
from beamwright.core.errors import InputError
from beamwright.core.geometry import directions as frames
from beamwright.core.metrics.lobes import Peak
from beamwright.core.metrics.widths import beam_angles_deg, principal_tangents
from beamwright.core.types import Bools, Column, Floats
from beamwright.core.units import FLOOR_DB
from beamwright.core.work import checkpoint, declare_cost, limits
from beamwright_schemas import grids
from beamwright_schemas.base import Notice
from beamwright_schemas.patterns.samples import PatternSamples
from beamwright_schemas.warning_codes import WarningCode

_SAMPLES_PER_LOBE = 8
_MAX_DEFAULT_HALF = 100_000


@dataclass(frozen=True, eq=False)
class SampledGrid:
    axes: dict[str, Floats]
    """By their names in the response."""
    shape: tuple[int, int]
    make_directions: Callable[[], Floats]
    visible: Bools | None = None
    """Only a u-v grid has points that are not."""
    rings: bool = False
    """The axes are evenly spaced theta and phi."""
    warnings: tuple[Notice, ...] = ()

    @cached_property
    def directions(self) -> Floats:
        """Shape (rows × columns, 3)."""
        return self.make_directions().reshape(-1, 3)

    def shaped(self, values: Floats) -> Floats:
        """In rows, with NaN outside visible space."""
        values = values.reshape(self.shape)
        return values if self.visible is None else np.where(self.visible, values, np.nan)

    def levels_db(self, power: Floats, peak_power: float) -> Floats:
        """In rows, rounded to 1e-4 dB."""
        checkpoint()
        level = np.multiply(power.reshape(self.shape), 1 / peak_power, order="C")
        if not np.isfinite(level.sum()):
            raise FloatingPointError("the pattern is not finite")
        np.log(np.maximum(level, 10 ** (FLOOR_DB / 10), out=level), out=level)
        np.rint(np.multiply(level, 1e5 / np.log(10), out=level), out=level)
        level /= 1e4
        level += 0.0
        if self.visible is not None:
            np.copyto(level, np.nan, where=~self.visible)
        return level

    def power_db(self, pattern: Pattern, peak_power: float) -> Floats:
        if self.visible is not None:
            return self.levels_db(pattern.power_uv(self.axes["u"], self.axes["v"]), peak_power)
        if self.rings:
            return self.levels_db(pattern.power_rings(*self.axes.values()), peak_power)
        return self.levels_db(pattern.power(self.directions), peak_power)

    def direction_columns(self) -> dict[str, Column]:
        """Every point's coordinates, for a table with a line per point."""
        if "offset_deg" in self.axes:
            theta_deg, phi_deg = frames.to_theta_phi(self.directions)
            return {
                "plane": np.repeat(["scan", "cross"], self.shape[1]),
                "angle_deg": np.concatenate([self.axes["theta_deg"], self.axes["offset_deg"]]),
                "theta_deg": theta_deg,
                "phi_deg": phi_deg,
            }
        if all(len(values) == self.shape[0] * self.shape[1] for values in self.axes.values()):
            return dict(self.axes)
        mesh = np.meshgrid(*self.axes.values(), indexing="ij")
        return {name: values.ravel() for name, values in zip(self.axes, mesh, strict=True)}

    def samples(self, power_db: Floats) -> PatternSamples:
        axes = {name: values.tolist() for name, values in self.axes.items()}
        return PatternSamples(power_db=listed(power_db), **axes)


def listed(rows: Floats) -> list[list[float | None]]:
    values: list[list[float | None]] = np.where(np.isnan(rows), np.array(None), rows).tolist()
    return values


def check_grid(grid: grids.Grid, bytes_per_point: int = 150) -> None:
    """Refuse a grid that is too large, before any other work. Time goes with the bytes."""
    count = 2 if isinstance(grid, grids.PrincipalGrid) else 1
    for _, value in grid:
        count *= value.size if isinstance(value, grids.Axis) else 1
    allowed = limits().max_grid_points
    if count > allowed:
        raise InputError(f"the grid has {count:,} points; use at most {allowed:,}", "grid")
    memory_bytes, remedy = bytes_per_point * count, "use fewer grid points"
    declare_cost(
        work_s=3e-9 * memory_bytes, memory_bytes=memory_bytes, remedy=remedy, location="grid"
    )


def axis_values(axis: grids.Axis) -> Floats:
    return np.linspace(axis.start, axis.end, axis.size)


def sample_grid(
    grid: grids.Grid, pattern: Pattern, peak: Peak, commanded: Floats, commanded_phi_deg: float
) -> SampledGrid:
    """The beam only matters for the principal cuts. Call `check_grid` first."""
    match grid:
        case grids.CutGrid():
            theta, phi = axis_values(grid.theta_deg), np.array([grid.phi_deg], dtype=float)
            axes = {"theta_deg": theta, "phi_deg": phi}
            return SampledGrid(axes, (1, len(theta)), lambda: frames.from_theta_phi(theta, phi))
        case grids.ThetaPhiGrid():
            mesh = _product(frames.from_theta_phi, theta_deg=grid.theta_deg, phi_deg=grid.phi_deg)
            return replace(mesh, rings=True)
        case grids.AzElGrid():
            return _product(
                frames.from_azimuth_elevation,
                azimuth_deg=grid.azimuth_deg,
                elevation_deg=grid.elevation_deg,
            )
        case grids.UvGrid():
            u, v = axis_values(grid.u), axis_values(grid.v)
            visible = v**2 <= (1 + 1e-12 - u**2)[:, None]
            return SampledGrid(
                {"u": u, "v": v}, visible.shape, lambda: frames.from_uv(u[:, None], v), visible
            )
        case grids.PointsGrid():
            points = unit_vectors(grid.directions)
            axes = dict(zip(("theta_deg", "phi_deg"), frames.to_theta_phi(points), strict=True))
            return SampledGrid(axes, (1, len(points)), lambda: points)
    return _principal(grid, pattern, peak, commanded, commanded_phi_deg)


def _product(convert: Callable[[Floats, Floats], Floats], **axes: grids.Axis) -> SampledGrid:
    values = {name: axis_values(axis) for name, axis in axes.items()}
    rows, columns = values.values()
    return SampledGrid(values, (len(rows), len(columns)), lambda: convert(rows[:, None], columns))


def _principal(
    grid: grids.PrincipalGrid,
    pattern: Pattern,
    peak: Peak,
    commanded: Floats,
    commanded_phi_deg: float,
) -> SampledGrid:
    planes = principal_tangents(pattern, peak, commanded, commanded_phi_deg)
    theta_deg, phi_deg = beam_angles_deg(pattern, peak, commanded, commanded_phi_deg)
    warnings: tuple[Notice, ...] = ()
    if grid.offset_deg is not None:
        scan = cross = axis_values(grid.offset_deg)
    else:
        one_sided = (pattern.span.horizontal or pattern.front_only) and theta_deg < 89.9
        extent = pattern.span.diameter + pattern.element_extent
        per_degree = max(int(np.radians(1) * _SAMPLES_PER_LOBE * extent) + 1, 4)
        half = (90 if one_sided else 180) * per_degree
        # Whole steps from the peak, so that the peak itself is a sample.
        shift = round(theta_deg * per_degree) if one_sided else 0
        if half > _MAX_DEFAULT_HALF:
            half, shift = _MAX_DEFAULT_HALF, 0
            message = (
                f"to resolve the lobes the cuts cover only ±{half / per_degree:.3g}° about the "
                "peak; give offset_deg for another range"
            )
            warnings = (WarningCode.cuts_narrowed.notice(message),)
        steps = np.arange(-half, half + 1)
        scan, cross = (steps - shift) / per_degree, steps / per_degree
    return SampledGrid(
        {"theta_deg": theta_deg + scan, "phi_deg": np.array([phi_deg]), "offset_deg": cross},
        (2, len(cross)),
        lambda: frames.great_circle(peak.direction, planes[:, None], np.radians([scan, cross])),
        warnings=warnings,
    )
