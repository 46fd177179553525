"""Continuous apertures against closed forms, and their refusals."""

import numpy as np
import pytest
from scipy import special

TAYLOR = {"type": "taylor", "sidelobe_db": -30}


@pytest.fixture
def aperture(post):
    return lambda shape, distribution, **more: post(
        "/v1/apertures", {"shape": shape, "distribution": distribution, **more}
    )


def field_of(result):
    return np.array(result["pattern"]["normalized_angle"]), 10 ** (
        np.array(result["pattern"]["power_db"]) / 20
    )


@pytest.mark.parametrize("power", [0.3, 1, 2.5, 10])
def test_parabolic_circle_has_the_lambda_function_pattern(aperture, power):
    result = aperture("circle", {"type": "parabolic_circular", "exponent": power})
    u, field = field_of(result)
    expected = special.hyp0f1(power + 2, -((np.pi * u / 2) ** 2))
    np.testing.assert_allclose(field, np.abs(expected), atol=1e-9)
    assert result["taper_efficiency"] == pytest.approx((2 * power + 1) / (power + 1) ** 2, abs=1e-9)


def test_double_zeros_of_the_triangle_are_listed_once(aperture):
    result = aperture("line", {"type": "triangular"}, max_normalized_angle=9)
    np.testing.assert_allclose(result["normalized_zeros"], [2, 4, 6, 8], atol=1e-6)


@pytest.mark.parametrize("level_db", [-5, -15, -24, -35, -60, -100, -150])
@pytest.mark.parametrize(
    ("shape", "kind"),
    [("line", "taylor"), ("line", "taylor_edge_null"), ("circle", "taylor_circular")],
)
def test_the_default_nbar_reaches_the_level(aperture, shape, kind, level_db):
    result = aperture(shape, {"type": kind, "sidelobe_db": level_db})
    assert level_db - 4 < result["peak_sidelobe_db"] <= level_db
    assert result["warnings"] == []


@pytest.mark.parametrize(
    ("shape", "kind"),
    [
        ("line", "taylor_one_parameter"),
        ("line", "gaussian"),
        ("line", "cosine"),
        ("circle", "hansen"),
        ("circle", "gaussian_circular"),
        ("circle", "parabolic_circular"),
    ],
)
def test_a_parameter_is_solved_for_the_level(aperture, shape, kind):
    result = aperture(shape, {"type": kind, "sidelobe_db": 22})
    assert result["peak_sidelobe_db"] == pytest.approx(-22, abs=1e-6)


def test_nbar_500_has_the_closed_form_efficiency_and_the_level(aperture):
    result = aperture("line", {"type": "taylor", "sidelobe_db": -60, "nbar": 500})
    series = np.array(result["parameters"]["coefficients"])
    assert result["aperture_efficiency"] == pytest.approx(1 / (1 + series[1:] @ series[1:] / 2))
    assert result["peak_sidelobe_db"] == pytest.approx(-60, abs=0.001)


def test_small_nbar_warns(aperture):
    result = aperture("line", {"type": "taylor", "sidelobe_db": -40, "nbar": 3})
    assert result["peak_sidelobe_db"] == pytest.approx(-35.5, abs=0.05)
    assert [warning["code"] for warning in result["warnings"]] == ["nbar_out_of_range"]


@pytest.mark.parametrize(("fate", "power"), [("scattered", 2), ("unexcited", 1)])
@pytest.mark.parametrize(("shape", "open_area"), [("line", 0.7), ("circle", 0.91)])
def test_uniform_blockage(aperture, shape, open_area, fate, power):
    result = aperture(shape, {"type": "uniform"}, blockage_ratio=0.3, blocked_power=fate)
    assert result["aperture_efficiency"] == pytest.approx(open_area**power)
    assert result["phase_efficiency"] == pytest.approx(1)


def test_a_full_turn_of_phase_error_splits_the_beam_of_a_circle(aperture):
    result = aperture("circle", {"type": "uniform"}, quadratic_phase_deg=360)
    assert result["phase_efficiency"] == pytest.approx(0, abs=1e-20)
    assert [warning["code"] for warning in result["warnings"]] == ["beam_split"]


@pytest.mark.parametrize(("shape", "kind"), [("line", "bayliss"), ("circle", "bayliss_circular")])
def test_two_difference_lobes_hold_nearly_all_the_power(aperture, shape, kind):
    result = aperture(shape, {"type": kind, "sidelobe_db": -40})
    assert 0.99 < result["beam_efficiency"] < 1


def test_unequal_sides_are_recentred(aperture):
    sides = {"left": {"sidelobe_db": -45}, "right": {"sidelobe_db": -20}}
    result = aperture("line", {"type": "taylor_asymmetric", **sides})
    assert result["normalized_peak"] == pytest.approx(0, abs=1e-6)


def test_a_beam_that_passes_the_horizon_has_no_width(aperture):
    beam = aperture("line", TAYLOR, size=4, scan_deg=80)["beam"]
    assert beam["peak_deg"] == pytest.approx(80)
    assert beam["upper_edge_deg"] is None
    assert beam["beamwidth_deg"] is None


@pytest.mark.parametrize(
    ("change", "location", "words"),
    [
        ({"shape": "circle"}, "distribution.type", "taylor_circular"),
        ({"distribution": {"type": "hansen", "sidelobe_db": 30}}, "distribution.type", "circle"),
        ({"scan_deg": 10}, "size", "size"),
        ({"distribution": {"type": "hann"}, "find_nbar": True}, "find_nbar", "taylor"),
        (
            {"distribution": {"type": "cosine", "exponent": 2, "sidelobe_db": 50}},
            "distribution.sidelobe_db",
            "-43.19 dB at best",
        ),
        (
            {"distribution": {"type": "taylor_one_parameter", "sidelobe_db": 10}},
            "distribution.sidelobe_db",
            "-13.26",
        ),
        (
            {"distribution": {"type": "bayliss", "sidelobe_db": 90}},
            "distribution.sidelobe_db",
            "60",
        ),
    ],
)
def test_refusals(refused, change, location, words):
    [error] = refused("/v1/apertures", {"shape": "line", "distribution": TAYLOR} | change)
    assert error["location"] == location
    assert words in error["message"]
