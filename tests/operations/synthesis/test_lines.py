"""Each synthesized line is sent back to the analysis, or summed directly, to find its levels."""

import numpy as np
import pytest
from scipy.signal import argrelmax
from scipy.special import comb

from tests.antennas import codes, excitation, line, panel
from tests.operations.synthesis.helpers import COSINE, TAYLOR, db, factor, levels_db

FLAT = {"type": "flat_top", "theta_min_deg": -10, "theta_max_deg": 30}
COSECANT = {"type": "cosecant_squared", "theta_min_deg": 8, "theta_max_deg": 50}
TABLE = {"type": "table", "theta_deg": [-30, -10, 0, 25], "level_db": [0, -3, -4, -1]}
U = np.linspace(-1, 1, 20_001)[1:-1]


def cosine_pattern_db(post, antenna):
    level_db = db(factor(post, antenna, U)) + 7.5 * np.log10(1 - U * U)
    return level_db - level_db.max()


@pytest.mark.parametrize("route", ["elliott", "orchard"])
@pytest.mark.parametrize("beam", ["sum", "difference"])
def test_each_lobe_has_its_level_with_the_element_and_the_scan(route, beam, post):
    left_db, right_db = [-45, -40, -27, -33], [-25, -35, -30]
    antenna = line(24, element=COSINE, steer={"theta_deg": 20})
    body = {"antenna": antenna, "beam_type": beam, "left_db": left_db, "right_db": right_db}
    result = post(f"/v1/synthesis/{route}", body)
    pattern_db = cosine_pattern_db(post, result["antenna"])
    lobes_db = pattern_db[argrelmax(pattern_db)]
    expected = [*left_db[::-1], *[0] * (1 + (beam == "difference")), *right_db]
    first = np.argmax(lobes_db > -1) - len(left_db)
    assert lobes_db[first : first + len(expected)] == pytest.approx(expected, abs=0.002)
    reported = {lobe["number"]: lobe["level_db"] for lobe in result["sidelobes"]}
    assert [reported[-n] for n in range(1, 5)] == pytest.approx(left_db, abs=0.001)
    assert [reported[n] for n in range(1, 4)] == pytest.approx(right_db, abs=0.001)
    analysis = post("/v1/analysis", {"antenna": result["antenna"]})
    assert analysis["pointing_error_deg"] < 1e-3
    assert analysis["peak_sidelobe"]["level_db"] == pytest.approx(-25, abs=0.001)


@pytest.mark.parametrize(
    "antenna",
    [
        line(20, 0.3),
        line(20, 0.7, element=COSINE, steer={"theta_deg": 10}),
        line(20, frequency_hz=1e9, operating_frequency_hz=1.2e9, steer={"theta_deg": 25}),
        line(12, element={"type": "dipole", "axis": "y"}, coupling={"type": "induced_emf"}),
        {"array": {"type": "custom", "x": [1.5, 0, 2.5, 1, 0.5, 2, 3, 3.5]}},
        panel(16, 12, taper={**TAYLOR, "sidelobe_db": -45, "nbar": 6}, steer={"u": 0.3, "v": 0.2}),
    ],
)
def test_the_analysis_finds_the_requested_level(antenna, post):
    result = post("/v1/synthesis/orchard", {"antenna": antenna, "sidelobe_db": 35})
    analysis = post("/v1/analysis", {"antenna": result["antenna"]})
    assert analysis["peak_sidelobe"]["level_db"] == pytest.approx(-35, abs=0.002)
    assert analysis["pointing_error_deg"] < 1e-3


@pytest.mark.parametrize("shape", [FLAT, COSECANT, TABLE])
def test_orchard_covers_the_sector_within_the_ripple(shape, post):
    body = {"antenna": line(40, element=COSINE), "shape": shape, "ripple_db": 0.5}
    result = post("/v1/synthesis/orchard", body)
    fit = result["fit"]
    assert result["warnings"] == []
    assert fit["ripple_db"] == pytest.approx(0.5, abs=0.002)
    assert fit["theta_max_deg"] >= shape.get("theta_max_deg", 25)
    analysis = post("/v1/analysis", {key: result[key] for key in ("antenna", "main_beam")})
    assert analysis["peak_sidelobe"]["level_db"] == pytest.approx(-30, abs=0.002)
    theta_deg, pattern_db = np.degrees(np.arcsin(U)), cosine_pattern_db(post, result["antenna"])
    inside = (theta_deg > fit["theta_min_deg"]) & (theta_deg < fit["theta_max_deg"])
    if shape is TABLE:
        misfit_db = np.interp(shape["theta_deg"], theta_deg, pattern_db) - shape["level_db"]
        assert np.ptp(misfit_db) < 0.502
    else:
        contour_db = -db(U[inside]) if shape is COSECANT else 0
        assert np.ptp(pattern_db[inside] - contour_db) == pytest.approx(0.5, abs=0.002)
    if shape is COSECANT:
        assert analysis["peak"]["theta_deg"] == pytest.approx(8, abs=1e-3)
    else:
        assert fit["theta_min_deg"] <= shape.get("theta_min_deg", -30)


