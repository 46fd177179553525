"""One trust-region Newton step towards a maximum, for many points at once.

The slope is turned to the principal axes of the curvature, and along each axis the step goes to
the top of the parabola, but no further than a limit (Nocedal and Wright, Numerical Optimization,
chapter 4). Rows are axes, and columns are points.
"""

import numpy as np

from beamwright.core.types import Bools, Complexes, Floats

_PLUS_MINUS = np.array([[1.0], [-1.0]])
_BOTH_AXES = np.array([[1], [1j]])


def principal_axes(first: Floats, mixed: Floats, second: Floats) -> tuple[Complexes, Floats]:
    """From second derivatives: the axes as complex unit vectors, and the curvature along each."""
    spread = (first - second) / 2
    axes = np.exp(0.5j * np.arctan2(mixed, spread)) * _BOTH_AXES
    return axes, second + spread + np.hypot(spread, mixed) * _PLUS_MINUS


def newton_step(
    slope: Floats, curvature: Floats, limit: Floats, rising: Bools
) -> tuple[Floats, Floats]:
    """The step along each axis, and the gain that the quadratic model promises for them all.

    `rising` marks an upward curvature that is more than noise.
    """
    step = slope / np.maximum(np.maximum(-curvature, np.abs(slope) / limit), 1e-9)
    bend = np.minimum(curvature, 0)
    if rising.any():
        # A saddle or a minimum has no slope to follow, so leave it along its rising direction.
        step = np.where(rising, np.copysign(limit, slope), step)
        bend = np.where(rising, curvature, bend)
    return step, (step * (slope + bend * step / 2)).sum(axis=0)
