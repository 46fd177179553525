"""Series and space feeds and focusing, against their defining formulas and the reference cases."""

import numpy as np
import pytest

from tests.antennas import codes, cosine, custom, excitation, line, panel
from tests.reference import assert_case, load_cases

SERIES = {"type": "series", "line_length": 1.0}
GUIDE = SERIES | {"cutoff_hz": 8e9}
LENS = {"type": "space", "z": -4, "power_exponent": 6}


def at(ratio):
    return {"frequency_hz": 1e10, "operating_frequency_hz": ratio * 1e10}


@pytest.mark.parametrize("case", load_cases("feeds", "series_feed"))
def test_series_feeds_scan_with_frequency(post, case):
    given = case["given"]
    feed = SERIES | {"line_length": given["line_length"], "cutoff_hz": given.get("cutoff_hz")}
    antenna = line(given["count"], given.get("spacing", 0.5), feed=feed)
    if "steer_deg" in given:
        antenna["steer"] = {"theta_deg": given["steer_deg"]}
    if given.get("alternating"):
        antenna["weights"] = {"phase_deg": [0, 180] * (given["count"] // 2)}
    peaks = [
        post("/v1/analysis", {"antenna": antenna | at(ratio)})["peak"]["u"]
        for ratio in given["frequency_ratios"]
    ]
    assert_case(case, {"peak_u": peaks})


@pytest.mark.parametrize("case", load_cases("feeds", "space_feed"))
def test_a_lens(post, case):
    given = case["given"]
    source = dict(zip("xyz", given["source"], strict=True))
    antenna = panel(
        given["count_x"],
        outline={"type": given["outline"]},
        element=cosine(given["element_power_exponent"]),
        steer={"theta_deg": given["steer_deg"]},
        feed=LENS | source | {"power_exponent": given["power_exponent"]},
    )
    both = [post("/v1/analysis", {"antenna": antenna | at(r)}) for r in given["frequency_ratios"]]
    first, spillover = both[0], both[0]["spillover"]
    figures = {
        "directivity_dbi": [each["directivity_dbi"] for each in both],
        "peak_sidelobe_db": [each["peak_sidelobe"]["level_db"] for each in both],
    }
    assert_case(case, first | spillover | figures)
    assert first["gain_dbi"] == pytest.approx(35.315 + 10 * np.log10(0.8711), abs=3e-3)
    assert spillover["estimate_share_caught"] == pytest.approx(0.8711, abs=2e-3)


def test_a_focus_adds_the_fields_in_phase(post):
    _, weights = excitation(post, line(64, steer={"theta_deg": 30}, focus_range=50))
    assert np.angle(weights[[0, -1]], deg=True) == pytest.approx([165.815, 100.166], abs=2e-3)
    positions, weights = excitation(post, panel(5, focus_range=3))
    distances = np.linalg.norm(positions - [0, 0, 3], axis=1)
    assert weights == pytest.approx(np.exp(2j * np.pi * (distances - 3)))


def test_codes_take_the_feed_out_at_the_design_frequency(post):
    hardware = {"phase_shifter": {"bits": 3}}
    antenna = line(8, feed=SERIES | {"line_length": 1.125}, steer={"u": 0}, hardware=hardware)
    result = post("/v1/excitations", {"antenna": antenna | at(1.01)})
    assert result["codes"]["phase"] == list(range(8))
    assert result["realized"]["phase_deg"] == pytest.approx(-3.6 * 1.125 * np.arange(8))


def test_budgets_count_spillover_for_a_passive_array_only(post):
    antenna = panel(8, element=cosine(1), steer={"u": 0}, feed=LENS)
    analysis = post("/v1/analysis", {"antenna": antenna})
    passive = post("/v1/budgets/antenna", {"antenna": antenna, "power_w": 10, "loss_db": 1})
    assert passive["spillover_loss_db"] == analysis["spillover"]["loss_db"] > 1
    assert passive["eirp_dbw"] == pytest.approx(analysis["gain_dbi"] + 9)
    assert passive["element_loss_db"] == 0
    active = post("/v1/budgets/antenna", {"antenna": antenna, "element_power_w": 1})
    power_db = 10 * np.log10(np.sum(np.abs(excitation(post, antenna)[1]) ** 2))
    assert active["eirp_dbw"] == pytest.approx(analysis["directivity_dbi"] + power_db)
    assert "spillover_not_counted" in [notice["code"] for notice in active["warnings"]]


@pytest.mark.parametrize(
    ("antenna", "location", "cause"),
    [
        (line(8, feed=GUIDE, **at(0.8)), "antenna.feed.cutoff_hz", "cut-off"),
        (line(8, feed=GUIDE, frequency_hz=7e9), "antenna.feed.cutoff_hz", "cut-off"),
        (line(8, feed=GUIDE), "antenna.frequency_hz", "design frequency"),
        (line(8, feed=GUIDE | {"velocity_factor": 1}), "antenna.feed", "not both"),
        (panel(1, 6, feed=SERIES), "antenna.feed", "no spacing along x"),
        (custom([[0, 0], [0.3, 0.4], [0.6, 0.8]], feed=SERIES), "antenna.feed", "no spacing"),
        ({"array": {"type": "ring", "count": 8}, "feed": SERIES}, "antenna.feed", "no spacing"),
        (panel(4, feed=LENS | {"x": 5, "z": 0}), "antenna.feed.z", "array's plane"),
        ({"array": {"type": "sphere", "count": 8}, "feed": LENS}, "antenna.feed", "flat"),
    ],
)
def test_refusals_name_their_cause(refused, antenna, location, cause):
    (error,) = refused("/v1/analysis", {"antenna": antenna})
    assert error["location"].startswith(location) and cause in error["message"]


@pytest.mark.parametrize(
    ("path", "request_"),
    [
        ("sweeps", {"frequencies_hz": [1e10, 7e9]}),
        ("design-rules/bandwidth", {"fractional_bandwidth": 0.5}),
        ("synthesis/mask", {"main_beam": {"radius_uv": 0.4}, "frequencies_hz": [7e9]}),
        (
            "synthesis/nulls",
            {"nulls": [{"u": 0.7}], "trough": {"fractional_bandwidth": 0.5, "count": 2}},
        ),
    ],
)
def test_a_route_that_moves_the_frequency_meets_the_cut_off(refused, path, request_):
    antenna = line(8, feed=GUIDE, steer={"u": 0}, frequency_hz=1e10)
    (error,) = refused(f"/v1/{path}", {"antenna": antenna, **request_})
    assert "cut-off" in error["message"]
    assert error["location"] in ("antenna.feed.cutoff_hz", "frequencies_hz.1")


def test_the_cut_off_ends_a_band_that_squint_does_not(post):
    antenna = line(2, feed=GUIDE | {"line_length": 0.3}, steer={"u": 0}, frequency_hz=1e10)
    band = post("/v1/design-rules/bandwidth", {"antenna": antenna})["fractional_bandwidth"]
    # Two elements lose half their power a quarter of a turn apart.
    assert band["measured"] == pytest.approx(np.hypot(0.8, 0.6 + 0.25 / 0.3) - 0.8)


def test_a_series_feed_brings_a_grating_lobe_in(post):
    antenna = line(16, 0.6, feed=SERIES | {"line_length": 3}, frequency_hz=1e10)
    result = post("/v1/design-rules/bandwidth", {"antenna": antenna})
    # The next order, at u = (3 r - 4)/(0.6 r), reaches -1.
    assert result["grating_lobe_frequency_ratio"] == pytest.approx(4 / 3.6)


def test_a_noise_taper_stage_does_not_count_the_illumination(post):
    noise = {
        "antenna_temperature_k": 50,
        "stages": [{"type": "taper"}, {"type": "amplifier", "gain_db": 20, "noise_figure_db": 2}],
    }
    lit, plain = (
        post(
            "/v1/budgets/antenna", {"antenna": panel(6, steer={"u": 0}, feed=feed), "noise": noise}
        )
        for feed in (LENS, None)
    )
    name = "receiver_temperature_k"
    assert lit["noise"][name] == pytest.approx(plain["noise"][name])


def test_a_mask_holds_over_the_band_of_a_series_feed(post):
    antenna = line(16, feed=SERIES, steer={"u": 0.2}, frequency_hz=1e10)
    request = {"main_beam": {"radius_uv": 0.3}, "frequencies_hz": [9.6e9, 10.4e9], "effort": 0.1}
    result = post("/v1/synthesis/mask", {"antenna": antenna, **request})
    for ratio in (0.96, 1.04):
        figures = post("/v1/analysis", {"antenna": result["antenna"] | at(ratio)})
        assert figures["peak"]["u"] == pytest.approx((0.2 + 2 * (ratio - 1)) / ratio, abs=1e-3)
        assert figures["peak_sidelobe"]["level_db"] < -30


def test_a_lens_needs_a_command(post, refused):
    antenna = line(12, feed=LENS)
    assert "not_steered" in codes(post("/v1/excitations", {"antenna": antenna}))
    request = {"antenna": antenna, "bits": 4, "trials": 10}
    assert refused("/v1/design-rules/phase-shifter", request)[0]["location"] == "antenna.steer"
    result = post("/v1/design-rules/phase-shifter", request | {"antenna": antenna | {"steer": {}}})
    assert not {"not_steered", "periodic_phase_errors"} & set(codes(result))


def test_a_source_within_a_wavelength_draws_a_warning(post):
    antenna = panel(4, steer={"u": 0}, feed=LENS | {"z": -0.4})
    assert "source_too_near" in codes(post("/v1/analysis", {"antenna": antenna}))


@pytest.mark.parametrize("ratio", [1, 1.1])
@pytest.mark.parametrize(
    ("length", "fields", "warned"),
    [
        (1.2, {}, True),
        (1.2, {"steer": {"u": 0.4}}, False),
        (3, {}, False),
        (3, {"taper": {"type": "bayliss", "sidelobe_db": -25}}, False),
        (1.5, {"weights": {"phase_deg": [0, 180] * 8}}, False),
        (1.3, {"weights": {"phase_deg": [0, 180] * 8}}, True),
    ],
)
def test_a_beam_that_is_not_where_figures_refer_draws_a_warning(
    post, ratio, length, fields, warned
):
    antenna = line(16, feed=SERIES | {"line_length": length}, **fields, **at(ratio))
    assert ("not_steered" in codes(post("/v1/excitations", {"antenna": antenna}))) == warned


def test_steering_to_the_lines_own_beam_changes_no_weight(post):
    antenna = line(16, feed=SERIES | {"line_length": 1.2}, **at(1.1))
    plain, steered = (excitation(post, antenna | {"steer": s})[1] for s in (None, {"u": 0.4}))
    assert steered / steered[0] == pytest.approx(plain / plain[0], abs=1e-9)
