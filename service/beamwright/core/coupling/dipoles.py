"""Induced-EMF impedances of parallel thin dipoles. Lengths are in wavelengths."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import sici

from beamwright.core.errors import InputError
from beamwright.core.types import Bools, Complexes, Floats
from beamwright.core.units import phasor
from beamwright.core.work import blocks

# The value behind the textbook 73.13 + j42.54 ohms; the SI one is 0.07 % lower.
FREE_SPACE_OHM = 120 * np.pi
_LONGEST = 0.95
_SHORTEST = 0.01
# On a longer wire, or one of a larger radius, the current departs from a sinusoid.
LONGEST_ACCURATE, THICKEST_ACCURATE = 0.6, 0.01
# On a common axis the logarithms cancel, so any tiny separation gives the limit.
_ON_AXIS = 1e-12
_BLOCK = 50_000


def check_wire(
    length: float, radius: float, length_field: str, radius_field: str, name: str = "dipole"
) -> None:
    """Refuse a wire for which a sinusoidal current on a filament means nothing."""
    if not _SHORTEST <= length <= _LONGEST:
        raise InputError(
            f"the {name} is {length:.4g} wavelengths long; its impedance can be computed from "
            f"{_SHORTEST} to {_LONGEST} wavelengths",
            length_field,
        )
    if radius > length / 10:
        raise InputError(
            "the model is for thin wires; keep the radius below a tenth of the length", radius_field
        )


def mutual_impedance(length: float, separation: ArrayLike, stagger: ArrayLike) -> Complexes:
    """Ohms at the feeds, for axes `separation` apart and centres `stagger` apart along them.

    The induced-EMF integral (Mailloux, sec. 6.2.1) in sine and cosine integrals.
    """
    half = length / 2
    across, along = np.maximum(separation, _ON_AXIS), np.asarray(stagger, dtype=float)

    def integral(t: Floats) -> Complexes:
        reach = np.hypot(across, t) + np.abs(t)
        sine, cosine = sici(2 * np.pi * np.where(t < 0, across**2 / reach, reach))
        return np.asarray(cosine - 1j * sine)

    def arm(t: Floats) -> Complexes:
        tip = t + half
        forward, backward = integral(tip) - integral(t), integral(-tip) - integral(-t)
        return np.asarray(phasor(tip) * forward + phasor(-tip) * backward)

    def source(at: float) -> Complexes:
        return arm(along - at) + arm(at - along)

    total = source(half) + source(-half) - 2 * np.cos(np.pi * length) * source(0)
    return np.asarray(FREE_SPACE_OHM / (8 * np.pi * np.sin(np.pi * length) ** 2) * total)


def self_impedance(length: float, radius: float) -> complex:
    """The resistance is taken on the axis, which keeps an array's matrix passive."""
    return complex(mutual_impedance(length, 0, 0).real, mutual_impedance(length, radius, 0).imag)


def impedance_matrix(
    positions: Floats, axis: int, length: float, radius: float, height: float | None
) -> Complexes:
    """Wires along one coordinate axis, free or all at `height` over a plane normal to z."""
    count = len(positions)
    matrix = np.empty((count, count), dtype=complex)
    for rows in blocks(count, _BLOCK // count):
        offsets = positions[rows, None] - positions[rows.start :]
        along, across = np.abs(offsets[..., axis]), np.hypot(*np.delete(offsets, axis, 2).T).T
        _refuse_overlap((across < 2 * radius) & (along < length - 1e-9), rows.start)
        # A lattice has few distinct pairs, and each costs two dozen sine and cosine integrals.
        pairs, index = np.unique(across.round(11) + 1j * along.round(11), return_inverse=True)
        apart, stagger = pairs.real, pairs.imag
        impedance = mutual_impedance(length, apart, stagger)
        impedance[0] = self_impedance(length, radius)
        if height is not None and axis == 2:
            impedance += mutual_impedance(length, apart, 2 * height)
        elif height is not None:
            impedance -= mutual_impedance(length, np.hypot(apart, 2 * height), stagger)
        matrix[rows, rows.start :] = impedance[index].reshape(along.shape)
        matrix[rows.start :, rows] = matrix[rows, rows.start :].T
    return matrix


def _refuse_overlap(overlap: Bools, start: int) -> None:
    """Rows and columns both begin at element `start`."""
    np.fill_diagonal(overlap, False)
    if overlap.any():
        first, second = np.argwhere(overlap)[0] + start
        raise InputError(
            f"the wires of elements {first} and {second} overlap; shorten the dipoles, turn "
            "their axis or widen the spacing"
        )
