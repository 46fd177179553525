"""/v1/synthesis/mask."""

import numpy as np
import pytest
from scipy.optimize import linprog

from tests.antennas import codes, cosine, excitation, line, panel
from tests.brute_force import BruteForce, direction
from tests.operations.rows import U, row_db
from tests.reference import assert_case, load_cases

PATH = "/v1/synthesis/mask"
QUICK = {"effort": 0.1}


def pencil(antenna, radius_uv, **more):
    return {"antenna": antenna, "main_beam": {"radius_uv": radius_uv}, **more}


def dolph_db(count, radius_uv):
    """Dolph (1946): the Chebyshev pattern whose skirt falls to the sidelobe level at the radius."""
    return -20 * np.log10(np.cosh((count - 1) * np.arccosh(1 / np.cos(np.pi * radius_uv / 2))))


@pytest.mark.parametrize(
    ("count", "radius_uv", "u0"), [(15, 0.2, 0), (24, 0.12, 0.4), (96, 0.035, -0.3)]
)
def test_a_row_reaches_dolphs_optimum(post, count, radius_uv, u0):
    result = post(PATH, pencil(line(count, steer={"u": u0}), radius_uv))
    assert result["peak_sidelobe_db"] == pytest.approx(dolph_db(count, radius_uv), abs=0.02)
    level_db = row_db(post, result["antenna"])
    assert level_db[np.abs(U - u0) >= radius_uv].max() == pytest.approx(
        result["peak_sidelobe_db"], abs=0.01
    )
    assert result["analysis"]["pointing_error_deg"] < 1e-3
    assert result["met"] and codes(result) == []


def test_failed_elements_stay_off_and_the_rest_match_a_linear_program(post):
    count, radius_uv, amplitude = 20, 0.16, np.ones(20)
    amplitude[[3, 16]] = 0
    result = post(PATH, pencil(line(count, weights={"amplitude": amplitude.tolist()}), radius_uv))
    assert np.array_equal(np.array(result["antenna"]["weights"]["amplitude"]) > 0, amplitude > 0)
    x = (np.arange(10, 20) - 9.5)[amplitude[10:] > 0]
    cosines = np.cos(np.pi * np.outer(np.linspace(radius_uv, 1, 800), x))
    rows = np.c_[np.r_[cosines, -cosines], -np.ones(1600)]
    ones = [[*np.ones(len(x)), 0]]
    best = linprog(np.eye(len(x) + 1)[-1], rows, np.zeros(1600), ones, [1], bounds=(None, None))
    assert result["peak_sidelobe_db"] == pytest.approx(20 * np.log10(best.fun), abs=0.02)


@pytest.mark.parametrize("case", load_cases("optimisation", "olen_compton"))
def test_published_envelopes(post, case):
    count, levels_db = case["given"]["n"], np.broadcast_to(case["given"]["sll_db"], 2)
    # Each edge lies where Dolph's pattern for that side's level has it.
    x0 = np.cosh(np.arccosh(10 ** (levels_db / 20)) / (count - 1))
    left, right = (2 / np.pi * np.arccos(1 / x0)).tolist()
    bound = {"region": {"u_min": right}, "upper_db": -float(levels_db[1])}
    request = {"antenna": line(count), "bounds": [bound]}
    result = post(PATH, request | {"main_beam": {"u_min": -left, "u_max": right}})
    level_db = row_db(post, result["antenna"])
    found = {
        "left_sidelobe_db": level_db[-left > U].max(),
        "right_sidelobe_db": level_db[right < U].max(),
    }
    assert_case(case, found)


def test_the_element_and_the_operating_frequency_count(post):
    antenna = line(20, element={"type": "cosine", "power_exponent": 2}, steer={"u": 0.5})
    antenna |= {"frequency_hz": 1e9, "operating_frequency_hz": 1.1e9}
    notch = {"region": {"u_min": -0.2, "u_max": -0.1}, "upper_db": -60}
    result = post(PATH, pencil(antenna, 0.15, bounds=[notch]))
    level_db = row_db(post, result["antenna"], 2, 1.1)
    assert U[level_db.argmax()] == pytest.approx(0.5, abs=3e-4)
    assert level_db[np.abs(U - 0.5) >= 0.15].max() == pytest.approx(
        result["peak_sidelobe_db"], abs=0.02
    )
    assert -60 - level_db[np.abs(U + 0.15) <= 0.05001].max() == pytest.approx(
        result["margins_db"][0], abs=0.01
    )
    assert 0 <= result["margins_db"][0] < 0.1


