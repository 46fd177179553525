"""The reply to a mask request: the returned antenna, measured at every scan and frequency."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.directions import bearing_of
from beamwright.core.geometry.directions import from_theta_phi
from beamwright.core.metrics.regions import extreme_places
from beamwright.core.synthesis.masks.goal import Goal
from beamwright.core.synthesis.masks.limits import LOWEST_LEVEL, TOLERANCE, Bound, Reading
from beamwright.core.synthesis.masks.solve import Outcome
from beamwright.core.synthesis.masks.views import View, read
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import db_to_field, field_to_db
from beamwright.measure.analysis import analysis_of
from beamwright.measure.kept import change_notices
from beamwright.operations.synthesis.masks.cross_polar import CrossRadiator
from beamwright.operations.synthesis.masks.settings import Settings
from beamwright_schemas.base import Notice
from beamwright_schemas.synthesis.masks import MaskBeam, MaskMargin, MaskRequest, MaskResult
from beamwright_schemas.warning_codes import WarningCode

_NOTABLE_GAP_DB = 0.3
_FIELDS = {
    "sidelobe": "sidelobe_db",
    "efficiency": "min_taper_efficiency",
    "pointing": "hold_pointing",
    "polarization": "antenna",
}


def report(
    request: MaskRequest,
    settings: Settings,
    goal: Goal,
    beams: list[int],
    built: BuiltAntenna,
    outcome: Outcome | None,
) -> MaskResult:
    """`beams` numbers the scan and frequency of each view. A check has no `outcome`."""
    analysis = analysis_of(built, request.main_beam, "difference" if request.difference else "auto")
    antennas = settings.beams(built)
    views = [
        view if view.beam is None else replace(view, radiator=CrossRadiator.of(antennas[beam]))
        for view, beam in zip(goal.views, beams, strict=True)
    ]
    weights = [antennas[beam].weights for beam in beams]
    bare = readings = read(views, weights)
    if request.errors is not None:
        bare = read([replace(v, mask=replace(v.mask, scatter=None)) for v in views], weights)
    levels = np.zeros(len(antennas))
    np.maximum.at(levels, beams, [reading.sidelobe for reading in bare])
    if not settings.steered and (lobe := analysis.peak_sidelobe) is not None:
        direction = from_theta_phi([lobe.theta_deg], lobe.phi_deg)
        if goal.mask.limits(direction).sidelobe[0]:
            levels = np.maximum(levels, db_to_field(lobe.level_db))
    level = max(levels.max(), *(reading.sidelobe for reading in readings))

    margins = [
        margin
        for parts in zip(views, weights, readings, beams, strict=True)
        for margin in _margins(*parts)
    ]
    if request.sidelobe_db is not None and level:
        number = int(np.argmax([reading.sidelobe for reading in readings]))
        margin_db = request.sidelobe_db - float(field_to_db(level))
        margins.append(
            _margin(margin_db, "sidelobe_db", readings[number].sidelobe_direction, beams[number])
        )
    worst = min(margins, key=lambda margin: margin.margin_db, default=None)
    violation_db = max(0.0, -worst.margin_db) if worst else 0.0
    met = violation_db <= float(field_to_db(TOLERANCE))
    bound = outcome and outcome.lower_bound
    ports = built.model.subarrays is not None
    amplitude = built.feed.stages[-2].amplitude if ports else np.abs(built.ideal_weights)
    if not ports and built.feed.supply is not None:
        amplitude = built.feed.stages[-1].amplitude
    blamed = (outcome.conflicts or []) if outcome and not met else []
    result = MaskResult(
        antenna=built.model,
        analysis=analysis,
        peak_sidelobe_db=_db(levels.max()),
        met=met,
        violation_db=violation_db,
        margins_db=[
            min(m.margin_db for m in margins if m.limit.startswith(f"bounds.{number}."))
            for number in range(len(request.bounds))
        ],
        amplitude_range_db=abs(
            float(field_to_db(amplitude[amplitude > 0].min() / amplitude.max()))
        ),
        # Rounding can beat the bound by breaking a limit that it assumes, such as the pointing.
        lower_bound_db=_db(min(bound, level)) if bound and bound < level * TOLERANCE else None,
        sidelobe_with_errors_db=_db(level) if request.errors else None,
        worst=worst,
        conflicts=[f"bounds.{name}" if isinstance(name, int) else _FIELDS[name] for name in blamed],
        beams=[
            MaskBeam(
                scan=bearing_of(each.commanded, each.commanded_phi_deg),
                frequency_hz=each.operating_hz,
                peak_sidelobe_db=_db(own),
            )
            for each, own in zip(antennas, levels, strict=True)
        ],
        warnings=[],
    )
    notices = [*_missed(result, outcome, built), *_levels(result, outcome, float(level))]
    notices += change_notices(settings.sent, built, analysis) if outcome else []
    return result.model_copy(update={"warnings": [*notices, *analysis.warnings]})


def _db(field: float) -> float | None:
    return float(field_to_db(field)) if field else None


def _margin(margin_db: float, limit: str, direction: Floats, beam: int) -> MaskMargin:
    return MaskMargin(margin_db=margin_db, limit=limit, direction=bearing_of(direction), beam=beam)


def _margins(view: View, weights: Complexes, reading: Reading, beam: int) -> Iterator[MaskMargin]:
    pattern, chart = view.radiator.pattern(weights), view.mask.chart
    norm = float(np.linalg.norm(weights))

    def worst(bound: Bound, sign: int, *, clear: bool = True) -> tuple[float, Floats]:
        """The highest level over the contour for a `sign` of 1, and the lowest for -1."""

        def level(directions: Floats) -> Floats:
            strongest = chart.strongest(directions)
            field = np.sqrt(pattern.power(strongest))
            field += sign * clear * norm * view.mask.margin(strongest)
            field /= reading.peak_field / (reading.peak_over_rms if bound.absolute else 1)
            return np.asarray(field / bound.contour(directions) if bound.contour else field)

        value, place = extreme_places(bound.region, level, chart.extent, pattern.work_s)[sign > 0]
        return float(field_to_db(max(value, 0))), chart.strongest(place[None])[0]

    for bound in view.mask.bounds:
        name = f"bounds.{bound.number}."
        # A flat ceiling of 0 dB is the peak itself, and no limit.
        at_peak = bound.upper == 1 and not bound.contour
        if np.isfinite(bound.upper) and not (at_peak and bound.lower):
            level_db, place = worst(bound, 1, clear=not at_peak)
            total = "upper_dbi" if bound.absolute else "upper_db"
            limit = name + (total if view.beam is None else "cross_polar_db")
            yield _margin(float(field_to_db(bound.upper)) - level_db, limit, place, beam)
        if bound.lower:
            level_db, place = worst(bound, -1)
            yield _margin(
                level_db - float(field_to_db(bound.lower)), name + "lower_db", place, beam
            )


def _missed(result: MaskResult, outcome: Outcome | None, built: BuiltAntenna) -> list[Notice]:
    if result.met or result.worst is None:
        return []
    where = result.worst.direction
    message = (
        f"the mask is passed by {result.violation_db:.2f} dB, at {result.worst.limit} towards "
        f"theta {where.theta_deg:.1f}°, phi {where.phi_deg:.1f}°; "
    )
    if outcome is None:
        message += "leave keep_weights out to search for weights that meet it"
    elif built.feed.quantized and outcome.found.violation <= TOLERANCE:
        message += "the ideal weights meet it, so use more bits"
    elif result.conflicts:
        names = " together with ".join(
            filter(None, [result.conflicts[0], ", ".join(result.conflicts[1:])])
        )
        message += (
            f"this aperture cannot meet {names}, so relax that, widen main_beam or add elements"
        )
    else:
        message += "widen main_beam, relax the bounds or min_taper_efficiency, or add elements"
    return [WarningCode.target_not_reached.notice(message)]


def _levels(result: MaskResult, outcome: Outcome | None, level: float) -> list[Notice]:
    if outcome is None:
        return []
    notices, ideal = [], outcome.found.sidelobe
    level_db, ideal_db = field_to_db(level), field_to_db(ideal)
    gap_db = 0.0 if result.lower_bound_db is None else level_db - result.lower_bound_db
    if level > ideal * db_to_field(1):
        message = (
            f"rounding raises the sidelobe from {ideal_db:.1f} to {level_db:.1f} dB"
            + (f", which is {gap_db:.2f} dB above lower_bound_db" if gap_db else "")
            + "; use more bits, or for a pencil beam /v1/synthesis/codes"
        )
        notices.append(WarningCode.quantization_limited.notice(message))
    elif gap_db > _NOTABLE_GAP_DB and level > LOWEST_LEVEL * db_to_field(_NOTABLE_GAP_DB):
        rounded = level_db - ideal_db > gap_db / 2
        message = f"the sidelobe is {gap_db:.2f} dB above lower_bound_db; " + (
            "most of that is rounding, so use more bits"
            if rounded
            else "the optimum lies between them, and more effort may narrow the gap"
        )
        notices.append(WarningCode.optimum_not_proven.notice(message))
    # Bounds that cannot be met, or a wide margin, raise the level whatever the region.
    strained = result.sidelobe_with_errors_db is not None or (result.margins_db and not result.met)
    if ideal > db_to_field(-6) and not strained:
        message = (
            f"the level outside main_beam reaches {ideal_db:.1f} dB; the region "
            "is probably narrower than any beam that this aperture can form, so widen it"
        )
        notices.append(WarningCode.main_beam_too_narrow.notice(message))
    return notices
