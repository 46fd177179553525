"""FEKO far fields (.ffe): blocks of `#Key: value` lines, column names and rows."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby

from beamwright.formats.cells import key_of
from beamwright.formats.far_field.samples import (
    Block,
    FarField,
    on_grid,
    pairs,
    power_from_db,
)
from beamwright.formats.numbers import (
    check_row_count,
    number_rows,
    to_count,
    to_frequency_hz,
    to_number,
)
from beamwright.formats.text import Line, fault, paced, quoted
from beamwright_schemas.antenna.elements import TableQuantity
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode

_RESULTS: dict[str, TableQuantity] = {
    "gain": "gain",
    "directivity": "directivity",
    "realisedgain": "realized_gain",
    "realizedgain": "realized_gain",
    "farfieldvalues": "field",
}
_FIELDS = ("reetheta", "imetheta", "reephi", "imephi")
_GLOBAL_FRAME = {"origin": (0, 0, 0), "uvector": (1, 0, 0), "vvector": (0, 1, 0)}


def _mark(line: Line) -> str:
    return line.text.lstrip(' \t"')[:2]


def is_ffe(lines: Sequence[Line]) -> bool:
    starts = ("filetypefarfield", "noofthetasamples")
    return any(key_of(line.text[:100]).startswith(starts) for line in lines[:40])


def read_ffe(lines: Sequence[Line]) -> list[Block]:
    found = []
    header: list[Line] = []
    content = (line for line in paced(lines) if _mark(line) not in ("##", "**"))
    for is_header, group in groupby(content, key=lambda line: _mark(line).startswith("#")):
        if is_header:
            header = list(group)
        elif header:
            found.append(_block(header, list(group)))
            header = []
    if header or not found:
        raise fault(lines[-1], "the file is cut off before a block's rows; export it again")
    return found


def _block(header: list[Line], rows: list[Line]) -> Block:
    entries = {}
    for line in header:
        key, _, value = line.text.partition(":")
        entries[key_of(key)] = Line(line.number, value.strip(' \t,;"'))
    if not {"noofthetasamples", "noofphisamples"} <= entries.keys():
        raise fault(
            header[0], "the block has no theta and phi counts; export in spherical coordinates"
        )
    theta_count, phi_count = (
        to_count(to_number(entries[key].text), entries[key], "a sample count")
        for key in ("noofthetasamples", "noofphisamples")
    )
    check_row_count(rows, theta_count * phi_count, entries["noofphisamples"])
    frequency = entries.get("frequency")
    return Block(
        to_frequency_hz(frequency.text, frequency, "hz") if frequency else None,
        header[0].number,
        partial(_pattern, header, entries, rows),
    )


def _pattern(header: list[Line], entries: dict[str, Line], rows: list[Line]) -> FarField:
    result = entries.get("resulttype", Line(header[0].number, "Gain"))
    if (quantity := _RESULTS.get(key_of(result.text))) is None:
        raise fault(result, f"{quoted(result.text)} is no radiated pattern; export gain instead")
    heading = next((line for line in header if "theta" in _column_names(line)), header[-1])
    names = _column_names(heading)
    total = next((name for name in names if name.endswith("total")), None)
    polarized = set(_FIELDS) <= set(names)
    if not {"theta", "phi"} <= set(names) or not (polarized or total):
        raise fault(heading, "expected the columns Theta, Phi, Re(Etheta) … Im(Ephi) or a total")
    table = number_rows(rows, len(names), f"the columns of line {heading.number}")
    theta_deg, phi_deg = (table[:, names.index(name)] for name in ("theta", "phi"))
    power = power_from_db(table[:, names.index(total)]) if total else None
    values = pairs(table[:, [names.index(name) for name in _FIELDS if polarized]])
    # Some writers fill the field columns with zeros.
    per_volt = 1.0 if values.any() else None
    if power is not None and not per_volt:
        values = power[:, None] ** 0.5 + 0j
    pattern = on_grid(theta_deg, phi_deg, values, [row.number for row in rows])
    pattern = replace(pattern, per_volt=per_volt)
    if total and power is not None:
        pattern = pattern.scaled_to(
            float(power.max()), _RESULTS.get(total.removesuffix("total"), quantity)
        )
    return pattern.with_notices(*_frame_notices(entries))


def _column_names(line: Line) -> list[str]:
    if ":" in line.text:
        return []
    names = re.findall(r'"([^"]*+)"', line.text) or re.split(r"[\s,;]+", line.text)
    return [key for name in names if (key := key_of(name))]


def _frame_notices(entries: dict[str, Line]) -> list[Notice]:
    for key, usual in _GLOBAL_FRAME.items():
        line = entries.get(key)
        if line and tuple(map(to_number, re.findall(r"[^\s(),;]+", line.text))) != usual:
            message = (
                f"the frame of line {line.number} is taken as the element's own; place and turn "
                "the element in the array"
            )
            return [WarningCode.local_frame.notice(message)]
    return []
