"""Difference beams in /v1/analysis, against direct sums."""

import numpy as np
import pytest
from scipy import optimize

BAYLISS = {"type": "bayliss", "sidelobe_db": -30}
LINE = {"type": "linear", "count": 32}
SQUARE = {"type": "rectangular", "count_x": 24, "count_y": 24}


@pytest.fixture
def analyse(post):
    return lambda beam_type="auto", **antenna: post(
        "/v1/analysis", {"antenna": antenna, "beam_type": beam_type}
    )


def realized(post, antenna):
    result = post("/v1/excitations", {"antenna": antenna})
    weights = result["realized"]
    return np.array(result["x"]), weights["amplitude"] * np.exp(
        1j * np.radians(weights["phase_deg"])
    )


def line_field(x, weights, theta_deg):
    sine = np.sin(np.radians(theta_deg))
    return np.abs(np.exp(2j * np.pi * np.multiply.outer(sine, x)) @ weights)


@pytest.mark.parametrize("scan_deg", [0, 35])
def test_bayliss_line(post, analyse, scan_deg):
    antenna = {"array": LINE, "taper": BAYLISS, "steer": {"theta_deg": scan_deg}}
    x, weights = realized(post, antenna)
    theta_deg = np.linspace(-90, 90, 36001)
    field = line_field(x, weights, theta_deg)
    inner = field[1:-1]
    maxima = np.sort(inner[(inner > field[:-2]) & (inner > field[2:])])
    result = analyse(**antenna)
    beam = result["difference"]
    assert result["peak_sidelobe"]["level_db"] == pytest.approx(
        20 * np.log10(maxima[-3] / maxima[-1]), abs=0.001
    )
    assert [lobe["level_db"] for lobe in beam["lobes"]] == pytest.approx([0, 0], abs=1e-6)
    assert np.mean([lobe["u"] for lobe in beam["lobes"]]) == pytest.approx(
        beam["null"]["u"], abs=1e-6
    )
    assert beam["null"]["theta_deg"] == pytest.approx(scan_deg, abs=1e-8)
    assert result["pointing_error_deg"] == pytest.approx(0, abs=1e-8)
    assert beam["null_depth_db"] == -200
    slope = line_field(x, weights, scan_deg + 1e-5) / 1e-5 / maxima[-1]
    assert beam["slope_per_deg"] == pytest.approx(slope, rel=1e-4)

    power = line_field(x, weights, np.degrees(np.arcsin(np.linspace(-1, 1, 40001)))) ** 2
    dips = np.flatnonzero((power[1:-1] < power[:-2]) & (power[1:-1] < power[2:])) + 1
    null = np.argmin(np.abs(dips - 20000 * (1 + np.sin(np.radians(scan_deg)))))
    inside = power[dips[null - 1] : dips[null + 1]].sum()
    assert result["beam_efficiency"] == pytest.approx(inside / power.sum(), abs=1e-5)
    assert result["integrated_sidelobe_db"] == pytest.approx(
        10 * np.log10(power.sum() / inside - 1), abs=0.01
    )


def test_errors_fill_and_move_the_null(post, analyse):
    rng = np.random.default_rng(3)
    errors = {
        "amplitude": rng.uniform(0.7, 1, 32).tolist(),
        "phase_deg": rng.normal(0, 12, 32).tolist(),
    }
    antenna = {"array": LINE, "taper": BAYLISS, "weights": errors, "steer": {"theta_deg": 20}}
    x, weights = realized(post, antenna)
    null = optimize.minimize_scalar(
        lambda theta: line_field(x, weights, theta), bounds=(19, 21), options={"xatol": 1e-9}
    )
    peak = line_field(x, weights, np.linspace(10, 30, 20001)).max()
    result = analyse(**antenna)
    assert result["pointing_error_deg"] == pytest.approx(abs(null.x - 20), abs=1e-6)
    assert result["difference"]["null_depth_db"] == pytest.approx(
        20 * np.log10(null.fun / peak), abs=1e-4
    )


def test_exported_weights_are_recognised_without_their_steering(post, analyse):
    antenna = {"array": SQUARE, "taper": BAYLISS, "steer": {"u": 0.3, "v": -0.4}}
    weights = post("/v1/excitations", {"antenna": antenna})["realized"]
    result = analyse(
        array=SQUARE, weights={key: weights[key] for key in ("amplitude", "phase_deg")}
    )
    null = result["difference"]["null"]
    assert [null["u"], null["v"]] == pytest.approx([0.3, -0.4], abs=0.002)
    assert result["peak_sidelobe"]["level_db"] == pytest.approx(-30, abs=0.5)


