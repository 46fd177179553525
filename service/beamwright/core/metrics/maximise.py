"""Local maxima: their seeds on a grid, and their refinement in batches.

A seed is a sample that no neighbour exceeds, moved to the top of a parabola along each axis. From
there `maximise` takes Newton steps on the logarithm of power, whose top is nearly a parabola, with
derivatives from differences. A step is no longer than a trust radius, and one that loses power is
taken back (`newton`). So a climb never descends, and it says whether it reached a top.
"""

from collections.abc import Callable

import numpy as np

from beamwright.core.metrics.newton import newton_step, principal_axes
from beamwright.core.types import Bools, Floats, Ints
from beamwright.core.work import checkpoint

# power(points (K, S, d), which (K,)) gives the power (K, S) for the starts numbered `which`.
Chart = Callable[[Floats, Ints], Floats]

# The step of the differences, in cells. Shorter ones would feel the rounding of a deep sidelobe.
_H = 4e-3
_STENCILS = {
    1: _H * np.array([[0.0], [1], [-1]]),
    2: _H * np.array([[0.0, 0], [1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, -1]]),
}
# In nepers of power: 4e-8 dB.
_GAIN_TOLERANCE = 1e-8
# Less upward curvature than this is rounding noise on a flat ridge.
_FLAT_CURVATURE = 1e-4
# Trust radii in cells: a cautious first one, and the one at which a climb has stalled on a kink.
_FIRST_RADIUS, _STALLED_RADIUS = 0.25, 1e-5
# A stencil whose samples differ by more than this, in nepers, straddles a jump.
_JUMP = 0.1


def maximise(
    power: Chart, count: int, dimensions: int, iterations: int = 60
) -> tuple[Floats, Floats, Bools]:
    """Climb from the origin of `count` charts, by trust-region Newton steps on the logarithm.

    A chart's unit should be about a quarter of a sidelobe. Returns the points, their power, and
    whether each converged. A climb that stalls on a kink, or runs out of steps, has not.
    """
    stencil = _STENCILS[dimensions]
    points, steps = np.zeros((2, count, dimensions))
    samples = np.full((count, len(stencil)), -np.inf)
    radius = np.full(count, _FIRST_RADIUS)
    which, converged = np.arange(count), np.zeros(count, dtype=bool)
    for _ in range(iterations):
        if not which.size:
            break
        checkpoint()
        trial = points[which] + steps[which]
        values = np.log(np.maximum(power(trial[:, None] + stencil, which), 1e-300))
        better = values[:, 0] >= samples[which, 0]
        points[which[better]], samples[which[better]] = trial[better], values[better]
        shrunk = np.abs(steps[which]).max(axis=1) / 4
        radius[which] = np.where(better, np.minimum(2 * radius[which], 1.0), shrunk)
        steps[which], gain = _step(samples[which], radius[which])
        converged[which] = level = gain < _GAIN_TOLERANCE
        done = level | (radius[which] < _STALLED_RADIUS)
        # On a smooth top a short last step needs no check, and doubles the position's digits.
        smooth = np.ptp(samples[which], axis=1) < _JUMP
        polish = which[done & smooth & (np.abs(steps[which]).max(axis=1) < _H)]
        points[polish] += steps[polish]
        which = which[~done]
    return points, np.exp(samples[:, 0]), converged


def _step(samples: Floats, radius: Floats) -> tuple[Floats, Floats]:
    """From the stencils' samples: the step within the radius, and the gain that it promises."""
    centre, ahead, behind = samples[:, 0], samples.T[1::2], samples.T[2::2]
    slope, second = (ahead - behind) / (2 * _H), (ahead + behind - 2 * centre) / _H**2
    if len(second) == 1:
        step, gain = newton_step(slope, second, radius, second > _FLAT_CURVATURE)
        return step.T, gain
    axes, curvature = principal_axes(second[0], (second[2] - second[0] - second[1]) / 2, second[1])
    slope = axes.real * slope[0] + axes.imag * slope[1]
    step, gain = newton_step(slope, curvature, radius, curvature > _FLAT_CURVATURE)
    return (step * axes).sum(axis=0)[:, None].view(float), gain


def grid_maxima(power: Floats, floor: float) -> tuple[Floats, Floats]:
    """Local maxima above `floor` inside a 2-D grid, whose border only serves as neighbours.

    Returns fractional indices (K, 2) and estimated power, from a parabola through the
    magnitudes along each axis. A plateau yields nothing.
    """
    if not power.flags.c_contiguous and power.T.flags.c_contiguous:
        index, estimate = grid_maxima(power.T, floor)
        return index[:, ::-1], estimate
    inner = power[1:-1, 1:-1]
    found = (inner > floor) & (inner > power[1:-1, :-2]) & (inner >= power[1:-1, 2:])
    found &= (inner >= power[:-2, 1:-1]) & (inner >= power[2:, 1:-1])
    flat, width = power.ravel(), power.shape[1]
    rows, columns = np.divmod(np.flatnonzero(found), width - 2)
    cell = (rows + 1) * width + columns + 1
    top = flat[cell]
    keep = (top >= flat[cell - width - 1]) & (top >= flat[cell + width + 1])
    keep &= (top >= flat[cell - width + 1]) & (top >= flat[cell + width - 1])
    cell, centre = cell[keep], np.sqrt(top[keep])
    index = np.stack([rows[keep], columns[keep]], axis=1) + 1.0
    estimate = centre.astype(float)
    for axis, stride in enumerate((width, 1)):
        offset, rise = _vertex(np.sqrt(flat[cell - stride]), centre, np.sqrt(flat[cell + stride]))
        index[:, axis] += offset
        estimate += rise
    return index, estimate**2


def row_maxima(power: Floats, floor: float) -> tuple[Floats, Floats]:
    """As `grid_maxima`, for one row."""
    inner = power[1:-1]
    cell = np.flatnonzero((inner > floor) & (inner > power[:-2]) & (inner >= power[2:])) + 1
    before, centre, after = (np.sqrt(power[cell + shift]) for shift in (-1, 0, 1))
    offset, rise = _vertex(before, centre, after)
    return cell + offset, (centre + rise) ** 2


def _vertex(before: Floats, centre: Floats, after: Floats) -> tuple[Floats, Floats]:
    offset = (after - before) / (2 * np.maximum((centre - before) + (centre - after), 1e-30))
    return offset, (after - before) * offset / 4
