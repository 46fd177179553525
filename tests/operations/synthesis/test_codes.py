"""/v1/synthesis/codes."""

import itertools

import numpy as np
import pytest

from tests.antennas import codes, line
from tests.operations.rows import U, row_db, second_highest_maximum

PATH = "/v1/synthesis/codes"
HARDWARE = {"phase_shifter": {"bits": 4}, "attenuator": {"bits": 5, "range_db": 31}}
TAYLOR = {"type": "taylor", "sidelobe_db": -35}
QUICK = {"effort": 0.05}


def quantized(count=24, **more):
    return line(count, taper=TAYLOR, steer={"theta_deg": 20}, hardware=HARDWARE) | more


def test_a_row_gains_five_decibels_by_the_plain_sum(post):
    antenna = quantized(64)
    result = post(PATH, {"antenna": antenna, "effort": 0.15})
    before, after = (second_highest_maximum(row_db(post, a)) for a in (antenna, result["antenna"]))
    assert after < before - 5
    assert result["improvement_db"] == pytest.approx(before - after, abs=0.01)
    assert result["analysis"] == post("/v1/analysis", {"antenna": result["antenna"]})
    assert result["rounded"] == post("/v1/analysis", {"antenna": antenna})


def test_a_tiny_row_matches_a_trial_of_every_nearby_code(post):
    count, u, u0 = 8, U[::10], np.sin(np.radians(20))
    antenna = line(count, steer={"theta_deg": 20}, hardware={"phase_shifter": {"bits": 4}})
    loose = {"max_gain_loss_db": 1, "max_broadening": 0.1, "max_pointing_error_deg": 1}
    result = post(PATH, {"antenna": antenna, "effort": 0.3, **loose})
    rounded = post("/v1/excitations", {"antenna": antenna})["codes"]["phase"]
    codes = rounded + np.array(list(itertools.product((0, -1, 1), repeat=count)))
    steering = np.exp(1j * np.pi * np.outer(np.arange(count), u))
    levels_db = 20 * np.log10(np.abs(np.exp(2j * np.pi * codes / 16) @ steering) + 1e-15)
    peak_db = levels_db.max(axis=1)
    held = (peak_db > peak_db[0] - 0.9) & (np.abs(u[levels_db.argmax(axis=1)] - u0) < 0.012)
    best_db = min(second_highest_maximum(level - level.max()) for level in levels_db[held])
    assert best_db < result["rounded"]["peak_sidelobe"]["level_db"] - 0.5
    assert result["analysis"]["peak_sidelobe"]["level_db"] <= best_db + 0.02


TABLES = {
    "phase_shifter": {"states_deg": [160, 205, 475, 250, 300, 340, 385, 430]},
    "attenuator": {"states_db": [0, 4, 2, 6, 8, 12], "states_phase_deg": [0, 3, 5, 7, 9, 20]},
    "insertion": {"gain_rms_db": 0.5, "phase_rms_deg": 30},
}
ANTENNAS = {
    "phase only": quantized(hardware={"phase_shifter": {"bits": 3}}),
    "state tables": quantized(hardware=TABLES),
    "delay units": quantized(hardware=HARDWARE | {"delay_unit": {"bits": 2, "range": 4.5}}),
    "cosine element": quantized(element={"type": "cosine", "power_exponent": 2}),
    "squinted": quantized(frequency_hz=1e9, operating_frequency_hz=1.1e9),
    "grating lobe": quantized(array={"type": "linear", "count": 24, "spacing": 0.9}),
    "difference": quantized(taper={"type": "bayliss", "sidelobe_db": -30}),
    "subarrays": quantized(subarrays={"size_x": 4}),
    "ports": quantized(64, hardware=None, subarrays={"size_x": 2, "hardware": HARDWARE}),
    "ports and elements": quantized(48, subarrays={"size_x": 2, "hardware": HARDWARE}),
    "overlapped ports": quantized(
        64,
        hardware=None,
        subarrays={"size_x": 2, "overlap": {"type": "transform"}, "hardware": HARDWARE}
        | {"element_steering": "none"},
    ),
    "coupled": quantized(element={"type": "dipole", "axis": "y"}, coupling={"type": "induced_emf"}),
    "planar": quantized(array={"type": "triangular", "count_x": 16, "count_y": 14}),
    "ring": {
        "array": {"type": "ring", "count": 20, "radius": 1.5},
        "element": {"type": "cosine"},
        "active_sector": {"width_deg": 160},
        "steer": {"theta_deg": 90, "phi_deg": 5},
        "hardware": HARDWARE,
    },
}


@pytest.mark.parametrize("name", ANTENNAS)
def test_the_sidelobe_falls_and_the_beam_holds(post, name):
    result = post(PATH, {"antenna": ANTENNAS[name], **QUICK})
    new, old = result["analysis"], result["rounded"]
    fall_db = old["peak_sidelobe"]["level_db"] - new["peak_sidelobe"]["level_db"]
    assert fall_db == pytest.approx(result["improvement_db"], abs=1e-6)
    assert fall_db > 0.5
    assert old["directivity_dbi"] - new["directivity_dbi"] <= result["gain_loss_db"] + 1e-9 <= 0.3
    assert new["element_count"] == old["element_count"]
    width_deg = old["beamwidth"]["scan_plane_deg"]
    assert new["beamwidth"]["scan_plane_deg"] <= 1.03 * width_deg + 1e-6
    assert new["pointing_error_deg"] <= old["pointing_error_deg"] + 0.04 * width_deg


