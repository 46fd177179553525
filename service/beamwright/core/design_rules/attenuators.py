"""Rules for digital attenuators.

Source: B. C. Brock, The Application of Taylor Weighting, Digital Phase Shifters, and Digital
Attenuators to Phased-Array Antennas, sections 5.2 and 7.3.
"""

import math

from beamwright.core.units import NEPERS_PER_DB

# Where the range fit is within 0.62 dB.
FIT_LEVELS_DB = (-100.0, -20.0)
# The tolerable error comes from a small-error expansion.
SMALL_ERROR_DB = 1.0


def taylor_range_fit_db(sidelobe_db: float) -> float:
    """Centre-to-edge ratio of a Taylor taper along one axis (eq. 7.66)."""
    return -(8 + 0.63 * sidelobe_db - 0.0014 * sidelobe_db**2)


def error_margin_db(effect_db: float) -> float:
    """γ: the error sidelobes, over the design level, that move it by ±effect_db (eq. 7.69)."""
    return 20 * math.log10(math.tanh(effect_db * NEPERS_PER_DB))


def sidelobe_effect_db(margin_db: float) -> float:
    """The inverse of `error_margin_db`, for a margin below 0."""
    return math.atanh(10 ** (margin_db / 20)) / NEPERS_PER_DB


def tolerable_error_db(floor_db: float, effective_count: float) -> float:
    """α: the largest uniform error whose sidelobes stay at floor_db on average (eq. 7.71)."""
    return math.sqrt(3 * effective_count) * math.pow(10, floor_db / 20) / NEPERS_PER_DB


def attenuator_bits(range_db: float, max_error_db: float) -> int:
    """The fewest bits whose half step is within max_error_db (eq. 7.72)."""
    return math.ceil(math.log2(range_db / (2 * max_error_db) + 1))


def uniform_error_variance(max_error_db: float) -> float:
    """Relative amplitude variance v/m² of an error uniform in dB (eqs 5.53-5.57)."""
    c = max_error_db * NEPERS_PER_DB
    # v/m² is c coth c - 1, which cancels for small c.
    return c * c / 3 * (1 - c * c / 15) if c < 1e-2 else c / math.tanh(c) - 1
