"""Ordinary and Hansen-Woodyard endfire beams along +x."""

import math

import numpy as np

from beamwright.antenna.build import BORESIGHT, BuiltAntenna
from beamwright.antenna.changes import rebuilt
from beamwright.core.design_rules import beams
from beamwright.core.design_rules.random_errors import effective_count
from beamwright.core.errors import InputError
from beamwright.core.metrics.directivity import directivity_dbi
from beamwright.core.metrics.lobes import Peak
from beamwright.core.metrics.widths import half_angles_rad
from beamwright.core.units import field_to_db, phasor, power_to_db
from beamwright.measure.beam import Beam
from beamwright.measure.broadside import broadside_widths_u
from beamwright_schemas.antenna.weights import Weights
from beamwright_schemas.base import Notice
from beamwright_schemas.design_rules.figures import RuleFigure
from beamwright_schemas.design_rules.lattice import EndfireDesign
from beamwright_schemas.directions import Direction
from beamwright_schemas.warning_codes import WarningCode

_ALONG_X = np.array([1.0, 0.0, 0.0])


def endfire_designs(
    built: BuiltAntenna, warnings: list[Notice]
) -> tuple[EndfireDesign, EndfireDesign]:
    """Both at the design frequency."""
    plain = rebuilt(built, steer=Direction(theta_deg=90.0), operating_frequency_hz=None)
    if built.frequency_ratio != 1:
        message = (
            "the endfire designs are for the design frequency, and leave operating_frequency_hz "
            "out; sweep their antennas over frequency"
        )
        warnings.append(WarningCode.part_left_out.notice(message))
    sites, given = built.sites, built.model.weights or Weights()
    lag_deg = np.degrees(beams.HANSEN_WOODYARD_LAG_RAD * sites.x / np.ptp(sites.x))
    phase_deg = np.array(given.phase_deg or 0.0) - lag_deg
    beyond = rebuilt(plain, weights=given.model_copy(update={"phase_deg": phase_deg.tolist()}))

    widths_u = broadside_widths_u(plain)
    offset, half_power_offset = beams.hansen_woodyard_offsets()
    narrowing = 2 * (half_power_offset - offset) / beams.UNIFORM_WIDTH
    sides = 1 if plain.pattern.front_only else 2
    width_deg = beams.endfire_beamwidth_deg(widths_u[0]) * sides / 2
    if len(widths_u) == 2:
        directivity = beams.planar_endfire_directivity(*widths_u) / sides
        gain = 1 / math.sqrt(narrowing)
    else:
        count, spacing = effective_count(plain.weights), sites.width_x / plain.layout.count
        directivity = beams.line_directivity(count, spacing, endfire=True) * 2 / sides
        gain = beams.HANSEN_WOODYARD_LINE_GAIN

    if sites.count_x > 1:
        limit = 0.5 * (1 - 1 / sites.count_x)
        if sites.width_x / sites.count_x >= limit:
            message = (
                f"at endfire a spacing above {limit:.3g} wavelengths lets a back lobe in, and the "
                "estimates fail; about 0.25 is usual"
            )
            warnings.append(WarningCode.outside_validity.notice(message))
    return (
        _design(plain, directivity, width_deg, 1.0),
        _design(
            beyond, directivity * gain, width_deg * math.sqrt(narrowing), float(np.sinc(offset))
        ),
    )


def _design(
    built: BuiltAntenna, directivity: float, width_deg: float, field: float
) -> EndfireDesign:
    pattern = built.pattern
    power, mean_power = float(pattern.power(_ALONG_X[None])[0]), Beam(built).mean_power
    if power < 1e-12 * mean_power:
        raise InputError(
            "this antenna radiates nothing along +x; use an element that reaches the horizon, "
            "such as isotropic or half_space",
            "endfire",
        )
    headings = np.array([BORESIGHT] if pattern.front_only else [BORESIGHT, -BORESIGHT])
    angle_rad = float(half_angles_rad(pattern, Peak(_ALONG_X, power), headings, _ALONG_X)[0].sum())
    summed = built.weights @ phasor(built.layout.positions[:, 0]) / np.abs(built.weights).sum()
    return EndfireDesign(
        directivity_dbi=RuleFigure(
            estimate=float(power_to_db(directivity)), measured=directivity_dbi(power, mean_power)
        ),
        beamwidth_deg=RuleFigure(
            estimate=width_deg, measured=None if math.isnan(angle_rad) else math.degrees(angle_rad)
        ),
        field_db=RuleFigure(
            estimate=float(field_to_db(field)), measured=float(field_to_db(summed))
        ),
        antenna=built.model,
    )
