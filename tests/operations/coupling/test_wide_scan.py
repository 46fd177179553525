"""Slots against scan, dielectric layers and waveguide simulators."""

import numpy as np
import pytest

from tests.antennas import codes, panel
from tests.reference import assert_case, load_cases

LAYERS, SIMULATOR = "/v1/coupling/dielectric-layers", "/v1/coupling/waveguide-simulator"


def layered(post, layers, theta_deg):
    names = "relative_permittivity", "thickness", "loss_tangent"
    body = {"layers": [dict(zip(names, layer, strict=False)) for layer in layers]}
    return post(LAYERS, body | {"theta_deg": theta_deg})


def reflection(response):
    phases = np.exp(1j * np.radians(response["reflection_phase_deg"]))
    return response["reflection_magnitude"] * phases


@pytest.mark.parametrize("case", load_cases("elements-coupling", "current_sheet_scan"))
@pytest.mark.parametrize(("polarization", "long_axis_deg"), [("y", 0), ("x", 90)])
def test_a_slots_conductance_follows_the_dipoles_resistance(
    post, case, polarization, long_axis_deg
):
    steer = case["given"] | {"phi_deg": case["given"]["phi_deg"] + long_axis_deg}
    antenna = panel(4, element={"type": "slot", "polarization": polarization}, steer=steer)
    [point] = post("/v1/coupling/scan-impedance", {"antenna": antenna})["points"]
    actual = {
        "resistance_ratio": point["conductance_ratio"],
        "gamma": -point["magnitude"] * np.cos(np.radians(point["phase_deg"])),
        "relative_element_gain": 10 ** (point["element_gain_dbi"] / 10) / np.pi,
    }
    assert_case(case, actual)
    assert point["resistance_ratio"] * point["conductance_ratio"] == pytest.approx(1)


def test_slots_return_everything_at_the_horizon(post):
    directions = [{"theta_deg": 90, "phi_deg": phi_deg} for phi_deg in (0, 90)]
    body = {"antenna": panel(4, element={"type": "slot"}), "directions": directions}
    points = post("/v1/coupling/scan-impedance", body)["points"]
    assert [point["magnitude"] for point in points] == pytest.approx([1, 1])


@pytest.mark.parametrize("case", load_cases("sizing", "waim_sheet"))
def test_a_thin_sheet(post, case):
    given = case["given"]
    reply = layered(post, [(given["eps_r"], given["thickness_wl"])], [0, given["theta_deg"]])
    (broadside, h_plane), (_, e_plane) = (reply[name]["sheet_susceptance"] for name in ("te", "tm"))
    assert_case(case, {"b_broadside": broadside, "b_h_plane": h_plane, "b_e_plane": e_plane})
    assert reply["tm"]["reflection_magnitude"][1] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("case", load_cases("sizing", "dielectric_stack"))
def test_a_quarter_wave_slab(post, case):
    given = case["given"]
    response = layered(post, given["layers"], [given["theta_deg"]])[given["pol"].lower()]
    power = 10 ** (response["transmission_db"][0] / 10)
    assert_case(
        case, {"gamma_mag": response["reflection_magnitude"][0], "power_transmission": power}
    )
    assert response["sheet_susceptance"] is None


@pytest.mark.parametrize("name", ["te", "tm"])
def test_a_lossy_slab_behind_a_gap_is_the_sum_of_its_echoes(post, name):
    cosine, permittivity = np.cos(np.radians(50)), 4.4 * (1 - 0.05j)
    index = np.sqrt(permittivity - 1 + cosine**2)
    inside = index / cosine if name == "te" else permittivity * cosine / index
    face, crossing = (1 - inside) / (1 + inside), np.exp(-2j * np.pi * 0.3 * index)
    echoes = 1 / (1 - (face * crossing) ** 2)
    response = layered(post, [(1, 0.2), (4.4, 0.3, 0.05)], [50])[name]
    gap = np.exp(-4j * np.pi * 0.2 * cosine)
    assert reflection(response) == pytest.approx([face * (1 - crossing**2) * echoes * gap])
    passed = (1 - face**2) * crossing * echoes * np.exp(2j * np.pi * 0.3 * cosine)
    assert response["transmission_db"] == pytest.approx([20 * np.log10(abs(passed))])
    assert response["insertion_phase_deg"] == pytest.approx([np.angle(passed, deg=True)])


def test_a_filter_shows_its_second_passband(post):
    # Quarter-wave slabs a wavelength apart pass at broadside, and near cos θ = 1/2 again.
    layers = [(16, 1 / 16), (1, 1), (16, 1 / 16)]
    first, second = layered(post, layers, [0])["te"]["passbands"][:2]
    assert first["start_deg"] == 0 < first["stop_deg"] < 30 < second["start_deg"] < 60
    assert 60 < second["stop_deg"] < 65
    edge = layered(post, layers, [first["stop_deg"], first["stop_deg"] + 0.01])["te"]
    assert edge["transmission_db"][0] >= -3.0103 > edge["transmission_db"][1]


@pytest.mark.parametrize("case", load_cases("sizing", "waveguide_simulator"))
def test_a_simulators_scan(post, case):
    given = case["given"]
    reply = post(SIMULATOR, {"spacing_x": given["spacing_wl"], "cells_x": given["cells_across"]})
    [mode] = reply["modes"]
    assert_case(case, mode)
    assert (mode["polarization"], mode["order_x"], mode["order_y"]) == ("te", 1, 0)


def test_a_square_simulator_scans_in_the_e_plane_too(post):
    units = {"length_unit": "mm", "frequency_hz": 299_792_458 / 0.03}
    reply = post(SIMULATOR, {"spacing_x": 15, "spacing_y": 15, "cells_x": 2, "cells_y": 2} | units)
    [mode] = [mode for mode in reply["modes"] if mode["polarization"] == "tm"]
    assert (mode["theta_deg"], mode["phi_deg"], reply["width"]) == pytest.approx((45, 45, 30))
    assert (len(reply["modes"]), codes(reply)) == (4, [])
    assert codes(post(SIMULATOR, {"spacing_x": 0.7, "cells_x": 1})) == ["grating_lobe"]


def test_refusals_name_their_cause(refused):
    [error] = refused(SIMULATOR, {"cells_x": 1})
    assert "below cut-off" in error["message"]
    [error] = refused(LAYERS, {"layers": [{"relative_permittivity": 4, "thickness": 30}]})
    assert "length_unit" in error["message"]
