"""A convex program over weights x, and the lower bound that any multipliers prove.

Each row limits the size of one field, |F(x)| + margin·‖x‖, to a level. The rows that are LOWERED
share one level, which is minimised. Linear equalities fix the beam, and ‖x‖ has a ceiling. This is
the second-order cone program of Lebret and Boyd, "Antenna array pattern synthesis via convex
optimization", IEEE Trans. SP-45, 1997.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from beamwright.core.synthesis.convex.fields import Fields
from beamwright.core.synthesis.field_map import power_of
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.work import checkpoint

# The kinds of row. Where no weights meet every row, the LIMITED ones give way before the HARD.
LOWERED, LIMITED, HARD = 0, 1, 2
# Of conjugate gradients, to tighten a bound.
_POLISHING_PASSES = 60


class Plane:
    """The weights x with Re(rows @ x) = values, as `origin` plus whatever `along` returns."""

    def __init__(self, rows: Complexes, values: Floats) -> None:
        flat = np.ascontiguousarray(rows.conj()).view(float)
        left, gains, right = np.linalg.svd(flat, full_matrices=False)
        # A symmetric beam meets some conditions whatever its weights; their rows are rounding.
        kept = gains > 1e-7 * gains[0]
        self.normals: Floats = right[kept]
        """Orthonormal, over the interleaved real and imaginary parts."""
        nearest = (values @ left[:, kept] / gains[kept]) @ self.normals
        self.origin: Complexes = nearest.view(complex)
        """The point of least norm."""

    def along(self, vector: Complexes) -> Complexes:
        flat = np.ascontiguousarray(vector).view(float)
        return np.asarray(flat - (self.normals @ flat) @ self.normals).view(complex)

    def nearest(self, weights: Complexes) -> Complexes:
        return self.origin + self.along(weights)


class Multipliers(NamedTuple):
    """The objective's relative gain for a relative easing of each row, and of the norm."""

    rows: Floats
    norm: float = 0.0


@dataclass(frozen=True, eq=False)
class Program:
    fields: Fields
    kind: Ints
    level: Floats
    """Of each row. For the LOWERED rows it is only a unit: about what they will reach."""
    plane: Plane
    max_norm: float
    margin: Floats | float = 0.0
    floors: tuple[float, float] = (0.0, 1.0)
    """The LOWERED and the LIMITED rows need not go below these multiples of `level`."""
    offset: Floats | None = None
    """If given, a row's size is Re F + offset, and the program is a linear one."""
    anchor: Complexes | None = None
    """With no LOWERED rows, the objective is the distance from these weights."""

    @property
    def reach(self) -> float:
        """How far the weights may go from the plane's origin."""
        return float(np.sqrt(max(self.max_norm**2 - np.linalg.norm(self.plane.origin) ** 2, 0)))

    @property
    def margins(self) -> Floats:
        return np.broadcast_to(self.margin, self.level.shape)

    def sizes(self, field: Complexes) -> tuple[Floats, Complexes]:
        """Each row's size without its margin, and the unit field along which that grows."""
        if self.offset is not None:
            return field[0].real + self.offset, np.ones_like(field)
        size = np.sqrt(power_of(field)) + 1e-150
        return size, field / size


def lower_bound(
    program: Program, weights: Complexes, multipliers: Multipliers, stated: Floats
) -> float:
    """No weights keep the LOWERED rows below this multiple of `stated`, and the rest within it.

    Weak duality (Boyd and Vandenberghe, Convex Optimization, section 5.2.2): a sum of the rows,
    each taken along a fixed unit field, is linear in the weights and at most the same sum of their
    levels. Its least value on the plane, within the norm, has a closed form. So the bound needs no
    convergence, and more rows could only raise it: it holds between the samples too.
    """
    pressed = np.flatnonzero(multipliers.rows)
    lowered, stated = program.kind[pressed] == LOWERED, stated[pressed]
    if not lowered.any():
        return 0.0
    fields, plane = program.fields.take(pressed), program.plane
    margins, start = program.margins[pressed], float(np.linalg.norm(plane.origin))
    share = multipliers.rows[pressed] / program.level[pressed]

    def proven(total: Complexes, share: Floats, constant: float = 0.0) -> float:
        slope, margin = float(np.linalg.norm(plane.along(total))), float(share @ margins)
        away = program.reach
        if margin > slope:
            away = min(away, start * slope / np.sqrt(margin**2 - slope**2))
        least = np.vdot(total, plane.origin).real - slope * away + margin * np.hypot(start, away)
        least += constant - share[~lowered] @ stated[~lowered]
        return float(least / (share[lowered] @ stated[lowered]))

    if program.offset is not None:
        total = fields.adjoint(share[None].astype(complex))
        return proven(total, share, float(share @ program.offset[pressed]))
    # What is left of the gradient costs the bound dearly. The fields of the weighted least-squares
    # problem leave none, so conjugate gradients move towards those, and the best bound counts.
    field = fields.forward(weights)
    weight, ridge = squares(program, weights, multipliers, pressed, field)
    total, best = fields.adjoint(weight * field), 0.0
    heading, left = np.zeros_like(weights), np.inf
    for _ in range(_POLISHING_PASSES):
        checkpoint()
        best = max(best, proven(total, weight * np.sqrt(power_of(field))))
        residual = -plane.along(total + ridge * weights)
        before, left = left, float(np.vdot(residual, residual).real)
        if np.sqrt(left) * program.reach < 1e-5:
            break
        heading = residual + heading * (left / before)
        change = fields.forward(heading)
        bent = fields.adjoint(weight * change)
        length = left / max(float(np.vdot(heading, bent + ridge * heading).real), 1e-300)
        weights, field = weights + length * heading, field + length * change
        total = total + length * bent
    return best


def squares(
    program: Program, weights: Complexes, multipliers: Multipliers, pressed: Ints, field: Complexes
) -> tuple[Floats, float]:
    """Factors for the pressed rows' |F|² and for ‖x‖², whose sum is least at the program's optimum.
    `field` is that of `weights` in those rows."""
    share = multipliers.rows[pressed] / program.level[pressed]
    away = float(np.linalg.norm(weights - program.plane.origin))
    ridge = multipliers.norm / (program.reach * away + 1e-150)
    ridge += float(share @ program.margins[pressed] / np.linalg.norm(weights))
    return share / (np.sqrt(power_of(field)) + 1e-150), ridge
