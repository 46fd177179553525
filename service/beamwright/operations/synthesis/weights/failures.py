"""Recovery from failed elements, by re-synthesis or by substitution."""

from functools import partial

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.complex_values import matrix_of
from beamwright.antenna.directions import lobe_of, unit_vectors
from beamwright.antenna.ports import checked_numbers, port_count, ports_of
from beamwright.antenna.reweight import require_element_control
from beamwright.core.errors import InputError, located
from beamwright.core.metrics.lobes import Region
from beamwright.core.synthesis.weights.nulling import substitution
from beamwright.core.synthesis.weights.repair import Repair, declare_repair
from beamwright.core.types import Ints
from beamwright.core.units import FLOOR_DB, power_to_db, squared_magnitude
from beamwright.core.work import declare_cost
from beamwright.measure.analysis import analysis_of
from beamwright.measure.beam_lobes import BeamLobes, beam_lobes
from beamwright.measure.depths import gain_loss_notices, realized_levels
from beamwright.measure.kept import change_notices, held_polarization
from beamwright.measure.main_beam import region_of
from beamwright.operations.synthesis.weights.nulls import gain_loss_db
from beamwright_schemas.analysis import Analysis, BeamType
from beamwright_schemas.antenna.complex_values import MAX_MATRIX_SIDE
from beamwright_schemas.antenna.weights import Weights
from beamwright_schemas.base import Notice
from beamwright_schemas.synthesis.weights.failures import (
    FailuresRequest,
    FailuresResult,
    Resynthesis,
    Substitution,
    SubstitutionReport,
)
from beamwright_schemas.warning_codes import WarningCode

# Quantization raises the sidelobes, so the ideal weights aim lower until the realized ones pass.
_ROUNDING_MARGINS_DB = (0, 1, 3)


def correct_failures(request: FailuresRequest) -> FailuresResult:
    """New weights for the elements that still work.

    Re-synthesis brings the sidelobes back down with the least change. Substitution restores the
    intact field exactly in chosen directions, and may make the pattern worse elsewhere.
    """
    intact = build_antenna(request.antenna)
    failed = checked_numbers(request.failed, intact.layout.count, "failed")
    if isinstance(request.method, Resynthesis):
        declare_repair(intact.pattern, port_count(intact))
    damaged = _damaged(intact, failed)
    with located("main_beam"):
        region = region_of(request.main_beam, intact).contains if request.main_beam else None
    with located("antenna"):
        lobes = beam_lobes(intact, region)
        beam_type: BeamType = "difference" if lobes.difference else "sum"
        damaged_db = _sidelobe_db(beam_lobes(damaged, region, beam_type))
    intact_db, method, report = _sidelobe_db(lobes), request.method, None
    if isinstance(method, Substitution):
        built, report, notices = _substituted(intact, failed, method)
        analysis = analysis_of(built, request.main_beam, beam_type)
    else:
        goal_db = method.sidelobe_db or intact_db
        if goal_db is None:
            raise InputError(
                "the intact antenna has no sidelobe to return to; give a level, such as -40",
                "method.sidelobe_db",
            )
        built = _resynthesized(intact, damaged, lobes, region, method, goal_db)
        analysis = analysis_of(built, request.main_beam, beam_type)
        notices = _goal_notices(analysis, goal_db, built)
    intact_dbi = analysis_of(intact, request.main_beam, beam_type).directivity_dbi
    return FailuresResult(
        antenna=built.model,
        analysis=analysis,
        intact_sidelobe_db=intact_db,
        damaged_sidelobe_db=damaged_db,
        directivity_loss_db=intact_dbi - analysis.directivity_dbi,
        substitution=report,
        warnings=[*notices, *change_notices(intact, built, analysis), *analysis.warnings],
    )


def _sidelobe_db(lobes: BeamLobes) -> float | None:
    return None if lobes.sidelobe is None else lobe_of(lobes.sidelobe, lobes.peak).level_db


def _damaged(intact: BuiltAntenna, failed: Ints) -> BuiltAntenna:
    if not np.delete(intact.weights, failed).any():
        raise InputError("every driven element has failed; at least one must work", "failed")
    weights = intact.model.weights or Weights()
    amplitude = np.array(weights.amplitude or np.ones(intact.layout.count))
    amplitude[failed] = 0
    weights = weights.model_copy(update={"amplitude": amplitude.tolist()})
    return build_antenna(intact.model.model_copy(update={"weights": weights}))


