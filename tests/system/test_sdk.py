"""The clients that `make sdk` generates, against a live server."""

import importlib
import io
import json
import sys
from typing import get_type_hints

import pytest

from beamwright.api.calls import discover
from beamwright.formats.archive import from_text
from tests.servers import ROOT, serving
from tests.system.recipes import check_recipe_output, output_of, recipe

SDK = ROOT / "build/sdk"


@pytest.fixture(scope="module")
def server():
    with serving() as server:
        yield server


def test_the_python_recipe(server, client, post):
    output = output_of(sys.executable, "-c", recipe("python", server), cwd=SDK / "python")
    check_recipe_output(output, client, post)


def typescript_output(code, tmp_path):
    (tmp_path / "package.json").write_text('{"type": "module"}')
    (tmp_path / "recipe.ts").write_text(code)
    output_of("npm", "install", "--offline", "--no-audit", SDK / "typescript", cwd=tmp_path)
    compiler = SDK / "typescript/node_modules/.bin/tsc"
    options = ["--strict", "--target", "es2022", "--module", "nodenext"]
    output_of(compiler, *options, "recipe.ts", cwd=tmp_path)
    return output_of("node", "recipe.js", cwd=tmp_path)


def test_the_typescript_recipe_type_checks_and_runs(server, client, post, tmp_path):
    check_recipe_output(typescript_output(recipe("typescript", server), tmp_path), client, post)


def test_every_upload_through_the_typescript_client(server, client, tmp_path):
    code = 'import { connect, upload } from "beamwright-client";\n'
    expected = []
    for route in (call.route for call in discover() if call.is_upload):
        data = list(from_text(route.example.encode()))
        params = json.dumps({"query": route.example_query or {}})
        reply = client.post(route.path, content=route.example, params=route.example_query)
        for body in (json.dumps(route.example), f"upload(new Uint8Array({data}))"):
            sent = (
                f'connect("{server.url}").POST("{route.path}", {{body: {body}, params: {params}}})'
            )
            code += f"console.log(JSON.stringify((await {sent}).data));\n"
            expected.append(reply.json())
    assert list(map(json.loads, typescript_output(code, tmp_path).splitlines())) == expected


@pytest.mark.parametrize("call", discover(), ids=lambda call: call.route.path)
def test_every_route_through_the_python_client(call, server, client, monkeypatch):
    monkeypatch.syspath_prepend(SDK / "python")
    from beamwright_client import Client, types

    route = call.route
    (file,) = (SDK / "python").glob(f"beamwright_client/api/*/{call.name}.py")
    module = importlib.import_module(f"beamwright_client.api.{file.parent.name}.{file.stem}")
    query = route.example_query or {}
    if call.is_upload:
        body = types.File(io.BytesIO(from_text(route.example.encode())))
        expected = client.post(route.path, content=route.example, params=query)
    else:
        body = get_type_hints(module.sync)["body"].from_dict(route.example)
        expected = client.post(route.path, json=route.example)
    with Client(server.url) as sdk:
        reply = module.sync(client=sdk, body=body, **query)
    if call.is_json:
        assert reply.to_dict() == expected.json()
    else:
        assert (
            reply.encode() if isinstance(reply, str) else reply.payload.read()
        ) == expected.content
