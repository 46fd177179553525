import numpy as np
import pytest
from pytest import approx
from scipy.integrate import cumulative_trapezoid

from tests.antennas import codes, line, panel
from tests.operations.design_rules.helpers import RULES, taylor
from tests.reference import assert_case, load_cases

PATH = RULES + "phase-shifter"


def evaluate(post, antenna, bits, **fields):
    return post(PATH, {"antenna": antenna, "bits": bits, "trials": 0} | fields)


def from_first_element(count, **fields):
    """The published quantized patterns refer their phase to an end element, and round a tie
    towards more delay."""
    return {"array": {"type": "custom", "x": [-n / 2 for n in range(count)]}, **fields}


@pytest.mark.parametrize("case", load_cases("design-rules", "phase_shifter", "error_uniformity"))
def test_the_published_effects_of_random_rounding(post, case):
    given = case["given"]
    spread = {"insertion_phase_rms_deg": given.get("sigma_deg")}
    result = evaluate(post, line(given.get("count", 16)), given["bits"], **spread)
    flatness, largest_rad = (
        result["insertion"]["edge_over_center"],
        np.radians(result["step_deg"] / 2),
    )
    actual = {
        "min_insertion_sigma_deg": result["insertion"]["min_phase_rms_deg"],
        "centre_over_edge": 1 / flatness["measured"],
        "edge_over_centre": flatness["measured"],
        "fit": flatness["estimate"],
        # What the report's series drops. The service sums the pattern exactly instead.
        "cos_series_error": largest_rad**2 / 12,
        "sin_series_error": largest_rad**2 / 6,
        "directivity_change_db": -result["directivity_loss_db"]["estimate"],
        "pointing_mirrored_bw": result["mirrored_pointing_rms_beamwidths"],
        "pointing_independent_bw": result["pointing_rms_beamwidths"],
    }
    assert_case(case, actual)


@pytest.mark.parametrize("case", load_cases("design-rules", "insertion_phase", "delay_scan_limit"))
def test_the_published_delay_range(post, case):
    given = case["given"]
    fields = {
        "max_scan_deg": given.get("scan_deg", 60),
        "delay_range_deg": np.degrees(given.get("phase_rad", 0)),
    }
    delay = evaluate(post, line(4 * given["length"] + 1, 0.25), 4, **fields)["delay"]
    assert_case(
        case, {"phase_rad": np.radians(delay["range_deg"]), "scan_deg": delay["max_scan_deg"]}
    )


@pytest.mark.parametrize("case", load_cases("errors", "beam_resolution", "worst_quantization"))
def test_the_published_resolution_and_worst_scans(post, case):
    given = case["given"]
    periodic, finer = (
        evaluate(post, line(given.get("count", 30)), given["bits"] + more)["periodic"]
        for more in (0, 1)
    )
    actual = {
        "resolution_deg": periodic["beam_resolution_deg"]["estimate"],
        "true_peak_deg": periodic["beam_resolution_deg"]["measured"],
        "worst_angles_deg": periodic["worst_scans_deg"],
        "error_free_angles_deg": periodic["error_free_scans_deg"],
        "lobe_db": periodic["worst_lobe_db"],
        "gain_of_next_bit_db": periodic["worst_lobe_db"] - finer["worst_lobe_db"],
    }
    assert_case(case, actual)


@pytest.mark.parametrize("case", load_cases("errors", "quantized_pattern_lobe"))
def test_the_published_quantized_patterns(post, case):
    given = case["given"]
    antenna = from_first_element(given["count"], steer={"u": given["u0"]})
    periodic = evaluate(post, antenna, given["bits"], error_period=8)["periodic"]
    low, high = given["search"]
    [lobe] = [
        lobe
        for lobe in periodic["worst_lobes"] + periodic["period_lobes"]
        if np.sin(np.radians(lobe["scan_deg"])) == approx(given["u0"])
        and low < np.sin(np.radians(lobe["theta_deg"]["estimate"])) < high
    ]
    names = {
        "lobe_db": "level_db",
        "lobe_deg": "theta_deg",
        "lobe_re_ideal_db": "level_re_ideal_db",
    }
    assert_case(case, {name: lobe[field]["measured"] for name, field in names.items()})


