"""The method of multipliers, with a semismooth Newton method for each inner problem.

After Li, Sun and Toh, "A highly efficient semismooth Newton augmented Lagrangian method for solving
Lasso problems", SIAM J. Optim. 28, 2018. A row that passes its level is pressed back by a spring,
and the multipliers take over the springs' forces after each inner problem. The common level of each
kind of row is eliminated: it settles where the forces add up to that kind's price. So a program
with no solution ends at its least violation, and its multipliers name the rows to blame.

Only pressed rows enter the Newton system (steps.py), and the rows may change between calls, which
suits a mask whose worst directions are found as the work goes on. The multipliers prove a bound at
any time (program.py).
"""

from typing import NamedTuple

import numpy as np

from beamwright.core.synthesis.convex.program import HARD, LIMITED, LOWERED, Multipliers, Program
from beamwright.core.synthesis.convex.steps import Curvature, Stepper
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.work import checkpoint

# The most that the forces on each kind of row add up to. A limit gives way by 0.01 dB only if that
# lowers the objective by 1 dB.
PRICES = (1.0, 100.0, 1e4)
# The norm is one row that stands against all the others, so its spring is this much stiffer.
_NORM_STIFFNESS = 3.0
# A step ends where its slope has fallen to this share.
_FLAT_ENOUGH, _LINE_TRIALS = 0.2, 30


class _State(NamedTuple):
    forces: Floats
    norm_force: float
    unit_field: Complexes
    size: Floats
    floating: list[Ints]
    """The pressed rows of each kind whose level is set by its price."""


class Solver:
    """Keeps the weights and what it has learnt of the steps from one program to the next."""

    def __init__(self, weights: Complexes) -> None:
        self.weights = weights
        self.stepper = Stepper()

    def advance(
        self, program: Program, multipliers: Multipliers, softness: float, slack: float
    ) -> Multipliers:
        """Solve one inner problem, until what is left of it costs the bound the share `slack`.

        `softness` is about the share by which a row passes its level before its multiplier acts.
        """
        plane, fields, stepper = program.plane, program.fields, self.stepper
        weights = self.weights = plane.nearest(self.weights)
        if not program.reach or len(plane.normals) >= 2 * len(weights):
            self.weights = plane.origin
            return multipliers
        merit = _Merit(program, multipliers, softness)
        field = fields.forward(weights)
        state, began_s = merit.at(weights, field), stepper.spent_s
        while stepper.may_go_on(began_s):
            checkpoint()
            gradient = plane.along(merit.gradient(weights, state))
            left = float(np.linalg.norm(gradient)) * merit.lever / slack
            if left < 1:
                break
            step = stepper.step(merit.curvature(weights, state), gradient, max(0.5 / left, 0.05))
            change = fields.forward(step)
            length, state = merit.search(weights, field, step, change, state)
            stepper.took(length, 2 * fields.pass_s + 2e-7 * fields.size)
            weights, field = weights + length * step, field + length * change
        self.weights = weights
        return Multipliers(state.forces, state.norm_force)


