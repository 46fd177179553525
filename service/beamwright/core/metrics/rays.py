"""Walking outward from a beam to its first minimum."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from beamwright.core.types import Floats, Ints
from beamwright.core.work import checkpoint

# Levels are clamped here (-180 dB), so that rounding noise makes no minima.
RAY_FLOOR = 1e-18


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
        around = np.arange(len(inner))[:, None], self.minimum[:, None] + np.outer(inner, [-1, 0, 1])
        return vertex_distance(self.distance[around], self.level[around])


def vertex_distance(distance: Floats, level: Floats) -> Floats:
    """Where the parabola through each row of three samples is least, near the middle one."""
    (before, least, after), (near, at, far) = level.T, distance.T
    shift = (before - after) / np.maximum(2 * ((before - least) + (after - least)), 1e-300)
    return np.asarray(at + shift.clip(-0.5, 0.5) * (far - near) / 2)


def march(
    level: Callable[[Floats, Ints], Floats], ends: Floats, rate: Floats, bend: float, per_lobe: int
) -> Walks:
    """Walk each ray until past its first minimum or at its end.

    A ray crosses at most rate × s + bend × s²/2 lobes within a distance s, and the samples are
    evenly spaced in that count. `level` takes distances (K, S) and the numbers of the K rays.
    """
    distance: Floats = np.zeros((len(ends), 1))
    levels: Floats = np.ones((len(ends), 1))
    minimum, end = np.zeros((2, len(ends)), dtype=int)
    which = np.flatnonzero(ends > 0)
    size = 3 * per_lobe
    while which.size:
        checkpoint()
        lobes = (distance.shape[1] + np.arange(size)) / per_lobe
        further = 2 * lobes / (rate[:, None] + np.sqrt(rate[:, None] ** 2 + 2 * bend * lobes))
        further = np.minimum(further, ends[:, None])
        seen = np.ones(further.shape)
        seen[which] = level(further[which], which)
        distance, levels = np.hstack([distance, further]), np.hstack([levels, seen])
        walked = levels[which]
        end[which] = (distance[which] < ends[which, None]).sum(axis=1)
        rises = (walked[:, 1:] > walked[:, :-1] * (1 + 1e-9)) & (walked[:, :-1] <= 0.5)
        minimum[which] = np.minimum(
            np.where(rises.any(axis=1), rises.argmax(axis=1), distance.shape[1]), end[which]
        )
        which = which[minimum[which] == distance.shape[1]]
        size = min(2 * size, 1 << 14)
    return Walks(distance, levels, minimum, end)
