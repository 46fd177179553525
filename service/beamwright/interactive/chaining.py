"""The request that follows from a reply, and from fields given on the command line."""

import json
from collections.abc import Mapping
from typing import Any

import beamwright_schemas
from beamwright.core.errors import InputError
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import Model, Result
from beamwright_schemas.python_values import slots_of

Json = dict[str, Any]

# For each field of a request that takes an antenna: the fields of a reply that serve, best first.
_SOURCES = {
    "antenna": ("antenna",),
    "receive": ("antenna",),
    "transmit": ("transmit", "antenna"),
    "sum": ("antenna",),
    "difference": ("difference_x", "difference_y"),
    "difference_x": ("difference_x",),
    "difference_y": ("difference_y",),
}


def request_from(reply: Json, model: type[Model]) -> Json:
    """A request that holds the reply's antennas, and nothing else."""
    held = {name: value for name, value in reply.items() if value is not None}
    if "detected" in held and "antenna" not in held:  # an import, whose fields are an antenna's
        held = {"antenna": {name: held[name] for name in held if name in Antenna.model_fields}}
    if "antenna" not in held:
        raise InputError("this is a reply that holds no antenna; give a request")
    request = _placed(held, model)
    if not request:
        raise InputError("this is a reply, and the route takes no antenna; give a request")
    others = [name for name in reply if name in model.model_fields and name not in _SOURCES]
    if others and not _is_unchanged(reply):
        raise InputError(
            "only the antenna of a reply is read; give other fields with --set, or remove "
            "`warnings` and the reply's other fields",
            others[0],
        )
    return request


def _placed(held: Json, model: type[Model]) -> Json:
    request: Json = {}
    for name, slot in slots_of(model).items():
        kinds = slot.innermost.models
        if name == "antennas":
            request[name] = [{"name": "Antenna", **_placed(held, kinds[0])}]  # type: ignore[arg-type]
        source = next((each for each in _SOURCES.get(name, ()) if each in held), None)
        # An optional second antenna would only repeat the first.
        repeats = name in ("transmit", "receive") and "transmit" not in held
        if source is None or (repeats and not model.model_fields[name].is_required()):
            continue
        if Antenna in kinds and (name != "difference" or "sum" in model.model_fields):
            request[name] = held[source]
        elif any("antenna" in kind.model_fields for kind in kinds):
            request[name] = {"antenna": held[source]}
    return request


def _is_unchanged(reply: Json) -> bool:
    """Whether some result has all these fields, so that none was added by hand."""
    models = (getattr(beamwright_schemas, name) for name in dir(beamwright_schemas))
    results = (each for each in models if isinstance(each, type) and issubclass(each, Result))
    return any(reply.keys() <= result.model_fields.keys() for result in results)


def set_fields(request: Json, texts: Mapping[str, str]) -> None:
    """Each name is a dotted path, and each text is JSON or else a word."""
    for path, text in texts.items():
        try:
            value = json.loads(text)
        except (ValueError, RecursionError) as error:
            if text.lstrip().startswith(("{", "[")):
                message = f"is not valid JSON ({error}); put the value in single quotes"
                raise InputError(message, path) from None
            value = text
        *parents, last = path.split(".")
        owner: Any = request
        for name in parents:
            key = _key(owner, name, path)
            if isinstance(owner, dict) and owner.get(key) is None:
                owner[key] = {}
            owner = owner[key]
        owner[_key(owner, last, path)] = value


def _key(owner: Any, name: str, path: str) -> str | int:
    if isinstance(owner, dict):
        return name
    if isinstance(owner, list) and name.isdecimal() and len(name) < 10 and int(name) < len(owner):
        return int(name)
    raise InputError(f"there is no place for {name}; set the field that holds it as a whole", path)
