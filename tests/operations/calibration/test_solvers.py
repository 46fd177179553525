"""Planted errors come back within the stated uncertainty, and poor measurements are called so."""

import numpy as np
import pytest

from tests.antennas import line
from tests.operations.calibration.bench import (
    STEPS_DEG,
    assert_recovered,
    codes,
    dome,
    lattice,
    plane,
    planted,
    sampled,
    scores,
    swept,
    waves,
)
from tests.reference import load_cases

POWER, FIELDS = "/v1/calibration/power", "/v1/calibration/fields"


def square(side):
    return {"array": {"type": "rectangular", "count_x": side, "count_y": side}}


def scan(side, points, truth, **noise):
    field = waves(lattice(side, side), points)[0] @ truth
    return {"antenna": square(side), **sampled(points, field, **noise)}


@pytest.mark.parametrize("case", load_cases("calibration"))
def test_worked_cases(post, case):
    given, expect = dict(case["given"]), case["expect"]
    antenna = line(given.pop("count", len(expect["gain_db"])))
    result = post(POWER if "power_db" in given else FIELDS, {"antenna": antenna, **given})
    for name in ("gain_db", "phase_deg"):
        assert result["insertion"][name] == pytest.approx(expect[name], abs=case["tolerance"][name])
    assert (result["holds"], result["failed"]) == ("errors", expect.get("failed", []))
    assert result.get("strong_channels", []) == [0] * ("weak_sum" in expect)
    assert codes(result) <= {"ideal_gain_control_assumed", "channels_failed"}


@pytest.mark.parametrize("steps_deg", [STEPS_DEG, [0, 120, 240], [10, 50, 170, 200]])
def test_the_uncertainty_of_sweeps_is_their_actual_error(post, steps_deg):
    found = []
    for seed in range(12):
        truth = planted(16, seed)
        result = post(POWER, {"antenna": line(16), **swept(truth, steps_deg, 0.01, seed)})
        found.append(scores(result, truth))
    assert 0.75 < np.std(found) < 1.15


def test_the_uncertainty_of_sweeps_follows_the_closed_form(post):
    """0.23 sigma N/sqrt(S) of a weight, shared evenly by gain and phase."""
    result = post(POWER, {"antenna": line(256), **swept(np.ones(256), noise_db=0.01)})
    expected = 0.23 * 0.01 * 256 / np.sqrt(8 * 2)
    assert np.radians(np.median(result["phase_uncertainty_deg"])) == pytest.approx(expected, 0.05)
    assert result["noise_db"] == pytest.approx(0.01, rel=0.05)
    assert "calibration_uncertain" in codes(result)


def test_noise_is_not_taken_for_failures(post):
    result = post(POWER, {"antenna": line(256), **swept(np.ones(256), noise_db=0.04)})
    assert result["failed"] == [] and result["unmeasured"]
    assert min(result["insertion"]["gain_db"]) > -15


def test_any_phases_are_solved_or_called_ambiguous(post):
    """With phases all round the circle, several channels can outweigh the rest."""
    strong = set()
    for seed in range(30):
        truth = planted(5, seed, phase_deg=400)
        result = post(POWER, {"antenna": line(5), **swept(truth)})
        assert_recovered(result, truth, 1e-5)
        strong.add(len(result["strong_channels"]))
    assert strong >= {0, 1, 2}
    pair = post(POWER, {"antenna": line(2), **swept(np.array([1, 0.6j]))})
    assert "calibration_ambiguous" in codes(pair)
    assert min(pair["gain_uncertainty_db"]) > 2


def test_a_lucky_residual_does_not_settle_the_roots(post):
    """These few readings show under a third of their noise, and fit a wrong root best."""
    body = swept(planted(3, 14, phase_deg=60), [0, 90, 180, 270], 0.05, 14)
    assert "calibration_ambiguous" in codes(post(POWER, {"antenna": line(3), **body}))


def test_sweeps_that_agree_by_luck_do_not_settle_the_roots(post):
    """Three steps leave only the agreement of the sweeps to judge the noise by."""
    body = swept(planted(3, 2562, phase_deg=400), [0, 120, 240], 0.1, 2562)
    assert "calibration_ambiguous" in codes(post(POWER, {"antenna": line(3), **body}))


