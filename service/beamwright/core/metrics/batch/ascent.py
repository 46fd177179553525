"""Climbing from many starts to their maxima at once, each on the pattern of its own item.

Each round takes the exact slope and curvature of the logarithm of power, and a Newton step no
longer than a trust radius (`newton`). A step that loses power is taken back and the radius
shrinks. No step is longer than a quarter of a lobe, so a climb stays on its own lobe.

The steps are taken on the sphere. There a flat array's factor is even about the horizon, so a lobe
that the horizon cuts off is an ordinary maximum and needs no search of its own.
"""

import numpy as np

from beamwright.core.metrics.batch.fields import FlatBatch
from beamwright.core.metrics.newton import newton_step, principal_axes
from beamwright.core.metrics.search import Summits
from beamwright.core.types import Bools, Floats, Ints

# A lobe takes three or four steps. What is left after this many is a ridge, and is reported so.
_ITERATIONS = 40
# A climb ends when its next step promises less than this, in nepers of power: 0.0001 dB.
_TOLERANCE = 2e-5
# Single precision cannot rank two levels closer than this, in nepers.
_NOISE = 2e-5
# Where a cosine fades to nothing, a step covers at most this share of the way to the horizon.
_TOWARDS_HORIZON = 0.45
# Less upward curvature than this, in nepers over a full step, is noise on a flat ridge.
_FLAT_CURVATURE = 1e-3


def ascend(
    batch: FlatBatch,
    item: Ints,
    starts: Floats,
    *,
    tolerance: float = _TOLERANCE,
    bare_factor: bool = False,
) -> Summits:
    """The maximum above each start (K, 3), on the pattern of its item."""
    flat = batch.flat
    with_element = not (bare_factor or flat.element.flat)
    barrier = with_element and not flat.gain.shaped
    cell = tuple((flat.lobe / 4).tolist())
    points, power, outward = starts.copy(), np.zeros(len(item)), np.zeros(len(item))
    # Of the climbs still under way: the best point so far, its sample, and the point to try.
    which, radius = np.arange(len(item)), np.ones(len(item))
    best, known, trial = starts, np.full((9, 1), -np.inf), starts
    for _ in range(_ITERATIONS if len(item) else 0):
        sample = _on_sphere(batch, item[which], trial, with_element)
        better = sample[0] >= known[0] - _NOISE
        if better.all():
            best, known, radius = trial, sample, np.minimum(2 * radius, 1)
        else:
            best, known = np.where(better[:, None], trial, best), np.where(better, sample, known)
            radius = np.minimum(radius * np.where(better, 2, 0.25), 1)
        trial, gain = _step(best, known, radius, cell, flat.line, barrier)
        # A step that promises little only because it is cut short proves nothing.
        close = gain < tolerance * np.minimum(4 * radius, 1)
        points[which] = np.where(close[:, None], trial, best)
        power[which], outward[which] = np.exp(known[0] + gain * close), known[8]
        (going,) = (~close).nonzero()
        if len(going) < len(which):
            which = which[going]
            if not going.size:
                break
            best, known, trial, radius = best[going], known[:, going], trial[going], radius[going]
    converged: Bools = np.ones(len(item), dtype=bool)
    converged[which] = False
    # Displacements and shaped elements put a kink in the horizon, also on the flank of a lobe.
    on_flank = (points[:, 2] == 0) & (outward < 0)
    if with_element and flat.gain.shaped:
        converged &= ~on_flank
    else:
        power[on_flank] = 0
    return Summits(points, power, converged)


def _on_sphere(batch: FlatBatch, item: Ints, points: Floats, with_element: bool) -> Floats:
    """Rows: the logarithm of power; its derivatives by theta, phi, theta-theta, theta-phi and
    phi-phi, in radians of arc; the cosine and the sine of phi; the factor's slope outward."""
    field = batch.derivatives(item, points)
    value = np.where(np.abs(field[0]) > 1e-30, field[0], 1e-30)
    ratio = field[1:] / value
    ratio[3:5] -= ratio[0] * ratio[:2]
    ratio[5] -= ratio[1] * ratio[1]
    by_u, by_v, by_w, uu, uv, vv = 2 * ratio.real
    # A vector in the u-v plane is a complex number here, so a product turns it.
    place, w = points[:, 0] + 1j * points[:, 1], points[:, 2]
    ring = np.abs(place)
    heading = np.where(ring > 1e-150, place, 1)
    heading /= np.abs(heading)
    slope = (by_u + 1j * by_v) / heading
    mean, spread = (uu + vv) / 2, ((uu - vv) / 2 + 1j * uv) / (heading * heading)
    # The sphere's own bend turns the slope along the radius into curvature.
    bend = ring * slope.real + w * by_w
    rows = np.array(
        [
            2 * np.log(np.abs(value)),
            w * slope.real - ring * by_w,
            slope.imag,
            w * w * (mean + spread.real) - bend,
            w * spread.imag,
            mean - spread.real - bend,
            heading.real,
            heading.imag,
            slope.real,
        ]
    )
    if with_element:
        rows[:6] += batch.flat.gain.log_derivatives(points, rows[6:8])
    return rows


def _step(
    points: Floats,
    local: Floats,
    radius: Floats,
    cell: tuple[float, ...],
    line: bool,
    barrier: bool,
) -> tuple[Floats, Floats]:
    """The next points, and the gain that the quadratic model promises."""
    u, v, w = points.T
    _, down, round_, down_down, mixed, round_round, c, s, _ = local
    if not w.all():
        # A pattern that is still rising at the horizon can only move along it.
        free = (w > 0) | (down <= 0)
        down, mixed, down_down = down * free, mixed * free, np.where(free, down_down, -1)
    if line:
        axes, curvature = np.ones((1, len(u)), dtype=complex), down_down[None]
    else:
        axes, curvature = principal_axes(down_down, mixed, round_round)
    along_theta, along_phi = axes.real, axes.imag
    slope = along_theta * down + along_phi * round_
    moves_u = along_theta * (w * c) - along_phi * s
    moves_v = along_theta * (w * s) + along_phi * c
    # The arc that crosses a cell. The last term bounds it at the horizon, where u and v stall.
    unit = 1 / np.sqrt((moves_u / cell[0]) ** 2 + (moves_v / cell[1]) ** 2 + 2 / min(cell))
    limit = radius * unit
    if barrier:
        limit = np.minimum(limit, _TOWARDS_HORIZON * w / np.maximum(np.abs(along_theta), 1e-9))
    step, gain = newton_step(slope, curvature, limit, curvature * unit**2 > _FLAT_CURVATURE)

    moved = (step * np.array([moves_u, moves_v, along_theta])).sum(axis=1)
    height = w - moved[2] * (u * c + v * s)
    moved[2] = np.where(w == 0, np.abs(height), np.maximum(height, 0))
    moved[:2] += points.T[:2]
    moved /= np.sqrt((moved * moved).sum(axis=0))
    return moved.T, gain
