"""The cross-polar field as a pattern of its own."""

from beamwright.core.elements.base import Element
from beamwright.core.elements.polarization import Reference
from beamwright.core.engine.pattern import Pattern
from beamwright.core.types import Complexes, Floats


class CrossElement(Element):
    def __init__(self, element: Element, reference: Reference) -> None:
        self._element, self._reference = element, reference
        self.front_only = element.front_only or reference.faces_up
        self.extent = element.extent + 1
        self.coverage = element.coverage

    def field(self, directions: Floats) -> Complexes:
        return self._reference.cross_in_front(self._element.field(directions), directions)


class CrossPattern(Pattern):
    def __init__(self, pattern: Pattern, reference: Reference) -> None:
        self._pattern, self._reference = pattern, reference
        self.span, self.periods, self.horizons = pattern.span, pattern.periods, pattern.horizons
        self.horizon_heights = pattern.horizon_heights
        self.front_only = pattern.front_only or reference.faces_up
        self.element_extent, self.coverage = pattern.element_extent, pattern.coverage

    def field(self, directions: Floats) -> Complexes:
        return self._reference.cross_in_front(self._pattern.field(directions), directions)

    def work_s(self, count: int) -> float:
        return self._pattern.work_s(count) + 3e-7 * count
