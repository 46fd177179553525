"""What Beamwright writes, it reads back to the same pattern."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.operations.imports.results import antenna_of

POINT = {"type": "custom", "x": [0.0]}
PANEL = {
    "array": {"type": "rectangular", "count_x": 6, "count_y": 4},
    "steer": {"theta_deg": 25, "phi_deg": 40},
    "frequency_hz": 3e9,
}
BETWEEN_SAMPLES = {
    "type": "theta_phi",
    "theta_deg": {"start": 0.3, "stop": 179.6, "count": 41},
    "phi_deg": {"start": -179.3, "stop": 178.6, "count": 37},
}


@pytest.fixture(scope="module")
def export(client):
    def export(path, body):
        response = client.post(path, json=body)
        assert response.status_code == 200, response.text
        return response.text

    return export


@pytest.fixture(scope="module")
def pattern(post):
    """The root of the directivity on a grid."""

    def pattern(antenna, grid):
        result = post("/v1/patterns", {"antenna": antenna, "grid": grid})
        return 10 ** ((np.array(result["power_db"]) + result["peak_directivity_dbi"]) / 20)

    return pattern


@pytest.mark.parametrize("element", ["isotropic", "patch"])
def test_ffd_reads_back(export, upload, pattern, element):
    antenna = PANEL | {"element": {"type": element}}
    result = upload("element", export("/v1/patterns/ffd", {"antenna": antenna}))
    assert result["element"]["frequency_hz"] == 3e9
    expected = pattern(antenna, BETWEEN_SAMPLES)
    again = pattern({"array": POINT, "element": result["element"]}, BETWEEN_SAMPLES)
    assert_allclose(again, expected, atol=1e-4 * expected.max())


def test_ffd_holds_volts_for_one_watt_with_phi_fastest(export):
    """A short dipole on x, a quarter wave along x: 60 × 1.5 V² broadside, +90° of phase at +x."""
    antenna = {
        "array": {"type": "custom", "x": [0.25]},
        "element": {"type": "short_dipole", "axis": "y"},
    }
    grid = {
        "type": "theta_phi",
        "theta_deg": {"start": 0, "stop": 90, "count": 2},
        "phi_deg": {"start": 0, "stop": 90, "count": 2},
    }
    lines = export("/v1/patterns/ffd", {"antenna": antenna, "grid": grid}).splitlines()
    assert lines[:2] == ["0 90 2", "0 90 2"]
    rows = np.loadtxt(lines[2:]).view(complex)
    assert abs(rows[0, 1]) == pytest.approx(np.sqrt(1.5 * 376.730313 / (2 * np.pi)))
    assert_allclose(rows / rows[0, 1], [[0, 1], [1, 0], [0, 1j], [0, 0]], atol=1e-6)


def test_ffd_of_a_distant_array_refers_to_its_centre(export, refused):
    near = {"array": {"type": "custom", "x": [-0.25, 0.25]}, "steer": {"theta_deg": 20}}
    far = near | {"array": {"type": "custom", "x": [499.75, 500.25], "y": [-80, -80]}}
    expected, found = (
        np.loadtxt(export("/v1/patterns/ffd", {"antenna": antenna}).splitlines()[2:]).view(complex)
        for antenna in (near, far)
    )
    steering = np.exp(-2j * np.pi * 500 * np.sin(np.radians(20)))
    assert_allclose(found, steering * expected, atol=1e-4)
    errors = refused("/v1/patterns/ffd", {"antenna": far, "phase_origin": "array"})
    assert errors[0]["location"] == "grid"


def test_ffd_refuses_a_sphere_that_it_cannot_resolve(refused):
    antenna = {"array": {"type": "linear", "count": 400}}
    assert refused("/v1/patterns/ffd", {"antenna": antenna})[0]["location"] == "grid"


def test_msi_holds_the_cuts_of_a_tilted_column(export):
    antenna = {
        "array": {"type": "rectangular", "count_x": 1, "count_y": 8},
        "steer": {"elevation_deg": -5},
        "frequency_hz": 1.845e9,
    }
    lines = export("/v1/patterns/msi", {"antenna": antenna, "name": "Mast 7"}).splitlines()
    assert lines[:3] == ["NAME Mast 7", "FREQUENCY 1845", "GAIN 9.03 dBi"]
    assert (lines[4], lines[365]) == ("HORIZONTAL 360", "VERTICAL 360")
    assert not np.loadtxt(lines[5:365])[:, 1].any()
    angle_deg, loss_db = np.loadtxt(lines[366:]).T
    offset = np.sin(np.radians(angle_deg)) - np.sin(np.radians(5))
    expected = -20 * np.log10(np.abs(np.sinc(4 * offset) / np.sinc(offset / 2)))
    assert_allclose(loss_db, expected, atol=0.00501)


@pytest.mark.parametrize(("azimuth_deg", "elevation_deg"), [(0, 0), (20, -6), (-150, 10)])
def test_msi_reads_back_on_both_cuts(export, upload, pattern, azimuth_deg, elevation_deg):
    x, y, z = np.indices((4, 6, 2)).reshape(3, -1) * [[0.5], [0.5], [0.25]]
    antenna = {
        "array": {"type": "custom", "x": x.tolist(), "y": y.tolist(), "z": z.tolist()},
        "steer": {"azimuth_deg": azimuth_deg, "elevation_deg": elevation_deg},
    }
    element = upload("element", export("/v1/patterns/msi", {"antenna": antenna}))["element"]
    opposite_deg = azimuth_deg - 180 if azimuth_deg > 0 else azimuth_deg + 180
    directions = [(a, elevation_deg) for a in (azimuth_deg, *range(-180, 180, 7))]
    directions += [(a, e) for a in (azimuth_deg, opposite_deg) for e in range(-88, 90, 4)]
    grid = {
        "type": "points",
        "directions": [{"azimuth_deg": a, "elevation_deg": e} for a, e in directions],
    }
    expected, again = (pattern(a, grid) for a in (antenna, {"array": POINT, "element": element}))
    # The file holds no phase, so a null between two samples is filled in.
    assert_allclose(again / again.max(), expected / expected.max(), atol=0.015)
    assert np.max(element["power_db"]) == pytest.approx(20 * np.log10(expected.max()), abs=0.03)


def test_an_msi_name_cannot_add_lines(refused):
    errors = refused("/v1/patterns/msi", {"antenna": PANEL, "name": "a\nGAIN 99"})
    assert errors[0]["location"] == "name"


@pytest.mark.parametrize(
    "extra",
    [
        {"hardware": {"phase_shifter": {"bits": 3}, "attenuator": {"bits": 3, "range_db": 14}}},
        {"subarrays": {"size_x": 2, "size_y": 2, "subarray_steering": "delay"}},
        {"weights": {"amplitude": [0, 1, 1] * 8}},
        {"array": {"type": "linear", "count": 8, "spacing": 48.0}, "length_unit": "mm"},
    ],
    ids=["hardware", "subarrays", "thinned", "mm"],
)
def test_the_excitations_csv_reads_back(export, upload, pattern, extra):
    antenna = PANEL | {"taper": {"type": "taylor", "sidelobe_db": -25}} | extra
    text = export("/v1/excitations/csv", {"antenna": antenna})
    imported = upload("layout", text, frequency_hz=3e9)
    assert imported["warnings"] == []
    again = antenna_of(imported)
    # Levels are rounded to 1e-4 dB.
    assert_allclose(pattern(again, BETWEEN_SAMPLES), pattern(antenna, BETWEEN_SAMPLES), 2e-5, 1e-7)


@pytest.mark.parametrize(
    "extra",
    [
        {"orientation": {"sequential_rotation": {}}},
        {"array": {"type": "sphere", "count": 12}, "orientation": {"reference": "x"}},
    ],
)
def test_the_excitations_csv_says_how_elements_are_rolled(export, upload, pattern, extra):
    antenna = PANEL | {"element": {"type": "patch"}} | extra
    text = export("/v1/excitations/csv", {"antenna": antenna})
    imported = upload("layout", text)
    assert imported["warnings"] == []
    again = antenna_of(imported) | {"element": {"type": "patch"}}
    assert_allclose(pattern(again, BETWEEN_SAMPLES), pattern(antenna, BETWEEN_SAMPLES), 2e-5, 1e-7)
