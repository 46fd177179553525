"""Range and bits of the attenuators behind a taper."""

import math
from functools import cache
from typing import Literal

import numpy as np

from beamwright.antenna.aperture import axis_tapers, taylor_designs
from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.changes import MAX_BITS, rebuilt, replacement_notices, with_parts
from beamwright.core.design_rules import attenuators as rules
from beamwright.core.design_rules.random_errors import split_power
from beamwright.core.errors import InputError
from beamwright.core.units import db_to_field, field_to_db, power_to_db
from beamwright.measure.analysis import analysis_of
from beamwright.measure.beam import Beam, declare_searches
from beamwright.measure.sensitivity import error_response
from beamwright_schemas.antenna.hardware import Attenuator
from beamwright_schemas.antenna.tapers import TaylorAsymmetricTaper
from beamwright_schemas.base import Notice
from beamwright_schemas.design_rules.attenuator import AttenuatorRuleRequest, AttenuatorRuleResult
from beamwright_schemas.design_rules.figures import RuleFigure
from beamwright_schemas.warning_codes import WarningCode

_MIN_RANGE_DB, _MAX_RANGE_DB = 1e-6, 200.0


def design_attenuator(request: AttenuatorRuleRequest) -> AttenuatorRuleResult:
    """The attenuator range that a taper needs, and the bits that protect its sidelobes."""
    given = build_antenna(request.antenna)
    plain = with_parts(given, attenuator=None)
    declare_searches(plain, 5)
    beam = Beam(plain)
    plain_db = beam.sidelobe_db
    level_db = request.sidelobe_db or _protected_level_db(plain)
    margin_db = request.error_margin_db
    if margin_db is None:
        assert request.sidelobe_effect_db is not None
        margin_db = rules.error_margin_db(request.sidelobe_effect_db)
    # Mirrored pairs halve the number of independent errors.
    count = beam.effective_count / (1 + request.mirrored_errors)
    max_error_db = rules.tolerable_error_db(level_db + margin_db, count)
    # The sidelobes with the tolerated error field added in phase.
    limit_db = _raised_db(max(plain_db or level_db, level_db), level_db + margin_db)

    amplitude_range_db, levelled_range_db = _ranges_db(plain)
    needed_db = levelled_range_db + request.gain_allowance_db
    range_db = request.range_db or needed_db
    if range_db > _MAX_RANGE_DB:
        raise InputError(
            f"the weights need {range_db:.0f} dB of range and an attenuator has at most "
            f"{_MAX_RANGE_DB:g}; give range_db, or switch the weakest elements off by truncation",
            "range_db",
        )
    # A margin limits the error sidelobes themselves, as well as what they do to the peaks.
    floor_db = level_db + margin_db if request.sidelobe_effect_db is None else math.inf
    codes = _Codes(beam, range_db, limit_db, floor_db)
    estimated_bits, step_db, built = 0, 0.0, plain
    bits = 0
    verified_bits: int | None = 0
    if range_db >= _MIN_RANGE_DB:
        if range_db < levelled_range_db:
            _check_clipping(codes.sidelobe_db(MAX_BITS), range_db, needed_db, limit_db)
        estimated_bits = rules.attenuator_bits(range_db, max_error_db)
        if estimated_bits > MAX_BITS:
            raise _too_many_bits(request, estimated_bits, margin_db, range_db / (2 * max_error_db))
        verified_bits = codes.first_that_holds(estimated_bits)
        bits = verified_bits or estimated_bits
        step_db, built = range_db / (2**bits - 1), codes.antenna(bits)
    analysis = analysis_of(built)

    floor = rules.uniform_error_variance(step_db / 2) / count
    coherent, scattered = split_power(plain.weights, built.weights)
    levels_db = [level for level, _ in taylor_designs(plain)]
    reached_db = analysis.peak_sidelobe.level_db if analysis.peak_sidelobe else None
    warnings = [*analysis.warnings, *_validity_notices(step_db / 2, levels_db)]
    warnings += replacement_notices(given, "attenuator")
    if levelled_range_db <= range_db < needed_db:
        message = f"with the gain allowance the attenuators need {needed_db:.2f} dB of range"
        warnings.append(WarningCode.attenuator_clipped.notice(message))
    if verified_bits is None:
        message = (
            f"no number of bits meets the specification: {codes.miss(MAX_BITS)}; "
            "use a longer range, or allow a larger effect"
        )
        warnings.append(WarningCode.target_not_reached.notice(message))
    specification: Literal["sidelobe_effect_db", "error_margin_db"] = "sidelobe_effect_db"
    if request.sidelobe_effect_db is None:
        specification = "error_margin_db"
    return AttenuatorRuleResult(
        range_db=range_db,
        bits=bits,
        verified_bits=verified_bits,
        estimated_bits=estimated_bits,
        fewest_bits=verified_bits and codes.fewest_from(verified_bits),
        max_error_db=max_error_db,
        step_db=step_db,
        governed_by=specification if bits else "uniform_weights",
        needed_range_db=needed_db,
        amplitude_range_db=RuleFigure(
            estimate=sum(map(rules.taylor_range_fit_db, levels_db)) if levels_db else None,
            measured=amplitude_range_db,
        ),
        sidelobe_db=level_db,
        error_margin_db=margin_db,
        mean_sidelobe_db=RuleFigure(
            estimate=float(power_to_db(floor)),
            measured=float(power_to_db(scattered / coherent / beam.effective_count)),
        ),
        peak_sidelobe_db=RuleFigure(
            estimate=plain_db and _raised_db(plain_db, float(power_to_db(floor))),
            measured=reached_db,
        ),
        antenna=built.model,
        analysis=analysis,
        warnings=warnings,
    )


