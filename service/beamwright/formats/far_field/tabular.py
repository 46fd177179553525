"""Patterns as tables: HFSS reports, CST's ASCII export, and plain theta, phi, gain."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from beamwright.core.errors import InputError
from beamwright.core.types import Floats, Ints
from beamwright.formats.cells import Column, angles_deg, cell_number, column_of
from beamwright.formats.delimited import SEPARATORS, Table, assignments, read_table
from beamwright.formats.far_field.components import Source, field_of, settled_basis
from beamwright.formats.far_field.headings import assigned, meaning_of, variation_of
from beamwright.formats.far_field.samples import Block, FarField, on_grid
from beamwright.formats.numbers import FREQUENCY_UNITS_HZ, LARGEST, to_frequency_hz
from beamwright.formats.text import Line, fault, quoted
from beamwright_schemas.base import Notice
from beamwright_schemas.imports import ElementImportOptions, PatternFormat
from beamwright_schemas.warning_codes import WarningCode

_EXAMPLE = "columns=theta=1,phi=2,gain=3"
_MAX_FREQUENCIES = 10_000
# Half a unit in the third decimal of a radian.
_RADIAN_SLACK_DEG = 0.029
_USUAL_STEPS_DEG = (1.0, 0.5, 0.25)


@dataclass(frozen=True)
class _Sheet:
    """The columns of one frequency, or of all where a column holds the frequency."""

    sources: list[Source]
    header: Line
    frequency_hz: float | None = None


def _is_heading(heading: str) -> bool:
    meaning = meaning_of(heading)
    return meaning is not None and meaning.part in ("theta", "phi")


def read_pattern_table(
    lines: Sequence[Line], options: ElementImportOptions
) -> tuple[PatternFormat, list[Block]]:
    """The table's dialect, and a block for each frequency."""
    table = read_table(lines, _is_heading, SEPARATORS.get(options.separator or ""))
    sources, notices = _sources(table, assignments(options.columns, "columns", _EXAMPLE))
    header = table.header or Line(table.line_numbers[0], "")
    notices += table.notices
    found = []
    for sheet in _sheets(sources, header):
        for frequency_hz, rows in _by_frequency(sheet):
            first_line = sheet.sources[0].column.line_numbers[rows[0]]
            read = partial(_pattern, sheet, rows, options, notices)
            found.append(Block(frequency_hz, first_line, read))
    written = header.text.lower()
    if "ax.ratio" in written or "[deg.]" in written:
        return "cst_txt", found
    marks = ("(gain", "(realizedgain", "(dir", "(retheta", "(retotal")
    return "hfss_csv" if any(mark in written for mark in marks) else "table", found


def _sources(table: Table, roles: dict[str, str]) -> tuple[list[Source], list[Notice]]:
    notices = []
    if table.header is None and not roles:
        roles = _usual_roles(table)
        message = "the table has no header; its columns were read as theta, phi and gain"
        notices.append(WarningCode.no_header.notice(message))
    sources = []
    for role, name in roles.items():
        column = table.find(name, "columns")
        if (meaning := assigned(role, column)) is None:
            raise InputError(
                f"{quoted(role)} is no role; use theta, phi, frequency, gain, or e_theta_ and "
                "e_phi_ followed by real, imag, magnitude or phase",
                "columns",
            )
        sources.append(Source(meaning, column))
    # Naming any value column sets aside those that the header offers.
    settled = {source.meaning.component is None and source.meaning.part for source in sources}
    taken = {source.column.position for source in sources}
    for column in table.columns:
        meaning = None if column.position in taken else meaning_of(column.heading, column.unit)
        if meaning and (meaning.component is None and meaning.part) not in settled:
            sources.append(Source(meaning, column))
    parts = [source.meaning.part for source in sources]
    varied = any("theta" in variation_of(source.column.heading) for source in sources)
    where = table.header or table.line_numbers[0]
    if ("theta" not in parts and not varied) or not any(s.meaning.component for s in sources):
        raise fault(
            where,
            f"no theta with a gain or field was found among {table.headings()}; name them, as in "
            f"{_EXAMPLE}, or set format",
            "columns",
        )
    if max(map(parts.count, ("theta", "phi", "frequency"))) > 1:
        raise fault(where, f"two columns hold one axis; choose, as in {_EXAMPLE}", "columns")
    return sources, notices


def _usual_roles(table: Table) -> dict[str, str]:
    if len(table.columns) == 3:
        first, second = (column.numbers() for column in table.columns[:2])
        if np.ptp(first) <= max(float(np.ptp(second)), 180.0):
            positions = (str(column.position) for column in table.columns)
            return dict(zip(("theta", "phi", "gain"), positions, strict=True))
    raise fault(
        table.line_numbers[0],
        f"the table has no header and its {len(table.columns)} columns are not plainly theta, "
        f"phi and gain; name them, as in {_EXAMPLE}",
        "columns",
    )


def _sheets(sources: list[Source], header: Line) -> list[_Sheet]:
    """HFSS may give each frequency, and each cut, a column of its own."""
    axes = [source for source in sources if source.meaning.component is None]
    by_frequency: dict[str, list[Source]] = {}
    for source in sources:
        if source.meaning.component:
            written = variation_of(source.column.heading).get("freq", "")
            by_frequency.setdefault(written, []).append(source)
    return [
        _Sheet(
            _stacked(axes, values, header),
            header,
            to_frequency_hz(written, header, "hz") if written else None,
        )
        for written, values in by_frequency.items()
    ]


