"""A request inside its page: whole as a file to save, and short enough to print."""

import base64
import gzip
import hashlib
import json
from dataclasses import dataclass
from typing import Any

from pydantic_core import to_json

from beamwright.core.work import blocks, declare_cost
from beamwright_schemas.base import Model

# About a page and a half of print.
_MOST_PRINTED_BYTES = 6000
_MOST_NUMBERS, _MOST_PARTS, _MOST_CHARACTERS, _LINE = 8, 4, 200, 110
_PIECE_BYTES = 1 << 22


@dataclass(frozen=True)
class Attachment:
    listing: str
    whole: bool
    """The listing leaves nothing out."""
    filename: str
    address: str
    """A data URL of the file."""
    size_bytes: int
    sha256: str
    """Both of the JSON, before it is packed."""


def attachment_of(request: Model) -> Attachment:
    fields = request.model_dump(mode="json", exclude_defaults=True)
    data = to_json(fields)
    size, digest = len(data), hashlib.sha256(data).hexdigest()
    whole = size <= _MOST_PRINTED_BYTES
    filename, media_type = "request.json", "application/json"
    if not whole:
        declare_cost(
            work_s=5e-8 * size,
            memory_bytes=12 * size,
            remedy="use fewer antennas or coarser tables",
            location="antennas",
        )
        # A gzip file may have many members, and the work can stop between them.
        data = b"".join(gzip.compress(data[p], 3, mtime=0) for p in blocks(size, _PIECE_BYTES))
        filename, media_type, fields = f"{filename}.gz", "application/gzip", _abridged(fields)
    address = f"data:{media_type};base64,{base64.b64encode(data).decode()}"
    return Attachment(_listing(fields), whole, filename, address, size, digest)


def summary_of(value: object) -> str | None:
    """What stands in print for a value that is too long; None if it is not."""
    if isinstance(value, str) and len(value) > _MOST_CHARACTERS:
        return f"{len(value):,} characters"
    if not isinstance(value, list) or not value:
        return None
    if isinstance(value[0], list):
        return f"{len(value):,} × {len(value[0]):,} values"
    if isinstance(value[0], dict | Model):
        return f"{len(value):,} entries" if len(value) > _MOST_PARTS else None
    return f"{len(value):,} values" if len(value) > _MOST_NUMBERS else None


def _abridged(value: Any) -> Any:
    if summary := summary_of(value):
        return f"… {summary}"
    if isinstance(value, dict):
        return {name: _abridged(item) for name, item in value.items()}
    return [_abridged(item) for item in value] if isinstance(value, list) else value


def _listing(value: Any, indent: str = "") -> str:
    """JSON with a line for each part that fits on one."""
    text, inner = json.dumps(value, ensure_ascii=False), indent + "  "
    if len(text) + len(indent) <= _LINE:
        return text
    if isinstance(value, dict):
        lines = [f'{inner}"{name}": {_listing(item, inner)}' for name, item in value.items()]
    elif isinstance(value, list) and isinstance(value[0], dict):
        lines = [inner + _listing(item, inner) for item in value]
    else:
        return text
    return f"{text[0]}\n" + ",\n".join(lines) + text[-1]
