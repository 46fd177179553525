"""Random errors in closed form, and the tolerance that a specification allows."""

import math
from dataclasses import replace

import numpy as np

from beamwright.antenna.build import build_antenna
from beamwright.core.design_rules import random_errors as rules
from beamwright.core.design_rules.phase_shifters import rounding_variance
from beamwright.core.errors import InputError
from beamwright.core.geometry.directions import from_theta_phi
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import db_to_field, db_to_power, phasor, power_to_db
from beamwright.measure.beam import Beam
from beamwright.measure.mean_effects import MeanEffects, mean_effects, pointing_deg_per_rad
from beamwright.measure.sensitivity import error_response
from beamwright.operations.design_rules.allowances import Allowances, ErrorFreeArray, has_own_lobes
from beamwright.operations.studies.tolerances import simulate_tolerances
from beamwright_schemas.design_rules.errors import (
    ErrorRuleRequest,
    ErrorRuleResult,
    PeakSidelobeOdds,
)
from beamwright_schemas.design_rules.figures import RuleFigure
from beamwright_schemas.studies.tolerances import BuildErrors, ToleranceRequest
from beamwright_schemas.warning_codes import WarningCode

# Below this the error field is not Gaussian, and the odds of its peaks are rough.
_MANY_ELEMENTS = 10
# A sidelobe search for each trial can take seconds on an array of more elements.
_MAX_SIMULATED_UNASKED = 5_000


def design_errors(request: ErrorRuleRequest) -> ErrorRuleResult:
    """Sidelobe floor, loss, pointing and pop-up odds of random errors, and the errors allowed."""
    beam = Beam(build_antenna(request.antenna)) if request.antenna else None
    array, given = _array(request, beam), request.errors
    rounding = rounding_variance(request.phase_bits) if request.phase_bits else 0.0
    variances = rules.ErrorVariances.from_rms(
        given.phase_rms_deg, given.gain_rms_db, given.failure_probability
    )
    variances = replace(variances, phase=variances.phase + rounding)
    fixed = rules.ErrorVariances(rounding, 0, variances.survival)
    allowances = Allowances(request, array, fixed)
    tolerance = min(allowances.each, key=lambda each: each.phase_rms_deg, default=None)
    governed_by = tolerance.specification if tolerance else None
    if allowances.missed:
        tolerance, governed_by = None, allowances.missed[0]
    measured, exceeded, passed = MeanEffects(0), None, None
    if beam is not None and variances.total > 0:
        measured, exceeded = _measure(request, beam)
        if request.trials or beam.built.layout.count <= _MAX_SIMULATED_UNASKED:
            passed = _measured_yield(request, variances, measured.trials)

    floor = variances.first_order_floor(array.count)
    floor_db = float(power_to_db(floor))
    warnings = [*(beam.built.warnings if beam else []), *allowances.notices]
    messages = []
    spent = max(variances.total, math.radians(tolerance.phase_rms_deg) ** 2 if tolerance else 0)
    if spent > rules.FIRST_ORDER_VARIANCE:
        messages.append(
            "the first-order estimates hold for errors up to about 18° rms in all; go by "
            "exact_mean_sidelobe_db and the measured values"
        )
    if array.count < _MANY_ELEMENTS:
        messages.append(f"the estimates need many elements, and {array.count:.3g} are effective")
    warnings += [WarningCode.outside_validity.notice(message) for message in messages]
    return ErrorRuleResult(
        effective_count=array.count,
        equivalent_phase_rms_deg=math.degrees(math.sqrt(variances.phase + variances.amplitude)),
        mean_sidelobe_db=RuleFigure(estimate=floor_db, measured=measured.floor_db),
        exact_mean_sidelobe_db=float(power_to_db(variances.floor(array.count))),
        highest_mean_sidelobe_db=array.response.floor_db(variances) if array.response else None,
        mean_sidelobe_re_isotropic_db=float(power_to_db(floor * array.count)),
        mean_sidelobe_dbi=float(power_to_db(floor * db_to_power(array.directivity_dbi))),
        directivity_loss_db=RuleFigure(
            estimate=0.0 - float(power_to_db(variances.first_order_directivity_ratio)),
            measured=measured.directivity_loss_db,
        ),
        pointing_rms_deg=RuleFigure(
            estimate=array.pointing_deg_per_rad
            and array.pointing_deg_per_rad * math.sqrt(variances.phase / variances.survival),
            measured=measured.pointing_rms_deg,
        ),
        trials=measured.trials,
        peaks=_peaks(request, array, variances.floor(array.count), exceeded, passed),
        allowances=allowances.each,
        tolerance=tolerance,
        governed_by=governed_by,
        met=allowances.met if governed_by else None,
        warnings=warnings,
    )


