"""Closed forms for subarrays (R. J. Mailloux, Phased Array Antenna Handbook, 7.3, 8.2 and 8.3).

Lengths are in wavelengths. `slip` is the book's X: the element spacing times the distance in u from
the subarray pattern's peak to the beam.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import ConvexHull
from scipy.spatial.distance import pdist
from scipy.special import diric

from beamwright.core.engine.pattern import Pattern
from beamwright.core.geometry.directions import from_uv
from beamwright.core.types import Floats
from beamwright.core.work import checkpoint


def periodic_sinc(count: int, x: ArrayLike) -> Floats:
    """sin(N π x)/(N sin(π x)), the field of N equal elements."""
    return np.asarray(diric(2 * np.pi * np.asarray(x), count))


def taper_lobe_field(size: int, ports: int, broadening: float, order: int) -> float:
    """Eq. 7.45."""
    return broadening / (size * ports * abs(math.sin(math.pi * order / size)))


def steering_lobe_field(size: int, slip: float, order: int) -> float:
    """Over the beam's field (eq. 8.123, without its approximation for a small X)."""
    return abs(math.sin(math.pi * slip)) / max(
        abs(math.sin(math.pi * (slip + order / size))), 1e-10
    )


def largest_size(slip: float, lobe_field: float) -> float:
    """The inverse, for the higher of the two first lobes."""
    share = math.sin(math.pi * min(slip, 0.5)) / lobe_field
    if share >= 1:
        return 1.0
    return max(1 / max(slip + math.asin(share) / math.pi, 1e-12), 1.0)


def delay_range(ports: Floats, scans_u: Floats) -> float:
    """The longest path between two `ports` (N, 2) at any scan of an ellipse with these radii.

    That is their greatest distance once each axis is scaled by its radius.
    """
    points = np.unique(ports * scans_u, axis=0)
    if np.linalg.matrix_rank(points - points[0], rtol=1e-9) < 2:
        return float(np.linalg.norm(np.ptp(points, axis=0)))
    return float(pdist(points[ConvexHull(points).vertices]).max())


def delay_bits(delay_range: float, band_offset: float, lobe_field: float) -> int:
    """Phase shifters cancel a delay's rounding at the design frequency only.

    At a relative offset e, half a step s is a phase h = π s e, whose worst lobe is tan(h/2).
    """
    step = 2 * math.atan(lobe_field) / (math.pi * band_offset)
    return max(math.ceil(math.log2(delay_range / step + 1)), 1)


def cell_lobe_fields(scan: float) -> tuple[float, float]:
    """First lobe over beam of uniform and cosine cells; `scan` is d sin(theta) (eq. 8.53)."""
    x = np.array([scan - 1, scan])
    fields = np.abs([np.sinc(x), np.sinc(x - 0.5) + np.sinc(x + 0.5)])
    uniform, cosine = fields[:, 0] / np.maximum(fields[:, 1], 1e-10)
    return float(uniform), float(cosine)


def lens_bandwidth(passband_width_u: float, scan_u: float) -> float:
    """Eq. 8.133, with the e/2 that its own band edges give."""
    return passband_width_u / (scan_u + passband_width_u / 2)


def highest_power_near(pattern: Pattern, centre_uv: Floats, reach_uv: Floats) -> float:
    """On the visible part of the line from `centre_uv` - `reach_uv` to + `reach_uv`."""
    start, end = centre_uv - reach_uv, centre_uv + reach_uv
    for _ in range(4):
        checkpoint()
        uv = np.linspace(start, end, 65)
        power = pattern.power(from_uv(*uv.T)) * (np.square(uv).sum(axis=1) <= 1)
        best = int(power.argmax())
        start, end = uv[max(best - 1, 0)], uv[min(best + 1, 64)]
    return float(power[best])
