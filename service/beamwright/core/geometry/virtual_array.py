"""The virtual array of a MIMO radar: a position at every sum of a transmit and a receive one."""

import math

import numpy as np

from beamwright.core.types import Floats, Ints
from beamwright.core.work import checkpoint, declare_cost

# In wavelengths: coordinates this close are one. Positions typed to a micrometre at 77 GHz agree.
_SAME = 1e-3
# Any positions lie on some fine grid, whose empty places mean nothing.
_LEAST_STEP = 1 / 8
_MAX_LISTED_PLACES = 1_000_000


def virtual_positions(transmit: Floats, receive: Floats) -> tuple[Floats, Ints]:
    """The distinct sums (K, 3), with x changing fastest, and how many pairs give each."""
    pairs = len(transmit) * len(receive)
    declare_cost(
        work_s=2e-6 * pairs,
        memory_bytes=400 * pairs,
        remedy=f"there are {pairs:,} pairs of elements; give only the channels of the MIMO radar",
    )
    sums = (transmit[:, None] + receive).reshape(-1, 3)
    key = np.zeros(pairs, dtype=np.int64)
    for values in sums.T[::-1]:
        checkpoint()
        levels, number = _levels(values)
        key = np.unique(key * len(levels) + number, return_inverse=True)[1]
    counts = np.bincount(key)
    return np.stack([np.bincount(key, values) / counts for values in sums.T], axis=1), counts


def gaps_of(positions: Floats) -> tuple[int | None, Floats | None]:
    """The empty places of the coarsest grid along the axes: their count, and they if few enough."""
    low, extents = positions.min(axis=0), np.ptp(positions, axis=0)
    steps = np.array([_step(_levels(values)[0]) for values in (positions - low).T])
    if np.isnan(steps).any():
        return None, None
    shape = [round(length) + 1 for length in (extents / steps).tolist()]
    if math.prod(shape) > _MAX_LISTED_PLACES:
        return math.prod(shape) - len(positions), None
    empty = np.ones(shape[::-1], dtype=bool)
    empty[tuple(np.rint((positions - low) / steps).astype(int).T[::-1])] = False
    return int(empty.sum()), low + np.argwhere(empty)[:, ::-1] * steps


def _levels(values: Floats) -> tuple[Floats, Ints]:
    """The distinct values in rising order, and the number of each value among them."""
    order = np.argsort(values)
    fresh = np.diff(values[order], prepend=-np.inf) > _SAME
    number = np.empty(len(values), dtype=np.int64)
    number[order] = np.cumsum(fresh) - 1
    return values[order][fresh], number


def _step(levels: Floats) -> float:
    """The longest that divides all of these rising offsets from 0, or NaN."""
    if len(levels) == 1:
        return 1.0
    spaces = np.diff(levels)
    for parts in range(1, int((spaces.min() + _SAME) / _LEAST_STEP) + 1):
        checkpoint()
        places = np.cumsum(np.rint(spaces * parts / spaces.min()))
        step = levels[-1] / places[-1]
        if np.abs(places * step - levels[1:]).max() < 2 * _SAME:
            return float(step)
    return math.nan