def test_orchard_converges_at_200_elements(post):
    result = post("/v1/synthesis/orchard", {"antenna": line(200), "shape": COSECANT})
    assert result["converged"]
    assert result["fit"]["ripple_db"] == pytest.approx(1, abs=0.002)
    assert result["analysis"]["peak_sidelobe"]["level_db"] == pytest.approx(-30, abs=0.002)


def test_a_shape_along_y_keeps_the_taper_along_x(post):
    antenna = panel(10, 24, taper={"type": "chebyshev", "sidelobe_db": -26})
    result = post("/v1/synthesis/orchard", {"antenna": antenna, "axis": "y", "shape": COSECANT})
    assert result["analysis"]["peak"]["elevation_deg"] == pytest.approx(8, abs=1e-3)
    assert result["analysis"]["peak_sidelobe"]["level_db"] == pytest.approx(-26, abs=0.002)


def test_elliott_stays_right_at_4000_elements(post):
    body = {"antenna": line(4000), "left_db": [-50] * 12, "right_db": [-35] * 12}
    result = post("/v1/synthesis/elliott", body)
    u = [lobe["u"] for lobe in result["sidelobes"]]
    field = factor(post, result["antenna"], [0, *u])
    assert db(field[1:] / field[0]) == pytest.approx([-50] * 12 + [-35] * 12, abs=0.001)


def test_roots_at_minus_one_give_the_binomial(post):
    result = post(
        "/v1/synthesis/schelkunoff", {"antenna": line(9), "roots": [{"psi_deg": 180}] * 8}
    )
    assert excitation(post, result["antenna"])[1] == pytest.approx(comb(8, range(9)) / 70)


def test_schelkunoff_stays_right_at_4000_elements(post):
    """Dolph's zeros (Milligan, section 4-10) must give Dolph's level."""
    x0 = np.cosh(np.arccosh(100) / 3999)
    psi = 2 * np.arccos(np.cos((2 * np.arange(1, 4000) - 1) * np.pi / (2 * 3999)) / x0)
    roots = [{"psi_deg": angle} for angle in np.degrees(psi)]
    result = post("/v1/synthesis/schelkunoff", {"antenna": line(4000), "roots": roots})
    assert result["analysis"]["peak_sidelobe"]["level_db"] == pytest.approx(-40, abs=1e-4)


def test_one_null_leaves_the_beam(post):
    body = {"antenna": line(16, steer={"theta_deg": -20}), "nulls": [{"theta_deg": 31}]}
    result = post("/v1/synthesis/schelkunoff", body)
    assert result["analysis"]["pointing_error_deg"] < 0.1
    assert abs(factor(post, result["antenna"], np.sin(np.radians(31)))) < 1e-12


@pytest.mark.parametrize("count", [20, 21])
@pytest.mark.parametrize("offset", [0, 0.5])
def test_woodward_lawson_passes_through_its_samples(count, offset, post):
    body = {"antenna": line(count, element=COSINE), "shape": COSECANT, "sample_offset": offset}
    result = post("/v1/synthesis/woodward-lawson", body)
    u = np.array([sample["u"] for sample in result["samples"]])
    found_db = levels_db(
        post, result["antenna"], [{"u": value} for value in [*u, u[0] - 2 / count]]
    )
    assert np.ptp(found_db[:-1] + db(u)) < 1e-3
    assert found_db[-1] < -190


@pytest.mark.parametrize("count", [20, 21])
def test_fourier_coefficients_of_a_scanned_sector(count, post):
    result = post("/v1/synthesis/fourier", {"antenna": line(count), "shape": FLAT})
    m = np.arange(count) - (count - 1) / 2
    low, high = np.sin(np.radians([-10, 30]))
    expected = (
        np.sinc(m * (high - low) / 2) * (high - low) / 2 * np.exp(-0.5j * np.pi * m * (low + high))
    )
    weights = excitation(post, result["antenna"])[1] * result["weight_scale"]
    assert weights == pytest.approx(expected, abs=1e-12)


