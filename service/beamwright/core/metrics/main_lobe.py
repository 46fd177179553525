"""How the radiated power divides between the main lobe and the rest.

The main lobe ends at the first minimum on every ray from the peak. It includes the mirror beam
of a planar array and the whole cone of a line. The rays of like patterns of a plane are taken
together.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from beamwright.core.elements.scalar import Isotropic
from beamwright.core.engine.finite_range import RangePattern
from beamwright.core.engine.pattern import FactoredPattern, Pattern
from beamwright.core.engine.quadrature import (
    about_axis,
    cone_mean_power,
    sphere_point_count,
    unit_rule,
)
from beamwright.core.geometry.directions import from_uv, great_circle, tangents, to_theta_phi
from beamwright.core.metrics.beam_planes import horizon_angles_rad
from beamwright.core.metrics.line_search import LineSearch
from beamwright.core.metrics.lobes import Peak, search_for
from beamwright.core.metrics.plane_search import PlaneSearch
from beamwright.core.metrics.ray_series import MOMENT_LOBES, RayFan, alike, moment_series
from beamwright.core.metrics.rays import RAY_FLOOR, Rows, march
from beamwright.core.types import Floats

# The power outside is a difference; it is reported only if known to this share (0.04 dB).
_RESOLVED = 0.01
_FIRST_RAYS, _MAX_RAYS = 48, 384
# This odd start, in radians, keeps symmetric beams from hiding the difference between two rules.
_FIRST_AZIMUTH = 0.0437
_PER_LOBE = 8
# The sphere integral of a noisy table is good to this share, and that of a smooth one far better.
_TABLE_ERROR = 1e-5
# A check of that integral resolves this much more aperture, and may take this long.
_FINER_WAVELENGTHS, _MAX_CHECK_S = 12, 2.0
_NODES = 20
# Two rules around a line's cone that differ by less than this share need no third.
_AGREED = 1e-6
# Fewer nodes integrate a ray to 1e-8 if it ends within this many lobes, and within this share of
# the way to the horizon, where an element may have a cusp. A table may have noise anywhere.
_FEW_NODES, _SHORT_LOBES, _SHORT_SHARE = 12, 3.0, 0.8


@dataclass(frozen=True)
class PowerShares:
    beam_efficiency: float
    integrated_sidelobe: float | None
    """Power outside the main lobe over power inside."""
    mean_sidelobe: float | None
    """Mean power outside the main lobe, where the antenna radiates, over the peak."""


class MainLobes(NamedTuple):
    pattern: Pattern
    beams: Sequence[Peak]
    """A difference beam has two. Levels refer to the first."""
    mean_power: float


def power_shares(items: Sequence[MainLobes]) -> list[PowerShares]:
    found = {}
    for group in alike([item.pattern for item in items]):
        own = [items[number] for number in group]
        search = search_for(own[0].pattern)
        if isinstance(search, LineSearch):
            sums = [_over_line(item) for item in own]
        elif search.pattern.span.rank == 1:
            sums = [_over_cones(item) for item in own]
        else:
            sums = _over_rays(own, plane=isinstance(search, PlaneSearch)).T.tolist()
        for number, item, integrals in zip(group, own, sums, strict=True):
            found[number] = _shares(item, *integrals)
    return [found[number] for number in range(len(items))]


def _shares(item: MainLobes, inside: float, solid_angle: float, error: float) -> PowerShares:
    pattern, beams, mean_power = item
    total = 4 * np.pi * mean_power
    outside = total - inside
    rest_sr = (2 if pattern.front_only else 4) * np.pi - solid_angle
    efficiency = min(inside / total, 1.0)
    spare = (outside * _RESOLVED - error) / total - 1e-9
    if spare < 0 or rest_sr < 1e-3 or not _is_known_within(spare, pattern, mean_power):
        return PowerShares(efficiency, None, None)
    lit_sr = rest_sr / 2 if pattern.tilted_half_space else rest_sr
    return PowerShares(efficiency, outside / inside, outside / lit_sr / beams[0].power)


def _is_known_within(share: float, pattern: Pattern, mean_power: float) -> bool:
    """Whether the mean power is that good. Where there is doubt, a finer rule decides."""
    if share >= max(pattern.mean_power_error, _TABLE_ERROR if pattern.coverage else 0):
        return True
    diameter = pattern.span.diameter + pattern.element_extent + _FINER_WAVELENGTHS
    count = sphere_point_count(diameter, front_only=pattern.front_only)
    if pattern.work_s(count) > _MAX_CHECK_S:
        return False
    # The finer rule errs too, so the difference may be only part of the error.
    return 3 * abs(pattern.finer_mean_power(_FINER_WAVELENGTHS) / mean_power - 1) < share


def _over_line(item: MainLobes) -> list[float]:
    """As `_over_rays`."""
    pattern = item.pattern
    assert isinstance(pattern, FactoredPattern)
    search = LineSearch(pattern)
    inside, solid_angle = np.sum([_line_lobe(search, beam) for beam in item.beams], axis=0).tolist()
    error = 0.0 if pattern.span.horizontal or pattern.element.flat else 1e-4
    if pattern.front_only and not pattern.span.horizontal:
        error = 1e-2
    return [inside, solid_angle, error * 4 * np.pi * item.mean_power]


def _over_rays(items: Sequence[MainLobes], *, plane: bool) -> Floats:
    """Rows: power, solid angle and the power's uncertainty. The rays double until they agree."""

    def rays(own: Sequence[MainLobes], steps: Floats) -> Floats:
        azimuth = _FIRST_AZIMUTH + 2 * np.pi * steps / len(steps)
        lobes = [(item.pattern, beam) for item in own for beam in item.beams]
        if plane:
            sums = _plane_rays([lobe[0] for lobe in lobes], [lobe[1] for lobe in lobes], azimuth)
        else:
            sums = np.stack([_sphere_rays(*lobe, azimuth) for lobe in lobes], axis=1)
        if len(lobes) == len(own):
            return sums
        return np.add.reduceat(sums, np.cumsum([0, *(len(item.beams) for item in own[:-1])]), 1)

    count, total = _FIRST_RAYS, np.array([4 * np.pi * item.mean_power for item in items])
    sums = rays(items, np.arange(float(count)))
    previous, mean = sums[0, :, ::2].sum(axis=1) * (2 / count), sums.sum(axis=2) / count
    while count < _MAX_RAYS:
        allowed = _RESOLVED * (total - mean[0]) + 1e-9 * total
        (open_,) = (np.abs(mean[0] - previous) > allowed).nonzero()
        if not open_.size:
            break
        between = rays([items[number] for number in open_], np.arange(count) + 0.5).mean(axis=2)
        previous[open_] = mean[0, open_]
        mean[:, open_], count = (mean[:, open_] + between) / 2, 2 * count
    return np.array([*mean, np.abs(mean[0] - previous)])


