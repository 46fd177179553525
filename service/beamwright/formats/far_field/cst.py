"""CST farfield source files (.ffs, version 3). CST's .txt export is a table: see `tabular`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from beamwright.core.work import checkpoint
from beamwright.formats.cells import key_of
from beamwright.formats.far_field.samples import (
    GAIN_PER_SQUARE_VOLT,
    Block,
    FarField,
    on_grid,
    pairs,
)
from beamwright.formats.numbers import (
    check_row_count,
    number_row,
    number_rows,
    to_count,
    to_frequency_hz,
)
from beamwright.formats.text import Line, fault, paced
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode

# Data type, frequency count, position, z axis and x axis follow the version.
_HEADER_LINES = 6
_POWER_TOLERANCE = 0.1


def is_ffs(lines: Sequence[Line]) -> bool:
    return any("cstfarfieldsource" in key_of(line.text[:100]) for line in lines[:20])


def read_ffs(lines: Sequence[Line]) -> list[Block]:
    """The `//` labels are worded freely by other writers, so values are read by position."""
    first = next((i for i, line in enumerate(lines) if line.text.lstrip(' \t"')[:2] == "//"), 0)
    values = [Line(line.number, line.text.partition("//")[0]) for line in paced(lines[first:])]
    values = [line for line in values if line.text.strip(' \t"')]
    if len(values) < _HEADER_LINES + 5:
        raise fault(lines[-1], "the file is cut off inside its header; export it again")
    if not 3 <= number_row(values[0], 1, "the version")[0] < 4:
        raise fault(values[0], "only version 3 is read; export it again from a newer CST")
    if key_of(values[1].text) != "farfield":
        raise fault(values[1], "the data type is not Farfield; export a plain farfield source")
    count = to_count(number_row(values[2], 1, "a count")[0], values[2], "the frequency count")
    notices = _frame_notices(values[3:6])

    found = []
    position = _HEADER_LINES + 4 * count
    for index in range(count):
        checkpoint()
        if position >= len(values):
            raise fault(
                values[-1],
                f"the file is cut off after {index} of the {count} frequencies that line "
                f"{values[2].number} announces; export it again",
            )
        *powers, frequency = values[_HEADER_LINES + 4 * index : _HEADER_LINES + 4 * index + 4]
        radiated_w, _, stimulated_w = (number_row(line, 1, "a power")[0] for line in powers)
        sizes = values[position]
        phi_count, theta_count = (
            to_count(size, sizes, "a sample count")
            for size in number_row(sizes, 2, "the counts of phi and theta")
        )
        end = position + 1 + phi_count * theta_count
        rows = values[position + 1 : end if index < count - 1 else None]
        check_row_count(rows, phi_count * theta_count, sizes)
        read = partial(_pattern, rows, radiated_w, stimulated_w, notices)
        found.append(Block(to_frequency_hz(frequency.text, frequency, "hz"), sizes.number, read))
        position = end
    return found


def _frame_notices(lines: Sequence[Line]) -> list[Notice]:
    origin, z_axis, x_axis = (number_row(line, 3, "x, y and z") for line in lines)
    if np.allclose([origin, z_axis, x_axis], [[0, 0, 0], [0, 0, 1], [1, 0, 0]]):
        return []
    message = (
        f"the file's frame (origin {origin} m, z axis {z_axis}, x axis {x_axis}) is taken as the "
        "element's own; place and turn the element in the array"
    )
    return [WarningCode.local_frame.notice(message)]


def _pattern(
    rows: Sequence[Line], radiated_w: float, stimulated_w: float, notices: list[Notice]
) -> FarField:
    table = number_rows(rows, 6, "phi, theta, and Re and Im of Etheta and of Ephi")
    pattern = on_grid(table[:, 1], table[:, 0], pairs(table[:, 2:]), [row.number for row in rows])
    pattern = replace(pattern, unit="V", notices=notices, per_volt=1.0)
    if min(radiated_w, stimulated_w) < 1e-15:
        return pattern
    # Other programs write this format with made-up powers, so the fields must bear them out.
    theta_rad = np.radians(pattern.theta_deg)
    rings = pattern.power[:, pattern.phi_deg < pattern.phi_deg[0] + 360].mean(axis=1)
    integral_w = GAIN_PER_SQUARE_VOLT * np.trapezoid(rings * np.sin(theta_rad), theta_rad) / 2
    if abs(integral_w / radiated_w - 1) > _POWER_TOLERANCE:
        message = (
            f"the fields carry {integral_w:.4g} W where the header says {radiated_w:.4g} W, so "
            "the pattern gives directivity but no gain"
        )
        return pattern.with_notices(WarningCode.power_mismatch.notice(message))
    realized = pattern.times(np.sqrt(GAIN_PER_SQUARE_VOLT / stimulated_w))
    return replace(realized, quantity="realized_gain")
