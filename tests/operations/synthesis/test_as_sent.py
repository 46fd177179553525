"""A synthesis starts from the antenna as it was sent, hardware included."""

import numpy as np
import pytest

from tests.antennas import codes, excitation, line
from tests.operations.synthesis.helpers import TAYLOR, db, factor, levels_db

QUANTIZED = line(
    32,
    taper={"type": "taylor", "sidelobe_db": -35, "nbar": 5},
    steer={"theta_deg": 20},
    hardware={"phase_shifter": {"bits": 4}, "attenuator": {"bits": 5, "range_db": 31}},
)
NULL, BEAM_U = {"theta_deg": -12}, np.sin(np.radians(20))
# Nulling a -40 dB sidelobe takes about 1e-4 of the weights' power, and so of the noise, away.
NOISE_CHANGE_DB = 1e-3
GAIN_DB = np.random.default_rng(0).uniform(-3, 3, 16)
BOARD = {"insertion": {"gain_db": GAIN_DB.tolist(), "correct_gain": False}}
PENCIL = {"main_beam": {"radius_uv": 0.2}}


def snr_db(post, antenna, u):
    weights = excitation(post, antenna)[1]
    return db(factor(post, antenna, u, kind="realized") / np.linalg.norm(weights))


def test_adaptive_figures_start_from_the_quantized_antenna(post):
    result = post("/v1/synthesis/adaptive", {"antenna": QUANTIZED, "interferers": [NULL]})
    (source,) = result["interferers"]
    assert source["quiescent_level_db"] == pytest.approx(-25.68, abs=0.005)
    assert result["quiescent_sinr_gain_db"] == pytest.approx(-14.33, abs=0.005)
    assert source["level_db"] - source["quiescent_level_db"] == pytest.approx(-0.68, abs=0.005)
    before, after = (
        snr_db(post, each, [np.sin(np.radians(-12)), BEAM_U])
        for each in (QUANTIZED, result["antenna"])
    )
    assert result["gain_loss_db"] == pytest.approx(before[1] - after[1])
    assert source["cancellation_db"] == pytest.approx(after[0] - before[0], abs=NOISE_CHANGE_DB)


def test_a_trough_is_compared_with_the_quantized_antenna(post):
    body = {"antenna": QUANTIZED, "nulls": [{"u": -0.2}], "trough": {"width_u": 0.04}}
    result = post("/v1/synthesis/nulls", body)
    across = [{"u": u} for u in np.linspace(-0.22, -0.18, 81).tolist()]
    before, after = (levels_db(post, each, across).max() for each in (QUANTIZED, result["antenna"]))
    assert result["troughs"][0]["cancellation_db"] == pytest.approx(after - before, abs=0.05)
    loss_db = snr_db(post, QUANTIZED, BEAM_U) - snr_db(post, result["antenna"], BEAM_U)
    assert result["gain_loss_db"] == pytest.approx(loss_db)


def test_switched_lines_meet_an_interferer_at_its_own_frequency(post):
    shifter = {"phase_shifter": {"bits": 8, "mode": "switched_line"}}
    antenna = QUANTIZED | {"hardware": shifter, "frequency_hz": 1e9}
    body = {"antenna": antenna, "interferers": [NULL | {"frequency_hz": 1.1e9}]}
    result = post("/v1/synthesis/adaptive", body)

    def output_db(each):
        positions, weights = excitation(post, each | {"operating_frequency_hz": 1.1e9})
        field = np.exp(2.2j * np.pi * positions[:, 0] * np.sin(np.radians(-12))) @ weights
        return db(field / np.linalg.norm(weights))

    expected_db = output_db(result["antenna"]) - output_db(antenna)
    assert result["interferers"][0]["cancellation_db"] == pytest.approx(
        expected_db, abs=NOISE_CHANGE_DB
    )


