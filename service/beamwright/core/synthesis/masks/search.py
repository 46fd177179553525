"""The search for masks that are not convex: stages of the local solver, from several starts.

In each stage, fresh starts get a few rounds and the best goes on. If a bound is still passed, one
pass seeks the least violation, and another the lowest sidelobe at that violation. Later stages have
more iterations, and a higher effort only adds stages.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from math import ceil
from typing import NamedTuple

import numpy as np

from beamwright.core.synthesis.held_polarization import HELD_DRIFT
from beamwright.core.synthesis.masks.goal import Found, Goal
from beamwright.core.synthesis.masks.limits import AIM_INSIDE, TOLERANCE
from beamwright.core.synthesis.masks.problem import fed_power
from beamwright.core.synthesis.masks.rounds import Rounds
from beamwright.core.synthesis.masks.starts import spoiling_phases
from beamwright.core.types import Complexes, Floats

# One value a round; see `descend`.
_SOFTNESS = (0.5, 0.3, 0.2, 0.12, 0.08, 0.06, 0.05, 0.04, 0.03, 0.025, 0.02, 0.015, 0.01, 0.007)
# Rounds that each of several starts gets. They are ranked by sidelobe times this power of the
# violation, so that a decibel beyond a bound weighs as much as six of sidelobe.
_TRIAL_ROUNDS, _VIOLATION_POWER = 4, 6
# Estimated seconds for a round of a full stage, and the iterations that it gets regardless.
_ROUND_S, _ITERATIONS = 0.13, (35, 250)
# The efforts up to which the first stages suffice. Each whole effort then adds a full stage.
_SHORT_STAGES = (0.1, 0.3)


class Stage(NamedTuple):
    iterations: int
    """For each round."""
    starts: range

    def rounds(self, goal: Goal) -> int:
        """As a rule. A mask takes one pass if it can be met, and three if not."""
        trials = (len(self.starts) > 1) * len(self.starts) * _TRIAL_ROUNDS
        return int(len(_SOFTNESS) * (1.5 if goal.has_bounds else 1)) + trials


def stages(effort: float, step_s: float) -> list[Stage]:
    """For a problem whose iterations take `step_s`."""
    found: list[Stage] = []
    shares = [*_SHORT_STAGES, *[1.0] * ceil(effort)]
    for share in shares[: next((n + 1 for n, s in enumerate(_SHORT_STAGES) if effort <= s), None)]:
        iterations = max(round(share * float(np.clip(_ROUND_S / step_s, *_ITERATIONS))), 10)
        if found and share < 1 and iterations <= found[-1].iterations:
            continue
        first = found[-1].starts.stop if found else 0
        starts = int(np.clip(share * 0.004 / step_s, 1, 5))
        found.append(Stage(iterations, range(first, first + starts)))
    return found


class Search:
    def __init__(self, goal: Goal, kept: Floats, seed: int, advance: Callable[[], None]) -> None:
        """With `phase_only` the weights have the amplitudes `kept`."""
        self._goal, self._seed, self._advance, self._focused = goal, seed, advance, goal.matched
        if goal.rules.phase_only:
            gain = np.abs(goal.matched) / fed_power(goal.matched)
            self._focused = np.exp(1j * np.angle(goal.matched)) * kept / max(gain @ kept, 1e-100)
        # A shaped beam spreads its power, and its start shows about how much that takes.
        needed = 4 * fed_power(self.first.weights) if goal.mask.shaped else fed_power(self._focused)
        self.rules = replace(goal.rules, max_fed_power=goal.rules.max_fed_power * needed)
        """The goal's, whose fed power is relative to that of the best-phased weights."""

    @cached_property
    def first(self) -> Found:
        return self._goal.measured(self._focused * self._phases(range(1))[0], self._goal.rules)

    def candidates(self, plan: list[Stage], near: Found | None = None) -> Iterator[Found]:
        """The result of each stage. `near` is a convex optimum, made to keep the rules."""
        goal, run, best = self._goal, Rounds(self._goal, self._advance), near
        for stage in plan:
            phases = self._phases(stage.starts)
            if near is not None and not goal.mask.shaped:
                # Real weights could not change their sign without a little noise.
                starts = [goal.measured(near.weights * phases[0], self.rules)]
            else:
                starts = [goal.measured(self._focused * phase, self.rules) for phase in phases]
                if near is not None:
                    starts[0] = near
                # One start alone would throw the earlier stages' work away.
                elif (
                    best is not None and len(starts) == 1 and stage.starts[0] <= len(_SHORT_STAGES)
                ):
                    starts = [best]
            found = self._stage(run, starts, stage.iterations)
            best = found if best is None else min(best, found, key=Found.rank)
            yield best

    def _stage(self, run: Rounds, starts: list[Found], iterations: int) -> Found:
        rules = self.rules
        if len(starts) == 1:
            best = run.iterate(starts[0], rules, _SOFTNESS, iterations)
        else:
            tried = [run.iterate(s, rules, _SOFTNESS[:_TRIAL_ROUNDS], iterations) for s in starts]
            best = run.iterate(min(tried, key=_promise), rules, _SOFTNESS[2:], iterations)
        if self._goal.has_bounds and best.violation > TOLERANCE:
            best = run.iterate(best, rules, _SOFTNESS[1:], iterations, least_violation=True)
            # A hair more violation can buy much lower sidelobes.
            allowed = best.violation * AIM_INSIDE if best.violation > TOLERANCE else 1.0
            best = run.iterate(best, rules, _SOFTNESS[4:], iterations, allowed=allowed)
        return best

    def _phases(self, numbers: range) -> list[Complexes]:
        mask = self._goal.mask
        directions = mask.first_directions()
        return spoiling_phases(mask, directions, self._goal.positions, numbers, self._seed)


def _promise(found: Found) -> float:
    violation = max(found.violation, 1) ** _VIOLATION_POWER
    return found.sidelobe * violation * max(found.drift / HELD_DRIFT, 1)
