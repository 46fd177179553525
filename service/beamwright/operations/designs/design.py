"""Specification in, verified array out."""

from beamwright.antenna.build import build_antenna
from beamwright.antenna.frequency_notices import band_notices
from beamwright.core.errors import InputError
from beamwright.core.work import open_ended
from beamwright.measure.analysis import analysis_of
from beamwright.measure.build_errors import error_model
from beamwright.operations.designs.alternatives import alternatives_to, remedy_for
from beamwright.operations.designs.choice import Chooser
from beamwright.operations.designs.evidence import Evidence, scan_search
from beamwright.operations.designs.families import Family
from beamwright.operations.designs.fitted import families_of
from beamwright.operations.designs.parts import parts_of
from beamwright.operations.designs.rules import by_rules, declare_design_cost
from beamwright.operations.designs.search import may_delay, search, squints_past_horizon
from beamwright.operations.designs.shortfall import nearest_attempt, nearest_value
from beamwright.operations.designs.specification import widths_deg_of
from beamwright_schemas.base import Notice
from beamwright_schemas.designs import DesignRequest, DesignResult, RequirementName, Tile
from beamwright_schemas.warning_codes import WarningCode

# The checkpoints of a typical design, and those that each element adds.
_CHECKPOINTS, _CHECKPOINTS_EACH = 6000, 4
_MORE_ROOM = "allow more elements, a larger size or"
_REMEDIES: dict[RequirementName, str] = {
    "spacing": "allow closer elements, or narrow the scan",
    "size_x": "allow a larger size or smaller tiles",
    "size_y": "allow a larger size or smaller tiles",
    "beamwidth_deg": f"{_MORE_ROOM} a wider beam",
    "beamwidth_y_deg": f"{_MORE_ROOM} a wider beam",
    "squint_beamwidths": "narrow the band or the scan, or steer subarrays by time delay",
    "grating_lobe_clearance_uv": "narrow the band or the scan",
    "directivity_dbi": f"{_MORE_ROOM} a narrower scan",
    "g_over_t_db_per_k": f"{_MORE_ROOM} a quieter receiver",
    "eirp_dbw": f"{_MORE_ROOM} more power",
    "sidelobe_db": "allow higher sidelobes, more bits or more elements",
    "two_way_sidelobe_db": "allow higher sidelobes, more bits or more elements",
    "difference_sidelobe_db": "allow higher sidelobes, more bits or more elements",
    "pointing_error_beamwidths": "allow more phase bits or a larger pointing error",
    "yield": "reduce the errors, or allow higher sidelobes, a lower yield or more elements",
}


def design_array(request: DesignRequest) -> DesignResult:
    """Find the lattice, taper and fewest elements and bits that meet a specification.

    The design is verified on its quantized pattern over the scan volume and the band, and by
    Monte Carlo. If nothing meets the specification, `binding` names what stands in the way, and
    `nearest_value` the limit that could be met. `alternatives` trade elements against bits.
    """
    family = families_of(request)[0][0]
    _check(request, family)
    count = family.count(family.rule_size(family.mildest_db))
    with open_ended("design", _CHECKPOINTS + _CHECKPOINTS_EACH * count):
        return _designed(request)


def _designed(request: DesignRequest) -> DesignResult:
    outcome = search(request)
    chooser, evidence = outcome.chooser, outcome.evidence
    if evidence is None:
        chooser, evidence = nearest_attempt(chooser, outcome.choosers)
    evidence, fewer = chooser.without_spare_bits(evidence)
    design, value = evidence.report(), nearest_value(evidence)
    notices, others = _notices(evidence, chooser, value), []
    if request.max_alternatives and design.binding is None:
        others = alternatives_to(outcome._replace(chooser=chooser), evidence)
    elif request.max_alternatives and (remedy := remedy_for(request, evidence)):
        others = [remedy[0]]
        message = (
            f"with {remedy[1]}, {remedy[0].built.layout.count:,} elements meet the specification; "
            "that design is in alternatives"
        )
        notices.append(WarningCode.other_parts_would_serve.notice(message))
    analysis = analysis_of(evidence.built)
    # The taper is only a means here, so missing or clipping it says nothing of the specification.
    of_taper = WarningCode.target_not_reached.name, WarningCode.attenuator_clipped.name
    notices += [each for each in analysis.warnings if each.code not in of_taper]
    size = max(min(chooser.rule_size, chooser.largest), chooser.family.least_size)
    return DesignResult(
        **dict(design),
        analysis=analysis,
        rules=chooser.compared(by_rules(chooser.tapering, size)).report(),
        one_phase_bit_fewer=fewer[0],
        one_attenuator_bit_fewer=fewer[1],
        nearest_value=value,
        alternatives=[each.report() for each in others],
        warnings=[*notices, *band_notices(request.bandwidth_hz, request.frequency_hz)],
    )


def _check(request: DesignRequest, family: Family) -> None:
    hardware = request.hardware
    if squints_past_horizon(family) and not (
        may_delay(request) or (hardware and hardware.delay_unit)
    ):
        most_hz = max(2 * (1 - family.scan_u / 0.997), 0) * (request.frequency_hz or 0)
        raise InputError(
            "at the lowest frequency the beam would squint beyond the horizon; "
            f"use less than {most_hz:.4g} Hz, a smaller scan, or allow_delay",
            "bandwidth_hz",
        )
    tile = request.tile or Tile()
    least = max(tile.size_x, 2)
    if request.shape == "planar":
        least = 9 if tile == Tile() else least * max(tile.size_y, 2)
    if (request.max_element_count or least) < least:
        raise InputError(f"this {request.shape} design needs at least {least}", "max_element_count")
    size = family.rule_size(family.mildest_db)
    declare_design_cost(family, max(size, family.size_for(least)))
    # A small member shows the faults of the element, the parts and the errors before any search.
    parts_of(request)
    sample = family.antenna(family.least_size + 6, None)
    built = build_antenna(sample.model_copy(update={"hardware": hardware}), "")
    scan_search(built, request)
    if request.errors:
        error_model(request.errors, built, redraw=False)


def _notices(evidence: Evidence, chooser: Chooser, value: float | None) -> list[Notice]:
    request = chooser.request
    if evidence.failures:
        name = evidence.failures[0].name
        most = request.max_element_count or round(chooser.family.count(chooser.largest))
        message = f"no array of up to {most:,} elements was found that meets {name}"
        message += f", and the nearest verified is {value:g}"
        if others := [each.name for each in evidence.failures[1:]]:
            message += f", which also misses {' and '.join(others)}"
        return [WarningCode.target_not_reached.notice(f"{message}; {_REMEDIES[name]}")]
    asked = zip(evidence.widths_deg, widths_deg_of(request), strict=False)
    if all(width_deg < 0.9 * most_deg for width_deg, most_deg in asked):
        message = (
            f"the beam is {max(evidence.widths_deg):.3g}° wide: the other requirements, not the "
            "beamwidth, set the number of elements"
        )
        return [WarningCode.beam_narrower_than_asked.notice(message)]
    return []
