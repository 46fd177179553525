"""How the radiated power divides between the main lobe and the rest.

The main lobe ends at the first minimum on every ray from the peak. It includes the mirror beam
of a planar array and the whole cone of a line.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from beamwright.core.engine.pattern import FactoredPattern, Pattern
from beamwright.core.engine.quadrature import cone_mean_power, sphere_point_count, unit_rule
from beamwright.core.geometry.directions import from_uv, great_circle, tangents, to_theta_phi
from beamwright.core.metrics.line_search import LineSearch
from beamwright.core.metrics.lobes import Peak, search_for
from beamwright.core.metrics.plane_search import PlaneSearch
from beamwright.core.metrics.rays import RAY_FLOOR, march
from beamwright.core.metrics.widths import horizon_angles_rad
from beamwright.core.types import Floats, Ints

# The power outside is a difference; it is reported only if known to this share (0.04 dB).
_RESOLVED = 0.01
_FIRST_RAYS, _MAX_RAYS = 48, 384
_PER_LOBE = 8
# The sphere integral of a noisy table is good to this share, and that of a smooth one far better.
_TABLE_ERROR = 1e-5
# A check of that integral resolves this much more aperture, and may take this long.
_FINER_WAVELENGTHS, _MAX_CHECK_S = 12, 2.0
_NODES = 20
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


def power_shares(pattern: Pattern, beams: Sequence[Peak], mean_power: float) -> PowerShares:
    """A difference beam has two main lobes. Levels refer to the first."""
    total = 4 * np.pi * mean_power
    search = search_for(pattern)
    if isinstance(search, LineSearch):
        inside, solid_angle = np.sum([_line_lobe(search, beam) for beam in beams], axis=0).tolist()
        error = 0.0 if pattern.span.horizontal or search.pattern.element.flat else 1e-4 * total
        if pattern.front_only and not pattern.span.horizontal:
            error = 1e-2 * total
    else:

        def rays(azimuth: Floats) -> Floats:
            if isinstance(search, PlaneSearch):
                sums = [_plane_rays(search.pattern, beam, azimuth) for beam in beams]
            else:
                sums = [_sphere_rays(pattern, beam, azimuth) for beam in beams]
            return sum(sums[1:], start=sums[0])

        inside, solid_angle, error = _over_rays(rays, total)
    outside = total - inside
    rest_sr = (2 if pattern.front_only else 4) * np.pi - solid_angle
    efficiency = min(inside / total, 1.0)
    spare = (outside * _RESOLVED - error) / total - 1e-9
    if spare < 0 or rest_sr < 1e-3 or not _is_known_within(spare, pattern, mean_power):
        return PowerShares(efficiency, None, None)
    lit_sr = rest_sr / 2 if pattern.tilted_half_space else rest_sr
    return PowerShares(efficiency, outside / inside, outside / lit_sr / beams[0].power)


def _is_known_within(share: float, pattern: Pattern, mean_power: float) -> bool:
    """Whether the mean power is that good. Where a table leaves doubt, a finer rule decides."""
    if pattern.coverage is None or share > _TABLE_ERROR:
        return True
    diameter = pattern.span.diameter + pattern.element_extent + _FINER_WAVELENGTHS
    count = sphere_point_count(diameter, front_only=pattern.front_only)
    if pattern.work_s(count) > _MAX_CHECK_S:
        return False
    # The finer rule errs too, so the difference may be only part of the error.
    return 3 * abs(pattern.finer_mean_power(_FINER_WAVELENGTHS) / mean_power - 1) < share


def _over_rays(rays: Callable[[Floats], Floats], total: float) -> tuple[float, float, float]:
    """Power, solid angle and the power's uncertainty; the rays double until they agree."""
    count = _FIRST_RAYS
    # The odd start keeps symmetric beams from hiding the difference between two rules.
    start = 0.0437
    sums = rays(start + 2 * np.pi * np.arange(count) / count)
    previous, mean = sums[:, ::2].sum(axis=1) * (2 / count), sums.sum(axis=1) / count
    while count < _MAX_RAYS and abs(mean[0] - previous[0]) > _RESOLVED * (total - mean[0]) + (
        1e-9 * total
    ):
        between = rays(start + 2 * np.pi * (np.arange(count) + 0.5) / count).mean(axis=1)
        previous, mean, count = mean, (mean + between) / 2, 2 * count
    return float(mean[0]), float(mean[1]), float(abs(mean[0] - previous[0]))


def _level(power: Floats, peak: Peak, like: Floats) -> Floats:
    return np.asarray(np.maximum(power / peak.power, RAY_FLOOR)).reshape(like.shape)


