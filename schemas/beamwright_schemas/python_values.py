"""Arrays, tuples, ranges and complex numbers, rewritten to the JSON values that the models take.

An array is whatever has `tolist` or `__array__`, so NumPy is never imported. Each value is read
beside its field's annotation, and the caller's objects are not changed. A value that would lose
its meaning (masked, complex, of too many dimensions) is refused here, and validation does the rest.
"""

import cmath
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from numbers import Complex, Real
from typing import Any, NoReturn, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails, InitErrorDetails, PydanticCustomError

from beamwright_schemas.spellings import is_model, members_of, respell

Location = tuple[str | int, ...]

# Of an axis's largest value. Single precision rounds by an eighth of this.
_EVEN_WITHIN = 5e-7
_NOT_AN_OBJECT = {"model_type", "model_attributes_type", "union_tag_not_found"}


class _Unusable(Exception):
    """Its arguments are the location and the message."""


def initialize(model: BaseModel, unnamed: tuple[Any, ...], fields: dict[str, Any]) -> None:
    """The constructor of every model."""
    kind = type(model)
    if unnamed:
        raise TypeError(f"{kind.__name__} takes keywords only: {', '.join(kind.model_fields)}")
    if len(tags := _tags(kind)) == 1:
        fields = {"type": tags[0]} | fields
    values, validate = plain_fields(kind, fields), kind.__pydantic_validator__.validate_python
    try:
        validate(values, self_instance=model)
        return
    except ValidationError:
        values = respell(kind, values)
    try:
        validate(values, self_instance=model)
        return
    except ValidationError as error:
        details = error.errors(include_input=False)
        hints = [_hint(kind, detail) for detail in details]
        if not any(hints):
            raise
    pairs = zip(details, hints, strict=True)
    raise refusal(kind, [(each["type"], each["loc"], hint or each["msg"]) for each, hint in pairs])


