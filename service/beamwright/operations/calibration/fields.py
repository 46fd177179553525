"""Calibration from complex samples of the field."""

from collections.abc import Iterator

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.core.calibration.field_samples import FieldEstimate, declare_field_fit, fit_fields
from beamwright.core.errors import InputError
from beamwright.core.types import Complexes
from beamwright.core.units import phasor, power_to_db
from beamwright.core.work import declare_cost
from beamwright.measure.calibration import UNSEEN, point_readings
from beamwright.operations.calibration.channels import bank_of
from beamwright.operations.calibration.result import result_fields
from beamwright_schemas.base import Notice
from beamwright_schemas.calibration import FieldCalibrationRequest, FieldCalibrationResult
from beamwright_schemas.warning_codes import WarningCode

_REMEDY = "use more samples, nearer to the array and over all of it, and no taper"
# Noise above this level against the samples is seldom the instrument's.
_MISFIT_DB = -15.0
# Beyond both, it is the probe's places and not the noise that hide a part of the errors.
_ILL_CONDITIONED, _HIDDEN = 100.0, 0.02
# In wavelengths. Nearer than this, a small element's reactive field is a third of its far field.
_REACTIVE = 0.5


def calibrate_from_fields(request: FieldCalibrationRequest) -> FieldCalibrationResult:
    """Each channel's gain and phase error, from a probe's complex samples at any distance.

    The array holds one setting while the probe moves. The reply holds errors, not corrections,
    with their uncertainties, the failed elements and the calibrated antenna.
    """
    built = build_antenna(request.antenna)
    bank, samples = bank_of(built, request.channels), _samples(request)
    count, elements = int(np.count_nonzero(bank.on)), built.layout.count
    if len(samples) <= count:
        raise InputError(
            f"{len(samples):,} samples cannot settle {count:,} channels and the noise; give more "
            f"than {count:,}, and better twice as many",
            "x",
        )
    declare_field_fit(len(samples), count, elements)
    # Coupling and ports each multiply the readings by a matrix.
    mixed = elements * (built.radiation.network is not None) + count * (bank.channels == "ports")
    declare_cost(
        work_s=len(samples) * elements * (3e-7 + 4e-10 * mixed),
        memory_bytes=64.0 * len(samples) * elements,
        remedy="give fewer samples or elements",
        location="x",
    )
    points = np.array([request.x, request.y, request.z]).T
    points *= built.frequency_ratio / built.wavelength
    model, nearest = point_readings(built.radiation, points, request.polarization)
    model = bank.driven(model)
    strength = np.abs(model).max(axis=0)
    if not strength.max() > 1e-100:
        raise InputError("no channel radiates towards these points; move them to the front", "z")
    in_sight = strength > UNSEEN * strength.max()
    model = model[:, in_sight]
    model /= strength.max()
    estimate = fit_fields(model, samples)
    notices = [*_fit_notices(estimate), *_distance_notices(built, nearest)]
    seen = np.flatnonzero(bank.on)[in_sight]
    return FieldCalibrationResult(
        **result_fields(bank, seen, estimate, notices, _REMEDY, "amplitude"),
        condition_number=estimate.condition_number,
    )


def _samples(request: FieldCalibrationRequest) -> Complexes:
    amplitude = np.array(request.amplitude)
    if amplitude.min() < 0 or not amplitude.any():
        raise InputError(
            "amplitudes are linear voltages of 0 or more, and not all 0; give 10^(dB/20) for a "
            "level in dB",
            "amplitude",
        )
    return np.asarray(amplitude / amplitude.max() * phasor(np.fmod(request.phase_deg, 360) / 360))


def _fit_notices(estimate: FieldEstimate) -> Iterator[Notice]:
    if (noise_db := float(power_to_db(estimate.noise_share))) > _MISFIT_DB:
        yield WarningCode.calibration_misfit.notice(
            f"the samples depart from any setting of this antenna by {noise_db:.1f} dB; unless "
            "the instrument is that noisy, check the positions and their unit, the frequency, the "
            "element, the polarization, and that the phases are degrees that fall with distance"
        )
    if estimate.condition_number > _ILL_CONDITIONED and estimate.hidden_share > _HIDDEN:
        yield WarningCode.calibration_ill_conditioned.notice(
            f"some excitations hardly reach these points (condition number "
            f"{estimate.condition_number:.2g}), so up to {estimate.hidden_share:.0%} of a "
            "channel's error power is not seen and a failure can be missed, however small the "
            f"residual; {_REMEDY}"
        )


def _distance_notices(built: BuiltAntenna, nearest: float) -> Iterator[Notice]:
    radiation = built.radiation
    if nearest < _REACTIVE:
        yield WarningCode.outside_validity.notice(
            f"the probe comes within {nearest:.2g} wavelengths of an element, where its far-field "
            "pattern does not hold; keep a wavelength away, and check the positions' unit"
        )
    elif radiation.embedded and nearest < 2 * radiation.layout.span.diameter**2:
        yield WarningCode.outside_validity.notice(
            "an embedded pattern includes what the rest of the array scatters, and the probe is in "
            "the array's near field, where that differs; check the residual, or measure farther off"
        )
