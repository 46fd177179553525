"""Regular grids of sites, which the engine transforms quickly."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from beamwright.core.types import Bools, Complexes, Floats, Ints

# A site further than this from its grid point, in wavelengths, would spoil the field's precision.
_ON_GRID = 1e-9
_MAX_CELLS = 8_000_000
# So many sites show which way the rows run.
_FIRST_SITES = 32


@dataclass(frozen=True, eq=False)
class Lattice:
    """Element n stands at origin + column[n] steps[0] + row[n] steps[1].

    The two steps are orthogonal. A triangular lattice fills every second cell of half-width
    columns.
    """

    column: Ints
    row: Ints
    shape: tuple[int, int]
    origin: Floats
    steps: Floats

    @cached_property
    def pitch(self) -> Floats:
        return np.asarray(np.linalg.norm(self.steps, axis=1))

    @cached_property
    def axes(self) -> Floats:
        return self.steps / self.pitch[:, None]

    @cached_property
    def _cell(self) -> Ints:
        return self.row * self.shape[0] + self.column

    @cached_property
    def full(self) -> bool:
        """Every cell holds an element, and they are numbered along the rows."""
        cell = self._cell
        return len(cell) == self.shape[0] * self.shape[1] and bool((cell[1:] > cell[:-1]).all())

    def scaled(self, ratio: float) -> "Lattice":
        return replace(self, origin=self.origin * ratio, steps=self.steps * ratio)

    def spread(self, weights: Complexes) -> Complexes:
        """Weights (..., N) on the grid as (..., rows, columns), with zeros in empty cells.

        The result may be a view, and is read-only.
        """
        columns, rows = self.shape
        if self.full:
            view = weights.reshape(*weights.shape[:-1], rows, columns)
            view.flags.writeable = False
            return view
        grid = np.zeros((*weights.shape[:-1], rows * columns), dtype=weights.dtype)
        grid[..., self._cell] = weights
        return grid.reshape(*weights.shape[:-1], rows, columns)

    def periods(self, active: Bools) -> Floats:
        """The shortest translations (0 to 2 of them) that generate the active sites."""
        if self.full and active.all():
            return self.steps[np.array(self.shape) > 1]
        column, row = self.column[active], self.row[active]
        basis = _integer_basis(column[:4096], row[:4096])
        if len(column) > 4096 and basis[0, 0] * basis[1, 1] != 1:
            basis = _integer_basis(column, row)
        return np.asarray(basis[basis.any(axis=1)] @ self.steps)


def _integer_basis(column: Ints, row: Ints) -> Ints:
    """Hermite normal form [[a, 0], [b, c]] of the differences between index pairs."""
    column, row = column - column[0], row - row[0]
    b = c = 0
    while (missed := np.flatnonzero(row % c if c else row)).size:
        other_b, other_c = int(column[missed[0]]), int(row[missed[0]])
        while other_c:
            times = c // other_c
            b, c, other_b, other_c = other_b, other_c, b - times * other_b, c - times * other_c
    if c < 0:
        b, c = -b, -c
    a = int(np.gcd.reduce(column - row // c * b if c else column))
    return np.array([[a, 0], [b % a if a else b, c]])


def row_axes(positions: Floats, normal: Floats) -> Floats | None:
    """Orthonormal axes along the rows of a plane grid that is listed row by row, however it is
    turned: the step from one element to the next that recurs most. None if no step recurs."""
    steps = np.diff(positions[:_FIRST_SITES], axis=0)
    counts = (np.abs(steps[:, None] - steps).max(axis=2) <= _ON_GRID).sum(axis=1)
    along = steps[counts.argmax()]
    along = along - (along @ normal) * normal
    length = np.linalg.norm(along)
    if counts.max() < 2 or length <= _ON_GRID:
        return None
    return np.stack([along / length, np.cross(normal, along / length), normal])


def detect_lattice(positions: Floats, axes: Floats) -> Lattice | None:
    """The grid along the first two of the orthonormal `axes` that holds every position."""
    local = (positions - positions[0]) @ axes.T
    if np.ptp(local[:, 2]) > _ON_GRID:
        return None
    limit = min(max(64 * len(positions), 4096), _MAX_CELLS)
    first, second = (_regular_indices(local[:, axis], limit) for axis in (0, 1))
    if first is None or second is None:
        return None
    (column, pitch_a), (row, pitch_b) = first, second
    shape = (int(column.max()) + 1, int(row.max()) + 1)
    if shape[0] * shape[1] > limit or np.bincount(row * shape[0] + column).max() > 1:
        return None
    origin = positions[0] + local[:, :2].min(axis=0) @ axes[:2]
    return Lattice(column, row, shape, origin, axes[:2] * np.array([[pitch_a], [pitch_b]]))


def _regular_indices(values: Floats, limit: int) -> tuple[Ints, float] | None:
    offsets = values - values.min()
    gaps = np.diff(np.sort(offsets))
    gaps = gaps[gaps > _ON_GRID]
    if not gaps.size:
        return np.zeros(len(values), dtype=np.intp), 1.0
    # In a thinned row no two neighbours need be left.
    for parts in (1, 2, 3):
        intervals = round(offsets.max() / gaps.min() * parts)
        if intervals >= limit:
            break
        pitch = float(offsets.max() / intervals)
        index = np.rint(offsets / pitch)
        if np.abs(offsets - index * pitch).max() <= _ON_GRID:
            return index.astype(np.intp), pitch
    return None
