"""A JSON body or a query string as a request model, in bounded time and memory."""

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from pydantic import ValidationError
from pydantic_core import from_json

from beamwright.core.errors import InputError
from beamwright.formats.packing import is_gzip
from beamwright_schemas.base import Model
from beamwright_schemas.spellings import respell, respell_text

MAX_JSON_VALUES = 8_500_000
MAX_JSON_PARTS = 1_000_000

_SMALL_BODY_BYTES = 1_000_000
_SMALL_BODY_FIELDS = 5_000


def parse(model: type[Model], body: bytes) -> Model:
    """Only a request that fails as it stands pays for `respell`."""
    if not body.startswith(b'{"'):
        body = _as_utf8(body)
    if len(body) <= _SMALL_BODY_BYTES and body.count(b":") <= _SMALL_BODY_FIELDS:
        try:
            return model.model_validate_json(body)
        except ValidationError:
            values = _decoded(body)
    else:
        # In two steps, because each error found in JSON would keep its own copy of the input.
        values = _decoded(body)
        with suppress(ValidationError):
            return model.model_validate(values)
    return model.model_validate(respell(model, values))


def decoded_object(body: bytes) -> dict[str, Any]:
    """The body before any validation."""
    values = _decoded(_as_utf8(body))
    if not isinstance(values, dict):
        raise InputError(not_json("it does not begin with {"))
    return values


def parse_query(model: type[Model], query: Mapping[str, str]) -> Model:
    return model.model_validate(respell_text(model, dict(query)), strict=False)


def _as_utf8(body: bytes) -> bytes:
    """Windows tools write UTF-16, or put a byte-order mark in front of UTF-8."""
    if is_gzip(body):
        raise InputError("the body is packed with gzip; say so with Content-Encoding: gzip")
    encoding = json.detect_encoding(body)
    try:
        return body if encoding == "utf-8" else body.decode(encoding).encode()
    except UnicodeError:
        raise InputError(not_json(f"it begins as {encoding} and does not go on so")) from None


def _decoded(body: bytes) -> object:
    if body.count(b",") > MAX_JSON_VALUES:
        raise InputError(f"the body holds too many values; send at most {MAX_JSON_VALUES:,}")
    if body.count(b"[") + body.count(b"{") + body.count(b'"') // 2 > MAX_JSON_PARTS:
        raise InputError(
            f"the body holds too many lists, objects and strings; send at most {MAX_JSON_PARTS:,}"
        )
    try:
        return from_json(body)
    except ValueError as error:
        raise InputError(not_json(error)) from None


def not_json(reason: object) -> str:
    return f"the body is not valid JSON ({reason}); send one complete object in UTF-8 or UTF-16"
