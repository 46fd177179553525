"""The two-way pattern: the product of a transmit and a receive pattern (Brock, eqs 8.1, 8.2)."""

import itertools
from dataclasses import replace

import numpy as np
from scipy import fft

from beamwright.core.elements.base import Element
from beamwright.core.elements.scalar import Cosine, Isotropic, ScalarElement
from beamwright.core.engine.pair_sums import grid_mean_power
from beamwright.core.engine.pattern import KINKED_ERROR, FactoredPattern, Pattern
from beamwright.core.engine.quadrature import sphere_point_count
from beamwright.core.engine.shared_element import SharedElementPattern
from beamwright.core.geometry.span import Span, span_along
from beamwright.core.types import Complexes, Floats
from beamwright.core.work import declare_cost

_CORNERS = np.array(list(itertools.product((-0.5, 0.5), repeat=3)))


class ProductPattern(Pattern):
    """Only its power has a meaning: polarization is taken as matched, and the phase is dropped."""

    def __init__(self, first: Pattern, second: Pattern) -> None:
        self._parts = first, second
        self.span = _summed_span(first.span, second.span)
        self.periods = _shared_periods(first, second, self.span.rank)
        self.front_only = first.front_only or second.front_only
        self.horizons = np.concatenate([first.horizons, second.horizons])
        leader = first if first.tilted_half_space or second.facing is None else second
        self.facing = leader.facing
        self.tilted_half_space = leader.tilted_half_space and not self.front_only
        self.element_extent = first.element_extent + second.element_extent
        self.coverage = first.coverage or second.coverage
        self.power_bound = first.power_bound * second.power_bound
        if len(self.horizons) or self.coverage:
            self.mean_power_error = KINKED_ERROR

    def field(self, directions: Floats) -> Complexes:
        return np.sqrt(self.power(directions)).astype(complex)[:, None]

    def work_s(self, count: int) -> float:
        return sum(part.work_s(count) for part in self._parts)

    def integral_s(self) -> float:
        """Estimated time for `mean_power`. A rule's directions lie too far apart for shortcuts."""
        diameter = self.span.diameter + self.element_extent
        return 3 * self.work_s(sphere_point_count(diameter, front_only=self.front_only))

    def power(self, directions: Floats) -> Floats:
        first, second = self._parts
        return first.power(directions) * second.power(directions)

    def power_uv(self, u: Floats, v: Floats) -> Floats:
        first, second = self._parts
        return first.power_uv(u, v) * second.power_uv(u, v)


class _FactoredProduct(ProductPattern, FactoredPattern):
    _parts: tuple[FactoredPattern, FactoredPattern]

    def __init__(self, first: FactoredPattern, second: FactoredPattern) -> None:
        super().__init__(first, second)
        self.element = _element_product(first.element, second.element)
        if any(part.element.rule_extent > part.element.extent for part in self._parts):
            self.mean_power_error = KINKED_ERROR

    def factor_power(self, vectors: Floats) -> Floats:
        first, second = self._parts
        return first.factor_power(vectors) * second.factor_power(vectors)

    def factor_power_grid(self, axes: Floats, a: Floats, b: Floats, *, rough: bool) -> Floats:
        first, second = (part.factor_power_grid(axes, a, b, rough=rough) for part in self._parts)
        return first * second

    def grid_work_s(self, count: int) -> float:
        return sum(part.grid_work_s(count) for part in self._parts)

    def mean_power(self) -> float:
        """On one grid, the product is the pattern of the two sets of weights convolved."""
        grids = self._common_grids()
        if grids is None:
            return super().mean_power()
        pitch, first, second = grids
        cells = float(np.prod(np.add(first.shape, second.shape)))
        declare_cost(work_s=3e-7 * cells, memory_bytes=200 * cells, remedy="use fewer elements")
        shape = np.add(first.shape, second.shape) - 1
        size = [fft.next_fast_len(int(length)) for length in shape]
        weights = fft.ifft2(fft.fft2(first, size) * fft.fft2(second, size))[: shape[0], : shape[1]]
        assert isinstance(self.element, ScalarElement)
        return grid_mean_power(weights, pitch, self.element)

    def integral_s(self) -> float:
        if (grids := self._common_grids()) is not None:
            return 3e-7 * float(np.prod(np.add(grids[1].shape, grids[2].shape)))
        if self.span.rank == 1:
            return self.work_s(int(10 * self.span.diameter))
        return super().integral_s()

    def _common_grids(self) -> tuple[tuple[float, float], Complexes, Complexes] | None:
        """The pitch and both weights, if the lattices are alike and the element has a kernel."""
        grids, steps = [], []
        for part in self._parts:
            if not isinstance(part, SharedElementPattern) or part.factor.layout.lattice is None:
                return None
            grids.append(part.factor.layout.lattice.spread(part.factor.weights))
            steps.append(part.factor.layout.lattice.steps)
        alike = np.allclose(steps[0], steps[1], rtol=1e-12, atol=0) and not steps[0][:, 2].any()
        if not alike or not isinstance(self.element, ScalarElement):
            return None
        along, across = np.linalg.norm(steps[0], axis=1).tolist()
        return (along, across), grids[0], grids[1]

    def factor_period(self, axis: Floats) -> float | None:
        first, second = (part.factor_period(axis) for part in self._parts)
        return first or second


class _ElementProduct(Element):
    def __init__(self, first: Element, second: Element) -> None:
        self._first, self._second = first, second
        self.front_only = first.front_only or second.front_only
        self.extent = first.extent + second.extent

    def field(self, directions: Floats) -> Complexes:
        return np.sqrt(self.power(directions)).astype(complex)[:, None]

    def power(self, directions: Floats) -> Floats:
        return self._first.power(directions) * self._second.power(directions)


def product_of(first: Pattern, second: Pattern) -> ProductPattern:
    """Factored if both are, so that lines and planes keep their fast search."""
    if isinstance(first, FactoredPattern) and isinstance(second, FactoredPattern):
        return _FactoredProduct(first, second)
    return ProductPattern(first, second)


def _element_product(first: Element, second: Element) -> Element:
    if isinstance(first, Isotropic) or isinstance(second, Isotropic):
        return second if isinstance(first, Isotropic) else first
    if isinstance(first, Cosine) and isinstance(second, Cosine):
        return Cosine(first.power_exponent + second.power_exponent)
    return _ElementProduct(first, second)


def _summed_span(first: Span, second: Span) -> Span:
    """The product is the pattern of the two apertures convolved."""
    one, other = (_CORNERS * span.extents @ span.axes for span in (first, second))
    wider = second if second.rank > first.rank else first
    axes = np.eye(3) if wider.horizontal else wider.axes
    span = span_along((one[:, None] + other).reshape(-1, 3), axes)
    return replace(span, diameter=min(span.diameter, first.diameter + second.diameter))


def _shared_periods(first: Pattern, second: Pattern, rank: int) -> Floats:
    """The lattice that holds both apertures, if it is one of the two or their crossing."""
    if all(len(part.periods) == part.span.rank for part in (first, second)):
        for fine, coarse in itertools.permutations((first.periods, second.periods)):
            multiples = np.rint(coarse @ np.linalg.pinv(fine))
            if np.allclose(multiples @ fine, coarse, rtol=0, atol=1e-9):
                return fine
        if first.span.rank == second.span.rank == 1 and rank == 2:
            return np.concatenate([first.periods, second.periods])
    return np.empty((0, 3))
