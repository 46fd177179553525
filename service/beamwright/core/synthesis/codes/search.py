"""Hardware codes with lower sidelobes than rounding gives.

Rounding errors add up in some directions, and other codes nearby scatter them. Several tabu walks
(walk.py) start from different roundings of the same beam, and score its sidelobes on samples while
first-order guards hold the beam (guards.py). At each milestone (milestones.py), the best
state is measured on the true pattern and the worst walks restart from the best. If the beam did not
hold, the guards tighten.

Only a state that was measured and accepted counts, so the beam keeps its limits, and the rounded
codes stand if nothing beats them. The result need not be the optimum.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from beamwright.core.synthesis.codes.walk import MAX_CHANNELS, MAX_SAMPLES, Landscape
from beamwright.core.synthesis.milestones import milestones
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.units import phasor
from beamwright.core.work import report_progress

# From the 8th power of the field, which finds the valleys, to the 32nd, which levels the peaks.
# They span the rounds of an effort of 1, and then repeat.
_SQUARINGS = (2, 2, 3, 3, 3, 3, 3, 3, 4, 4)
# After this many rounds without a record, a walk goes back to its last one.
_PATIENCE = 4
# The guards are estimates, so walks use this share of their room, and less after each refusal.
_SHARE, _TIGHTENING = 0.92, 0.75
_FEWEST_ROUNDS = 3
# A refused state that is lower by this many nepers (0.5 dB) is worth approaching in short walks.
_WORTH_CREEPING = 0.06
_CREEPS = 10


@dataclass(frozen=True)
class Plan:
    walks: int
    rounds: int
    """At an effort of 1."""
    stops: list[int]
    """The rounds after which a state is measured; the search ends at the last."""
    moves: int
    """Of each walk in each round."""
    work_s: float


def plan_search(channels: int, samples: float, map_s: float, effort: float) -> Plan:
    """Small arrays have few good states, far apart, so they get many walks."""
    whole = channels <= MAX_CHANNELS and samples <= MAX_SAMPLES
    samples = min(samples, MAX_SAMPLES)
    entries = min(channels, MAX_CHANNELS) * samples
    walks = int(np.clip(400_000 / entries, 1, 64)) if whole else 1
    moves = 64 if whole else 48
    move_s = (
        3.5e-4 + 6e-10 * entries + walks * (5e-8 * samples + 1.5e-7 * min(channels, MAX_CHANNELS))
    )
    round_s = moves * move_s + walks * map_s / 2 + 1.5e-8 * entries
    # A short row has the least to gain, so it is searched longest.
    budget_s = float(np.interp(channels, [36, 64], [2.0, 1.2])) if whole else 2.0
    rounds = max(min(budget_s / round_s, channels), 10)
    if not whole:
        # Every channel must come into focus a few times.
        rounds = max(rounds, min(channels / 24, 400))
    stops = milestones(round(rounds), effort, _FEWEST_ROUNDS)
    return Plan(walks, round(rounds), stops, moves, stops[-1] * round_s)


def varied_starts(
    landscape: Landscape, ideal: Complexes, tilts: Floats, walks: int, rng: np.random.Generator
) -> Ints:
    """The rounded state, then roundings of `ideal` with another common phase and a slight tilt.

    Those are the same beam with quite other errors, and single moves hardly get from one to the
    next. `tilts` (K, N) are the phases in turns that shift the beam as far as it may go.
    """
    states = landscape.states
    rounded = states.weights_of(states.rounded)
    ideal = ideal * np.abs(rounded).sum() / np.abs(ideal).sum()
    starts = [states.rounded]
    for _ in range(walks - 1):
        turns = states.phase_step_turns * rng.uniform(-0.5, 0.5)
        wanted = ideal * phasor(turns + rng.uniform(-1, 1, len(tilts)) @ tilts)
        starts.append(
            np.abs(states.weights - wanted[:, None] * rng.uniform(0.98, 1.06)).argmin(axis=1)
        )
    return np.stack(starts)


def search_codes(
    landscape: Landscape,
    starts: Ints,
    accept: Callable[[Ints], bool],
    plan: Plan,
    rng: np.random.Generator,
) -> None:
    """Offer `accept` states of ever lower sidelobes. It answers whether the beam truly held."""
    best = offered = landscape.states.rounded
    best_level = offered_level = landscape.level(best)
    now, records = starts.copy(), starts.copy()
    record_levels = np.full(len(starts), np.inf)
    refused_level = np.inf
    share, idle = _SHARE, np.zeros(len(starts), dtype=int)
    refusals, crept_from = 0, None
    for done in range(1, plan.stops[-1] + 1):
        squarings = _SQUARINGS[(done - 1) % plan.rounds * len(_SQUARINGS) // plan.rounds]
        now, found, levels = landscape.walk(now, plan.moves, share, squarings, rng)
        top = levels.argmin()
        if np.isfinite(levels[top]):
            levels[top] = landscape.level(found[top])
            if levels[top] < best_level:
                best, best_level = found[top], levels[top]
        better = levels < record_levels
        records[better], record_levels[better] = found[better], levels[better]
        idle = np.where(better, 0, idle + 1)
        if done in plan.stops:
            if best is offered or accept(best):
                offered, offered_level, refusals = best, best_level, 0
            else:
                refused_level, refusals = min(refused_level, best_level), refusals + 1
                best, best_level, share = offered, offered_level, share * _TIGHTENING
                record_levels[:] = np.inf
            stuck = refusals > 1 or offered is landscape.states.rounded or done % plan.rounds == 0
            worth = refused_level < offered_level - _WORTH_CREEPING
            if stuck and worth and offered is not crept_from:
                _creep(landscape, crept_from := offered, accept, plan.moves // 2, rng)
            # The worst walks give way to copies of the best.
            ranked = np.argsort(record_levels, kind="stable")
            count = len(ranked) // 3
            winners, losers = ranked[:count], ranked[len(ranked) - count :]
            now[losers] = records[losers] = records[winners]
            record_levels[losers], idle[losers] = record_levels[winners], 0
        lost = idle >= _PATIENCE
        now[lost], idle[lost] = records[lost], 0
        report_progress("searching codes", done, plan.stops[-1])


def _creep(
    landscape: Landscape,
    state: Ints,
    accept: Callable[[Ints], bool],
    moves: int,
    rng: np.random.Generator,
) -> None:
    """Measured walks from a state that holds, shorter after each that does not.

    The guards take directivity from the fed power. Where errors radiate more than their share, as
    towards the horizon, every long walk can end beyond a tight limit.
    """
    for _ in range(_CREEPS):
        found = landscape.walk(state[None], moves, _SHARE, _SQUARINGS[0], rng)[1][0]
        if landscape.level(found) < landscape.level(state) and accept(found):
            state = found
        elif not (moves := moves // 2):
            return
