"""`beamwright serve` passes by FastAPI's routing, and a client cannot tell."""

import pytest
from fastapi.testclient import TestClient

from beamwright.api.app import create_app
from beamwright.api.settings import Settings
from beamwright.api.shortcut import with_shortcut
from tests.api.probe import CALLS

KEY = {"X-API-Key": "k"}


@pytest.fixture(scope="module")
def clients():
    settings = Settings(api_keys="k", cors_origins="https://a.example")
    plain, short = create_app(settings, CALLS), with_shortcut(create_app(settings, CALLS), CALLS)
    return TestClient(plain), TestClient(short)


@pytest.mark.parametrize(
    ("method", "path", "headers", "body", "status"),
    [
        ("POST", "/v1/probe", KEY, {"text": "a"}, 200),
        ("POST", "/v1/probe/stream", {"Authorization": "Bearer k"}, {}, 200),
        ("POST", "/v1/measure?scale=3&filename=a", KEY, [], 200),
        ("POST", "/v1/probe", KEY, {"txet": 1}, 422),
        ("POST", "/v1/probe", {"X-API-Key": "other"}, {}, 401),
        ("POST", "/v1/probe", {}, {}, 401),
        ("PUT", "/v1/probe", KEY, {}, 405),
        ("POST", "/v1/probe/", KEY, {}, 404),
    ],
)
def test_the_reply_is_the_same(clients, method, path, headers, body, status):
    headers = headers | {"Origin": "https://a.example", "X-Request-ID": "one"}
    plain, short = (each.request(method, path, headers=headers, json=body) for each in clients)
    assert (short.status_code, short.headers, short.text) == (status, plain.headers, plain.text)
