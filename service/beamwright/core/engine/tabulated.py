"""A flat irregular array's factor, tabulated once and then read in any visible direction.

A search asks for a few hundred directions at a time, and a transform of type 3 would start from
the elements each time. Its first half does not depend on the directions, so that half is kept: the
factor on an even grid, of weights that are divided by a window's spectrum. A direction is then the
sum of the nearest samples under that window, which is Kaiser and Bessel's. The error is about
1e-11 of the weights' sum.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import i0

from beamwright.core.engine.transforms import scattered_grid
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.work import blocks

READ_S = 3e-6
"""Estimated time for a direction."""
# Samples a lobe, and samples on each side of a direction.
_OVERSAMPLING, _HALF_WIDTH = 2, 7
# In radians a sample. The window's spectrum ends where the first alias of the aperture begins.
_BAND_RAD = math.pi * (2 - 1 / _OVERSAMPLING)
# In direction cosines. A climb to the horizon looks a little beyond it.
_REACH = 1.05


def table_cells(extents: Floats) -> int:
    return math.prod(2 * _half_count(extent) + 1 for extent in extents[:2])


def covered(cosines: Floats) -> bool:
    return bool(np.abs(cosines).max(initial=0) <= _REACH)


class Tabulated:
    """For positions (N, 2) within `extents` about the origin, to which the phase refers."""

    def __init__(self, planar: Floats, weights: Complexes, extents: Floats) -> None:
        self._density = _OVERSAMPLING * np.maximum(extents[:2], 1)
        self._halves = np.array([_half_count(extent) for extent in extents[:2]])
        a, b = (
            np.arange(-half, half + 1) / density
            for half, density in zip(self._halves, self._density, strict=True)
        )
        rad = 2 * np.pi * planar / self._density
        spectrum = i0(_HALF_WIDTH * np.sqrt(_BAND_RAD**2 - rad**2)).prod(axis=1)
        self._table = scattered_grid(planar, weights / spectrum, a, b)
        self._patches = sliding_window_view(self._table, (2 * _HALF_WIDTH, 2 * _HALF_WIDTH))

    def sum(self, cosines: Floats) -> Complexes:
        """The factor for `cosines` (M, 2), which must be `covered`."""
        field = np.empty(len(cosines), dtype=complex)
        for part in blocks(len(cosines), 512):
            (row, down), (column, across) = (self._window(cosines[part, k], k) for k in (0, 1))
            line = (down[:, None] @ self._patches[row, column].view(float)).view(complex)
            field[part] = np.einsum("mk,mk->m", line[:, 0], across)
        return field

    def power_grid(self, a: Floats, b: Floats) -> Floats:
        """On all pairs of two lists of cosines, a row per a."""
        half_done = np.empty((len(self._table), len(b)), dtype=complex)
        for part, fields in self._resampled(np.ascontiguousarray(self._table.T), b, 1):
            half_done[:, part] = fields.view(complex).T
        power = np.empty((len(a), len(b)))
        for part, fields in self._resampled(half_done, a, 0):
            np.square(fields, out=fields)
            np.add(fields[:, ::2], fields[:, 1::2], out=power[part])
        return power

    def _resampled(
        self, rows: Complexes, cosines: Floats, axis: int
    ) -> Iterator[tuple[slice, Floats]]:
        """Real and imaginary parts, in blocks of new rows that share most of their old ones."""
        first, window = self._window(cosines, axis)
        for part in blocks(len(cosines), 24):
            start, stop = first[part].min(), first[part].max() + 2 * _HALF_WIDTH
            band = np.zeros((part.stop - part.start, stop - start))
            places = first[part, None] - start + np.arange(2 * _HALF_WIDTH)
            np.put_along_axis(band, places, window[part], axis=1)
            yield part, band @ rows[start:stop].view(float)

    def _window(self, cosines: Floats, axis: int) -> tuple[Ints, Floats]:
        """For each cosine, the first sample that counts, and the weights from there on."""
        places = cosines * self._density[axis]
        below = np.floor(places)
        gaps = (places - below)[:, None] - np.arange(1 - _HALF_WIDTH, _HALF_WIDTH + 1)
        root = np.sqrt(np.maximum(_HALF_WIDTH**2 - gaps**2, 1e-30))
        first = below.astype(int) + self._halves[axis] + 1 - _HALF_WIDTH
        return first, np.sinh(_BAND_RAD * root) / (np.pi * root)


def _half_count(extent: float) -> int:
    return math.ceil(_REACH * _OVERSAMPLING * max(extent, 1)) + _HALF_WIDTH + 1
