"""Realized and summed gain, the taper's noise, and the two ends of a path."""

import numpy as np
import pytest
from pytest import approx

from tests.antenna.test_elements import gain_table
from tests.antennas import codes, cosine, excitation, line, panel
from tests.brute_force import BruteForce, direction
from tests.reference import assert_case, load_cases

ANTENNA, LINK, RADAR = (f"/v1/budgets/{name}" for name in ("antenna", "link", "radar"))
TAYLOR = {"type": "taylor", "sidelobe_db": -35, "nbar": 5}
ATTENUATOR = {"attenuator": {"bits": 8, "range_db": 40}}
FIRST = {"type": "amplifier", "gain_db": 15, "noise_figure_db": 1.5}
SECOND = {"type": "amplifier", "gain_db": 20, "noise_figure_db": 10}
TAPER = {"type": "taper"}
THETA_DEG = np.arange(0.0, 91, 10)
COSINE_SQUARED = {
    "type": "table",
    "quantity": "realized_gain",
    "theta_deg": THETA_DEG.tolist(),
    "phi_deg": [0],
    "power_db": np.maximum(5 + 20 * np.log10(np.cos(np.radians(THETA_DEG))), -200)[
        :, None
    ].tolist(),
}


def analyse(post, antenna):
    return post("/v1/analysis", {"antenna": antenna})


def noise(*stages):
    return {"antenna_temperature_k": 50, "stages": list(stages)}


@pytest.mark.parametrize(("spacing", "scan_deg"), [(0.48, 0), (0.485, 0), (0.48, 10), (0.55, 0)])
def test_realized_gain_is_the_lesser_of_the_sum_and_the_directivity(post, spacing, scan_deg):
    element, steer = COSINE_SQUARED, {"theta_deg": scan_deg}
    antenna = panel(8, 8, spacing, element=element, steer=steer)
    exact = BruteForce(*excitation(post, antenna), exponent=2)
    peak = exact.climb(scan_deg, 0, 1, True)[0]
    summed_dbi = 5 + 10 * np.log10(peak / 64)
    expected_dbi = min(summed_dbi, 10 * np.log10(peak / exact.mean_power()))
    analysis = analyse(post, antenna)
    assert analysis["summed_gain_dbi"] == approx(summed_dbi, abs=2e-3)
    assert analysis["realized_gain_dbi"] == approx(expected_dbi, abs=2e-3)
    budget = post(ANTENNA, {"antenna": antenna, "power_w": 10})
    assert budget["eirp_dbw"] == approx(10 + expected_dbi, abs=2e-3)
    if (spacing, scan_deg) == (0.48, 0):
        assert (expected_dbi, summed_dbi) == approx((22.89, 23.06), abs=0.01)


@pytest.mark.parametrize("case", load_cases("budgets", "summed_gain"))
@pytest.mark.parametrize("kind", ["table", "tr38901"])
def test_the_composite_pattern_of_m2101(post, case, kind):
    given = case["given"]
    theta_deg, phi_deg = np.arange(0.0, 181, 3), np.arange(0.0, 360, 5)
    x, y, z = direction(theta_deg[:, None], phi_deg).T
    squares = np.degrees(np.arctan2(x, z)) ** 2 + np.degrees(np.arcsin(y)) ** 2
    element = {
        "type": "table",
        "quantity": "gain",
        "theta_deg": theta_deg.tolist(),
        "phi_deg": phi_deg.tolist(),
        "power_db": (given["gain_dbi"] + np.maximum(-12 * squares.T / 65**2, -30)).tolist(),
    }
    if kind == "tr38901":
        element = {"type": kind, "gain_dbi": given["gain_dbi"]}
    actual = {"gain_dbi": [], "summed_gain_dbi": [], "directivity_dbi": []}
    for pairs in zip(given["steer_az_el_deg"], given["towards_az_el_deg"], strict=True):
        steer, towards = ({"azimuth_deg": az, "elevation_deg": el} for az, el in pairs)
        antenna = panel(given["count_x"], given["count_y"], element=element, steer=steer)
        grid = {"type": "points", "directions": [towards]}
        [[level_db]] = post("/v1/patterns", {"antenna": antenna, "grid": grid})["power_db"]
        analysis = analyse(post, antenna)
        for name, values in actual.items():
            is_towards = name == "gain_dbi"
            values.append(analysis["summed_gain_dbi"] + level_db if is_towards else analysis[name])
    assert_case(case, actual)


