"""Figures and patterns on a sphere of finite radius."""

import io

import numpy as np
import pytest

from tests.antennas import cosine, custom, excitation, line, panel
from tests.brute_force import BruteForce, BruteForceAtRange, direction
from tests.matrix.options import antenna_with
from tests.reference import assert_case, load_cases

CASES = {case.id: case.values[0] for case in load_cases("lobes-range-two-way", "finite_range")}
ANGLES = [(0, 0), (20, 30), (55, 200), (85, 100), (120, 10)]
POINTS = {"type": "points", "directions": [{"theta_deg": t, "phi_deg": p} for t, p in ANGLES]}
DIRECTIONS = direction(*np.transpose(ANGLES))


@pytest.fixture
def analyse(post):
    return lambda antenna, **fields: post("/v1/analysis", {"antenna": antenna, **fields})


@pytest.fixture
def sample(post):
    def sample(antenna, distance, grid=POINTS):
        body = {"antenna": antenna, "range": distance, "grid": grid, "include_field": True}
        return post("/v1/patterns", body)

    return sample


def field_of(result, name="field"):
    return np.array(result[f"{name}_real"][0]) + 1j * np.array(result[f"{name}_imag"][0])


def figures(result):
    return {
        "directivity_dbi": result["directivity_dbi"],
        "beamwidth_deg": result["beamwidth"]["scan_plane_deg"],
        "peak_sidelobe_db": result["peak_sidelobe"]["level_db"],
    }


def test_milligans_losses_are_measured_and_estimated(analyse):
    case = CASES["range-milligan"]
    found = [analyse(line(200), range=r)["finite_range"] for r in case["given"]["ranges"]]
    estimates = [own["estimate"] for own in found]
    for losses in (found, estimates):
        assert_case(case, {"boresight_loss_db": [own["loss_db"] for own in losses]})
    assert [own["edge_phase_error_deg"] for own in estimates] == pytest.approx([90, 180, 360])
    assert estimates[0]["far_field_distance"] == pytest.approx(2 * 100**2)


def test_an_automotive_row_in_metres(analyse):
    wavelength = 299792458 / 77e9
    result = analyse(line(86, wavelength / 2, frequency_hz=77e9, length_unit="m"), range=5)
    assert_case(CASES["range-automotive"], figures(result))
    assert result["finite_range"]["far_field_directivity_dbi"] == pytest.approx(10 * np.log10(86))


def test_a_focused_row(post, analyse, sample):
    antenna = line(64, steer={"theta_deg": 30}, focus_range=50)
    result = analyse(antenna, range=50)
    field = field_of(sample(antenna, 50, POINTS | {"directions": [{"theta_deg": 30}]}))[0]
    phases_deg = np.angle(excitation(post, antenna)[1][[0, -1]], deg=True)
    found = {"field_at_focus": field, "end_phases_deg": phases_deg}
    assert_case(CASES["range-focused"], figures(result) | found)
    assert result["finite_range"]["loss_db"] == pytest.approx(10 * np.log10(64) - 18.02, abs=0.005)
    assert result["finite_range"]["estimate"]["edge_phase_error_deg"] == 0


def test_a_focused_difference_beam_is_recognised(analyse):
    antenna = line(32, taper={"type": "bayliss", "sidelobe_db": -30}, focus_range=20)
    assert analyse(antenna, range=20)["difference"]["null_depth_db"] < -100


@pytest.mark.parametrize(("shift", "exponent"), [(0, 1), (0, None), (0.7, 2)])
def test_figures_are_those_of_brute_force(post, analyse, shift, exponent):
    positions = np.random.default_rng(2).uniform(-1, 1, (8, 3)) * [1.1, 0.8, 0] + shift
    antenna = custom(positions, steer={"theta_deg": 20, "phi_deg": 70})
    antenna |= {"element": cosine(exponent)} if exponent else {}
    sources = *excitation(post, antenna), exponent
    power = np.array([top for top, _ in BruteForceAtRange(*sources, 5).maxima(4)])
    result = analyse(antenna, range=5, sidelobe_count=3)
    directivity_dbi = 10 * np.log10(power[0] / BruteForce(*sources).mean_power())
    assert result["directivity_dbi"] == pytest.approx(directivity_dbi, abs=1e-4)
    levels = [lobe["level_db"] for lobe in result["sidelobes"]]
    assert levels == pytest.approx(10 * np.log10(power[1:] / power[0]), abs=1e-3)


def test_power_shares_are_those_on_the_sphere(post, analyse):
    u = np.linspace(0, 1, 20001)
    directions = np.column_stack([u, 0 * u, np.sqrt(1 - u**2)])
    antenna = line(12, focus_range=6)
    power = BruteForceAtRange(*excitation(post, antenna), None, 6).power(directions)
    edge = np.argmax(np.diff(power) > 0)
    expected = np.trapezoid(power[: edge + 1]) / np.trapezoid(power)
    assert analyse(antenna, range=6)["beam_efficiency"] == pytest.approx(expected, abs=1e-4)


