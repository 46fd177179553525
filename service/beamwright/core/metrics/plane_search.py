"""Lobes of a planar array. A direction and its mirror count once, on the stronger side.

In the plane's own direction cosines every lobe of an aperture L wavelengths wide is about 1/L
wide, so one even grid serves for all. Seeds come from three places:

1. The grid, with several samples a lobe. Only rows whose bound can beat the best lobe so far are
   sampled (`PlaneGrid`).
2. A finer patch about the beam, where a deep taper makes the lobes narrow.
3. Rings on the horizon and just inside it, where the edge cuts lobes to slivers.

No lobe is missed because an ordinary one spans several samples, the other two kinds have their own
seeds, and a row or a stretch of ring is left out only if its bound lies 10 dB below the best lobe.
Climbs run in direction cosines, and in angles near the horizon, where those have no room left.
"""

from functools import cached_property

import numpy as np

from beamwright.core.elements.scalar import ScalarElement
from beamwright.core.engine.pattern import FactoredPattern
from beamwright.core.engine.quadrature import lobe_cell
from beamwright.core.geometry.directions import from_theta_phi, from_uv, normalized
from beamwright.core.metrics.element_samples import MAX_SHARED_SAMPLES, shared
from beamwright.core.metrics.maximise import grid_maxima, maximise
from beamwright.core.metrics.plane_grid import BORDER, EXTRA_SAMPLES, PlaneGrid
from beamwright.core.metrics.search import (
    NO_SEEDS,
    NOISE_FLOOR,
    Search,
    Seeds,
    Summits,
    climb_horizon,
)
from beamwright.core.types import Bools, Floats, Ints
from beamwright.core.work import blocks

# Above this many lobes in all, the grid is coarser and in single precision.
_MANY_LOBES = 100_000
# Samples a lobe, and how far a lobe's power can then exceed its estimate: usual, and coarser.
_USUAL_GRID, _ROUGH_GRID = (4.0, 1.4), (2.5, 2.2)
# Single precision leaves noise this far (130 dB) below the highest sample.
_SINGLE_PRECISION_FLOOR = 1e-13
# The patch about a beam has three samples a cell. It spans six lobes each way, which is beyond the
# first sidelobes of an 80 dB taper.
_PATCH_DENSITY, _PATCH_STEPS = 3, 72
# Within this share of a cell of the horizon, a climb runs in angles.
_AT_HORIZON = 0.05
# Elevations of the rings, as shares of the one that lies one and a half grid steps inside. They
# crowd towards the horizon, where an element fades fastest.
_RING_HEIGHTS = (0, 0.1, 0.3, 0.55, 0.8, 1)
# How far a lobe, or the factor at the horizon, can exceed the grid samples around it.
_SAFETY = 10.0
# A smaller grid is sampled whole, in less time than it takes to choose among its rows.
_FEW_SAMPLES = 40_000