def test_a_grating_lobe_is_let_be(post):
    result = post(
        PATH,
        pencil(
            line(16, steer={"u": 0.5}) | {"array": {"type": "linear", "count": 16, "spacing": 0.8}},
            0.1,
        ),
    )
    assert result["peak_sidelobe_db"] == pytest.approx(dolph_db(16, 0.16), abs=0.02)
    assert codes(result) == ["grating_lobe"]


def test_a_square_comes_as_near_to_the_planar_chebyshev_as_a_row_to_dolph(post):
    antenna = {"array": {"type": "rectangular", "count_x": 8, "count_y": 8}}
    result = post(PATH, pencil(antenna, 0.33, effort=0.15))
    # Tseng and Cheng's planar Chebyshev pattern, with its skirt at the radius on the diagonal.
    chebyshev = np.cosh(7 * np.arccosh(1 / np.cos(np.pi * 0.33 / np.sqrt(8)) ** 2))
    assert dolph_db(8, 0.33) <= result["peak_sidelobe_db"] < -20 * np.log10(chebyshev) + 0.05
    truth = BruteForce(*excitation(post, result["antenna"]))
    outside = direction(
        np.linspace(np.degrees(np.arcsin(0.33)), 90, 200)[:, None], np.arange(0, 180, 1.0)
    )
    level_db = 10 * np.log10(truth.power(outside).max() / truth.power(direction(0, 0)))
    assert level_db == pytest.approx(result["peak_sidelobe_db"], abs=0.02)


@pytest.mark.parametrize(
    "antenna",
    [
        line(12, element={"type": "dipole", "axis": "y"}, coupling={"type": "induced_emf"}),
        {
            "array": {"type": "cylinder", "count_around": 8, "count_z": 3, "radius": 0.6},
            "element": {"type": "cosine"},
            "active_sector": {"width_deg": 170},
            "steer": {"theta_deg": 90, "phi_deg": 0},
        },
    ],
    ids=["coupled", "conformal"],
)
def test_other_antennas_beat_their_uniform_drive(post, antenna):
    region = {"radius_deg": 14 if "coupling" in antenna else 55}
    result = post(PATH, {"antenna": antenna, "main_beam": region, **QUICK})
    before = post("/v1/analysis", {"antenna": antenna})
    after = result["analysis"]
    assert after["peak_sidelobe"]["level_db"] <= result["peak_sidelobe_db"]
    assert result["peak_sidelobe_db"] < before["peak_sidelobe"]["level_db"] - 3
    assert after["element_count"] == before["element_count"]
    assert after["taper_efficiency"] >= 0.5


def test_flat_top(post):
    top = {"region": {"radius_uv": 0.25}, "lower_db": -1}
    request = pencil(line(16), 0.42, bounds=[top], sidelobe_db=-25, **QUICK)
    result = post(PATH, request)
    level_db = row_db(post, result["antenna"])
    assert result["met"] and result["analysis"]["taper_efficiency"] >= 0.5
    assert level_db[np.abs(U) <= 0.25].min() >= -1.01
    assert level_db[np.abs(U) >= 0.42].max() <= -25
    assert post(PATH, request) == result


def test_planar_footprint(post):
    spot = {"u_min": 0, "u_max": 0.4, "v_min": -0.1, "v_max": 0.1}
    request = {
        "antenna": {"array": {"type": "rectangular", "count_x": 9, "count_y": 8}},
        "main_beam": {"u_min": -0.3, "u_max": 0.7, "v_min": -0.4, "v_max": 0.4},
        "bounds": [{"region": spot, "lower_db": -2}],
    }
    result = post(PATH, request | QUICK)
    assert result["met"] and result["peak_sidelobe_db"] < -20
    checked = post("/v1/analysis", {"antenna": result["antenna"], "main_beam": spot})
    assert checked["main_beam"]["lowest_db"] >= -2.01


def test_an_infeasible_mask_gives_the_least_violation(post):
    sides = [
        {"region": {"u_min": 0.15}, "upper_db": -60},
        {"region": {"u_max": -0.15}, "upper_db": -60},
    ]
    for more in ({"bounds": sides}, {"sidelobe_db": 60}):
        result = post(PATH, pencil(line(20), 0.15, **more))
        assert result["violation_db"] == pytest.approx(60 + dolph_db(20, 0.15), abs=0.05)
        assert not result["met"] and codes(result) == ["target_not_reached"]


def test_limits_on_the_weights(post):
    free_db = dolph_db(48, 0.08)
    efficient = post(PATH, pencil(line(48), 0.08, min_taper_efficiency=0.85))
    assert 0.85 <= efficient["analysis"]["taper_efficiency"] < 0.852
    ranged = post(PATH, pencil(line(48), 0.08, max_amplitude_range_db=10, **QUICK))
    assert min(ranged["antenna"]["weights"]["amplitude"]) >= 10**-0.5 - 1e-12
    assert (
        free_db < efficient["peak_sidelobe_db"] < -30 and free_db < ranged["peak_sidelobe_db"] < -28
    )


