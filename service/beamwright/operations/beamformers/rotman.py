"""The contours, lines and beams of a Rotman lens."""

import math

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.reweight import with_weights
from beamwright.core.beamformers.rotman import Lens, focal_ratio_limits
from beamwright.core.errors import InputError
from beamwright.core.types import Floats
from beamwright.core.units import phasor
from beamwright.core.work import checkpoint
from beamwright.measure.steered_beams import fixed_shift_uv, strongest_replica
from beamwright.operations.beamformers.requirements import (
    beam_antenna,
    declare_beams,
    is_full_grid,
    require_unsteered,
)
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.subarrays import Subarrays
from beamwright_schemas.base import Notice
from beamwright_schemas.beamformers.rotman import (
    RotmanArrayPorts,
    RotmanBeam,
    RotmanRequest,
    RotmanResult,
)
from beamwright_schemas.directions import Direction
from beamwright_schemas.warning_codes import WarningCode

_USUAL_ETA = 0.5
# A sixteenth of a wavelength, the error that the far-field distance also allows.
_LARGE_ERROR_DEG = 22.5
# A beam that moves by less than this share of a lobe loses under 0.04 dB where it was aimed.
_MOVED_LOBES = 0.05
# Keeps a limit that is printed to five figures on the side that works.
_ROOM = 1.0002
_DELAYED = Subarrays(size_x=1, element_steering="delay", subarray_steering="none")


def design_rotman_lens(request: RotmanRequest) -> RotmanResult:
    """The contours, line lengths and path errors of a Rotman lens, and each beam's antenna."""
    require_unsteered(request.antenna, "a Rotman lens")
    built = build_antenna(request.antenna)
    if not is_full_grid(built) or not 2 <= built.layout.count == built.sites.count_x:
        raise InputError(
            "use a linear array of two or more elements, or custom positions evenly spaced along x",
            "antenna.array",
        )
    lens = _lens(request)
    focal_sine = math.sin(math.radians(request.focal_beam_deg or request.focal_angle_deg))
    expansion = focal_sine / math.sin(lens.alpha_rad)
    beams_deg = request.beams_deg or np.degrees(np.arcsin(np.linspace(-1, 1, 5) * focal_sine))
    declare_beams(built, len(beams_deg), 3 * built.layout.count, request.repeat_element)
    angles = _port_angles_rad(lens, np.asarray(beams_deg), expansion)

    heights = built.sites.x * built.wavelength * expansion
    shortest = float(heights.max()) / lens.max_eta()
    focal_length = request.focal_length or max(float(heights.max()) / _USUAL_ETA, 1.25 * shortest)
    if focal_length < shortest:
        raise InputError(
            "the contour has no real solution, or folds back, before the outermost element; use "
            f"{shortest * _ROOM:.5g} or more, or a smaller focal_beam_deg",
            "focal_length",
        )
    eta = heights / focal_length
    x, y, w = lens.contour(eta)
    errors = lens.path_errors(eta, angles) * focal_length
    turns = errors / built.wavelength * built.frequency_ratio
    scale = focal_length / math.sqrt(request.relative_permittivity)
    line_scale = focal_length / math.sqrt(
        request.line_relative_permittivity or request.relative_permittivity
    )
    distances = lens.port_distance(angles) * scale
    shift = fixed_shift_uv(built) / built.frequency_ratio
    true_deg, sines = np.asarray(beams_deg, dtype=float), np.sin(np.radians(beams_deg))
    if shift.any():
        sines = np.array(
            [strongest_replica(built, np.array([u, 0.0]))[0] for u in sines + shift[0]]
        )
        true_deg = np.degrees(np.arcsin(np.clip(sines, -1, 1)))
    beams = [
        RotmanBeam(
            theta_deg=float(true_deg[n]),
            port_angle_deg=math.degrees(angles[n]),
            x=float(-distances[n] * np.cos(angles[n])),
            y=float(distances[n] * np.sin(angles[n])),
            path_error=errors[n].tolist(),
            max_phase_error_deg=360 * float(np.abs(turns[n]).max()),
            antenna=beam_antenna(
                _delayed(built, float(theta_deg), turns[n]), request.repeat_element
            ),
        )
        for n, theta_deg in enumerate(beams_deg)
    ]
    worst_deg = max(beam.max_phase_error_deg for beam in beams)
    return RotmanResult(
        focal_length=focal_length,
        min_focal_length=shortest,
        focal_ratio=lens.g,
        arc_radius=lens.arc_radius * scale,
        arc_center_x=(lens.arc_radius - lens.g) * scale,
        array_ports=RotmanArrayPorts(
            eta=eta.tolist(),
            x=(x * scale).tolist(),
            y=(y * scale).tolist(),
            line_length=(w * line_scale).tolist(),
        ),
        beams=beams,
        max_phase_error_deg=worst_deg,
        warnings=[*built.warnings, *_notices(built, worst_deg, sines, shift[0])],
    )


