"""Patterns as tables: HFSS reports, CST's ASCII export, and plain theta, phi, gain."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from beamwright.core.errors import InputError
from beamwright.core.types import Floats, Ints
from beamwright.core.units import squared_magnitude
from beamwright.formats.cells import Column, cell_number, column_of
from beamwright.formats.delimited import SEPARATORS, Table, assignments, read_table
from beamwright.formats.far_field.components import Field, Source, field_of, settled_basis
from beamwright.formats.far_field.headings import ANGLES, assigned, meaning_of, variation_of
from beamwright.formats.far_field.matrices import read_matrix, refuse_unnamed_matrix
from beamwright.formats.far_field.samples import Block, FarField, on_grid
from beamwright.formats.far_field.table_angles import angle_pair, from_azimuth_elevation
from beamwright.formats.numbers import FREQUENCY_UNITS_HZ, LARGEST, to_frequency_hz
from beamwright.formats.text import Line, fault, quoted
from beamwright_schemas.base import Notice
from beamwright_schemas.imports import ElementImportOptions, PatternFormat
from beamwright_schemas.warning_codes import WarningCode

_EXAMPLE = "columns=theta=1,phi=2,gain=3"
_OTHER_ANGLES = " (or azimuth and elevation, if the angles are those)"
_MAX_FREQUENCIES = 10_000


@dataclass(frozen=True)
class _Sheet:
    """The columns of one frequency, or of all where a column holds the frequency."""

    sources: list[Source]
    header: Line
    options: ElementImportOptions
    frequency_hz: float | None

    @cached_property
    def samples(self) -> tuple[Floats, Floats, Field, Ints]:
        """Both angles, the field and the line of every row: read once for all frequencies."""
        theta, phi, azimuth, elevation = (_axis(self, name) for name in ANGLES)
        first, second = (azimuth, elevation) if azimuth else (theta, phi)
        if first is None:
            raise fault(self.header, f"there is no theta; name it, as in {_EXAMPLE}", "columns")
        angles_deg = angle_pair(first, second, self.options.angle_unit, self.header)
        values = [source for source in self.sources if source.meaning.component]
        field = field_of(values, self.header, self.options)
        return *angles_deg, field, np.asarray(first.line_numbers)


def _is_heading(heading: str) -> bool:
    meaning = meaning_of(heading)
    return meaning is not None and meaning.part in ANGLES


def read_pattern_table(
    lines: Sequence[Line], options: ElementImportOptions
) -> tuple[PatternFormat, list[Block]]:
    """The table's dialect, and a block for each frequency."""
    separator = SEPARATORS.get(options.separator or "")
    table = read_matrix(lines, separator) or read_table(lines, _is_heading, separator)
    sources, notices = _sources(table, assignments(options.columns, "columns", _EXAMPLE))
    header = table.header or Line(table.line_numbers[0], "")
    notices += table.notices
    found = []
    for sheet in _sheets(sources, header, options):
        for frequency_hz, rows in _by_frequency(sheet):
            first_line = sheet.sources[0].column.line_numbers[rows[0]]
            read = partial(_pattern, sheet, rows, notices)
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
                f"{quoted(role)} is no role; use theta, phi, azimuth, elevation, frequency, gain, "
                "phase, or e_theta_ and e_phi_ followed by real, imag, magnitude or phase",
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
    varied = any("theta" in variation_of(source.column.heading) for source in sources)
    sources = _with_one_pair_of_angles(sources, roles, varied)
    notices += _renaming_notices(sources)
    parts = [source.meaning.part for source in sources]
    where = table.header or table.line_numbers[0]
    placed = varied or "theta" in parts or {"azimuth", "elevation"} <= set(parts)
    if not placed and {"azimuth", "elevation"} & set(parts):
        raise fault(
            where,
            "one cut does not settle the pattern; give both azimuth and elevation, or name the "
            "angle from +z with columns=theta=… for a pattern that is the same all round that axis",
            "columns",
        )
    if not placed and {"u", "v"} <= {column.name.casefold() for column in table.columns}:
        raise fault(
            where,
            "a table over u and v cannot be imported; export it over theta and phi, or as a "
            "GRASP .grd file",
        )
    if not placed or not any(source.meaning.component for source in sources):
        example = _EXAMPLE if not placed else "columns=gain=… with a heading or a number"
        raise fault(
            where,
            f"no theta with a gain or field was found among {table.headings()}; name them, as in "
            f"{example}{'' if placed else _OTHER_ANGLES}, or set format",
            "columns",
        )
    if max(map(parts.count, (*ANGLES, "frequency"))) > 1:
        raise fault(where, f"two columns hold one axis; choose, as in {_EXAMPLE}", "columns")
    return sources, notices


