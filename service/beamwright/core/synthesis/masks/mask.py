"""A mask over directions, and how a true pattern stands against it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from beamwright.core.engine.pattern import Pattern
from beamwright.core.geometry.directions import from_uv, normalized, tangents, to_theta_phi
from beamwright.core.metrics.lobes import search_for
from beamwright.core.metrics.regions import BeamRegion
from beamwright.core.synthesis.chart import Chart, Grid
from beamwright.core.synthesis.held_polarization import HeldPolarization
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
class Bound:
    """Field levels, relative to the peak, that multiply `contour` throughout the region."""

    region: BeamRegion
    lower: float
    """0 for none."""
    upper: float
    """Infinite for none."""
    contour: Callable[[Floats], Floats] | None = None


class Limits(NamedTuple):
    """Per direction. The levels are fields relative to the peak."""

    sidelobe: Bools
    lower: Floats
    upper: Floats


class Reading(NamedTuple):
    """A true pattern against the mask."""

    peak: Floats
    peak_field: float
    sidelobe: float
    """The highest field outside the main beam over the peak's; 0 if there is no such place."""
    violation: float
    """The worst ratio by which a bound is passed; at most 1 if all hold."""
    critical: Floats
    """Directions (K, 3) where the pattern comes closest to a limit, or passes it."""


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

    @property
    def shaped(self) -> bool:
        return any(bound.lower > 0 for bound in self.bounds)

    def limits(self, directions: Floats) -> Limits:
        sidelobe = ~self.main_beam.contains(directions)
        if len(self.replicas):
            shifts = np.concatenate([np.zeros((1, self._axes.shape[0])), self._shifts])
            local = directions @ self._axes.T
            nearest = KDTree(shifts).query(local - self._axes @ self.chart.centre)[1]
            sidelobe &= ~self.main_beam.contains(self._lifted(local - shifts[nearest]))
        lower, upper = np.zeros(len(directions)), np.where(sidelobe, self.sidelobe_limit, np.inf)
        for bound in self.bounds:
            inside = np.flatnonzero(bound.region.contains(directions))
            folded = self.chart.folded(directions[inside])
            contour = np.ones(len(inside)) if bound.contour is None else bound.contour(folded)
            upper[inside] = np.minimum(upper[inside], bound.upper * contour)
            if self.chart.rank == 3:
                # A floor cannot hold all round a cone, nor in the mirror behind the elements.
                contour = contour * (np.abs(folded - directions[inside]).max(axis=1) < 1e-6)
            lower[inside] = np.maximum(lower[inside], bound.lower * contour)
        return Limits(sidelobe, lower, upper)

    def sizes(self) -> tuple[float, float]:
        """About how many directions the solver starts with, and how many `read` looks at."""
        chart, regions = self.chart, [self.main_beam, *(bound.region for bound in self.bounds)]
        lobes = 2 * (chart.extent + 1) * sum(sum(region.lengths) for region in regions)
        checked = chart.size(_CHECK_PER_LOBE[chart.rank - 1]) + _EDGE_PER_LOBE * lobes
        return chart.size(_SOLVER_PER_LOBE[chart.rank - 1]) + 4 * lobes, checked

    def first_directions(self) -> Floats:
        grid = self.chart.grid(_SOLVER_PER_LOBE[self.chart.rank - 1])
        return np.concatenate([grid.directions, self._borders(4)])

    def read(self, pattern: Pattern) -> Reading:
        """On a fine grid, along every edge, and at the refined top of each lobe that matters."""
        grid, directions, limits = self._check
        field = np.sqrt(pattern.power(directions))
        size = len(grid.directions)
        is_top_inside = grid.uphill(field[:size]) == np.arange(size)
        # A narrow first sidelobe can have a higher sample of the main lobe beside it.
        is_top = grid.uphill(np.where(limits.sidelobe, field, -1)[:size]) == np.arange(size)
        tops = np.flatnonzero(is_top_inside | (is_top & limits.sidelobe[:size]))
        near = _closeness(field, limits)
        summits = search_for(pattern).climb(directions[tops[near[tops] > _WORTH_CLIMBING]])
        directions = np.concatenate([directions, summits.directions])
        field = np.concatenate([field, np.sqrt(summits.power)])
        more = self.limits(summits.directions)
        limits = Limits(*(np.r_[old, new] for old, new in zip(limits, more, strict=True)))

        peak, near = int(field.argmax()), _closeness(field, limits)
        critical = np.ones(len(field), dtype=bool)
        critical[:size] = (grid.uphill(near[:size]) == np.arange(size)) & bool(self.bounds)
        critical[tops] = False
        along = np.pad(near[size : len(field) - len(summits.power)], 1)
        critical[size : size + len(along) - 2] = (along[1:-1] > along[:-2]) & (
            along[1:-1] >= along[2:]
        )
        level = field / field[peak]
        return Reading(
            directions[peak],
            float(field[peak]),
            float(level.max(where=limits.sidelobe, initial=0)),
            float(_passing(level, limits).max()),
            directions[critical & (near > _CRITICAL)],
        )

    @cached_property
    def _check(self) -> tuple[Grid, Floats, Limits]:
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
        return grid, directions, self.limits(directions)

    def _borders(self, per_lobe: float) -> Floats:
        """Just outside the main beam and its replicas, and on the edges of the bounds."""
        edge = self._edge(self.main_beam, per_lobe)
        if self.chart.span.rank == 1:
            along = (edge[[0, -1]] @ self._axes.T) + [[-_OUTSIDE], [_OUTSIDE]]
            beside = self._lifted(along)
        else:
            across = np.stack(tangents(*to_theta_phi(edge)))
            trials = normalized(edge + _OUTSIDE * np.concatenate([across, -across]))
            outside = ~self.main_beam.contains(trials.reshape(-1, 3)).reshape(4, -1)
            beside = trials[outside.argmax(axis=0), np.arange(len(edge))][outside.any(axis=0)]
        parts = [beside, *(self._edge(bound.region, per_lobe) for bound in self.bounds)]
        for shift in self._shifts[:_MAX_REPLICA_EDGES]:
            parts.append(self._lifted(beside @ self._axes.T + shift))
        if self.chart.span.rank > 1:
            parts.append(self._horizon_corners)
        borders = np.concatenate(parts)
        if self.chart.rank == 3 and self.chart.span.rank == 2:
            borders = np.concatenate([borders, self.chart.span.mirrored(borders)])
        return self.chart.strongest(borders)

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

    def _lifted(self, local: Floats) -> Floats:
        """From the line's or plane's own direction cosines; the invisible goes to the horizon."""
        second = local[:, 1] if local.shape[1] > 1 else 0.0
        return normalized(from_uv(local[:, 0], second)) @ self.chart.span.axes


def _passing(level: Floats, limits: Limits) -> Floats:
    return np.asarray(np.maximum(level / limits.upper, limits.lower / np.maximum(level, 1e-10)))


def _closeness(field: Floats, limits: Limits) -> Floats:
    """1 at the peak, at the highest sidelobe and on a bound; more beyond a bound."""
    level = field / field.max()
    highest = level.max(where=limits.sidelobe, initial=1e-10)
    rank = np.where(limits.sidelobe, level / highest, level)
    return np.asarray(np.maximum(_passing(level, limits), rank))
