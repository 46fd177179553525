"""Touchstone files against matrices worked out from the definitions of S, Y and Z."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.antennas import codes
from tests.operations.imports.results import matrix
from tests.operations.imports.writers import NETWORK_FILES, S_MATRIX, touchstone

UNIT = np.eye(3)
NORMALIZED_Z = (UNIT + S_MATRIX) @ np.linalg.inv(UNIT - S_MATRIX)
ANGLES = 1j * np.angle(S_MATRIX, deg=True)


def scattering(impedance, generators):
    """Kurokawa's F (Z - G*) (Z + G)⁻¹ F⁻¹."""
    scale, diagonal = np.diag(np.real(generators) ** -0.5), np.diag(generators)
    inner = (impedance - diagonal.conj()) @ np.linalg.inv(impedance + diagonal)
    return scale @ inner @ np.linalg.inv(scale)


@pytest.mark.parametrize(
    "text",
    [
        touchstone(),
        touchstone(np.abs(S_MATRIX) + ANGLES, "#"),
        touchstone(20 * np.log10(np.abs(S_MATRIX)) + ANGLES, "# R 50 db S ghz"),
        touchstone(options="# MHz S RI", frequencies=[2000]),
        touchstone(NORMALIZED_Z, "# GHz Z RI R 50"),
        touchstone(np.linalg.inv(NORMALIZED_Z), "# GHz Y RI R 50"),
        "[Version] 2.0\n[Number of Ports] 3\n[Begin Information]\nx\n[End Information]\n"
        + touchstone(np.linalg.inv(50 * NORMALIZED_Z), "# GHz Y RI").replace("\n2 ", "\n2\n"),
    ],
    ids=["ri", "defaults", "db in any order", "mhz", "z", "y", "y in siemens"],
)
def test_every_spelling_gives_the_same_matrix(upload, text):
    result = upload("network", text)
    assert_allclose(matrix(result["coupling"]), S_MATRIX, atol=1e-8)
    assert result["coupling"]["frequency_hz"] == 2e9
    assert result["coupling"]["port_impedances"] == [{"resistance_ohm": 50, "reactance_ohm": 0}]
    assert codes(result) == []


def test_two_ports_run_by_column_and_noise_is_no_record(upload):
    text = "# GHz S RI\n2 0.1 0 0.2 0 0.3 0 0.4 0\n1 0.7 0.6 40 0.3\n"
    coupling = upload("network", text, filename="AMPLIFIER.S2P")["coupling"]
    assert coupling["real"] == [[0.1, 0.3], [0.2, 0.4]]


def test_a_triangle_with_a_reference_for_each_port(upload):
    own, mutual = 73.1 + 42.5j, -12.5 - 29.9j
    expected = scattering(np.array([[own, mutual], [mutual, own]]), [50, 75])
    for order in ("12_21", "21_12"):
        coupling = upload("network", NETWORK_FILES["a.ts"].replace("12_21", order))["coupling"]
        assert_allclose(matrix(coupling), expected, atol=1e-12)
        assert [port["resistance_ohm"] for port in coupling["port_impedances"]] == [50, 75]


@pytest.mark.parametrize("reference_ohm", [None, 50])
def test_port_impedances_in_comments_are_used(upload, reference_ohm):
    ports = np.array([48 + 1j, 52 - 2j, 50])
    impedance = np.sqrt(ports)[:, None] * NORMALIZED_Z * np.sqrt(ports)
    options = {"reference_ohm": reference_ohm} if reference_ohm else {}
    result = upload("network", NETWORK_FILES["hfss.s3p"], **options)
    expected = scattering(impedance, [50] * 3 if reference_ohm else ports)
    assert_allclose(matrix(result["coupling"]), expected, atol=1e-12)
    assert codes(result) == ["renormalized" if reference_ohm else "port_impedances_from_comments"]


@pytest.mark.parametrize(
    ("waves", "written"),
    [("power", lambda z, port: (z - port.conjugate()) / (z + port)),
     ("pseudo", lambda z, port: (z - port) / (z + port))],
)  # fmt: skip
def test_a_named_wave_definition_is_honoured(upload, waves, written):
    text = f"! S-parameter uses the {waves} definition\n" + touchstone(
        [[written(30 + 10j, 40 + 20j)]], after="! Port Impedance 40 20\n"
    )
    coupling = upload("network", text, reference_ohm=50)["coupling"]
    assert matrix(coupling)[0, 0] == pytest.approx((-20 + 10j) / (80 + 10j))


def test_an_active_network_gets_a_warning(upload):
    assert codes(upload("network", touchstone(5 * S_MATRIX))) == ["not_passive"]


@pytest.mark.parametrize(
    ("text", "filename", "expected"),
    [
        (touchstone(frequencies=[1, 2]), "a.s3p", "frequency_hz: line 6: the file holds 2 freq"),
        (touchstone()[:-14], "a.s3p", "body: line 5: the file is cut off"),
        (touchstone(frequencies=[1, 2]), "a.s4p", "filename: line 6: the record from line 3"),
        (touchstone(), "a.s99999p", "body: line 5: the file is cut off"),
        (touchstone().replace("0.07", "nan"), "a.s3p", "body: line 5: 'nan' is not a number"),
        (touchstone(options="# GHz H RI"), "a.s3p", "body: line 2: 'h' is not an option"),
        (touchstone(options="# GHz S RI R 0"), "a.s3p", "body: line 3: the reference must"),
        (touchstone(options=""), "a.s3p", "body: line 3: there is no option line"),
        (NETWORK_FILES["a.ts"].replace("ies] 1", "ies] 2"), "a.ts", "body: line 5: '2' freq"),
        ("[Mixed-Mode Order] D1,2 C1,2\n" + touchstone(), "a.ts", "body: line 1: mixed-mode"),
    ],
    ids=range(10),
)
def test_doubt_is_refused_at_its_line(rejected, text, filename, expected):
    assert rejected("network", text, filename=filename).startswith(expected)


def test_nothing_is_unpickled_and_no_path_is_read(rejected, tmp_path):
    class Marker:
        def __reduce__(self):
            return (tmp_path / "unpickled").touch, ()

    for protocol in (0, 4):
        rejected("network", pickle.dumps(Marker(), protocol), filename="a.ntwk")
    assert not (tmp_path / "unpickled").exists()
    path = tmp_path / "a.s3p"
    path.write_text(touchstone())
    assert "no option line" in rejected("network", str(path), filename=str(path))
