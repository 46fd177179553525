"""A pencil or a difference beam with free weights, as rounds of a convex program.

With the field fixed in the beam's direction, every upper limit is a cone. Each round gives the
convex solver one inner problem on a set of directions, reads the true patterns, and adds their
worst directions to the set. Where a peak is free to move, or there are several, the next round
fixes the field at the peaks just found. The rounds end when the true level meets the proven bound.
"""

from dataclasses import replace

import numpy as np

from beamwright.core.synthesis.convex.fields import DenseFields, Fields, stacked
from beamwright.core.synthesis.convex.program import (
    HARD,
    LIMITED,
    LOWERED,
    Multipliers,
    Plane,
    Program,
    lower_bound,
)
from beamwright.core.synthesis.convex.solver import PRICES, Solver
from beamwright.core.synthesis.held_polarization import HELD_DRIFT
from beamwright.core.synthesis.masks.beam_rows import BeamRows
from beamwright.core.synthesis.masks.conflicts import blamed
from beamwright.core.synthesis.masks.free_peaks import free_peak_bound
from beamwright.core.synthesis.masks.goal import HELD_TILT, Found, Goal
from beamwright.core.synthesis.masks.limits import AIM_INSIDE, LOWEST_LEVEL, TOLERANCE
from beamwright.core.synthesis.masks.polarization import AIMED_DRIFT
from beamwright.core.synthesis.masks.problem import WeightRules
from beamwright.core.synthesis.masks.views import Samples
from beamwright.core.types import Complexes, Floats, Ints

# The softness starts here and falls by this factor each round. Conjugate gradients slow down in
# stiff problems, so they stop at a higher floor than factorizations.
_SOFTNESS, _HARDENING, _SOFTEST = 0.2, 0.5, {True: 0.002, False: 0.04}
# The rounds end this near to the bound (0.003 dB), and nearer than it matters as they take longer.
_CLOSE, _CLOSE_PER_S, _FARTHEST = 3.5e-4, 2e-3, 5e-3
# Conjugate gradients close in on a limit slowly, so they aim up to this many dB further inside, as
# far as that costs the sidelobes no more than this many.
_FURTHER_DB, _FURTHER_COST_DB = 0.5, 0.03
# A gap of this share (0.13 dB) is worth a factorization.
_OPEN = 0.015
# From this round on, the running mean of the solver's weights is a candidate too.
_FIRST_MEAN = 4
# A free peak and limits in dBi are not convex, so their bound is given only within 0.3 dB.
_TELLING = 10 ** (0.3 / 20)
# A polarization that drifts by this much more than it was aimed at is still held.
_DRIFT_ALLOWED = 1.05


