"""Named NumPy arrays as JSON and as npz."""

import io
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray

from beamwright.core.work import blocks

# An encoder holds the interpreter lock and passes no checkpoint, so it gets milliseconds of work.
_PIECE_VALUES = 50_000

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
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **arrays)
    return buffer.getvalue()
