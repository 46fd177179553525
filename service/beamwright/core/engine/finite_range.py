"""The field on a sphere of finite radius about the origin (Mailloux, eq. 1.47).

    E(p) = R Σ wₙ gₙ exp(-j k (dₙ - R)) / dₙ,    dₙ = |R p - rₙ|

Each gₙ is taken in the direction from its element to the point R p, and E tends to the far field
in scale and in phase. Reactive terms are left out. No transform applies, so this is a direct sum
in small blocks.
"""

from collections.abc import Callable
from copy import copy
from typing import NamedTuple

import numpy as np

from beamwright.core.elements.base import Element
from beamwright.core.elements.coverage import Coverage
from beamwright.core.elements.scalar import Cosine, Isotropic
from beamwright.core.elements.table import Table
from beamwright.core.engine.conformal_pattern import has_sharp_horizon
from beamwright.core.engine.pattern import KINKED_ERROR, FactoredPattern, Pattern
from beamwright.core.engine.table_patterns import EmbeddedTables
from beamwright.core.geometry.layout import Layout
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import phasor, squared_magnitude
from beamwright.core.work import blocks, declare_cost

# Directions × elements held at once; this much stays in the processor's cache.
_BLOCK = 1 << 14
# Seconds a term: for its path, and for an element that is scalar, polarized or tabulated.
_PATH_S, _SCALAR_S, _POLARIZED_S, _TABLE_S = 2.5e-8, 6e-8, 2e-7, 6e-7
# In wavelengths: a line or a plane this near to the origin passes through it.
_THROUGH = 1e-9
_REMEDY = "at a finite range every element is summed in every direction; use a smaller array"


class Sources(NamedTuple):
    """What radiates, behind any coupling."""

    layout: Layout
    weights: Complexes
    element: Element
    embedded: EmbeddedTables | None = None


def path_excess(positions: Floats, directions: Floats, radius: float) -> tuple[Floats, Floats]:
    """dₙ - R and dₙ / R, each (M, N), in a form that keeps its digits at any range."""
    lead = directions @ (-2 * positions.T)
    lead += np.einsum("ij,ij->i", positions, positions) / radius
    # A search looks a little beyond the horizon, where the square could be negative.
    ratio = np.sqrt(np.maximum(lead * (1 / radius) + 1, 0.25 / radius**2))
    lead /= ratio + 1
    return lead, ratio


