"""The tapers and attenuators that one family tries at each size."""

import math
from collections.abc import Callable, Iterator
from functools import cache, lru_cache

import numpy as np
from scipy.optimize import brentq

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.changes import retuned
from beamwright.core.geometry.directions import from_uv
from beamwright.core.types import Floats
from beamwright.core.units import field_to_db, phasor
from beamwright.measure.beam_lobes import beam_lobes
from beamwright.measure.scan_lobes import steered
from beamwright.measure.scan_search import Effort
from beamwright.operations.designs.families import Family
from beamwright.operations.designs.findings import broadside_widths_deg, width_findings
from beamwright.operations.designs.gains import GainLimit, receive_limits
from beamwright.operations.designs.parts import Parts
from beamwright.operations.designs.specification import volume_of, widths_deg_of

# How the attenuator's steps fall on a short taper is chance, so several near-equal tapers compete:
# (added nbar, decibels milder, factors on the range).
_Variant = tuple[int, float, tuple[float, ...]]
_LINE_VARIANTS: list[_Variant] = [
    (nbar, milder, (1, 1.02, 1.05)) for nbar in (2, 0) for milder in (0, 0.4)
]
_PLANE_VARIANTS: list[_Variant] = [(1, 0, (1, 1.03)), (1, 0.3, (1,)), (0, 0.1, (1,))]
# An attenuator of a fixed range clips a deep taper, so that a milder one can do better.
_CLIPPED_VARIANTS: list[_Variant] = [(0, milder, (1,)) for milder in (1, 2.5, 5, 8, 12)]
# Coarse steps can widen the beam, which takes a milder taper to undo.
_FALLBACKS_DB = (0, 0.5, 1.5)
# From here up the steps are too fine for chance to matter.
_FINE_BITS = 10
_MAX_RUNGS = 8
_KEPT_TAPERS = 32
# The beam is aimed this much narrower, and the gain this much higher, for the rounding to come.
_WIDTH_ROOM, _GAIN_ROOM_DB = 1.001, 0.02
_LEVEL_TOLERANCE_DB = 0.03


def keeps_width(built: BuiltAntenna, family: Family, slack: float = 1.0) -> bool:
    return _spare_width_db(built, family, slack) >= 0


def _spare_width_db(built: BuiltAntenna, family: Family, slack: float) -> float:
    """A quick look at the width: how far the power lies below half at the edge of the beam asked
    for, or of one that is `slack` times as wide."""
    u, v = np.sin(np.radians(widths_deg_of(family.request)) * slack / 2)
    directions = from_uv([0, u, 0], [0, 0, v])[: 2 if family.lattice == "linear" else 3]
    paths = directions @ built.layout.positions.T * (1 - family.half_band)
    element = np.linalg.norm(built.radiation.element.field(directions), axis=1)
    peak, *edges = field_to_db(np.abs(phasor(paths) @ np.abs(built.weights)) * element)
    return float(peak - max(edges)) - 10 * math.log10(2)


