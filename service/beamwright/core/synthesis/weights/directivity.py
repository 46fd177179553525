"""The weights of greatest directivity, with a bound on superdirectivity.

Mailloux, Phased Array Antenna Handbook, eqs 3.120-3.132, with the steering vector conjugated:
as printed, the weights steer to the mirror direction.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from beamwright.core.errors import InputError
from beamwright.core.synthesis.weights.nulling import row_space, without
from beamwright.core.types import Complexes, Floats
from beamwright.core.work import checkpoint

# Eigenvalues this far below the largest are rounding noise.
MAX_CONDITION = 1e13
_MAX_LOADING = 1e9


@dataclass(frozen=True)
class Optimum:
    weights: Complexes
    sensitivity: float
    """Σ|w|² over the power at the beam, as a multiple of the least that any weights have."""
    q_factor: float
    """Σ|w|² over the radiated power, which is 1 for a lone element."""
    condition_number: float
    bounded: bool
    """The bound on the sensitivity, not the geometry, limits the directivity."""


@dataclass(frozen=True, eq=False)
class PowerModes:
    """The eigenvalues and eigenvectors of B, relative to a lone element."""

    values: Floats
    vectors: Complexes | Floats


def power_modes(power_matrix: Complexes | Floats) -> PowerModes:
    lone_power = float(np.trace(power_matrix).real) / len(power_matrix)
    # SciPy's eigh would hold the interpreter lock throughout, and with it every other request.
    return PowerModes(*np.linalg.eigh(power_matrix / lone_power))


def greatest_directivity(
    power: PowerModes, beam: Complexes, nulls: Complexes, cross: Complexes, max_sensitivity: float
) -> Optimum:
    """Maximize |beam @ w|² / (wᴴ B w) with nulls @ w = 0, loading B until the bound holds.

    The orthonormal rows `cross` are nulled too. They hold a polarization, so the sensitivity counts
    from the least that weights of this polarization have.
    """
    values, vectors = power.values, power.vectors
    floor = values[-1] / MAX_CONDITION
    condition_number = float(values[-1] / max(values[0], floor))
    values = np.maximum(values, floor)
    beam = without(cross, beam.conj().T).conj().T
    beam = beam @ vectors / max(float(np.linalg.norm(beam, 2)), 1e-9)
    nulls = row_space(np.concatenate([nulls, cross])) @ vectors
    if np.linalg.norm(without(nulls, beam.conj().T)) < 1e-9:
        raise InputError(
            "a null lies on the beam, its mirror image or a grating lobe; move that null",
            "nulls",
        )

    def modes(loading: float) -> Complexes:
        checkpoint()
        scale = 1 / np.sqrt(values + loading)
        basis = np.linalg.qr((nulls * scale).T)[0].T
        best = np.linalg.svd(without(basis, (beam * scale).conj().T), full_matrices=False)[0][:, 0]
        return without(nulls, best * scale)

    def sensitivity(weights: Complexes) -> float:
        return float((np.linalg.norm(weights) / np.linalg.norm(beam @ weights)) ** 2)

    def excess(log_loading: float) -> float:
        return float(np.log(sensitivity(modes(np.exp(log_loading))) / max_sensitivity))

    least, most = np.log(floor / 1000), np.log(_MAX_LOADING)
    bounded = excess(least) > 1e-12
    if not bounded:
        best = modes(0)
    else:
        best = modes(np.exp(most if excess(most) >= 0 else brentq(excess, least, most)))
    shares = np.abs(best) ** 2
    q_factor = float(shares.sum() / (values @ shares))
    return Optimum(vectors @ best, sensitivity(best), q_factor, condition_number, bounded)
