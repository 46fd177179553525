"""The least sidelobe outside a main-beam region, within upper and lower masks."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.reweight import kept_gain, realizing, require_element_control
from beamwright.core.errors import InputError, located
from beamwright.core.geometry.directions import from_theta_phi
from beamwright.core.metrics import regions
from beamwright.core.synthesis.masks.mask import Bound, Mask
from beamwright.core.synthesis.masks.problem import WeightRules
from beamwright.core.synthesis.masks.rounds import TOLERANCE
from beamwright.core.synthesis.masks.solve import plan_synthesis, synthesize
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import db_to_field, field_to_db
from beamwright.core.work import declare_cost, size_remedy
from beamwright.measure.analysis import analysis_of
from beamwright.measure.kept import change_notices
from beamwright.operations.synthesis.masks.regions import mask_of
from beamwright_schemas.synthesis.masks import MaskRequest, MaskResult
from beamwright_schemas.warning_codes import WarningCode

# With no bound at all on the fed power, the optimum is superdirective beyond any use.
_LEAST_EFFICIENCY = 1e-3


def synthesize_mask(request: MaskRequest) -> MaskResult:
    """Find the weights with the least peak sidelobe outside a main-beam region, on any geometry.

    Bounds add notches, flat tops, cosecant beams and footprints. If they cannot be met, the result
    is the least violation, with a warning.
    """
    built = build_antenna(request.antenna)
    require_element_control(built)
    amplitude = np.abs(built.ideal_weights) * kept_gain(built.feed.stages[-1])
    if built.ideal_pattern.span.rank == 0:
        raise InputError("a mask needs two or more driven elements, set apart", "antenna.array")
    mask, rules = mask_of(request, built), _rules(request, built)
    convex = not (mask.shaped or rules.phase_only)
    plan = plan_synthesis(built.radiation, mask, convex=convex, effort=request.effort)
    declare_cost(
        work_s=plan.work_s,
        memory_bytes=plan.memory_bytes,
        remedy=size_remedy(
            len(amplitude),
            plan.work_s,
            plan.memory_bytes,
            request.effort,
            dense=not built.radiation.plain,
        ),
        location="antenna.array",
    )
    with located("antenna"):
        rng = np.random.default_rng(request.seed)
        weights = synthesize(built.radiation, mask, amplitude, rules, plan, rng)
    antenna = realizing(built, weights)
    return _result(request, mask, built, build_antenna(antenna), weights)


def _rules(request: MaskRequest, built: BuiltAntenna) -> WeightRules:
    stage = built.feed.stages[-1]
    range_db, gain = request.max_amplitude_range_db, kept_gain(stage)
    if range_db is None and stage.channels.attenuator is not None:
        # Corrected or not, the insertion gain comes on top of what the attenuator sets.
        range_db = stage.channels.attenuator.range_db
        gain = db_to_field(stage.channels.insertion_gain_db)
    return WeightRules(
        min_efficiency=0.0 if request.phase_only else request.min_taper_efficiency,
        max_fed_power=1 / max(request.min_taper_efficiency, _LEAST_EFFICIENCY),
        phase_only=request.phase_only,
        amplitude_floor=None if range_db is None else float(db_to_field(-range_db)),
        gain=np.broadcast_to(gain, built.layout.count)[built.ideal_weights != 0],
    )


def _result(
    request: MaskRequest, mask: Mask, sent: BuiltAntenna, built: BuiltAntenna, designed: Complexes
) -> MaskResult:
    analysis = analysis_of(built, request.main_beam)
    reading = mask.read(built.pattern)
    margins_db = [_margin_db(bound, mask, built, reading.peak_field) for bound in mask.bounds]
    sidelobe_db = float(field_to_db(reading.sidelobe)) if reading.sidelobe else None
    if sidelobe_db is not None and (lobe := analysis.peak_sidelobe) is not None:
        direction = from_theta_phi([lobe.theta_deg], lobe.phi_deg)
        if mask.limits(direction).sidelobe[0]:
            sidelobe_db = max(sidelobe_db, lobe.level_db)
    passed_db = [0.0, *(-margin_db for margin_db in margins_db)]
    if sidelobe_db is not None and request.sidelobe_db is not None:
        passed_db.append(sidelobe_db - request.sidelobe_db)
    violation_db = max(passed_db)
    met = violation_db <= float(field_to_db(TOLERANCE))

    notices = []
    ideal = mask.read(built.radiation.pattern(designed)) if built.feed.quantized else reading
    spoiled = not met and ideal.violation <= TOLERANCE and built.feed.quantized
    if not met:
        remedy = "widen main_beam, relax the bounds or min_taper_efficiency, or add elements"
        message = f"the mask is passed by {violation_db:.2f} dB; "
        message += "the ideal weights meet it, so use more bits" if spoiled else remedy
        notices.append(WarningCode.target_not_reached.notice(message))
    if reading.sidelobe > ideal.sidelobe * db_to_field(1):
        message = (
            f"rounding raises the sidelobe from {field_to_db(ideal.sidelobe):.1f} to "
            f"{sidelobe_db:.1f} dB; use more bits, or for a pencil beam /v1/synthesis/codes"
        )
        notices.append(WarningCode.quantization_limited.notice(message))
    if ideal.sidelobe > db_to_field(-6):
        message = (
            f"the level outside main_beam reaches {field_to_db(ideal.sidelobe):.1f} dB; the region "
            "is probably narrower than any beam that this aperture can form, so widen it"
        )
        notices.append(WarningCode.main_beam_too_narrow.notice(message))
    amplitude = np.abs(built.ideal_weights)
    return MaskResult(
        antenna=built.model,
        analysis=analysis,
        peak_sidelobe_db=sidelobe_db,
        met=met,
        violation_db=violation_db,
        margins_db=margins_db,
        amplitude_range_db=abs(float(field_to_db(amplitude[amplitude > 0].min()))),
        warnings=[*notices, *change_notices(sent, built, analysis), *analysis.warnings],
    )


def _margin_db(bound: Bound, mask: Mask, built: BuiltAntenna, peak_field: float) -> float:
    pattern, chart = built.pattern, mask.chart

    def level(directions: Floats) -> Floats:
        field = np.sqrt(pattern.power(chart.strongest(directions))) / peak_field
        return np.asarray(field / bound.contour(directions) if bound.contour else field)

    lowest_db, highest_db = field_to_db(
        regions.extremes(bound.region, level, chart.extent, pattern.work_s)
    )
    # A flat ceiling of 0 dB is the peak itself, and no limit.
    capped = np.isfinite(bound.upper) and not (
        bound.upper == 1 and bound.lower and not bound.contour
    )
    margins_db = [field_to_db(bound.upper) - highest_db] if capped else []
    margins_db += [lowest_db - field_to_db(bound.lower)] if bound.lower else []
    return float(min(margins_db))
