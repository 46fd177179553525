"""Elements that are all turned the same way, whose pattern is still a product."""

from beamwright.core.elements.base import Element
from beamwright.core.engine.pattern import Pattern
from beamwright.core.engine.shared_element import SharedElementPattern
from beamwright.core.geometry.layout import Layout
from beamwright.core.types import Complexes, Floats


class TurnedElement(Element):
    def __init__(self, element: Element, frame: Floats) -> None:
        self._element, self.frame = element, frame
        self.polarized = element.polarized
        self.front_only = element.front_only and bool(frame[2, 2] > 1 - 1e-15)
        self.extent = element.extent

    def field(self, directions: Floats) -> Complexes:
        field = self._element.field(directions @ self.frame)
        return field @ self.frame.T if self.polarized else field

    def power(self, directions: Floats) -> Floats:
        return self._element.power(directions @ self.frame)


class PanelPattern(SharedElementPattern):
    """`upright` is the same antenna in the elements' frame, where its horizon is the rule's."""

    def __init__(
        self, layout: Layout, weights: Complexes, element: TurnedElement, upright: Pattern
    ) -> None:
        super().__init__(layout, weights, element)
        self._upright, self.facing = upright, element.frame[:, 2]
        if upright.front_only and not self.front_only:
            self.horizons = element.frame[None, :, 2]
            self.tilted_half_space = True

    def mean_power(self) -> float:
        return self._upright.mean_power()

    def finer_mean_power(self, extent: float) -> float:
        return self._upright.finer_mean_power(extent)
