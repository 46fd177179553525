"""From a solver's estimate to an insertion, the calibrated antennas and the warnings."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from beamwright.antenna.build import build_antenna
from beamwright.core.calibration.estimate import Estimate
from beamwright.core.errors import InputError
from beamwright.core.types import Bools, Floats, Ints
from beamwright.core.units import NEPERS_PER_DB, field_to_db, phasor, power_to_db
from beamwright.formats.text import listed
from beamwright.operations.calibration.channels import Bank, has_passive_elements
from beamwright_schemas.antenna.hardware import Insertion
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode

# An rms error of this share of a weight, 0.3 dB with 2°, is more than 6-bit parts round away.
_UNCERTAIN = 0.05
_MAX_GAIN_DB = 200


def result_fields(
    bank: Bank, seen: Ints, estimate: Estimate, notices: list[Notice], remedy: str, location: str
) -> dict[str, Any]:
    """The fields of a `CalibrationResult`. `seen` numbers the channels of `estimate`, and `remedy`
    says how to measure better."""
    works, dead = estimate.verdicts()
    if not works.any():
        raise InputError(f"no channel stands out of the readings' noise; {remedy}", location)
    live, failed = np.zeros((2, bank.count), dtype=bool)
    live[seen], failed[seen] = works, dead
    factors = estimate.factors[works]
    gain_db, phase_deg = bank.former_insertion()
    # With the common factor taken out, unmeasured channels keep their place among the others.
    gain_db[live] += field_to_db(factors / np.exp(np.log(np.abs(factors)).mean()))
    phase_deg[live] += np.angle(factors, deg=True) - _mean_deg(np.angle(factors, deg=True))
    gain_db = (gain_db - gain_db[live].mean()).clip(-_MAX_GAIN_DB, _MAX_GAIN_DB)
    phase_deg = 180 - (180 - phase_deg + _mean_deg(phase_deg[live])) % 360
    insertion = (bank.hardware.insertion or Insertion()).model_copy(
        update={
            "gain_db": np.where(failed, 0.0, gain_db).tolist(),
            "phase_deg": np.where(failed, 0.0, phase_deg).tolist(),
            "gain_rms_db": None,
            "phase_rms_deg": None,
        }
    )
    radial, tangential = (
        _about_the_mean(part[works] / np.abs(factors))
        for part in (estimate.radial, estimate.tangential)
    )
    antenna, unmeasured = bank.calibrated(insertion, failed), np.flatnonzero(~live & ~failed)
    notices = [
        *notices,
        *_uncertainty_notices(np.flatnonzero(live), radial, tangential, remedy),
        *_channel_notices(np.flatnonzero(failed), unmeasured),
        *_setting_notices(bank),
    ]
    parts = [*bank.built.warnings, *build_antenna(antenna).warnings]
    return {
        "holds": "errors",
        "channels": bank.channels,
        "insertion": insertion,
        "gain_uncertainty_db": _of_live(radial / NEPERS_PER_DB, live),
        "phase_uncertainty_deg": _of_live(np.degrees(tangential), live),
        "failed": np.flatnonzero(bank.elements_of(failed)).tolist(),
        "failed_ports": np.flatnonzero(failed).tolist() if bank.channels == "ports" else [],
        "unmeasured": unmeasured.tolist(),
        "residual_db": float(power_to_db(estimate.residual)),
        "antenna": antenna,
        "intact_antenna": bank.calibrated(insertion),
        "warnings": [*notices, *{notice.code: notice for notice in parts}.values()],
    }


def numbers_text(numbers: Ints) -> str:
    return listed([str(number) for number in numbers.tolist()])


def _mean_deg(phase_deg: Floats) -> float:
    return float(np.angle(phasor(phase_deg / 360).sum(), deg=True))


def _about_the_mean(deviation: Floats) -> Floats:
    """The mean that is taken out has an error of its own."""
    return np.asarray(np.sqrt(deviation**2 + np.mean(deviation**2) / len(deviation)))


def _of_live(values: Floats, live: Bools) -> list[float | None]:
    remaining = iter(values.tolist())
    return [next(remaining) if is_live else None for is_live in live]


def _uncertainty_notices(
    numbers: Ints, radial: Floats, tangential: Floats, remedy: str
) -> Iterator[Notice]:
    relative = np.hypot(radial, tangential)
    if count := np.count_nonzero(relative > _UNCERTAIN):
        worst = relative.argmax()
        yield WarningCode.calibration_uncertain.notice(
            f"{count:,} channel(s) are uncertain by over {_UNCERTAIN:.0%}, and channel "
            f"{numbers[worst]} by {radial[worst] / NEPERS_PER_DB:.2g} dB and "
            f"{np.degrees(tangential[worst]):.3g}°; {remedy}"
        )


def _channel_notices(failed: Ints, unmeasured: Ints) -> Iterator[Notice]:
    if failed.size:
        yield WarningCode.channels_failed.notice(
            f"channel(s) {numbers_text(failed)} give under a quarter of the median field and are "
            "off in antenna; send intact_antenna and failed to /v1/synthesis/failures to make up "
            "for them"
        )
    if unmeasured.size:
        yield WarningCode.channels_unmeasured.notice(
            f"channel(s) {numbers_text(unmeasured)} were off, out of the probe's sight or lost in "
            "the noise, and keep their former insertion; measure again with them on and in sight"
        )


def _setting_notices(bank: Bank) -> Iterator[Notice]:
    built = bank.built
    if bank.hardware.codes is not None:
        yield WarningCode.codes_replaced.notice(
            "the explicit codes were taken as set during the measurement; the returned antennas "
            "leave them out, so that rounding chooses codes that correct the errors"
        )
    if built.frequency_ratio != 1:
        yield WarningCode.calibrated_off_design.notice(
            f"the errors are those at {built.frequency_ratio:.6g} times the design frequency, and "
            "the insertion applies them at every frequency; calibrate again for another one"
        )
    if bank.channels == "elements" and has_passive_elements(built):
        yield WarningCode.outside_validity.notice(
            "the elements have no phase control, yet the returned antennas assume an ideal one "
            "that takes their errors out; set channels to ports to correct what the ports can"
        )
