"""Lowering the peak sidelobe by searching the hardware's codes."""

from dataclasses import replace

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.changes import ideal_twin, with_elements
from beamwright.core.errors import InputError, located
from beamwright.core.synthesis.chart import Chart
from beamwright.core.synthesis.codes.descent import descend_codes, descent_steps
from beamwright.core.synthesis.codes.search import plan_search, search_codes, varied_starts
from beamwright.core.synthesis.codes.states import code_states
from beamwright.core.synthesis.codes.walk import Landscape
from beamwright.core.synthesis.field_map import field_map, map_cost
from beamwright.core.types import Ints
from beamwright.core.units import db_to_power, power_to_db
from beamwright.core.work import declare_cost, size_remedy
from beamwright.measure.analysis import analysis_of
from beamwright.measure.antenna_batch import batched_analysis_s
from beamwright.measure.beam import mean_power_s
from beamwright.measure.beam_lobes import beam_lobes, lobe_search_s
from beamwright.measure.held_beam import SLACK, Figures, HeldBeam
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.hardware import Codes
from beamwright_schemas.base import Notice
from beamwright_schemas.synthesis.codes import CodeSearchRequest, CodeSearchResult, HeldNull
from beamwright_schemas.warning_codes import WarningCode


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
    antenna = _with_codes(model, searched)
    before, after = held.start, held.measure(searched)
    notices += _notices(request, held, after)
    analysis = analysis_of(build_antenna(antenna))
    changed = np.zeros(rounded.layout.count, dtype=bool)
    for old, new in zip(_codes(rounded), _codes(searched), strict=True):
        changed |= old != new
    return CodeSearchResult(
        antenna=antenna,
        analysis=analysis,
        rounded=analysis_of(rounded),
        improvement_db=float(power_to_db(before.sidelobe) - power_to_db(after.sidelobe)),
        gain_loss_db=held.gain_loss_db(after),
        changed_count=int(changed.sum()),
        nulls=[
            HeldNull(level_db=float(power_to_db(new)), rounded_level_db=float(power_to_db(old)))
            for _, old, new in zip(request.nulls, before.nulls, after.nulls, strict=False)
        ],
        warnings=[*notices, *analysis.warnings],
    )


def search_beam(
    request: CodeSearchRequest, rounded: BuiltAntenna, *, quick: bool
) -> tuple[BuiltAntenna, Figures, Figures]:
    """One beam of many: the searched antenna, and its figures before and after."""
    with located("antenna"):
        held = HeldBeam(request, rounded, beam_lobes(ideal_twin(rounded)))
        searched = _search(request, rounded, held, quick) if held.searchable else rounded
    return searched, held.start, held.measure(searched)


def beam_search_s(request: CodeSearchRequest, built: BuiltAntenna, *, quick: bool) -> float:
    """Estimated time of `search_beam`. It refuses an antenna too large for one search."""
    _declare_cost(request, built)
    chart, count = Chart(built.ideal_pattern, built.commanded), built.layout.count
    samples = chart.size(_per_lobe(chart))
    map_s = map_cost(built.radiation, samples)[0]
    batched_s = batched_analysis_s(built, cross_polar=False)
    measure_s = batched_s or lobe_search_s(built.pattern) + mean_power_s(built)
    set_up_s = 0.01 + 2 * measure_s + 6e-7 * samples + 2e-6 * count
    if quick:
        step_s = 2e-4 + 0.7 * map_s + 5e-8 * samples + 2e-7 * count
        return set_up_s + 1.2 * measure_s + descent_steps(request.effort) * step_s
    plan = plan_search(count, samples, map_s, request.effort)
    return set_up_s + min(plan.rounds, 10) * measure_s + plan.work_s


