"""A look at every small enough array of every family, for those that bisection steps over.

On a small array, passing is not monotonic: a size can fail between two that pass, and coarse
attenuator steps can happen to lower the highest sidelobe. So each family is walked down size by
size. At each, every taper is paired with every attenuator allowed, one batch measures all pairs at
the taper's worst landmark, and the best few that keep the limit there are verified. Tighter limits
on elements or bits only remove pairs, so they find nothing that looser ones miss.
"""

import math
from typing import NamedTuple

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.core.design_rules.phase_shifters import worst_lobe_field
from beamwright.core.studies.bisection import least_passing
from beamwright.core.units import power_to_db
from beamwright.core.work import checkpoint
from beamwright.measure.scan_search import Effort
from beamwright.operations.designs.choice import Chooser
from beamwright.operations.designs.evidence import Evidence, scan_search
from beamwright.operations.designs.parts import bits_of
from beamwright.operations.designs.tapering import keeps_width

# Pairs verified at one size: few with errors, or where the attenuator leaves little to chance.
_TRIES, _FEW_TRIES = 10, 4
# The miss in dB beyond which a size's other pairs are hopeless, with errors and without.
_NEAR_DB, _FAR_DB = 1.0, 4.0
# A family is left after this many hopeless sizes in a row.
_PATIENCE = 2
# Beyond this many times the elements that the deepest taper needs, only errors gain from more.
_USEFUL_GROWTH = 1.2
# An untapered circle has -17.6 dB, and a coarse one a little less.
_UNTAPERED_DB = -20.0
# A line with few enough phase bits is proved, and so is spared the search's guard of 0.2 dB.
_PROVABLE_DB = 0.25


class _Pair(NamedTuple):
    level_db: float
    """At one scan."""
    bare: BuiltAntenna
    bits: int
    range_db: float


def _luck(count: int) -> float:
    """What rounding can gain by chance, both in dB of sidelobe and in per cent of beamwidth."""
    return 0.3 + min(30 / math.sqrt(count), 5)


