"""Insertion gain that is taken out, and insertion gain that stays in the weights."""

import numpy as np
import pytest

from tests.antennas import codes, line

WARNING = "ideal_gain_control_assumed"
GAIN_DB = [1, -1, 0, 2]
WANTED = {"amplitude": [0.5, 1, 1, 0.5]}
LEFT_IN = np.array(WANTED["amplitude"]) * 10 ** (np.array(GAIN_DB) / 20)


def board(level, hardware):
    if level == "elements":
        return line(4, weights=WANTED, hardware=hardware)
    return line(8, subarrays={"size_x": 2, "weights": WANTED, "hardware": hardware})


def excitations(post, level, hardware):
    result = post("/v1/excitations", {"antenna": board(level, hardware)})
    return result, result if level == "elements" else result["ports"]


@pytest.mark.parametrize("level", ["elements", "ports"])
@pytest.mark.parametrize("parts", [{}, {"phase_shifter": {"bits": 6}}])
def test_gain_stays_in_on_a_board_without_gain_control(post, level, parts):
    insertion = {"gain_db": GAIN_DB, "correct_gain": False}
    result, channels = excitations(post, level, parts | {"insertion": insertion})
    assert channels["realized"]["amplitude"] == pytest.approx(LEFT_IN)
    assert channels["ideal"]["amplitude"] == pytest.approx(WANTED["amplitude"])
    assert codes(result) == []


@pytest.mark.parametrize("level", ["elements", "ports"])
@pytest.mark.parametrize("insertion", [{"gain_db": [0, -6, -6, 0]}, {"gain_rms_db": 1}])
def test_an_assumed_gain_control_is_named(post, level, insertion):
    hardware = {"phase_shifter": {"bits": 6}, "insertion": insertion}
    result, channels = excitations(post, level, hardware)
    assert channels["realized"]["amplitude"] == pytest.approx(WANTED["amplitude"])
    assert codes(result) == [WARNING]
    field = ("" if level == "elements" else "subarrays.") + "hardware.insertion.correct_gain"
    assert f" {field} " in result["warnings"][0]["message"]


@pytest.mark.parametrize("correct_gain, expected", [(True, [8, 0, 1, 9]), (False, [6, 0, 0, 6])])
def test_attenuators_take_the_gain_out_only_if_asked(post, correct_gain, expected):
    insertion = {"gain_db": GAIN_DB, "correct_gain": correct_gain}
    hardware = {"attenuator": {"bits": 5, "range_db": 31}, "insertion": insertion}
    result, _ = excitations(post, "elements", hardware)
    assert result["codes"]["attenuator"] == expected
    amplitude = 10 ** ((np.array(GAIN_DB) - expected) / 20)
    assert result["realized"]["amplitude"] == pytest.approx(amplitude / amplitude.max())
    assert codes(result) == []


def test_a_common_gain_needs_no_control(post):
    assert codes(excitations(post, "elements", {"insertion": {"gain_db": [3] * 4}})[0]) == []


def test_gain_left_in_costs_directivity(post):
    hardware = {"insertion": {"gain_db": GAIN_DB, "correct_gain": False}}
    result = post("/v1/analysis", {"antenna": board("elements", hardware)})
    # A half-wave row of isotropic elements has D = (sum of a)² / sum of a².
    expected = 10 * np.log10(LEFT_IN.sum() ** 2 / (LEFT_IN**2).sum())
    assert result["directivity_dbi"] == pytest.approx(expected, abs=1e-6)
