"""Lowering the peak sidelobe by searching the hardware's codes."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.changes import ideal_twin
from beamwright.core.errors import located
from beamwright.core.synthesis.chart import Chart
from beamwright.core.synthesis.codes.descent import descend_codes, descent_stops
from beamwright.core.synthesis.codes.search import plan_search, search_codes, varied_starts
from beamwright.core.synthesis.codes.states import code_states
from beamwright.core.synthesis.codes.walk import MAX_SAMPLES, Landscape
from beamwright.core.synthesis.field_map import FieldMap, field_map, map_cost
from beamwright.core.types import Ints
from beamwright.core.units import db_to_power, power_to_db
from beamwright.core.work import declare_cost, size_remedy
from beamwright.measure.analysis import analysis_of
from beamwright.measure.antenna_batch import batched_analysis_s
from beamwright.measure.beam import mean_power_s
from beamwright.measure.beam_lobes import beam_lobes, lobe_search_s
from beamwright.measure.held_beam import SLACK, Figures, HeldBeam
from beamwright.operations.synthesis.codes.banks import (
    Bank,
    bank_of,
    changed_count,
    searched_levels,
    with_codes_of,
    without_codes,
)
from beamwright_schemas.base import Notice
from beamwright_schemas.synthesis.codes import CodeSearchRequest, CodeSearchResult, HeldNull
from beamwright_schemas.warning_codes import WarningCode

# Where elements and ports both have codes, the ports go first with this effort. It is fixed, so
# that the elements' search has the same start at any effort.
_PORT_EFFORT = 0.1


def synthesize_codes(request: CodeSearchRequest) -> CodeSearchResult:
    """Search the phase shifter and attenuator codes for a lower peak sidelobe than rounding gives.

    The beam keeps its gain, width, pointing, nulls and polarization. The result is never worse
    than rounding.
    """
    model, notices = without_codes(request.antenna)
    rounded = build_antenna(model)
    _declare_cost(request, rounded)
    with located("antenna"):
        held = HeldBeam(request, rounded, beam_lobes(ideal_twin(rounded)))
        searched = _search(request, rounded, held) if held.searchable else rounded
    antenna = with_codes_of(searched)
    before, after = held.start, held.measure(searched)
    notices += _notices(request, held, after)
    analysis = analysis_of(build_antenna(antenna))
    return CodeSearchResult(
        antenna=antenna,
        analysis=analysis,
        rounded=analysis_of(rounded),
        improvement_db=float(power_to_db(before.sidelobe) - power_to_db(after.sidelobe)),
        gain_loss_db=held.gain_loss_db(after),
        changed_count=changed_count(rounded, searched),
        nulls=[
            HeldNull(level_db=float(power_to_db(new)), rounded_level_db=float(power_to_db(old)))
            for _, old, new in zip(request.nulls, before.nulls, after.nulls, strict=False)
        ],
        warnings=[*notices, *analysis.warnings],
    )


def search_beam(
    request: CodeSearchRequest, rounded: BuiltAntenna, quick_share: float | None
) -> tuple[BuiltAntenna, Figures, Figures]:
    """One beam of many: the searched antenna, and its figures before and after.

    With `quick_share` it takes the quick search, cut to that share of its length.
    """
    with located("antenna"):
        held = HeldBeam(request, rounded, beam_lobes(ideal_twin(rounded)))
        searched = _search(request, rounded, held, quick_share) if held.searchable else rounded
    return searched, held.start, held.measure(searched)


def beam_search_s(
    request: CodeSearchRequest, built: BuiltAntenna, quick_share: float | None
) -> float:
    """Estimated time of `search_beam`. It refuses an antenna too large for one search."""
    _declare_cost(request, built)
    chart, count = Chart(built.ideal_pattern, built.commanded), built.layout.count
    samples = chart.size(_per_lobe(chart))
    map_s = map_cost(built.radiation, samples)[0]
    batched_s = batched_analysis_s(built, cross_polar=False)
    measure_s = batched_s or lobe_search_s(built.pattern) + mean_power_s(built)
    set_up_s = 0.01 + 2 * measure_s + 6e-7 * samples + 2e-6 * count
    efforts = _efforts(request, built).values()
    if quick_share:
        step_s = 2e-4 + 0.7 * map_s + 5e-8 * samples + 2e-7 * count
        stops = [descent_stops(effort, quick_share) for effort in efforts]
        return set_up_s + sum(1.2 * len(own) * measure_s + own[-1] * step_s for own in stops)
    plans = [plan_search(count, samples, map_s, effort) for effort in efforts]
    return set_up_s + sum(len(plan.stops) * measure_s + plan.work_s for plan in plans)


def _efforts(request: CodeSearchRequest, built: BuiltAntenna) -> dict[int, float]:
    """Of each level of the feed that is searched, in their order."""
    *first, last = searched_levels(built.model)
    return dict.fromkeys(first, _PORT_EFFORT) | {last: request.effort}


def _search(
    request: CodeSearchRequest,
    rounded: BuiltAntenna,
    held: HeldBeam,
    quick_share: float | None = None,
) -> BuiltAntenna:
    chart = Chart(rounded.ideal_pattern, held.aim)
    directions = chart.sidelobes(rounded.ideal_pattern, held.lobes, chart.grid(_per_lobe(chart)))
    if not len(directions):
        return rounded
    # The quick search is mostly transforms, and ends far above an error of -80 dB.
    sidelobes, best = (
        field_map(rounded.radiation, directions, 1e-4 if quick_share else 1e-6),
        rounded,
    )
    for level, effort in _efforts(request, rounded).items():
        own = request.model_copy(update={"effort": effort})
        bank = bank_of(best, level, rounded)
        best = _search_bank(own, bank, held, sidelobes, len(directions), quick_share)
    return best


def _search_bank(
    request: CodeSearchRequest,
    bank: Bank,
    held: HeldBeam,
    sidelobes: FieldMap,
    samples: int,
    quick_share: float | None,
) -> BuiltAntenna:
    start = best = bank.built
    states = code_states(
        start.feed.stages[bank.level],
        start.drive.stages[bank.level],
        bank.weights,
        start.frequency_ratio,
        _reach(len(bank.weights)),
    )
    map_s = map_cost(start.radiation, samples)[0]
    if bank.spread is not None:
        # Each round sums the ports' fields from their elements'.
        map_s += 2e-8 * bank.spread.nnz * min(samples, MAX_SAMPLES)
    plan = plan_search(int(np.count_nonzero(bank.weights)), samples, map_s, request.effort)

    def accept(state: Ints) -> bool:
        nonlocal best
        candidate = bank.with_codes(*states.codes_of(state))
        figures = held.measure(candidate)
        holds = held.holds(figures)
        if holds and figures.sidelobe < held.measure(best).sidelobe:
            best = candidate
        return holds

    # If the nulls cannot be brought to the depth asked for, a second search only holds them.
    for null_power in held.null_goals:
        rng = np.random.default_rng(request.seed)
        guards, guard_fields = held.guards(null_power)
        landscape = Landscape(states, bank.field_map(sidelobes), guards, bank.fields(guard_fields))
        if quick_share:
            descend_codes(landscape, accept, descent_stops(request.effort, quick_share), rng)
        else:
            starts = varied_starts(landscape, bank.ideal, bank.phases(held.tilts), plan.walks, rng)
            search_codes(landscape, starts, accept, plan, rng)
        if best is not start:
            break
    return best


def _per_lobe(chart: Chart) -> float:
    return (8, 4, 3)[chart.rank - 1]


def _reach(count: int) -> int:
    """A large array needs few steps from each channel, and its table must stay small."""
    return 16 if count <= 512 else 8 if count <= 4096 else 2


def _declare_cost(request: CodeSearchRequest, built: BuiltAntenna) -> None:
    chart, count = Chart(built.ideal_pattern, built.commanded), built.layout.count
    samples = chart.size(_per_lobe(chart))
    map_s, map_bytes = map_cost(built.radiation, samples)
    plans = [plan_search(count, samples, map_s, e) for e in _efforts(request, built).values()]
    # A candidate is measured on the true pattern at each stop, and a few more besides.
    measure_s = 0.005 + chart.search.cost()[0]
    work_s = sum(plan.work_s + (len(plan.stops) + 12) * measure_s for plan in plans)
    # A depth that is out of reach takes a second search.
    work_s *= 1 if request.null_depth_db is None else 2
    memory_bytes = map_bytes + 300 * samples + count * (64 * (2 * _reach(count) + 1) ** 2 + 4000)
    remedy = size_remedy(
        count, work_s, memory_bytes, request.effort, dense=not built.radiation.plain
    )
    declare_cost(work_s=work_s, memory_bytes=memory_bytes, remedy=remedy, location="antenna.array")


def _notices(request: CodeSearchRequest, held: HeldBeam, found: Figures) -> list[Notice]:
    notices = []
    if not held.one_beam:
        message = (
            "even the ideal weights have another lobe within 3 dB of the peak, so the codes "
            "are rounded; the search serves pencil and difference beams"
        )
        notices.append(WarningCode.not_a_single_beam.notice(message))
    elif found.sidelobe >= held.start.sidelobe:
        message = (
            "no codes were found that beat rounding and hold the beam; more max_gain_loss_db, "
            "max_broadening or effort may help"
        )
        notices.append(WarningCode.rounding_kept.notice(message))
    depth_db, asked = request.null_depth_db, found.nulls[: len(request.nulls)]
    if depth_db is not None and (asked > db_to_power(depth_db) * SLACK).any():
        message = (
            f"the shallowest null is at {power_to_db(asked.max()):.1f} dB, not "
            f"{depth_db:g} dB; use more bits or fewer nulls"
        )
        notices.append(WarningCode.target_not_reached.notice(message))
    return notices
