"""Channel errors from complex samples of the field.

The samples are F = A e + noise, and a column of A is one channel's modelled field at the probes.
Some excitations of a half-wave lattice hardly radiate, so plain least squares would fill them with
noise. The errors are therefore taken to scatter by t about a common factor c, and the solution
minimises |F - A e|² + (s/t)² |e - c|², where s is the noise: Tikhonov regularisation, read as a
Gaussian prior. The residual gives s, and the samples give c and t. An excitation that the samples
do not show stays at c and keeps the whole variance t², so the uncertainty tells of it even when
the residual is tiny.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from beamwright.core.calibration.estimate import Estimate, small_sample_factor
from beamwright.core.errors import InputError
from beamwright.core.types import Complexes
from beamwright.core.units import squared_magnitude
from beamwright.core.work import checkpoint, declare_cost

# The least t/|c|, about 0.6 dB and 4°: small errors in sight do not prove the hidden ones small.
_LEAST_SPREAD = 0.1
# No instrument shows an excitation that is 140 dB below the strongest.
_UNSEEN = 1e-7
# Floating-point error in A, as a share of the samples' rms.
_LEAST_NOISE = 1e-13


@dataclass(frozen=True, eq=False)
class FieldEstimate(Estimate):
    condition_number: float
    hidden_share: float
    """The largest part of a channel's variance t² that the samples leave."""
    noise_share: float
    """The noise's power over the samples'. Unlike the residual, few samples do not flatter it."""


def declare_field_fit(samples: int, channels: int, elements: int) -> None:
    declare_cost(
        work_s=3e-7 * samples * elements + channels**2 * (4e-10 * samples + 3e-9 * channels),
        memory_bytes=64.0 * samples * channels + 130.0 * channels**2 + 200.0 * samples,
        remedy="give fewer samples, or switch on and calibrate a part of the array at a time",
        location="x",
    )


def fit_fields(model: Complexes, samples: Complexes) -> FieldEstimate:
    """`model` is A, with more rows than columns. Both should be scaled to a size near 1."""
    rows, count = model.shape
    # One QR of [A F] gives the square problem and the residual, and never forms the tall U.
    joined = np.empty((rows, count + 1), dtype=complex, order="F")
    joined[:, :count], joined[:, count] = model, samples
    triangle = linalg.qr(joined, mode="raw", overwrite_a=True, check_finite=False)[1]
    checkpoint()
    left, strengths, right = linalg.svd(triangle[:count, :count], check_finite=False)
    seen = np.count_nonzero(strengths > _UNSEEN * strengths[0])
    if 2 * seen <= count:
        raise InputError(
            f"these points tell only {seen:,} combinations of the {count:,} channels apart; "
            "move the probe over the whole aperture or over more directions, and check that the "
            "positions are in the antenna's length_unit",
            "x",
        )
    measured, intact = triangle[:count, count] @ left.conj(), strengths * right.sum(axis=1)
    total, outside = float(np.vdot(samples, samples).real), abs(triangle[count, count]) ** 2
    common = np.vdot(intact, measured) / (np.vdot(intact, intact).real + _LEAST_NOISE**2)
    departure = measured - common * intact
    noise = max(outside / (rows - count), _LEAST_NOISE**2 * total / rows)
    spread = squared_magnitude(departure).sum() / np.square(strengths).sum()
    spread = max(spread, abs(_LEAST_SPREAD * common) ** 2, _LEAST_NOISE**2)
    damped = strengths**2 + noise / spread
    hidden = noise / spread / damped
    widened = noise * small_sample_factor(2 * (rows - count)) ** 2
    shares = squared_magnitude(right).T
    deviation = np.sqrt(shares @ (widened * (strengths / damped) ** 2 + spread * hidden**2) / 2)
    return FieldEstimate(
        factors=common + (strengths * departure / damped) @ right.conj(),
        radial=deviation,
        tangential=deviation,
        residual=float(outside + squared_magnitude(hidden * departure).sum()) / total,
        condition_number=float(strengths[0] / max(strengths[-1], 1e-16 * strengths[0])),
        hidden_share=float((shares @ hidden).max()),
        noise_share=noise * rows / total,
    )
