"""Many numbers as one string, which is smaller than a JSON list and far quicker to read."""

import binascii
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationInfo, field_validator
from typing_extensions import TypeAliasType

from beamwright_schemas.base import Model

NumberType = TypeAliasType("NumberType", Literal["float64", "float32", "int16"])
MAX_FREQUENCIES = 10_000
# Frequencies that differ by less than this share are one.
SAME_FREQUENCY = 1e-9

_BYTES = {"float64": 8, "float32": 4, "int16": 2}
# The last byte of a float holds its sign and the top of its exponent. These two begin NaN, the
# infinities and numbers beyond 1e38.
_NOT_FINITE = b"\x7f", b"\xff"
# Characters that are decoded at a time: a whole count of numbers of any type.
_CHUNK = 1 << 20


def unsaid(**limits: Any) -> Any:
    """An optional field that a reply leaves out when it is null."""
    return Field(default=None, exclude_if=lambda value: value is None, **limits)


class PackedNumbers(Model):
    """Little-endian binary numbers in base64. The field that holds them gives their order."""

    number_type: NumberType
    """How each number is stored."""
    scale: Annotated[float, Field(gt=0, le=1e15)] = 1.0
    """Multiplies every stored number."""
    base64: Annotated[str, Field(min_length=4, repr=False)]
    """The bytes in the standard alphabet of RFC 4648, padded with `=`, without line breaks."""

    @property
    def count(self) -> int:
        return _byte_count(self.base64) // _BYTES[self.number_type]

    @field_validator("base64")
    @classmethod
    def _whole_finite_numbers(cls, text: str, info: ValidationInfo) -> str:
        number_type = info.data.get("number_type")
        if number_type is None:
            return text
        size, found = _BYTES[number_type], 0
        for start in range(0, len(text), _CHUNK):
            raw = _decoded(text[start : start + _CHUNK])
            tops = b"" if number_type == "int16" else raw[size - 1 :: size]
            if places := [tops.find(mark) for mark in _NOT_FINITE if mark in tops]:
                raise ValueError(
                    f"number {found // size + min(places)} is NaN, infinite or huge; give finite "
                    f"numbers, as little-endian {number_type}"
                )
            found += len(raw)
        if found != _byte_count(text) or found % size:
            raise ValueError(
                f"{found:,} bytes are no whole count of {number_type}; check number_type, and "
                "encode all the bytes at once"
            )
        return text


def _byte_count(text: str) -> int:
    return len(text) // 4 * 3 - text[-2:].count("=")


def _decoded(text: str) -> bytes:
    try:
        return binascii.a2b_base64(text, strict_mode=True)
    except ValueError:
        raise ValueError(
            "this is not base64; use A-Z, a-z, 0-9, + and /, pad the end with =, and leave out "
            "line breaks"
        ) from None


def check_band(frequency_hz: float | None, others_hz: list[float]) -> None:
    """For a model with `frequency_hz` and `other_frequencies`."""
    if not others_hz:
        return
    if frequency_hz is None:
        raise ValueError("with other_frequencies, give the frequency_hz of the first values too")
    ordered = sorted([frequency_hz, *others_hz])
    for lower, upper in pairwise(ordered):
        if upper - lower < SAME_FREQUENCY * upper:
            raise ValueError(
                f"{upper:.9g} Hz is given twice; give each frequency once, either as frequency_hz "
                "or in other_frequencies"
            )