class PlaneSearch(Search):
    """Works in the plane's own direction cosines (a, b), where all lobes have one size."""

    pattern: FactoredPattern

    def __init__(self, pattern: FactoredPattern) -> None:
        self.pattern = pattern
        self._axes = pattern.span.axes
        self._extents = pattern.span.extents[:2] + pattern.element_extent
        self._cell = np.array([lobe_cell(extent) for extent in self._extents])
        self._rough = bool(np.prod(2 * self._extents + 2) > _MANY_LOBES)
        self._oversampling, self.margin = _ROUGH_GRID if self._rough else _USUAL_GRID
        element = pattern.element
        self._scalar = isinstance(element, ScalarElement)
        self._two_sided = not (element.front_only or self._scalar)

    def cost(self) -> tuple[float, float]:
        count = float(np.prod(2 * (self._oversampling * self._extents + EXTRA_SAMPLES + BORDER)))
        # Off a lattice the transform works on a larger grid, in double precision.
        point_s, point_bytes = (1e-7, 40) if len(self.pattern.periods) else (3e-7, 70)
        if not self._scalar:
            # Such an element takes longer than the factor, once for each side of the plane.
            point_s += 4e-7 * (1 + self._two_sided)
        return point_s * count + self.pattern.grid_work_s(int(count)), point_bytes * count

    def seeds(self) -> Seeds:
        return self._row_seeds(np.ones(len(self._grid.a), dtype=bool))

    def more_seeds(self, floor: float) -> Seeds:
        wanted = self._rows_above(floor) & self._unseeded
        self._unseeded[wanted] = False
        return self._row_seeds(wanted) if wanted.any() else NO_SEEDS

    def seeds_near(self, direction: Floats) -> Seeds:
        step = self._cell / _PATCH_DENSITY
        a, b = (
            axis[np.abs(axis) < 1 + 2 * size]
            for centre, size in zip(self._axes[:2] @ direction, step, strict=True)
            for axis in [centre + size * np.arange(-_PATCH_STEPS, _PATCH_STEPS + 1)]
        )
        factor = self.pattern.factor_power_grid(self._axes, a, b, rough=False)
        return self._seeds_at(*self._maxima(a, b, factor, NOISE_FLOOR * factor.max()), step)

    def edge_seeds(self, floor: float) -> Seeds:
        """The horizon cuts lobes into slivers that a square grid misses, so it gets rings."""
        rings, around = self._rings(floor)
        wanted = _SAFETY * self._gain_ceiling * around.max(axis=0) > floor
        if not wanted.any():
            return NO_SEEDS
        gain = np.zeros(around.shape)
        gain[:, wanted] = self._gain(rings[:, wanted].reshape(-1, 3)).reshape(len(rings), -1)
        wanted = _SAFETY * (around * gain).max(axis=0) > floor
        if not wanted.any():
            return NO_SEEDS
        power = np.zeros(gain.shape)
        factor = self.pattern.factor_power(rings[:, wanted].reshape(-1, 3) @ self._axes)
        power[:, wanted] = factor.reshape(len(rings), -1) * gain[:, wanted]
        padded = np.pad(
            np.concatenate([power[:, -1:], power, power[:, :1]], axis=1), [(1, 1), (0, 0)]
        )
        index, estimate = grid_maxima(padded, floor / _SAFETY)
        ring, column = np.rint(index - 1).astype(int).T
        return Seeds(
            rings[ring.clip(0, len(rings) - 1), column % len(wanted)] @ self._axes, estimate
        )

    def climb(self, directions: Floats) -> Summits:
        local = directions @ self._axes.T
        power, converged = np.zeros(len(local)), np.zeros(len(local), dtype=bool)
        chosen = np.ones(len(local), dtype=bool)
        # Polar steps crawl along a straight ridge, so a climb that leaves the horizon is handed
        # back. Each round ends at the horizon, where a climb that ran beyond it belongs.
        for _ in range(2):
            inside = chosen & ~self._at_horizon(local)
            if inside.any():
                local[inside], power[inside], converged[inside] = self._climb_inside(local[inside])
            chosen &= self._at_horizon(local)
            if chosen.any():
                local[chosen], power[chosen], converged[chosen] = climb_horizon(
                    self._power, normalized(local[chosen]), self._cell.min(), flat_array=True
                )
            chosen &= ~converged
        front = normalized(local) @ self._axes
        if self._two_sided:
            back, element = self.pattern.span.mirrored(front), self.pattern.element
            behind = element.power(back) > element.power(front) * (1 + 1e-9)
            front[behind] = back[behind]
        return Summits(front, power, converged)

    def place(self, directions: Floats) -> Floats:
        return np.asarray(directions @ self._axes[:2].T / self._cell)

    def profile(self, start: Floats, ends: Floats, fractions: Floats) -> Floats:
        path = (start + (ends - start)[:, None] * fractions[:, None]) @ self._axes[:2].T
        return self._power(from_uv(*path.reshape(-1, 2).T)).reshape(len(ends), -1)

    def _at_horizon(self, local: Floats) -> Bools:
        return np.asarray(np.hypot(local[:, 0], local[:, 1]) > 1 - _AT_HORIZON * self._cell.max())

    def _gain(self, local: Floats) -> Floats:
        front = local @ self._axes
        gain = self.pattern.element.power(front)
        if self._two_sided:
            gain = np.maximum(gain, self.pattern.element.power(self.pattern.span.mirrored(front)))
        return gain

    def _power(self, local: Floats) -> Floats:
        """Beyond the horizon the factor runs on and the element keeps its value there."""
        factor = self.pattern.factor_power(local @ self._axes)
        return factor if self.pattern.element.flat else factor * self._gain(normalized(local))

    def _climb_inside(self, local: Floats) -> Summits:
        def chart(points: Floats, which: Ints) -> Floats:
            plane = (local[which, None, :2] + points * self._cell).reshape(-1, 2)
            return self._power(from_uv(*plane.T)).reshape(len(which), -1)

        points, power, converged = maximise(chart, len(local), 2)
        return Summits(from_uv(*(local[:, :2] + points * self._cell).T), power, converged)

    @cached_property
    def _grid(self) -> PlaneGrid:
        return PlaneGrid(self.pattern, self._extents, self._oversampling, rough=self._rough)

    @cached_property
    def _unseeded(self) -> Bools:
        return np.ones(len(self._grid.a), dtype=bool)

    def _rows_above(self, floor: float) -> Bools:
        """The grid's rows that can show a lobe above `floor`."""
        grid = self._grid
        reach = grid.bound.astype(float) * (_SAFETY * self._gain_ceiling)
        return np.asarray((reach >= floor) | (grid.factor.size < _FEW_SAMPLES))

    def _row_seeds(self, wanted: Bools) -> Seeds:
        grid = self._grid
        with_neighbours = np.convolve(wanted, np.ones(3, dtype=bool), "same")
        grid.sample(with_neighbours)
        rows = slice(None) if with_neighbours.all() else with_neighbours
        floor = grid.top * (_SINGLE_PRECISION_FLOOR if self._rough else NOISE_FLOOR)
        plane, estimate = self._maxima(
            grid.a[rows], grid.b, grid.factor[rows], floor, whole=isinstance(rows, slice)
        )
        # A neighbour may stand beside a gap, and show maxima that are none.
        own = np.interp(plane[:, 0], grid.a, wanted) > 0.49
        step = np.array([grid.a[1] - grid.a[0], grid.b[1] - grid.b[0]])
        return self._seeds_at(plane[own], estimate[own], step)

    def _maxima(
        self, a: Floats, b: Floats, factor: Floats, floor: float, *, whole: bool = False
    ) -> tuple[Floats, Floats]:
        """Places (K, 2) and estimates, with the element. `floor` is a power of the factor.

        The `whole` grid is the same for other weights.
        """

        def sample() -> Floats:
            gain = np.empty(factor.shape, dtype=factor.dtype)
            for part in blocks(len(a), (1 << 14) // len(b)):
                local = from_uv(a[part, None], b).reshape(-1, 3)
                local = local if self._scalar else normalized(local)
                gain[part] = self._gain(local).reshape(-1, len(b))
            return gain

        power, element = factor, self.pattern.element
        if not element.flat and whole and factor.size <= MAX_SHARED_SAMPLES:
            key = "plane", self._axes.tobytes(), a.tobytes(), b.tobytes()
            power = factor * shared(element, key, sample)
        elif not element.flat:
            power = sample()
            power *= factor
        index, estimate = grid_maxima(power, float(floor) * self._gain_ceiling)
        places = [np.interp(index[:, k], np.arange(len(x)), x) for k, x in enumerate((a, b))]
        return np.stack(places, axis=1), estimate

    def _seeds_at(self, plane: Floats, estimate: Floats, step: Floats) -> Seeds:
        nearly_visible = np.hypot(*np.maximum(np.abs(plane) - step, 0).T) <= 1
        local = normalized(from_uv(*plane[nearly_visible].T))
        return Seeds(local @ self._axes, estimate[nearly_visible])

    @cached_property
    def _gain_ceiling(self) -> float:
        """The element's largest power, to well within the safety factor."""
        if self._scalar:
            return 1.0
        return shared(self.pattern.element, ("top", self._axes.tobytes()), self._highest_gain)

    def _highest_gain(self) -> float:
        steps = int(2 * np.pi * self.pattern.element_extent) + 12
        theta_deg, phi_deg = np.linspace(0, 90, steps // 2 + 1), np.arange(2 * steps) * 180 / steps
        return max(
            float(self._gain(from_theta_phi(theta_deg[part, None], phi_deg).reshape(-1, 3)).max())
            for part in blocks(len(theta_deg), (1 << 14) // len(phi_deg))
        )

    def _rings(self, floor: float) -> tuple[Floats, Floats]:
        """Directions (rings, azimuths, 3), and the highest grid sample around each. Samples
        that cannot matter at `floor` count as zero."""
        grid = self._grid
        grid.sample(self._rows_above(floor))
        rings, row, column = self._ring_cells
        around = [grid.factor[row - i, column - k] for i in (0, 1) for k in (0, 1)]
        return rings, np.max(around, axis=0).astype(float)

    @cached_property
    def _ring_cells(self) -> tuple[Floats, Ints, Ints]:
        a, b = self._grid.a, self._grid.b
        step = min(a[1] - a[0], b[1] - b[0])
        phi = np.linspace(
            0, 2 * np.pi, int((2 if self._rough else 4) * np.pi / step), endpoint=False
        )
        heights = (0.0,) if self.pattern.element.flat else _RING_HEIGHTS
        radius = np.cos(np.array(heights) * np.sqrt(3 * step))[:, None]
        rings = from_uv(radius * np.cos(phi), radius * np.sin(phi))
        return rings, np.searchsorted(a, rings[..., 0]), np.searchsorted(b, rings[..., 1])
