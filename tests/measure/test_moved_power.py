"""The radiated power of displaced copies, against the definition summed over the sphere."""

import numpy as np
import pytest

from beamwright.antenna.build import build_antenna
from beamwright.antenna.radiation import Radiation
from beamwright.core.engine.displaced_power import DisplacedPower
from beamwright.core.geometry.layout import Layout
from beamwright.measure.moved_power import MovedPower
from beamwright_schemas import Antenna
from tests.brute_force import direction

PLANE = {"type": "rectangular", "count_x": 9, "count_y": 7}
COSINE = {"type": "cosine", "power_exponent": 1.5}
THETA_DEG, PHI_DEG = np.arange(0, 181, 15), np.arange(0, 360, 30)
SHAPE = np.outer(1.2 + np.cos(np.radians(THETA_DEG)), 2 + np.sin(np.radians(PHI_DEG)))
TABLE = {
    "type": "table",
    "theta_deg": THETA_DEG.tolist(),
    "phi_deg": PHI_DEG.tolist(),
    "e_theta": {"real": SHAPE.tolist(), "imag": (0 * SHAPE).tolist()},
    "e_phi": {"real": (0 * SHAPE).tolist(), "imag": SHAPE[::-1].tolist()},
}
X, Y, Z = np.random.default_rng(1).uniform(0, [[4], [3], [0.3]], (3, 50)).tolist()
SHARED = {
    "isotropic": {"array": PLANE},
    "half space": {"array": PLANE, "element": {"type": "half_space"}},
    "sparse triangular": {"array": PLANE | {"type": "triangular", "spacing_x": 1.1}},
    "line": {"array": {"type": "linear", "count": 24}, "element": COSINE},
    "patch": {"array": PLANE, "element": {"type": "patch"}},
    "table": {"array": PLANE, "element": TABLE},
    "rough": {"array": {"type": "custom", "x": X, "y": Y, "z": Z}, "element": COSINE},
}
OTHERS = {
    "coupled": {"array": PLANE, "element": {"type": "dipole", "length": 0.45}}
    | {"coupling": {"type": "induced_emf"}},
    "cylinder": {"array": {"type": "cylinder", "count_around": 8, "count_z": 2}, "element": COSINE},
    "embedded": {
        "array": {"type": "linear", "count": 3},
        "element": {"type": "embedded", "patterns": [TABLE] * 3},
    },
}


def copies(model, theta_deg, rms):
    steer = {"theta_deg": theta_deg, "phi_deg": 20}
    built = build_antenna(Antenna.model_validate(model | {"steer": steer}))
    rng, shape = np.random.default_rng(0), (2, built.layout.count)
    weights = built.weights * np.exp(0.2j * rng.normal(size=shape))
    return built.radiation, weights, rng.normal(0, rms, (*shape, 3))


def integrated_db(radiation, weights, displacement, rings=40):
    """A Gauss rule in theta on each hemisphere, and equal steps in phi."""
    nodes, shares = np.polynomial.legendre.leggauss(rings)
    theta_deg = 45 * np.concatenate([nodes + 1, nodes + 3])
    shares = np.tile(shares, 2) * np.sin(np.radians(theta_deg)) * np.pi / 8
    if radiation.network is not None:
        weights = np.array([radiation.network.radiated(own) for own in weights])
    total = 0
    for ring_deg, share in zip(theta_deg, shares, strict=True):
        ring = direction(ring_deg, np.arange(0, 360, 120 / rings))
        turned = weights[..., None] * np.exp(2j * np.pi * displacement @ ring.T)
        field = np.einsum("tnm,mnc->tmc", turned, radiation._uncoupled.responses(ring))
        total += share * (np.abs(field) ** 2).sum(axis=2).mean(axis=1)
    return 10 * np.log10(total)


@pytest.mark.parametrize(("theta_deg", "rms"), [(30, (0.08, 0.08, 0.01)), (80, (0.01, 0.01, 0.15))])
@pytest.mark.parametrize("name", SHARED)
def test_the_shared_rule_gives_the_integral(name, theta_deg, rms):
    radiation, *drawn = copies(SHARED[name], theta_deg, rms)
    power = DisplacedPower(radiation.layout, radiation.element, np.array(rms))(*drawn)
    assert 10 * np.log10(power) == pytest.approx(integrated_db(radiation, *drawn), abs=0.002)


@pytest.mark.parametrize("name", OTHERS)
def test_coupled_curved_and_embedded_arrays_give_the_integral(name):
    rms = (0.08, 0.08, 0.03)
    radiation, *drawn = copies(OTHERS[name], 40, rms)
    power = MovedPower(radiation, rms)(*drawn)
    assert 10 * np.log10(power) == pytest.approx(integrated_db(radiation, *drawn), abs=0.005)


def test_a_tilted_panel_radiates_what_it_does_lying_flat():
    rms, flat = (0.05, 0.05, 0.05), {"array": PLANE, "element": COSINE}
    radiation, weights, displacement = copies(flat, 30, rms)
    turn = np.array([[1, 0, 0], [0, 0.6, -0.8], [0, 0.8, 0.6]])
    positions = radiation.layout.positions @ turn.T
    frames = np.tile(turn, (len(positions), 1, 1))
    tilted = Radiation(Layout(positions, None, frames), radiation.element)
    power = MovedPower(tilted, rms)(weights, displacement @ turn.T)
    expected_db = integrated_db(radiation, weights, displacement)
    assert 10 * np.log10(power) == pytest.approx(expected_db, abs=0.002)


def test_weights_that_cancel_beyond_the_shared_rule_are_integrated():
    rms = (1e-4, 1e-4, 1e-4)
    model = {"array": {"type": "linear", "count": 40, "spacing": 0.1}, "element": {"type": "patch"}}
    radiation, _, displacement = copies(model, 0, rms)
    weights = np.tile(np.blackman(40) ** 2 * (-1.0 + 0j) ** np.arange(40), (2, 1))
    power = MovedPower(radiation, rms)(weights, displacement)
    expected_db = integrated_db(radiation, weights, displacement)
    assert expected_db.max() < -50
    assert 10 * np.log10(power) == pytest.approx(expected_db, abs=0.002)
