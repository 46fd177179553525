"""The tapers and attenuators that one family tries at each size."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, lru_cache

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.channels import with_hardware
from beamwright.core.hardware.feed import Feed
from beamwright.measure.beam_lobes import beam_lobes
from beamwright.operations.designs.evidence import broadside_width_deg, keeps_width
from beamwright.operations.designs.families import Family, needed_range_db, with_bits

# How the attenuator's steps fall on a short taper is chance, so several near-equal tapers compete:
# (added nbar, decibels milder, factors on the range).
_LINE_VARIANTS = [(nbar, milder, (1, 1.02, 1.05)) for nbar in (2, 0) for milder in (0, 0.4)]
_PLANE_VARIANTS = [(1, 0, (1, 1.03)), (1, 0.3, (1,)), (0, 0.1, (1,))]
# Coarse steps can widen the beam, which takes a milder taper to undo.
_FALLBACKS_DB = (0, 0.5, 1.5)
# From here up the steps are too fine for chance to matter.
_FINE_BITS = 10
_MAX_RUNGS = 8
_KEPT_TAPERS = 32

Taper = tuple[BuiltAntenna, list[float]]
"""The array without hardware, and the attenuator ranges in dB to try on it."""


def equipped(
    bare: BuiltAntenna, phase_bits: int, attenuator_bits: int, range_db: float
) -> BuiltAntenna:
    """`with_bits` for an antenna that is built already."""
    model = with_bits(bare.model, phase_bits, attenuator_bits, range_db)
    stage = with_hardware(bare.feed.stages[0], model.hardware, bare.wavelength)
    return replace(bare, model=model, feed=Feed((stage,)))


class Tapering:
    def __init__(self, family: Family) -> None:
        self.family = family
        self.deepest_db = cache(self._deepest_db)
        self.best = cache(self._best)
        self.bare = lru_cache(_KEPT_TAPERS)(self._bare)
        self._variants = _LINE_VARIANTS if family.lattice == "linear" else _PLANE_VARIANTS

    def every(self, size: int, *, milder: bool) -> Iterator[Taper]:
        """All that `best` can choose from.

        With `milder`, also those at whole decibels that a narrower beam would get: on a coarse
        lattice a milder taper can have the lower sidelobes.
        """
        tapers = [each for fallback_db in _FALLBACKS_DB for each in self._near(size, fallback_db)]
        if milder:
            nbar, _, factors = self._variants[0]
            rungs = range(math.ceil(self.deepest_db(size, nbar)), math.ceil(self.family.mildest_db))
            tapers += [(float(level_db), nbar, factors) for level_db in rungs[:_MAX_RUNGS]]
        seen = []
        for level_db, nbar, factors in tapers:
            bare = self.bare(size, level_db, nbar)
            if bare.model not in seen:
                seen.append(bare.model)
                yield bare, [needed_range_db(bare) * factor for factor in factors]

    def _near(
        self, size: int, fallback_db: float
    ) -> Iterator[tuple[float, int, tuple[float, ...]]]:
        for nbar, milder_db, factors in self._variants:
            level_db = self.deepest_db(size, nbar) + milder_db + fallback_db
            yield min(level_db, self.family.mildest_db), nbar, factors

    def _bare(self, size: int, level_db: float | None, extra_nbar: int) -> BuiltAntenna:
        return build_antenna(self.family.antenna(size, level_db, extra_nbar))

    def _deepest_db(self, size: int, extra_nbar: int) -> float:
        """The deepest level that keeps the measured beamwidth."""
        family = self.family
        level_db, before_db = family.level_db(size), None
        wanted = math.sin(math.radians(family.request.beamwidth_deg / 2))
        for _ in range(2):
            if level_db == before_db:
                break
            width_deg = broadside_width_deg(self.bare(size, level_db, extra_nbar), family)
            measured = math.sin(math.radians(width_deg / 2)) / wanted
            correction = 1.001 * measured / family.width_excess(size, level_db)
            level_db, before_db = family.level_db(size, correction), level_db
        return level_db

    def _best(self, size: int, bits: int) -> tuple[BuiltAntenna, float] | None:
        """The taper and range with the lowest sidelobe at broadside that keep the beamwidth."""
        if not bits:
            return self.bare(size, None, 0), 0.0
        tried = []
        for fallback_db in _FALLBACKS_DB:
            rivals = []
            for level_db, nbar, factors in self._near(size, fallback_db):
                bare = self.bare(size, level_db, nbar)
                for factor in factors if bits < _FINE_BITS else factors[:1]:
                    range_db = needed_range_db(bare) * factor
                    built = equipped(bare, 0, bits, range_db)
                    if built.model not in tried and keeps_width(built, self.family):
                        rivals.append((built, bare, range_db))
                    tried.append(built.model)
                if bits >= _FINE_BITS:
                    break
            if rivals[1:]:
                rivals.sort(key=lambda rival: _sidelobe(rival[0]))
            if rivals:
                return rivals[0][1:]
        return None


def _sidelobe(built: BuiltAntenna) -> float:
    lobes = beam_lobes(built, beam_type="sum")
    return lobes.sidelobe.power / lobes.peak.power if lobes.sidelobe else 0.0
