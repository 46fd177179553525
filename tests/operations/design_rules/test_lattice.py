import numpy as np
import pytest
from pytest import approx

from beamwright.core.design_rules.beams import UNIFORM_WIDTH, hansen_woodyard_offsets
from tests.antennas import codes, line, panel
from tests.operations.design_rules.helpers import RULES, cut, summed_power, taylor
from tests.reference import assert_case, load_cases

PATH = RULES + "lattice"
HALF_SPACE = {"type": "half_space"}


def figures(post, antenna):
    return post(PATH, {"antenna": antenna})["figures"]


def ratio(level_db):
    return 10 ** (level_db / 10)


@pytest.mark.parametrize("case", load_cases("fundamentals", "max_spacing"))
def test_the_published_spacing(post, case):
    option = post(PATH, {"max_scan_deg": case["given"]["theta_max_deg"]})["rectangular"]
    assert_case(case, option | {"d_max": option["spacing_x"]})


@pytest.mark.parametrize("case", load_cases("fundamentals", "grating_lobes"))
def test_the_published_grating_lobes(post, case):
    given = case["given"]
    antenna = line(8, given["dx"])
    if "dy" in given:
        antenna = panel(8, 8, given["dx"], given["dy"], given.get("lattice", "rectangular"))
    lobes = figures(post, antenna | {"steer": {"theta_deg": given["theta0_deg"]}})["grating_lobes"]
    uv = [[lobe["u"], lobe["v"]] for lobe in lobes]
    assert_case(case, {"count": len(lobes), "u": [u for u, _ in uv], "uv": uv})


@pytest.mark.parametrize("case", load_cases("fundamentals", "uniform_linear"))
def test_the_published_uniform_lines(post, case):
    given = case["given"]
    count, spacing = given["n"], given["d"]
    antenna = line(count, spacing, steer={"u": -given.get("beta_deg", 0) / (360 * spacing)})
    analysis = post("/v1/analysis", {"antenna": antenna})
    tops_u = [lobe["u"] for lobe in [analysis["peak"], *analysis["grating_lobes"]]]
    levels_db = post("/v1/patterns", {"antenna": antenna, "grid": cut(90, -90, 181)})["power_db"][0]
    near = {"type": "points", "directions": [{"u": min(1.5 / (count * spacing), 1)}]}
    half_rad = np.radians(analysis["beamwidth"]["scan_plane_deg"]) / 2
    actual = {
        "maxima_axis_deg": np.sort(np.degrees(np.arccos(tops_u))),
        "nulls_axis_deg": np.flatnonzero(np.array(levels_db) == -200),
        "first_sidelobe_db": analysis["peak_sidelobe"]["level_db"],
        "first_sidelobe_approx_db": post("/v1/patterns", {"antenna": antenna, "grid": near})[
            "power_db"
        ][0][0],
        "hpbw_constant": 2 * np.sin(half_rad) * count * spacing,
    }
    assert_case(case, actual)


@pytest.mark.parametrize("case", load_cases("fundamentals", "two_dipole_nulls"))
def test_the_published_nulls_of_two_dipoles(post, case):
    array = {"type": "custom", "x": [0, 0], "z": [0, case["given"]["d"]]}
    antenna = {"array": array, "element": {"type": "short_dipole", "axis": "x"}}
    levels_db = post("/v1/patterns", {"antenna": antenna, "grid": cut(0, 180, 181)})["power_db"][0]
    nulls_deg = np.flatnonzero(np.array(levels_db) == -200)
    assert len(nulls_deg) == 1
    assert_case(case, {"nulls_axis_deg": nulls_deg})


@pytest.mark.parametrize("case", load_cases("fundamentals", "scanned_beamwidth"))
def test_the_published_scanned_widths(post, case):
    given = case["given"]
    result = figures(
        post, line(4 * given["length"], 0.25, steer={"theta_deg": given["theta0_deg"]})
    )
    width = result["beamwidth_deg"]
    assert width["measured"] == (width["estimate"] and approx(width["estimate"], rel=1e-3))
    assert_case(
        case, {"hpbw_deg": width["estimate"], "hpbw_secant_deg": result["secant_beamwidth_deg"]}
    )