def _stacked(axes: list[Source], values: list[Source], header: Line) -> list[Source]:
    """Columns headed `Phi='0deg'`, `Phi='90deg'` and so on, one below the other."""
    missing = sorted({"theta", "phi"} - {source.meaning.part for source in axes})
    cuts: dict[str, list[Source]] = {}
    for source in values:
        angle = variation_of(source.column.heading).get(missing[0], "") if missing else ""
        cuts.setdefault(angle, []).append(source)
    if list(cuts) == [""]:
        return axes + values
    if len({tuple(source.meaning for source in cut) for cut in cuts.values()}) > 1 or any(
        cell_number(angle) is None for angle in cuts
    ):
        raise fault(header, f"the columns differ from one {missing[0]} to the next; export again")
    first = next(iter(cuts.values()))
    line_numbers = list(first[0].column.line_numbers) * len(cuts)

    def joined(parts: list[Source]) -> Source:
        cells = [cell for part in parts for cell in part.column.cells]
        return replace(
            parts[0], column=replace(parts[0].column, cells=cells, line_numbers=line_numbers)
        )

    angles = [angle for angle in cuts for _ in first[0].column.cells]
    column = column_of(0, missing[0], "", angles, line_numbers)
    stacked = [joined([axis] * len(cuts)) for axis in axes]
    stacked += [joined(list(parts)) for parts in zip(*cuts.values(), strict=True)]
    return [*stacked, Source(replace(first[0].meaning, part=missing[0], component=None), column)]


def _axis(sheet: _Sheet, name: str) -> Column | None:
    return next((source.column for source in sheet.sources if source.meaning.part == name), None)


def _by_frequency(sheet: _Sheet) -> list[tuple[float | None, Ints]]:
    if (column := _axis(sheet, "frequency")) is None:
        return [(sheet.frequency_hz, np.arange(len(sheet.sources[0].column.cells)))]
    values = column.numbers()
    scale = FREQUENCY_UNITS_HZ.get(column.unit or ("hz" if values.min() >= 1e6 else ""))
    if scale is None or not 1 <= values.min() * scale <= values.max() * scale <= LARGEST:
        raise fault(
            sheet.header,
            f"{column.label} needs positive values and a unit; head it as in `Freq [GHz]`",
        )
    distinct, index = np.unique(values, return_inverse=True)
    if len(distinct) > _MAX_FREQUENCIES:
        raise fault(sheet.header, f"over {_MAX_FREQUENCIES:,} frequencies; export fewer")
    groups = np.split(np.argsort(index, kind="stable"), np.cumsum(np.bincount(index))[:-1])
    return list(zip((distinct * scale).tolist(), groups, strict=True))


def _angles(sheet: _Sheet, unit: str | None) -> tuple[Floats, Floats]:
    theta, phi = _axis(sheet, "theta"), _axis(sheet, "phi")
    if theta is None:
        raise fault(sheet.header, f"there is no theta; name it, as in {_EXAMPLE}", "columns")
    if phi is None:
        return _axis_deg(theta, unit, sheet.header), np.zeros(len(theta.cells))
    # One axis that is plainly in degrees settles the other.
    unit = unit or theta.unit or phi.unit
    if unit is None and max(np.abs(axis.numbers()).max() for axis in (theta, phi)) > 7:
        unit = "deg"
    return _axis_deg(theta, unit, sheet.header), _axis_deg(phi, unit, sheet.header)


def _axis_deg(column: Column, unit: str | None, header: Line) -> Floats:
    """Printed radians miss the poles and the seam, so they go back to the steps they came from."""
    angles = angles_deg(column, unit, header)
    distinct = np.unique(angles)
    if (column.unit or unit) != "rad" or len(distinct) < 2:
        return angles
    slack_deg = min(_RADIAN_SLACK_DEG, np.diff(distinct).min() / 10)
    for step_deg in _USUAL_STEPS_DEG:
        if np.abs(distinct - step_deg * np.round(distinct / step_deg)).max() <= slack_deg:
            return np.asarray(step_deg * np.round(angles / step_deg))
    right_deg = 90 * np.round(angles / 90)
    return np.where(np.abs(angles - right_deg) <= slack_deg, right_deg, angles)


def _pattern(
    sheet: _Sheet, rows: Ints, options: ElementImportOptions, notices: list[Notice]
) -> FarField:
    theta_deg, phi_deg = _angles(sheet, options.angle_unit)
    field = field_of([s for s in sheet.sources if s.meaning.component], sheet.header, options)
    line_numbers = np.asarray(sheet.sources[0].column.line_numbers)[rows].tolist()
    if _axis(sheet, "phi") is None and len(np.unique(theta_deg[rows])) <= len(rows) / 2:
        raise fault(
            sheet.header,
            f"each theta comes several times and no column is phi; name it, as in {_EXAMPLE}",
            "columns",
        )
    pattern = on_grid(theta_deg[rows], phi_deg[rows], field.values[rows], line_numbers)
    pattern = replace(pattern, quantity=field.quantity, unit=field.unit, notices=notices)
    pattern = replace(pattern, per_volt=1.0 if field.in_volts else None)
    pattern = settled_basis(pattern, field.basis, options.co_polar_axis)
    if field.gain is not None:
        return pattern.scaled_to(float(field.gain[rows].max()), field.quantity)
    at_zero = field.quantity != "field" and field.unit == "dB" and pattern.power.max() == 1
    if field.size.meaning.normalized or at_zero:
        message = "the levels are relative to a peak of 0 dB, so the pattern gives no gain"
        return replace(pattern, quantity="field").with_notices(
            WarningCode.normalized_pattern.notice(message)
        )
    return pattern
