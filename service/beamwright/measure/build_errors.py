"""From a request's errors to the draws of a study."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.channels import control_bits
from beamwright.core.errors import InputError
from beamwright.core.studies.build_errors import ErrorModel, Spread
from beamwright.core.types import Floats
from beamwright_schemas.antenna.feeds import SpaceFeed
from beamwright_schemas.antenna.hardware import Hardware
from beamwright_schemas.base import Notice
from beamwright_schemas.studies.tolerances import BuildErrors, Percentiles
from beamwright_schemas.warning_codes import WarningCode

_MAX_POSITION_RMS = 1.0


def error_model(
    errors: BuildErrors, built: BuiltAntenna, *, redraw: bool, location: str = "errors"
) -> ErrorModel:
    model = built.model
    ports = Spread(
        errors.subarray_phase_rms_deg,
        errors.subarray_gain_rms_db,
        errors.subarray_failure_probability,
    )
    if (ports or errors.subarray_stuck_bit_probability) and model.subarrays is None:
        name = next(name for name, value in errors if name.startswith("subarray") and value)
        raise InputError("the antenna has no subarrays; leave this out", f"{location}.{name}")
    wavelength = built.wavelength / built.frequency_ratio
    height = errors.position_rms if errors.height_rms is None else errors.height_rms
    for name, rms in (("position_rms", errors.position_rms), ("height_rms", height)):
        if rms > _MAX_POSITION_RMS * wavelength:
            raise InputError(
                f"this is {rms / wavelength:.3g} wavelengths, which leaves no beam; "
                f"use at most {_MAX_POSITION_RMS * wavelength:.4g}, in the antenna's length_unit",
                f"{location}.{name}",
            )
    across = errors.position_rms / wavelength
    return ErrorModel(
        Spread(errors.phase_rms_deg, errors.gain_rms_db, errors.failure_probability),
        ports,
        (across, across, height / wavelength),
        tuple(map(_insertion_spread, _levels(built).values())) if redraw else (),
        _stuck_bits(errors, built, location),
    )


def _stuck_bits(errors: BuildErrors, built: BuiltAntenna, location: str) -> tuple[float, ...]:
    names = ("stuck_bit_probability", "subarray_stuck_bit_probability")
    for name, hardware, stage in zip(names, _levels(built), built.feed.stages[::-1], strict=False):
        if not getattr(errors, name):
            continue
        if stage.channels.phase_shifter is None:
            raise InputError(
                f"no phase bit can stick; give {hardware}.phase_shifter, or leave this out",
                f"{location}.{name}",
            )
        control_bits(stage.channels.phase_shifter, f"{location}.{name}")
    return tuple(getattr(errors, name) for name in names)


def unvaried_notices(errors: ErrorModel, built: BuiltAntenna, *, redraw: bool) -> list[Notice]:
    """The parts that stay as they are in every trial, although the request would vary them."""
    messages = [
        f"{name}.codes were chosen for one draw of {name}.insertion, so every trial keeps that "
        "draw; leave the codes out to redraw it, or set redraw_calibration to false"
        for name, hardware in _levels(built).items()
        if redraw and _has_codes(hardware) and _random_insertion(hardware)
    ]
    if any(errors.position_rms) and built.model.coupling is not None:
        messages.append(
            "the coupling is that of the nominal positions in every trial, so the spread leaves "
            "out how displacements change it; allow for that in phase_rms_deg and gain_rms_db"
        )
    if any(errors.position_rms) and isinstance(built.model.feed, SpaceFeed):
        messages.append(
            "the paths from the source are those to the nominal positions in every trial; a "
            "height error changes them too, which doubles its phase on a reflectarray and nearly "
            "cancels it in a lens, so scale height_rms to suit"
        )
    return [WarningCode.part_left_out.notice(message) for message in messages]


def percentiles_of(values: Floats) -> Percentiles:
    least, p5, p50, p95, greatest = np.percentile(values, [0, 5, 50, 95, 100]).tolist()
    return Percentiles(min=least, p5=p5, p50=p50, p95=p95, max=greatest, mean=float(values.mean()))


def _levels(built: BuiltAntenna) -> dict[str, Hardware | None]:
    model = built.model
    ports = model.subarrays.hardware if model.subarrays else None
    return {"hardware": model.hardware, "subarrays.hardware": ports}


def _has_codes(hardware: Hardware | None) -> bool:
    return bool(hardware and hardware.codes and (hardware.codes.phase or hardware.codes.attenuator))


def _random_insertion(hardware: Hardware | None) -> Spread:
    if hardware is None or hardware.insertion is None:
        return Spread()
    return Spread(hardware.insertion.phase_rms_deg or 0, hardware.insertion.gain_rms_db or 0)


def _insertion_spread(hardware: Hardware | None) -> Spread:
    return Spread() if _has_codes(hardware) else _random_insertion(hardware)
