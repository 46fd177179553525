"""Hardware from measured states."""

from typing import Literal

import numpy as np
from pydantic import ValidationError

from beamwright.antenna.frequency_notices import frequency_notices
from beamwright.core.errors import InputError
from beamwright.core.types import Floats
from beamwright.core.units import NEPERS_PER_DB, SPEED_OF_LIGHT_M_S
from beamwright.formats.layout_frames import METRES_PER_UNIT
from beamwright.formats.states.networks import read_states_zip
from beamwright.formats.states.readings import Readings
from beamwright.formats.states.table import read_states_table
from beamwright.formats.text import read_text
from beamwright.formats.workbooks import is_workbook
from beamwright_schemas.antenna.hardware import Hardware
from beamwright_schemas.base import Notice
from beamwright_schemas.states_import import (
    DetectedStates,
    MeasuredPart,
    StatesImportOptions,
    StatesImportResult,
)
from beamwright_schemas.warning_codes import WarningCode

_Fields = dict[str, dict[str, object]]
_Unit = Literal["wavelength", "m", "mm"]
# Channels whose states' gains differ by less than this share one table without remark.
_SAME_GAIN_DB = 0.1
_AT_ODDS = {("attenuator_code", "phase_shifter"), ("phase_code", "attenuator")}


def import_states(data: bytes, options: StatesImportOptions) -> StatesImportResult:
    """Read a part's measured states, or each channel's insertion, as an antenna's `hardware`.

    The body is a table, such as an .xlsx workbook, or a zip with one Touchstone file a state.
    States come back relative to code 0. Corrections come back negated, as errors.
    """
    zipped = data.startswith(b"PK") and not is_workbook(data) and data[2:3] < b" "
    notices = frequency_notices(options)
    if zipped:
        readings = read_states_zip(data, options)
    else:
        text = read_text(data, options.encoding)
        readings, notices = read_states_table(text.lines, options), notices + text.notices
    part = _part(readings, options.part)
    if options.part is None and (readings.keys[-1], part) in _AT_ODDS:
        message = (
            "the codes are named as another part's, but the gains and phases were read as those "
            f"of the {part}; set part to phase_shifter or attenuator"
        )
        notices.append(WarningCode.states_assumed.notice(message))
    values, unit = _with_path(readings, options, part)
    fields, found = _fields(part, values)
    try:
        hardware = Hardware.model_validate(fields)
    except ValidationError as error:
        fault = error.errors()[0]
        where = ".".join(map(str, fault["loc"]))
        raise InputError(
            f"the values make no {part} ({where}: {fault['msg']}); check the columns and their "
            "units, or set part",
            "body",
        ) from None
    sizes = dict(zip(readings.keys, next(iter(values.values())).shape, strict=True))
    channel_count = sizes.pop("channel", None)
    return StatesImportResult(
        hardware=hardware,
        holds="errors" if part == "insertion" else "states",
        length_unit=unit,
        detected=DetectedStates(
            format="touchstone_zip" if zipped else "table",
            part=part,
            holds=readings.holds,
            state_count=int(np.prod(list(sizes.values()))) if sizes else None,
            channel_count=channel_count,
            frequency_hz=readings.frequency_hz,
            columns=readings.columns,
        ),
        warnings=[*notices, *readings.notices, *found],
    )


def _part(readings: Readings, asked: MeasuredPart | None) -> MeasuredPart:
    keys, values = readings.keys, readings.values
    has_gain, has_phase = "gain_db" in values, "phase_deg" in values
    has_delay = any(name.startswith("path") for name in values)
    possible: dict[MeasuredPart, bool] = {
        "phase_shifter": has_phase,
        "attenuator": has_gain,
        "delay_unit": has_delay,
    }
    if keys == ["channel"]:
        possible = {"insertion": True}
    elif keys[0] == "channel":
        possible = {"phase_shifter": has_phase}
    elif len(keys) == 2:
        possible = {"joint_states": has_gain and has_phase}
    fitting = [part for part, fits in possible.items() if fits]
    if not fitting:
        raise InputError(
            "a table for each channel needs phases, and one for pairs of codes needs gains and "
            "phases; add them, or keep the states of one part",
            "body",
        )
    if asked is not None:
        if asked not in fitting:
            raise InputError(f"the file does not hold this; use {' or '.join(fitting)}", "part")
        return asked
    if "delay_unit" in fitting:
        if has_phase:
            raise InputError(
                "the table has both phases and delays; set part to phase_shifter, attenuator or "
                "delay_unit",
                "part",
            )
        return "delay_unit"
    if has_gain and "phase_shifter" in fitting:
        nepers = np.ptp(values["gain_db"], axis=-1).max() * NEPERS_PER_DB
        if nepers > np.radians(np.ptp(_unwrapped(values["phase_deg"]), axis=-1).max()):
            if "attenuator" in fitting:
                return "attenuator"
            raise InputError(
                "these look like an attenuator's states for each channel, and the channels share "
                "one attenuator table; send one channel's, or set part to phase_shifter",
                "part",
            )
    return fitting[0]