class RangePattern(Pattern):
    """`far` is the far field of the same sources, and `radius` is in wavelengths."""

    def __init__(self, far: Pattern, sources: Sources, radius: float) -> None:
        layout, active = sources.layout, np.flatnonzero(sources.weights)
        self.far, self.radius = far, radius
        self._element, self._embedded, self._active = sources.element, sources.embedded, active
        self._positions, self._weights = layout.positions[active], sources.weights[active]
        self._frames = None if layout.frames is None else layout.frames[active]
        self.span, self.periods, self.facing = far.span, far.periods, far.facing
        self.incoherent_power, self._falloff = far.incoherent_power, 1.0
        # Each element sees a table's edge in another direction.
        self.coverage = far.coverage and Coverage()

        # From near by, an element's detail looks finer, and so does an array off the origin.
        reach, diameter = float(np.linalg.norm(self._positions, axis=1).max()), far.span.diameter
        nearer = radius / (radius - reach)
        self.element_extent = (far.element_extent + 0.5) * nearer - 0.5
        self.element_extent += max(min(2 * reach, diameter * nearer) - diameter, 0)

        normals = np.eye(3)[2:] if self._frames is None else self._frames[:, :, 2]
        heights = (self._positions * normals).sum(axis=1)
        one_sided = bool(heights.min() > -_THROUGH)
        self.front_only = far.front_only and one_sided
        self.tilted_half_space = far.tilted_half_space and one_sided
        if self._element.rule_extent > self._element.extent:
            self.mean_power_error = KINKED_ERROR
        if far.front_only and np.abs(heights).max() < _THROUGH:
            return
        if self._element.front_only or self.coverage:
            self.mean_power_error = KINKED_ERROR
        if self._element.front_only and has_sharp_horizon(self._element):
            circles = np.column_stack([normals + 0 * self._positions, heights / radius])
            circles = np.unique(circles.round(13), axis=0)
            self.horizons, self.horizon_heights = circles[:, :3], circles[:, 3]

    def field(self, directions: Floats) -> Complexes:
        components = 3 if self._element.polarized else 1
        return self._summed(directions, self._block, components)

    def factor_power(self, vectors: Floats) -> Floats:
        """Without the elements' directions, which pull a lobe aside."""
        return squared_magnitude(self._summed(vectors, self._factor_block, 1)[:, 0])

    def work_s(self, count: int) -> float:
        element_s = _POLARIZED_S if self._element.polarized else _SCALAR_S
        if isinstance(self._element, Table):
            element_s = _TABLE_S
        calls_s = 0.0 if self._embedded is None else 2e-4
        return len(self._weights) * (count * (_PATH_S + element_s) + calls_s)

    def mean_power(self) -> float:
        """The radiated power, which does not depend on the range."""
        return self.far.mean_power()

    def sphere_mean_power(self) -> float:
        """The mean of `power` on this sphere. It differs, as the waves cross it aslant."""
        return super().mean_power()

    def finer_mean_power(self, extent: float) -> float:
        finer = copy(self)
        finer.element_extent += extent
        return finer.sphere_mean_power()

    def _summed(
        self, directions: Floats, block: Callable[[Floats, slice], Complexes], components: int
    ) -> Complexes:
        work_s = self.work_s(len(directions))
        if work_s > 0.05:
            declare_cost(work_s=work_s, memory_bytes=3e7 + 64 * len(directions), remedy=_REMEDY)
        total = np.zeros((len(directions), components), dtype=complex)
        # An embedded table serves one element, and so takes many directions at a time.
        size = min(len(self._weights), _BLOCK) if self._embedded is None else 1
        for elements in blocks(len(self._weights), size):
            for part in blocks(len(directions), _BLOCK // size):
                total[part] += block(directions[part], elements)
        return total

    def _factor_block(self, vectors: Floats, elements: slice) -> Complexes:
        excess, ratio = path_excess(self._positions[elements], vectors, self.radius)
        waves = phasor(-excess)
        # Beyond the horizon a sharp element's share would overflow.
        waves *= np.maximum(ratio, 1e-100 ** (1 / self._falloff)) ** -self._falloff
        return np.asarray(waves @ self._weights[elements])[:, None]

    def _block(self, directions: Floats, elements: slice) -> Complexes:
        positions = self._positions[elements]
        excess, ratio = path_excess(positions, directions, self.radius)
        waves = phasor(-excess) * (self._weights[elements] / ratio)
        seen = (directions[:, None] - positions / self.radius) / ratio[..., None]
        if self._embedded is not None:
            return waves * self._embedded.own_field(int(self._active[elements.start]), seen[:, 0])
        frames = None if self._frames is None else self._frames[elements]
        if frames is not None:
            seen = (seen.swapaxes(0, 1) @ frames).swapaxes(0, 1)
        fields = self._element.field(seen.reshape(-1, 3)).reshape(*waves.shape, -1)
        if frames is None or not self._element.polarized:
            return np.asarray((waves[:, None] @ fields)[:, 0])
        turn = frames.swapaxes(1, 2).reshape(-1, 3)
        return np.asarray((fields * waves[..., None]).reshape(len(waves), -1) @ turn)


class _FactoredRange(RangePattern, FactoredPattern):
    """On a line or a plane through the origin, dₙ depends only on the direction cosines along it.
    An element in z = 0 sees cos θ times R / dₙ, so a cosine element still comes out of the sum."""

    def __init__(self, far: Pattern, sources: Sources, radius: float) -> None:
        super().__init__(far, sources, radius)
        self.element = element = sources.element
        self._falloff = 1 + (element.power_exponent / 2 if isinstance(element, Cosine) else 0)

    def field(self, directions: Floats) -> Complexes:
        return self._summed(directions, self._factor_block, 1) * self.element.field(directions)

    def work_s(self, count: int) -> float:
        return count * (len(self._weights) * _PATH_S + 1e-7)

    def grid_work_s(self, count: int) -> float:
        return self.work_s(count)

    def factor_power_grid(self, axes: Floats, a: Floats, b: Floats, *, rough: bool) -> Floats:
        count = len(a) * len(b)
        declare_cost(work_s=self.work_s(count), memory_bytes=3e7 + 90 * count, remedy=_REMEDY)
        vectors = a[:, None, None] * axes[0] + b[:, None] * axes[1]
        return self.factor_power(vectors.reshape(-1, 3)).reshape(len(a), len(b))


def at_radius(far: Pattern, sources: Sources, radius: float) -> RangePattern:
    """Factored where that is exact, so that lines and planes keep their fast search."""
    span, element = far.span, sources.element
    plain = sources.layout.frames is None and sources.embedded is None
    scalar = isinstance(element, Isotropic) or (isinstance(element, Cosine) and span.horizontal)
    if plain and scalar and span.rank in (1, 2):
        off = sources.layout.positions[sources.weights != 0] @ span.axes[span.rank :].T
        if np.abs(off).max() < _THROUGH:
            return _FactoredRange(far, sources, radius)
    return RangePattern(far, sources, radius)
