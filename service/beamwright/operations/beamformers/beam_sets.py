"""The coverage and the coupling of a set of beams."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.complex_values import matrix_of
from beamwright.antenna.directions import bearing_of, unit_vectors
from beamwright.core.beamformers import beam_sets
from beamwright.core.engine.pattern import Pattern
from beamwright.core.errors import InputError, located
from beamwright.core.geometry.directions import from_uv, normalized
from beamwright.core.metrics.directivity import directivity_dbi, resolved_mean_power
from beamwright.core.metrics.lobes import LobeFinder, Peak
from beamwright.core.types import Floats
from beamwright.core.units import power_to_db, squared_magnitude
from beamwright.core.work import checkpoint, declare_cost
from beamwright.measure.beam import Beam, mean_power_s
from beamwright.measure.pattern_notices import gathered, pattern_notices
from beamwright.measure.steered_beams import SteeredBeams
from beamwright.operations.beamformers.requirements import beam_antenna, declare_beams
from beamwright_schemas.base import Notice
from beamwright_schemas.beamformers.beam_sets import BeamSetRequest, BeamSetResult, SetBeam
from beamwright_schemas.warning_codes import WarningCode


def analyse_beam_set(request: BeamSetRequest) -> BeamSetResult:
    """Crossover levels, the coupling matrix and Stein's efficiency limit of simultaneous beams."""
    built = build_antenna(request.antenna.model_copy(update={"steer": request.beams[0]}))
    count = len(request.beams)
    _check(built, count, request.repeat_element)
    antennas = [built.steered_to(direction) for direction in request.beams]
    weights = np.array([antenna.weights for antenna in antennas])
    aims = unit_vectors(request.beams)
    steered = SteeredBeams(built, weights, _squinted(built, aims))
    beams, notices = [], []
    for antenna, pattern, peak in zip(antennas, steered.patterns, steered.peaks, strict=True):
        checkpoint()
        with located("antenna"):
            mean_power = resolved_mean_power(pattern)
            notices.append(_beam_notices(antenna, pattern, peak, mean_power))
        level_dbi = directivity_dbi(peak.power, mean_power)
        bearing = bearing_of(peak.direction, antenna.commanded_phi_deg)
        model = beam_antenna(antenna.model, request.repeat_element)
        beams.append(SetBeam(peak=bearing, directivity_dbi=level_dbi, antenna=model))

    in_feed = request.coupling_over == "feed"
    gram = weights.conj() @ weights.T if in_feed else steered.radiated_gram(weights)
    coupling = beam_sets.coupling_matrix(gram)
    efficiency = min(1 / beam_sets.largest_eigenvalue(coupling, np.ones(count)), 1.0)
    warnings = gathered(notices, "beam")
    realizable = None
    if request.efficiencies is not None:
        excess = beam_sets.largest_eigenvalue(coupling, np.array(request.efficiencies))
        realizable = excess <= 1 + 1e-9
        if not realizable:
            message = f"no passive network gives these efficiencies; divide them by {excess:.4f}"
            warnings.append(WarningCode.target_not_reached.notice(message))
    return BeamSetResult(
        beams=beams,
        crossovers=steered.crossovers(),
        deepest_gap=steered.deepest_gap(),
        beam_coupling=matrix_of(coupling),
        coupling_over=request.coupling_over,
        max_beam_coupling=min(float(np.abs(np.triu(coupling, 1)).max()), 1.0),
        stein_efficiency=efficiency,
        stein_loss_db=0.0 - float(power_to_db(efficiency)),
        full_set_efficiency=float(squared_magnitude(weights[0]).mean()),
        realizable=realizable,
        warnings=warnings,
    )


def _beam_notices(
    antenna: BuiltAntenna, pattern: Pattern, peak: Peak, mean_power: float
) -> list[Notice]:
    """Those of an analysis. The whole sky is searched only if a replica outdoes the beam."""
    realized = antenna.as_built(antenna.weights, pattern)
    replicas = LobeFinder(pattern, antenna.commanded).grating_lobes([peak])
    if replicas and replicas[0].power > peak.power * (1 + 1e-6):
        return [*antenna.warnings, *Beam(realized).notices]
    return [*antenna.warnings, *pattern_notices(realized, peak, replicas, mean_power)]


def _squinted(built: BuiltAntenna, aims: Floats) -> Floats:
    """Where phase steering puts the beams at the operating frequency, for a climb to start."""
    beams = built.feed.beams(aims, built.frequency_ratio)
    if np.array_equal(beams, aims) or not built.layout.span.horizontal:
        return aims
    moved = normalized(from_uv(*beams[:, :2].T))
    moved[:, 2] = np.copysign(moved[:, 2], aims[:, 2])
    return moved


def _check(built: BuiltAntenna, count: int, repeat_element: bool) -> None:
    model = built.model
    for name, part in (("hardware", model), ("subarrays.hardware", model.subarrays)):
        if part is not None and part.hardware is not None and part.hardware.codes is not None:
            raise InputError(
                "explicit codes hold one beam; leave them out", f"antenna.{name}.codes"
            )
    declare_beams(built, count, 2 * count, repeat_element)
    entries = count * built.layout.count
    beam_s = 5e-3 + 60 * built.pattern.work_s(33) + mean_power_s(built)
    declare_cost(
        work_s=3e-6 * entries + count * beam_s,
        memory_bytes=250 * entries,
        remedy="use fewer beams or elements",
        location="beams",
    )