def _level(power: Floats, peak: Peak, like: Floats) -> Floats:
    return np.asarray(np.maximum(power / peak.power, RAY_FLOOR)).reshape(like.shape)


def _over_cones(item: MainLobes) -> list[float]:
    """As `_over_line`, for a line whose pattern is no product."""
    pattern = item.pattern
    order = _NODES + int(4 * pattern.element_extent)
    # A rule for each side of the plane in which a front-only element ends.
    sides = 2 - (pattern.front_only and pattern.span.horizontal)

    def around(gamma: Floats, order: int) -> Floats:
        alpha = np.pi * (unit_rule(order)[0] - 0.5 + np.arange(sides)[:, None]).ravel()
        directions = about_axis(pattern.span.axes, gamma[:, None], alpha).reshape(-1, 3)
        return pattern.power(directions).reshape(len(gamma), -1)

    def mean_around(gamma: Floats, order: int) -> Floats:
        return around(gamma, order) @ np.tile(unit_rule(order)[1], sides) / 2

    inside = solid_angle = error = 0.0
    for beam in item.beams:
        gamma, rule = _cone_rule(pattern, beam, lambda gamma: around(gamma, order).max(axis=1))
        # The horizons of turned elements cross the cones, so a finer rule must confirm the first.
        rough, fine = (float(rule @ mean_around(gamma, count)) for count in (order, 4 * order))
        if abs(fine - rough) > _AGREED * fine:
            rough, fine = fine, float(rule @ mean_around(gamma, 16 * order))
        inside, error = inside + fine, error + abs(fine - rough)
        solid_angle += float(rule.sum()) / (2 if pattern.front_only else 1)
    return [inside, solid_angle, error + pattern.mean_power_error * inside]


