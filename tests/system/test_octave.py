"""Octave, whose JSON has MATLAB's habits, against a live server."""

import json

import pytest

from beamwright.api.calls import discover
from beamwright.formats.models.parsing import parse
from beamwright_schemas import Antenna
from tests.matrix.options import OPTIONS, antenna_with
from tests.servers import serving
from tests.system.recipes import output_of, recipe

OCTAVE = ("octave-cli", "--quiet", "--norc", "--no-history")
SINGLE = {"array": {"type": "linear", "count": 1}}
SQUARE = {"array": {"type": "rectangular", "count_x": 4, "count_y": 4}}
TABLES = [
    {"theta_deg": [0, 45, 90], "phi_deg": [0], "power_db": [[0], [-3], [-9]]},
    {"theta_deg": [90], "phi_deg": [0, 120, 240], "power_db": [[0, -3, -9]]},
]


def test_the_recipe(post, tmp_path):
    with serving() as server:
        (tmp_path / "recipe.m").write_text(recipe("octave", server))
        output = output_of(*OCTAVE, "recipe.m", cwd=tmp_path)
    antenna = post("/v1/design-rules/taylor", {"sidelobe_db": -35, "beamwidth_deg": 4})["antenna"]
    analysis = post("/v1/analysis", {"antenna": antenna | {"steer": {"theta_deg": 20}}})
    assert float(output) == pytest.approx(analysis["directivity_dbi"], abs=1e-4)


def rounded(model):
    """Octave reads a number to within its last digit, and writes a tiny one as 0."""
    return json.loads(model.model_dump_json(), parse_float=lambda text: round(float(text), 11))


def test_requests_survive_decoding_and_encoding(tmp_path):
    antennas = [antenna_with(base, [name]) for base in (SINGLE, SQUARE) for name in OPTIONS]
    antennas += [SINGLE | {"element": {"type": "table", **table}} for table in TABLES]
    sent = [Antenna.model_validate(antenna) for antenna in antennas]
    sent += [c.request.model_validate(c.route.example) for c in discover() if not c.is_upload]
    (tmp_path / "sent").write_text("\n".join(model.model_dump_json() for model in sent))
    script = r"""for line = strsplit(fileread("sent"), "\n")
        disp(jsonencode(jsondecode(line{1}))); end"""
    lines = output_of(*OCTAVE, "--eval", script, cwd=tmp_path).splitlines()
    for model, line in zip(sent, lines, strict=True):
        assert rounded(parse(type(model), line.encode())) == rounded(model)
