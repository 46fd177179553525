import io
import json
import os
import subprocess
import sys

import pytest

from beamwright import cli, commands
from beamwright.version import VERSION
from tests.api.probe import CALLS, probe_client


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """run(body, route, *options): exit status, stdout and stderr."""
    monkeypatch.setattr(commands, "discover", lambda: CALLS)
    monkeypatch.setattr(commands, "calls_of", lambda _: CALLS)
    monkeypatch.chdir(tmp_path)

    def run(body, route, *options):
        (tmp_path / "request.json").write_text(json.dumps(body))
        return cli.main(["run", route, "request.json", *options]), *capsys.readouterr()

    return run


@pytest.mark.parametrize("route", ["/v1/probe", "v1/probe", "probe", "probe/stream"])
def test_the_answer_is_the_apis(run, route):
    body = {"text": "θ", "steps": 2}
    assert run(body, route) == (0, probe_client().post("/v1/probe", json=body).text + "\n", "")


@pytest.mark.parametrize("body", [{"txet": 1, "steps": 0.5}, {"then": "refuse"}])
def test_an_error_is_the_apis_and_leaves_the_output_alone(run, body, tmp_path):
    (tmp_path / "out").write_text("earlier")
    errors = probe_client().post("/v1/probe", json=body).json()["errors"]
    expected = "".join(f"error: {error['location']}: {error['message']}\n" for error in errors)
    assert run(body, "probe", "-o", "out") == (1, "", expected)
    assert (tmp_path / "out").read_text() == "earlier"


def test_bytes_go_to_a_file_and_never_to_a_terminal(run, tmp_path, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert run({"text": "x"}, "probe/png")[::2] == (
        2,
        "error: this reply is binary; add -o probe.png\n",
    )
    assert run({"text": "x"}, "probe/png", "-o", "a.png") == (0, "", "")
    assert (tmp_path / "a.png").read_bytes() == b"x"


def test_an_upload_is_named_after_its_file(run):
    _, output, _ = run([], "measure", "-q", "scale=3")
    assert json.loads(output) == {"text": "request.json", "value": 6, "warnings": []}


def test_standard_input(run, monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b'{"text": "piped"}')))
    assert cli.main(["run", "probe/csv", "-"]) == 0
    assert capsys.readouterr().out == "piped"


def test_a_terminal_shows_progress(run, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    _, _, shown = run({"steps": 2}, "probe")
    assert f"counting [{'#' * 15}{' ' * 15}] 50%" in shown
    assert shown.endswith("\r\x1b[K")


def test_limits_come_from_the_environment(run, monkeypatch):
    monkeypatch.setenv("BEAMWRIGHT_MAX_WORK_S", "1")
    assert "the limit is 1 s" in run({"work_s": 2}, "probe")[2]
    monkeypatch.setenv("BEAMWRIGHT_MAX_WORK_S", "soon")
    status, _, message = run({}, "probe")
    assert status == 2
    assert message.startswith("error: BEAMWRIGHT_MAX_WORK_S: ")


def test_a_wrong_command_says_what_is_wrong(run, capsys):
    assert "did you mean /v1/probe?" in run({}, "prob")[2]
    assert run({}, "measure", "-q", "scale")[0] == 2
    assert cli.main(["run", "probe", "absent.json"]) == 2
    assert "absent.json" in capsys.readouterr().err


def test_version_routes_and_document(client, capsys):
    with pytest.raises(SystemExit):
        cli.main(["--version"])
    assert capsys.readouterr().out == f"beamwright {VERSION}\n"
    assert cli.main(["openapi"]) == 0
    assert json.loads(capsys.readouterr().out) == client.get("/openapi.json").json()
    assert cli.main(["routes"]) == 0
    assert "/v1/apertures " in capsys.readouterr().out


def test_the_real_command_describes_a_missing_field_as_the_api_does(client):
    body = {"antenna": {"array": {"type": "linear"}}}
    (error,) = client.post("/v1/analysis", json=body).json()["errors"]
    ran = subprocess.run(
        [sys.executable, "-m", "beamwright", "run", "analysis", "-"],
        input=json.dumps(body),
        capture_output=True,
        text=True,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
    )
    assert error["message"].endswith("elements.")
    assert ran.stderr == f"error: {error['location']}: {error['message']}\n"
