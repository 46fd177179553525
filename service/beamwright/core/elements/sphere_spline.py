"""Bicubic splines on the sphere."""

import numpy as np
import scipy

from beamwright.core.elements.sphere_grid import SphereGrid, pole_field
from beamwright.core.types import Bools, Complexes, Floats
from beamwright.core.work import blocks, checkpoint

_EDGE_SLACK_DEG = 1e-9
_ROWS_PAST_POLE = 8
_POLE_NOISE = 0.02
# So few even cuts are a short Fourier series in phi, which a cubic would follow badly.
_FEW_CUTS = 24
_REFINEMENT = 16
# SciPy solves periodic splines one column at a time. An end's influence falls 3.7-fold a sample,
# so this many samples borrowed from across the seam do as well.
_SEAM_COLUMNS = 24


class SphereSpline:
    """Passes through the samples of a folded grid, and is zero where they do not reach.

    The grid's values have shape (theta, phi, tables, components).
    """

    def __init__(self, grid: SphereGrid) -> None:
        self._grid = grid
        self._holes = grid.phi_holes
        theta_deg, values = _past_poles(grid)
        checkpoint()
        around = _around_phi(grid, values)
        checkpoint()
        along = scipy.interpolate.make_interp_spline(
            theta_deg, around.c, k=min(3, len(theta_deg) - 1), axis=1
        )
        parts = np.ascontiguousarray(along.c).view(float)
        self._spline = scipy.interpolate.NdBSpline((along.t, around.t), parts, (along.k, around.k))

    def __call__(self, directions: Floats) -> Complexes:
        """Shape (M, tables, components)."""
        u, v, w = directions.T
        angles = np.stack([np.arctan2(np.sqrt(u * u + v * v), w), np.arctan2(v, u)], axis=-1)
        theta, phi = np.degrees(angles, out=angles).T
        phi[:] = self._wrapped(phi)
        covered = self._covered(theta, phi)
        if covered.all():
            return np.asarray(self._spline(angles).view(complex))
        values = np.zeros((len(theta), *self._grid.values.shape[2:]), dtype=complex)
        values[covered] = self._spline(angles[covered]).view(complex)
        return values

    def power_rings(self, theta_deg: Floats, phi_deg: Floats) -> Floats:
        """Summed over tables and components, a row per theta in [0, 180]."""
        spline, phi_deg = self._spline, self._wrapped(phi_deg)
        (theta_knots, phi_knots), (theta_order, phi_order) = spline.t, spline.k
        power = np.empty((len(theta_deg), len(phi_deg)))
        around = scipy.interpolate.BSpline.design_matrix(
            phi_deg, phi_knots, phi_order, extrapolate=True
        )
        along = scipy.interpolate.BSpline.construct_fast(theta_knots, spline.c, theta_order)
        for part in blocks(len(theta_deg), (1 << 16) // max(around.shape)):
            rows = np.moveaxis(along(theta_deg[part]), 0, -1)
            parts = (around @ rows.reshape(len(rows), -1)).reshape(len(phi_deg), -1, rows.shape[-1])
            power[part] = np.einsum("pct,pct->tp", parts, parts)
        return power * self._covered(theta_deg[:, None], phi_deg)

    def _wrapped(self, phi_deg: Floats) -> Floats:
        turns = np.floor((phi_deg - self._grid.phi_deg[0] + _EDGE_SLACK_DEG) / 360)
        return np.asarray(phi_deg - 360 * turns)

    def _covered(self, theta: Floats, phi: Floats) -> Bools:
        rows, columns = self._grid.theta_deg, self._grid.phi_deg
        covered = (theta >= rows[0] - _EDGE_SLACK_DEG) & (theta <= rows[-1] + _EDGE_SLACK_DEG)
        ends = columns + self._grid.phi_steps_deg
        for start, end in zip(columns[self._holes], ends[self._holes], strict=True):
            covered = covered & ((phi <= start + _EDGE_SLACK_DEG) | (phi >= end - _EDGE_SLACK_DEG))
        return np.asarray(covered)


def knot_count(grid: SphereGrid) -> int:
    """Of one table's spline. A few cuts have many times more knots than samples."""
    columns = len(grid.phi_deg) * (_REFINEMENT if _has_few_cuts(grid) else 1)
    return len(grid.theta_deg) * (columns + 2 * _SEAM_COLUMNS + 1)


def _has_few_cuts(grid: SphereGrid) -> bool:
    return len(grid.phi_deg) <= _FEW_CUTS and bool(np.ptp(grid.phi_steps_deg) < 1e-3)


def _around_phi(grid: SphereGrid, values: Complexes) -> "scipy.interpolate.BSpline":
    """The periodic spline through each row of values at the grid's columns."""
    phi_deg, count = grid.phi_deg, len(grid.phi_deg)
    if _has_few_cuts(grid):
        phi_deg = phi_deg[0] + np.linspace(0, 360, _REFINEMENT * count, endpoint=False)
        orders = np.fft.fftfreq(count, 1 / count)
        harmonics = np.exp(1j * np.outer(orders, np.radians(phi_deg - phi_deg[0])))
        harmonics[2 * np.abs(orders) == count] = harmonics[2 * np.abs(orders) == count].real
        values = np.einsum(
            "tn...,np->tp...", np.fft.fft(values, axis=1) / count, harmonics, optimize=True
        )
        checkpoint()
    places = np.arange(-_SEAM_COLUMNS, len(phi_deg) + _SEAM_COLUMNS + 1)
    turns, columns = np.divmod(places, len(phi_deg))
    return scipy.interpolate.make_interp_spline(
        phi_deg[columns] + 360 * turns, values[:, columns], axis=1
    )


def _past_poles(grid: SphereGrid) -> tuple[Floats, Complexes]:
    """Continue the cuts through each pole where the field is smooth, so that no cusp forms."""
    theta, values = grid.theta_deg, grid.values.copy()
    if grid.phi_holes.any():
        return theta, values
    angles, rows = [theta], [values]
    opposite_deg = grid.phi_deg[0] + (grid.phi_deg - grid.phi_deg[0] + 180) % 360
    for pole_deg, step in ((0, 1), (180, -1)):
        near = values[::step][: _ROWS_PAST_POLE + 1]
        pole = _one_field(grid, near, step) if theta[::step][0] == pole_deg else None
        if pole is not None:
            near[0] = pole
            angles.append(2 * pole_deg - theta[::step][1 : len(near)])
            rows.append(grid.mirror_sign * _around_phi(grid, near[1:])(opposite_deg))
    order = np.argsort(np.concatenate(angles))
    return np.concatenate(angles)[order], np.concatenate(rows)[order]


def _one_field(grid: SphereGrid, rows: Complexes, handedness: int) -> Complexes | None:
    """The pole's row as one field seen from every phi; None if it is far from being that."""
    pole, phi_deg = rows[0], handedness * grid.phi_deg[:, None]
    if grid.mirror_sign > 0 and np.abs(pole).max() < 0.5 * np.abs(rows[1]).max():
        return None  # A magnitude has a cusp in a null.
    mean = pole_field(pole, phi_deg)
    return mean if np.abs(pole - mean).max() <= _POLE_NOISE * np.abs(rows).max() else None
