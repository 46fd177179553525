"""The search for the fewest elements and bits within one family."""

import math
from collections.abc import Callable
from functools import cache, cached_property
from typing import NamedTuple

from beamwright.antenna.build import BuiltAntenna
from beamwright.core.design_rules.phase_shifters import worst_lobe_field
from beamwright.core.design_rules.random_errors import ErrorVariances
from beamwright.core.studies.bisection import least_passing
from beamwright.core.work import checkpoint
from beamwright.measure.scan_search import Effort
from beamwright.operations.designs.companions import RecentCompanions
from beamwright.operations.designs.evidence import Evidence
from beamwright.operations.designs.families import Family
from beamwright.operations.designs.parts import Parts, bits_of
from beamwright.operations.designs.rules import by_rules, rule_size_of
from beamwright.operations.designs.tapering import Tapering
from beamwright_schemas.designs import DesignCandidate
from beamwright_schemas.studies.tolerances import BuildErrors

# Without a cap, the search ends at this many times the rule's elements.
_GROWTH = 4
# A cap of more than this many times the rule's elements is too far off to count them exactly.
_COUNTED_GROWTH = 16
# How many times over the spare elements may be spent on saving phase bits.
_MAX_SHARES = 3
# Thorough searches take most of the time, so a family is given up after this many fail.
_VERIFICATIONS = 8
# The worst of a thorough search lies about this many deviations beyond the worst of a screen.
_MISSED_SIGMAS, _TAPER_EFFICIENCY = 0.8, 0.7
# The landmarks alone miss this much more, with the wider margin that a short search needs.
_LANDMARKS_MISS_DB = 1.2
# Gain that is lost between the landmarks is taken from the taper, in this many attempts.
_GAIN_ATTEMPTS, _GAIN_STEP_DB = 2, 0.01


class Choice(NamedTuple):
    size: int
    phase_bits: int
    attenuator_bits: int


