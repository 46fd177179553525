"""A quick code search that moves many channels at once.

The score is that of the tabu walks (walk.py): a high power of the sidelobe field, with a penalty
for breaching the guards. One adjoint transform estimates what each move would gain. The most
promising moves are made together, and one forward transform scores them. Their number grows after
a success and halves after a failure. On a large array a few dozen such steps come within a dB or
two of the walks. As there, only a state that was measured and accepted counts.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from beamwright.core.synthesis.codes.walk import Landscape
from beamwright.core.synthesis.field_map import power_of
from beamwright.core.synthesis.milestones import milestones
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.units import squared_magnitude
from beamwright.core.work import checkpoint

# Of the sidelobe power: the lower finds the valley, the higher levels the peaks.
_LOW_ORDER, _HIGH_ORDER = 4, 8
# The steps of low order: a third of the shortest descent, and more for one that goes on.
_VALLEY_STEPS = {*range(8), *range(24, 56)}
# At an effort of 1, and at the least: a measurement costs too much to stop more often.
_USUAL_STEPS, _FEWEST_STEPS = 240, 24
# The guards are estimates, and few states are measured, so the descent keeps well inside them.
_SHARE = 0.8
# Nepers of sidelobe that a breach of 1 is worth.
_PENALTY = 0.2
# The first step moves one channel in this many.
_FIRST_MOVES = 32
_GROWTH = 1.2
# A step of so few moves is taken even uphill, and a moved channel rests: both break cycles.
_FEWEST_MOVES, _REST = 3, 3
# The mean power of this many elements stands for each one's in the estimate's second order.
_SAMPLED_ELEMENTS = 8
_MAX_OFFERS = 3


class _Point(NamedTuple):
    state: Ints
    weights: Complexes
    field: Complexes
    guarded: Complexes
    power: Floats
    level: float
    """The highest sample over the beam, in nepers."""
    breach: float

    def score(self, order: int) -> float:
        spread = np.log(((self.power / self.power.max()) ** order).sum()) / (2 * order)
        return float(self.level + spread + _PENALTY * self.breach)


def descent_stops(effort: float, share: float) -> list[int]:
    """The steps after which a state is measured, in a descent cut to `share` of its length."""
    stops = milestones(_USUAL_STEPS, effort, _FEWEST_STEPS)
    last = round(share * stops[-1])
    return [*(stop for stop in stops if stop < last), last]


def descend_codes(
    landscape: Landscape, accept: Callable[[Ints], bool], stops: list[int], rng: np.random.Generator
) -> None:
    """At each stop, offer `accept` the best state, then earlier ones until the beam holds."""
    now = _point(landscape, landscape.states.rounded)
    records, count = [now], len(now.state)
    driven = np.flatnonzero(now.weights)
    sampled = driven[:: -(-len(driven) // _SAMPLED_ELEMENTS)]
    element_power = power_of(landscape.sidelobes.block(sampled, np.arange(len(now.power)))).mean(0)
    moves, free_at = max(len(driven) / _FIRST_MOVES, 1.0), np.zeros(count)
    fewest, promising = min(_FEWEST_MOVES, moves), None
    holds = cache(lambda place: accept(records[place].state))
    for step in range(stops[-1]):
        checkpoint()
        order = _LOW_ORDER if step in _VALLEY_STEPS else _HIGH_ORDER
        targets, change = promising = promising or _best_moves(landscape, now, order, element_power)
        ranks = np.where(free_at > step, np.inf, change * rng.uniform(0.3, 1, count))
        moved = np.argsort(ranks, kind="stable")[: int(moves)]
        state = now.state.copy()
        state[moved] = targets[moved]
        trial = _point(landscape, state)
        if not trial.breach and trial.level < records[-1].level:
            records.append(trial)
        better = trial.score(order) < now.score(order)
        if better or moves <= fewest:
            now, promising, free_at[moved] = trial, None, step + _REST
        moves = moves * _GROWTH if better else max(moves / 2, fewest)
        for offer in range(_MAX_OFFERS if step + 1 in stops else 0):
            place = (len(records) - 1) >> offer
            if not place or holds(place):
                break


def _point(landscape: Landscape, state: Ints) -> _Point:
    weights = landscape.states.weights_of(state)
    field = landscape.sidelobes.forward(weights)
    guarded = np.tensordot(weights, landscape.guard_fields, 1)
    power, guard_power = power_of(field) + 1e-30, power_of(guarded)
    breach = landscape.guards.breach(guard_power, squared_magnitude(weights).sum(), _SHARE)
    level = np.log(power.max() / (guard_power[0] + 1e-30)) / 2
    return _Point(state, weights, field, guarded, power, float(level), float(breach))


def _best_moves(
    landscape: Landscape, now: _Point, order: int, element_power: Floats
) -> tuple[Ints, Floats]:
    """Each channel's best neighbouring state, and the score's change to the second order."""
    states, channels = landscape.states, np.arange(len(now.state))
    emphasis = (now.power / now.power.max()) ** (order - 1)
    emphasis /= emphasis @ now.power
    pull = landscape.guards.slope(power_of(now.guarded)[None], _SHARE, _PENALTY)[0]
    slope = landscape.sidelobes.adjoint(now.field * emphasis).conj()
    slope += np.tensordot(landscape.guard_fields, now.guarded.conj() * pull, 2)
    beside = states.neighbours[now.state]
    steps = states.weights[channels[:, None], beside] - now.weights[:, None]
    sizes = squared_magnitude(steps)
    change = (steps * slope[:, None]).real + order / 2 * (emphasis @ element_power) * sizes
    change[sizes == 0] = np.inf
    way = change.argmin(axis=1)
    stays = np.isinf(change[channels, way])
    return np.where(stays, now.state, beside[channels, way]), change[channels, way]
