"""Crossovers and coupling of simultaneous beams (Mailloux, Phased Array Antenna Handbook, 8.1)."""

from collections.abc import Callable

import numpy as np
from scipy.spatial import Delaunay, QhullError

from beamwright.core.types import Complexes, Floats, Ints

LevelOf = Callable[[Floats], Floats]
_SAME = 1e-18
# A point this near to the circle on a pair counts as on it: a skewed square has no diagonals.
_NEAR_CIRCLE = 0.1
# A line has no width across it. Counting this many widths there keeps the metric invertible.
_WIDEST_FAN = 1e3


def coupling_matrix(gram: Complexes) -> Complexes:
    """Each beam scaled to unit power (eq. 8.35)."""
    scale = np.sqrt(np.diagonal(gram).real)
    return np.asarray(gram / np.outer(scale, scale))


def largest_eigenvalue(coupling: Complexes, efficiencies: Floats) -> float:
    """A passive network can give the beams these efficiencies if it is at most 1 (eq. 8.17)."""
    field = np.sqrt(efficiencies)
    return float(np.linalg.eigvalsh(coupling * np.outer(field, field))[-1])


def beamwidth_metric(positions: Floats, weights: Complexes) -> Floats:
    """A symmetric matrix that turns offsets in direction into beamwidths, up to one factor.

    Near its peak a beam falls as d·C·d for an offset d, where C is the covariance of the positions
    under the amplitudes. This is the root of C, averaged over the rows of `weights`.
    """
    shares = np.abs(weights) / np.abs(weights).sum(axis=1, keepdims=True)
    positions = positions - positions.mean(axis=0)
    centres = shares @ positions
    spread = (positions.T * shares.sum(axis=0)) @ positions - centres.T @ centres
    values, axes = np.linalg.eigh(spread)
    if not values[-1] > _SAME:
        return np.eye(len(values))
    return np.asarray(axes * np.sqrt(np.maximum(values / values[-1], _WIDEST_FAN**-2)) @ axes.T)


def neighbours(points: Floats) -> Ints:
    """Shape (pairs, 2): those with no third point in the circle that has them as its diameter."""
    apart = np.square(points[:, None] - points).sum(axis=2)
    # A repeated point has only its first copy as a neighbour.
    original = (apart <= _SAME).argmax(axis=1)
    is_new = original == np.arange(len(points))
    pairs = [(original[copy], copy) for copy in np.flatnonzero(~is_new)]
    for first in np.flatnonzero(is_new):
        own = apart[first]
        distinct = (own > _SAME) & (apart > _SAME)
        within = own + apart < own[:, None] * (1 + 2 * _NEAR_CIRCLE)
        free = np.flatnonzero(is_new & ~(distinct & within).any(axis=1))
        pairs += [(first, second) for second in free[free > first]]
    return np.array(pairs, dtype=int).reshape(-1, 2)


def gaps(points: Floats) -> tuple[Floats, Floats]:
    """The triangles (K, 3, 2) of neighbours that hold their circumcentre, and those centres."""
    try:
        corners = points[Delaunay(points).simplices]
    except QhullError:
        return np.empty((0, 3, 2)), np.empty((0, 2))
    sides = np.square(np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1)).sum(axis=2)
    shares = sides * (sides.sum(axis=1, keepdims=True) - 2 * sides)
    total = shares.sum(axis=1, keepdims=True)
    held = (shares > -1e-3 * total).all(axis=1) & (total[:, 0] > 1e-9 * sides.max(axis=1) ** 2)
    return corners[held], np.einsum("kc,kcd->kd", shares[held] / total[held], corners[held])


def lowest_on_segment(level: LevelOf, start: Floats, end: Floats) -> tuple[Floats, float]:
    """By repeated sampling, as the level has a corner where two beams cross."""
    for _ in range(7):
        points = np.linspace(start, end, 33)
        levels = level(points)
        best = int(levels.argmin())
        start, end = points[max(best - 1, 0)], points[min(best + 1, 32)]
    return points[best], float(levels[best])


def lowest_in_triangle(level: LevelOf, corners: Floats, start: Floats) -> tuple[Floats, float]:
    """The same about `start`, within the three corners."""
    sides = corners[1:] - corners[0]
    best = np.linalg.solve(sides.T, start - corners[0])
    steps = np.stack(np.meshgrid(*[np.linspace(-1, 1, 17)] * 2), axis=-1).reshape(-1, 2)
    for reach in 0.25 ** np.arange(1, 10):
        shares = np.maximum(best + reach * steps, 0)
        shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1)
        levels = level(corners[0] + shares @ sides)
        best = shares[levels.argmin()]
    return corners[0] + best @ sides, float(levels.min())
