"""Parts for the synthesis tests, and patterns by a plain sum."""

import numpy as np

from tests.antennas import excitation

TAYLOR = {"type": "taylor", "sidelobe_db": -30, "nbar": 4}
COSINE = {"type": "cosine", "power_exponent": 1.5}


def factor(post, antenna, u, v=0.0, kind="ideal"):
    positions, weights = excitation(post, antenna, kind)
    u, v = np.broadcast_arrays(u, v)
    directions = np.stack([u, v, np.sqrt(np.maximum(1 - u * u - v * v, 0))], axis=-1)
    return np.exp(2j * np.pi * directions @ positions.T) @ weights


def levels_db(post, antenna, directions):
    grid = {"type": "points", "directions": directions}
    return np.ravel(post("/v1/patterns", {"antenna": antenna, "grid": grid})["power_db"])


def db(field):
    return 20 * np.log10(np.abs(field) + 1e-300)


def near_deg(angles_deg, expected_deg):
    """`angles_deg`, each moved by whole turns to lie nearest its expected value."""
    return expected_deg + (np.subtract(angles_deg, expected_deg) + 180) % 360 - 180


def unit_field(post, antenna, direction):
    """Eθ and Eφ in one direction, scaled to a power of 1."""
    grid = {"type": "points", "directions": [direction]}
    result = post("/v1/patterns", {"antenna": antenna, "grid": grid, "include_field": True})
    parts = [(result[f"{name}_real"], result[f"{name}_imag"]) for name in ("e_theta", "e_phi")]
    field = np.ravel([np.array(real) + 1j * np.array(imag) for real, imag in parts])
    return field / np.linalg.norm(field)


def mismatch_db(first, second):
    """The share of one unit field's power that lies across the other."""
    return db(first[0] * second[1] - first[1] * second[0])
