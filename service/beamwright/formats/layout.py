"""Tables of element positions, with optional weights, turns, groups, flags and calibration."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress, takewhile

import numpy as np

from beamwright.core.errors import InputError
from beamwright.core.types import Bools, Floats
from beamwright.core.units import FLOOR_DB, db_to_field
from beamwright.formats.cells import UNITS, Column, angles_deg, cell_number
from beamwright.formats.delimited import SEPARATORS, Table, assignments, read_table
from beamwright.formats.layout_columns import COLUMNS_EXAMPLE, is_position, roles_of
from beamwright.formats.layout_frames import METRES_PER_UNIT, geodetic_positions, turns, vectors
from beamwright.formats.numbers import LARGEST
from beamwright.formats.text import Line, fault, listed, paced, quoted
from beamwright_schemas.base import Notice
from beamwright_schemas.imports import LayoutImportOptions
from beamwright_schemas.warning_codes import WarningCode

_TRUE = {"1", "true", "t", "yes", "y", "x"}
_FALSE = {"0", "false", "f", "no", "n"}
_WORKING = {"on", "ok", "good", "active", "enabled", "ready"}
_NOT_WORKING = {"off", "bad", "inactive", "disabled", "failed", "dead"}
_MAX_LEVEL_DB = 200
_UNIT_IN_TITLE = re.compile(r"(?:\bin\s|\bunits?\W{1,4}|[(\[])([^\W\d]++)")


@dataclass(frozen=True)
class LayoutTable:
    positions: Floats
    """Shape (N, 3), in `unit`. Latitude and longitude give Earth-centred ones."""
    unit: str | None
    """As the file states it."""
    normals: Floats | None
    roll_deg: Floats | None
    amplitude: Floats | None
    phase_deg: Floats | None
    groups: Sequence[str] | None
    insertion_gain_db: Floats | None
    insertion_phase_deg: Floats | None
    roles: dict[str, Column]
    table: Table
    """All rows, before any was left out."""
    notices: list[Notice]


def read_layout(lines: Sequence[Line], options: LayoutImportOptions) -> LayoutTable:
    table = read_table(lines, is_position, SEPARATORS.get(options.separator or ""))
    roles, notices = roles_of(table, assignments(options.columns, "columns", COLUMNS_EXAMPLE))
    notices += table.notices
    roles = _rows(roles, _filtered(table, options.filter))
    on = _switched_on(roles)
    if not on.all() and not options.keep_off_rows:
        message = (
            f"{np.count_nonzero(~on):,} of {len(on):,} rows are marked off and were left out; "
            "keep_off_rows=true keeps them with amplitude 0"
        )
        notices.append(WarningCode.rows_off.notice(message))
        roles, on = _rows(roles, on), on[on]
    amplitude, phase_deg = _weights(roles, table.header, options)
    if not on.all():
        amplitude = on * (1.0 if amplitude is None else amplitude)
    if amplitude is not None and not amplitude.any():
        raise InputError("every amplitude is 0; check the column, or leave it out", "columns")
    gain, phase = roles.get("insertion_gain"), roles.get("insertion_phase")
    positions, unit = _positions(roles, table)
    if unit is None:
        notices += _title_notices(lines, table, options.length_unit)
    height = roles.get("z") if "latitude" in roles else None
    if height and not height.unit and options.length_unit not in (None, "m", "wavelength"):
        message = f"{height.label} was read in metres; head it as in `height_ft` otherwise"
        notices.append(WarningCode.unit_assumed.notice(message))
    normals, roll_deg = turns(roles, options.angle_unit, table.header)
    return LayoutTable(
        positions,
        unit,
        normals=normals,
        roll_deg=roll_deg,
        amplitude=amplitude,
        phase_deg=phase_deg,
        groups=_groups(roles["group"]) if "group" in roles else None,
        insertion_gain_db=_insertion_gain_db(gain, table) if gain else None,
        insertion_phase_deg=angles_deg(phase, options.angle_unit, table.header) if phase else None,
        roles=roles,
        table=table,
        notices=notices,
    )


def _title_notices(lines: Sequence[Line], table: Table, length_unit: str | None) -> list[Notice]:
    """A title is prose and settles nothing, but it can contradict `length_unit`."""
    for line in takewhile(lambda line: line.number < table.line_numbers[0], lines):
        named = {UNITS.get(word) for word in _UNIT_IN_TITLE.findall(line.text[:300].casefold())}
        lengths = sorted(filter(None, named & {"wavelength", *METRES_PER_UNIT}))
        if lengths and length_unit not in lengths:
            message = (
                f"line {line.number} speaks of {lengths[0]}, but the positions were read in "
                f"{length_unit or 'm'}; check length_unit"
            )
            return [WarningCode.unit_conflict.notice(message)]
    return []


def label_key(cell: str) -> str | float:
    """Labels compare without letter case, and as numbers where they are: 7 is 7.0."""
    number = cell_number(cell)
    return cell.casefold().rstrip(".") if number is None else number


def _rows(roles: dict[str, Column], keep: Bools) -> dict[str, Column]:
    if keep.all():
        return roles
    return {
        role: replace(
            column,
            cells=list(compress(column.cells, keep)),
            line_numbers=list(compress(column.line_numbers, keep)),
        )
        for role, column in roles.items()
    }


def _filtered(table: Table, conditions: str | None) -> Bools:
    keep = np.ones(len(table.line_numbers), dtype=bool)
    for name, values in assignments(conditions, "filter", "filter=type=LBA|HBA").items():
        column = table.find(name, "filter")
        wanted = {label_key(value.strip()) for value in values.split("|")}
        present = dict.fromkeys(compress(paced(column.cells), keep))
        passing = {cell for cell in paced(list(present)) if label_key(cell) in wanted}
        if missing := wanted - set(map(label_key, passing)):
            raise InputError(
                f"no remaining row has {quoted(str(min(missing, key=str)))} in {column.label}; "
                f"choose from {listed([quoted(cell) for cell in present])}",
                "filter",
            )
        keep &= [cell in passing for cell in column.cells]
    return keep


def _switched_on(roles: dict[str, Column]) -> Bools:
    on = np.ones(len(next(iter(roles.values())).cells), dtype=bool)
    for role, (yes, no) in (("on", (_TRUE, _FALSE)), ("off", (_FALSE, _TRUE))):
        if (column := roles.get(role)) is None:
            continue
        states = {}
        for cell in dict.fromkeys(column.cells):
            key = label_key(cell)
            word = key if isinstance(key, str) else f"{key:g}"
            if word not in yes | no | _WORKING | _NOT_WORKING:
                raise fault(
                    column.line_numbers[column.cells.index(cell)],
                    f"{quoted(cell)} in {column.label} is neither on nor off; write 1 or 0, or "
                    f"leave the column out with columns={role}=",
                    "columns",
                )
            states[cell] = word in yes | _WORKING
        on &= [states[cell] for cell in column.cells]
        if not on.any():
            raise InputError(
                f"{column.label} marks every row off; leave it out with columns={role}=", "columns"
            )
    return on


def _positions(roles: dict[str, Column], table: Table) -> tuple[Floats, str | None]:
    """A unit on one axis holds for those that name none."""
    if "latitude" in roles:
        return geodetic_positions(roles, table.header), "m"
    columns = [roles.get(axis) for axis in "xyz"]
    if not any(columns):
        raise InputError(f"no position is named; write {COLUMNS_EXAMPLE}", "columns")
    positions = vectors(columns)
    stated = list(dict.fromkeys(column.unit for column in columns if column and column.unit))
    physical = set(stated) <= METRES_PER_UNIT.keys()
    partly_stated = any(column and not column.unit for column in columns)
    if (not physical and stated != ["wavelength"]) or (len(stated) > 1 and partly_stated):
        raise fault(
            table.header or table.line_numbers[0],
            f"the positions are in {listed([quoted(unit) for unit in stated])}; give each axis "
            f"one of {', '.join(METRES_PER_UNIT)}, or all of them wavelength",
        )
    if len(stated) > 1:
        return positions * [METRES_PER_UNIT[(c and c.unit) or "m"] for c in columns], "m"
    return positions, stated[0] if stated else None


def _weights(
    roles: dict[str, Column], header: Line | None, options: LayoutImportOptions
) -> tuple[Floats | None, Floats | None]:
    size, phase = roles.get("amplitude"), roles.get("phase")
    parts = [roles[role] for role in ("real", "imag") if role in roles]
    if parts and not (size and phase):
        if len(parts) == 1 or size or phase:
            raise fault(
                header or parts[0].line_numbers[0],
                "give weights as amplitude and phase, or as real and imag; choose with columns",
                "columns",
            )
        weights = parts[0].numbers() + 1j * parts[1].numbers()
        # A magnitude can pass the bound that both of its parts keep.
        excess = max(1.0, 2 * np.abs(weights).max() / LARGEST)
        return np.abs(weights) / excess, np.angle(weights, deg=True)
    phase_deg = angles_deg(phase, options.angle_unit, header) if phase else None
    if size is None:
        return None, phase_deg
    amplitude = _amplitude(size, header, options.gain_scale)
    if amplitude.min() < 0:
        phase_deg = 180.0 * (amplitude < 0) + (0 if phase_deg is None else phase_deg)
    return np.abs(amplitude), phase_deg


def _amplitude(column: Column, header: Line | None, scale: str | None) -> Floats:
    scale = {"db": "db", "linear": scale or "field", "v": "field", "mv": "field"}.get(
        column.unit or "", scale
    )
    values = column.numbers(minus_infinity=FLOOR_DB if scale == "db" else None)
    if scale is None and (column.unit or values.min() < 0):
        raise fault(
            header or column.line_numbers[0],
            f"{column.label} could be decibels or a signed ratio; set gain_scale to db, field or "
            "power",
            "gain_scale",
        )
    if scale == "db":
        _check_levels(column, np.maximum(values, 0))
        return np.where(values > FLOOR_DB, db_to_field(values), 0.0)
    return np.sign(values) * np.sqrt(np.abs(values)) if scale == "power" else values


def _insertion_gain_db(column: Column, table: Table) -> Floats:
    if column.unit != "db":
        raise fault(
            table.header or column.line_numbers[0],
            f"{column.label} must be in decibels; head it as in `insertion_gain_db`",
        )
    return _check_levels(column, column.numbers())


def _check_levels(column: Column, levels_db: Floats) -> Floats:
    row = int(np.abs(levels_db).argmax())
    if abs(levels_db[row]) > _MAX_LEVEL_DB:
        raise fault(column.line_numbers[row], f"{column.label} must be within ±{_MAX_LEVEL_DB} dB")
    return levels_db


def _groups(column: Column) -> Sequence[str] | None:
    if not any(column.cells):
        return None
    if "" in column.cells:
        raise fault(
            column.line_numbers[column.cells.index("")],
            f"{column.label} is empty; name a group, or leave the column out with columns=group=",
            "columns",
        )
    return column.cells
