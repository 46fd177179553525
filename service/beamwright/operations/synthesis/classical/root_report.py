"""What a design by moving roots achieves on the realized pattern."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.line import Line
from beamwright.core.synthesis.classical.orchard import Design
from beamwright.core.synthesis.classical.root_designs import ShapedDesign
from beamwright.core.synthesis.classical.zoom import highest_within
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import asin_deg, field_to_db
from beamwright.core.work import blocks, declare_cost
from beamwright.measure.depths import realized_levels
from beamwright_schemas.analysis import Analysis
from beamwright_schemas.base import Notice
from beamwright_schemas.synthesis.classical.lines import PolynomialRoot, SetSidelobe
from beamwright_schemas.synthesis.classical.shapes import ShapeFit
from beamwright_schemas.warning_codes import WarningCode

_NOTABLE_DB = 0.5


def declare_roots(count: int) -> None:
    """For listing every root in the result."""
    declare_cost(
        work_s=1e-5 * count,
        memory_bytes=900.0 * count,
        remedy="use fewer elements",
        location="antenna.array",
    )


def root_models(psi: Floats, log_radius: Floats) -> list[PolynomialRoot]:
    roots = np.column_stack([_wrapped_deg(psi), log_radius])
    return [
        PolynomialRoot(psi_deg=angle, log_radius=radius)
        for part in blocks(len(roots), 10_000)
        for angle, radius in roots[part].tolist()
    ]


def sorted_roots(psi: Floats, log_radius: Floats) -> list[PolynomialRoot]:
    order = np.argsort(_wrapped_deg(psi))
    return root_models(psi[order], log_radius[order])


def _wrapped_deg(psi: Floats) -> Floats:
    return np.asarray(180 - (180 - np.degrees(psi)) % 360)


def range_db(weights: Complexes) -> float:
    return -float(field_to_db(np.abs(weights).min() / np.abs(weights).max()))


def set_sidelobes(
    line: Line, design: Design, built: BuiltAntenna, analysis: Analysis
) -> list[SetSidelobe]:
    """Each lobe is sought between the nulls that the design gave it."""
    goal, psi_per_u = design.goal, 2 * np.pi * line.spacing
    number = np.arange(design.lobes.size) - goal.beam
    number -= (goal.anchor == "null") * (number > 0)
    alias = goal.element.strongest_u(design.lobes) - design.lobes / psi_per_u
    low, high = (
        np.clip(e / psi_per_u + alias, -1, 1) for e in (design.edges[:-1], design.edges[1:])
    )
    listed = (number != 0) & (high - low > 1e-12)
    if not listed.any():
        return []
    levels = realized_levels(built, analysis)
    u, level_db = highest_within(lambda u: levels.db(line.directions(u)), low[listed], high[listed])
    columns = (number[listed], u, goal.lobes_db[listed], level_db)
    return [
        SetSidelobe(number=n, u=u, theta_deg=asin_deg(u), wanted_db=wanted, level_db=level)
        for n, u, wanted, level in zip(*(column.tolist() for column in columns), strict=True)
    ]


def _remedy(line: Line, design: Design, near_horizon: bool) -> str:
    remedies = []
    if design.lobes.size + design.goal.filled_count < line.count - 1:
        remedies.append("list more lobes")
    if line.planar:
        remedies.append("taper the other axis")
    if near_horizon or not remedies:
        remedies.append("reduce the spacing, as the beam's next period reaches visible space")
    return ", or ".join(remedies)


def level_notices(
    line: Line, design: Design, lobes: list[SetSidelobe], analysis: Analysis
) -> list[Notice]:
    notices = []
    if not design.converged:
        message = (
            f"the iteration stopped up to {design.error_db:.3g} dB from the levels, and this is "
            "the best it reached; ask for less extreme levels or ripple, or use more elements"
        )
        notices.append(WarningCode.not_converged.notice(message))
    if not lobes:
        return notices
    worst = max(lobes, key=lambda lobe: lobe.level_db - lobe.wanted_db)
    highest_db = max(lobe.wanted_db for lobe in lobes)
    peak = analysis.peak_sidelobe
    if worst.level_db > worst.wanted_db + _NOTABLE_DB:
        message = (
            f"the sidelobe at {worst.theta_deg:.2f}° is at {worst.level_db:.2f} dB, not "
            f"{worst.wanted_db:g} dB"
        )
        remedy = (
            "; use more bits or a wider attenuator range" if analysis.quantization_loss_db else ""
        )
        notices.append(WarningCode.target_not_reached.notice(message + remedy))
    elif peak is not None and peak.level_db > highest_db + _NOTABLE_DB:
        message = (
            f"a lobe that this synthesis does not set is at {peak.level_db:.2f} dB (theta "
            f"{peak.theta_deg:.2f}°, phi {peak.phi_deg:.2f}°), above every requested level; "
            + _remedy(line, design, abs(peak.theta_deg - 90) < 25)
        )
        notices.append(WarningCode.uncontrolled_sidelobe.notice(message))
    return notices


def shape_notices(shaped: ShapedDesign, fit: ShapeFit | None) -> list[Notice]:
    ripple = shaped.design.goal.ripple
    assert ripple is not None and fit is not None
    notices = []
    if not shaped.covers:
        message = (
            f"the beam keeps within its ripple only from {fit.theta_min_deg:.2f}° to "
            f"{fit.theta_max_deg:.2f}°; allow more ripple or more troughs, or use more elements"
        )
        notices.append(WarningCode.sector_not_covered.notice(message))
    wanted_db = float(np.ptp(ripple.offsets_db))
    if fit.ripple_db > wanted_db + _NOTABLE_DB:
        message = (
            f"the ripple on the realized pattern is {fit.ripple_db:.2f} dB, not {wanted_db:g} dB"
        )
        notices.append(WarningCode.target_not_reached.notice(message))
    return notices
