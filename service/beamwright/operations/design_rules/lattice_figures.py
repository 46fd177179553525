"""Grating lobes, beamwidths and directivity of an antenna, by the textbook and as measured."""

import math

import numpy as np

from beamwright.antenna.aperture import axis_tapers, cell_area
from beamwright.antenna.build import BuiltAntenna
from beamwright.core.design_rules import beams, chebyshev
from beamwright.core.design_rules.lattices import lobe_free_scan_deg
from beamwright.core.design_rules.random_errors import effective_count
from beamwright.core.geometry.directions import from_uv, to_theta_phi
from beamwright.core.metrics.replicas import replica_directions
from beamwright.core.units import asin_deg, power_to_db
from beamwright.measure.beam import Beam
from beamwright.measure.broadside import broadside_beam, broadside_widths_u
from beamwright.measure.pattern_notices import MAX_LISTED_LOBES
from beamwright_schemas.antenna.tapers import ChebyshevTaper
from beamwright_schemas.base import Notice
from beamwright_schemas.design_rules.figures import RuleFigure
from beamwright_schemas.design_rules.lattice import (
    ChebyshevFigures,
    GratingLobePosition,
    LatticeFigures,
)
from beamwright_schemas.warning_codes import WarningCode


def lattice_figures(beam: Beam, warnings: list[Notice]) -> LatticeFigures:
    built, ratio = beam.built, beam.built.frequency_ratio
    sites, count = built.sites, effective_count(built.ideal_weights)
    beam_uv = built.expected_beam[:2]
    widths_u = [width / ratio for width in broadside_widths_u(built)]
    is_line = len(widths_u) == 1
    sine = abs(beam_uv[0]) if is_line else math.hypot(*beam_uv)
    theta_deg = asin_deg(sine)
    in_plane = secant = across = directivity = from_widths = cell = None
    isotropic = built.model.element.type == "isotropic"
    if is_line:
        # Off the x-z plane the scan plane cuts the line's cone at a slant.
        if abs(math.sin(math.radians(built.commanded_phi_deg))) < 1e-9 and sine < 1:
            in_plane = beams.scanned_beamwidth_deg(widths_u[0], sine)
            secant = math.degrees(widths_u[0]) / math.sqrt(1 - sine**2)
        if isotropic:
            spacing = sites.width_x * ratio / built.layout.count
            directivity = beams.line_directivity(count, spacing, endfire=sine >= 1)
    elif sine < 1:
        x_deg, y_deg = map(math.degrees, widths_u)
        secant, across = beams.planar_beamwidths_deg(
            x_deg, y_deg, theta_deg, built.commanded_phi_deg
        )
        in_plane = secant
        cell = beams.area_directivity(cell_area(built) * ratio**2, theta_deg)
        # Elements that radiate to both sides put half the power into the mirror beam.
        sides = 1 if beam.pattern.front_only else 2
        directivity = cell * count / sides
        from_widths = beams.beamwidth_directivity(x_deg, y_deg, theta_deg) / sides
    irregular = sites.column is None
    if irregular or beam.replicas or max(widths_u) > 0.5 or sine + max(widths_u) > 1:
        message = (
            "the estimates hold for a large lattice without grating lobes, more than a beamwidth "
            "from endfire; go by the measured values"
        )
        warnings.append(WarningCode.outside_validity.notice(message))
    if not beam.is_focused:
        message = "the estimates are those of a pencil beam with these amplitudes; this is none"
        warnings.append(WarningCode.outside_validity.notice(message))
    elif sine < 1 and not beam.covers(from_uv(beam_uv[0], beam_uv[1] * (not is_line))):
        message = (
            "the estimates are for the commanded direction, and the beam lies elsewhere; steer by "
            "steer rather than by weights or codes, or go by the measured values"
        )
        warnings.append(WarningCode.outside_validity.notice(message))
    measured = beam.widths.half_power_deg
    return LatticeFigures(
        grating_lobes=_grating_lobes(beam),
        max_scan_deg=lobe_free_scan_deg(beam.pattern.periods),
        beamwidth_deg=RuleFigure(estimate=in_plane, measured=measured[0]),
        secant_beamwidth_deg=secant,
        cross_plane_beamwidth_deg=RuleFigure(estimate=across, measured=measured[1]),
        directivity_dbi=RuleFigure(estimate=_dbi(directivity), measured=beam.directivity_dbi),
        beamwidth_directivity_dbi=_dbi(from_widths),
        cell_directivity_dbi=_dbi(cell),
    )