@pytest.mark.parametrize(
    ("fields", "element_gain"),
    [
        ({}, 1),
        ({"element": cosine(1.5)}, 2 * (1.5 + 1)),
        ({"element": {"type": "short_dipole", "axis": "y"}}, 1.5),
        ({"element": gain_table(-7, "field")}, 4),
        ({"element": gain_table(3, "gain")}, 10**0.3),
        ({"element": {"type": "embedded", "patterns": [gain_table(-7, "field")] * 3}}, 4),
        ({"coupling": {"type": "s_matrix", "real": (0.4 * np.eye(3)).tolist()}}, 1),
    ],
)
def test_summed_gain_takes_the_stated_gain_or_else_the_directivity(post, fields, element_gain):
    analysis = analyse(post, line(3, 0.2, weights={"amplitude": [1, 2, 1]}, **fields))
    assert analysis["summed_gain_dbi"] == approx(10 * np.log10(element_gain * 16 / 6), abs=2e-3)


@pytest.mark.parametrize("case", load_cases("budgets", "taper_noise"))
@pytest.mark.parametrize("route", [ANTENNA, LINK, RADAR])
def test_the_taper_stage(post, case, route):
    given = case["given"]
    taper = {"type": "taylor", "sidelobe_db": given["taylor_db"], "nbar": given["nbar"]}
    antenna = panel(given["count_x"], given["count_y"], taper=taper, element=cosine(1))

    def budget(stages):
        end = {"antenna": antenna, "noise": noise(*stages)}
        if route == ANTENNA:
            return post(route, end)
        path = {"transmit": {"directivity_dbi": 0, "power_w": 1}, "receive": end}
        path |= {"frequency_hz": 1e10, "range_m": 1e4} | ({"rcs_m2": 1} if route == RADAR else {})
        return post(route, path)["receive"]

    staged, bare = budget(given["stages"]), budget([s for s in given["stages"] if s != TAPER])
    without_k = bare["noise"]["system_temperature_k"]
    assert_case(case, staged["noise"] | {"without_taper_stage_k": without_k})
    assert staged["realized_gain_dbi"] == bare["realized_gain_dbi"]
    assert staged["noise"]["receiver_gain_db"] == approx(35 - 6.884, abs=1e-3)


def test_attenuators_in_use_ask_for_the_taper_stage(post):
    antenna = panel(16, taper=TAYLOR, element=cosine(1), hardware=ATTENUATOR)
    bare = post(ANTENNA, {"antenna": antenna, "noise": noise(FIRST, SECOND)})
    assert bare["noise"]["system_temperature_k"] == approx(252, abs=0.5)
    [warning] = bare["warnings"]
    assert warning["code"] == "attenuator_loss_not_counted"
    assert '"taper"' in warning["message"] and "6.89 dB" in warning["message"]
    staged = post(ANTENNA, {"antenna": antenna, "noise": noise(FIRST, TAPER, SECOND)})
    assert (staged["noise"]["system_temperature_k"], codes(staged)) == (approx(609, abs=0.5), [])


def test_attenuators_at_the_ports_alone_are_told_from_the_whole_taper(post):
    hardware = {"attenuator": {"states_db": [0, 10]}}
    ports = {"size_x": 2, "weights": {"amplitude": [1, 0.1**0.5]}, "hardware": hardware}
    antenna = line(4, weights={"amplitude": [1, 0.5, 1, 0.5]}, subarrays=ports)
    [warning] = post(ANTENNA, {"antenna": antenna, "noise": noise(FIRST, SECOND)})["warnings"]
    # The mean power is 0.55 at the ports, and 0.625 of that at the elements.
    assert "loss stage of 2.60 dB" in warning["message"] and "counts 4.64 dB" in warning["message"]


@pytest.mark.parametrize(("code", "warned"), [(None, False), (0, False), (20, True)])
def test_attenuators_that_form_no_taper_warn_only_of_a_common_setting(post, code, warned):
    hardware = ATTENUATOR | {"codes": None if code is None else {"attenuator": [code] * 4}}
    body = {"antenna": line(4, hardware=hardware), "noise": noise(FIRST, SECOND), "power_w": 1}
    assert codes(post(ANTENNA, body)) == ["attenuator_loss_not_counted"] * 2 * warned


