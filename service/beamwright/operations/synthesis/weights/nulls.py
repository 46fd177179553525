"""Exact nulls with the least change to the weights."""

import numpy as np

from beamwright.antenna.build import build_antenna
from beamwright.antenna.directions import unit_vectors
from beamwright.antenna.ports import Ports, ports_of
from beamwright.antenna.radiation_notices import with_band_notices
from beamwright.core.errors import InputError
from beamwright.core.synthesis.weights import nulling
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.units import power_to_db, squared_magnitude
from beamwright.measure.analysis import analysis_of
from beamwright.measure.depths import (
    gain_loss_notices,
    ideal_levels,
    null_depths,
    realized_levels,
    shallow_null_notices,
)
from beamwright.measure.kept import change_notices, held_polarization
from beamwright.operations.synthesis.weights.troughs import Troughs
from beamwright_schemas.base import Notice
from beamwright_schemas.synthesis.weights.nulls import (
    NullsRequest,
    NullsResult,
    NullTrough,
    TroughDepth,
)
from beamwright_schemas.warning_codes import WarningCode


def synthesize_nulls(request: NullsRequest) -> NullsResult:
    """Exact nulls on any geometry, with the least change to the antenna's weights.

    Element patterns, coupling and the operating frequency are taken into account, and the depths
    are measured behind the hardware. A trough widens each null in angle or in frequency.
    """
    ports = ports_of(build_antenna(request.antenna))
    centers = directions = unit_vectors(request.nulls)
    scales: Floats = np.ones(len(centers))
    check_null_count(len(centers), ports)
    if request.trough is not None:
        troughs = Troughs(ports.built, centers, scales, request.trough)
        counts = troughs.counts(_franchi_counts(troughs.beamwidths(), request.trough))
        check_null_count(int(counts.astype(float).prod(axis=1).sum()), ports, "trough")
        spread = troughs.spread(counts)
        directions, scales = spread.directions, spread.scales
    rows = ports.unit_rows(directions, "nulls", scales).reshape(-1, ports.numbers.size)
    before = realized_levels(ports.built)
    weights = ports.holding(
        held_polarization(ports.built, before.beam_direction),
        before.beam_direction,
        lambda cross: nulling.place_nulls(ports.quiescent, np.concatenate([rows, cross])),
    )

    built = build_antenna(ports.antenna(weights))
    analysis = analysis_of(built)
    nulls = null_depths(built, analysis, ideal_levels(ports, weights), centers)
    loss_db = gain_loss_db(ports, ports.realized(built, weights), before.beam_direction)
    notices = [*shallow_null_notices(nulls), *gain_loss_notices(loss_db)]
    measured: list[TroughDepth] = []
    if request.trough is not None:
        estimates_db = list(map(_estimate_db, troughs.beamwidths(), counts))
        after = realized_levels(built, analysis)
        measured = troughs.depths(counts, before, after, estimates_db)
        notices += _shallow_trough_notices(measured, request.trough)
    change = np.linalg.norm(weights - ports.quiescent) / np.linalg.norm(ports.quiescent)
    notices += [*change_notices(ports.built, built, analysis), *analysis.warnings]
    ratios = [] if request.trough is None else troughs.ratios
    return NullsResult(
        antenna=built.model,
        analysis=analysis,
        nulls=nulls,
        troughs=measured,
        weight_change_db=float(power_to_db(change**2)),
        gain_loss_db=loss_db,
        warnings=with_band_notices(notices, built.model, ratios),
    )


def check_null_count(count: int, ports: Ports, location: str = "nulls") -> None:
    freedom = ports.numbers.size - 1
    if count > freedom:
        raise InputError(
            f"{count:,} nulls exceed the {freedom:,} degrees of freedom of {freedom + 1:,} active "
            f"{ports.noun}; ask for at most {freedom:,} nulls",
            location,
        )


def gain_loss_db(ports: Ports, weights: Complexes, direction: Floats) -> float:
    """The loss of signal-to-noise ratio against the antenna as it was sent."""
    beam = ports.response(direction[None])[0][0]
    before, after = (
        squared_magnitude(beam @ w).sum() / squared_magnitude(w).sum()
        for w in (ports.sent, weights)
    )
    return -float(power_to_db(after / before))


def _franchi_counts(beamwidths: Floats, trough: NullTrough) -> Ints:
    """The fewest nulls whose estimate meets the cancellation; odd, so that one is central."""
    counts = np.maximum(np.ceil(beamwidths), 2).astype(int)
    wanted_db = -abs(trough.cancellation_db)
    while (short := nulling.franchi_cancellation_db(beamwidths, counts) > wanted_db).any():
        counts += short
    return np.asarray(counts | 1)


def _estimate_db(beamwidths: Floats, counts: Ints) -> float | None:
    estimates_db = nulling.franchi_cancellation_db(beamwidths, counts)[counts > 1]
    return float(estimates_db.max()) if estimates_db.size else None


def _shallow_trough_notices(measured: list[TroughDepth], trough: NullTrough) -> list[Notice]:
    worst_db = max(depth.cancellation_db or -np.inf for depth in measured)
    if trough.count is not None or worst_db <= -abs(trough.cancellation_db):
        return []
    message = (
        f"the sidelobes in a trough change by {worst_db:.1f} dB, not "
        f"{-abs(trough.cancellation_db):g} dB; give the trough a higher count, or use more bits"
    )
    return [WarningCode.target_not_reached.notice(message)]
