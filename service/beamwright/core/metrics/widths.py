"""Beamwidths on great circles through the peak (Brock, Appendix III, eqs 2.45-2.53).

A walk along each circle brackets the half-power point and the first minimum, and each bracket is
then sampled ever more finely. Two close nulls look like one to the walk, so a minimum's bracket
reaches well back towards the peak, and each round takes the first minimum in it, not the deepest.
Where a round shows the pattern to be smooth, a polynomial through its samples takes the place of
the remaining rounds. Every step is taken for all rays of a batch of beams at once.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isnan
from typing import NamedTuple

import numpy as np

from beamwright.core.engine.pattern import Pattern
from beamwright.core.geometry.directions import great_circle
from beamwright.core.metrics.beam_planes import beam_angles_deg as beam_angles_deg
from beamwright.core.metrics.beam_planes import horizon_angles_rad
from beamwright.core.metrics.beam_planes import principal_tangents as principal_tangents
from beamwright.core.metrics.beam_planes import scan_tangents as scan_tangents
from beamwright.core.metrics.ray_series import FITTED_LOBES, RayFan, alike, fitted_series
from beamwright.core.metrics.rays import (
    RAY_FLOOR,
    Level,
    Rows,
    distance_across,
    march,
    vertex_distance,
)
from beamwright.core.metrics.search import Peak
from beamwright.core.types import Bools, Floats, Ints

# Falling samples can hide a null up to three steps before a simple one, and more before a
# multiple one. A minimum's bracket runs from this many steps before the least sample to one after.
_LOOK_BACK = 5
# Each round's steps are an eighth of the last.
_ZOOM = np.linspace(0, 1, 8 * (_LOOK_BACK + 1) + 1)
_ROUNDS = 3
# A beam takes about so many samples. One that gives them within this time gains nothing by a fit.
_USUAL_SAMPLES, _FIT_S = 800, 3e-4
# The next brackets, about the first sample under half power and about the least one.
_BEFORE, _AFTER = np.array([[1, _LOOK_BACK], [0, 1]])
# From five samples to the coefficients of the quartic through them, in steps from the middle one.
_AROUND = np.arange(-2, 3)
_QUARTIC = np.linalg.inv(np.vander(_AROUND, increasing=True))
_ORDERS = np.arange(5)
_SLOPE = np.diag(_ORDERS[1:], -1).astype(float)
# The pattern is smooth if the quartic's last term is below these shares of its slope at half power,
# and of its curvature at a minimum. Two nulls within a tenth of a lobe exceed the second.
_SMOOTH_SLOPE, _SMOOTH_MINIMUM = 1e-6, 4e-3
# A cut that ends this far down (-100 dB) ends in a null.
NULL_AT_END = 1e-10


@dataclass(frozen=True)
class Widths:
    """Full widths in the scan plane and across it. None where a side has no such point."""

    half_power_deg: tuple[float | None, float | None]
    null_deg: tuple[float | None, float | None]


class AimedBeam(NamedTuple):
    pattern: Pattern
    peak: Peak
    commanded: Floats
    commanded_phi_deg: float = 0.0


def measure_widths(
    pattern: Pattern, peak: Peak, commanded: Floats, commanded_phi_deg: float
) -> Widths:
    return widths_of([AimedBeam(pattern, peak, commanded, commanded_phi_deg)])[0]


def widths_of(beams: Sequence[AimedBeam]) -> list[Widths]:
    found = {}
    for group in alike([beam.pattern for beam in beams]):
        own = [beams[number] for number in group]
        planes = np.array([scan_tangents(*beam) for beam in own])
        sides = _sides_rad(own, np.concatenate([planes, -planes], axis=1))
        full_deg = np.degrees(sides[..., :2] + sides[..., 2:]).tolist()
        for number, half, null in zip(group, *full_deg, strict=True):
            found[number] = Widths(_optional(*half), _optional(*null))
    return [found[number] for number in range(len(beams))]


def _optional(scan: float, cross: float) -> tuple[float | None, float | None]:
    return None if isnan(scan) else scan, None if isnan(cross) else cross


def half_angles_rad(
    pattern: Pattern, peak: Peak, headings: Floats, commanded: Floats
) -> tuple[Floats, Floats]:
    """From the peak along each heading to half power and to the next minimum; NaN if none."""
    half, null = _sides_rad([AimedBeam(pattern, peak, commanded)], headings[None])[:, 0]
    return half, null


def _sides_rad(beams: Sequence[AimedBeam], fans: Floats) -> Floats:
    """Shape (2, beams, rays): `half_angles_rad` for the headings (beams, rays, 3) of like beams."""
    patterns, count, headings = [beam.pattern for beam in beams], fans.shape[1], fans.reshape(-1, 3)
    origins = np.array([beam.peak.direction for beam in beams]).repeat(count, axis=0)
    tops = np.array([[beam.peak.power] for beam in beams]).repeat(count, axis=0)
    ends = np.concatenate(
        [
            horizon_angles_rad(beam.pattern, beam.peak, fan, beam.commanded)
            for beam, fan in zip(beams, fans, strict=True)
        ]
    )
    span = patterns[0].span
    rate = span.extent_along(headings) + (patterns[0].element_extent + 3)
    bend = span.extent_along(origins)

    def course(angle_rad: Floats, rows: Rows) -> Floats:
        return great_circle(origins[rows, None], headings[rows, None], angle_rad).reshape(-1, 3)

    series, cheap = None, patterns[0].work_s(_USUAL_SAMPLES) < _FIT_S
    if not cheap:
        series = fitted_series(patterns, course, distance_across(FITTED_LOBES, rate, bend))
    fan = RayFan(patterns, count, course, series)

    def level(angle_rad: Floats, rows: Rows) -> Floats:
        return np.asarray(np.maximum(fan.power(angle_rad, rows) / tops[rows], RAY_FLOOR))

    walks = march(level, ends, rate, bend, 16, FITTED_LOBES - 1 if cheap or series else 3)
    sides = np.full((2, len(headings)), np.nan)
    below = (walks.level <= 0.5 * (1 + 1e-12)).argmax(axis=1)
    (rays,) = ((below > 0) & (below <= walks.minimum)).nonzero()
    if rays.size:
        below, last, end = below[rays], walks.minimum[rays], walks.end[rays]
        least = walks.level[rays, last]
        first = np.where(least <= RAY_FLOOR, walks.level[rays].argmin(axis=1), last)
        back, on = np.maximum(first - _LOOK_BACK, below - 1), np.minimum(first + 1, end)
        at = walks.distance[rays, np.array([below - 1, back, below, on, first, last])]
        null = np.where(last > first, (at[4] + at[5]) / 2, np.nan)
        null = np.where((last == end) & (least < NULL_AT_END), at[5], null)
        (half, minimum), rises = _narrowed(level, rays, at[:2].T, at[2:4].T)
        # Still falling where the cut ends is no minimum.
        inside = (minimum < ends[rays] * (1 - 1e-4)) & (rises | np.isnan(null))
        sides[:, rays] = half, np.where(inside, minimum, null)
    return sides.reshape(2, len(beams), count)


def _narrowed(level: Level, rays: Ints, low: Floats, high: Floats) -> tuple[Floats, Bools]:
    """In the two brackets (rays, 2) of each ray: the half-power point and the first minimum, as
    two rows. Also whether the power was seen to rise again after the minimum."""
    found, rises = np.empty(low.shape), np.zeros(len(rays), dtype=bool)
    open_, last = np.arange(len(rays)), len(_ZOOM) - 1
    for _ in range(_ROUNDS):
        step = (high - low) / last
        angle = low[..., None] + (high - low)[..., None] * _ZOOM
        power = level(angle.reshape(len(open_), -1), rays[open_]).reshape(angle.shape)
        under, dip = power[:, 0] <= 0.5, power[:, 1].copy()
        under[:, last] = True
        rising = (dip[:, 1:] > dip[:, :-1] * (1 + 1e-9)) & (dip[:, :-1] <= 0.5)
        risen = np.logical_or.accumulate(rising, axis=1)
        rises[open_] |= risen[:, -1]
        dip[:, 1:][risen] = np.inf
        # A multiple zero lies in the middle of the samples at the floor.
        least = (dip.argmin(axis=1) + last - dip[:, ::-1].argmin(axis=1)) // 2
        at = np.array([np.maximum(under.argmax(axis=1), 1), least]).T
        places, smooth = _interpolated(power, at)
        found[open_] = low + step * places
        (rough,) = (~(smooth & risen[:, -1])).nonzero()
        if not rough.size:
            return found.T, rises
        open_, at, angle, power = open_[rough], at[rough], angle[rough], power[rough]
        own = np.arange(len(rough))[:, None]
        low = angle[own, (0, 1), np.maximum(at - _BEFORE, 0)]
        high = angle[own, (0, 1), np.minimum(at + _AFTER, last)]
    above, below = power[own, 0, at[:, :1] + _AROUND[1:3]].T
    share = np.clip((above - 0.5) / np.maximum(above - below, 1e-300), 0, 1)
    around = own, 1, (at[:, 1:] + _AROUND[1:4]).clip(0, last)
    found[open_, 0] = low[:, 0] + (high - low)[:, 0] * share
    found[open_, 1] = vertex_distance(angle[around], power[around])
    return found.T, rises


def _interpolated(power: Floats, at: Ints) -> tuple[Floats, Bools]:
    """Near the samples `at` (rays, 2): the half-power point and the minimum as fractional sample
    numbers, and whether the power is smooth enough at both for them to count."""
    middle = np.minimum(np.maximum(at, 2), len(_ZOOM) - 3)
    starts = np.arange(0, power.size, len(_ZOOM)).reshape(at.shape)
    quartics = power.ravel()[(starts + middle)[..., None] + _AROUND] @ _QUARTIC.T
    fall, dip = quartics[:, 0], quartics[:, 1]
    smooth = (np.abs(fall[:, 4]) < -_SMOOTH_SLOPE * fall[:, 1]) & (middle[:, 1] == at[:, 1])
    smooth &= np.abs(dip[:, 4]) < _SMOOTH_MINIMUM * dip[:, 2]
    # Both are then roots, which Newton's method finds.
    fall[:, 0] -= 0.5
    quartics[:, 1] = dip @ _SLOPE
    quartics[~smooth] = _SLOPE[2]
    slopes = quartics @ _SLOPE
    x = -quartics[..., 0] / quartics[..., 1]
    for _ in range(2):
        powers = x[..., None] ** _ORDERS
        x -= (quartics * powers).sum(axis=2) / (slopes * powers).sum(axis=2)
    return middle + x, smooth
