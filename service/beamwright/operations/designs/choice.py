"""The search for the fewest elements and bits within one family."""

import math
from functools import cache
from typing import NamedTuple

from beamwright.core.rules.phase_shifters import worst_lobe_field
from beamwright.core.rules.random_errors import ErrorVariances
from beamwright.core.studies.bisection import least_passing
from beamwright.core.work import checkpoint, report_progress
from beamwright.operations.antenna.build import build_antenna
from beamwright.operations.beam_lobes import beam_lobes
from beamwright.operations.designs.evidence import Evidence, broadside_width_deg
from beamwright.operations.designs.families import Family, needed_range_db, with_bits
from beamwright.operations.scan_search import Effort
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.studies.tolerances import BuildErrors

_GROWTH = 4
_MAX_SHARES = 3
_VERIFICATIONS = 8
# How the attenuator's steps fall on a short taper is chance, so several near-equal tapers compete:
# (added nbar, decibels milder, factor on the range).
_LINE_VARIANTS = [
    (nbar, milder, wider) for nbar in (2, 0) for milder in (0, 0.4) for wider in (1, 1.02, 1.05)
]
_PLANE_VARIANTS = [(1, 0, 1), (1, 0, 1.03), (1, 0.3, 1), (0, 0.1, 1)]


class Choice(NamedTuple):
    size: int
    phase_bits: int
    attenuator_bits: int


class Chooser:
    def __init__(self, family: Family) -> None:
        self.family, self.request = family, family.request
        self.rule_size = family.rule_size(family.mildest_db)
        self.smallest = max(int(0.9 * self.rule_size), math.ceil(2 / family.rows(1)))
        most = self.request.max_element_count or _GROWTH * family.count(self.rule_size)
        self.largest = family.size_for(most)
        self.finest = (
            self.request.max_phase_bits * bool(family.scan_u),
            self.request.max_attenuator_bits,
        )
        self.tapered = cache(self._tapered)
        self._hardware = cache(self._best_attenuator)
        self._excess_db = cache(self._measured_excess_db)
        # What screening has been seen to miss, in dB.
        self._optimism_db = 0.0
        self._refuted: set[Choice] = set()

    def fewest_size(self, effort: Effort, start: int | None = None) -> int | None:
        """With the finest hardware."""
        if self._floor_is_too_high():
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

    def antenna(self, choice: Choice) -> Antenna | None:
        """None if no taper of this size keeps the beamwidth."""
        found = self._hardware(choice.size, choice.attenuator_bits)
        return found and with_bits(found[0], choice.phase_bits, choice.attenuator_bits, found[1])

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

    def _floor_is_too_high(self) -> bool:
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
        if antenna is None:
            return math.inf
        evidence = Evidence(antenna, self.family, effort, hasty=True)
        if evidence.built.layout.count > (self.request.max_element_count or math.inf):
            return math.inf
        return evidence.excess_db

    def _tapered(self, size: int, extra_nbar: int) -> float:
        """The deepest level that keeps the measured beamwidth."""
        family = self.family
        level_db = family.level_db(size)
        wanted = math.sin(math.radians(self.request.beamwidth_deg / 2))
        for _ in range(2):
            built = build_antenna(family.antenna(size, level_db, extra_nbar))
            measured = math.sin(math.radians(broadside_width_deg(built, family) / 2)) / wanted
            level_db = family.level_db(size, 1.001 * measured / family.width_excess(size, level_db))
        return level_db

    def _best_attenuator(self, size: int, bits: int) -> tuple[Antenna, float] | None:
        """The taper and range with the lowest sidelobe at broadside."""
        family = self.family
        if not bits:
            return family.antenna(size, None), 0.0
        variants = _LINE_VARIANTS if family.lattice == "linear" else _PLANE_VARIANTS
        best, best_level = None, math.inf
        # Coarse steps can widen the beam, which takes a milder taper to undo.
        for fallback_db in (0, 0.5, 1.5):
            for extra_nbar, milder_db, wider in variants[:1] if bits > 9 else variants:
                level_db = self.tapered(size, extra_nbar) + milder_db + fallback_db
                antenna = family.antenna(size, min(level_db, family.mildest_db), extra_nbar)
                range_db = needed_range_db(antenna) * wider
                built = build_antenna(with_bits(antenna, 0, bits, range_db))
                if broadside_width_deg(built, family) > self.request.beamwidth_deg:
                    continue
                lobes = beam_lobes(built, beam_type="sum")
                level = lobes.sidelobe.power / lobes.peak.power if lobes.sidelobe else 0.0
                if level < best_level:
                    best, best_level = (antenna, range_db), level
            if best:
                break
        return best
