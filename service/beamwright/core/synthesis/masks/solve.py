"""Weights that keep a pattern within a mask, with the lowest sidelobe that it allows.

The mask holds in every direction, but few of them bind. So each round solves on a set of samples,
reads the true pattern, and adds its worst directions to the set (rounds.py). A pencil beam with
free weights is a convex problem: a cone program solves a small one, and the augmented Lagrangian a
large one. Shaped beams and phase-only weights are not convex, so several starts get a few rounds
and the best goes on. If a bound is still passed, one pass seeks the least violation, and another
the lowest sidelobe at that violation.

Rounds are ranked on the true pattern, so no lobe hides between the solver's samples. A cone program
that settles is optimal; otherwise the result is the best that was seen, and may miss the mask.
"""

from dataclasses import dataclass, replace

import numpy as np

from beamwright.core.synthesis.field_map import Radiator, map_cost
from beamwright.core.synthesis.held_polarization import HELD_DRIFT
from beamwright.core.synthesis.masks.mask import Mask
from beamwright.core.synthesis.masks.problem import WeightRules
from beamwright.core.synthesis.masks.rounds import AIM_INSIDE, TOLERANCE, Found, Rounds
from beamwright.core.synthesis.masks.starts import matched_weights, spoiling_phases
from beamwright.core.types import Complexes, Floats

# One value a round; see `descend`.
_SOFTNESS = (0.5, 0.3, 0.2, 0.12, 0.08, 0.06, 0.05, 0.04, 0.03, 0.025, 0.02, 0.015, 0.01, 0.007)
# Rounds that each of several starts gets. They are ranked by sidelobe times this power of the
# violation, so that a decibel beyond a bound weighs as much as six of sidelobe.
_TRIAL_ROUNDS, _VIOLATION_POWER = 4, 6
# Estimated seconds for a round at effort 1, and the iterations that a round gets regardless.
_ROUND_S, _ITERATIONS = 0.13, (35, 250)
# A round of a plain pencil beam converges in about this many iterations, whatever the effort.
_SETTLING_STEPS = 100


@dataclass(frozen=True)
class Plan:
    iterations: int
    """Of each round."""
    starts: int
    rounds: int
    """At most, as a rule."""
    work_s: float
    memory_bytes: float


def plan_synthesis(radiator: Radiator, mask: Mask, *, convex: bool, effort: float) -> Plan:
    chart, count = mask.chart, radiator.layout.count
    first, checked = mask.sizes()
    samples = 1.4 * first
    map_s, map_bytes = map_cost(radiator, samples)
    step_s = 3e-4 + 1.3 * map_s + 6e-8 * samples + 3e-7 * count
    read_s = 0.01 + 4 * chart.search.pattern.work_s(int(checked)) + 3e-7 * checked
    read_s += 0 if radiator.plain else 30 * map_s
    iterations = max(round(effort * np.clip(_ROUND_S / step_s, *_ITERATIONS)), 10)
    starts = 1 if convex else int(np.clip(effort * 0.004 / step_s, 1, 5 * max(effort, 1)))
    # A mask takes one pass if it can be met, and three if not.
    rounds = len(_SOFTNESS) * (3 if mask.bounds else 1) + (starts > 1) * starts * _TRIAL_ROUNDS
    steps = min(iterations, _SETTLING_STEPS) if convex and not mask.bounds else iterations
    work_s = (0.6 if mask.bounds else 1) * rounds * (steps * step_s + read_s)
    return Plan(iterations, starts, rounds, work_s, 2 * map_bytes + 400 * checked + 600 * count)


def synthesize(
    radiator: Radiator,
    mask: Mask,
    amplitude: Floats,
    rules: WeightRules,
    plan: Plan,
    rng: np.random.Generator,
) -> Complexes:
    """Elements whose `amplitude` is 0 stay off; with `rules.phase_only` the others keep theirs.

    For a pencil beam, `rules.max_fed_power` is relative to that of the best-phased weights.
    """
    run = Rounds(radiator, mask, amplitude, plan.iterations, plan.rounds)
    centre, held = mask.chart.centre, mask.polarization
    cross = None if held is None else held.cross_row(centre)[run.active]
    matched = matched_weights(radiator.responses(centre[None])[0, run.active], cross)
    gain = np.abs(matched) / _fed_power(matched)
    if rules.phase_only:
        kept = amplitude[run.active]
        matched = np.exp(1j * np.angle(matched)) * kept / max(gain @ kept, 1e-100)
    positions = radiator.layout.positions[run.active]
    phases = spoiling_phases(mask, run.directions, positions, plan.starts, rng)
    starts = [run.measured(matched * phase, rules) for phase in phases]
    # A shaped beam spreads its power, and its starts show about how much that takes.
    needed = 4 * max(_fed_power(s.weights) for s in starts) if mask.shaped else _fed_power(matched)
    rules = replace(rules, max_fed_power=rules.max_fed_power * needed)
    # Among equal elements, a pencil beam's bound on the fed power implies the efficiency.
    run.efficiency_implied = not mask.shaped and bool(np.ptp(gain) < 1e-9 * gain.max())

    if mask.shaped or rules.phase_only:
        best = _from_several_starts(run, starts, rules)
    else:
        best = _pencil(run, matched, phases[0], rules)
    if mask.bounds and best.reading.violation > TOLERANCE:
        best = run.iterate(best, rules, _SOFTNESS[1:], least_violation=True)
        # A hair more violation can buy much lower sidelobes.
        violation = best.reading.violation
        allowed = violation * AIM_INSIDE if violation > TOLERANCE else 1.0
        best = run.iterate(best, rules, _SOFTNESS[4:], allowed=allowed)
    return run.spread(best.weights)


def _pencil(run: Rounds, start: Complexes, noise: Complexes, rules: WeightRules) -> Found:
    """Convex without the amplitude range, so that comes in only if the optimum passes it."""
    free = replace(rules, amplitude_floor=None)
    best = run.by_cones(free) or run.iterate(run.measured(start, free), free, _SOFTNESS)
    amplitude = np.abs(best.weights) / rules.gain
    if amplitude.min() >= amplitude.max() * (rules.amplitude_floor or 0):
        return best
    legal = run.measured(best.weights, rules)
    # Real weights could not change their sign without a little noise.
    found = run.iterate(run.measured(legal.weights * noise, rules), rules, _SOFTNESS[1:])
    return min(found, legal, key=Found.rank)


def _from_several_starts(run: Rounds, starts: list[Found], rules: WeightRules) -> Found:
    if len(starts) == 1:
        return run.iterate(starts[0], rules, _SOFTNESS)
    tried = [run.iterate(start, rules, _SOFTNESS[:_TRIAL_ROUNDS]) for start in starts]

    def cost(found: Found) -> float:
        violation = max(found.reading.violation, 1) ** _VIOLATION_POWER
        return found.reading.sidelobe * violation * max(found.drift / HELD_DRIFT, 1)

    return run.iterate(min(tried, key=cost), rules, _SOFTNESS[2:])


def _fed_power(weights: Complexes) -> float:
    return float(np.vdot(weights, weights).real)
