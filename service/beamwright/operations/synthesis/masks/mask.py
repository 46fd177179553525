"""The least sidelobe outside a main-beam region, within upper and lower masks."""

from dataclasses import replace

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.core.errors import InputError, located
from beamwright.core.geometry.directions import normalized
from beamwright.core.synthesis.masks.goal import Found, Goal
from beamwright.core.synthesis.masks.solve import Outcome, Plan, plan_synthesis, synthesize
from beamwright.core.synthesis.masks.views import View, read
from beamwright.core.types import Floats
from beamwright.core.work import declare_cost, size_remedy
from beamwright.measure.kept import held_polarization
from beamwright.operations.synthesis.masks.cross_polar import cross_view
from beamwright.operations.synthesis.masks.regions import mask_of
from beamwright.operations.synthesis.masks.report import report
from beamwright.operations.synthesis.masks.settings import Settings
from beamwright_schemas.synthesis.masks import MaskRequest, MaskResult

# A check reads each pattern about this many times over.
_READINGS_A_CHECK = 3


def synthesize_mask(request: MaskRequest) -> MaskResult:
    """Find the weights with the least peak sidelobe outside a main-beam region, on any geometry.

    Bounds add notches, flat tops, footprints, envelopes in dBi and cross-polar limits, for one beam
    or for many scans and frequencies. Where the problem is convex, `lower_bound_db` proves how near
    the optimum the result is. If the bounds cannot be met, the result is the least violation, with
    a warning. With `keep_weights`, the antenna is only checked.
    """
    sent = build_antenna(request.antenna)
    if sent.ideal_pattern.span.rank == 0:
        raise InputError("a mask needs two or more driven elements, set apart", "antenna.array")
    settings = Settings(request, sent)
    if len(settings.kept) < 2 and not request.keep_weights:
        raise InputError("a mask needs two or more driven ports; add some", "antenna.subarrays")
    order = _central_first(settings.planned)
    # One beam shows the cost, before the others are laid out.
    goal, beams = _goal(request, settings, order[:1])
    plan = _admitted(request, sent, goal, len(order))
    if len(order) > 1:
        goal, beams = _goal(request, settings, order)
        plan = _admitted(request, sent, goal, 1)
    if request.keep_weights:
        return report(request, settings, goal, beams, sent, None)

    def realized(found: Found) -> Found:
        built = settings.beams(build_antenna(settings.antenna(found.weights)))
        return replace(found, readings=read(goal.views, [built[beam].weights for beam in beams]))

    with located("antenna"):
        judge = realized if sent.feed.quantized else None
        outcome: Outcome = synthesize(goal, settings.kept, plan, request.seed, judge)
    built = build_antenna(settings.antenna(outcome.found.weights))
    return report(request, settings, goal, beams, built, outcome)


def _central_first(beams: list[BuiltAntenna]) -> list[int]:
    """By the distance from the scans' mean, and then from the design frequency."""
    scans = np.array([beam.commanded for beam in beams])
    away = np.linalg.norm(scans - scans.mean(axis=0), axis=1).round(9)
    detuning = [abs(np.log(beam.frequency_ratio)) for beam in beams]
    return sorted(range(len(beams)), key=lambda number: (away[number], detuning[number]))


def _goal(request: MaskRequest, settings: Settings, order: list[int]) -> tuple[Goal, list[int]]:
    """The goal for these of the planned beams, and the beam that each of its views shows."""
    views: list[View] = []
    beams: list[int] = []
    for number in order:
        built = settings.planned[number]
        mask = mask_of(request, built, settings.sent)
        if not views and not request.keep_weights:
            mask = replace(mask, polarization=held_polarization(built, mask.chart.centre))
        total = View(built.radiation, settings.spread(built), mask)
        cross = cross_view(request, built, settings.sent, total, len(views))
        views += [total] if cross is None else [total, cross]
        beams += [number] * (len(views) - len(beams))
    goal = Goal(views, settings.rules, _difference_axis(request, views[0]), settings.steered)
    if not request.keep_weights and goal.difference is not None:
        with located("difference"):
            lobes = goal.pairs()
        if not goal.mask.main_beam.contains(lobes).all():
            raise InputError("the region must hold both difference lobes; widen it", "main_beam")
    return goal, beams


def _difference_axis(request: MaskRequest, view: View) -> Floats | None:
    """The named axis, as far as the array extends along it."""
    if request.difference is None:
        return None
    chart, axis = view.mask.chart, np.eye(3)["xy".index(request.difference)]
    if chart.span.rank == 3:
        along = axis - (axis @ chart.centre) * chart.centre
    else:
        along = chart.span.axes[: chart.span.rank].T @ chart.span.axes[: chart.span.rank] @ axis
    if np.linalg.norm(along) < 0.1:
        raise InputError(
            f"seen from the beam, the array has no width along {request.difference}; "
            "use the other axis",
            "difference",
        )
    return normalized(along)


def _admitted(request: MaskRequest, sent: BuiltAntenna, goal: Goal, copies: int) -> Plan:
    plan = plan_synthesis(goal, request.effort)
    work_s = copies * (_READINGS_A_CHECK * plan.read_s if request.keep_weights else plan.work_s)
    memory_bytes, dense = copies * plan.memory_bytes, not sent.radiation.plain
    remedy = size_remedy(sent.layout.count, work_s, memory_bytes, request.effort, dense=dense)
    if copies > 1 or len(goal.views) > 2:
        remedy = f"give fewer scans or frequencies, or {remedy}"
    declare_cost(work_s=work_s, memory_bytes=memory_bytes, remedy=remedy, location="antenna.array")
    return plan
