"""Surveyed positions are never exactly flat or straight, and must be analysed as if they were."""

import numpy as np
import pytest

from tests.antennas import custom

STEER = {"theta_deg": 10, "phi_deg": 30}
PLANE = np.array([[x, y, 0] for x in range(7) for y in range(6)]) * 0.5
LINE = np.array([[x, 0, 0] for x in range(12)]) * 0.5
TILT = np.array([[0.8, 0, -0.6], [0, 1, 0], [0.6, 0, 0.8]])


def analyse(post, positions, **fields):
    return post("/v1/analysis", {"antenna": custom(positions, steer=STEER, **fields)})


def roughened(positions, rms):
    return positions + np.random.default_rng(0).normal(0, rms, positions.shape)


@pytest.mark.parametrize("taper", [{"type": "uniform"}, {"type": "bayliss", "sidelobe_db": -20}])
@pytest.mark.parametrize("positions", [PLANE, PLANE @ TILT, LINE], ids=["plane", "tilted", "line"])
def test_a_rough_array_has_the_sidelobe_of_the_smooth_one(post, positions, taper):
    smooth = post("/v1/excitations", {"antenna": custom(PLANE, taper=taper)})
    weights = None
    if len(positions) == len(PLANE):
        weights = {key: smooth["ideal"][key] for key in ("amplitude", "phase_deg")}
    exact = analyse(post, positions, weights=weights)
    rough = analyse(post, roughened(positions, 1e-4), weights=weights)
    # Phase errors of 1e-3 rad move a lobe at -20 dB by hundredths of a dB.
    level_db = exact["peak_sidelobe"]["level_db"]
    assert rough["peak_sidelobe"]["level_db"] == pytest.approx(level_db, abs=0.05)
    assert "second_beam" not in [notice["code"] for notice in rough["warnings"]]


@pytest.mark.parametrize("rms", [1e-4, 1.5e-3])
def test_the_mirror_beam_of_a_rough_plane_is_part_of_the_main_lobe(post, rms):
    exact, rough = analyse(post, PLANE), analyse(post, roughened(PLANE, rms))
    assert rough["beam_efficiency"] == pytest.approx(exact["beam_efficiency"], abs=2e-3)
    assert rough["peak_sidelobe"]["level_db"] < -11


def test_the_back_lobe_of_two_layers_is_still_a_sidelobe(post):
    # Layers d apart, steered to +z, radiate cos(2πd) of their field towards -z.
    layers = np.concatenate([PLANE, PLANE + np.array([0, 0, 0.1])])
    result = post("/v1/analysis", {"antenna": custom(layers, steer={"theta_deg": 0})})
    level_db = 20 * np.log10(np.cos(2 * np.pi * 0.1))
    assert result["peak_sidelobe"]["level_db"] == pytest.approx(level_db, abs=1e-3)
