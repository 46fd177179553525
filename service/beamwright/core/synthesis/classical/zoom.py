"""The highest value of a function within each of many intervals."""

from collections.abc import Callable

import numpy as np

from beamwright.core.types import Floats
from beamwright.core.work import checkpoint

_FRACTIONS = np.linspace(0, 1, 9)
# Each round narrows an interval by four; a lobe's level is then known to 1e-5 dB.
_ROUNDS = 5


def highest_within(
    function: Callable[[Floats], Floats], low: Floats, high: Floats
) -> tuple[Floats, Floats]:
    """Places and values. Unlike a climb it never leaves its interval, whose ends count too."""
    rows = np.arange(low.size)
    for _ in range(_ROUNDS):
        checkpoint()
        points = low[:, None] + (high - low)[:, None] * _FRACTIONS
        values = function(points.ravel()).reshape(points.shape)
        best = values.argmax(axis=1)
        low = points[rows, np.maximum(best - 1, 0)]
        high = points[rows, np.minimum(best + 1, _FRACTIONS.size - 1)]
    return points[rows, best], values[rows, best]
