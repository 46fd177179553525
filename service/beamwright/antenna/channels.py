"""From taper, weights and hardware models to one stage of the feed."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from beamwright.antenna.lengths import per_channel
from beamwright.antenna.tapers import taper_weights
from beamwright.core.errors import InputError, located
from beamwright.core.geometry import outlines
from beamwright.core.hardware import quantizers
from beamwright.core.hardware.channels import Channels, draw_insertion
from beamwright.core.hardware.feed import Stage, Steering
from beamwright.core.hardware.joint import MAX_PAIRS, ChannelPairs, JointTable, pairs_of
from beamwright.core.tapers.sites import Sites
from beamwright.core.types import Bools, Floats, Ints
from beamwright.core.units import db_to_field
from beamwright_schemas.antenna import hardware as models
from beamwright_schemas.antenna.tapers import Taper
from beamwright_schemas.antenna.weights import LevelTruncation, Truncation, Weights
from beamwright_schemas.base import Notice

_Part = quantizers.PhaseShifter | quantizers.Attenuator | quantizers.DelayUnit
_SIGNS = {"leading": 1, "lagging": -1}
# In wavelengths. A longer path leaves too few digits for its phase.
_MAX_PATH = 1e7


def wanted_weights(
    sites: Sites,
    taper: Taper,
    weights: Weights | None,
    truncation: Truncation | None = None,
    wavelength: float = 1.0,
) -> tuple[Floats, Floats | float, list[Notice]]:
    """Amplitude (largest 1) and phase in turns before steering, and the taper's warnings."""
    with located("taper"):
        tapered, notices = taper_weights(taper, sites)
    amplitude = np.abs(tapered).astype(float, copy=False)
    if not amplitude.any():
        raise InputError(
            "the taper is zero at every element; use more elements or another taper", "taper"
        )
    phase_turns: Floats | float = 0.0
    if np.iscomplexobj(tapered) or tapered.real.min() < 0:
        phase_turns = np.angle(tapered) / (2 * np.pi)
    if truncation is not None:
        amplitude *= _kept(truncation, sites, amplitude, wavelength)
        if not amplitude.any():
            raise InputError("no driven element is left; give a larger radius", "truncation")
    if weights is not None and weights.amplitude is not None:
        given = per_channel(weights.amplitude, len(amplitude), "weights.amplitude")
        amplitude *= given / (given.max() or 1)
        if not amplitude.any():
            raise InputError(
                "every weight is zero; give a positive amplitude where the taper is not zero",
                "weights.amplitude",
            )
    if weights is not None and weights.phase_deg is not None:
        given = per_channel(weights.phase_deg, len(amplitude), "weights.phase_deg")
        phase_turns = phase_turns + np.fmod(given, 360) / 360
    amplitude /= amplitude.max()
    return amplitude, phase_turns, notices


def _kept(truncation: Truncation, sites: Sites, amplitude: Floats, wavelength: float) -> Bools:
    if isinstance(truncation, LevelTruncation):
        return np.asarray(amplitude > amplitude.max() * db_to_field(truncation.floor_db))
    if truncation.radius is None:
        radius = outlines.fitted_radius(sites.x, sites.y, np.hypot(sites.x, sites.y))
    else:
        radius = truncation.radius / wavelength
    return outlines.in_ellipse(sites.x, sites.y, radius, radius)