class PencilRounds:
    def __init__(self, goal: Goal, rules: WeightRules, density: float) -> None:
        self._goal, self._beam = goal, BeamRows(goal)
        self._free = replace(rules, min_efficiency=0, amplitude_floor=None)
        self._solver, self._softness = Solver(goal.matched), _SOFTNESS
        self.found = self.best = goal.measured(goal.matched, self._free)
        """These may break the rules for amplitudes."""
        self.done = self._gives_way = False
        self._rounds, self._mean, self._further = 0, goal.matched, 1.0
        self._level = float(np.clip(self.found.sidelobe, LOWEST_LEVEL, 0.1))
        self._bound, self.gap = 0.0, 1.0
        """The share by which the best may still be improved."""
        self._proof: tuple[Program, Floats] | None = None
        firsts = Samples.of([view.mask.first_directions(density) for view in goal.views])
        self._samples, self._kind = self._rows(firsts)
        self._first = self._samples.size
        self._multipliers = Multipliers(np.zeros(self._first + len(self._beam.drifts)))
        self._pinned = self._beam.pins(self.found)

    @property
    def spent_s(self) -> float:
        return self._solver.stepper.spent_s

    def advance(self) -> None:
        self._exchange()
        program, stated = self._program()
        slack = float(np.clip(self.gap / 10, 1e-4, 0.03))
        solver = self._solver
        self._multipliers = solver.advance(program, self._multipliers, self._softness, slack)
        self._softness = max(self._softness * _HARDENING, _SOFTEST[solver.stepper.exact])
        self._proof = program, stated
        away = solver.weights - program.plane.origin
        away *= min(1, program.reach * (1 - 1e-9) / (np.linalg.norm(away) + 1e-300))
        weights = program.plane.origin + away
        sizes = program.sizes(program.fields.forward(weights))[0]
        ratios = (sizes + program.margins * np.linalg.norm(weights)) / program.level
        lowered = program.kind == LOWERED
        reached = self._level * float(ratios.max(where=lowered, initial=0))
        self.found = self._measured(weights, max(reached, LOWEST_LEVEL))
        self.best = min(self.best, self.found, key=Found.rank) if self._rounds else self.found
        # Lobes rise between the samples in other places each round, and the mean evens them out.
        self._mean = (self._mean + weights) / 2 if self._rounds >= _FIRST_MEAN else weights
        if self._rounds >= _FIRST_MEAN:
            self.best = min(self.best, self._measured(self._mean, 1.0), key=Found.rank)
        self._judge(program, stated)
        self._level = max(reached, LOWEST_LEVEL)
        self._rounds += 1

    def _measured(self, weights: Complexes, expected: float) -> Found:
        found = self._goal.measured(weights, self._free, expected)
        strayed = np.abs(self._beam.cross @ weights) / (self._beam.drifts * _DRIFT_ALLOWED)
        # The slope at the centre is exactly 0, but the beam may still rise higher elsewhere.
        tilt = HELD_TILT + max(found.readings[0].peak_field - 1.0002, 0) * self._pinned
        drift = max(found.drift, HELD_DRIFT * strayed.max(initial=0))
        return replace(found, drift=drift, tilt=tilt)

    def _judge(self, program: Program, stated: Floats) -> None:
        """Update the bound, and decide whether another round can gain anything."""
        found, best, weights = self.found, self.best, self._solver.weights
        multipliers, limited = self._multipliers, program.kind == LIMITED
        bound = lower_bound(program, weights, multipliers, stated) * self._level
        self._bound = max(self._bound, bound) if self._pinned else bound
        pressure = float(multipliers.rows[limited].sum())
        self._gives_way = pressure > 0.99 * PRICES[LIMITED] and best.violation > TOLERANCE
        if not self._solver.stepper.exact and best.violation > TOLERANCE:
            self._further = 10 ** (min(_FURTHER_COST_DB / (pressure + 1e-9), _FURTHER_DB) / 20)
        if self._gives_way:
            # The limits give way, so it is their violation that must meet its bound.
            stated = np.where(
                program.kind == LOWERED, stated * found.sidelobe / self._level, stated
            )
            swapped = replace(program, kind=np.where(limited, LOWERED, HARD))
            least = lower_bound(swapped, weights, multipliers, stated) * TOLERANCE
            self.gap = best.violation / max(least * TOLERANCE, 1) - 1
        elif best.drift > HELD_DRIFT or (self._goal.has_bounds and best.violation > TOLERANCE):
            self.gap = max(best.violation - 1, 0.02)
        else:
            # Aiming inside the limits costs the objective in step with their multipliers.
            aiming = (AIM_INSIDE * TOLERANCE) ** min(pressure, 10)
            self.gap = best.rank()[2] / max(self._bound * aiming, LOWEST_LEVEL) - 1
        if not self._pinned:
            moved = np.abs(found.peaks * found.readings[0].peak_field / self._peaks - 1).max()
            self.gap = max(self.gap, 3 * float(moved))
        close = min(_CLOSE + _CLOSE_PER_S * self.spent_s, _FARTHEST)
        self.done = self.gap < close or not program.reach

    def lower_bound(self) -> float | None:
        """Of the highest sidelobe of any weights that meet the limits; None if none is proven."""
        goal = self._goal
        if self._proof is None:
            return None
        if goal.mask.scatter is not None and not (self._pinned and self._beam.keeps_norm):
            return None
        bound, (program, stated) = self._bound * self._pinned, self._proof
        weights, multipliers = self._solver.weights, self._multipliers
        convex = pointed = goal.mask.holds_pointing or goal.difference is not None
        views = np.pad(self._samples.view, (0, len(self._beam.drifts)))
        if any(view.mask.has_absolute_limits for view in goal.views):
            # Limits in dBi are not convex, but a bound without them is one with them too.
            limits = self._samples.limits(goal.views, self._readings)
            absolute = np.flatnonzero((self._kind == LIMITED) & np.isfinite(limits.absolute))
            ratios = np.array([each.peak_over_rms for each in self._readings])[views[absolute]]
            binding = limits.absolute[absolute] / ratios <= limits.upper[absolute]
            multipliers = multipliers._replace(rows=multipliers.rows.copy())
            multipliers.rows[absolute[binding]], convex = 0, False
            bound = lower_bound(program, weights, multipliers, stated) * self._unit * self._pinned
        # Its factorization also tightens what conjugate gradients have left open.
        if not self._pinned or (self.gap > _OPEN and goal.mask.scatter is None):
            held = np.array([each.peak for each in self.best.readings]) if pointed else None
            factor = free_peak_bound(
                self._beam, program, weights, multipliers, stated, self._peaks, views, held
            )
            bound = max(bound, factor * self._unit)
        if not convex and bound * _TELLING < self.best.sidelobe:
            return None
        if self._pinned and len(self._beam.drifts):
            # The peak holds a little of the other polarization too.
            bound *= 1 - (_DRIFT_ALLOWED * AIMED_DRIFT) ** 2
        # Weights that beat the bound show that the pointing could not be held.
        return bound if 0 < bound < self.best.sidelobe * TOLERANCE else None

    def conflicts(self) -> list[int | str]:
        """None are named unless the multipliers show that the limits cannot be met."""
        if not (self._gives_way or self._bound > min(self._goal.mask.sidelobe_limit, 1)):
            return []
        rows = self._multipliers.rows
        return blamed(
            self._goal, self.found, self._samples, self._kind, rows, self._multipliers.norm
        )

    def _rows(self, samples: Samples) -> tuple[Samples, Ints]:
        """A row for each limit that holds in each of `samples`."""
        goal = self._goal
        limits = samples.limits(goal.views, self.found.readings)
        # With no bounds, the least sidelobe is also the least violation of a limit on it.
        limited = np.isfinite(limits.upper) & goal.has_bounds
        capped = (samples.view == 0) & (goal.mask.holds_pointing and goal.difference is None)
        capped[capped] = goal.mask.main_beam.contains(samples.directions[capped])
        kind, number = np.nonzero([limits.sidelobe, limited, capped])
        return samples.only(number), kind

    def _exchange(self) -> None:
        """Add the last reading's worst directions; drop idle ones only when there are too many."""
        count = self._samples.size
        forces, held = np.split(self._multipliers.rows, [count])
        keep = (forces > 0) | (np.arange(count) < self._first)
        keep[-self._first :] = True
        critical = [each.critical[: None if self._rounds else 0] for each in self.found.readings]
        added, kind = self._rows(Samples.of(critical))
        self._samples, self._kind = (
            self._samples.only(keep).then(added),
            np.r_[self._kind[keep], kind],
        )
        rows = np.r_[forces[keep], np.zeros(added.size), held]
        self._multipliers = self._multipliers._replace(rows=rows)

    def _program(self) -> tuple[Program, Floats]:
        """The program, and the levels of its rows as the reply would accept them."""
        goal, found, samples, beam = self._goal, self.found, self._samples, self._beam
        pressure = np.bincount(
            samples.view, self._multipliers.rows[: samples.size], len(goal.views)
        )
        rows, values, self._peaks = beam.equalities(
            found, pressure.astype(float), pinned=self._pinned
        )
        self._unit, self._readings = self._level, found.readings
        kind, peaks = np.r_[self._kind, np.full(len(beam.drifts), HARD)], self._peaks[samples.view]
        limited = self._kind == LIMITED
        limits = samples.only(limited).limits(goal.views, found.readings)
        level = np.where(self._kind == LOWERED, self._level, 1.0001 if self._pinned else 1.01)
        stated = level.copy()
        level[limited], stated[limited] = (
            limits.aimed(1 / self._further).upper,
            limits.upper * TOLERANCE,
        )
        level, stated = level * peaks, stated * peaks
        margin = samples.margin(goal.views, found.weights) * (self._kind != HARD)
        margin[limited] *= limits.upper != 1
        fields: Fields = samples.fields(
            goal.views, float(np.clip(1e-4 * level.min(initial=1), 1e-12, 1e-5))
        )
        if len(beam.drifts):
            places = np.split(np.arange(len(kind)), [samples.size])
            fields = stacked([(fields, places[0]), (DenseFields(beam.cross[None]), places[1])])
        plane = Plane(rows, values)
        program = Program(
            fields,
            kind,
            np.r_[level, beam.drifts],
            plane,
            np.sqrt(self._free.max_fed_power),
            np.pad(margin, (0, len(beam.drifts))),
            (LOWEST_LEVEL / AIM_INSIDE / self._level, 1.0),
            anchor=None if (kind == LOWERED).any() else plane.origin,
        )
        return program, np.r_[stated, beam.drifts * _DRIFT_ALLOWED]