def _line_lobe(search: LineSearch, peak: Peak) -> tuple[float, float]:
    pattern = search.pattern
    axes = pattern.span.axes
    gamma, rule = _cone_rule(pattern, peak, search.envelope)
    factor = pattern.factor_power(np.cos(gamma)[:, None] * axes[0])
    inside = (factor * cone_mean_power(pattern.element, axes, gamma)) @ rule
    return float(inside), float(rule.sum()) / (2 if pattern.front_only else 1)


def _cone_rule(
    pattern: Pattern, peak: Peak, envelope: Callable[[Floats], Floats]
) -> tuple[Floats, Floats]:
    """Angles from a line's axis across its main lobe, and the solid angle of each."""
    centre = float(np.arccos(np.clip(peak.direction @ pattern.span.axes[0], -1, 1)))
    signs = np.array([-1.0, 1.0])

    def level(distance: Floats, which: Rows) -> Floats:
        gamma = (centre + signs[which, None] * distance).ravel().clip(0, np.pi)
        return _level(envelope(gamma), peak, distance)

    length = pattern.span.diameter
    rate = np.full(2, length * np.sin(centre) + pattern.element_extent + 3)
    walks = march(
        level, np.array([centre, np.pi - centre]), rate, np.full(2, length), 4 * _PER_LOBE
    )
    low, high = centre + signs * walks.minimum_distance()
    nodes, weights = unit_rule(4 * _NODES)
    gamma = low + (high - low) * nodes
    return gamma, 2 * np.pi * (high - low) * weights * np.sin(gamma)


