"""Writing CSV with thousands of numeric columns."""

from collections.abc import Iterable, Mapping

import numpy as np
import orjson

from beamwright.core.types import Column
from beamwright.core.work import blocks
from beamwright.formats.tables import text_cell, write_csv

Matrix = tuple[Iterable[str], Column]
"""Headings, and numbers of shape (lines, headings)."""


def numbered(name: str, values: Column) -> Matrix:
    """As the columns `name_0`, `name_1`, …"""
    return (f"{name}_{index}" for index in range(values.shape[1])), values


def write_wide_csv(columns: Mapping[str, Column], matrices: Iterable[Matrix]) -> bytes:
    """`columns`, whose text has no line breaks, and then each matrix."""
    header, *lines, _ = write_csv(columns).split(b"\r\n")
    for headings, matrix in matrices:
        header = b",".join([header, *map(text_cell, headings)])
        for part in blocks(len(lines), (1 << 20) // matrix.shape[1]):
            text = orjson.dumps(
                np.ascontiguousarray(matrix[part]), option=orjson.OPT_SERIALIZE_NUMPY
            )
            lines[part] = map(b",".join, zip(lines[part], text[2:-2].split(b"],["), strict=True))
    return b"\r\n".join([header, *lines, b""])
