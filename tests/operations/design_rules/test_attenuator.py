import numpy as np
import pytest
from pytest import approx

from tests.antennas import codes, line, panel
from tests.operations.design_rules.helpers import RULES, taylor
from tests.reference import assert_case, load_cases

PATH = RULES + "attenuator"
WORKED = line(26, taper=taylor(-40, 5))


@pytest.mark.parametrize(
    "case",
    load_cases("design-rules", "attenuator_range", "attenuator_bits", "error_sidelobe_margin"),
)
def test_the_published_range_and_bits(post, case):
    given = case["given"]
    body = {"range_db": given.get("range_db"), "mirrored_errors": given.get("mirrored", False)}
    if "gamma_db" in given:
        body["error_margin_db"] = given["gamma_db"]
    else:
        body["sidelobe_effect_db"] = given.get("effect_db", 1)
    result = post(PATH, body | {"antenna": WORKED})
    named = {
        "fit_db": result["amplitude_range_db"]["estimate"],
        "alpha_db": result["max_error_db"],
        "gamma_db": result["error_margin_db"],
    }
    assert_case(case, result | named)


def test_the_range_of_any_taper_is_that_of_its_weights(post):
    antenna = panel(9, 7, taper={"type": "hamming"})
    result = post(PATH, {"antenna": antenna, "sidelobe_effect_db": 1, "gain_allowance_db": 3})
    assert result["amplitude_range_db"] == {
        "estimate": None,
        "measured": approx(-40 * np.log10(0.08)),
    }
    assert result["range_db"] == approx(3 - 40 * np.log10(0.08))
    exported = post("/v1/excitations", {"antenna": result["antenna"]})
    error_db = 20 * np.log10(np.divide(*(exported[k]["amplitude"] for k in ("realized", "ideal"))))
    assert 0 < np.abs(error_db).max() <= result["step_db"] / 2 <= result["max_error_db"]


def test_insertion_gains_add_to_the_range(post):
    antenna = line(4, hardware={"insertion": {"gain_db": [1, -2, 0, 0.5]}})
    assert post(PATH, {"antenna": antenna, "sidelobe_effect_db": 1})["range_db"] == approx(3)


def test_a_planar_taper_protects_its_lower_level(post):
    taper = {"type": "separable", "x": taylor(-30, 3), "y": taylor(-40, 5)}
    result = post(PATH, {"antenna": panel(20, taper=taper), "sidelobe_effect_db": 1})
    assert result["sidelobe_db"] == -40
    assert result["amplitude_range_db"]["estimate"] == approx(12.16 + 19.44)


def test_uniform_weights_need_no_attenuator(post):
    result = post(PATH, {"antenna": line(8), "sidelobe_effect_db": 1})
    assert (result["bits"], result["range_db"], result["antenna"]["hardware"]) == (0, 0, None)


@pytest.mark.parametrize("taper", [taylor(-35, 5), {"type": "bayliss", "sidelobe_db": -30}])
def test_the_error_floor_is_the_mean_of_the_error_pattern(post, taper):
    antenna = line(400, taper=taper, hardware={"insertion": {"gain_rms_db": 1}})
    result = post(PATH, {"antenna": antenna, "error_margin_db": -10})
    fields = []
    for excitation in ("realized", "ideal"):
        axis = {"start": -1, "stop": 0.9975, "count": 800}
        uv = {"type": "uv", "u": axis, "v": {"start": 0, "stop": 0, "count": 1}}
        body = {"grid": uv, "excitation": excitation, "include_field": True}
        pattern = post("/v1/patterns", body | {"antenna": result["antenna"]})
        field = np.ravel(pattern["field_real"]) + 1j * np.ravel(pattern["field_imag"])
        fields.append(field / np.abs(field).max() * 10 ** (np.max(pattern["power_db"]) / 20))
    floor_db = 10 * np.log10(np.mean(np.abs(fields[0] - fields[1]) ** 2))
    assert result["mean_sidelobe_db"]["measured"] == approx(floor_db, abs=0.1)
    assert result["mean_sidelobe_db"]["estimate"] == approx(floor_db, abs=0.7)


def test_a_short_range_is_refused_once_no_bits_can_help(post, refused):
    body = {"antenna": WORKED, "sidelobe_effect_db": 0.5}
    assert "attenuator_clipped" in codes(post(PATH, body | {"range_db": 19}))
    [error] = refused(PATH, body | {"range_db": 10})
    assert error["location"] == "range_db" and "19.15 dB" in error["message"]


def test_too_fine_an_effect_is_refused_with_one_that_works(post, refused):
    [error] = refused(PATH, {"antenna": WORKED, "sidelobe_effect_db": 1e-6})
    nearest_db = float(error["message"].split()[-2])
    assert post(PATH, {"antenna": WORKED, "sidelobe_effect_db": nearest_db})["bits"] == 24


def test_a_taper_without_sidelobes_needs_a_level(post, refused):
    body = {"antenna": line(6, taper={"type": "binomial"}), "sidelobe_effect_db": 1}
    assert refused(PATH, body)[0]["location"] == "sidelobe_db"
    assert post(PATH, body | {"sidelobe_db": -40})["range_db"] == approx(20)


def test_coarse_steps_are_outside_the_rule(post):
    body = {"antenna": panel(40, taper=taylor(-25, 3)), "error_margin_db": 0}
    assert "outside_validity" in codes(post(PATH, body))


def test_a_staircase_that_misses_gets_the_bits_that_meet(post):
    antenna = panel(300, taper=taylor(-35, 5))
    result = post(PATH, {"antenna": antenna, "sidelobe_effect_db": 0.5})
    assert result["bits"] == result["verified_bits"] > result["estimated_bits"]
    for name in ("bits", "estimated_bits"):
        hardware = {"attenuator": {"bits": result[name], "range_db": result["range_db"]}}
        analysis = post("/v1/analysis", {"antenna": antenna | {"hardware": hardware}})
        assert (analysis["peak_sidelobe"]["level_db"] < -34.5) == (name == "bits")


def test_the_lower_side_of_an_asymmetric_taper_is_protected(post):
    sides = {"left": {"sidelobe_db": -40}, "right": {"sidelobe_db": -25}}
    antenna = line(30, taper={"type": "taylor_asymmetric", **sides})
    assert post(PATH, {"antenna": antenna, "sidelobe_effect_db": 0.5})["sidelobe_db"] == -40
