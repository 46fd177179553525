"""The pattern of identical elements that face different ways.

The field is Σ wₙ Rₙ f(Rₙᵀ r̂) exp(+j k rₙ·r̂): the frame Rₙ turns both the direction and the
field vector (Mailloux, sec. 4.1).
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from beamwright.core.elements.base import Element
from beamwright.core.elements.scalar import ScalarElement
from beamwright.core.elements.table import Table
from beamwright.core.engine.array_factor import ArrayFactor
from beamwright.core.engine.horizon_quadrature import (
    askew_rule,
    horizon_poles,
    split_rule,
)
from beamwright.core.engine.orientations import Groups
from beamwright.core.engine.pattern import Pattern
from beamwright.core.engine.quadrature import Rule
from beamwright.core.geometry.directions import HORIZON_SLACK, from_theta_phi, normalized
from beamwright.core.geometry.layout import Layout, layout_of
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.units import phasor
from beamwright.core.work import blocks, declare_cost

# Directions × groups held at once; this much stays in the processor's cache.
_BLOCK = 1 << 14
# From this many members a group, on average, each group gets a transform of its own.
_LARGE_GROUP = 100
_REMEDY = "use fewer elements, a smaller aperture or fewer directions"
# The aperture to size a rule for where a table's field breaks off along any line.
_TABLE_EDGE_DIAMETER = 100.0
# Levels of `_grazing_power`: as cos θ the field has a cusp but no jump; as cos²θ, a mere kink.
_CONTINUOUS, _SMOOTH = 2e-4, 2e-8
# Normals whose mean has a smaller square than this face all round.
_NO_FACING = 0.01


def _grazing_power(element: Element) -> float:
    """Just above the element's horizon, against 10° above it."""
    theta_deg = np.array([[89.999], [80.0]])
    power = element.power(from_theta_phi(theta_deg, np.arange(0, 360, 45)).reshape(-1, 3))
    return float(power[:8].max() / (power[8:].max() + 1e-300))


def has_sharp_horizon(element: Element) -> bool:
    return _grazing_power(element) > _SMOOTH


def _are_parallel(frames: Floats) -> bool:
    return all(np.ptp(frames[:, axis, 2]) < 1e-9 for axis in range(3))


def _horizon_share(local: Floats) -> Floats:
    """Half on the horizon itself, or opposite elements would both count there and make a spike."""
    return np.where(np.abs(local[..., 2]) <= HORIZON_SLACK, 0.5, 1.0)


def turned_fields(element: Element, frames: Floats, directions: Floats) -> Complexes:
    """Shape (M, frames, components), in the array's axes and without the path's phase."""
    local = np.einsum("mi,gij->mgj", directions, frames, optimize=True)
    field = element.field(local.reshape(-1, 3)).reshape(len(directions), len(frames), -1)
    if element.front_only and not _are_parallel(frames):
        field = field * _horizon_share(local)[..., None]
    if element.polarized:
        return np.asarray(np.einsum("gij,mgj->mgi", frames, field))
    return field


