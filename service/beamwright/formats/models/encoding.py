"""A result model as JSON."""

from pydantic_core import from_json, to_json

from beamwright.formats.arrays import write_in_pieces
from beamwright_schemas.base import Model


def encode(result: Model) -> bytes:
    """NaN or infinity in the result is a fault of ours, and raises."""
    return write_in_pieces(result, _finite_json)


def _finite_json(value: object) -> bytes:
    text = to_json(value, inf_nan_mode="constants")
    if b"NaN" in text or b"Infinity" in text:
        from_json(text, allow_inf_nan=False)  # passes if the word was only inside a string
    return text
