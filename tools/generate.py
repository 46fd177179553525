"""Write the OpenAPI document and the generated pages, or with --check fail if they are stale."""

import inspect
import json
import re
import sys
from collections import defaultdict
from pathlib import Path

from beamwright.api.app import create_app
from beamwright.api.calls import discover
from beamwright_schemas.warning_codes import WarningCode

ROOT = Path(__file__).parent.parent

_INTRODUCTION = """# Routes

`make openapi` writes this page. Every field and a runnable example of each route are at `/docs` on
a running service, and in [openapi.json](../openapi/openapi.json).

Routes are `POST` with a JSON body and a JSON reply unless marked. The operation is the name of the
function in `beamwright` and in the Python SDK. A route marked "stream" is also served at
`<route>/stream`, with [progress lines](clients.md#progress).
"""

_SERVICE_ROUTES = """
## The service

| Route | Answer |
|---|---|
| `GET /` | The workbench |
| `GET /docs`, `GET /openapi.json` | Swagger UI and the OpenAPI document |
| `GET /healthz` | 200, also under full load |
| `GET /metrics` | Prometheus metrics |
| `GET /v1/limits` | The size limits in force |
"""

_WARNINGS = """# Warnings

Every JSON result has `warnings`, for what is legal but probably unwanted. A warning's `message`
gives the figures and a remedy, and may change. Its `code` is stable, but later versions add codes,
so let a program pass over one that it does not know. `make openapi` writes this page.
"""


def warning_index() -> str:
    page = _WARNINGS
    for group, code in re.findall(
        r"^    (?:# (.*)|(\w+) = )", inspect.getsource(WarningCode), re.M
    ):
        if group:
            page += f"\n## {group}\n\n| Code | Meaning |\n|---|---|\n"
        else:
            page += f"| `{code}` | {WarningCode[code].value} |\n"
    return page


def route_index() -> str:
    rows = defaultdict(list)
    for call in sorted(discover(), key=lambda call: call.route.path):
        route = call.route
        marks = ["file upload"] * call.is_upload + ["stream"] * route.stream
        marks += [] if call.is_json else [call.filename.rpartition(".")[2].upper()]
        name = f"`{route.path}`" + (f" ({', '.join(marks)})" if marks else "")
        summary = call.summary.replace("|", "\\|")
        rows[route.tag].append(f"| {name} | `{call.name}` | {summary} |\n")
    sections = [
        f"\n## {tag[0].upper()}{tag[1:].replace('-', ' ')}\n\n"
        f"| Route | Operation | Purpose |\n|---|---|---|\n{''.join(lines)}"
        for tag, lines in rows.items()
    ]
    return _INTRODUCTION + "".join(sections) + _SERVICE_ROUTES


def main() -> None:
    files = {
        "openapi/openapi.json": json.dumps(create_app().openapi(), indent=2) + "\n",
        "docs/routes.md": route_index(),
        "docs/warnings.md": warning_index(),
    }
    for name, text in files.items():
        path = ROOT / name
        if "--check" not in sys.argv:
            path.write_text(text, encoding="utf-8")
        elif not path.exists() or path.read_text(encoding="utf-8") != text:
            sys.exit(f"{name} is stale; run `make openapi` and commit the result")


if __name__ == "__main__":
    main()
