"""The array's pattern as a file for the next tool."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.core.elements.polarization import spherical
from beamwright.core.engine.pattern import Pattern
from beamwright.core.errors import InputError, located
from beamwright.core.geometry.directions import from_theta_phi
from beamwright.core.metrics.directivity import directivity_dbi, resolved_mean_power
from beamwright.core.types import Floats
from beamwright.core.units import phasor, power_to_db
from beamwright.core.work import declare_cost
from beamwright.formats.far_field import msi
from beamwright.formats.far_field.hfss import write_ffd
from beamwright.formats.far_field.samples import GAIN_PER_SQUARE_VOLT, FarField, from_ludwig3
from beamwright.measure.beam_lobes import find_beam
from beamwright.measure.sampling import axis_values, check_grid
from beamwright_schemas.patterns.exports import FfdExportRequest, MsiExportRequest

# For each step in degrees, the turn of phase allowed between samples. A cubic follows 0.85 rad to
# 0.2 % and 1.3 rad to 1 %. A finer step would make a file too large to import.
_TURNS_RAD = {1.0: 0.85, 0.5: 0.85, 0.25: 1.3}
_LARGEST_TURN_RAD = 2.2
_FFD_BYTES_PER_POINT = 350


def compute_pattern_ffd(request: FfdExportRequest) -> bytes:
    """The pattern as HFSS far-field data (.ffd), which the element import reads back.

    Values are r·E in volts for 1 W radiated. An element without polarization is written as
    polarized along x (Ludwig 3). Phase refers to the origin, or to the array's centre if the
    array lies too far from the origin for the default grid; `phase_origin` fixes the choice.
    """
    if request.grid:
        check_grid(request.grid, _FFD_BYTES_PER_POINT)
    built, pattern = _built(request)
    references = _references(built, request)
    if request.grid:
        reference = references[0]
        theta_deg, phi_deg = axis_values(request.grid.theta_deg), axis_values(request.grid.phi_deg)
    else:
        reference, step_deg = _default_sampling(built, pattern, references)
        theta_deg, phi_deg = (np.arange(0, stop + step_deg, step_deg) for stop in (180, 360))
    count = len(theta_deg) * len(phi_deg)
    declare_cost(
        work_s=3e-6 * count + pattern.work_s(count),
        memory_bytes=_FFD_BYTES_PER_POINT * count,
        remedy="use fewer grid points",
        location="grid",
    )
    with located(built.location):
        volts = 1 / np.sqrt(GAIN_PER_SQUARE_VOLT * resolved_mean_power(pattern))
        directions = from_theta_phi(theta_deg[:, None], phi_deg).reshape(-1, 3)
        field = pattern.field(directions) * phasor(-directions @ reference)[:, None]
    field = volts * field.reshape(len(theta_deg), len(phi_deg), -1)
    if field.shape[-1] == 1:
        values = from_ludwig3(field * [1, 0], phi_deg)
    else:
        values = np.stack(spherical(field, theta_deg[:, None], phi_deg), axis=-1)
    return write_ffd(FarField(theta_deg, phi_deg, values), built.operating_hz)


def compute_pattern_msi(request: MsiExportRequest) -> bytes:
    """The pattern as an MSI/Planet file: the horizontal and the vertical cut through the peak.

    GAIN is the directivity. Horizontal angles run clockwise seen from above, and vertical angles
    downwards.
    """
    built, pattern = _built(request)
    angle_deg = np.arange(request.count) * 360 / request.count
    with located(built.location):
        peak = find_beam(built, pattern)[0]
        gain_dbi = directivity_dbi(peak.power, resolved_mean_power(pattern))
        across_deg, down_deg = map(float, msi.angles_of(peak.direction, request.boresight))
        if abs(down_deg) > 89.99:
            raise InputError(
                "the beam points straight up or down, where the horizontal cut is a point; "
                "steer it, or choose the other boresight",
                "steer",
            )
        # The vertical cut's angle 0 lies on the side nearer to boresight.
        front_deg = across_deg if abs(across_deg) <= 90 else across_deg - 180
        horizontal, vertical = (
            msi.Cut(angle_deg, -power_to_db(pattern.power(directions) / peak.power))
            for directions in (
                msi.directions_of(angle_deg, down_deg, request.boresight),
                msi.directions_of(front_deg, angle_deg, request.boresight),
            )
        )
    comment = (
        f"GAIN is directivity; cuts pass through the peak at horizontal "
        f"{round(across_deg, 2) % 360:.2f}, vertical {round(down_deg, 2) % 360:.2f}"
    )
    if pattern.span.diameter * np.radians(360 / request.count) > 0.5:
        comment += "; the lobes are too narrow for these steps"
    return msi.write_msi(request.name, built.operating_hz, gain_dbi, comment, horizontal, vertical)


def _built(request: FfdExportRequest | MsiExportRequest) -> tuple[BuiltAntenna, Pattern]:
    built = build_antenna(request.antenna)
    return built, built.ideal_pattern if request.excitation == "ideal" else built.pattern


def _default_sampling(
    built: BuiltAntenna, pattern: Pattern, references: list[Floats]
) -> tuple[Floats, float]:
    """The first of the phase references that the finest step resolves, and the step to use.

    An element R wavelengths from the reference turns its phase by 2π R a radian. A cubic's error
    grows as the fourth power of the turn between samples, so that mean over the elements counts.
    """
    amplitude = np.abs(built.ideal_weights)
    positions = built.radiation.layout.positions[amplitude > 0]
    for reference in references:
        radius = np.linalg.norm(positions - reference, axis=-1)
        # One isotropic element at the reference does not turn at all.
        rate = np.maximum(2 * np.pi * radius + np.pi * pattern.element_extent, 1e-9)
        typical = np.average(rate**4, weights=amplitude[amplitude > 0]) ** 0.25
        for step_deg, turn_rad in _TURNS_RAD.items():
            needed_deg = np.degrees(min(turn_rad / typical, _LARGEST_TURN_RAD / rate.max()))
            if step_deg <= needed_deg:
                return reference, step_deg
    raise InputError(
        f"elements {radius.max():.4g} wavelengths from the phase reference need steps of "
        f"{needed_deg:.2g} degrees, too many for the whole sphere; give a grid over the part that "
        "you need",
        "grid",
    )


def _references(built: BuiltAntenna, request: FfdExportRequest) -> list[Floats]:
    """Where the phase may refer to, in operating wavelengths, the preferred place first."""
    positions = built.radiation.layout.positions[built.ideal_weights != 0]
    places = {"array": np.zeros(3), "center": (positions.min(axis=0) + positions.max(axis=0)) / 2}
    return [place for name, place in places.items() if request.phase_origin in (None, name)]
