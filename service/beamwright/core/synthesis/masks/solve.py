"""Weights that keep patterns within their masks, with the lowest sidelobe that these allow.

Two kinds of mask are convex, and go to the convex solver, which proves a lower bound: a pencil or
difference beam with free weights (pencil.py), and a shaped beam on an even line (power_line.py).
The rest go to the local solver (search.py), which starts from the convex optimum where it is only a
rule for the amplitudes that spoils that.

Candidates are ranked on the true patterns, so no lobe hides between a solver's samples. The steps
and their order do not depend on the effort, which says only how many are made, and a candidate is
taken only if the figures behind the hardware get no worse. So more effort never does worse.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np

from beamwright.core.synthesis.field_map import map_cost
from beamwright.core.synthesis.masks.goal import Found, Goal
from beamwright.core.synthesis.masks.limits import TOLERANCE
from beamwright.core.synthesis.masks.pencil import PencilRounds
from beamwright.core.synthesis.masks.power_line import PowerRounds, places_on_line
from beamwright.core.synthesis.masks.problem import WeightRules
from beamwright.core.synthesis.masks.search import Search, Stage, stages
from beamwright.core.synthesis.masks.starts import within_rules
from beamwright.core.types import Complexes
from beamwright.core.work import report_progress

# Whatever the effort, the convex solver gets this many rounds unless they are very long, and this
# many estimated seconds.
_FEWEST_ROUNDS, _LEAST_S = 7, 0.3
# At an effort of 1 it gets at most this many rounds, and these seconds or those of the fewest.
_MOST_ROUNDS, _MOST_S = 50, 15.0
# Within 0.1 dB of its bound, it gets only these.
_NEAR, _NEAR_S = 0.012, 2.0
# Idle samples cost the convex solver little, so they lie this much closer where they take less
# than these bytes.
_DENSITY, _SMALL_BYTES = 1.5, 2e8
# A sidelobe this high has taken the place of the beam.
_NO_BEAM = 0.99
# What a convex problem takes as a rule: rounds, and passes over the samples in each.
_USUAL_ROUNDS, _USUAL_PASSES = 25, 60


@dataclass(frozen=True)
class Plan:
    effort: float
    stages: list[Stage]
    """Of the local solver, should it be needed."""
    density: float
    fewest_rounds: int
    allowed_s: float
    """These three are the convex solver's."""
    read_s: float
    rounds: int
    """At most, as a rule."""
    work_s: float
    memory_bytes: float


class Outcome(NamedTuple):
    found: Found
    lower_bound: float | None = None
    """No weights that meet the limits have a lower sidelobe."""
    conflicts: list[int | str] | None = None
    """If the limits cannot be met: the numbers of bounds and the names of others to blame."""


def plan_synthesis(goal: Goal, effort: float) -> Plan:
    step_s, read_s, memory_bytes = 3e-4, 0.0, 0.0
    for view in goal.views:
        radiator, (first, checked) = view.radiator, view.mask.sizes()
        samples = 1.4 * first
        map_s, map_bytes = map_cost(radiator, samples)
        step_s += 1.3 * map_s + 6e-8 * samples + 3e-7 * radiator.layout.count
        read_s += 0.01 + 4 * view.mask.chart.search.pattern.work_s(int(checked)) + 3e-7 * checked
        read_s += 0 if radiator.plain else 30 * map_s
        memory_bytes += 2 * map_bytes + 400 * checked + 600 * radiator.layout.count
    local = stages(effort, step_s)
    rounds = sum(stage.rounds(goal) for stage in local)
    work_s = sum(stage.rounds(goal) * (stage.iterations * step_s + read_s) for stage in local)
    round_s = _USUAL_PASSES * step_s + read_s
    fewest = int(np.clip(_MOST_S / round_s, 2, _FEWEST_ROUNDS))
    allowed_s = effort * max(_MOST_S, _FEWEST_ROUNDS * round_s)
    density = _DENSITY if memory_bytes < _SMALL_BYTES else 1.0
    if not (goal.mask.shaped or goal.rules.phase_only):
        convex_s = max(fewest * round_s, min(_USUAL_ROUNDS * round_s, allowed_s))
        free = goal.rules.amplitude_floor is None
        rounds, work_s = _USUAL_ROUNDS, convex_s if free else max(convex_s, work_s)
        memory_bytes *= density**2
    return Plan(effort, local, density, fewest, allowed_s, read_s, rounds, work_s, memory_bytes)


