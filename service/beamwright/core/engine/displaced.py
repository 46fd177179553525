"""Patterns of elements that stand a little off their sites.

A line or a plane keeps its nominal span and periods, so its mirror beam, its cones and its
grating lobes stay what they were. Each direction takes the displacement's phase of its twin on
the beam's side.
"""

from collections.abc import Callable

import numpy as np

from beamwright.core.engine.array_factor import ArrayFactor
from beamwright.core.engine.pattern import FactoredPattern, Pattern
from beamwright.core.engine.quadrature import lobe_cell
from beamwright.core.engine.shared_element import SharedElementPattern
from beamwright.core.engine.transforms import BLOCK
from beamwright.core.geometry.layout import Layout
from beamwright.core.types import Bools, Complexes, Floats
from beamwright.core.units import phasor
from beamwright.core.work import blocks


class Displaced(Pattern):
    """`beam` tells which side of the line or plane counts."""

    def __init__(self, nominal: Pattern, beam: Floats) -> None:
        self.span, self.periods = nominal.span, nominal.periods
        self.front_only, self.element_extent = nominal.front_only, nominal.element_extent
        self._within = self.span.axes[: self.span.rank]
        side = beam - (self._within @ beam) @ self._within
        height = np.linalg.norm(side)
        self._side = side / height if height > 1e-6 else self.span.axes[2]

    def on_flank(self, directions: Floats, whole: Pattern | None = None) -> Bools:
        """Whether a maximum is only the kink where the twins meet, on the flank of a lobe.

        The maximum is this pattern's, or that of a `whole` of which it is a factor.
        """
        whole = whole or self
        inside = directions @ self._within.T @ self._within
        inward = self.twins(inside * (1 - lobe_cell(whole.span.diameter) / 4))
        at_horizon = np.linalg.norm(directions - inside, axis=1) < 0.01
        return np.asarray(at_horizon & (whole.power(inward) > whole.power(directions)))

    def twins(self, vectors: Floats) -> Floats:
        """The directions whose phases the displacements take."""
        if self.span.rank == 3:
            return vectors
        inside = vectors @ self._within.T
        height = np.sqrt(np.maximum(1 - (inside**2).sum(axis=1, keepdims=True), 0))
        return np.asarray(inside @ self._within + height * self._side)


class DisplacedFactor(Displaced, FactoredPattern):
    """For a shared element."""

    def __init__(self, nominal: SharedElementPattern, displacement: Floats, beam: Floats) -> None:
        super().__init__(nominal, beam)
        self.element = nominal.element
        moved = Layout(nominal.factor.layout.positions + displacement)
        self._factor = ArrayFactor(moved, nominal.factor.weights)

    def field(self, directions: Floats) -> Complexes:
        return self._factor.field(self.twins(directions))[:, None] * self.element.field(directions)

    def work_s(self, count: int) -> float:
        return self._factor.work_s(count) + 1e-7 * count

    def factor_power(self, vectors: Floats) -> Floats:
        return self._factor.power(self.twins(vectors))

    def factor_power_grid(self, axes: Floats, a: Floats, b: Floats, *, rough: bool) -> Floats:
        vectors = a[:, None, None] * axes[0] + b[:, None] * axes[1]
        return self.factor_power(vectors.reshape(-1, 3)).reshape(len(a), len(b))


class DisplacedSum(Displaced):
    """For any elements, whose `responses` to directions have the shape (M, N, components)."""

    def __init__(
        self,
        nominal: Pattern,
        responses: Callable[[Floats], Complexes],
        weights: Complexes,
        displacement: Floats,
        beam: Floats,
    ) -> None:
        super().__init__(nominal, beam)
        self._responses, self._weights, self._displacement = responses, weights, displacement

    def field(self, directions: Floats) -> Complexes:
        fields = []
        for part in blocks(max(len(directions), 1), BLOCK // len(self._weights)):
            moved = self._weights * phasor(self.twins(directions[part]) @ self._displacement.T)
            fields.append((moved[:, None] @ self._responses(directions[part]))[:, 0])
        return np.concatenate(fields)

    def work_s(self, count: int) -> float:
        return 2e-7 * count * len(self._weights)
