"""The Orchard-Elliott-Stern iteration: move a line's roots until every lobe has its level.

Milligan, Modern Antenna Design, section 4-14; Mailloux, Phased Array Antenna Handbook, 3.1.10.
Two departures: the element pattern is part of the levels, and the beam's direction is one more
equation of the Newton step, which keeps the convergence quadratic under a sloping contour.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from beamwright.core.synthesis.classical.brackets import falling_zeros, safe_fraction
from beamwright.core.synthesis.classical.line_element import LineElement
from beamwright.core.synthesis.classical.root_pattern import Roots
from beamwright.core.types import Floats
from beamwright.core.work import declare_cost, report_progress

_MAX_STEPS = 80
_MAX_HALVINGS = 12
_TOLERANCE_DB = 1e-7
_SAMPLES_PER_RIPPLE = 24
# A root this far off the circle no longer shapes the pattern, and would run on without end.
_MAX_LOG_RADIUS = 10.0


@dataclass(frozen=True)
class Ripple:
    """A shaped beam: the lobes on both sides of the filled roots, merged under a contour."""

    contour_db: Callable[[Floats, int], Floats]
    """The level against psi, or its derivative of the given order."""
    offsets_db: Floats
    """Wanted level over the contour at peak, trough, peak, … peak, in ascending psi."""


@dataclass(frozen=True)
class Goal:
    """Gap i lies between roots i and i + 1; the gap after the last root closes the circle."""

    lobes_db: Floats
    """Level of the lobes from gap 0 on, a shaped beam counting as one. Later gaps are free."""
    beam: int
    """The place in `lobes_db` of the beam; of a difference pattern, of its lower lobe."""
    anchor: Literal["peak", "null", "center"]
    """What is held at `anchor_psi`: the beam's maximum, the null above it, or the filled roots."""
    anchor_psi: float
    element: LineElement
    max_lift_db: Floats
    """For each lobe, how much of the element's fall the array factor may make up for."""
    ripple: Ripple | None = None

    @property
    def filled_count(self) -> int:
        return 0 if self.ripple is None else self.ripple.offsets_db.size // 2


@dataclass(frozen=True)
class Design:
    goal: Goal
    roots: Roots
    edges: Floats
    """The nulls that bound the lobes of the goal."""
    lobes: Floats
    """psi of each lobe's maximum."""
    ripples: Floats
    """psi of the peaks and troughs of a shaped beam."""
    errors: Floats
    """Wanted minus present: lobes, ripples, and last the anchor."""

    @property
    def error_db(self) -> float:
        return float(np.abs(self.errors).max())

    @property
    def converged(self) -> bool:
        return self.error_db < 1e-3


def uniform_start(count: int, goal: Goal, *, peak_last: bool = False) -> Roots:
    """Evenly spaced roots, the filled ones just off the circle, with the beam near its anchor.

    A shaped beam held by its peak has that in its first lobe, or with `peak_last` in its last.
    """
    gaps = np.ones(count - 1)
    filled = slice(goal.beam + 1, goal.beam + 1 + goal.filled_count)
    if goal.anchor == "null":
        gaps[goal.beam : goal.beam + 2] = 1.5
    elif goal.filled_count:
        gaps[[goal.beam, filled.stop - 1]] = 1.5
    else:
        gaps[goal.beam] = 2
    edges = np.concatenate([[0], np.cumsum(gaps)]) * (2 * np.pi / count)
    log_radius = np.zeros(count - 1)
    log_radius[filled] = 0.5 / count
    if goal.anchor == "center":
        held = edges[filled].mean()
    elif goal.anchor == "null":
        held = edges[goal.beam + 1]
    else:
        lobe = goal.beam + peak_last * goal.filled_count
        held = edges[lobe : lobe + 2].mean()
    return Roots(edges[:-1] + goal.anchor_psi - held, log_radius)


def declare_iteration(count: int, unknowns: int, designs: int = 1, *, shaped: bool = False) -> None:
    # However short the line, a shaped beam takes many steps, and each must find its ripples.
    each_s = 0.3 if shaped else 0.03
    declare_cost(
        work_s=designs * (each_s + 1.5e-6 * count * unknowns + 3e-10 * unknowns**3),
        memory_bytes=32.0 * count * unknowns,
        remedy="use fewer elements, or set only the near sidelobes with Elliott's method",
        location="antenna.array",
    )


def move_roots(start: Roots, goal: Goal) -> Design | None:
    """The best design reached, or None if the start does not have the ripples of the goal."""
    design = best = _measure(start, goal)
    for done in range(_MAX_STEPS):
        if design is None or best is None:
            break
        if design.error_db < best.error_db:
            best = design
        if design.error_db < _TOLERANCE_DB:
            break
        report_progress("moving roots", done, _MAX_STEPS)
        design = _advance(design, goal)
    return best


def _advance(design: Design, goal: Goal) -> Design | None:
    roots = design.roots
    try:
        psi_step, log_step = _newton_step(design, goal)
    except np.linalg.LinAlgError:
        return None
    closed = np.append(roots.psi, roots.psi[0] + 2 * np.pi)
    fraction = min(
        safe_fraction(closed, np.append(psi_step, psi_step[0])), 1 / max(1, np.abs(log_step).max())
    )
    for _ in range(_MAX_HALVINGS):
        log_radius = np.minimum(roots.log_radius * np.exp(fraction * log_step), _MAX_LOG_RADIUS)
        moved = Roots(roots.psi + fraction * psi_step, log_radius)
        trial = _measure(moved, goal)
        if trial is not None and np.linalg.norm(trial.errors) < np.linalg.norm(design.errors):
            return trial
        fraction /= 2
    return None