class Tapering:
    """An `allowance_db` is gain set aside, beyond what the worst landmark needs."""

    def __init__(self, family: Family, parts: Parts) -> None:
        self.family, self.parts = family, parts
        self.deepest_db = cache(self._deepest_db)
        self.best = cache(self._best)
        self.bare = lru_cache(_KEPT_TAPERS)(self._bare)
        self._probes = cache(self._weakest_scans)
        self._variants = _LINE_VARIANTS if family.lattice == "linear" else _PLANE_VARIANTS
        if not parts.fitted:
            self._variants = self._variants + _CLIPPED_VARIANTS

    def every(self, size: int, *, milder: bool) -> Iterator[tuple[BuiltAntenna, tuple[float, ...]]]:
        """All that `best` can choose from, without hardware, and the factors on their range.

        With `milder`, also those at whole decibels that a narrower beam would get: on a coarse
        lattice a milder taper can have the lower sidelobes.
        """
        fallbacks_db = _FALLBACKS_DB if self.parts.fitted else _FALLBACKS_DB[:2]
        tapers = [each for db in fallbacks_db for each in self._near(size, db, 0.0)]
        if milder:
            nbar, _, factors = self._variants[0]
            deepest_db = self.deepest_db(size, nbar, 0.0)
            rungs = range(math.ceil(deepest_db), math.ceil(self.family.mildest_db))
            tapers += [(float(level_db), nbar, factors) for level_db in rungs[:_MAX_RUNGS]]
        seen = []
        for level_db, nbar, factors in tapers:
            bare = self.bare(size, level_db, nbar)
            if bare.model not in seen:
                seen.append(bare.model)
                yield bare, factors

    def finest(self, bare: BuiltAntenna) -> BuiltAntenna:
        phase_bits, bits = self.parts.finest
        range_db = self.parts.ranges_db(bare, bits, (1,))[0]
        return self.parts.equipped(bare, phase_bits, bits, range_db)

    def spare_gain_db(self, size: int, level_db: float, extra_nbar: int) -> float:
        """With the finest hardware, at the worst landmark of this size."""
        spare_db = math.inf
        for limit, direction, scale in self._probes(size):
            built = retuned(self.finest(self.bare(size, level_db, extra_nbar)), scale)
            spare_db = min(spare_db, limit.figure(steered(built, direction)) - limit.least_db)
        return spare_db

    def _weakest_scans(self, size: int) -> list[tuple[GainLimit, Floats, float]]:
        found = []
        for limit in receive_limits(self.family.request):
            built = self.finest(self.bare(size, self.family.mildest_db, 0))
            search = limit.search(built, self.family.request)
            search.run(Effort.LANDMARKS)
            worst = search.antenna_at(search.worst_index)
            found.append((limit, worst.commanded, worst.frequency_ratio))
        return found

    def _near(
        self, size: int, fallback_db: float, allowance_db: float
    ) -> Iterator[tuple[float, int, tuple[float, ...]]]:
        for nbar, milder_db, factors in self._variants:
            level_db = self.deepest_db(size, nbar, allowance_db) + milder_db + fallback_db
            yield min(level_db, self.family.mildest_db), nbar, factors

    def _bare(self, size: int, level_db: float | None, extra_nbar: int) -> BuiltAntenna:
        return build_antenna(self.family.antenna(size, level_db, extra_nbar), "")

    def _deepest_db(self, size: int, extra_nbar: int, allowance_db: float) -> float:
        """The deepest level that keeps the measured beamwidth, and the gain."""
        family = self.family

        def spare_width_db(level_db: float) -> float:
            return _spare_width_db(self.bare(size, level_db, extra_nbar), family, 1 / _WIDTH_ROOM)

        def spare_gain_db(level_db: float) -> float:
            return self.spare_gain_db(size, level_db, extra_nbar) - allowance_db - _GAIN_ROOM_DB

        if family.by_formula:
            level_db = self._by_formula_db(size, extra_nbar)
        else:
            level_db = _deepest_keeping(spare_width_db, family.deepest_db, family.mildest_db)
        return _deepest_keeping(spare_gain_db, level_db, family.mildest_db)

    def _by_formula_db(self, size: int, extra_nbar: int) -> float:
        family = self.family
        level_db, before_db = family.level_db(size), None
        wanted = math.sin(math.radians(family.request.beamwidth_deg / 2))
        for _ in range(2):
            if level_db == before_db:
                break
            bare = self.bare(size, level_db, extra_nbar)
            width_deg = max(broadside_widths_deg(bare, family.half_band))
            measured = math.sin(math.radians(width_deg / 2)) / wanted
            correction = _WIDTH_ROOM * measured / family.width_excess(size, level_db)
            level_db, before_db = family.level_db(size, correction), level_db
        return level_db

    def _best(self, size: int, bits: int, allowance_db: float) -> tuple[BuiltAntenna, float] | None:
        """The taper and range with the lowest sidelobe that keep the beamwidth."""
        parts = self.parts
        if not parts.tapers(bits):
            return self.bare(size, None, 0), 0.0
        tried, fine = [], parts.fitted and bits >= _FINE_BITS
        for fallback_db in _FALLBACKS_DB:
            rivals = []
            for level_db, nbar, factors in self._near(size, fallback_db, allowance_db):
                bare = self.bare(size, level_db, nbar)
                for range_db in parts.ranges_db(bare, bits, factors[:1] if fine else factors):
                    built = parts.equipped(bare, 0, bits, range_db)
                    if built.model not in tried and keeps_width(built, self.family):
                        rivals.append((built, bare, range_db))
                    tried.append(built.model)
                if fine:
                    break
            if rivals[1:]:
                rivals.sort(key=lambda rival: self._sidelobe(rival[0]))
            for built, bare, range_db in rivals:
                if (parts.fitted and self.family.by_formula) or self._is_narrow(built):
                    return bare, range_db
        return None

    def _is_narrow(self, built: BuiltAntenna) -> bool:
        widths_deg = broadside_widths_deg(built, self.family.half_band)
        return all(f.miss <= 0 for f in width_findings(self.family.request, built, widths_deg))

    def _sidelobe(self, built: BuiltAntenna) -> float:
        """At broadside. A clipped taper raises far lobes, which count most at a wide scan."""
        if not self.parts.fitted:
            rim = volume_of(self.family.request).rim(8)
            built = steered(built, from_uv(*rim[np.linalg.norm(rim, axis=1).round(9).argmax()]))
        lobes = beam_lobes(built, beam_type="sum")
        return lobes.sidelobe.power / lobes.peak.power if lobes.sidelobe else 0.0


def _deepest_keeping(spare_db: Callable[[float], float], low_db: float, high_db: float) -> float:
    """The lowest level between the two at which something is to spare, or else the highest."""
    spare_db = cache(spare_db)
    if spare_db(low_db) >= 0:
        return low_db
    if spare_db(high_db) <= 0:
        return high_db
    level_db = float(brentq(spare_db, low_db, high_db, xtol=_LEVEL_TOLERANCE_DB))
    return min(level_db + _LEVEL_TOLERANCE_DB, high_db)
