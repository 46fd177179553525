"""Irregular tiles for the least peak sidelobe over a set of scans."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.changes import ideal_twin
from beamwright.core.errors import located
from beamwright.core.metrics.directivity import directivity_dbi
from beamwright.core.synthesis.chart import Chart
from beamwright.core.synthesis.field_map import field_map, map_cost
from beamwright.core.synthesis.milestones import best_measured, milestones
from beamwright.core.synthesis.tiling.board import SHAPES
from beamwright.core.synthesis.tiling.cover import cover_s
from beamwright.core.synthesis.tiling.fields import Scan, TileFields
from beamwright.core.synthesis.tiling.search import TileSearch, plan_tiling
from beamwright.core.types import Ints
from beamwright.core.units import power_to_db
from beamwright.core.work import checkpoint, declare_cost, size_remedy
from beamwright.measure.analysis import analysis_of
from beamwright.measure.beam import mean_power_s
from beamwright.measure.beam_lobes import BeamLobes, beam_lobes, lobe_search_s
from beamwright.operations.synthesis.tiling.tiles import Aperture, require_tileable
from beamwright_schemas.base import Notice
from beamwright_schemas.directions import Direction
from beamwright_schemas.synthesis.tiling import TiledScan, TilingRequest, TilingResult
from beamwright_schemas.warning_codes import WarningCode

_FINALISTS = 3
# A peak this far (1 dB) above the power in the wanted beam's direction belongs to another lobe.
_LOST = 10**0.1


def synthesize_tiling(request: TilingRequest) -> TilingResult:
    """Cover the array with irregular tiles of one amplitude and one phase each, for the least peak
    sidelobe over the scans."""
    sent = build_antenna(request.antenna)
    require_tileable(sent)
    aperture, rng = Aperture(sent), np.random.default_rng(request.seed)
    steers: list[Direction | None] = [*request.scans] if request.scans else [sent.model.steer]
    stops = _declared_stops(request, sent, len(steers))
    board, elements, start = aperture.cover(request.shape, rng)
    untiled = [ideal_twin(sent).steered_to(steer) for steer in steers]
    with located("antenna"):
        goals = [beam_lobes(built) for built in untiled]
        scans = [scan for pair in zip(untiled, goals, strict=True) if (scan := _scan(*pair))]

    def worst(groups: Ints) -> float:
        tiled = build_antenna(aperture.antenna(groups))
        return max(_level(_lobes(tiled.steered_to(steer))) for steer in steers)

    tiles = elements[board.sites_of(start)]
    if scans:
        fields = TileFields(aperture.wanted, aperture.fixed, scans)
        rounds = TileSearch(board, elements, fields, start).rounds(rng)
        tiles = best_measured(
            "moving tiles", rounds, stops, lambda own: worst(aperture.groups_of(own)), _FINALISTS
        )
    antenna = aperture.antenna(aperture.groups_of(tiles))
    tiled = build_antenna(antenna)
    measured = [
        _measured(tiled.steered_to(steer), built, goal)
        for steer, built, goal in zip(steers, untiled, goals, strict=True)
    ]
    figures = [scan for scan, _ in measured]
    levels_db = [scan.peak_sidelobe_db for scan in figures if scan.peak_sidelobe_db is not None]
    regular = min(map(worst, aperture.regular_groups(request.shape)), default=0.0)
    analysis = analysis_of(tiled)
    return TilingResult(
        antenna=antenna,
        analysis=analysis,
        tile_count=len(tiles),
        peak_sidelobe_db=max(levels_db, default=None),
        gain_loss_db=max(scan.gain_loss_db for scan in figures),
        regular_peak_sidelobe_db=_optional_db(regular),
        scans=figures,
        warnings=[
            *aperture.notices(),
            *_scan_notices([lost for _, lost in measured], goals),
            *analysis.warnings,
        ],
    )


def _declared_stops(request: TilingRequest, built: BuiltAntenna, scans: int) -> list[int]:
    radiation, count, size = built.radiation, built.layout.count, len(SHAPES[request.shape])
    chart = Chart(built.ideal_pattern, built.commanded)
    samples = chart.size(_per_lobe(chart))
    map_s, map_bytes = map_cost(radiation, samples)
    usual, round_s = plan_tiling(count, size, scans * samples, scans * map_s)
    stops = milestones(usual, request.effort)
    measure_s = scans * lobe_search_s(built.pattern)
    work_s = cover_s(count, size) + stops[-1] * round_s + (2 * len(stops) + 6) * measure_s
    work_s += 3 * scans * mean_power_s(built)
    memory_bytes = scans * (map_bytes + 200 * samples) + 2500 * size * count + 3e8
    remedy = size_remedy(count, work_s, memory_bytes, request.effort, dense=not radiation.plain)
    remedy += ", or fewer scans" if scans > 1 else ""
    declare_cost(work_s=work_s, memory_bytes=memory_bytes, remedy=remedy, location="antenna.array")
    return stops


def _per_lobe(chart: Chart) -> float:
    """The tiles' errors follow the taper, so their lobes are broad."""
    return 8 if chart.rank == 1 else 3