def _line_lobe(search: LineSearch, peak: Peak) -> tuple[float, float]:
    pattern = search.pattern
    axes = pattern.span.axes
    centre = float(np.arccos(np.clip(peak.direction @ axes[0], -1, 1)))
    signs = np.array([-1.0, 1.0])

    def level(distance: Floats, which: Ints | slice) -> Floats:
        gamma = (centre + signs[which, None] * distance).ravel().clip(0, np.pi)
        return _level(search.envelope(gamma), peak, distance)

    length = pattern.span.diameter
    rate = np.full(2, length * np.sin(centre) + pattern.element_extent + 3)
    walks = march(level, np.array([centre, np.pi - centre]), rate, length, 4 * _PER_LOBE)
    low, high = centre + signs * walks.minimum_distance()
    nodes, weights = unit_rule(4 * _NODES)
    gamma = low + (high - low) * nodes
    rule = 2 * np.pi * (high - low) * weights * np.sin(gamma)
    factor = pattern.factor_power(np.cos(gamma)[:, None] * axes[0])
    inside = (factor * cone_mean_power(pattern.element, axes, gamma)) @ rule
    return float(inside), float(rule.sum()) / (2 if pattern.front_only else 1)


def _plane_rays(pattern: FactoredPattern, peak: Peak, azimuth: Floats) -> Floats:
    """Power and solid angle (2, K) that the lobe would have if every ray were like this one.

    Rays are straight in the plane's direction cosines, stretched so that the beam is round.
    """
    span = pattern.span
    axes = span.axes * [[1], [1], [-1]] if peak.direction @ span.axes[2] < -1e-9 else span.axes
    size = span.extents[:2] + pattern.element_extent + 1
    heading = np.array([np.cos(azimuth), np.sin(azimuth)]) / size[:, None]
    centre = axes[:2] @ peak.direction
    # Along a ray, w² = square × (ahead - s)(behind + s).
    square, half_slope = heading[0] ** 2 + heading[1] ** 2, centre @ heading
    root = np.sqrt(half_slope**2 + square * max(1 - centre @ centre, 0))
    ahead, behind = (root - half_slope) / square, (root + half_slope) / square

    def directions_at(distance: Floats, which: Ints | slice) -> Floats:
        plane = (distance * heading[:, which, None]).reshape(2, -1) + centre[:, None]
        return np.asarray(from_uv(plane[0], plane[1]) @ axes)

    def level(distance: Floats, which: Ints | slice) -> Floats:
        return _level(pattern.power(directions_at(distance, which)), peak, distance)

    edge = march(level, ahead, np.ones(len(azimuth)), 0.0, _PER_LOBE).minimum_distance()
    # s = ahead - t² removes the 1/w of the solid angle at the horizon.
    short = (edge < np.minimum(_SHORT_SHARE * ahead, _SHORT_LOBES)).all()
    nodes, weights = unit_rule(_FEW_NODES if short and pattern.coverage is None else _NODES)
    top, bottom = np.sqrt(ahead), np.sqrt(np.maximum(ahead - edge, 0))
    t = bottom[:, None] + (top - bottom)[:, None] * nodes
    distance = np.maximum(ahead[:, None] - t**2, 0)
    rule = (top - bottom)[:, None] * (weights * (4 * np.pi / (size[0] * size[1]))) * distance
    rule /= np.sqrt(square[:, None] * (behind[:, None] + distance)) + 1e-300
    directions = directions_at(distance, slice(None))
    gain = pattern.element.power(directions)
    if not pattern.front_only:
        behind_gain = (
            gain if pattern.element.flat else pattern.element.power(span.mirrored(directions))
        )
        gain = gain + behind_gain
    power = (pattern.factor_power(directions) * gain).reshape(rule.shape)
    return np.array([(power * rule).sum(axis=1), rule.sum(axis=1) * (2 - pattern.front_only)])


def _sphere_rays(pattern: Pattern, peak: Peak, azimuth: Floats) -> Floats:
    """As `_plane_rays`, along great circles."""
    span = pattern.span
    first, second = tangents(*to_theta_phi(peak.direction))
    headings = np.cos(azimuth)[:, None] * first + np.sin(azimuth)[:, None] * second

    def power_at(angle: Floats, which: Ints | slice) -> Floats:
        directions = great_circle(peak.direction, headings[which, None], angle)
        return pattern.power(directions.reshape(-1, 3)).reshape(angle.shape)

    ends = horizon_angles_rad(pattern, peak, headings, peak.direction)
    one_sided = pattern.front_only or pattern.tilted_half_space
    mirrored = not one_sided and bool((ends < np.pi).any())
    rate = span.extent_along(headings) + pattern.element_extent + 1
    walks = march(
        lambda angle, which: _level(power_at(angle, which), peak, angle),
        ends,
        rate,
        float(span.extent_along(peak.direction)),
        _PER_LOBE,
    )
    nodes, weights = unit_rule(_NODES)
    edge = walks.minimum_distance()[:, None]
    rule = 2 * np.pi * (1 + mirrored) * edge * weights * np.sin(edge * nodes)
    # As on a plane, the solid angle of a tilted beam includes its dark mirror.
    solid_angle = rule.sum(axis=1) * (1 + pattern.tilted_half_space)
    return np.stack([(power_at(edge * nodes, slice(None)) * rule).sum(axis=1), solid_angle])
