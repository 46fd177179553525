"""Re-synthesis after failures: the least change of weights that brings the sidelobes back down.

Mailloux, Phased Array Antenna Handbook, section 3.5, describes the aim. The weights that keep every
sidelobe below a ratio to the beam form a convex cone. Each round finds the lobes that are too high,
adds a plane that touches the cone for each, and has the convex solver project the damaged weights
onto the planes. A plane limits a lobe only at its present phase, so a lobe beside the beam may
merge into the skirt, which a limit on its size would forbid.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from beamwright.core.engine.pattern import Pattern
from beamwright.core.metrics.lobes import Region, search_for
from beamwright.core.metrics.search import Seeds
from beamwright.core.synthesis.convex.fields import DenseFields
from beamwright.core.synthesis.convex.program import LIMITED, Multipliers, Plane, Program
from beamwright.core.synthesis.convex.solver import PRICES, Solver
from beamwright.core.synthesis.weights.nulling import row_space, without
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import db_to_field, db_to_power, power_to_db
from beamwright.core.work import declare_cost, report_progress

_ROUNDS, _USUAL_ROUNDS = 30, 8
_BISECTIONS = 6
# A goal further down can succeed where a nearer one fails, by widening the beam. These are tried.
_LEAPS_DB = (0.7, 0.35)
# A lobe's spring starts this much stiffer than the pull of the old weights, and then hardens.
_STIFFNESS, _HARDENING, _STIFFEST = 30.0, 2.0, 3000.0
# Each projection is solved to this share of the goal's field.
_ACCURACY = 0.003
# Times the norm at the least gain. A projection that needs more is given up in any case.
_ANY_NORM = 2.0
# A round holds as many lobes as fit these entries, within these bounds. A quarter may be new.
_LOBE_ENTRIES = 24_000_000
_FEWEST_LOBES, _MOST_LOBES = 200, 1600
# The lobes are aimed this much below the goal, so that a few rounds pass it.
_MARGIN_DB = 0.03


def declare_repair(pattern: Pattern, count: int, lobes: int = _FEWEST_LOBES) -> None:
    """For `count` weights. Slight damage takes few lobes, so more are declared as they come."""
    search_s, search_bytes = search_for(pattern).cost()
    lobes = min(lobes, 4 * count)
    round_s = 0.015 + search_s + pattern.work_s(10 * lobes) + 1e-10 * lobes**2 * (count + 500)
    declare_cost(
        work_s=_USUAL_ROUNDS * round_s,
        memory_bytes=search_bytes + 80.0 * lobes * count,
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
        for leap_db in _LEAPS_DB if best_db > goal_db else ():
            if (weights := self._project(max(best_db - leap_db, goal_db))) is not None:
                return weights
        return best

    @property
    def _new_lobes(self) -> int:
        return min(max(_LOBE_ENTRIES // self.damaged.size, _FEWEST_LOBES), _MOST_LOBES) // 4

    @cached_property
    def _null_basis(self) -> Complexes:
        rows = self.response(self.nulls).reshape(-1, self.damaged.size)
        return row_space(
            np.concatenate([rows, self.cross * np.linalg.norm(self.response(self.beams[:1]))])
        )

    def _project(self, goal_db: float) -> Complexes | None:
        """None if the goal costs too much gain, or is not reached."""
        beam, start = self.response(self.beams[:1])[0], without(self._null_basis, self.damaged)
        least_gain = _gain(beam, self.damaged) * db_to_power(-self.max_gain_loss_db)
        if not _gain(beam, start) >= least_gain:
            return None
        # The cone's point is found with the beam's field at 1, and so the start is scaled to suit.
        field, size = beam @ start, np.linalg.norm(beam)
        row = field.conj() @ beam / np.linalg.norm(field)
        zeros = self._null_basis
        rows = np.concatenate([row[None] / size, zeros, 1j * zeros])
        plane = Plane(rows, np.eye(1, len(rows))[0] / size)
        solver = Solver(start / np.linalg.norm(field))
        level, stiffness = float(db_to_field(goal_db - _MARGIN_DB)), _STIFFNESS
        forces: Floats = np.empty(0)
        cuts: Complexes = np.empty((0, start.size), dtype=complex)
        for _ in range(_ROUNDS):
            weights = solver.weights
            scale = np.vdot(weights, start).real / np.vdot(weights, weights).real
            if scale <= 0 or not _gain(beam, weights) >= least_gain:
                break
            directions, level_db = self._sidelobes(weights, goal_db - _MARGIN_DB)
            if level_db <= goal_db:
                return np.asarray(weights * scale)
            if forces.sum() > 0.99 * PRICES[LIMITED]:
                break  # The planes leave no room.
            kept = np.argsort(-forces, kind="stable")[: 3 * self._new_lobes]
            kept = kept[forces[kept] > 0]
            declare_repair(self.pattern(weights), start.size, len(kept) + len(directions))
            cuts = np.r_[cuts[kept], _along_field(self.response(directions), weights)]
            program = Program(
                DenseFields(cuts[None]),
                np.full(len(cuts), LIMITED),
                np.full(len(cuts), level),
                plane,
                _ANY_NORM / np.sqrt(least_gain),
                offset=np.zeros(len(cuts)),
                anchor=start / scale,
            )
            softness = 1 / (stiffness * level**2 * start.size)
            old = Multipliers(np.pad(forces[kept], (0, len(directions))))
            forces = solver.advance(program, old, softness, _ACCURACY * level).rows
            stiffness = min(stiffness * _HARDENING, _STIFFEST)
        return None

    def _sidelobes(self, weights: Complexes, floor_db: float) -> tuple[Floats, float]:
        """Directions of the highest sidelobes above the floor, and the level of the highest."""
        search = search_for(self.pattern(weights))
        beams = search.climb(self.beams)
        peak_power = beams.power[0]
        floor = float(peak_power * db_to_power(floor_db))
        found = (search.seeds(), search.edge_seeds(floor), search.seeds_near(beams.directions[0]))
        seeds = Seeds(*map(np.concatenate, zip(*found, strict=True)))
        order = np.argsort(-seeds.estimate, kind="stable")[: 2 * self._new_lobes + len(self.beams)]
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
        distinct = distinct[np.argsort(-summits.power[distinct], kind="stable")[: self._new_lobes]]
        highest = summits.power[distinct].max(initial=floor)
        return summits.directions[distinct], float(power_to_db(highest / peak_power))


def _along_field(response: Complexes, weights: Complexes) -> Complexes:
    """Rows r for which Re(r @ w) is at most the field's size, and equals it at `weights`."""
    field = response @ weights
    field /= np.maximum(np.linalg.norm(field, axis=1, keepdims=True), 1e-300)
    return np.asarray(np.einsum("kc,kcn->kn", field.conj(), response))


def _gain(beam: Complexes, weights: Complexes) -> float:
    return float(np.linalg.norm(beam @ weights) ** 2 / (np.linalg.norm(weights) ** 2 + 1e-300))
