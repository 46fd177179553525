"""Uploaded bytes as numbered lines of text, however the file was saved."""

import codecs
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, takewhile
from typing import NamedTuple, TypeVar

import numpy as np

from beamwright.core.errors import InputError
from beamwright.core.work import blocks, checkpoint, declare_cost
from beamwright.formats.workbooks import is_workbook, sheet_text
from beamwright_schemas.base import Notice

Item = TypeVar("Item")

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = {
    b"PK\x03\x04": (
        "a zip archive or an .xlsx workbook that is cut off; send one whole file, or a solver's "
        "whole export to /v1/imports/antenna"
    ),
    b"\xd0\xcf\x11\xe0": "an .xls workbook; save the sheet as CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it",
    b"\x93NUMPY": "a NumPy array; write it with numpy.savetxt",
    b"MATLAB 5.0 MAT": "a MATLAB workspace; write the table with writematrix",
    b"\x89HDF": "an HDF5 file; write the table as CSV",
    b"%PDF": "a PDF; save the table as CSV",
}
_INVISIBLE = "\x00\x1a\u200b\ufeff"
_TERMINAL_COLOR = re.compile("\x1b\\[[0-9;]{0,20}m")
_CONTROL = re.compile("[\x01-\x08\x0e-\x19]")
# Applied before NFKC, which would turn 10³ into 103 and the typist's degree sign into "o".
_LOOKALIKES = str.maketrans(
    {"−": "-", "–": "-", "‐": "-", "º": "°", "˚": "°"}
    | {raised: f"^{digit}" for digit, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
)
# Windows leaves five bytes undefined; they stay distinct, as names must.
_CP1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "backslashreplace") for b in range(128, 256)}
_MAX_LINE_LENGTH = 1_000_000
LONG_LINE = 200
"""`paced` counts lines, so work on a line with more characters needs a checkpoint of its own."""
# The decimals and the exponent of a line's last number.
_LAST_NUMBER = re.compile(r"[0-9][.,]([0-9]++(?:[eE][-+]?[0-9]*+)?)$")
_SHAPES = str.maketrans("123456789E-", "000000000e+")
_ROWS_ALIKE, _ROWS_COMPARED = 8, 60


class Line(NamedTuple):
    number: int
    """Counted from 1, as an editor does."""
    text: str


@dataclass(frozen=True)
class Text:
    lines: list[Line]
    """The lines that hold anything."""
    code_page_assumed: bool
    notices: list[Notice]


def fault(line: Line | int, message: str, option: str = "body") -> InputError:
    """A refusal that points at a line of the file and at the option that would settle it."""
    return InputError(f"line {line if isinstance(line, int) else line.number}: {message}", option)


def quoted(text: str) -> str:
    """A piece of the file, short enough for a message."""
    text = text.strip()
    return repr(text if len(text) <= 40 else text[:40] + "…")


def listed(items: list[str], most: int = 12) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def paced(items: Sequence[Item]) -> Iterator[Item]:
    """Each item, with checkpoints that let a deadline stop a long file."""
    return chain.from_iterable(items[block] for block in blocks(len(items), 2_000))


def read_text(data: bytes, encoding: str | None = None) -> Text:
    """Decode a file. Numbers and separators read the same in every Windows code page."""
    notices: list[Notice] = []
    if is_workbook(data):
        sheet, notices = sheet_text(data)
        data, encoding = sheet.encode(errors="replace"), None
    _refuse_containers(data)
    _declare_reading(data)
    text, assumed = _decode(data, encoding)
    if len(_CONTROL.findall(text, 0, 4096)) > 8:
        raise InputError("the file is not text; export it as ASCII or CSV", "body")
    for character in _INVISIBLE:
        text = text.replace(character, "")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    lines = []
    for number, line in enumerate(paced(text.split("\n")), start=1):
        if len(line) > _MAX_LINE_LENGTH:
            raise fault(number, "over a million characters; write one row to a line")
        if "\x1b" in line:
            checkpoint()
            line = _TERMINAL_COLOR.sub("", line)
        if not line.isascii():
            checkpoint()
            line = _plain(line.translate(_CP1252) if assumed else line, number)
        # Spreadsheets save an empty row as bare separators; chats add code fences.
        if line.strip(' \t\f\v\x1c\x1d\x1e\x1f\x85\u1680\u2028\u2029,;"') and line[:3] != "```":
            lines.append(Line(number, line))
    if not lines:
        raise InputError("the file is empty; send its bytes as the request body", "body")
    if text[-1] in "0123456789.,eE+-":
        _check_last_number(lines)
    return Text(lines, assumed, notices)


