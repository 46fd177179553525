import numpy as np
import pytest
from pytest import approx
from scipy import stats

from beamwright.core.design_rules.random_errors import exceedance_probability
from tests.antennas import codes, line, panel
from tests.operations.design_rules.helpers import RULES, taylor
from tests.reference import assert_case, load_cases

PATH = RULES + "errors"


@pytest.mark.parametrize("case", load_cases("errors", "equivalent_phase", "random_errors"))
def test_the_published_floor_and_loss(post, case):
    given = case["given"]
    errors = {
        "phase_rms_deg": given.get("phase_deg", 0),
        "gain_rms_db": given.get("amplitude_db", 0),
    }
    result = post(PATH, {"effective_count": given.get("gain", 100), "errors": errors})
    actual = {
        "phase_deg": result["equivalent_phase_rms_deg"],
        "directivity_change_db": -result["directivity_loss_db"]["estimate"],
        "residual_re_isotropic_db": result["mean_sidelobe_re_isotropic_db"],
        "residual_db": result["mean_sidelobe_db"]["estimate"],
    }
    assert_case(case, actual)


@pytest.mark.parametrize("case", load_cases("fundamentals", "random_errors"))
def test_the_textbook_floor_of_a_planar_array(post, case):
    given = case["given"]
    # The spread in dB of the log-normal gain that has this relative rms.
    gain_rms_db = 20 / np.log(10) * np.sqrt(np.log1p(given["amplitude_rms"] ** 2))
    errors = {"phase_rms_deg": given["phase_rms_deg"], "gain_rms_db": gain_rms_db}
    result = post(PATH, {"effective_count": given["n"] * given["efficiency"], "errors": errors})
    actual = {
        "directivity_ratio": 10 ** (-result["directivity_loss_db"]["estimate"] / 10),
        "mean_sidelobe_db": result["mean_sidelobe_db"]["estimate"],
    }
    assert_case(case, result | actual)


@pytest.mark.parametrize("case", load_cases("errors", "phase_tolerance"))
def test_the_published_phase_tolerance(post, case):
    given = case["given"]
    body = {"directivity_dbi": given["directivity_db"], "mean_sidelobe_db": given["residual_db"]}
    planar, column = (
        post(PATH, body | {"control": control})["tolerance"]["phase_rms_deg"]
        for control in ("element", "column")
    )
    assert_case(case, {"planar_deg": planar, "column_deg": column})


@pytest.mark.parametrize("case", load_cases("errors", "peak_sidelobe_budget"))
def test_the_published_budget_for_a_peak(post, case):
    limit_db = case["given"]["level_re_isotropic_db"] - 20
    body = {"effective_count": 100, "lobe_count": 1, "min_yield": 1 - case["given"]["probability"]}
    tolerance = post(PATH, body | {"sidelobe_limit_db": limit_db})["tolerance"]
    factor = 10 ** ((limit_db - tolerance["mean_sidelobe_db"]) / 10)
    assert_case(case, {"power_factor": factor, "phase_deg": tolerance["phase_rms_deg"]})


@pytest.mark.parametrize("case", load_cases("errors", "popups"))
def test_the_published_popups(post, case):
    given = case["given"]
    floor = np.expm1(np.radians(5) ** 2) / 100
    body = {"effective_count": 100, "errors": {"phase_rms_deg": 5}, "lobe_count": given["lobes"]}
    limit_db = 10 * np.log10(-floor * np.log(1 - given["p_below"]))
    peaks = post(PATH, body | {"sidelobe_limit_db": limit_db})["peaks"]
    assert_case(case, {"probability": peaks["popup_probabilities"]})


@pytest.mark.parametrize("case", load_cases("errors", "window_array"))
def test_the_published_uniform_sidelobe(post, case):
    body = {"antenna": line(case["given"]["count"]), "sidelobe_limit_db": -10}
    assert_case(case, {"peak_sidelobe_db": post(PATH, body)["peaks"]["sidelobe_db"]})


@pytest.mark.parametrize("design", [0, 0.01, 0.5, 0.97, 2])
@pytest.mark.parametrize("floor", [1e-4, 2e-3, 0.1, 10])
def test_exceedance_is_the_noncentral_chi_square_tail(design, floor):
    expected = stats.ncx2.sf(2 / floor, 2, 2 * design / floor)
    assert exceedance_probability(design, 1, floor) == approx(expected, rel=0.02, abs=1e-100)


@pytest.mark.parametrize(
    "errors",
    [{"phase_rms_deg": 40}, {"phase_rms_deg": 4, "gain_rms_db": 1, "failure_probability": 0.05}],
)
def test_simulation_agrees_with_the_closed_forms(post, errors):
    antenna = line(200, taper=taylor(-25, 4), steer={"theta_deg": 30})
    body = {"antenna": antenna, "errors": errors, "phase_bits": 4, "trials": 150}
    result = post(PATH, body)
    assert result["mean_sidelobe_db"]["measured"] == approx(
        result["exact_mean_sidelobe_db"], abs=0.2
    )
    # At 40° the first-order forms are expected to fail, and to say so.
    assert ("outside_validity" in codes(result)) == (errors["phase_rms_deg"] == 40)
    if not codes(result):
        for name in ("directivity_loss_db", "pointing_rms_deg"):
            assert result[name]["measured"] == approx(result[name]["estimate"], rel=0.15)


