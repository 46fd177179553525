"""Masks over scans and frequencies, on ports, and with each kind of limit, by a plain sum."""

import numpy as np
import pytest

from tests.antennas import codes, cosine, excitation, line, panel
from tests.brute_force import BruteForce, direction
from tests.operations.rows import U, row_db
from tests.operations.synthesis.helpers import TAYLOR, db, factor
from tests.operations.synthesis.test_masks import PATH, QUICK, dolph_db, pencil

FRONT = direction(*np.meshgrid(np.linspace(0, 90, 181), np.arange(0, 360, 1.5))).reshape(-1, 3)
TILES = {"groups": np.repeat(np.arange(8), [2, 2, 3, 1, 2, 3, 1, 2]).tolist()}


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"hardware": {"phase_shifter": {"bits": 6}}, "steer": {"u": 0.1}},
        {"subarrays": TILES | {"subarray_steering": "delay"}, "operating_frequency_hz": 1.02e9},
    ],
    ids=["phase", "rounded", "ports"],
)
def test_each_beam_is_reported_as_it_is(post, more):
    antenna = line(16, element=cosine(2), frequency_hz=1e9, **more)
    body = pencil(antenna, 0.2, scans=[{"u": -0.1}, {"u": 0.4}], frequencies_hz=[0.95e9, 1.05e9])
    result = post(PATH, body | QUICK)
    for beam in result["beams"]:
        u0, hz = beam["scan"]["u"], beam["frequency_hz"]
        there = result["antenna"] | {"steer": {"u": u0}, "operating_frequency_hz": hz}
        level_db = row_db(post, there, 2, hz / 1e9)[np.abs(U - u0) >= 0.2 - 1e-9].max()
        assert level_db == pytest.approx(beam["peak_sidelobe_db"], abs=0.02)
    assert len(result["beams"]) == 4
    assert result["peak_sidelobe_db"] == max(beam["peak_sidelobe_db"] for beam in result["beams"])
    assert result["lower_bound_db"] <= result["peak_sidelobe_db"] < -20
    assert result["antenna"]["operating_frequency_hz"] == antenna.get("operating_frequency_hz")


@pytest.mark.parametrize(
    "more",
    [
        {"feed": {"type": "series", "line_length": 1.5}},
        {"hardware": {"insertion": {"path": np.arange(12.0).tolist()}}},
        {"hardware": {"insertion": {"path": (np.arange(12.0) ** 2 / 10).tolist()}}},
    ],
    ids=["series", "sloping paths", "curved paths"],
)
def test_the_weights_allow_for_what_the_feed_does_over_the_band(post, more):
    band_hz = [0.97e9, 1.03e9]
    result = post(PATH, pencil(line(12, frequency_hz=1e9, **more), 0.35, frequencies_hz=band_hz))
    rows_db = [
        row_db(post, result["antenna"] | {"operating_frequency_hz": hz}, 0, hz / 1e9)
        for hz in band_hz
    ]
    level_db = np.max(rows_db, axis=0)[np.abs(U) >= 0.35 - 1e-9].max()
    assert level_db == pytest.approx(result["peak_sidelobe_db"], abs=0.02)
    assert level_db < result["lower_bound_db"] + 0.05 and codes(result) == []
    # The series feed squints most, by 0.09. A Chebyshev beam that is so much narrower would do.
    assert level_db < dolph_db(12, 0.35 * 0.97 - 0.09) + 0.02
    assert U[rows_db[0].argmax()] * U[rows_db[1].argmax()] < 0


def test_a_grating_lobe_at_the_horizon_is_no_wider_than_the_beam(post):
    result = post(PATH, pencil(line(8, steer={"u": 1}), 0.4, **QUICK))
    level_db = row_db(post, result["antenna"])[np.abs(U) <= 0.6 + 1e-9].max()
    assert level_db == pytest.approx(result["peak_sidelobe_db"], abs=0.02)
    assert level_db == pytest.approx(dolph_db(8, 0.4), abs=0.1)


