"""Regions of directions, each a box in two coordinates, and a function's extremes in them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from beamwright.core.errors import InputError
from beamwright.core.geometry import directions as frames
from beamwright.core.geometry.directions import normalized
from beamwright.core.geometry.span import Span
from beamwright.core.types import Bools, Floats
from beamwright.core.work import blocks, declare_cost

# A refined maximum on the boundary is inside, whatever the rounding.
_SLACK = 1e-7
_SAMPLES_PER_LOBE = 6
_CANDIDATES = 48
# Each zoom narrows the bracket threefold, to 1e-7 of a grid step in the end.
_ZOOMS = 15


@dataclass(frozen=True)
class BeamRegion:
    contains: Callable[[Floats], Bools]
    """Which of the directions (K, 3) lie inside."""
    chart: Callable[[Floats, Floats], Floats]
    """Directions for two coordinates in [0, 1]. They cover the region, and may pass beyond it."""
    lengths: tuple[float, float]
    """Bounds on the distance in direction cosines that each coordinate covers."""
    outline: Callable[[float], Floats] | None = None
    """Directions along the edge, at most a given step apart, if the chart's sides are not it."""


def uv_disc(centre: Floats, radius: float) -> BeamRegion:
    """On the side of the plane z = 0 where the unit vector `centre` lies."""

    def chart(out: Floats, around: Floats) -> Floats:
        offset = radius * out * np.exp(2j * np.pi * around)
        return _lifted(centre[0] + offset.real, centre[1] + offset.imag, centre)

    def contains(directions: Floats) -> Bools:
        near = np.linalg.norm(directions[:, :2] - centre[:2], axis=1) <= radius + _SLACK
        return np.asarray(near & _on_side(directions, centre))

    return BeamRegion(contains, chart, (radius, 2 * np.pi * radius))


def uv_box(low: Floats, high: Floats, side: Floats) -> BeamRegion:
    """Between two corners (u, v), on the side of the plane z = 0 where `side` lies."""
    size = high - low

    def contains(directions: Floats) -> Bools:
        within = np.abs(directions[:, :2] - (low + high) / 2) <= size / 2 + _SLACK
        return np.asarray(within.all(axis=1) & _on_side(directions, side))

    return BeamRegion(
        contains,
        lambda a, b: _lifted(low[0] + a * size[0], low[1] + b * size[1], side),
        (size[0], size[1]),
    )


def uv_polygon(corners: Floats, side: Floats) -> BeamRegion:
    """With straight edges between `corners` (K, 2) in u and v, by the even-odd rule."""
    starts = corners[:, 0] + 1j * corners[:, 1]
    edges = [(a, b - a) for a, b in zip(starts, np.roll(starts, -1), strict=True) if a != b]
    box = uv_box(corners.min(axis=0), corners.max(axis=0), side)

    def contains(directions: Floats) -> Bools:
        found = box.contains(directions)
        points = directions[found, 0] + 1j * directions[found, 1]
        inside, on_edge = np.zeros((2, len(points)), dtype=bool)
        for start, edge in edges:
            local = (points - start) / edge
            on_edge |= np.abs(local - local.real.clip(0, 1)) * abs(edge) <= _SLACK
            straddles = (start.imag > points.imag) != ((start + edge).imag > points.imag)
            inside ^= straddles & (local.imag * edge.imag > 0)
        found[found] = inside | on_edge
        return found

    def outline(step: float) -> Floats:
        points = np.concatenate(
            [a + e * np.linspace(0, 1, int(abs(e) / step) + 2, endpoint=False) for a, e in edges]
        )
        return _lifted(points.real, points.imag, side)

    return BeamRegion(contains, box.chart, box.lengths, outline)


def cap(centre: Floats, radius_deg: float) -> BeamRegion:
    first, second = frames.tangents(*frames.to_theta_phi(centre))
    radius = np.radians(radius_deg)

    def chart(out: Floats, around: Floats) -> Floats:
        turn = 2 * np.pi * around[:, None]
        return frames.great_circle(
            centre, first * np.cos(turn) + second * np.sin(turn), radius * out
        )

    return BeamRegion(
        lambda found: frames.angle_between_deg(found, centre) <= radius_deg + np.degrees(_SLACK),
        chart,
        (radius, 2 * np.pi * min(radius, 1)),
    )


def sector(theta_deg: tuple[float, float], phi_deg: float, phi_width_deg: float) -> BeamRegion:
    """Signed theta between two bounds, and phi from `phi_deg` upwards, across the seam."""
    low, high = theta_deg
    slack = np.degrees(_SLACK)

    def contains(directions: Floats) -> Bools:
        theta, phi = frames.to_theta_phi(directions)
        inside = np.zeros(len(directions), dtype=bool)
        at_pole = np.minimum(theta, 180 - theta) < slack
        for signed, turned in ((theta, phi), (-theta, phi + 180)):
            in_phi = (turned - phi_deg + slack) % 360 <= phi_width_deg + 2 * slack
            inside |= (low - slack <= signed) & (signed <= high + slack) & (in_phi | at_pole)
        return inside

    widest = min(1.0, np.radians(max(-low, high)))
    return BeamRegion(
        contains,
        lambda a, b: frames.from_theta_phi(low + a * (high - low), phi_deg + b * phi_width_deg),
        (np.radians(high - low), np.radians(phi_width_deg) * widest),
    )


