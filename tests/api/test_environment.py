"""The variables that operators and their platforms set."""

import os

import pytest
from pydantic import ValidationError

from beamwright.api.settings import Settings, unknown_variables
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


def test_an_unknown_name_draws_a_warning_without_its_value(export):
    export(APIKEY="secret", HTTP_PORT="80", WORKERS="1")
    first, second = unknown_variables()
    assert first.startswith("BEAMWRIGHT_APIKEY ")
    assert first.endswith("did you mean BEAMWRIGHT_API_KEY?")
    assert "secret" not in first
    assert second.startswith("BEAMWRIGHT_HTTP_PORT ")
