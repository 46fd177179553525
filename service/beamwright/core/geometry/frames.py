"""Element frames: matrices whose columns are an element's x, y and z axes in the array."""

import numpy as np
from scipy.special import cosdg, sindg

from beamwright.core.geometry.directions import to_theta_phi
from beamwright.core.types import Floats
from beamwright.core.work import blocks

_BLOCK = 1 << 13


def meridian_frames(normals: Floats) -> Floats:
    """Rz(φ) Ry(θ): z along the unit normal and x along increasing theta (Mailloux, sec. 4.1)."""
    frames = np.zeros((len(normals), 3, 3))
    for part in blocks(len(normals), _BLOCK):
        (u, v, w), frame = normals[part].T, frames[part]
        sin_theta = np.hypot(u, v)
        at_pole = sin_theta == 0  # where phi is taken to be 0
        cos_phi, sin_phi = (u + at_pole) / (sin_theta + at_pole), v / (sin_theta + at_pole)
        frame[:, 0, 0], frame[:, 1, 0], frame[:, 2, 0] = w * cos_phi, w * sin_phi, -sin_theta
        frame[:, 0, 1], frame[:, 1, 1] = -sin_phi, cos_phi
        frame[:, :, 2] = normals[part]
    return frames


def tilted_frames(normals: Floats) -> Floats:
    """The array's own frame, tilted the shortest way to each normal."""
    return rolled(meridian_frames(normals), -to_theta_phi(normals)[1])


def rolled(frames: Floats, roll_deg: Floats) -> Floats:
    """Each frame turned about its own z, from its x towards its y."""
    cosine, sine = cosdg(roll_deg)[:, None], sindg(roll_deg)[:, None]
    x, y, z = np.moveaxis(frames, -1, 0)
    return np.stack([x * cosine + y * sine, y * cosine - x * sine, z], axis=-1)
