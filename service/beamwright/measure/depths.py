"""How deep the nulls of a synthesized antenna really are."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.changes import retuned
from beamwright.antenna.directions import bearing_of
from beamwright.antenna.ports import Ports
from beamwright.core.engine.pattern import Pattern
from beamwright.core.errors import located
from beamwright.core.geometry.directions import from_theta_phi
from beamwright.core.metrics.lobes import LobeFinder, Peak
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import power_to_db
from beamwright.core.work import checkpoint, declare_cost
from beamwright_schemas.analysis import Analysis
from beamwright_schemas.base import Notice
from beamwright_schemas.synthesis.weights.nulls import NullDepth
from beamwright_schemas.warning_codes import WarningCode

_SHALLOW_NULL_DB = -80.0
_NOTABLE_LOSS_DB = 3.0

NO_FIELD_DB = -150.0


@dataclass(frozen=True, eq=False)
class Levels:
    """A pattern in dB relative to its peak at the operating frequency."""

    pattern_at: Callable[[float], Pattern]
    """At a multiple of the operating frequency."""
    commanded: Floats
    peak_direction: Floats | None = None
    """Where it is known already."""

    @cached_property
    def peak(self) -> Peak:
        pattern = self.pattern_at(1.0)
        if self.peak_direction is not None:
            return Peak(self.peak_direction, float(pattern.power(self.peak_direction[None])[0]))
        with located("antenna"):
            return LobeFinder(pattern, self.commanded).peak

    @cached_property
    def beam_direction(self) -> Floats:
        """The commanded direction, or the peak's if the beam is not there."""
        return self.commanded if self.db(self.commanded[None])[0] > -3 else self.peak.direction

    def db(self, directions: Floats, scales: Floats | None = None) -> Floats:
        """`scales` are multiples of the operating frequency, one for each direction."""
        scales = np.ones(len(directions)) if scales is None else scales
        power = np.empty(len(directions))
        frequencies = np.unique(scales).tolist()
        for scale in frequencies:
            checkpoint()
            pattern, chosen = self.pattern_at(scale), scales == scale
            declare_cost(
                work_s=len(frequencies) * (0.002 + pattern.work_s(int(chosen.sum()))),
                memory_bytes=200.0 * len(directions),
                remedy="ask for fewer or narrower nulls, or use fewer elements",
            )
            power[chosen] = pattern.power(directions[chosen])
        return power_to_db(power / self.peak.power)


def realized_levels(built: BuiltAntenna, analysis: Analysis | None = None) -> Levels:
    """The `analysis` saves a search for the peak."""

    def pattern_at(scale: float) -> Pattern:
        if scale == 1:
            return built.pattern
        # Behind overlapped ports the largest amplitude changes with frequency.
        other = retuned(built, scale)
        return other.radiation.pattern(other.drive.weights / np.abs(built.drive.weights).max())

    if analysis is None:
        return Levels(pattern_at, built.commanded)
    peak = from_theta_phi(analysis.peak.theta_deg, analysis.peak.phi_deg)
    return Levels(pattern_at, built.commanded, peak)


def ideal_levels(ports: Ports, weights: Complexes) -> Levels:
    """With the ports' weights exact. Elements behind subarray ports keep their rounding."""
    return Levels(replace(ports, quiescent=weights).quiescent_pattern, ports.built.commanded)


def designed_levels(built: BuiltAntenna, weights: Complexes) -> Levels:
    """With exact weights at the elements, at the operating frequency alone."""
    return Levels(lambda _: built.radiation.pattern(weights), built.commanded)


def null_depths(
    built: BuiltAntenna,
    analysis: Analysis,
    ideal: Levels,
    directions: Floats,
    scales: Floats | None = None,
) -> list[NullDepth]:
    levels_db = ideal_db = realized_levels(built, analysis).db(directions, scales)
    if len(directions) and built.feed.quantized:
        ideal_db = ideal.db(directions, scales)
    declare_cost(
        work_s=8e-5 * len(directions),
        memory_bytes=3000.0 * len(directions),
        remedy="give fewer directions",
    )
    return [
        NullDepth(**bearing_of(direction).model_dump(), level_db=level, ideal_level_db=exact)
        for direction, level, exact in zip(
            directions, levels_db.tolist(), ideal_db.tolist(), strict=True
        )
    ]


def shallow_null_notices(depths: Sequence[NullDepth], *, exact: bool = True) -> list[Notice]:
    """Nulls that are not `exact` are finite by design, and count only if hardware spoils them."""
    filled = [
        depth.level_db
        for depth in depths
        if depth.level_db > _SHALLOW_NULL_DB
        and (exact or depth.level_db > depth.ideal_level_db + _NOTABLE_LOSS_DB)
    ]
    if not filled:
        return []
    message = (
        f"the hardware fills {len(filled)} of {len(depths)} nulls, the shallowest to "
        f"{max(filled):.1f} dB; use more bits, a wider attenuator range or modulo phase shifters"
    )
    return [WarningCode.null_filled.notice(message)]


def gain_loss_notices(gain_loss_db: float) -> list[Notice]:
    if gain_loss_db <= _NOTABLE_LOSS_DB:
        return []
    message = (
        f"the new weights cost {gain_loss_db:.1f} dB in the beam's direction; give fewer or less "
        "crowded directions, and keep nulls out of the main beam and its grating lobes"
    )
    return [WarningCode.main_beam_degraded.notice(message)]
