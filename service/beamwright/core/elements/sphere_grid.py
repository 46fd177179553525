"""Samples on any theta-phi grid, brought to theta in [0, 180] and phi in [0, 360)."""

from dataclasses import dataclass

import numpy as np
import scipy

from beamwright.core.elements.coverage import Coverage
from beamwright.core.elements.polarization import ludwig3
from beamwright.core.errors import InputError
from beamwright.core.types import Bools, Complexes, Floats

# Angles are compared to this many decimals of a degree.
_DECIMALS = 6
# A step in phi is a hole if it is wider than this and over twice both its neighbours.
_WIDEST_BRIDGE_DEG = 30.0
_WIDEST_CAP_DEG = 15.0
# Single precision, or a detour through radians, moves an angle by less than this.
_SLIP_DEG = 1e-4


@dataclass(frozen=True)
class SphereGrid:
    theta_deg: Floats
    phi_deg: Floats
    values: Complexes
    """Shape (theta, phi, 2) for Eθ and Eφ, or (theta, phi, 1) for a scalar field."""

    @property
    def mirror_sign(self) -> int:
        """Turns the values at (θ, φ + 180°) into those at (-θ, φ)."""
        return -1 if self.values.shape[-1] == 2 else 1

    @property
    def front_only(self) -> bool:
        return bool(self.theta_deg[-1] <= 90)

    @property
    def has_edges(self) -> bool:
        """Whether the samples end anywhere but at a pole or the horizon."""
        rows = self.theta_deg
        return bool(rows[0] > 0 or rows[-1] not in (90, 180) or self.phi_holes.any())

    @property
    def coverage(self) -> Coverage:
        if not self.has_edges:
            return Coverage()
        starts, stops = np.roll(self.phi_deg, -1)[self.phi_holes], self.phi_deg[self.phi_holes]
        sectors = [(start, start + ((stops - start) % 360).min()) for start in starts]
        return Coverage(self.theta_deg[[0, -1]], np.reshape(sectors, (-1, 2)))

    @property
    def phi_steps_deg(self) -> Floats:
        """From each column to the next, round the seam."""
        return np.diff(self.phi_deg, append=self.phi_deg[0] + 360)

    @property
    def phi_holes(self) -> Bools:
        """Which of those steps the samples leave uncovered."""
        steps = self.phi_steps_deg
        neighbour = np.maximum(np.roll(steps, 1), np.roll(steps, -1))
        return np.asarray(steps > np.maximum(_WIDEST_BRIDGE_DEG, 2.01 * neighbour))


def folded(grid: SphereGrid) -> SphereGrid:
    """The same samples with no negative theta and each direction once. Axes must ascend."""
    theta = _squared_up(grid.theta_deg)
    values = grid.values
    if theta[0] < -180 or theta[-1] > 360:
        raise InputError("keep theta within -180 to 180, or 0 to 360, degrees", "theta_deg")
    if len(np.unique(_from_pole(theta))) < 2:
        raise InputError(
            "one cone is not a pattern; give at least two angles from the pole", "theta_deg"
        )
    phi = _squared_up(grid.phi_deg)
    if theta[0] < 0 or theta[-1] > 180:
        theta, values = _half_cuts(theta, values, grid.mirror_sign)
        phi = np.concatenate([phi, phi + 180])
    phi, columns = np.unique(np.round(phi % 360, _DECIMALS) % 360, return_inverse=True)
    if len(phi) == 2 and abs(phi[1] - phi[0] - 180) < 1e-3:
        raise InputError(
            "one plane cut does not settle the pattern; give more cuts, or one phi with theta "
            "from 0 upwards for a pattern that does not vary with phi",
            "phi_deg",
        )
    # A direction given twice, as on a repeated seam, keeps its first sample.
    merged = np.full((len(theta), len(phi), values.shape[-1]), np.nan, dtype=complex)
    for source, column in enumerate(columns):
        np.copyto(merged[:, column], values[:, source], where=np.isnan(merged[:, column]))
    return _with_poles(_without_empty_rows(SphereGrid(theta, phi, np.nan_to_num(merged))))


def pole_field(row: Complexes, phi_deg: Floats) -> Complexes:
    """The one field at +z that best fits a row, seen from each phi. For -z, negate phi."""
    if row.shape[-1] == 1:
        return np.broadcast_to(row.mean(axis=0), row.shape)
    co, cross = (part.mean(axis=0) for part in ludwig3(row[..., 0], row[..., 1], phi_deg))
    return np.stack(ludwig3(co, cross, -phi_deg), axis=-1)


def _with_poles(grid: SphereGrid) -> SphereGrid:
    """A pole within one step of the last row is no hole: cell centres never reach it."""
    theta, values = grid.theta_deg, grid.values
    if grid.phi_holes.any() or len(theta) < 2:
        return grid
    for pole_deg, step in ((0, 1), (180, -1)):
        near, far = np.abs(theta[::step][:2] - pole_deg)
        if 0 < near <= min(1.001 * (far - near), _WIDEST_CAP_DEG):
            first, second = (pole_field(row, step * grid.phi_deg) for row in values[::step][:2])
            if len(grid.phi_deg) == 1:
                first, second = values[::step][:2]
            # The mean round a pole is even in the angle from it.
            pole = (far**2 * first - near**2 * second) / (far**2 - near**2)
            theta = np.r_[pole_deg, theta[::step]][::step]
            values = np.concatenate([pole[None], values[::step]])[::step]
    return SphereGrid(theta, grid.phi_deg, values)


def _squared_up(angles_deg: Floats) -> Floats:
    """Poles, horizon and seam exactly, unless the samples are that close to one another."""
    right_deg = 90 * np.round(angles_deg / 90)
    slipped = np.abs(angles_deg - right_deg) < _SLIP_DEG
    slipped &= np.diff(angles_deg).min(initial=1) > 10 * _SLIP_DEG
    return np.asarray(np.round(np.where(slipped, right_deg, angles_deg), _DECIMALS) + 0.0)


def _from_pole(theta_deg: Floats) -> Floats:
    return np.round(np.abs((theta_deg + 180) % 360 - 180), _DECIMALS)


def _half_cuts(theta: Floats, values: Complexes, mirror_sign: int) -> tuple[Floats, Complexes]:
    """Cuts through a pole as twice as many meridians, NaN where a half does not reach."""
    gap = theta[0] + 360 - theta[-1]
    if 0 < gap <= 1.01 * np.diff(theta).max():
        theta, values = np.append(theta, theta[0] + 360), np.concatenate([values, values[:1]])
    along_cut = scipy.interpolate.make_interp_spline(theta, values, k=min(3, len(theta) - 1))
    rows = np.unique(_from_pole(theta))
    halves = []
    for angles, sign in ((rows, 1), (-rows, mirror_sign)):
        angles = np.round(np.where(angles < theta[0], angles + 360, angles), _DECIMALS)
        half = sign * along_cut(angles)
        half[angles > theta[-1]] = np.nan
        halves.append(half)
    return rows, np.concatenate(halves, axis=1)


def _without_empty_rows(grid: SphereGrid) -> SphereGrid:
    """Drop the rows behind a ground plane, so that its edge stays sharp."""
    strength = np.abs(grid.values).max(axis=(1, 2))
    if not strength.max() > 1e-60:
        raise InputError(
            "the table holds no field; give a field that is not zero, or a level above -200 dB"
        )
    last = int(np.flatnonzero(strength > 1e-9 * strength.max())[-1])
    keep = last + 1 if grid.theta_deg[last] == 90 and last else last + 2
    return SphereGrid(grid.theta_deg[:keep], grid.phi_deg, grid.values[:keep])
