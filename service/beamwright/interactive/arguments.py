"""What a Python caller passed, as the arguments of an operation."""

import os
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import NoneType
from typing import Any, get_origin

from pydantic import ValidationError

from beamwright.core.work import limits
from beamwright.formats.archive import archive_of_folder
from beamwright.formats.models.validation import field_errors
from beamwright.formats.packing import is_gzip, unpack
from beamwright_schemas.base import Model
from beamwright_schemas.python_values import plain_fields, refusal, slots_of
from beamwright_schemas.spellings import is_model, respell

# Reading a file takes several times its size, so one that unpacks to more cannot fit the limit.
_UNPACKED_SHARE_OF_MEMORY = 1 / 6


def arguments_of(
    function: str,
    names: list[str],
    model: type[Model],
    values: tuple[Any, ...],
    fields: dict[str, Any],
) -> tuple[Any, ...]:
    """`names` are the operation's parameters: the request, after the data if it takes a file."""
    given = dict(zip(names, values, strict=False))
    if len(values) > len(names) or given.keys() & fields.keys():
        raise TypeError(f"{function} got too many arguments; {_usage(model)}")
    given |= {name: fields.pop(name) for name in names if name in fields}
    request = given.get(names[-1])
    if len(names) == 1:
        request = _request(function, model, request, fields)
        _check_parts(request)
        return (request,)
    data, filename = _file(function, given.get(names[0]))
    options = _request(function, model, request, fields)
    if filename and getattr(options, "filename", "") is None:
        options = options.replace(filename=filename)
    return data, options


def _usage(model: type[Model]) -> str:
    required = [name for name, field in model.model_fields.items() if field.is_required()]
    keywords = ", ".join(f"{name}=..." for name in required or list(model.model_fields)[:2])
    return f"pass keywords ({keywords}), one dict, or one {model.__name__}"


def _request(function: str, model: type[Model], request: Any, fields: dict[str, Any]) -> Model:
    if isinstance(request, model):
        if not fields:
            return request
        request = {name: value for name, value in request if name in request.model_fields_set}
    if request is not None and not isinstance(request, Mapping):
        remedy = _keyword_for(model, request) or _usage(model)
        raise TypeError(f"{function} cannot take this {type(request).__name__}; {remedy}")
    values = plain_fields(model, {**(request or {}), **fields})
    with suppress(ValidationError):
        return model.model_validate(values)
    try:
        return model.model_validate(respell(model, values))
    except ValidationError as error:
        faults = field_errors(model, error)
    raise refusal(model, [("value_error", _parts(f.location), f.message) for f in faults])


def _check_parts(model: Model) -> None:
    """Pydantic's `model_copy` validates nothing, so it can leave a dict where a model belongs."""
    for name in _fields_of_models(type(model)):
        value = getattr(model, name, None)
        for part in value if isinstance(value, list) else [value]:
            if isinstance(part, Model):
                _check_parts(part)
            elif part is not None:
                raise TypeError(
                    f"{type(model).__name__}.{name} holds an unvalidated {type(part).__name__}; "
                    f"set it with .replace({name}=...) in place of model_copy"
                )


@cache
def _fields_of_models(model: type[Model]) -> list[str]:
    """Those that hold nothing but a model, or a list of models."""
    return [
        name
        for name, slot in slots_of(model).items()
        if slot.depth <= 1
        and all(
            each is NoneType or is_model(each) or get_origin(each) is list
            for each in (*slot.members, *slot.innermost.members)
        )
    ]


def _parts(location: str) -> tuple[str | int, ...]:
    return tuple(int(part) if part.isdecimal() else part for part in location.split(".") if part)


def _keyword_for(model: type[Model], value: Any) -> str | None:
    """Where a model, or a part of it, belongs in the request."""
    for name, slot in slots_of(model).items():
        if isinstance(value, tuple(slot.models)):
            return f"pass it as {name}=..., or in one {model.__name__}"
        if isinstance(value, Model) and isinstance(getattr(value, name, None), tuple(slot.models)):
            return f"pass its .{name} as {name}=..., or in one {model.__name__}"
    return None


def _file(function: str, source: Any) -> tuple[bytes, str | None]:
    """The content, and the name if there is one."""
    filename = None
    if isinstance(source, str) and "\n" in source:
        raise TypeError(f"{function} reads a str as a path; pass a file's text as text.encode()")
    if isinstance(source, str | os.PathLike):
        source, filename = read_upload(Path(source).expanduser())
    elif hasattr(source, "read"):
        filename = Path(str(getattr(source, "name", ""))).name.removesuffix(".gz")
        source = source.read()
        source = source.encode() if isinstance(source, str) else source
    if not isinstance(source, bytes | bytearray | memoryview):
        raise TypeError(
            f"{function} takes a file first; pass its path or its bytes, then options as keywords"
        )
    data = bytes(source)
    if is_gzip(data):
        data = unpack(data, int(limits().max_memory_bytes * _UNPACKED_SHARE_OF_MEMORY))
    return data, filename


def read_upload(path: Path) -> tuple[bytes, str | None]:
    """A file with the name of its content, or a folder as a zip."""
    if path.is_dir():
        return archive_of_folder(path), None
    return path.read_bytes(), path.name.removesuffix(".gz")
