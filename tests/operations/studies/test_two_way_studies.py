"""Sweeps and tolerances of a pair of antennas."""

import numpy as np
import pytest

from tests.antennas import line

SWEEPS, TOLERANCES = "/v1/sweeps/two-way", "/v1/tolerances/two-way"
BITS = {"phase_shifter": {"bits": 3}}
ROWS = {"transmit": line(12), "receive": line(12)}
PAIR = {
    "transmit": line(8, frequency_hz=1e10, hardware=BITS),
    "receive": line(12, frequency_hz=1e10, taper={"type": "hamming"}),
}


@pytest.mark.parametrize("steer_transmit", [True, False])
def test_each_point_is_a_two_way_analysis(post, steer_transmit):
    directions, frequencies_hz = [{"theta_deg": 5}, {"theta_deg": 40}], [9e9, 1.1e10]
    body = {"directions": directions, "frequencies_hz": frequencies_hz}
    result = post(SWEEPS, PAIR | body | {"steer_transmit": steer_transmit})
    for index, point in enumerate(result["points"]):
        tuned = {"operating_frequency_hz": frequencies_hz[index % 2]}
        steered = tuned | {"steer": directions[index // 2]}
        transmit = PAIR["transmit"] | (steered if steer_transmit else tuned)
        alone = post("/v1/two-way", {"transmit": transmit, "receive": PAIR["receive"] | steered})
        assert point["two_way"] == {name: alone[name] for name in point["two_way"]}
    products = [point["two_way"]["directivity_product_db"] for point in result["points"]]
    assert result["worst"]["directivity_product_db"]["index"] == np.argmin(products)


def test_a_sweep_names_the_antenna_at_fault(refused):
    errors = refused(SWEEPS, PAIR | {"transmit": line(8), "frequencies_hz": [1e10]})
    assert errors[0]["location"] == "transmit.frequency_hz"


@pytest.mark.parametrize(
    "errors",
    [
        {"phase_rms_deg": 8, "gain_rms_db": 1, "failure_probability": 0.1},
        {"position_rms": 0.03, "subarray_phase_rms_deg": 10, "stuck_bit_probability": 0.03},
    ],
)
def test_shared_errors_square_the_one_way_pattern(post, errors):
    antenna = line(12, hardware=BITS, subarrays={"size_x": 3}, steer={"theta_deg": 20})
    study = {"trials": 6, "seed": 3, "include_trials": True}
    one = post("/v1/tolerances", study | {"antenna": antenna, "errors": errors})["trial_figures"]
    pair = {"transmit": antenna, "receive": antenna, "shared_errors": errors}
    both = post(TOLERANCES, study | pair)["trial_figures"]
    for name, times in (("peak_sidelobe_db", 2), ("gain_loss_db", 2), ("pointing_error_deg", 1)):
        assert both[name] == pytest.approx(times * np.array(one[name]), abs=5e-3)


def test_own_errors_are_independent_as_in_a_direct_simulation(post):
    """Independent errors move the beam 1/√2 as far as shared ones, which 60 trials can tell."""
    errors = {"phase_rms_deg": 15}
    body = {"transmit_errors": errors, "receive_errors": errors, "trials": 60}
    result = post(TOLERANCES, ROWS | body | {"sidelobe_limit_db": -20})
    u = np.linspace(-0.05, 0.05, 201)
    phases = np.random.default_rng(0).normal(0, np.radians(15), (2, 2000, 12))
    fields = np.exp(1j * phases) @ np.exp(1j * np.pi * np.outer(np.arange(12), u))
    power = abs(fields.prod(axis=0) / 144) ** 2
    shift_deg = np.degrees(abs(u[power.argmax(axis=1)])).mean()
    assert result["pointing_error_deg"]["mean"] == pytest.approx(shift_deg, rel=0.2)
    loss_db = -10 * np.log10(power.max(axis=1)).mean()
    assert result["gain_loss_db"]["mean"] == pytest.approx(loss_db, rel=0.12)
    assert result["integrated_sidelobe_db"]["p50"] > result["nominal"]["integrated_sidelobe_db"]


def test_without_errors_every_trial_is_nominal(post):
    result = post(TOLERANCES, PAIR | {"trials": 2})
    assert [notice["code"] for notice in result["warnings"]] == ["no_errors"]
    nominal_db = result["nominal"]["peak_sidelobe"]["level_db"]
    assert result["peak_sidelobe_db"]["max"] == pytest.approx(nominal_db, abs=1e-4)


def test_a_dead_antenna_is_counted(post):
    body = {"receive": line(2), "receive_errors": {"failure_probability": 0.8}, "trials": 8}
    result = post(TOLERANCES, ROWS | body)
    assert result["gain_loss_db"]["max"] == 200
    assert "all_elements_failed" in [notice["code"] for notice in result["warnings"]]


@pytest.mark.parametrize(
    ("body", "location"),
    [
        (PAIR | {"shared_errors": {"phase_rms_deg": 3}}, "shared_errors"),
        (ROWS | {"receive_errors": {"position_rms": 5}}, "receive_errors.position_rms"),
        (ROWS | {"trials": 1_000_000}, "trials"),
    ],
)
def test_refusals(refused, body, location):
    assert refused(TOLERANCES, body)[0]["location"] == location
