"""Seeded random antennas against brute force."""

import os

import numpy as np
import pytest

from tests.brute_force import BruteForce, direction

SEEDS = range(*map(int, os.environ.get("ACCURACY_SEEDS", "0,30").split(",")))


def random_antenna(seed):
    rng = np.random.default_rng(seed)
    kind = ["rectangular", "triangular", "scattered", "volume", "tilted"][seed % 5]
    if kind in ("rectangular", "triangular"):
        array = {
            "type": kind,
            "count_x": int(rng.integers(2, 12)),
            "count_y": int(rng.integers(2, 9)),
            "spacing_x": rng.uniform(0.3, 0.9),
            "spacing_y": rng.uniform(0.3, 0.8),
        }
    else:
        size = [rng.uniform(1, 6), rng.uniform(0.5, 4), rng.uniform(0.1, 2) * (kind == "volume")]
        points = rng.random((int(rng.integers(5, 40)), 3)) * size
        if kind == "tilted":
            turn = np.linalg.qr(rng.normal(size=(2, 2)))[0]
            points[:, :2] = (points[:, :2] * [1.5, 0.3]) @ turn
        array = {"type": "custom", **dict(zip("xyz", points.T.tolist(), strict=True))}
    exponent = [None, 0, 1, rng.uniform(0.2, 4)][rng.integers(4)]
    antenna = {
        "array": array,
        "steer": {"theta_deg": rng.uniform(0, 75), "phi_deg": rng.uniform(0, 360)},
    }
    if exponent is not None:
        antenna["element"] = {"type": "cosine", "power_exponent": exponent}
    if rng.random() < 0.6:
        antenna["taper"] = {"type": "taylor", "sidelobe_db": rng.uniform(20, 45), "nbar": 4}
    if rng.random() < 0.7:
        antenna["hardware"] = {
            "phase_shifter": {"bits": int(rng.integers(2, 7))},
            "attenuator": {"bits": int(rng.integers(3, 7)), "range_db": 30},
        }
    return antenna, exponent


def vector(bearing):
    return direction(bearing["theta_deg"], bearing["phi_deg"])


@pytest.mark.parametrize("seed", SEEDS)
def test_figures_match_brute_force(post, seed):
    antenna, exponent = random_antenna(seed)
    truth = BruteForce.from_excitations(post("/v1/excitations", {"antenna": antenna}), exponent)
    analysis = post("/v1/analysis", {"antenna": antenna})
    maxima = truth.maxima()
    top = maxima[0][0]
    peak = vector(analysis["peak"])

    assert truth.power(peak) == pytest.approx(top, rel=2e-6)
    assert analysis["directivity_dbi"] == pytest.approx(
        10 * np.log10(top / truth.mean_power()), abs=1e-4
    )
    beams = [peak, *map(vector, analysis["grating_lobes"])]
    others = [p for p, at in maxima if all(np.linalg.norm(at - beam) > 5e-3 for beam in beams)]
    if others:
        expected_db = 10 * np.log10(others[0] / top)
        assert analysis["peak_sidelobe"]["level_db"] == pytest.approx(expected_db, abs=1e-3)
    else:
        assert analysis["peak_sidelobe"] is None
    theta_deg, phi_deg = analysis["peak"]["theta_deg"], analysis["peak"]["phi_deg"]
    if theta_deg < 89.9:
        for name, tangent in (
            ("scan_plane_deg", direction(theta_deg + 90, phi_deg)),
            ("cross_plane_deg", direction(90, phi_deg + 90)),
        ):
            expected = truth.width_deg(peak, tangent)
            assert analysis["beamwidth"][name] == (expected and pytest.approx(expected, abs=1e-4))
