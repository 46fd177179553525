"""The transmit strategies for a receive antenna, side by side."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from beamwright.antenna.aperture import require_flat
from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.changes import rebuilt
from beamwright.antenna.directions import lobe_of
from beamwright.core.design_rules import transmit as rules
from beamwright.core.errors import InputError
from beamwright.core.geometry.directions import angle_between_deg
from beamwright.core.units import power_to_db
from beamwright.core.work import report_progress
from beamwright.measure.beam import Beam, declare_searches
from beamwright.measure.two_way import TwoWayBeam
from beamwright.operations.design_rules.illuminations import (
    PHASE_SHAPES,
    ApertureAxis,
    aperture_axes,
    source_figures,
    uniform_transmit,
)
from beamwright_schemas.antenna.weights import CircularTruncation, Weights
from beamwright_schemas.base import Notice
from beamwright_schemas.design_rules.figures import RuleFigure
from beamwright_schemas.design_rules.transmit import (
    TransmitRuleRequest,
    TransmitRuleResult,
    TransmitSpecification,
    TransmitStrategy,
    TransmitStrategyName,
)
from beamwright_schemas.warning_codes import WarningCode


class _Pair(NamedTuple):
    strategy: TransmitStrategyName
    transmit: BuiltAntenna
    receive: Beam


def compare_transmit_strategies(request: TransmitRuleRequest) -> TransmitRuleResult:
    """Two-way sidelobe, width, efficiency, peak power and modules of each transmit illumination."""
    built = build_antenna(request.antenna)
    require_flat(built, "the transmit strategies")
    # A two-way search costs four, and each row returns an antenna with its weights.
    declare_searches(built, 45, bytes_per_element=2e3)
    receive, axes = Beam(built), aperture_axes(built)
    full = uniform_transmit(built, built.ideal_weights != 0)
    rows = []
    reference = TwoWayBeam(full, built).peak.power / receive.mean_power, _total_power(full)
    for done, pair in enumerate(_pairs(request, receive, full, axes)):
        report_progress("strategies", done, 5 + len(axes))
        rows.append(_row(request, pair, axes, reference))
    # Nobody transmits a difference beam: it would leave the target in its null.
    usable = rows[1:] if receive.lobes.difference else rows
    warnings = [*receive.notices, *_aim_notices(receive, full), *_joint_notices(built)]
    candidates = [row for row in usable if row.strategy not in PHASE_SHAPES]
    if any(row.met for row in candidates):
        recommended, governed_by = _recommend(request, candidates, len(axes))
    else:
        # No illumination moves a grating lobe, so the table still helps to choose among them.
        apart = [row.model_copy(update={"grating_lobe_db": None}) for row in candidates]
        recommended, governed_by = _recommend(request, apart, len(axes))
        message = (
            "a two-way grating lobe passes sidelobe_db, so no strategy meets it and "
            f"{recommended} is the best apart from that lobe; reduce the spacing or the scan"
        )
        warnings.append(WarningCode.target_not_reached.notice(message))
    amplitude_rad = axes[0].phase_rad("sinusoidal", request)
    if not 0 < amplitude_rad < rules.MAX_SINUSOID_RAD:
        message = (
            f"the sinusoidal phase, here {math.degrees(amplitude_rad):.1f}°, can put a transmit "
            "sidelobe on the first receive null only for levels from about -28 to -43 dB"
        )
        warnings.append(WarningCode.outside_validity.notice(message))
    taylor = axes[0].taylor
    return TransmitRuleResult(
        strategies=rows,
        recommended=recommended,
        governed_by=governed_by,
        circle_matched_sidelobe_db=taylor and rules.circle_matched_sidelobe_db(taylor[1]),
        warnings=[*built.warnings, *warnings],
    )


def _aim_notices(receive: Beam, full: BuiltAntenna) -> list[Notice]:
    """The transmit antennas follow `steer` alone, and not the phases in weights or codes."""
    difference = receive.lobes.difference
    aim = difference.null if difference else receive.peak
    on_aim, on_command = full.pattern.power(np.stack([aim.direction, full.commanded]))
    if on_aim >= on_command / 2:
        return []
    message = (
        "the receive beam lies off the commanded direction, where the uniform transmit beams "
        "point; steer by steer rather than by weights or codes"
    )
    return [WarningCode.beams_misaligned.notice(message)]


def _joint_notices(built: BuiltAntenna) -> list[Notice]:
    if all(stage.channels.joint_table is None for stage in built.feed.stages):
        return []
    message = (
        "all strategies but tapered transmit at full drive, so their antennas have the strongest "
        "row of joint_states as a phase shifter; load that row's attenuator code with their "
        "phase codes"
    )
    return [WarningCode.part_left_out.notice(message)]


def _pairs(
    request: TransmitRuleRequest, receive: Beam, full: BuiltAntenna, axes: list[ApertureAxis]
) -> Iterator[_Pair]:
    built = receive.built
    on = built.ideal_weights != 0
    yield _Pair("tapered", built, receive)
    yield _Pair("uniform", full, receive)
    reduced = np.all([on, *(axis.reduced for axis in axes)], axis=0)
    if reduced.any():
        yield _Pair("reduced_uniform", uniform_transmit(built, reduced), receive)
    if len(axes) == 2 and (cut := _cut_to_circle(built)) is not None:
        yield _Pair("circular", uniform_transmit(cut, cut.ideal_weights != 0), Beam(cut))
    for strategy, shape in PHASE_SHAPES.items():
        phases = [axis.phase_rad(strategy, request) * shape(axis.x) for axis in axes]
        yield _Pair(strategy, uniform_transmit(built, on, np.sum(phases, axis=0)), receive)


def _cut_to_circle(built: BuiltAntenna) -> BuiltAntenna | None:
    """None if no driven element lies within the circle."""
    model = built.model
    weights = model.weights
    if model.truncation is not None:
        # The circle takes the place of the truncation, whose effect moves into the weights.
        given = weights or Weights()
        amplitude = (built.ideal_weights != 0) * np.array(given.amplitude or 1.0)
        weights = given.model_copy(update={"amplitude": amplitude.tolist()})
    try:
        return rebuilt(built, truncation=CircularTruncation(type="circular"), weights=weights)
    except InputError as error:
        if error.location.endswith(("truncation", "weights.amplitude")):
            return None
        raise


def _total_power(transmit: BuiltAntenna) -> float:
    return float(np.sum(np.abs(transmit.weights) ** 2))


def _row(
    request: TransmitRuleRequest,
    pair: _Pair,
    axes: list[ApertureAxis],
    reference: tuple[float, float],
) -> TransmitStrategy:
    strategy, transmit, receive = pair
    built = receive.built
    beam = TwoWayBeam(transmit, built)
    # The receive pattern counts as directivity, since a strategy may cut that aperture too.
    peak_db = float(power_to_db(beam.peak.power / receive.mean_power / reference[0]))
    total_db = float(power_to_db(_total_power(transmit) / reference[1]))

    sidelobe_db = width_deg = pointing_deg = source_peak_db = source_gain_db = None
    if axes[0].taylor is not None and strategy != "circular":
        sources = [source_figures(a, strategy, request, built.frequency_ratio) for a in axes]
        sidelobe_db = max(
            (s.sidelobe_db for s in sources if s.sidelobe_db is not None), default=None
        )
        source_peak_db = float(power_to_db(math.prod(s.peak_power for s in sources)))
        source_gain_db = source_peak_db - float(
            power_to_db(math.prod(s.total_power for s in sources))
        )
        if not built.commanded[:2].any() and built.commanded_phi_deg == 0:
            width_deg = sources[0].beamwidth_deg
            errors_deg = [s.pointing_error_deg for s in sources if s.pointing_error_deg is not None]
            pointing_deg = math.hypot(*errors_deg) if len(errors_deg) == len(sources) else None
    aim = beam.peak.direction if beam.null is None else beam.null
    scan_deg, cross_deg = beam.widths.half_power_deg
    row = TransmitStrategy(
        strategy=strategy,
        peak_sidelobe_db=RuleFigure(estimate=sidelobe_db, measured=beam.sidelobe_db),
        grating_lobe_db=lobe_of(beam.replicas[0], beam.peak).level_db if beam.replicas else None,
        beamwidth_deg=RuleFigure(estimate=width_deg, measured=scan_deg),
        cross_plane_beamwidth_deg=cross_deg if len(axes) == 2 else None,
        pointing_error_deg=RuleFigure(
            estimate=pointing_deg,
            measured=float(angle_between_deg(aim, built.commanded)),
        ),
        transmit_efficiency_db=float(power_to_db(rules.transmit_efficiency(transmit.weights))),
        peak_power_db=RuleFigure(estimate=source_peak_db, measured=peak_db),
        transmit_gain_db=RuleFigure(estimate=source_gain_db, measured=peak_db - total_db),
        element_count=int(np.count_nonzero(transmit.weights)),
        phase_deg=(
            math.degrees(axes[0].phase_rad(strategy, request)) if strategy in PHASE_SHAPES else None
        ),
        met=True,
        transmit=transmit.model,
        receive=built.model if strategy == "circular" else None,
    )
    return row.model_copy(update={"met": _missed(request, row, len(axes)) is None})


def _level_db(row: TransmitStrategy) -> float:
    levels_db = row.peak_sidelobe_db.measured, row.grating_lobe_db
    return max((level for level in levels_db if level is not None), default=-math.inf)


def _width_deg(row: TransmitStrategy, planes: int) -> float:
    """A beam without a half-power point above the horizon is as wide as can be."""
    widths_deg = row.beamwidth_deg.measured, row.cross_plane_beamwidth_deg
    return max(width or 180 for width in widths_deg[:planes])


def _missed(
    request: TransmitRuleRequest, row: TransmitStrategy, planes: int
) -> TransmitSpecification | None:
    least_db = request.min_transmit_efficiency_db
    if least_db is not None and row.transmit_efficiency_db < least_db:
        return "min_transmit_efficiency_db"
    if request.sidelobe_db is not None and _level_db(row) > request.sidelobe_db:
        return "sidelobe_db"
    if request.beamwidth_deg is not None and _width_deg(row, planes) > request.beamwidth_deg:
        return "beamwidth_deg"
    return None


def _recommend(
    request: TransmitRuleRequest, rows: list[TransmitStrategy], planes: int
) -> tuple[TransmitStrategyName, TransmitSpecification | Literal["peak_power"]]:
    candidates = sorted(
        rows,
        key=lambda row: (-round(row.peak_power_db.measured or 0, 9), row.strategy != "uniform"),
    )
    governor: TransmitSpecification | Literal["peak_power"] = "peak_power"
    for row in candidates:
        missed = _missed(request, row, planes)
        if missed is None:
            return row.strategy, governor
        governor = missed
    low_enough = [row for row in candidates if _missed(request, row, planes) == "beamwidth_deg"]
    if low_enough:
        best = min(low_enough, key=lambda row: _width_deg(row, planes))
        raise InputError(
            f"the narrowest two-way beam that meets the rest is {_width_deg(best, planes):.4g}°, "
            f"by {best.strategy}; allow more than that or use a larger array",
            "beamwidth_deg",
        )
    efficient = [row for row in candidates if _missed(request, row, planes) == "sidelobe_db"]
    if not efficient:
        best_db = max(row.transmit_efficiency_db for row in candidates)
        raise InputError(
            f"this feed reaches {best_db:.3g} dB at best; allow less", "min_transmit_efficiency_db"
        )
    best = min(efficient, key=_level_db)
    raise InputError(
        f"the lowest two-way sidelobe in reach is {_level_db(best):.2f} dB, by {best.strategy}; "
        "allow more than that or deepen the receive taper",
        "sidelobe_db",
    )
