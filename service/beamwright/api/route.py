"""How a route is declared."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from beamwright_schemas.base import Model


@dataclass(frozen=True)
class Route:
    """A POST route that calls one operation.

    The operation's name is the operation id, and its docstring is the description. It takes one
    request model, or for an upload `(data: bytes, options: Model)`, whose options come from the
    query string. It returns a response model, or bytes of `media_type`.
    """

    path: str
    operation: Callable[..., Model | bytes]
    tag: str
    example: Mapping[str, Any] | str
    """A request that runs in well under a second; for an upload, the text of a file, or a zip
    `as_text`, which every upload takes in place of its bytes."""
    example_query: Mapping[str, Any] | None = None
    media_type: str = "application/json"
    stream: bool = False
    """Also serve `path + "/stream"`, with progress lines before the result."""
