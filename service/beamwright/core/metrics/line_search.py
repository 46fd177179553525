"""Lobes of a line array. Each is a cone about the axis and counts once, at its highest point.

The factor depends on the angle from the axis alone. Times the element's highest gain on each cone,
it is a curve, which is sampled evenly from end to end, and more finely about the beam. Each
maximum is a seed. A climb moves along the curve, and also round the cone if the element varies
there. Even steps in angle are finest in direction cosines at the two ends, so the slivers at
endfire need no seeds of their own, and every other lobe spans several samples.
"""

from functools import cached_property

import numpy as np

from beamwright.core.elements.scalar import ScalarElement
from beamwright.core.engine.pattern import FactoredPattern
from beamwright.core.engine.quadrature import about_axis, lobe_cell
from beamwright.core.metrics.element_samples import shared
from beamwright.core.metrics.maximise import maximise, row_maxima
from beamwright.core.metrics.search import NOISE_FLOOR, Search, Seeds, Summits
from beamwright.core.types import Floats, Ints
from beamwright.core.work import blocks, declare_cost

# Samples a lobe at broadside. Samples are cheap on a line, until it is this many wavelengths long.
_DENSITY, _LONG_DENSITY, _LONG = 16, 4, 2000
_LEAST_SAMPLES = 2048
# The scan about a beam: samples a cell, and samples each way, which make sixteen lobes.
_NEAR_DENSITY, _NEAR_STEPS = 8, 512


class LineSearch(Search):
    pattern: FactoredPattern
    margin = 1.3

    def __init__(self, pattern: FactoredPattern) -> None:
        self.pattern = pattern
        self._axes = pattern.span.axes
        self._extent = pattern.span.diameter + pattern.element_extent
        self._cell = lobe_cell(self._extent)
        density = _DENSITY if self._extent < _LONG else _LONG_DENSITY
        self._count = max(int(np.pi * density * self._extent), _LEAST_SAMPLES)
        # Such an element is strongest where a cone comes nearest to +z.
        self._upright = isinstance(pattern.element, ScalarElement)

    def cost(self) -> tuple[float, float]:
        return self.pattern.work_s(self._count), 70 * self._count + 1e7

    def seeds(self) -> Seeds:
        return self._scan(-np.pi / self._count, np.pi / self._count, self._count + 3)

    def seeds_near(self, direction: Floats) -> Seeds:
        step = self._cell / _NEAR_DENSITY
        start = float(self._gamma(direction)) - _NEAR_STEPS * step
        return self._scan(start, step, 2 * _NEAR_STEPS + 1)

    def climb(self, directions: Floats) -> Summits:
        gamma = self._gamma(directions)
        start = np.stack([gamma, self._best_on_cone(gamma)[0]], axis=1)
        along = self._cell / np.maximum(np.sin(gamma), np.sqrt(self._cell))
        scale = np.stack([along, 0 * along + lobe_cell(self.pattern.element_extent)], axis=1)

        def directions_at(points: Floats, which: Ints) -> Floats:
            if self._upright:
                points = np.concatenate([points, 0 * points], axis=-1)
            angles = start[which, None] + points * scale[which, None]
            gamma = np.arccos(np.cos(angles[..., 0])) if self._upright else angles[..., 0]
            found = about_axis(self._axes, gamma, angles[..., 1]).reshape(-1, 3)
            if self.pattern.front_only:
                found[:, 2] = np.abs(found[:, 2])
            return found

        def chart(points: Floats, which: Ints) -> Floats:
            return self.pattern.power(directions_at(points, which)).reshape(len(which), -1)

        points, power, converged = maximise(chart, len(gamma), 1 if self._upright else 2)
        return Summits(directions_at(points[:, None], np.arange(len(gamma))), power, converged)

    def place(self, directions: Floats) -> Floats:
        return directions @ self._axes[:1].T / self._cell

    def profile(self, start: Floats, ends: Floats, fractions: Floats) -> Floats:
        first = self._gamma(start)
        gamma = first + (self._gamma(ends) - first)[:, None] * fractions
        return self.envelope(gamma.ravel()).reshape(gamma.shape)

    def _gamma(self, directions: Floats) -> Floats:
        local = directions @ self._axes.T
        return np.asarray(np.arctan2(np.hypot(local[..., 1], local[..., 2]), local[..., 0]))

    def _scan(self, start: float, step: float, count: int) -> Seeds:
        power = np.empty(count)
        for part in blocks(count, 1 << 20):
            gamma = start + step * np.arange(part.start, part.stop)
            power[part] = self.envelope(np.pi - np.abs(np.pi - np.abs(gamma) % (2 * np.pi)))
        index, estimate = row_maxima(power, NOISE_FLOOR * power.max())
        gamma = (start + step * index)[:, None]
        return Seeds(
            np.cos(gamma) * self._axes[0] + np.abs(np.sin(gamma)) * self._axes[2], estimate
        )

    def envelope(self, gamma: Floats) -> Floats:
        """The highest power on each cone, at gamma radians from the axis."""
        factor = self.pattern.factor_power(np.cos(gamma)[:, None] * self._axes[0])
        if not self._upright:
            return factor * self._best_on_cone(gamma)[1]
        return factor * self.pattern.element.power(about_axis(self._axes, gamma, np.zeros(1)))

    def element_envelope(self, gamma: Floats) -> Floats:
        """The element's highest power on each cone, sought between the samples of the table."""
        step = 4 * self._cone_table[0][1]
        alpha = self._best_on_cone(gamma)[0][:, None] + np.linspace(-step, step, 17)
        directions = about_axis(self._axes, gamma[:, None], alpha).reshape(-1, 3)
        return np.asarray(self.pattern.element.power(directions).reshape(alpha.shape).max(axis=1))

    def _best_on_cone(self, gamma: Floats) -> tuple[Floats, Floats]:
        """Roughly where on each cone the element is strongest, and its power there."""
        if self._upright:
            return 0 * gamma, 0 * gamma
        cones, alpha, power = self._cone_table
        nearest = np.rint(gamma / cones[1]).astype(int)
        return alpha[nearest], np.interp(gamma, cones, power)

    @cached_property
    def _cone_table(self) -> tuple[Floats, Floats, Floats]:
        return shared(self.pattern.element, ("cones", self._axes.tobytes()), self._sample_cones)

    def _sample_cones(self) -> tuple[Floats, Floats, Floats]:
        count = 4 * int(18 + 4 * self.pattern.element_extent)
        cones = np.linspace(0, np.pi, 2 * count + 1)
        # Ordered outward from +z, so that the front wins among equals.
        alpha = np.array(sorted(np.linspace(-np.pi, np.pi, count, endpoint=False), key=abs))
        declare_cost(
            work_s=2e-7 * count * len(cones),
            memory_bytes=1e7,
            remedy="the element's pattern has too much detail; use a smaller or lower element",
        )
        best, place = np.empty((2, len(cones)))
        for part in blocks(len(cones), (1 << 14) // count):
            directions = about_axis(self._axes, cones[part, None], alpha).reshape(-1, 3)
            power = self.pattern.element.power(directions).reshape(-1, count)
            best[part] = power.max(axis=1)
            place[part] = alpha[np.argmax(power >= best[part, None] * (1 - 1e-9), axis=1)]
        return cones, place, best
