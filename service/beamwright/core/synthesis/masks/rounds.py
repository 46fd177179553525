"""Rounds of the local solver: descend on some directions, then add the true patterns' worst."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from beamwright.core.synthesis.masks.goal import PAIR_STEP, Found, Goal
from beamwright.core.synthesis.masks.lagrangian import Multipliers, descend
from beamwright.core.synthesis.masks.limits import Limits
from beamwright.core.synthesis.masks.polarization import NONE_HELD, HeldSamples, held_samples
from beamwright.core.synthesis.masks.problem import MaskProblem, WeightRules
from beamwright.core.synthesis.masks.views import Samples
from beamwright.core.types import Bools, Floats

# The depth (-60 dB) at which a difference beam's null is held.
_NULL = 1e-3


class Rounds:
    def __init__(self, goal: Goal, advance: Callable[[], None]) -> None:
        self.goal, self._advance = goal, advance
        mask, pairs, (tight, loose) = goal.mask, goal.pairs(), goal.held_directions
        self._pairs = None if mask.shaped else len(pairs) // 2
        self._pair_scale = goal.pair_scale(pairs)
        special = np.concatenate([goal.beam[None], pairs, mask.chart.centre[None], tight, loose])
        self._centre = 1 + len(pairs)
        self._tight = self._centre + 1 + np.arange(len(tight))
        self._loose = np.arange(len(special) - len(loose), len(special))
        firsts = [view.mask.first_directions() for view in goal.views]
        self.samples = Samples.of([special]).then(Samples.of(firsts))
        # Among equal elements, a pencil beam's bound on the fed power implies the efficiency.
        gain = np.abs(goal.matched) / goal.rules.share
        self._efficiency_implied = not mask.shaped and bool(np.ptp(gain) < 1e-9 * gain.max())

    def iterate(
        self,
        start: Found,
        rules: WeightRules,
        softnesses: tuple[float, ...],
        iterations: int,
        *,
        least_violation: bool = False,
        allowed: float = 1.0,
    ) -> Found:
        """The best of `start` and each round's result. Bounds may be passed by `allowed`."""
        goal, best, found = self.goal, start, start
        weights, samples, first = start.weights, self.samples, self.samples.size
        multipliers = Multipliers(np.zeros((4, first)), np.zeros(2 + (self._pairs or 0)))
        peak_level = 1.0
        for softness in softnesses:
            self._advance()
            # Idle directions would soon be missed, so they go only when there are too many.
            keep = np.asarray(multipliers.samples.any(axis=0)) | (samples.size < 2 * first)
            keep[:first] = True
            added = Samples.of([reading.critical for reading in found.readings])
            added = added.then(Samples.of([found.readings[0].peak[None]]))
            samples = samples.only(keep).then(added)
            limits = self._limits(samples, found, allowed)
            if goal.mask.shaped and (least_violation or peak_level < 0.995):
                # Levels count from the peak, which must therefore reach 1.
                limits.lower[-1], peak_level = 1.0, 0.0
            scale = 1 / found.peaks[samples.view]
            scale[1 : self._centre] = self._pair_scale
            problem = MaskProblem(
                samples.fields(goal.views, 1e-6),
                scale,
                limits,
                samples.margin(goal.views, weights) * scale,
                self._pairs,
                self._held(samples.directions),
            )
            weights, multipliers = descend(
                problem,
                replace(rules, min_efficiency=0) if self._efficiency_implied else rules,
                weights,
                multipliers.kept(np.flatnonzero(keep), added.size),
                least_violation=least_violation,
                softness=softness,
                iterations=iterations,
            )
            found = goal.measured(weights, rules)
            peak_level = min(peak_level, found.readings[0].peak_field)
            if found.rank(allowed) < best.rank(allowed):
                best = found
            if least_violation and best.violation <= 1:
                break
        return best

    def _limits(self, samples: Samples, found: Found, allowed: float) -> Limits:
        goal = self.goal
        limits = samples.limits(goal.views, found.readings).aimed(allowed)
        # With no bounds, the least sidelobe is also the least violation of a limit on it.
        upper = limits.upper if goal.has_bounds else np.full(samples.size, np.inf)
        if goal.mask.shaped:
            upper = np.where(limits.sidelobe, upper, np.minimum(upper, 1))
        elif goal.difference is not None:
            upper[self._centre] = _NULL
        elif goal.mask.holds_pointing:
            free = limits.sidelobe | (samples.view > 0) | self._at_tip(samples.directions)
            upper = np.where(free, upper, np.minimum(upper, 1.01 if goal.steered else 1))
        return limits._replace(upper=upper)

    def _held(self, directions: Floats) -> HeldSamples:
        """Also in the last direction, which is the latest peak."""
        mask = self.goal.mask
        if mask.polarization is None:
            return NONE_HELD
        tight = np.append(self._tight, len(directions) - 1)
        return held_samples(mask.polarization, directions, tight, self._loose)

    def _at_tip(self, directions: Floats) -> Bools:
        """The pairs leave a pencil beam's peak a hair off the centre. Capping it there as well
        would be one condition too many, which can cost 10 dB."""
        chart = self.goal.mask.chart
        offsets = (directions - chart.centre) @ chart.span.axes[: chart.span.rank].T
        lobes = np.linalg.norm(offsets * (chart.span.extents[: chart.span.rank] + 2), axis=1)
        return np.asarray(lobes < PAIR_STEP)
