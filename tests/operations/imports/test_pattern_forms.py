"""Patterns on other grids, as matrices, as one channel, in part, and in formats not read."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.antennas import codes
from tests.operations.imports import writers
from tests.operations.imports.results import axes, components, example

TURN, HALF_TURN = np.arange(-180, 181, 15.0), np.arange(-90, 91, 15.0)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("conical_pole.cut", {}),
        ("quadrant.cut", {"symmetry": "quadrant"}),
        ("two_half_planes.csv", {"symmetry": "quadrant"}),
        ("azimuth_elevation.csv", {}),
        ("matrix.csv", {"gain_scale": "db"}),
        ("amplitude_phase.csv", {"co_polar_axis": "x"}),
        ("theta_phi.grd", {}),
    ],
)
def test_the_cosine_squared_element_has_ten_dbi_ahead(upload, post, name, options):
    result = upload("element", example(name), **options)
    assert set(codes(result)) <= {"front_half_only", "approximate_pattern"}
    antenna = {"array": {"type": "linear", "count": 1}, "element": result["element"]}
    analysis = post("/v1/analysis", {"antenna": antenna})
    assert analysis["directivity_dbi"] == pytest.approx(10, abs=0.002)
    assert analysis["peak"]["theta_deg"] < 0.01


def test_the_pole_of_conical_cuts_serves_a_narrow_beam(upload, post):
    element = upload("element", example("conical_pole.cut"))["element"]
    antenna = {"array": {"type": "rectangular", "count_x": 8, "count_y": 8}, "element": element}
    analysis = post("/v1/analysis", {"antenna": antenna})
    assert analysis["directivity_dbi"] == pytest.approx(23.448, abs=0.003)


def test_both_poles_of_conical_cuts_turn_with_phi(upload):
    lines = writers.cut(conical=True).splitlines()
    count = len(writers.PHI_DEG)
    lines[2 : 2 + count], lines[-count:] = [lines[2]] * count, [lines[-count]] * count
    element = upload("element", "\n".join(lines) + "\n")["element"]
    assert_allclose(components(element), writers.field(*axes(element)), atol=1e-7)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (example("near_field_plane.cut"), "near field"),
        (example("theta_phi.grd").replace(b"1 3 2 7", b"1 3 3 3"), "near field"),
        (writers.ffe().replace("Far field", "Electric near field"), "near field"),
        (example("two_cuts.adf"), "NSMA"),
        ("Name\tGain (dBi)\tManufacturer\tComments\tPattern\nA\t17\tB\t\t2 0 0 360 0 0\n", "Atoll"),
        ("-1.5\n" * 720, "Radio Mobile"),
        ("CM dipole\nCE\nGW 1 9 0 0 -0.25 0 0 0.25 0.001\nEN\n", "NEC input deck"),
        (writers.touchstone(), "Touchstone"),
    ],
    ids=["cut", "grid", "ffe", "nsma", "atoll", "ant", "deck", "touchstone"],
)
def test_what_is_not_read_is_named(rejected, content, name):
    assert name in rejected("element", content)


def test_a_faint_third_component_is_still_a_far_field(upload):
    rows = "".join(f"{size} 0 0 0 0.0015 0\n" for size in (1, 0.5, 0))
    text = "".join(f"cut\n0 45 3 {phi} 3 1 3\n{rows}" for phi in (0, 120, 240))
    assert upload("element", text)["detected"]["peak"]["level_db"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("kind", "x", "y", "basis", "last_deg"),
    [
        (7, writers.PHI_DEG, writers.THETA_DEG, 2, 180),
        (4, TURN, HALF_TURN, 1, 180),
        (9, TURN[:-1] + 180, HALF_TURN[::-1], 1, 180),
        (6, HALF_TURN, TURN, 1, 180),
        (10, HALF_TURN, HALF_TURN, 3, 90),
        (5, HALF_TURN, HALF_TURN, 3, 90),
        (1, np.linspace(-1, 1, 21), np.linspace(-1, 1, 21), 3, 45),
    ],
)
def test_every_kind_of_grasp_grid_gives_the_field(upload, kind, x, y, basis, last_deg):
    element = upload("element", writers.grd(kind, x, y, basis, centre=(2, -1)))["element"]
    theta_deg, phi_deg = axes(element)
    rows = theta_deg[:, 0] <= last_deg
    assert theta_deg[rows].max() > last_deg - 3
    expected = writers.field(theta_deg[rows], phi_deg)
    assert_allclose(components(element)[:, rows], expected, atol=3e-3)


def test_a_grid_gives_each_set_its_frequency(upload):
    element = upload("element", writers.grd(gigahertz=(2, 3)), frequency_hz=3e9)["element"]
    assert_allclose(components(element) / 2, writers.field(*axes(element)), atol=1e-7)


@pytest.mark.parametrize(
    ("azimuth_deg", "last_deg", "warned"),
    [(TURN, 180, []), (TURN[:-1] + 180, 180, []), (TURN / 2, 90, ["front_half_only"])],
)
def test_azimuth_and_elevation_lie_about_boresight(upload, azimuth_deg, last_deg, warned):
    result = upload("element", writers.azimuth_csv(azimuth_deg))
    element = result["element"]
    power = 10 ** (np.array(element["power_db"]) / 10)
    assert_allclose(power, writers.directivity(*axes(element)), atol=2e-3)
    assert (element["theta_deg"][-1], codes(result)) == (last_deg, warned)


def test_a_window_of_azimuth_and_elevation_warns(upload):
    assert "partial_sphere" in codes(upload("element", writers.azimuth_csv(TURN, TURN[10:15])))


def test_elevations_above_the_ground_lead_to_the_other_boresight(upload):
    text = "azimuth,elevation,gain_dbi\n" + "".join(
        writers.row(phi, 90 - theta, writers.db(writers.directivity(theta, phi)), separator=",")
        for theta, phi, _, _ in writers.phi_fastest(writers.THETA_DEG[:7])
    )
    assert "boresight=x" in upload("element", text)["warnings"][0]["message"]
    element = upload("element", text, boresight="x")["element"]
    assert_allclose(element["power_db"], writers.db(writers.directivity(*axes(element))), atol=1e-5)


def test_an_elevation_that_is_theta_leads_to_columns(upload, rejected):
    text = writers.gain_csv("Elevation,Azimuth,gain_dBi\n")
    advice = "theta=elevation,phi=azimuth"
    assert advice in rejected("element", text)
    assert upload("element", text, columns=advice) == upload("element", writers.gain_csv())


def test_azimuth_and_elevation_named_as_theta_and_phi_warn(upload):
    result = upload("element", example("azimuth_elevation.csv"), columns="theta=1,phi=2,gain=3")
    assert "angles_assumed" in codes(result)


@pytest.mark.parametrize(
    ("corner", "separator"),
    [("theta\\phi", ","), ("Phi \\ Theta", " "), ("Theta (deg)/Phi (deg)", "\t")],
)
def test_a_matrix_is_read_in_the_order_of_its_corner(upload, corner, separator):
    text = "Range 2\n" + writers.matrix_csv(corner, separator=separator)
    element = upload("element", text, gain_scale="db")["element"]
    assert_allclose(element["power_db"], writers.db(writers.directivity(*axes(element))), atol=1e-5)


def test_a_matrix_may_stand_beside_an_empty_column(upload):
    text = writers.matrix_csv(separator=";")
    shifted = "".join(f";{line}\n" for line in text.splitlines())
    assert upload("element", shifted) == upload("element", text)


@pytest.mark.parametrize("corner", ["", "theta", "0"])
def test_a_matrix_without_names_is_told_to_give_them(rejected, corner):
    assert "write theta\\phi in its corner" in rejected("element", writers.matrix_csv(corner))


@pytest.mark.parametrize(("axis", "order"), [("x", 1), ("y", -1)])
def test_one_channel_keeps_its_phase_once_its_axis_is_named(upload, axis, order):
    content = example("amplitude_phase.csv")
    assert "co_polar_axis" in upload("element", content)["warnings"][0]["message"]
    element = upload("element", content, co_polar_axis=axis)["element"]
    co, cross = writers.ludwig(axes(element)[1], *components(element))[::order]
    assert np.angle(co[2, 0] / co[0, 0], deg=True) == pytest.approx(90, abs=0.01)
    assert np.abs(cross).max() < 1e-12


# Ludwig's components, each even or odd in u and in v.
SYMMETRIC = {
    "along x": lambda u, v: (1 + 0.3j * u * u, 0.4 * u * v),
    "along y": lambda u, v: (0.4j * u * v, 1 - 0.3 * v * v),
    "difference": lambda u, v: (v + 0j, 0.2 * u * v * v),
    "leaning": lambda u, v: (np.exp(1j * u) + 0.5 * u, 0.3 * v),
    "circular": lambda u, v: (1 + 0 * u, 1j + 0 * u),
}


def symmetric_field(name, theta_deg, phi_deg):
    theta, phi = np.radians(theta_deg), np.radians(phi_deg)
    parts = SYMMETRIC[name](np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi))
    return np.array(writers.ludwig(-phi_deg, *parts)) * (1 + np.cos(theta))


def sector(name, phi_deg, theta_deg=writers.THETA_DEG):
    rows = (writers.row(t, p, *symmetric_field(name, t, p)) for p in phi_deg for t in theta_deg)
    return "theta phi re(Etheta) im(Etheta) re(Ephi) im(Ephi)\n" + "".join(rows)


@pytest.mark.parametrize(
    ("name", "phi_deg", "theta_deg", "symmetry"),
    [
        ("along x", TURN[12:19], writers.THETA_DEG, "quadrant"),
        ("along y", TURN[12:18] + 7.5, writers.THETA_DEG, "quadrant"),
        ("along y", TURN[12:19], TURN, "quadrant"),
        ("difference", TURN[12:19], writers.THETA_DEG, "quadrant"),
        ("leaning", TURN[12:], writers.THETA_DEG, "half"),
    ],
)
def test_the_advised_symmetry_gives_the_whole_field(upload, name, phi_deg, theta_deg, symmetry):
    text = sector(name, phi_deg, theta_deg)
    assert f"symmetry={symmetry}" in upload("element", text)["warnings"][0]["message"]
    result = upload("element", text, symmetry=symmetry)
    element = result["element"]
    assert (len(element["phi_deg"]), codes(result)) == (24, [])
    assert_allclose(components(element), symmetric_field(name, *axes(element)), atol=1e-7)


@pytest.mark.parametrize(("name", "phi_deg"), [("circular", TURN[12:19]), ("leaning", TURN[12:])])
def test_a_symmetry_that_the_file_contradicts_is_refused(rejected, name, phi_deg):
    assert rejected("element", sector(name, phi_deg), symmetry="quadrant").startswith("symmetry: ")
