"""The solver for masks that are not convex: the augmented Lagrangian, to a local optimum.

Nocedal and Wright, Numerical Optimization, with L-BFGS for each inner problem. The
multipliers play the part of the weights in reweighted least squares, and the penalty is the squared
distance to the mask that alternating projection descends (Mailloux, eqs 3.102-3.106).
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from beamwright.core.synthesis.field_map import power_of
from beamwright.core.synthesis.masks.controls import Controls, FreeControls, PolarControls
from beamwright.core.synthesis.masks.limits import LOWEST_LEVEL
from beamwright.core.synthesis.masks.problem import MaskProblem, WeightRules
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.work import checkpoint

# The efficiency is aimed at from this far above.
_CLEARANCE = 1.0002
# Turns the difference across a pair into about the beam's shift in sidelobe widths.
_TILT_WEIGHT = 3.0


@dataclass(eq=False)
class Multipliers:
    samples: Floats
    """Shape (4, M): of the objective, the upper bounds, the lower bounds and the polarization."""
    scalars: Floats
    """Of the fed power, the efficiency, and each pair about the beam."""

    def kept(self, keep: Ints, added: int) -> "Multipliers":
        return Multipliers(np.pad(self.samples[:, keep], [(0, 0), (0, added)]), self.scalars)


def descend(
    problem: MaskProblem,
    rules: WeightRules,
    weights: Complexes,
    multipliers: Multipliers,
    *,
    least_violation: bool,
    softness: float,
    iterations: int,
) -> tuple[Complexes, Multipliers]:
    """One round. It lowers the sidelobe within the bounds, or else the violation of the bounds.

    `softness` is about the share by which a constraint may be passed before its multiplier acts.
    """
    merit = _Merit(problem, rules, weights, multipliers, least_violation, softness)
    unit = float(np.linalg.norm(weights)) * merit.unit * softness
    controls: Controls = FreeControls(weights, unit)
    if rules.phase_only or rules.amplitude_floor is not None:
        floor = None if rules.phase_only else rules.amplitude_floor
        controls = PolarControls(weights, unit, floor, rules.gain)

    def value_and_gradient(x: Floats) -> tuple[float, Floats]:
        checkpoint()
        trial = controls.weights(x)
        value, gradient, _ = merit(trial)
        return value, controls.pull_back(x, trial, gradient)

    options = {
        "maxiter": iterations,
        "maxfun": 2 * iterations,
        "maxcor": 12,
        "ftol": 1e-11,
        "gtol": 0,
    }
    found = minimize(
        value_and_gradient, controls.start, jac=True, method="L-BFGS-B", options=options
    )
    weights = controls.weights(found.x)
    return weights, merit(weights)[2]


class _Merit:
    def __init__(
        self,
        problem: MaskProblem,
        rules: WeightRules,
        weights: Complexes,
        multipliers: Multipliers,
        least_violation: bool,
        softness: float,
    ) -> None:
        self.problem, self.rules, self.multipliers = problem, rules, multipliers
        sidelobe, lower, upper, _ = problem.limits
        if least_violation:
            self.soft = np.flatnonzero((lower > 0) & (lower < 1) | (upper < 1))
            self.soft_lower, self.soft_upper = lower[self.soft], upper[self.soft]
            lower, upper = np.where(lower < 1, 0, lower), np.maximum(upper, 1)
        else:
            self.soft = np.flatnonzero(sidelobe)
            self.soft_lower, self.soft_upper = np.zeros(1), np.ones(1)
        self.capped, self.floored = np.flatnonzero(np.isfinite(upper)), np.flatnonzero(lower)
        self.upper, self.lower = upper[self.capped], lower[self.floored]

        magnitude = np.sqrt(power_of(problem.forward(weights)))
        level = magnitude / (1 if problem.pairs is None else magnitude[0])
        noise = problem.margin * np.linalg.norm(weights) * level[0] / (magnitude[0] + 1e-300)
        self.level = max(float(self._ratios(level, noise)[0].max(initial=0)), LOWEST_LEVEL)
        self.unit = min(self.level * float(self.soft_upper.min(initial=1)), 0.3)
        """The field in which the constraints are counted."""
        if not len(self.soft):
            self.unit = 0.1
        # About as many constraints are active as there are weights; they share a sum of 1.
        self.stiffness = 1 / (softness * min(len(weights), max(len(self.soft), 8)))
        self.upper_stiffness = self.stiffness * np.clip(self.unit / self.upper, 1, 300)
        # The few held samples stand against the whole objective.
        self.cross_stiffness = max(
            3 / (softness * max(len(problem.held.numbers), 1)), self.stiffness
        )
        self.scalar_stiffness = np.clip(3 / self.unit, 10, 3000) / softness
        self._threshold = -np.inf
        share = np.broadcast_to(rules.share, weights.shape)
        self._share = share / np.linalg.norm(share)

    def __call__(self, weights: Complexes) -> tuple[float, Complexes, Multipliers]:
        """The value, its gradient, and the multipliers that would follow from stopping here."""
        problem, old = self.problem, self.multipliers
        field = problem.forward(weights)
        magnitude = np.sqrt(power_of(field)) + 1e-300
        peak = 1.0 if problem.pairs is None else float(magnitude[0])
        level = magnitude / peak
        new, by_level = np.zeros(old.samples.shape), np.zeros(len(level))

        norm = float(np.linalg.norm(weights))
        noise = problem.margin * (norm / peak)

        value = by_peak = by_noise = 0.0
        if len(self.soft):
            ratio, slope = self._ratios(level, noise)
            shifted = ratio / self.level + old.samples[0, self.soft] / self.stiffness
            self._threshold = _waterline(shifted, 1 / self.stiffness, self._threshold)
            value = max(self._threshold, 0.0)
            new[0, self.soft] = force = self.stiffness * np.maximum(shifted - value, 0)
            value += float(force @ force) / (2 * self.stiffness)
            by_level[self.soft] = force * slope / self.level
            by_noise = float(np.abs(by_level[self.soft]) @ noise[self.soft])
        for row, where, bound, stiffness, sign in (
            (1, self.capped, self.upper, self.upper_stiffness, 1 / self.unit),
            (2, self.floored, self.lower, self.stiffness, -1 / self.unit),
        ):
            # A level of 1 is the peak itself, which needs no margin.
            clear = noise[where] * (bound < 1) / self.unit
            excess = sign * (level[where] - bound) + clear
            force = np.maximum(old.samples[row, where] + stiffness * excess, 0)
            by_noise += float(force @ clear)
            new[row, where] = force
            value += float(force @ (force / stiffness)) / 2
            by_level[where] += sign * force

        if len(held := problem.held.numbers):
            cross = (problem.held.across * field[:, held]).sum(axis=0)
            size = np.abs(cross) + 1e-300
            excess = (size / peak - problem.held.drift * level[held]) / self.unit
            new[3, held] = force = np.maximum(
                old.samples[3, held] + self.cross_stiffness * excess, 0
            )
            value += float(force @ force) / (2 * self.cross_stiffness)
            by_level[held] -= force * problem.held.drift / self.unit
            by_cross = force / (self.unit * peak)
            by_peak = float(by_cross @ size)

        amplitude = np.abs(weights) + 1e-300
        fed, total, rules = norm**2, float(self._share @ amplitude), self.rules
        pairs = level[1 : 1 + 2 * (problem.pairs or 0)].reshape(-1, 2)
        breaches = np.r_[
            np.log(_CLEARANCE * fed / peak**2 / rules.max_fed_power) / 2,
            np.log(min(_CLEARANCE * rules.min_efficiency, 1) * fed / total**2 + 1e-9) / 2,
            _TILT_WEIGHT * (pairs[:, 0] - pairs[:, 1]),
        ]
        forces = old.scalars / self.level + self.scalar_stiffness * breaches
        forces[:2] = np.maximum(forces[:2], 0)
        value += float(forces @ forces) / (2 * self.scalar_stiffness)
        by_level[1 : 1 + pairs.size] += np.outer(_TILT_WEIGHT * forces[2:], [1, -1]).ravel()
        if problem.pairs is not None:
            by_level[0] -= by_level @ level + forces[0] + by_peak + by_noise
        pull = field * (by_level / (peak * magnitude))
        if len(held):
            pull[:, held] += problem.held.across.conj() * (cross * by_cross / size)
        gradient = problem.adjoint(pull)
        gradient += weights * ((forces[:2].sum() + by_noise) / fed)
        gradient -= weights * (forces[1] * self._share / (total * amplitude))
        return value, gradient, Multipliers(new, forces * self.level)

    def _ratios(self, level: Floats, noise: Floats) -> tuple[Floats, Floats]:
        """The quantities whose largest is minimised, and their slopes by the level."""
        over = (level + noise)[self.soft] / self.soft_upper
        if not self.soft_lower.any():
            return over, 1 / self.soft_upper
        # Far below a floor the ratio runs on as a tangent, so that a null is no pole.
        low = (level - noise)[self.soft]
        knee = np.maximum(low, self.soft_lower / 10) + 1e-300
        slope = -self.soft_lower / knee / knee
        under = slope * (low - 2 * knee)
        return np.maximum(over, under), np.where(over >= under, 1 / self.soft_upper, slope)


def _waterline(values: Floats, volume: float, guess: float) -> float:
    """The t at which Σ max(values - t, 0) = volume (Michelot, 1986)."""
    above = values[values > guess]
    line = float(above.sum() - volume) / len(above) if len(above) else float(values.max()) - volume
    above = values[values > line]
    while len(above):
        line = float(above.sum() - volume) / len(above)
        higher = above[above > line]
        if len(higher) == len(above):
            break
        above = higher
    return line