def with_hardware(stage: Stage, hardware: models.Hardware | None, wavelength: float) -> Stage:
    if hardware is None:
        return stage
    count = len(stage.amplitude)
    with located("hardware"):
        shifter = _phase_shifter(hardware.phase_shifter, count) if hardware.phase_shifter else None
        attenuator = _attenuator(hardware.attenuator) if hardware.attenuator else None
        table = joint_table_of(hardware.joint_states) if hardware.joint_states else None
        pairs: JointTable | ChannelPairs | None = table
        if table is not None:
            attenuator, shifter = table.parts()
        elif hardware.selection == "joint" and attenuator and shifter:
            pairs = _pairs(attenuator, shifter)
        delay_unit = delay_unit_of(hardware.delay_unit, wavelength) if hardware.delay_unit else None
        _check_delay_unit(delay_unit, stage.steering)
        insertion = hardware.insertion or models.Insertion()
        gain_db, turns = _insertion(insertion, count)
        codes = hardware.codes or models.Codes()
        if pairs is not None and (codes.phase is None) != (codes.attenuator is None):
            raise InputError(
                "phase and attenuator codes are chosen together here; give both or neither", "codes"
            )
        stuck = {}
        if hardware.stuck_bits:
            parts = {"phase": shifter, "attenuator": attenuator, "delay": delay_unit}
            stuck = _stuck_bits(hardware.stuck_bits, parts, count)
            delay_unit = delay_unit and replace(delay_unit, stuck=stuck.get("delay"))
        channels = Channels(
            shifter,
            attenuator,
            gain_db,
            turns,
            _codes(codes.phase, shifter, count, "phase", "phase_shifter"),
            _codes(codes.attenuator, attenuator, count, "attenuator", "attenuator"),
            insertion.correct_gain,
            _path(insertion.path, count, wavelength),
            pairs,
            table,
            stuck.get("phase"),
            stuck.get("attenuator"),
        )
        delay_codes = _codes(codes.delay, delay_unit, count, "delay", "delay_unit")
        if (reference := hardware.reference_element) is not None:
            _check_channel(reference, count, "reference_element")
    return replace(
        stage,
        channels=channels,
        delay_unit=delay_unit,
        delay_codes=delay_codes,
        reference=reference,
    )


def delay_unit_of(model: models.DelayUnit, wavelength: float) -> quantizers.DelayUnit:
    gain_db = _optional(model.states_gain_db)
    if model.states is None:
        return quantizers.DelayUnit(2**model.bits, model.range / wavelength, None, gain_db)
    table = (np.array(model.states) - min(model.states)) / wavelength
    return quantizers.DelayUnit(len(table), float(table.max()), table, gain_db)


def joint_table_of(model: models.JointStates) -> JointTable:
    turns = np.array(model.phase_deg) / (360 * _SIGNS[model.phase_sign])
    return JointTable(np.array(model.gain_db), turns)


def _pairs(
    attenuator: quantizers.Attenuator, shifter: quantizers.PhaseShifter
) -> JointTable | ChannelPairs:
    if attenuator.count * shifter.count > MAX_PAIRS:
        raise InputError(
            f"the parts have {attenuator.count * shifter.count:,} pairs of codes, and a joint "
            f"selection takes at most {MAX_PAIRS:,}; use fewer bits, or a separate selection",
            "selection",
        )
    return pairs_of(attenuator, shifter)


def _path(values: list[float] | None, count: int, wavelength: float) -> Floats | None:
    if values is None:
        return None
    path = per_channel(values, count, "insertion.path") / wavelength
    if np.abs(path).max() > _MAX_PATH:
        raise InputError(
            f"a path is {np.abs(path).max():.3g} wavelengths long; give at most "
            f"{_MAX_PATH * wavelength:.4g}, in the antenna's length_unit",
            "insertion.path",
        )
    return path


def _check_channel(channel: int, count: int, location: str) -> None:
    if channel >= count:
        raise InputError(f"there is no channel {channel}; use 0 to {count - 1}", location)


def _stuck_bits(
    faults: list[models.StuckBit], parts: Mapping[str, _Part | None], count: int
) -> dict[str, quantizers.StuckBits]:
    masks: dict[str, Ints] = {}
    for number, fault in enumerate(faults):
        location, part = f"stuck_bits.{number}", parts[fault.part]
        if part is None:
            raise InputError(
                f"the hardware has no {fault.part} codes; give that part too", f"{location}.part"
            )
        _check_channel(fault.channel, count, f"{location}.channel")
        if fault.bit >= (bits := control_bits(part, f"{location}.part")):
            raise InputError(f"the part has {bits} bits; use 0 to {bits - 1}", f"{location}.bit")
        if fault.part not in masks:
            masks[fault.part] = np.zeros((2, count), dtype=np.int64)
        if masks[fault.part][1 - fault.value, fault.channel] >> fault.bit & 1:
            raise InputError("this bit is listed as stuck at both 0 and 1; keep one", location)
        masks[fault.part][fault.value, fault.channel] |= 1 << fault.bit
    return {name: quantizers.StuckBits(*mask) for name, mask in masks.items()}