def _scan(untiled: BuiltAntenna, goal: BeamLobes) -> Scan | None:
    """None if the beam fills the sky."""
    checkpoint()
    chart = Chart(untiled.pattern, untiled.commanded if goal.difference else goal.peak.direction)
    known = np.array([lobe.direction for lobe in goal.beams + goal.grating_lobes])
    directions = chart.sidelobes(untiled.pattern, known, chart.grid(_per_lobe(chart)))
    if not len(directions):
        return None
    responses = untiled.radiation.responses(goal.peak.direction[None])[0]
    polarization = untiled.weights @ responses
    delayed = untiled.feed.stages[-1].steering == "delay"
    path = untiled.layout.positions @ untiled.steering_vector
    return Scan(
        path * (untiled.frequency_ratio if delayed else 1),
        field_map(untiled.radiation, directions),
        responses @ polarization.conj() / np.linalg.norm(polarization),
    )


def _lobes(built: BuiltAntenna) -> BeamLobes:
    checkpoint()
    with located("antenna"):
        return beam_lobes(built)


def _level(lobes: BeamLobes) -> float:
    return lobes.sidelobe.power / lobes.peak.power if lobes.sidelobe else 0.0


def _optional_db(level: float) -> float | None:
    return float(power_to_db(level)) if level else None


def _measured(
    tiled: BuiltAntenna, untiled: BuiltAntenna, goal: BeamLobes
) -> tuple[TiledScan, bool]:
    """The figures of one scan, and whether the peak has left the wanted beam."""
    lobes, ideal, aim = _lobes(tiled), tiled.ideal_pattern, goal.peak.direction[None]
    tiled_dbi = directivity_dbi(float(ideal.power(aim)[0]), ideal.mean_power())
    figures = TiledScan(
        peak_sidelobe_db=_optional_db(_level(lobes)),
        directivity_dbi=directivity_dbi(lobes.peak.power, tiled.pattern.mean_power()),
        gain_loss_db=directivity_dbi(goal.peak.power, untiled.pattern.mean_power()) - tiled_dbi,
    )
    return figures, bool(lobes.peak.power > _LOST * tiled.pattern.power(aim)[0])


def _scan_notices(lost: list[bool], goals: list[BeamLobes]) -> list[Notice]:
    def numbers(flags: list[bool]) -> str:
        return ", ".join(map(str, np.flatnonzero(flags)))

    notices = []
    if any(lost):
        message = (
            f"at scan {numbers(lost)} (counted from 0) the peak has left the wanted beam, and "
            "levels refer to that peak; scan less far, or use smaller tiles"
        )
        notices.append(WarningCode.second_beam.notice(message))
    if any(grating := [bool(goal.grating_lobes) for goal in goals]):
        message = (
            f"at scan {numbers(grating)} (counted from 0) the elements' own grid has a grating "
            "lobe, which no tiling removes and peak_sidelobe_db leaves out; reduce the spacing"
        )
        notices.append(WarningCode.grating_lobe.notice(message))
    return notices
