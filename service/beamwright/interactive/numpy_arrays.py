"""The lists of a model as NumPy arrays."""

from collections.abc import Iterator
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel

from beamwright_schemas.python_values import Slot, slots_of

Named = dict[str, NDArray[Any]]


class _Arrays(Named):
    def __missing__(self, name: str) -> NoReturn:
        raise KeyError(f"there is no array {name}; the arrays are: {', '.join(self) or 'none'}")


def arrays(model: BaseModel) -> Named:
    """Every list of numbers in a result or another model, by its dotted name.

    Null becomes NaN, and so does the rest of a row that is shorter than the others. A list of
    objects gives an array for each of their numbers, such as `points.directivity_dbi`. The two
    parts of complex numbers also come joined: `field` for `field_real` and `field_imag`, and
    `weights` for `weights.amplitude` and `weights.phase_deg`.
    """
    if not isinstance(model, BaseModel):
        raise TypeError(
            f"arrays cannot take this {type(model).__name__}; pass a result or another model, "
            "such as that of compute_pattern"
        )
    found = _Arrays(_walk("", model, Slot()))
    return _Arrays(found | dict(_joined(found)))


def _items(value: Any) -> Iterator[Any]:
    if isinstance(value, list):
        for each in value:
            yield from _items(each)
    elif value is not None:
        yield value


def _field(value: Any, name: str) -> Any:
    if isinstance(value, list):
        return [_field(each, name) for each in value]
    return getattr(value, name, None) if isinstance(value, BaseModel) else None


def _walk(path: str, value: Any, slot: Slot) -> Iterator[tuple[str, NDArray[Any]]]:
    first = next(_items(value), None)
    if isinstance(first, BaseModel):
        kinds = dict.fromkeys(type(each) for each in _items(value) if isinstance(each, BaseModel))
        slots = {name: each for kind in kinds for name, each in slots_of(kind).items()}
        for name, inner in slots.items():
            yield from _walk(f"{path}.{name}".lstrip("."), _field(value, name), inner)
    elif isinstance(value, list) and any(k in slot.innermost.members for k in (float, int, bool)):
        array = _stacked(value)
        if float in slot.innermost.members:
            array = array.astype(float)
        yield path, array if array.size or float in slot.innermost.members else array.astype(int)


def _stacked(values: Any) -> NDArray[Any]:
    try:
        array = np.array(values)
        return array.astype(float) if array.dtype == object else array
    except (TypeError, ValueError):
        if not isinstance(values, list):
            return np.array(np.nan)  # a word or an object in the place of a number
    rows = [_stacked(each) for each in values]
    rank = max(row.ndim for row in rows)
    rows = [row.reshape(row.shape + (1,) * (rank - row.ndim)) for row in rows]
    padded = np.full((len(rows), *map(max, zip(*(row.shape for row in rows), strict=True))), np.nan)
    for index, row in enumerate(rows):
        padded[index][tuple(slice(size) for size in row.shape)] = row
    return padded


def _joined(found: Named) -> Iterator[tuple[str, NDArray[Any]]]:
    for name, values in found.items():
        owner, _, field = name.rpartition(".")
        if field == "real" or field.endswith("_real"):
            stem = name.removesuffix("real")
            # An imaginary part that is left out is zero.
            imag = np.nan_to_num(found.get(f"{stem}imag", 0.0))
            yield stem[:-1] or "complex", values + 1j * imag
        elif field in ("amplitude", "phase_deg"):
            stem = name.removesuffix(field)
            amplitude, phase_deg = found.get(f"{stem}amplitude"), found.get(f"{stem}phase_deg")
            is_weights = owner.endswith("weights")  # whose parts may each be left out
            if is_weights or (amplitude is not None and phase_deg is not None):
                phasor = np.exp(1j * np.radians(0 if phase_deg is None else phase_deg))
                yield owner or "complex", (1 if amplitude is None else amplitude) * phasor
