"""Whole designs by moving roots: pencil, difference and shaped beams on an equally spaced line."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from beamwright.core.errors import InputError
from beamwright.core.synthesis.classical.brackets import falling_zeros
from beamwright.core.synthesis.classical.elliott import LineSource, lobe_targets_db
from beamwright.core.synthesis.classical.line_element import MAX_LIFT_DB, LineElement
from beamwright.core.synthesis.classical.orchard import (
    Design,
    Goal,
    Ripple,
    declare_iteration,
    move_roots,
    uniform_start,
)
from beamwright.core.synthesis.classical.root_pattern import Roots
from beamwright.core.synthesis.classical.shapes import CosecantSquared, Shape
from beamwright.core.types import Floats

# A lobe without a level of its own only has a ceiling. Raising it to that ceiling where the
# element is weak would waste gain.
_UNLISTED_LIFT_DB = 4.0
_MAX_WIDTH_TRIALS = 6


@dataclass(frozen=True)
class Row:
    count: int
    spacing: float
    """In wavelengths at the operating frequency."""
    element: LineElement

    @property
    def psi_per_u(self) -> float:
        return 2 * np.pi * self.spacing


@dataclass(frozen=True)
class Sidelobes:
    left_db: Floats
    """Outward from the beam, towards lower u."""
    right_db: Floats
    others_db: float | None
    """None leaves the other nulls where a uniform line has them."""

    @property
    def listed_count(self) -> int:
        return self.left_db.size + self.right_db.size


@dataclass(frozen=True)
class ShapedDesign:
    design: Design
    low_u: float
    high_u: float
    """Between these the pattern keeps within the ripple."""
    covers: bool


def check_lobe_count(count: int, sidelobes: Sidelobes, beam_lobes: int) -> int:
    """How many sidelobes are left without a level of their own."""
    spare = count - 1 - beam_lobes - sidelobes.listed_count
    if spare < 0:
        raise InputError(
            f"{count} elements have {count - 1} lobes, but the beam takes {beam_lobes} and "
            f"{sidelobes.listed_count} sidelobes are listed; ask for fewer lobes or use at least "
            f"{count - spare} elements",
            "left_db" if sidelobes.listed_count else "antenna.array",
        )
    return spare


def _goal(
    row: Row,
    sidelobes: Sidelobes,
    anchor: Literal["peak", "null", "center"],
    anchor_u: float,
    ripple: Ripple | None = None,
) -> Goal:
    difference = anchor == "null"
    filled = 0 if ripple is None else ripple.offsets_db.size // 2
    spare = check_lobe_count(row.count, sidelobes, 1 + difference + filled)
    padding = (0, 0) if sidelobes.others_db is None else (spare // 2, spare - spare // 2)
    listed_db = lobe_targets_db(sidelobes.left_db, sidelobes.right_db, difference=difference)
    return Goal(
        lobes_db=np.pad(listed_db, padding, constant_values=sidelobes.others_db or 0),
        beam=padding[0] + sidelobes.left_db.size,
        anchor=anchor,
        anchor_psi=row.psi_per_u * anchor_u,
        element=row.element,
        max_lift_db=np.pad(
            np.full(listed_db.size, MAX_LIFT_DB), padding, constant_values=_UNLISTED_LIFT_DB
        ),
        ripple=ripple,
    )


def design_pencil(row: Row, sidelobes: Sidelobes, beam_u: float, *, difference: bool) -> Design:
    """Orchard's method with every root on the unit circle."""
    goal = _goal(row, sidelobes, "null" if difference else "peak", beam_u)
    declare_iteration(row.count, goal.lobes_db.size)
    return _required(move_roots(uniform_start(row.count, goal), goal))


def match_line_source(
    row: Row, sidelobes: Sidelobes, source: LineSource, beam_u: float, *, difference: bool
) -> Design:
    """Take the source's zeros as roots, then go on with Elliott's iteration on the array itself.

    Matched roots alone miss the levels of a short array by a dB or more.
    """
    goal = _goal(row, sidelobes, "null" if difference else "peak", beam_u)
    declare_iteration(row.count, goal.lobes_db.size)
    far = source.zeros[-1] + np.arange(row.count - source.zeros.size)
    held = source.zeros[goal.beam + 1] if difference else source.lobes[goal.beam]
    zeros = np.concatenate([source.zeros[:-1], far]) - held
    start = Roots(goal.anchor_psi + 2 * np.pi * zeros / row.count, np.zeros(zeros.size))
    return _required(move_roots(start, goal))


