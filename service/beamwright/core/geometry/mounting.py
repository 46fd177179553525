"""Turns of a mounted antenna. Earth vectors are (west, up, north): its own axes, if not turned."""

import numpy as np
from scipy.special import cosdg, sindg

from beamwright.core.geometry.directions import from_azimuth_elevation, to_azimuth_elevation
from beamwright.core.types import Floats

# Less than this in a unit vector is rounding, which would put north at 359.999…°.
_NOISE = 1e-14


def attitude(heading_deg: float, tilt_deg: float, roll_deg: float) -> Floats:
    """Ry(-heading) Rx(-tilt) Rz(roll): each turn is about the axes that the last one left."""
    angles_deg = [heading_deg, tilt_deg, roll_deg]
    (ch, ct, cr), (sh, st, sr) = cosdg(angles_deg), sindg(angles_deg)
    heading = np.array([[ch, 0, -sh], [0, 1, 0], [sh, 0, ch]])
    tilt = np.array([[1, 0, 0], [0, ct, st], [0, -st, ct]])
    roll = np.array([[cr, -sr, 0], [sr, cr, 0], [0, 0, 1]])
    return np.asarray(heading @ tilt @ roll)


def from_compass(compass_deg: Floats, altitude_deg: Floats) -> Floats:
    return from_azimuth_elevation(-compass_deg, altitude_deg)


def to_compass(vectors: Floats) -> tuple[Floats, Floats]:
    """Degrees: the bearing in [0, 360), which is 0 straight up or down, and the altitude."""
    azimuth_deg, altitude_deg = to_azimuth_elevation(np.where(abs(vectors) < _NOISE, 0.0, vectors))
    return (360 - azimuth_deg) % 360, altitude_deg
