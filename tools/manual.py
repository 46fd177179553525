"""The manual's pages, and the examples and pictures on them."""

import contextlib
import io
import json
import re
import tempfile
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from beamwright.api.calls import discover

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

_REQUEST = re.compile(r"^```json POST (\S+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
_PYTHON = re.compile(r"^```python[^\n]*\n(.*?)^```", re.MULTILINE | re.DOTALL)
_PICTURE = re.compile(r"!\[[^\]]*\]\(([^)]+)\)")


def call(path: str, request: dict[str, Any]) -> Any:
    """A route's reply: parsed if it is JSON, and otherwise its bytes."""
    (found,) = (each for each in discover() if each.route.path == path)
    reply = found.run(json.dumps(request).encode(), {})
    return json.loads(reply) if found.is_json else reply


def run_script(text: str) -> dict[str, Any]:
    """The variables left by a page's Python blocks, with all that they print as `printed`."""
    names: dict[str, Any] = {}
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        contextlib.redirect_stdout(io.StringIO()) as output,
    ):
        exec("".join(_PYTHON.findall(text)), names)
        files = {path.name: path.read_bytes() for path in Path().iterdir()}
    return names | {"printed": output.getvalue(), "files": files}


@dataclass
class Example:
    """What a reader has seen of a page on reaching a picture."""

    text: str

    @cached_property
    def request(self) -> dict[str, Any]:
        """The last request above the picture."""
        return dict(json.loads(_REQUEST.findall(self.text)[-1][1]))

    @cached_property
    def reply(self) -> Any:
        return call(_REQUEST.findall(self.text)[-1][0], self.request)

    @cached_property
    def variables(self) -> dict[str, Any]:
        return run_script(self.text)


def shown_pictures() -> dict[Path, Example]:
    """Each picture's file and example. A subject's page outranks the README, which borrows."""
    shown = {}
    for page in PAGES:
        text = page.read_text(encoding="utf-8")
        for match in _PICTURE.finditer(text):
            shown[(page.parent / match[1]).resolve()] = Example(text[: match.start()])
    return shown
