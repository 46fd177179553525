"""Each pattern format gives back the closed-form field that it was written from."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.antennas import codes
from tests.operations.imports import writers as files
from tests.operations.imports.results import axes, components

GAIN = np.sqrt(files.EFFICIENCY)


def cst_hands(convert):
    return files.cst_txt(("Left ", "Right"), lambda *at: files.hands(*convert(*at))[::-1])


def e_field_csv():
    header = "theta_deg;phi_deg;Etheta_mag;Etheta_phase_rad;Ephi_mag;Ephi_phase_rad\n"
    return header + "".join(
        files.row(theta, phi, abs(a), np.angle(a), abs(b), np.angle(b), separator=";")
        for theta, phi, a, b in files.phi_fastest()
    )


POLARIZED = {
    "ffd": (files.ffd(), "hfss_ffd", "field", 1),
    "hfss": (files.hfss_csv(), "hfss_csv", "field", 1),
    "cst": (files.cst_txt(), "cst_txt", "directivity", 1),
    "cst ludwig": (files.cst_txt(("Horiz", "Verti"), files.ludwig), "cst_txt", "directivity", 1),
    "cst hands on ludwig": (cst_hands(files.ludwig), "cst_txt", "directivity", 1),
    "cst hands on theta": (cst_hands(lambda _, a, b: (a, b)), "cst_txt", "directivity", 1),
    "ffs": (files.ffs(), "cst_ffs", "realized_gain", GAIN),
    "ffe": (files.ffe(), "feko_ffe", "gain", GAIN),
    "ffe realised": (files.ffe("Realised Gain"), "feko_ffe", "realized_gain", GAIN),
    "nec": (files.nec(), "nec", "gain", GAIN),
    "cut": (files.cut(), "grasp_cut", "field", 1),
    "cut circular": (files.cut(2), "grasp_cut", "field", 1),
    "cut ludwig conical": (files.cut(3, conical=True), "grasp_cut", "field", 1),
    "cut blank titles": (files.cut().replace("Field data in cuts", ""), "grasp_cut", "field", 1),
    "magnitude and phase": (e_field_csv(), "table", "field", 1),
}


@pytest.mark.parametrize("name", POLARIZED)
def test_complex_fields_are_read_without_a_file_name(upload, name):
    text, file_format, quantity, scale = POLARIZED[name]
    result = upload("element", text)
    element, detected = result["element"], result["detected"]
    # The files hold nine digits.
    assert_allclose(components(element), scale * np.array(files.field(*axes(element))), atol=1e-7)
    assert (detected["format"], element["quantity"], codes(result)) == (file_format, quantity, [])
    strongest = files.directivity(*axes(element)).max()
    assert detected["directivity_dbi"] == pytest.approx(files.db(strongest), abs=0.002)
    peak = detected["peak"]
    assert files.directivity(peak["theta_deg"], peak["phi_deg"]) == pytest.approx(strongest)


def wide_csv():
    cuts = "".join(
        f",\"dB(GainTotal) [] - Freq='{frequency}' Phi='{phi:g}deg'\""
        for frequency in ("2GHz", "2.5GHz")
        for phi in files.PHI_DEG
    )
    levels = (files.db(files.directivity(theta, files.PHI_DEG)) for theta in files.THETA_DEG)
    rows = (
        files.row(theta, *level, *level - 1, separator=",")
        for theta, level in zip(files.THETA_DEG, levels, strict=True)
    )
    return f'"Theta [deg]"{cuts}\n' + "".join(rows)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (files.gain_csv(), {}),
        (files.gain_csv("Theta,Phi,Gain\n"), {}),
        (files.gain_csv(""), {}),
        (files.gain_csv("θ (°),φ (°),Gain (dBd)\n", lambda d: files.db(d) - 2.15), {}),
        (files.gain_csv("Theta,Phi,Gain\ndeg,deg,dBi\n"), {}),
        (files.gain_csv("Theta[deg],Phi[deg],mag(GainTotal)\n", float), {}),
        (files.gain_csv("theta,phi,gain\n", float), {"gain_scale": "power"}),
        (files.gain_csv("theta,phi,gain\n", np.sqrt), {"gain_scale": "field"}),
        (files.gain_csv("a,b,c [dB]\n"), {"columns": "theta=a,phi=2,gain=C"}),
        (wide_csv(), {"frequency_hz": 2e9}),
    ],
    ids=range(10),
)
def test_gain_tables(upload, text, options):
    element = upload("element", text, **options)["element"]
    assert element["quantity"] == "gain"
    assert_allclose(element["power_db"], files.db(files.directivity(*axes(element))), atol=2e-6)


def test_components_on_unknown_axes_keep_only_their_power(upload):
    result = upload("element", files.cst_txt(("Cross", "Copol"), files.ludwig))
    element = result["element"]
    assert codes(result) == ["polarization_dropped"]
    assert_allclose(element["power_db"], files.db(files.directivity(*axes(element))), atol=2e-6)


def test_frequency_chooses_the_block(upload, rejected):
    text = files.ffd((2e9, 2.5e9))
    result = upload("element", text, frequency_hz=2.5e9)
    element = result["element"]
    assert_allclose(components(element), 2 * np.array(files.field(*axes(element))), atol=1e-7)
    assert element["frequency_hz"] == 2.5e9
    assert result["detected"]["frequencies_hz"] == [2e9, 2.5e9]
    assert upload("element", text, block=2) == result
    assert rejected("element", text).startswith("frequency_hz: line 174: the file holds 2 freq")
    assert "2000000000 (2 GHz) or 2500000000" in rejected("element", text, frequency_hz=2.2e9)
    assert rejected("element", text, block=3).startswith("block: ")


def test_the_only_frequency_is_used_with_a_warning(upload):
    assert codes(upload("element", files.ffd(), frequency_hz=3e9)) == ["other_frequency"]


def test_sets_of_cuts_need_a_block(upload, rejected):
    text = files.cut() + files.cut(3)
    assert "block=2 (line 164)" in rejected("element", text, frequency_hz=1e9)
    assert upload("element", text, block=2, frequency_hz=1e9)["element"]["frequency_hz"] == 1e9


@pytest.mark.parametrize("name", files.PATTERN_FILES)
def test_a_cut_off_file_is_refused_at_its_line(rejected, name):
    lines = files.PATTERN_FILES[name].splitlines(keepends=True)
    message = rejected("element", "".join(lines[:-8]), filename=name)
    assert "cut off" in message
    assert f"line {len(lines) - 8}:" in message


@pytest.mark.parametrize("name", files.PATTERN_FILES)
@pytest.mark.parametrize("word", ["NaN", "1e999", "1_0", "#N/A"])
def test_a_damaged_number_is_refused_at_its_line(rejected, name, word):
    lines = files.PATTERN_FILES[name].splitlines()
    lines[59] = re.sub(r"^(\s*[^\s,]+[\s,]+)[^\s,]+", rf"\g<1>{word}", lines[59])
    assert "line 60: " in rejected("element", "\n".join(lines), filename=name)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (files.gain_csv("theta,phi,gain\n", float), "gain_scale: line 1: gain has no known unit"),
        (files.gain_csv("a,b,gain_db\n"), "columns: line 1: no theta"),
        (files.gain_csv("theta,phi,dB(GainTheta)\n"), "columns: line 1: dB(GainTheta) hold"),
        (files.gain_csv() + "15,30,-7\n", "body: line 171: theta 15, phi 30 has another value"),
        ("theta,phi,gain_db\n0,0,1\n1.57,0,1\n0,3.14,1\n1.57,3.14,1\n", "angle_unit: line 1"),
        ("freq,theta,gain_db\n2,0,1\n2,90,1\n", "body: line 1: freq needs"),
        (files.ffe("Radar cross section"), "body: line 10: 'Radar cross section' is no radiated"),
        (files.cut().replace(" 1 1 2\n", " 4 1 2\n"), "body: line 2: only spherical cuts"),
        (files.msi().replace("\n180 30\n", "\n180 -30\n"), "body: line 42: a loss of -30 dB"),
        (files.ffd(theta_deg=np.arange(-90, 91, 15), phi_deg=[0]), "body: line 4: one plane cut"),
        (b"PK\x03\x04...", "body: the file is a zip archive or an .xlsx workbook"),
        ("theta,phi,dbi\n-90,0,1\n90,0,1\n-90,90,2\n90,90,2\n", "body: line 2: one cone"),
        ("u,v,gain_db\n0,0,1\n0.5,0,0\n0,0.5,0\n0.5,0.5,-1\n", "body: line 1: a table over u"),
        ("", "body: the file is empty"),
    ],
    ids=range(14),
)
def test_doubt_is_refused_with_its_remedy(rejected, text, expected):
    assert rejected("element", text).startswith(expected)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (files.ffd(theta_deg=files.THETA_DEG[:5]), "partial_sphere"),
        (files.ffd(phi_deg=files.PHI_DEG[:4]), "partial_sphere"),
        (files.ffd(theta_deg=files.THETA_DEG[:7]), "front_half_only"),
        (files.ffs(radiated_w=1), "power_mismatch"),
        (files.ffs().replace("\n1 0 0\n", "\n0 1 0\n"), "local_frame"),
        (files.gain_csv(convert=lambda d: files.db(d) + 3), "level_mismatch"),
        ("theta,gain_dbi\n0,0\n30,0\n60,0\n90,0\n120,0\n150,0\n180,0\n", "rotational_symmetry"),
    ],
    ids=range(7),
)
def test_what_is_assumed_is_said(upload, text, code):
    assert codes(upload("element", text)) == [code]


def test_a_normalized_table_claims_no_gain(upload):
    text = "theta,gain_db\n0,0\n30,-1\n60,-6\n90,-inf\n"
    assert upload("element", text)["element"]["quantity"] == "field"


@pytest.mark.parametrize(
    ("boresight", "theta_deg", "phi_deg"),
    # Clockwise from above is towards -x when +y is up, and towards -y when +z is up.
    [("z", 20.59, 194.35), ("x", 95, 340)],
)
def test_msi_angles_run_clockwise_and_down(upload, boresight, theta_deg, phi_deg):
    result = upload("element", files.msi(), boresight=boresight)
    peak = result["detected"]["peak"]
    assert (peak["theta_deg"], peak["phi_deg"]) == pytest.approx((theta_deg, phi_deg), abs=1)
    # About z the peak falls 0.4 degrees from a sample, on a slope of 0.06 dB a degree.
    assert peak["level_db"] == pytest.approx(17.15, abs=0.03)
    assert codes(result) == ["approximate_pattern"]


def test_msi_gain_without_a_unit_is_in_dbd(upload):
    result = upload("element", files.msi("GAIN 15"), boresight="x")
    assert result["detected"]["peak"]["level_db"] == pytest.approx(17.15)
    assert "unit_assumed" in codes(result)


@pytest.mark.parametrize(
    "text",
    [
        files.ffd(),
        files.ffd(phi_deg=files.PHI_DEG[:-1] - 180),
        files.ffd(theta_deg=np.arange(-180, 181, 15), phi_deg=files.PHI_DEG[:6]),
        files.hfss_csv().replace("[V]", "[mV]").replace("rEPhi) [mV]", "rEPhi) [uV]"),
    ],
    ids=["0 to 360", "from -180 without the seam", "negative theta", "millivolts"],
)
def test_one_field_on_any_grid_and_scale_gives_one_pattern(upload, post, text):
    antenna = {"array": {"type": "custom", "x": [0]}, "element": upload("element", text)["element"]}
    grid = {"type": "cut", "phi_deg": 70, "theta_deg": {"start": -172, "stop": 172, "count": 44}}
    result = post("/v1/patterns", {"antenna": antenna, "grid": grid})
    level_dbi = np.array(result["power_db"][0]) + result["peak_directivity_dbi"]
    # Cubics through samples 15 degrees apart.
    assert_allclose(
        level_dbi, files.db(files.directivity(np.linspace(-172, 172, 44), 70)), atol=1e-3
    )
