"""Lobes of any pattern, over the whole sphere.

An aperture D wavelengths across has no lobe much narrower than 1/D radians, whatever its shape. So
a grid in theta and phi with several samples in that angle shows every ordinary lobe, and a finer
patch about the beam shows the narrow ones beside it. The poles are seeded apart. Climbs run in the
plane that touches the sphere at their start, and along the horizon if nothing lies behind it.
"""

import numpy as np

from beamwright.core.engine.pattern import Pattern
from beamwright.core.engine.quadrature import lobe_cell
from beamwright.core.geometry.directions import from_theta_phi, normalized, tangents, to_theta_phi
from beamwright.core.metrics.maximise import grid_maxima, maximise
from beamwright.core.metrics.search import (
    NOISE_FLOOR,
    Search,
    Seeds,
    Summits,
    chord_directions,
    climb_horizon,
)
from beamwright.core.types import Floats, Ints
from beamwright.core.work import blocks

# Samples a lobe, and how far a lobe's power can then exceed its estimate. The grid grows with the
# square of the aperture, so from this many wavelengths it is the coarser one.
_USUAL_GRID, _ROUGH_GRID, _LARGE = (4, 1.5), (3, 1.9), 16
# Added to the samples in a radian, so that a small array's grid is never coarse.
_EXTRA_SAMPLES = 12
# The patch about a beam: samples a lobe, and samples each way, which make six lobes.
_PATCH_DENSITY, _PATCH_STEPS = 8, 48
# A climb that ends within this share of a cell of the horizon goes on along it.
_AT_HORIZON = 0.1


class SphereSearch(Search):
    def __init__(self, pattern: Pattern) -> None:
        self.pattern = pattern
        self._extent = pattern.span.diameter + pattern.element_extent
        self._cell = lobe_cell(self._extent)
        oversampling, self.margin = _USUAL_GRID if self._extent < _LARGE else _ROUGH_GRID
        quarter = int(np.pi / 2 * (oversampling * self._extent + _EXTRA_SAMPLES)) + 1
        self._shape = (1 if pattern.front_only else 2) * quarter + 1, 4 * quarter

    def cost(self) -> tuple[float, float]:
        count = self._shape[0] * self._shape[1]
        return self.pattern.work_s(count), 40 * count + 200 * min(count, 1 << 21)

    def seeds(self) -> Seeds:
        rows, columns = self._shape
        step_deg = 360 / columns
        power = np.zeros((rows + 2, columns + 2))
        theta_deg, phi_deg = step_deg * np.arange(rows), step_deg * np.arange(columns)
        for part in blocks(rows, (1 << 21) // columns):
            power[1:-1][part, 1:-1] = self.pattern.power_rings(theta_deg[part], phi_deg)
        power[:, 0], power[:, -1] = power[:, -2], power[:, 1]
        floor = NOISE_FLOOR * power.max()
        # A pole is one point, not a row, so it is seeded apart.
        poles = [1] if self.pattern.front_only else [1, rows]
        pole_power = power[poles, 1]
        power[poles] = pole_power[:, None]
        power[-1] = power[-3]
        index, estimate = grid_maxima(power, floor)
        index = np.concatenate([index, [[row, 1] for row in poles]]) - 1
        estimate = np.concatenate([estimate, pole_power])
        directions = from_theta_phi(*(step_deg * index[estimate > floor]).T)
        return Seeds(directions, estimate[estimate > floor])

    def seeds_near(self, direction: Floats) -> Seeds:
        # Centred on a round direction, the patch is the same for beams that differ by errors.
        direction = normalized(np.rint(direction / (2 * self._cell)))
        across = np.stack(tangents(*to_theta_phi(direction)))
        offsets = np.arange(-_PATCH_STEPS, _PATCH_STEPS + 1) / (
            _PATCH_DENSITY * self._extent + _PATCH_STEPS
        )
        patch = direction + offsets[:, None, None] * across[0] + offsets[:, None] * across[1]
        power = self.pattern.power(normalized(patch.reshape(-1, 3))).reshape(len(offsets), -1)
        index, estimate = grid_maxima(power, NOISE_FLOOR * power.max())
        moved = (offsets[0] + index * (offsets[1] - offsets[0])) @ across
        return Seeds(normalized(direction + moved), estimate)

    def climb(self, directions: Floats) -> Summits:
        across = self._cell * np.stack(tangents(*to_theta_phi(directions)), axis=1)

        def directions_at(points: Floats, which: Ints) -> Floats:
            found = normalized(directions[which, None] + points @ across[which]).reshape(-1, 3)
            if self.pattern.front_only:
                found[:, 2] = np.abs(found[:, 2])
            return found

        def chart(points: Floats, which: Ints) -> Floats:
            return self.pattern.power(directions_at(points, which)).reshape(len(which), -1)

        points, power, converged = maximise(chart, len(directions), 2)
        found = directions_at(points[:, None], np.arange(len(directions)))
        low = found[:, 2] < _AT_HORIZON * self._cell
        if self.pattern.front_only and low.any():
            found[low], power[low], converged[low] = climb_horizon(
                self.pattern.power, found[low], self._cell, flat_array=False
            )
        return Summits(found, power, converged)

    def place(self, directions: Floats) -> Floats:
        span = self.pattern.span.smoothed
        kept = span.rank if span.rank in (1, 2) else 3
        return directions @ span.axes[:kept].T / self._cell

    def profile(self, start: Floats, ends: Floats, fractions: Floats) -> Floats:
        span = self.pattern.span.smoothed
        if span.rank == 2:
            opposite = (ends @ span.axes[2]) * (start @ span.axes[2]) < 0
            ends = np.where(opposite[:, None], span.mirrored(ends), ends)
        path = chord_directions(start, ends, fractions)
        return self.pattern.power(path.reshape(-1, 3)).reshape(len(ends), -1)
