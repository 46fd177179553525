"""The beams of a Butler matrix."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.complex_values import matrix_of
from beamwright.antenna.directions import bearing_of
from beamwright.antenna.reweight import with_weights
from beamwright.core.beamformers.butler import (
    butler_weights,
    centred_indices,
    crossover_field,
    part_counts,
)
from beamwright.core.errors import InputError
from beamwright.core.geometry.directions import from_uv
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import field_to_db, phasor
from beamwright.core.work import checkpoint
from beamwright.measure.steered_beams import SteeredBeams, fixed_shift_uv, strongest_replica
from beamwright.operations.beamformers.requirements import (
    beam_antenna,
    declare_beams,
    is_full_grid,
    require_unsteered,
)
from beamwright_schemas.base import Notice
from beamwright_schemas.beamformers.butler import ButlerBeam, ButlerRequest, ButlerResult
from beamwright_schemas.design_rules.figures import RuleFigure
from beamwright_schemas.directions import Direction
from beamwright_schemas.warning_codes import WarningCode

_MAX_PORTS = 1024


def design_butler_matrix(request: ButlerRequest) -> ButlerResult:
    """The weights, directions, crossovers and parts of a Butler matrix, and each beam's antenna."""
    require_unsteered(request.antenna, "a Butler matrix")
    built = build_antenna(request.antenna)
    sites, count = built.sites, built.layout.count
    if not 2 <= count <= _MAX_PORTS or not is_full_grid(built):
        raise InputError(
            f"use a linear or rectangular array of 2 to {_MAX_PORTS} elements, with no outline, "
            "or custom positions that fill such a grid exactly",
            "antenna.array",
        )
    declare_beams(built, count, 4 * count, request.repeat_element)
    counts = np.array([sites.count_x, sites.count_y])
    widths = np.array([sites.width_x or 1, sites.width_y or 1])
    indices = np.stack(np.meshgrid(*map(centred_indices, counts)), axis=-1).reshape(-1, 2)
    weights = np.kron(butler_weights(sites.count_y), butler_weights(sites.count_x))[:, sites.cells]
    shift = fixed_shift_uv(built)
    beams = [
        _beam(built, index / widths, shift, -360 * index / counts + 0.0, row, request)
        for index, row in zip(indices, weights, strict=True)
    ]
    # The fixed phases bring other beams to the centre. Crossovers are measured between those.
    central = indices - np.rint(shift * widths)
    first = (sites.count_y - 1) // 2 * sites.count_x + (sites.count_x - 1) // 2
    crossover_x, crossover_y = (
        _crossover(built, count, central[first : first + stride + 1 : stride] / widths, shift)
        for count, stride in ((sites.count_x, 1), (sites.count_y, sites.count_x))
    )
    hybrids, shifters = part_counts(sites.count_x, sites.count_y) or (None, None)
    return ButlerResult(
        beams=beams,
        weights=matrix_of(weights),
        crossover_x_db=crossover_x,
        crossover_y_db=crossover_y,
        hybrid_count=hybrids,
        phase_shifter_count=shifters,
        switch_count=count - 1,
        warnings=[*built.warnings, *_notices(built, beams, counts / widths * (counts > 1))],
    )


def _beam(
    built: BuiltAntenna,
    uv: Floats,
    shift: Floats,
    steps_deg: Floats,
    weights: Complexes,
    request: ButlerRequest,
) -> ButlerBeam:
    """The matrix steers to `uv`, and the fixed phases add `shift`, at the design frequency."""
    checkpoint()
    if uv @ uv <= 1:
        antenna = built.steered_to(Direction(u=float(uv[0]), v=float(uv[1]))).model
    else:
        antenna = with_weights(built, built.weights * weights)
    u, v = strongest_replica(built, (uv + shift) / built.frequency_ratio).tolist()
    return ButlerBeam(
        u=u,
        v=v,
        direction=bearing_of(from_uv(u, v)) if u**2 + v**2 <= 1 else None,
        phase_step_x_deg=float(steps_deg[0]),
        phase_step_y_deg=float(steps_deg[1]),
        antenna=beam_antenna(antenna, request.repeat_element),
    )


def _crossover(built: BuiltAntenna, count: int, pair_uv: Floats, shift: Floats) -> RuleFigure:
    if count == 1:
        return RuleFigure(estimate=None, measured=None)
    places, measured = (pair_uv + shift) / built.frequency_ratio, None
    if (np.square(places).sum(axis=1) <= 1).all():
        paths = pair_uv @ built.layout.positions[:, :2].T
        steered = SteeredBeams(built, built.weights * phasor(-paths), from_uv(*places.T))
        measured = steered.crossover(0, 1).level_db
    return RuleFigure(estimate=float(field_to_db(crossover_field(count))), measured=measured)


def _notices(built: BuiltAntenna, beams: list[ButlerBeam], periods_uv: Floats) -> list[Notice]:
    notices = []
    if hidden := sum(beam.direction is None for beam in beams):
        message = f"{hidden} of the {len(beams)} beams lie outside visible space and radiate little"
        notices.append(WarningCode.invisible_beam.notice(message))
    uv = np.abs([(beam.u, beam.v) for beam in beams])
    replicas = uv[:, None] - np.diag(periods_uv / built.frequency_ratio)[periods_uv > 0]
    if doubled := int((np.linalg.norm(replicas, axis=2) <= 1).any(axis=1).sum()):
        message = f"{doubled} beams have a grating lobe; use a spacing of half a wavelength"
        notices.append(WarningCode.grating_lobe.notice(message))
    power = np.abs(built.weights) ** 2
    if power.min() < 1 - 1e-9:
        message = (
            "tapered beams at this spacing are not orthogonal, so a passive network loses "
            f"{-10 * np.log10(power.mean()):.2f} dB; taper behind the amplifiers instead"
        )
        notices.append(WarningCode.beams_not_orthogonal.notice(message))
    return notices
