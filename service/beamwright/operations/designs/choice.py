"""The search for the fewest elements and bits within one family."""

import math
from functools import cache
from typing import NamedTuple

from beamwright.antenna.build import BuiltAntenna
from beamwright.core.design_rules.phase_shifters import worst_lobe_field
from beamwright.core.design_rules.random_errors import ErrorVariances
from beamwright.core.studies.bisection import least_passing
from beamwright.core.work import checkpoint, report_progress
from beamwright.measure.scan_search import Effort
from beamwright.operations.designs.evidence import Evidence
from beamwright.operations.designs.families import Family
from beamwright.operations.designs.tapering import Tapering, equipped
from beamwright_schemas.studies.tolerances import BuildErrors

# Without a cap, the search ends at this many times the rule's elements.
_GROWTH = 4
# A cap of more than this many times the rule's elements is too far off to count them exactly.
_COUNTED_GROWTH = 16
# How many times over the spare elements may be spent on saving phase bits.
_MAX_SHARES = 3
# Thorough searches take most of the time, so a family is given up after this many fail.
_VERIFICATIONS = 8


class Choice(NamedTuple):
    size: int
    phase_bits: int
    attenuator_bits: int


class Chooser:
    def __init__(self, family: Family) -> None:
        self.family, self.request = family, family.request
        self.rule_size = family.rule_size(family.mildest_db)
        self.smallest = max(int(0.9 * self.rule_size), math.ceil(2 / family.rows(1)))
        self.tapering = Tapering(family)
        most = self.request.max_element_count
        self.largest = family.size_for(most or _GROWTH * family.count(self.rule_size))
        if most and most < _COUNTED_GROWTH * family.count(self.rule_size):
            self.largest = self.size_within(most)
        self.finest = (
            self.request.max_phase_bits * bool(family.scan_u),
            self.request.max_attenuator_bits,
        )
        self._excess_db = cache(self._measured_excess_db)
        # What screening has been seen to miss, in dB.
        self._optimism_db = 0.0
        self._refuted: set[Choice] = set()

    def size_within(self, count: int) -> int:
        """The largest size with at most so many elements. Two sizes can have the same number."""
        family = self.family
        least = math.ceil(2 / family.rows(1))

        def too_many(size: int) -> bool:
            return self.tapering.bare(size, family.mildest_db, 0).layout.count > count

        estimate = family.size_for(count)
        return (least_passing(too_many, estimate + 1, least + 1, estimate + 3) or estimate + 4) - 1

    def fewest_size(self, effort: Effort, start: int | None = None) -> int | None:
        """With the finest hardware."""
        if self.floor_is_too_high:
            return None
        return least_passing(
            lambda size: self._passes(Choice(size, *self.finest), effort),
            start or self.rule_size,
            self.smallest,
            self.largest,
        )

    def verified(self, start: int | None, rule_bits: tuple[int, int]) -> Evidence | None:
        """Screens choices, verifies the best one thoroughly, and learns from each that fails."""
        for attempt in range(_VERIFICATIONS):
            report_progress("design", attempt, attempt + 2)
            choice = self._screened(start, rule_bits)
            antenna = choice and self.antenna(choice)
            if choice is None or antenna is None:
                return None
            report_progress("design", attempt + 1, attempt + 2)
            evidence = Evidence(antenna, self.family, Effort.THOROUGH, hasty=True)
            if evidence.excess_db <= 0:
                return evidence
            self._refuted.add(choice)
            if attempt and math.isfinite(evidence.excess_db):
                missed_db = evidence.excess_db - self._excess_db(choice, Effort.SCREEN)
                self._optimism_db = max(self._optimism_db + 0.1, min(missed_db, 0.5))
        return None

    def antenna(self, choice: Choice) -> BuiltAntenna | None:
        """None if no taper of this size keeps the beamwidth."""
        found = self.tapering.best(choice.size, choice.attenuator_bits)
        return found and equipped(found[0], choice.phase_bits, choice.attenuator_bits, found[1])

    def _screened(self, start: int | None, rule_bits: tuple[int, int]) -> Choice | None:
        fewest = self.fewest_size(Effort.SCREEN, start)
        if fewest is None:
            return None
        # Saving a phase bit is not worth an attenuator far finer than the rules ask for.
        for attenuator_bits in (min(rule_bits[1] + 1, self.finest[1]), self.finest[1]):
            if choice := self._fewest_phase_bits(fewest, rule_bits[0] + 1, attenuator_bits):
                break
        else:
            return Choice(fewest, *self.finest)
        most, phase_bits = choice.size, choice.phase_bits
        attenuator_bits = (
            least_passing(
                lambda bits: self._near(Choice(most, phase_bits, bits), fewest),
                rule_bits[1] - 1,
                0,
                attenuator_bits,
            )
            or 0
        )

        def passes(size: int) -> bool:
            return self._passes(Choice(size, phase_bits, attenuator_bits))

        best = most if passes(most) else most - 1
        best = least_passing(passes, best, fewest, best) or best
        while self.family.lattice == "linear" and best - 2 >= fewest and passes(best - 2):
            best = least_passing(passes, best - 2, fewest, best - 2) or best - 2
        return Choice(best, phase_bits, attenuator_bits)

    def _fewest_phase_bits(self, fewest: int, start: int, attenuator_bits: int) -> Choice | None:
        """With the spare elements. A further share of them must save more than a bit."""
        family, finest, best, best_cost = self.family, self.finest[0], None, math.inf
        limit = 10 ** (self.request.sidelobe_db / 20)
        possible = next((b for b in range(1, finest) if worst_lobe_field(b) < limit), finest)
        for shares in range(1, _MAX_SHARES + 1):
            if possible + shares >= best_cost:
                break
            count = family.count(fewest) * (1 + self.request.spare_element_fraction) ** shares
            size = min(max(family.size_for(count), fewest), self.largest)

            def passes(bits: int, size: int = size) -> bool:
                return self._near(Choice(size, bits, attenuator_bits), fewest)

            bits = least_passing(
                passes, start, min(1, finest), int(min(finest, best_cost - shares - 1))
            )
            if bits is not None:
                best, best_cost = Choice(size, bits, attenuator_bits), bits + shares
        return best

    def _near(self, choice: Choice, fewest: int) -> bool:
        """Odd and even rows round differently, so a line may also pass with one element fewer."""
        shorter = self.family.lattice == "linear" and choice.size > fewest
        return self._passes(choice) or (
            shorter and self._passes(choice._replace(size=choice.size - 1))
        )

    @property
    def floor_is_too_high(self) -> bool:
        """Even an untapered array of the largest size would have its mean sidelobe at the limit."""
        errors = self.request.errors or BuildErrors()
        variances = ErrorVariances.from_rms(
            errors.phase_rms_deg, errors.gain_rms_db, errors.failure_probability
        )
        count = self.family.count(self.largest)
        return count > 30 and variances.floor(count) > 10 ** (self.request.sidelobe_db / 10)

    def _passes(self, choice: Choice, effort: Effort = Effort.SCREEN) -> bool:
        return choice not in self._refuted and self._excess_db(choice, effort) <= -self._optimism_db

    def _measured_excess_db(self, choice: Choice, effort: Effort) -> float:
        checkpoint()
        antenna = self.antenna(choice)
        if antenna is None or antenna.layout.count > (self.request.max_element_count or math.inf):
            return math.inf
        return Evidence(antenna, self.family, effort, hasty=True).excess_db