def test_uneven_ports_reach_the_cone_programs_optimum(post):
    sizes = [4, 4, 4, 6, 3, 3, 3, 5]
    groups = np.repeat(np.arange(16), sizes + sizes[::-1])
    result = post(PATH, pencil(line(64, subarrays={"groups": groups.tolist()}), 0.05))
    weights = excitation(post, result["antenna"])[1]
    assert all(np.ptp(np.abs(weights[groups == port])) < 1e-12 for port in range(16))
    level_db = row_db(post, result["antenna"])[np.abs(U) >= 0.05].max()
    assert level_db == pytest.approx(-34.51, abs=0.02)
    assert result["lower_bound_db"] == pytest.approx(-34.51, abs=0.02)


def test_the_ports_attenuators_set_the_range(post):
    ports = TILES | {"hardware": {"attenuator": {"bits": 8, "range_db": 6}}}
    result = post(PATH, pencil(line(16, subarrays=ports), 0.25, **QUICK))
    assert result["amplitude_range_db"] == pytest.approx(6, abs=0.01)


def test_the_margin_is_that_of_simulated_errors(post):
    errors = {"phase_rms_deg": 6, "gain_rms_db": 0.5, "failure_probability": 0.02}
    result = post(PATH, pencil(line(16), 0.2, errors=errors, sidelobe_db=-25))
    (positions, weights), rng = excitation(post, result["antenna"]), np.random.default_rng(0)
    size = (20_000, 16)
    draws = np.exp(1j * np.radians(rng.normal(0, 6, size))) * 10 ** (rng.normal(0, 0.5, size) / 20)
    draws = draws * (rng.random(size) > 0.02) * weights
    scattered = (draws @ np.exp(1j * positions[:, 0])).std() / abs(draws.sum(axis=1).mean())
    expected_db = db(10 ** (result["peak_sidelobe_db"] / 20) + 2 * scattered)
    assert result["sidelobe_with_errors_db"] == pytest.approx(expected_db, abs=0.1)
    assert result["violation_db"] == pytest.approx(result["sidelobe_with_errors_db"] + 25)


def test_a_difference_beam_beats_bayliss(post):
    result = post(PATH, pencil(line(20, steer={"u": 0.3}), 0.2, difference="x"))
    level_db, far = row_db(post, result["antenna"]), np.abs(U - 0.3) >= 0.2 - 1e-9
    assert level_db[far].max() == pytest.approx(result["peak_sidelobe_db"], abs=0.02)
    assert result["peak_sidelobe_db"] - result["lower_bound_db"] < 0.05
    assert level_db[U < 0.3].max() == pytest.approx(level_db[U > 0.3].max(), abs=0.01)
    assert abs(factor(post, result["antenna"], 0.3)) < 1e-6
    for design_db in (25, 30, 35):
        bayliss = line(20, steer={"u": 0.3}, taper={"type": "bayliss", "sidelobe_db": design_db})
        assert result["peak_sidelobe_db"] < row_db(post, bayliss)[far].max()


def test_a_polygon_limits_its_inside_only(post):
    corners = [(0.5, -0.2), (0.9, -0.2), (0.9, 0.3), (0.7, 0.0), (0.5, 0.3)]
    notch = {"region": {"polygon": [{"u": u, "v": v} for u, v in corners]}, "upper_db": -30}
    result = post(PATH, pencil(panel(6), 0.4, bounds=[notch], **QUICK))
    u, v = np.meshgrid(np.linspace(0.5, 0.9, 81), np.linspace(-0.2, 0.3, 101))
    field = factor(post, result["antenna"], u, v) / factor(post, result["antenna"], 0)
    highest_db = db(field[v <= 1.5 * np.abs(u - 0.7) + 1e-9]).max()
    assert result["margins_db"][0] == pytest.approx(-30 - highest_db, abs=0.02)
    assert result["met"]
    # Moved onto the beam, the polygon has the peak in its bite, and its highest level on an edge.
    notch["region"]["polygon"] = [{"u": u - 0.7, "v": v - 0.2} for u, v in corners]
    checked = post(PATH, pencil(panel(6), 0.4, bounds=[notch], keep_weights=True))
    edge = np.linspace(0, 0.2, 2001)
    highest_db = db(factor(post, panel(6), edge, 1.5 * edge - 0.2) / 36).max()
    assert checked["margins_db"][0] == pytest.approx(-30 - highest_db, abs=0.01)