def test_sweeps_with_a_stray_signal_do_not_add_up(post):
    body = swept(np.append(planted(8), 3))
    body["power_db"].pop()
    assert "calibration_misfit" in codes(post(POWER, {"antenna": line(8), **body}))


@pytest.mark.parametrize("points", [plane(14, 0.45, 2), dome(200, 1e4)], ids=["near", "far"])
def test_the_uncertainty_of_fields_is_their_actual_error(post, points):
    found = []
    for seed in range(6):
        truth = planted(64, seed, phase_deg=10)
        result = post(FIELDS, scan(8, points, truth, noise=0.01, seed=seed))
        found.append(scores(result, truth))
        assert result["residual_db"] == pytest.approx(-41.7, abs=1.5)
    assert 0.75 < np.std(found) < 1.25


def test_hidden_excitations_are_warned_of_despite_a_small_residual(post):
    truth = planted(256)
    result = post(FIELDS, scan(16, dome(600, 1e4), truth, noise=0.01))
    assert result["residual_db"] < -38 and result["condition_number"] > 3e3
    assert {"calibration_ill_conditioned", "calibration_uncertain"} <= codes(result)
    assert 0.7 < np.std(scores(result, truth)) < 1.3


@pytest.mark.parametrize("dead", [[5], [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]], ids=["one", "most"])
@pytest.mark.parametrize("path", [POWER, FIELDS])
def test_dead_channels_are_named_and_switched_off(post, path, dead):
    truth = planted(16)
    truth[dead] *= 0.01
    body = scan(4, plane(8, 0.4, 1.5), truth, noise=1e-4)
    if path == POWER:
        body = {"antenna": square(4), **swept(truth, noise_db=1e-4)}
    result = post(path, body)
    assert result["failed"] == dead
    assert_recovered(result, truth, 0.02)
    assert np.flatnonzero(np.equal(result["antenna"]["weights"]["amplitude"], 0)).tolist() == dead
    assert not np.array(result["insertion"]["gain_db"])[dead].any()
    assert result["intact_antenna"] == result["antenna"] | {"weights": None}


def test_reversed_phases_are_a_misfit(post):
    body = scan(4, plane(10, 0.5, 2), planted(16))
    body["phase_deg"] = [-phase for phase in body["phase_deg"]]
    assert "calibration_misfit" in codes(post(FIELDS, body))


_SWEEPS = {"antenna": line(4), **swept(planted(4))}
_SCAN = scan(4, plane(6, 0.5, 2), planted(16))
_COSINE = {"element": {"type": "cosine"}}


@pytest.mark.parametrize(
    ("path", "body", "location"),
    [
        (POWER, {"antenna": line(4), **swept(planted(4), [0, 180, 360])}, "phases_deg"),
        (POWER, {"antenna": line(4), **swept(np.array([1, 1j, -1, -1j]))}, "power_db"),
        (POWER, _SWEEPS | {"antenna": line(5)}, "power_db"),
        (POWER, _SWEEPS | {"power_db": [[-20.0] * 8] * 4}, "power_db"),
        (POWER, _SWEEPS | {"antenna": line(4, **_COSINE), "probe": {"theta_deg": 150}}, "probe"),
        (POWER, _SWEEPS | {"channels": "ports"}, "channels"),
        (POWER, _SWEEPS | {"polarization": "x"}, "polarization"),
        (FIELDS, scan(4, plane(4, 0.5, 2), planted(16)), "x"),
        (FIELDS, scan(4, plane(6, 0, 2), planted(16)), "x"),
        (FIELDS, scan(4, lattice(40) + np.array([0, 0, 3]), planted(16)), "x"),
        (FIELDS, _SCAN | {"z": [0] * 36}, "z"),
        (FIELDS, _SCAN | {"z": [-2] * 36, "antenna": square(4) | _COSINE}, "z"),
        (FIELDS, _SCAN | {"amplitude": [-20] * 36}, "amplitude"),
        (FIELDS, _SCAN | {"antenna": square(4) | {"element": {"type": "patch"}}}, "polarization"),
    ],
)
def test_measurements_that_settle_nothing_are_refused(refused, path, body, location):
    assert refused(path, body)[0]["location"] == location
