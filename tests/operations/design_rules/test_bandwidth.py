import numpy as np
import pytest
from pytest import approx

from tests.antennas import codes, line, panel
from tests.operations.design_rules.helpers import RULES, taylor
from tests.reference import assert_case, load_cases

PATH = RULES + "bandwidth"


def scanned(length, theta_deg, **fields):
    return line(2 * length, steer={"theta_deg": theta_deg}, frequency_hz=1e10, **fields)


@pytest.mark.parametrize("case", load_cases("fundamentals", "squint_bandwidth"))
def test_the_published_bandwidths(post, case):
    given = case["given"]
    body = {"beam_broadening": given.get("bb"), "delay_positions": given.get("delay_positions", 1)}
    result = post(PATH, body | {"antenna": scanned(given["length"], given["theta0_deg"])})
    band, width_deg = result["fractional_bandwidth"], np.degrees(0.886 / given["length"])
    assert band["measured"] == approx(band["estimate"] / given.get("bb", 1), rel=1e-3)
    actual = {
        "fractional_bandwidth": band["estimate"],
        "percent_per_degree_3db": 100 * band["measured"] / width_deg,
        "percent_per_degree_quarter": 100 * result["quarter_beamwidth_bandwidth"] / width_deg,
        "quarter_beamwidth_loss_db": result["quarter_beamwidth_loss_db"]["measured"],
    }
    assert_case(case, actual)


@pytest.mark.parametrize("case", load_cases("fundamentals", "squint"))
def test_the_published_squints(post, case):
    given = case["given"]
    antenna = scanned(20, given["theta0_deg"], operating_frequency_hz=1e10 * given["f_over_f0"])
    [point] = post(PATH, {"antenna": antenna})["points"]
    angles = {name: point[name]["estimate"] for name in ("theta_deg", "squint_deg")}
    assert angles["theta_deg"] is None or point["theta_deg"]["measured"] == approx(
        angles["theta_deg"]
    )
    assert_case(case, angles | {"u_peak": point["sin_theta"]})


@pytest.mark.parametrize("case", load_cases("fundamentals", "time_delay"))
def test_the_published_delays(post, case):
    given = case["given"]
    steer = {"theta_deg": given["theta0_deg"]}
    antenna = line(given["n"], given["d_m"], length_unit="m", frequency_hz=1e9, steer=steer)
    result = post(PATH, {"antenna": antenna, "include_delays": True})
    assert_case(case, result | {"delays_ns": result["delay_ns"]})


def test_the_band_edges_are_where_the_pattern_halves(post):
    steer = {"theta_deg": 50, "phi_deg": 30}
    antenna = panel(40, 24, taper=taylor(-30, 4), steer=steer, frequency_hz=1e10)
    band = post(PATH, {"antenna": antenna})["bandwidth_hz"]
    assert band["estimate"] == approx(band["measured"], rel=0.02)
    edge = antenna | {"operating_frequency_hz": 1e10 + band["measured"] / 2}
    points = {"type": "points", "directions": [steer]}
    level_db = post("/v1/patterns", {"antenna": edge, "grid": points})["power_db"][0][0]
    assert level_db == approx(-3.0103, abs=1e-4)


def test_too_wide_a_band_gets_remedies_that_work(post):
    body = {"antenna": scanned(50, 60), "bandwidth_hz": 5e8}
    result = post(PATH, body)
    assert (result["met"], result["governed_by"]) == (False, "squint")
    assert codes(result) == ["target_not_reached"]
    positions, length = result["needed_delay_positions"], int(result["max_length"])
    assert [post(PATH, body | {"delay_positions": positions - n})["met"] for n in (0, 1)] == [
        True,
        False,
    ]
    assert [post(PATH, body | {"antenna": scanned(length + n, 60)})["met"] for n in (0, 1)] == [
        True,
        False,
    ]


