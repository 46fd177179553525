"""Rules for digital phase shifters.

Sources: B. C. Brock, The Application of Taylor Weighting, Digital Phase Shifters, and Digital
Attenuators to Phased-Array Antennas; R. J. Mailloux, Phased Array Antenna Handbook, section 7.3;
P. Delos, B. Broughton and J. Kraft, Phased Array Antenna Patterns, part 3.
"""

import math

import numpy as np

from beamwright.core.design_rules.beams import UNIFORM_WIDTH
from beamwright.core.types import Floats, Ints
from beamwright.core.units import phasor

# Error variance in units of (half a step)² (Mailloux, table 7.2).
ROUNDING_VARIANCES = {
    "nearest": 1 / 3,
    "added_offset": 1 / 3,
    "two_value": 2 / 3,
    "three_value": 1,
}


def rounding_variance(bits: int, rounding: str = "nearest") -> float:
    """Variance of the rounding error in rad² (Mailloux, eq. 7.32)."""
    return ROUNDING_VARIANCES[rounding] * math.ldexp(math.pi, -bits) ** 2


def gaussian_rounding_variance(bits: int, rounding: str = "nearest") -> float:
    """Of the Gaussian error that scatters as much power. It is larger for coarse steps.

    The error is a sum of one, two or three uniform ones, and each leaves the mean field sin(h)/h.
    """
    half_step = math.ldexp(math.pi, -bits)
    if half_step < 1e-3:
        return rounding_variance(bits, rounding)
    return 6 * ROUNDING_VARIANCES[rounding] * math.log(half_step / math.sin(half_step))


def rounding_loss_db(variance: float) -> float:
    """Directivity lost to a small phase variance, positive (Brock, eq. 3.21)."""
    return 10 / math.log(10) * variance


def pointing_rms_beamwidths(variance: float, count: float) -> float:
    """Rms pointing error of a uniform row with an independent error at each element.

    For plain rounding this is 1.13/(2^b sqrt K). Brock's eq. 3.30 is sqrt 2 times larger because
    it gives mirrored elements opposite errors.
    """
    return math.sqrt(3 * variance / count) / (UNIFORM_WIDTH * math.pi)


def error_density(error_steps: Floats, sigma_steps: float) -> Floats:
    """Density of the rounding error behind a Gaussian insertion phase (Brock, eq. 2.12).

    Error and spread are in steps, so a uniform error has density 1.
    """
    if sigma_steps > 0.5:
        # The Fourier series of the same sum, which converges fast where the sum is slow.
        m = np.arange(1, 5)
        harmonics = np.exp(-2 * (np.pi * sigma_steps * m) ** 2)
        return np.asarray(1 + 2 * np.cos(2 * np.pi * np.outer(error_steps, m)) @ harmonics)
    shifted = np.add.outer(error_steps, np.arange(-7, 8)) / sigma_steps
    return np.asarray(np.exp(-0.5 * shifted**2).sum(-1) / (sigma_steps * math.sqrt(2 * math.pi)))


def edge_over_centre_fit(sigma_steps: float) -> float | None:
    """Brock's eqs 2.15 and 2.17, which are labelled centre over edge; None outside their range."""
    x = -0.5 / sigma_steps**2
    if x >= math.log(0.01):
        top, bottom = (0.0090399, 0.11894, 0.43165, 1.0002), (0.0029426, 0.10886, 0.42774, 1.0)
    elif x >= math.log(1e-15):
        top, bottom = (3.8445e-5, 0.0043476, 0.16917, 2.277), (-0.0023463, -0.0044575, -0.3067, 1.0)
    else:
        return None
    return float(np.polyval(top, x) / np.polyval(bottom, x))


def beam_step_u(bits: int, length: float) -> float:
    """Beam step in sin(theta) when half a row of length K d moves one state (Delos, eq. 2)."""
    return float(1 / (2**bits * length))


def worst_lobe_field(bits: int) -> float:
    """The lobe, over the realized peak, of an error that alternates between 0 and half a step."""
    return math.tan(math.pi / 2 ** (bits + 1))


def worst_scan_step_u(bits: int, spacing: float) -> float:
    """Odd multiples of this sin(theta) have the worst error, and even ones none (Delos, eq. 3)."""
    return float(1 / (2 ** (bits + 1) * spacing))


def periodic_lobe_fields(bits: int, period: int, orders: Ints) -> Floats:
    """Lobes over the error-free peak when the error repeats every `period` elements.

    Mailloux, eq. 7.37, for a scan just above one that the bits give exactly. Lobe p lies at
    u0 + p/(period d), and p = 0 is the beam.
    """
    offset = 1 / 2**bits
    envelope = period * np.sin(np.pi * (orders + offset) / period)
    return np.asarray(np.abs(math.sin(math.pi * offset) / envelope))


def delay_range_deg(length: float, scan_deg: float) -> float:
    """Delay from one end of a length to the other, as phase (Brock, eq. 2.1)."""
    return 360 * length * math.sin(math.radians(scan_deg))


def delay_scan_limit_deg(length: float, range_deg: float) -> float:
    """The inverse of `delay_range_deg`."""
    return (
        90.0 if range_deg >= 360 * length else math.degrees(math.asin(range_deg / (360 * length)))
    )


def phase_spread_deg(phases_deg: Floats) -> float:
    """Phases on either side of a wrap, such as 179° and -179°, lie close together."""
    centre_deg = np.angle(phasor(phases_deg / 360).sum(), deg=True)
    unwrapped_deg = (phases_deg - centre_deg + 180) % 360
    # Rounding noise in a list of equal phases is no spread.
    return round(float(min(phases_deg.std(), unwrapped_deg.std())), 6)