@pytest.mark.parametrize("case", load_cases("design-rules", "uniform_beamwidth"))
def test_the_published_broadening(post, case):
    given = case["given"]
    antenna = panel(given["count_x"], given["count_y"], steer={"theta_deg": given["theta_deg"]})
    scanned, broadside = (
        figures(post, each)["beamwidth_deg"]["estimate"]
        for each in (antenna, antenna | {"steer": None})
    )
    assert_case(case, {"broadening": scanned / broadside})


@pytest.mark.parametrize("case", load_cases("fundamentals", "linear_directivity"))
def test_the_published_directivity_of_lines(post, case):
    given = case["given"]
    result = figures(post, line(given["n"], given["d"], steer={"u": given.get("u0", 0)}))
    estimate, measured = map(ratio, result["directivity_dbi"].values())
    assert_case(case, {"directivity": measured, "endfire_approx": estimate})


@pytest.mark.parametrize(
    "case", load_cases("fundamentals", "planar_directivity", "beamwidth_directivity_product")
)
def test_the_published_directivity_of_planes(post, case):
    given = case["given"]
    element = {"type": "cosine", "power_exponent": 1} if "element" in given else HALF_SPACE
    result = figures(
        post, panel(given["nx"], given["ny"], given["dx"], given["dy"], element=element)
    )
    estimate, measured = map(ratio, result["directivity_dbi"].values())
    widths = result["beamwidth_deg"]["measured"] * result["cross_plane_beamwidth_deg"]["measured"]
    actual = {
        "cell_directivity": ratio(result["cell_directivity_dbi"]),
        "area_directivity": estimate,
        "directivity": measured,
        "product_deg2": estimate * widths,
    }
    assert_case(case, actual)


@pytest.mark.parametrize("case", load_cases("fundamentals", "planar_beamwidth"))
def test_the_published_planar_widths(post, case):
    given = case["given"]
    dx, dy = (0.886 / np.radians(given[key]) / 40 for key in ("hpbw_x_deg", "hpbw_y_deg"))
    steer = {"theta_deg": given["theta0_deg"], "phi_deg": given["phi0_deg"]}
    result = figures(post, panel(40, 40, dx, dy, steer=steer, element=HALF_SPACE))
    along, across = (result[k]["estimate"] for k in ("beamwidth_deg", "cross_plane_beamwidth_deg"))
    actual = {
        "elevation_hpbw_deg": along,
        "cross_hpbw_deg": across,
        "solid_angle_deg2": along * across,
        "directivity": ratio(result["beamwidth_directivity_dbi"]),
    }
    assert_case(case, actual)


def test_the_estimates_follow_a_taper_and_an_oblique_scan(post):
    steer = {"theta_deg": 30, "phi_deg": 40}
    result = figures(post, panel(40, 20, taper=taylor(-30, 4), steer=steer, element=HALF_SPACE))
    for name in ("beamwidth_deg", "cross_plane_beamwidth_deg", "directivity_dbi"):
        assert result[name]["measured"] == approx(result[name]["estimate"], rel=0.01)


@pytest.mark.parametrize("case", load_cases("fundamentals", "displaced_rows"))
def test_the_published_ridge_of_displaced_rows(post, case):
    shifts = case["given"]["shifts"]
    antenna = panel(16, len(shifts), 2, 0.5, steer={"u": -0.1})
    rows = post(PATH, {"antenna": antenna, "row_shifts": shifts})["displaced_rows"]
    ridge = (
        summed_power(post, rows["antenna"], [0.4], np.linspace(-1, 1, 4000, endpoint=False))
        / 128**2
    )
    assert rows["peak_ridge_db"] == approx(10 * np.log10(ridge.max()), abs=1e-3)
    assert list(rows["mean_ridge_db"].values()) == approx([10 * np.log10(ridge.mean())] * 2)
    assert_case(case, {"mean_ridge_db": rows["mean_ridge_db"]["measured"]})