@pytest.mark.parametrize("keep", [False, True])
def test_an_envelope_in_dbi(post, keep):
    envelope = {"region": {"radius_deg": 90}, "min_angle_deg": 30}
    envelope |= {"upper_dbi": 32, "slope_db_per_decade": -22}
    body = pencil(panel(6, element=cosine(1)), 0.4, bounds=[envelope], keep_weights=keep)
    result = post(PATH, body | QUICK)
    truth = BruteForce(*excitation(post, result["antenna"]), 1)
    angle_deg = np.degrees(np.arccos(FRONT[:, 2]))
    power = truth.power(FRONT)
    # The rings of FRONT are evenly spaced, so this is the trapezoidal rule.
    mean = (power * np.sin(np.radians(angle_deg))).mean() * 181 / 180 * np.pi / 4
    far = angle_deg >= 30 - 1e-6
    margin_db = 32 - 22 * np.log10(angle_deg[far]) - 10 * np.log10(power[far] / mean + 1e-30)
    assert result["worst"]["margin_db"] == pytest.approx(margin_db.min(), abs=0.03)
    assert result["worst"]["limit"] == "bounds.0.upper_dbi"
    assert result["met"] != keep and result["lower_bound_db"] is None
    if keep:
        theta_deg = angle_deg[far][margin_db.argmin()]
        assert result["worst"]["direction"]["theta_deg"] == pytest.approx(theta_deg, abs=0.5)


def test_a_cross_polar_limit_holds_in_the_analysis(post):
    antenna = panel(4, element={"type": "patch"})
    free = post(PATH, pencil(antenna, 0.5, **QUICK))["analysis"]["polarization"]
    limit_db = free["peak_cross_polar"]["level_db"] - 3
    bound = {"region": {"radius_deg": 90}, "cross_polar_db": limit_db}
    result = post(PATH, pencil(antenna, 0.5, bounds=[bound], **QUICK))
    level_db = result["analysis"]["polarization"]["peak_cross_polar"]["level_db"]
    assert result["met"] and result["margins_db"][0] == pytest.approx(limit_db - level_db, abs=0.01)


def test_a_check_changes_nothing_and_finds_the_worst_scan(post):
    antenna = line(16, taper=TAYLOR, element=cosine(2))
    notch = {"region": {"u_min": -0.3, "u_max": -0.25}, "upper_db": -40}
    body = pencil(antenna, 0.2, bounds=[notch], scans=[{"u": 0.1}, {"u": 0.6}], keep_weights=True)
    result, inside = post(PATH, body), np.abs(U + 0.275) <= 0.02501
    assert result["antenna"]["taper"]["type"] == "taylor" and result["antenna"]["weights"] is None
    levels_db = np.array([row_db(post, antenna | {"steer": s}, 2)[inside] for s in body["scans"]])
    beam, place = np.unravel_index(levels_db.argmax(), levels_db.shape)
    assert result["worst"]["margin_db"] == pytest.approx(-40 - levels_db.max(), abs=0.01)
    assert result["worst"]["direction"]["u"] == pytest.approx(U[inside][place], abs=1e-3)
    assert result["worst"]["beam"] == beam and codes(result) == ["target_not_reached"]


CROSS = {"region": {"radius_deg": 9}, "cross_polar_db": -9}
FLAT = [{"u": u} for u in (0, 0.1, 0.2)]


@pytest.mark.parametrize(
    ("more", "location"),
    [
        ({"frequencies_hz": [1e9]}, "antenna.frequency_hz"),
        (
            {"antenna": line(8, frequency_hz=1e9, steer={"u": 0.8}), "frequencies_hz": [2e9]},
            "main_beam",
        ),
        ({"main_beam": {"theta_max_deg": 20}, "scans": [{"u": 0.1}]}, "main_beam"),
        ({"difference": "y"}, "difference"),
        ({"difference": "x", "main_beam": {"radius_uv": 0.1}}, "main_beam"),
        ({"bounds": [CROSS]}, "bounds.0.cross_polar_db"),
        ({"main_beam": {"polygon": FLAT}}, "main_beam.polygon"),
        ({"bounds": [CROSS | {"min_angle_deg": 10}]}, "bounds.0.region"),
    ],
)
def test_refusals(refused, more, location):
    assert refused(PATH, pencil(line(8), 0.3) | more)[0]["location"] == location
