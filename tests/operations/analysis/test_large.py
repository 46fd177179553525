"""Lattices large enough that the search leaves most of the sky unsampled, against brute force."""

import os

import numpy as np
import pytest
from scipy import ndimage

from tests.brute_force import BruteForce, direction

SEEDS = range(*map(int, os.environ.get("ACCURACY_SEEDS", "0,12").split(",")))
PADDED = 1024


def random_antenna(seed):
    """A tapered beam, and a stray one that may lie anywhere, have any level, or be the peak."""
    rng = np.random.default_rng(seed)
    counts, spacing = rng.integers(48, 72, 2), rng.uniform(0.42, 0.5)
    y, x = spacing * np.mgrid[: counts[1], : counts[0]].reshape(2, -1)
    stray = direction(rng.choice([rng.uniform(0, 90), 90]), rng.uniform(0, 360))
    steer = rng.uniform(0, 50), rng.uniform(0, 360)
    u, v, _ = stray * rng.uniform(0.99, 1.03) - direction(*steer)
    level = 10 ** (rng.choice([rng.uniform(-40, -25), 3]) / 20)
    weights = 1 + level * np.exp(-2j * np.pi * (u * x + v * y))
    exponent = [None, 1, rng.uniform(0.2, 3)][seed % 3]
    antenna = {
        "array": {"type": "custom", "x": x.tolist(), "y": y.tolist()},
        "taper": {"type": "taylor", "sidelobe_db": rng.uniform(30, 45)},
        "steer": dict(zip(("theta_deg", "phi_deg"), steer, strict=True)),
        "weights": {
            "amplitude": np.abs(weights).tolist(),
            "phase_deg": np.angle(weights, deg=True).tolist(),
        },
        "hardware": {"phase_shifter": {"bits": int(rng.integers(4, 9))}},
    }
    if exponent is not None:
        antenna["element"] = {"type": "cosine", "power_exponent": exponent}
    return antenna, exponent, counts, spacing


def two_highest_maxima(truth, counts, spacing):
    """Climbs from the best samples of one dense FFT, and from the best of the horizon."""
    field = np.fft.ifft2(truth.weights.reshape(counts[::-1]), (PADDED, PADDED))
    u = np.fft.fftshift(np.fft.fftfreq(PADDED, spacing))
    w_squared = 1 - u**2 - u[:, None] ** 2
    gain = (w_squared > 0) * np.abs(w_squared) ** ((truth.exponent or 0) / 2)
    power = np.fft.fftshift(np.abs(field) ** 2) * gain
    rows, columns = np.nonzero((power == ndimage.maximum_filter(power, 3)) & (power > 0))
    found = []
    for k in np.argsort(-power[rows, columns])[:12]:
        place = u[columns[k]] + 1j * u[rows[k]]
        start = np.degrees(np.arcsin(abs(place))), np.angle(place, deg=True)
        level, top = truth.climb(*start, 0.2, front=True)
        if all(np.linalg.norm(top[:2] - other[:2]) > 2e-3 for _, other in found):
            found.append((level, top))
    return sorted((level for level, _ in found), reverse=True)[:2]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_stray_beam_is_found_wherever_it_lies(post, seed):
    antenna, exponent, counts, spacing = random_antenna(seed)
    truth = BruteForce.from_excitations(post("/v1/excitations", {"antenna": antenna}), exponent)
    analysis = post("/v1/analysis", {"antenna": antenna, "beam_type": "sum"})
    top, second = two_highest_maxima(truth, counts, spacing)
    peak = direction(analysis["peak"]["theta_deg"], analysis["peak"]["phi_deg"])
    assert truth.power(peak) == pytest.approx(top, rel=2e-6)
    others = [analysis["peak_sidelobe"], *analysis["grating_lobes"]]
    assert max(lobe["level_db"] for lobe in others) == pytest.approx(
        10 * np.log10(second / top), abs=1e-3
    )