class _Merit:
    def __init__(self, program: Program, multipliers: Multipliers, softness: float) -> None:
        self.program, self._old = program, multipliers
        self._origin, self._reach = program.plane.origin, program.reach
        level, kind = program.level, program.kind
        self._kinds = [np.flatnonzero(kind == each) for each in (LOWERED, LIMITED, HARD)]
        self._floors = (*program.floors, 1.0)
        lowered = self._kinds[LOWERED]
        total = max(1.0, float(multipliers.rows.sum()))
        # About as many rows bind as there are weights, and they share the forces.
        self._stiffness = np.full(len(level), total / (softness * len(self._origin)))
        if len(lowered):
            # A deep notch takes small forces, and springs as stiff as the rest would only slow it.
            self._stiffness *= np.sqrt(np.clip(level / level[lowered].min(), 1e-6, 1))
            self._stiffness[lowered] /= total
        self._norm_stiffness = _NORM_STIFFNESS * max(total, multipliers.norm) / softness
        self._shift = multipliers.rows / self._stiffness
        self._margin = program.margin / level
        self.lever = self._reach / total
        """Times the gradient's norm, it is the share by which the bound falls short."""

    def at(self, weights: Complexes, field: Complexes) -> _State:
        size, unit_field = self.program.sizes(field)
        height = size / self.program.level + self._margin * np.linalg.norm(weights) + self._shift
        forces = np.zeros(len(size))
        floating: list[Ints] = []
        for rows, price, floor in zip(self._kinds, PRICES, self._floors, strict=True):
            if len(rows):
                line, above = _waterline(height[rows], self._stiffness[rows], price, floor)
                pressed = rows[above]
                forces[pressed] = self._stiffness[pressed] * (height[pressed] - line)
                floating += [pressed] if line > floor else []
        excess = np.linalg.norm(weights - self._origin) / self._reach - 1
        norm_force = max(self._old.norm + self._norm_stiffness * float(excess), 0.0)
        return _State(forces, norm_force, unit_field, size, floating)

    def gradient(self, weights: Complexes, state: _State) -> Complexes:
        pull = state.unit_field * (state.forces / self.program.level)
        return self.program.fields.adjoint(pull) + self._direct(weights, state)[0]

    def curvature(self, weights: Complexes, state: _State) -> Curvature:
        program, pressed = self.program, np.flatnonzero(state.forces)
        level, away = program.level[pressed], weights - self._origin
        across = state.forces[pressed] / (level * state.size[pressed])
        spring = np.sqrt(self._norm_stiffness * (state.norm_force > 0)) / self._reach
        return Curvature(
            program,
            weights,
            pressed,
            self._stiffness[pressed],
            across * (program.offset is None),
            [np.searchsorted(pressed, rows) for rows in state.floating],
            self._direct(weights, state)[1],
            away * (spring / (np.linalg.norm(away) + 1e-150)),
        )

    def search(
        self, weights: Complexes, field: Complexes, step: Complexes, change: Complexes, now: _State
    ) -> tuple[float, _State]:
        """The share of `step` to take. The merit is convex, so its slope brackets the least."""

        def slope(length: float, state: _State) -> float:
            pressed = np.flatnonzero(state.forces)
            along = (state.unit_field[:, pressed].conj() * change[:, pressed]).real.sum(axis=0)
            direct = np.vdot(self._direct(weights + length * step, state)[0], step).real
            return float(along @ (state.forces[pressed] / self.program.level[pressed]) + direct)

        first = slope(0.0, now)
        low, high, length = (0.0, first), (1.0, 0.0), 1.0
        for trial in range(_LINE_TRIALS if first < 0 else 0):
            state = self.at(weights + length * step, field + length * change)
            found = slope(length, state)
            if abs(found) <= -_FLAT_ENOUGH * first or (not trial and found < 0):
                return length, state
            if found < 0:
                low, now = (length, found), state
            else:
                high = length, found
            # The slope bends upward as more rows are pressed, so its chord falls short.
            share = np.clip(low[1] / (low[1] - high[1]), 0.25, 0.9)
            length = low[0] + (high[0] - low[0]) * float(share)
        return low[0], now

    def _direct(self, weights: Complexes, state: _State) -> tuple[Complexes, float]:
        """The gradient of the terms that need no field, and their curvature."""
        away = weights - self._origin
        inward = state.norm_force / (self._reach * float(np.linalg.norm(away)) + 1e-150)
        noise = float(state.forces @ self._margin / np.linalg.norm(weights))
        gradient, anchor = inward * away + noise * weights, self.program.anchor
        if anchor is None:
            return gradient, inward + noise
        pull = 1 / float(np.vdot(anchor, anchor).real)
        return gradient + pull * (weights - anchor), inward + noise + pull


def _waterline(height: Floats, stiffness: Floats, price: float, floor: float) -> tuple[float, Ints]:
    """The line, no lower than `floor`, at which the springs above it press with `price` in all,
    and which those are (Michelot, J. Optim. Theory Appl. 50, 1986)."""
    line = max(float((height - price / stiffness).max()), floor)
    above = np.flatnonzero(height > line)
    while len(above):
        springs = stiffness[above]
        line = max(float((springs @ height[above] - price) / springs.sum()), line)
        higher = above[height[above] > line]
        if len(higher) == len(above):
            break
        above = higher
    return line, above
