"""Rules for the transmit illumination of a two-way pattern.

Source: B. C. Brock, The Application of Taylor Weighting, Digital Phase Shifters, and Digital
Attenuators to Phased-Array Antennas, section 8. Here u = length × sin(theta), and the aperture
spans x = -1..1 between the end elements.
"""

import math

import numpy as np
from scipy.optimize import brentq
from scipy.special import jn_zeros

from beamwright.core.types import Complexes

# The sidelobe of 2 J1(π u)/(π u) lies at the first zero of J2 (eq. 8.43).
CIRCLE_SIDELOBE_U = float(jn_zeros(2, 1)[0]) / math.pi
# The examples of sections 8.2.1.1 (a split of 1.569 for a first null at 1.830) and 8.2.1.3.
SPLIT_PER_NULL = 0.857
QUADRATIC_EDGE_RAD = 6.0
# The range of eq. 8.27, and the levels at which eq. 8.31 stays inside it.
MAX_SINUSOID_RAD = 1.5
SINUSOID_FIT_LEVELS_DB = (-43.0, -28.0)


def transmit_efficiency(weights: Complexes) -> float:
    """Power of the active elements over that with each at the largest drive (eqs 8.3-8.8)."""
    amplitude = np.abs(weights[weights != 0])
    # Rounded, so that uniform weights give exactly 1 whatever their phases.
    return round(float(np.mean(np.square(amplitude / amplitude.max()))), 14)


def reduced_count(count: int, first_null_u: float) -> int:
    """Elements of the uniform row whose first null meets that of the tapered one (eqs 8.13-8.17).

    It keeps the row's parity, and so its centre.
    """
    odd = count % 2
    half = math.ceil((count - 1) / (2 * first_null_u) - odd / 2 - 1e-9)
    return min(2 * half + odd, count)


def sinusoid_fit_rad(sidelobe_db: float) -> float:
    """The amplitude that puts the first transmit sidelobe on a Taylor null (eq. 8.31)."""
    return float(np.polyval((-0.145312, -1.55552, -6.14214, -5.94543), sidelobe_db / 20))


def sinusoid_for_null_rad(first_null_u: float) -> float:
    """The same for any null, from the sidelobe's position (eq. 8.27), within that fit's range."""

    def excess(amplitude_rad: float) -> float:
        position = np.polyval((0.0569093, -0.0788377, 0.316572, 1.42799), amplitude_rad)
        return float(position) - first_null_u

    if excess(0) >= 0:
        return 0.0
    if excess(MAX_SINUSOID_RAD) <= 0:
        return MAX_SINUSOID_RAD
    return float(brentq(excess, 0, MAX_SINUSOID_RAD))


def circle_matched_sidelobe_db(nbar: int) -> float | None:
    """The Taylor level whose first null cancels a uniform circle's sidelobe (eqs 7.16, 8.44)."""
    if nbar < 2:
        return None
    u = CIRCLE_SIDELOBE_U
    a_squared = (u**2 * (nbar - 0.5) ** 2 - nbar**2 / 4) / (nbar**2 - u**2)
    return -20 * math.log10(math.cosh(math.pi * math.sqrt(a_squared)))
