"""A spreadsheet of states: long, with a row a reading, or wide, with a column a channel or code."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from beamwright.core.errors import InputError
from beamwright.core.types import Floats, Ints
from beamwright.formats.cells import Column
from beamwright.formats.delimited import SEPARATORS, Table, assignments, read_table
from beamwright.formats.numbers import FREQUENCY_UNITS_HZ
from beamwright.formats.states.headings import QUANTITIES, Heading, read_heading
from beamwright.formats.states.quantities import Sheet, quantities
from beamwright.formats.states.readings import KEYS, Readings, arranged, chosen_frequency, numbered
from beamwright.formats.text import Line, fault, listed, quoted
from beamwright_schemas.base import Notice
from beamwright_schemas.imports import DetectedColumn
from beamwright_schemas.states_import import StatesImportOptions
from beamwright_schemas.warning_codes import WarningCode

_ROLES = (*KEYS, "frequency", *QUANTITIES)
_EXAMPLE = "code=State,phase=3"
# What a wide table's columns count, by what its rows count.
_ACROSS = {"channel": "code", "attenuator_code": "phase_code"}
# A frequency without a unit is in hertz only if no other unit makes sense.
_LEAST_PLAIN_HZ = 1e6
_HEADER_LINES = 50
_Used = list[tuple[Column, Heading]]


def read_states_table(lines: Sequence[Line], options: StatesImportOptions) -> Readings:
    lines = [*map(_with_named_numbers, lines[:_HEADER_LINES]), *lines[_HEADER_LINES:]]
    table = read_table(lines, _is_heading, SEPARATORS.get(options.separator or ""))
    used, notices = _roles(table, options)
    rows, frequency_hz, used, found = _at_one_frequency(used, table, options.frequency_hz)
    used = [(_rows(column, rows), heading) for column, heading in used]
    line_numbers = used[0][0].line_numbers
    numbers = {
        heading.role: numbered(column.cells, heading.role, lambda row: f"line {line_numbers[row]}")
        for column, heading in used
        if heading.role in KEYS
    }
    measured = [(column, heading) for column, heading in used if heading.role in QUANTITIES]
    sheets, numbers = _sheets(measured, numbers, table, options.part)
    per_channel = [key for key in numbers if np.ptp(numbers[key])] == ["channel"]
    holds, assumed = _holds(measured, per_channel, options)
    flat, read = quantities(sheets, table.header, options, holds)
    values, keys, counted = {}, list[str](), list[Notice]()
    for name, each in flat.items():
        keys, values[name], counted = arranged(
            numbers, each, lambda row: f"line {line_numbers[row % len(line_numbers)]}"
        )
    roles = {column.position: heading.role for column, heading in used}
    return Readings(
        keys,
        values,
        frequency_hz,
        holds,
        [*table.notices, *notices, *found, *assumed, *read, *counted],
        [DetectedColumn(heading=c.label, role=roles.get(c.position)) for c in table.columns],
    )


def _is_heading(text: str) -> bool:
    heading = read_heading(text)
    return heading.role is not None and (heading.number is None or heading.counts is not None)


def _with_named_numbers(line: Line) -> Line:
    """A header such as `channel,0,1,2` would pass for a row, so its numbers get a word."""
    first, *rest = re.split(r"[,;\t]" if re.search(r"[,;\t]", line.text) else " +", line.text)
    numbers = [cell.strip('" ') for cell in rest if cell.strip('" ')]
    heading = read_heading(first)
    counting = ([str(start + n) for n in range(len(numbers))] for start in (0, 1))
    if heading.role not in KEYS or len(numbers) < 2 or numbers not in counting:
        return line
    word = "state" if heading.role in _ACROSS else "ch"
    return Line(line.number, first + re.sub("[0-9]+", rf"{word}\g<0>", line.text[len(first) :]))


def _roles(table: Table, options: StatesImportOptions) -> tuple[_Used, list[Notice]]:
    named = assignments(options.columns, "columns", _EXAMPLE)
    if unknown := sorted(named.keys() - set(_ROLES)):
        raise InputError(f"{quoted(unknown[0])} is no role; use {', '.join(_ROLES)}", "columns")
    chosen = {table.find(name, "columns").position: role for role, name in named.items() if name}
    used, passed = [], []
    for column in table.columns:
        heading = read_heading(column.heading)
        if column.unit and not (heading.unit or heading.frequency_hz):
            # The unit stands below the heading, or beside the numbers.
            heading = read_heading(f"{column.heading} {column.unit}")
        if column.position in chosen:
            role = chosen[column.position]
            used.append((column, replace(heading, role=role, number=None, frequency_hz=None)))
        elif heading.role is None:
            passed.append(column.label)
        elif heading.role not in named:
            used.append((column, heading))
    if any(heading.role in KEYS[1:] for _, heading in used):
        # Beside a code, an error is counted from a nominal state that the file does not give.
        errors = [c for c, h in used if h.says == "error" and c.position not in chosen]
        passed += [column.label for column in errors]
        used = [pair for pair in used if pair[0] not in errors]
    seen: dict[tuple[object, ...], Column] = {}
    for column, heading in list(used):
        first = seen.setdefault((heading.role, heading.number, heading.frequency_hz), column)
        if first is not column and heading.role in KEYS and _agree(first, column):
            used.remove((column, heading))
        elif first is not column:
            raise InputError(
                f"{first.label} and {column.label} could both be the {heading.role}; choose one, "
                f"as in columns={heading.role}={column.position}",
                "columns",
            )
    if not any(heading.role in QUANTITIES for _, heading in used):
        raise InputError(
            f"no column of measured phase, gain, attenuation or delay was found among "
            f"{table.headings()}; name one, as in columns={_EXAMPLE}",
            "columns",
        )
    message = f"{listed(passed)} was not read; columns gives a role to a column"
    return used, [WarningCode.column_unused.notice(message)] if passed else []


def _agree(one: Column, other: Column) -> bool:
    """Many tables give each code both in decimal and in binary or hexadecimal."""
    try:
        return np.array_equal(numbered(one.cells, "code", str), numbered(other.cells, "code", str))
    except InputError:
        return False


def _at_one_frequency(
    used: _Used, table: Table, wanted_hz: float | None
) -> tuple[Ints, float | None, _Used, list[Notice]]:
    """The rows and the columns of one frequency, which either may state."""
    rows, top = np.arange(len(table.line_numbers)), (table.header or Line(1, "")).number
    if stated := sorted({h.frequency_hz for _, h in used if h.frequency_hz}):
        index, notices = chosen_frequency(stated, [top] * len(stated), wanted_hz)
        kept = [pair for pair in used if pair[1].frequency_hz in (None, stated[index])]
        return rows, stated[index], kept, notices
    for column, heading in used:
        if heading.role == "frequency":
            every_hz = _frequencies_hz(column, heading.unit or column.unit, top)
            distinct, firsts = np.unique(every_hz, return_index=True)
            lines = [table.line_numbers[row] for row in firsts]
            index, notices = chosen_frequency(distinct.tolist(), lines, wanted_hz)
            return rows[every_hz == distinct[index]], float(distinct[index]), used, notices
    return rows, None, used, []


def _frequencies_hz(column: Column, unit: str | None, line: int) -> Floats:
    numbers = column.numbers()
    if unit not in FREQUENCY_UNITS_HZ and (unit or numbers.max() < _LEAST_PLAIN_HZ):
        raise fault(line, f"{column.label} has no unit of frequency; head it as in frequency_ghz")
    return numbers * FREQUENCY_UNITS_HZ[unit or "hz"]


def _rows(column: Column, rows: Ints) -> Column:
    if len(rows) == len(column.cells):
        return column
    cells, lines = ([each[row] for row in rows] for each in (column.cells, column.line_numbers))
    return replace(column, cells=cells, line_numbers=lines)


def _sheets(
    measured: _Used, numbers: dict[str, Ints], table: Table, part: str | None
) -> tuple[list[Sheet], dict[str, Ints]]:
    """The quantities' columns for each number of a wide table, and the keys of all their cells."""
    count = len(measured[0][0].cells)
    if not numbers and part is None:
        raise InputError(
            f"no column of codes or channels was found among {table.headings()}; name one, as in "
            f"columns={_EXAMPLE}, or set part to take the rows in their order",
            "columns",
        )
    numbers = numbers or {"channel" if part == "insertion" else "code": np.arange(count)}
    sheets: dict[int | None, Sheet] = {}
    for column, heading in measured:
        sheets.setdefault(heading.number, {})[heading.role or ""] = column, heading
    if list(sheets) == [None]:
        return [sheets[None]], numbers
    across = _ACROSS.get(next(iter(numbers)), "channel")
    counted = {heading.counts for _, heading in measured} - {None}
    if counted == {"channel"}:
        across = "channel"
    elif counted == {"code"} and across == "channel":
        across = "attenuator_code" if "phase_code" in numbers else "code"
    if None in sheets or across in numbers or len({frozenset(s) for s in sheets.values()}) > 1:
        raise fault(
            table.header or table.line_numbers[0],
            "the numbered columns do not make a table; give every channel or code the same "
            "columns, as in ch0_phase_deg and ch1_phase_deg, or write one reading to a row",
        )
    numbers = {key: np.tile(each, len(sheets)) for key, each in numbers.items()}
    return list(sheets.values()), numbers | {across: np.repeat(np.array(list(sheets)), count)}


def _holds(
    measured: _Used, per_channel: bool, options: StatesImportOptions
) -> tuple[Literal["states", "errors", "corrections"], list[Notice]]:
    said = {heading.says: column.label for column, heading in measured}
    if not per_channel:
        if options.holds == "corrections" or said.keys() & {"correction", "unclear"}:
            raise InputError(
                "a table of states holds what each code does, and no corrections; give the "
                "measured values, under headings such as phase_deg and gain_db",
                "holds" if options.holds else "body",
            )
        return "states", []
    if options.holds:
        return options.holds, []
    errors = said.get("error") or said.get("measured")
    if errors and "correction" in said:
        raise InputError(
            f"{errors} is headed as an error and {said['correction']} as a correction; make them "
            "agree, or set holds to errors or corrections",
            "holds",
        )
    holds: Literal["errors", "corrections"] = "corrections" if "correction" in said else "errors"
    unclear = said.get("unclear") or said.get(None)
    message = (
        f"{unclear} could hold each channel's error or the correction that cancels it, and was "
        f"read as {holds}; the wrong choice doubles every error, so set holds to errors or "
        "corrections"
    )
    return holds, [WarningCode.calibration_sign_assumed.notice(message)] if unclear else []