class ConformalPattern(Pattern):
    def __init__(
        self, layout: Layout, weights: Complexes, element: Element, groups: Groups
    ) -> None:
        active = weights != 0
        used = np.bincount(groups.group[active], minlength=len(groups.frames)) > 0
        self._group = (np.cumsum(used) - 1)[groups.group[active]]
        self._element, self._groups = element, groups
        self._frames, self._anchors = groups.frames[used], groups.anchors[used]
        self._positions, self._weights = layout.positions[active], weights[active]
        self._offset = groups.offset[active]
        # Directions times this are the local directions, group after group.
        self._turn = self._frames.transpose(1, 0, 2).reshape(3, -1)
        normals = self._frames[:, :, 2]
        parallel = _are_parallel(self._frames)
        self._faces_up = bool(parallel and normals[0, 2] > 1 - 1e-15)
        self.span = layout.active_span(active)
        self.periods = layout.active_periods(active) if parallel else np.empty((0, 3))
        self.front_only = element.front_only and self._faces_up
        if parallel:
            self.facing = normals[0]
            self.tilted_half_space = element.front_only and not self._faces_up
        elif self.span.smoothed.rank == 1:
            mean, axis = normals.mean(axis=0), self.span.smoothed.axes[0]
            across = mean - (mean @ axis) * axis
            self.facing = normalized(across) if across @ across > _NO_FACING else None
        self.element_extent = element.extent
        edge = _grazing_power(element) if element.front_only and not self._faces_up else 0.0
        self._jumps, self._shares_horizons = edge >= _CONTINUOUS, not parallel
        if edge > _SMOOTH:
            self.horizons = horizon_poles(normals)
        if isinstance(element, Table):
            self.element_extent += 2 * float(np.linalg.norm(element.centre))

    def field(self, directions: Floats) -> Complexes:
        work_s = self.work_s(len(directions))
        if work_s > 0.05:
            declare_cost(work_s=work_s, memory_bytes=3e7 + 64 * len(directions), remedy=_REMEDY)
        field = np.empty((len(directions), 3 if self._element.polarized else 1), dtype=complex)
        count = len(self._frames)
        for outer in blocks(len(directions), (1 << 19) // count if self._factors else 1 << 30):
            chunk, out = directions[outer], field[outer]
            factors = np.array([factor.field(chunk) for factor in self._factors]).T
            for part in blocks(len(chunk), max(_BLOCK // count, 4)):
                out[part] = self._sum(chunk[part], factors[part] if self._factors else None)
        return field

    def work_s(self, count: int) -> float:
        element_s = 1.5e-7 if self._element.polarized else 4e-8
        if isinstance(self._element, Table):
            element_s = 5e-7
        if self._factors:
            factor_s = sum(factor.work_s(count) for factor in self._factors)
        elif self._groups.congruent:
            factor_s = count * len(self._groups.offsets) * (2e-8 + 5e-10 * len(self._frames))
        else:
            factor_s = count * 3e-8 * len(self._weights)
        return factor_s + count * element_s * len(self._frames)

    def sphere_rule(self, work_s: Callable[[int], float]) -> Rule:
        element, diameter = self._element, self.span.diameter + self.element_extent
        if isinstance(element, Table) and element.grid.has_edges:
            return askew_rule(work_s, max(diameter, _TABLE_EDGE_DIAMETER))
        if element.creased:
            return askew_rule(work_s, diameter)
        if self._faces_up or not element.front_only:
            return super().sphere_rule(work_s)
        if not self._jumps:
            return askew_rule(work_s, diameter)
        return split_rule(work_s, diameter, self._frames[:, :, 2])

    @cached_property
    def _factors(self) -> list[ArrayFactor]:
        count = len(self._frames)
        if len(self._weights) < _LARGE_GROUP * count or self._is_columns:
            return []
        members = (self._group == group for group in range(count))
        return [ArrayFactor(layout_of(self._positions[m]), self._weights[m]) for m in members]

    @cached_property
    def _is_columns(self) -> bool:
        return self._groups.congruent and not self._groups.offsets[:, :2].any()

    @cached_property
    def _weight_matrix(self) -> Complexes:
        matrix = np.zeros((len(self._groups.offsets), len(self._frames)), dtype=complex)
        np.add.at(matrix, (self._offset, self._group), self._weights)
        return matrix

    @cached_property
    def _by_group(self) -> tuple[Floats, Complexes, Ints]:
        order = np.argsort(self._group, kind="stable")
        starts = np.flatnonzero(np.diff(self._group[order], prepend=-1))
        return self._positions[order].T, self._weights[order], starts

    def _group_factors(self, directions: Floats) -> Complexes:
        """Shape (M, G): each group's array factor."""
        if not self._groups.congruent:
            positions, weights, starts = self._by_group
            terms = phasor(directions @ positions) * weights
            return np.asarray(np.add.reduceat(terms, starts, axis=1))
        offsets, factors = self._groups.offsets, phasor(directions @ self._anchors.T)
        if len(offsets) == 1:
            factors *= self._weight_matrix
        elif self._is_columns:
            # Grids run along circles of one theta, on which a column's factor does not change.
            changes = np.ones(len(directions), dtype=bool)
            changes[1:] = directions[1:, 2] != directions[:-1, 2]
            columns = phasor(directions[changes] @ offsets.T) @ self._weight_matrix
            factors *= columns[np.cumsum(changes) - 1]
        else:
            factors *= phasor(directions @ offsets.T) @ self._weight_matrix
        return factors

    def _sum(self, directions: Floats, factors: Complexes | None) -> Complexes:
        element = self._element
        if factors is None:
            factors = self._group_factors(directions)
        local = (directions @ self._turn).reshape(-1, 3)
        if self._jumps and self._shares_horizons:
            factors = factors * _horizon_share(local).reshape(factors.shape)
        if isinstance(element, ScalarElement):
            gain = np.sqrt(element.power(local)).reshape(factors.shape)
            return np.asarray(np.einsum("mg,mg->m", factors, gain)[:, None])
        if element.front_only:
            lit = np.flatnonzero(local[:, 2] >= -HORIZON_SLACK)
            fields = np.zeros((len(local), 3 if element.polarized else 1), dtype=complex)
            fields[lit] = element.field(local.take(lit, axis=0)) * factors.take(lit)[:, None]
        else:
            fields = element.field(local) * factors.reshape(-1, 1)
        fields = fields.reshape(len(directions), -1)
        total = fields @ self._turn.T if element.polarized else fields.sum(axis=1, keepdims=True)
        return np.asarray(total)