def _array(request: ErrorRuleRequest, beam: Beam | None) -> ErrorFreeArray:
    sidelobe_db, pointing, response = request.sidelobe_db, None, None
    if beam is not None:
        count, directivity_dbi = beam.effective_count, beam.directivity_dbi
        pointing = pointing_deg_per_rad(beam)
        response = error_response(beam, pointing=bool(pointing and request.max_pointing_rms_deg))
        if request.sidelobe_limit_db is not None:
            sidelobe_db = sidelobe_db or beam.sidelobe_db
    elif request.directivity_dbi is not None:
        # A half-wave cell has the directivity π (Mailloux, eqs 7.11, 7.12).
        directivity_dbi = request.directivity_dbi
        count = float(db_to_power(directivity_dbi)) / math.pi
        count = math.sqrt(count) if request.control == "column" else count
    else:
        count = request.effective_count or 1.0
        directivity_dbi = float(power_to_db(math.pi * count))
    lobe_count = request.lobe_count or max(round(count), 1)
    if request.max_popups >= lobe_count:
        raise InputError(
            f"the lobe count is {lobe_count}; use {lobe_count - 1} at most", "max_popups"
        )
    return ErrorFreeArray(count, directivity_dbi, pointing, sidelobe_db, lobe_count, beam, response)


def _peaks(
    request: ErrorRuleRequest,
    array: ErrorFreeArray,
    floor: float,
    exceeded: float | None,
    passed: float | None,
) -> PeakSidelobeOdds | None:
    if request.sidelobe_limit_db is None:
        return None
    limit = float(db_to_power(request.sidelobe_limit_db))
    exceedance = float(rules.exceedance_probability(array.design_level, limit, floor))
    popups = np.arange(min(max(request.max_popups, 4), array.lobe_count) + 1)
    probabilities = rules.popup_probability(array.lobe_count, popups, exceedance).tolist()
    return PeakSidelobeOdds(
        sidelobe_db=array.sidelobe_db,
        lobe_count=array.lobe_count,
        exceedance_probability=RuleFigure(estimate=exceedance, measured=exceeded),
        popup_probabilities=probabilities,
        sidelobe_yield=RuleFigure(estimate=probabilities[request.max_popups], measured=passed),
    )


def _measure(request: ErrorRuleRequest, beam: Beam) -> tuple[MeanEffects, float | None]:
    """The mean effects, and the share of draws whose highest design sidelobe exceeds the limit."""
    errors, weights, limit_db = request.errors, beam.built.weights, request.sidelobe_limit_db
    half_step = 0.5 / 2**request.phase_bits if request.phase_bits else 0.0
    lobe = beam.sidelobe if limit_db is not None and request.sidelobe_db is None else None
    if lobe is not None:
        directions = np.stack([beam.peak.direction, from_theta_phi(lobe.theta_deg, lobe.phi_deg)])
        responses = beam.built.radiation.responses(directions)
    levels_db = []
    unpaired: list[Floats] = []

    def draw(rng: np.random.Generator) -> Complexes:
        count = len(weights)
        turns = rng.normal(0, errors.phase_rms_deg / 360, count)
        turns += rng.uniform(-half_step, half_step, count)
        # Gain errors come in opposite pairs. Their first-order effect on the directivity, which is
        # zero on average, would otherwise drown a small loss in noise.
        if unpaired:
            gain = db_to_field(-unpaired.pop())
        else:
            unpaired.append(rng.normal(0, errors.gain_rms_db, count))
            gain = db_to_field(unpaired[0])
        drawn = weights * gain * phasor(turns) * (rng.random(count) >= errors.failure_probability)
        if lobe is not None:
            on_beam_db, on_lobe_db = power_to_db(np.sum(np.abs(drawn @ responses) ** 2, axis=-1))
            levels_db.append(on_lobe_db - on_beam_db)
        return np.asarray(drawn)

    effects = mean_effects(beam, draw, request.trials, request.seed)
    if limit_db is None or not levels_db:
        return effects, None
    return effects, float(np.mean(np.array(levels_db) > limit_db))


def _measured_yield(
    request: ErrorRuleRequest, variances: rules.ErrorVariances, trials: int
) -> float | None:
    """The rounding error counts as a Gaussian one of its variance."""
    asked = request.sidelobe_limit_db is not None and not has_own_lobes(request)
    if request.antenna is None or not asked or not trials:
        return None
    errors = dict(request.errors) | {"phase_rms_deg": math.degrees(math.sqrt(variances.phase))}
    study = ToleranceRequest(
        antenna=request.antenna,
        errors=BuildErrors(**errors),
        trials=trials,
        seed=request.seed,
        sidelobe_limit_db=request.sidelobe_limit_db,
        redraw_calibration=False,
    )
    share = simulate_tolerances(study).sidelobe_yield
    return share.estimate if share else None
