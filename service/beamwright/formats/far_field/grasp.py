"""GRASP cuts (.cut): for each cut a text line, a line of seven numbers, and the field's rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from beamwright.core.types import Complexes, Floats
from beamwright.core.work import declare_cost
from beamwright.formats.far_field.samples import (
    Block,
    FarField,
    from_circular,
    from_ludwig3,
    on_grid,
    pairs,
)
from beamwright.formats.numbers import (
    check_row_count,
    number_row,
    number_rows,
    numbers_in,
    to_count,
    words,
)
from beamwright.formats.text import Line, fault, paced

_PARAMETERS = "V_INI V_INC V_NUM C ICOMP ICUT NCOMP"
BASES = _THETA_PHI, _CIRCULAR, _LUDWIG3 = 1, 2, 3
# Of the largest transverse component. Near fields reach 0.3, and a far field's residue 0.002.
_MOST_RADIAL = 0.01


@dataclass(frozen=True)
class _Cut:
    line: Line
    swept_deg: Floats
    fixed_deg: float
    basis: int
    polar: bool
    component_count: int
    rows: Sequence[Line]


def _is_parameters(line: Line) -> bool:
    values = numbers_in(line.text) or ()
    return len(values) == 7 and values[5] in (1, 2) and values[6] in (2, 3)


def is_cut(lines: Sequence[Line]) -> bool:
    return any(
        _is_parameters(line) and len(numbers_in(below.text) or ()) in (4, 6)
        for line, below in pairwise(lines[:7])
    )


def read_cut(lines: Sequence[Line]) -> list[Block]:
    """A cut that repeats an angle starts the next set, which GRASP writes for each frequency."""
    sets: list[dict[float, _Cut]] = []
    index = next((i for i, line in enumerate(lines[:6]) if _is_parameters(line)), 0)
    while index < len(lines):
        # The text line may be blank, and then is not among the lines.
        if not _is_parameters(lines[index]):
            if index + 1 == len(lines) or (sets and len(numbers_in(lines[index].text) or ()) > 3):
                raise fault(lines[index], f"expected a cut's title, then {_PARAMETERS} and rows")
            index += 1
        cut = _cut(lines, index)
        if not sets or cut.fixed_deg in sets[-1]:
            sets.append({})
        sets[-1][cut.fixed_deg] = cut
        index += 1 + len(cut.rows)
    if len(sets[-1]) < len(sets[0]):
        raise fault(
            lines[-1],
            f"the last set has {len(sets[-1])} cuts and the first has {len(sets[0])}; if the file "
            "is cut off, export it again",
        )
    groups = [list(cuts.values()) for cuts in sets]
    return [Block(None, cuts[0].line.number, partial(_pattern, cuts)) for cuts in groups]


def _cut(lines: Sequence[Line], index: int) -> _Cut:
    line = lines[index]
    start, step, count, fixed, basis, kind, components = number_row(line, 7, _PARAMETERS)
    if basis not in BASES or not _is_parameters(line):
        raise fault(
            line,
            "only spherical cuts (ICUT 1 or 2) of theta-phi, circular or linear components "
            "(ICOMP 1, 2 or 3; NCOMP 2 or 3) hold the whole field; export one of those",
        )
    count = to_count(count, line, "V_NUM")
    rows = lines[index + 1 : index + 1 + count]
    short = next((i for i, row in enumerate(paced(rows)) if len(words(row.text)) == 7), len(rows))
    check_row_count(rows[:short], count, line)
    swept_deg = start + step * np.arange(count)
    return _Cut(line, swept_deg, fixed, int(basis), kind == 1, int(components), rows)


def transverse(rows: Sequence[Line], component_count: int) -> Complexes:
    """The first two components. No header tells a near field, but its third component does."""
    values = pairs(number_rows(rows, 2 * component_count, "Re and Im of each component"))
    radial = np.abs(values[:, 2:]).max(axis=1, initial=0)
    if radial.max() > _MOST_RADIAL * np.abs(values[:, :2]).max():
        raise fault(
            rows[int(radial.argmax())],
            f"the third component is over {_MOST_RADIAL:.0%} of the largest other one, so this is "
            "a near field; export the far field on a sphere",
        )
    return values[:, :2]


def along_theta_phi(values: Complexes, basis: int, phi_deg: Floats) -> Complexes:
    if basis == _CIRCULAR:
        values = from_circular(values)
    return values if basis == _THETA_PHI else from_ludwig3(values, phi_deg)


def with_turning_poles(pattern: FarField, basis: int) -> FarField:
    """Round a pole GRASP may repeat the Eθ and Eφ of phi 0, although their axes turn with phi."""
    values = pattern.values.copy()
    for row in np.flatnonzero(pattern.theta_deg % 180 == 0):
        pole = values[row]
        if basis == _THETA_PHI and np.abs(pole - pole[0]).max() <= 1e-4 * np.abs(pole).max():
            sense = -1 if pattern.theta_deg[row] % 360 else 1
            values[row] = from_ludwig3(pole, sense * pattern.phi_deg)
    return replace(pattern, values=values)


def _pattern(cuts: list[_Cut]) -> FarField:
    declare_cost(
        work_s=1e-4 * len(cuts), memory_bytes=0, remedy="export fewer cuts", location="body"
    )
    first = cuts[0]
    for cut in cuts:
        if cut.component_count != first.component_count:
            raise fault(cut.line, f"NCOMP differs from line {first.line.number}; export one field")
    rows = [row for cut in cuts for row in cut.rows]
    values = transverse(rows, first.component_count)
    angles, start = [], 0
    for cut in paced(cuts):
        fixed_deg = np.full(len(cut.rows), cut.fixed_deg)
        angles.append((cut.swept_deg, fixed_deg) if cut.polar else (fixed_deg, cut.swept_deg))
        own, start = slice(start, start + len(cut.rows)), start + len(cut.rows)
        values[own] = along_theta_phi(values[own], cut.basis, angles[-1][1])
    theta_deg, phi_deg = np.concatenate(angles, axis=1)
    pattern = on_grid(theta_deg, phi_deg, values, [row.number for row in rows])
    return pattern if first.polar else with_turning_poles(pattern, first.basis)
