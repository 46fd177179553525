"""Components of a far field and its polarization ellipse, for the time factor exp(+jωt)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import cosdg, sindg

from beamwright.core.geometry.directions import HORIZON_SLACK, tangents, to_theta_phi
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import FLOOR_DB, field_to_db


def spherical(
    field: Complexes, theta_deg: ArrayLike, phi_deg: ArrayLike
) -> tuple[Complexes, Complexes]:
    """Eθ and Eφ of Cartesian fields. The angles settle the frame at the poles."""
    along_theta, along_phi = tangents(theta_deg, phi_deg)
    return (field * along_theta).sum(axis=-1), (field * along_phi).sum(axis=-1)


def ludwig3(
    e_theta: Complexes, e_phi: Complexes, phi_deg: ArrayLike, reference_deg: float = 0.0
) -> tuple[Complexes, Complexes]:
    """Co- and cross-polar fields about +z; the reference is 0 for x and 90 for y.

    Ludwig, "The definition of cross polarization", IEEE Trans. AP-21, 1973, third definition.
    """
    turn_deg = np.asarray(phi_deg) - reference_deg
    cosine, sine = cosdg(turn_deg), sindg(turn_deg)
    return e_theta * cosine - e_phi * sine, e_theta * sine + e_phi * cosine


def circular(first: Complexes, second: Complexes) -> tuple[Complexes, Complexes]:
    """Right- and left-hand fields (IEEE sense) from a right-handed pair such as co and cross."""
    return (first + 1j * second) * np.sqrt(0.5), (first - 1j * second) * np.sqrt(0.5)


def component(field: Complexes, theta_deg: ArrayLike, phi_deg: ArrayLike, name: str) -> Complexes:
    """Of Cartesian fields: theta, phi, x or y (Ludwig 3), right or left."""
    along = spherical(field, theta_deg, phi_deg)
    linear = ludwig3(*along, phi_deg)
    names = ("theta", "phi", "x", "y", "right", "left")
    return (*along, *linear, *circular(*linear))[names.index(name)]


def axial_ratio_db(right: Complexes, left: Complexes) -> Floats:
    """0 for circular, -FLOOR_DB for linear, and NaN where there is no field."""
    major, minor = np.abs(right) + np.abs(left), np.abs(np.abs(right) - np.abs(left))
    ratio = np.divide(minor, major, out=np.full(np.shape(major), np.nan), where=major > 0)
    return np.clip(-field_to_db(ratio), 0, -FLOOR_DB) + 0.0


def tilt_deg(co: Complexes, cross: Complexes) -> Floats:
    """Angle of the ellipse's major axis from the co-polar towards the cross-polar axis."""
    diagonal, axial = 2 * (co * cross.conj()).real, np.abs(co) ** 2 - np.abs(cross) ** 2
    return np.asarray(np.degrees(np.arctan2(diagonal, axial)) / 2)


@dataclass(frozen=True, eq=False)
class Reference:
    frame: Floats | None
    """Ludwig's third definition about its z axis, from its x axis; None for θ̂ and φ̂."""
    angle_deg: float = 0.0
    """Of the linear co-polar direction, from the first of those axes towards the second."""
    hand: str | None = None
    """`right` or `left` if the wanted polarization is circular."""

    def linear(self, field: Complexes, directions: Floats) -> tuple[Complexes, Complexes]:
        """Along the co-polar direction, and across it."""
        cosine, sine = cosdg(self.angle_deg), sindg(self.angle_deg)
        if self.frame is None:
            along_theta, along_phi = tangents(*to_theta_phi(directions))
            co = cosine * along_theta + sine * along_phi
        else:
            # The axis' own co-polar vector, carried along the great circle to each direction.
            start, axis = self.frame[:, :2] @ (cosine, sine), self.frame[:, 2]
            midway = directions + axis
            size = np.maximum(np.einsum("mi,mi->m", midway, midway), 1e-20)
            co = start - midway * (2 * (directions @ start) / size)[:, None]
        first, second = (np.einsum("mi,mi->m", field, e) for e in (co, np.cross(directions, co)))
        return first, second

    def cross(self, field: Complexes, directions: Floats) -> Complexes:
        linear = self.linear(field, directions)
        return linear[1] if self.hand is None else circular(*linear)[self.hand == "right"]

    def cross_in_front(self, field: Complexes, directions: Floats) -> Complexes:
        """Shape (M, 1). Behind its axis Ludwig's definition turns co-polar into cross-polar."""
        cross = self.cross(field, directions)
        if self.frame is not None:
            cross = cross * (directions @ self.frame[:, 2] >= -HORIZON_SLACK)
        return cross[:, None]

    @property
    def faces_up(self) -> bool:
        return self.frame is not None and bool(self.frame[2, 2] > 1 - 1e-15)