def synthesize(
    goal: Goal, kept: Complexes, plan: Plan, seed: int, realized: Callable[[Found], Found] | None
) -> Outcome:
    """With `phase_only` the weights have the amplitudes of `kept`. `realized` gives what hardware
    makes of a candidate, if there is any."""
    done = count(1)

    def advance() -> None:
        number = next(done)
        report_progress("fitting the mask", number, max(number, plan.rounds))

    search = Search(goal, np.abs(kept), seed, advance)
    rules, places = search.rules, places_on_line(goal)
    convex: PencilRounds | PowerRounds
    if places is not None:
        convex = PowerRounds(goal, rules, places, search.first)
    elif goal.mask.shaped or rules.phase_only:
        return Outcome(_best(search.candidates(plan.stages), realized)[0])
    else:
        convex = PencilRounds(goal, rules, plan.density)

    optima = _optima(convex, plan, advance)
    first = _legal(goal, rules, convex, next(optima))
    # The linear program's optimum is not the mask's if it misses a limit, or cannot place the peak.
    unproven = isinstance(convex, PowerRounds) and (
        first.found.violation > TOLERANCE or convex.lower_bound() is None
    )
    # Limits that cannot be met can cost the convex optimum its beam.
    unproven |= first.found.sidelobe > _NO_BEAM
    legal = [first, *(_legal(goal, rules, convex, optimum) for optimum in optima)]
    results = [_best(iter(each.found for each in legal), realized)]
    if first.spoiled or unproven:
        results.append(_best(search.candidates(plan.stages, first.found), realized))
    found = min(results, key=lambda pair: _figures(pair[1]))[0]
    if legal[-1].spoiled:
        return Outcome(found)
    impossible = goal.has_bounds and convex.best.violation > TOLERANCE
    conflicts = convex.conflicts() if found.violation > TOLERANCE else None
    return Outcome(found, None if impossible else convex.lower_bound(), conflicts)


def _optima(
    convex: PencilRounds | PowerRounds, plan: Plan, advance: Callable[[], None]
) -> Iterator[Found]:
    """The best after the least work that is ever done, and then each one that is better."""
    last = None
    for rounds in count(1):
        advance()
        convex.advance()
        spent_s = convex.spent_s + rounds * plan.read_s
        ended = convex.done or rounds >= _MOST_ROUNDS * max(plan.effort, 1)
        if (
            convex.done
            or rounds >= _MOST_ROUNDS
            or (rounds >= plan.fewest_rounds and spent_s > _LEAST_S)
        ):
            if convex.best is not last:
                yield (last := convex.best)
            near = convex.gap < _NEAR and spent_s > _NEAR_S * plan.effort
            if ended or near or spent_s > plan.allowed_s:
                return


class _Legal(NamedTuple):
    found: Found
    spoiled: bool
    """The rules for amplitudes cost the optimum something."""


def _legal(
    goal: Goal, rules: WeightRules, convex: PencilRounds | PowerRounds, optimum: Found
) -> _Legal:
    weights = convex.evened(optimum.weights) if isinstance(convex, PowerRounds) else optimum.weights
    if np.abs(within_rules(weights, rules) - weights).max() < 1e-8 * np.abs(weights).max():
        return _Legal(replace(optimum, weights=weights), False)
    return _Legal(goal.measured(weights, rules), True)


def _figures(found: Found) -> tuple[float, float]:
    return max(found.violation, TOLERANCE), found.sidelobe


def _best(
    candidates: Iterator[Found], realized: Callable[[Found], Found] | None
) -> tuple[Found, Found]:
    """The last candidate that ranks higher with figures no worse, and it behind the hardware."""
    best = next(candidates)
    built = realized(best) if realized else best
    for found in candidates:
        if found.rank() >= best.rank():
            continue
        real = realized(found) if realized else found
        # Rounding can meet a limit a little better by luck, which is worth no higher sidelobes.
        lucky = realized is not None and found.violation >= best.violation / TOLERANCE
        no_worse = _figures(real) <= _figures(built) and not (
            lucky and real.sidelobe > built.sidelobe
        )
        if no_worse or found.rank()[0] < best.rank()[0]:
            best, built = found, real
    return best, built
