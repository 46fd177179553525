"""Designs beside the chosen one: its trades of elements against bits, and other parts.

They come from the chosen family, by the same screens, and each is verified by a search on a budget.
Where the budget cuts that search short, the design must keep a wider margin (evidence.py).
"""

from dataclasses import replace

from beamwright.operations.designs.choice import Chooser
from beamwright.operations.designs.evidence import Evidence
from beamwright.operations.designs.parts import InHand, Parts, parts_of, rounded_by
from beamwright.operations.designs.search import Outcome, cost_of, may_delay, search
from beamwright_schemas.designs import DesignRequest, DesignRounding, StockParts

# Estimated seconds for the thorough search of an alternative.
_BUDGET_S = 1.2
# A larger array's screens take seconds, so it is offered only other parts, at its own size.
_MAX_TRADED_COUNT = 3000
# No rounding helps with these. It can with a width or a gain, by allowing a milder taper.
_GEOMETRIC = "spacing", "size_x", "size_y", "squint_beamwidths", "grating_lobe_clearance_uv"


def alternatives_to(outcome: Outcome, chosen: Evidence) -> list[Evidence]:
    """To a design that meets its specification."""
    own, request = outcome.chooser, outcome.chooser.request
    (count, phase_bits, _), found = cost_of(chosen), list(outcome.others)
    size, large = own.size_within(count), count > _MAX_TRADED_COUNT

    def traded(chooser: Chooser, bits: int) -> list[Evidence]:
        evidence = chooser.verified(lambda: chooser.with_phase_bits(bits, size), _BUDGET_S)
        return [evidence] if evidence else []

    if not large:
        options = own.parts.options[0]
        place = options.index(phase_bits)
        for bits in options[max(place - 1, 0) : place] + options[place + 1 : place + 2]:
            found += traded(own, bits)
    found = [each for each in found if not _is_beaten(each, [chosen, *found])]
    if parts := _other_parts(request, phase_bits):
        other = Chooser(replace(own.family, request=parts.request), parts)
        if large:
            other.hold_at(size)
        evidence = other.verified(lambda: other.screened(size), _BUDGET_S)
        # Parts that can be bought are worth a finer attenuator, but must not lose on the rest.
        if evidence and _serves_better(
            cost_of(evidence), cost_of(chosen), stock=not request.hardware
        ):
            rivals = [each for each in found if not _is_beaten(each, [evidence])]
            found = [evidence, *rivals]
    met = [each for each in found if not each.failures]
    return sorted(met[: request.max_alternatives], key=cost_of)


def remedy_for(request: DesignRequest, attempt: Evidence) -> tuple[Evidence, str] | None:
    """A design that meets the specification with parts that the request did not allow, and what
    those parts are."""
    changed, words, binding = None, "", attempt.failures[0].name
    if binding == "squint_beamwidths" and request.allow_delay is None and not may_delay(request):
        changed = request.model_copy(update={"allow_delay": True})
        words = "subarrays steered by time delay (allow_delay)"
    elif binding not in _GEOMETRIC and (parts := _other_parts(request, request.max_phase_bits)):
        changed = parts.request
        words = f"{_other_rounding(request) or parts.rounding} rounding"
        words += "" if request.hardware else " and stock parts"
    if changed and (outcome := search(changed, leanest=False)).met and outcome.evidence:
        return outcome.evidence, words
    return None


def _other_parts(request: DesignRequest, phase_bits: int) -> Parts | None:
    """The parts in hand with other rounding, or stock parts where any were allowed."""
    if request.hardware:
        rounding = _other_rounding(request)
        changes = rounding and {"hardware": rounded_by(request.hardware, rounding)}
        return InHand(request.model_copy(update=changes)) if changes else None
    if request.stock or request.max_attenuator_bits < min(StockParts().attenuator_bits):
        return None
    bits = list(range(min(phase_bits, 3) or 1, (phase_bits or 1) + 1))
    stock = StockParts(phase_bits=bits, roundings=["added_offset"])
    stocked = request.model_copy(update={"stock": stock, "allow_delay": bool(request.allow_delay)})
    return parts_of(stocked)[0]


def _other_rounding(request: DesignRequest) -> DesignRounding | None:
    """Of those that randomise the error, an offset in each channel adds the least power."""
    hardware = request.hardware
    if not hardware or not InHand(request).finest[0]:
        return None
    shifter, insertion = hardware.phase_shifter, hardware.insertion
    if shifter and shifter.bits:
        return None if shifter.rounding == "added_offset" else "added_offset"
    return None if insertion and insertion.phase_rms_deg else "insertion_spread"


def _serves_better(own: tuple[int, ...], chosen: tuple[int, ...], *, stock: bool) -> bool:
    return own[0] < chosen[0] or own[1] < chosen[1] or (stock and own[:2] == chosen[:2])


def _is_beaten(evidence: Evidence, rivals: list[Evidence]) -> bool:
    """By one with no more elements and phase bits; among equals the first stays."""
    own, earlier = cost_of(evidence), True
    for rival in rivals:
        earlier &= rival is not evidence
        cost = cost_of(rival)
        if cost[0] <= own[0] and cost[1] <= own[1] and (earlier or cost[:2] != own[:2]):
            return True
    return False
