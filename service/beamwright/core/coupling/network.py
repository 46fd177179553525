"""An array as a network of ports, in power waves.

Kurokawa, "Power waves and the scattering matrix", IEEE Trans. MTT-13, 1965.
Waves lie along the last axis, so a stack of excitations goes through at once.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from beamwright.core.errors import InputError
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.units import squared_magnitude
from beamwright.core.work import blocks

# A port this far below the strongest is not driven.
_UNDRIVEN = 1e-12
_BLOCK = 128


@dataclass(frozen=True)
class Network:
    scattering: Complexes
    port_impedances: Complexes
    radiates_current: bool
    """Wires radiate their current; apertures, their voltage (Mailloux, eq. 2.21)."""

    @cached_property
    def transfer(self) -> Complexes:
        """From incident waves to what the elements radiate: I - S or I + S between equal ports."""
        identity, impedance = np.eye(len(self.scattering)), self.port_impedances[:, None]
        resistance = impedance.real
        if self.radiates_current:
            return np.asarray(
                (identity - self.scattering) * np.sqrt(resistance.mean() / resistance)
            )
        voltage = impedance.conj() * identity + impedance * self.scattering
        return np.asarray(voltage / np.sqrt(resistance.mean() * resistance))

    def radiated(self, incident: Complexes) -> Complexes:
        return np.asarray(incident @ self.transfer.T)

    def reflected(self, incident: Complexes) -> Complexes:
        return np.asarray(incident @ self.scattering.T)

    def active_reflection(self, incident: Complexes) -> Complexes:
        """b/a at each port (Mailloux, eq. 6.3); NaN at a port that is not driven."""
        driven = np.abs(incident) > _UNDRIVEN * np.abs(incident).max(axis=-1, keepdims=True)
        undefined = np.full(incident.shape, complex(np.nan, np.nan))
        return np.asarray(
            np.divide(self.reflected(incident), incident, out=undefined, where=driven)
        )

    def active_impedance(self, reflection: Complexes) -> Complexes:
        """Ohms; NaN at a port that is not driven or draws no current."""
        impedance, draws = self.port_impedances, np.abs(1 - reflection) > 1e-12
        undefined = np.full(reflection.shape, complex(np.nan, np.nan))
        voltage = impedance.conj() + impedance * reflection
        return np.asarray(np.divide(voltage, 1 - reflection, out=undefined, where=draws))

    def impedance(self) -> Complexes | None:
        """The Z matrix in ohms; None if some excitation draws no current."""
        root = np.sqrt(self.port_impedances.real)
        loop = _inverse_or_none(np.eye(len(root)) - self.scattering)
        if loop is None:
            return None
        matrix = 2 * root[:, None] * loop * root - np.diag(self.port_impedances)
        return np.asarray(matrix) if np.abs(matrix).max() < 1e15 else None

    def mismatch_efficiency(self, incident: Complexes) -> Floats:
        """The share of the incident power that the array accepts."""
        returned = squared_magnitude(self.reflected(incident)).sum(axis=-1)
        return np.asarray(1 - returned / squared_magnitude(incident).sum(axis=-1))

    @cached_property
    def is_passive(self) -> bool:
        """No excitation returns more power than it brings, allowing for rounded data."""
        margin: Complexes = np.diag(np.full(len(self.scattering), 1.001 + 0j))
        for rows in blocks(len(margin), _BLOCK):
            margin[rows] -= self.scattering[:, rows].conj().T @ self.scattering
        try:
            np.linalg.cholesky(margin)
        except np.linalg.LinAlgError:
            return False
        return True


def scattering_of(impedance: Complexes, port_impedances: Complexes) -> Complexes:
    """S = I - 2 √R (Z + Zg)⁻¹ √R, where R is the real part of Zg."""
    root = np.sqrt(port_impedances.real)
    admittance = inverse(
        impedance + np.diag(port_impedances),
        "the matrix cancels the port impedances; give the impedances of a passive array",
    )
    return np.asarray(np.eye(len(root)) - 2 * root[:, None] * admittance * root)


def inverse(matrix: Complexes, refusal: str) -> Complexes:
    """The inverse, or `refusal` where rounding would decide it."""
    result = _inverse_or_none(matrix)
    if result is None:
        raise InputError(refusal)
    return result


def _inverse_or_none(matrix: Complexes) -> Complexes | None:
    """In blocks, because a few thousand ports take many seconds."""
    count = len(matrix)
    factors, order = _factored(matrix)
    if not np.diagonal(factors).all():
        return None
    result = np.eye(count, dtype=complex)[order]
    for columns in blocks(count, _BLOCK):
        result[:, columns] = scipy.linalg.lapack.zgetrs(
            factors, np.arange(count), result[:, columns]
        )[0]
    return result if np.abs(result).max() < 1e13 / np.abs(matrix).max() else None


def _factored(matrix: Complexes) -> tuple[Complexes, Ints]:
    """L and U in one matrix, and the order of the rows whose product they are."""
    factors, order = np.array(matrix, dtype=complex), np.arange(len(matrix))
    for part in blocks(len(matrix), _BLOCK):
        rest = slice(part.stop, None)
        panel, pivots, _ = scipy.linalg.lapack.zgetrf(factors[part.start :, part])
        for row, pivot in enumerate(pivots + part.start, part.start):
            factors[[row, pivot]], order[[row, pivot]] = factors[[pivot, row]], order[[pivot, row]]
        factors[part.start :, part] = panel
        factors[part, rest] = scipy.linalg.blas.ztrsm(
            1, factors[part, part], factors[part, rest], lower=1, diag=1
        )
        factors[rest, rest] -= factors[rest, part] @ factors[part, rest]
    return np.asfortranarray(factors), order


def vswr(magnitude: Floats) -> Floats:
    """NaN where a port returns as much as it is sent, or more."""
    undefined = np.full(np.shape(magnitude), np.nan)
    return np.asarray(np.divide(1 + magnitude, 1 - magnitude, out=undefined, where=magnitude < 1))