@pytest.mark.parametrize("method", ["quick", "thorough"])
def test_a_beam_table_carries_the_searched_codes_of_the_ports(post, method):
    subarrays = {"size_x": 2, "hardware": HARDWARE, "taper": {"type": "taylor", "sidelobe_db": -35}}
    antenna = line(96, steer={"theta_deg": 20}, subarrays=subarrays)
    request = {"antenna": antenna, "beams": [antenna["steer"]]}
    search = {"code_search": {"method": method, "effort": 0.2 if method == "quick" else 0.05}}
    beam = post("/v1/beam-tables", request | search)["beams"][0]
    ports = antenna["subarrays"] | {"hardware": HARDWARE | {"codes": beam["port_codes"]}}
    rounded_db, loaded_db = (
        post("/v1/analysis", {"antenna": each})["peak_sidelobe"]["level_db"]
        for each in (antenna, antenna | {"subarrays": ports})
    )
    assert beam["peak_sidelobe_db"] == pytest.approx(loaded_db, abs=1e-6)
    assert loaded_db < rounded_db


def test_no_gain_need_be_given_up(post):
    result = post(PATH, {"antenna": quantized(), "max_gain_loss_db": 0, **QUICK})
    assert result["analysis"]["directivity_dbi"] >= result["rounded"]["directivity_dbi"]
    assert result["improvement_db"] > 1


def test_nulls_are_deepened_or_at_least_held(post):
    request = {"antenna": quantized(32), "nulls": [{"u": -0.2}], **QUICK}
    deep = post(PATH, request | {"null_depth_db": -45})
    assert np.interp(-0.2, U, row_db(post, deep["antenna"])) <= -45
    assert codes(deep) == []
    beyond_reach = post(PATH, request | {"null_depth_db": -150})
    assert codes(beyond_reach) == ["target_not_reached"]
    assert beyond_reach["nulls"][0]["level_db"] <= beyond_reach["nulls"][0]["rounded_level_db"]


def test_the_seed_decides(post):
    request = {"antenna": quantized(40), **QUICK}
    first = post(PATH, request)
    assert post(PATH, request) == first
    assert post(PATH, request | {"seed": 1})["antenna"] != first["antenna"]
    again = post(PATH, request | {"antenna": first["antenna"]})
    assert (again["antenna"], codes(again)) == (first["antenna"], ["codes_replaced"])


@pytest.mark.parametrize(
    "antenna",
    [quantized(1), quantized(2), quantized(hardware={"phase_shifter": {"bits": 1}})],
    ids=["one element", "no sidelobe", "twin beam"],
)
def test_where_nothing_helps_rounding_is_returned(post, antenna):
    result = post(PATH, {"antenna": antenna, **QUICK})
    rounded = post("/v1/excitations", {"antenna": antenna})["codes"]
    assert result["improvement_db"] == result["changed_count"] == 0
    assert result["antenna"]["hardware"]["codes"]["phase"] == rounded["phase"]
    assert "rounding_kept" in codes(result)


def test_a_step_that_cancels_the_beam_is_harmless(post):
    antenna = line(7, hardware={"attenuator": {"bits": 1, "range_db": 200}})
    result = post(PATH, {"antenna": antenna, "max_gain_loss_db": 10, **QUICK})
    assert result["gain_loss_db"] <= 10 and result["improvement_db"] >= 0


def test_refusals(refused):
    assert refused(PATH, {"antenna": line(8)})[0]["location"] == "antenna.hardware"
    huge = quantized(array={"type": "rectangular", "count_x": 900, "count_y": 900})
    assert "use at most about" in refused(PATH, {"antenna": huge})[0]["message"]
    assert "effort" in refused(PATH, {"antenna": quantized(128), "effort": 100})[0]["message"]


def test_a_gain_limit_that_every_long_walk_breaks_still_leaves_an_improvement(post):
    sizes = {"count_x": 10, "count_y": 12, "spacing_x": 0.55, "spacing_y": 0.55}
    antenna = {
        "array": {"type": "triangular", **sizes},
        "taper": {"type": "taylor", "sidelobe_db": -28},
        "steer": {"theta_deg": 23, "phi_deg": 61},
        "hardware": {"phase_shifter": {"bits": 3}},
    }
    result = post(PATH, {"antenna": antenna, "max_gain_loss_db": 0.1, **QUICK})
    after, before = result["analysis"], result["rounded"]
    assert after["peak_sidelobe"]["level_db"] < before["peak_sidelobe"]["level_db"] - 0.5
    assert after["directivity_dbi"] >= before["directivity_dbi"] - 0.1
