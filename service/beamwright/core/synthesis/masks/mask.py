"""A mask over directions, and how a true pattern stands against it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from beamwright.core.engine.pattern import Pattern
from beamwright.core.geometry.directions import from_uv, normalized, tangents, to_theta_phi
from beamwright.core.metrics.lobes import search_for
from beamwright.core.metrics.regions import BeamRegion
from beamwright.core.synthesis.chart import Chart, Grid
from beamwright.core.synthesis.held_polarization import HeldPolarization
from beamwright.core.synthesis.masks.limits import Bound, Limits, Reading, Standing
from beamwright.core.types import Bools, Floats

# Samples a lobe for the solver's first directions and for the check, by the chart's rank.
_SOLVER_PER_LOBE = (8, 3, 2.5)
_CHECK_PER_LOBE = (32, 6, 5)
_EDGE_PER_LOBE = 32
# Far enough from an edge to be outside, whatever the region forgives.
_OUTSIDE = 1e-6
_MAX_REPLICA_EDGES = 8
_MAX_MESH = 100_000
# The check's grid reads a top far less than 3 dB low, so only those within 3 dB of a limit are
# climbed. Those within 1.4 dB may bind after the next round, and join the solver's directions.
_WORTH_CLIMBING, _CRITICAL = 0.7, 0.85


@dataclass(frozen=True, eq=False)
class Mask:
    chart: Chart
    main_beam: BeamRegion
    replicas: Floats
    """Centres (K, 3) of the grating lobes, which no weights can lower and which are let be.
    The strongest come first, because only the first few have their edges searched."""
    bounds: Sequence[Bound]
    sidelobe_limit: float
    holds_pointing: bool
    """A pencil beam must peak at the chart's centre."""
    polarization: HeldPolarization | None = None
    """What the beam keeps, if the weights can change it."""
    scatter: Callable[[Floats], Floats] | None = None
    """The field to keep clear for random errors, over the norm of the elements' weights."""

    @property
    def has_absolute_limits(self) -> bool:
        return any(bound.absolute for bound in self.bounds)

    def margin(self, directions: Floats) -> Floats:
        return np.zeros(len(directions)) if self.scatter is None else self.scatter(directions)

    @property
    def shaped(self) -> bool:
        return any(bound.lower > 0 for bound in self.bounds)

    def limits(self, directions: Floats) -> Limits:
        sidelobe = ~self.main_beam.contains(directions)
        if len(self.replicas):
            shifts = np.concatenate([np.zeros((1, self._axes.shape[0])), self._shifts])
            local = directions @ self._axes.T
            nearest = KDTree(shifts).query(local - self._axes @ self.chart.centre)[1]
            sidelobe &= ~self._in_beam(local - shifts[nearest])
        lower, upper = np.zeros(len(directions)), np.where(sidelobe, self.sidelobe_limit, np.inf)
        absolute = np.full(len(directions), np.inf)
        for bound in self.bounds:
            inside = np.flatnonzero(bound.region.contains(directions))
            folded = self.chart.folded(directions[inside])
            contour = np.ones(len(inside)) if bound.contour is None else bound.contour(folded)
            ceiling = absolute if bound.absolute else upper
            ceiling[inside] = np.minimum(ceiling[inside], bound.upper * contour)
            if self.chart.rank == 3:
                # A floor cannot hold all round a cone, nor in the mirror behind the elements.
                contour = contour * (np.abs(folded - directions[inside]).max(axis=1) < 1e-6)
            lower[inside] = np.maximum(lower[inside], bound.lower * contour)
        return Limits(sidelobe, lower, upper, absolute)

    def _in_beam(self, local: Floats) -> Bools:
        """A beam near the horizon goes on beyond it, as far as on its other side."""
        inside = self.main_beam.contains(self.lifted(local))
        beyond = np.flatnonzero(inside & (np.linalg.norm(local, axis=1) > 1))
        inside[beyond] = self.main_beam.contains(self.lifted(self._opposite(local[beyond])))
        return inside

    def _opposite(self, local: Floats) -> Floats:
        return np.asarray(2 * self._axes @ self.chart.centre - local)

    def sizes(self) -> tuple[float, float]:
        """About how many directions the solver starts with, and how many `read` looks at."""
        chart, regions = self.chart, [self.main_beam, *(bound.region for bound in self.bounds)]
        lobes = 2 * (chart.extent + 1) * sum(sum(region.lengths) for region in regions)
        checked = chart.size(_CHECK_PER_LOBE[chart.rank - 1]) + _EDGE_PER_LOBE * lobes
        return chart.size(_SOLVER_PER_LOBE[chart.rank - 1]) + 4 * lobes, checked

    def first_directions(self, density: float = 1.0) -> Floats:
        grid = self.chart.grid(density * _SOLVER_PER_LOBE[self.chart.rank - 1])
        return np.concatenate([grid.directions, self._borders(4 * density)])

    def read(
        self, pattern: Pattern, norm: float, beam: Reading | None = None, expected: float = 1.0
    ) -> Reading:
        """On a fine grid, along every edge, and at the refined top of each lobe that matters.

        `norm` is that of the elements' weights. Levels count from the peak of `beam`, if given.
        Sidelobes matter if they come near the highest, or near the `expected` level.
        """
        grid, directions, limits, scatter = self._check
        field = np.sqrt(pattern.power(directions))
        mean_field = np.sqrt(pattern.mean_power()) if self.has_absolute_limits else 1.0

        def standing(limits: Limits, scatter: Floats) -> Standing:
            peak_field = float(field.max()) if beam is None else beam.peak_field
            limits = limits.relative(peak_field / mean_field)
            return Standing(field / peak_field, scatter * (norm / peak_field), limits)

        size = len(grid.directions)
        is_top_inside = grid.uphill(field[:size]) == np.arange(size)
        # A narrow first sidelobe can have a higher sample of the main lobe beside it.
        is_top = grid.uphill(np.where(limits.sidelobe, field, -1)[:size]) == np.arange(size)
        tops = np.flatnonzero(is_top_inside | (is_top & limits.sidelobe[:size]))
        near = standing(limits, scatter).closeness(expected)
        chosen = np.append(tops[near[tops] > _WORTH_CLIMBING], field.argmax())
        summits = search_for(pattern).climb(directions[chosen])
        directions = np.concatenate([directions, summits.directions])
        field = np.concatenate([field, np.sqrt(summits.power)])
        more = self.limits(summits.directions)
        limits = Limits(*(np.r_[old, new] for old, new in zip(limits, more, strict=True)))
        stands = standing(limits, np.r_[scatter, self.margin(summits.directions)])

        peak, near = int(field.argmax()), stands.closeness(expected)
        critical = np.ones(len(field), dtype=bool)
        critical[:size] = (grid.uphill(near[:size]) == np.arange(size)) & bool(self.bounds)
        critical[tops] = False
        along = np.pad(near[size : len(field) - len(summits.power)], 1)
        critical[size : size + len(along) - 2] = (along[1:-1] > along[:-2]) & (
            along[1:-1] >= along[2:]
        )
        peak_field = float(field[peak]) if beam is None else beam.peak_field
        outside = np.where(limits.sidelobe, stands.level + stands.margin, 0)
        return Reading(
            directions[peak],
            peak_field,
            float(peak_field / mean_field),
            float(outside.max()),
            directions[outside.argmax()],
            float(stands.passing.max()),
            directions[critical & (near > _CRITICAL)],
        )

    @cached_property
    def _check(self) -> tuple[Grid, Floats, Limits, Floats]:
        grid = self.chart.grid(_CHECK_PER_LOBE[self.chart.rank - 1])
        parts = [grid.directions, self._borders(_EDGE_PER_LOBE)]
        for bound in self.bounds:
            # Troughs, and the tops of lobes under a slope, are not found by climbing.
            if (bound.lower > 0 or bound.contour) and min(bound.region.lengths) > 0:
                a, b = (self._steps(length, 16) for length in bound.region.lengths)
                stride = int(np.sqrt(len(a) * len(b) * len(self.bounds) / _MAX_MESH)) + 1
                a, b = (axis.ravel() for axis in np.meshgrid(a[::stride], b[::stride]))
                parts.append(self.chart.strongest(bound.region.chart(a, b)))
        directions = np.concatenate(parts)
        return grid, directions, self.limits(directions), self.margin(directions)

    def _borders(self, per_lobe: float) -> Floats:
        """Just outside the main beam and its replicas, and on the edges of the bounds."""
        beside = self._beside(self.main_beam, per_lobe)
        parts = [beside, *(self._edge(bound.region, per_lobe) for bound in self.bounds)]
        parts += [self._beside(bound.hole, per_lobe) for bound in self.bounds if bound.hole]
        rim = beside @ self._axes.T
        opposite = self._opposite(rim)
        rim = np.r_[rim, opposite[np.linalg.norm(opposite, axis=1) > 1]]
        parts += [self.lifted(rim + shift) for shift in self._shifts[:_MAX_REPLICA_EDGES]]
        if self.chart.span.rank > 1:
            parts.append(self._horizon_corners)
        borders = np.concatenate(parts)
        if self.chart.rank == 3 and self.chart.span.rank == 2:
            borders = np.concatenate([borders, self.chart.span.mirrored(borders)])
        return self.chart.strongest(borders)

    def _beside(self, region: BeamRegion, per_lobe: float) -> Floats:
        edge = self._edge(region, per_lobe)
        if self.chart.span.rank == 1:
            return self.lifted((edge[[0, -1]] @ self._axes.T) + [[-_OUTSIDE], [_OUTSIDE]])
        across = np.stack(tangents(*to_theta_phi(edge)))
        trials = normalized(edge + _OUTSIDE * np.concatenate([across, -across]))
        outside = ~region.contains(trials.reshape(-1, 3)).reshape(4, -1)
        return np.asarray(trials[outside.argmax(axis=0), np.arange(len(edge))][outside.any(axis=0)])

    @cached_property
    def _horizon_corners(self) -> Floats:
        """Either side of each place where the edge of the sidelobes meets the horizon. A skirt is
        steep there, so the samples along the edge miss its highest point."""
        plane = self._axes if self.chart.span.rank == 2 else np.eye(2, 3)

        def horizon(angle: Floats) -> Floats:
            return np.asarray(np.column_stack([np.cos(angle), np.sin(angle)]) @ plane)

        angles = 2 * np.pi * self._steps(2 * np.pi, _EDGE_PER_LOBE)
        outside = self.limits(horizon(angles)).sidelobe
        crossing = np.flatnonzero(np.diff(outside))
        low, high = angles[crossing], angles[crossing + 1]
        while (high - low > _OUTSIDE).any():
            middle = (low + high) / 2
            as_low = self.limits(horizon(middle)).sidelobe == outside[crossing]
            low, high = np.where(as_low, middle, low), np.where(as_low, high, middle)
        return horizon(np.column_stack([low, high]).ravel())

    def _edge(self, region: BeamRegion, per_lobe: float) -> Floats:
        if region.outline is not None:
            return region.outline(1 / (per_lobe * (self.chart.extent + 1)))
        a, b = (self._steps(length, per_lobe) for length in region.lengths)
        if min(len(a), len(b)) == 1:
            return region.chart(*np.broadcast_arrays(a, b))
        first = np.concatenate([a, 0 * b + 1, a[::-1], 0 * b])
        edge = region.chart(first, np.concatenate([0 * a, b, 0 * a + 1, b[::-1]]))
        # A side may be a single point, as the centre of a disc is.
        return edge[np.r_[True, np.abs(np.diff(edge, axis=0)).max(axis=1) > 1e-12]]

    def _steps(self, length: float, per_lobe: float) -> Floats:
        return np.linspace(
            0, 1, int(per_lobe * (self.chart.extent + 1) * length) + 5 if length else 1
        )

    @property
    def _axes(self) -> Floats:
        return self.chart.span.axes[: self.chart.span.rank]

    @property
    def _shifts(self) -> Floats:
        return (self.replicas - self.chart.centre) @ self._axes.T

    def lifted(self, local: Floats) -> Floats:
        """From the line's or plane's own direction cosines; the invisible goes to the horizon."""
        second = local[:, 1] if local.shape[1] > 1 else 0.0
        return normalized(from_uv(local[:, 0], second)) @ self.chart.span.axes