class Census:
    def __init__(self, choosers: list[Chooser]) -> None:
        self.choosers, self.request = choosers, choosers[0].request
        self.nearest_db = math.inf
        """The least by which a verified pair has missed."""
        self._hopeless_db = _NEAR_DB if self.request.errors else _FAR_DB

    def leaner_than(self, count: float) -> tuple[Chooser, Evidence] | None:
        """The array with the fewest elements, if they are fewer than `count`."""
        count = min(count, (self.request.max_element_count or math.inf) + 1)
        best = None
        for chooser in self.choosers:
            if found := self._walk(chooser, count):
                best, count = (chooser, *found), found[0].built.layout.count
        return best and (best[0], self._with_fewer_bits(*best))

    def _walk(self, chooser: Chooser, count: float) -> tuple[Evidence, list[_Pair]] | None:
        family, request, phase_bits = chooser.family, self.request, chooser.finest[0]
        limit = 10 ** (request.sidelobe_db / 20)
        gathers = phase_bits and not chooser.parts.scrambled
        if chooser.floor_is_too_high or (gathers and worst_lobe_field(phase_bits) > 2 * limit):
            return None
        top = chooser.largest if math.isinf(count) else chooser.size_within(int(count) - 1)
        if not request.errors:
            useful = _USEFUL_GROWTH * family.count(family.rule_size(family.deepest_db))
            # Gain, where it sets the size, takes as many more elements with any taper.
            useful *= family.count(chooser.rule_size) / family.count(
                family.rule_size(family.mildest_db)
            )
            top = min(top, family.size_for(useful) + 1)
        best, misses = None, 0
        sizes = range(min(top, chooser.largest), chooser.smallest - 1, -1)
        for size in dict.fromkeys(map(family.first_alike, sizes)):
            pairs = self._pairs(chooser, size)
            hopeless = pairs is None
            pairs = [pair for pair in pairs or [] if pair.bare.layout.count < count]
            evidence, miss_db = self._first_passing(chooser, pairs)
            if evidence:
                best, count = (evidence, pairs), evidence.built.layout.count
            if request.errors or pairs:
                hopeless |= miss_db > self._hopeless_db
            misses = misses + 1 if hopeless else 0
            if misses == _PATIENCE:
                break
        return best

    def _pairs(self, chooser: Chooser, size: int) -> list[_Pair] | None:
        """The lowest level first. None if the beam is too wide, or no taper comes near."""
        family, request, tapering = chooser.family, self.request, chooser.tapering
        parts, phase_bits, pairs = chooser.parts, chooser.finest[0], []
        tapering_bits = [bits for bits in parts.options[1] if parts.tapers(bits)]
        mildest = tapering.bare(size, family.mildest_db, 0)
        luck = _luck(mildest.layout.count)
        untapered = request.sidelobe_db > _UNTAPERED_DB
        if untapered and keeps_width(uniform := tapering.bare(size, None, 0), family):
            bits = parts.options[1][0]
            pairs.append(_Pair(-math.inf, uniform, bits, parts.ranges_db(uniform, bits, (1,))[0]))
        if not keeps_width(mildest, family, 1 + luck / 100):
            return pairs or None
        if not tapering_bits:
            return pairs
        near = untapered
        milder = not request.spare_element_fraction and parts.fitted
        for bare, factors in tapering.every(size, milder=milder):
            checkpoint()
            search = scan_search(parts.equipped(bare, phase_bits, 0, 0), request)
            search.run(Effort.LANDMARKS, request.sidelobe_db + luck)
            # The landmarks miss half as much again of random errors as a screen does.
            missed_db = 1.5 * chooser.random_miss_db(bare.layout.count, phase_bits)
            if search.worst + missed_db > request.sidelobe_db + luck:
                continue
            near = True
            options = [(b, db) for b in tapering_bits for db in parts.ranges_db(bare, b, factors)]
            attenuated = {option: parts.equipped(bare, 0, *option) for option in options}
            options = [option for option in options if keeps_width(attenuated[option], family)]
            if not options:
                continue
            levels_db = np.full(len(options), search.worst)
            if search.lobes.batched and not request.hardware:
                amplitudes = np.abs([attenuated[option].weights for option in options])
                worst = search.antenna_at(search.worst_index)
                weights = amplitudes * np.exp(1j * np.angle(worst.weights))
                number = int(search.where[search.worst_index])
                levels_db = power_to_db(search.lobes.least_levels(number, worst.commanded, weights))
            pairs += [
                _Pair(level_db, bare, *option)
                for level_db, option in zip(levels_db.tolist(), options, strict=True)
                if level_db + missed_db <= request.sidelobe_db
            ]
        pairs.sort(key=lambda pair: (round(pair.level_db, 2), pair.bits))
        return pairs if near else None

    def _first_passing(self, chooser: Chooser, pairs: list[_Pair]) -> tuple[Evidence | None, float]:
        """And the least miss in dB."""
        family, finest, least_db = chooser.family, chooser.finest[0], math.inf
        tries = _TRIES if chooser.parts.fitted and not self.request.errors else _FEW_TRIES
        for pair in pairs:
            missed_db = chooser.random_miss_db(pair.bare.layout.count, finest)
            if missed_db and -missed_db < self._screened(chooser, pair, finest).excess_db <= 0:
                # It would fail the thorough search, which takes far longer.
                return None, min(least_db, missed_db)
            evidence = self._verified(chooser, pair, finest)
            if family.lattice == "linear" and math.isinf(least_db):
                while 0 < evidence.excess_db <= _PROVABLE_DB and not evidence.search.proved:
                    coarser = chooser.parts.allowed(bits_of(evidence.built.model)[0] - 1, pair.bits)
                    if coarser is None:
                        break
                    evidence = self._verified(chooser, pair, coarser[0])
            least_db = min(least_db, evidence.excess_db)
            self.nearest_db = min(self.nearest_db, least_db)
            if evidence.excess_db <= 0 and not evidence.failures:
                return evidence, least_db
            tries -= 1
            if not tries or least_db > self._hopeless_db:
                break
        return None, least_db

    def _verified(self, chooser: Chooser, pair: _Pair, phase_bits: int) -> Evidence:
        evidence = self._screened(chooser, pair, phase_bits)
        if evidence.excess_db > 0:
            return evidence
        return chooser.evidence(evidence.built, Effort.THOROUGH, hasty=True)

    def _screened(self, chooser: Chooser, pair: _Pair, phase_bits: int) -> Evidence:
        built = chooser.parts.equipped(pair.bare, phase_bits, pair.bits, pair.range_db)
        return chooser.evidence(built, Effort.SCREEN, hasty=True)

    def _with_fewer_bits(self, chooser: Chooser, best: Evidence, pairs: list[_Pair]) -> Evidence:
        """The fewest phase bits, and then the coarsest attenuator among the same size's pairs."""
        model, finest = best.built.model, bits_of(best.built.model)[0]
        parts = chooser.parts
        own = next(p for p in pairs if parts.equipped(p.bare, finest, *p[2:]).model == model)
        coarser = [bits for bits in parts.options[0] if bits < finest]
        least = least_passing(
            lambda n: self._screened(chooser, own, coarser[n]).excess_db <= 0,
            5,
            0,
            len(coarser) - 1,
        )
        for bits in [] if least is None else coarser[least:]:
            if (evidence := self._verified(chooser, own, bits)).excess_db <= 0:
                best = evidence
                break
        count, phase_bits = best.built.layout.count, bits_of(best.built.model)[0]
        for bits in range(own.bits):
            rivals = [p for p in pairs if p.bits == bits and p.bare.layout.count <= count]
            for pair in rivals[:_FEW_TRIES]:
                evidence = self._verified(chooser, pair, phase_bits)
                if evidence.excess_db <= 0 and not evidence.failures:
                    return evidence
        return best