def test_port_delay_codes_stay_with_the_weights_that_count_on_them(post):
    hardware = {"delay_unit": {"bits": 4, "range": 3.3}, "codes": {"delay": [0, 3, 7, 9]}}
    subarrays = {"size_x": 4, "subarray_steering": "delay", "hardware": hardware}
    antenna = line(16, steer={"theta_deg": 20}, subarrays=subarrays)
    result = post("/v1/synthesis/nulls", {"antenna": antenna, "nulls": [NULL]})
    assert levels_db(post, result["antenna"], [NULL]).max() < -180
    assert "codes_replaced" not in codes(result)


@pytest.mark.parametrize("level", ["elements", "ports"])
def test_nulls_are_exact_on_a_board_without_gain_control(level, post):
    ports = {"subarrays": {"size_x": 2, "hardware": BOARD}}
    antenna = line(16, hardware=BOARD) if level == "elements" else line(32, **ports)
    result = post("/v1/synthesis/nulls", {"antenna": antenna, "nulls": [NULL]})
    assert levels_db(post, result["antenna"], [NULL]).max() < -180
    # The least change is the projection of the realized weights.
    positions, weights = excitation(post, antenna)
    row = np.exp(2j * np.pi * positions[:, 0] * np.sin(np.radians(-12)))
    rows = row.reshape(16, -1).sum(axis=1)
    change = (row @ weights) / np.linalg.norm(rows) / np.linalg.norm(weights[:: len(row) // 16])
    assert result["weight_change_db"] == pytest.approx(db(change))


def test_a_mask_reaches_dolphs_level_on_a_board_without_gain_control(post):
    result = post("/v1/synthesis/mask", {"antenna": line(16, hardware=BOARD), **PENCIL})
    dolph_db = -db(np.cosh(15 * np.arccosh(1 / np.cos(np.pi * 0.1))))
    assert result["peak_sidelobe_db"] == pytest.approx(dolph_db, abs=0.05)


@pytest.mark.parametrize("rule", [{"phase_only": True}, {"max_amplitude_range_db": 0}])
def test_amplitude_rules_hold_before_the_insertion_gain(rule, post):
    body = {"antenna": line(16, hardware=BOARD), **PENCIL, **rule, "effort": 0.2}
    result = post("/v1/synthesis/mask", body)
    assert result["antenna"]["weights"]["amplitude"] == pytest.approx([1] * 16)
    realized_db = db(excitation(post, result["antenna"])[1])
    assert realized_db == pytest.approx(GAIN_DB - GAIN_DB.max())


def test_a_mask_leaves_the_attenuators_room_for_the_insertion_gain(post):
    hardware = {
        "attenuator": {"bits": 8, "range_db": 8},
        "insertion": {"gain_db": GAIN_DB.tolist()},
    }
    result = post("/v1/synthesis/mask", {"antenna": line(16, hardware=hardware), **PENCIL})
    assert codes(result) == []


def test_the_code_search_makes_up_for_gain_that_rounding_leaves_in(post):
    hardware = BOARD | {"attenuator": {"bits": 5, "range_db": 31}}
    body = {"antenna": line(16, taper=TAYLOR, hardware=hardware), "effort": 0.1}
    result = post("/v1/synthesis/codes", body | {"max_gain_loss_db": 3, "max_broadening": 0.2})
    assert result["rounded"]["peak_sidelobe"]["level_db"] > -24
    assert result["analysis"]["peak_sidelobe"]["level_db"] < -28


def test_phase_modes_say_that_they_drive_the_whole_ring(post):
    antenna = {"array": {"type": "ring", "count": 16}, "active_sector": {"width_deg": 120}}
    assert "elements_switched_on" in codes(post("/v1/synthesis/phase-modes", {"antenna": antenna}))


@pytest.mark.parametrize("route", ["series-feed", "leaky-wave"])
def test_a_feed_says_that_it_leaves_the_attenuators_out(route, post):
    path, load = f"/v1/synthesis/{route}", {"load_fraction": 0.1}
    assert "part_left_out" in codes(post(path, {"antenna": QUANTIZED, **load}))
    assert codes(post(path, {"antenna": QUANTIZED | {"hardware": None}, **load})) == []
