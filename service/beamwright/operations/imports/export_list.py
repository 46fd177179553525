"""The element list of a solver's export: each port's name, pattern file and place."""

import re
from dataclasses import dataclass, field

from beamwright.core.errors import InputError
from beamwright.formats.archive import inside
from beamwright.formats.cells import key_of
from beamwright.formats.delimited import Table, assignments
from beamwright.formats.export import Export
from beamwright.formats.hfss_lists import read_sources
from beamwright.formats.layout import read_layout
from beamwright.formats.text import fault, quoted, read_text
from beamwright.operations.imports.layout import import_layout
from beamwright_schemas.base import Notice
from beamwright_schemas.export_import import AntennaImportOptions
from beamwright_schemas.imports import LayoutImportOptions, LayoutImportResult
from beamwright_schemas.warning_codes import prefixed

MAX_PORTS = 4096
# For each role, the headings that mean it, from the surest to the least sure.
_NUMBERED = "(?:name|id|no|nr|number|index)?"
_HEADINGS = {
    "port": (f"(?:port|source){_NUMBERED}", "name|label", f"(?:element|antenna){_NUMBERED}", "id"),
    "file": ("(?:pattern|farfield|ffd|ffe)?(?:file|path)(?:name)?", "pattern|farfield"),
}


@dataclass(frozen=True)
class ElementList:
    layout: LayoutImportResult
    names: list[str] | None
    files: list[str] | None
    from_hfss: bool
    notices: list[Notice]
    incident_powers_w: list[dict[float, float]] = field(default_factory=list)
    """For each port, by frequency in Hz, where the list says."""

    @property
    def count(self) -> int:
        return len(self.layout.array.x)


def read_element_list(export: Export, options: AntennaImportOptions) -> ElementList:
    member = export.element_list
    with inside(member):
        data = member.read()
        if export.list_kind == "table":
            ports = _from_table(data, options)
        else:
            ports = _from_hfss(data, export.list_kind, options)
        if ports.count > MAX_PORTS:
            raise InputError(
                f"it lists {ports.count:,} ports; export at most {MAX_PORTS:,}, or import one "
                "shared pattern with /v1/imports/element",
                "body",
            )
        rows: dict[str, int] = {}
        for row, name in enumerate(ports.names or (), start=1):
            if rows.setdefault(name, row) != row:
                raise InputError(
                    f"port {quoted(name)} comes twice, as entries {rows[name]} and {row}; remove "
                    "one, or give each port a name of its own",
                    "body",
                )
    ports.notices[:] = prefixed(f"{member.label}: ", ports.notices)
    return ports


def _from_hfss(data: bytes, form: str, options: AntennaImportOptions) -> ElementList:
    sources = read_sources(data, form, options.encoding)
    rows = "".join("{!r};{!r};{!r}\n".format(*source.position_m) for source in sources)
    layout = import_layout(
        f"x_m;y_m;z_m\n{rows}".encode(),
        LayoutImportOptions(length_unit=options.length_unit, frequency_hz=options.frequency_hz),
    )
    return ElementList(
        layout,
        names=[source.name for source in sources],
        files=[source.file for source in sources],
        from_hfss=True,
        notices=_without_repeats(layout),
        incident_powers_w=[source.incident_power_w for source in sources],
    )


def _from_table(data: bytes, options: AntennaImportOptions) -> ElementList:
    named = assignments(options.columns, "columns", "columns=port=1,file=2,x=3,y=4")
    others = ",".join(f"{role}={name}" for role, name in named.items() if role not in _HEADINGS)
    shared = options.model_dump(include=set(LayoutImportOptions.model_fields))
    # A port that is marked off keeps its place, as its pattern and its row of the network do.
    shared |= {"columns": others or None, "keep_off_rows": True}
    layout_options = LayoutImportOptions(**shared)
    layout = import_layout(data, layout_options)
    table = read_layout(read_text(data, options.encoding).lines, layout_options).table
    names, files = (_cells(table, role, named) for role in _HEADINGS)
    return ElementList(layout, names, files, from_hfss=False, notices=_without_repeats(layout))


def _without_repeats(layout: LayoutImportResult) -> list[Notice]:
    """Two polarizations of one element are two ports at one position."""
    return [notice for notice in layout.warnings if notice.code != "coincident_elements"]


def _cells(table: Table, role: str, named: dict[str, str]) -> list[str] | None:
    if role in named:
        found = [table.find(named[role], "columns")] if named[role] else []
    else:
        keys = [(key_of(column.heading), column) for column in table.columns]
        found = [c for heading in _HEADINGS[role] for key, c in keys if re.fullmatch(heading, key)]
    if not found:
        return None
    column = found[0]
    if "" in column.cells:
        raise fault(
            column.line_numbers[column.cells.index("")],
            f"{column.label} is empty; fill it in, or leave the column out with columns={role}=",
            "columns",
        )
    return list(column.cells)
