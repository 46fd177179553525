"""Many bracketed roots at once, for functions whose derivative is known."""

from collections.abc import Callable

import numpy as np

from beamwright.core.types import Floats
from beamwright.core.work import checkpoint

_MAX_STEPS = 60
_TOLERANCE = 1e-10


def falling_zeros(
    value_and_slope: Callable[[Floats], tuple[Floats, Floats]],
    positive_at: Floats,
    negative_at: Floats,
) -> Floats:
    """A zero between each pair of ends, by Newton's method with bisection as its guard.

    The ends themselves are never evaluated, so they may be poles.
    """
    positive, negative = positive_at.copy(), negative_at.copy()
    tolerance = _TOLERANCE * np.abs(negative - positive) + 1e-14
    x = (positive + negative) / 2
    pending = np.arange(x.size)
    for _ in range(_MAX_STEPS):
        checkpoint()
        here = x[pending]
        value, slope = value_and_slope(here)
        positive[pending] = np.where(value >= 0, here, positive[pending])
        negative[pending] = np.where(value <= 0, here, negative[pending])
        newton = here - value / np.where(slope == 0, 1e-30, slope)
        inside = (newton - positive[pending]) * (newton - negative[pending]) <= 0
        inside &= (newton != positive_at[pending]) & (newton != negative_at[pending])
        x[pending] = np.where(inside, newton, (positive[pending] + negative[pending]) / 2)
        pending = pending[np.abs(x[pending] - here) > tolerance[pending]]
        if not pending.size:
            break
    return x


def safe_fraction(zeros: Floats, step: Floats) -> float:
    """The largest part of `step`, up to all of it, that leaves every gap a fifth of its width."""
    shrinking = float(np.max(-np.diff(step) / np.diff(zeros), initial=0))
    return 1.0 if shrinking <= 0.8 else 0.8 / shrinking
