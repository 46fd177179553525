"""Main-beam regions in /v1/analysis, against direct sums."""

import numpy as np
import pytest

INDEX = np.arange(21) - 10
# The Fourier series of a flat top over |u| ≤ 0.4 at half-wave spacing.
FLAT = np.sinc(0.4 * INDEX)


def signed(weights):
    return {"amplitude": np.abs(weights).tolist(), "phase_deg": (180.0 * (weights < 0)).tolist()}


def flat_db(u):
    def field(at):
        return np.abs(np.cos(np.pi * np.outer(at, INDEX)) @ FLAT)

    return 20 * np.log10(field(u) / field(np.linspace(0, 0.4, 8001)).max())


LINE = {"array": {"type": "linear", "count": 21}, "weights": signed(FLAT)}
SQUARE = {
    "array": {"type": "rectangular", "count_x": 21, "count_y": 21},
    "weights": signed(np.outer(FLAT, FLAT).ravel()),
}
EDGE = 0.34
EDGE_DEG = float(np.degrees(np.arcsin(EDGE)))
TOP_DB = flat_db(np.linspace(0, EDGE, 8001))
SIDELOBE_DB = flat_db(np.linspace(0.46, 1, 8001)).max()


@pytest.fixture
def analyse(post):
    return lambda antenna, **region: post("/v1/analysis", {"antenna": antenna, "main_beam": region})


@pytest.mark.parametrize(
    "region",
    [
        {"radius_uv": EDGE},
        {"radius_deg": EDGE_DEG},
        {"u_min": -EDGE, "u_max": EDGE},
        {"theta_min_deg": -EDGE_DEG, "theta_max_deg": EDGE_DEG},
    ],
)
def test_every_form_gives_the_ripple_and_sidelobe_of_a_line(analyse, region):
    result = analyse(LINE, **region)
    assert result["main_beam"]["ripple_db"] == pytest.approx(np.ptp(TOP_DB), abs=1e-4)
    assert result["main_beam"]["highest_db"] == pytest.approx(0, abs=1e-6)
    assert result["peak_sidelobe"]["level_db"] == pytest.approx(SIDELOBE_DB, abs=1e-4)
    assert result["difference"] is None


def test_a_box_on_a_planar_array(analyse):
    result = analyse(SQUARE, u_min=-EDGE, u_max=EDGE, v_min=-EDGE, v_max=EDGE)
    assert result["main_beam"]["ripple_db"] == pytest.approx(2 * np.ptp(TOP_DB), abs=1e-4)
    assert result["peak_sidelobe"]["level_db"] == pytest.approx(SIDELOBE_DB, abs=1e-4)


def test_a_disc_follows_the_steering(analyse):
    angle = np.linspace(0, np.pi / 2, 4001)
    rim_db = flat_db(0.43 * np.cos(angle)) + flat_db(0.43 * np.sin(angle))
    result = analyse(SQUARE | {"steer": {"u": 0.2, "v": -0.1}}, radius_uv=0.43)
    assert result["main_beam"]["lowest_db"] == pytest.approx(rim_db.min(), abs=1e-4)


@pytest.mark.parametrize(
    ("contour", "cosine_power"), [("cosecant_squared", 0), ("cosecant_squared_cosine", 1)]
)
def test_ripple_is_measured_from_the_contour(analyse, contour, cosine_power):
    theta = np.radians(np.linspace(5, 22, 8001))
    contour_db = 10 * np.log10(np.cos(theta) ** cosine_power / np.sin(theta) ** 2)
    result = analyse(LINE, theta_min_deg=5, theta_max_deg=22, contour=contour)
    expected = np.ptp(flat_db(np.sin(theta)) - contour_db)
    assert result["main_beam"]["ripple_db"] == pytest.approx(expected, abs=1e-4)


def test_turning_a_ring_and_its_region_across_the_seam_changes_nothing(analyse):
    def figures(turn_deg):
        angle = np.radians(np.arange(24) * 15 + turn_deg)
        array = {
            "type": "custom",
            "x": (2 * np.cos(angle)).tolist(),
            "y": (2 * np.sin(angle)).tolist(),
        }
        antenna = {"array": array, "steer": {"theta_deg": 90, "phi_deg": 5 + turn_deg}}
        start_deg = (355 + turn_deg) % 360
        bounds = {"phi_min_deg": start_deg, "phi_max_deg": (start_deg + 20) % 360}
        result = analyse(antenna, theta_min_deg=80, theta_max_deg=100, **bounds)
        return result["main_beam"]["ripple_db"], result["peak_sidelobe"]["level_db"]

    assert figures(0) == pytest.approx(figures(100), abs=1e-5)
    assert figures(0)[1] < -5


def test_a_peak_outside_the_region_is_a_sidelobe(analyse):
    result = analyse(LINE, u_min=0.6)
    assert result["peak_sidelobe"]["level_db"] == 0
    assert [warning["code"] for warning in result["warnings"]] == ["peak_outside_main_beam"]


def test_a_region_of_too_many_lobes_is_refused(refused):
    array = {"type": "rectangular", "count_x": 1000, "count_y": 2, "spacing_y": 200}
    [error] = refused("/v1/analysis", {"antenna": {"array": array}, "main_beam": {"radius_uv": 2}})
    assert error["location"] == "main_beam"
    assert "smaller region" in error["message"]


@pytest.mark.parametrize(
    ("region", "words"),
    [
        ({}, "one form"),
        ({"radius_uv": 0.1, "u_min": 0}, "one form"),
        ({"u_min": 0.2, "u_max": 0.1}, "u_max"),
        ({"phi_min_deg": 10}, "phi_max_deg"),
        ({"u_min": 0.9, "v_min": 0.9}, "visible"),
        ({"radius_uv": 0.1, "contour": "cosecant_squared"}, "infinite"),
    ],
)
def test_refusals(refused, region, words):
    [error] = refused("/v1/analysis", {"antenna": SQUARE, "main_beam": region})
    assert error["location"].startswith("main_beam")
    assert words in error["message"]
