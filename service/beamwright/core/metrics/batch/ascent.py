"""Trust-region Newton ascent on the front hemisphere, with exact derivatives, for a batch.

On the sphere a flat array's factor is even about the horizon, so a lobe that the horizon cuts
off is an ordinary maximum there and needs no search of its own.
"""

import numpy as np

from beamwright.core.geometry.directions import normalized
from beamwright.core.metrics.batch.fields import FlatBatch
from beamwright.core.metrics.search import Summits
from beamwright.core.types import Floats, Ints

_ITERATIONS = 40
# In nepers of power: 0.0001 dB.
_TOLERANCE = 2e-5
# Single precision cannot rank two levels closer than this.
_NOISE = 2e-5


def ascend(
    batch: FlatBatch,
    item: Ints,
    starts: Floats,
    *,
    tolerance: float = _TOLERANCE,
    bare_factor: bool = False,
) -> Summits:
    """The maximum above each start (K, 3), on the pattern of its item."""
    exponent = 0.0 if bare_factor else batch.flat.exponent
    cell = batch.flat.lobe / 4
    points, trial = starts.copy(), starts
    local = np.full((8, len(item)), -np.inf)
    power, radius = np.zeros(len(item)), np.ones(len(item))
    which = np.arange(len(item))
    for _ in range(_ITERATIONS):
        if not which.size:
            break
        sample = _log_derivatives(batch, item[which], trial, exponent)
        better = sample[0] >= local[0, which] - _NOISE
        points[which[better]], local[:, which[better]] = trial[better], sample[:, better]
        radius[which] = np.where(better, np.minimum(2 * radius[which], 1), radius[which] / 4)
        trial, gain = _step(
            points[which], local[:, which], radius[which], cell, batch.flat.line, exponent > 0
        )
        # A step that promises little only because it is cut short proves nothing.
        close = gain < tolerance * np.minimum(4 * radius[which], 1)
        points[which[close]] = trial[close]
        power[which] = np.exp(local[0, which] + gain * close)
        which, trial = which[~close], trial[~close]
    # Displaced elements put a kink in the horizon, and on the flank of a lobe that is no summit.
    power[(points[:, 2] == 0) & ((points[:, :2] * local[1:3].T).sum(axis=1) < 0)] = 0
    converged = np.ones(len(item), dtype=bool)
    converged[which] = False
    return Summits(points, power, converged)


def _log_derivatives(batch: FlatBatch, item: Ints, points: Floats, exponent: float) -> Floats:
    """Rows: the logarithm of power, then its derivatives by u, v, w, uu, uv, vv and ww."""
    field = batch.derivatives(item, points)
    value = np.where(np.abs(field[0]) > 1e-30, field[0], 1e-30)
    u, v, w, uu, uv, vv = field[1:] / value
    result = 2 * np.real(
        [np.log(np.abs(value)), u, v, w, uu - u * u, uv - u * v, vv - v * v, 0 * w]
    )
    if exponent:
        height = np.maximum(points[:, 2], 1e-12)
        result[[0, 3, 7]] += exponent * np.array([np.log(height), 1 / height, -1 / height**2])
    return np.asarray(result)


def _step(
    points: Floats, local: Floats, radius: Floats, cell: Floats, line: bool, barrier: bool
) -> tuple[Floats, Floats]:
    """The next points, and the gain that the quadratic model promises."""
    u, v, w = points.T
    _, by_u, by_v, by_w, uu, uv, vv, ww = local
    ring = np.hypot(u, v)
    c = np.divide(u, ring, out=np.ones_like(u), where=ring > 0)
    s = np.divide(v, ring, out=np.zeros_like(u), where=ring > 0)
    # Gradient and Hessian along theta and phi; the sphere's own bend adds the outward slope.
    outward = u * by_u + v * by_v + w * by_w
    down = w * (c * by_u + s * by_v) - ring * by_w
    round_ = c * by_v - s * by_u
    down_down = w * w * (c * c * uu + 2 * c * s * uv + s * s * vv) + ring * ring * ww - outward
    mixed = w * (c * s * (vv - uu) + (c * c - s * s) * uv)
    round_round = s * s * uu - 2 * c * s * uv + c * c * vv - outward
    # Displaced elements can leave the pattern still rising at the horizon.
    pinned = (w == 0) & (down > 0)
    down, down_down = np.where(pinned, 0, down), np.where(pinned, -1, down_down)
    turn = 0 * u if line else np.arctan2(2 * mixed, down_down - round_round) / 2
    cos, sin = np.cos(turn), np.sin(turn)
    along_theta, along_phi = np.array([cos, -sin]), np.array([sin, cos])
    if line:
        along_theta, along_phi = along_theta[:1], along_phi[:1]

    slope = along_theta * down + along_phi * round_
    curvature = along_theta * (along_theta * down_down + 2 * along_phi * mixed)
    curvature += along_phi**2 * round_round
    moves_u = (along_theta * w * c - along_phi * s) / cell[0]
    moves_v = (along_theta * w * s + along_phi * c) / cell[1]
    unit = 1 / np.sqrt(moves_u**2 + moves_v**2 + 2 / cell.min())
    limit = radius * unit
    if barrier:
        limit = np.minimum(limit, 0.45 * w / np.maximum(np.abs(along_theta), 1e-9))
    step = slope / np.maximum(np.maximum(-curvature, np.abs(slope) / limit), 1e-9)
    # A saddle or a minimum has no slope to follow, so leave it along its rising direction.
    rising = curvature * unit**2 > 1e-3
    step = np.where(rising, np.copysign(limit, slope), step)
    gain = (slope * step + np.where(rising | (curvature < 0), curvature, 0) * step**2 / 2).sum(0)

    theta, phi = (step * along_theta).sum(axis=0), (step * along_phi).sum(axis=0)
    height = w - theta * ring
    height = np.where(w == 0, np.abs(height), np.maximum(height, 0))
    moved = np.stack([u + theta * w * c - phi * s, v + theta * w * s + phi * c, height], axis=1)
    return normalized(moved), gain
