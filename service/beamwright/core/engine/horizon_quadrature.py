"""Integration over the sphere where each element's pattern breaks off at its own horizon."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from beamwright.core.engine.quadrature import (
    Rule,
    angle_rule,
    sphere_point_count,
    sphere_rule,
    unit_rule,
)
from beamwright.core.geometry.repeats import distinct_rows
from beamwright.core.types import Floats
from beamwright.core.units import phasor
from beamwright.core.work import blocks, declare_cost


def _rotation(vector: Floats) -> Floats:
    """About `vector`, by its length in radians (Rodrigues's formula)."""
    angle = np.linalg.norm(vector)
    cross = np.cross(np.eye(3), vector / angle)
    return np.asarray(np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross)


# No usual array has an axis or a symmetry plane in common with this frame.
_ASKEW = _rotation(np.array([0.6180, 0.4142, 0.7321]))
# Gauss-Legendre orders, and the phase in radians that each integrates to 1e-5.
_PANELS = {3: 1.6, 5: 5.5, 8: 12.0}
_LEAST_DIAMETER = 24.0
# With hundreds of horizons, a blind rule of this size is the cheaper way to 0.001 dB.
_BLIND_DIAMETER = 64.0
_FEW_TANGENTS = 8
_REMEDY = "the directivity integral grows with the aperture and the orientations; reduce either"


def horizon_poles(normals: Floats) -> Floats:
    """One normal for each distinct horizon; opposite elements share theirs."""
    poles = normals * np.where(normals @ _ASKEW[0] < 0, -1, 1)[:, None]
    return np.asarray(poles[distinct_rows(poles, 9)[0]])


def askew_rule(work_s: Callable[[int], float], diameter: float) -> Rule:
    """A rule aligned with no edge errs at random, and little where the field is continuous."""
    diameter = max(diameter + 4, _LEAST_DIAMETER)
    for nodes, shares in sphere_rule(work_s, diameter, front_only=False):
        yield nodes @ _ASKEW, shares


def split_rule(work_s: Callable[[int], float], diameter: float, normals: Floats) -> Rule:
    """For fields that jump: each circle of theta is split where the horizons cross it."""
    theta, theta_weights = _theta_rule(diameter, normals)
    rate = 2 * np.pi * (diameter + 1)
    arcs = 2 * len(horizon_poles(normals))
    per_ring, order = min(
        (n * arcs * np.ceil(2 * np.pi * rate / phase / arcs), n) for n, phase in _PANELS.items()
    )
    count = int(per_ring * len(theta))
    blind = max(diameter, _BLIND_DIAMETER)
    if arcs > 400 and count > sphere_point_count(blind, front_only=False):
        yield from askew_rule(work_s, blind)
        return
    declare_cost(work_s=work_s(count), memory_bytes=5e7 + 300 * per_ring, remedy=_REMEDY)
    nodes, weights = unit_rule(order)
    for part in blocks(len(theta), int(1e5 // per_ring)):
        sine, cosine = np.sin(theta[part]), np.cos(theta[part])
        edges = _crossings_rad(sine, cosine, normals)
        widths = np.diff(edges, append=edges[:, :1] + 2 * np.pi)
        pieces = (
            np.ceil(widths * (rate * sine[:, None] + 24) / _PANELS[order] - 1e-9)
            .astype(np.intp)
            .ravel()
        )
        arc = np.repeat(np.arange(pieces.size), pieces)
        place = np.arange(len(arc)) - (np.cumsum(pieces) - pieces)[arc]
        width, ring = widths.ravel()[arc] / pieces[arc], arc // edges.shape[1]
        phi = edges.ravel()[arc, None] + width[:, None] * (place[:, None] + nodes)
        across = sine[ring, None] * phasor(phi / (2 * np.pi))
        directions = np.stack([across.real, across.imag, cosine[ring, None] + 0 * phi], axis=-1)
        shares = np.outer(width * (theta_weights[part] * sine)[ring], weights / (4 * np.pi))
        yield directions.reshape(-1, 3), shares.ravel()


def _theta_rule(diameter: float, normals: Floats) -> tuple[Floats, Floats]:
    """Split where horizons touch a circle of theta, or fine enough if there are many such."""
    touching = np.unique(np.round(np.arcsin(np.minimum(np.abs(normals[:, 2]), 1)), 9))
    if len(touching) > _FEW_TANGENTS:
        return angle_rule(0, np.pi, max(diameter + 4, 2 * _LEAST_DIAMETER))
    edges = np.unique(np.round(np.r_[0, touching, np.pi / 2, np.pi - touching, np.pi], 8))
    rules = [angle_rule(start, stop, diameter + 4) for start, stop in pairwise(edges)]
    theta, weights = map(np.concatenate, zip(*rules, strict=True))
    return theta, weights


def _crossings_rad(sine: Floats, cosine: Floats, normals: Floats) -> Floats:
    """Sorted, a row per circle. A horizon that misses a circle repeats phi = 0."""
    lean = np.maximum(np.hypot(normals[:, 0], normals[:, 1]), 1e-100)
    level = -np.outer(cosine / sine, normals[:, 2] / lean)
    heading, half = np.arctan2(normals[:, 1], normals[:, 0]), np.arccos(level.clip(-1, 1))
    crossings = np.stack([heading - half, heading + half]) % (2 * np.pi) * (np.abs(level) < 1)
    return np.sort(np.hstack(list(crossings)), axis=1)
