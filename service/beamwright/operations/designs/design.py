"""Specification in, verified array out.

Rules of thumb only say where to start; every choice is measured. Each family (a lattice with its
tapers) is bisected for its smallest size with the finest hardware. In the leanest one, spare
elements are traded for bits on a quick screen of scans, and the choice is then searched thoroughly;
a failure makes the screen stricter (choice.py). Where that finds nothing, or no element is to
spare, a census walks the sizes that bisection steps over (census.py). Last, needless bits go.

A design that is `met` has passed the thorough search of its quantized pattern, and any yield by
Monte Carlo. It is the leanest found, which does not prove that no leaner one exists.
"""

import math

from beamwright.antenna.build import build_antenna
from beamwright.antenna.frequency_notices import band_notices
from beamwright.core.design_rules import attenuators
from beamwright.core.design_rules.random_errors import effective_count
from beamwright.core.errors import InputError
from beamwright.core.work import declare_cost, limits, report_progress
from beamwright.measure.analysis import analysis_of
from beamwright.measure.build_errors import error_model
from beamwright.measure.scan_search import Effort
from beamwright.operations.designs.census import Census
from beamwright.operations.designs.choice import Choice, Chooser
from beamwright.operations.designs.evidence import Evidence
from beamwright.operations.designs.families import (
    Family,
    bits_of,
    families_of,
    needed_range_db,
    with_bits,
)
from beamwright.operations.designs.yields import trial_count
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import Notice
from beamwright_schemas.designs import DesignCandidate, DesignRequest, DesignResult
from beamwright_schemas.warning_codes import WarningCode

# The rules' allowance for the attenuator's effect on the sidelobes (Brock, section 7.4).
_RULE_EFFECT_DB = 0.5
# The array that shows what fails is tapered this far below the limit, to leave room for errors.
_ATTEMPT_MARGIN_DB = 6.0
# A miss this small may be the scatter of the searches and trials, so it is tried without limits.
_NEAR_MISS_DB = 0.7
_LIMITS = ("max_element_count", "max_phase_bits", "max_attenuator_bits")
_REMEDIES = {
    "beamwidth_deg": "allow more elements or a wider beam",
    "squint_beamwidths": "narrow the band or the scan, or steer subarrays by time delay",
    "grating_lobe_clearance_uv": "narrow the band or the scan",
    "sidelobe_db": "allow higher sidelobes, more bits or more elements",
    "pointing_error_beamwidths": "allow more phase bits or a larger pointing error",
    "yield": "reduce the errors, or allow higher sidelobes, a lower yield or more elements",
}


def design_array(request: DesignRequest) -> DesignResult:
    """Find the lattice, taper and fewest elements and bits that meet a specification.

    The design is verified on its quantized pattern over the scan volume and the band, and by
    Monte Carlo. If nothing meets the specification, `binding` names what stands in the way.
    """
    _check(request, families_of(request)[0])
    chooser, evidence = _search(request)
    family, rules = chooser.family, _by_rules(chooser)
    evidence = evidence or _attempt(chooser)
    evidence, fewer = _without_spare_bits(evidence)
    design = evidence.report()
    analysis = analysis_of(evidence.built)
    # The taper's own level is only a means here, and missing it says nothing of the specification.
    inherited = [
        each for each in analysis.warnings if each.code != WarningCode.target_not_reached.name
    ]
    inherited += band_notices(request.bandwidth_hz, request.frequency_hz)
    result = DesignResult(
        **dict(design),
        analysis=analysis,
        rules=_compared(rules, family).report(),
        one_phase_bit_fewer=fewer[0],
        one_attenuator_bit_fewer=fewer[1],
        warnings=[*_notices(design, evidence, chooser), *inherited],
    )
    report_progress("design", 1, 1)
    return result


