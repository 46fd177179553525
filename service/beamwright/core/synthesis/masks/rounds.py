"""Rounds of a mask synthesis: solve on some directions, then add the true pattern's worst."""

from dataclasses import dataclass, replace

import numpy as np

from beamwright.core.geometry.directions import great_circle
from beamwright.core.metrics.directivity import taper_efficiency
from beamwright.core.synthesis.field_map import MatrixMap, Radiator, power_of
from beamwright.core.synthesis.held_polarization import HELD_DRIFT
from beamwright.core.synthesis.masks.cone_program import least_sidelobe
from beamwright.core.synthesis.masks.lagrangian import Multipliers, descend
from beamwright.core.synthesis.masks.mask import Limits, Mask, Reading
from beamwright.core.synthesis.masks.polarization import (
    NONE_HELD,
    HeldSamples,
    flanks,
    held_samples,
)
from beamwright.core.synthesis.masks.problem import MaskProblem, WeightRules
from beamwright.core.synthesis.masks.starts import within_rules
from beamwright.core.types import Bools, Complexes, Floats
from beamwright.core.work import report_progress

# A bound passed by less than this (0.01 dB) holds. The solvers aim further inside.
TOLERANCE = 10 ** (0.01 / 20)
AIM_INSIDE = 10 ** (0.03 / 20)
# A cone program has settled when the true sidelobe is within 0.004 dB of that on its samples.
_CONE_ROUNDS, _SETTLED = 8, 1.0005
# Two directions this share of a lobe either side of the centre hold the pointing.
_PAIR_STEP = 0.05
# A pair whose fields differ by this share has the peak within about 0.5 % of a beamwidth.
_HELD_TILT = 1e-3
# An early round gains up to about five times its tilt in sidelobe field, so this cost outweighs
# that. It is finite so that a search of little effort still beats its start.
_TILT_COST = 20.0
# Clarabel serves while weights² × directions × components stays below this.
_SMALL_CONE_PROGRAM = 1.5e6


@dataclass(frozen=True, eq=False)
class Found:
    weights: Complexes
    """Of the active elements, for a peak field of 1."""
    reading: Reading
    drift: float
    """From the polarization to keep, at the peak, and at the centre or on the floors."""
    tilt: float
    """The greatest difference across a pair that holds the pointing, over the peak field."""

    def rank(self, allowed: float = 1.0) -> tuple[float, float, float]:
        violation = max(self.reading.violation, allowed * TOLERANCE)
        cost = 1 + _TILT_COST * max(self.tilt - _HELD_TILT, 0)
        return max(self.drift, HELD_DRIFT), violation, self.reading.sidelobe * cost


