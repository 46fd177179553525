"""The first sheet of an .xlsx workbook as text, a line for each of its rows."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice

from beamwright.core.errors import InputError, TooLargeError
from beamwright.core.work import checkpoint, declare_cost

_MAX_UNPACKED_BYTES = 100_000_000
_MAX_MEMBERS = 2000
# Empty ones included: one cell far down or to the right stands for all those before it.
_MAX_CELLS = 10_000_000
_MAX_ROWS = 1_048_576
_ROWS_AT_ONCE = 100
_REMEDY = "save the table alone in a new workbook, or as CSV"


def is_workbook(data: bytes) -> bool:
    """The names of a zip's members stand in it unpacked."""
    return data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data


def sheet_text(data: bytes) -> str:
    """Cells between semicolons. A formula gives the result that was saved with it."""
    rows: list[list[str]] = []
    seen = width = 0
    for row in _rows(_unpacked(data)):
        cells = ["" if value is None else " ".join(str(value).split()) for value in row]
        while cells and not cells[-1]:
            cells.pop()
        rows.append(cells)
        seen, width = seen + len(row), max(width, len(cells))
        if len(rows) > _MAX_ROWS or max(seen, width * len(rows)) > _MAX_CELLS:
            raise TooLargeError(f"the sheet spans over {_MAX_CELLS:,} cells; {_REMEDY}", "body")
    if not width:
        raise InputError("the workbook's first sheet is empty; move the table there", "body")
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";", lineterminator="\n")
    writer.writerows(row and row + [""] * (width - len(row)) for row in rows)
    return text.getvalue()


@contextmanager
def _reading() -> Iterator[None]:
    """A damaged file makes zipfile and openpyxl raise errors of every kind."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception:
        raise InputError(f"the workbook is damaged or locked; {_REMEDY}", "body") from None


def _unpacked(data: bytes) -> io.BytesIO:
    """The XML parts in a zip without compression, whose sizes can be trusted."""
    with _reading():
        archive = zipfile.ZipFile(io.BytesIO(data))
        parts = {
            m.filename: m for m in archive.infolist() if m.filename.endswith((".xml", ".rels"))
        }
    size = sum(member.file_size for member in parts.values())
    if size > _MAX_UNPACKED_BYTES or len(parts) > _MAX_MEMBERS:
        raise TooLargeError(
            f"the workbook unpacks to over {_MAX_UNPACKED_BYTES / 1e6:.0f} MB or "
            f"{_MAX_MEMBERS:,} parts; {_REMEDY}",
            "body",
        )
    declare_cost(work_s=5e-7 * size, memory_bytes=15 * size, remedy=_REMEDY, location="body")
    plain = io.BytesIO()
    with zipfile.ZipFile(plain, "w") as copy:
        for name, member in parts.items():
            checkpoint()
            with _reading():
                # Other methods unpack without bound, and so do the entities of a document type.
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise ValueError(name)
                content = archive.open(member).read(member.file_size)
                if b"<!DOCTYPE" in content.replace(b"\0", b""):
                    raise ValueError(name)
                copy.writestr(zipfile.ZipInfo(name), content)
    return plain


def _rows(archive: io.BytesIO) -> Iterator[tuple[object, ...]]:
    import openpyxl  # Slow to load, and seldom needed.

    with _reading():
        book = openpyxl.load_workbook(archive, read_only=True, data_only=True, keep_links=False)
        sheet = next(sheet for sheet in book.worksheets if sheet.sheet_state == "visible")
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
