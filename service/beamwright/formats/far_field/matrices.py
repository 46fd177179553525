"""Patterns as a matrix whose corner cell names its rows and columns, as in `theta\\phi`."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from beamwright.formats.cells import cell_number, column_of
from beamwright.formats.delimited import Table, read_table
from beamwright.formats.far_field.headings import ANGLES, meaning_of
from beamwright.formats.text import Line, fault

_NAME = r"[^\W\d]{1,20}+(?: ?[(\[][^()\[\]]{1,10}[)\]]|°)?"
_CORNER = re.compile(rf'[\s#%",;]*+({_NAME}) ?[\\/] ?({_NAME})"?(?=[\s,;]++"?[-+.0-9])')
_TITLE_LINES = 50


def read_matrix(lines: Sequence[Line], separator: str | None) -> Table | None:
    """The matrix as a table with a row for each direction; None if the file holds no matrix."""
    for index, line in enumerate(lines[:_TITLE_LINES]):
        corner = _CORNER.match(line.text)
        if corner and all((m := meaning_of(name)) and m.part in ANGLES for name in corner.groups()):
            margin = line.text[: corner.start(1)].rstrip('"').lstrip("#%")
            first = Line(line.number, f"{margin}0{line.text[corner.end() :]}")
            wide = read_table([first, *lines[index + 1 :]], lambda _: False, separator)
            if len(wide.line_numbers) < 2 or wide.line_numbers[0] != line.number:
                raise fault(line, "give an angle above each column, and rows of levels below")
            return _unfolded(wide, line, corner[1], corner[2])
    return None


def _unfolded(wide: Table, header: Line, rows_name: str, columns_name: str) -> Table:
    first, *others = wide.columns
    line_numbers = wide.line_numbers[1:] * len(others)
    cells = {
        rows_name: list(first.cells[1:]) * len(others),
        columns_name: [column.cells[0] for column in others for _ in first.cells[1:]],
        "level": [cell for column in others for cell in column.cells[1:]],
    }
    if not others or len(cells) < 3:
        raise fault(
            header, "name two different angles in the corner, and give one above each column"
        )
    columns = [
        replace(
            column_of(position, name, "", own, line_numbers), comma_separated=first.comma_separated
        )
        for position, (name, own) in enumerate(cells.items(), start=1)
    ]
    return Table(columns, header, line_numbers, wide.notices)


def refuse_unnamed_matrix(table: Table) -> None:
    """Even steps along the first row betray a matrix."""
    top = [cell_number(column.cells[0]) for column in table.columns[1:] if column.cells]
    steps = np.diff([angle for angle in top if angle is not None])
    if len(steps) >= 3 and steps[0] and np.allclose(steps, steps[0], rtol=0.01):
        raise fault(
            table.line_numbers[0],
            "this looks like a matrix; write theta\\phi in its corner cell if each row is a theta, "
            "or phi\\theta if each row is a phi",
        )
