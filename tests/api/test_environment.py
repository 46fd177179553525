"""What operators and their platforms set: variables, and tables of media types."""

import mimetypes
import os
import re

import pytest
from fastapi.testclient import TestClient
from prometheus_client.mmap_dict import MmapedDict, mmap_key
from pydantic import ValidationError

from beamwright.api.app import create_app
from beamwright.api.settings import Settings, unknown_variables
from beamwright.cli import main
from tests.api.probe import probe_client

KUBERNETES = {
    "PORT": "tcp://127.0.0.1:80",
    "SERVICE_HOST": "127.0.0.1",
    "SERVICE_PORT": "80",
    "SERVICE_PORT_HTTP": "80",
    "PORT_80_TCP": "tcp://127.0.0.1:80",
    "PORT_80_TCP_ADDR": "127.0.0.1",
    "DASK_PORT": "tcp://127.0.0.1:8786",
    "DASK_SERVICE_HOST": "127.0.0.1",
}


@pytest.fixture
def export(monkeypatch):
    for name in [name for name in os.environ if name.startswith("BEAMWRIGHT_")]:
        monkeypatch.delenv(name)

    def export(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(f"BEAMWRIGHT_{name}", value)

    return export


@pytest.mark.parametrize(("others", "status"), [("", 401), ("two,three", 200)])
def test_the_single_key_closes_the_service(export, others, status):
    export(API_KEY="one\n", API_KEYS=others)
    client = probe_client()
    keys = [{}, {"X-API-Key": "one"}, {"X-API-Key": "two"}]
    statuses = [client.post("/v1/probe", json={}, headers=key).status_code for key in keys]
    assert statuses == [401, 200, status]


def test_a_blank_key_is_a_mistake(export):
    export(API_KEY=" ")
    with pytest.raises(ValidationError, match="not blank"):
        Settings()


def test_the_variables_of_kubernetes_are_ignored(export):
    export(**KUBERNETES)
    assert (Settings().port, Settings(port=81).port) == (8000, 81)
    assert unknown_variables() == []
    export(PORT="eighty")
    with pytest.raises(ValidationError, match="port"):
        Settings()


def test_an_unknown_name_draws_a_warning_without_its_value(export, capsys, tmp_path):
    export(APIKEY="secret", HTTP_PORT="80", WORKERS="1")
    (tmp_path / "request").write_bytes(b'{"antenna": {"array": {"type": "linear", "count": 2}}}')
    assert main(["run", "excitations", str(tmp_path / "request")]) == 0
    first, second = capsys.readouterr().err.splitlines()
    assert first.startswith("warning: BEAMWRIGHT_APIKEY ")
    assert first.endswith("did you mean BEAMWRIGHT_API_KEY?")
    assert "secret" not in first
    assert second.startswith("warning: BEAMWRIGHT_HTTP_PORT ")


@pytest.mark.parametrize("page", ["/", "/docs"])
def test_pages_ignore_the_system_table_of_media_types(client, monkeypatch, page):
    expected = {"js": "text/javascript", "css": "text/css"}
    mimetypes.init()
    for suffix in expected:
        monkeypatch.setitem(mimetypes.types_map, f".{suffix}", "text/plain")
    assert mimetypes.guess_type("a.js")[0] == "text/plain"
    links = re.findall(r'(?:src|href)="/?([^"]+\.(js|css))"', client.get(page).text)
    assert {suffix for _, suffix in links} == set(expected)
    for path, suffix in links:
        assert client.get(f"/{path}").headers["content-type"].startswith(expected[suffix])


def test_metrics_add_up_over_the_living_processes_that_share_a_folder(monkeypatch, tmp_path):
    monkeypatch.setenv("PROMETHEUS_MULTIPROC_DIR", str(tmp_path))
    name, no_such_process = "beamwright_running_requests", 2**22 + 1
    for pid, value in ((os.getpid(), 2), (os.getppid(), 3), (no_such_process, 40)):
        file = MmapedDict(tmp_path / f"gauge_livesum_{pid}.db")
        file.write_value(mmap_key(name, name, [], [], ""), value, 0)
        file.close()
    total = 5 if os.name == "posix" else 45
    assert f"{name} {total}.0" in TestClient(create_app(calls=())).get("/metrics").text