def _newton_step(design: Design, goal: Goal) -> tuple[Floats, Floats]:
    """The unknowns are the inner roots, ln(a) of the filled ones, and a turn of all roots."""
    roots, count = design.roots, design.roots.psi.size
    lobes = roots.level_gradient(design.lobes)
    rows = [np.delete(lobes, goal.beam, axis=0) - lobes[goal.beam]]
    if goal.ripple is not None:
        ripples = roots.level_gradient(design.ripples)
        rows.append(ripples[1:] - ripples[0])
    rows.append(_anchor_gradient(roots, goal)[None])
    gradient = np.vstack(rows)
    inner = slice(1, goal.lobes_db.size + goal.filled_count)
    jacobian = np.column_stack(
        [gradient[:, inner], gradient[:, count:], gradient[:, :count].sum(axis=1)]
    )
    step = np.linalg.solve(jacobian, design.errors)
    psi_step, log_step = np.full(count, step[-1]), np.zeros(count)
    psi_step[inner] += step[: inner.stop - 1]
    log_step[roots.log_radius != 0] = step[inner.stop - 1 : -1]
    return psi_step, log_step


def _anchor_gradient(roots: Roots, goal: Goal) -> Floats:
    """Scaled by the count, so that an error of the anchor weighs about as one in dB."""
    count = roots.psi.size
    if goal.anchor == "peak":
        return roots.slope_gradient(goal.anchor_psi) / count
    gradient = np.zeros(count + goal.filled_count)
    held = max(1, goal.filled_count)
    gradient[goal.beam + 1 : goal.beam + 1 + held] = count / held
    return gradient


def _anchor_error(roots: Roots, goal: Goal) -> float:
    count = roots.psi.size
    if goal.anchor == "peak":
        at = np.array([goal.anchor_psi])
        return float(-(roots.slope_and_curvature(at)[0] + goal.element.level_db(at, 1))[0] / count)
    held = roots.psi[goal.beam + 1 : goal.beam + 1 + max(1, goal.filled_count)]
    return float(count * (goal.anchor_psi - held.mean()))


def _measure(roots: Roots, goal: Goal) -> Design | None:
    nulls = np.append(roots.psi[roots.log_radius == 0], roots.psi[0] + 2 * np.pi)
    edges = nulls[: goal.lobes_db.size + 1]

    def element_db(psi: Floats, order: int) -> Floats:
        lobe = np.searchsorted(edges[1:-1], psi)
        in_beam = (lobe == goal.beam) | (lobe == goal.beam + (goal.anchor == "null"))
        return goal.element.level_db(
            psi, order, in_beam=in_beam, max_lift_db=goal.max_lift_db[lobe]
        )

    def level_db(psi: Floats) -> Floats:
        return roots.level_db(psi) + element_db(psi, 0)

    def derivatives(psi: Floats) -> tuple[Floats, Floats]:
        slope, curvature = roots.slope_and_curvature(psi)
        return slope + element_db(psi, 1), curvature + element_db(psi, 2)

    low, high = edges[:-1].copy(), edges[1:].copy()
    if goal.anchor == "peak" and not low[goal.beam] < goal.anchor_psi < high[goal.beam]:
        return None
    ripples: Floats = np.empty(0)
    ripple_errors: Floats = np.empty(0)
    if goal.ripple is not None:
        contour_db, offsets_db = goal.ripple.contour_db, goal.ripple.offsets_db

        def over_contour(psi: Floats) -> tuple[Floats, Floats]:
            slope, curvature = derivatives(psi)
            return slope - contour_db(psi, 1), curvature - contour_db(psi, 2)

        grid = _ripple_grid(roots, low[goal.beam], high[goal.beam])
        rising = over_contour(grid)[0] > 0
        turns = np.flatnonzero(rising[:-1] != rising[1:])
        if turns.size != offsets_db.size or not rising[0]:
            return None
        ripples = falling_zeros(
            over_contour, grid[turns + ~rising[turns]], grid[turns + rising[turns]]
        )
        misfit = offsets_db - (level_db(ripples) - contour_db(ripples, 0))
        ripple_errors = misfit[1:] - misfit[0]
        top = np.clip(np.argmax(level_db(grid)), 1, grid.size - 2)
        low[goal.beam], high[goal.beam] = grid[top - 1], grid[top + 1]
    lobes = falling_zeros(derivatives, low, high)
    misfit = goal.lobes_db - level_db(lobes)
    lobe_errors = np.delete(misfit, goal.beam) - misfit[goal.beam]
    errors = np.concatenate([lobe_errors, ripple_errors, [_anchor_error(roots, goal)]])
    return Design(goal, roots, edges, lobes, ripples, errors)


def _ripple_grid(roots: Roots, low: float, high: float) -> Floats:
    """Equally many angles between each pair of roots under the shaped beam."""
    knots = np.concatenate([[low], roots.psi[roots.log_radius != 0], [high]])
    places = (np.arange((knots.size - 1) * _SAMPLES_PER_RIPPLE) + 0.5) / _SAMPLES_PER_RIPPLE
    return np.asarray(np.interp(places, np.arange(knots.size), knots))
