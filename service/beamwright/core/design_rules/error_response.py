"""The mean effects of independent errors on one particular antenna.

The mean pattern is the error-free one plus the elements' own patterns added in power (Mailloux,
Phased Array Antenna Handbook, eq. 7.2). The textbook goes on to take that sum as level, and as
radiating what the array does. Here it keeps the shape and the power that the antenna gives it, so
the floor and the loss are exact for any element, spacing and size of error.
"""

import math
from dataclasses import dataclass

import numpy as np

from beamwright.core.design_rules.random_errors import ErrorVariances
from beamwright.core.types import Complexes
from beamwright.core.units import power_to_db

# Offsets along two axes across the beam, in steps: the 3 × 3 block, the second axis fastest.
STENCIL = np.array([(a, b) for a in (-1, 0, 1) for b in (-1, 0, 1)], dtype=float)


@dataclass(frozen=True)
class ErrorResponse:
    """Each share is of the elements' fields added in power."""

    beam_share: float
    """At the beam, over the peak power."""
    highest_share: float
    """Where it is highest, over the peak power."""
    radiated_share: float
    """Over the sphere, against the power that the error-free antenna radiates."""
    wander: tuple[float, float] | None = None
    """See `peak_wander`."""

    def floor_db(self, errors: ErrorVariances) -> float:
        """The mean level of the error sidelobes where it is highest."""
        return float(power_to_db(errors.scattered_ratio * self.highest_share))

    def loss_db(self, errors: ErrorVariances) -> float:
        """Of directivity: the mean peak power over the mean radiated power."""
        ratio = errors.scattered_ratio
        nepers = math.log1p(ratio * self.radiated_share) - math.log1p(ratio * self.beam_share)
        return 10 / math.log(10) * nepers

    def pointing_rms_deg(self, errors: ErrorVariances) -> float:
        """To first order in the shift of the peak."""
        assert self.wander is not None
        ratio = errors.scattered_ratio
        quadrature = -(1 + ratio) * math.expm1(-2 * errors.phase) / 2
        in_phase = max(ratio - quadrature, 0)
        return math.degrees(math.sqrt(self.wander[0] * in_phase + self.wander[1] * quadrature))


def peak_wander(fields: Complexes, step_rad: float, *, line: bool) -> tuple[float, float]:
    """Mean square shift of the peak in rad², for unit variance in phase and in quadrature.

    `fields` (9, N, components) are the elements' on the `STENCIL` about the peak. An error tilts
    the power there, and the peak moves by the tilt over the curvature (eqs 7.14 and 7.15, with
    the elements' patterns and phases).
    """
    shares = np.einsum("mnc,mc->mn", fields, fields.sum(axis=1).conj()).reshape(3, 3, -1)
    tilts = np.stack([shares[2, 1] - shares[0, 1], shares[1, 2] - shares[1, 0]])
    power = shares.sum(axis=2).real
    twist = (power[2, 2] - power[2, 0] - power[0, 2] + power[0, 0]) / 4
    bends = np.diff(power[:, 1], 2)[0], np.diff(power[1], 2)[0]
    curvatures, axes = np.linalg.eigh([[bends[0], twist], [twist, bends[1]]])
    # Errors cannot move a line's beam around its cone.
    kept = curvatures < 1e-12 * curvatures[0]
    kept[1] &= not line
    shifts = step_rad * (axes.T[kept] @ tilts) / curvatures[kept, None]
    return float(np.sum(shifts.real**2)), float(np.sum(shifts.imag**2))
