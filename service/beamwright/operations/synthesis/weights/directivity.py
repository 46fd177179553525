"""The weights of greatest directivity."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.directions import unit_vectors
from beamwright.antenna.ports import Ports, ports_of
from beamwright.core.engine.power_matrix import integrated_matrix, shared_element_matrix
from beamwright.core.errors import InputError
from beamwright.core.synthesis.weights.directivity import (
    MAX_CONDITION,
    Optimum,
    greatest_directivity,
    power_modes,
)
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import db_to_power, power_to_db
from beamwright.core.work import declare_cost
from beamwright.measure.analysis import analysis_of
from beamwright.measure.depths import (
    ideal_levels,
    null_depths,
    realized_levels,
    shallow_null_notices,
)
from beamwright.measure.gain import commanded_aim, directivity_towards_dbi
from beamwright.measure.kept import change_notices, held_polarization
from beamwright.operations.synthesis.weights.nulls import check_null_count
from beamwright_schemas.base import Notice
from beamwright_schemas.synthesis.weights.adaptive import (
    MaxDirectivityRequest,
    MaxDirectivityResult,
)
from beamwright_schemas.warning_codes import WarningCode


def synthesize_max_directivity(request: MaxDirectivityRequest) -> MaxDirectivityResult:
    """The greatest directivity in the commanded direction, optionally with nulls.

    Superdirective weights need impossible precision, so their sensitivity to errors is bounded.
    """
    ports = ports_of(build_antenna(request.antenna))
    directions = unit_vectors(request.nulls)
    check_null_count(len(directions), ports)
    beam = ports.unit_rows(ports.built.commanded[None], "antenna")[0]
    if not np.linalg.norm(beam) > 1e-9:
        raise InputError(
            f"the {ports.noun} radiate nothing in this direction; steer where they do",
            "antenna.steer",
        )
    power = power_modes(_power_matrix(ports, len(directions)))
    rows = ports.unit_rows(directions, "nulls").reshape(-1, ports.numbers.size)
    max_sensitivity, commanded = (
        float(db_to_power(request.max_sensitivity_db)),
        ports.built.commanded,
    )
    optimum = ports.holding(
        held_polarization(ports.built, commanded),
        commanded,
        lambda cross: greatest_directivity(power, beam, rows, cross, max_sensitivity),
        weights_of=lambda optimum: optimum.weights,
        noise=lambda weights: float(power.values @ np.abs(weights.conj() @ power.vectors) ** 2),
    )
    built = build_antenna(ports.antenna(optimum.weights))
    analysis = analysis_of(built)
    ideal = ideal_levels(ports, optimum.weights)
    nulls = null_depths(built, analysis, ideal, directions)
    level_db = realized_levels(built, analysis).db(built.commanded[None])[0]
    realized_dbi = analysis.directivity_dbi + float(level_db)
    quiescent_dbi = directivity_towards_dbi(ports.built, commanded_aim(ports.built))
    return MaxDirectivityResult(
        antenna=built.model,
        analysis=analysis,
        directivity_dbi=realized_dbi,
        quiescent_directivity_dbi=quiescent_dbi,
        sensitivity_db=float(power_to_db(optimum.sensitivity)),
        bounded=optimum.bounded,
        q_factor=optimum.q_factor,
        condition_number=optimum.condition_number,
        nulls=nulls,
        warnings=[
            *_notices(request, optimum, quiescent_dbi - realized_dbi, built),
            *shallow_null_notices(nulls),
            *change_notices(ports.built, built, analysis),
            *analysis.warnings,
        ],
    )


def _power_matrix(ports: Ports, null_count: int) -> Complexes | Floats:
    radiation, (elements, count) = ports.built.radiation, ports.spread.shape
    shared = radiation.layout.frames is None and radiation.embedded is None
    declare_cost(
        work_s=7e-10 * count**3 + 3e-8 * count * null_count**2 + shared * 2e-7 * elements**2,
        memory_bytes=80.0 * count**2 + shared * 40.0 * elements**2,
        remedy="use fewer elements; about 4,000 can be optimized",
        location="antenna.array",
    )
    if not shared:
        diameter = radiation.layout.span.diameter + radiation.element.extent
        return integrated_matrix(lambda d: ports.response(d)[0], (elements, count), diameter)
    matrix = shared_element_matrix(radiation.layout, radiation.element)
    if radiation.network is None and ports.built.model.subarrays is None:
        return np.asarray(matrix[np.ix_(ports.numbers, ports.numbers)])
    network = radiation.network
    spread = ports.spread if network is None else network.transfer @ ports.spread
    return np.asarray(spread.conj().T @ matrix @ spread)


def _notices(
    request: MaxDirectivityRequest, optimum: Optimum, loss_db: float, built: BuiltAntenna
) -> list[Notice]:
    notices = []
    sensitivity_db = float(power_to_db(optimum.sensitivity))
    if sensitivity_db > request.max_sensitivity_db + 0.01:
        message = (
            f"the nulls alone raise the sensitivity to {sensitivity_db:.2f} dB, above "
            "max_sensitivity_db; these are the least sensitive weights that have them"
        )
        notices.append(WarningCode.target_not_reached.notice(message))
    if optimum.condition_number >= 0.99 * MAX_CONDITION and not optimum.bounded:
        message = (
            "rounding, not max_sensitivity_db, limits this optimum: some weights radiate less "
            "than can be computed"
        )
        notices.append(WarningCode.ill_conditioned.notice(message))
    if loss_db > 0.01 and not request.nulls and built.feed.quantized:
        message = (
            f"behind this hardware the optimum has {loss_db:.2f} dB less directivity than the "
            "antenna as sent; lower max_sensitivity_db or use more bits"
        )
        notices.append(WarningCode.no_improvement.notice(message))
    return notices
