"""The radiation-pattern tables in a NEC-2 or NEC-4 listing."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from beamwright.core.units import phasor
from beamwright.core.work import checkpoint
from beamwright.formats.far_field.samples import Block, FarField, on_grid, power_from_db
from beamwright.formats.numbers import (
    NUMBER,
    check_row_count,
    number_rows,
    to_frequency_hz,
    to_number,
)
from beamwright.formats.text import Line, fault, paced

_TITLE = re.compile(r"[\s-]*+radiation patterns[\s-]*+", re.IGNORECASE)
_FREQUENCY = re.compile(rf"\s*+frequency\s*+[:=]\s*+({NUMBER}\s*+mhz)", re.IGNORECASE)
_RP_CARD = re.compile(r"card no\W++\d++\s++rp\s++\d++\s++(\d{1,9})\s++(\d{1,9})\s", re.IGNORECASE)
# With a range on the RP card, the fields are E at that distance and not r·E.
_RANGE = re.compile(rf"range\s*+[:=]\s*+({NUMBER})")
_ROW = re.compile(r"\s*+-?[0-9]*+[.,][0-9]")
# The sense is blank at a null, and wide numbers run into each other: `-999.99-999.99`.
_SENSE_OR_JOINT = re.compile(r"linear|right|left|(?<=[0-9])(?=-)", re.IGNORECASE)
_HEADING_LINES = 8


def is_nec(lines: Sequence[Line]) -> bool:
    banner = any("numerical electromagnetics code" in line.text.lower() for line in lines[:40])
    return banner or any(_TITLE.fullmatch(line.text) for line in lines[:2000])


def read_nec(lines: Sequence[Line]) -> list[Block]:
    found = []
    frequency_hz = None
    card: tuple[int, Line] | None = None
    index = 0
    while index < len(lines):
        checkpoint()
        line, index = lines[index], index + 1
        if stated := _FREQUENCY.match(line.text):
            frequency_hz = to_frequency_hz(stated[1], line, "mhz")
        elif counts := _RP_CARD.search(line.text):
            card = max(int(counts[1]), 1) * max(int(counts[2]), 1), line
        elif _TITLE.fullmatch(line.text):
            heading = ""
            for below in lines[index : index + _HEADING_LINES]:
                if _ROW.match(below.text):
                    break
                heading, index = heading + below.text.lower(), index + 1
            start = index
            while index < len(lines) and _ROW.match(lines[index].text):
                checkpoint()
                index += 1
            rows = lines[start:index]
            # Over ground NEC leaves out the rows below the horizon, but always prints a footer.
            if not rows or (card and index == len(lines)):
                check_row_count(rows, *(card or (1, line)))
            read = partial(_pattern, rows, heading)
            found.append(Block(frequency_hz, line.number, read))
    if not found:
        raise fault(lines[-1], "the listing has no RADIATION PATTERNS table; add an RP card")
    return found


def _pattern(rows: Sequence[Line], heading: str) -> FarField:
    table = number_rows(
        [Line(row.number, _SENSE_OR_JOINT.sub(" ", row.text)) for row in paced(rows)],
        11,
        "two angles, three gains, axial ratio, tilt, and magnitude and phase of Etheta and Ephi",
    )
    values = np.asarray(table[:, [7, 9]] * phasor(table[:, [8, 10]] / 360))
    pattern = on_grid(table[:, 0], table[:, 1], values, [row.number for row in rows])
    peak_power = float(power_from_db(table[:, 4]).max())
    range_m = to_number(stated[1]) if (stated := _RANGE.search(heading)) else None
    pattern = replace(pattern, per_volt=1 / max(range_m or 1.0, 1e-15))
    return pattern.scaled_to(peak_power, "directivity" if "directive" in heading else "gain")
