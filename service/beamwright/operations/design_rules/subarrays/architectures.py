"""What other networks would make of the same tiles (Mailloux, sections 8.2 and 8.3)."""

import math

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.layouts import grid_sites
from beamwright.antenna.tapers import taper_weights
from beamwright.core.beamformers.butler import centred_indices
from beamwright.core.design_rules import subarrays as rules
from beamwright.core.design_rules.beams import UNIFORM_WIDTH, area_directivity
from beamwright.core.design_rules.random_errors import effective_count
from beamwright.core.design_rules.subarrays import highest_power_near
from beamwright.core.errors import InputError, located
from beamwright.core.units import field_to_db, power_to_db
from beamwright.core.work import blocks, declare_cost
from beamwright.measure.beam import Beam
from beamwright.measure.broadside import broadside_widths_u
from beamwright.measure.tiling import Tiling, row_of
from beamwright.operations.design_rules.bandwidth import design_bandwidth
from beamwright_schemas.antenna.subarrays import Subarrays, TransformOverlap
from beamwright_schemas.base import Notice
from beamwright_schemas.design_rules.bandwidth import BandwidthRuleRequest
from beamwright_schemas.design_rules.figures import RuleFigure
from beamwright_schemas.design_rules.subarrays import (
    ArchitectureBandwidths,
    PhaseInterpolation,
    ScanControls,
    SubarrayAxis,
    TransformLens,
    TransformLensDesign,
)
from beamwright_schemas.directions import Direction
from beamwright_schemas.warning_codes import WarningCode

# How far the subarrays' span may differ from the lens's diameter.
_SPAN_SLACK = 0.15


def axis_figures(tiling: Tiling, scan_u: float) -> SubarrayAxis:
    wavelength, spacing = tiling.built.wavelength, tiling.spacing
    delay = tiling.length * scan_u
    uniform_db, cosine_db = field_to_db(rules.cell_lobe_fields(spacing * scan_u)).tolist()
    return SubarrayAxis(
        count=tiling.ports,
        spacing=spacing * wavelength,
        beam_broadening=tiling.broadening,
        delay_range=delay * wavelength,
        extra_delay_bits=math.ceil(math.log2(max(delay, 1)) - 1e-9),
        bandwidths=_bandwidths(tiling, scan_u),
        passband_width_u=1 / spacing,
        outer_beam_u=(tiling.ports - 1) / (2 * tiling.ports * spacing),
        uniform_cell_lobe_db=uniform_db,
        cosine_cell_lobe_db=cosine_db,
        phase_interpolation=_interpolation(tiling, scan_u),
    )


def _bandwidths(tiling: Tiling, scan_u: float) -> ArchitectureBandwidths:
    """Eqs 8.120-8.133, measured on a row with the aperture's amplitudes along this axis."""

    def band(subarrays: Subarrays | None) -> RuleFigure:
        steer = Direction(u=scan_u)
        row = row_of(tiling.amplitude, tiling.pitch, steer=steer, subarrays=subarrays)
        return design_bandwidth(BandwidthRuleRequest(antenna=row)).fractional_bandwidth

    def delayed(factor: float, overlap: TransformOverlap | None) -> RuleFigure:
        estimate = factor / max(tiling.spacing * scan_u, 1e-12)
        tiles = Subarrays(size_x=tiling.size, subarray_steering="delay", overlap=overlap)
        limited = tiling.size > 1 and estimate < 2
        return RuleFigure(estimate=estimate if limited else None, measured=band(tiles).measured)

    unlimited = RuleFigure(estimate=None, measured=None)
    has_overlap = tiling.size > 1 and tiling.ports > 1 and scan_u > 0
    return ArchitectureBandwidths(
        phase=band(None),
        contiguous=delayed(UNIFORM_WIDTH, None) if tiling.size > 1 else unlimited,
        overlapped=delayed(1, TransformOverlap(type="transform")) if has_overlap else unlimited,
        lens=rules.lens_bandwidth(1 / tiling.spacing, scan_u) if has_overlap else None,
    )


def _interpolation(tiling: Tiling, scan_u: float) -> PhaseInterpolation | None:
    """Eqs 8.60-8.63."""
    spacing, step = tiling.spacing, tiling.spacing * scan_u
    if tiling.ports < 2 or step > 0.5 - 1e-9:
        return None
    between = math.cos(math.pi * step)
    controls = tiling.amplitude.reshape(tiling.ports, -1).sum(axis=1)
    weights = np.repeat(controls, 2)[:-1]
    weights[1::2] = between * (controls[1:] + controls[:-1]) / 2
    lobe_uv, measured_db = np.array([scan_u - 1 / spacing, 0]), None
    if step and lobe_uv[0] >= -1:
        row = build_antenna(row_of(weights, spacing / 2, steer=Direction(u=scan_u)))
        reach = np.array([min(1 / tiling.ports, 0.4) / spacing, 0])
        power = highest_power_near(row.pattern, lobe_uv, reach)
        measured_db = float(power_to_db(power / row.pattern.power(row.commanded[None])[0]))
    return PhaseInterpolation(
        phase_step_deg=360 * step,
        amplitude=between,
        lobe_db=RuleFigure(
            estimate=float(field_to_db((1 - between) / (1 + between))), measured=measured_db
        ),
        max_scan_deg=math.degrees(math.asin(min(0.25 / spacing, 1))),
    )


