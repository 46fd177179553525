"""Calibration from power readings."""

from collections.abc import Iterator

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.directions import unit_vector
from beamwright.core.calibration.power_sweeps import PowerEstimate, fit_sweeps
from beamwright.core.errors import InputError
from beamwright.core.types import Ints
from beamwright.core.work import declare_cost
from beamwright.measure.calibration import UNSEEN, far_readings
from beamwright.operations.calibration.channels import Bank, bank_of
from beamwright.operations.calibration.result import numbers_text, result_fields
from beamwright_schemas.base import Notice
from beamwright_schemas.calibration import PowerCalibrationRequest, PowerCalibrationResult
from beamwright_schemas.warning_codes import WarningCode

_REMEDY = "use more steps or more averaging, no taper, and fewer channels on at a time"
# A sum of shares this near to 1 moves no channel noticeably, whatever the noise.
_SLIGHT_MISS = 0.02


def calibrate_from_power(request: PowerCalibrationRequest) -> PowerCalibrationResult:
    """Each channel's gain and phase error, from the power at a distant probe.

    All channels are on, and each in turn is stepped through `phases_deg`. The reply holds errors,
    not corrections, with their uncertainties, the failed elements and the calibrated antenna.
    """
    built = build_antenna(request.antenna)
    rows, steps = len(request.power_db), len(request.phases_deg)
    bank = _bank(built, request)
    declare_cost(
        work_s=rows * (2e-5 + 3e-7 * steps),
        memory_bytes=rows * (1500.0 + 200 * steps),
        remedy="give fewer steps or channels",
        location="power_db",
    )
    direction = built.commanded if request.probe is None else unit_vector(request.probe)
    model = bank.driven(far_readings(built.radiation, direction, request.polarization))
    # The element's own scale, as the pattern in this direction may be nothing but rounding.
    if not np.abs(model).max() > UNSEEN**2 * np.sqrt(built.radiation.element_mean_power):
        raise InputError("no channel radiates towards the probe; move it to the front", "probe")
    in_sight = np.abs(model) > UNSEEN * np.abs(model).max()
    seen = np.flatnonzero(bank.on)[in_sight]
    estimate = fit_sweeps(
        np.array(request.phases_deg),
        np.array(request.power_db)[seen if rows == bank.count else in_sight],
        model[in_sight] / np.abs(model).max(),
        request.noise_db,
    )
    notices = list(_root_notices(estimate, seen))
    if steps == 3 and request.noise_db is None:
        message = (
            "three steps fit any readings, so the noise is judged only by how well the sweeps "
            "agree; give noise_db, or use four steps or more"
        )
        notices.append(WarningCode.unverified.notice(message))
    return PowerCalibrationResult(
        **result_fields(bank, seen, estimate, notices, _REMEDY, "power_db"),
        noise_db=estimate.noise_db,
        strong_channels=seen[estimate.strong].tolist(),
    )


def _bank(built: BuiltAntenna, request: PowerCalibrationRequest) -> Bank:
    rows, banks = len(request.power_db), [bank_of(built, request.channels)]
    if request.channels is None and built.model.subarrays is not None:
        banks.append(Bank(built, "elements" if banks[0].channels == "ports" else "ports"))
    matching = [bank for bank in banks if rows == bank.count] or [
        bank for bank in banks if rows == np.count_nonzero(bank.on)
    ]
    if not matching:
        counts = " or the ".join(f"{bank.count:,} {bank.channels}" for bank in banks)
        raise InputError(
            f"there are {rows:,} rows; give one for each of the {counts}, or for each that is on, "
            "and a column for each step",
            "power_db",
        )
    return matching[0]


def _root_notices(estimate: PowerEstimate, seen: Ints) -> Iterator[Notice]:
    if estimate.ambiguous.any():
        yield WarningCode.calibration_ambiguous.notice(
            f"power cannot tell whether channel(s) {numbers_text(seen[estimate.ambiguous])} are "
            "weaker or stronger than the others together; measure with at least three channels on "
            "and the beam on the probe, or again with this result loaded"
        )
    if estimate.miss is not None and estimate.miss > _SLIGHT_MISS:
        yield WarningCode.calibration_misfit.notice(
            f"the channels' shares of the field miss a sum of 1 by {estimate.miss:.2g}, which is "
            "more than the noise explains; check that the readings are in dB, that the steps are "
            "those that the hardware made, and that only the antenna's channels reach the probe"
        )
