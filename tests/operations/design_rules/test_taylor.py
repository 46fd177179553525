import numpy as np
import pytest
from pytest import approx
from scipy.signal import windows

from tests.antennas import codes
from tests.operations.design_rules.helpers import RULES, cut, maxima, summed_power
from tests.reference import assert_case, load_cases

PATH = RULES + "taylor"


def design(post, given, **fields):
    body = {"sidelobe_db": given["sll_db"], "beamwidth_deg": 2 * given.get("half_beamwidth_deg", 3)}
    return post(
        PATH, body | {key: given[key] for key in ("nbar", "count") if key in given} | fields
    )


@pytest.mark.parametrize(
    "case", load_cases("design-rules", "taylor_design", "nbar_range", "aliasing")
)
def test_the_published_design(post, case):
    result = design(post, case["given"], aliasing_rise_db=case["given"].get("alias_db", 0.5))
    named = {
        "A": result["a"],
        "sigma2": result["sigma"] ** 2,
        "F": result["coefficients"],
        "u_3db": result["normalized_beamwidth"] / 2,
        "half_length": result["length"] / 2,
        "margin_db": result["aliasing_margin_db"],
        "n_min": result["aliasing_count"] / 2,
    }
    assert_case(case, result | named)


@pytest.mark.parametrize("case", load_cases("design-rules", "aliasing_rise"))
def test_the_published_rise_through_aliasing(post, case):
    given = case["given"]
    sparse, dense = (
        design(post, given, count=given[key])["sidelobe_db"]["measured"]
        for key in ("count", "reference_count")
    )
    assert_case(case, {"rise_db": sparse - dense})


@pytest.mark.parametrize("case", load_cases("design-rules", "taylor_array"))
def test_the_published_third_sidelobe(post, case):
    given = case["given"]
    sine = design(post, given)["normalized_beamwidth"] / 2 / given["length"]
    result = design(post, given, beamwidth_deg=2 * np.degrees(np.arcsin(sine)))
    levels = post("/v1/patterns", {"antenna": result["antenna"], "grid": cut(0)})["power_db"][0]
    assert_case(case, result | {"third_sidelobe_db": maxima(levels)[2]})


def test_the_fixed_minimum_gives_the_26_element_design(post):
    result = post(PATH, {"sidelobe_db": 40, "beamwidth_deg": 6})
    assert (result["count"], result["nbar"], result["nbar_max"]) == (26, 5, 6)
    assert result["governed_by"] == "max_spacing"
    assert result["analysis"] == post("/v1/analysis", {"antenna": result["antenna"]})
    assert result["analysis"]["peak_sidelobe"]["level_db"] == approx(-39.37, abs=0.005)
    assert codes(result) == ["target_not_reached"]


def test_the_aliasing_bound_is_safe(post):
    body = {"sidelobe_db": -35, "beamwidth_deg": 8, "aliasing_rise_db": 0.2}
    count = post(PATH, body)["aliasing_count"]
    assert post(PATH, body | {"count": count})["sidelobe_db"]["measured"] < -34.8


def test_cell_sampling_is_scipys_window_and_gives_the_width(post):
    result = post(
        PATH, {"sidelobe_db": -30, "beamwidth_deg": 3, "sampling": "cell", "parity": "odd"}
    )
    window = windows.taylor(result["count"], result["nbar"], 30)
    weights = post("/v1/excitations", {"antenna": result["antenna"]})["ideal"]["amplitude"]
    assert result["count"] % 2 == 1
    assert weights == approx(window / window.max(), abs=1e-12)
    assert result["beamwidth_deg"]["measured"] == approx(3, rel=2e-3)


@pytest.mark.parametrize("sidelobe_db", [-20, -30, -45, -60])
@pytest.mark.parametrize("beamwidth_deg", [1, 7, 20])
def test_a_chosen_array_meets_its_specification(post, sidelobe_db, beamwidth_deg):
    result = post(PATH, {"sidelobe_db": sidelobe_db, "beamwidth_deg": beamwidth_deg})
    assert result["sidelobe_db"]["measured"] < sidelobe_db + 1
    assert 0.85 * beamwidth_deg < result["beamwidth_deg"]["measured"] <= beamwidth_deg * 1.001
    assert 0.35 < result["spacing"] <= 0.5
    assert result["spacing"] * (result["count"] - 1) == approx(result["length"])


def test_a_null_to_null_width_sets_the_length(post):
    result = post(PATH, {"sidelobe_db": -30, "null_to_null_deg": 4, "sampling": "cell"})
    assert result["null_to_null_deg"] == approx({"estimate": 4, "measured": 4}, rel=2e-3)


def test_each_axis_of_a_planar_array_has_its_own_design(post):
    y = {"sidelobe_db": -25, "beamwidth_deg": 8}
    result = post(PATH, {"sidelobe_db": -35, "beamwidth_deg": 4, "y": y, "sampling": "cell"})
    widths = result["analysis"]["beamwidth"]
    assert (widths["scan_plane_deg"], widths["cross_plane_deg"]) == approx((4, 8), rel=5e-3)
    assert result["analysis"]["peak_sidelobe"]["level_db"] == approx(-25, abs=0.5)
    assert result["sidelobe_db"]["measured"] == approx(-35, abs=0.5)
    square = post(PATH, {"sidelobe_db": -30, "beamwidth_deg": 9, "shape": "planar", "count": 17})
    assert square["analysis"]["element_count"] == 17**2


