"""Which limits of an impossible mask conflict: those whose multipliers are not zero."""

from collections import Counter

import numpy as np

from beamwright.core.synthesis.convex.program import HARD, LIMITED
from beamwright.core.synthesis.masks.goal import Found, Goal
from beamwright.core.synthesis.masks.mask import Mask
from beamwright.core.synthesis.masks.views import Samples
from beamwright.core.types import Floats, Ints

# A limit is named if easing it by 1 dB would lessen the violation by this many. The objective
# alone presses with 0.01.
_WORTH_NAMING = 0.02


def blamed(
    goal: Goal, found: Found, samples: Samples, kind: Ints, forces: Floats, norm_force: float
) -> list[int | str]:
    """The numbers of bounds and the names of other limits, the most pressing first.

    `forces` are those of the `samples`, and then of the rows that hold the polarization.
    """
    forces, held = np.split(forces, [samples.size])
    blame: dict[int | str, float] = {"efficiency": norm_force, "polarization": held.sum()}
    blame["pointing"] = forces[kind == HARD].sum()
    # With no bounds, the sidelobes stand for the limit on them.
    limited = (kind == LIMITED if goal.has_bounds else kind != HARD) & (forces > 0)
    for number, view in enumerate(goal.views):
        rows = np.flatnonzero(limited & (samples.view == number))
        names = tightest(view.mask, samples.directions[rows], found.readings[number].peak_over_rms)
        for name, force in zip(names, forces[rows], strict=True):
            blame[name] = blame.get(name, 0.0) + force
    return most_pressing(blame, float(forces[limited].sum()))


def most_pressing(blame: dict[int | str, float], total: float) -> list[int | str]:
    ranked = Counter(blame).most_common()
    return [name for name, force in ranked if force > _WORTH_NAMING * total > 0]


def tightest(
    mask: Mask, directions: Floats, peak_over_rms: float = 1.0, *, floors: bool = False
) -> list[int | str]:
    """The limit that sets the ceiling, or the floor, in each direction."""
    names: list[int | str] = ["sidelobe", *(bound.number for bound in mask.bounds)]
    levels = np.full((len(names), len(directions)), np.inf)
    levels[0, mask.limits(directions).sidelobe] = mask.sidelobe_limit
    for level, bound in zip(levels[1:], mask.bounds, strict=True):
        inside = bound.region.contains(directions)
        level[inside] = -bound.lower if floors else bound.upper
        if bound.contour is not None:
            level[inside] *= bound.contour(mask.chart.folded(directions[inside]))
        level /= peak_over_rms if bound.absolute else 1
    return [names[number] for number in levels.argmin(axis=0)]
