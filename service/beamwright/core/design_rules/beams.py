"""Textbook beamwidths and directivities of large arrays, from broadside to endfire.

Sources: R. J. Mailloux, Phased Array Antenna Handbook, chapters 1 and 2; C. A. Balanis, Antenna
Theory, chapter 6. A length is the count times the spacing, in wavelengths.
"""

import math

import numpy as np
from scipy.optimize import brentq

from beamwright.core.units import field_to_db

# Half-power width of a uniform line source in sin(theta), times its length.
UNIFORM_WIDTH = 0.886
# Phase lag across the array, beyond that of ordinary endfire (Mailloux, eq. 2.63).
HANSEN_WOODYARD_LAG_RAD = 2.94
# The directivity that it adds to a long line (Balanis, chapter 6).
HANSEN_WOODYARD_LINE_GAIN = 1.805


def scanned_beamwidth_deg(width_u: float, beam_u: float) -> float | None:
    """Mailloux, eq. 1.62; None where a half-power point is beyond the horizon."""
    if abs(beam_u) + width_u / 2 > 1:
        return None
    return math.degrees(math.asin(beam_u + width_u / 2) - math.asin(beam_u - width_u / 2))


def planar_beamwidths_deg(
    width_x_deg: float, width_y_deg: float, theta_deg: float, phi_deg: float
) -> tuple[float, float]:
    """Widths in and across the scan plane from the two at broadside (Balanis, chapter 6).

    The first grows as the secant of the scan (Mailloux, eq. 1.63), so theta must be below 90.
    """
    c, s = math.cos(math.radians(phi_deg)), math.sin(math.radians(phi_deg))
    in_plane = 1 / math.hypot(c / width_x_deg, s / width_y_deg)
    across = 1 / math.hypot(s / width_x_deg, c / width_y_deg)
    return in_plane / math.cos(math.radians(theta_deg)), across


def line_directivity(effective_count: float, spacing: float, *, endfire: bool = False) -> float:
    """Isotropic elements, no grating lobe: King's 2 d eT N, and twice that at endfire."""
    return (4 if endfire else 2) * spacing * effective_count


def area_directivity(effective_area: float, theta_deg: float) -> float:
    """4π A cos(theta) into one half space (Mailloux, eqs 1.66, 1.90)."""
    return 4 * math.pi * effective_area * math.cos(math.radians(theta_deg))


def beamwidth_directivity(width_x_deg: float, width_y_deg: float, theta_deg: float) -> float:
    """From the two broadside widths, into one half space (Mailloux, eq. 1.67)."""
    return 32_400 * math.cos(math.radians(theta_deg)) / (width_x_deg * width_y_deg)


def endfire_beamwidth_deg(width_u: float) -> float:
    """Full width in free space; over a ground screen half of it is left (Mailloux, chapter 2)."""
    return math.degrees(2 * math.sqrt(width_u))


def planar_endfire_directivity(width_u: float, transverse_width_u: float) -> float:
    """Into one half space (Mailloux, eq. 2.62, with the broadening factor dividing)."""
    return 4 * math.pi * UNIFORM_WIDTH**2 / (math.sqrt(width_u) * transverse_width_u)


def hansen_woodyard_offsets() -> tuple[float, float]:
    """How far the peak of a long uniform array lies from endfire, and from the half-power point.

    In sin(theta) times the length; the peak is in invisible space (Mailloux, eqs 2.63-2.66).
    """
    offset = HANSEN_WOODYARD_LAG_RAD / (2 * math.pi)
    half_power = np.sinc(offset) / math.sqrt(2)
    return offset, float(brentq(lambda s: np.sinc(s) - half_power, offset, 1))


def squint_loss_db(beamwidths: float) -> float:
    """Of a uniform aperture whose beam is that far off."""
    return 0.0 - float(field_to_db(np.sinc(UNIFORM_WIDTH * beamwidths)))
