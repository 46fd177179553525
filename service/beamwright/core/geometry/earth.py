"""Earth-centred coordinates and the local east-north-up frame."""

import numpy as np

from beamwright.core.geometry.directions import from_theta_phi, tangents
from beamwright.core.types import Floats

# WGS 84. GRS 80, on which ETRS89 rests, differs by a tenth of a millimetre.
_SEMI_MAJOR_AXIS_M = 6_378_137.0
_FLATTENING = 1 / 298.257223563


def is_earth_centred(positions_m: Floats) -> bool:
    """Whether every point lies near the Earth's surface, seen from its centre."""
    return bool((np.abs(np.linalg.norm(positions_m, axis=-1) - 6.37e6) < 3e4).all())


def earth_centred(latitude_deg: Floats, longitude_deg: Floats, height_m: Floats) -> Floats:
    """Shape (N, 3), in metres (the WGS 84 definition, NIMA TR8350.2)."""
    up = from_theta_phi(90 - latitude_deg, longitude_deg)
    squared_eccentricity = _FLATTENING * (2 - _FLATTENING)
    normal_m = _SEMI_MAJOR_AXIS_M / np.sqrt(1 - squared_eccentricity * up[:, 2] ** 2)
    positions_m = (normal_m + height_m)[:, None] * up
    positions_m[:, 2] -= squared_eccentricity * normal_m * up[:, 2]
    return np.asarray(positions_m)


def geodetic(position_m: Floats) -> tuple[float, float, float]:
    """Latitude and longitude in degrees, and height over the ellipsoid in metres."""
    x, y, z = position_m
    from_axis_m, squared_eccentricity = np.hypot(x, y), _FLATTENING * (2 - _FLATTENING)
    latitude = np.arctan2(z, from_axis_m)
    # Each pass gains a factor of the squared eccentricity, 1/150.
    for _ in range(8):
        root = np.sqrt(1 - squared_eccentricity * np.sin(latitude) ** 2)
        shift_m = squared_eccentricity * _SEMI_MAJOR_AXIS_M / root * np.sin(latitude)
        latitude = np.arctan2(z + shift_m, from_axis_m)
    height_m = from_axis_m * np.cos(latitude) + z * np.sin(latitude) - _SEMI_MAJOR_AXIS_M * root
    return float(np.degrees(latitude)), float(np.degrees(np.arctan2(y, x))), float(height_m)


def east_north_up(latitude_deg: float, longitude_deg: float) -> Floats:
    """The local axes as rows, in Earth-centred coordinates."""
    south, east = tangents(90 - latitude_deg, longitude_deg)
    return np.stack([east, -south, from_theta_phi(90 - latitude_deg, longitude_deg)])