def test_fourier_makes_up_for_the_element(post):
    shape = {"type": "flat_top", "theta_min_deg": 0, "theta_max_deg": 60}
    result = post("/v1/synthesis/fourier", {"antenna": line(200, element=COSINE), "shape": shape})
    assert np.ptp(levels_db(post, result["antenna"], [{"theta_deg": 10}, {"theta_deg": 50}])) < 0.4


def test_levels_are_those_behind_the_hardware(post):
    antenna = line(32, hardware={"attenuator": {"bits": 3, "range_db": 21}})
    result = post("/v1/synthesis/orchard", {"antenna": antenna, "sidelobe_db": -40})
    highest_db = max(lobe["level_db"] for lobe in result["sidelobes"])
    assert highest_db == pytest.approx(result["analysis"]["peak_sidelobe"]["level_db"], abs=0.01)
    assert "target_not_reached" in codes(result)


def test_elliott_warns_of_the_lobes_it_leaves_free(post):
    body = {"antenna": line(32), "left_db": [-50], "right_db": [-50]}
    assert codes(post("/v1/synthesis/elliott", body)) == ["uncontrolled_sidelobe"]


def test_an_iteration_that_stops_short_says_so(post, monkeypatch):
    monkeypatch.setattr("beamwright.core.synthesis.classical.orchard._MAX_STEPS", 2)
    result = post("/v1/synthesis/orchard", {"antenna": line(32), "sidelobe_db": -60})
    assert not result["converged"]
    assert "not_converged" in codes(result)


def test_a_ripple_that_no_root_can_make_is_reported(post):
    shape = {"type": "table", "theta_deg": [-30.56, 2.08, 34.72], "level_db": [-9.83, 0, -4.27]}
    body = {"antenna": line(4, 0.275), "shape": shape, "ripple_db": 0.5, "left_db": [-30]}
    assert "not_converged" in codes(post("/v1/synthesis/orchard", body))


@pytest.mark.parametrize(
    ("route", "body", "location"),
    [
        ("schelkunoff", {"antenna": line(3), "nulls": [{"u": 0.5}] * 3}, "nulls"),
        ("elliott", {"antenna": line(6), "left_db": [-30] * 5}, "left_db"),
        ("orchard", {"antenna": line(1)}, "antenna.array"),
        ("orchard", {"antenna": line(8), "axis": "y"}, "antenna.array"),
        (
            "orchard",
            {"antenna": {"array": {"type": "custom", "x": [0, 0.5, 1.3]}}},
            "antenna.array",
        ),
        ("orchard", {"antenna": line(8, subarrays={"size_x": 2})}, "antenna.subarrays"),
        ("orchard", {"antenna": line(8, element=COSINE, steer={"u": 1})}, "antenna.element"),
        ("orchard", {"antenna": line(16), "shape": FLAT, "outside": [True]}, "outside"),
        ("orchard", {"antenna": line(100_000)}, "antenna.array"),
        ("fourier", {"antenna": line(16, 2), "shape": FLAT}, "shape"),
        ("fourier", {"antenna": line(16), "shape": {**COSECANT, "theta_min_deg": 0}}, "shape"),
        ("woodward-lawson", {"antenna": line(2), "shape": COSECANT}, "shape"),
        ("series-feed", {"antenna": line(200), "section_loss_db": 0.1}, "load_fraction"),
        ("leaky-wave", {"antenna": panel(4, 4)}, "antenna.array"),
        ("leaky-wave", {"antenna": line(8), "load_fraction": 0}, "load_fraction"),
        ("convolution", {"antenna": panel(3, 3), "nulls": [{"u": 0.5}] * 7}, "nulls"),
    ],
)
def test_refusals_name_the_field(route, body, location, refused):
    assert refused(f"/v1/synthesis/{route}", body)[0]["location"] == location


def test_a_difference_beam_at_endfire_is_refused(refused):
    antenna = line(16, steer={"theta_deg": 90})
    body = {"antenna": antenna, "beam_type": "difference", "left_db": [-30], "right_db": [-30]}
    assert refused("/v1/synthesis/elliott", body)[0]["location"] == "antenna.steer"
