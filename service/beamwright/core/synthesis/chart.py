"""Grids of directions that show every lobe of an antenna once."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from beamwright.core.elements.scalar import ScalarElement
from beamwright.core.engine.pattern import FactoredPattern, Pattern
from beamwright.core.engine.quadrature import about_axis
from beamwright.core.geometry.directions import (
    from_theta_phi,
    from_uv,
    normalized,
    tangents,
    to_theta_phi,
)
from beamwright.core.metrics.line_search import LineSearch
from beamwright.core.metrics.lobes import search_for
from beamwright.core.metrics.plane_search import PlaneSearch
from beamwright.core.types import Bools, Floats, Ints
from beamwright.core.work import blocks

# In the units of `Search.place`.
_HALF_A_LOBE = 2.5
# Around a cone, outward from +z, so that the front wins among equals.
_AROUND = np.array(sorted(np.linspace(-np.pi, np.pi, 72, endpoint=False), key=abs))


@dataclass(frozen=True, eq=False)
class Grid:
    directions: Floats
    """Shape (M, 3): those of the `used` cells, row by row."""
    used: Bools
    """Shape (rows, columns)."""

    def uphill(self, values: Floats) -> Ints:
        """For each sample, the highest among itself and its eight neighbours."""
        rows, columns = self.used.shape
        padded = np.full((rows + 2, columns + 2), -np.inf)
        padded[1:-1, 1:-1][self.used] = values
        highest, step = padded[1:-1, 1:-1].copy(), np.zeros(self.used.shape, dtype=int)
        for row in (-1, 0, 1) if rows > 1 else (0,):
            for column in (-1, 0, 1):
                neighbour = padded[1 + row : 1 + row + rows, 1 + column : 1 + column + columns]
                np.putmask(step, neighbour > highest, row * columns + column)
                np.maximum(highest, neighbour, out=highest)
        number = np.cumsum(self.used) - 1
        return number[np.flatnonzero(self.used) + step[self.used]]

    def summits(self, values: Floats) -> Ints:
        """For each sample, the local maximum that steepest ascent reaches from it."""
        top = self.uphill(values)
        while not np.array_equal(further := top[top], top):
            top = further
        return top


class Chart:
    """Covers directions as the lobe search does: a line's cones and a plane's mirror pairs count
    once, where the element is strongest. Anything else gets the sphere.

    Grids pass through `centre`, so they turn with the beam and keep its symmetry.
    """

    def __init__(self, pattern: Pattern, centre: Floats) -> None:
        self.span = pattern.span
        self.centre = centre
        self.front_only = pattern.front_only
        self.search = search_for(pattern)
        self.rank = {LineSearch: 1, PlaneSearch: 2}.get(type(self.search), 3)
        self.extent = self.span.diameter + pattern.element_extent
        self._extents = self.span.extents + pattern.element_extent
        self._element = pattern.element if isinstance(pattern, FactoredPattern) else None

    def size(self, per_lobe: float) -> float:
        """About how many samples `grid` has."""
        if self.rank == 3:
            return (1 if self.front_only else 2) * (np.pi * per_lobe * (self.extent + 1)) ** 2
        cells = float(np.prod(per_lobe * (self._extents[: self.rank] + 1)))
        return cells * (2 if self.rank == 1 else np.pi)

    def grid(self, per_lobe: float, reach: float = np.inf) -> Grid:
        """With `per_lobe` samples across a sidelobe. The outermost lie on the horizon.

        A line's or a plane's grid can end `reach` sidelobes from the centre.
        """
        if self.rank == 3:
            quarter = int(np.pi / 2 * per_lobe * (self.extent + 1)) + 1
            theta_deg = np.arange((1 if self.front_only else 2) * quarter + 1) * (90 / quarter)
            phi_deg = to_theta_phi(self.centre)[1] + np.arange(4 * quarter) * (90 / quarter) - 180
            sphere = from_theta_phi(theta_deg[:, None], phi_deg)
            return Grid(sphere.reshape(-1, 3), np.ones(sphere.shape[:2], dtype=bool))
        axes = self.span.axes
        steps = 1 / (per_lobe * (self._extents[:2] + 1))
        a, b = (
            middle + step * count[np.abs(count) <= reach * per_lobe]
            for middle, step in zip(axes[:2] @ self.centre, steps, strict=True)
            for count in [np.arange(np.floor((-1 - middle) / step), (1 - middle) / step + 1)]
        )
        if self.rank == 1:
            cut = from_uv(a.clip(-1, 1), 0.0) @ axes
            return Grid(self.strongest(cut), np.ones((1, len(a)), dtype=bool))
        inward_a, inward_b = np.abs(a) - steps[0], np.abs(b) - steps[1]
        used = np.hypot(inward_a.clip(0)[:, None], inward_b.clip(0)) < 1
        row, column = np.nonzero(used)
        return Grid(self.strongest(normalized(from_uv(a[row], b[column])) @ axes), used)

    def folded(self, directions: Floats) -> Floats:
        """One representative for each cone of a line, and for each mirror pair of a plane."""
        axes = self.span.axes
        if self.span.rank == 1:
            return np.asarray(from_uv((directions @ axes[0]).clip(-1, 1), 0.0) @ axes)
        if self.span.rank == 2:
            side = -1 if self.centre @ axes[2] < -1e-9 else 1
            behind = side * (directions @ axes[2]) < 0
            return np.where(behind[:, None], self.span.mirrored(directions), directions)
        return directions

    def strongest(self, directions: Floats) -> Floats:
        """The point of each direction's cone or mirror pair where the element is strongest."""
        element = self._element
        if self.rank == 3 or element is None:
            return directions
        if self.rank == 2:
            mirror = self.span.mirrored(directions)
            stronger = element.power(mirror) > element.power(directions) * (1 + 1e-9)
            return np.where(stronger[:, None], mirror, directions)
        if isinstance(element, ScalarElement):
            return self.folded(directions)
        found = np.empty(directions.shape)
        gamma = np.arccos((directions @ self.span.axes[0]).clip(-1, 1))
        for part in blocks(len(gamma), 2048):
            cones = about_axis(self.span.axes, gamma[part, None], _AROUND)
            power = element.power(cones.reshape(-1, 3)).reshape(-1, len(_AROUND))
            best = np.argmax(power >= power.max(axis=1, keepdims=True) * (1 - 1e-9), axis=1)
            found[part] = cones.reshape(-1, len(_AROUND), 3)[np.arange(len(best)), best]
        return found

    def sidelobes(self, pattern: Pattern, lobes: Floats, grid: Grid) -> Floats:
        """The samples beyond the first minimum around each of `lobes` (K, 3) in `pattern`."""
        summits, summit_of = np.unique(
            grid.summits(pattern.power(grid.directions)), return_inverse=True
        )
        places = self.search.place(grid.directions[summits])
        beside_lobe = KDTree(self.search.place(lobes)).query(places)[0] < _HALF_A_LOBE
        return np.asarray(grid.directions[~beside_lobe[summit_of]])

    def headings(self, direction: Floats) -> Floats:
        """The unit tangents (1 or 2, 3) at `direction` along which weights can move a beam."""
        if self.span.rank == 1:
            along = self.span.axes[0] - (self.span.axes[0] @ direction) * direction
            if np.linalg.norm(along) > 1e-6:
                return normalized(along)[None]
        return np.stack(tangents(*to_theta_phi(direction)))
