"""Between arrays and the models' packed numbers."""

import binascii
from typing import Literal

import numpy as np

from beamwright.core.errors import InputError
from beamwright.core.types import Complexes, Floats
from beamwright_schemas.antenna.packed import NumberType, PackedNumbers

Form = Literal["lists"] | NumberType

_DTYPES = {"float64": "<f8", "float32": "<f4", "int16": "<i2"}
_LARGEST = 1e15
_LARGEST_INT16 = 32767
# Below this share of the largest number, a table holds no field.
_NOISE = 1e-9
# The most numbers in each form. They make about 2, 11 and 29 MB of JSON, so that a request with
# two antennas stays within the default body limit.
_MOST: dict[Form, int] = {"lists": 100_000, "float64": 1_000_000, "float32": 5_500_000}


def form_for(number_count: int) -> Form:
    """The most exact form in which a request with so many real numbers stays small.

    The last, int16, is right to 90 dB below the largest number, and takes 2.7 bytes for each.
    """
    return next((form for form, most in _MOST.items() if number_count <= most), "int16")


def packed(values: Floats | Complexes, number_type: NumberType) -> PackedNumbers:
    """With the last axis fastest, and each complex number as its real and imaginary part."""
    numbers = np.ascontiguousarray(values, dtype=np.result_type(values, float)).view(float)
    scale = 1.0
    if number_type == "int16":
        scale = float(np.abs(numbers).max()) / _LARGEST_INT16 or 1.0
        steps = np.abs(numbers / scale)
        # A weak field must not become none, which would give its table an edge.
        numbers = np.sign(numbers) * np.maximum(np.rint(steps), steps > _NOISE * _LARGEST_INT16)
    text = binascii.b2a_base64(numbers.astype(_DTYPES[number_type]).tobytes(), newline=False)
    return PackedNumbers(number_type=number_type, scale=scale, base64=text.decode())


def unpacked(model: PackedNumbers, location: str) -> Floats:
    """One flat array."""
    stored = np.frombuffer(binascii.a2b_base64(model.base64), _DTYPES[model.number_type])
    largest = max(float(stored.max()), -float(stored.min())) * model.scale
    if not largest <= _LARGEST:
        raise InputError(
            f"a number is {largest:.3g}, beyond {_LARGEST:g}; check number_type and scale, and "
            "that the bytes are little-endian",
            location,
        )
    return np.asarray(stored.astype(float) * model.scale)