def chebyshev_figures(
    built: BuiltAntenna, scan_u: float, highest_ratio: float, warnings: list[Notice]
) -> ChebyshevFigures | None:
    tapers = axis_tapers(built)
    if len(tapers) != 1 or not isinstance(taper := tapers[0], ChebyshevTaper):
        return None
    count, length, level_db = built.sites.count_x, built.sites.width_x, taper.sidelobe_db
    low_db, high_db = chebyshev.VALID_LEVELS_DB
    if not low_db <= level_db <= high_db:
        message = f"Elliott's and Drane's estimates hold from {high_db:g} to {low_db:g} dB"
        warnings.append(WarningCode.outside_validity.notice(message))
    shaped = built.model.element.type not in ("isotropic", "half_space")
    if shaped or built.model.coupling or not built.feed.ideal:
        message = (
            "the chebyshev figures are those of the array factor, without the element, the "
            "coupling and the hardware, which can raise lobes at any spacing; sweep the scan"
        )
        warnings.append(WarningCode.part_left_out.notice(message))
    # The far horizon lies `ratio` + scan_u from a beam steered by phase, in design wavenumbers.
    ratio = max(highest_ratio, built.frequency_ratio, 1.0)
    ends = built.feed.beams(np.outer([-scan_u, scan_u], [1, 0, 0]), ratio)
    beam_u = float(np.abs(ends[:, 0]).max())
    elliott_deg, elliott = chebyshev.elliott_figures(level_db, length)
    drane_deg, drane = chebyshev.drane_figures(level_db, length * (count - 1) / count)
    beam = broadside_beam(built)
    width_deg = beam.widths.half_power_deg[0]
    return ChebyshevFigures(
        beam_broadening=RuleFigure(
            estimate=chebyshev.elliott_broadening(level_db),
            measured=width_deg and math.radians(width_deg) * length / beams.UNIFORM_WIDTH,
        ),
        beamwidth_deg=RuleFigure(estimate=elliott_deg, measured=width_deg),
        directivity_dbi=RuleFigure(estimate=_dbi(elliott), measured=beam.directivity_dbi),
        drane_beamwidth_deg=drane_deg,
        drane_directivity_dbi=float(power_to_db(drane)),
        max_spacing=chebyshev.largest_spacing(count, level_db, beam_u) / ratio,
    )


def _dbi(directivity: float | None) -> float | None:
    return None if directivity is None else float(power_to_db(directivity))


def _grating_lobes(beam: Beam) -> list[GratingLobePosition]:
    # A replica can be the peak, and the list is of the replicas of the steered beam.
    lobes = [beam.peak, *beam.replicas]
    steered = max(lobes, key=lambda lobe: float(lobe.direction @ beam.built.aim))
    centres = replica_directions(beam.pattern, steered.direction)
    if not len(centres):
        return []
    centres = centres[np.lexsort(np.round(centres[:, 1::-1], 6).T)][:MAX_LISTED_LOBES]
    levels_db = np.minimum(power_to_db(beam.pattern.power(centres) / beam.peak.power), 0)
    table = np.column_stack([centres[:, :2], *to_theta_phi(centres), levels_db])
    return [
        GratingLobePosition(u=u, v=v, theta_deg=theta, phi_deg=phi, level_db=level)
        for u, v, theta, phi, level in table.tolist()
    ]
