import numpy as np
import pytest
from pytest import approx
from scipy import special

from tests.antennas import codes, line, panel
from tests.operations.design_rules.helpers import RULES, cut, maxima, taylor
from tests.reference import assert_case, load_cases

PATH = RULES + "transmit"
TWO_WAY = "/v1/two-way"
DEEP = {"type": "taylor", "sidelobe_db": -40}
CIRCLE = {"type": "circular"}


def table(post, antenna, **fields):
    result = post(PATH, {"antenna": antenna} | fields)
    return {row["strategy"]: row for row in result["strategies"]}


def taper_of(given):
    return taylor(given["sll_db"], given["nbar"])


@pytest.mark.parametrize("case", load_cases("design-rules", "transmit_efficiency"))
def test_the_published_efficiency(post, case):
    given = case["given"]
    actual = {}
    for name, shape in (("linear_db", line), ("planar_db", panel)):
        antenna = shape(given["count"], taper=taper_of(given))
        actual[name] = post(TWO_WAY, {"transmit": antenna, "receive": antenna})[
            "transmit_efficiency_db"
        ]
    assert_case(case, actual)


@pytest.mark.parametrize("case", load_cases("design-rules", "two_way_linear"))
def test_the_published_two_way_sidelobes(post, case):
    given = case["given"]
    receive = line(given["count"], taper=taper_of(given))
    result = post(
        TWO_WAY, {"transmit": line(given["tx_count"]), "receive": receive, "grid": cut(0)}
    )
    after_first_db = maxima(result["power_db"][0])[1:].max()
    first_db = result["peak_sidelobe"]["level_db"]
    assert_case(case, {"first_sidelobe_db": first_db, "peak_after_first_db": after_first_db})


@pytest.mark.parametrize("case", load_cases("design-rules", "truncated_array"))
def test_the_published_truncations(post, case):
    given = case["given"]
    count, taper = given["count"], taper_of(given)
    design = {"sidelobe_db": given["sll_db"], "nbar": given["nbar"], "beamwidth_deg": 5}
    coefficients = np.array(post(RULES + "taylor", design)["coefficients"])
    centre_db = 40 * np.log10(1 + 2 * coefficients.sum())
    row = post("/v1/excitations", {"antenna": line(count, taper=taper)})["ideal"]["amplitude"]
    truncation = CIRCLE
    if "floor_db" in given:
        # The report's floor is on unnormalised weights, and ours is below the largest.
        truncation = {"type": "level", "floor_db": given["floor_db"] - centre_db}
    receive = panel(count, taper=taper, truncation=truncation)
    analysis = post("/v1/analysis", {"antenna": receive})
    actual = {
        "elements": analysis["element_count"],
        "percent": 100 * analysis["element_count"] / count**2,
        "centre_weight_db": centre_db,
        "edge_weight_db": centre_db + 20 * np.log10(row[0]),
        "rx_peak_sidelobe_db": analysis["peak_sidelobe"]["level_db"],
    }
    if truncation is CIRCLE:
        both = post(TWO_WAY, {"transmit": panel(count, truncation=CIRCLE), "receive": receive})
        actual["two_way_peak_sidelobe_db"] = both["peak_sidelobe"]["level_db"]
    assert_case(case, actual)


@pytest.mark.parametrize("case", load_cases("design-rules", "reduced_transmit"))
def test_the_published_reduced_aperture(post, case):
    rows = table(post, line(case["given"]["count"], taper=taper_of(case["given"])))
    count = rows["reduced_uniform"]["element_count"]
    assert_case(case, {"n_tx": count / 2, "tx_count": count})


@pytest.mark.parametrize("case", load_cases("design-rules", "split_transmit"))
def test_the_published_split_aperture(post, case):
    given = case["given"]
    antenna = line(4 * given["half_length"] + 1, taper=taper_of(given))
    rows = table(post, antenna, split_deg=given["split_deg"])
    split, reduced = rows["split"], rows["reduced_uniform"]
    assert reduced["element_count"] == 4 * given["reduced_half_length"] + 1

    def gap_db(name):
        return split[name]["estimate"] - reduced[name]["estimate"]

    actual = {
        "split_width_deg": split["beamwidth_deg"]["estimate"],
        "reduced_width_deg": reduced["beamwidth_deg"]["estimate"],
        "equal_element_power_db": gap_db("peak_power_db"),
        "equal_total_power_db": gap_db("transmit_gain_db"),
    }
    assert_case(case, actual)


