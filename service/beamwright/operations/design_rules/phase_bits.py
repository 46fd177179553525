"""The bits of a phase shifter: from the textbook's count upward, until the antenna agrees."""

import math
from typing import Literal

from beamwright.antenna.changes import MAX_BITS
from beamwright.core.errors import InputError
from beamwright.core.units import power_to_db
from beamwright.measure.rounding_effects import RoundingEffects
from beamwright_schemas.base import Notice
from beamwright_schemas.design_rules.phase_shifter import (
    BitRequirement,
    PhaseShifterRuleRequest,
    PhaseSpecification,
)
from beamwright_schemas.warning_codes import WarningCode

Figures = dict[PhaseSpecification, float]

_LEVELS = ("sidelobe_db", "mean_sidelobe_db")


class BitChoice:
    """`estimates` holds the textbook's figures for every number of bits."""

    def __init__(
        self,
        request: PhaseShifterRuleRequest,
        own_bits: int | None,
        estimates: dict[int, Figures],
        effects: RoundingEffects,
        effective_count: float,
    ) -> None:
        self._request, self._estimates, self._effects = request, estimates, effects
        self._count = effective_count
        self._limits: Figures = {
            name: limit for name in estimates[1] if (limit := getattr(request, name)) is not None
        }
        self._estimated = {name: self._estimated_bits(name) for name in self._limits}
        self._reachable = {name for name in self._limits if self._can_reach(name)}
        # With a limit out of reach the request must change, and no further bit is spent on it.
        self._feasible = len(self._reachable) == len(self._limits)
        self._needed = {name: self._needed_bits(name) for name in self._limits}
        self.governed_by: PhaseSpecification | Literal["bits"] = "bits"
        if request.bits is not None:
            self.bits = request.bits
            self._check_given(request.bits)
        elif self._limits:
            self.governed_by = max(self._limits, key=lambda n: (self._needed[n], -self._room(n)))
            # Actual errors need not fall with each bit.
            counts = range(self._needed[self.governed_by], MAX_BITS)
            self.bits = next((bits for bits in counts if self._all_hold(bits)), MAX_BITS)
        elif own_bits is not None:
            self.bits = own_bits
        else:
            raise InputError(
                "give bits, or one of sidelobe_db, mean_sidelobe_db, max_directivity_loss_db and "
                "max_pointing_rms_deg",
                "bits",
            )
        self._reached = {name: effects.worst(name, self.bits) for name in self._limits}
        self.requirements = [
            BitRequirement(
                specification=name,
                bits=self._needed[name],
                estimated_bits=self._estimated[name],
                reached=self._reached[name].value,
                met=self._reached[name].holds,
            )
            for name in self._limits
        ]
        self.met = all(each.met for each in self.requirements) if self._limits else None

    def fewest_bits(self) -> int | None:
        if not self.met or any(name in self._effects.doubts for name in self._limits):
            return None
        bits = self.bits
        while bits > 1 and self._all_hold(bits - 1):
            bits -= 1
        return bits

    def notices(self) -> list[Notice]:
        notices = []
        for name, limit in self._limits.items():
            reached = self._reached[name]
            if not reached.holds:
                message = (
                    f"with {self.bits} bits and {reached.where}, the antenna has "
                    f"{_worded(name, reached.value)}, and {name} is {limit:g}; {self._remedy(name)}"
                )
                notices.append(WarningCode.target_not_reached.notice(message))
            elif doubt := self._effects.doubts.get(name):
                message = (
                    f"{name} holds at the antenna's own steering, but at other scans it rests on "
                    f"a formula: {doubt}; check the scans that matter with /v1/sweeps"
                )
                notices.append(WarningCode.unverified.notice(message))
        return notices

    def _remedy(self, name: PhaseSpecification) -> str:
        if name in self._reachable:
            counts = range(max(self._needed[name], self.bits + 1), MAX_BITS)
            remedy = f"use {next((b for b in counts if self._holds(name, b)), MAX_BITS)} bits"
            if self._effects.reached(name, self.bits).holds:
                remedy += ", or set rounding to added_offset, whose errors do not follow the scan"
            return remedy
        best = self._effects.reached(name, MAX_BITS)
        remedy = "allow more than that"
        if name == "sidelobe_db":
            remedy = "design the taper 5 to 10 dB below the limit, or lower max_scan_deg"
        if self._effects.drifts:
            remedy += ", or use modulo shifters: a switched line is wrong off its design frequency"
        return (
            f"no number of bits gives less than {_worded(name, best.value)}, so {remedy}; then ask "
            "again, because a limit that is barely in reach can need more bits than these"
        )

    def _estimated_bits(self, name: PhaseSpecification, rise_db: float = 0.0) -> int:
        limit = self._limits[name] - rise_db
        needed = next((bits for bits, row in self._estimates.items() if row[name] <= limit), None)
        if needed is None and not rise_db:
            raise self._refusal(name, self._request.bits or MAX_BITS, "")
        return needed or MAX_BITS

    def _can_reach(self, name: PhaseSpecification) -> bool:
        reached = self._effects.reached
        return reached(name, self._estimated[name]).holds or reached(name, MAX_BITS).holds

    def _needed_bits(self, name: PhaseSpecification) -> int:
        """Out of reach, or unmeasured, the rounding errors alone keep the limit."""
        first = self._estimated[name]
        if name in _LEVELS and (name not in self._reachable or name in self._effects.doubts):
            # The elements can be stronger at an error lobe than at the scanned beam.
            rise = self._effects.worst_response(True)[0].highest_share * self._count
            first = self._estimated_bits(name, max(float(power_to_db(rise)), 0))
        if name not in self._reachable:
            return first
        return next((b for b in range(first, MAX_BITS) if self._suffice(name, b)), MAX_BITS)

    def _check_given(self, bits: int) -> None:
        """Refuse what both the textbook and the antenna find too few."""
        for name, estimated in self._estimated.items():
            if self._holds(name, bits):
                self._needed[name] = min(self._needed[name], bits)
            elif estimated > bits and not self._effects.reached(name, bits).holds:
                raise self._refusal(name, bits, f", or use {self._needed[name]} bits")

    def _refusal(self, name: PhaseSpecification, bits: int, remedy: str) -> InputError:
        best = _worded(name, self._estimates[bits][name])
        return InputError(f"a {bits}-bit shifter gives {best}; allow more than that{remedy}", name)

    def _holds(self, name: PhaseSpecification, bits: int) -> bool:
        return self._effects.worst(name, bits).holds

    def _suffice(self, name: PhaseSpecification, bits: int) -> bool:
        if self._feasible:
            return self._holds(name, bits)
        return self._effects.reached(name, bits).holds

    def _all_hold(self, bits: int) -> bool:
        # The sidelobe, which comes first, is the costliest to measure.
        names = [name for name in reversed(self._limits) if name in self._reachable]
        return all(self._suffice(name, bits) for name in names)

    def _room(self, name: PhaseSpecification) -> float:
        """In bits: one is worth 6 dB of level, a quarter of the loss and half the pointing."""
        limit, value = self._limits[name], self._estimates[self._needed[name]][name]
        if name in _LEVELS:
            return (limit - value) / 6.02
        return math.log(limit / value, 4 if name == "max_directivity_loss_db" else 2)


def _worded(name: PhaseSpecification, value: float) -> str:
    if name in _LEVELS:
        return f"{value:.2f} dB"
    return f"{value:.4g}°" if name == "max_pointing_rms_deg" else f"{value:.4g} dB of loss"
