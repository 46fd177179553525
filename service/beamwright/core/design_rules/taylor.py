"""Sizing a Taylor array.

Source: B. C. Brock, The Application of Taylor Weighting, Digital Phase Shifters, and Digital
Attenuators to Phased-Array Antennas, section 7. Here u = length × sin(theta).
"""

import math

import numpy as np
from scipy.optimize import brentq

from beamwright.core.tapers.taylor import (
    taylor_a,
    taylor_coefficients,
    taylor_pattern,
    taylor_zeros,
)

UNIFORM_SIDELOBE_DB = -13.26


def nbar_range(sidelobe_db: float) -> tuple[int, int]:
    """Eqs 7.32 and 7.31. For some levels the least exceeds the greatest."""
    least = math.floor(0.759 - sidelobe_db / 36.3 + (sidelobe_db / 22.8) ** 2 + 0.5)
    return least, math.floor(2 * taylor_a(sidelobe_db) ** 2 + 0.5)


def doerry_nbar_range(sidelobe_db: float, count: int) -> tuple[int, int]:
    """Doerry's looser guard against aliasing, |level|/9 ≤ nbar ≤ count/5 (eqs 7.62, 7.63)."""
    return math.ceil(abs(sidelobe_db) / 9), count // 5


def first_null_u(sidelobe_db: float, nbar: int) -> float:
    """Eq. 7.9; with nbar 1 the source is uniform."""
    return float(taylor_zeros(sidelobe_db, nbar)[0]) if nbar > 1 else 1.0


def half_power_u(sidelobe_db: float, nbar: int) -> float:
    """Eqs 7.18-7.20, bracketed, because the report's Newton iteration can diverge."""
    coefficients = taylor_coefficients(sidelobe_db, nbar)

    def excess(u: float) -> float:
        return float(taylor_pattern(u, coefficients)) - math.sqrt(0.5)

    return float(brentq(excess, 0, first_null_u(sidelobe_db, nbar), xtol=1e-14))


def aliasing_margin_db(rise_db: float) -> float:
    """How far below the sidelobes an alias must stay to raise them by rise_db (eq. 7.59)."""
    return -20 * math.log10(10 ** (rise_db / 20) - 1)


def aliasing_half_count(sidelobe_db: float, nbar: int, rise_db: float) -> int:
    """The half count N at which the tail of the pattern's repeat is that low (eqs 7.58-7.61).

    The far sidelobes have the envelope C/(π u) (eqs 7.11, 7.12).
    """
    envelope = float(np.prod(np.square(np.arange(1, nbar) / taylor_zeros(sidelobe_db, nbar))))
    alias = 10 ** ((sidelobe_db - aliasing_margin_db(rise_db)) / 20)
    return math.ceil((nbar + envelope / (math.pi * alias)) / 2)