class Rounds:
    def __init__(
        self, radiator: Radiator, mask: Mask, amplitude: Floats, iterations: int, total: int
    ) -> None:
        self.radiator, self.mask = radiator, mask
        self._iterations, self._total = iterations, total
        self.active = np.flatnonzero(amplitude)
        self.efficiency_implied = False
        self._done = 0
        chart = mask.chart
        about: list[Floats] = []
        for heading in (
            chart.headings(chart.centre) if mask.holds_pointing and not mask.shaped else []
        ):
            step = _PAIR_STEP / (float(chart.span.extent_along(heading)) + 2)
            pair = great_circle(chart.centre, heading, np.array([step, -step]))
            if not chart.front_only or pair[:, 2].min() >= 0:
                about.append(pair)
        self.pairs = None if mask.shaped else len(about)
        self.directions = np.concatenate([chart.centre[None], *about, mask.first_directions()])
        # The numbers of the directions where the polarization is held tightly, and loosely.
        self._tight, self._loose = np.zeros(1, dtype=int), np.empty(0, dtype=int)
        if mask.polarization is not None and mask.shaped:
            self._tight = np.flatnonzero(mask.limits(self.directions).lower)
        elif mask.polarization is not None:
            beside = flanks(chart)
            self._loose = len(self.directions) + np.arange(len(beside))
            self.directions = np.concatenate([self.directions, beside])

    def spread(self, weights: Complexes) -> Complexes:
        every = np.zeros(self.radiator.layout.count, dtype=complex)
        every[self.active] = weights
        return every

    def measured(self, weights: Complexes, rules: WeightRules) -> Found:
        weights = within_rules(weights, rules)
        pattern, held = self.radiator.pattern(self.spread(weights)), self.mask.polarization
        reading = self.mask.read(pattern)
        beam = np.concatenate([reading.peak[None], self.directions[self._tight]])
        drift = 0.0 if held is None else held.drift(pattern.field(beam), beam)
        tilt = 0.0
        if self.pairs:
            sides = np.sqrt(pattern.power(self.directions[1 : 1 + 2 * self.pairs]))
            tilt = float(np.abs(sides[::2] - sides[1::2]).max() / reading.peak_field)
        return Found(weights / reading.peak_field, reading, drift, tilt)

    def by_cones(self, rules: WeightRules) -> Found | None:
        """The exact optimum of a small convex problem; None if it is large or has no solution."""
        assert self.pairs is not None
        directions = self.directions
        components = 3 if self.radiator.element.polarized and not self.radiator.plain else 1
        if len(self.active) ** 2 * len(directions) * components > _SMALL_CONE_PROGRAM:
            return None
        for _ in range(_CONE_ROUNDS):
            self._advance()
            limits = self._limits(directions, 1.0)
            if not limits.sidelobe.any():
                return None
            responses = MatrixMap(self.radiator, directions).matrix[self.active].T
            fed_power = rules.max_fed_power / 1.000001
            weights = least_sidelobe(
                responses, limits, self.pairs, fed_power, self._held(directions)
            )
            if weights is None or taper_efficiency(weights) < rules.min_efficiency:
                return None
            found = self.measured(weights, rules)
            level = np.sqrt(power_of((responses @ found.weights).T))
            solved = level[limits.sidelobe].max()
            if found.reading.violation <= TOLERANCE and found.reading.sidelobe <= solved * _SETTLED:
                break
            directions = np.concatenate([directions, found.reading.critical])
        # The program holds the polarization at the centre, which a free peak can leave.
        return found if found.drift <= HELD_DRIFT else None

    def iterate(
        self,
        start: Found,
        rules: WeightRules,
        softnesses: tuple[float, ...],
        *,
        least_violation: bool = False,
        allowed: float = 1.0,
    ) -> Found:
        """The best of `start` and each round's result. Bounds may be passed by `allowed`."""
        best = found = start
        weights, directions = start.weights, self.directions
        multipliers = Multipliers(np.zeros((4, len(directions))), np.zeros(2 + (self.pairs or 0)))
        peak_level = 1.0
        for softness in softnesses:
            self._advance()
            # Idle directions would soon be missed, so they go only when there are too many.
            keep = np.asarray(multipliers.samples.any(axis=0))
            keep |= len(directions) < 2 * len(self.directions)
            keep[: len(self.directions)] = True
            added = np.concatenate([found.reading.critical, found.reading.peak[None]])
            directions = np.concatenate([directions[keep], added])
            limits = self._limits(directions, allowed)
            if self.mask.shaped and (least_violation or peak_level < 0.995):
                # Levels count from the peak, which must therefore reach 1.
                limits.lower[-1], peak_level = 1.0, 0.0
            problem = MaskProblem(
                self.radiator,
                self.active,
                directions,
                limits,
                self.pairs,
                self._held(directions, peak=True),
            )
            weights, multipliers = descend(
                problem,
                replace(rules, min_efficiency=0) if self.efficiency_implied else rules,
                weights,
                multipliers.kept(np.flatnonzero(keep), len(added)),
                least_violation=least_violation,
                softness=softness,
                iterations=self._iterations,
            )
            found = self.measured(weights, rules)
            peak_level = min(peak_level, found.reading.peak_field)
            if found.rank(allowed) < best.rank(allowed):
                best = found
            if least_violation and best.reading.violation <= 1:
                break
        return best

    def _limits(self, directions: Floats, allowed: float) -> Limits:
        sidelobe, lower, upper = self.mask.limits(directions)
        # A narrow corridor has no room for the whole margin, and a limit at the peak needs none.
        room = np.minimum(upper, 1) / np.maximum(lower, 1e-10)
        margin = np.clip(room**0.2, 1, AIM_INSIDE) / allowed
        if not self.mask.bounds:
            # The least sidelobe is also the least violation of a limit on it.
            upper = np.full(len(upper), np.inf)
        if self.mask.shaped or self.mask.holds_pointing:
            upper = np.where(sidelobe | self._at_tip(directions), upper, np.minimum(upper, 1))
        return Limits(sidelobe, lower * margin, np.where(upper < 1, upper / margin, upper))

    def _held(self, directions: Floats, *, peak: bool = False) -> HeldSamples:
        """With `peak`, also in the last direction, which is the latest peak."""
        if self.mask.polarization is None:
            return NONE_HELD
        tight = np.append(self._tight, len(directions) - 1) if peak else self._tight
        return held_samples(self.mask.polarization, directions, tight, self._loose)

    def _at_tip(self, directions: Floats) -> Bools:
        """The pairs leave a pencil beam's peak a hair off the centre. Capping it there as well
        would be one condition too many, which can cost 10 dB."""
        span = self.mask.chart.span
        offsets = (directions - self.mask.chart.centre) @ span.axes[: span.rank].T
        lobes = np.linalg.norm(offsets * (span.extents[: span.rank] + 2), axis=1)
        return np.asarray(lobes < (0 if self.mask.shaped else _PAIR_STEP))

    def _advance(self) -> None:
        self._done += 1
        report_progress("fitting the mask", self._done, max(self._done, self._total))
