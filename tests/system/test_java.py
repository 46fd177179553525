"""The Java client that `make sdk-java` generates, compiled against Debian's Jackson and run."""

import json
import re

import pytest

from beamwright.api.calls import discover
from beamwright.formats.archive import from_text
from tests.matrix.options import OPTIONS, antenna_with
from tests.servers import ROOT, serving
from tests.system.recipes import check_recipe_output, output_of, recipe

SOURCES = ROOT / "build/sdk/java/src/main/java"
JARS = ("jackson-annotations", "jackson-core", "jackson-databind", "jakarta-annotation-api")
CLASS_PATH = ":".join(["classes", *(f"/usr/share/java/{jar}.jar" for jar in JARS)])
# Debian lacks Jackson's module for dates. The API has no dates, so empty modules stand in.
DATE_MODULES = {
    "JavaTimeModule": "com.fasterxml.jackson.datatype.jsr310",
    "RFC3339JavaTimeModule": "beamwright.client",
}
EXAMPLES = {path: call for call in discover() for path in call.paths}
SQUARE = {"array": {"type": "rectangular", "count_x": 4, "count_y": 4}}


@pytest.fixture(scope="module")
def server():
    with serving() as server:
        yield server


@pytest.fixture(scope="module")
def folder(server, tmp_path_factory):
    folder = tmp_path_factory.mktemp("java")
    (folder / "Recipe.java").write_text(recipe("java", server))
    for name, package in DATE_MODULES.items():
        parent = "com.fasterxml.jackson.databind.module.SimpleModule"
        text = f"package {package}; public class {name} extends {parent} {{}}"
        (folder / f"{name}.java").write_text(text)
    skipped = ("RFC3339JavaTimeModule", "RFC3339InstantDeserializer")
    sources = [path for path in SOURCES.rglob("*.java") if path.stem not in skipped]
    sources += [*folder.glob("*.java"), ROOT / "tests/system/java/Replay.java"]
    options = ["-J-XX:TieredStopAtLevel=1", "-parameters", "-encoding", "UTF-8", "-d", "classes"]
    output_of("javac", *options, "-cp", CLASS_PATH, *sources, cwd=folder)
    return folder


def camel(words):
    return re.sub(r"[ _-](\w)", lambda match: match[1].upper(), words)


@pytest.fixture(scope="module")
def replay(server, folder, client):
    """replay({name: (path, body, query)}): each reply as the Java client understood it."""
    paths = client.get("/openapi.json").json()["paths"]

    def replay(requests):
        calls = []
        for place, (path, body, query) in enumerate(requests.values()):
            (operation,) = paths[path].values()
            if isinstance(body, str):
                (folder / f"upload{place}").write_bytes(from_text(body.encode()))
                body = f"upload{place}"
            (folder / f"reply{place}").unlink(missing_ok=True)
            calls.append(
                {
                    "api": camel(f" {operation['tags'][0]} api"),
                    "method": camel(operation["operationId"]),
                    "body": body,
                    "query": {camel(name): value for name, value in (query or {}).items()},
                    "reply": f"reply{place}",
                }
            )
        (folder / "calls.json").write_text(json.dumps(calls))
        output_of("java", "-cp", CLASS_PATH, "Replay", server.url, cwd=folder)
        return {name: (folder / f"reply{n}").read_bytes() for n, name in enumerate(requests)}

    return replay


@pytest.fixture(scope="module")
def replies(replay):
    return replay({p: (p, c.route.example, c.route.example_query) for p, c in EXAMPLES.items()})


def without_nulls(text):
    """Java writes some absent fields as null and leaves others out."""
    assert text.startswith(b"{"), text[:2000]
    return json.loads(text, object_hook=lambda o: {k: v for k, v in o.items() if v is not None})


@pytest.mark.parametrize("path", EXAMPLES)
def test_every_example(path, replies, client):
    call, reply = EXAMPLES[path], replies[path]
    body = {"content" if call.is_upload else "json": call.route.example}
    expected = client.post(path, params=call.route.example_query, **body)
    assert expected.status_code == 200
    if path.endswith("/stream"):
        assert reply.splitlines()[-1] == expected.content.splitlines()[-1]
    elif call.is_json:
        assert without_nulls(reply) == without_nulls(expected.content)
    else:
        assert reply == expected.content


def test_every_antenna_option(replay, client):
    bodies = {name: {"antenna": antenna_with(SQUARE, [name])} for name in OPTIONS}
    replies = replay({name: ("/v1/excitations", body, None) for name, body in bodies.items()})
    for name, body in bodies.items():
        expected = client.post("/v1/excitations", json=body).content
        assert without_nulls(replies[name]) == without_nulls(expected), name


def test_the_recipe(folder, client, post):
    check_recipe_output(output_of("java", "-cp", CLASS_PATH, "Recipe", cwd=folder), client, post)
