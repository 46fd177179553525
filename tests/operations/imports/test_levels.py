"""Files of volts: the levels between ports, and realized gain from the power at the port."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.antennas import codes
from tests.operations.imports import writers
from tests.operations.imports.results import components, example

FIELD = np.array(writers.field(writers.THETA_DEG[:, None], writers.PHI_DEG))
# The power at which r·E in volts, squared, is the gain: 4π / (2 η).
UNIT_GAIN_W = 2 * np.pi / 376.7303134


def two_ports(upload, post, **options):
    """Along the row, where half a wavelength puts the two in opposition."""
    patterns = [upload("element", example(f"port{n}.ffe"), **options)["element"] for n in (1, 2)]
    antenna = {
        "array": {"type": "custom", "x": [0, 0], "y": [0, 0.5]},
        "element": {"type": "embedded", "patterns": patterns, "phase_origin": "element"},
    }
    grid = {"type": "points", "directions": [{"theta_deg": 90, "phi_deg": 90}]}
    return post("/v1/patterns", {"antenna": antenna, "grid": grid})


@pytest.mark.parametrize("options", [{"quantity": "field"}, {"incident_power_w": 1}])
def test_a_port_with_half_the_field_keeps_it(upload, post, options):
    result = two_ports(upload, post, **options)
    assert result["power_db"][0][0] == pytest.approx(20 * np.log10(0.5 / 1.5), abs=0.002)
    assert codes(result) == []


def test_ports_that_are_each_scaled_to_their_own_power_warn(upload, post):
    (warning,) = two_ports(upload, post)["warnings"]
    assert "quantity=field" in warning["message"]


AT_RANGE = writers.nec().replace(" - - ANGLES", " RANGE= 5.000000E+01 METERS\n - - ANGLES")


@pytest.mark.parametrize(
    ("text", "volts"),
    [(writers.ffd(), 1), (writers.ffe(), 0.3), (writers.nec(), 1), (AT_RANGE, 50)],
    ids=["ffd", "ffe", "nec", "nec at a range"],
)
def test_volts_are_kept_or_referred_to_the_incident_power(upload, text, volts):
    kept = upload("element", text, quantity="field")
    assert_allclose(components(kept["element"]), volts * FIELD, atol=1e-6 * volts)
    assert kept["detected"]["unit"] == "V"
    realized = upload("element", text, incident_power_w=4 * volts**2 * UNIT_GAIN_W)
    assert_allclose(components(realized["element"]), FIELD / 2, atol=1e-6)
    assert (realized["element"]["quantity"], codes(realized)) == ("realized_gain", [])


@pytest.mark.parametrize(
    ("text", "power_w", "gain", "warned"),
    [
        (writers.hfss_csv(), 2 * UNIT_GAIN_W, 0.5, []),
        (writers.ffs(), 1, writers.EFFICIENCY / 2, []),
        (writers.gain_csv("theta,phi,dB(rETotal) []\n"), 2 * UNIT_GAIN_W, 0.5, []),
        (writers.gain_csv("theta,phi,Abs(E)[V/m]\n", np.sqrt), UNIT_GAIN_W, 1, ["unit_assumed"]),
    ],
    ids=["report", "ffs", "decibels", "at a distance"],
)
def test_every_file_of_volts_takes_a_power(upload, text, power_w, gain, warned):
    result = upload("element", text, incident_power_w=power_w)
    expected_db = writers.db(gain * (np.abs(FIELD) ** 2).sum(axis=0).max())
    assert result["detected"]["peak"]["level_db"] == pytest.approx(expected_db, abs=1e-5)
    assert codes(result) == warned


@pytest.mark.parametrize("name", ["gain.csv", "cst.txt", "a.cut", "a.msi"])
def test_a_power_is_refused_without_volts(rejected, name):
    refusal = rejected("element", writers.PATTERN_FILES[name], incident_power_w=1)
    assert refusal.startswith("incident_power_w: the file holds no field in volts")


def test_volts_that_are_only_labelled_as_gain_warn_even_if_plausible(upload):
    (warning,) = upload("element", writers.ffd(), quantity="realized_gain")["warnings"]
    assert warning["code"] == "volts_taken_as_gain"
    assert "incident_power_w" in warning["message"]


def test_a_cosine_element_that_radiates_nine_tenths_of_a_watt(upload):
    volts = np.sqrt(0.9 * 10 / UNIT_GAIN_W)
    rows = [
        volts * np.cos(theta) ** 2 * np.array([np.cos(phi), 0, -np.sin(phi), 0])
        for theta in np.radians(np.arange(0, 91, 15))
        for phi in np.radians(writers.PHI_DEG)
    ]
    text = "0 90 7\n0 360 13\n" + "".join(writers.row(*row) for row in rows)
    result = upload("element", text, quantity="realized_gain", incident_power_w=1)
    assert result["detected"]["peak"]["level_db"] == pytest.approx(9.542, abs=1e-3)
    assert codes(result) == ["front_half_only"]
