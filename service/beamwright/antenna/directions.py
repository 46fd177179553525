"""Between the API's directions and unit vectors."""

from collections.abc import Sequence
from math import atan2, degrees, hypot

import numpy as np

from beamwright.core.geometry import directions as frames
from beamwright.core.metrics.lobes import Peak
from beamwright.core.types import Floats
from beamwright.core.units import power_to_db
from beamwright_schemas.directions import Bearing, Direction, Lobe


def unit_vectors(directions: Sequence[Direction]) -> Floats:
    """Shape (K, 3)."""
    rows = [(d.theta_deg, d.phi_deg, d.u, d.v, d.azimuth_deg, d.elevation_deg) for d in directions]
    theta, phi, u, v, azimuth, elevation = np.array(rows, dtype=float).reshape(-1, 6).T
    vectors = frames.from_theta_phi(np.nan_to_num(theta), np.nan_to_num(phi))
    for convert, pair in (
        (frames.from_uv, (u, v)),
        (frames.from_azimuth_elevation, (azimuth, elevation)),
    ):
        given = ~np.isnan(pair).all(axis=0)
        if given.any():
            vectors[given] = convert(*np.nan_to_num(pair)[:, given])
    return vectors


def unit_vector(direction: Direction) -> Floats:
    if direction.u is not None or direction.v is not None:
        return frames.from_uv(direction.u or 0.0, direction.v or 0.0)
    if direction.azimuth_deg is not None or direction.elevation_deg is not None:
        azimuth_deg, elevation_deg = direction.azimuth_deg or 0.0, direction.elevation_deg or 0.0
        return frames.from_azimuth_elevation(azimuth_deg, elevation_deg)
    return frames.from_theta_phi(direction.theta_deg or 0.0, direction.phi_deg or 0.0)


def bearing_of(direction: Floats, phi_at_pole_deg: float = 0.0) -> Bearing:
    return Bearing(**_angles(direction, phi_at_pole_deg))


def lobe_of(lobe: Peak, peak: Peak) -> Lobe:
    level_db = min(float(power_to_db(lobe.power / peak.power)), 0.0)
    return Lobe(level_db=level_db, **_angles(lobe.direction, 0.0))


def _angles(direction: Floats, phi_at_pole_deg: float) -> dict[str, float]:
    # Rounding noise beside an axis would flip phi between 180 and -180.
    u, v, w = (0.0 if abs(cosine) < 1e-12 else cosine for cosine in direction.tolist())
    theta_deg, phi_deg = frames.angles_deg(u, v, w)
    return {
        "theta_deg": theta_deg,
        "phi_deg": phi_deg if u or v else 180 - (180 - phi_at_pole_deg) % 360,
        "u": u,
        "v": v,
        "azimuth_deg": degrees(atan2(u, w)),
        "elevation_deg": degrees(atan2(v, hypot(u, w))),
    }
