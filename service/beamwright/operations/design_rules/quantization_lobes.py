"""The lobes and the beam step of plain rounding, along x."""

import math

import numpy as np

from beamwright.antenna.aperture import cell_margins
from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.changes import rebuilt
from beamwright.core.design_rules import phase_shifters as rules
from beamwright.core.geometry.directions import from_uv
from beamwright.core.metrics.lobes import climb
from beamwright.core.units import asin_deg, field_to_db, phasor, power_to_db
from beamwright_schemas.antenna.hardware import Hardware, PhaseShifter
from beamwright_schemas.antenna.weights import Weights
from beamwright_schemas.design_rules.figures import RuleFigure
from beamwright_schemas.design_rules.phase_shifter import PeriodicErrors, QuantizationLobe
from beamwright_schemas.directions import Direction

_MAX_LISTED_SCANS = 256


def periodic_errors(
    given: BuiltAntenna, bits: int, max_scan_deg: float, period: int | None
) -> PeriodicErrors | None:
    sites, layout = given.sites, given.layout
    stages = given.feed.stages
    on_x = layout.span.horizontal and abs(layout.span.axes[0, 0]) > 1 - 1e-12
    regular = on_x and layout.frames is None and sites.count_x > 1
    if not regular or len(stages) > 1 or stages[0].steering != "phase" or given.feed.adds_phases:
        return None
    on = given.weights != 0
    # Elements that are off can leave a coarser lattice, whose errors repeat at other scans.
    if not np.array_equal(layout.active_periods(on), layout.active_periods(on | True)):
        return None
    hardware = Hardware(phase_shifter=PhaseShifter(bits=bits))
    # Phases in the weights would move the beam away from the scans that are measured here.
    amplitude = given.model.weights and given.model.weights.amplitude
    weights = Weights(amplitude=amplitude) if amplitude else None
    built = rebuilt(given, hardware=hardware, weights=weights, operating_frequency_hz=None)
    # Seen along x, the rows of a triangular lattice interleave.
    spacing = sites.width_x / sites.count_x / (1 + sites.staggered)
    step = rules.worst_scan_step_u(bits, spacing)
    last = math.floor(min(math.sin(math.radians(max_scan_deg)) + 1e-12, 1 - 1e-12) / step)
    scans_deg = np.degrees(np.arcsin(step * np.arange(1, min(last, 2 * _MAX_LISTED_SCANS) + 1)))

    first_visible = max(math.ceil((1 / (2 * spacing) - 1) / step), 1) | 1
    ends = {first_visible, last - 1 + last % 2} if first_visible <= last else set()
    worst = [lobe for n in sorted(ends) for lobe in _lobes(built, bits, spacing, n * step, 2, [-1])]
    chosen = []
    if period is not None:
        exact_u = 2 * step * math.floor(given.commanded[0] / (2 * step) + 1e-9)
        scan_u = exact_u + 2 * step / period
        orders = [order for order in (-1, 1, -2, 2) if order % period]
        chosen = _lobes(built, bits, spacing, scan_u, period, orders) if abs(scan_u) <= 1 else []
    return PeriodicErrors(
        worst_lobe_db=float(field_to_db(rules.worst_lobe_field(bits))),
        continuous_lobe_db=float(field_to_db(1 / 2**bits)),
        worst_scans_deg=scans_deg[0::2].tolist(),
        error_free_scans_deg=scans_deg[1::2].tolist(),
        worst_lobes=worst,
        period_lobes=chosen,
        beam_resolution_deg=_resolution_deg(built, bits),
    )


def _lobes(
    built: BuiltAntenna, bits: int, spacing: float, scan_u: float, period: int, orders: list[int]
) -> list[QuantizationLobe]:
    steered = built.steered_to(Direction(u=scan_u))
    start = steered.commanded[None]
    beam, ideal = climb(steered.pattern, start), climb(steered.ideal_pattern, start)
    beam_field, *fields = rules.periodic_lobe_fields(bits, period, np.array([0, *orders]))
    lobes = []
    for order, field in zip(orders, fields, strict=True):
        u = scan_u + order / (period * spacing)
        if abs(u) > 1 or not beam.power > 0:
            continue
        lobe = climb(steered.pattern, from_uv(u, 0.0)[None])
        lobes.append(
            QuantizationLobe(
                scan_deg=math.degrees(math.asin(scan_u)),
                order=order,
                theta_deg=RuleFigure(
                    estimate=math.degrees(math.asin(u)), measured=asin_deg(lobe.direction[0])
                ),
                level_db=RuleFigure(
                    estimate=float(field_to_db(field / beam_field)),
                    measured=float(power_to_db(lobe.power / beam.power)),
                ),
                level_re_ideal_db=RuleFigure(
                    estimate=float(field_to_db(field)),
                    measured=float(power_to_db(lobe.power / ideal.power)),
                ),
            )
        )
    return lobes


def _resolution_deg(built: BuiltAntenna, bits: int) -> RuleFigure:
    x = built.sites.x
    driven = x[built.ideal_weights != 0]
    step_u = rules.beam_step_u(bits, float(np.ptp(driven) + cell_margins(built)[0]))
    upper_half = x > (driven.min() + driven.max()) / 2 + 1e-9
    weights = np.abs(built.ideal_weights) * phasor(upper_half / -(2**bits))
    peak = climb(built.radiation.pattern(weights), from_uv(min(1.5 * step_u, 1), 0.0)[None])
    return RuleFigure(
        estimate=math.degrees(math.asin(step_u)) if step_u <= 1 else None,
        measured=abs(asin_deg(peak.direction[0])),
    )
