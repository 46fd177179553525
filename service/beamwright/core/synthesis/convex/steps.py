"""Newton steps of the convex solver, by a factorization or by conjugate gradients.

A factorization is exact however the levels differ, and costs the cube of the number of weights.
Conjugate gradients need only transforms. They are tried first, and once they have cost as much as a
factorization without converging, that takes over. Costs are estimates from sizes, never timings.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from beamwright.core.synthesis.convex.fields import DenseFields, Fields
from beamwright.core.synthesis.convex.program import Program
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.work import checkpoint

# An inner problem gets this many steps, and this many passes of conjugate gradients in all.
_MOST_STEPS, _MOST_PASSES, _PASSES_A_STEP = 40, 400, 60
# Conjugate gradients are not worth trying in fewer passes than this.
_FEWEST_PASSES = 25
# A factorization may take this share of the work done so far, within these seconds. So a large
# problem turns to it only if conjugate gradients are slow to finish.
_FACTORIZATION_SHARE, _FACTORIZATION_S = 0.01, (0.008, 0.08)


@dataclass(frozen=True, eq=False)
class Curvature:
    """The merit's Hessian. Arrays run over the `pressed` rows."""

    program: Program
    weights: Complexes
    pressed: Ints
    stiffness: Floats
    across: Floats
    """The curvature of each row's force across its field."""
    floating: list[Ints]
    """Rows that share a level, which follows their mean."""
    ridge: float
    """The same in every direction."""
    spring: Complexes
    """The norm's own spring adds the outer product of this."""

    def centred(self, values: Floats) -> Floats:
        for rows in self.floating:
            values[rows] -= self.stiffness[rows] @ values[rows] / self.stiffness[rows].sum()
        return values

    @property
    def level(self) -> Floats:
        return self.program.level[self.pressed]

    @property
    def margin(self) -> Floats:
        """Times Re(weights* · step), it is what a step adds to each row's margin."""
        return np.asarray(self.program.margins[self.pressed] / np.linalg.norm(self.weights))


class Stepper:
    def __init__(self) -> None:
        self.spent_s = 0.0
        self.exact = False
        """Steps come from a factorization."""
        # Levenberg's damping, over the gradient's norm. It stands in for rows not yet pressed.
        self._damping = 10.0
        self._steps = self._passes = 0

    def may_go_on(self, began_s: float) -> bool:
        """With an inner problem that began when `spent_s` was `began_s`."""
        if began_s == self.spent_s:
            self._steps = self._passes = 0
        return self._steps < _MOST_STEPS and self._passes < _MOST_PASSES

    def took(self, length: float, cost_s: float) -> None:
        """The line search has taken this share of the last step."""
        self._steps += 1
        self.spent_s += 5e-4 + cost_s
        factor = 0.3 if length > 0.7 else 1.0 if length > 0.2 else 3.0
        self._damping = float(np.clip(self._damping * factor, 1e-3, 1e9))

    def step(self, curvature: Curvature, gradient: Complexes, accuracy: float) -> Complexes:
        weights, count = curvature.weights, 2 * len(gradient)
        damping = self._damping * float(np.linalg.norm(gradient) / np.linalg.norm(weights))
        ridge = curvature.ridge + damping
        fields: Fields = DenseFields(np.zeros((1, 0, len(gradient)), dtype=complex))
        if len(curvature.pressed):
            fields = curvature.program.fields.take(curvature.pressed)
        rows = 2 * fields.components * fields.size
        exact_s = 2e-11 * count**2 * (rows + count / 2) + 1.5e-8 * count * (rows + count)
        pass_s = fields.pass_s + 6e-5 + 3e-8 * rows
        affordable = exact_s < np.clip(_FACTORIZATION_SHARE * self.spent_s, *_FACTORIZATION_S)
        # A linear objective leaves conjugate gradients no curvature to go by.
        affordable |= curvature.program.offset is not None and curvature.program.anchor is None
        if not affordable or not (self.exact or exact_s < _FEWEST_PASSES * pass_s):
            step, passes = _by_gradients(curvature, fields, ridge, gradient, accuracy)
            self._passes += passes
            self.spent_s += passes * pass_s
            self.exact = bool(affordable) and passes == _PASSES_A_STEP
            return step
        self.exact = True
        self.spent_s += exact_s
        return _by_factors(curvature, fields.matrix(), ridge, gradient)


def _by_factors(
    curvature: Curvature, matrix: Complexes, ridge: float, gradient: Complexes
) -> Complexes:
    weights, program = curvature.weights, curvature.program
    unit = np.ones((1, matrix.shape[1]), dtype=complex)
    if program.offset is None:
        unit = program.sizes(matrix @ weights)[1]
    along = np.einsum("cm,cmn->mn", unit, matrix.conj(), order="C")
    radial = (along + np.outer(curvature.margin, weights)) / curvature.level[:, None]
    roots = [
        curvature.centred(radial.view(float)) * np.sqrt(curvature.stiffness)[:, None],
        curvature.spring.view(float)[None],
    ]
    across = np.sqrt(curvature.across)[:, None]
    if program.offset is None:
        roots.append((1j * across * along).view(float))
    if len(matrix) > 1:
        rest = ((matrix.conj() - unit.conj()[..., None] * along) * across).reshape(-1, len(weights))
        rest = np.ascontiguousarray(rest)
        roots += [rest.view(float), (1j * rest).view(float)]
    root, normals = np.concatenate(roots), program.plane.normals
    root -= (root @ normals.T) @ normals
    hessian = root.T @ root
    # Rounding must not leave the matrix indefinite.
    hessian[np.diag_indices_from(hessian)] += ridge + 1e-14 * hessian.trace()
    factors = linalg.cho_factor(hessian, overwrite_a=True, check_finite=False)
    step = linalg.cho_solve(factors, -gradient.view(float), check_finite=False)
    return program.plane.along(np.ascontiguousarray(step).view(complex))


def _by_gradients(
    curvature: Curvature, fields: Fields, ridge: float, gradient: Complexes, accuracy: float
) -> tuple[Complexes, int]:
    """The step, and how many passes it took."""
    weights, program, spring = curvature.weights, curvature.program, curvature.spring
    unit = np.ones((1, fields.size), dtype=complex)
    if program.offset is None:
        unit = program.sizes(fields.forward(weights))[1]
    level, margin, back = curvature.level, curvature.margin, unit.conj()

    def curved(step: Complexes) -> Complexes:
        change = fields.forward(step)
        along = (back * change).real.sum(axis=0)
        height = curvature.centred((along + margin * np.vdot(weights, step).real) / level)
        force = curvature.stiffness * height / level
        pull = fields.adjoint(unit * (force - curvature.across * along) + curvature.across * change)
        pull += ridge * step + weights * (force @ margin) + spring * np.vdot(spring, step).real
        return program.plane.along(pull)

    step, residual = np.zeros_like(gradient), -gradient
    heading, left = residual, np.vdot(residual, residual).real
    enough = accuracy**2 * left
    for passes in range(1, _PASSES_A_STEP + 1):
        checkpoint()
        bent = curved(heading)
        length = left / max(float(np.vdot(heading, bent).real), 1e-300)
        step, residual = step + length * heading, residual - length * bent
        before, left = left, np.vdot(residual, residual).real
        if left < enough:
            return step, passes
        heading = residual + heading * (left / before)
    return step, _PASSES_A_STEP
