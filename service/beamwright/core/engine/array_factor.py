"""The array factor, by the cheapest method for the geometry and the directions."""

from functools import cached_property
from math import isqrt

import numpy as np

from beamwright.core.engine import rings, tabulated, transforms
from beamwright.core.engine.rows import PowerRows, computed_rows, lattice_rows
from beamwright.core.engine.zoom import Zoom, Zoomable, zoomable
from beamwright.core.geometry.directions import from_theta_phi
from beamwright.core.geometry.lattice import Lattice
from beamwright.core.geometry.layout import Layout
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import phasor, squared_magnitude
from beamwright.core.work import declare_cost

_REMEDY = "use fewer elements, a smaller aperture or fewer directions"
# Beyond this, a type 3 transform's grid takes too much memory and the direct sum serves.
_MAX_NUFFT_CELLS = 16_000_000
_LONG_ROW = 2048
_MAX_RING_SAMPLES = 2400
_MAX_ZOOMED_DIRECTIONS = 20_000
# A table pays from this many elements, unless they are so sparse that it has more cells for each.
_LEAST_TABULATED, _MAX_CELLS_EACH, _MAX_TABLE_CELLS = 500, 60, 2_000_000


class ArrayFactor:
    """Σ wₙ exp(+j 2π rₙ·s) for any vectors s, visible or not (Mailloux, eq. 1.50)."""

    def __init__(self, layout: Layout, weights: Complexes) -> None:
        self.layout = layout
        self.weights = np.ascontiguousarray(weights, dtype=complex)
        self._zoom: Zoom | None = None
        self._table: tabulated.Tabulated | None = None
        self._untabulated_s = 0.0

    def field(self, vectors: Floats) -> Complexes:
        """Shape (M,) for vectors (M, 3). The phase refers to the origin."""
        field, reference = self._sum(vectors)
        return field * phasor(vectors @ reference)

    def centred_field(self, vectors: Floats) -> Complexes:
        """The phase refers to the middle of the array, where it changes most slowly."""
        field, reference = self._sum(vectors)
        offset = reference - self._centre
        return field * phasor(vectors @ offset) if offset.any() else field

    def power(self, vectors: Floats) -> Floats:
        return squared_magnitude(self._sum(vectors)[0])

    def power_grid(self, axes: Floats, a: Floats, b: Floats, *, rough: bool = False) -> Floats:
        """|F|² at a[i] axes[0] + b[k] axes[1], for evenly spaced a and b; `rough` may use
        single precision."""
        if turns := self._grid_turns(axes, a, b):
            corners = np.stack([along[[0, -1]] for along in turns], axis=1)
            if self._zoom and self._zoom.covers(corners).all():
                return self._zoom.power_grid(*turns)
            return transforms.separable_power(self._cells(rough=rough), *turns)
        if self.layout.count * len(a) * len(b) < 50_000 or min(len(a), len(b)) < 16:
            vectors = a[:, None, None] * axes[0] + b[:, None] * axes[1]
            return self.power(vectors.reshape(-1, 3)).reshape(len(a), len(b))
        own_axes = self._table_s and np.array_equal(axes[:2], self.layout.span.axes[:2])
        if own_axes and tabulated.covered(a) and tabulated.covered(b):
            table = self._table_saving(5e-8 * len(a) * len(b) + 4e-7 * self.layout.count)
            if table:
                return table.power_grid(a, b)
        planar = self._centred @ axes[:2].T
        return squared_magnitude(transforms.scattered_grid(planar, self.weights, a, b, rough=rough))

    def power_rows(self, axes: Floats, a: Floats, b: Floats, *, rough: bool) -> PowerRows:
        """As `power_grid`, with each row computed on demand where that saves work."""
        turns = self._grid_turns(axes, a, b)
        if turns and len(self._grid) <= len(b):
            return lattice_rows(self._cells(rough=rough), *turns)
        return computed_rows(self.power_grid(axes, a, b, rough=rough))

    def power_rings(self, theta_deg: Floats, phi_deg: Floats) -> Floats:
        """|F|² with a row per theta, for evenly spaced angles."""
        span, size = self.layout.span, len(theta_deg) * len(phi_deg)
        flat = span.horizontal and span.extents[2] < 1e-11
        count = rings.samples_per_turn(float(np.linalg.norm(self._centred, axis=1).max()))
        resampled_s = self.work_s(count**2 // (4 if flat else 2)) + 4e-8 * count**2 + 2e-8 * size
        if count > _MAX_RING_SAMPLES or resampled_s + 5e-4 > self.work_s(size):
            directions = from_theta_phi(theta_deg[:, None], phi_deg).reshape(-1, 3)
            return self.power(directions).reshape(len(theta_deg), -1)
        declare_cost(work_s=resampled_s, memory_bytes=100 * count**2 + 30 * size, remedy=_REMEDY)
        return rings.resampled_power(self.centred_field, count, theta_deg, phi_deg, flat=flat)

    def work_s(self, count: int) -> float:
        """Estimated time for `count` directions."""
        return min(self._costs_s(count))

    def _grid_turns(self, axes: Floats, a: Floats, b: Floats) -> tuple[Floats, Floats] | None:
        """The phase steps per column and per row, if these axes are a lattice's own."""
        lattice = self.layout.lattice
        if lattice is None or not np.array_equal(lattice.axes, axes[:2]):
            return None
        return a * lattice.pitch[0], b * lattice.pitch[1]

    def _cells(self, *, rough: bool) -> Complexes:
        return self._grid.astype(np.complex64) if rough else self._grid

    @cached_property
    def _grid(self) -> Complexes:
        assert self.layout.lattice is not None
        return self.layout.lattice.spread(self.weights)

    @cached_property
    def _folded_row(self) -> Complexes:
        """A long row as a square grid, which needs only 2√N exponentials per direction."""
        width = isqrt(self._grid.size) + 1
        return np.pad(self._grid.ravel(), (0, -self._grid.size % width)).reshape(-1, width)

    @cached_property
    def _centre(self) -> Floats:
        positions, lattice = self.layout.positions, self.layout.lattice
        if lattice is not None and lattice.full:
            return _middle(lattice)
        return np.asarray((positions.min(axis=0) + positions.max(axis=0)) / 2)

    @cached_property
    def _centred(self) -> Floats:
        return self.layout.positions - self._centre

    def _costs_s(self, count: int) -> tuple[float, float]:
        """Of the direct sum and of the NUFFT, from timings on one core."""
        lattice = self.layout.lattice
        if lattice is not None:
            columns, rows = lattice.shape
            cells = columns * rows
            side = (
                2 * isqrt(cells) if min(columns, rows) == 1 < cells // _LONG_ROW else columns + rows
            )
            per_cell = 8e-8 if cells > transforms.LARGE_GRID_CELLS else 1.2e-7
            direct = count * (2.5e-10 * cells + 3e-9 * side + 6e-8)
            return direct, 4e-4 + per_cell * cells + 1.8e-7 * count
        extents = self.layout.span.extents
        long = extents[extents > 1e-11]
        cells = int(np.prod(4 * (2 * long + 6)))
        per_point = (1e-7, 1.5e-7, 4e-7, 2e-6)[len(long)]
        batches = 1 + count // (1 << 20)
        nufft = batches * (1e-3 + 5e-8 * cells + per_point * self.layout.count) + per_point * count
        usable = len(long) and cells <= _MAX_NUFFT_CELLS
        return 1.6e-8 * count * self.layout.count, nufft if usable else np.inf

    def _sum(self, vectors: Floats) -> tuple[Complexes, Floats]:
        """The sum, and the point to which its phase refers."""
        if (read := self._read(vectors)) is not None:
            return read, self._middle
        array = self._zoomable
        if array is None or len(vectors) >= _MAX_ZOOMED_DIRECTIONS:
            return self._full_sum(vectors)
        turns = vectors @ array.steps.T
        near = self._zoom.covers(turns) if self._zoom else np.zeros(len(turns), dtype=bool)
        if len(turns) >= array.least_directions and near.mean() < 0.5:
            centre = np.median(turns, axis=0)
            around = array.within_reach(turns, centre)
            if around.mean() > 0.5:
                self._zoom, near = Zoom(array, self.weights, centre), around
        if self._zoom is None or not near.any():
            return self._full_sum(vectors)
        field = np.empty(len(turns), dtype=complex)
        field[near] = self._zoom.sum(turns[near])
        if not near.all():
            far, reference = self._full_sum(vectors[~near])
            field[~near] = far * phasor(vectors[~near] @ (reference - array.origin))
        return field, array.origin

    def _read(self, vectors: Floats) -> Complexes | None:
        if self._table_s is None:
            return None
        cosines, otherwise_s = vectors @ self.layout.span.axes[:2].T, self.work_s(len(vectors))
        if otherwise_s < tabulated.READ_S * len(vectors) or not tabulated.covered(cosines):
            return None
        table = self._table_saving(otherwise_s)
        return table.sum(cosines) if table else None

    def _table_saving(self, saved_s: float) -> tabulated.Tabulated | None:
        """The table, which is made once the sums without it would have cost as much."""
        self._untabulated_s += saved_s
        if self._table is None and self._table_s and self._untabulated_s >= self._table_s:
            span = self.layout.span
            memory_bytes = 120 * tabulated.table_cells(span.extents)
            declare_cost(work_s=self._table_s, memory_bytes=memory_bytes, remedy=_REMEDY)
            planar = (self.layout.positions - self._middle) @ span.axes[:2].T
            self._table = tabulated.Tabulated(planar, self.weights, span.extents)
        return self._table

    @cached_property
    def _table_s(self) -> float | None:
        """Estimated time to make a table; None if this array gets none."""
        layout = self.layout
        if layout.lattice is not None or layout.count < _LEAST_TABULATED:
            return None
        cells = tabulated.table_cells(layout.span.extents)
        flat = layout.span.rank == 2 and layout.span.extents[2] <= 1e-11
        if not flat or cells > min(_MAX_CELLS_EACH * layout.count, _MAX_TABLE_CELLS):
            return None
        return 1e-3 + 1e-7 * cells + 4e-7 * layout.count

    @cached_property
    def _middle(self) -> Floats:
        """Of the box along the span's axes."""
        axes = self.layout.span.axes
        along = self.layout.positions @ axes.T
        return np.asarray((along.min(axis=0) + along.max(axis=0)) / 2 @ axes)

    @cached_property
    def _zoomable(self) -> Zoomable | None:
        return zoomable(self.layout)

    def _full_sum(self, vectors: Floats) -> tuple[Complexes, Floats]:
        direct_s, nufft_s = self._costs_s(len(vectors))
        if min(direct_s, nufft_s) > 0.05:
            scattered = self.layout.lattice is None and nufft_s < direct_s
            memory_bytes = 64 * len(vectors) + scattered * min(nufft_s * 5e8, 24 * _MAX_NUFFT_CELLS)
            declare_cost(work_s=min(direct_s, nufft_s), memory_bytes=memory_bytes, remedy=_REMEDY)
        if self.layout.lattice is not None:
            return self._lattice_sum(self.layout.lattice, vectors, direct=direct_s <= nufft_s)
        if direct_s <= nufft_s:
            return transforms.direct_sum(self._centred, self.weights, vectors), self._centre
        span = self.layout.span
        axes = span.axes[span.extents > 1e-11]
        field = transforms.scattered_nufft(self._centred @ axes.T, self.weights, vectors @ axes.T)
        # The bounding box's centre need not lie in a tilted plane.
        first = self._centred[0]
        return field, self._centre + first - (axes @ first) @ axes

    def _lattice_sum(
        self, lattice: Lattice, vectors: Floats, *, direct: bool
    ) -> tuple[Complexes, Floats]:
        turns = (lattice.steps @ vectors.T).T
        if not direct:
            middle = lattice.origin + (np.array(lattice.shape) // 2) @ lattice.steps
            return transforms.lattice_nufft(self._grid, turns), middle
        if min(lattice.shape) == 1 and self._grid.size > _LONG_ROW:
            along = turns[:, int(lattice.shape[0] == 1)]
            turns = np.stack([along, along * self._folded_row.shape[1]], axis=1)
            return transforms.lattice_sum(self._folded_row, turns), lattice.origin
        # Folding the grid costs about as much as it saves on a direction for each row and column.
        few = len(turns) < 2 * sum(lattice.shape)
        if few or min(lattice.shape) == 1 or max(lattice.shape) > transforms.MAX_FOLDED_SIDE:
            return transforms.lattice_sum(self._grid, turns), lattice.origin
        return transforms.folded_lattice_sum(self._grid, turns), _middle(lattice)


def _middle(lattice: Lattice) -> Floats:
    middle: Floats = np.dot([(size - 1) / 2 for size in lattice.shape], lattice.steps)
    return lattice.origin + middle
