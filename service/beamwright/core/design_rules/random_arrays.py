"""Arrays of equal elements at random places. Lengths are in wavelengths.

Source: R. J. Mailloux, Phased Array Antenna Handbook, section 2.4.3.
"""

import math

import numpy as np
import scipy

from beamwright.core.tapers.taylor import default_nbar, taylor_coefficients, taylor_distribution
from beamwright.core.types import Floats
from beamwright.core.work import checkpoint

# An even density has -13.26 dB lobes in its mean pattern, and the random part comes on top.
_LOWEST_EVEN_DB = -12.0
# The mean pattern's lobes take half of the allowed field, which leaves two standard deviations.
_DENSITY_MARGIN_DB = 6.0
# Discs that are dropped at random jam at 0.70 a square spacing, and come ever slower before that.
_FULLEST_PLANE = 0.5
_MOST_ROUNDS = 200


def peak_over_mean(sizes: list[float], probability: float) -> float:
    """The highest sidelobe's power times the count (eq. 2.84), from four samples a wavelength."""
    samples = max(math.floor(math.prod(4 * size for size in sizes) + 1e-9), 1)
    return -math.log(-math.log(probability) / samples)


def density_sidelobe_db(sidelobe_db: float) -> float | None:
    return None if sidelobe_db >= _LOWEST_EVEN_DB else sidelobe_db - _DENSITY_MARGIN_DB


def capacity(sizes: list[float], spacing: float) -> float:
    """The most elements that `draw_layout` places."""
    if spacing < 1e-9:
        return math.inf
    places = math.prod(size / spacing + 1 for size in sizes)
    return math.floor(places * (1 if len(sizes) == 1 else _FULLEST_PLANE))


def draw_layout(
    rng: np.random.Generator, count: int, sizes: list[float], level_db: float | None, spacing: float
) -> Floats:
    """Shape (count, axes), about the origin. A crowded plane can come out with fewer."""
    edges = np.linspace(-0.5, 0.5, 1025)
    density = np.ones(len(edges) - 1)
    if level_db is not None:
        coefficients = taylor_coefficients(level_db, default_nbar(level_db))
        density = np.abs(taylor_distribution((edges[1:] + edges[:-1]) / 2, coefficients))
    shares = np.r_[0, np.cumsum(density)] / density.sum()

    def drawn(number: int) -> Floats:
        return np.asarray(np.interp(rng.random((number, len(sizes))), shares, edges) * sizes)

    if len(sizes) == 1:
        return _spread(np.sort(drawn(count)[:, 0]), sizes[0], spacing)[:, None]
    placed = np.empty((0, 2))
    for _ in range(_MOST_ROUNDS):
        checkpoint()
        new = drawn(count)
        new = new[scipy.spatial.KDTree(placed).query(new)[0] >= spacing]
        clashes = scipy.spatial.KDTree(new).query_pairs(spacing, output_type="ndarray")
        placed = np.vstack([placed, np.delete(new, clashes[:, 1], axis=0)])
        if len(placed) >= count:
            break
    return placed[:count]


def _spread(x: Floats, length: float, spacing: float) -> Floats:
    """The least movement that parts neighbours by `spacing`, so the density keeps its shape."""
    steps = spacing * np.arange(len(x))
    slack = scipy.optimize.isotonic_regression(x - steps).x
    return np.asarray(np.clip(slack, -length / 2, length / 2 - steps[-1]) + steps)
