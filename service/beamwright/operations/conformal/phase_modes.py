"""A ring's pattern from its phase modes."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.layouts import grid_sites
from beamwright.antenna.reweight import incident_for, realizing, require_element_control
from beamwright.antenna.tapers import taper_weights
from beamwright.core.conformal.phase_modes import alias_ratios, mode_gains, quiet_mode, ring_weights
from beamwright.core.conformal.rules import highest_mode
from beamwright.core.errors import InputError, located
from beamwright.core.geometry.directions import to_theta_phi
from beamwright.core.metrics.azimuth import azimuth_sidelobe
from beamwright.core.types import Floats, Ints
from beamwright.core.units import field_to_db, power_to_db
from beamwright.measure.analysis import analysis_of
from beamwright.measure.kept import change_notices
from beamwright.measure.ring_element import element_cut
from beamwright_schemas.antenna.curved_arrays import RingArray
from beamwright_schemas.base import Notice
from beamwright_schemas.conformal import PhaseMode, PhaseModeRequest, PhaseModeResult
from beamwright_schemas.directions import Direction
from beamwright_schemas.warning_codes import WarningCode

_WEAK_DB, _DEAD_DB, _ALIASED_DB = -26.0, -120.0, -30.0
_LARGEST_RADIUS = 300.0


def synthesize_phase_modes(request: PhaseModeRequest) -> PhaseModeResult:
    """Gives a ring a line array's pattern in azimuth, with the same shape in every direction."""
    built = _whole_ring(request)
    count, (theta_deg, phi_deg) = built.layout.count, map(float, to_theta_phi(built.commanded))
    radius = float(
        np.hypot(*built.commanded[:2]) * np.linalg.norm(built.radiation.layout.positions[0])
    )
    if radius > _LARGEST_RADIUS:
        raise InputError(f"keep it within {_LARGEST_RADIUS:g} wavelengths", "antenna.array.radius")
    gains = mode_gains(element_cut(built, theta_deg, radius), radius)
    aliases = alias_ratios(count, gains)
    modes, weights, warnings = _modes(request, radius, aliases)
    orders, shares = modes[weights != 0], weights[weights != 0]
    levels_db = field_to_db(gains[orders] / np.abs(gains).max())
    weakest = int(orders[levels_db.argmin()])
    if levels_db.min() < _DEAD_DB:
        raise InputError(
            f"this ring cannot radiate mode {abs(weakest)} on the steered cone; use fewer modes, "
            "another radius or directive elements, or steer nearer to theta 90°",
            "mode_weights" if request.mode_weights else "max_mode",
        )
    excitation = incident_for(built, ring_weights(count, orders, shares, gains, phi_deg))
    antenna = realizing(built, excitation)
    result = build_antenna(antenna)
    analysis, sidelobe = analysis_of(result), azimuth_sidelobe(result.pattern, theta_deg)
    alias_db = float(field_to_db(np.average(aliases[orders], weights=np.abs(shares))))
    if levels_db.min() < _WEAK_DB:
        message = (
            f"mode {abs(weakest)} radiates {-levels_db.min():.1f} dB below the strongest, so the "
            "weights are sensitive; use fewer modes, another radius or directive elements"
        )
        warnings.append(WarningCode.weak_mode.notice(message))
    if alias_db > _ALIASED_DB:
        message = f"aliased modes reach {alias_db:.1f} dB; use more elements or fewer modes"
        warnings.append(WarningCode.modes_aliased.notice(message))
    return PhaseModeResult(
        antenna=antenna,
        analysis=analysis,
        modes=[
            PhaseMode(order=order, weight=weight, gain_real=gain.real, gain_imag=gain.imag)
            for order, weight, gain in zip(
                modes.tolist(), weights.tolist(), gains[modes].tolist(), strict=True
            )
        ],
        azimuth_sidelobe_db=None if sidelobe is None else float(power_to_db(sidelobe)),
        alias_db=alias_db,
        weakest_mode_db=float(levels_db.min() - levels_db.max()),
        warnings=[*analysis.warnings, *warnings, *change_notices(built, result, analysis)],
    )


def _whole_ring(request: PhaseModeRequest) -> BuiltAntenna:
    antenna = request.antenna
    if not isinstance(antenna.array, RingArray) or antenna.array.arc_deg < 360:
        raise InputError("phase modes need a whole ring; use the type ring", "antenna.array")
    if antenna.element.type == "embedded":
        raise InputError("phase modes need one pattern for all; give a table", "antenna.element")
    steer = antenna.steer or Direction(theta_deg=90.0, phi_deg=0.0)
    built = build_antenna(antenna.model_copy(update={"steer": steer}))
    require_element_control(built)
    if not built.commanded[:2].any():
        raise InputError(
            "on the ring's axis there is no azimuth to shape; give a theta_deg such as 90",
            "antenna.steer",
        )
    return built


def _modes(
    request: PhaseModeRequest, radius: float, aliases: Floats
) -> tuple[Ints, Floats, list[Notice]]:
    count = len(aliases)
    most = (count - 1) // 2
    highest = len(request.mode_weights) // 2 if request.mode_weights else request.max_mode
    if highest is None:
        highest = quiet_mode(min(highest_mode(radius), most), aliases)
    if highest > most:
        raise InputError(
            f"{count} elements carry modes up to {most}; use no more",
            "mode_weights" if request.mode_weights else "max_mode",
        )
    modes = np.arange(-highest, highest + 1)
    weights: Floats = np.array(request.mode_weights or np.ones(len(modes)), dtype=float)
    notices: list[Notice] = []
    if request.taper is not None:
        with located("taper"):
            tapered, notices = taper_weights(request.taper, grid_sites((len(modes), 1), (0.5, 0.5)))
        if np.abs(tapered.imag).max() > 1e-9 * np.abs(tapered).max():
            raise InputError("mode weights are real; use a symmetric or a bayliss taper", "taper")
        weights = tapered.real
    return modes, weights / np.abs(weights).max(), notices
