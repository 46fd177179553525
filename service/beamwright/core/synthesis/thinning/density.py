"""Thinning by chance: density tapers and their statistics.

Mailloux, Phased Array Antenna Handbook, section 2.4.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.spatial import KDTree
from scipy.special import erf, erfcinv, i0, i1, logit

from beamwright.core.geometry.layout import Layout
from beamwright.core.types import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Odds:
    """Each site is on with chance `on`, and then has `upper` with chance `high`, else `lower`."""

    on: Floats
    upper: Floats
    lower: Floats
    high: Floats

    @property
    def mean(self) -> Floats:
        return np.asarray(self.on * (self.lower + self.high * (self.upper - self.lower)))

    @property
    def sidelobe_power(self) -> float:
        """The sum of the weights' variances: eq. 2.93, with K on both of its terms."""
        square = self.lower**2 + self.high * (self.upper**2 - self.lower**2)
        return max(float((self.on * square - self.mean**2).sum()), 0.0)


def natural_odds(amplitude: Floats, levels: Floats, *, adjacent: bool) -> Odds:
    """For a thinning constant of 1, with amplitudes and ascending levels that end at 1.

    A site takes the next level up or nothing, or either `adjacent` level (eqs 2.88-2.95).
    """
    index = np.searchsorted(levels, amplitude * (1 - 1e-12))
    upper, lower = levels[index], np.r_[0, levels][index] * adjacent
    share = ((amplitude - lower) / (upper - lower)).clip(0, 1)
    return Odds(np.where(lower > 0, 1, share), upper, lower, np.where(lower > 0, share, 1))


def chances(density: Floats, count: int) -> tuple[Floats, float]:
    """min(1, K × density), and the K at which they sum to `count`."""
    ranked = np.sort(density[density > 0])[::-1]
    # With the first i sites certain, the rest share what is left.
    constants = (count - np.arange(count)) / np.cumsum(ranked[::-1])[::-1][:count]
    constant = float(constants[np.argmax(constants * ranked[:count] <= 1 + 1e-12)])
    return np.minimum(constant * density, 1), constant


def draw_exactly(chance: Floats, count: int, rng: np.random.Generator) -> Bools:
    """`count` sites, each with very nearly its chance (Pareto sampling: Rosén, 1997)."""
    luck = logit(rng.uniform(1e-12, 1 - 1e-12, len(chance)))
    on = np.zeros(len(chance), dtype=bool)
    on[np.argsort(luck - logit(chance), kind="stable")[:count]] = True
    return on


def peak_over_mean(extents: Floats, scan: float, probability: float, *, symmetric: bool) -> float:
    """The power ratio that no random sidelobe passes, with that probability.

    `extents` are those of a line or a plane, in wavelengths, and `scan` is |u| of the beam. A line
    counts level crossings (eq. 2.82), a plane independent samples. The field of a symmetric
    array is real, so its tail is Gaussian instead of Rayleigh.
    """
    if len(extents) == 2:
        tail = -np.expm1(np.log(probability) / max(np.floor(16 * extents.prod()), 1))
        return float(2 * erfcinv(tail) ** 2 if symmetric else -np.log(tail))
    lobes = (1 + scan) * float(extents[0])

    def below(ratio: float) -> float:
        if symmetric:
            start, crossings = erf(np.sqrt(ratio / 2)), lobes / np.sqrt(3) * np.exp(-ratio / 2)
        else:
            start, crossings = (
                -np.expm1(-ratio),
                lobes * np.sqrt(np.pi / 3 * ratio) * np.exp(-ratio),
            )
        return float(start * np.exp(-crossings) - probability)

    return float(brentq(below, 1e-9, 200))


def matched_density(layout: Layout, usable: Bools, count: int) -> Floats:
    """A one-parameter taper whose sidelobes lie about where thinning to `count` can bring them.

    A deeper one would only widen the beam. Taylor's for a line, Hansen's otherwise
    (Milligan, Modern Antenna Design, sections 4-3 and 4-18).
    """
    span = layout.active_span(usable)
    local = layout.positions @ span.axes[: span.rank].T
    middle = (local[usable].min(axis=0) + local[usable].max(axis=0)) / 2
    radius = np.linalg.norm((local - middle) / (span.extents[: span.rank] / 2), axis=1)
    # The aim is 4 dB above the mean sidelobe level of a random choice.
    goal_db = -10 * np.log10(max(1 / count - 1 / usable.sum(), 1e-9)) - 4
    b = np.linspace(1e-3, 8, 400)
    if span.rank == 1:
        level_db = 13.26 + 20 * np.log10(np.sinh(b) / b)
    else:
        level_db = 17.57 + 20 * np.log10(2 * i1(b) / b)
    # The small slope still ranks the corners, which lie beyond the taper's rim.
    inside = np.sqrt(np.maximum(1 - radius**2, 0))
    return np.asarray(
        usable * i0(np.interp(goal_db, level_db, b) * inside) / np.maximum(radius, 1) ** 4
    )


def partners(positions: Floats, usable: Bools) -> Ints | None:
    """Each usable site's image through the centre of them all; None if one has none."""
    numbers = np.flatnonzero(usable)
    sites = positions[numbers]
    opposite, image = 2 * sites.mean(axis=0) - sites, np.arange(len(sites))[::-1]
    distance = np.linalg.norm(sites[image] - opposite, axis=1)
    # A lattice is numbered so that the images come in reverse order, and needs no search.
    if distance.max() > 1e-9:
        distance, image = KDTree(sites).query(opposite)
    if distance.max() > 1e-4 or not np.array_equal(image[image], np.arange(len(sites))):
        return None
    partner = np.arange(len(positions))
    partner[numbers] = numbers[image]
    return partner
