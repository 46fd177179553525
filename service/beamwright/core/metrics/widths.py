"""Beamwidths on great circles through the peak (Brock, Appendix III, eqs 2.45-2.53).

A walk along each circle brackets the half-power point and the first minimum, and each bracket is
then sampled ever more finely. Two close nulls look like one to the walk, so a minimum's bracket
reaches well back towards the peak, and each round takes the first minimum in it, not the deepest.
Where a round shows the pattern to be smooth, a polynomial through its samples takes the place of
the remaining rounds.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import isnan

import numpy as np

from beamwright.core.engine.pattern import Pattern
from beamwright.core.geometry.directions import great_circle, tangents, to_theta_phi
from beamwright.core.metrics.lobes import Peak
from beamwright.core.metrics.rays import RAY_FLOOR, march, vertex_distance
from beamwright.core.types import Bools, Floats, Ints

# Falling samples can hide a null up to three steps before a simple one, and more before a
# multiple one. A minimum's bracket runs from this many steps before the least sample to one after.
_LOOK_BACK = 5
# Each round's steps are an eighth of the last.
_ZOOM = np.linspace(0, 1, 8 * (_LOOK_BACK + 1) + 1)
_ROUNDS = 3
# From five samples to the coefficients of the quartic through them, in steps from the middle one.
_AROUND = np.arange(-2, 3)
_QUARTIC = np.linalg.inv(np.vander(_AROUND, increasing=True))
# The pattern is smooth if the quartic's last term is below these shares of its slope at half power,
# and of its curvature at a minimum. Two nulls within a tenth of a lobe exceed the second.
_SMOOTH_SLOPE, _SMOOTH_MINIMUM = 1e-6, 4e-3
# A cut that ends this far down (-100 dB) ends in a null.
_NULL_AT_END = 1e-10
# Nearer to the pole than this, in degrees, the peak's own phi means nothing.
_AT_POLE_DEG = 1e-4
_UP = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True)
class Widths:
    """Full widths in the scan plane and across it. None where a side has no such point."""

    half_power_deg: tuple[float | None, float | None]
    null_deg: tuple[float | None, float | None]


def beam_angles_deg(
    pattern: Pattern, peak: Peak, commanded: Floats, commanded_phi_deg: float
) -> tuple[float, float]:
    """Theta and phi that orient the principal planes. At broadside the command gives phi."""
    theta_deg, phi_deg = map(float, to_theta_phi(peak.direction))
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
    return _with_cross(
        peak, tangents(*beam_angles_deg(pattern, peak, commanded, commanded_phi_deg))[0]
    )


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
    along = along - (along @ peak.direction) * peak.direction
    along /= np.linalg.norm(along)
    (x, y, z), (a, b, c) = peak.direction.tolist(), along.tolist()
    return np.array([[a, b, c], [y * c - z * b, z * a - x * c, x * b - y * a]])


def measure_widths(
    pattern: Pattern, peak: Peak, commanded: Floats, commanded_phi_deg: float
) -> Widths:
    planes = scan_tangents(pattern, peak, commanded, commanded_phi_deg)
    half, null = half_angles_rad(pattern, peak, np.concatenate([planes, -planes]), commanded)

    def full_deg(sides: Floats) -> tuple[float | None, float | None]:
        widths = np.degrees(sides[:2] + sides[2:]).tolist()
        scan, cross = (None if isnan(width) else width for width in widths)
        return scan, cross

    return Widths(full_deg(half), full_deg(null))


def half_angles_rad(
    pattern: Pattern, peak: Peak, headings: Floats, commanded: Floats
) -> tuple[Floats, Floats]:
    """From the peak along each heading to half power and to the next minimum; NaN if none."""

    def level(angle_rad: Floats, rays: Floats) -> Floats:
        directions = great_circle(peak.direction, rays[:, None], angle_rad).reshape(-1, 3)
        power = pattern.power(directions).reshape(angle_rad.shape) / peak.power
        return np.asarray(np.maximum(power, RAY_FLOOR))

    ends = horizon_angles_rad(pattern, peak, headings, commanded)
    rate = pattern.span.extent_along(headings) + pattern.element_extent + 3
    bend = float(pattern.span.extent_along(peak.direction))
    walks = march(lambda angle, which: level(angle, headings[which]), ends, rate, bend, 16)

    half, null = np.full((2, len(headings)), np.nan)
    crossings, minima = {}, {}
    halved = (walks.level <= 0.5 * (1 + 1e-12)).argmax(axis=1)
    columns = (each.tolist() for each in (*walks, halved))
    for ray, (angle, power, last, end, below) in enumerate(zip(*columns, strict=True)):
        if not 0 < below <= last:
            continue
        crossings[ray] = angle[below - 1], angle[below]
        first = power.index(RAY_FLOOR) if power[last] <= RAY_FLOOR else last
        if last == end and power[last] < _NULL_AT_END:
            null[ray] = angle[last]
        elif last > first:
            null[ray] = (angle[first] + angle[last]) / 2
        minima[ray] = angle[max(first - _LOOK_BACK, below - 1)], angle[min(first + 1, end)]
    if not crossings:
        return half, null

    rays = np.array([*crossings])
    headings = headings[[*crossings, *minima]]
    brackets = np.array([*crossings.values(), *minima.values()]).T
    half[rays], least, rises = _narrowed(lambda angle: level(angle, headings), *brackets)
    # Still falling where the cut ends is no minimum.
    inside = np.where(least < ends[rays] * (1 - 1e-4), least, np.nan)
    null[rays] = np.where(np.isnan(null[rays]) | (rises & ~np.isnan(inside)), inside, null[rays])
    return half, null


def _narrowed(
    level: Callable[[Floats], Floats], low: Floats, high: Floats
) -> tuple[Floats, Floats, Bools]:
    """The half-power point in the first half of the brackets. In the second half, the first
    minimum, and whether the power was seen to rise again after it."""
    count, last = len(low) // 2, len(_ZOOM) - 1
    rows, rises = np.arange(2 * count), np.zeros(count, dtype=bool)
    for _ in range(_ROUNDS):
        angle = low[:, None] + (high - low)[:, None] * _ZOOM
        power = level(angle)
        under, dip = power[:count] <= 0.5, power[count:]
        under[:, last] = True
        after = np.maximum(under.argmax(axis=1), 1)
        rising = (dip[:, 1:] > dip[:, :-1] * (1 + 1e-9)) & (dip[:, :-1] <= 0.5)
        risen = np.logical_or.accumulate(rising, axis=1)
        rises |= risen[:, -1]
        dip = dip.copy()
        dip[:, 1:][risen] = np.inf
        # A multiple zero lies in the middle of the samples at the floor.
        least = (dip.argmin(axis=1) + last - dip[:, ::-1].argmin(axis=1)) // 2
        if risen[:, -1].all() and (found := _interpolated(angle, power, after, least)):
            return *found, rises
        left = np.concatenate([after - 1, np.maximum(least - _LOOK_BACK, 0)])
        right = np.concatenate([after, np.minimum(least + 1, last)])
        low, high = angle[rows, left], angle[rows, right]
    above, below = power[rows[:count], after - 1], power[rows[:count], after]
    share = np.clip((above - 0.5) / np.maximum(above - below, 1e-300), 0, 1)
    around = rows[count:, None], (least[:, None] + [-1, 0, 1]).clip(0, last)
    minimum = vertex_distance(angle[around], power[around])
    return low[:count] + (high - low)[:count] * share, minimum, rises


def _interpolated(
    angle: Floats, power: Floats, after: Ints, least: Ints
) -> tuple[Floats, Floats] | None:
    """The half-power points and the minima near these samples; None unless all are smooth."""
    middle = [min(max(at, 2), len(_ZOOM) - 3) for at in (*after.tolist(), *least.tolist())]
    rows, count, steps = np.arange(len(middle)), len(after), []
    quartics = power[rows[:, None], np.add.outer(middle, _AROUND)] @ _QUARTIC.T
    # For so few numbers plain arithmetic is quicker than arrays.
    for row, (c0, c1, c2, c3, c4) in enumerate(quartics.tolist()):
        if row < count:
            smooth, c0 = abs(c4) < -_SMOOTH_SLOPE * c1, c0 - 0.5
        else:
            smooth = abs(c4) < _SMOOTH_MINIMUM * c2 and middle[row] == least[row - count]
            c0, c1, c2, c3, c4 = c1, 2 * c2, 3 * c3, 4 * c4, 0
        if not smooth:
            return None
        x = 0.0
        for _ in range(3):
            value = c0 + x * (c1 + x * (c2 + x * (c3 + x * c4)))
            x -= value / (c1 + x * (2 * c2 + x * (3 * c3 + x * 4 * c4)))
        steps.append(x)
    found = angle[rows, middle] + (angle[:, 1] - angle[:, 0]) * steps
    return found[:count], found[count:]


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
    mirror = peak.direction - 2 * height * normal
    repeated = pattern.power(mirror[None])[0] > 0.999 * peak.power
    return normal * np.sign(height) if repeated else None
