"""Exact nulls, minimum variance and substitution for failed elements, on any geometry.

Mailloux, Phased Array Antenna Handbook, sections 3.3 to 3.5. A `response` has a row for each
direction and field component and a column for each port, and the field is response @ weights,
with no conjugate.
"""

import numpy as np
from scipy.linalg import cho_solve

from beamwright.core.errors import InputError
from beamwright.core.synthesis.weights.thin_svd import thin_svd
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.work import blocks

# What a dropped singular value leaves of a null lies below the floor of the dB scale.
_RANK_TOLERANCE = 1e-12
_PIVOT_ROWS, _PIVOT_RANGE = 128, 0.03


def row_space(response: Complexes) -> Complexes:
    """Orthonormal rows that null the same weights; close or repeated directions do no harm."""
    if not response.size:
        return response
    if min(response.shape) > 4 * _PIVOT_ROWS:
        basis = _pivoted_basis(response)
    else:
        _, singular, rows = thin_svd(response)
        basis = rows[singular > _RANK_TOLERANCE * singular[0]]
    if len(basis) >= response.shape[1]:
        raise InputError(
            f"the nulls use all {response.shape[1]} degrees of freedom, which leaves no field; "
            "give fewer (where the elements' polarizations differ, a null takes two)",
            "nulls",
        )
    return basis


def _pivoted_basis(response: Complexes) -> Complexes:
    """Block Gram-Schmidt, the longest remainders first, in steps that a deadline can stop."""
    rest, found = response.copy(), np.empty((0, response.shape[1]), dtype=complex)
    lengths = np.linalg.norm(rest, axis=1)
    least = _RANK_TOLERANCE * np.linalg.norm(lengths)
    while (open_rows := np.flatnonzero(lengths > least)).size:
        longest = open_rows[np.argsort(-lengths[open_rows])[:_PIVOT_ROWS]]
        _, singular, rows = thin_svd(rest[longest])
        # A weak direction is inexact, and would leave false remainders in the other rows.
        rows = rows[singular > _PIVOT_RANGE * singular[0]]
        rows = np.linalg.qr((rows - rows @ found.conj().T @ found).T).Q.T
        found = np.concatenate([found, rows])
        for part in blocks(open_rows.size, _PIVOT_ROWS):
            chosen = open_rows[part]
            rest[chosen] -= rest[chosen] @ rows.conj().T @ rows
            lengths[chosen] = np.linalg.norm(rest[chosen], axis=1)
    return found


def without(basis: Complexes, weights: Complexes) -> Complexes:
    """Project the span of `basis` out, twice, so that a small remainder is still exact."""
    for _ in range(2):
        weights = weights - basis.conj().T @ (basis @ weights)
    return weights


def place_nulls(quiescent: Complexes, response: Complexes) -> Complexes:
    """The weights nearest to `quiescent` with no field in the given directions (section 3.4)."""
    basis = row_space(response)
    weights = without(basis, quiescent)
    if np.linalg.norm(weights) > 1e-9 * np.linalg.norm(quiescent):
        return weights
    if len(basis) == quiescent.size - 1 > 0:
        # The nulls alone fix the weights, so any start will do.
        freest = np.argmin(np.linalg.norm(basis, axis=0))
        return without(basis, np.eye(1, quiescent.size, int(freest), dtype=complex)[0])
    raise InputError(
        "the nulls cancel the whole beam: one lies on the beam, its mirror image or a grating "
        "lobe; move that null or steer elsewhere",
        "nulls",
    )


def cancel_sources(output: Complexes, channels: Complexes) -> Complexes:
    """Channel weights c that minimize |output + channels @ c|² + |c|².

    A row is one source, scaled to the noise: `output` is its field in the quiescent beam and
    `channels` in each adaptive channel. With a channel for every port this is M⁻¹ W0 (Mailloux,
    eqs 3.139-3.151), found without forming M, whose condition number is the square of this one.
    """
    left, singular, right = thin_svd(channels)
    gains = singular / (1 + singular**2)
    return np.asarray(-right.conj().T @ (gains * (left.conj().T @ output)))


def cancel_covariance(
    quiescent: Complexes, channels: Complexes | None, interference: Complexes
) -> Complexes:
    """The same from M - I. `channels` has each channel's port weights as a column."""
    drive = interference @ quiescent
    if channels is not None:
        drive = channels.conj().T @ drive
        interference = channels.conj().T @ interference @ channels
    try:
        lower = np.linalg.cholesky(interference + np.eye(drive.size))
    except np.linalg.LinAlgError:
        raise InputError(
            "the matrix is not positive definite, as an estimate from too few snapshots or a "
            "too high noise_power makes it; give a diagonal_loading_db such as 3",
            "covariance",
        ) from None
    return np.asarray(-cho_solve((lower, True), drive))


def virtual_offsets(width: float, count: int) -> Floats:
    """Where the virtual sources of a trough lie about an interferer (eqs 3.162-3.163)."""
    return np.linspace(-width / 2, width / 2, count) if width and count > 1 else np.zeros(1)


def trough_kernel(coordinate: Floats, offsets: Floats) -> Floats:
    """sin(q Δ)/sin(Δ) of eq. 3.164, as the sum that it stands for, which has no 0/0."""
    angle = 2 * np.pi * np.outer(coordinate, offsets)
    return np.asarray(np.cos(angle) @ np.cos(angle).T + np.sin(angle) @ np.sin(angle).T)


def franchi_cancellation_db(beamwidths: Floats, null_count: Ints) -> Floats:
    """Franchi's estimate of the sidelobe change under evenly spaced nulls (eq. 3.166).

    The bracket 1 - r² is an exponent: only then do as many nulls as beamwidths cancel nothing.
    """
    r = np.clip(beamwidths / null_count, 1e-300, 1)
    return np.asarray(20 * null_count * ((1 - r * r) * np.log10(np.e / 2) + np.log10(r)))


def substitution(donors: Complexes, failed: Complexes) -> Complexes:
    """T, of least norm, with donors @ T = failed: what each donor adds for each failed port."""
    left, singular, right = thin_svd(donors)
    kept = singular > _RANK_TOLERANCE * singular[0]
    return np.asarray((right[kept].conj().T / singular[kept]) @ (left[:, kept].conj().T @ failed))
