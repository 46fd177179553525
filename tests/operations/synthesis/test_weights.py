"""Nulls, optimum and adaptive weights on every kind of antenna."""

import numpy as np
import pytest

from tests.antennas import codes, excitation, line, panel
from tests.operations.synthesis.helpers import COSINE, TAYLOR, db, factor, levels_db

STEER = {"theta_deg": 20, "phi_deg": 10}
OFF_DESIGN = {"frequency_hz": 1e9, "operating_frequency_hz": 1.1e9, "steer": STEER}
DIPOLE = {"type": "dipole", "axis": "y"}
SCATTERED = dict(zip("xyz", np.random.default_rng(0).uniform(0, 2, (3, 14)).tolist(), strict=True))
ANTENNAS = {
    "line": line(16, taper=TAYLOR, element=COSINE, **OFF_DESIGN),
    "lattice": panel(5, 4, element={"type": "patch"}, steer=STEER),
    "scattered": {"array": {"type": "custom", **SCATTERED}, "element": COSINE, "steer": STEER},
    "coupled": line(8, element=DIPOLE, coupling={"type": "induced_emf"}, steer=STEER),
    "conformal": {
        "array": {"type": "sphere", "radius": 0.5, "count": 8, "theta_max_deg": 70},
        "element": {"type": "polarized_cosine"},
        "steer": STEER,
        "steer_polarization": "x",
    },
    "subarrays": line(
        24,
        taper=TAYLOR,
        hardware={"phase_shifter": {"bits": 4}},
        subarrays={"size_x": 3, "subarray_steering": "delay"},
        **OFF_DESIGN,
    ),
    "overlapped": line(
        24,
        subarrays={"size_x": 3, "overlap": {"type": "illumination", "x": [0.3, 0.8, 1, 0.8, 0.3]}},
        steer=STEER,
    ),
}
NULLS = [{"theta_deg": -25, "phi_deg": 15}, {"u": 0.7, "v": 0.3}]


@pytest.mark.parametrize("name", ANTENNAS)
def test_nulls_are_exact(name, post):
    result = post("/v1/synthesis/nulls", {"antenna": ANTENNAS[name], "nulls": NULLS})
    assert levels_db(post, result["antenna"], NULLS).max() < -180
    assert max(null["ideal_level_db"] for null in result["nulls"]) < -180


@pytest.mark.parametrize("name", ANTENNAS)
def test_strong_interferers_get_the_exact_nulls_weights(name, post):
    sources = [{**null, "inr_db": 100} for null in NULLS]
    adapted = post("/v1/synthesis/adaptive", {"antenna": ANTENNAS[name], "interferers": sources})
    nulled = post("/v1/synthesis/nulls", {"antenna": ANTENNAS[name], "nulls": NULLS})
    weights = [excitation(post, result["antenna"])[1] for result in (adapted, nulled)]
    assert weights[0] == pytest.approx(weights[1], abs=1e-6)
    assert adapted["sinr_gain_db"] > adapted["quiescent_sinr_gain_db"] + 30


# On the dome a nudge changes the polarization; test_polarization.py has that optimum.
@pytest.mark.parametrize("name", [name for name in ANTENNAS if name != "conformal"])
def test_no_nearby_weights_have_more_directivity(name, post):
    body = {"antenna": ANTENNAS[name], "max_sensitivity_db": 100}
    result = post("/v1/synthesis/max-directivity", body)
    assert result["directivity_dbi"] > result["quiescent_directivity_dbi"]
    owner = result["antenna"]["subarrays"] or result["antenna"]
    phase_deg = np.array(owner["weights"]["phase_deg"])
    nudge_deg = np.random.default_rng(1).normal(0, 0.5, phase_deg.size)
    changes_db = []
    for sign in (1, -1):
        owner["weights"]["phase_deg"] = (phase_deg + sign * nudge_deg).tolist()
        grid = {"type": "points", "directions": [STEER]}
        pattern = post("/v1/patterns", {"antenna": result["antenna"], "grid": grid})
        nudged_dbi = pattern["peak_directivity_dbi"] + pattern["power_db"][0][0]
        changes_db.append(nudged_dbi - result["directivity_dbi"])
    # Pattern samples are rounded to 1e-4 dB.
    assert max(changes_db) < 1e-4
    assert changes_db[0] == pytest.approx(changes_db[1], rel=0.05, abs=2e-4)