def design_shaped(row: Row, sidelobes: Sidelobes, shape: Shape, offsets_db: Floats) -> ShapedDesign:
    """A shaped beam with the given peaks and troughs, in ascending u."""
    declare_iteration(row.count, row.count + offsets_db.size // 2, shaped=True)
    return _required_shape(_try_shaped(row, sidelobes, shape, offsets_db))


def cover_sector(row: Row, sidelobes: Sidelobes, shape: Shape, ripple_db: float) -> ShapedDesign:
    """The shaped beam of fewest filled nulls that keeps within the ripple over the sector."""
    most = check_lobe_count(row.count, sidelobes, 2) + 1
    lobes_per_u = row.count * row.spacing
    filled = int(np.clip(round((shape.high_u - shape.low_u) * lobes_per_u), 1, most))
    declare_iteration(row.count, row.count + filled, designs=3, shaped=True)
    tried: dict[int, ShapedDesign | None] = {}
    while 1 <= filled <= most and filled not in tried and len(tried) < _MAX_WIDTH_TRIALS:
        offsets_db = -ripple_db * (np.arange(2 * filled + 1) % 2)
        shaped = tried[filled] = _try_shaped(row, sidelobes, shape, offsets_db)
        too_few = shaped is not None and shaped.design.converged and not shaped.covers
        filled += 1 if too_few else -1
    found = [shaped for _, shaped in sorted(tried.items()) if shaped is not None]
    converged = [shaped for shaped in found if shaped.design.converged]
    if converged:
        return next((shaped for shaped in converged if shaped.covers), converged[-1])
    return _required_shape(min(found, key=lambda shaped: shaped.design.error_db, default=None))


def _try_shaped(
    row: Row, sidelobes: Sidelobes, shape: Shape, offsets_db: Floats
) -> ShapedDesign | None:
    scale = row.psi_per_u

    def contour_db(psi: Floats, order: int) -> Floats:
        return shape.level_db(psi / scale, order) / scale**order

    ripple = Ripple(contour_db, offsets_db)
    from_peak = isinstance(shape, CosecantSquared)
    if from_peak:
        goal = _goal(row, sidelobes, "peak", shape.peak_u, ripple)
    else:
        goal = _goal(row, sidelobes, "center", shape.center_u, ripple)
    start = uniform_start(row.count, goal, peak_last=shape.peak_u > shape.center_u)
    design = move_roots(start, goal)
    if design is None:
        return None

    def over_contour_db(psi: Floats) -> Floats:
        return design.roots.level_db(psi) + row.element.level_db(psi) - contour_db(psi, 0)

    lowest_db = over_contour_db(design.ripples).min()

    def margin_and_slope(psi: Floats) -> tuple[Floats, Floats]:
        slope = design.roots.slope_and_curvature(psi)[0] + row.element.level_db(psi, 1)
        return over_contour_db(psi) - lowest_db, slope - contour_db(psi, 1)

    nulls = design.edges[goal.beam : goal.beam + 2]
    low_u, high_u = falling_zeros(margin_and_slope, design.ripples[[0, -1]], nulls) / scale
    # The end that holds the peak is where it was asked to be, whatever the ripple does there.
    covers = (low_u <= shape.low_u or (from_peak and shape.peak_u == shape.low_u)) and (
        high_u >= shape.high_u or (from_peak and shape.peak_u == shape.high_u)
    )
    return ShapedDesign(design, float(low_u), float(high_u), bool(covers))


def _required(design: Design | None) -> Design:
    if design is None:
        raise InputError(
            "no beam can be formed in this direction; steer elsewhere", "antenna.steer"
        )
    return design


def _required_shape(shaped: ShapedDesign | None) -> ShapedDesign:
    if shaped is None:
        raise InputError(
            "the iteration cannot start: the shape has detail finer than this array's beamwidth; "
            "use a smoother shape or a longer array",
            "shape",
        )
    return shaped
