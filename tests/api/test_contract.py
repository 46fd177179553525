"""The OpenAPI document is complete, and the service does what it and its baseline say."""

import json
import re
from collections import Counter

import pytest
from jsonschema import Draft202012Validator

from beamwright.api.app import create_app
from beamwright.api.calls import discover
from tests.antennas import SLIPS, codes
from tests.api.examples import example_of
from tests.servers import ROOT

DOCUMENT = create_app().openapi()
SCHEMAS = DOCUMENT["components"]["schemas"]
BASELINE = json.loads((ROOT / "openapi/baseline.json").read_bytes())


def check_example(client, path, operation, components):
    response = client.post(path, **example_of(operation))
    assert response.status_code == 200, response.text
    ((media_type, content),) = operation["responses"]["200"]["content"].items()
    assert response.headers["content-type"].partition(";")[0] == media_type
    assert response.content
    if media_type == "application/json":
        result = response.json()
        Draft202012Validator(content["schema"] | {"components": components}).validate(result)
        assert isinstance(result["warnings"], list)
    return response


def posts(document):
    return [path for path, methods in document["paths"].items() if "post" in methods]


@pytest.mark.parametrize("path", posts(DOCUMENT))
def test_the_example_runs(client, path):
    operation = DOCUMENT["paths"][path]["post"]
    response = check_example(client, path, operation, DOCUMENT["components"])
    if response.headers["content-type"] == "application/json":
        assert not SLIPS & set(codes(response.json()))
    if path.endswith("/stream"):
        *progress, last = map(json.loads, response.text.splitlines())
        assert {line["type"] for line in progress} == {"progress"}
        plain = client.post(path.removesuffix("/stream"), **example_of(operation))
        assert last == {"type": "result", "result": plain.json()}


@pytest.mark.parametrize("path", posts(BASELINE))
def test_a_stored_request_still_gets_the_reply_that_was_promised(client, path):
    # A client of the baseline ignores fields that were added since.
    text = json.dumps(BASELINE["components"])
    components = json.loads(
        text.replace('"additionalProperties": false', '"additionalProperties": true')
    )
    check_example(client, path, BASELINE["paths"][path]["post"], components)


def test_every_field_has_a_description():
    fields = {
        f"{name}.{field}": schema
        for name, model in SCHEMAS.items()
        for field, schema in model.get("properties", {}).items()
    }
    for path in posts(DOCUMENT):
        fields |= {f"{path}?{p['name']}": p for p in DOCUMENT["paths"][path]["post"]["parameters"]}
    # A tag with one possible value explains itself.
    assert [n for n, s in fields.items() if not s.get("description") and "const" not in s] == []


def nodes(schema, field=""):
    """Every part of a pydantic core schema, with the name of the field that it belongs to."""
    if isinstance(schema, dict):
        yield field, schema
        for key, value in schema.items():
            if key == "fields" and isinstance(value, dict):
                for name, inner in value.items():
                    yield from nodes(inner, f"{schema.get('model_name')}.{name}")
            elif key not in ("metadata", "serialization"):
                yield from nodes(value, field)
    elif isinstance(schema, list | tuple):
        for item in schema:
            yield from nodes(item, field)


def test_a_long_list_in_a_request_is_bounded_and_stops_at_its_first_fault():
    loose = {
        field
        for call in discover()
        for field, node in nodes(call.request.__pydantic_core_schema__)
        if node.get("type") == "list"
        and not ("max_length" in node and (node.get("fail_fast") or node["max_length"] <= 5000))
    }
    assert loose == set(), "give these Field(max_length=..., fail_fast=True)"


def test_paths_and_operation_ids_are_unique_and_read_as_method_names():
    names = Counter(call.name for call in discover())
    paths = Counter(path for call in discover() for path in call.paths)
    assert [name for name, count in (names + paths).items() if count > 1] == []
    assert [name for name in names if not re.fullmatch(r"[a-z]+(_[a-z0-9]+)*", name)] == []
    assert [call.route.path for call in discover() if not call.summary] == []


def test_schemas_have_shapes_that_generators_understand():
    # Pydantic puts the module into the name of classes that collide.
    assert [name for name in SCHEMAS if not name.isalnum()] == []
    assert [name for name, schema in SCHEMAS.items() if "prefixItems" in json.dumps(schema)] == []
    # Pydantic's own words for a bound that it could not put into JSON Schema.
    unreadable = re.compile(r'"(ge|gt|le|lt)":')
    assert [name for name, schema in SCHEMAS.items() if unreadable.search(json.dumps(schema))] == []


def test_every_group_is_described_and_the_released_ones_stay():
    def tags(document):
        paths = document["paths"].items()
        return {path: each["tags"] for path, methods in paths for each in methods.values()}

    described = [tag["name"] for tag in DOCUMENT["tags"] if tag["description"]]
    assert sorted(described) == sorted({tag for each in tags(DOCUMENT).values() for tag in each})
    assert (described[0], described[-1]) == ("Antennas", "Service")
    assert tags(DOCUMENT) | tags(BASELINE) == tags(DOCUMENT)
