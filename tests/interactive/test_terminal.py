"""The command line's chained replies, summaries and verdicts, on real routes."""

import json
import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

import beamwright_schemas as m
from beamwright import cli
from beamwright.interactive.chaining import request_from
from beamwright.interactive.verdicts import falls_short

LINE = {"array": {"type": "linear", "count": 4}}
RULE = {"sidelobe_db": -35, "beamwidth_deg": 4}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """run(body, route, *options): exit status, stdout and stderr."""
    monkeypatch.chdir(tmp_path)

    def run(body, route, *options, encoding="utf-8"):
        (tmp_path / "in").write_text(body if isinstance(body, str) else json.dumps(body), encoding)
        return cli.main(["run", route, "in", *options]), *capsys.readouterr()

    return run


@pytest.fixture
def on_terminal(run, monkeypatch):
    """What a pseudo-terminal receives as stdout and stderr."""
    pty = pytest.importorskip("pty")

    def read_all(reader):
        pieces = []
        with suppress(OSError):  # how Linux ends it
            while piece := os.read(reader, 4096):
                pieces.append(piece)
        os.close(reader)
        return b"".join(pieces).decode().replace("\r\n", "\n")

    def on_terminal(*arguments):
        reader, writer = pty.openpty()
        with ThreadPoolExecutor(1) as pool:
            shown = pool.submit(read_all, reader)
            with open(writer, "w", encoding="utf-8") as terminal, monkeypatch.context() as patch:
                patch.setattr(sys, "stdout", terminal)
                patch.setattr(sys, "stderr", terminal)
                run(*arguments, "--no-progress")
            return shown.result()

    return on_terminal


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_reply_is_the_next_request(run, post, encoding):
    _, reply, _ = run(RULE, "design-rules/taylor")
    antenna = json.loads(reply)["antenna"] | {"steer": {"theta_deg": 20}}
    _, output, _ = run(reply, "analysis", "--set", "antenna.steer.theta_deg=20", encoding=encoding)
    assert json.loads(output) == post("/v1/analysis", {"antenna": antenna})


def test_imported_pieces_make_an_antenna(run):
    _, layout, _ = run("x_mm,y_mm\n0,0\n15,0\n", "imports/layout", "-q", "frequency_hz=9993081933")
    assert json.loads(run(layout, "analysis")[1])["directivity_dbi"] == pytest.approx(3.0103)
    _, states, _ = run("code,phase_deg\n0,0\n1,180\n", "imports/states")
    assert "antenna.array: this field is required" in run(states, "excitations")[2]
    _, output, _ = run(states, "excitations", "--set", f"antenna.array={json.dumps(LINE['array'])}")
    assert json.loads(output)["codes"]["phase"] == [0] * 4


def test_each_antenna_of_a_reply_takes_its_place():
    reply = {"warnings": [], "antenna": "a", "transmit": None, "difference_y": "d"}
    assert request_from(reply, m.TwoWayRequest) == {"transmit": "a", "receive": "a"}
    assert request_from(reply, m.MonopulseRequest) == {"sum": "a", "difference": "d"}
    assert request_from(reply, m.RadarBudgetRequest) == {"transmit": {"antenna": "a"}}
    reply["transmit"] = "t"
    assert request_from(reply, m.TwoWayRequest) == {"transmit": "t", "receive": "a"}


@pytest.mark.parametrize(
    ("body", "arguments", "message"),
    [
        ({"warnings": [], "antenna": None}, ["analysis"], "holds no antenna"),
        ({"warnings": [], "antenna": LINE}, ["apertures"], "takes no antenna"),
        ({"warnings": [], "antenna": LINE, "beam_type": "sum"}, ["analysis"], "with --set"),
        ({"antenna": LINE}, ["analysis", "--set", "antenna.array.count.x=1"], "no place for x"),
        ({"antenna": LINE}, ["analysis", "--set", "antenna.steer={a:1}"], "not valid JSON"),
        ([], ["analysis", "--set", "a=1"], "does not begin with {"),
    ],
)
def test_what_cannot_be_chained_is_refused(run, body, arguments, message):
    status, output, error = run(body, *arguments)
    assert (status, output) == (1, "") and message in error


def test_a_terminal_gets_a_summary_and_a_pipe_json(run, on_terminal, client, tmp_path):
    body = {"antenna": LINE}
    summary, text = (
        on_terminal(body, "analysis"),
        client.post("/v1/analysis", json=body).text + "\n",
    )
    assert re.search(r"^directivity_dbi +6\.0206$", summary, re.MULTILINE)
    assert run(body, "analysis", "--summary")[1] == summary
    assert run(body, "analysis")[1] == on_terminal(body, "analysis", "--json") == text
    assert on_terminal(body, "analysis", "-o", "out") == ""
    assert (tmp_path / "out").read_text() == text


def test_users_text_cannot_command_the_terminal(on_terminal):
    name = "n\x1b[2Jo\x9b2Jte"
    layout = (f"x,y,{name}\n0,0,a\n1,0,b\n", "imports/layout", "-q", "length_unit=wavelength")
    for shown in (
        on_terminal(*layout),
        on_terminal(*layout, "--json"),
        on_terminal({"antenna": LINE, name: 1}, "analysis"),
    ):
        assert "2Jte" in shown and not {"\x1b", "\x9b"} & set(shown)


def test_an_unmet_specification_can_fail_the_command(run):
    assert run(RULE, "design-rules/taylor", "--fail-unmet")[0] == 0
    band = {"antenna": {"array": {"type": "linear", "count": 64}, "steer": {"theta_deg": 60}}}
    band["fractional_bandwidth"] = 0.5
    status, output, _ = run(band, "design-rules/bandwidth")
    assert (status, json.loads(output)["met"]) == (0, False)
    assert run(band, "design-rules/bandwidth", "--fail-unmet")[:2] == (3, output)
    assert run(band, "design-rules/bandwidth", "--summary")[1].endswith("is NOT met.\n")
    assert run({"antenna": LINE}, "plots/pattern/svg", "--fail-unmet")[0] == 2


def test_a_file_is_judged_by_its_json_route(run):
    grid = {"type": "fan", "min_theta_deg": -30, "max_theta_deg": 30, "crossover_db": -1}
    for bits, status in ((6, 0), (1, 3)):
        antenna = LINE | {"hardware": {"phase_shifter": {"bits": bits}}}
        assert (
            run({"antenna": antenna, "grid": grid}, "beam-tables/csv", "--fail-unmet")[0] == status
        )


@pytest.mark.parametrize(
    ("reply", "short"),
    [
        ({"met": True, "rules": {"met": False}}, False),
        ({"met": True, "warnings": [{"code": "target_not_reached"}]}, False),
        ({"met": None, "warnings": [{"code": "target_not_reached"}]}, True),
        ({"warnings": [{"code": "grating_lobe"}]}, False),
        ({"sizing": {"met": False}}, True),
        ({"strategies": [{"met": False}, {"met": True}]}, False),
        ({"strategies": [{"met": False}]}, True),
    ],
)
def test_what_counts_as_a_miss(reply, short):
    assert falls_short({"warnings": []} | reply) is short
