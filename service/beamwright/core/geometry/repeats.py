"""Rows that repeat, and elements that stand where another one does."""

import numpy as np

from beamwright.core.types import Floats, Ints
from beamwright.core.work import blocks

# Rounding error, as between the two ends of a closed ring, stays below this.
_SAME = 1e-9
# No regular layout has rows at right angles to this direction.
_ASKEW = np.sqrt([2.0, 3.0, 5.0]) / np.sqrt(10)
_DECIMALS = 6
_BLOCK = 1 << 13
# An odd multiplier that spreads bits well: 2⁶⁴ over the golden ratio.
_MIX = np.uint64(0x9E3779B97F4A7C15)


def repeats(positions: Floats, traits: Floats | None = None) -> tuple[Ints, Ints]:
    """The elements that repeat an earlier one, and for each the first of its kind.

    Elements whose rows of `traits` differ are no repeats. One sort of the positions' shadows on
    a line leaves few candidates, and only those are compared in full.
    """
    shadow = positions @ _ASKEW
    ordered = np.sort(shadow)
    close = np.flatnonzero(np.diff(ordered) < _SAME)
    if not close.size:
        return close, close
    candidates = np.flatnonzero(np.isin(shadow, ordered[np.r_[close, close + 1]]))
    rows = positions[candidates]
    if traits is not None:
        rows = np.hstack([rows, traits[candidates].reshape(len(rows), -1)])
    first, kind = distinct_rows(rows, _DECIMALS)
    leaders = candidates[first[kind]]
    return candidates[leaders != candidates], leaders[leaders != candidates]


def distinct_rows(rows: Floats, decimals: int) -> tuple[Ints, Ints]:
    """The first index of each distinct row, rising, and which of those each row equals."""

    def rounded(index: slice | Ints) -> Floats:
        return np.asarray(np.round(rows[index], decimals) + 0.0)

    # Sorting hashes is several times faster than sorting rows.
    keys = np.zeros(len(rows), dtype=np.uint64)
    for part in blocks(len(rows), _BLOCK):
        for column in rounded(part).view(np.uint64).T:
            mixed = (keys[part] ^ column) * _MIX
            keys[part] = mixed ^ (mixed >> np.uint64(32))
    order = np.argsort(keys)
    starts = np.flatnonzero(np.r_[True, np.diff(keys[order]) != 0])
    own, leader = np.arange(len(rows)), np.empty_like(order)
    leader[order] = np.repeat(np.minimum.reduceat(order, starts), np.diff(starts, append=len(rows)))
    followers = np.flatnonzero(leader != own)
    for part in blocks(len(followers), _BLOCK):
        index = followers[part]
        # A row that only shares its leader's hash stands alone.
        strangers = index[(rounded(index) != rounded(leader[index])).any(axis=1)]
        leader[strangers] = strangers
    leads = leader == own
    return np.flatnonzero(leads), (np.cumsum(leads) - 1)[leader]
