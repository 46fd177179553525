"""Weights that undo the coupling."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.excitations import excitation_of
from beamwright.antenna.radiation import Radiation, radiation_of
from beamwright.antenna.reweight import require_element_control, with_weights
from beamwright.core.coupling.compensation import compensated, transfer_from_patterns
from beamwright.core.errors import InputError, located
from beamwright.core.geometry.surfaces import sphere_normals
from beamwright.core.types import Complexes
from beamwright.core.units import phasor, power_to_db
from beamwright.core.work import declare_cost
from beamwright.measure.analysis import analysis_of
from beamwright_schemas.antenna.elements import ElementModel
from beamwright_schemas.coupling import CompensationRequest, CompensationResult
from beamwright_schemas.warning_codes import WarningCode

_ILL_CONDITIONED = 100.0
_POOR_FIT_DB = -20.0


def compensate_coupling(request: CompensationRequest) -> CompensationResult:
    """The weights with which coupled elements radiate the antenna's ideal excitation."""
    built = build_antenna(request.antenna)
    require_element_control(built)
    transfer, residual_db = _transfer(built, request.isolated_element)
    with located("antenna.coupling" if residual_db is None else "antenna.element"):
        incident, condition = compensated(transfer, built.ideal_weights)
    antenna = with_weights(built, incident)
    analysis = analysis_of(build_antenna(antenna))
    warnings = list(analysis.warnings)
    if built.model.hardware and built.model.hardware.codes:
        message = "the compensated weights are rounded anew; the codes in the request were not used"
        warnings.append(WarningCode.codes_replaced.notice(message))
    if condition > _ILL_CONDITIONED:
        message = (
            f"errors in the coupling data can grow {condition:.3g}-fold in these weights; "
            "widen the spacing or improve the match"
        )
        warnings.append(WarningCode.ill_conditioned.notice(message))
    if residual_db is not None and residual_db > _POOR_FIT_DB:
        message = (
            f"coupling explains the patterns only to {residual_db:.1f} dB, which limits what "
            "weights can repair; check phase_origin and isolated_element"
        )
        warnings.append(WarningCode.poor_coupling_fit.notice(message))
    return CompensationResult(
        antenna=antenna,
        analysis=analysis,
        uncompensated=analysis_of(built),
        incident=excitation_of(incident),
        condition_number=condition,
        fit_residual_db=residual_db,
        warnings=warnings,
    )


def _transfer(built: BuiltAntenna, isolated: ElementModel | None) -> tuple[Complexes, float | None]:
    radiation = built.radiation
    if radiation.embedded is not None:
        transfer, residual = _fitted_transfer(built, isolated)
        return transfer, float(power_to_db(residual))
    if radiation.network is None:
        raise InputError(
            "there is nothing to compensate; give coupling, or embedded patterns",
            "antenna.coupling",
        )
    if isolated is not None:
        raise InputError("this goes with embedded patterns; leave it out", "isolated_element")
    return radiation.network.transfer, None


def _fitted_transfer(built: BuiltAntenna, isolated: ElementModel | None) -> tuple[Complexes, float]:
    radiation, count = built.radiation, built.layout.count
    if not radiation.element.polarized:
        raise InputError(
            "magnitudes alone do not settle the coupling; give e_theta and e_phi",
            "antenna.element.patterns",
        )
    samples = int(max(20 * count, 30 * (radiation.layout.span.diameter + 8) ** 2))
    declare_cost(
        work_s=samples * count * (4e-7 + 3e-9 * count),
        memory_bytes=300 * samples * count,
        remedy="use fewer elements or a smaller array",
        location="antenna",
    )
    directions = sphere_normals(samples, 180.0)
    embedded = radiation.responses(directions)
    if isolated is None:
        if built.layout.frames is not None:
            raise InputError(
                "elements that face different ways have no mean pattern; give one here",
                "isolated_element",
            )
        paths = phasor(directions @ radiation.layout.positions.T)[..., None]
        alone = (embedded * paths.conj()).mean(axis=1, keepdims=True) * paths
    else:
        alone = _alone(built, isolated).responses(directions)
    seen = np.abs(embedded).max(axis=(1, 2)) > 0
    alone, embedded = (f[seen].transpose(0, 2, 1).reshape(-1, count) for f in (alone, embedded))
    with located("antenna.element"):
        return transfer_from_patterns(alone, embedded)


def _alone(built: BuiltAntenna, isolated: ElementModel) -> Radiation:
    model = built.model.model_copy(update={"element": isolated, "coupling": None})
    try:
        alone = radiation_of(model, built.layout, built.wavelength, built.frequency_ratio)
    except InputError as error:
        raise InputError(error.message, f"isolated_{error.location}") from None
    if not alone.element.polarized:
        raise InputError(
            "the embedded patterns are vectors; give a polarized element", "isolated_element.type"
        )
    return alone
