"""Where a frequency lies among those at which data are held."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

# A frequency that has been through a ratio is this close to the one that was meant.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Bracket:
    """Places in the list of frequencies. On a sample or outside the band, `upper` is `lower`."""

    lower: int
    upper: int
    share: float = 0.0
    """Of the way from `lower` to `upper`."""
    witness: int | None = None
    """The nearest third sample, against which a law between the two can be tried."""
    witness_share: float = 0.0


def bracket(frequencies_hz: Sequence[float], wanted_hz: float) -> Bracket:
    """The frequencies are distinct, in any order."""
    order = np.argsort(frequencies_hz)
    held = np.asarray(frequencies_hz)[order]
    nearest = int(np.abs(held - wanted_hz).argmin())
    if not held[0] < wanted_hz < held[-1] or abs(held[nearest] / wanted_hz - 1) < _ROUNDING:
        return Bracket(int(order[nearest]), int(order[nearest]))
    above = int(np.searchsorted(held, wanted_hz))
    shares = (np.append(held, wanted_hz) - held[above - 1]) / (held[above] - held[above - 1])
    ends = int(order[above - 1]), int(order[above]), float(shares[-1])
    beside = [place for place in (above - 2, above + 1) if 0 <= place < len(held)]
    if not beside:
        return Bracket(*ends)
    third = min(beside, key=lambda place: abs(shares[place] - 0.5))
    return Bracket(*ends, int(order[third]), float(shares[third]))


def middle_or_nearest(frequencies_hz: Sequence[float], wanted_hz: float | None) -> int:
    """The place of the frequency nearest to the wanted one, or else to the band's middle."""
    wanted_hz = wanted_hz or (min(frequencies_hz) + max(frequencies_hz)) / 2
    return int(np.abs(np.asarray(frequencies_hz) - wanted_hz).argmin())
