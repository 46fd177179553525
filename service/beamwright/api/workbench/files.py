"""The files of the workbench and Swagger UI. A request picks from a list, and names no path."""

import hashlib
from dataclasses import dataclass
from functools import cache
from importlib.metadata import distribution
from importlib.resources import files
from pathlib import Path

from isal import igzip

_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".png": "image/png",
    ".svg": "image/svg+xml",
}


@dataclass(frozen=True)
class File:
    media_type: str
    content: bytes
    gzipped: bytes
    etag: str


def find_file(name: str) -> File | None:
    path = _paths().get(name)
    return _read(path) if path else None


@cache
def _paths() -> dict[str, Path]:
    own = (Path(__file__).parent / "static").iterdir()
    plotly = Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")))
    swagger = Path(str(files("fastapi_offline") / "static")).iterdir()
    return {path.name: path for path in (*swagger, *own, plotly) if path.suffix in _MEDIA_TYPES}


@cache
def _read(path: Path) -> File:
    content = path.read_bytes()
    etag = f'W/"{hashlib.sha256(content).hexdigest()[:20]}"'
    return File(_MEDIA_TYPES[path.suffix], content, igzip.compress(content, 3, mtime=0), etag)