@pytest.mark.parametrize("case", load_cases("errors", "phase_lobes"))
def test_the_published_periodic_lobes(post, case):
    given = case["given"]
    antenna = line(64, steer={"u": given.get("us", 0)})
    periodic = evaluate(post, antenna, given["bits"], error_period=given["period"])["periodic"]
    highest_db = max(lobe["level_re_ideal_db"]["estimate"] for lobe in periodic["period_lobes"])
    scan_deg = periodic["period_lobes"][0]["scan_deg"]
    actual = {
        "u0": np.sin(np.radians(scan_deg)),
        "scan_deg": scan_deg,
        "highest_db": highest_db,
        "above_miller_db": highest_db - periodic["continuous_lobe_db"],
    }
    assert_case(case, actual)


@pytest.mark.parametrize("case", load_cases("errors", "randomisation"))
def test_the_published_variances_of_randomised_rounding(post, case):
    results = {
        name: evaluate(post, line(16), 4, rounding=name)
        for name in ("nearest", "added_offset", "two_value", "three_value")
    }
    actual = {name: (2 * r["phase_rms_deg"] / r["step_deg"]) ** 2 for name, r in results.items()}
    rise_db = 10 * np.log10(actual["three_value"] / actual["added_offset"])
    assert_case(
        case, actual | {"rounding": actual["nearest"], "three_over_phase_added_db": rise_db}
    )


@pytest.mark.parametrize("rounding", ["nearest", "added_offset", "two_value", "three_value"])
def test_simulation_agrees_with_the_closed_forms(post, rounding):
    antenna = line(128, taper=taylor(-30, 4), steer={"theta_deg": 40})
    result = evaluate(post, antenna, 4, rounding=rounding, trials=100)
    # A hundred draws fix an rms to 7 %, and the means over 128 elements to about 1 %.
    for name, limits in {
        "directivity_loss_db": {"rel": 0.06},
        "mean_sidelobe_db": {"abs": 0.25},
        "pointing_rms_deg": {"rel": 0.2},
    }.items():
        assert result[name]["measured"] == approx(result[name]["estimate"], **limits), name
    assert ("periodic_phase_errors" in codes(result)) == (rounding == "nearest")


def test_a_deep_taper_shows_the_periodic_lobes_where_they_are_predicted(post):
    antenna = line(400, 0.6, taper={"type": "chebyshev", "sidelobe_db": -80}, steer={"u": -0.3})
    periodic = evaluate(post, antenna, 4, error_period=5, max_scan_deg=35)["periodic"]
    lobes = periodic["worst_lobes"] + periodic["period_lobes"]
    assert len(lobes) == 6
    for lobe in lobes:
        for name in ("theta_deg", "level_db", "level_re_ideal_db"):
            assert lobe[name]["measured"] == approx(lobe[name]["estimate"], abs=0.05)


def test_the_hardest_specification_governs(post):
    limits = {"mean_sidelobe_db": -55, "max_directivity_loss_db": 0.1, "sidelobe_db": -20}
    result = post(PATH, {"antenna": panel(32), "trials": 0} | limits)
    # Brock's eqs 3.23 and 3.21 and Delos's eq. 4, solved for the bits.
    expected = {
        "sidelobe_db": 4,
        "mean_sidelobe_db": np.ceil(np.log2(np.pi / np.sqrt(3 * 1024 * 10**-5.5))),
        "max_directivity_loss_db": np.ceil(np.log2(14.3 / 0.1) / 2),
    }
    assert {each["specification"]: each["bits"] for each in result["requirements"]} == expected
    assert (result["bits"], result["governed_by"]) == (5, "mean_sidelobe_db")
    assert result["antenna"]["hardware"]["phase_shifter"]["bits"] == 5
    pointed = post(PATH, {"antenna": line(201), "max_pointing_rms_deg": 0.0051, "trials": 0})
    assert (pointed["bits"], pointed["governed_by"]) == (3, "max_pointing_rms_deg")


