"""Writing CSV."""

from collections.abc import Mapping

import numpy as np
import orjson

from beamwright.core.types import Column
from beamwright.core.work import blocks


def write_csv(columns: Mapping[str, Column]) -> bytes:
    """A header and equally long columns. Numbers keep full precision; NaN is an empty cell."""
    lines = [b",".join(map(text_cell, columns))]
    for part in blocks(len(next(iter(columns.values()))), 1 << 15):
        cells = (_cells(column[part]) for column in columns.values())
        lines.append(b"\r\n".join(map(b",".join, zip(*cells, strict=True))))
    return b"\r\n".join([*lines, b""])


def _cells(values: Column) -> list[bytes]:
    if values.dtype.kind in "UO":
        return [text_cell(text) for text in values.tolist()]
    # orjson prints the shortest exact digits, many times faster than repr.
    listed = orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY)
    return listed[1:-1].replace(b"null", b"").split(b",")


def text_cell(text: str) -> bytes:
    # A spreadsheet would run such a cell as a formula.
    if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")):
        text = "'" + text
    if any(mark in text for mark in ',;"\t\r\n'):
        text = '"' + text.replace('"', '""') + '"'
    return text.encode(errors="replace")
