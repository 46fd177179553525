"""Directions as unit vectors (u, v, w) on the last axis, and their angles."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import cosdg, sindg

from beamwright.core.types import Floats

# A direction this far below the horizon is on it, up to rounding.
HORIZON_SLACK = 1e-12


def _stack(u: ArrayLike, v: ArrayLike, w: ArrayLike) -> Floats:
    vectors = np.empty((*np.broadcast(u, v, w).shape, 3))
    vectors[..., 0], vectors[..., 1], vectors[..., 2] = u, v, w
    return vectors


def from_theta_phi(theta_deg: ArrayLike, phi_deg: ArrayLike) -> Floats:
    sin_theta = sindg(theta_deg)
    return _stack(sin_theta * cosdg(phi_deg), sin_theta * sindg(phi_deg), cosdg(theta_deg))


def from_uv(u: ArrayLike, v: ArrayLike) -> Floats:
    """In the front half space; w is 0 outside visible space."""
    return _stack(u, v, np.sqrt(np.maximum(1 - np.square(u) - np.square(v), 0)))


def from_azimuth_elevation(azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Floats:
    ring = cosdg(elevation_deg)
    return _stack(ring * sindg(azimuth_deg), sindg(elevation_deg), ring * cosdg(azimuth_deg))


def to_theta_phi(directions: Floats) -> tuple[Floats, Floats]:
    """Degrees: theta in [0, 180], phi in (-180, 180]."""
    u, v, w = (directions[..., axis] for axis in range(3))
    return np.degrees(np.arctan2(np.hypot(u, v), w)), np.degrees(np.arctan2(v + 0.0, u + 0.0))


def angles_deg(u: float, v: float, w: float) -> tuple[float, float]:
    """`to_theta_phi` of one direction, for which arrays are slow."""
    return math.degrees(math.atan2(math.hypot(u, v), w)), math.degrees(math.atan2(v + 0.0, u + 0.0))


def to_azimuth_elevation(directions: Floats) -> tuple[Floats, Floats]:
    """Degrees, about boresight."""
    u, v, w = (directions[..., axis] for axis in range(3))
    return np.degrees(np.arctan2(u + 0.0, w + 0.0)), np.degrees(np.arctan2(v, np.hypot(u, w)))


def tangents(theta_deg: ArrayLike, phi_deg: ArrayLike) -> tuple[Floats, Floats]:
    """The unit vectors along increasing theta and increasing phi."""
    cos_theta, cos_phi, sin_phi = cosdg(theta_deg), cosdg(phi_deg), sindg(phi_deg)
    along_theta = _stack(cos_theta * cos_phi, cos_theta * sin_phi, -sindg(theta_deg))
    return along_theta, _stack(-sin_phi, cos_phi, 0 * cos_theta)


def great_circle(origin: Floats, tangent: Floats, angle_rad: ArrayLike) -> Floats:
    """Directions at `angle_rad` from `origin` towards `tangent` (Brock, eqs 2.48-2.49)."""
    angle = np.asarray(angle_rad)[..., None]
    return np.asarray(origin * np.cos(angle) + tangent * np.sin(angle))


def angle_between_deg(first: Floats, second: Floats) -> Floats:
    """Accurate for tiny angles, where the arc cosine is not."""
    apart, together = (np.linalg.norm(first + sign * second, axis=-1) for sign in (-1, 1))
    return np.asarray(np.degrees(2 * np.arctan2(apart, together)))


def normalized(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.sqrt(np.einsum("...i,...i->...", vectors, vectors))[..., None])
