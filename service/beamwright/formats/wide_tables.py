"""Writing CSV with thousands of integer columns."""

from collections.abc import Mapping

import numpy as np
import orjson

from beamwright.core.types import Column, Ints
from beamwright.core.work import blocks
from beamwright.formats.tables import write_csv


def write_wide_csv(columns: Mapping[str, Column], matrices: Mapping[str, Ints]) -> bytes:
    """Numeric `columns`, then each matrix (lines, count) as the columns `name_0`, `name_1`, …"""
    header, *lines, _ = write_csv(columns).split(b"\r\n")
    for name, matrix in matrices.items():
        header += "".join(f",{name}_{index}" for index in range(matrix.shape[1])).encode()
        for part in blocks(len(lines), (1 << 20) // matrix.shape[1]):
            text = orjson.dumps(
                np.ascontiguousarray(matrix[part]), option=orjson.OPT_SERIALIZE_NUMPY
            )
            lines[part] = map(b",".join, zip(lines[part], text[2:-2].split(b"],["), strict=True))
    return b"\r\n".join([header, *lines, b""])
