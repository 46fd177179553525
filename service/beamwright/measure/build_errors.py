"""From a request's errors to the draws of a study."""

from beamwright.antenna.build import BuiltAntenna
from beamwright.core.errors import InputError
from beamwright.core.studies.build_errors import ErrorModel, Spread
from beamwright_schemas.antenna.hardware import Hardware
from beamwright_schemas.studies.tolerances import BuildErrors

_MAX_POSITION_RMS = 1.0


def error_model(errors: BuildErrors, built: BuiltAntenna, *, redraw: bool) -> ErrorModel:
    model = built.model
    ports = Spread(
        errors.subarray_phase_rms_deg,
        errors.subarray_gain_rms_db,
        errors.subarray_failure_probability,
    )
    if ports and model.subarrays is None:
        name = next(name for name, value in errors if name.startswith("subarray") and value)
        raise InputError("the antenna has no subarrays; leave this out", f"errors.{name}")
    wavelength = built.wavelength / built.frequency_ratio
    height = errors.position_rms if errors.height_rms is None else errors.height_rms
    for name, rms in (("position_rms", errors.position_rms), ("height_rms", height)):
        if rms > _MAX_POSITION_RMS * wavelength:
            raise InputError(
                f"this is {rms / wavelength:.3g} wavelengths, which leaves no beam; "
                f"use at most {_MAX_POSITION_RMS * wavelength:.4g}, in the antenna's length_unit",
                f"errors.{name}",
            )
    across = errors.position_rms / wavelength
    levels = (model.hardware, model.subarrays.hardware if model.subarrays else None)
    return ErrorModel(
        Spread(errors.phase_rms_deg, errors.gain_rms_db, errors.failure_probability),
        ports,
        (across, across, height / wavelength),
        tuple(map(_insertion_spread, levels)) if redraw else (),
    )


def _insertion_spread(hardware: Hardware | None) -> Spread:
    if hardware is None or hardware.insertion is None:
        return Spread()
    if hardware.codes and (hardware.codes.phase or hardware.codes.attenuator):
        return Spread()
    return Spread(hardware.insertion.phase_rms_deg or 0, hardware.insertion.gain_rms_db or 0)