def test_a_scan_limit_keeps_the_whole_grating_lobe_out(post):
    result = post(PATH, {"sidelobe_db": -30, "beamwidth_deg": 2, "max_scan_deg": 40})
    scanned = post("/v1/analysis", {"antenna": result["antenna"] | {"steer": {"theta_deg": 40}}})
    assert result["governed_by"] == "max_scan_deg"
    assert result["spacing"] > 0.57
    assert scanned["grating_lobes"] == []
    assert scanned["peak_sidelobe"]["level_db"] < -29.5


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"nbar": 2}, "nbar_out_of_range"),
        ({"nbar": 12}, "nbar_out_of_range"),
        ({"sidelobe_db": -24}, "nbar_range_empty"),
        ({"sidelobe_db": -10}, "outside_validity"),
        ({"count": 8}, "grating_lobe"),
        ({"count": 230}, "dense_spacing"),
    ],
)
def test_a_doubtful_design_is_returned_with_a_warning(post, fields, code):
    assert code in codes(post(PATH, {"sidelobe_db": -40, "beamwidth_deg": 6} | fields))


def test_a_refusal_names_the_nearest_design(post, refused):
    body = {"sidelobe_db": -40, "beamwidth_deg": 6, "max_spacing": 0.5}
    [error] = refused(PATH, body | {"count": 24})
    assert error["location"] == "count" and "use 25 or more" in error["message"]
    assert post(PATH, body | {"count": 25})["governed_by"] == "count"
    [error] = refused(PATH, body | {"y": {"count": 5}})
    assert error["location"] == "y.count"
    [error] = refused(PATH, body | {"beamwidth_deg": 0.01, "shape": "planar"})
    assert error["location"] == "beamwidth_deg" and "narrowest beam" in error["message"]


def test_a_width_that_differs_is_said_plainly(post):
    result = post(PATH, {"sidelobe_db": -40, "beamwidth_deg": 25})
    assert (result["met"], codes(result)) == (False, ["beamwidth_differs"])
    assert post(PATH, {"sidelobe_db": -35, "beamwidth_deg": 3})["met"] is True


@pytest.mark.parametrize("sidelobe_db", [-22, -40, -60])
@pytest.mark.parametrize("width", ["beamwidth_deg", "null_to_null_deg"])
@pytest.mark.parametrize("width_deg", [1, 6, 27])
def test_an_exact_design_has_the_width_and_the_level(post, sidelobe_db, width, width_deg):
    result = post(PATH, {"sidelobe_db": sidelobe_db, width: width_deg, "exact": True})
    edge_u = np.sin(np.radians(width_deg / 2))
    u = np.r_[0, edge_u, np.linspace(0, 1, 20001)]
    power = summed_power(post, result["antenna"], u, [0])[:, 0]
    power /= power[0]
    assert power[1] == approx(0.5 * (width == "beamwidth_deg"), abs=1e-6)
    assert 10 * np.log10(maxima(power[2:]).max(initial=1e-20)) < sidelobe_db + 0.1
    assert result["met"] and result["spacing"] <= 0.5
    assert result["spacing"] * (result["count"] - 1) == approx(result["length"])


def test_doerrys_range(post):
    result = post(PATH, {"sidelobe_db": -40, "beamwidth_deg": 6, "count": 34})
    assert (result["doerry_nbar_min"], result["doerry_nbar_max"]) == (5, 6)


def test_lobes_that_only_the_scan_shows_count_against_the_specification(post):
    body = {"sidelobe_db": 54, "beamwidth_deg": 33.4, "max_scan_deg": 15.4, "parity": "odd"}
    result = post(PATH, body)
    hidden = np.linspace(1, 1 + np.sin(np.radians(15.4)), 200)
    power = summed_power(post, result["antenna"], np.r_[0, hidden], [0])
    assert (
        result["sidelobe_db"]["measured"]
        < -53.5
        < -45
        < 10 * np.log10(power[1:].max() / power[0, 0])
    )
    assert not result["met"]
    assert "target_not_reached" in codes(result)


def test_a_spacing_with_grating_lobes_is_not_met(post):
    body = {"beamwidth_deg": 1, "sidelobe_db": -30, "exact": True}
    assert post(PATH, body | {"max_spacing": 0.9})["met"]
    result = post(PATH, body | {"max_spacing": 1.2})
    assert result["analysis"]["grating_lobes"] and not result["met"]


@pytest.mark.parametrize("exact", [False, True])
def test_a_fixed_length_gives_the_width(post, exact):
    # Brock, section 7.4, backwards: a half length of 5.952 gives a half width of 3°.
    body = {"sidelobe_db": -40, "length": 11.904, "exact": exact}
    reply = post(RULES + "taylor", body)
    assert reply["beamwidth_deg"]["estimate"] == pytest.approx(6, abs=1e-3)
    array = reply["antenna"]["array"]
    assert (array["count"], array["spacing"] * 25) == (26, pytest.approx(11.904))
    assert reply["met"] == (reply["analysis"]["peak_sidelobe"]["level_db"] <= -39.5)


def test_a_length_along_one_axis_and_a_width_along_the_other(post):
    body = {"sidelobe_db": -25, "beamwidth_deg": 12, "y": {"length": 4}, "sampling": "cell"}
    reply = post(RULES + "taylor", body)
    array = reply["antenna"]["array"]
    assert array["count_y"] * array["spacing_y"] == pytest.approx(4)
    assert reply["beamwidth_deg"]["estimate"] == pytest.approx(12)


def test_a_length_too_short_for_a_width_or_too_long_to_build(post, refused):
    short = post(RULES + "taylor", {"sidelobe_db": -30, "length": 0.4})
    assert short["beamwidth_deg"]["estimate"] is None
    [error] = refused(RULES + "taylor", {"sidelobe_db": -30, "length": 1e5, "shape": "planar"})
    assert error["location"] == "length"
    [error] = refused(RULES + "taylor", {"sidelobe_db": -30, "length": 8, "beamwidth_deg": 8})
    assert "length or a width" in error["message"]
