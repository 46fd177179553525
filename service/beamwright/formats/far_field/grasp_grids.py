"""GRASP grids (.grd): text up to `++++`, the kind of grid, and the rows of each set, X fastest."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from beamwright.core.geometry.directions import to_theta_phi
from beamwright.core.work import checkpoint, declare_cost
from beamwright.formats.far_field import grasp
from beamwright.formats.far_field.charts import AZIMUTH_ELEVATION, POLAR, UV, resampled, with_gaps
from beamwright.formats.far_field.samples import Block, FarField, on_grid
from beamwright.formats.numbers import (
    NUMBER,
    check_row_count,
    number_row,
    numbers_in,
    to_count,
    to_frequency_hz,
    words,
)
from beamwright.formats.text import Line, fault, paced

_THETA_PHI = 7
# By IGRID. GRASP's own azimuth runs towards -x, and that of the EDX grids 9 and 10 towards +x.
_CHARTS = {
    1: UV,
    4: AZIMUTH_ELEVATION.turned(-1, swapped=False),
    5: POLAR.turned(-1, swapped=False),
    6: AZIMUTH_ELEVATION.turned(-1, swapped=True),
    9: AZIMUTH_ELEVATION,
    10: AZIMUTH_ELEVATION.turned(1, swapped=True),
}
_TEXT_LINES = 2000
_LISTED = re.compile(r'[\s"]*+frequencies\s*+\[([a-z]++)\]', re.IGNORECASE)
_WITH_UNIT = re.compile(rf"(?<![0-9.,]){NUMBER}\s*+[kmgt]?hz", re.IGNORECASE)


@dataclass(frozen=True)
class _Set:
    line: Line
    limits: list[float]
    """XS, YS, XE and YE."""
    counts: tuple[int, int]
    centre: list[float]
    """In steps of the grid."""
    spans: list[tuple[int, int]]
    """For each Y, the index of its first X and the number of rows."""
    rows: list[Line]


def _end_of_text(lines: Sequence[Line]) -> int | None:
    marks = (line.text.lstrip(' \t"').startswith("++++") for line in lines[:_TEXT_LINES])
    return next((index for index, marked in enumerate(marks) if marked), None)


def is_grd(lines: Sequence[Line]) -> bool:
    end = _end_of_text(lines)
    below = [] if end is None else lines[end + 1 : end + 3]
    return [len(numbers_in(line.text) or ()) for line in below] == [1, 4]


def read_grd(lines: Sequence[Line]) -> list[Block]:
    end = _end_of_text(lines)
    if end is None or len(lines) < end + 3:
        raise fault(lines[-1], "expected a line ++++, then KTYPE and NSET ICOMP NCOMP IGRID")
    line = lines[end + 2]
    sets, basis, components, kind = number_row(line, 4, "NSET ICOMP NCOMP IGRID")
    if kind not in (_THETA_PHI, *_CHARTS):
        raise fault(
            line,
            f"IGRID {kind:g} is no grid of directions, so this is a near field or a surface; "
            "export the far field on a theta-phi grid",
        )
    if basis not in grasp.BASES or components not in (2, 3):
        raise fault(
            line,
            "only theta-phi, circular or linear components (ICOMP 1, 2 or 3; NCOMP 2 or 3) in the "
            "grid's own frame hold the whole field; export one of those",
        )
    count = to_count(sets, line, "NSET")
    centres = lines[end + 3 : end + 3 + count]
    check_row_count(centres, count, line)
    index, found = end + 3 + count, []
    for centre, frequency_hz in zip(centres, _frequencies_hz(lines[:end], count), strict=True):
        grid, index = _set(lines, index, number_row(centre, 2, "the centre IX IY"))
        read = partial(_pattern, grid, int(basis), int(components), int(kind))
        found.append(Block(frequency_hz, grid.line.number, read))
    check_row_count(lines[index:], 0, line)
    return found


def _frequencies_hz(text: Sequence[Line], count: int) -> Sequence[float | None]:
    """One for each set, where the text lists as many, or one for all."""
    stated: list[float] = []
    for index, line in enumerate(text):
        if unit := _LISTED.match(line.text):
            for below in text[index + 1 :]:
                if not numbers_in(below.text):
                    break
                stated += [to_frequency_hz(w, below, unit[1].lower()) for w in words(below.text)]
            break
        if line.text.lstrip(' \t"').upper().startswith("FREQUENCY:"):
            stated = [to_frequency_hz(w, line, "hz") for w in _WITH_UNIT.findall(line.text)]
    if len(stated) == 1:
        return stated * count
    return stated if len(stated) == count else [None] * count


def _set(lines: Sequence[Line], index: int, centre: list[float]) -> tuple[_Set, int]:
    """The set that starts at `index`, and the index after it."""

    def numbers(at: int, width: int, meaning: str) -> list[float]:
        checkpoint()
        if at >= len(lines):
            raise fault(lines[-1], f"the file is cut off before {meaning}; export it again")
        return number_row(lines[at], width, meaning)

    limits = numbers(index, 4, "XS YS XE YE")
    *sizes, limited = numbers(index + 1, 3, "NX NY KLIMIT")
    line, index = lines[index + 1], index + 2
    count_x, count_y = (to_count(size, line, "each of NX and NY") for size in sizes)
    spans: list[tuple[int, int]] = []
    rows: list[Line] = []
    for _ in range(count_y):
        first, count, announced = 1.0, float(count_x), line
        if limited:
            first, count = numbers(index, 2, "a row's first index and count")
            announced, index = lines[index], index + 1
            if count and (first % 1 or count % 1 or not 1 <= first < first + count <= count_x + 1):
                raise fault(announced, f"the row does not lie within 1 to {count_x}; export again")
        if len(lines) < index + count:
            check_row_count(lines[index:], int(count), announced)
        spans.append((int(first) - 1 if count else 0, int(count)))
        rows += lines[index : index + int(count)]
        index += int(count)
    if not rows:
        raise fault(line, "the grid holds no samples; export it again")
    return _Set(line, limits, (count_x, count_y), centre, spans, rows), index


def _pattern(grid: _Set, basis: int, components: int, kind: int) -> FarField:
    size = grid.counts[0] * grid.counts[1]
    declare_cost(
        work_s=1e-6 * size, memory_bytes=300 * size, remedy="use a coarser grid", location="body"
    )
    axes = []
    for start, stop, count, centre in zip(
        grid.limits[:2], grid.limits[2:], grid.counts, grid.centre, strict=True
    ):
        step = (stop - start) / max(count - 1, 1)
        axis = start + step * (centre + np.arange(count))
        if np.abs(axis).max() > 720 or (count > 1 and abs(step) < 1e-7):
            raise fault(grid.line, "the limits above give no grid of directions; export it again")
        axes.append(axis)
    present = np.zeros(grid.counts[::-1], dtype=bool)
    for row, (first, count) in enumerate(paced(grid.spans)):
        present[row, first : first + count] = True
    values = np.zeros((*present.shape, 2), dtype=complex)
    values[present] = grasp.transverse(grid.rows, components)
    x, y = np.meshgrid(*axes)
    if kind == _THETA_PHI:
        values = grasp.along_theta_phi(values, basis, x).reshape(-1, 2)
        pattern = on_grid(y.ravel(), x.ravel(), values, [grid.line.number] * size)
        pattern = grasp.with_turning_poles(pattern, basis)
        return pattern if present.all() else with_gaps(pattern)
    chart = _CHARTS[kind]
    values = grasp.along_theta_phi(values, basis, to_theta_phi(chart.directions(x, y))[1])
    order_x, order_y = (np.argsort(axis) for axis in axes)
    ascending = np.ix_(order_x, order_y)
    return resampled(
        chart,
        (axes[0][order_x], axes[1][order_y]),
        values.swapaxes(0, 1)[ascending],
        along_theta_phi=True,
        present=present.T[ascending],
    )
