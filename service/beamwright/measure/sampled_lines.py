"""Rough patterns of a line whose element has a shape of its own, at many scans.

Such an element need not be strongest above the line, so the batched search cannot take it. But the
array factor is the same all round each cone about the line, so the highest power on a cone is the
factor times the element's highest there. Samples of that product show every lobe within
`SHORTFALL` of its top, and so which few scans need the exhaustive search.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.illumination import FollowingFeed
from beamwright.core.elements.scalar import Isotropic, ScalarElement
from beamwright.core.engine.pattern import FactoredPattern
from beamwright.core.metrics.batch.lattices import FlatLattice, flat_lattice, is_unbroken
from beamwright.core.metrics.line_search import LineSearch
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import phasor, squared_magnitude
from beamwright.core.work import blocks

SHORTFALL = 1.04
# Across an ordinary sidelobe. One of half that width then has a sample within 2 % of its top.
_SAMPLES, _LEAST_CONES = 32, 721
# Elements times cones, over all the antennas that are sampled together: 32 MB.
_MOST_RESPONSES = 4e6
_POINTS = 1 << 17


class SampledLine:
    def __init__(self, pattern: FactoredPattern, x: Floats, flat: FlatLattice, cones: int) -> None:
        self._pattern, self._x, self._gamma = pattern, x, np.linspace(0, np.pi, cones)
        self.flat = flat
        """Of isotropic elements, for the peak of the array factor."""
        self.work_s = 1e-4 + 2e-8 * cones + 5e-10 * cones * len(x)

    def powers(self, weights: Complexes) -> Iterator[Floats]:
        """For a few items at a time: shape (items, cones), to a scale of its own."""
        for part in blocks(len(weights), _POINTS // len(self._gamma)):
            scaled = (weights[part] / len(self._x)).astype(np.complex64)
            yield squared_magnitude(scaled @ self._responses)

    @cached_property
    def _responses(self) -> Complexes:
        gain = LineSearch(self._pattern).element_envelope(self._gamma)
        responses = phasor(self._x[:, None] * np.cos(self._gamma)) * np.sqrt(gain / gain.max())
        return np.asarray(responses, dtype=np.complex64)


def sampled_lines_of(antennas: Sequence[BuiltAntenna]) -> list[SampledLine]:
    """One for each antenna, on the same cones; none unless all are such lines along one axis."""
    length = max(each.pattern.span.diameter + each.pattern.element_extent for each in antennas)
    cones = max(math.ceil(math.pi * _SAMPLES * length), _LEAST_CONES)
    if cones * sum(each.layout.count for each in antennas) > _MOST_RESPONSES:
        return []
    axis, lines = antennas[0].pattern.span.axes[0], []
    for built in antennas:
        pattern, radiation = built.pattern, built.radiation
        if (
            not (radiation.plain and isinstance(pattern, FactoredPattern))
            or isinstance(built.feed, FollowingFeed)
            or isinstance(radiation.element, ScalarElement)
            or not is_unbroken(radiation.element)
            or not np.allclose(pattern.span.axes[0], axis)
        ):
            return []
        layout = radiation.layout
        flat = flat_lattice(layout, Isotropic(), layout.active_periods(built.weights != 0))
        if flat is None or not flat.line:
            return []
        lines.append(SampledLine(pattern, layout.positions @ axis, flat, cones))
    return lines
