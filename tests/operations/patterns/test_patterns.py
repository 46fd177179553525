"""Every grid and every format."""

import io

import numpy as np
import pytest

from tests.antennas import cosine, custom, line, panel
from tests.brute_force import BruteForce, direction
from tests.reference import assert_case, load_cases

ANTENNA = panel(
    9,
    7,
    kind="triangular",
    element=cosine(1.3),
    steer={"theta_deg": 35, "phi_deg": 50},
    hardware={"phase_shifter": {"bits": 3}},
)


def axis(start, stop, count):
    return {"start": start, "stop": stop, "count": count}


def from_az_el(azimuth_deg, elevation_deg):
    az, el = np.meshgrid(np.radians(azimuth_deg), np.radians(elevation_deg), indexing="ij")
    return np.stack([np.cos(el) * np.sin(az), np.sin(el), np.cos(el) * np.cos(az)], axis=-1)


def from_uv(u, v):
    u, v = np.meshgrid(u, v, indexing="ij")
    return np.stack([u, v, np.sqrt(1 - u**2 - v**2)], axis=-1)


GRIDS = {
    "cut": (
        {"phi_deg": 50, "theta_deg": axis(-80, 80, 33)},
        lambda r: direction([r["theta_deg"]], 50),
    ),
    "theta_phi": (
        {"theta_deg": axis(0, 175, 36), "phi_deg": axis(0, 360, 181)},
        lambda r: direction(np.array(r["theta_deg"])[:, None], r["phi_deg"]),
    ),
    "uv": ({"u": axis(-0.6, 0.7, 14), "v": axis(0.7, -0.1, 9)}, lambda r: from_uv(r["u"], r["v"])),
    "az_el": (
        {"azimuth_deg": axis(-60, 80, 8), "elevation_deg": axis(-20, 40, 5)},
        lambda r: from_az_el(r["azimuth_deg"], r["elevation_deg"]),
    ),
    "points": (
        {"directions": [{"theta_deg": -20}, {"v": 0.5}, {"azimuth_deg": 40}]},
        lambda r: direction([[20, 30, 40]], [180, 90, 0]),
    ),
}


@pytest.mark.parametrize("kind", GRIDS)
def test_each_grid_in_each_format(client, post, kind):
    fields, directions_of = GRIDS[kind]
    body = {"antenna": ANTENNA, "grid": {"type": kind, **fields}, "include_field": True}
    result = post("/v1/patterns", body)
    truth = BruteForce.from_excitations(post("/v1/excitations", {"antenna": ANTENNA}), 1.3)
    expected, top = truth.field(directions_of(result)), truth.maxima(1)[0][0]

    field = np.array(result["field_real"]) + 1j * np.array(result["field_imag"])
    assert np.abs(field - expected).max() < 1e-9 * np.sqrt(top)
    expected_db = 10 * np.log10(np.maximum(np.abs(expected) ** 2 / top, 1e-20))
    assert np.array(result["power_db"]) == pytest.approx(expected_db, abs=1e-4)
    assert result["peak_directivity_dbi"] == pytest.approx(10 * np.log10(top / truth.mean_power()))

    archive = np.load(io.BytesIO(client.post("/v1/patterns/npz", json=body).content))
    table = np.genfromtxt(
        io.BytesIO(client.post("/v1/patterns/csv", json=body).content), delimiter=",", names=True
    )
    assert archive["power_db"].tolist() == result["power_db"]
    assert table["power_db"].tolist() == np.ravel(result["power_db"]).tolist()


@pytest.mark.parametrize("case", load_cases("fundamentals", "array_factor"))
def test_the_sign_of_the_phase(post, case):
    given = case["given"]
    toward = {name: given[name] for name in ("theta_deg", "phi_deg")}
    antenna = custom(given["positions"], weights={"amplitude": given["weights"]})
    grid = {"type": "points", "directions": [toward]}
    result = post("/v1/patterns", {"antenna": antenna, "grid": grid, "include_field": True})
    assert_case(case, {"field": complex(result["field_real"][0][0], result["field_imag"][0][0])})


def test_invisible_points_are_null_and_exact_nulls_at_the_floor(client, post):
    body = {"antenna": panel(8), "grid": {"type": "uv", "u": axis(-1, 1, 3), "v": axis(-1, 1, 3)}}
    edge = [None, -200, None]
    assert post("/v1/patterns", body)["power_db"] == [edge, [-200, 0, -200], edge]
    archive = np.load(io.BytesIO(client.post("/v1/patterns/npz", json=body).content))
    assert np.isnan(archive["power_db"]).sum() == 4


def test_default_cuts_pass_through_the_peak_and_resolve_the_lobes(post):
    result = post("/v1/patterns", {"antenna": panel(200, 64, steer={"theta_deg": 30})})
    offset_deg, (scan, cross) = np.array(result["offset_deg"]), np.array(result["power_db"])
    theta_deg = np.array(result["theta_deg"])
    assert scan[np.isclose(theta_deg, 30)] == cross[offset_deg == 0] == 0
    assert scan[np.abs(theta_deg - 30) > 0.7].max() == pytest.approx(-13.26, abs=0.1)
    assert np.ptp(offset_deg[cross > -3.0103]) == pytest.approx(1.5864, abs=0.15)
    assert [*theta_deg[[0, -1]], *offset_deg[[0, -1]]] == pytest.approx([-90, 90, -90, 90])


def test_ideal_excitation_leaves_the_hardware_out(post):
    quantized = line(16, steer={"u": 0.25}, hardware={"phase_shifter": {"bits": 2}})
    ideal = post("/v1/patterns", {"antenna": quantized, "excitation": "ideal"})
    assert ideal == post("/v1/patterns", {"antenna": line(16, steer={"u": 0.25})})


def test_too_many_points_are_refused(refused):
    grid = {"type": "uv", "u": axis(-1, 1, 10**6), "v": axis(-1, 1, 10**6)}
    (error,) = refused("/v1/patterns", {"antenna": line(4), "grid": grid})
    assert error["location"] == "grid" and "at most 4,200,000" in error["message"]


def test_a_huge_sparse_array_has_a_pattern_near_its_beam_but_no_analysis(post, refused):
    positions = np.random.default_rng(0).random((6, 3)) * [20_000, 20_000, 3]
    antenna = custom(positions, element=cosine(1), steer={"theta_deg": 20})
    grid = {"type": "cut", "theta_deg": axis(19.99, 20.01, 21)}
    result = post("/v1/patterns", {"antenna": antenna, "grid": grid})
    assert result["power_db"][0][10] == 0
    # Far apart, the elements' powers add: D = N × 4 cos θ.
    assert result["peak_directivity_dbi"] == pytest.approx(
        10 * np.log10(24 * np.cos(np.radians(20))), abs=1e-3
    )
    assert "smaller array" in refused("/v1/analysis", {"antenna": antenna})[0]["message"]
