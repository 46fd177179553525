"""Bits of the phase shifters, and what their rounding does."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.changes import MAX_BITS, replacement_notices, with_parts
from beamwright.core.design_rules import phase_shifters as rules
from beamwright.core.design_rules.random_errors import allowed_exceedance, allowed_floor
from beamwright.core.errors import InputError
from beamwright.core.hardware import quantizers
from beamwright.core.types import Complexes
from beamwright.measure.analysis import analysis_of
from beamwright.measure.beam import Beam, declare_searches
from beamwright.measure.mean_effects import mean_effects, pointing_deg_per_rad
from beamwright.measure.rounding_effects import PEAK_YIELD, InsertionPhases, RoundingEffects
from beamwright.operations.design_rules.delay_range import delay_range
from beamwright.operations.design_rules.phase_bits import BitChoice, Figures
from beamwright.operations.design_rules.quantization_lobes import periodic_errors
from beamwright_schemas.antenna.feeds import SpaceFeed
from beamwright_schemas.antenna.hardware import Hardware, PhaseShifter
from beamwright_schemas.design_rules.figures import RuleFigure
from beamwright_schemas.design_rules.phase_shifter import (
    InsertionSpread,
    PhaseShifterRuleRequest,
    PhaseShifterRuleResult,
)
from beamwright_schemas.warning_codes import WarningCode

_DENSITY_POINTS = 41


def design_phase_shifter(request: PhaseShifterRuleRequest) -> PhaseShifterRuleResult:
    """The bits for sidelobe, loss and pointing limits; quantization lobes; the delay range."""
    given = build_antenna(request.antenna)
    if isinstance(given.model.feed, SpaceFeed) and not given.is_steered:
        raise InputError(
            "without steer the phase shifters do not collimate a space feed; give steer, also for "
            "theta 0",
            "antenna.steer",
        )
    declare_searches(given, 3)
    delay = delay_range(given, request)
    hardware = given.model.hardware or Hardware()
    own = hardware.phase_shifter or PhaseShifter(bits=1)
    sign = (hardware.joint_states or own).phase_sign
    rounding = request.rounding or own.rounding
    insertion = InsertionPhases(hardware.insertion, request)
    # The finest shifter stands for an ideal one, which also takes up a delay unit's remainder.
    finest = PhaseShifter(bits=MAX_BITS)
    exact = Beam(with_parts(given, phase_shifter=finest, insertion=insertion.model))
    count, pointing_deg = exact.effective_count, pointing_deg_per_rad(exact)
    peak_factor = 1 / allowed_floor(0, 1, allowed_exceedance(math.ceil(count), 0, PEAK_YIELD))
    shifter = PhaseShifter(bits=1, mode=own.mode, phase_sign=sign, rounding=rounding, seed=own.seed)
    effects = RoundingEffects(request, exact, shifter, insertion)

    def figures(bits: int) -> Figures:
        variance = rules.rounding_variance(bits, rounding)
        lobe = rules.worst_lobe_field(bits) ** 2
        if not effects.is_periodic(bits):
            # Two-value rounding leaves a lobe of its own in the mean pattern (Mailloux, table 7.2).
            left = (rounding == "two_value") / (2**bits - 1) ** 4
            lobe = max(peak_factor * variance / count, left)
        return {
            "sidelobe_db": 10 * math.log10(lobe),
            "mean_sidelobe_db": 10 * math.log10(variance / count),
            "max_directivity_loss_db": rules.rounding_loss_db(variance),
            "max_pointing_rms_deg": (pointing_deg or 0) * math.sqrt(variance),
        }

    if request.max_pointing_rms_deg is not None and pointing_deg is None:
        raise InputError(
            "pointing has an estimate only for a pencil beam away from endfire; leave this out",
            "max_pointing_rms_deg",
        )
    table = {bits: figures(bits) for bits in range(1, MAX_BITS + 1)}
    own_bits = hardware.phase_shifter.bits if hardware.phase_shifter else None
    choice = BitChoice(request, own_bits, table, effects, count)
    bits, built = choice.bits, effects.antenna(choice.bits)
    step_deg, variance = 360 / 2**bits, rules.rounding_variance(bits, rounding)
    draw = _draw(built, rounding, insertion.spread_deg or step_deg)
    measured, estimates = mean_effects(exact, draw, request.trials, request.seed), table[bits]
    analysis = analysis_of(built)

    warnings = [*analysis.warnings, *replacement_notices(given, "phase_shifter")]
    if bits < 3:
        message = "the estimates of loss, mean sidelobe and pointing hold for 3 bits or more"
        warnings.append(WarningCode.outside_validity.notice(message))
    if effects.is_periodic(bits):
        message = (
            "the mean figures assume random errors, but this antenna's are periodic and make "
            f"quantization lobes; spread the insertion phases at random by {step_deg / 2:.3g}° rms "
            "or more, or set rounding to added_offset"
        )
        warnings.append(WarningCode.periodic_phase_errors.notice(message))
    warnings += choice.notices()
    beamwidths = rules.pointing_rms_beamwidths(variance, analysis.element_count)
    return PhaseShifterRuleResult(
        bits=bits,
        fewest_bits=choice.fewest_bits(),
        met=choice.met,
        governed_by=choice.governed_by,
        requirements=choice.requirements,
        step_deg=step_deg,
        phase_rms_deg=math.degrees(math.sqrt(variance)),
        directivity_loss_db=RuleFigure(
            estimate=estimates["max_directivity_loss_db"], measured=measured.directivity_loss_db
        ),
        mean_sidelobe_db=RuleFigure(
            estimate=estimates["mean_sidelobe_db"], measured=measured.floor_db
        ),
        pointing_rms_deg=RuleFigure(
            estimate=estimates["max_pointing_rms_deg"] or None, measured=measured.pointing_rms_deg
        ),
        pointing_rms_beamwidths=beamwidths,
        mirrored_pointing_rms_beamwidths=math.sqrt(2) * beamwidths,
        trials=measured.trials,
        periodic=periodic_errors(given, bits, request.max_scan_deg, request.error_period),
        insertion=insertion_spread(step_deg, insertion.spread_deg or step_deg / 2),
        delay=delay,
        antenna=built.model,
        analysis=analysis,
        warnings=warnings,
    )


def _draw(
    built: BuiltAntenna, rounding: quantizers.Rounding, spread_deg: float
) -> Callable[[np.random.Generator], Complexes]:
    """Weights behind fresh insertion phases and a fresh randomised rounding."""
    *upper, elements = built.feed.stages
    shifter, count = elements.channels.phase_shifter, built.layout.count
    assert shifter is not None

    def draw(rng: np.random.Generator) -> Complexes:
        channels = replace(
            elements.channels,
            phase_shifter=shifter.randomised(rounding, int(rng.integers(2**53)), count),
            insertion_turns=rng.normal(0, spread_deg / 360, count),
        )
        feed = replace(built.feed, stages=(*upper, replace(elements, channels=channels)))
        return replace(built, feed=feed).weights

    return draw


def insertion_spread(step_deg: float, spread_deg: float) -> InsertionSpread:
    error_steps = np.linspace(-0.5, 0.5, _DENSITY_POINTS)
    density = rules.error_density(error_steps, spread_deg / step_deg)
    return InsertionSpread(
        min_phase_rms_deg=step_deg / 2,
        phase_rms_deg=spread_deg,
        edge_over_center=RuleFigure(
            estimate=rules.edge_over_centre_fit(spread_deg / step_deg),
            measured=float(density[0] / density[_DENSITY_POINTS // 2]),
        ),
        error_deg=(error_steps * step_deg).tolist(),
        density_per_deg=(density / step_deg).tolist(),
    )
