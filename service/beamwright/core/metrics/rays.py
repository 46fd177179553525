"""Walking outward from a beam to its first minimum."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from beamwright.core.types import Floats, Ints
from beamwright.core.work import checkpoint

# Levels are clamped here (-180 dB), so that rounding noise makes no minima.
RAY_FLOOR = 1e-18
_BESIDE = np.array([-1, 0, 1])

Rows = Ints | slice
Level = Callable[[Floats, Rows], Floats]


class Walks(NamedTuple):
    """Samples (rays, steps) along each ray, valid up to one past `minimum`."""

    distance: Floats
    level: Floats
    minimum: Ints
    """Index of the first minimum below half power, or of the ray's end if there is none."""
    end: Ints
    """Index of the ray's end; beyond `minimum` if the walk stopped earlier."""

    def minimum_distance(self) -> Floats:
        """From a parabola through the samples around each minimum."""
        inner = (self.minimum > 0) & (self.minimum < self.end)
        around = np.arange(len(inner))[:, None], self.minimum[:, None] + inner[:, None] * _BESIDE
        return vertex_distance(self.distance[around], self.level[around])


def vertex_distance(distance: Floats, level: Floats) -> Floats:
    """Where the parabola through each row of three samples is least, near the middle one."""
    (before, least, after), (near, at, far) = level.T, distance.T
    shift = (before - after) / np.maximum(2 * ((before - least) + (after - least)), 1e-300)
    return np.asarray(at + np.minimum(np.maximum(shift, -0.5), 0.5) * (far - near) / 2)


def distance_across(lobes: Floats | float, rate: Floats, bend: Floats | None) -> Floats:
    """Within a distance s, a ray crosses at most rate × s + bend × s²/2 lobes."""
    if bend is None:
        return lobes / rate
    return np.asarray(2 * lobes / (rate + np.sqrt(rate**2 + 2 * bend * lobes)))


def march(
    level: Level,
    ends: Floats,
    rate: Floats,
    bend: Floats | None,
    per_lobe: int,
    first_lobes: int = 3,
) -> Walks:
    """Walk each ray until past its first minimum or at its end.

    The samples are evenly spaced in the count of `distance_across`. `level` takes distances (K, S)
    and the numbers of the K rays. The first round crosses `first_lobes`.
    """
    distance: Floats = np.zeros((len(ends), 1))
    levels: Floats = np.ones((len(ends), 1))
    minimum, end = np.zeros((2, len(ends)), dtype=int)
    (which,) = (ends > 0).nonzero()
    size, rate, ends = first_lobes * per_lobe, rate[:, None], ends[:, None]
    bend = None if bend is None else bend[:, None]
    while which.size:
        checkpoint()
        taken = distance.shape[1]
        lobes = np.arange(taken, taken + size) / per_lobe
        further = np.minimum(distance_across(lobes, rate, bend), ends)
        # A slice copies nothing, and mostly every ray ends in the first round.
        rows = slice(None) if len(which) == len(ends) else which
        distance = np.concatenate([distance, further], axis=1)
        levels = np.concatenate([levels, np.ones(further.shape)], axis=1)
        levels[rows, taken:] = level(further[rows], rows)
        walked = levels[rows]
        end[rows] = (distance[rows] < ends[rows]).sum(axis=1)
        rises = (walked[:, 1:] > walked[:, :-1] * (1 + 1e-9)) & (walked[:, :-1] <= 0.5)
        minimum[rows] = np.minimum(
            np.where(rises.any(axis=1), rises.argmax(axis=1), taken + size), end[rows]
        )
        which = which[minimum[rows] == taken + size]
        size = min(max(taken, 3 * per_lobe), 1 << 14)
    return Walks(distance, levels, minimum, end)
