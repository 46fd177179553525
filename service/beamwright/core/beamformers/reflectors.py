"""Scanning a paraboloid (Mailloux, Phased Array Antenna Handbook, sections 8.1.3 and 8.2.4)."""

import math


def scan_limit_beamwidths(f_over_d: float) -> float:
    """Of a displaced feed, for 1 dB of loss and a coma lobe of -10.5 dB (eq. 8.47)."""
    return 0.44 + 22 * f_over_d**2


def feed_array_ratio(f_over_d: float, oversize: float, scan_rad: float) -> float | None:
    """The array's width over the lit diameter (eqs 8.89 to 8.92). None where no array serves.

    The array ends where two rays cross: that of the beam on axis from the rim of its spot, and
    that of the scanned beam from the rim of the dish. Lengths are in focal lengths.
    """
    spot = 1 / (2 * f_over_d)
    rim = oversize * spot
    depth, sine, cosine = rim**2 / 4 - 1, math.sin(scan_rad), math.cos(scan_rad)
    across, along = depth * sine - rim * cosine, depth * cosine + rim * sine
    crossing = along * spot + across * (spot**2 / 4 - 1)
    if crossing <= 0:
        return None
    ratio = 1 + (along * (rim - spot) + across * (rim**2 - spot**2) / 4) / crossing
    return ratio if 0 < ratio <= 1 else None
