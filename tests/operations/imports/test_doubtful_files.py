"""Files that could be misread into a plausible antenna: each reads right, warns or is refused."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.antennas import codes
from tests.operations.imports.results import components

THETA, PHI = np.arange(0, 181, 10.0), np.arange(0, 361, 10.0)
PARTS = "theta,phi,re(Etheta),im(Etheta),re(Ephi),im(Ephi)"


def along_x_and_y(theta_deg, phi_deg):
    """A leaning, elliptically polarized Huygens source, in Ludwig's components."""
    theta, phi = np.radians(theta_deg), np.radians(phi_deg)
    size = (1 + np.cos(theta)) * (1 + 0.3 * np.sin(theta) * np.cos(phi))
    return size * (1 + 0j), size * (0.2 - 0.4j)


def field(theta_deg, phi_deg):
    (x, y), phi = along_x_and_y(theta_deg, phi_deg), np.radians(phi_deg)
    return x * np.cos(phi) + y * np.sin(phi), y * np.cos(phi) - x * np.sin(phi)


def parts(pair):
    return [part for value in pair for part in (value.real, value.imag)]


def size(theta_deg, phi_deg):
    return np.linalg.norm(field(theta_deg, phi_deg)) + 1e-6


def table(header, row, theta=THETA, phi=PHI):
    rows = (",".join(f"{value:.6e}" for value in row(t, p)) for t in theta for p in phi)
    return "\n".join([header, *rows, ""])


def clean(theta_deg, phi_deg):
    return theta_deg, phi_deg, *parts(field(theta_deg, phi_deg))


@pytest.mark.parametrize("decimals", [3, 4, 6])
def test_rounded_radians_reach_the_poles_and_the_seam(upload, decimals):
    def row(t, p):
        return *np.radians([t, p]).round(decimals), 20 * np.log10(size(t, p))

    result = upload("element", table("theta_rad,phi_rad,power_db", row))
    assert result["element"]["theta_deg"] == THETA.tolist()
    assert result["element"]["phi_deg"] == PHI.tolist()
    assert codes(result) == []


@pytest.mark.parametrize("theta", [THETA[:-1] + 5, THETA[1:-1], THETA * (1 + 3e-8)])
def test_a_pole_beside_the_samples_is_no_hole(upload, post, theta):
    element = upload("element", table(PARTS, clean, theta))["element"]
    antenna = {"array": {"type": "linear", "count": 1}, "element": element}
    grid = {"type": "points", "directions": [{"theta_deg": 0}]}
    result = post("/v1/patterns", {"antenna": antenna, "grid": grid})
    # The mean of (1 + w)² (1 + 0.3 u)² over the sphere is 4/3 + 0.09 (1/3 + 1/15).
    expected_dbi = 10 * np.log10(4 / (4 / 3 + 0.036))
    assert result["peak_directivity_dbi"] + result["power_db"][0][0] == pytest.approx(
        expected_dbi, abs=0.005
    )
    assert codes(result) == []


@pytest.mark.parametrize(("axis", "order"), [("x", 1), ("y", -1)])
def test_co_and_cross_keep_their_phase_once_the_axis_is_named(upload, axis, order):
    text = table(
        "theta,phi,co_re,co_im,cross_re,cross_im",
        lambda t, p: (t, p, *parts(along_x_and_y(t, p)[::order])),
    )
    assert "co_polar_axis" in upload("element", text)["warnings"][0]["message"]
    element = upload("element", text, co_polar_axis=axis)["element"]
    assert_allclose(components(element), field(THETA[:, None], PHI), atol=1e-5)


@pytest.mark.parametrize(
    ("header", "scale"),
    [
        ("Theta Angle (deg),Phi Angle (deg),GaindBi", lambda v: 20 * np.log10(v)),
        ("Theta [deg],Phi [deg],dB20(rETotal) []", lambda v: 20 * np.log10(v)),
        ("Theta [deg],Phi [deg],dB10normalize(GainTotal) []", lambda v: 20 * np.log10(v)),
        ("Theta [deg],Phi [deg],rETotal [mV]", lambda v: 1000 * v),
        ("Theta [deg],Phi [deg],GainTotal []", lambda v: v**2),
    ],
)
def test_more_headings(upload, header, scale):
    element = upload("element", table(header, lambda t, p: (t, p, scale(size(t, p)))))["element"]
    assert element["power_db"][3][5] == pytest.approx(20 * np.log10(size(30, 50)), abs=1e-4)


def unnegated(t, p):
    return t, p, *parts(field(abs(t), p + 180 * (t < 0)))


@pytest.mark.parametrize(
    ("text", "clue"),
    [
        (table(PARTS, unnegated, np.arange(-180, 181, 10), THETA[:-1]), "changes sign"),
        (table("theta,phi,power_db", lambda t, p: (90 - t, p, 20 * np.log10(size(t, p)))), "twice"),
        (table(PARTS, lambda t, p: (t, p, *parts(along_x_and_y(t, p)))), "not one field"),
        (table(PARTS, clean, phi=PHI[:-3]), "gap of 30 degrees"),
    ],
    ids=["unnegated", "elevation", "ludwig", "cut off"],
)
def test_a_file_that_contradicts_itself_warns(upload, text, clue):
    assert any(clue in warning["message"] for warning in upload("element", text)["warnings"])


def test_whole_cuts_through_the_pole_do_not_warn(upload):
    assert codes(upload("element", table(PARTS, clean, np.arange(-180, 181, 10)))) == []


def test_an_unknown_heading_for_phi_names_the_option(rejected):
    text = table("theta,turntable,power_db", lambda t, p: (t, p, size(t, p)))
    assert rejected("element", text).startswith("columns: line 1")