def scan_controls(
    built: BuiltAntenna, tilings: list[Tiling], scans_u: list[float], *, tiled: bool
) -> ScanControls | None:
    """Eqs 1.99-1.103 and 8.48-8.52. An axis that does not scan needs one control."""
    scanned = [tiling for tiling in tilings if scans_u[tiling.axis] > 1e-9]
    if not scanned:
        return None
    unsteered = built.steered_to(None)
    sines = np.array([scans_u[tiling.axis] for tiling in scanned])
    lengths, spacings = np.array([(tiling.length, tiling.spacing) for tiling in scanned]).T
    widths_u = np.array(broadside_widths_u(unsteered))[[tiling.axis for tiling in scanned]]
    stage = built.feed.stages[-2 if built.model.subarrays else -1]
    count, fewest = int(np.count_nonzero(stage.amplitude)), float(np.prod(2 * sines / widths_u))
    idle = math.prod(tiling.ports for tiling in tilings if tiling not in scanned)
    gain = None
    if len(scanned) == 2:
        cell = tilings[0].pitch * tilings[1].pitch
        gain = area_directivity(cell * effective_count(unsteered.ideal_weights), 0)
    return ScanControls(
        control_count=count,
        min_controls=RuleFigure(estimate=float(np.prod(2 * lengths * sines)), measured=fewest),
        element_use_factor=RuleFigure(
            estimate=idle * float(np.prod(0.5 / (spacings * sines))) if tiled else None,
            measured=count / fewest,
        ),
        conventional_count=float(np.prod(lengths * (1 + sines))),
        cone_min_controls=gain and gain * float(np.prod(sines)) / 4,
        half_wave_count=gain and gain / math.pi,
    )


def lens_design(lens: TransformLens, scan_u: float) -> tuple[TransformLensDesign, list[Notice]]:
    """Eqs 8.94-8.119."""
    focal, diameter, ports = lens.focal_length, lens.diameter, lens.feed_count
    shortest = diameter / (2 * math.sin(math.radians(lens.max_feed_scan_deg)))
    if focal < shortest:
        raise InputError(
            f"the feed cannot scan to the lens's rim; use {shortest * 1.0001:.5g} or more, or a "
            "smaller diameter",
            "focal_length",
        )
    count, spacing = max(round(2 * diameter), 2), focal / (ports * lens.feed_spacing)
    declare_cost(
        work_s=3e-7 * count * (ports + 20),
        memory_bytes=2e7 + 1e3 * count,
        remedy="use a smaller lens",
    )
    with located("taper"):
        weights, notices = taper_weights(lens.taper, grid_sites((ports, 1), (0.5, 0.5)))
        if not weights.any() or np.abs(weights.imag).max() > 1e-9 * np.abs(weights).max():
            raise InputError("use a real taper that drives a port, such as taylor or bayliss")
    heights, lit = 0.5 * centred_indices(count), np.empty(count)
    for part in blocks(count, 200_000 // ports):
        offsets = heights[part, None] - spacing * centred_indices(ports)
        lit[part] = rules.periodic_sinc(ports, offsets * (lens.feed_spacing / focal)) @ weights.real
    antenna = row_of(lit / max(np.abs(lit).max(), 1e-100), 0.5)
    if abs(ports * spacing / diameter - 1) > _SPAN_SLACK:
        message = (
            f"the subarrays span {ports * spacing:.4g} wavelengths on a lens of {diameter:.4g}; "
            f"a feed_spacing near {focal / diameter:.3g} fills it"
        )
        notices = [*notices, WarningCode.outside_validity.notice(message)]
    design = TransformLensDesign(
        subarray_spacing=spacing,
        passband_width_u=1 / spacing,
        feed_half_angle_deg=math.degrees(math.asin(diameter / (2 * focal))),
        min_focal_length=shortest,
        fractional_bandwidth=rules.lens_bandwidth(1 / spacing, scan_u) if scan_u else None,
        peak_sidelobe_db=Beam(build_antenna(antenna, "")).sidelobe_db,
        antenna=antenna,
    )
    return design, notices