@pytest.mark.parametrize("case", load_cases("fundamentals", "hansen_woodyard"))
def test_the_published_hansen_woodyard_constants(post, case):
    result = post(PATH, {"antenna": panel(80, 8, 0.25, 0.5), "endfire": True})
    plain, beyond = result["endfire"], result["hansen_woodyard"]
    offset, half_power_offset = hansen_woodyard_offsets()
    field = 10 ** (beyond["field_db"]["estimate"] / 20)
    narrowing = beyond["beamwidth_deg"]["estimate"] / plain["beamwidth_deg"]["estimate"]
    actual = {
        "offset": offset,
        "half_power_offset": half_power_offset,
        "field_at_endfire": field,
        "field_at_half_power": field / np.sqrt(2),
        "half_width": narrowing**2 * UNIFORM_WIDTH / 2,
        "planar_gain_db": beyond["directivity_dbi"]["estimate"]
        - plain["directivity_dbi"]["estimate"],
    }
    assert_case(case, actual)


@pytest.mark.parametrize("case", load_cases("fundamentals", "endfire_planar_check"))
def test_the_published_shortfall_of_the_planar_endfire_estimate(post, case):
    given = case["given"]
    antenna = panel(given["nx"], given["ny"], given["dx"], given["dy"], element=HALF_SPACE)
    result = post(PATH, {"antenna": antenna, "endfire": True})["endfire"]["directivity_dbi"]
    assert_case(case, {"exact_over_estimate_db": result["measured"] - result["estimate"]})


def test_hansen_woodyard_needs_a_close_spacing(post):
    close, wide = (post(PATH, {"antenna": line(100, d), "endfire": True}) for d in (0.25, 0.5))
    for design in ("endfire", "hansen_woodyard"):
        for name in ("directivity_dbi", "beamwidth_deg"):
            assert close[design][name]["measured"] == approx(
                close[design][name]["estimate"], rel=0.01
            )
    assert wide["hansen_woodyard"]["directivity_dbi"]["measured"] < 20
    assert (codes(close), codes(wide)) == ([], ["outside_validity"])


def nearest_lobe(dx, dy, staggered, scan_u, scan_v):
    """The least distance from the origin of any grating lobe, over the rim of the scan volume."""
    angle = np.linspace(0, 2 * np.pi, 2880, endpoint=False)[:, None]
    p, q = np.array([(p, q) for p in range(-2, 3) for q in range(-2, 3) if p or q]).T
    v = (q - staggered * (p % 2) / 2) / dy
    return np.hypot(scan_u * np.cos(angle) + p / dx, scan_v * np.sin(angle) + v).min()


@pytest.mark.parametrize("scans_deg", [(0, 0), (60, 60), (60, 20), (10, 75), (90, 0), (0, 45)])
@pytest.mark.parametrize("margin_uv", [0, 0.1])
def test_each_cell_is_the_largest_without_a_grating_lobe(post, scans_deg, margin_uv):
    body = {"max_scan_deg": scans_deg[0], "max_scan_y_deg": scans_deg[1], "margin_uv": margin_uv}
    result, scans = post(PATH, body), np.sin(np.radians(scans_deg))
    for staggered, name in enumerate(("rectangular", "triangular")):
        dx, dy = result[name]["spacing_x"], result[name]["spacing_y"]
        assert nearest_lobe(dx, dy, staggered, *scans) == approx(1 + margin_uv, abs=1e-5)
        for stretch in np.geomspace(0.4, 2.5, 21):
            larger = 1.002 * dx * stretch, dy / stretch
            assert nearest_lobe(*larger, staggered, *scans) < 1 + margin_uv


