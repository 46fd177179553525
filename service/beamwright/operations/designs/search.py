"""The leanest array that meets a specification.

Rules of thumb only say where to start; every choice is measured. Each family (a lattice with its
tapers) is bisected for its smallest size with the finest hardware. In the leanest one, spare
elements are traded for bits on a quick screen of scans, and the choice is then searched thoroughly;
a failure makes the screen stricter (choice.py). Where that finds nothing, or no element is to
spare, a census walks the sizes that bisection steps over (census.py). Last, needless bits go. This
is done for each rounding allowed, and with delayed subarrays if the beam would squint too far.

A design that is `met` has passed the thorough search of its quantized pattern, and any yield by
Monte Carlo. It is the leanest found, which does not prove that no leaner one exists.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from beamwright.measure.scan_search import Effort
from beamwright.operations.designs.census import Census
from beamwright.operations.designs.choice import Choice, Chooser
from beamwright.operations.designs.delays import phase_squint
from beamwright.operations.designs.evidence import Evidence
from beamwright.operations.designs.families import Family
from beamwright.operations.designs.fitted import families_of
from beamwright.operations.designs.parts import Parts, bits_of, parts_of
from beamwright_schemas.designs import DesignRequest

# A miss this small may be the scatter of the searches and trials, so it is tried without limits.
_NEAR_MISS_DB = 0.7
_LIMITS = ("max_element_count", "max_phase_bits", "max_attenuator_bits")
# With parts that are not fitted to the taper, chance decides little in an array larger than this.
_MAX_CENSUS_COUNT = 600


class Outcome(NamedTuple):
    chooser: Chooser
    evidence: Evidence | None
    """None if no array keeps its widths, gains and sidelobes."""
    others: tuple[Evidence, ...] = ()
    """The designs of the other roundings."""
    choosers: tuple[Chooser, ...] = ()
    """Of every family, where there is no evidence."""

    @property
    def met(self) -> bool:
        return self.evidence is not None and not self.evidence.failures


def may_delay(request: DesignRequest) -> bool:
    """Whether the search may add delayed subarrays."""
    if request.hardware and request.hardware.delay_unit:
        return False
    if request.allow_delay is None:
        return bool(request.hardware or request.stock)
    return request.allow_delay


def squints_past_horizon(family: Family) -> bool:
    return family.scan_u >= 0.997 * (1 - family.half_band)


def search(request: DesignRequest, *, leanest: bool = True) -> Outcome:
    """Without `leanest`, what bisection finds is good enough."""
    (families,), outcome = families_of(request), None
    too_far = phase_squint(request) > request.max_squint_beamwidths
    if not may_delay(request) or not (too_far or squints_past_horizon(families[0])):
        outcome = _among(families, leanest)
        failures = outcome.evidence.failures if outcome.evidence else []
        if not (may_delay(request) and any(f.name == "squint_beamwidths" for f in failures)):
            return outcome
    for families in families_of(request, delayed=True):
        if (outcome := _among(families, leanest)).met:
            break
    assert outcome is not None
    return outcome


def cost_of(evidence: Evidence) -> tuple[int, int, int]:
    """Elements, phase bits and attenuator bits."""
    return evidence.built.layout.count, *bits_of(evidence.built.model)


def _among(families: list[Family], leanest: bool) -> Outcome:
    """The fewest bits among the roundings' designs that are within the spare elements."""
    request = families[0].request
    kits, most = parts_of(request), math.inf
    by_parts = {}
    # Random rounding fails less often, and a design that it finds bounds the other searches.
    for parts in sorted(kits, key=lambda each: not each.scrambled):
        by_parts[parts.rounding] = outcome = _with(families, parts, leanest, most)
        if outcome.evidence:
            most = min(most, cost_of(outcome.evidence)[0] * (1 + request.spare_element_fraction))
    outcomes = [by_parts[parts.rounding] for parts in kits]
    found = [(cost_of(each.evidence), each) for each in outcomes if each.evidence]
    if not found:
        return max(outcomes, key=lambda each: each.chooser.parts.scrambled)
    _, best = min(found, key=lambda each: (each[0][0] > most, each[0][1], *each[0]))
    others = (each.evidence for each in outcomes if each.evidence and each is not best)
    return best._replace(others=tuple(others))


def _with(
    families: list[Family], parts: Parts, leanest: bool = True, most_count: float = math.inf
) -> Outcome:
    """Bisection in the leanest family; a census where that fails or no element is to spare."""
    request = parts.request
    choosers = [Chooser(family, parts) for family in families]
    for each in choosers if math.isfinite(most_count) else ():
        each.largest = min(each.largest, each.size_within(int(most_count)))
    chooser, start = _leanest(choosers)
    evidence = chooser.verified(lambda: chooser.screened(start)) if start else None
    spares = not leanest or (request.spare_element_fraction and not request.hardware)
    count = evidence.built.layout.count if evidence else chooser.family.count(chooser.rule_size)
    if (evidence and spares) or (not parts.fitted and count > _MAX_CENSUS_COUNT):
        return Outcome(chooser, evidence, choosers=tuple(choosers))
    census = Census(choosers)
    if found := census.leaner_than(count if evidence else math.inf):
        return Outcome(*found)
    # Searches and trials are not exact, so a near miss may yet hide the design that no limits give.
    free = request.model_copy(
        update={name: DesignRequest.model_fields[name].default for name in _LIMITS}
    )
    if not evidence and census.nearest_db < _NEAR_MISS_DB and free != request:
        freed = _with(
            [replace(each, request=free) for each in families], replace(parts, request=free)
        )
        if freed.evidence:
            lean = freed.chooser.without_spare_bits(freed.evidence)[0]
            pairs = zip(cost_of(lean), (getattr(request, name) for name in _LIMITS), strict=True)
            if all(most is None or own <= most for own, most in pairs):
                return Outcome(freed.chooser, lean)
    return Outcome(chooser, evidence, choosers=tuple(choosers))


def _leanest(choosers: list[Chooser]) -> tuple[Chooser, int | None]:
    """The family with the fewest elements before errors and bits, and its size if it has one."""
    best: tuple[float, Chooser, int | None] = math.inf, choosers[0], None
    for chooser in choosers:
        if chooser.family.count(chooser.rule_size) > 1.1 * best[0]:
            continue
        request = chooser.request
        costly = request.two_way_sidelobe_db or request.difference_sidelobe_db
        if costly and best[2] and not chooser.may_undercut(int(best[0])):
            continue
        size = chooser.fewest_size(Effort.LANDMARKS)
        antenna = size and chooser.antenna(Choice(size, *chooser.finest))
        if antenna and (count := antenna.layout.count) < best[0]:
            best = count, chooser, size
    return best[1], best[2]
