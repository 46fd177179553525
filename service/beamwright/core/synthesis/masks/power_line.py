"""A shaped beam on an evenly spaced line, solved in its power pattern.

The power is linear in the weights' autocorrelation, so floors as well as ceilings make a linear
program, whose optimum is global (Wu, Boyd and Vandenberghe, "FIR filter design via spectral
factorization and convex optimization", 1999). The rounds are those of a pencil beam. Spectral
factorization gives weights, and reflecting their roots evens out the amplitudes at no cost.
"""

from dataclasses import replace

import numpy as np
from scipy import linalg

from beamwright.core.synthesis.convex.fields import DenseFields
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
from beamwright.core.synthesis.masks.conflicts import most_pressing, tightest
from beamwright.core.synthesis.masks.goal import Found, Goal
from beamwright.core.synthesis.masks.limits import AIM_INSIDE, TOLERANCE
from beamwright.core.synthesis.masks.problem import WeightRules
from beamwright.core.synthesis.masks.spectral import evened, minimum_phase, troughs
from beamwright.core.types import Complexes, Floats, Ints

_MOST_ELEMENTS = 200
# Powers below this (-80 dB) are lost in the rounding of the autocorrelation.
_LOWEST_POWER = 1e-8
_SOFTNESS, _HARDENING, _SOFTEST = 0.1, 0.4, 1e-3
_CLOSE, _NEAR = 0.003, 10 ** (0.3 / 20)
# A floor is aimed at from this share of the room above it, as each costs the sidelobes dearly.
_INSIDE = 0.002
# The bound looks no further than this multiple of the level reached.
_REACH = 2.0
# What each row limits. The first three are the convex solver's kinds.
_CAP, _FLOOR, _POSITIVE, _FED, _PEAK = HARD, 3, 4, 5, 6
_KINDS = np.array([LOWERED, LIMITED, HARD, LIMITED, HARD, HARD, HARD])


def places_on_line(goal: Goal) -> Floats | None:
    """The weights' positions along an even line, if this method serves the goal."""
    mask, view = goal.mask, goal.views[0]
    count = view.spread.shape[1]
    if len(goal.views) > 1 or not view.radiator.plain or mask.chart.rank != 1:
        return None
    if view.spread.nnz != count or count > _MOST_ELEMENTS or goal.rules.phase_only:
        return None
    if mask.scatter or mask.has_absolute_limits or not mask.shaped:
        return None
    if any(bound.upper**2 < _LOWEST_POWER for bound in mask.bounds):
        return None
    places = goal.positions @ mask.chart.span.axes[0]
    return places if np.ptp(np.diff(np.sort(places))) < 1e-9 else None


