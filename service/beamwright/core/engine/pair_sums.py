"""Radiated power as a sum over pairs of elements (Mailloux, eq. 2.43; Brock, eq. II-33)."""

from functools import lru_cache

import numpy as np
import scipy
from scipy import fft
from scipy.special import erfc, j0

from beamwright.core.elements.scalar import ScalarElement
from beamwright.core.engine.quadrature import angle_rule
from beamwright.core.engine.transforms import BLOCK, scattered_grid
from beamwright.core.geometry.lattice import Lattice
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.units import phasor, squared_magnitude
from beamwright.core.work import blocks

# In wavelengths.
_REGRID_PITCH = 0.4
_FADE_LENGTH = 44.0
# Half the fade, in the argument of erfc. It leaves 1e-8, and so does its spectrum.
_FADE_DEPTH = 4.1


def lattice_mean_power(lattice: Lattice, weights: Complexes, element: ScalarElement) -> float:
    """The weights' autocorrelation times the kernel, summed in the transform domain."""
    pitch_a, pitch_b = lattice.pitch
    return grid_mean_power(lattice.spread(weights), (float(pitch_a), float(pitch_b)), element)


def kernel_spectrum(lattice: Lattice, element: ScalarElement) -> Floats:
    """Times the power spectrum of the weights, padded to this shape, it sums to the mean power."""
    pitch_a, pitch_b = lattice.pitch.tolist()
    quadrant = _kernel_spectrum(element, lattice.shape, (pitch_a, pitch_b))
    rows, columns = _folds(quadrant)
    return np.asarray(quadrant[rows[:, None], columns] / (len(rows) * len(columns)))


def _folds(quadrant: Floats) -> list[Ints]:
    """The kernel is even, so its spectrum is stored for one quadrant. These index the whole."""
    sizes = (max(2 * (size - 1), 1) for size in quadrant.shape)
    return [np.minimum(np.arange(n), n - np.arange(n)) for n in sizes]


def regridded_shape(extents: Floats) -> tuple[int, int]:
    first, second = (int((extent + _FADE_LENGTH / 2) / _REGRID_PITCH) + 1 for extent in extents[:2])
    return 2 * first, 2 * second


def regridded_mean_power(planar: Floats, weights: Complexes, element: ScalarElement) -> float:
    """For many positions (N, 2) in a plane, as a weighted sum of the factor's power on a grid.

    No pair is further apart than the aperture, so the kernel may fade out beyond that and then
    repeat. Its Fourier coefficients are the weights. The fade is smooth, so they end a little
    outside visible space, to 1e-8.
    """
    low, high = planar.min(axis=0), planar.max(axis=0)
    shape = regridded_shape(high - low)
    a, b = (fft.fftshift(fft.fftfreq(size, _REGRID_PITCH)) for size in shape)
    factor = scattered_grid(planar - (low + high) / 2, weights, a, b, rough=True)
    return float(np.vdot(_faded_spectrum(element, shape), squared_magnitude(factor)))


