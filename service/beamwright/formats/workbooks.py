"""The first table of an .xlsx workbook as text, a line for each of its rows."""

import csv
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from beamwright.core.errors import InputError, TooLargeError
from beamwright.core.work import checkpoint, declare_cost
from beamwright.formats.archive import read_archive, write_archive
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode

_MAX_UNPACKED_BYTES = 100_000_000
# Empty ones included: one cell far down or to the right stands for all those before it.
_MAX_CELLS = 10_000_000
_MAX_ROWS = 1_048_576
_ROWS_AT_ONCE = 100
_SHEETS_SEARCHED, _ROWS_SEARCHED = 10, 500
# Also as text, and with a unit.
_NUMBER = re.compile(r"\s*+[-+−]?[.,]?[0-9][-+0-9.,e]*+ ?[^\s0-9]{0,3}\s*+$", re.IGNORECASE)
_REMEDY = "save the table alone in a new workbook, or as CSV"
_DAMAGED = f"the workbook is damaged or locked; {_REMEDY}"
_TOO_LARGE = (
    f"the workbook unpacks to over {_MAX_UNPACKED_BYTES / 1e6:.0f} MB, or has too many parts; "
    f"{_REMEDY}"
)


def is_workbook(data: bytes) -> bool:
    """The names of a zip's members stand in it unpacked."""
    return data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data


def sheet_text(data: bytes) -> tuple[str, list[Notice]]:
    """The first visible sheet that holds numbers. A formula gives the result saved with it."""
    import openpyxl  # Slow to load, and seldom needed.

    archive = _unpacked(data)
    with _reading():
        book = openpyxl.load_workbook(archive, read_only=True, data_only=True, keep_links=False)
        visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    tables = [sheet for sheet in visible[:_SHEETS_SEARCHED] if _holds_numbers(sheet)]
    if not tables:
        raise InputError(
            "no visible sheet of the workbook begins with numbers; put the table on the first "
            "sheet, and save the workbook in a program that computes its formulas",
            "body",
        )
    first, *others = (repr(str(sheet.title)[:40]) for sheet in tables)
    message = f"the sheet {first} was read, and not {', '.join(others)}; move another to the front"
    return _text(tables[0]), [WarningCode.sheets_skipped.notice(message)] if others else []


def _holds_numbers(sheet: Any) -> bool:
    cells = (
        cell for row in islice(_rows(sheet), _ROWS_SEARCHED) for cell in row if cell is not None
    )
    return any(_NUMBER.match(str(cell)) for cell in cells)


def _text(sheet: Any) -> str:
    """Cells between semicolons."""
    rows: list[list[str]] = []
    seen = width = 0
    for row in _rows(sheet):
        cells = ["" if value is None else " ".join(str(value).split()) for value in row]
        while cells and not cells[-1]:
            cells.pop()
        rows.append(cells)
        seen, width = seen + len(row), max(width, len(cells))
        if len(rows) > _MAX_ROWS or max(seen, width * len(rows)) > _MAX_CELLS:
            raise TooLargeError(f"the sheet spans over {_MAX_CELLS:,} cells; {_REMEDY}", "body")
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";", lineterminator="\n")
    writer.writerows(row and row + [""] * (width - len(row)) for row in rows)
    return text.getvalue()


@contextmanager
def _reading() -> Iterator[None]:
    """A damaged file makes openpyxl raise errors of every kind."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception:
        raise InputError(_DAMAGED, "body") from None


@contextmanager
def _unpacking() -> Iterator[None]:
    """Advice on how to pack a zip is of no use for a workbook."""
    try:
        yield
    except TooLargeError:
        raise TooLargeError(_TOO_LARGE, "body") from None
    except InputError:
        raise InputError(_DAMAGED, "body") from None


def _unpacked(data: bytes) -> io.BytesIO:
    """The XML parts in a zip without compression, whose sizes can be trusted."""
    with _unpacking():
        parts = {m.path: m for m in read_archive(data) if m.ending in ("xml", "rels")}
    size = sum(member.size for member in parts.values())
    if size > _MAX_UNPACKED_BYTES:
        raise TooLargeError(_TOO_LARGE, "body")
    declare_cost(work_s=5e-7 * size, memory_bytes=15 * size, remedy=_REMEDY, location="body")
    with _unpacking():
        contents = {path: member.head(member.size) for path, member in parts.items()}
    # The entities of a document type unpack without bound.
    if any(b"<!DOCTYPE" in content.replace(b"\0", b"") for content in contents.values()):
        raise InputError(_DAMAGED, "body")
    return io.BytesIO(write_archive(contents.items()))


def _rows(sheet: Any) -> Iterator[tuple[object, ...]]:
    with _reading():
        # Some writers state a wrong size, which would cut the table short.
        sheet.reset_dimensions()
        rows = sheet.iter_rows(values_only=True)
    while True:
        checkpoint()
        with _reading():
            some = list(islice(rows, _ROWS_AT_ONCE))
        if not some:
            return
        yield from some