def _unwrapped(phase_deg: Floats) -> Floats:
    """Along the last axis. Phases that span over a turn were unwrapped already."""
    return phase_deg if np.ptp(phase_deg, axis=-1).max() > 360 else np.unwrap(phase_deg, period=360)


def _with_path(
    readings: Readings, options: StatesImportOptions, part: MeasuredPart
) -> tuple[dict[str, Floats], _Unit | None]:
    """The values, with any delay as `path` in the antenna's length unit."""
    values = dict(readings.values)
    metres, turns = values.pop("path_m", None), values.pop("path_wavelength", None)
    path = turns if metres is None else metres
    if path is None or part not in ("delay_unit", "insertion"):
        return values, None
    units: dict[str, _Unit] = {"wavelength": "wavelength", "m": "m", "mm": "mm"}
    if (unit := units.get(options.length_unit or "wavelength")) is None:
        raise InputError("an antenna has no such unit; use wavelength, m or mm", "length_unit")
    stated = "wavelength" if metres is None else "m"
    frequency_hz = options.frequency_hz or readings.frequency_hz
    if (stated == "wavelength") != (unit == "wavelength") and not frequency_hz:
        raise InputError(
            "delays become paths in the antenna's length unit; set length_unit to m or mm, or "
            "give the design frequency as frequency_hz",
            "length_unit",
        )
    sizes = METRES_PER_UNIT | {"wavelength": SPEED_OF_LIGHT_M_S / (frequency_hz or 1)}
    return values | {"path": path * (sizes[stated] / sizes[unit])}, unit


def _fields(part: MeasuredPart, values: dict[str, Floats]) -> tuple[_Fields, list[Notice]]:
    if part == "insertion":
        return {part: _lists(**values)}, []
    gain_db, phase_deg, notices = values.get("gain_db"), values.get("phase_deg"), []
    gain_db = None if gain_db is None else gain_db - gain_db.flat[0]
    if phase_deg is not None:
        phase_deg = _unwrapped(phase_deg) - phase_deg.flat[0]
    if part == "delay_unit":
        return {part: _delay_unit(values["path"] - values["path"][0], gain_db)}, []
    if part == "joint_states":
        return {part: _lists(gain_db=gain_db, phase_deg=phase_deg)}, []
    if part == "attenuator":
        assert gain_db is not None
        if gain_db.max() > -gain_db.min():
            gain_db = gain_db - gain_db.max()
            message = (
                "the gain rises from code 0, as an amplifier's does, so states_db counts from the "
                "strongest state; if the file holds attenuations, head them attenuation_db"
            )
            notices.append(WarningCode.states_assumed.notice(message))
        return {part: _lists(states_db=-gain_db, states_phase_deg=phase_deg)}, notices
    assert phase_deg is not None
    if phase_deg.ndim == 1:
        return {part: _lists(states_deg=phase_deg, states_gain_db=gain_db)}, []
    return _per_channel(gain_db, phase_deg)


def _per_channel(gain_db: Floats | None, phase_deg: Floats) -> tuple[_Fields, list[Notice]]:
    """Each row counts from its own code 0, and what differs there is the channels' insertion."""
    shifter = {"channel_states_deg": phase_deg - phase_deg[:, :1]}
    insertion, notices = {"phase_deg": 180 - (180 - phase_deg[:, 0]) % 360}, []
    if gain_db is not None:
        shared = (gain_db - gain_db[:, :1]).mean(axis=0)
        own = (gain_db - shared).mean(axis=1)
        shifter["states_gain_db"], insertion["gain_db"] = shared, own - own[0]
        if (left_db := np.abs(gain_db - shared - own[:, None]).max()) > _SAME_GAIN_DB:
            message = (
                "the channels share one states_gain_db, which is their mean; single states differ "
                f"from it by up to {left_db:.2g} dB"
            )
            notices.append(WarningCode.part_left_out.notice(message))
    differing = {name: each for name, each in insertion.items() if np.abs(each).max() > 1e-9}
    fields = {"phase_shifter": _lists(**shifter)}
    return fields | ({"insertion": _lists(**differing)} if differing else {}), notices


def _delay_unit(path: Floats, gain_db: Floats | None) -> dict[str, object]:
    bits = (len(path) - 1).bit_length()
    if len(path) != 2**bits:
        raise InputError(
            f"code {len(path)} is missing; give all {2**bits} states of the delay unit", "body"
        )
    return {"bits": bits, "range": float(np.ptp(path))} | _lists(
        states=path, states_gain_db=gain_db
    )


def _lists(**arrays: Floats | None) -> dict[str, object]:
    """Rounded, because a difference such as 3.3 - 1.2 should read 2.1."""
    return {
        name: (np.round(each, 12) + 0.0).tolist()
        for name, each in arrays.items()
        if each is not None
    }
