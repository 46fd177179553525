"""Element spacing against grating lobes.

Source: R. J. Mailloux, Phased Array Antenna Handbook, chapters 1 and 2. Spacings are in
wavelengths. A scan volume is an ellipse in direction cosines with half axes scan_u and scan_v.
"""

import math

import numpy as np
from scipy.optimize import brentq

from beamwright.core.types import Floats
from beamwright.core.units import phasor, squared_magnitude


def rectangular_spacings(scan_u: float, scan_v: float, margin_uv: float) -> tuple[float, float]:
    """The largest spacings that keep every lobe margin_uv beyond the horizon (eq. 1.74)."""
    return 1 / (1 + margin_uv + scan_u), 1 / (1 + margin_uv + scan_v)


def triangular_spacings(scan_u: float, scan_v: float, margin_uv: float) -> tuple[float, float]:
    """The spacings within and between rows of the largest triangular cell for the scan volume.

    A lobe stays hidden if its offset from the beam lies outside the scan ellipse widened by the
    radius of visible space. The nearest offsets are (1/dx, 1/(2 dy)), (0, 1/dy) and (2/dx, 0)
    (eq. 2.49), so the first is a point of that outline which leaves the other two outside it.
    For a cone the answer is the equilateral lattice.
    """
    radius = 1 + margin_uv
    if scan_u == scan_v:
        return 2 / (math.sqrt(3) * (radius + scan_u)), 1 / (radius + scan_u)

    # An ellipse without width has no normal to go by.
    scan_u, scan_v = max(scan_u, 1e-9), max(scan_v, 1e-9)

    def outline(normal_rad: float) -> tuple[float, float]:
        c, s = math.cos(normal_rad), math.sin(normal_rad)
        support = math.hypot(scan_u * c, scan_v * s)
        return (radius + scan_u**2 / support) * c, (radius + scan_v**2 / support) * s

    def point_at(axis: int, value: float) -> tuple[float, float]:
        normal_rad = brentq(lambda t: outline(t)[axis] - value, 0, math.pi / 2, xtol=1e-15)
        return outline(normal_rad)

    # u v is log-concave along a convex outline, so it is least at an end of the allowed arc.
    ends = point_at(1, (radius + scan_v) / 2), point_at(0, (radius + scan_u) / 2)
    u, v = min(ends, key=math.prod)
    return 1 / u, 1 / (2 * v)


def lobe_offsets_uv(periods: Floats) -> Floats:
    """Rows (u, v): the offsets from the beam of its nearest grating lobes (eqs 1.72-1.77, 2.49).

    `periods` are the one or two translations of a lattice in the x-y plane.
    """
    basis = np.linalg.pinv(periods[:, :2]).T
    if len(basis) == 1:
        return np.concatenate([basis, -basis])
    # Lagrange's reduction makes the two vectors the shortest.
    short, long = sorted(basis, key=lambda vector: float(vector @ vector))
    while True:
        long = long - round(float(short @ long / (short @ short))) * short
        if long @ long >= short @ short:
            break
        short, long = long, short
    half = np.array([short, long, short + long, short - long])
    return np.concatenate([half, -half])


def lobe_free_scan_deg(periods: Floats) -> float | None:
    """Half angle of the cone without grating lobes; None if there is none, or no lattice."""
    if not len(periods):
        return None
    room = float(np.linalg.norm(lobe_offsets_uv(periods), axis=1).min()) - 1
    return None if room < -1e-12 else math.degrees(math.asin(np.clip(room, 0, 1)))


def ridge_power(row_weights: Floats, shifts: Floats) -> Floats:
    """One period of the first grating ridge of rows moved by `shifts` spacings (eqs 2.50-2.54).

    With 256 samples a lobe, the highest is within 1e-4 dB of the peak.
    """
    rows = row_weights / row_weights.sum() * phasor(shifts)
    return squared_magnitude(np.fft.fft(rows, 256 * len(rows)))
