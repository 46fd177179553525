"""What an operator relies on: settings, keys, CORS, compression, logs and metrics."""

import json
import logging
import re

import pytest
from pydantic import ValidationError

from beamwright.api.settings import Settings
from beamwright.api.telemetry import JsonFormatter
from tests.api.probe import metric, probe_client
from tests.servers import ROOT


def test_settings_come_from_the_environment(monkeypatch):
    monkeypatch.setenv("BEAMWRIGHT_MAX_ELEMENT_COUNT", "123")
    monkeypatch.setenv("BEAMWRIGHT_CORS_ORIGINS", "https://a.example, https://b.example")
    monkeypatch.setenv("BEAMWRIGHT_API_KEYS", "hidden")
    assert probe_client().get("/v1/limits").json()["max_element_count"] == 123
    assert Settings().cors_origins == ["https://a.example", "https://b.example"]
    assert "hidden" not in repr(Settings())


@pytest.mark.parametrize("keys", [",", " ", "a,,b"])
def test_an_empty_key_is_a_mistake(keys):
    with pytest.raises(ValidationError, match="none empty"):
        Settings(api_keys=keys)


def test_every_setting_is_documented():
    documented = re.findall(
        r"^\| `BEAMWRIGHT_(\w+)`", (ROOT / "docs/deployment.md").read_text(encoding="utf-8"), re.M
    )
    assert sorted(documented) == sorted(name.upper() for name in Settings.model_fields)


def test_keys_guard_the_operations_only():
    client = probe_client(api_keys="one,two")
    for path in ("/v1/probe", "/v1/probe/stream"):
        for headers, status in (
            ({}, 401),
            ({"X-API-Key": "on"}, 401),
            ({"X-API-Key": b"\xe9"}, 401),
            ({"Authorization": "Basic one"}, 401),
            ({"X-API-Key": "one"}, 200),
            ({"Authorization": "Bearer two"}, 200),
        ):
            assert client.post(path, json={}, headers=headers).status_code == status
    for path in ("/healthz", "/docs", "/v1/limits"):
        assert client.get(path).status_code == 200
    assert client.get("/openapi.json").json()["security"] == [{"ApiKey": []}, {"Bearer": []}]


def test_cors_is_off_until_an_origin_is_named():
    def allowed(client, origin):
        headers = {"Origin": origin, "Access-Control-Request-Method": "POST"}
        preflight = client.options("/v1/probe", headers=headers)
        reply = client.post("/v1/probe", json={}, headers={"Origin": origin})
        return [r.headers.get("access-control-allow-origin") for r in (preflight, reply)]

    assert allowed(probe_client(), "https://a.example") == [None, None]
    client = probe_client(cors_origins="https://a.example", api_keys="key")
    assert allowed(client, "https://a.example") == ["https://a.example"] * 2
    assert allowed(client, "https://b.example") == [None, None]


@pytest.mark.parametrize(
    ("path", "size", "accepted", "encoding"),
    [
        ("/v1/probe/csv", 3_000_000, "br, gzip;q=0.5", "gzip"),
        ("/v1/probe/csv", 3_000_000, "gzip;q=0, identity", None),
        ("/v1/probe/csv", 100, "gzip", None),
        ("/v1/probe/png", 3_000_000, "gzip", None),
    ],
)
def test_large_text_is_compressed(path, size, accepted, encoding):
    text = "x" * size
    response = probe_client().post(path, json={"text": text}, headers={"Accept-Encoding": accepted})
    assert response.headers.get("content-encoding") == encoding
    assert response.text == text


def test_a_file_has_a_name():
    client = probe_client()
    names = [
        client.post(f"/v1/probe{suffix}", json={}).headers.get("content-disposition")
        for suffix in ("", "/csv", "/png")
    ]
    assert names == [None, 'attachment; filename="probe.csv"', 'inline; filename="probe.png"']


def test_a_log_line_has_the_request_id_and_nothing_of_the_design(caplog):
    caplog.set_level(logging.INFO, "beamwright")
    caplog.handler.setFormatter(JsonFormatter())
    client = probe_client()
    body = {"text": "secret", "then": "crash", "steps": 1}
    client.post("/v1/probe/stream", json=body, headers={"X-Request-ID": "mine-1"})
    reply = client.post(
        "/v1/measure?filename=secret", content="secret", headers={"X-Request-ID": '"'}
    )
    crash, first, second = map(json.loads, caplog.text.splitlines())
    assert "secret" not in caplog.text
    assert (crash["exception"], crash["request_id"]) == ("RuntimeError", "mine-1")
    assert (first["path"], first["request_id"]) == ("/v1/probe/stream", "mine-1")
    assert second["request_id"] == reply.headers["x-request-id"] != '"'


def test_metrics_count_by_known_route():
    client = probe_client()
    for path in ("/v1/probe", "/v1/probe", "/made-up"):
        client.post(path, json={})
    assert metric(client, 'beamwright_requests_total{route="/v1/probe",status="200"}') == 2
    assert metric(client, 'beamwright_requests_total{route="other",status="404"}') == 1


def test_the_docs_page_needs_no_internet(client):
    addresses = re.findall(r'(?:src|href)="([^"]+)"', client.get("/docs").text)
    assert len(addresses) >= 2
    for address in addresses:
        assert re.match(r"/\w", address)
        assert client.get(address).status_code == 200