class _Codes:
    """The actual codes of each number of bits, against the limits on the peak and the floor."""

    def __init__(self, plain: Beam, range_db: float, limit_db: float, floor_db: float) -> None:
        self._plain, self._range_db = plain.built, range_db
        self._limit_db, self._floor_db = limit_db, floor_db
        self._share = error_response(plain).highest_share if floor_db < math.inf else 0.0
        self.sidelobe_db = cache(self._sidelobe_db)

    def antenna(self, bits: int) -> BuiltAntenna:
        return with_parts(self._plain, attenuator=Attenuator(bits=bits, range_db=self._range_db))

    def first_that_holds(self, first: int) -> int | None:
        if self.miss(first) and self.miss(MAX_BITS):
            return None
        return next(bits for bits in range(first, MAX_BITS + 1) if not self.miss(bits))

    def fewest_from(self, bits: int) -> int:
        while bits > 1 and not self.miss(bits - 1):
            bits -= 1
        return bits

    def miss(self, bits: int) -> str | None:
        if self._share:
            coherent, scattered = split_power(self._plain.weights, self.antenna(bits).weights)
            if (floor_db := power_to_db(scattered / coherent * self._share)) > self._floor_db:
                return f"the error sidelobes average {floor_db:.2f} dB, above {self._floor_db:.2f}"
        level_db = self.sidelobe_db(bits)
        if level_db is not None and level_db > self._limit_db:
            return f"a sidelobe is at {level_db:.2f} dB, above {self._limit_db:.2f}"
        return None

    def _sidelobe_db(self, bits: int) -> float | None:
        declare_searches(self._plain, 1)
        return Beam(self.antenna(bits)).sidelobe_db


def _protected_level_db(plain: BuiltAntenna) -> float:
    """Of two axes or two sides, the lower design level (Brock, section 1.4)."""
    levels_db: list[float] = [
        level_db
        for taper in axis_tapers(plain)
        for side in (
            (taper.left, taper.right) if isinstance(taper, TaylorAsymmetricTaper) else (taper,)
        )
        if (level_db := getattr(side, "sidelobe_db", 0))
    ]
    level_db = min(levels_db) if levels_db else Beam(rebuilt(plain, hardware=None)).sidelobe_db
    if level_db is None:
        raise InputError(
            "this antenna has no sidelobe for the effect to refer to; give the level that the "
            "errors must stay under, such as -40",
            "sidelobe_db",
        )
    return level_db


def _ranges_db(plain: BuiltAntenna) -> tuple[float, float]:
    """Of the element weights alone, and with the channels' insertion gains to take out."""
    amplitude = plain.ideal_drive.stages[-1].setting.amplitude
    on = amplitude > 0
    wanted_db = -20 * np.log10(amplitude[on])
    gain_db = np.broadcast_to(plain.feed.stages[-1].channels.corrected_gain_db, on.shape)[on]
    return float(np.ptp(wanted_db)), float(np.ptp(wanted_db + gain_db))


def _raised_db(level_db: float, error_db: float) -> float:
    return float(field_to_db(db_to_field(level_db) + db_to_field(error_db)))


def _check_clipping(
    clipped_db: float | None, range_db: float, needed_db: float, limit_db: float
) -> None:
    """Refuse a range so short that no number of bits would meet the specification."""
    if clipped_db is not None and clipped_db > limit_db:
        raise InputError(
            f"{range_db:g} dB of range clips the taper, which gives {clipped_db:.2f} dB sidelobes "
            f"with any number of bits, and the limit is {limit_db:.2f} dB; "
            f"use a range of {math.ceil(100 * needed_db) / 100:g} dB",
            "range_db",
        )


def _too_many_bits(
    request: AttenuatorRuleRequest, bits: int, margin_db: float, steps: float
) -> InputError:
    nearest_db = margin_db + 20 * math.log10(steps / (2**MAX_BITS - 1)) + 0.05
    message = f"this needs {bits} bits and an attenuator has at most {MAX_BITS}, which reach"
    if request.sidelobe_effect_db is not None and nearest_db < 0:
        effect_db = rules.sidelobe_effect_db(nearest_db)
        return InputError(f"{message} an effect of {effect_db:.3g} dB", "sidelobe_effect_db")
    return InputError(f"{message} an error_margin_db of {nearest_db:.1f}", "error_margin_db")


def _validity_notices(error_db: float, taylor_levels_db: list[float]) -> list[Notice]:
    messages = []
    if error_db > rules.SMALL_ERROR_DB:
        messages.append(
            f"the rule is for errors up to about {rules.SMALL_ERROR_DB:g} dB and half a step is "
            f"{error_db:.2f} dB; go by the measured sidelobe"
        )
    low_db, high_db = rules.FIT_LEVELS_DB
    if any(not low_db <= level_db <= high_db for level_db in taylor_levels_db):
        messages.append(
            f"the fit for the range holds from {high_db:g} to {low_db:g} dB; go by the measured one"
        )
    return [WarningCode.outside_validity.notice(message) for message in messages]