def _search(
    request: CodeSearchRequest, rounded: BuiltAntenna, held: HeldBeam, quick: bool = False
) -> BuiltAntenna:
    radiation, stage = rounded.radiation, rounded.feed.stages[-1]
    chart = Chart(rounded.ideal_pattern, held.aim)
    directions = chart.sidelobes(rounded.ideal_pattern, held.lobes, chart.grid(_per_lobe(chart)))
    if not len(directions):
        return rounded
    # The quick search is mostly transforms, and ends far above an error of -80 dB.
    sidelobes = field_map(radiation, directions, 1e-4 if quick else 1e-6)
    states = code_states(
        stage,
        rounded.drive.stages[-1],
        rounded.weights,
        rounded.frequency_ratio,
        _reach(rounded.layout.count),
    )
    map_s = map_cost(radiation, len(directions))[0]
    plan = plan_search(
        int(np.count_nonzero(rounded.weights)), len(directions), map_s, request.effort
    )
    best, best_level = rounded, held.start.sidelobe

    def accept(state: Ints) -> bool:
        nonlocal best, best_level
        phase, attenuator = states.codes_of(state)
        channels = replace(stage.channels, phase_codes=phase, attenuator_codes=attenuator)
        candidate = with_elements(rounded, channels=channels)
        figures = held.measure(candidate)
        holds = held.holds(figures)
        if holds and figures.sidelobe < best_level:
            best, best_level = candidate, figures.sidelobe
        return holds

    # If the nulls cannot be brought to the depth asked for, a second search only holds them.
    for null_power in held.null_goals:
        rng = np.random.default_rng(request.seed)
        landscape = Landscape(states, sidelobes, *held.guards(null_power))
        if quick:
            descend_codes(landscape, accept, descent_steps(request.effort), rng)
        else:
            starts = varied_starts(landscape, rounded.ideal_weights, held.tilts, plan.walks, rng)
            search_codes(landscape, starts, accept, plan, rng)
        if best is not rounded:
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
    # Up to twenty candidates are measured on the true pattern.
    work_s = plan_search(count, samples, map_s, request.effort).work_s
    work_s += 24 * (0.005 + chart.search.cost()[0])
    # A depth that is out of reach takes a second search.
    work_s *= 1 if request.null_depth_db is None else 2
    memory_bytes = map_bytes + 300 * samples + count * (64 * (2 * _reach(count) + 1) ** 2 + 4000)
    remedy = size_remedy(
        count, work_s, memory_bytes, request.effort, dense=not built.radiation.plain
    )
    declare_cost(work_s=work_s, memory_bytes=memory_bytes, remedy=remedy, location="antenna.array")


def without_codes(model: Antenna) -> tuple[Antenna, list[Notice]]:
    hardware = model.hardware
    if hardware is None or not (
        hardware.phase_shifter or hardware.attenuator or hardware.joint_states
    ):
        ports = "; the codes of subarray ports are not searched" if model.subarrays else ""
        raise InputError(
            f"give the elements a phase_shifter or an attenuator to search{ports}",
            "antenna.hardware",
        )
    codes = hardware.codes
    if codes is None or (codes.phase is None and codes.attenuator is None):
        return model, []
    hardware = hardware.model_copy(update={"codes": Codes(delay=codes.delay)})
    message = "the search starts from rounding; the codes in the request were not used"
    notice = WarningCode.codes_replaced.notice(message)
    return model.model_copy(update={"hardware": hardware}), [notice]


def _codes(built: BuiltAntenna) -> tuple[Ints | None, Ints | None]:
    setting = built.drive.stages[-1].setting
    return setting.phase_codes, setting.attenuator_codes


def _with_codes(model: Antenna, built: BuiltAntenna) -> Antenna:
    assert model.hardware is not None
    phase, attenuator, delay = (
        None if codes is None else codes.tolist()
        for codes in (*_codes(built), built.drive.stages[-1].delay_codes)
    )
    codes = Codes(phase=phase, attenuator=attenuator, delay=delay)
    return model.model_copy(update={"hardware": model.hardware.model_copy(update={"codes": codes})})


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
