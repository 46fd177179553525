"""Positions and outward normals on surfaces of revolution about z (Mailloux, ch. 4)."""

import numpy as np
from scipy.special import cosdg, sindg

from beamwright.core.geometry.directions import from_theta_phi
from beamwright.core.types import Floats, Ints

_GOLDEN_ANGLE_DEG = 180 * (3 - np.sqrt(5))


def ring_radius(count: int, spacing: float, arc_deg: float = 360.0) -> float:
    """Where `count` cells of arc length `spacing` fill the arc."""
    return float(count * spacing / np.radians(arc_deg))


def ring_counts(radii: Floats, spacing: float) -> Floats:
    """The fewest elements that keep each ring's arc spacing within `spacing`."""
    return np.asarray(np.maximum(np.ceil(2 * np.pi * radii / spacing - 1e-9), 1))


def stacked_rings(
    radii: Floats, heights: Floats, counts: Ints, normal_theta_deg: float, arc_deg: float = 360.0
) -> tuple[Floats, Floats]:
    """Ring after ring, each from +x towards +y. A partial arc is centred on +x."""
    ring = np.repeat(np.arange(len(counts)), counts)
    place = np.arange(len(ring)) - (np.cumsum(counts) - counts)[ring]
    first = 0 if arc_deg == 360 else (counts[ring] - 1) / 2
    phi_deg = (place - first) * arc_deg / counts[ring]
    outward = from_theta_phi(90.0, phi_deg)
    positions, normals = radii[ring, None] * outward, sindg(normal_theta_deg) * outward
    positions[:, 2], normals[:, 2] = heights[ring], cosdg(normal_theta_deg)
    return positions, normals


def cone_rings(
    radius: float, half_angle_deg: float, count: int, spacing: float
) -> tuple[Floats, Floats]:
    """Radii and heights, from the base at z = 0 up the slant (Mailloux, eq. 4.35)."""
    slant = spacing * np.arange(count)
    return radius - slant * sindg(half_angle_deg), slant * cosdg(half_angle_deg)


def cap_solid_angle(theta_max_deg: float) -> float:
    return float(4 * np.pi * sindg(theta_max_deg / 2) ** 2)


def sphere_normals(count: int, theta_max_deg: float) -> Floats:
    """A golden spiral from +z downwards, which gives every element the same area."""
    place = np.arange(count)
    half_chord = sindg(theta_max_deg / 2) * np.sqrt((place + 0.5) / count)
    return from_theta_phi(2 * np.degrees(np.arcsin(half_chord)), place * _GOLDEN_ANGLE_DEG % 360)
