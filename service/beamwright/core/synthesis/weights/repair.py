"""Re-synthesis after failures: the least change of weights that brings the sidelobes back down.

Mailloux, Phased Array Antenna Handbook, section 3.5, describes the aim. The weights that keep every
sidelobe below a ratio to the beam form a convex cone. Each round finds the lobes that are too high,
bounds each by a tangent plane, and projects the damaged weights onto the planes so far.

The mask solver (core/synthesis/masks) cannot serve here. It seeks the lowest sidelobe outside a
given region and forgets the old weights. A repair stays as near them as it can, needs no region,
and also holds a difference beam's null and sets subarray ports.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from beamwright.core.engine.pattern import Pattern
from beamwright.core.metrics.lobes import Region, search_for
from beamwright.core.metrics.search import Seeds
from beamwright.core.synthesis.weights.nulling import row_space, without
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import db_to_field, db_to_power, power_to_db
from beamwright.core.work import blocks, checkpoint, declare_cost, report_progress

_ROUNDS, _USUAL_ROUNDS = 30, 8
_BISECTIONS = 6
_DUAL_STEPS = 200
# A round holds as many planes as fit these entries, within these bounds. A quarter may be new.
_PLANE_ENTRIES = 24_000_000
_FEWEST_PLANES, _MOST_PLANES = 200, 1600
# The planes lie this much below the goal, so that a few rounds pass it instead of creeping up.
_MARGIN_DB = 0.03


def declare_repair(pattern: Pattern, count: int, planes: int = _FEWEST_PLANES) -> None:
    """For `count` weights. Slight damage takes few planes, so more are declared as they come."""
    search_s, search_bytes = search_for(pattern).cost()
    planes = min(planes, 4 * count)
    round_s = 0.015 + search_s + pattern.work_s(10 * planes) + 1e-10 * planes**2 * (count + 500)
    declare_cost(
        work_s=_USUAL_ROUNDS * round_s,
        memory_bytes=search_bytes + 80.0 * planes * count,
        remedy="use fewer elements, set subarray ports, or use substitution",
        location="antenna.array",
    )


@dataclass(frozen=True, eq=False)
class Repair:
    damaged: Complexes
    pattern: Callable[[Complexes], Pattern]
    response: Callable[[Floats], Complexes]
    """Fields (directions, components, weights)."""
    beams: Floats
    """Directions of the intact peak, and then of every other lobe that is no sidelobe."""
    nulls: Floats
    """Directions to keep free of field."""
    main_beam: Region | None
    max_gain_loss_db: float
    cross: Complexes
    """Rows (K, weights) that must have no field either, which hold the polarization."""

    def restore(self, goal_db: float) -> Complexes:
        """Weights that meet the goal, or else the lowest sidelobes found within the gain loss."""
        best = without(self._null_basis, self.damaged)
        best_db = self._sidelobes(best, goal_db - _MARGIN_DB)[1]
        failed_db = aim_db = goal_db
        for attempt in range(1 + _BISECTIONS):
            if best_db <= goal_db or (attempt and best_db - failed_db < 0.1):
                break
            report_progress("restoring sidelobes", attempt, 1 + _BISECTIONS)
            weights = self._project(aim_db)
            if weights is None:
                failed_db = aim_db
            else:
                best, best_db = weights, aim_db
            aim_db = (failed_db + best_db) / 2
        return best

    @property
    def _new_planes(self) -> int:
        return min(max(_PLANE_ENTRIES // self.damaged.size, _FEWEST_PLANES), _MOST_PLANES) // 4

    @cached_property
    def _null_basis(self) -> Complexes:
        rows = self.response(self.nulls).reshape(-1, self.damaged.size)
        return row_space(
            np.concatenate([rows, self.cross * np.linalg.norm(self.response(self.beams[:1]))])
        )

    def _project(self, goal_db: float) -> Complexes | None:
        """None if the goal costs too much gain, or is not reached."""
        basis, beam = self._null_basis, self.response(self.beams[:1])
        start = weights = without(basis, self.damaged)
        ceiling = db_to_field(goal_db - _MARGIN_DB) * _along_field(beam, start)
        least_gain = _gain(beam[0], self.damaged) * db_to_power(-self.max_gain_loss_db)
        planes: Complexes = np.empty((0, start.size), dtype=complex)
        multipliers: Floats = np.empty(0)
        for _ in range(_ROUNDS):
            # Where only silence meets the planes, the projection is zero or its rounding noise.
            silent = np.linalg.norm(weights) < 1e-6 * np.linalg.norm(start)
            if silent or not _gain(beam[0], weights) >= least_gain:
                break
            directions, level_db = self._sidelobes(weights, goal_db - _MARGIN_DB)
            if level_db <= goal_db:
                return weights
            kept = np.argsort(-multipliers, kind="stable")[: 3 * self._new_planes]
            kept = kept[multipliers[kept] > 0]
            declare_repair(self.pattern(weights), start.size, len(kept) + len(directions))
            bounds = _along_field(self.response(directions), weights) - ceiling
            fresh = without(basis, bounds.conj().T).T
            fresh /= np.maximum(np.linalg.norm(fresh, axis=1, keepdims=True), 1e-300)
            planes = np.ascontiguousarray(np.concatenate([planes[kept], fresh]))
            multipliers = _multipliers(planes, start, np.pad(multipliers[kept], (0, len(fresh))))
            weights = start - multipliers @ planes
        return None

    def _sidelobes(self, weights: Complexes, floor_db: float) -> tuple[Floats, float]:
        """Directions of the highest sidelobes above the floor, and the level of the highest."""
        search = search_for(self.pattern(weights))
        beams = search.climb(self.beams)
        peak_power = beams.power[0]
        floor = float(peak_power * db_to_power(floor_db))
        found = (search.seeds(), search.edge_seeds(floor), search.seeds_near(beams.directions[0]))
        seeds = Seeds(*map(np.concatenate, zip(*found, strict=True)))
        order = np.argsort(-seeds.estimate, kind="stable")[: 2 * self._new_planes + len(self.beams)]
        order = order[seeds.estimate[order] > floor / search.margin]
        summits = search.climb(np.concatenate([self.beams[:1], seeds.directions[order]]))
        places = search.place(summits.directions)
        high = (summits.power > floor) & (
            KDTree(search.place(beams.directions)).query(places)[0] > 1
        )
        if self.main_beam is not None:
            high &= ~self.main_beam(summits.directions)
        # Several seeds climb to one lobe.
        distinct = np.flatnonzero(high)[
            np.unique(places[high].round(1), axis=0, return_index=True)[1]
        ]
        distinct = distinct[np.argsort(-summits.power[distinct], kind="stable")[: self._new_planes]]
        highest = summits.power[distinct].max(initial=floor)
        return summits.directions[distinct], float(power_to_db(highest / peak_power))


def _along_field(response: Complexes, weights: Complexes) -> Complexes:
    """Rows r for which Re(r @ w) is at most the field's magnitude, and equals it at `weights`."""
    field = response @ weights
    field /= np.maximum(np.linalg.norm(field, axis=1, keepdims=True), 1e-300)
    return np.asarray(np.einsum("kc,kcn->kn", field.conj(), response))


def _gain(beam: Complexes, weights: Complexes) -> float:
    return float(np.linalg.norm(beam @ weights) ** 2 / (np.linalg.norm(weights) ** 2 + 1e-300))


def _multipliers(normals: Complexes, start: Complexes, guess: Floats) -> Floats:
    """The dual of the projection, min |start - m @ normals| over m ≥ 0.

    By Beck and Teboulle's accelerated projected gradient, restarted whenever it turns uphill.
    """
    flat = normals.view(float)
    gram, excess = np.zeros((len(flat), len(flat))), (normals @ start.conj()).real
    for part in blocks(flat.shape[1], 4096):
        gram += flat[:, part] @ flat[:, part].T
    # The absolute row sums bound the matrix, so these steps are safe.
    step = 1 / np.maximum(np.abs(gram).sum(axis=1), 1)
    present, ahead, run = guess, guess, 0
    for _ in range(_DUAL_STEPS):
        checkpoint()
        slope = gram @ ahead - excess
        following = np.maximum(ahead - step * slope, 0)
        run = 0 if slope @ (following - present) > 0 else run + 1
        present, ahead = following, following + run / (run + 3) * (following - present)
    return present
