"""Sidelobes of flat apertures so small that a dense grid costs less than a search.

Their beams fill most of the visible space, which leaves the batched search unsure of every item.
A grid of about 2° has eight samples or more in each of their lobes, so it shows them all, and each
within `grid_shortfall` of its top.
"""

import numpy as np

from beamwright.core.geometry.directions import from_theta_phi
from beamwright.core.types import Floats

MAX_EXTENT = 3.0
"""In wavelengths."""
# Steps of 1.5° in theta and 2.25° in phi, and of 0.25° for a line.
_RINGS, _SPOKES, _LINE_SAMPLES = 61, 160, 721


def dense_grid(*, line: bool) -> Floats:
    """Shape (rings, spokes, 3), out to the horizon. A line on x has one spoke, through the pole."""
    if line:
        return from_theta_phi(np.linspace(-90, 90, _LINE_SAMPLES)[:, None], np.zeros(1))
    theta_deg = 90 * (np.arange(_RINGS) + 0.5) / (_RINGS - 0.5)
    return from_theta_phi(theta_deg[:, None], np.arange(_SPOKES) * 360 / _SPOKES)


def grid_shortfall(extent: float) -> float:
    """A generous ratio of a lobe's power to that of its best sample."""
    return 1.02 + (0.2 * extent) ** 2


def second_maximum(power: Floats) -> float:
    """The second highest local maximum on `dense_grid` over the highest; 0 if there is none.

    A slanting ridge can show as two maxima, so a high result needs a search to confirm it. No
    power at all gives 1.
    """
    if not power.any():
        return 1.0
    rings, spokes = power.shape
    padded = np.zeros((rings + 2, spokes))
    padded[1:-1] = power
    if spokes > 1:
        padded[0] = np.roll(power[0], spokes // 2)
    wrapped = np.concatenate([padded[:, -1:], padded, padded[:, :1]], axis=1)
    across = np.maximum(np.maximum(wrapped[:, :-2], wrapped[:, 2:]), padded)
    around = np.maximum(np.maximum(across[:-2], across[2:]), across[1:-1])
    tops = np.sort(power[(power >= around) & (power > 0)])
    return float(tops[-2] / tops[-1]) if len(tops) > 1 else 0.0
