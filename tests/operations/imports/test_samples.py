"""Public files from solvers and built arrays, against the check values in their README."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.antennas import codes
from tests.operations.imports.results import antenna_of, components, matrix

POINT = {"type": "custom", "x": [0.0]}
WAVELENGTH_M_HZ = 299_792_458


@pytest.fixture(scope="module")
def read(upload, sample):
    kinds = {"patterns": "element", "touchstone": "network", "layouts": "layout"}

    def read(path, **options):
        return upload(kinds[path.partition("/")[0]], sample(path), filename=path, **options)

    return read


@pytest.mark.parametrize(
    ("name", "directivity_dbi", "level_db", "theta_deg", "phi_deg"),
    [
        ("hfss_patch_embedded_3p5GHz.ffd", 6.60, None, 6, 258),
        ("hfss_dipole_no_frequency.ffd", 2.22, None, 90, None),
        ("hfss_dipole_rE.csv", 2.12, None, 90, None),
        ("hfss_dipole_gain.csv", 2.12, 2.128, 90, None),
        ("cst_farfield_2p92GHz.txt", 6.9, 7.01, 5, 85),
        ("nec_monopole.nout", 5.23, 5.23, 90, None),
    ],
)
def test_whole_patterns(read, post, name, directivity_dbi, level_db, theta_deg, phi_deg):
    result = read(f"patterns/{name}")
    peak = result["detected"]["peak"]
    assert peak["theta_deg"] == theta_deg
    assert phi_deg in (None, peak["phi_deg"])
    assert level_db is None or peak["level_db"] == pytest.approx(level_db, abs=0.005)
    analysis = post("/v1/analysis", {"antenna": {"array": POINT, "element": result["element"]}})
    # The README allows 0.1 dB for its integration on the file's own grid.
    for found in (result["detected"], analysis):
        assert found["directivity_dbi"] == pytest.approx(directivity_dbi, abs=0.05)


def test_negative_theta_with_two_frequencies(read):
    result = read("patterns/negative_theta_2freq.ffd", frequency_hz=3.15e9)
    power = (np.abs(components(result["element"])) ** 2).sum(axis=0)
    assert_allclose(10 * np.log10(power[result["element"]["theta_deg"].index(0)]), 25.70, atol=5e-3)
    assert codes(result) == ["partial_sphere"]


def test_msi_files(read):
    omni = read("patterns/anonymous.msi")
    assert omni["detected"]["peak"]["level_db"] == pytest.approx(9.84)
    assert (omni["element"]["frequency_hz"], codes(omni)) == (2.45e9, ["approximate_pattern"])
    sector = np.array(read("patterns/simulated_05T.msi")["element"]["power_db"])
    assert (sector[5, 270], sector[5, 90]) == pytest.approx((19.09, 19.09 - 17.6), abs=0.05)


@pytest.mark.parametrize(("block", "level_db"), [(1, 39.28), (2, 40.86), (3, 42.20)])
def test_grasp_bases_give_one_field(read, block, level_db):
    results = [
        read(f"patterns/grasp_polar_{basis}.cut", block=block)
        for basis in ("thetaphi", "circular", "linear")
    ]
    for result in results:
        assert result["detected"]["peak"]["level_db"] == pytest.approx(level_db, abs=0.005)
        assert_allclose(components(result["element"]), components(results[0]["element"]), atol=1e-7)


def test_active_reflection_of_the_patch_array(read, post):
    coupling = read("touchstone/hfss_patch_2x2_26GHz.s4p", frequency_hz=26e9)["coupling"]
    antenna = {"array": {"type": "rectangular", "count_x": 2, "count_y": 2}, "coupling": coupling}
    result = post("/v1/coupling/active-reflection", {"antenna": antenna})
    assert result["magnitude"] == pytest.approx([0.11724, 0.13896, 0.14724, 0.09776], abs=5e-6)


@pytest.mark.parametrize(
    ("name", "ports", "s11", "port_ohm"),
    [("2020R2.s8p", 8, -0.000107598, 29.241597j), ("2019R2.s16p", 16, -0.002330137, 29.235846j)],
)
def test_imaginary_port_impedances(read, name, ports, s11, port_ohm):
    """Matched modes below cut-off are reactances, which reflect everything to a 50 ohm source."""
    result = read(f"touchstone/hfss_multiport_{name}", frequency_hz=0.9e9)
    scattering = matrix(result["coupling"])
    assert scattering.shape == (ports, ports)
    assert len(result["detected"]["frequencies_hz"]) == 5
    impedance = port_ohm * (1 + s11) / (1 - s11)
    assert scattering[0, 0] == pytest.approx((impedance - 50) / (impedance + 50), abs=1e-6)
    assert codes(result) == ["renormalized"]


@pytest.mark.parametrize(
    ("name", "options", "rows", "first"),
    [
        ("mu_radar_antennas.csv", {}, 475, (31.18, 40.5, 0)),
        ("pansy_antennas.csv", {"keep_off_rows": True}, 1088, (78.751047, -11.691211, -0.064)),
        ("eiscat3d_subarray_centres.txt", {"length_unit": "m"}, 109, (-29.71, -19.3, 0)),
        ("lofar_cs002_se607_etrs.csv", {}, 336, (3826577.462, 461022.624, 5064892.526)),
        ("mwa_128T_tiles.csv", {"length_unit": "m"}, 128, (-79.305, 6.8975, 1.259)),
        ("oskar_station_layout.txt", {"length_unit": "m"}, 2587, (-9, -38.97114, 0)),
        ("hfss_exportelement.txt", {"length_unit": "m"}, 64, (0, 0, 0)),
    ],
)
def test_layouts_keep_their_rows(read, name, options, rows, first):
    result = read(f"layouts/{name}", **options)
    assert len(result["array"]["x"]) == rows
    assert tuple(result["array"][axis][0] for axis in "xyz") == first
    assert result["length_unit"] == "m"


def test_a_lofar_field_is_level_in_its_local_frame(read):
    options = {"filter": "station=CS002,antenna-type=LBA", "frame": "east_north_up"}
    detected = read("layouts/lofar_cs002_se607_etrs.csv", **options)["detected"]
    assert detected["element_count"] == 96
    assert min(detected["extent"][:2]) > 60
    assert detected["extent"][2] < 0.1


def direct_power(positions, directions):
    """Of equal elements steered to +z, relative to the peak."""
    phase = 2 * np.pi * (directions - np.array([0, 0, 1])) @ positions.T
    return np.abs(np.exp(1j * phase).mean(axis=-1)) ** 2


def in_wavelengths(layout):
    positions = np.array([layout["array"][axis] for axis in "xyz"]).T
    return positions * layout["frequency_hz"] / WAVELENGTH_M_HZ


def unit_vector(theta_deg, phi_deg):
    theta, phi = np.radians(np.broadcast_arrays(theta_deg, phi_deg))
    return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)


@pytest.mark.parametrize(
    ("name", "frequency_hz", "count"),
    [
        ("mu_radar_antennas.csv", 46.5e6, 475),
        ("pansy_antennas.csv", 47e6, 1008),
        ("oskar_station_layout.txt", 100e6, 2587),
    ],
)
def test_built_arrays_against_direct_sums(read, post, name, frequency_hz, count):
    layout = read(f"layouts/{name}", length_unit="m", frequency_hz=frequency_hz)
    result = post("/v1/analysis", {"antenna": antenna_of(layout) | {"steer": {"theta_deg": 0}}})
    positions = in_wavelengths(layout)
    assert result["element_count"] == count
    assert result["peak"]["theta_deg"] < 1e-4

    mean_power = sum(
        np.sinc(2 * np.linalg.norm(positions - one, axis=1))
        @ np.cos(2 * np.pi * (positions[:, 2] - one[2]))
        for one in positions
    )
    assert result["directivity_dbi"] == pytest.approx(
        10 * np.log10(count**2 / mean_power), abs=1e-4
    )

    offset_deg = np.linspace(0, 3, 301)
    edges = [direct_power(positions, unit_vector(offset_deg, phi)) for phi in (0, 180)]
    width_deg = sum(np.interp(-0.5, -np.minimum.accumulate(edge), offset_deg) for edge in edges)
    assert result["beamwidth"]["scan_plane_deg"] == pytest.approx(width_deg, abs=1e-4)

    lobe = result["peak_sidelobe"]
    level = direct_power(positions, unit_vector(lobe["theta_deg"], lobe["phi_deg"]))
    assert lobe["level_db"] == pytest.approx(10 * np.log10(level), abs=1e-4)


def test_the_mwa_gives_a_pattern_near_its_beam_and_no_analysis(read, post, refused):
    layout = read("layouts/mwa_128T_tiles.csv", length_unit="m", frequency_hz=150e6)
    grid = {"type": "cut", "phi_deg": 0, "theta_deg": {"start": -0.5, "stop": 0.5, "count": 101}}
    antenna = antenna_of(layout) | {"steer": {"theta_deg": 0}}
    result = post("/v1/patterns", {"antenna": antenna, "grid": grid})
    power = direct_power(in_wavelengths(layout), unit_vector(np.linspace(-0.5, 0.5, 101), 0))
    assert_allclose(result["power_db"][0], 10 * np.log10(power), atol=1e-4)
    assert "pattern near the beam" in refused("/v1/analysis", {"antenna": antenna})[0]["message"]
