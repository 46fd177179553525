"""Swagger UI without the internet, and FastAPI's document as SDK generators need it."""

import json
from collections.abc import Callable
from functools import cache
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi_offline import FastAPIOffline
from starlette.routing import Route

from beamwright.api.calls import Call
from beamwright.api.routes.workbench import get_workbench_file
from beamwright.api.routing import UPLOAD_MEDIA_TYPE
from beamwright.version import VERSION
from beamwright_schemas.service import ProgressLine

Json = dict[str, Any]

_UI_DOCUMENT_PATH = "/docs/openapi.json"
_DESCRIPTION = """Exact patterns, design rules and hardware codes for phased-array antennas.

Planar arrays lie in the x-y plane with boresight +z. Names carry units, and lengths are in the
antenna's `length_unit`. Nothing is stored: the same request always gives the same answer."""
# Swagger UI's groups, in the order of an engineer's job. A tag also names a module of each SDK.
_GROUPS = {
    "Antennas": "Start here: an antenna's figures, its sampled pattern, and its weights and codes.",
    "Design rules": "Size an array: its element count, lattice, subarrays, bits and allowed "
    "errors. Also two-way patterns.",
    "Analysis": "Compare tapers on a continuous aperture, before there is an array.",
    "Studies": "Design a whole array from a specification, and try it over scans, frequencies and "
    "build errors. Also the beam tables for its controller.",
    "Synthesis": "Find the weights, codes or layout that give the pattern you need.",
    "Beamformers": "Form several beams with a Butler matrix, a Rotman lens or a reflector.",
    "Files": "Bring in solver patterns, Touchstone files, layouts and measured states. Export "
    "patterns to other tools.",
    "Coupling": "See what mutual coupling does to the match and the scan, and compensate for it.",
    "Budgets": "Carry the antenna into the system: gain, noise, link margin and radar range.",
    "Radar": "Monopulse curves, pulse responses, and directions by the compass.",
    "Calibration": "Find each channel's gain and phase from measurements of the built array.",
    "Plots": "Draw patterns, layouts and studies as PNG or SVG.",
    "Reports": "Write one self-contained page for the design review.",
    "Service": "Check that the service is up, and read its size limits.",
}


def documented_app(calls: tuple[Call, ...], *, keys_required: bool, **options: Any) -> FastAPI:
    app: FastAPI = FastAPIOffline(
        title="Beamwright",
        version=VERSION,
        description=_DESCRIPTION,
        license_info={"name": "MIT", "identifier": "MIT"},
        # The `Antenna` that a generated client receives is then the type that it sends.
        separate_input_output_schemas=False,
        redoc_url=None,
        swagger_ui_parameters={
            "url": _UI_DOCUMENT_PATH,
            "validatorUrl": None,
            "tryItOutEnabled": True,
            "defaultModelsExpandDepth": 0,
            # Colouring a pattern's many thousand numbers is slow.
            "syntaxHighlight": False,
        },
        **options,
    )
    generate = app.openapi
    text = cache(lambda: json.dumps(_tidied(json.dumps(generate()), calls, keys_required)))
    app.openapi = lambda: json.loads(text())  # type: ignore[method-assign]
    # In front of FastAPI's own route, which would build the document on the event loop.
    app.router.routes[:0] = [
        _document_route("/openapi.json", text),
        _document_route(_UI_DOCUMENT_PATH, cache(lambda: _with_text_uploads(app.openapi()))),
        # FastAPIOffline would take the media types of Swagger UI's files from the system's table.
        Route(
            "/static-offline-docs/{name}", lambda r: get_workbench_file(request=r, **r.path_params)
        ),
    ]
    return app


def _document_route(path: str, text: Callable[[], str]) -> Route:
    def get_document(_: Request) -> Response:
        return Response(text(), media_type="application/json")

    return Route(path, get_document)


def _tidied(text: str, calls: tuple[Call, ...], keys_required: bool) -> Json:
    document: Json = json.loads(text, object_hook=_with_whole_bounds)
    schemas = document["components"]["schemas"]
    schemas["ProgressLine"] = ProgressLine.model_json_schema()
    for schema in schemas.values():
        if "discriminator" in schema:
            schema["x-nullable"] = True  # else openapi-generator's Java fails on a null in a reply
        for field in schema.get("properties", {}).values():
            # Generators name inline types after titles, and equal field names would collide.
            field.pop("title", None)
    # Stated once: a generator makes an operation with its own `security` demand a key.
    document["security"] = [{"ApiKey": []}, {"Bearer": []}, *([] if keys_required else [{}])]
    used = {"Service", *(call.route.tag for call in calls)}
    document["tags"] = [
        {"name": tag, "description": text} for tag, text in _GROUPS.items() if tag in used
    ]
    for call in calls:
        for path in call.paths:
            operation = document["paths"][path]["post"]
            del operation["security"], operation["responses"]["4XX"]["content"]["application/json"]
            for parameter in operation.setdefault("parameters", []):
                _tidy_parameter(parameter, call)
            if call.is_upload:
                upload = operation["requestBody"]["content"][UPLOAD_MEDIA_TYPE]
                upload["schema"] = {"type": "string", "format": "binary"}
    return document


def _with_whole_bounds(node: Json) -> Json:
    """FastAPI writes every bound as a float, also that of an integer."""
    bounds = {"minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum"} & node.keys()
    return node | {key: int(node[key]) for key in bounds if node.get("type") == "integer"}


def _tidy_parameter(parameter: Json, call: Call) -> None:
    schema = parameter["schema"]
    schema.pop("title", None)
    # A query string has no null: an option is given or left out.
    if choices := [choice for choice in schema.pop("anyOf", ()) if choice.get("type") != "null"]:
        schema |= choices[0] if len(choices) == 1 else {"anyOf": choices}
    if example := (call.route.example_query or {}).get(parameter["name"]):
        parameter["example"] = example


def _with_text_uploads(document: Json) -> str:
    """Swagger UI fills in an example only for text, while SDK generators need plain bytes."""
    for methods in document["paths"].values():
        body = methods.get("post", {}).get("requestBody", {})
        if upload := body.get("content", {}).get(UPLOAD_MEDIA_TYPE):
            text = {"schema": {"type": "string"}, "example": upload["example"]}
            body["content"] = {"text/plain": text, UPLOAD_MEDIA_TYPE: upload}
    return json.dumps(document)
