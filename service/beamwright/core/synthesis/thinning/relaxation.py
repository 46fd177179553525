"""A start for thinning a small plane, by mean-field annealing (Peterson and Söderberg, 1989).

Each switch has a chance of being on. The cost is a norm of the expected sidelobe power: that of the
mean weights, plus their variance Σ x (1 - x). The variance counts for more and more, which drives
every chance to 0 or 1. The chances part first in the ways that cost least, so the error is pushed
where no direction sees it, as by a checkered ring. Single swaps seldom find such an order.
"""

from collections.abc import Callable

import numpy as np

from beamwright.core.types import Bools, Floats
from beamwright.core.work import checkpoint

# Of the sidelobe power. Higher orders need shorter steps, and end no lower.
ORDER = 4
# What the variance counts for at the first and the last step; at 1 it is the true one.
_FIRST_WEIGHT, _LAST_WEIGHT = 0.6, 2.0
# The spread of the first chances, which makes each start another.
_SCATTER = 0.1
_MOMENTUM = 0.95
# The step grows slowly, and is cut where it raises the cost by more than these nepers.
_FIRST_STEP, _GROWTH, _ALLOWED_RISE = 0.15, 1.05, 0.02

Cost = Callable[[Floats, float], tuple[float, Floats]]
"""From the chances and their weighted variance: the cost's logarithm, and its slopes for the mean
weights in units of the variance."""


def relax(cost: Cost, chance: Floats, count: int, steps: int, rng: np.random.Generator) -> Bools:
    """`count` switches, by projected descent with momentum from about `chance`."""
    now = kept = _with_sum(chance + _SCATTER * rng.standard_normal(len(chance)), count)
    lowest, slopes, size = np.inf, np.zeros(len(now)), _FIRST_STEP
    for weight in np.linspace(_FIRST_WEIGHT, _LAST_WEIGHT, steps):
        checkpoint()
        value, pull = cost(now, weight * float(now @ (1 - now)))
        if value > lowest + _ALLOWED_RISE:
            # The weight rises too, so the next trial gets a little more room.
            now, size, lowest = kept, size * 0.7, lowest + _ALLOWED_RISE / 4
        else:
            lowest, slopes, size = value, pull + weight * (0.5 - now), min(size * _GROWTH, 1)
        kept, now = now, _with_sum(now + _MOMENTUM * (now - kept) - size * slopes, count)
    on = np.zeros(len(now), dtype=bool)
    on[np.argsort(-kept, kind="stable")[:count]] = True
    return on


def _with_sum(values: Floats, total: int) -> Floats:
    """The nearest chances that sum to `total`. That sum is piecewise linear in a common shift."""
    knots = np.concatenate([-values, 1 - values])
    order = np.argsort(knots, kind="stable")
    rising = np.cumsum(np.where(order < len(values), 1, -1))[:-1]
    sums = np.concatenate([[0], np.cumsum(rising * np.diff(knots[order]))])
    return np.asarray((values + np.interp(total, sums, knots[order])).clip(0, 1))
