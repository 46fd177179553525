"""Where the elements stand."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from beamwright.core.geometry.lattice import Lattice, detect_lattice, row_axes
from beamwright.core.geometry.span import Span, rectangle_span, span_along, span_of
from beamwright.core.types import Bools, Floats


@dataclass(frozen=True, eq=False)
class Layout:
    positions: Floats
    """Shape (N, 3), in wavelengths."""
    lattice: Lattice | None = None
    frames: Floats | None = None
    """Shape (N, 3, 3): each element's x, y and z axes as columns. None if all face +z."""

    @property
    def count(self) -> int:
        return len(self.positions)

    @cached_property
    def span(self) -> Span:
        lattice, positions = self.lattice, self.positions
        if lattice is not None and lattice.full and np.array_equal(lattice.axes, np.eye(3)[:2]):
            if rectangle := rectangle_span(positions[-1] - positions[0]):
                return rectangle
            positions = positions[[0, lattice.shape[0] - 1, -lattice.shape[0], -1]]
        return self._span_of(positions)

    def active_span(self, active: Bools) -> Span:
        if active.all():
            return self.span
        return self._span_of(self.positions[active])

    def _span_of(self, positions: Floats) -> Span:
        """Along the lattice's axes, as the transforms need it."""
        if self.lattice is None:
            return span_of(positions)
        axes = self.lattice.axes
        if np.array_equal(axes, np.eye(3)[:2]):
            return span_of(positions, prefer_coordinate_axes=True)
        return span_along(positions, np.stack([*axes, np.cross(*axes)]))

    def active_periods(self, active: Bools) -> Floats:
        """Shape (0 to 2, 3): the translations that give rise to grating lobes."""
        return np.empty((0, 3)) if self.lattice is None else self.lattice.periods(active)

    def scaled(self, ratio: float) -> "Layout":
        """The same array in wavelengths of `ratio` times the frequency."""
        if ratio == 1:
            return self
        lattice = self.lattice.scaled(ratio) if self.lattice else None
        return replace(self, positions=self.positions * ratio, lattice=lattice)


def layout_of(positions: Floats, frames: Floats | None = None) -> Layout:
    """Any positions. Those that happen to lie on a grid get the lattice's fast paths."""
    span = span_of(positions, prefer_coordinate_axes=True)
    candidates = [span.axes] if span.rank < 3 else []
    if span.rank == 2 and (rows := row_axes(positions, span.axes[2])) is not None:
        # A tilted grid has no x axis but that of its rows.
        candidates.insert(int(span.horizontal), rows)
    lattices = (detect_lattice(positions, axes) for axes in candidates)
    return Layout(positions, next(filter(None, lattices), None), frames)


def lattice_layout(lattice: Lattice) -> Layout:
    positions = np.empty((3, len(lattice.column)))
    for axis, coordinate in enumerate(positions):
        np.multiply(lattice.column, lattice.steps[0, axis], out=coordinate)
        coordinate += lattice.row * lattice.steps[1, axis] + lattice.origin[axis]
    return Layout(positions.T, lattice)