def test_phase_only_keeps_the_taper(post):
    antenna = line(32, taper={"type": "taylor", "sidelobe_db": -25})
    notch = {"region": {"u_min": 0.3, "u_max": 0.36}, "upper_db": -50}
    result = post(PATH, pencil(antenna, 0.09, phase_only=True, bounds=[notch], **QUICK))
    before, after = (np.abs(excitation(post, a)[1]) for a in (antenna, result["antenna"]))
    np.testing.assert_allclose(after, before, atol=1e-12)
    assert row_db(post, result["antenna"])[np.abs(U - 0.33) <= 0.03].max() <= -50
    assert result["peak_sidelobe_db"] < -22


def test_levels_are_those_of_the_hardware(post):
    antenna = line(24, steer={"theta_deg": 20}, hardware={"phase_shifter": {"bits": 3}})
    result = post(PATH, pencil(antenna, 0.14, sidelobe_db=-30))
    outside = np.abs(U - np.sin(np.radians(20))) >= 0.14
    assert row_db(post, result["antenna"])[outside].max() == pytest.approx(
        result["peak_sidelobe_db"], abs=0.02
    )
    assert codes(result) == ["target_not_reached", "quantization_limited"]


BEHIND = line(8, element={"type": "cosine"}, steer={"theta_deg": 90})
HUGE = {"array": {"type": "rectangular", "count_x": 600, "count_y": 600}}


@pytest.mark.parametrize(
    ("body", "location"),
    [
        (pencil(line(1), 0.2), "antenna.array"),
        (pencil(HUGE, 0.01), "antenna.array"),
        (pencil(line(8, subarrays={"size_x": 8}), 0.2), "antenna.subarrays"),
        (pencil(BEHIND, 0.2), "antenna.steer"),
        ({"antenna": line(8, steer={"u": 0}), "main_beam": {"u_min": 0.3}}, "main_beam"),
        (pencil(line(8), 0.3, bounds=[{"region": {"radius_uv": 0.1}, "upper_db": -3}]), "bounds"),
        (
            pencil(line(8), 0.3, bounds=[{"region": {"radius_uv": 0.5}, "lower_db": -3}]),
            "bounds.0.region",
        ),
    ],
)
def test_refusals(refused, body, location):
    assert refused(PATH, body)[0]["location"] == location


def test_a_skirt_that_meets_the_horizon_counts_and_is_brought_down(post):
    u0, radius_uv = 0.5, 0.7
    result = post(PATH, pencil(panel(4, 3, 0.4, steer={"u": u0}), radius_uv))
    truth = BruteForce(*excitation(post, result["antenna"]))
    corner_deg = np.degrees(np.arccos((1 + u0**2 - radius_uv**2) / (2 * u0)))
    corner = truth.power(direction(90, [-corner_deg, corner_deg])).max()
    corner_db = 10 * np.log10(corner / truth.power(direction(30, 0)))
    assert corner_db < result["peak_sidelobe_db"] + 0.001
    # Uniform weights are one of the choices.
    uniform = BruteForce(*excitation(post, panel(4, 3, 0.4, steer={"u": u0})))
    outside = direction(*np.mgrid[0:91, 0:360]).reshape(-1, 3)
    outside = outside[np.hypot(outside[:, 0] - u0, outside[:, 1]) > radius_uv]
    assert result["peak_sidelobe_db"] < 10 * np.log10(uniform.power(outside).max() / 12**2)


def test_the_skirt_of_the_strongest_of_many_grating_lobes_counts(post):
    u0, spacing, radius_uv = -0.41, 2.4, 0.125
    antenna = panel(4, 5, spacing, steer={"u": u0}, element=cosine(1.5))
    result = post(PATH, pencil(antenna, radius_uv, **QUICK))
    truth = BruteForce(*excitation(post, result["antenna"]), 1.5)
    centres = u0 + (np.arange(4)[:, None] + 1j * np.arange(-1, 2)).reshape(-1, 1) / spacing
    edges = centres + radius_uv * np.exp(1j * np.linspace(0, 2 * np.pi, 360))
    edges = edges[np.abs(edges) < 1]
    edge = truth.power(direction(np.degrees(np.arcsin(np.abs(edges))), np.angle(edges, deg=True)))
    peak = truth.power(direction(np.linspace(-2, 2, 401), 0))
    assert 10 * np.log10(edge.max() / peak.max()) < result["peak_sidelobe_db"] + 0.02