@pytest.mark.parametrize("hardware", [None, {"delay_unit": {"bits": 16, "range": 10}}])
def test_a_grating_lobe_appears_at_the_frequency_given(post, hardware):
    steer = {"theta_deg": 25, "phi_deg": 70}
    antenna = panel(
        6, 6, 0.7, 0.65, "triangular", steer=steer, hardware=hardware, frequency_hz=1e10
    )
    result = post(PATH, {"antenna": antenna})
    assert result["governed_by"] == "grating_lobe"
    assert (result["fractional_bandwidth"]["measured"] is None) == (hardware is not None)
    for factor, count in ((0.999, 0), (1.001, 1)):
        frequency_hz = 1e10 * result["grating_lobe_frequency_ratio"] * factor
        moved = post(
            "/v1/analysis", {"antenna": antenna | {"operating_frequency_hz": frequency_hz}}
        )
        assert len(moved["grating_lobes"]) == count


def test_broadside_has_no_squint_limit(post):
    result = post(PATH, {"antenna": line(32), "fractional_bandwidth": 0.5})
    assert result["fractional_bandwidth"] == {"estimate": None, "measured": None}
    assert result["met"] is True


def test_hertz_need_the_design_frequency(refused):
    [error] = refused(PATH, {"antenna": line(32), "bandwidth_hz": 1e9})
    assert error["location"] == "antenna.frequency_hz"


def test_an_antenna_without_a_frequency_is_not_said_to_differ_from_its_data(post):
    coupling = {"type": "s_matrix", "real": np.zeros((8, 8)).tolist(), "frequency_hz": 3e9}
    antenna = line(8, steer={"theta_deg": 20}, coupling=coupling)
    assert codes(post(PATH, {"antenna": antenna})) == []


def test_elements_that_are_off_take_no_time_to_fill(post):
    weights = {"amplitude": [0, 1, 1, 1, 1, 0]}
    antenna = line(6, steer={"theta_deg": 30}, weights=weights, frequency_hz=1e9)
    result = post(PATH, {"antenna": antenna, "include_delays": True})
    # Four half-wave cells at sin 30°, with a period of 1 ns.
    assert (result["fill_time_ns"], result["delay_range"]) == approx((1, 0.75))
    assert result["delay_ns"] == approx([0, 0, 0.25, 0.5, 0.75, 0])


def test_a_beam_steered_by_its_weights_is_not_taken_for_broadside(post, refused):
    antenna = line(32, weights={"phase_deg": (-116.0 * np.arange(32)).tolist()})
    assert "antenna.steer" in str(refused(PATH, {"antenna": antenna}))
    assert "outside_validity" in codes(post(RULES + "lattice", {"antenna": antenna}))


def test_phased_ports_squint_although_their_elements_are_delayed(post):
    antenna = scanned(32, 40, subarrays={"size_x": 2, "element_steering": "delay"})
    for point in post(PATH, {"antenna": antenna, "fractional_bandwidth": 0.2})["points"]:
        sine = np.sin(np.radians(40)) / point["frequency_ratio"]
        assert point["theta_deg"]["measured"] == approx(np.degrees(np.arcsin(sine)), abs=0.02)


def test_the_longest_aperture_follows_the_measured_band_and_not_a_given_broadening(post):
    body = {"antenna": line(100, steer={"theta_deg": 30}), "fractional_bandwidth": 0.1}
    # A uniform aperture: 0.8859/(0.1 sin 30°).
    assert post(PATH, body | {"beam_broadening": 2})["max_length"] == pytest.approx(17.72, abs=0.01)


def test_a_band_is_not_met_where_the_elements_lose_the_beam(post):
    # A dipole 0.45 wavelengths over ground has the field sin(2π 0.45 f/f0) at broadside.
    antenna = line(8, element={"type": "dipole", "height": 0.45})
    assert post(PATH, {"antenna": antenna, "fractional_bandwidth": 0.04})["met"]
    result = post(PATH, {"antenna": antenna, "fractional_bandwidth": 0.1})
    assert not result["met"] and "target_not_reached" in codes(result)
