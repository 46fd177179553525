"""Nulls, and the width at any level, on the two great circles through a beam.

Each side of a circle is sampled evenly in lobes, over a stretch that grows until it holds the
answer. It is sampled again more finely about each minimum, which parts close nulls, and then each
minimum is narrowed down. A level is first crossed before the first sample or minimum that lies
below it, so a deep level is found even where no sample reaches it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy

from beamwright.core.geometry.directions import great_circle
from beamwright.core.metrics.beam_planes import horizon_angles_rad, scan_tangents
from beamwright.core.metrics.rays import RAY_FLOOR, distance_across
from beamwright.core.metrics.search import RIPPLE, Peak
from beamwright.core.metrics.widths import NULL_AT_END, AimedBeam
from beamwright.core.types import Floats, Ints
from beamwright.core.work import checkpoint, declare_cost

_PER_LOBE, _FIRST_LOBES = 16, 8
# Falling samples can hide a null up to three steps from a minimum. Each is split into so many.
_HIDDEN, _SPLIT = np.arange(-4, 4), np.arange(1, 16) / 16
# Each zoom narrows a bracket fourfold, to 1e-12 of a lobe in the end.
_ZOOM, _ZOOMS = np.linspace(0, 1, 9), 17
# A minimum is one if the level rises by this factor on both sides; less is rounding noise.
_LEAST_RISE = 1 + 1e-6


class CutNull(NamedTuple):
    offset_rad: float
    place: Peak


def widths_at_level_deg(beam: AimedBeam, level: float) -> list[float | None]:
    """In the scan plane and across it, between the first crossings of a relative power."""
    widths: list[float | None] = []
    for sides in _cuts(beam):
        back, on = (side.crossing_rad(level) for side in sides)
        widths.append(None if back is None or on is None else float(np.degrees(back + on)))
    return widths


def cut_nulls(beam: AimedBeam, count: int) -> list[list[CutNull]]:
    """In each plane, the nearest `count` minima below half power on each side, by offset."""
    cuts = []
    for back, on in _cuts(beam):
        offsets = np.concatenate([-back.nulls_rad(count)[::-1], on.nulls_rad(count)])
        # The two sides of a whole circle meet behind the beam.
        if len(offsets) and np.ptp(offsets) > 2 * np.pi - 1e-6:
            offsets = offsets[1:]
        power = on.level(offsets) * beam.peak.power if len(offsets) else offsets
        places = map(Peak, on.directions(offsets), power.tolist())
        cuts.append(list(map(CutNull, offsets.tolist(), places)))
    return cuts


class _Side:
    def __init__(self, beam: AimedBeam, heading: Floats) -> None:
        self._pattern, self._peak, self._heading = beam.pattern, beam.peak, heading
        self._end = horizon_angles_rad(beam.pattern, beam.peak, heading[None], beam.commanded)[0]

    def directions(self, angles: Floats) -> Floats:
        return great_circle(self._peak.direction, self._heading, angles)

    def level(self, angles: Floats) -> Floats:
        power = self._pattern.power(self.directions(angles.ravel())).reshape(angles.shape)
        return np.asarray(power / self._peak.power)

    def crossing_rad(self, level: float) -> float | None:
        for angles, levels, _ in self._stretches():
            if (below := np.flatnonzero(levels[1:] <= level)).size:
                low, high = angles[below[0] : below[0] + 2]
                for _ in range(_ZOOMS):
                    trial = low + (high - low) * _ZOOM
                    first = np.append(self.level(trial[1:-1]) <= level, True).argmax()
                    low, high = trial[first : first + 2]
                return float(high)
        return None

    def nulls_rad(self, count: int) -> Floats:
        nulls: Floats = np.empty(0)
        for angles, levels, minima in self._stretches():
            nulls = minima
            if len(nulls) > count:
                break
            if angles[-1] == self._end and levels[-1] < NULL_AT_END:
                # Unless the last minimum is the same null, a rounding error before the end.
                risen = not len(nulls) or levels[angles > nulls[-1]].max(initial=0) > 4 * RAY_FLOOR
                nulls = np.append(nulls, self._end) if risen else nulls
        return nulls[:count]

    def _stretches(self) -> Iterator[tuple[Floats, Floats, Floats]]:
        """Ever longer: angles and their levels, and the angles of the minima among them."""
        pattern, lobes = self._pattern, _FIRST_LOBES
        rate = pattern.span.extent_along(self._heading) + pattern.element_extent + 3
        bend = pattern.span.extent_along(self._peak.direction)
        all_lobes = float(rate * self._end + bend * self._end**2 / 2)
        while True:
            steps = int(_PER_LOBE * min(lobes, all_lobes)) + 2
            declare_cost(
                work_s=pattern.work_s(16 * steps) + 5e-6 * steps,
                memory_bytes=3000 * steps,
                remedy="the cut has too many lobes; ask for fewer nulls, or a higher level",
            )
            shares = np.linspace(0, min(lobes, all_lobes), steps)
            angles = distance_across(shares, rate, bend)
            if lobes >= all_lobes:
                angles[-1] = self._end
            yield self._with_minima(angles)
            if lobes >= all_lobes:
                return
            lobes *= 4

    def _with_minima(self, angles: Floats) -> tuple[Floats, Floats, Floats]:
        levels = self.level(angles)
        # A null can also lie within the last step.
        around = np.append(self._minima(levels), len(angles) - 1)[:, None] + _HIDDEN
        steps = np.unique(around.clip(0, len(angles) - 2))
        finer = angles[steps, None] + np.diff(angles)[steps, None] * _SPLIT
        angles, levels = self._merged(angles, levels, finer.ravel())
        least = self._minima(levels)
        if not least.size:
            return angles, levels, np.empty(0)
        low, high, rows = angles[least - 1], angles[least + 1], np.arange(len(least))
        for _ in range(_ZOOMS):
            checkpoint()
            trial = low[:, None] + (high - low)[:, None] * _ZOOM
            best = self.level(trial)[:, 1:-1].argmin(axis=1)
            low, high = trial[rows, best], trial[rows, best + 2]
        # A multiple zero lies in the middle of the samples at the floor.
        wide = np.maximum(levels[least - 1], levels[least + 1]) <= RAY_FLOOR
        minima = np.where(wide, angles[least], (low + high) / 2)
        return *self._merged(angles, levels, minima), minima[levels[least] <= 0.5]

    def _minima(self, levels: Floats) -> Ints:
        """A table's noise makes slight ones, which do not count."""
        rise = _LEAST_RISE if self._pattern.coverage is None else RIPPLE
        depth = -np.log(np.maximum(levels, RAY_FLOOR))
        return np.asarray(scipy.signal.find_peaks(depth, prominence=np.log(rise), wlen=4097)[0])

    def _merged(self, angles: Floats, levels: Floats, more: Floats) -> tuple[Floats, Floats]:
        angles, levels = np.concatenate([angles, more]), np.concatenate([levels, self.level(more)])
        order = np.argsort(angles, kind="stable")
        return angles[order], levels[order]


def _cuts(beam: AimedBeam) -> list[tuple[_Side, _Side]]:
    return [(_Side(beam, -heading), _Side(beam, heading)) for heading in scan_tangents(*beam)]