def test_the_sensitivity_bound_holds_and_costs_directivity(post):
    antenna, found_dbi = line(10, 0.2, steer={"u": 1}), []
    for bound_db in (0, 3, 20):
        body = {"antenna": antenna, "max_sensitivity_db": bound_db}
        result = post("/v1/synthesis/max-directivity", body)
        weights = excitation(post, result["antenna"])[1]
        sensitivity = np.sqrt(10) * np.linalg.norm(weights) / factor(post, result["antenna"], 1.0)
        assert db(sensitivity) == pytest.approx(bound_db, abs=1e-6)
        assert result["bounded"]
        found_dbi.append(result["directivity_dbi"])
    assert found_dbi[0] == pytest.approx(result["quiescent_directivity_dbi"], abs=1e-6)
    assert found_dbi[0] < found_dbi[1] < found_dbi[2] < 20


def test_the_change_is_the_least_and_spares_what_is_off(post):
    on = np.arange(12) != 4
    antenna = line(12, taper=TAYLOR, weights={"amplitude": (1.0 * on).tolist()})
    result = post("/v1/synthesis/nulls", {"antenna": antenna, "nulls": [{"u": 0.4}, {"u": -0.7}]})
    positions, before = excitation(post, antenna)
    fields = np.exp(2j * np.pi * np.outer([0.4, -0.7], positions[:, 0])) * on
    expected = before - np.linalg.pinv(fields) @ fields @ before
    assert excitation(post, result["antenna"])[1] == pytest.approx(
        expected / np.abs(expected).max()
    )
    change = np.linalg.norm(expected - before) / np.linalg.norm(before)
    assert result["weight_change_db"] == pytest.approx(db(change))
    gains_db = [db(weights.sum() / np.linalg.norm(weights)) for weights in (before, expected)]
    assert result["gain_loss_db"] == pytest.approx(gains_db[0] - gains_db[1])


def test_depths_are_those_behind_the_hardware(post):
    antenna = line(16, taper=TAYLOR, hardware={"phase_shifter": {"bits": 5}}, steer={"u": 0.17})
    result = post("/v1/synthesis/nulls", {"antenna": antenna, "nulls": [{"u": 0.6}]})
    (null,) = result["nulls"]
    u = [0.6, result["analysis"]["peak"]["u"]]
    at_null, at_peak = factor(post, result["antenna"], u, kind="realized")
    assert null["level_db"] == pytest.approx(db(at_null / at_peak), abs=1e-6)
    assert null["ideal_level_db"] == -200
    assert "null_filled" in codes(result)


def test_a_null_in_the_main_beam_is_flagged(post):
    result = post("/v1/synthesis/nulls", {"antenna": line(16), "nulls": [{"theta_deg": 1}]})
    assert "main_beam_degraded" in codes(result)


@pytest.mark.parametrize("delayed", [False, True])
def test_a_wideband_null_holds_over_the_band(delayed, post):
    antenna = line(48, taper=TAYLOR, steer={"u": -0.3}, frequency_hz=1e9)
    if delayed:
        antenna["hardware"] = {"delay_unit": {"bits": 24, "range": 10}}
    trough = {"fractional_bandwidth": 0.1, "cancellation_db": 40}
    result = post(
        "/v1/synthesis/nulls", {"antenna": antenna, "nulls": [{"u": 0.5}], "trough": trough}
    )
    worst_db = max(
        levels_db(post, {**result["antenna"], "operating_frequency_hz": hz}, [{"u": 0.5}])[0]
        for hz in np.linspace(0.95e9, 1.05e9, 25)
    )
    assert worst_db < -70
    assert result["troughs"][0]["level_db"] == pytest.approx(worst_db, abs=0.5)
    assert result["warnings"] == []


def test_an_interferer_at_another_frequency(post):
    body = {
        "antenna": line(16, frequency_hz=1e9),
        "interferers": [{"u": 0.4, "frequency_hz": 1.1e9, "inr_db": 60}],
    }
    assert db(factor(post, post("/v1/synthesis/adaptive", body)["antenna"], 0.44) / 16) < -140