def test_a_cone_takes_the_equilateral_lattice(post):
    body = {"max_scan_deg": 30, "length_x": 10, "frequency_hz": 299_792_458 / 0.03}
    result = post(PATH, body)
    assert result["triangular_saving"] == approx(1 - np.sqrt(3) / 2)
    assert result["rectangular"]["element_count"] == 225
    assert result["rectangular"]["spacing_x_m"] == approx(0.02)
    for name in ("rectangular", "triangular"):
        assert result[name]["horizon_level_db"] == approx(0, abs=1e-9)
        assert figures(post, {"array": result[name]["array"]})["max_scan_deg"] == approx(30)
    assert post(PATH, body | {"margin_uv": 0.1})["rectangular"]["horizon_level_db"] < -100


def test_the_largest_chebyshev_spacing_just_holds_the_level(post):
    taper = {"type": "chebyshev", "sidelobe_db": -27}
    result = post(PATH, {"antenna": line(15, taper=taper), "max_scan_deg": 35})
    for scale, holds in ((1, True), (1.005, False)):
        spacing = scale * result["chebyshev"]["max_spacing"]
        antenna = line(15, spacing, taper=taper, steer={"theta_deg": 35})
        level_db = post("/v1/analysis", {"antenna": antenna})["peak_sidelobe"]["level_db"]
        assert (level_db < -26.999) == holds


def test_the_estimates_are_not_for_a_difference_beam(post):
    antenna = line(31, taper={"type": "bayliss", "sidelobe_db": -30})
    assert codes(post(PATH, {"antenna": antenna})) == ["outside_validity"]


@pytest.mark.parametrize("operating_hz", [None, 9e9, 1.2e10])
def test_the_aperture_keeps_its_size_at_the_highest_frequency(post, operating_hz):
    band = {"frequency_hz": 1e10, "operating_frequency_hz": operating_hz}
    body = {"antenna": panel(20, 20, 15, length_unit="mm", **band), "frequency_hz": 1.2e10}
    result = post(PATH, body)
    assert result["rectangular"]["element_count"] == 529
    for option in (result["rectangular"], result["triangular"]):
        for axis in "xy":
            count, spacing_m = option["array"][f"count_{axis}"], option[f"spacing_{axis}_m"]
            assert (count - 1) * spacing_m < 0.3 <= count * spacing_m
    # 15 mm is 0.6 wavelengths at 12 GHz, which the figures show only if it operates there.
    assert codes(result) == ["other_frequency"] * (operating_hz != 1.2e10)


@pytest.mark.parametrize("delayed", [False, True])
def test_the_largest_chebyshev_spacing_holds_at_the_operating_frequency(post, delayed):
    fields = {
        "taper": {"type": "chebyshev", "sidelobe_db": -27},
        "frequency_hz": 1e10,
        "operating_frequency_hz": 1.1e10,
        "subarrays": {"size_x": 1, "subarray_steering": "delay"} if delayed else None,
    }
    result = post(PATH, {"antenna": line(15, **fields), "max_scan_deg": 35})
    for scale, holds in ((1, True), (1.005, False)):
        antenna = line(15, scale * result["chebyshev"]["max_spacing"], **fields)
        analysis = post("/v1/analysis", {"antenna": antenna | {"steer": {"theta_deg": 35}}})
        assert (analysis["peak_sidelobe"]["level_db"] < -26.999) == holds


@pytest.mark.parametrize(
    "body",
    [
        {"antenna": panel(8, outline={"type": "circular"})},
        {"antenna": panel(8, subarrays={"size_x": 2, "element_steering": "none"})},
        {
            "antenna": line(
                9, taper={"type": "chebyshev", "sidelobe_db": -27}, element={"type": "cosine"}
            )
        },
        {
            "antenna": line(40, 0.25, frequency_hz=1e9, operating_frequency_hz=1.1e9),
            "endfire": True,
        },
    ],
)
def test_what_a_result_leaves_out_is_said(post, body):
    assert codes(post(PATH, body)) == ["part_left_out"]