class Chooser:
    """A choice of bits that the parts do not offer stands for the finest parts below it."""

    def __init__(self, family: Family, parts: Parts) -> None:
        self.family, self.parts, self.request = family, parts, family.request
        self.tapering, self.finest = Tapering(family, parts), parts.finest
        self.rule_size = rule_size_of(self.tapering)
        self.smallest = max(int(0.9 * self.rule_size), family.least_size)
        most = self.request.max_element_count
        self.largest = family.size_for(most or _GROWTH * family.count(self.rule_size))
        if most and most < _COUNTED_GROWTH * family.count(self.rule_size):
            self.largest = self.size_within(most)
        self.largest = int(min(self.largest, family.most_size))
        self._excess_db = cache(self._measured_excess_db)
        self._screen = Effort.SCREEN
        # What screening has been seen to miss, in dB.
        self._optimism_db = 0.0
        self._refuted: set[Choice] = set()
        self._allowances_db: dict[Choice, float] = {}
        self._companions = RecentCompanions(family)

    def random_miss_db(self, count: float, phase_bits: int) -> float:
        """About what a screen of a plane misses of a lobe at the limit, if the rounding is random.

        The error has a variance of a twelfth of a step squared (Mailloux, table 7.2), and
        half of its power is in phase with the lobe.
        """
        if not (phase_bits and self.parts.scrambled) or self.family.lattice == "linear":
            return 0.0
        rms = 2 * math.pi / 2**phase_bits / math.sqrt(12 * 2 * _TAPER_EFFICIENCY * count)
        return 20 * math.log10(1 + _MISSED_SIGMAS * rms / 10 ** (self.request.sidelobe_db / 20))

    def hold_at(self, size: int) -> None:
        """For a quick answer: choose only bits, and by the landmarks alone."""
        self.smallest = self.largest = size
        self._screen, self._optimism_db = Effort.LANDMARKS, _LANDMARKS_MISS_DB

    def size_within(self, count: int) -> int:
        """The largest size with at most so many elements. Two sizes can have the same number."""
        family = self.family

        def too_many(size: int) -> bool:
            return self.tapering.bare(size, family.mildest_db, 0).layout.count > count

        estimate = family.size_for(count)
        most = int(min(2 * estimate + 8, family.most_size))
        return (least_passing(too_many, estimate + 1, family.least_size + 1, most) or most + 1) - 1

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

    def may_undercut(self, count: int) -> bool:
        """Whether the largest member with fewer elements passes at the landmarks."""
        size = min(self.size_within(count - 1), self.largest)
        return size >= self.smallest and self._passes(Choice(size, *self.finest), Effort.LANDMARKS)

    def verified(
        self, screened: Callable[[], Choice | None], budget_s: float | None = None
    ) -> Evidence | None:
        """Screens choices, verifies the best one thoroughly, and learns from each that fails."""
        for attempt in range(_VERIFICATIONS if self._screen else 2):
            if (choice := screened()) is None or (choice := self._offered(choice)) is None:
                return None
            evidence = self._judged(choice, Effort.THOROUGH, budget_s)
            if evidence is None or evidence.excess_db <= 0:
                return evidence
            self._refuted.add(choice)
            if attempt and math.isfinite(evidence.excess_db):
                missed_db = evidence.excess_db - self._excess_db(choice, self._screen)
                self._optimism_db = max(self._optimism_db + 0.1, min(missed_db, 0.5))
        return None

    def antenna(self, choice: Choice) -> BuiltAntenna | None:
        """None if no taper of this size keeps the beamwidth."""
        size, *bits = choice
        found = self.tapering.best(size, bits[1], self._allowances_db.get(choice, 0.0))
        return found and self.parts.equipped(found[0], bits[0], bits[1], found[1])

    def evidence(
        self, built: BuiltAntenna, effort: Effort, *, hasty: bool, budget_s: float | None = None
    ) -> Evidence:
        tapered = self.parts.tapers(bits_of(built.model)[1])
        return Evidence(
            built,
            self.request,
            effort,
            lambda: self._companions.of(built, tapered=tapered),
            hasty=hasty,
            budget_s=budget_s,
        )

    def compared(self, built: BuiltAntenna) -> Evidence:
        """A screen can show that an array fails. Only a thorough search can clear it."""
        evidence = self.evidence(built, Effort.SCREEN, hasty=False)
        if evidence.excess_db <= 0 or not evidence.failures:
            return self.evidence(built, Effort.THOROUGH, hasty=False)
        return evidence

    def without_spare_bits(
        self, evidence: Evidence
    ) -> tuple[Evidence, list[DesignCandidate | None]]:
        """Drops any bit that the antenna turns out not to need, and prices the next one of each."""
        built, parts = evidence.built, self.parts
        attenuator = built.model.hardware and built.model.hardware.attenuator
        fewer: list[DesignCandidate | None] = [None, None]
        phase, gain = bits_of(built.model)
        for part, most in enumerate([(phase - 1, gain), (phase, gain - 1)]):
            bits = parts.allowed(*most)
            if bits and bits[part] > 0 and evidence.excess_db <= 0:
                range_db = (attenuator.range_db or 0) if attenuator else 0
                if part and not parts.fitted:
                    range_db = parts.ranges_db(built, bits[1], (1,))[0]
                coarser = self.compared(parts.equipped(built, *bits, range_db))
                # A coarser attenuator can narrow the beam, which then squints by more widths.
                if coarser.excess_db <= 0 and len(coarser.failures) <= len(evidence.failures):
                    return self.without_spare_bits(coarser)
                fewer[part] = coarser.report()
        return evidence, fewer

    def screened(self, start: int | None) -> Choice | None:
        """The fewest bits that the spare elements allow, and then the fewest elements."""
        fewest = self.fewest_size(self._screen, start)
        if fewest is None or self.request.hardware:
            return None if fewest is None else Choice(fewest, *self.finest)
        for attenuator_bits in self._attenuators:
            if choice := self._fewest_phase_bits(fewest, self._rule_bits[0] + 1, attenuator_bits):
                return self._trimmed(choice, fewest)
        return Choice(fewest, *self.finest)

    def with_phase_bits(self, bits: int, start: int) -> Choice | None:
        """The fewest elements with these bits, if they are at most twice as many as at `start`."""
        if bits < self._fewest_possible_bits:
            return None
        most = min(self.family.size_for(2 * self.family.count(start)), self.largest)
        for attenuator_bits in self._attenuators:

            def passes(size: int, attenuator_bits: int = attenuator_bits) -> bool:
                return self._passes(Choice(size, bits, attenuator_bits))

            if size := least_passing(passes, start, self.smallest, most):
                return self._trimmed(Choice(size, bits, attenuator_bits), size)
        return None

    @cached_property
    def _rule_bits(self) -> tuple[int, int]:
        size = max(min(self.rule_size, self.largest), self.family.least_size)
        return bits_of(by_rules(self.tapering, size).model)

    @cached_property
    def _attenuators(self) -> list[int]:
        """Saving a phase bit is not worth an attenuator far finer than the rules ask for."""
        modest = min(self._rule_bits[1] + 1, self.finest[1])
        return list(
            dict.fromkeys([modest if self.parts.fitted else self.finest[1], self.finest[1]])
        )

    @cached_property
    def _fewest_possible_bits(self) -> int:
        """With fewer, the lobes of nearest rounding alone would pass the limit."""
        limit, finest = 10 ** (self.request.sidelobe_db / 20), self.finest[0]
        possible = (
            b for b in range(1, finest) if self.parts.scrambled or worst_lobe_field(b) < limit
        )
        return next(possible, finest)

    def _trimmed(self, choice: Choice, fewest: int) -> Choice:
        """The coarsest attenuator, and then without the elements that these bits do not need."""
        most, phase_bits, attenuator_bits = choice
        attenuator_bits = (
            least_passing(
                lambda bits: self._near(Choice(most, phase_bits, bits), fewest),
                self._rule_bits[1] - 1,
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
        for shares in range(1, _MAX_SHARES + 1):
            if self._fewest_possible_bits + shares >= best_cost:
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

    def _offered(self, choice: Choice) -> Choice | None:
        bits = self.parts.allowed(*choice[1:])
        return bits and Choice(self.family.first_alike(choice.size), *bits)

    def _passes(self, choice: Choice, effort: Effort | None = None) -> bool:
        offered = self._offered(choice)
        if offered is None or offered in self._refuted:
            return False
        effort = self._screen if effort is None else effort
        return self._excess_db(offered, effort) <= -self._optimism_db

    def _measured_excess_db(self, choice: Choice, effort: Effort) -> float:
        evidence = self._judged(choice, effort)
        if evidence is None:
            return math.inf
        count = evidence.built.layout.count
        return evidence.excess_db + self.random_miss_db(count, choice.phase_bits)

    def _judged(
        self, choice: Choice, effort: Effort, budget_s: float | None = None
    ) -> Evidence | None:
        evidence = None
        for _ in range(1 + _GAIN_ATTEMPTS):
            checkpoint()
            built = self.antenna(choice)
            if built is None or built.layout.count > (self.request.max_element_count or math.inf):
                break
            if evidence and built.model == evidence.built.model:
                break
            evidence = self.evidence(built, effort, hasty=True, budget_s=budget_s)
            if not evidence.gain_miss_db:
                break
            before_db = self._allowances_db.get(choice, 0.0)
            self._allowances_db[choice] = before_db + evidence.gain_miss_db + _GAIN_STEP_DB
        return evidence
