"""The interface of an exhaustive lobe search, and the charts that several searches share.

A search knows one geometry. It samples a grid that is fine enough for the aperture, offers each
local maximum as a seed, and climbs from the seeds that `LobeFinder` picks. It promises a seed for
every lobe, and that no lobe exceeds its seed's estimate by more than `margin`. Lobes that a grid
cannot show have seeds of their own: the narrow ones beside a beam, and the slivers at an edge.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from beamwright.core.engine.pattern import Pattern
from beamwright.core.geometry.directions import normalized
from beamwright.core.metrics.maximise import maximise
from beamwright.core.types import Bools, Floats, Ints

# Lobes this far below the highest sample (-160 dB) cannot be told from rounding noise.
NOISE_FLOOR = 1e-16
# Elements' horizons and a table's noise put slight maxima on the beam. They are part of it unless
# a dip of this much (1 dB) parts them from it.
RIPPLE = 10**0.1
# Maxima within this share of one another (4e-6 dB) are equal.
EQUAL = 1e-6
# Two climbs that end nearer than this, in quarters of a lobe, have found the same lobe.
SAME_PLACE = 0.25
# A fresh climb that gains less than this share (4e-5 dB) started on a summit.
_SETTLED = 1e-5
# Each fresh climb can cross several lobes, so only a crawl along a level ridge takes this many.
_MAX_RESTARTS = 30
# A climb at the horizon hands over to a fresh one after this many steps.
_HORIZON_STEPS = 30


@dataclass(frozen=True, eq=False)
class Peak:
    direction: Floats
    power: float


class Seeds(NamedTuple):
    directions: Floats
    estimate: Floats


class Summits(NamedTuple):
    directions: Floats
    power: Floats
    converged: Bools


NO_SEEDS = Seeds(np.empty((0, 3)), np.empty(0))


class Search(ABC):
    """Finds a pattern's local maxima. Nothing is sampled until seeds are asked for."""

    pattern: Pattern
    margin: float
    """A lobe's power is at most this many times its seed's estimate."""
    _given = False

    @abstractmethod
    def cost(self) -> tuple[float, float]:
        """Seconds and bytes that `seeds` would take."""

    @abstractmethod
    def seeds(self) -> Seeds:
        """A start for every lobe that the coarse grid shows."""

    def more_seeds(self, floor: float) -> Seeds:
        """Of `seeds`, some not given before: at least those whose lobe might exceed `floor`."""
        given, self._given = self._given, True
        return NO_SEEDS if given else self.seeds()

    def edge_seeds(self, floor: float) -> Seeds:
        """Starts for lobes at the horizon that might exceed `floor`."""
        return NO_SEEDS

    def seeds_near(self, direction: Floats) -> Seeds:
        """Starts from a finer grid: the lobes beside a beam can be very narrow."""
        return NO_SEEDS

    @abstractmethod
    def climb(self, directions: Floats) -> Summits:
        """One climb from each direction. Use `summits` for what is reported."""

    def summits(self, directions: Floats) -> Summits:
        """The local maximum above each direction, however many climbs it takes."""
        return self.settled(self.climb(directions))

    def settled(self, summits: Summits) -> Summits:
        """After fresh climbs from the end of each one that had not converged."""
        directions, power, converged = Summits._make(part.copy() for part in summits)
        for _ in range(_MAX_RESTARTS):
            which = np.flatnonzero(~converged)
            if not which.size:
                break
            onward = self.climb(directions[which])
            higher = onward.power > power[which]
            converged[which] = onward.converged | (onward.power < power[which] * (1 + _SETTLED))
            directions[which[higher]] = onward.directions[higher]
            power[which[higher]] = onward.power[higher]
        return Summits(directions, power, converged)

    def is_rippled(self, directions: Floats) -> Bools:
        """Where a maximum may be mere ripple on a beam, which `profile` sees through."""
        return np.zeros(len(directions), dtype=bool)

    @abstractmethod
    def place(self, directions: Floats) -> Floats:
        """Coordinates in quarter lobes, equal for a direction and its mirror or its cone."""

    @abstractmethod
    def profile(self, start: Floats, ends: Floats, fractions: Floats) -> Floats:
        """Power (K, S) on the way from `start` to each end."""


def climb_horizon(
    power: Callable[[Floats], Floats], local: Floats, cell: float, *, flat_array: bool
) -> Summits:
    """Climb near the horizon of unit vectors `local`, staying in front.

    The chart is even in its second coordinate, so a maximum on the horizon is an ordinary
    stationary point. A flat array's factor is already even in elevation; for any other, the
    coordinate is the root of the elevation.
    """
    elevation = np.arcsin(np.minimum(np.abs(local[:, 2]), 1))
    height = elevation if flat_array else np.sqrt(elevation)
    start = np.stack([np.arctan2(local[:, 1], local[:, 0]), height], axis=1)
    scale = np.stack([0 * height + cell, cell / np.maximum(2 * height, np.sqrt(cell))], axis=1)

    def lifted(points: Floats) -> Floats:
        phi, up = points[..., 0], points[..., 1] if flat_array else points[..., 1] ** 2
        ring = np.cos(up)
        return np.stack([ring * np.cos(phi), ring * np.sin(phi), np.abs(np.sin(up))], axis=-1)

    def chart(points: Floats, which: Ints) -> Floats:
        directions = lifted(start[which, None] + points * scale[which, None])
        return power(directions.reshape(-1, 3)).reshape(len(which), -1)

    points, found, converged = maximise(chart, len(local), 2, iterations=_HORIZON_STEPS)
    return Summits(lifted(start + points * scale), found, converged)


def chord_directions(start: Floats, ends: Floats, fractions: Floats) -> Floats:
    """Shape (K, S, 3), along great circles; opposite ends are joined by any one."""
    chord = start + (ends - start)[:, None] * fractions[:, None]
    return normalized(chord + 1e-13 * np.array([0.3, 0.5, 0.8]))