@pytest.mark.parametrize("style", [".4e", ".3f"])
def test_a_file_cut_inside_its_last_number_is_refused(upload, rejected, style):
    text = "x_m,y_m\n" + "\n".join(f"{n},{n / 80:{style}}" for n in range(12))
    assert len(upload("layout", text)["array"]["x"]) == 12
    for lost in range(1, len(text.rpartition(",")[2])):
        assert rejected("layout", text[:-lost]).startswith("body: line 13")


def test_numbers_of_any_length_need_no_last_line_break(upload):
    text = "x_m\n" + "\n".join(f"{n + 0.125}" for n in range(20)) + "\n21.5"
    assert upload("layout", text)["array"]["x"][-1] == 21.5


@pytest.mark.parametrize("heading", ["attenuation_db", "Power", "elevation", "rotation", "flag"])
def test_an_unread_quantity_warns(upload, heading):
    result = upload("layout", f"id,x_m,y_m,{heading}\n7,0,0,0\n8,1,0,1\n")
    assert codes(result) == ["column_unused"]
    assert result["warnings"][0]["message"].startswith(f"{heading}: not read")


@pytest.mark.parametrize("title", ["Positions in mm", "# Units: millimetres", "Panel A (mm)"])
def test_a_title_that_contradicts_the_unit_warns(upload, title):
    text = f"{title}\nx,y\n0,0\n15,0\n"
    assert codes(upload("layout", text, length_unit="m")) == ["unit_conflict"]
    assert codes(upload("layout", text, length_unit="mm")) == []


def test_positions_in_rows_are_refused(rejected):
    assert "are rows" in rejected("layout", "x,0,0.5,1\ny,0,0,0\n", length_unit="m")


def test_touchstone_with_a_title(upload):
    coupling = upload("network", "Panel 2 at 20 C\n# GHz S RI R75\n1 0.1 0\n")["coupling"]
    assert (coupling["real"], coupling["port_impedances"][0]["resistance_ohm"]) == ([[0.1]], 75)


@pytest.mark.parametrize("options", [{}, {"columns": "gain=3"}])
@pytest.mark.parametrize(
    ("heading", "per_decade_of_field"),
    [
        ("dB(GainTotal)", 20),
        ("dB10(GainTotal)", 20),
        ("dB20(GainTotal)", 40),
        ("dB20normalize(GainTotal)", 40),
        ("dB(rETotal)", 20),
        ("dB20(rETotal)", 20),
        ("dB10normalize(rETotal)", 10),
    ],
)
def test_hfss_takes_either_logarithm_of_gain_and_of_field(
    upload, heading, per_decade_of_field, options
):
    def row(t, p):
        return t, p, per_decade_of_field * np.log10(1.5 + np.cos(np.radians(t)))

    content = table(f"Theta [deg],Phi [deg],{heading} []", row, phi=PHI[::9])
    element = upload("element", content, **options)["element"]
    expected_db = 20 * np.log10(1.5 + np.cos(np.radians(THETA)))
    assert_allclose(np.array(element["power_db"])[:, 0], expected_db, atol=1e-5)
    is_gain = "Gain" in heading and "normalize" not in heading
    assert element["quantity"] == ("gain" if is_gain else "field")


def test_components_that_are_normalized_one_by_one_are_refused(rejected):
    header = "Theta [deg],Phi [deg],dB10normalize(GainTheta) [],dB10normalize(GainPhi) []"
    content = table(header, lambda t, p: (t, p, -t / 10, -t / 20), phi=PHI[::9])
    assert "not to one scale" in rejected("element", content)


@pytest.mark.parametrize("header", ["", "name\tx\ty\n"])
@pytest.mark.parametrize("name", ["Tile {}", "Row {} left", "Bay {0} slot {0}"])
def test_the_number_in_a_name_is_no_column_between_tabs(upload, header, name):
    rows = "".join(f"{name.format(11 * n)}\t{n}.5\t-{n}.25\n" for n in (1, 2, 3))
    array = upload("layout", header + rows, length_unit="m")["array"]
    assert (array["x"], array["y"]) == ([1.5, 2.5, 3.5], [-1.25, -2.25, -3.25])


def test_both_components_are_read_in_one_quantity(upload, rejected):
    def row(t, p):
        sizes, phases = np.abs(field(t, p)), np.angle(field(t, p), deg=True)
        return t, p, 0.02 * sizes[0] ** 2, sizes[1], *phases, sizes[0]

    header = "theta,phi,mag(GainTheta),mag(rEPhi) [V],ang_deg(rETheta),ang_deg(rEPhi)"
    element = upload("element", table(f"{header},mag(rETheta) [V]", row))["element"]
    expected = upload("element", table(PARTS, clean))["element"]
    assert_allclose(components(element), components(expected), atol=1e-5)
    assert "different quantities" in rejected("element", table(header, lambda *at: row(*at)[:-1]))


def test_a_realized_total_sets_the_level_of_directivity_components(upload):
    def row(t, p):
        sizes, phases = np.abs(field(t, p)), np.angle(field(t, p), deg=True)
        return t, p, *sizes**2, *phases, 0.25 * sizes @ sizes

    header = "theta,phi,mag(DirTheta),mag(DirPhi),ang_deg(rETheta),ang_deg(rEPhi)"
    element = upload("element", table(f"{header},mag(RealizedGainTotal)", row))["element"]
    expected = upload("element", table(PARTS, clean))["element"]
    assert element["quantity"] == "realized_gain"
    assert_allclose(components(element), 0.5 * np.array(components(expected)), atol=1e-5)
