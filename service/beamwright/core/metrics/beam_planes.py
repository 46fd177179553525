"""The planes in which a beam is cut, and where each cut ends."""

from math import atan2, degrees, hypot

import numpy as np
from scipy.special import cosdg, sindg

from beamwright.core.elements.scalar import Isotropic
from beamwright.core.engine.pattern import FactoredPattern, Pattern
from beamwright.core.metrics.search import Peak
from beamwright.core.types import Floats

# Nearer to the pole than this, in degrees, the peak's own phi means nothing.
_AT_POLE_DEG = 1e-4
_UP = np.array([0.0, 0.0, 1.0])


def beam_angles_deg(
    pattern: Pattern, peak: Peak, commanded: Floats, commanded_phi_deg: float
) -> tuple[float, float]:
    """Theta and phi that orient the principal planes. At broadside the command gives phi."""
    u, v, w = peak.direction.tolist()
    theta_deg, phi_deg = degrees(atan2(hypot(u, v), w)), degrees(atan2(v + 0.0, u + 0.0))
    off_pole_deg = min(theta_deg, 180 - theta_deg)
    # Errors move a broadside beam a little, in a direction that must not turn the planes.
    broadside = abs(commanded[2]) > 1 - 1e-12 and off_pole_deg < _stray_deg(pattern)
    return theta_deg, commanded_phi_deg if broadside or off_pole_deg < _AT_POLE_DEG else phi_deg


def _stray_deg(pattern: Pattern) -> float:
    """About a tenth of a beamwidth."""
    return 5 / (pattern.span.diameter + 5)


def principal_tangents(
    pattern: Pattern, peak: Peak, commanded: Floats, commanded_phi_deg: float
) -> Floats:
    """Shape (2, 3): unit vectors at the peak, in the plane through +z and across it."""
    theta_deg, phi_deg = beam_angles_deg(pattern, peak, commanded, commanded_phi_deg)
    ring = cosdg(theta_deg)
    along = np.array([ring * cosdg(phi_deg), ring * sindg(phi_deg), -sindg(theta_deg)])
    return _with_cross(peak, along)


def scan_tangents(
    pattern: Pattern, peak: Peak, commanded: Floats, commanded_phi_deg: float
) -> Floats:
    """The same for the scan plane, which holds the array's own normal, however that is tilted.

    With the beam on a tilted normal, the plane leans towards the command, or else runs along the
    line or the rows.
    """
    normal, span = _own_normal(pattern), pattern.span.smoothed
    if abs(normal[2]) < 1 - 1e-14:
        stray = np.radians(_stray_deg(pattern))
        beam_off, command_off = np.linalg.norm(
            np.cross(normal, [peak.direction, commanded]), axis=1
        )
        # A command along z is also what an antenna without one has.
        along_z = abs(commanded[2]) > 1 - 1e-12
        scanned = command_off > stray and not along_z
        if beam_off > (np.radians(_AT_POLE_DEG) if scanned else stray):
            return _with_cross(peak, -normal)
        if scanned:
            return _with_cross(peak, commanded)
        has_rows = span.rank == 1 or span.rank == len(pattern.periods) == 2
        # A very slight tilt does not undo the plane that such a command names.
        named = along_z and command_off < stray
        if has_rows and not named and abs(span.axes[0] @ peak.direction) < 0.5:
            return _with_cross(peak, span.axes[0])
    return principal_tangents(pattern, peak, commanded, commanded_phi_deg)


def _own_normal(pattern: Pattern) -> Floats:
    """Of a plane. Otherwise the way the elements face, or what is nearest to +z across a line."""
    span = pattern.span.smoothed
    if span.rank != 2 and pattern.facing is not None:
        return pattern.facing
    upright_line = span.rank == 1 and span.axes[2, 2] < 1e-6
    return np.asarray(span.axes[2]) if span.rank in (1, 2) and not upright_line else _UP


def _with_cross(peak: Peak, along: Floats) -> Floats:
    (x, y, z), (a, b, c) = peak.direction.tolist(), along.tolist()
    inward = a * x + b * y + c * z
    a, b, c = a - inward * x, b - inward * y, c - inward * z
    length = hypot(a, b, c)
    a, b, c = a / length, b / length, c / length
    return np.array([[a, b, c], [y * c - z * b, z * a - x * c, x * b - y * a]])


def horizon_angles_rad(pattern: Pattern, peak: Peak, headings: Floats, commanded: Floats) -> Floats:
    """Where each cut stops: at the horizon, if behind it is nothing or the beam's own mirror.

    An endfire beam is one with its mirror, so its cuts run on.
    """
    normal = _UP if pattern.front_only else pattern.facing if pattern.tilted_half_space else None
    if normal is None:
        normal = _mirror_normal(pattern, peak, commanded)
    if normal is None:
        return np.full(len(headings), np.pi)
    height, rise = max(float(peak.direction @ normal), 0.0), headings @ normal
    along_horizon = np.hypot(height, rise) < 1e-5
    return np.where(along_horizon, np.pi, np.arctan2(height, -rise))


def _mirror_normal(pattern: Pattern, peak: Peak, commanded: Floats) -> Floats | None:
    """Of the plane beyond which the beam is repeated, on the side of the peak."""
    span = pattern.span.smoothed
    if span.rank not in (1, 2):
        return None
    normal = _own_normal(pattern)
    if span.rank == 1 and abs(normal @ span.axes[0]) > 1e-6:
        normal = peak.direction - (peak.direction @ span.axes[0]) * span.axes[0]
        normal = normal / max(float(np.linalg.norm(normal)), 1e-9)
    height = float(peak.direction @ normal)
    if abs(height) < 1e-3 or (abs(commanded @ normal) < 1e-9 and commanded @ peak.direction > 0.7):
        return None
    isotropic = isinstance(pattern, FactoredPattern) and isinstance(pattern.element, Isotropic)
    repeated = isotropic and pattern.span.rank == 2
    if not repeated:
        mirror = peak.direction - 2 * height * normal
        repeated = pattern.power(mirror[None])[0] > 0.999 * peak.power
    return normal * np.sign(height) if repeated else None