def with_twins(region: BeamRegion, span: Span) -> BeamRegion:
    """Add what the array cannot tell apart: a plane's mirror, or the whole of a line's cones.

    A line's chart then runs along the cones' points nearest to +z.
    """
    span = span.smoothed
    if span.rank == 2:
        return BeamRegion(
            lambda found: region.contains(found) | region.contains(span.mirrored(found)),
            region.chart,
            region.lengths,
            region.outline,
        )
    if span.rank != 1:
        return region
    axis = span.axes[0]
    low, high = extremes(region, lambda found: found @ axis, 1.0, lambda count: 1e-7 * count)
    low, high = max(low, -1.0), min(high, 1.0)
    return BeamRegion(
        lambda found: np.abs(found @ axis - (low + high) / 2) <= (high - low) / 2 + _SLACK,
        lambda a, _: frames.from_uv(low + a * (high - low), 0) @ span.axes,
        (high - low, 0.0),
    )


def extremes(
    region: BeamRegion,
    function: Callable[[Floats], Floats],
    size: float,
    work_s: Callable[[int], float],
) -> tuple[float, float]:
    """Least and greatest value in the region, of a function whose lobes are 1/`size` wide."""
    (least, _), (greatest, _) = extreme_places(region, function, size, work_s)
    return least, greatest


def extreme_places(
    region: BeamRegion,
    function: Callable[[Floats], Floats],
    size: float,
    work_s: Callable[[int], float],
) -> tuple[tuple[float, Floats], tuple[float, Floats]]:
    """As `extremes`, each with its direction."""
    counts = [
        int(_SAMPLES_PER_LOBE * size * length) + 33 if length else 1 for length in region.lengths
    ]
    total = counts[0] * counts[1]
    declare_cost(
        work_s=work_s(total) + 3e-7 * total,
        memory_bytes=60 * total + 1e8,
        remedy="give a smaller region",
    )

    def values(points: Floats) -> Floats:
        flat = points.reshape(-1, 2)
        found = np.empty(len(flat))
        for part in blocks(len(flat), 1 << 19):
            directions = region.chart(flat[part, 0], flat[part, 1])
            found[part] = np.where(region.contains(directions), function(directions), np.nan)
        return found.reshape(points.shape[:-1])

    grid = _mesh([np.linspace(0, 1, count) for count in counts])
    samples = values(grid)
    # The grid can miss the tip of a polygon.
    edge = np.empty((0, 3)) if region.outline is None else region.outline(1 / (64 * (size + 1)))
    edge = edge[region.contains(edge)]
    on_edge = function(edge) if len(edge) else np.empty(0)
    if np.isnan(samples).all():
        raise InputError("the region lies outside visible space; keep u² + v² at or below 1")
    stencil = _mesh([np.linspace(-1, 1, 7) / (n - 1) if n > 1 else np.zeros(1) for n in counts])

    def least(sign: int) -> tuple[float, Floats]:
        signed = np.nan_to_num(sign * samples, nan=np.inf)
        local = (signed == scipy.ndimage.minimum_filter(signed, 3, mode="nearest")) & np.isfinite(
            signed
        )
        points = grid[local][np.argsort(signed[local])[:_CANDIDATES]]
        for zoom in range(_ZOOMS):
            trials = np.clip(points[:, None] + stencil.reshape(-1, 2) / 3**zoom, 0, 1)
            found = sign * values(trials)
            points = trials[np.arange(len(points)), np.nanargmin(found, axis=1)]
        ends = np.r_[np.nanmin(found, axis=1), sign * on_edge]
        places = np.concatenate([region.chart(points[:, 0], points[:, 1]), edge])
        return sign * float(ends.min()), places[ends.argmin()]

    return least(1), least(-1)


def _mesh(axes: list[Floats]) -> Floats:
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)


def _lifted(u: Floats, v: Floats, side: Floats) -> Floats:
    """Points outside visible space move to the horizon."""
    return frames.normalized(frames.from_uv(u, v)) * [1, 1, -1 if side[2] < -_SLACK else 1]


def _on_side(directions: Floats, side: Floats) -> Bools:
    """Both sides count if `side` is on the horizon."""
    return np.asarray(directions[:, 2] * np.sign(np.round(side[2], 7)) >= -_SLACK)


def cosecant_field(contour: str, region: BeamRegion) -> Callable[[Floats], Floats]:
    """The field of a csc²θ or csc²θ cos θ contour, 1 where it is highest in the region."""

    def field(directions: Floats) -> Floats:
        cosine = np.maximum(np.abs(directions[:, 2]), 1e-10)
        power = 1 / np.maximum(1 - cosine**2, 1e-12)
        return np.asarray(
            np.sqrt(power * cosine if contour == "cosecant_squared_cosine" else power)
        )

    if region.contains(np.array([[0.0, 0.0, 1.0], [0.0, 0.0, -1.0]])).any():
        raise InputError(
            "a cosecant contour is infinite at theta 0; start the region beside it", "contour"
        )
    highest = extremes(region, field, 1.0, lambda count: 1e-7 * count)[1]
    return lambda directions: np.minimum(field(directions) / highest, 1)


def spread_over(region: BeamRegion) -> Floats:
    steps = (np.arange(64) + 0.5) / 64
    directions = region.chart(np.repeat(steps, 64), np.tile(steps, 64))
    directions = directions[region.contains(directions)]
    if not len(directions):
        raise InputError("the region lies outside visible space; keep u² + v² at or below 1")
    return np.asarray(directions)


def middle_of(directions: Floats) -> Floats:
    mean = directions.mean(axis=0)
    # A belt around the array has no middle.
    return normalized(mean) if np.linalg.norm(mean) > 1e-3 else directions[len(directions) // 2]