def _plane_rays(patterns: Sequence[Pattern], peaks: Sequence[Peak], azimuth: Floats) -> Floats:
    """Power and solid angle (2, lobes, K) of each lobe if all its rays were like this one.

    Rays are straight in the plane's direction cosines, stretched so that the beam is round.
    """
    first, count = patterns[0], len(azimuth)
    assert isinstance(first, FactoredPattern)
    span, element = first.span, first.element
    size = span.extents[:2] + (first.element_extent + 1)
    local = np.array([peak.direction for peak in peaks]) @ span.axes.T
    tops = np.array([[peak.power] for peak in peaks]).repeat(count, axis=0)
    a, b, height = local.T.repeat(count, axis=1)
    side = np.where(height < -1e-9, -1.0, 1.0)
    angle = azimuth[None].repeat(len(peaks), axis=0).ravel()
    along_a, along_b = np.cos(angle) / size[0], np.sin(angle) / size[1]
    # Along a ray, w² = square × (ahead - s)(behind + s).
    square, half_slope = along_a**2 + along_b**2, a * along_a + b * along_b
    root = np.sqrt(half_slope**2 + square * np.maximum(1 - a * a - b * b, 0))
    ahead, behind = (root - half_slope) / square, (root + half_slope) / square

    def course(distance: Floats, rows: Rows) -> Floats:
        directions = from_uv(
            a[rows, None] + distance * along_a[rows, None],
            b[rows, None] + distance * along_b[rows, None],
        )
        directions[..., 2] *= side[rows, None]
        return np.asarray(directions.reshape(-1, 3) @ span.axes)

    series = moment_series(patterns, local[:, :2], size, azimuth)
    fan = RayFan(patterns, count, course, series)

    def level(distance: Floats, rows: Rows) -> Floats:
        return np.asarray(np.maximum(fan.power(distance, rows) / tops[rows], RAY_FLOOR))

    first_lobes = MOMENT_LOBES if series else 3
    edge = march(level, ahead, np.ones(len(ahead)), None, _PER_LOBE, first_lobes).minimum_distance()
    # s = ahead - t² removes the 1/w of the solid angle at the horizon.
    top, bottom = np.sqrt(ahead), np.sqrt(np.maximum(ahead - edge, 0))

    def integrals(rows: Rows, order: int) -> Floats:
        nodes, weights = unit_rule(order)
        length = (top - bottom)[rows, None]
        distance = np.maximum(ahead[rows, None] - (bottom[rows, None] + length * nodes) ** 2, 0)
        rule = length * (weights * (4 * np.pi / (size[0] * size[1]))) * distance
        rule /= np.sqrt(square[rows, None] * (behind[rows, None] + distance)) + 1e-300
        sides = 2 - first.front_only
        power = fan.factor_power(distance, rows) * rule
        if isinstance(element, Isotropic):
            return np.array([power.sum(axis=1) * sides, rule.sum(axis=1) * sides])
        directions = course(distance, rows)
        gain = element.power(directions)
        if sides == 2:
            gain = gain + element.power(span.mirrored(directions))
        return np.array([(power * gain.reshape(rule.shape)).sum(axis=1), rule.sum(axis=1) * sides])

    short = (edge < np.minimum(_SHORT_SHARE * ahead, _SHORT_LOBES)) & (first.coverage is None)
    short = short.reshape(-1, count).all(axis=1).repeat(count)
    sums = np.empty((2, len(edge)))
    for chosen, order in ((short, _FEW_NODES), (~short, _NODES)):
        if chosen.any():
            rows = slice(None) if chosen.all() else chosen.nonzero()[0]
            sums[:, rows] = integrals(rows, order)
    return sums.reshape(2, -1, count)


def _sphere_rays(pattern: Pattern, peak: Peak, azimuth: Floats) -> Floats:
    """As `_plane_rays` for one lobe, along great circles."""
    span = pattern.span
    first, second = tangents(*to_theta_phi(peak.direction))
    headings = np.cos(azimuth)[:, None] * first + np.sin(azimuth)[:, None] * second

    def power_at(angle: Floats, which: Rows, *, behind: bool = False) -> Floats:
        directions = great_circle(peak.direction, headings[which, None], angle).reshape(-1, 3)
        return pattern.power(span.mirrored(directions) if behind else directions).reshape(
            angle.shape
        )

    ends = horizon_angles_rad(pattern, peak, headings, peak.direction)
    one_sided = pattern.front_only or pattern.tilted_half_space
    mirrored = not one_sided and bool((ends < np.pi).any())
    # As in the far field, a plane's mirror beam counts also where it is the weaker.
    uneven = isinstance(pattern, RangePattern) and isinstance(pattern.far, FactoredPattern)
    if uneven := uneven and span.rank == 2 and not one_sided:
        height, rise = float(peak.direction @ span.axes[2]), headings @ span.axes[2]
        ends, mirrored = np.arctan2(abs(height), rise if height < 0 else -rise), True
    rate = span.extent_along(headings) + pattern.element_extent + 1
    walks = march(
        lambda angle, which: _level(power_at(angle, which), peak, angle),
        ends,
        rate,
        np.full(len(rate), span.extent_along(peak.direction)),
        _PER_LOBE,
    )
    nodes, weights = unit_rule(_NODES)
    edge = walks.minimum_distance()[:, None]
    rule = 2 * np.pi * (1 + mirrored) * edge * weights * np.sin(edge * nodes)
    # As on a plane, the solid angle of a tilted beam includes its dark mirror.
    solid_angle = rule.sum(axis=1) * (1 + pattern.tilted_half_space)
    power = power_at(edge * nodes, slice(None))
    if uneven:
        power = (power + power_at(edge * nodes, slice(None), behind=True)) / 2
    return np.stack([(power * rule).sum(axis=1), solid_angle])
