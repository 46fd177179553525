"""The measured columns of a table of states, in our units and with our signs."""

from dataclasses import replace

import numpy as np

from beamwright.core.errors import InputError
from beamwright.core.types import Floats
from beamwright.core.units import SPEED_OF_LIGHT_M_S, field_to_db, power_to_db
from beamwright.formats.cells import Column, angles_deg
from beamwright.formats.layout_frames import METRES_PER_UNIT
from beamwright.formats.states.headings import SECONDS, Heading
from beamwright.formats.text import Line, fault
from beamwright_schemas.base import Notice
from beamwright_schemas.states_import import StatesImportOptions
from beamwright_schemas.warning_codes import WarningCode

Sheet = dict[str, tuple[Column, Heading]]
"""A column for each role. A wide table has a sheet for each channel or code."""

_METRES = METRES_PER_UNIT | {unit: s * SPEED_OF_LIGHT_M_S for unit, s in SECONDS.items()}


def quantities(
    sheets: list[Sheet], header: Line | None, options: StatesImportOptions, holds: str
) -> tuple[dict[str, Floats], list[Notice]]:
    """The values of `Readings`, one sheet after another."""
    columns = {role: _joined([sheet[role] for sheet in sheets]) for role in sheets[0]}
    values: dict[str, Floats] = {}
    notices: list[Notice] = []
    if "gain" in columns and "attenuation" in columns:
        raise InputError(
            f"{columns['gain'].label} and {columns['attenuation'].label} both give the level; "
            "leave one out, as in columns=attenuation=",
            "columns",
        )
    if "real" in columns and "imag" in columns:
        field = columns["real"].numbers() + 1j * columns["imag"].numbers()
        values = {"gain_db": field_to_db(field), "phase_deg": np.angle(field, deg=True)}
    elif part := columns.get("real") or columns.get("imag"):
        raise InputError(f"{part.label} needs its other part; give both real and imag", "columns")
    if "gain" in columns:
        values["gain_db"], notices = _level_db(columns["gain"], options.gain_scale)
    if "attenuation" in columns:
        loss_db, notices = _level_db(columns["attenuation"], options.gain_scale)
        values["gain_db"] = -loss_db
        # An error or a correction may well have either sign.
        signed = holds == "corrections" or sheets[0]["attenuation"][1].says == "error"
        if not signed and loss_db.min() < 0 and loss_db.max() <= 0:
            values["gain_db"] = loss_db
            message = (
                f"{columns['attenuation'].label} is never positive, so it was read as S21, where "
                "more negative is weaker; if it is stronger, negate the column and head it gain_db"
            )
            notices.append(WarningCode.states_assumed.notice(message))
    if "phase" in columns:
        values["phase_deg"] = angles_deg(columns["phase"], options.angle_unit, header)
    headed = "lagging" if "phase" in columns and sheets[0]["phase"][1].lagging else "leading"
    if "phase_deg" in values and (options.phase_sign or headed) == "lagging":
        values["phase_deg"] = -values["phase_deg"]
    if "delay" in columns:
        values |= _path(columns["delay"])
    sign = -1 if holds == "corrections" else 1
    return {name: sign * each for name, each in values.items()}, notices


def _joined(parts: list[tuple[Column, Heading]]) -> Column:
    """One column of them all, so that a unit or a decimal mark is judged once."""
    units = {h.unit or (None if h.frequency_hz else column.unit) for column, h in parts}
    first = parts[0][0]
    if len(units) > 1:
        raise fault(first.line_numbers[0], f"the columns like {first.label} need the same unit")
    return replace(
        first,
        unit=units.pop(),
        cells=[cell for column, _ in parts for cell in column.cells],
        line_numbers=[number for column, _ in parts for number in column.line_numbers],
    )


def _level_db(column: Column, gain_scale: str | None) -> tuple[Floats, list[Notice]]:
    numbers = column.numbers()
    scale = "db" if column.unit == "db" else "field" if column.unit in ("v", "mv") else gain_scale
    # Ratios are positive, and are seldom headed as an attenuation or a loss.
    in_db = numbers.min() <= 0 or any(word in column.name.casefold() for word in ("att", "loss"))
    if scale is None and column.unit is None and in_db:
        message = f"{column.label} has no unit and was read in dB; gain_scale says otherwise"
        return numbers, [WarningCode.unit_assumed.notice(message)]
    if scale is None:
        raise InputError(
            f"{column.label} could be decibels, a voltage ratio or a power ratio; set gain_scale "
            "to db, field or power",
            "gain_scale",
        )
    if scale != "db" and numbers.min() <= 0:
        line = column.line_numbers[int(numbers.argmin())]
        raise fault(line, f"a ratio in {column.label} is not positive; check its scale")
    if scale == "db":
        return numbers, []
    return (field_to_db if scale == "field" else power_to_db)(numbers), []


def _path(column: Column) -> dict[str, Floats]:
    if column.unit == "wavelength":
        return {"path_wavelength": column.numbers()}
    if column.unit not in _METRES:
        raise fault(
            column.line_numbers[0],
            f"{column.label} has no unit of time or length; head it as in delay_ps, or as in "
            "path_mm for a free-space path",
        )
    return {"path_m": column.numbers() * _METRES[column.unit]}