@pytest.mark.parametrize("kind", ["bayliss", "bayliss_circular"])
@pytest.mark.parametrize("axis", ["x", "y"])
def test_the_element_pulls_the_lobes_but_not_the_null(analyse, kind, axis):
    result = analyse(
        array=SQUARE,
        element={"type": "cosine", "power_exponent": 2},
        taper={"type": kind, "sidelobe_db": -30, "axis": axis},
        steer={"theta_deg": 45, "phi_deg": 30},
    )
    assert result["pointing_error_deg"] == pytest.approx(0, abs=1e-7)
    assert -2 < result["difference"]["lobes"][1]["level_db"] < -0.1
    assert result["peak_sidelobe"]["level_db"] < -25


def test_replicas_of_both_lobes_are_grating_lobes(analyse):
    result = analyse(array=LINE | {"spacing": 0.8}, taper=BAYLISS, steer={"theta_deg": 30})
    assert np.mean([lobe["u"] for lobe in result["grating_lobes"]]) == pytest.approx(
        -0.75, abs=1e-5
    )
    assert len(result["grating_lobes"]) == 2
    assert result["peak_sidelobe"]["level_db"] < -29


@pytest.mark.parametrize(("spacing", "replicas"), [(0.5, 0), (1.0, 0), (2.0, 2)])
def test_two_elements_in_antiphase(analyse, spacing, replicas):
    array = {"type": "linear", "count": 2, "spacing": spacing}
    result = analyse(array=array, weights={"phase_deg": [0, 180]})
    assert result["difference"]["slope_per_deg"] == pytest.approx(
        np.radians(np.pi * spacing), rel=1e-4
    )
    assert len(result["grating_lobes"]) == replicas
    assert result["peak_sidelobe"] is None


@pytest.mark.parametrize(
    "antenna",
    [
        {"array": {"type": "linear", "count": 2, "spacing": 1}},
        {"array": {"type": "linear", "count": 2}, "weights": {"phase_deg": [0, -110]}},
        {"array": {"type": "custom", "x": [0, 7.3, 11.9]}, "weights": {"phase_deg": [0, 70, 200]}},
        {"array": LINE, "taper": {"type": "chebyshev", "sidelobe_db": -2}},
        {
            "array": LINE,
            "weights": {"phase_deg": np.random.default_rng(0).uniform(0, 360, 32).tolist()},
        },
    ],
    ids=["grating lobes", "two steered", "sparse", "high sidelobes", "random"],
)
def test_strong_lobes_alone_make_no_difference_beam(analyse, antenna):
    assert analyse(**antenna)["difference"] is None


def test_the_beam_type_can_be_stated(analyse, refused):
    as_sum = analyse("sum", array=LINE, taper=BAYLISS)
    assert as_sum["difference"] is None
    assert as_sum["peak_sidelobe"]["level_db"] == pytest.approx(0, abs=1e-6)

    lopsided = {"amplitude": [0.3] * 16 + [1] * 16, "phase_deg": [180] * 16 + [0] * 16}
    assert analyse(array=LINE, weights=lopsided)["difference"] is None
    beam = analyse("difference", array=LINE, weights=lopsided)["difference"]
    assert beam["null"]["u"] == pytest.approx(0, abs=1e-7)

    antenna = {"array": {"type": "linear", "count": 8}, "taper": {"type": "binomial"}}
    [error] = refused("/v1/analysis", {"antenna": antenna, "beam_type": "difference"})
    assert "beam_type" in error["message"]


def test_a_difference_taper_is_trusted_where_its_null_is_shallow(analyse):
    x, y = np.random.default_rng(5).uniform(0, 5, (2, 40)).tolist()
    result = analyse(array={"type": "custom", "x": x, "y": y}, taper=BAYLISS)
    assert result["difference"]["null_depth_db"] > -40
    assert result["peak_sidelobe"]["level_db"] < -1


def test_a_difference_beam_at_endfire_has_one_lobe_and_warns(analyse):
    result = analyse(array=LINE | {"spacing": 0.3}, taper=BAYLISS, steer={"theta_deg": 90})
    assert result["difference"] is None
    assert [warning["code"] for warning in result["warnings"]] == ["difference_not_found"]