@pytest.mark.parametrize("spread_deg", [5, 11.25, 22.5, 30, 90])
def test_the_error_density_matches_a_histogram(post, spread_deg):
    insertion = evaluate(post, line(8), 3, insertion_phase_rms_deg=spread_deg)["insertion"]
    error_deg, density = np.array(insertion["error_deg"]), np.array(insertion["density_per_deg"])
    drawn = (np.random.default_rng(1).normal(0, spread_deg, 400_000) + 22.5) % 45 - 22.5
    assert np.trapezoid(density, error_deg) == approx(1, abs=1e-6)
    counted = np.searchsorted(np.sort(drawn), error_deg[1:]) / drawn.size
    assert counted == approx(cumulative_trapezoid(density, error_deg), abs=3e-3)
    flatness = insertion["edge_over_center"]
    assert flatness["estimate"] is None or flatness["estimate"] == approx(
        flatness["measured"], rel=6e-3
    )


def test_delay_tiers_add_up(post, refused):
    delay = evaluate(post, line(16), 4, max_scan_deg=30, delay_group_sizes=[4, 2])["delay"]
    assert [tier["range_deg"] for tier in delay["tiers"]] == approx([1080, 180, 90])
    assert [tier["range_with_carry_deg"] for tier in delay["tiers"]] == approx([1080, 540, 450])
    assert delay["range_deg"] == approx(1350)
    [error] = refused(PATH, {"antenna": line(16), "bits": 4, "delay_group_sizes": [5]})
    assert error["location"] == "delay_group_sizes"


def test_too_few_bits_are_refused_with_what_they_reach(refused):
    [error] = refused(PATH, {"antenna": line(16), "bits": 3, "sidelobe_db": -25})
    assert error["location"] == "sidelobe_db"
    assert "-14.03" in error["message"] and "5 bits" in error["message"]
    assert refused(PATH, {"antenna": line(16)})[0]["location"] == "bits"


def test_a_level_that_the_taper_spoils_is_reported(post):
    body = {"sidelobe_db": -30, "trials": 0}
    assert "target_not_reached" in codes(post(PATH, body | {"antenna": line(40)}))
    tapered = line(40, taper={"type": "hamming"})
    assert "target_not_reached" not in codes(post(PATH, body | {"antenna": tapered}))


@pytest.mark.parametrize(
    "phase_deg",
    [[179, -179] * 32, [0, 0, 180, 180] * 16, [45 * n for n in range(64)]],
    ids=["across the wrap", "whole steps", "ramp"],
)
def test_widely_spread_phases_that_leave_the_error_periodic_count_as_none(post, phase_deg):
    antenna = line(64, hardware={"insertion": {"phase_deg": phase_deg}})
    result = post(PATH, {"antenna": antenna, "sidelobe_db": -19, "trials": 0})
    # tan(π/2^(b+1)) is -14.0 dB at 3 bits and -20.1 dB at 4.
    assert result["bits"] == 4
    assert "periodic_phase_errors" in codes(result)


def test_listed_random_phases_dissolve_the_lobes(post):
    phase_deg = np.random.default_rng(0).normal(180, 25, 64)
    wrapped = ((phase_deg + 180) % 360 - 180).tolist()
    result = evaluate(post, line(64, hardware={"insertion": {"phase_deg": wrapped}}), 4)
    assert result["insertion"]["phase_rms_deg"] == approx(phase_deg.std())
    assert codes(result) == []


def test_a_ring_has_no_columns_for_delay_tiers(refused):
    ring = {"array": {"type": "ring", "count": 16, "radius": 2}}
    [error] = refused(PATH, {"antenna": ring, "bits": 4, "delay_group_sizes": [4]})
    assert error["location"] == "delay_group_sizes"


def test_periodic_errors_are_those_of_the_driven_row(post):
    def periodic(count, **weights):
        return evaluate(post, line(count, weights=weights or None), 3)["periodic"]

    assert periodic(16, phase_deg=(-116.0 * np.arange(16)).tolist()) == periodic(16)
    half_off = periodic(32, amplitude=[1] * 16 + [0] * 16)
    assert half_off["beam_resolution_deg"] == approx(periodic(16)["beam_resolution_deg"], rel=1e-4)
    assert periodic(32, amplitude=[1, 0] * 16) is None
