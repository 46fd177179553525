"""Wires, slots and patches with closed-form vector fields. Lengths are in wavelengths."""

import numpy as np

from beamwright.core.elements.base import Element
from beamwright.core.geometry.directions import HORIZON_SLACK
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import phasor

X, Y, Z = range(3)


def wire_factor(length: float, cosine: Floats) -> Floats:
    """[cos(πLc) - cos(πL)] / (1 - c²) over (πL)²/2, with no 0/0 on the axis (Mailloux, eq. 5.7)."""
    if length == 0:
        return np.ones_like(cosine)
    across = (1 - cosine) * (1 + cosine)
    # The quotient needs one cosine, but loses its digits near the axis and on a short wire.
    delicate = np.abs(across) * length**2 < 1e-3
    factor = phasor(length / 2 * cosine).real - np.cos(np.pi * length)
    factor /= np.where(delicate, 1, across * ((np.pi * length) ** 2 / 2))
    near = cosine[delicate]
    factor[delicate] = np.sinc(length / 2 * (1 + near)) * np.sinc(length / 2 * (1 - near))
    return np.asarray(factor)


def _in_front(directions: Floats) -> Floats:
    return (directions[..., Z] >= -HORIZON_SLACK).astype(float)


class Dipole(Element):
    """A wire along one axis, free or over ground (Mailloux, eqs 5.1, 5.7, 5.8 and 5.10).

    Length 0 is the short dipole.
    """

    polarized = True

    def __init__(self, axis: int, length: float, height: float | None) -> None:
        self.axis = axis
        self.length = length
        self.height = height
        self.front_only = height is not None
        self.extent = 0.5 + length + 2 * (height or 0)

    def field(self, directions: Floats) -> Complexes:
        strength = self._strength(directions)
        field = directions * -(strength * directions[..., self.axis])[..., None]
        field[..., self.axis] += strength
        # The image of a horizontal wire is opposed, which leaves the pair in quadrature.
        return field * (1j if self.front_only and self.axis != Z else 1 + 0j)

    def power(self, directions: Floats) -> Floats:
        across = directions[..., self.axis - 1] ** 2 + directions[..., self.axis - 2] ** 2
        return np.asarray(across * self._strength(directions) ** 2)

    def _strength(self, directions: Floats) -> Floats:
        strength = wire_factor(self.length, directions[..., self.axis])
        if self.height is None:
            return strength
        path = phasor(self.height * directions[..., Z])
        image = path.real if self.axis == Z else path.imag
        return np.asarray(strength * 2 * image * _in_front(directions))


class Monopole(Dipole):
    """A wire on the ground. With its image it is a free dipole, and `length` is that dipole's."""

    def __init__(self, wire_length: float) -> None:
        super().__init__(Z, 2 * wire_length, None)
        self.front_only = True

    def _strength(self, directions: Floats) -> Floats:
        return super()._strength(directions) * _in_front(directions)


class CrossedDipole(Element):
    """(x - jy)/√2 for the right hand along +z, (x + jy)/√2 for the left (Mailloux, sec. 5.8)."""

    polarized = True

    def __init__(self, length: float, height: float | None, *, right_handed: bool) -> None:
        self._along_x, self._along_y = Dipole(X, length, height), Dipole(Y, length, height)
        self._quadrature = -1j if right_handed else 1j
        self.front_only = self._along_x.front_only
        self.extent = self._along_x.extent

    def field(self, directions: Floats) -> Complexes:
        field = self._along_x.field(directions) + self._quadrature * self._along_y.field(directions)
        return np.asarray(field * np.sqrt(0.5))

    def power(self, directions: Floats) -> Floats:
        return (self._along_x.power(directions) + self._along_y.power(directions)) / 2


class Patch(Element):
    """Two slots `length` apart with their field along `axis` (Mailloux, eqs 5.3 and 5.27).

    With no size at all it is one short slot.
    """

    polarized = True
    front_only = True

    def __init__(
        self, axis: int, length: float = 0.0, width: float = 0.0, thickness: float = 0.0
    ) -> None:
        self.axis = axis
        self.length = length
        self.width = width
        self.thickness = thickness
        self.extent = 0.5 + float(np.hypot(length + thickness, width))

    def field(self, directions: Floats) -> Complexes:
        strength = self._strength(directions)
        field = np.zeros(directions.shape, dtype=complex)
        field[..., self.axis] = strength * directions[..., Z]
        field[..., Z] = -strength * directions[..., self.axis]
        return field

    def power(self, directions: Floats) -> Floats:
        slot = directions[..., self.axis] ** 2 + directions[..., Z] ** 2
        return np.asarray(slot * self._strength(directions) ** 2)

    def _strength(self, directions: Floats) -> Floats:
        along, across = directions[..., self.axis], directions[..., 1 - self.axis]
        strength = _in_front(directions)
        if self.length:
            strength *= np.cos(np.pi * self.length * along)
        if self.width:
            strength *= np.sinc(self.width * across)
        if self.thickness:
            strength *= np.sinc(self.thickness * along)
        return strength


class PolarizedCosine(Element):
    """θ̂ E(θ) cos φ - φ̂ H(θ) sin φ, with φ from `axis`, and E² and H² powers of cos θ."""

    polarized = True
    front_only = True

    def __init__(self, axis: int, e_plane_exponent: float, h_plane_exponent: float) -> None:
        self.axis = axis
        self._exponents = e_plane_exponent, h_plane_exponent
        self.extent = 0.5 + float(np.sqrt(max(self._exponents)) / 2)

    def field(self, directions: Floats) -> Complexes:
        along, across = directions[..., self.axis], directions[..., 1 - self.axis]
        e_plane, h_plane = (np.sqrt(power) for power in self._plane_powers(directions))
        # The excess vanishes at boresight, where φ is undefined.
        excess = (e_plane * directions[..., Z] - h_plane) / np.maximum(along**2 + across**2, 1e-30)
        field = np.zeros(directions.shape, dtype=complex)
        field[..., self.axis] = h_plane + excess * along**2
        field[..., 1 - self.axis] = excess * along * across
        field[..., Z] = -e_plane * along
        return field

    def power(self, directions: Floats) -> Floats:
        along, across = directions[..., self.axis] ** 2, directions[..., 1 - self.axis] ** 2
        e_plane, h_plane = self._plane_powers(directions)
        return np.asarray(h_plane + (e_plane - h_plane) * along / np.maximum(along + across, 1e-30))

    def _plane_powers(self, directions: Floats) -> list[Floats]:
        cosine, front = np.clip(directions[..., Z], 0, 1), _in_front(directions)
        return [front * cosine**exponent for exponent in self._exponents]