def _resynthesized(
    intact: BuiltAntenna,
    damaged: BuiltAntenna,
    lobes: BeamLobes,
    region: Region | None,
    method: Resynthesis,
    goal_db: float,
) -> BuiltAntenna:
    ports = ports_of(damaged)
    repair = partial(
        Repair,
        damaged=ports.quiescent,
        pattern=lambda weights: damaged.radiation.pattern(ports.spread @ weights),
        response=lambda directions: ports.response(directions)[0],
        beams=np.array([lobe.direction for lobe in [*lobes.beams, *lobes.grating_lobes]]),
        nulls=lobes.difference.null.direction[None] if lobes.difference else np.empty((0, 3)),
        main_beam=region,
        max_gain_loss_db=method.max_gain_loss_db,
    )
    beam = lobes.peak.direction
    held = held_polarization(intact, beam)

    def restored(aim_db: float) -> BuiltAntenna:
        weights = ports.holding(held, beam, lambda cross: repair(cross=cross).restore(aim_db))
        return build_antenna(ports.antenna(weights))

    def realized_db(built: BuiltAntenna) -> float:
        with located("antenna"):
            found = beam_lobes(built, region, "difference" if lobes.difference else "sum")
        level_db = _sidelobe_db(found)
        return FLOOR_DB if level_db is None else level_db

    best, best_db = damaged, realized_db(damaged)
    if not damaged.feed.quantized:
        built = restored(goal_db)
        # The repair's quick search can miss a lobe on the horizon of a turned element.
        worse = not lobes.difference and realized_db(built) > max(goal_db, best_db)
        return damaged if worse else built
    for margin_db in _ROUNDING_MARGINS_DB:
        if best_db <= goal_db:
            break
        built = restored(goal_db - margin_db)
        if (level_db := realized_db(built)) < best_db:
            best, best_db = built, level_db
    return best


def _goal_notices(analysis: Analysis, goal_db: float, built: BuiltAntenna) -> list[Notice]:
    if analysis.peak_sidelobe is None or analysis.peak_sidelobe.level_db <= goal_db + 0.1:
        return []
    message = (
        f"the peak sidelobe is {analysis.peak_sidelobe.level_db:.2f} dB, not {goal_db:.2f} dB; "
        "if the failures allow it at all, it needs a higher max_gain_loss_db"
    )
    if built.feed.quantized:
        message += " or a search of the hardware's states with /v1/synthesis/codes"
    return [WarningCode.target_not_reached.notice(message)]


def _substituted(
    intact: BuiltAntenna, failed: Ints, method: Substitution
) -> tuple[BuiltAntenna, SubstitutionReport, list[Notice]]:
    require_element_control(intact)
    donors = np.setdiff1d(np.flatnonzero(intact.ideal_weights), failed)
    if method.donors is not None:
        donors = checked_numbers(method.donors, intact.layout.count, "method.donors")
        if np.isin(donors, failed).any():
            raise InputError("a failed element cannot be a donor; leave it out", "method.donors")
    if max(donors.size, failed.size) > MAX_MATRIX_SIDE:
        raise InputError(
            f"give at most {MAX_MATRIX_SIDE:,} donors and as many failed elements", "method.donors"
        )
    declare_cost(
        work_s=donors.size * failed.size * (1e-6 + 1e-9 * len(method.directions)),
        memory_bytes=200.0 * donors.size * failed.size,
        remedy="give fewer donors",
        location="method.donors",
    )
    ports = ports_of(intact, also=np.concatenate([donors, failed]))
    givers, takers = (np.searchsorted(ports.numbers, numbers) for numbers in (donors, failed))
    directions = unit_vectors(method.directions)
    rows = ports.unit_rows(directions, "method.directions").reshape(-1, ports.numbers.size)
    transfer = substitution(rows[:, givers], rows[:, takers])
    if np.abs(rows[:, givers] @ transfer - rows[:, takers]).max() > 1e-8:
        raise InputError(
            f"{donors.size} donors cannot match the failed elements in {len(directions)} "
            "directions; give more donors, or fewer and more distinct directions",
            "method.donors",
        )
    weights = ports.quiescent.copy()
    weights[givers] += transfer @ weights[takers]
    weights[takers] = 0
    built = build_antenna(ports.antenna(weights))
    realized, before = ports.realized(built, weights), realized_levels(intact)
    error = squared_magnitude(ports.response(directions)[0] @ (realized - ports.sent))
    peak_power = squared_magnitude(
        ports.response(before.peak.direction[None])[0] @ ports.sent
    ).sum()
    report = SubstitutionReport(
        donors=donors.tolist(),
        coefficients=matrix_of(transfer),
        field_error_db=float(power_to_db(error.sum(axis=1).max() / peak_power)),
    )
    return built, report, gain_loss_notices(gain_loss_db(ports, realized, before.beam_direction))