@pytest.mark.parametrize("case", load_cases("design-rules", "sinusoidal_transmit"))
def test_the_published_sinusoidal_phase(post, case):
    row = table(post, line(201, taper=taper_of(case["given"])))["sinusoidal"]
    peak_u = 100 * np.sin(np.radians(row["pointing_error_deg"]["estimate"]))
    assert_case(case, {"zeta": np.radians(row["phase_deg"]), "peak_u": peak_u})


@pytest.mark.parametrize("case", load_cases("design-rules", "quadratic_transmit"))
def test_the_published_quadratic_phase(post, case):
    xi = case["given"]["xi"]
    antenna = line(201, taper=taper_of(case["given"]))
    row = table(post, antenna, quadratic_edge_deg=np.degrees(xi**2))["quadratic"]
    # The top is flat, so its highest point is within 0.2 dB of Fresnel's value at boresight.
    z = xi * np.sqrt(2 / np.pi)
    fresnel_db = 20 * np.log10(np.hypot(*special.fresnel(z)) / z)
    assert row["peak_power_db"]["estimate"] == approx(fresnel_db + 0.1, abs=0.1)
    assert row["peak_sidelobe_db"]["estimate"] == approx(-37.2, abs=0.05)
    assert_case(case, {"boresight_db": row["peak_power_db"]["measured"]})


@pytest.mark.parametrize("case", load_cases("design-rules", "circular_match"))
def test_the_published_match_to_a_circle(post, case):
    result = post(PATH, {"antenna": line(16, taper=taylor(-30, case["given"]["nbar"]))})
    assert_case(case, {"sll_db": result["circle_matched_sidelobe_db"]})


@pytest.mark.parametrize("case", load_cases("design-rules", "uniform_apertures"))
def test_the_published_uniform_apertures(post, case):
    circle, rectangle = (
        post("/v1/apertures", {"shape": shape, "distribution": {"type": "uniform"}})
        for shape in ("circle", "line")
    )
    actual = {
        "circle_null_u": circle["normalized_zeros"][0],
        "circle_sidelobe_u": circle["sidelobes"][0]["normalized_angle"],
        "circle_sidelobe_db": circle["first_sidelobe_db"],
        "rectangle_sidelobe_db": rectangle["first_sidelobe_db"],
    }
    assert_case(case, actual)


@pytest.mark.parametrize(
    "antenna",
    [
        panel(
            15,
            12,
            taper=taylor(-30, 4),
            steer={"theta_deg": 20},
            hardware={"phase_shifter": {"bits": 6}},
        ),
        panel(
            12,
            14,
            0.6,
            0.5,
            kind="triangular",
            taper={"type": "hamming"},
            truncation={"type": "level", "floor_db": -25},
        ),
    ],
)
def test_every_row_is_what_its_antennas_give(post, antenna):
    rows = table(post, antenna)
    assert len(rows) == 7
    for row in rows.values():
        both = post(TWO_WAY, {"transmit": row["transmit"], "receive": row["receive"] or antenna})
        assert both["peak_sidelobe"]["level_db"] == approx(row["peak_sidelobe_db"]["measured"])
        assert both["transmit_efficiency_db"] == row["transmit_efficiency_db"]
    uniform, reduced = rows["uniform"], rows["reduced_uniform"]
    share_db = 20 * np.log10(reduced["element_count"] / uniform["element_count"])
    assert reduced["peak_power_db"]["measured"] == approx(share_db, abs=0.02)
    assert rows["circular"]["element_count"] < uniform["element_count"]


