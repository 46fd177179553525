"""HFSS far-field data (.ffd): two axis lines, then rows of Eθ and Eφ with phi running fastest."""

import io
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from beamwright.core.types import Floats
from beamwright.core.work import blocks, checkpoint
from beamwright.formats.far_field.samples import Block, FarField, on_grid, pairs
from beamwright.formats.numbers import (
    check_row_count,
    number_row,
    number_rows,
    numbers_in,
    to_count,
    to_frequency_hz,
    to_number,
    words,
)
from beamwright.formats.text import Line, fault, paced

_KEYWORD = re.compile(r'[\s"]*+(freq[a-z]*+)"?(.*)', re.IGNORECASE)


def _first_axis_line(lines: Sequence[Line]) -> int | None:
    """Titles may stand above it."""
    for index, line in enumerate(lines[:20]):
        if numbers_in(line.text):
            return index
    return None


def is_ffd(lines: Sequence[Line]) -> bool:
    start = _first_axis_line(lines)
    if start is None or len(lines) < start + 3:
        return False
    theta, phi, third = (len(numbers_in(line.text) or ()) for line in lines[start : start + 3])
    return theta == phi == 3 and (third == 4 or bool(_KEYWORD.match(lines[start + 2].text)))


def read_ffd(lines: Sequence[Line]) -> list[Block]:
    lines = lines[_first_axis_line(lines) or 0 :]
    if len(lines) < 3:
        raise fault(lines[-1], "the file is cut off; expected a theta line, a phi line and rows")
    theta, phi = _axis(lines[0], "theta"), _axis(lines[1], "phi")
    marks = [
        (index, keyword)
        for index, line in enumerate(paced(lines))
        if index > 1 and (keyword := _KEYWORD.match(line.text))
    ]
    start, announced = 2, 1
    if marks and marks[0][0] == 2 and _is_count(marks):
        written = "".join(words(marks.pop(0)[1][2]))
        start, announced = 3, to_count(to_number(written), lines[2], "the number of frequencies")
    if marks and marks[0][0] != start:
        raise fault(lines[start], "rows stand before the first Frequency line; add one above them")
    if max(len(marks), 1) != announced and start == 3:
        raise fault(
            lines[2],
            f"{announced} frequencies are announced and {len(marks)} follow; if the file is cut "
            "off, export it again",
        )
    found = []
    edges = [index for index, _ in marks] or [start - 1]
    for number, (edge, end) in enumerate(zip(edges, [*edges[1:], len(lines)], strict=True)):
        checkpoint()
        rows = lines[edge + 1 : end]
        check_row_count(rows, theta[2] * phi[2], lines[1])
        frequency_hz = to_frequency_hz(marks[number][1][2], lines[edge], "hz") if marks else None
        found.append(Block(frequency_hz, lines[edge].number, partial(_pattern, theta, phi, rows)))
    return found


def _is_count(marks: list[tuple[int, re.Match[str]]]) -> bool:
    """`Frequencies 2`, or a dialect's `Freq 2` straight above a `Frequency` line."""
    return marks[0][1][1].lower() == "frequencies" or (len(marks) > 1 and marks[1][0] == 3)


def _axis(line: Line, name: str) -> tuple[float, float, int]:
    start, stop, count = number_row(line, 3, f"the start, stop and count of {name}")
    return start, stop, to_count(count, line, f"the count of {name}")


def _pattern(
    theta: tuple[float, float, int], phi: tuple[float, float, int], rows: Sequence[Line]
) -> FarField:
    values = pairs(number_rows(rows, 4, "Re and Im of Etheta and of Ephi"))
    theta_deg, phi_deg = np.meshgrid(np.linspace(*theta), np.linspace(*phi), indexing="ij")
    pattern = on_grid(theta_deg.ravel(), phi_deg.ravel(), values, [row.number for row in rows])
    return replace(pattern, unit="V", per_volt=1.0)


def write_ffd(pattern: FarField, frequency_hz: float | None) -> bytes:
    """A polarized pattern on evenly spaced axes."""

    def axis(angles_deg: Floats) -> str:
        return f"{angles_deg[0]:.12g} {angles_deg[-1]:.12g} {len(angles_deg)}\n"

    text = io.StringIO()
    text.write(axis(pattern.theta_deg) + axis(pattern.phi_deg))
    if frequency_hz is not None:
        text.write(f"Frequencies 1\nFrequency {frequency_hz:.15e}\n")
    rows = np.ascontiguousarray(pattern.values, dtype=complex).view(float).reshape(-1, 4) + 0.0
    for block in blocks(len(rows), 20_000):
        part = rows[block]
        text.write(("%.6e %.6e %.6e %.6e\n" * len(part)) % tuple(part.ravel().tolist()))
    return text.getvalue().encode()