def _lens(request: RotmanRequest) -> Lens:
    alpha_rad = math.radians(request.focal_angle_deg)
    usual = 1 + alpha_rad**2 / 2
    lens = Lens(alpha_rad, request.focal_ratio or usual)
    low, high = focal_ratio_limits(alpha_rad)
    if not low * (1 + 1e-4) <= lens.g <= high / (1 + 1e-4):
        raise InputError(
            f"no feed arc faces the lens through these foci; use {low * _ROOM:.5g} to "
            f"{high / _ROOM:.5g}, such as {usual:.5g}",
            "focal_ratio",
        )
    return lens


def _port_angles_rad(lens: Lens, beams_deg: Floats, expansion: float) -> Floats:
    sines = -np.sin(np.radians(beams_deg)) / expansion + 0.0
    beyond = np.abs(sines) > lens.max_port_sine
    if beyond.any():
        widest_deg = math.degrees(math.asin(lens.max_port_sine * expansion)) / _ROOM
        raise InputError(
            f"the feed arc has no port for this beam; stay within ±{widest_deg:.5g}°, or use a "
            "larger focal_beam_deg",
            f"beams_deg.{beyond.argmax()}",
        )
    return np.asarray(np.arcsin(sines))


def _delayed(built: BuiltAntenna, theta_deg: float, late_turns: Floats) -> Antenna:
    checkpoint()
    antenna = with_weights(built, built.weights * phasor(-late_turns))
    steer = Direction(theta_deg=theta_deg)
    return antenna.model_copy(update={"steer": steer, "subarrays": _DELAYED})


def _notices(built: BuiltAntenna, worst_deg: float, sines: Floats, shift_u: float) -> list[Notice]:
    notices = []
    if abs(shift_u) * built.sites.width_x * built.frequency_ratio > _MOVED_LOBES:
        message = (
            f"the antenna's fixed phases move every beam by {shift_u:.4g} in u from where its port "
            "aims it, and theta_deg includes that; take the slope out of weights.phase_deg"
        )
        notices.append(WarningCode.target_not_reached.notice(message))
    if hidden := np.count_nonzero(np.abs(sines) > 1):
        message = f"{hidden} beams lie beyond the horizon, are listed at ±90° and radiate little"
        notices.append(WarningCode.invisible_beam.notice(message))
    if worst_deg > _LARGE_ERROR_DEG:
        message = (
            f"the phase error reaches {worst_deg:.1f}°; use a longer focal_length, the default "
            "focal_ratio, or beams nearer to the foci"
        )
        notices.append(WarningCode.large_path_error.notice(message))
    spacing = built.sites.width_x / built.sites.count_x * built.frequency_ratio
    if spacing * (1 + np.abs(sines).max()) >= 1:
        message = "the outermost beam has a grating lobe; reduce the spacing or the scan"
        notices.append(WarningCode.grating_lobe.notice(message))
    return notices