def test_a_small_loss_is_not_drowned_in_sampling_noise(post):
    body = {"antenna": line(26, taper=taylor(-40, 5)), "errors": {"gain_rms_db": 0.05}}
    loss_db = post(PATH, body)["directivity_loss_db"]
    assert loss_db["measured"] == approx(loss_db["estimate"], rel=0.2)


def test_the_measured_exceedance_agrees_with_rice(post):
    body = {"antenna": line(64, taper=taylor(-30, 4)), "sidelobe_limit_db": -28.5, "trials": 300}
    peaks = post(PATH, body | {"errors": {"phase_rms_deg": 3, "gain_rms_db": 0.45}})["peaks"]
    exceedance = peaks["exceedance_probability"]
    assert 0.1 < exceedance["estimate"] < 0.4
    assert exceedance["measured"] == approx(exceedance["estimate"], abs=0.07)


def test_equal_lobes_give_the_estimated_yield(post):
    antenna = line(48, taper={"type": "chebyshev", "sidelobe_db": -30})
    body = {"antenna": antenna, "sidelobe_limit_db": -27, "min_yield": 0.5, "trials": 0}
    phase_rms_deg = post(PATH, body)["tolerance"]["estimated_phase_rms_deg"] / np.sqrt(2)
    errors = {"phase_rms_deg": phase_rms_deg, "gain_rms_db": phase_rms_deg / 6.6}
    share = post(PATH, body | {"errors": errors, "trials": 150})["peaks"]["sidelobe_yield"]
    assert share["estimate"] == approx(0.5, abs=0.01)
    assert share["measured"] == approx(0.5, abs=0.15)


def test_each_allowance_just_meets_its_specification(post):
    limits = {
        "sidelobe_limit_db": -26,
        "mean_sidelobe_db": -40,
        "max_directivity_loss_db": 0.1,
        "max_pointing_rms_deg": 0.02,
    }
    body = {"antenna": panel(24, taper=taylor(-35, 5)), "trials": 0, "max_popups": 1} | limits
    result = post(PATH, body | {"errors": {"failure_probability": 0.002}})
    assert result["met"] is True
    assert result["tolerance"] == min(result["allowances"], key=lambda each: each["phase_rms_deg"])
    at = {}
    for allowance in result["allowances"]:
        errors = {"phase_rms_deg": allowance["phase_rms_deg"], "failure_probability": 0.002}
        at[allowance["specification"]] = forward = post(PATH, body | {"errors": errors})
        assert forward["met"] == (allowance == result["tolerance"])
    assert at["sidelobe_limit_db"]["peaks"]["sidelobe_yield"]["estimate"] == approx(0.9)
    assert at["mean_sidelobe_db"]["exact_mean_sidelobe_db"] == approx(-40)
    # Isotropic elements on a half-wave grid scatter π/2 times what the textbook takes.
    loss_db = at["max_directivity_loss_db"]["directivity_loss_db"]["estimate"]
    assert loss_db * np.pi / 2 == approx(0.1, rel=0.02)
    assert at["max_pointing_rms_deg"]["pointing_rms_deg"]["estimate"] == approx(0.02)


def test_an_impossible_limit_is_refused_with_the_nearest(post, refused):
    [error] = refused(PATH, {"antenna": line(16), "sidelobe_limit_db": -20})
    assert error["location"] == "sidelobe_limit_db" and "-13.15 dB" in error["message"]
    body = {"effective_count": 100, "errors": {"failure_probability": 0.1}}
    [error] = refused(PATH, body | {"mean_sidelobe_db": -40})
    assert "-29.54 dB" in error["message"]
    odds = post(PATH, body | {"sidelobe_limit_db": -25})
    assert (odds["met"], odds["tolerance"]) == (False, None)
    assert [notice["code"] for notice in odds["warnings"]].count("target_not_reached") == 1
    exceedance = odds["peaks"]["exceedance_probability"]["estimate"]
    assert exceedance == approx(np.exp(-(10**-2.5) * 100 * 9))
    body["min_yield"] = 0.9
    [error] = refused(PATH, body | {"sidelobe_limit_db": -40})
    nearest_db = float(error["message"].split("peaks of ")[1].split()[0])
    assert post(PATH, body | {"sidelobe_limit_db": nearest_db + 0.01})["met"] is True
    assert refused(PATH, body | {"sidelobe_limit_db": nearest_db - 0.01})


@pytest.mark.parametrize("antenna", [line(16), panel(8, 8)])
def test_a_beam_behind_the_array_wanders_like_its_mirror(post, antenna):
    body = {"errors": {"phase_rms_deg": 5}, "trials": 4}
    front, back = (
        post(PATH, body | {"antenna": antenna | {"steer": {"theta_deg": theta_deg}}})
        for theta_deg in (40, 140)
    )
    assert back["pointing_rms_deg"] == approx(front["pointing_rms_deg"], rel=1e-3)


def test_a_beam_in_the_arrays_plane_has_no_pointing_estimate(post, refused):
    ring = {"array": {"type": "ring", "count": 32}, "steer": {"theta_deg": 90}}
    body = {"antenna": ring, "errors": {"phase_rms_deg": 5}, "trials": 0}
    assert post(PATH, body)["pointing_rms_deg"]["estimate"] is None
    assert "endfire" in str(refused(PATH, body | {"max_pointing_rms_deg": 0.2}))
