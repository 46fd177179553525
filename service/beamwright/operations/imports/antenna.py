"""A ready antenna from a solver's whole export."""

from beamwright.antenna.build import build_antenna
from beamwright.antenna.embedded import likely_origin
from beamwright.core.band import middle_or_nearest
from beamwright.core.errors import InputError, blamed_on
from beamwright.formats.archive import read_archive
from beamwright.formats.export import sorted_export
from beamwright.operations.imports.export_axes import axes_notices, in_array_axes
from beamwright.operations.imports.export_list import ElementList, read_element_list
from beamwright.operations.imports.export_network import read_coupling
from beamwright.operations.imports.export_patterns import (
    PortPattern,
    read_patterns,
    tables_of_ports,
)
from beamwright.operations.imports.export_ports import pattern_files
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.elements import EmbeddedElement
from beamwright_schemas.base import Notice
from beamwright_schemas.export_import import (
    AntennaImportOptions,
    AntennaImportResult,
    DetectedExport,
    DetectedPort,
)
from beamwright_schemas.warning_codes import WarningCode


def import_antenna(data: bytes, options: AntennaImportOptions) -> AntennaImportResult:
    """Read a zip of a solver's export as an antenna with embedded patterns and coupling.

    The zip holds an element list, a pattern file for each port and, if there is one, a Touchstone
    file. The list is HFSS's own, or any layout table. Ports are matched by name. The body is the
    zip's bytes, or the same in base64, as in the example.
    """
    members = read_archive(data)
    export = sorted_export(members)
    ports = read_element_list(export, options)
    files, file_notices = pattern_files(ports, export, members)
    patterns, pattern_notices = read_patterns(files, ports, options)
    held_hz = [hz for hz in patterns[0].frequencies_hz if hz]
    design_hz = options.frequency_hz
    if held_hz and not design_hz:
        design_hz = held_hz[middle_or_nearest(held_hz, None)]
    network = None
    if export.network:
        network = read_coupling(export.network, ports, files, held_hz, options)
        design_hz = design_hz or network.coupling.frequency_hz
    layout = _bare_antenna(ports, design_hz)
    if options.pattern_axes == "element":
        patterns = in_array_axes(patterns, layout, options)
    element, origin_notices = _embedded(patterns, layout, ports, options)
    parts = {"element": element, "orientation": None, "coupling": network and network.coupling}
    antenna = layout.model_copy(update=parts)
    with blamed_on("body"):
        built_notices = build_antenna(antenna).warnings

    notices = [*ports.notices, *file_notices, *pattern_notices, *origin_notices]
    notices += [*axes_notices(layout, options), *(network.notices if network else ())]
    known = {"not_steered", *(notice.code for notice in notices)}
    used = {export.element_list, export.network, *files}
    network_ports = {row: port for port, row in enumerate(network.rows if network else (), 1)}
    return AntennaImportResult(
        antenna=antenna,
        detected=DetectedExport(
            list_file=export.element_list.path,
            network_file=export.network.path if export.network else None,
            unused_files=[member.path for member in members if member not in used],
            ports=[
                DetectedPort(
                    name=ports.names[row] if ports.names else None,
                    pattern_file=file.path,
                    network_port=network_ports.get(row),
                )
                for row, file in enumerate(files)
            ],
            first_pattern=patterns[0].detected,
            network=network.detected if network else None,
        ),
        warnings=notices + [notice for notice in built_notices if notice.code not in known],
    )


def _bare_antenna(ports: ElementList, design_hz: float | None) -> Antenna:
    """All that the element list says."""
    if design_hz is None and ports.layout.length_unit != "wavelength":
        raise InputError("no file states a frequency; give it with frequency_hz", "frequency_hz")
    pieces = {name: piece for name, piece in ports.layout if name in Antenna.model_fields}
    return Antenna.model_validate(pieces | {"frequency_hz": design_hz})


def _embedded(
    patterns: list[PortPattern], layout: Antenna, ports: ElementList, options: AntennaImportOptions
) -> tuple[EmbeddedElement, list[Notice]]:
    origin, notices = options.phase_origin, []
    with blamed_on("body"):
        positions = build_antenna(layout).layout.positions
    spread = bool((positions != positions[0]).any())
    if not patterns[0].detected.polarized:
        origin = None
    elif origin is None and (ports.from_hfss or options.pattern_axes == "element"):
        origin = "element"
    elif origin is None:
        ratio = (patterns[0].frequencies_hz[0] or 1) / (layout.frequency_hz or 1)
        origin, notice = likely_origin([p.grids[0] for p in patterns], positions * ratio)
        notices.append(notice)
    if len(positions) > 2 and not spread:
        message = (
            "the list puts every port at one position, so steer cannot move the beam; in HFSS, set "
            "each source's phase centre to its port and export again, or put the true positions "
            "into the list and set phase_origin=array"
        )
        notices.append(WarningCode.coincident_elements.notice(message))
    tables = tables_of_ports(patterns, layout.frequency_hz)
    return EmbeddedElement(type="embedded", patterns=tables, phase_origin=origin), notices
