"""The Touchstone file of an export as the antenna's coupling."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, replace

from beamwright.core.errors import InputError
from beamwright.formats.archive import Member, inside
from beamwright.formats.frequencies import SAME_FREQUENCY
from beamwright.formats.text import read_text
from beamwright.formats.touchstone import Record, read_touchstone
from beamwright.operations.imports.export_list import ElementList
from beamwright.operations.imports.export_ports import port_elements
from beamwright.operations.imports.network import network_result
from beamwright_schemas.antenna.coupling import SMatrixCoupling
from beamwright_schemas.base import Notice
from beamwright_schemas.export_import import AntennaImportOptions
from beamwright_schemas.imports import DetectedNetwork, NetworkImportOptions
from beamwright_schemas.warning_codes import WarningCode, prefixed

# A larger sweep would crowd the patterns out of a request, so it is cut to their band.
_MOST_WHOLE_ENTRIES = 400_000


@dataclass(frozen=True)
class ExportNetwork:
    coupling: SMatrixCoupling
    rows: list[int]
    """The row of the element list that each port feeds."""
    detected: DetectedNetwork
    notices: list[Notice]


def read_coupling(
    member: Member,
    ports: ElementList,
    files: list[Member],
    patterns_hz: list[float],
    options: AntennaImportOptions,
) -> ExportNetwork:
    """`patterns_hz` ascend. The network's sweep is usually wider and finer."""
    with inside(member):
        text = read_text(member.read(), options.encoding)
        file = read_touchstone(text.lines, member.name)
    rows, notices = port_elements(ports, files, member, file)
    with inside(member):
        records, span_notices = _spanning(file.records, patterns_hz)
        entries = len(file.records) * file.port_count**2
        if options.frequencies == "all" and entries <= _MOST_WHOLE_ENTRIES:
            records = file.records
        several = len(records) > 1 and bool(patterns_hz or options.frequencies == "all")
        own = NetworkImportOptions(
            frequency_hz=options.frequency_hz, frequencies="all" if several else "one"
        )
        result = network_result(text, replace(file, records=records), own)
    # The patterns hold the solver's terminations, so the network may not be renormalized.
    found = [
        Notice(code=notice.code, message=notice.message.partition("; reference_ohm")[0])
        for notice in result.warnings
    ]
    every_hz = [record.frequency_hz for record in file.records]
    return ExportNetwork(
        result.coupling.model_copy(update={"port_elements": rows}),
        rows,
        result.detected.model_copy(update={"frequencies_hz": every_hz}),
        notices + prefixed(f"{member.label}: ", span_notices + found),
    )


def _spanning(records: list[Record], wanted_hz: list[float]) -> tuple[list[Record], list[Notice]]:
    """The records within the wanted band, and the next beyond an end that has none."""
    if not wanted_hz:
        return records, []
    records = sorted(records, key=lambda record: record.frequency_hz)
    held_hz = [record.frequency_hz for record in records]
    lowest_hz, highest_hz = (
        wanted_hz[0] * (1 + SAME_FREQUENCY),
        wanted_hz[-1] * (1 - SAME_FREQUENCY),
    )
    first, last = bisect_right(held_hz, lowest_hz) - 1, bisect_left(held_hz, highest_hz)
    spans = (
        f"it covers {held_hz[0]:.9g} to {held_hz[-1]:.9g} Hz and the patterns "
        f"{wanted_hz[0]:.9g} to {wanted_hz[-1]:.9g} Hz"
    )
    if held_hz[-1] < wanted_hz[0] * (1 - SAME_FREQUENCY) or (
        held_hz[0] > wanted_hz[-1] * (1 + SAME_FREQUENCY)
    ):
        raise InputError(
            f"{spans}; export it over the patterns' frequencies, or take it out of the zip", "body"
        )
    notices = []
    if first < 0 or last == len(records):
        message = f"{spans}; beyond its band, its nearest frequency is used"
        notices.append(WarningCode.other_frequency.notice(message))
    first, last = sorted((max(first, 0), last))
    return records[first : last + 1], notices