def test_the_recommendation_follows_the_specification(post, refused):
    body = {"antenna": line(26, taper=taylor(-30, 4))}
    for limits, expected in (
        ({}, ("uniform", "peak_power")),
        ({"sidelobe_db": -55}, ("tapered", "sidelobe_db")),
    ):
        result = post(PATH, body | limits)
        assert (result["recommended"], result["governed_by"]) == expected
    limits = {"sidelobe_db": -50, "min_transmit_efficiency_db": -1}
    result = post(PATH, {"antenna": line(26, taper=taylor(-40, 5))} | limits)
    assert result["recommended"] == "reduced_uniform"
    assert result["governed_by"] == "min_transmit_efficiency_db"
    [error] = refused(PATH, body | {"sidelobe_db": -70})
    assert error["location"] == "sidelobe_db" and "by tapered" in error["message"]
    [error] = refused(PATH, body | {"beamwidth_deg": 2})
    assert error["location"] == "beamwidth_deg" and "by uniform" in error["message"]


def test_a_difference_antenna_points_with_its_null_and_does_not_transmit(post, refused):
    body = {"antenna": panel(12, taper={"type": "bayliss", "sidelobe_db": -25})}
    for row in post(PATH, body)["strategies"]:
        assert row["pointing_error_deg"]["measured"] == approx(0, abs=1e-6)
        assert row["strategy"] != "quadratic" or row["peak_sidelobe_db"]["measured"] < -3
    assert refused(PATH, body | {"sidelobe_db": -45})[0]["location"] == "sidelobe_db"


def test_the_reduced_aperture_meets_the_outer_null_of_a_difference_beam(post):
    # Bayliss's first null at -30 dB lies near U = 2.16, so 40/2.16 elements have theirs there.
    rows = post(PATH, {"antenna": line(40, taper={"type": "bayliss", "sidelobe_db": -30})})
    [row] = (row for row in rows["strategies"] if row["strategy"] == "reduced_uniform")
    assert row["element_count"] == 20
    assert row["peak_sidelobe_db"]["measured"] < -35


def test_a_beam_steered_by_weights_is_said_to_miss_the_transmit_beams(post):
    antenna = line(16, weights={"phase_deg": [-90 * n for n in range(16)]})
    assert "beams_misaligned" in codes(post(PATH, {"antenna": antenna}))


def test_the_circle_costs_receive_gain_too(post):
    antenna = panel(20, taper={"type": "taylor", "sidelobe_db": -25, "nbar": 3})
    rows = table(post, antenna)

    def echo_dbw(row):
        ends = {
            "transmit": {"antenna": row["transmit"], "element_power_w": 1},
            "receive": {"antenna": row["receive"] or antenna},
        }
        path = {"frequency_hz": 1e10, "range_m": 1e4, "rcs_m2": 1}
        return post("/v1/budgets/radar", ends | path)["received_power_dbw"]

    measured_db = rows["circular"]["peak_power_db"]["measured"]
    assert measured_db == approx(-4.05, abs=0.01)
    # The budget conserves the power fed, and the rule sums the fields of equal modules.
    assert measured_db == approx(echo_dbw(rows["circular"]) - echo_dbw(rows["uniform"]), abs=0.03)


def test_a_grating_lobe_fails_the_sidelobe_limit(post):
    antenna = line(16, 0.8, taper=taylor(-30, 4), steer={"theta_deg": 30})
    result = post(PATH, {"antenna": antenna, "sidelobe_db": -20})
    assert not any(row["met"] for row in result["strategies"])
    assert result["strategies"][1]["grating_lobe_db"] == approx(0, abs=1e-6)
    assert result["recommended"] == "uniform" and "target_not_reached" in codes(result)


def test_a_beam_without_a_width_across_does_not_meet_one(refused):
    body = {"antenna": panel(12, 2, 0.5, 0.1), "beamwidth_deg": 30}
    assert refused(PATH, body)[0]["location"] == "beamwidth_deg"


def test_three_equal_maxima_have_no_pointing_estimate(post):
    split = table(post, line(16, taper=DEEP))["split"]
    pair = {"transmit": split["transmit"], "receive": line(16, taper=DEEP)}
    grid = {"type": "points", "directions": [{"theta_deg": 0}, {"theta_deg": 5.1}]}
    assert post(TWO_WAY, pair | {"grid": grid})["power_db"][0] == approx([0, 0], abs=0.25)
    assert split["pointing_error_deg"]["estimate"] is None


def test_a_split_transmit_beam_is_no_difference_beam(post):
    split = table(post, line(4, 0.7, taper=DEEP))["split"]
    assert split["pointing_error_deg"]["measured"] == approx(0, abs=1e-6)