def plain_fields(model: type[BaseModel], fields: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of the fields that holds only JSON values and models."""
    try:
        return _object(model, fields, ())
    except _Unusable as fault:
        location, message = fault.args
        raise refusal(model, [("value_error", location, message)]) from None


def refusal(model: type[BaseModel], faults: Iterable[tuple[str, Location, str]]) -> ValidationError:
    """Pydantic's error, from the type, the location and the message of each fault."""
    details = [
        InitErrorDetails(type=PydanticCustomError(kind, message), loc=location, input=None)
        for kind, location, message in faults
    ]
    return ValidationError.from_exception_data(model.__name__, details, hide_input=True)


def _hint(model: type[BaseModel], detail: ErrorDetails) -> str | None:
    """What to pass, where pydantic's own message does not say."""
    slot = owner = Slot((model,))
    for part in detail["loc"]:
        if tagged := [each for each in slot.models if part in _tags(each) and slot.models[1:]]:
            slot = Slot((tagged[0],))
        elif isinstance(part, int):
            slot = slot.item or Slot()
        elif len(slot.models) == 1:
            owner, slot = slot, slots_of(slot.models[0]).get(part, Slot())
        else:
            return None
    if detail["type"] == "extra_forbidden":
        names = list(owner.models[0].model_fields)
        close = get_close_matches(str(detail["loc"][-1]), names, n=1)
        guess = f" (did you mean {close[0]}?)" if close else ""
        return f"unknown field{guess}; accepted fields: {', '.join(names)}"
    if detail["type"] not in _NOT_AN_OBJECT or not slot.models:
        return None
    first, *others = slot.models
    if others:
        tags = ", ".join(tag for each in slot.models for tag in _tags(each))
        return f"pass a model such as {first.__name__}(...), or a dict whose type is one of: {tags}"
    return (
        f"pass {first.__name__}(...), or a dict with fields from: {', '.join(first.model_fields)}"
    )


@dataclass(frozen=True)
class Slot:
    """What a field, or an item of a list, may hold."""

    members: tuple[Any, ...] = ()
    item: "Slot | None" = None

    @classmethod
    def of(cls, *annotations: Any) -> "Slot":
        members = tuple(member for each in annotations for member in members_of(each))
        items = [get_args(member)[0] for member in members if get_origin(member) is list]
        return cls(members, cls.of(*items) if items else None)

    @property
    def models(self) -> list[type[BaseModel]]:
        return [member for member in self.members if is_model(member)]

    @property
    def innermost(self) -> "Slot":
        return self.item.innermost if self.item else self

    @property
    def depth(self) -> int:
        return 1 + self.item.depth if self.item else 0


@cache
def slots_of(model: type[BaseModel]) -> dict[str, Slot]:
    return {name: Slot.of(field.annotation) for name, field in model.model_fields.items()}


def _tags(model: type[BaseModel]) -> tuple[Any, ...]:
    return get_args(field.annotation) if (field := model.model_fields.get("type")) else ()


def _object(model: type[BaseModel], fields: Mapping[str, Any], at: Location) -> dict[str, Any]:
    slots = slots_of(model)
    return {
        name: _plain(slots[name], value, (*at, name)) if name in slots else value
        for name, value in fields.items()
    }


def _plain(slot: Slot, value: Any, at: Location) -> Any:
    if value is None or type(value) in (str, bool, bytes):
        return value
    if isinstance(value, BaseModel):
        _check_model(slot, value, at)
        return value
    if isinstance(value, Mapping):
        models = slot.innermost.models
        if len(models) > 1:
            tag = value.get("type")
            models = [
                each for each in models if isinstance(tag, str) and tag.lower() in _tags(each)
            ]
        return _object(models[0], value, at) if models else dict(value)
    is_array = hasattr(value, "__array__") or hasattr(value, "tolist")
    value = _unpacked(value, at)
    if is_array and slot.models and value == []:
        raise _Unusable(at, "is empty; pass at least one value")
    first, dimensions = value, 0
    while isinstance(first, list) and first:
        first, dimensions = _unpacked(first[0], (*at, 0)), dimensions + 1
    if isinstance(first, Complex):
        for model in slot.models:
            for names, rank, fields_of in _NUMBER_FORMS:
                if names <= model.model_fields.keys() and not _tags(model) and dimensions == rank:
                    return fields_of(_numbers(value, rank, at), at)
                if names == model.model_fields.keys() and dimensions and not slot.item:
                    _refuse_dimensions(dimensions, rank, at)
        if is_array and dimensions > slot.depth and not slot.innermost.models:
            _refuse_dimensions(dimensions, slot.depth, at)
    if is_array and type(first) is bool and bool not in slot.innermost.members:
        if float not in slot.innermost.members:
            raise _Unusable(at, "is boolean; pass whole numbers, such as np.flatnonzero(values)")
        return _each(float, value)
    if isinstance(value, list) and slot.item:
        if not slot.innermost.models and set(map(type, value)) <= {int, float}:
            return value
        return [_plain(slot.item, each, (*at, index)) for index, each in enumerate(value)]
    if isinstance(value, Complex) and not isinstance(value, Real):
        raise _Unusable(
            at,
            "is complex; pass real numbers, such as values.real and values.imag, or abs(values) "
            "and np.angle(values, deg=True). `weights` takes a complex array as it is",
        )
    return value


def _unpacked(value: Any, at: Location) -> Any:
    if isinstance(value, tuple | range):
        return list(value)
    if isinstance(value, type):
        return value
    if hasattr(value, "filled") and hasattr(value, "mask") and value.mask.any():
        raise _Unusable(at, "has masked values; pass values.filled(number) or values.compressed()")
    if hasattr(value, "unit") or hasattr(value, "units"):
        raise _Unusable(at, "carries a unit; pass plain numbers in the field's own unit")
    if hasattr(value, "tolist"):
        return value.tolist()
    return value.__array__().tolist() if hasattr(value, "__array__") else value


def _check_model(slot: Slot, value: BaseModel, at: Location) -> None:
    """A result is often passed in place of the part that it holds."""
    wanted = tuple(slot.models)
    if wanted and not isinstance(value, wanted):
        for name, part in value:
            if isinstance(part, wanted):
                raise _Unusable(at, f"is a whole {type(value).__name__}; pass its .{name}")


def _refuse_dimensions(given: int, wanted: int, at: Location) -> NoReturn:
    forms = {0: "one number", 1: "a 1-D array, such as values.ravel() if that is the right order"}
    raise _Unusable(at, f"is a {given}-D array; pass {forms.get(wanted, f'a {wanted}-D array')}")


def _each(function: Callable[[Any], float], values: Any) -> Any:
    if isinstance(values, list):
        return [_each(function, each) for each in values]
    return function(values)


def _numbers(value: Any, rank: int, at: Location) -> Any:
    """Finite numbers, in lists that are `rank` deep."""
    if type(value) not in (float, complex):
        value = _unpacked(value, at)
    if rank and isinstance(value, list):
        return [_numbers(each, rank - 1, (*at, index)) for index, each in enumerate(value)]
    if rank or not isinstance(value, float | complex | Complex) or not cmath.isfinite(value):
        raise _Unusable(at, "should be a row of numbers" if rank else "should be a finite number")
    return value


def _polar(values: list[complex], _: Location) -> dict[str, Any]:
    return {
        "amplitude": [float(abs(each)) for each in values],
        "phase_deg": [math.degrees(cmath.phase(each)) if each else 0.0 for each in values],
    }


def _matrix(rows: list[list[complex]], _: Location) -> dict[str, Any]:
    return {"real": _each(lambda z: z.real, rows), "imag": _each(lambda z: z.imag, rows)}


def _impedance(value: complex, _: Location) -> dict[str, Any]:
    return {"resistance_ohm": value.real, "reactance_ohm": value.imag}


def _axis(values: list[Any], at: Location) -> dict[str, Any]:
    start, stop = values[0], values[-1]
    step, slack = (stop - start) / max(len(values) - 1, 1), _EVEN_WITHIN * max(map(abs, values))
    if any(each.imag or abs(start + n * step - each) > slack for n, each in enumerate(values)):
        raise _Unusable(at, "is not evenly spaced; pass np.linspace(start, stop, count)")
    return {"start": start.real, "stop": stop.real, "count": len(values)}


# The models that numbers can stand for: their fields, the numbers' dimensions, and the rewriting.
_NUMBER_FORMS: list[tuple[set[str], int, Callable[[Any, Location], dict[str, Any]]]] = [
    ({"amplitude", "phase_deg"}, 1, _polar),
    ({"real", "imag"}, 2, _matrix),
    ({"resistance_ohm", "reactance_ohm"}, 0, _impedance),
    ({"start", "stop", "count", "step"}, 1, _axis),
]
