"""Elliott's individually set sidelobes on a continuous line source.

Milligan, Modern Antenna Design, section 4-6; Mailloux, Phased Array Antenna Handbook, 3.1.8.
U is the source's length in wavelengths times the sine of the angle from the beam.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, gammaln, polygamma

from beamwright.core.synthesis.classical.brackets import falling_zeros, safe_fraction
from beamwright.core.types import Floats
from beamwright.core.units import NEPERS_PER_DB
from beamwright.core.work import checkpoint

_MAX_STEPS = 100
_TOLERANCE_DB = 1e-8


@dataclass(frozen=True)
class LineSource:
    zeros: Floats
    """Ascending U. The first and the last are the nearest zeros that keep their places."""
    lobes: Floats
    """U of the maximum in each gap."""
    levels_db: Floats


def lobe_targets_db(left_db: Floats, right_db: Floats, *, difference: bool) -> Floats:
    """Levels in ascending U, main lobes included, from lists that run outward from the beam."""
    return np.concatenate([left_db[::-1], np.zeros(2 if difference else 1), right_db])


def design_line_source(left_db: Floats, right_db: Floats, *, difference: bool) -> LineSource:
    """Move the inner zeros until the lobes next to the beam have the given levels."""
    first = 1.5 if difference else 1.0
    left, right = (first + np.arange(side.size + 1) for side in (left_db, right_db))
    zeros = np.concatenate([-left[::-1], [0.0] if difference else [], right])
    target_db = lobe_targets_db(left_db, right_db, difference=difference)
    for _ in range(_MAX_STEPS):
        checkpoint()
        source = _measure(zeros, main=left_db.size)
        error_db = target_db - source.levels_db
        if np.abs(error_db).max() < _TOLERANCE_DB:
            break
        # The books linearize the voltage; its logarithm takes large changes better.
        jacobian = np.column_stack(
            [1 / (zeros[1:-1] - source.lobes[:, None]), np.ones(target_db.size)]
        )
        step = np.pad(np.linalg.solve(jacobian, error_db * NEPERS_PER_DB)[:-1], 1)
        zeros = zeros + safe_fraction(zeros, step) * step
    return source


def _measure(zeros: Floats, main: int) -> LineSource:
    """The fixed zeros, from `low` down and from `high` up, are those of two reciprocal gammas."""
    low, moved, high = zeros[0], zeros[1:-1], zeros[-1]

    def slope_and_curvature(u: Floats) -> tuple[Floats, Floats]:
        inverse = 1 / (u[:, None] - moved)
        return (
            inverse.sum(axis=1) + digamma(high - u) - digamma(u - low),
            -np.square(inverse).sum(axis=1) - polygamma(1, high - u) - polygamma(1, u - low),
        )

    lobes = falling_zeros(slope_and_curvature, zeros[:-1], zeros[1:])
    log_field = np.log(np.abs(lobes[:, None] - moved)).sum(axis=1)
    log_field -= gammaln(high - lobes) + gammaln(lobes - low)
    return LineSource(zeros, lobes, (log_field - log_field[main]) / NEPERS_PER_DB)
