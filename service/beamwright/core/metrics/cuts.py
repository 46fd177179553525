"""The beam and the highest sidelobe that one great-circle cut passes through."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from beamwright.core.engine.pattern import Pattern
from beamwright.core.geometry.directions import great_circle
from beamwright.core.metrics.lobes import Peak, search_for
from beamwright.core.metrics.search import NOISE_FLOOR
from beamwright.core.metrics.widths import half_angles_rad
from beamwright.core.types import Bools, Floats
from beamwright.core.work import declare_cost

_SAMPLES_PER_LOBE = 16
_MAX_SAMPLES = 1_000_000
_MAX_MAXIMA = 256
_ZOOM = np.linspace(-1, 1, 17)
# In lobe widths, as `Search.place` measures.
_SAME_PLACE = 0.25


@dataclass(frozen=True, eq=False)
class Cut:
    """A great circle that passes `origin` at the angle `origin_deg`, heading along `tangent`."""

    origin: Floats
    tangent: Floats
    origin_deg: float = 0.0

    def directions(self, angle_deg: Floats | float) -> Floats:
        return great_circle(self.origin, self.tangent, np.radians(angle_deg - self.origin_deg))


@dataclass(frozen=True)
class CutLobe:
    angle_deg: float
    power: float


@dataclass(frozen=True)
class CutFigures:
    beam: CutLobe | None = None
    """None if the cut misses the main lobe."""
    half_power_deg: tuple[float, float] | None = None
    """Where the cut falls to half the power of its `beam`."""
    sidelobe: CutLobe | None = None
    grating_lobe: CutLobe | None = None


def measure_cut(
    pattern: Pattern,
    cut: Cut,
    span_deg: tuple[float, float],
    *,
    commanded: Floats,
    beams: Sequence[Peak],
    grating_lobes: Sequence[Peak],
    sidelobe: Peak | None,
) -> CutFigures:
    """Each maximum of the cut belongs to the lobe of the whole pattern that it climbs to."""
    angles_deg, power = _maxima(pattern, cut, *span_deg)
    audible = power > NOISE_FLOOR * beams[0].power
    angles_deg, power = angles_deg[audible], power[audible]
    if not len(power):
        return CutFigures()
    directions, search = cut.directions(angles_deg), search_for(pattern)
    places = search.place(search.summits(directions).directions)

    def belongs_to(lobes: Sequence[Peak]) -> Bools:
        if not lobes:
            return np.zeros(len(places), dtype=bool)
        known = search.place(np.array([lobe.direction for lobe in lobes]))
        return np.array([np.linalg.norm(known - p, axis=1).min() < _SAME_PLACE for p in places])

    def highest(among: Bools) -> CutLobe | None:
        if not among.any():
            return None
        # Of equal maxima, such as a beam and its mirror, the nearest to the peak.
        equal = among & (power >= power[among].max() * (1 - 1e-6))
        nearness = directions @ beams[0].direction - 1e-9 * np.abs(angles_deg)
        best = np.where(equal, nearness, -np.inf).argmax()
        return CutLobe(float(angles_deg[best]), float(power[best]))

    on_beam = belongs_to(beams) | (power >= beams[0].power * (1 - 1e-9))
    on_replica = belongs_to(grating_lobes)
    on_beam &= ~on_replica
    # Whatever stands above the peak sidelobe is part of a beam, such as a shaped one's ripple.
    low_enough = power <= (sidelobe.power * (1 + 1e-4) if sidelobe else 0.0)
    beam = highest(on_beam)
    return CutFigures(
        beam,
        _half_power_deg(pattern, cut, beam, commanded) if beam else None,
        highest(low_enough & ~on_beam & ~on_replica),
        highest(on_replica),
    )


def _maxima(pattern: Pattern, cut: Cut, low_deg: float, high_deg: float) -> tuple[Floats, Floats]:
    """The highest local maxima, refined. None where there are too many lobes to resolve."""
    extent = pattern.span.diameter + pattern.element_extent
    step_deg = min(np.degrees(1 / (_SAMPLES_PER_LOBE * (extent + 1))), 0.1)
    count = int((high_deg - low_deg) / step_deg) + 6
    if count > _MAX_SAMPLES:
        return np.empty(0), np.empty(0)
    declare_cost(work_s=pattern.work_s(count), memory_bytes=200 * count, remedy="shorten the cut")
    # Samples beyond both ends tell a maximum on the horizon from a cut that merely stops.
    angles_deg = low_deg + step_deg * (np.arange(count) - 2)
    power = pattern.power(cut.directions(angles_deg))
    before, middle, after = power[:-2], power[1:-1], power[2:]
    is_top = (middle >= np.maximum(before, after)) & (
        middle > np.minimum(before, after) * (1 + 1e-12)
    )
    tops = 1 + np.flatnonzero(is_top)
    tops = tops[np.argsort(-power[tops], kind="stable")[:_MAX_MAXIMA]]
    angles_deg, power = angles_deg[tops], power[tops]
    for _ in range(5 if len(tops) else 0):
        trials = angles_deg[:, None] + step_deg * _ZOOM
        levels = pattern.power(cut.directions(trials.ravel())).reshape(trials.shape)
        angles_deg, power = trials[np.arange(len(tops)), levels.argmax(axis=1)], levels.max(axis=1)
        step_deg /= 8
    inside = (angles_deg > low_deg - 1e-4) & (angles_deg < high_deg + 1e-4)
    return angles_deg[inside].clip(low_deg, high_deg), power[inside]


def _half_power_deg(
    pattern: Pattern, cut: Cut, beam: CutLobe, commanded: Floats
) -> tuple[float, float] | None:
    top = Peak(cut.directions(beam.angle_deg), beam.power)
    heading = cut.directions(beam.angle_deg + 90)
    left, right = np.degrees(
        half_angles_rad(pattern, top, np.stack([-heading, heading]), commanded)[0]
    )
    if np.isnan(left + right):
        return None
    return beam.angle_deg - float(left), beam.angle_deg + float(right)
