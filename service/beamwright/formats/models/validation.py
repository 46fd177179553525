"""Pydantic's errors, reworded to name the field and say what would be accepted."""

import re
from difflib import get_close_matches
from functools import cache
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from beamwright.core.errors import InputError
from beamwright.formats.models.lean import lean_description
from beamwright_schemas.base import Model

MAX_ERRORS = 20
# Pydantic hands over all its errors or none, at about 10 µs each.
_MAX_ERRORS_READ = 50_000

Schema = dict[str, Any]

_JSON_TYPES = {"list": "array", "float": "number", "int": "integer", "bool": "boolean"}


def field_errors(model: type[Model], error: ValidationError) -> list[InputError]:
    if error.error_count() > _MAX_ERRORS_READ:
        return [InputError(f"{error.error_count():,} values are wrong; try a shorter list first")]
    details = error.errors(include_url=False, include_input=False)[:MAX_ERRORS]
    faults: dict[str, InputError] = {}
    for detail in details:
        fault = _reword(json_schema(model), detail)
        faults.setdefault(fault.location, fault)
    # Every member of a union complains; the one that got furthest is the one that was meant.
    return [
        fault
        for location, fault in faults.items()
        if not any(other.startswith(f"{location}.") for other in faults)
    ]


@cache
def json_schema(model: type[Model]) -> Schema:
    return model.model_json_schema()


def _reword(root: Schema, detail: ErrorDetails) -> InputError:
    path, parent, field = _follow(root, detail["loc"])
    kind = detail["type"]
    message = detail["msg"].removeprefix("Value error, ").replace("Input should", "should")
    if kind == "extra_forbidden":
        accepted = list(parent.get("properties", ()))
        close = get_close_matches(path[-1][:100], accepted, n=1)
        hint = f" (did you mean {close[0]}?)" if close else ""
        message = f"unknown field{hint}; accepted fields: {', '.join(accepted) or 'none'}"
    elif kind == "missing":
        described = lean_description(parent.get("title", ""), path[-1]) if path else ""
        meaning = " ".join((described or field.get("description", "")).split())
        message = f"this field is required; give {_expected(root, field)}. {meaning}".strip()
    elif kind in ("union_tag_invalid", "union_tag_not_found"):
        tags = _resolve(root, field).get("discriminator", {}).get("mapping")
        if tags:
            path.append("type")
            fault = "unknown type" if kind == "union_tag_invalid" else "this field is required"
            message = f"{fault}; give one of: {', '.join(tags)}"
    elif kind == "finite_number":
        message = "should be a finite number, not NaN or infinity"
    elif kind == "int_type":
        message = f"should be {_expected(root, field)}, with no fraction or quotes"
    elif re.match(r"(greater|less)_than|(float|model|model_attributes|dict|list)_type", kind):
        expected = _expected(root, field)
        if kind.endswith("_type") or re.search(r"\d", expected):
            message = f"should be {expected}"
    return InputError(message.replace(" after validation", ""), ".".join(path))


def _follow(root: Schema, loc: tuple[int | str, ...]) -> tuple[list[str], Schema, Schema]:
    """The path without union labels, and the schemas of the field's owner and of the field."""
    path: list[str] = []
    parent: Schema = {}
    field = member = root
    for part in loc:
        node = _resolve(root, member)
        if "oneOf" in node or "anyOf" in node:
            member = _branch(root, node, str(part))
            continue
        path.append(str(part))
        parent = node
        if isinstance(part, int):
            field = node.get("items", {})
        else:
            field = node.get("properties", {}).get(part, {})
        member = field
    return path, parent, field


def _resolve(root: Schema, node: Schema) -> Schema:
    """The schema behind references and `| None`."""
    if "$ref" in node:
        return _resolve(root, root["$defs"][node["$ref"].rpartition("/")[2]])
    choices = [choice for choice in node.get("anyOf", ()) if choice.get("type") != "null"]
    return _resolve(root, choices[0]) if len(choices) == 1 else node


def _branch(root: Schema, union: Schema, label: str) -> Schema:
    target = union.get("discriminator", {}).get("mapping", {}).get(label)
    if target:
        return {"$ref": target} if isinstance(target, str) else target
    choices: list[Schema] = union.get("oneOf") or union["anyOf"]
    for word in re.findall(r"\w+", label):
        for choice in choices:
            names = (choice.get("$ref", "").rpartition("/")[2], _resolve(root, choice).get("type"))
            if _JSON_TYPES.get(word, word) in names:
                return choice
    return {}


def _expected(root: Schema, field: Schema) -> str:
    node = _resolve(root, field)
    if "discriminator" in node:
        return f"an object whose type is one of: {', '.join(node['discriminator']['mapping'])}"
    if "anyOf" in node:
        choices = [choice for choice in node["anyOf"] if choice.get("type") != "null"]
        return "; or ".join(_expected(root, choice) for choice in choices)
    if "enum" in node or "const" in node:
        return "one of: " + ", ".join(map(str, node.get("enum") or [node["const"]]))
    if "properties" in node:
        return f"an object with fields from: {', '.join(node['properties'])}"
    words = {
        "minimum": "at least",
        "exclusiveMinimum": "above",
        "maximum": "at most",
        "exclusiveMaximum": "below",
    }
    bounds = [f"{word} {node[key]:.10g}" for key, word in words.items() if key in node]
    nouns = {"integer": "a whole number", "number": "a number", "array": "a list"}
    noun = nouns.get(node.get("type", ""), "a value")
    return f"{noun}, {' and '.join(bounds)}" if bounds else noun
