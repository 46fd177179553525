"""Lobes of a pattern that jumps, or has a cusp, at its elements' horizons.

A maximum can then lie on a horizon, where Newton steps stall, or in a sliver beside one, which the
grid over the sphere can miss. So both sides of every horizon are sampled for seeds as well. A climb
that ends beside a horizon zooms in along it, and takes Newton steps again from any higher point,
until neither gains. A slight maximum that a horizon puts on a beam is no lobe of its own.
"""

import numpy as np

from beamwright.core.engine.pattern import Pattern
from beamwright.core.geometry.directions import great_circle, normalized, tangents, to_theta_phi
from beamwright.core.metrics.search import RIPPLE, Seeds, Summits
from beamwright.core.metrics.sphere_search import SphereSearch
from beamwright.core.types import Bools, Floats, Ints
from beamwright.core.work import declare_cost

# In radians: just off a horizon, on either side.
_SIDES = np.array([1e-10, -1e-10])
# Each zoom narrows its bracket fourfold, to 1e-5 of a cell in the end.
_ZOOM, _ZOOMS = np.linspace(-1, 1, 9), 8
# A climb tries this many horizons, since several can cross, and leaves them at most so often.
_NEAREST, _ROUNDS = 3, 4
# In cells: a climb this near to a horizon may have been stopped by it, and a maximum this near may
# be its ripple.
_STOPPED, _RIPPLED = 0.3, 1.0
# In cells: within the reach of the differences that Newton steps take.
_ON_HORIZON = 0.01
# One element's edge moves the field of more elements than this too little to hide a lobe.
_FEW_HORIZONS = 48


class HorizonSearch(SphereSearch):
    def __init__(self, pattern: Pattern) -> None:
        super().__init__(pattern)
        self._poles = pattern.horizons
        self._heights = np.broadcast_to(pattern.horizon_heights, len(self._poles))

    def seeds(self) -> Seeds:
        seeds = super().seeds()
        if len(self._poles) > _FEW_HORIZONS:
            return seeds
        angles = np.linspace(0, 2 * np.pi, int(2 * np.pi / self._cell), endpoint=False)
        count = 2 * len(self._poles) * len(angles)
        declare_cost(
            work_s=self.pattern.work_s(count),
            memory_bytes=200 * count,
            remedy="use a smaller array",
        )
        first, second = tangents(*to_theta_phi(self._poles))
        circles = great_circle(first[:, None], second[:, None], angles)
        beside = self._beside(circles, np.arange(len(self._poles)))
        power = self.pattern.power(beside.reshape(-1, 3)).reshape(beside.shape[:-1])
        top = (power > np.roll(power, 1, axis=-1)) & (power >= np.roll(power, -1, axis=-1))
        return Seeds(
            np.concatenate([seeds.directions, beside[top]]), np.r_[seeds.estimate, power[top]]
        )

    def climb(self, directions: Floats) -> Summits:
        found, power, converged = super().climb(directions)
        moving: Ints = np.arange(len(found))
        for _ in range(_ROUNDS):
            moving = moving[self._beside_horizon(found[moving], _STOPPED)]
            if not moving.size:
                break
            places, levels = self._along_horizons(found[moving])
            higher = levels > power[moving] * (1 + 1e-6)
            # Newton steps that stalled on a horizon have converged if nothing along it is higher.
            converged[moving] |= self._beside_horizon(found[moving], _ON_HORIZON) & ~higher
            moving, places, levels = moving[higher], places[higher], levels[higher]
            if not moving.size:
                break
            onward = super().climb(places)
            left = onward.power > levels * (1 + 1e-6)
            found[moving] = np.where(left[:, None], onward.directions, places)
            power[moving] = np.where(left, onward.power, levels)
            converged[moving] = left & onward.converged
        return Summits(found, power, converged)

    def is_rippled(self, directions: Floats) -> Bools:
        return self._beside_horizon(directions, _RIPPLED)

    def profile(self, start: Floats, ends: Floats, fractions: Floats) -> Floats:
        profile = super().profile(start, ends, fractions)
        # On the beam's flat top, a horizon's ripple reaches further.
        rippled = self._beside_horizon(ends, _RIPPLED) & (profile[:, -1] > profile[:, 0] / 2)
        profile[rippled | self._beside_horizon(ends, _STOPPED), 1:-1] *= RIPPLE
        return profile

    def _beside_horizon(self, directions: Floats, cells: float) -> Bools:
        return np.asarray(np.abs(self._above(directions)).min(axis=1) < cells * self._cell)

    def _above(self, directions: Floats) -> Floats:
        return np.asarray(directions @ self._poles.T - self._heights)

    def _beside(self, circles: Floats, which: Ints) -> Floats:
        """From points (…, K, S, 3) across the poles `which`, to both sides of those horizons."""
        height = self._heights[which, None, None]
        lift = (height + _SIDES[:, None, None, None]) * self._poles[which, None]
        return np.asarray(circles * np.sqrt(1 - height**2) + lift)

    def _along_horizons(self, directions: Floats) -> tuple[Floats, Floats]:
        """The best point close by on either side of the nearest horizons, and its power."""
        heights = self._above(directions)
        nearest = np.argsort(np.abs(heights), axis=1)[:, :_NEAREST]
        near = np.abs(np.take_along_axis(heights, nearest, axis=1)) < _STOPPED * self._cell
        owner, rank = np.nonzero(near)
        poles, starts = self._poles[nearest[owner, rank]], directions[owner]
        feet = normalized(starts - poles * np.sum(starts * poles, axis=1, keepdims=True))
        headings = np.cross(poles, feet)
        angle, reach = np.zeros((2, len(feet), 1)), self._cell
        # Zooming needs no smoothness, so it also finds a corner where two horizons cross.
        for _ in range(_ZOOMS):
            trial = angle + reach * _ZOOM
            circles = great_circle(feet[:, None], headings[:, None], trial)
            places = self._beside(circles, nearest[owner, rank])
            power = self.pattern.power(places.reshape(-1, 3)).reshape(trial.shape)
            angle, reach = np.take_along_axis(trial, power.argmax(-1)[..., None], -1), reach / 4
        owners = np.broadcast_to(owner[:, None], power.shape).ravel()
        order = np.lexsort((-power.ravel(), owners))
        best = order[np.searchsorted(owners[order], np.arange(len(directions)))]
        return places.reshape(-1, 3)[best], power.ravel()[best]