@pytest.mark.parametrize("trough", [None, {"width_u": 0.1, "count": 5, "share_power": True}])
@pytest.mark.parametrize(
    "architecture",
    [
        {"type": "full"},
        {"type": "sidelobe_canceller", "auxiliaries": [0, 5, 11]},
        {"type": "beam_space", "beams": [{"u": 0.45}, {"u": -0.6}]},
    ],
)
def test_a_covariance_gives_the_weights_of_its_interferers(trough, architecture, post):
    antenna = line(12, taper=TAYLOR, steer={"u": 0.1})
    signals = np.exp(2j * np.pi * np.outer(excitation(post, antenna)[0][:, 0], [0.5, -0.62]))
    matrix = 2e-9 * (np.eye(12) + (signals * [1e3, 1e2]) @ signals.conj().T)
    covariance = {"real": matrix.real.tolist(), "imag": matrix.imag.tolist(), "noise_power": 2e-9}
    sources = [{"u": 0.5, "inr_db": 30}, {"u": -0.62, "inr_db": 20}]
    body = {"antenna": antenna, "trough": trough, "architecture": architecture}
    measured = post("/v1/synthesis/adaptive", {**body, "covariance": covariance})
    listed = post("/v1/synthesis/adaptive", {**body, "interferers": sources})
    weights = [excitation(post, result["antenna"])[1] for result in (measured, listed)]
    assert weights[0] == pytest.approx(weights[1], abs=1e-9)
    assert measured["sinr_gain_db"] == pytest.approx(listed["sinr_gain_db"])


def test_more_interferers_than_auxiliaries(post):
    body = {
        "antenna": line(12),
        "interferers": [{"u": 0.4}, {"u": -0.6}],
        "architecture": {"type": "sidelobe_canceller", "auxiliaries": [0]},
    }
    assert "too_few_channels" in codes(post("/v1/synthesis/adaptive", body))


@pytest.mark.parametrize(
    ("route", "goal", "location"),
    [
        ("nulls", {"nulls": [{"u": 0.3 + 0.1 * n} for n in range(4)]}, "nulls"),
        ("nulls", {"nulls": [{"u": 0}]}, "nulls"),
        ("nulls", {"nulls": [{"u": 0.6}], "trough": {"width_u": 0.8}}, "trough"),
        ("max-directivity", {"nulls": [{"theta_deg": 180}]}, "nulls"),
        ("adaptive", {"covariance": {"real": [[1]]}}, "covariance"),
        ("adaptive", {"covariance": {"real": np.tri(4).tolist()}}, "covariance"),
        ("adaptive", {"covariance": {"real": (3 - 2 * np.eye(4)).tolist()}}, "covariance"),
        ("adaptive", {"interferers": [{"u": 0.5, "frequency_hz": 1e9}]}, "antenna.frequency_hz"),
        (
            "adaptive",
            {
                "interferers": [{"u": 0.5}],
                "architecture": {"type": "sidelobe_canceller", "auxiliaries": [4]},
            },
            "architecture.auxiliaries",
        ),
    ],
)
def test_refusals_name_the_field(route, goal, location, refused):
    errors = refused(f"/v1/synthesis/{route}", {"antenna": line(4), **goal})
    assert errors[0]["location"] == location


def test_switched_lines_too_short_for_a_null_are_flagged(post):
    antenna = {
        "array": {"type": "linear", "count": 16},
        "frequency_hz": 1e9,
        "operating_frequency_hz": 0.8e9,
        "steer": {"theta_deg": 20},
        "hardware": {"phase_shifter": {"bits": 10, "mode": "switched_line"}},
    }
    result = post("/v1/synthesis/nulls", {"antenna": antenna, "nulls": [{"theta_deg": -30}]})
    assert "null_filled" in [warning["code"] for warning in result["warnings"]]


SWITCHED = {"hardware": {"phase_shifter": {"bits": 16, "mode": "switched_line"}}, **OFF_DESIGN}


@pytest.mark.parametrize("route", ["nulls", "max-directivity", "schelkunoff", "convolution"])
def test_switched_lines_off_their_design_frequency_have_exact_ideal_nulls(route, post):
    request = {"antenna": panel(4, **SWITCHED), "nulls": [{"theta_deg": -30}]}
    (null,) = post(f"/v1/synthesis/{route}", request)["nulls"]
    assert null["ideal_level_db"] == -200
    assert null["level_db"] < -80


def test_a_null_that_switched_lines_already_make_needs_no_change(post):
    request = {"antenna": line(12, **SWITCHED), "nulls": [{"theta_deg": -30}]}
    request["antenna"] = post("/v1/synthesis/nulls", request)["antenna"]
    assert post("/v1/synthesis/nulls", request)["weight_change_db"] < -150


def test_thinning_keeps_the_phases_of_switched_lines(post):
    antenna = line(12, **SWITCHED)
    request = {"antenna": antenna, "active_count": 9, "mode": "statistical"}
    thinned = excitation(post, post("/v1/synthesis/thinning", request)["antenna"])[1]
    assert thinned == pytest.approx(excitation(post, antenna)[1] * np.abs(thinned))