def _check(request: DesignRequest, family: Family) -> None:
    if family.scan_u >= 0.997 * (1 - family.half_band):
        most_hz = max(2 * (1 - family.scan_u / 0.997), 0) * (request.frequency_hz or 0)
        raise InputError(
            "at the lowest frequency the beam would squint beyond the horizon; "
            f"use less than {most_hz:.4g} Hz, or a smaller max_scan_deg",
            "bandwidth_hz",
        )
    least = 2 if request.shape == "linear" else 9
    if (request.max_element_count or least) < least:
        raise InputError(f"a {request.shape} design needs at least {least}", "max_element_count")
    _declare_cost(request, family)
    if request.errors:
        error_model(request.errors, build_antenna(family.antenna(8, None)), redraw=False)


def _declare_cost(request: DesignRequest, family: Family) -> None:
    """From timings of whole designs. Their searches are open-ended, so this is only typical."""
    linear, scanned = request.shape == "linear", bool(family.scan_u)
    count = family.count(family.rule_size(family.mildest_db))
    count = min(count, request.max_element_count or count)
    fixed_s, patterns = (2.0, 6000) if scanned else (0.7, 1200)
    patterns *= 2 if family.half_band and request.element.type == "cosine" else 1
    if scanned and not linear and not request.spare_element_fraction:
        # The fewest elements take fine bits, and then every lobe of a ring must be climbed.
        patterns *= 2
    if request.errors:
        slower = 3 if request.errors.position_rms else 1
        trials = 4 * trial_count(request) * slower
        patterns += trials
        # A small array's trials cost about the same whatever its size, and so do its screens.
        fixed_s += trials * (1.5e-4 if linear else 4e-4) + (5 if scanned else 1) * slower
    each_s = patterns * (2e-6 if linear else 1e-6)
    most = (limits().max_work_s - fixed_s) / each_s
    remedy, location = "lower min_yield, or use the design rules", "min_yield"
    if most >= 2 or not request.errors:
        narrowest_deg = request.beamwidth_deg * (count / max(most, 2)) ** (1 if linear else 0.5)
        location = "beamwidth_deg"
        remedy = (
            f"about {count:,.0f} elements are too many to verify; use a beamwidth_deg of at "
            f"least {1.05 * narrowest_deg:.2g}, or the design rules"
        )
    declare_cost(
        work_s=fixed_s + each_s * count,
        memory_bytes=5e7 + 8000 * count,
        remedy=remedy,
        location=location,
    )


def _search(request: DesignRequest) -> tuple[Chooser, Evidence | None]:
    """Bisection in the leanest family; a census where that fails or no element is to spare."""
    choosers = [Chooser(family) for family in families_of(request)]
    chooser, start = _leanest(choosers)
    evidence = chooser.verified(start, bits_of(_by_rules(chooser))) if start else None
    if evidence and request.spare_element_fraction:
        return chooser, evidence
    census = Census(choosers)
    found = census.leaner_than(evidence.built.layout.count if evidence else math.inf)
    if found or evidence:
        return found or (chooser, evidence)
    # Searches and trials are not exact, so a near miss may yet hide the design that no limits give.
    free = request.model_copy(
        update={name: DesignRequest.model_fields[name].default for name in _LIMITS}
    )
    if census.nearest_db < _NEAR_MISS_DB and free != request:
        freed, evidence = _search(free)
        if evidence:
            evidence = _without_spare_bits(evidence)[0]
            used = evidence.built.layout.count, *bits_of(evidence.built.model)
            allowed = (getattr(request, name) for name in _LIMITS)
            if all(most is None or own <= most for own, most in zip(used, allowed, strict=True)):
                return freed, evidence
    return chooser, None


def _leanest(choosers: list[Chooser]) -> tuple[Chooser, int | None]:
    """The family with the fewest elements before errors and bits, and its size if it has one."""
    best: tuple[float, Chooser, int | None] = math.inf, choosers[0], None
    for chooser in choosers:
        if chooser.family.count(chooser.rule_size) > 1.1 * best[0]:
            continue
        size = chooser.fewest_size(Effort.LANDMARKS)
        antenna = size and chooser.antenna(Choice(size, *chooser.finest))
        if antenna and (count := antenna.layout.count) < best[0]:
            best = count, chooser, size
    return best[1], best[2]


