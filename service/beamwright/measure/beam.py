"""What the design rules measure on a pattern, each figure only when asked for."""

from functools import cached_property

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.directions import lobe_of
from beamwright.core.design_rules.random_errors import FOCUSED, beam_count, coherence
from beamwright.core.elements.scalar import ScalarElement
from beamwright.core.engine.pattern import Pattern
from beamwright.core.engine.quadrature import sphere_point_count
from beamwright.core.errors import located
from beamwright.core.metrics.directivity import directivity_dbi, resolved_mean_power
from beamwright.core.metrics.lobes import LobeFinder, Peak
from beamwright.core.metrics.widths import Widths, measure_widths
from beamwright.core.types import Complexes, Floats
from beamwright.core.work import declare_cost
from beamwright.measure.beam_lobes import BeamLobes, beam_lobes
from beamwright.measure.pattern_notices import pattern_notices
from beamwright_schemas.base import Notice
from beamwright_schemas.directions import Lobe


class Beam:
    """The antenna's realized pattern, or another pattern under the same command."""

    def __init__(self, built: BuiltAntenna, pattern: Pattern | None = None) -> None:
        self.built = built
        self.pattern = pattern or built.pattern
        self._finder = LobeFinder(self.pattern, built.commanded)

    @cached_property
    def peak(self) -> Peak:
        with located(self.built.location):
            return self._finder.peak

    @cached_property
    def lobes(self) -> BeamLobes:
        """Of the antenna's realized pattern."""
        with located(self.built.location):
            return beam_lobes(self.built)

    @property
    def replicas(self) -> list[Peak]:
        return self.lobes.grating_lobes

    @property
    def sidelobe(self) -> Lobe | None:
        return lobe_of(self.lobes.sidelobe, self.peak) if self.lobes.sidelobe else None

    @cached_property
    def contributions(self) -> Complexes:
        """Each element's field at the peak, (N, components)."""
        return self.built.contributions(self.peak.direction)

    @cached_property
    def is_focused(self) -> bool:
        """A pencil beam, as the textbook assumes, and not a difference or a shaped one."""
        return coherence(self.contributions) > FOCUSED

    @cached_property
    def effective_count(self) -> float:
        return beam_count(self.contributions)

    def covers(self, direction: Floats) -> bool:
        """Whether `direction` is within half power of the peak, or of its replica nearest by."""
        power = self.pattern.power(direction[None])[0]
        if power >= self.peak.power / 2:
            return True
        with located(self.built.location):
            lobes = [self.peak, *self._finder.grating_lobes([self.peak])]
        return bool(power >= max(lobes, key=lambda lobe: lobe.direction @ direction).power / 2)

    @property
    def sidelobe_db(self) -> float | None:
        return None if self.sidelobe is None else self.sidelobe.level_db

    @cached_property
    def widths(self) -> Widths:
        built, peak = self.built, self.peak
        with located(built.location):
            return measure_widths(self.pattern, peak, built.commanded, built.commanded_phi_deg)

    @cached_property
    def mean_power(self) -> float:
        with located(self.built.location):
            return resolved_mean_power(self.pattern)

    @property
    def directivity_dbi(self) -> float:
        return directivity_dbi(self.peak.power, self.mean_power)

    @property
    def notices(self) -> list[Notice]:
        """About the pattern; those about the antenna's parts are `built.warnings`."""
        return pattern_notices(self.built, self.peak, self.replicas, self.mean_power)


def declare_searches(built: BuiltAntenna, count: int, bytes_per_element: float = 400) -> None:
    """Of about `count` lobe searches on patterns like the antenna's.

    Each search declares itself too, but many cheap ones must not pass for a short request.
    """
    extents = np.sort(built.radiation.layout.span.extents)[1:]
    cells = max(float(np.prod(2 * extents + 1)), built.layout.count)
    declare_cost(
        work_s=count * (0.01 + 2e-6 * cells),
        memory_bytes=bytes_per_element * built.layout.count,
        remedy="use fewer elements or a smaller aperture",
        location=built.location,
    )


def mean_power_s(built: BuiltAntenna) -> float:
    """Estimated time for the mean power of one pattern of the antenna."""
    pattern, radiation = built.pattern, built.radiation
    diameter = pattern.span.diameter + pattern.element_extent
    parallel = radiation.layout.frames is None and radiation.embedded is None
    if parallel and pattern.span.rank == 1:
        points = int(10 * diameter)
    else:
        points = sphere_point_count(diameter, front_only=pattern.front_only)
    if radiation.layout.frames is not None:
        # The rules that follow the horizons of turned elements take more points.
        points *= 3
    if not (parallel and isinstance(radiation.element, ScalarElement)):
        return 5e-3 + pattern.work_s(points)
    count = built.layout.count
    by_pairs_s = 2e-8 * count**2 if built.layout.lattice is None else 1e-6 * count
    return min(pattern.work_s(points), by_pairs_s)
