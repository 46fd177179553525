"""The TR 38.901 element and the monopole, against sums that share no code with the service."""

import numpy as np
import pytest

from tests.antennas import codes, excitation, line, panel
from tests.reference import assert_case, load_cases

SECTOR, MONOPOLE = {"type": "tr38901"}, {"type": "monopole"}
WIDE = SECTOR | {"azimuth_width_deg": 250, "elevation_width_deg": 120, "floor_db": -12}
NARROW = SECTOR | {"azimuth_width_deg": 20, "elevation_width_deg": 35, "floor_db": -10}


def analyse(post, antenna):
    return post("/v1/analysis", {"antenna": antenna})


def sector_power(element, positions, weights, az_deg, el_deg):
    losses = (az_deg / element.get("azimuth_width_deg", 65)) ** 2
    losses = losses + (el_deg / element.get("elevation_width_deg", 65)) ** 2
    az, el = np.broadcast_arrays(np.radians(az_deg), np.radians(el_deg))
    towards = np.stack([np.cos(el) * np.sin(az), np.sin(el), np.cos(el) * np.cos(az)], axis=-1)
    factor = np.exp(2j * np.pi * towards @ positions.T) @ weights
    return np.abs(factor) ** 2 * 10 ** (np.maximum(-12 * losses, element.get("floor_db", -30)) / 10)


@pytest.mark.parametrize("case", load_cases("sizing", "tr38901"))
def test_the_default_sector(post, case):
    reply = analyse(post, line(1, element=SECTOR))
    efficiency = 10 ** ((reply["gain_dbi"] - reply["directivity_dbi"]) / 10)
    assert_case(case, reply | {"efficiency": efficiency})
    assert reply["summed_gain_dbi"] == pytest.approx(8)


@pytest.mark.parametrize(
    "antenna",
    [
        panel(3, 2, element=WIDE, steer={"elevation_deg": 80}),
        panel(3, 2, element=NARROW, steer={"azimuth_deg": 18}),
        line(3, 33, element=SECTOR | {"floor_db": -10}),
    ],
    ids=["on the step", "on the kink", "long line"],
)
def test_a_sector_arrays_directivity(post, antenna):
    given = antenna["element"], *excitation(post, antenna)
    rows = 500 if antenna["array"]["type"] == "linear" else 240
    el_deg, az_deg = ((np.arange(n * rows) + 0.5) * 180 / rows - 90 * n for n in (1, 2))
    shares = np.cos(np.radians(el_deg)) * np.pi / (2 * rows)
    mean = sector_power(*given, az_deg, el_deg[:, None]).mean(axis=1) @ shares
    reply = analyse(post, antenna)
    peak = sector_power(*given, reply["peak"]["azimuth_deg"], reply["peak"]["elevation_deg"])
    assert reply["directivity_dbi"] == pytest.approx(10 * np.log10(peak / mean), abs=2e-4)


@pytest.mark.parametrize("count", [6, 12])
def test_a_lobe_beside_the_step(post, count):
    """A grating lobe's skirt peaks near the y axis, where the gain varies fastest."""
    taper = {"type": "chebyshev", "sidelobe_db": -50}
    antenna = panel(count, spacing=0.93, element=WIDE | {"floor_db": -30}, taper=taper)
    antenna["array"]["spacing_x"] = 0.4
    el_deg = np.r_[0, np.linspace(60, 90, 601)]
    power = sector_power(antenna["element"], *excitation(post, antenna), 0, el_deg)
    lobe = analyse(post, antenna)["peak_sidelobe"]
    assert lobe["level_db"] == pytest.approx(10 * np.log10(power[1:].max() / power[0]), abs=1e-3)


def test_a_stated_gain_above_the_directivity_is_reported(post):
    assert codes(analyse(post, line(1, element=SECTOR | {"gain_dbi": 12}))) == [
        "gain_exceeds_directivity"
    ]


def test_a_monopole_is_the_upper_half_of_a_dipole(post):
    # Twice the 1.641 of a half-wave dipole.
    alone = analyse(post, line(1, element=MONOPOLE))
    assert alone["directivity_dbi"] == pytest.approx(10 * np.log10(3.282), abs=1e-3)
    band = {"frequency_hz": 1e9, "operating_frequency_hz": 1.2e9, "length_unit": "mm"}
    fields = band | {"spacing": 120, "steer": {"theta_deg": 70, "phi_deg": 20}}
    half = analyse(post, panel(4, element=MONOPOLE | {"length": 100}, **fields))
    whole = analyse(
        post, panel(4, element={"type": "dipole", "axis": "z", "length": 200}, **fields)
    )
    assert half["directivity_dbi"] - whole["directivity_dbi"] == pytest.approx(3.0103, abs=1e-4)
    assert half["peak_sidelobe"]["level_db"] == pytest.approx(whole["peak_sidelobe"]["level_db"])


def test_monopoles_have_half_of_the_dipoles_impedances(post):
    antenna = line(2, element=MONOPOLE, coupling={"type": "induced_emf", "wire_radius": 1e-5})
    body = {"antenna": antenna, "include_matrices": True}
    matrix = post("/v1/coupling/active-reflection", body)["z_matrix"]
    # Carter: 73.13 + j42.54 ohms alone, and -12.5 - j29.9 half a wavelength apart.
    assert matrix["real"][0] == pytest.approx([73.13 / 2, -12.5 / 2], abs=0.03)
    assert matrix["imag"][0] == pytest.approx([42.54 / 2, -29.9 / 2], abs=0.03)