def _by_rules(chooser: Chooser) -> Antenna:
    """A Taylor taper at the level itself, with Miller's and Brock's bits."""
    family, level_db = chooser.family, chooser.request.sidelobe_db
    size = max(min(chooser.rule_size, chooser.largest), math.ceil(2 / family.rows(1)))
    bare = chooser.tapering.bare(size, family.mildest_db, 0)
    range_db = needed_range_db(bare)
    floor_db = level_db + attenuators.error_margin_db(_RULE_EFFECT_DB)
    error_db = attenuators.tolerable_error_db(floor_db, effective_count(bare.weights))
    # The peak quantization lobe is 4^-b (Mailloux, eq. 7.31).
    phase_bits = math.ceil(-level_db / (10 * math.log10(4))) * bool(family.scan_u)
    attenuator_bits = attenuators.attenuator_bits(range_db, error_db)
    return with_bits(bare.model, min(phase_bits, 24), min(attenuator_bits, 24), range_db)


def _attempt(chooser: Chooser) -> Evidence:
    """An array of ordinary size with the finest hardware, to show what fails and by how much."""
    family, (phase_bits, attenuator_bits) = chooser.family, chooser.finest
    level_db = max(family.mildest_db - _ATTEMPT_MARGIN_DB, family.deepest_db)
    size = min(family.rule_size(level_db) + 1, chooser.largest)
    most = chooser.request.max_element_count or math.inf
    while True:
        level_db = min(chooser.tapering.deepest_db(size, 0) + 0.2, family.mildest_db - 1)
        bare = chooser.tapering.bare(size, level_db if attenuator_bits else None, 0)
        if bare.layout.count <= most:
            break
        size -= 1
    antenna = with_bits(bare.model, phase_bits, attenuator_bits, needed_range_db(bare))
    return _compared(antenna, family)


def _compared(antenna: Antenna, family: Family) -> Evidence:
    """A screen can show that an array fails. Only a thorough search may say that it does not."""
    built = build_antenna(antenna)
    evidence = Evidence(built, family, Effort.SCREEN, hasty=False)
    if evidence.excess_db <= 0 or evidence.report().met:
        return Evidence(built, family, Effort.THOROUGH, hasty=False)
    return evidence


def _without_spare_bits(evidence: Evidence) -> tuple[Evidence, list[DesignCandidate | None]]:
    """Drops any bit that the antenna turns out not to need, and prices the next one of each."""
    model = evidence.built.model
    attenuator = model.hardware and model.hardware.attenuator
    range_db = (attenuator.range_db or 0) if attenuator else 0
    fewer: list[DesignCandidate | None] = [None, None]
    phase, gain = bits_of(model)
    for part, bits in enumerate([(phase - 1, gain), (phase, gain - 1)]):
        if bits[part] > 0 and evidence.excess_db <= 0:
            coarser = _compared(with_bits(model, *bits, range_db), evidence.family)
            if coarser.excess_db <= 0:
                return _without_spare_bits(coarser)
            fewer[part] = coarser.report()
    return evidence, fewer


def _notices(design: DesignCandidate, evidence: Evidence, chooser: Chooser) -> list[Notice]:
    request = chooser.request
    if design.binding:
        most = request.max_element_count or round(chooser.family.count(chooser.largest))
        message = (
            f"no array of up to {most:,} elements was found that meets {design.binding}; "
            + _REMEDIES[design.binding]
        )
        return [WarningCode.target_not_reached.notice(message)]
    if evidence.width_deg < 0.9 * request.beamwidth_deg:
        message = (
            f"the beam is {evidence.width_deg:.3g}° wide: the sidelobes and the errors, not the "
            "beamwidth, set the number of elements"
        )
        return [WarningCode.beam_narrower_than_asked.notice(message)]
    return []