def test_cold_attenuators_count_the_channels_that_are_on(post):
    antenna = line(3, weights={"amplitude": [1, 0.5, 0]})
    stage = TAPER | {"physical_temperature_k": 100}
    found = post(ANTENNA, {"antenna": antenna, "noise": noise(stage)})["noise"]
    assert found["system_temperature_k"] == approx(50 + 100 * (2 / 1.25 - 1))


def test_one_taper_stage_and_only_with_an_antenna(refused):
    [error] = refused(ANTENNA, {"directivity_dbi": 0, "noise": noise(TAPER)})
    assert "needs an antenna" in error["message"]
    assert (
        refused(ANTENNA, {"antenna": line(4), "noise": noise(TAPER, TAPER)})[0]["location"]
        == "noise"
    )


SHARED = {"element": cosine(1), "frequency_hz": 1e10}
SCANNED = {"antenna": panel(16, steer={"theta_deg": 30}, **SHARED), "element_power_w": 1}
BROADSIDE = {
    "antenna": panel(16, taper={"type": "taylor", "sidelobe_db": -30, "nbar": 4}, **SHARED)
}


def radar(post, transmit, receive):
    return post(RADAR, {"transmit": transmit, "receive": receive, "range_m": 1e4, "rcs_m2": 1})


def test_a_radar_takes_both_ends_at_one_target(post):
    result = radar(post, SCANNED, BROADSIDE)
    ends = result["transmit"], result["receive"]
    assert sum(end["directivity_dbi"] for end in ends) == approx(34.53, abs=0.01)
    assert ends[0]["direction"]["u"] == ends[1]["direction"]["u"]
    assert codes(result) == ["beams_misaligned"]


def test_a_direction_at_one_end_is_the_target_of_both(post):
    aside = {"direction": {"theta_deg": 31}}
    aligned = {"antenna": BROADSIDE["antenna"] | {"steer": {"theta_deg": 30}}}
    for receive, warnings in ((aligned, []), (BROADSIDE, ["beams_misaligned"])):
        exact = BruteForce(*excitation(post, receive["antenna"]), exponent=1)
        expected_dbi = 10 * np.log10(exact.power(direction(31, 0)) / exact.mean_power())
        result = radar(post, SCANNED | aside, receive)
        assert result["receive"]["directivity_dbi"] == approx(expected_dbi, abs=1e-3)
        assert codes(result) == warnings
    assert radar(post, SCANNED, aligned | aside)["transmit"]["direction"]["theta_deg"] == approx(31)
    apart = radar(post, SCANNED | aside, BROADSIDE | {"direction": {"theta_deg": 0}})
    assert (apart["receive"]["direction"]["u"], codes(apart)) == (0, ["beams_misaligned"])


@pytest.mark.parametrize("axis", ["x", "y"])
def test_crossed_antennas_are_said_to_be_taken_as_matched(post, axis):
    first, second = (
        line(4, element={"type": "patch", "polarization": name}, frequency_hz=1e10)
        for name in ("x", axis)
    )
    ends = {"transmit": {"antenna": first, "power_w": 1}, "receive": {"antenna": second}}
    expected = ["part_left_out"] * (axis == "y")
    assert codes(radar(post, **ends)) == expected
    assert codes(post("/v1/two-way", {"transmit": first, "receive": second})) == expected
    assert codes(post(LINK, ends | {"range_m": 1e4})) == expected
    assert codes(post(LINK, ends | {"range_m": 1e4, "tilt_difference_deg": 0})) == []


def test_data_for_another_frequency_warn(post):
    antenna = line(4, element=gain_table(5, "gain") | {"frequency_hz": 1e10})
    body = {"transmit": {"antenna": antenna, "power_w": 1}, "receive": {"directivity_dbi": 0}}
    for frequency_hz, warnings in ((1e10, []), (2e9, ["element_table_frequency"])):
        assert codes(post(LINK, body | {"range_m": 1e4, "frequency_hz": frequency_hz})) == warnings
    pair = {"transmit": line(4, frequency_hz=1e10), "receive": line(4, frequency_hz=2e10)}
    assert codes(post("/v1/two-way", pair)) == ["other_frequency"]