@lru_cache(maxsize=1)
def _faded_spectrum(element: ScalarElement, shape: tuple[int, int]) -> Floats:
    """With zero in the middle. The fades of neighbouring periods overlap about the half period."""
    overlap = int(_FADE_LENGTH / 2 / _REGRID_PITCH)
    halves = [size // 2 for size in shape]
    a, b = (np.arange(half + overlap + 1) for half in halves)
    kernel = element.pair_kernel(_REGRID_PITCH * np.hypot(a[:, None], b))
    for half, lags in zip(halves, (a, b), strict=True):
        kernel = kernel * erfc(_FADE_DEPTH * (lags - half) / overlap)[:, None] / 2
        kernel[half - overlap : half + 1] += kernel[half:][::-1].copy()
        kernel = kernel[: half + 1].T
    quadrant = fft.dctn(kernel, type=1) / (shape[0] * shape[1])
    rows, columns = (np.abs(np.arange(-half, half)) for half in halves)
    return np.asarray(quadrant[rows[:, None], columns])


def grid_mean_power(grid: Complexes, pitch: tuple[float, float], element: ScalarElement) -> float:
    kernel = _kernel_spectrum(element, grid.shape[::-1], pitch)
    row_fold, column_fold = _folds(kernel)
    rows, columns = len(row_fold), len(column_fold)
    if factors := _outer_factors(grid):
        down, across = (
            np.bincount(fold, squared_magnitude(fft.fft(factor, len(fold))))
            for factor, fold in zip(factors, (row_fold, column_fold), strict=True)
        )
        return float(down @ kernel @ across) / (rows * columns)
    half_done = fft.fft(grid, columns)
    total = 0.0
    for part in blocks(columns, (1 << 15) // rows):
        power = squared_magnitude(fft.fft(half_done[:, part].T, rows))
        total += float(np.vdot(power, kernel.T[column_fold[part]].take(row_fold, axis=1)))
    return total / (rows * columns)


def _outer_factors(grid: Complexes) -> tuple[Complexes, Complexes] | None:
    """A column and a row whose outer product is a large grid, as for ideal separable weights."""
    if grid.size < 4096 or min(grid.shape) < 8:
        return None
    row = grid[len(grid) // 2]
    largest = np.abs(row).argmax()
    if not abs(row[largest]) > 1e-100:
        return None
    column = grid[:, largest] / row[largest]
    # The rounding of a steering phase, thousands of turns long, stays below this.
    allowed = (1e-11 * abs(row[largest])) ** 2
    for part in blocks(len(grid), (1 << 14) // len(row)):
        if squared_magnitude(grid[part] - column[part, None] * row).max() > allowed:
            return None
    return column, row


@lru_cache(maxsize=2)
def _kernel_spectrum(
    element: ScalarElement, shape: tuple[int, int], pitch: tuple[float, float]
) -> Floats:
    lags = [
        np.arange(fft.next_fast_len(count) + 1 if count > 1 else 1) * step
        for count, step in zip(shape, pitch, strict=True)
    ]
    kernel = element.pair_kernel(np.sqrt(lags[0] ** 2 + lags[1][:, None] ** 2))
    axes = [axis for axis in (0, 1) if kernel.shape[axis] > 1]
    return np.asarray(fft.dctn(kernel, type=1, axes=axes) if axes else kernel)


def scattered_mean_power(positions: Floats, weights: Complexes, element: ScalarElement) -> float:
    """For any positions if the element is isotropic, otherwise for positions at one height."""
    parts = np.stack([weights.real, weights.imag], axis=1)
    total = 0.0
    for rows in blocks(len(weights), BLOCK // len(weights)):
        # Each pair of different blocks is taken once and doubled.
        kernel = element.pair_kernel(
            scipy.spatial.distance.cdist(positions[rows], positions[rows.start :])
        )
        kernel[:, rows.stop - rows.start :] *= 2
        total += float(np.vdot(parts[rows], kernel @ parts[rows.start :]))
    return total


def uneven_mean_power(
    positions: Floats, weights: Complexes, element: ScalarElement, diameter: float
) -> float:
    """For few elements far apart at different heights: the integral over phi is a Bessel J₀."""
    theta, rule = angle_rule(0, np.pi / 2, diameter + element.extent)
    sin_theta, cos_theta = np.sin(theta), np.cos(theta)
    rule = rule * sin_theta * element.power(np.stack([sin_theta, 0 * theta, cos_theta], axis=1))
    first, second = np.triu_indices(len(weights), 1)
    apart_rad = 2 * np.pi * np.linalg.norm(positions[first, :2] - positions[second, :2], axis=1)
    total = float(squared_magnitude(weights).sum() * rule.sum())
    for part in blocks(len(theta), BLOCK // len(first)):
        lifted = weights * phasor(np.outer(cos_theta[part], positions[:, 2]))
        products = (lifted[:, first] * lifted[:, second].conj()).real
        rings = (products * j0(np.outer(sin_theta[part], apart_rad))).sum(axis=1)
        total += 2 * float(rings @ rule[part])
    return total / 2
