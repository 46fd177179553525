"""Which file of a solver's export is the element list, which the network, and which are patterns.

Most are known by their endings. A text file can be any of them or a readme, so its start is read.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from beamwright.core.errors import InputError, TooLargeError
from beamwright.core.work import checkpoint
from beamwright.formats import hfss_lists
from beamwright.formats.archive import Member, inside
from beamwright.formats.cells import cell_number, key_of
from beamwright.formats.delimited import read_table
from beamwright.formats.far_field.reader import EXTENSIONS, SIGNATURES
from beamwright.formats.layout_columns import is_position
from beamwright.formats.numbers import numbers_in
from beamwright.formats.text import Line, listed, read_text

# The first four are element lists. HFSS and PyAEDT write one list in up to three forms, and only
# the first two state the incident power.
Kind = Literal["xml", "json", "hfss_text", "table", "network", "pattern", "numbers", "other"]
_HFSS_LISTS: tuple[Kind, ...] = ("xml", "json", "hfss_text")

_TOUCHSTONE = re.compile(r"[syz][0-9]+p|snp|ts")
_TEXT_ENDINGS = {"", "txt", "csv", "tsv", "tab", "dat", "out", "asc", "prn", "xyz", "xlsx"}
_PROSE = re.compile(r"read.?me|licen[cs]e|notes?\b|changelog", re.IGNORECASE)
_LIST_NAME = re.compile(r"layout|position|coord|elements|element\.|eep\.", re.IGNORECASE)
_HEAD_BYTES, _METADATA_HEAD_BYTES = 8192, 1_000_000
_HEAD_LINES, _FEWEST_ROWS = 600, 4


@dataclass(frozen=True)
class Export:
    element_list: Member
    list_kind: Kind
    network: Member | None
    patterns: list[Member]
    """Files in a solver's own format or, if there are none, all tables of numbers."""
    data: list[Member]
    """Every file that could be a pattern."""


def sorted_export(members: Sequence[Member]) -> Export:
    found: dict[Kind, list[Member]] = {}
    for member in members:
        checkpoint()
        with inside(member):
            found.setdefault(_kind_of(member), []).append(member)
    kind: Kind = next((kind for kind in _HFSS_LISTS if kind in found), "table")
    lists = found.get(kind, []) + (found.get("table", []) if kind != "table" else [])
    element_list = _only(lists or _list_by_name(members), "element lists")
    if element_list is None:
        raise InputError(
            f"none of {listed([member.label for member in members], 6)} is an element list; add "
            "HFSS's own, such as exportelement.txt, or a layout.csv with a row a port under a "
            "header such as `port,file,x_mm,y_mm`",
            "body",
        )
    patterns, numbers = (
        [member for member in group if member is not element_list]
        for group in (found.get("pattern", []), found.get("numbers", []))
    )
    network = _only(found.get("network", []), "Touchstone files")
    return Export(element_list, kind, network, patterns or numbers, patterns + numbers)


def _only(members: list[Member], what: str) -> Member | None:
    if len(members) > 1:
        labels = listed([member.label for member in members], 6)
        raise InputError(f"there are {len(members)} {what}, {labels}; keep one of them", "body")
    return members[0] if members else None


def _list_by_name(members: Sequence[Member]) -> list[Member]:
    """A list without the usual headings, or a faulty one, whose own refusal says more."""
    texts = [m for m in members if m.ending in _TEXT_ENDINGS and not _PROSE.match(m.name)]
    named = [member for member in texts if _LIST_NAME.search(member.name)]
    return next((some for some in (named, texts) if len(some) == 1), [])


def _kind_of(member: Member) -> Kind:
    ending = member.ending
    if ending in EXTENSIONS:
        return "pattern"
    if _TOUCHSTONE.fullmatch(ending):
        return "network"
    if ending in hfss_lists.MARKS:
        marked = hfss_lists.MARKS[ending] in member.head(_METADATA_HEAD_BYTES).replace(b"\0", b"")
        return "other" if not marked else "xml" if ending == "xml" else "json"
    if ending not in _TEXT_ENDINGS or _PROSE.match(member.name):
        return "other"
    cut_short = ending != "xlsx" and member.size > _HEAD_BYTES
    # Two line ends are whole in any encoding, and keep the cut from being refused.
    head = member.head(_HEAD_BYTES) + b"\n\n" if cut_short else member.read()
    try:
        lines = read_text(head).lines
        return _kind_of_text((lines[:-1] if cut_short else lines)[:_HEAD_LINES] or lines)
    except TooLargeError:
        raise
    except InputError:
        return "other"


def _kind_of_text(lines: Sequence[Line]) -> Kind:
    if hfss_lists.HEADER.fullmatch(lines[0].text):
        return "hfss_text"
    if any(re.match(r"\s*+#\s*+[kmg]?hz\s++[syz]\s", line.text.lower()) for line in lines):
        return "network"
    if _has_positions(lines):
        return "table"
    if any(matches(lines) for matches in SIGNATURES.values()):
        return "pattern"
    rows = sum(len(numbers_in(line.text) or ()) > 1 for line in lines)
    return "numbers" if rows >= max(_FEWEST_ROWS, len(lines) / 2) else "other"


def _has_positions(lines: Sequence[Line]) -> bool:
    if SIGNATURES["nec"](lines):  # A listing opens with tables of its wires' positions.
        return False
    try:
        columns = read_table(lines, is_position).columns
    except InputError:
        return False
    numeric = [column for column in columns if cell_number(column.cells[0]) is not None]
    # E alone is a field; beside N it is east.
    names = {key_of(column.name) for column in numeric}
    return {"e", "n"} <= names or any(map(is_position, names - {"e"}))
