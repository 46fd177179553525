"""Fields of one flat lattice under many sets of weights.

A lattice's factor separates into a sum along the rows and one along the columns, so a mesh of
directions is two matrix products for the whole batch, and so are the derivatives at a list of
points. Meshes only find lobes and are in single precision. Derivatives measure them, in the
precision of the weights.
"""

from collections.abc import Iterator
from copy import copy
from itertools import product
from math import factorial, prod

import numpy as np
from scipy import fft

from beamwright.core.metrics.batch.lattices import FlatLattice as FlatLattice
from beamwright.core.metrics.batch.lattices import Transform, wrapped_rad
from beamwright.core.metrics.batch.lattices import unit_phasor as unit_phasor
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.units import squared_magnitude
from beamwright.core.work import blocks

# The largest rms displacement, in wavelengths, that the series in `on_mesh` follows.
MAX_DISPLACEMENT = 0.08
# Up to each of these rms displacements, one more term of that series keeps the first term left out
# under 2 % of the displacement's own effect.
_SERIES_RMS = (0.004, 0.025, 0.05)
# So many weights at a time stay in the processor's cache.
_CACHED_CELLS = 1 << 16
# From this size on, copying an item for each of its points costs more than a turn of a loop.
_SHARED_CELLS = 1 << 13
# From the nine products of a moment along v and one along u, to the rows of `derivatives`.
_FROM_MOMENTS = np.insert(np.eye(9, dtype=complex)[[0, 1, 3, 2, 4, 6]], 3, 0, axis=0)


class FlatBatch:
    """T items. Directions are unit vectors in the lattice's frame."""

    def __init__(
        self,
        flat: FlatLattice,
        weights: Complexes,
        displacement: Floats | None = None,
        rms: float = 0.0,
    ) -> None:
        """`displacement` (T, N, 3) moves each element off its site, by about `rms` wavelengths."""
        self.flat = flat
        self.cells = flat.lattice.spread(weights)
        self._real = weights.real.dtype
        self._shift_rad: Floats | None = None
        self._order = 0
        if displacement is not None:
            local = (2 * np.pi * flat.frame @ displacement.swapaxes(1, 2)).astype(self._real)
            self._shift_rad = flat.lattice.spread(local).real  # type: ignore[arg-type]
            self._order = 1 + int(np.searchsorted(_SERIES_RMS, rms))
        moments, columns = flat.moments.astype(weights.dtype, copy=False), flat.lattice.shape[0]
        self._moments = moments[:columns], moments[columns:]

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def displaced(self) -> bool:
        return self._shift_rad is not None

    def subset(self, items: Ints | slice) -> "FlatBatch":
        part = copy(self)
        part.cells = self.cells[items]
        part._shift_rad = None if self._shift_rad is None else self._shift_rad[items]
        return part

    def factor(self, item: Ints, directions: Floats) -> Complexes:
        """The factor at one direction for each `item`, with every element on its site."""
        along_x, along_y = self._phasors(directions)
        return np.asarray((along_y[:, None] @ self.cells[item] @ along_x[..., None])[:, 0, 0])

    def derivatives(self, item: Ints, directions: Floats) -> Complexes:
        """Shape (7, K): the factor, then its derivatives by u, v, w, uu, uv and vv."""
        result = np.zeros((7, len(item)), dtype=complex)
        for part, cells in self._gathered(item):
            along_x, along_y = self._phasors(directions[part])
            if self._shift_rad is not None:
                shift = self._shift_rad[item[part]].reshape(len(cells), 3, -1)
                angle = directions[part, None].astype(self._real) @ shift
                cells *= unit_phasor(angle).reshape(cells.shape)
                terms = (cells * along_x[:, None] * along_y[..., None]).view(self._real)
                # A displacement adds to the slope; beside the aperture it adds no curvature.
                slope = shift @ terms.reshape(len(cells), -1, 2)
                result[1:4, part] = (1j * slope[..., 0] - slope[..., 1]).T
            down = along_y[:, None] * self._moments[1].T
            rows = down.reshape(len(cells), -1, cells.shape[1]) @ cells
            rows = rows.reshape(len(down), 3, -1)
            moments = (rows * along_x[:, None]) @ self._moments[0]
            result[:, part] += _FROM_MOMENTS @ moments.reshape(-1, 9).T
        return result

    def _gathered(self, item: Ints) -> Iterator[tuple[Ints | slice, Complexes]]:
        """Some of the points, with a copy of the cells for each, or the cells that they share."""
        size = self.cells[0].size
        if size < _SHARED_CELLS or self.flat.line or self._shift_rad is not None:
            for part in blocks(len(item), _CACHED_CELLS // size):
                yield part, self.cells[item[part]]
            return
        for own in np.unique(item):
            points = np.flatnonzero(item == own)
            for part in blocks(len(points), _CACHED_CELLS // sum(self.cells.shape[1:])):
                yield points[part], self.cells[own, None]

    def on_mesh(
        self, part: slice, transform: Transform, u: Floats, v: Floats, centres: Floats | None
    ) -> Floats:
        """The factor's magnitude at u and v, which broadcast to (items, B, A).

        `transform` is for the axes less `centres`. Displacements enter by their power series,
        which is good enough to find lobes but not to measure them.
        """
        cells = self.cells[part]
        if centres is not None:
            along_x, along_y = self._phasors(centres)
            cells = cells * (along_y[..., None] * along_x[:, None])
        summed = transform(cells.astype(np.complex64, copy=False))
        if self._shift_rad is not None:
            shift = self._shift_rad[part].swapaxes(0, 1)
            w = np.sqrt(np.maximum(1 - u * u - v * v, 0))
            cosines = [axis.astype(self._real) for axis in (u, v, w)]
            for powers in product(range(self._order + 1), repeat=3):
                if 0 < sum(powers) <= self._order and not (self.flat.line and powers[1]):
                    axes = np.repeat(range(3), powers)
                    scale = 1j ** len(axes) / prod(map(factorial, powers))
                    term = transform(cells * (scale * prod(shift[k] for k in axes)))
                    term *= prod(cosines[k] for k in axes)
                    summed += term
        return np.abs(summed)

    def mean_power(self) -> Floats:
        """Over the sphere, with every element on its site."""
        kernel = self.flat.power_kernel.astype(self._real)
        result = np.empty(len(self))
        for part in blocks(len(self), _CACHED_CELLS // kernel.size):
            cells = self.cells[part]
            spectrum = fft.fft(cells, kernel.shape[1])
            if not self.flat.line:
                spectrum = fft.fft(spectrum, kernel.shape[0], axis=1)
            result[part] = (squared_magnitude(spectrum) * kernel).reshape(len(cells), -1).sum(1)
        return result

    def _phasors(self, directions: Floats) -> list[Complexes]:
        """Along the columns and along the rows."""
        phasors = unit_phasor(wrapped_rad(directions[:, :2] @ self.flat.both_axes, self._real))
        columns = self.flat.lattice.shape[0]
        return [phasors[:, :columns], phasors[:, columns:]]