def test_turned_elements_each_see_the_point_their_own_way(post, sample):
    array = {"type": "ring", "count": 6, "radius": 0.8, "facing": "outward"}
    antenna = {"array": array, "element": cosine(2), "steer": {"theta_deg": 70}}
    positions, weights = excitation(post, antenna)
    expected = BruteForceAtRange(positions, weights, 2, 3, positions / 0.8).field(DIRECTIONS)
    assert field_of(sample(antenna, 3)) == pytest.approx(expected, abs=1e-9)


def test_rolled_dipoles_add_as_vectors(post, sample):
    roll = np.radians([0, 40, 100])
    element = {"type": "short_dipole", "axis": "x"}
    antenna = line(3, 0.9, element=element, orientation={"roll_deg": np.degrees(roll).tolist()})
    positions, weights = excitation(post, antenna)
    wires = np.column_stack([np.cos(roll), np.sin(roll), 0 * roll])
    rays = 2.5 * DIRECTIONS[:, None] - positions
    distance = np.linalg.norm(rays, axis=2, keepdims=True)
    across = wires - rays * (rays * wires).sum(axis=2, keepdims=True) / distance**2
    expected = weights @ (across * 2.5 / distance * np.exp(-2j * np.pi * (distance - 2.5)))
    result = sample(antenna, 2.5)
    along_theta = (expected * direction(*(np.array(ANGLES) + np.array([90, 0])).T)).sum(axis=1)
    assert field_of(result, "e_theta") == pytest.approx(along_theta, abs=1e-9)
    level_db = 10 * np.log10((abs(expected) ** 2).sum(axis=1))
    assert np.ptp(result["power_db"][0] - level_db) < 2e-4


def test_embedded_patterns_radiate_from_their_own_positions(sample):
    antenna = antenna_with(line(3), ["element=embedded"])
    tables = antenna["element"]["patterns"]
    alone = [
        custom([[(n - 1) / 2, 0, 0]], element=table | {"type": "table"})
        for n, table in enumerate(tables)
    ]
    expected = sum(field_of(sample(antenna | one, 4), "e_theta") for one in alone)
    assert field_of(sample(antenna, 4), "e_theta") == pytest.approx(expected, abs=1e-9)


def test_files_and_pictures_take_the_range(client, sample):
    body = {"antenna": line(16), "range": 20, "grid": POINTS}
    expected = sample(line(16), 20)["power_db"]
    archive = np.load(io.BytesIO(client.post("/v1/patterns/npz", json=body).content))
    assert archive["power_db"].tolist() == expected
    table = np.genfromtxt(
        io.StringIO(client.post("/v1/patterns/csv", json=body).text), delimiter=","
    )
    assert table[1:, -1].tolist() == expected[0]
    picture = client.post("/v1/plots/pattern/svg", json={"antenna": line(16), "range": 20})
    assert "At a range of" in picture.text


@pytest.mark.parametrize("kind", ["ffd", "msi"])
def test_far_field_files_refuse_it(refused, kind):
    assert "range" in str(refused(f"/v1/patterns/{kind}", {"antenna": line(4), "range": 20}))


@pytest.mark.parametrize(("distance", "cause"), [(3, "inside the array"), (4.5, "reactive")])
@pytest.mark.parametrize("path", ["/v1/analysis", "/v1/patterns"])
def test_too_short_a_range_is_refused(refused, path, distance, cause):
    (error,) = refused(path, {"antenna": line(16), "range": distance})
    assert error["location"] == "range"
    assert cause in error["message"]
    assert "at least 4.75" in error["message"]


def test_a_grating_lobe_that_the_element_pulls_far_aside_is_found(analyse):
    antenna = panel(3, 2, element={"type": "tr38901"}, steer={"u": 1})
    (far,), (near,) = (analyse(antenna, range=r)["grating_lobes"] for r in (None, 1e9))
    assert near["u"] == pytest.approx(far["u"], abs=1e-4)


def test_too_large_an_array_is_refused(refused):
    assert "of work" in str(refused("/v1/analysis", {"antenna": panel(300), "range": 1000}))


@pytest.mark.parametrize(
    "antenna",
    [
        line(6, element={"type": "dipole", "axis": "y"}, steer={"theta_deg": 20}),
        line(6, element={"type": "patch"}),
        panel(4, 3, element={"type": "tr38901", "floor_db": -6}),
    ],
)
def test_the_main_lobe_keeps_its_cone_and_its_mirror(analyse, antenna):
    far, near = (analyse(antenna, range=r)["beam_efficiency"] for r in (None, 1e9))
    assert near == pytest.approx(far, abs=1e-3)


@pytest.mark.parametrize(("steering", "focus"), [("phase", 72), ("delay", 60)])
def test_the_estimate_follows_a_focus_off_the_design_frequency(analyse, steering, focus):
    antenna = line(32, focus_range=60, frequency_hz=1e10, operating_frequency_hz=1.2e10)
    antenna |= {"subarrays": {"size_x": 1, "subarray_steering": steering}}
    there, nearer = (analyse(antenna, range=each)["finite_range"] for each in (focus, 45))
    assert there["estimate"]["edge_phase_error_deg"] == pytest.approx(0, abs=1e-9)
    assert there["loss_db"] == pytest.approx(0, abs=0.03)
    assert nearer["estimate"]["loss_db"] == pytest.approx(nearer["loss_db"], abs=0.05)
