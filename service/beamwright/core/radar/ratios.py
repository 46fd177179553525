"""Monopulse ratios, and their nulls between samples (Mailloux, section 1.1.1).

Across a fraction of a lobe a field is a polynomial of low degree, once the phase of its centre is
taken out. So a few samples at Chebyshev nodes hold both channels, for any number of copies at once.
A grid on those polynomials brackets each null, and Newton's steps finish it.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from beamwright.core.types import Complexes, Floats
from beamwright.core.units import squared_magnitude

NODES: Floats = chebyshev.chebpts1(14)
"""Where a window from -1 to 1 is sampled. Over one lobe they leave an error of 1e-11."""

_ORDERS = np.arange(len(NODES))
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(NODES, len(NODES) - 1))
_GRID = np.linspace(-1, 1, 33)
_ON_GRID = chebyshev.chebvander(_GRID, len(NODES) - 1) @ _TO_SERIES
_STEP = float(_GRID[1] - _GRID[0])
_NEWTON_STEPS, _NUDGE = 3, 1e-6


class Nulls(NamedTuple):
    """One entry for each copy; NaN where the ratio does not rise through zero."""

    place: Floats
    """In the window, of the zero of the ratio's real part that is nearest to its middle."""
    depth: Floats
    """The least squared magnitude of the ratio."""


def ratio_of(sums: Complexes, differences: Complexes, floor: float = 0.0) -> Complexes:
    """D/S in the sum's polarization, the last axis. NaN where its power is not above `floor`."""
    power = squared_magnitude(sums).sum(axis=-1)
    product = (differences * sums.conj()).sum(axis=-1)
    return np.asarray(product * (1 / np.where(power > floor, power, np.nan)))


def nulls_of(sums: Complexes, differences: Complexes) -> Nulls:
    """Of fields (copies, NODES, components), phased so that the ratio's slope is positive."""
    coarse = ratio_of(_ON_GRID @ sums, _ON_GRID @ differences)
    rises = (coarse.real[:, :-1] <= 0) & (coarse.real[:, 1:] > 0)
    middles = _GRID[:-1] + _STEP / 2
    zero = middles[np.where(rises, np.abs(middles), np.inf).argmin(axis=1)]
    least = _GRID[np.nan_to_num(np.abs(coarse), nan=np.inf).argmin(axis=1)]
    series = _TO_SERIES @ sums, _TO_SERIES @ differences

    def ratio(places: Floats) -> Complexes:
        terms = np.cos(np.arccos(places)[..., None] * _ORDERS)
        return ratio_of(terms @ series[0], terms @ series[1])

    places = np.stack([zero, least], axis=1)
    low, high = np.maximum(places - _STEP, -1), np.minimum(places + _STEP, 1) - _NUDGE
    places = np.minimum(places, high)
    with np.errstate(divide="ignore", invalid="ignore"):
        for _ in range(_NEWTON_STEPS):
            both = ratio(np.concatenate([places, places + _NUDGE], axis=1))
            value, slope = both[:, :2], (both[:, 2:] - both[:, :2]) / _NUDGE
            steps = [value[:, 0].real / slope[:, 0].real, (value[:, 1] / slope[:, 1]).real]
            places = np.clip(places - np.nan_to_num(np.transpose(steps)), low, high)
    depth = squared_magnitude(ratio(places[:, 1:])[:, 0])
    found = rises.any(axis=1) & np.isfinite(depth)
    return Nulls(np.where(found, places[:, 0], np.nan), np.where(found, depth, np.nan))
