"""Named NumPy arrays as JSON and as npz."""

import io
import struct
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import orjson
from isal.isal_zlib import crc32
from numpy.lib import format as npy
from numpy.typing import NDArray

from beamwright.core.work import blocks

# An encoder holds the interpreter lock and passes no checkpoint, so it gets milliseconds of work.
_PIECE_VALUES = 50_000
# A larger archive needs the format's 64-bit fields.
_MAX_PLAIN_ZIP_BYTES = 2_000_000_000

_Encoder = Callable[[Any], bytes]


def write_json(document: Mapping[str, Any]) -> bytes:
    """NaN becomes null, so the caller must have put it only where a value does not exist."""
    return write_in_pieces(dict(document), _encoded)


def write_in_pieces(value: Any, encode: _Encoder) -> bytes:
    """The same JSON as `encode(value)`, for nested models, dicts, lists and arrays."""
    buffer = io.BytesIO()
    buffer.writelines(_pieces(value, encode))
    return buffer.getvalue()


def _pieces(value: Any, encode: _Encoder) -> Iterator[bytes | memoryview]:
    count = _value_count(value)
    if count <= _PIECE_VALUES:
        yield encode(value)
    elif isinstance(value, list | np.ndarray):
        step = _PIECE_VALUES * len(value) // count
        for part in blocks(len(value), step):
            yield b"," if part.start else b"["
            if step:
                yield memoryview(encode(value[part]))[1:-1]
            else:
                yield from _pieces(value[part.start], encode)
        yield b"]"
    else:
        for place, (name, field) in enumerate(dict(value).items()):
            yield (b"," if place else b"{") + encode(name) + b":"
            yield from _pieces(field, encode)
        yield b"}"


def _value_count(value: Any) -> int:
    """Taking a list's items to be as large as its first."""
    kind = type(value)
    if kind is list:
        return len(value) * _value_count(value[0]) if value else 1
    if kind is dict:
        return sum(map(_value_count, value.values()))
    if kind is np.ndarray:
        return int(value.size)
    if hasattr(value, "__pydantic_serializer__"):  # much faster than isinstance on a model
        return sum(map(_value_count, vars(value).values()))
    return 1


def _encoded(value: Any) -> bytes:
    return orjson.dumps(value, default=np.ascontiguousarray, option=orjson.OPT_SERIALIZE_NUMPY)


def write_npz(arrays: Mapping[str, NDArray[Any]]) -> bytes:
    """As `numpy.savez`, with one copy of the data and a faster checksum (PKWARE, APPNOTE 4.3)."""
    if sum(array.nbytes for array in arrays.values()) > _MAX_PLAIN_ZIP_BYTES:
        buffer = io.BytesIO()
        np.savez(buffer, allow_pickle=False, **arrays)
        return buffer.getvalue()
    members: list[Any] = []
    directory, offset = b"", 0
    for key, given in arrays.items():
        name, array, header = f"{key}.npy".encode(), np.asarray(given, order="C"), io.BytesIO()
        npy.write_array_header_1_0(header, npy.header_data_from_array_1_0(array))
        data = array.reshape(-1).view(np.uint8).data
        checksum, size = crc32(data, crc32(header.getvalue())), header.tell() + len(data)
        # Version 2.0, no flags, stored, at the start of 1980, and no extra field.
        entry = struct.pack("<5H3L2H", 20, 0, 0, 0, 33, checksum, size, size, len(name), 0)
        local = b"PK\3\4" + entry + name
        members += [local, header.getvalue(), data]
        directory += b"PK\1\2\x14\0" + entry + struct.pack("<10xL", offset) + name
        offset += len(local) + size
    end = struct.pack("<4x2H2L2x", len(arrays), len(arrays), len(directory), offset)
    return b"".join([*members, directory, b"PK\5\6", end])
