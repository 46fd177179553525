"""Monopulse difference beams: two adjacent lobes with a null between them.

Seen from its null, a difference aperture is odd: every element adds in phase to the slope. That
tells such a beam from two lobes that an irregular pattern happens to have side by side.
"""

from dataclasses import dataclass

import numpy as np

from beamwright.core.engine.pattern import Pattern
from beamwright.core.geometry.directions import angle_between_deg, great_circle, normalized
from beamwright.core.metrics.lobes import LobeFinder, Peak
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import phasor

_NEIGHBOURS = 8
_SAME_PLACE = 0.25
_CUT = np.linspace(0, 1, 65)
# Each zoom narrows the bracket of the null eightfold, to 1e-12 of the lobes' distance in the end.
_ZOOMS = 12


@dataclass(frozen=True, eq=False)
class Difference:
    second_lobe: Peak
    null: Peak
    slope_per_rad: float
    """Of the field across the null, relative to the peak field."""


@dataclass(frozen=True, eq=False)
class Oddness:
    gradient: Floats
    """Of the array factor, up to scale and phase."""
    coherence: float
    """The slope over what it would be with every element in phase: 1 for an ideal difference."""
    fringes: bool
    """The aperture is two elements, or two clusters, and so is odd about each of its nulls."""


def oddness(positions: Floats, weights: Complexes, direction: Floats) -> Oddness:
    """`positions` are in wavelengths at the operating frequency."""
    share = np.abs(weights) / np.abs(weights).sum()
    arms = positions - share @ positions
    gradient = (weights * phasor(positions @ direction)) @ arms / np.abs(weights).sum()
    # A least-squares ramp through the weights finds the odd axis of a long, narrow array too.
    ramp = np.linalg.pinv((arms.T * share) @ arms, rcond=1e-10) @ gradient
    turn = np.exp(-0.5j * np.angle(ramp @ gradient))
    axis = (ramp * turn).real
    arm = np.abs(arms @ axis)
    moment = share @ arm
    return Oddness(
        (gradient * turn).real,
        float(abs(gradient @ axis) / moment) if moment > 0 else 0.0,
        bool(moment**2 > 0.95 * (share @ arm**2)),
    )


def about_command(finder: LobeFinder, gradient: Floats) -> Difference | None:
    """The lobes on the two sides of the commanded direction, if the peak is one of them."""
    pattern, peak, commanded = finder.pattern, finder.peak, finder.commanded
    across = _tangent(commanded, gradient)
    if across is None:
        return None
    step = 0.25 / (float(pattern.span.extent_along(across)) + 1)
    summits = finder.search.summits(great_circle(commanded, across, [-step, step]))
    places = finder.search.place(np.concatenate([summits.directions, peak.direction[None]]))
    is_peak = np.linalg.norm(places[:2] - places[2], axis=1) < _SAME_PLACE
    if is_peak.sum() != 1:
        return None
    other = int(is_peak.argmin())
    lobe = _beside(finder, Peak(summits.directions[other], float(summits.power[other])))
    lobes = np.stack([peak.direction, lobe.direction])
    # The null is a line. Its nearest point lies on the cut that crosses it squarely.
    low, high = np.sort(np.arctan2(lobes @ across, lobes @ commanded)) / 2
    return _measured(finder, lobe, commanded, across, low, high) if low < 0 < high else None


def beside_peak(finder: LobeFinder, rivals: list[Peak]) -> Difference | None:
    """The strongest lobe that has one null, and nothing else, between itself and the peak."""
    peak = finder.peak
    seeds = finder.search.seeds_near(peak.direction)
    starts = seeds.directions[np.argsort(-seeds.estimate)[:_NEIGHBOURS]]
    lobes = sorted(rivals, key=lambda lobe: -lobe.direction @ peak.direction)[:_NEIGHBOURS]
    if len(starts):
        summits = finder.search.summits(starts)
        lobes += map(Peak, summits.directions, summits.power.tolist())
    for lobe in sorted(lobes, key=lambda lobe: -lobe.power):
        lobe = _beside(finder, lobe)
        places = finder.search.place(np.stack([peak.direction, lobe.direction]))
        middle = peak.direction + lobe.direction
        if np.linalg.norm(places[0] - places[1]) < _SAME_PLACE or np.linalg.norm(middle) < 1e-6:
            continue
        half = float(np.radians(angle_between_deg(peak.direction, lobe.direction))) / 2
        across = normalized(lobe.direction - peak.direction)
        if pair := _measured(finder, lobe, normalized(middle), across, -half, half):
            return pair
    return None


def _beside(finder: LobeFinder, lobe: Peak) -> Peak:
    """The lobe's mirror, or the point of its cone, that lies on the side of the peak."""
    span = finder.pattern.span.smoothed
    if span.rank not in (1, 2):
        return lobe
    within, beyond = span.axes[: span.rank], span.axes[span.rank :]
    sides = [beyond @ side for side in (finder.peak.direction, finder.commanded, span.axes[2])]
    side = next(normalized(side) for side in sides if np.linalg.norm(side) > 1e-6)
    height = np.linalg.norm(beyond @ lobe.direction)
    direction = within @ lobe.direction @ within + height * side @ beyond
    power = float(finder.pattern.power(direction[None])[0])
    return Peak(direction, power) if power > (1 - 1e-6) * lobe.power else lobe


def _measured(
    finder: LobeFinder, lobe: Peak, origin: Floats, across: Floats, low: float, high: float
) -> Difference | None:
    """The null as the only minimum on a great circle, between two angles from `origin`."""
    pattern = finder.pattern
    angles = low + (high - low) * _CUT
    power = pattern.power(great_circle(origin, across, angles))
    dips = np.flatnonzero((power[1:-1] < power[:-2]) & (power[1:-1] <= power[2:])) + 1
    if len(dips) != 1:
        return None
    angle, step = angles[dips[0]], angles[1] - angles[0]
    for zoom in range(_ZOOMS):
        angles = angle + np.linspace(-step, step, 17) / 8**zoom
        power = pattern.power(great_circle(origin, across, angles))
        angle = angles[power.argmin()]
    null = Peak(great_circle(origin, across, angle), float(power.min()))
    heading = great_circle(origin, across, angle + np.pi / 2)
    curvature = _curvature(pattern, null.direction, heading, step / 16)
    return Difference(lobe, null, float(np.sqrt(curvature / (2 * finder.peak.power))))


def _curvature(pattern: Pattern, null: Floats, heading: Floats, step: float) -> float:
    """The power's greatest second derivative in any direction, per rad².

    Near a null the power is its floor plus (slope × angle)², wherever the phase centre is.
    """
    offsets = np.array([[1, 0], [0, 1], [1, 1]]) @ [heading, np.cross(null, heading)] * step
    power = pattern.power(normalized(np.concatenate([null + offsets, null - offsets, null[None]])))
    along, side, diagonal = (power[:3] + power[3:6] - 2 * power[6]) / step**2
    mixed = (diagonal - along - side) / 2
    return max(float(np.linalg.eigvalsh([[along, mixed], [mixed, side]])[1]), 0.0)


def _tangent(direction: Floats, towards: Floats) -> Floats | None:
    tangent = towards - (towards @ direction) * direction
    return normalized(tangent) if np.linalg.norm(tangent) > 1e-6 * np.linalg.norm(towards) else None