class PowerRounds:
    """Fields count over the gain of the elements at the centre."""

    def __init__(self, goal: Goal, rules: WeightRules, places: Floats, start: Found) -> None:
        self._goal, self._rules, self._order = goal, rules, np.argsort(places)
        self._free = replace(rules, min_efficiency=0, amplitude_floor=None)
        self._count, self._pitch = len(places), float(np.ptp(places)) / (len(places) - 1)
        self._steering = goal.views[0].spread.sum(axis=0)
        self._gain = float(goal.views[0].radiator.element.power(goal.mask.chart.centre[None])[0])
        self._most_fed = rules.max_fed_power * self._gain
        self.found = self.best = start
        self._lags = np.eye(1, self._count, dtype=complex)[0] / self._count
        self._solver, self.gap = Solver(self._lags), 1.0
        self._solver.stepper.exact = True
        self._softness, self._level, self._bound = _SOFTNESS, 0.01, 0.0
        self._directions, self._turns = np.empty((0, 3)), np.empty(0)
        self._what: Ints = np.empty(0, dtype=int)
        self._forces: Floats = np.empty(0)
        self.done = self._has_peak = False
        self._rounds = 0
        self._add(goal.mask.first_directions(2))
        self._add_rows(np.arange(8 * self._count) / (8 * self._count), _POSITIVE)
        self._add_rows(np.zeros(1), _FED)

    @property
    def spent_s(self) -> float:
        return self._solver.stepper.spent_s

    def advance(self) -> None:
        rows, level, offset, stated = self._rows()
        program, basis = self._program(rows, level, offset)
        solver, what = self._solver, self._what
        solver.weights = (basis @ self._lags.view(float)).view(complex)
        multipliers = solver.advance(program, Multipliers(self._forces), self._softness, 1e-3)
        lags = linalg.solve_triangular(basis, solver.weights.view(float)).view(complex)
        self._forces, self._lags = multipliers.rows, lags
        self._softness = max(self._softness * _HARDENING, _SOFTEST)
        if not self._has_peak and not self._forces[what == _FED].any():
            factor = min(lower_bound(program, solver.weights, multipliers, stated / level), _REACH)
            self._bound = max(self._bound, float(np.sqrt(max(factor * self._level, 0))))
        reached = max(
            float((rows @ lags).real.max(where=what == LOWERED, initial=0)), _LOWEST_POWER
        )
        turns, depths = troughs(lags)
        # The power must be positive to have a root.
        lift = 1e-3 * min(reached, level[what == LIMITED].min(initial=1)) - min(depths.min(), 0)
        weights = np.empty(self._count, dtype=complex)
        weights[self._order] = minimum_phase(lags + lift * np.eye(1, self._count)[0])
        weights /= self._steering * np.sqrt(self._gain)
        self.found = found = self._goal.measured(weights, self._free, np.sqrt(reached))
        self.best = min(self.best, found, key=Found.rank)
        self._rounds += 1
        settled = self._rounds > 5 and abs(np.log(reached / self._level)) < 2e-3
        self._level = reached
        gives_way = self._forces[_KINDS[what] == LIMITED].sum() > 0.99 * PRICES[LIMITED]
        if self._rounds > 3 and not self._has_peak and found.readings[0].peak_field < 0.9993:
            # Levels count from the peak, which must therefore reach 1.
            self._has_peak, settled = True, False
            free = np.flatnonzero(what == _CAP)
            free = free[self._goal.mask.limits(self._directions[free]).upper >= 1 - 1e-6]
            top = free[np.argsort((rows[free] @ lags).real)[-1:]]
            self._add_rows(self._turns[top], _PEAK, self._directions[top])
        self.gap = 1.0
        if settled and self.best.violation <= TOLERANCE:
            self.gap = self.best.sidelobe / np.sqrt(reached) - 1
        self.done = self.gap < _CLOSE or (settled and bool(gives_way))
        self._add(found.readings[0].critical)
        self._add_rows(turns[depths < 0], _POSITIVE)

    def evened(self, weights: Complexes) -> Complexes:
        """Weights with the same power pattern that come nearest to the rules for amplitudes."""
        even = np.empty(self._count, dtype=complex)
        even[self._order] = evened((weights * self._steering)[self._order])
        return np.asarray(even / self._steering)

    def lower_bound(self) -> float | None:
        """That of the program with a free peak, if fixing the peak has cost next to nothing."""
        near = not self._has_peak or self.best.sidelobe < _NEAR * self._bound
        return self._bound if self._bound and near else None

    def conflicts(self) -> list[int | str]:
        blame: dict[int | str, float] = {}
        if not (self.done and self.best.violation > TOLERANCE):
            return []
        for what in (LIMITED, _FLOOR):
            rows = np.flatnonzero((self._what == what) & (self._forces > 0))
            names = tightest(self._goal.mask, self._directions[rows], floors=what == _FLOOR)
            for name, force in zip(names, self._forces[rows], strict=True):
                blame[name] = blame.get(name, 0.0) + force
        return most_pressing(blame, sum(blame.values()))

    def _turns_of(self, directions: Floats) -> Floats:
        return np.asarray(directions @ self._goal.mask.chart.span.axes[0] * self._pitch)

    def _add(self, directions: Floats) -> None:
        sidelobe, lower, upper, _ = self._goal.mask.limits(directions)
        what, number = np.nonzero([sidelobe, upper < 1, ~sidelobe, lower > 0])
        self._add_rows(self._turns_of(directions[number]), what, directions[number])

    def _add_rows(self, turns: Floats, what: Ints | int, directions: Floats | None = None) -> None:
        if directions is None:
            directions = np.tile(self._goal.mask.chart.centre, (len(turns), 1))
        self._directions, self._turns = (
            np.r_[self._directions, directions],
            np.r_[self._turns, turns],
        )
        self._what = np.r_[self._what, np.broadcast_to(what, len(turns))]
        self._forces = np.r_[self._forces, np.zeros(len(turns))]

    def _rows(self) -> tuple[Complexes, Floats, Floats, Floats]:
        """Re(rows @ lags) + offset may reach the level, or as the reply measures it, the last.

        The level of a floor is the room above it, so that its share of that room is what counts.
        """
        what, lags, view = self._what, np.arange(self._count), self._goal.views[0]
        rows = np.exp(2j * np.pi * np.outer(self._turns, lags)) * np.where(lags, 2, 1)
        rows *= view.radiator.element.power(self._directions)[:, None] / self._gain
        rows[what == _FED] = lags == 0
        limits = view.mask.limits(self._directions)
        lower, upper = limits.lower**2, np.minimum(limits.upper, 1) ** 2
        room, deepest = np.maximum(upper - lower, 1e-3 * upper), min(self._level, upper.min())
        inside = np.where(lower > 0, _INSIDE * room, upper * (1 - AIM_INSIDE**-2))
        fed = self._most_fed
        level = np.choose(what, [self._level, room, room, room, deepest, fed, room])
        aimed = np.choose(what, [level, upper - inside, 1, -lower - inside, 0, fed, -1])
        eased = np.choose(what, [level, upper * TOLERANCE**2, 1, -lower / TOLERANCE**2, 0, fed, -1])
        rows[np.isin(what, (_FLOOR, _POSITIVE, _PEAK))] *= -1
        return rows, level, level - aimed, eased + level - aimed

    def _program(self, rows: Complexes, level: Floats, offset: Floats) -> tuple[Program, Floats]:
        """In variables `basis @ lags`, which even out powers that differ by many decades."""
        flat, what = rows.conj().view(float), self._what
        ceilings = flat[what <= _CAP] / (level - offset)[what <= _CAP, None]
        # No lag exceeds the first, and so each of these rows too is at most 1.
        each = np.eye(2 * self._count) / self._most_fed
        basis = np.asarray(np.linalg.qr(np.concatenate([ceilings, each]), mode="r"))
        white = linalg.solve_triangular(basis, flat.T, trans="T").T / level[:, None]
        program = Program(
            DenseFields(np.ascontiguousarray(white).view(complex).conj()[None]),
            _KINDS[what],
            np.ones(len(level)),
            Plane(1j * np.eye(1, self._count), np.zeros(1)),
            _REACH * np.sqrt(len(ceilings) + len(each)),
            floors=(_LOWEST_POWER / 1.01 / self._level, 1.0),
            offset=offset / level,
        )
        return program, basis