def _with_one_pair_of_angles(
    sources: list[Source], roles: dict[str, str], varied: bool
) -> list[Source]:
    """Theta and phi go before azimuth and elevation, unless those are asked for."""
    asked = any((meaning := meaning_of(role)) and meaning.part in ANGLES[2:] for role in roles)
    polar = not asked and (varied or any(source.meaning.part == "theta" for source in sources))
    return [s for s in sources if s.meaning.part not in (ANGLES[2:] if polar else ANGLES[:2])]


def _renaming_notices(sources: list[Source]) -> list[Notice]:
    polar = {s.meaning.part: s.column for s in sources if s.meaning.part in ANGLES[:2]}
    own = {(meaning := meaning_of(c.heading)) and meaning.part: c for c in polar.values()}
    if own.keys() != set(ANGLES[2:]) or not -90 <= own["elevation"].numbers().min() < 0:
        return []
    message = (
        "azimuth and elevation were read as theta and phi, as columns says, which makes another "
        "pattern of them; leave the angles out of columns to have them converted"
    )
    return [WarningCode.angles_assumed.notice(message)]


def _usual_roles(table: Table) -> dict[str, str]:
    refuse_unnamed_matrix(table)
    if len(table.columns) == 3:
        first, second = (column.numbers() for column in table.columns[:2])
        if np.ptp(first) <= max(float(np.ptp(second)), 180.0):
            positions = (str(column.position) for column in table.columns)
            return dict(zip(("theta", "phi", "gain"), positions, strict=True))
    raise fault(
        table.line_numbers[0],
        f"the table has no header and its {len(table.columns)} columns are not plainly theta, "
        f"phi and gain; name them, as in {_EXAMPLE}{_OTHER_ANGLES}",
        "columns",
    )


def _sheets(sources: list[Source], header: Line, options: ElementImportOptions) -> list[_Sheet]:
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
            options,
            to_frequency_hz(written, header, "hz") if written else None,
        )
        for written, values in by_frequency.items()
    ]


def _stacked(axes: list[Source], values: list[Source], header: Line) -> list[Source]:
    """Columns headed `Phi='0deg'`, `Phi='90deg'` and so on, one below the other."""
    parts = {source.meaning.part for source in axes}
    missing = [] if "azimuth" in parts else sorted({"theta", "phi"} - parts)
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


def _pattern(sheet: _Sheet, rows: Ints, notices: list[Notice]) -> FarField:
    all_first_deg, all_second_deg, field, lines = sheet.samples
    first_deg, second_deg, line_numbers = (
        all_first_deg[rows],
        all_second_deg[rows],
        lines[rows].tolist(),
    )
    options, azimuth = sheet.options, _axis(sheet, "azimuth")
    if not (azimuth or _axis(sheet, "phi")) and len(np.unique(first_deg)) <= len(rows) / 2:
        raise fault(
            sheet.header,
            f"each theta comes several times and no column is phi; name it, as in {_EXAMPLE}",
            "columns",
        )
    samples, basis = (first_deg, second_deg, field.values[rows], line_numbers), field.basis
    along_theta_phi = basis == ("theta", "phi")
    if azimuth:
        pattern = from_azimuth_elevation(*samples, along_theta_phi, options.boresight)
        # Ludwig's axes lie about +z, and not about another boresight.
        if options.boresight == "x" and basis and not along_theta_phi:
            basis = ("total", "total")
    else:
        pattern = on_grid(*samples)
    pattern = replace(pattern, quantity=field.quantity, unit=field.unit).with_notices(*notices)
    pattern = replace(pattern, per_volt=1.0 if field.in_volts else None)
    pattern = settled_basis(pattern, basis, options.co_polar_axis)
    if field.gain is not None:
        return pattern.scaled_to(float(field.gain[rows].max()), field.quantity)
    at_zero = (
        field.quantity != "field"
        and field.unit == "dB"
        and np.max(squared_magnitude(field.values[rows]).sum(axis=-1)) == 1
    )
    if field.size.meaning.normalized or at_zero:
        message = "the levels are relative to a peak of 0 dB, so the pattern gives no gain"
        return replace(pattern, quantity="field").with_notices(
            WarningCode.normalized_pattern.notice(message)
        )
    return pattern
