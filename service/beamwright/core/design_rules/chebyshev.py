"""Textbook estimates for a long Dolph-Chebyshev line of isotropic elements at broadside.

Sources: T. A. Milligan, Modern Antenna Design, section 4-10; R. J. Mailloux, Phased Array Antenna
Handbook, section 3.1.4. Lengths are in wavelengths.
"""

import cmath
import math

from beamwright.core.design_rules.beams import UNIFORM_WIDTH
from beamwright.core.tapers.taylor import taylor_a

VALID_LEVELS_DB = (-60.0, -20.0)


def _ratio(sidelobe_db: float) -> float:
    return math.pow(10, abs(sidelobe_db) / 20)


def elliott_broadening(sidelobe_db: float) -> float:
    """Milligan, eq. 4-54, with 0.636 for the printed 0.632; above -21.3 dB the cosh is a cosine."""
    swing = cmath.cosh(math.pi * cmath.sqrt(taylor_a(sidelobe_db) ** 2 - 1)).real
    return 1 + 0.636 * (2 * swing / _ratio(sidelobe_db)) ** 2


def elliott_figures(sidelobe_db: float, length: float) -> tuple[float, float]:
    """Beamwidth in degrees and directivity, for a length of count × spacing."""
    power, spread = _ratio(sidelobe_db) ** 2, elliott_broadening(sidelobe_db) / length
    return math.degrees(UNIFORM_WIDTH * spread), 2 * power / (1 + (power - 1) * spread)


def drane_figures(sidelobe_db: float, span: float) -> tuple[float, float]:
    """Beamwidth in degrees and directivity, for a span between the end elements."""
    ratio = _ratio(sidelobe_db)
    width_rad = 0.18 * math.sqrt(abs(sidelobe_db) + 4.52) / span
    spread = math.sqrt(math.log(2 * ratio) / math.pi) / span
    return math.degrees(width_rad), 2 * ratio**2 / (1 + ratio**2 * spread)


def largest_spacing(count: int, sidelobe_db: float, scan_u: float) -> float:
    """Beyond it the skirt of the grating lobe rises above the sidelobes at the horizon."""
    x0 = math.cosh(math.pi * taylor_a(sidelobe_db) / (count - 1))
    return math.acos(-1 / x0) / (math.pi * (1 + scan_u))
