"""Embedded patterns, and the integral of any pattern that ends where its table does."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from beamwright.core.elements.coverage import Coverage
from beamwright.core.elements.sphere_grid import SphereGrid
from beamwright.core.elements.sphere_spline import SphereSpline
from beamwright.core.elements.table import TableSet, cartesian, declare_splines
from beamwright.core.engine.pattern import Pattern
from beamwright.core.engine.quadrature import Rule, angle_rule, azimuth_count
from beamwright.core.geometry.directions import from_theta_phi
from beamwright.core.geometry.layout import Layout
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import phasor
from beamwright.core.work import blocks, checkpoint, declare_cost

_BLOCK = 1 << 15
# A spline has finer detail than the curvature of its samples shows.
_SPLINE_DETAIL_WAVELENGTHS = 4
# Rings in each hemisphere. They integrate a power pattern as sharp as cos^23 θ exactly.
_ELEMENT_RINGS = 12
_REMEDY = "use fewer elements, a smaller aperture or fewer directions"


def covered_rule(pattern: Pattern, grid: SphereGrid, work_s: Callable[[int], float]) -> Rule:
    """Over the sphere, by rules that end where the table does."""
    diameter = pattern.span.diameter + pattern.element_extent + _SPLINE_DETAIL_WAVELENGTHS
    first_rad, last_rad = np.radians(grid.theta_deg[[0, -1]])
    # About the size of the two rules, which at the largest apertures are too long to build first.
    around = 20 * diameter if grid.phi_holes.any() else azimuth_count(diameter)
    count = int((np.pi * diameter * (last_rad - first_rad) + 32) * around)
    declare_cost(work_s=work_s(count) + 3e-7 * count, memory_bytes=7e7, remedy=_REMEDY)
    theta, theta_weights = angle_rule(first_rad, last_rad, diameter)
    phi, phi_weights = _phi_rule(grid, diameter)
    shares = theta_weights * np.sin(theta) / (4 * np.pi)
    for part in blocks(len(theta), (1 << 18) // len(phi)):
        directions = from_theta_phi(np.degrees(theta[part, None]), np.degrees(phi)).reshape(-1, 3)
        yield directions, np.outer(shares[part], phi_weights).ravel()


def _phi_rule(grid: SphereGrid, diameter: float) -> tuple[Floats, Floats]:
    """Equal steps round a whole turn, or else a Gauss rule for each covered sector."""
    coverage = grid.coverage
    if not len(coverage.sectors_deg):
        count = azimuth_count(diameter)
        return np.arange(count) * (2 * np.pi / count), np.full(count, 2 * np.pi / count)
    rules = [angle_rule(start, stop, diameter) for start, stop in np.radians(coverage.sectors_deg)]
    phi, weights = map(np.concatenate, zip(*rules, strict=True))
    return phi, weights


class EmbeddedTables:
    """One table per element, each with its phase referred to that element."""

    def __init__(self, grids: Sequence[SphereGrid], positions: Floats) -> None:
        declare_splines(grids)
        members: dict[tuple[bytes, bytes], list[int]] = {}
        for number, grid in enumerate(grids):
            axes = grid.theta_deg.tobytes(), grid.phi_deg.tobytes()
            members.setdefault(axes, []).append(number)
        self.members = list(members.values())
        self.sets = [TableSet([grids[n] for n in numbers]) for numbers in self.members]
        self.sources = [
            positions[numbers] + tables.centres
            for numbers, tables in zip(self.members, self.sets, strict=True)
        ]
        self.count = len(grids)
        self.components = 3 if grids[0].values.shape[-1] == 2 else 1
        centres = np.concatenate([tables.centres for tables in self.sets])
        scatter = float(np.linalg.norm(np.ptp(centres, axis=0)))
        self.extent = max(tables.extent for tables in self.sets) + scatter

    def moved(self, displacement: Floats) -> "EmbeddedTables":
        """The same tables, each carried along by its element's displacement (N, 3)."""
        tables = copy(self)
        tables.sources = [
            sources + displacement[numbers]
            for numbers, sources in zip(self.members, self.sources, strict=True)
        ]
        return tables

    def responses(self, directions: Floats) -> Complexes:
        """Shape (M, N, components)."""
        fields = np.empty((len(directions), self.count, self.components), dtype=complex)
        for numbers, tables, sources in zip(self.members, self.sets, self.sources, strict=True):
            values = tables.values(directions) * phasor(directions @ sources.T)[..., None]
            fields[:, numbers] = cartesian(values, directions)
        return fields

    def own_field(self, number: int, directions: Floats) -> Complexes:
        """Shape (M, components): one table, with its phase referred to its element."""
        values, centre = self._alone[number]
        return cartesian(
            values(directions)[:, 0] * phasor(directions @ centre)[:, None], directions
        )

    @cached_property
    def _alone(self) -> dict[int, tuple[SphereSpline, Floats]]:
        alone = {}
        for numbers, tables in zip(self.members, self.sets, strict=True):
            for place, number in enumerate(numbers):
                checkpoint()
                grid = replace(tables.grid, values=tables.grid.values[:, :, place : place + 1])
                alone[number] = SphereSpline(grid), tables.centres[place]
        return alone

    def mean_powers(self) -> Floats:
        """Of each table alone, with a Gauss rule on either side of the ground plane."""
        nodes, shares = np.polynomial.legendre.leggauss(_ELEMENT_RINGS)
        theta_deg = np.degrees(np.arccos(np.concatenate([nodes + 1, nodes - 1]) / 2))
        phi_deg = np.linspace(0, 360, 3 * _ELEMENT_RINGS, endpoint=False)
        total = np.zeros(self.count)
        for ring_deg, share in zip(theta_deg, np.tile(shares, 2) / 4, strict=True):
            checkpoint()
            fields = self.responses(from_theta_phi(ring_deg, phi_deg))
            total += share * np.square(np.abs(fields)).sum(axis=2).mean(axis=0)
        return total

    def field(self, directions: Floats, weights: Complexes) -> Complexes:
        total = sum(
            (phasor(directions @ sources.T) * weights[numbers])[:, None] @ tables.values(directions)
            for numbers, tables, sources in zip(self.members, self.sets, self.sources, strict=True)
        )
        return cartesian(np.asarray(total)[:, 0], directions)


class EmbeddedPattern(Pattern):
    def __init__(self, layout: Layout, weights: Complexes, tables: EmbeddedTables) -> None:
        self._weights, self._tables = weights, tables
        self.span = layout.active_span(weights != 0)
        self.periods = layout.active_periods(weights != 0)
        self.front_only = all(each.grid.front_only for each in tables.sets)
        self.element_extent = tables.extent
        self.coverage = tables.sets[0].grid.coverage if len(tables.sets) == 1 else Coverage()

    def field(self, directions: Floats) -> Complexes:
        work_s = self.work_s(len(directions))
        if work_s > 0.05:
            declare_cost(work_s=work_s, memory_bytes=64 * len(directions), remedy=_REMEDY)
        field = np.empty((len(directions), self._tables.components), dtype=complex)
        for part in blocks(len(directions), max(_BLOCK // self._tables.count, 64)):
            field[part] = self._tables.field(directions[part], self._weights)
        return field

    def work_s(self, count: int) -> float:
        return count * (1.5e-7 * self._tables.count + 4e-7 * len(self._tables.sets))

    def sphere_rule(self, work_s: Callable[[int], float]) -> Rule:
        first, *others = self._tables.sets
        if first.grid.has_edges and not others:
            return covered_rule(self, first.grid, work_s)
        return super().sphere_rule(work_s)