def control_bits(part: _Part, location: str) -> int:
    """Of a part whose bits may stick, so that every pattern of bits must be one of its codes."""
    if part.count & (part.count - 1):
        raise InputError(
            f"a stuck bit can give a code that the table of {part.count} states lacks; list all "
            f"{2 ** part.count.bit_length()} states",
            location,
        )
    return part.count.bit_length() - 1


def _check_delay_unit(delay_unit: quantizers.DelayUnit | None, steering: Steering) -> None:
    if delay_unit is not None and steering != "delay":
        raise InputError(
            f"this level's steering is {steering}; set it to delay or leave the delay unit out",
            "delay_unit",
        )


def _optional(values: list[float] | list[list[float]] | None, scale: float = 1.0) -> Floats | None:
    return None if values is None else np.array(values) / scale


def _phase_shifter(model: models.PhaseShifter, channels: int) -> quantizers.PhaseShifter:
    sign, rows = _SIGNS[model.phase_sign], model.channel_states_deg
    if rows is not None and len(rows) != channels:
        raise InputError(
            f"there are {len(rows)} rows for {channels} channels; give exactly {channels}",
            "phase_shifter.channel_states_deg",
        )
    table = _optional(rows or model.states_deg, 360 * sign)
    shifter = quantizers.PhaseShifter(
        2 ** (model.bits or 0) if table is None else table.shape[-1],
        table,
        _optional(model.states_gain_db),
        switched_line=model.mode == "switched_line",
        # A table that runs from 0 down to -360° delays, however it was entered.
        sign=sign if table is None else -1 if table.mean() < -0.25 else 1,
    )
    return shifter.randomised(model.rounding, model.seed, channels)


def _attenuator(model: models.Attenuator) -> quantizers.Attenuator:
    if model.states_db is None:
        assert model.bits is not None and model.range_db is not None
        return quantizers.Attenuator(2**model.bits, model.range_db)
    table_db = np.array(model.states_db)
    return quantizers.Attenuator(
        len(table_db), float(np.ptp(table_db)), table_db, _optional(model.states_phase_deg, 360)
    )


def _insertion(model: models.Insertion, count: int) -> tuple[Floats | float, Floats | float]:
    gain_db: Floats | float = 0.0
    turns: Floats | float = 0.0
    if model.gain_rms_db or model.phase_rms_deg:
        rng = np.random.default_rng([model.seed, 2])
        drawn = draw_insertion(rng, count, model.gain_rms_db or 0, model.phase_rms_deg or 0)
        gain_db, turns = (
            drawn[0] if model.gain_rms_db else 0,
            drawn[1] if model.phase_rms_deg else 0,
        )
    if model.gain_db is not None:
        gain_db = per_channel(model.gain_db, count, "insertion.gain_db")
    if model.phase_deg is not None:
        turns = per_channel(model.phase_deg, count, "insertion.phase_deg") / 360
    return gain_db, turns


def _codes(
    values: list[int] | None,
    part: _Part | None,
    count: int,
    name: str,
    part_name: str,
) -> Ints | None:
    if values is None:
        return None
    location = f"codes.{name}"
    if part is None:
        raise InputError(f"codes need their hardware; give {part_name} too", location)
    codes = per_channel(values, count, location).astype(np.int64)
    if codes.max() >= part.count:
        raise InputError(
            f"channel {codes.argmax()} has code {codes.max()}; use 0 to {part.count - 1}", location
        )
    return codes
