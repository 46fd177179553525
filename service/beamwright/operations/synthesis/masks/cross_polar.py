"""Limits on the cross-polar field, which is a pattern of its own with a mask of its own."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.radiation import Radiation
from beamwright.core.elements.base import Element
from beamwright.core.elements.polarization import Reference
from beamwright.core.engine.cross_polar import CrossElement, CrossPattern
from beamwright.core.engine.pattern import Pattern
from beamwright.core.engine.shaped_pattern import ShapedElementPattern
from beamwright.core.errors import located
from beamwright.core.geometry.layout import Layout
from beamwright.core.metrics.lobes import LobeFinder
from beamwright.core.metrics.regions import cap
from beamwright.core.synthesis.chart import Chart
from beamwright.core.synthesis.masks.mask import Mask
from beamwright.core.synthesis.masks.views import View
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import db_to_field
from beamwright.measure.polarization import reference_of, require_polarized
from beamwright.operations.synthesis.masks.regions import placed_bound, scatter
from beamwright_schemas.synthesis.masks import MaskRequest


@dataclass(frozen=True, eq=False)
class CrossRadiator:
    whole: Radiation
    reference: Reference

    @staticmethod
    def of(built: BuiltAntenna) -> "CrossRadiator":
        """With the polarization that the analysis of `built` takes to be wanted."""
        with located("antenna"):
            peak = LobeFinder(built.pattern, built.commanded).peak
        return CrossRadiator(built.radiation, reference_of(built, built.pattern, peak))

    @property
    def layout(self) -> Layout:
        return self.whole.layout

    @cached_property
    def element(self) -> Element:
        return CrossElement(self.whole.element, self.reference)

    @property
    def plain(self) -> bool:
        return self.whole.plain

    def pattern(self, weights: Complexes) -> Pattern:
        if self.plain:
            return ShapedElementPattern(self.layout, weights, self.element)
        return CrossPattern(self.whole.pattern(weights), self.reference)

    def responses(self, directions: Floats) -> Complexes:
        fields, each = self.whole.responses(directions), np.repeat(directions, self.layout.count, 0)
        cross = self.reference.cross_in_front(fields.reshape(-1, 3), each)
        return cross.reshape(len(directions), -1, 1)


def cross_view(
    request: MaskRequest, built: BuiltAntenna, sent: BuiltAntenna, total: View, number: int
) -> View | None:
    """Beside the view `total`, which has this `number`; None if nothing limits the field."""
    bounds = []
    for place, model in enumerate(request.bounds):
        if model.cross_polar_db is not None:
            require_polarized(built, f"bounds.{place}.cross_polar_db")
            upper = float(db_to_field(model.cross_polar_db))
            bounds.append(replace(placed_bound(place, model, built, sent), upper=upper))
    if not bounds:
        return None
    radiator, centre = CrossRadiator.of(built), total.mask.chart.centre
    chart = Chart(radiator.pattern(built.ideal_weights), centre)
    mask = Mask(chart, cap(centre, 180), np.empty((0, 3)), bounds, np.inf, holds_pointing=False)
    return View(radiator, total.spread, replace(mask, scatter=scatter(request, radiator)), number)