def _check_last_number(lines: list[Line]) -> None:
    """A file cut inside 1.25e-07 still ends in a number; only the rows above can tell."""
    *above, last = (
        end[1] if (end := _LAST_NUMBER.search(line.text[-40:].rstrip())) else ""
        for line in lines[-_ROWS_COMPARED:]
    )
    if len(above) < _ROWS_ALIKE or lines[-1].text.lstrip()[0] in "#%!/*":
        return
    usual, shape = above[-1].translate(_SHAPES), last.translate(_SHAPES)
    alike = list(takewhile(lambda end: end.translate(_SHAPES) == usual, reversed(above)))
    # A writer that drops trailing zeros makes numbers of any length.
    padded = any(end.lower().partition("e")[0].endswith("0") for end in alike)
    fixed = padded and len(alike) >= _ROWS_ALIKE and len(usual) > 2
    if fixed and shape != usual and usual.startswith(shape):
        raise fault(
            lines[-1],
            "the last number is shorter than those above it, so the file seems cut off; export it "
            "again, or end the line with a line break if it is whole",
        )


def _plain(line: str, number: int) -> str:
    """Full-width digits, no-break spaces and typographic signs as their ordinary forms."""
    # Normalizing takes quadratic time on a long run of accents.
    if len(line) > 10_000:
        raise fault(number, "over 10,000 characters with non-ASCII text; write one row to a line")
    return unicodedata.normalize("NFKC", line.translate(_LOOKALIKES))


def _refuse_containers(data: bytes) -> None:
    for signature, kind in _BINARY.items():
        if data.startswith(signature):
            raise InputError(f"the file is {kind}", "body")


def _declare_reading(data: bytes) -> None:
    """The cost lies in the Python objects made for lines and cells."""
    blank = np.frombuffer(data, dtype=np.uint8) == ord(" ")
    lines = max(data.count(b"\n"), data.count(b"\r"))
    cells = lines + int(np.count_nonzero(blank[1:] > blank[:-1]))
    cells += sum(data.count(separator) for separator in (b",", b";", b"\t"))
    declare_cost(
        work_s=4e-6 * lines + 1e-6 * cells + (2e-8 if data.isascii() else 1e-7) * len(data),
        memory_bytes=300 * lines + 80 * cells + 6 * len(data),
        remedy="export fewer frequencies, or a coarser grid",
        location="body",
    )


def _decode(data: bytes, encoding: str | None) -> tuple[str, bool]:
    """The text, and whether it holds bytes that are not UTF-8, as surrogates."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if data.startswith(codecs.BOM_UTF8):
        data, encoding = data[3:], None
    if known := marked or _unmarked_utf16(data) or encoding:
        try:
            return data.decode(known), False
        except UnicodeDecodeError as error:
            line = data[: error.start].decode(known, "replace").count("\n") + 1
            remedy = "the file is cut off or in another encoding; save it as UTF-8"
            raise fault(line, f"not valid {known}; {remedy}", "encoding") from None
    try:
        return data.decode(), False
    except UnicodeDecodeError:
        # Byte by byte, so that one stray byte does not garble the UTF-8 around it.
        return data.decode(errors="surrogateescape"), True


def _unmarked_utf16(data: bytes) -> str | None:
    """Mostly ASCII text in UTF-16 has a zero in every second byte."""
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.3 * len(head) and min(even, odd) < 0.05 * len(head):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
