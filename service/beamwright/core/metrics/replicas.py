"""Where a lattice repeats its beam (Mailloux, eqs 1.72-1.77 and 2.49).

The array factor repeats at every vector of the reciprocal lattice. So no search is needed, and no
replica is missed: all vectors that can reach visible space are listed and added to the factor's own
peak, which lies a little off the beam where the element pulls that aside.
"""

import numpy as np

from beamwright.core.engine.finite_range import RangePattern
from beamwright.core.engine.pattern import FactoredPattern, Pattern
from beamwright.core.engine.quadrature import lobe_cell
from beamwright.core.errors import TooLargeError
from beamwright.core.metrics.maximise import maximise
from beamwright.core.types import Floats, Ints

MAX_REPLICAS = 50_000
# A centre on the horizon is visible, whatever the rounding.
_VISIBLE = 1 + 1e-7


def check_replica_count(pattern: Pattern) -> None:
    """Refuse a lattice with too many replicas to list. This needs no search, so it can go first."""
    periods = pattern.periods
    count = np.prod(2 * np.linalg.norm(periods, axis=1) + 1)
    if len(periods) == pattern.span.rank and count > MAX_REPLICAS:
        raise TooLargeError(
            f"the spacing gives more than {MAX_REPLICAS:,} grating lobes; "
            "check the length unit and the frequency, or bring the elements closer"
        )


def replica_directions(pattern: Pattern, beam: Floats) -> Floats:
    """The centres, shape (K, 3), of the visible replicas of the lobe at `beam`."""
    span = pattern.span
    if not len(pattern.periods) or len(pattern.periods) != span.rank:
        return np.empty((0, 3))
    check_replica_count(pattern)
    axes = span.axes[: span.rank]
    periods = pattern.periods @ axes.T
    centre: Floats = axes @ beam
    # The element pulls a lobe from its centre by less than the lobe's width.
    pull = min(1.0, 4 / span.extents[: span.rank].min())
    if not len(_shifted(periods, centre, 1 + pull)):
        return np.empty((0, 3))
    if isinstance(pattern, FactoredPattern) or (
        isinstance(pattern, RangePattern) and isinstance(pattern.far, FactoredPattern)
    ):
        centre = _factor_peak(pattern, axes, centre)
    centres = _shifted(periods, centre, _VISIBLE)
    height = np.sqrt(np.maximum(1 - (centres**2).sum(axis=1), 0))
    side = span.axes[2] * (-1 if beam @ span.axes[2] < -1e-9 else 1)
    directions = centres @ axes + height[:, None] * side
    return np.asarray(directions[directions[:, 2] > -1e-7] if pattern.front_only else directions)


def hidden_replicas(pattern: Pattern, centre: Floats, margin: float) -> Floats:
    """Centres up to `margin` beyond the horizon, in direction cosines along the array's axes."""
    periods = pattern.periods @ pattern.span.axes[: len(centre)].T
    if (4 * np.abs(periods).max() + 1) ** len(centre) > MAX_REPLICAS:
        return np.empty((0, len(centre)))
    centres = _shifted(periods, centre, 1 + min(margin, 1))
    return np.asarray(centres[(centres**2).sum(axis=1) > 1])


def _shifted(periods: Floats, centre: Floats, radius: float) -> Floats:
    """centre + G within `radius` of the origin, for every reciprocal vector G but zero."""
    middle, reach = -periods @ centre, radius * np.sqrt((periods**2).sum(axis=1))
    if (np.abs(middle) + reach).max() < 1:
        return np.empty((0, len(centre)))
    ranges = [np.arange(np.floor(m - r), m + r + 1) for m, r in zip(middle, reach, strict=True)]
    orders = np.stack(np.meshgrid(*ranges, indexing="ij"), axis=-1).reshape(-1, len(periods))
    points = centre + np.linalg.solve(periods, orders[orders.any(axis=1)].T).T
    return np.asarray(points[np.linalg.norm(points, axis=1) <= radius])


def _factor_peak(pattern: FactoredPattern | RangePattern, axes: Floats, start: Floats) -> Floats:
    cell = np.array([lobe_cell(extent) for extent in pattern.span.extents[: len(axes)]])

    def chart(points: Floats, _: Ints) -> Floats:
        return pattern.factor_power((start + points[0] * cell) @ axes)[None]

    return np.asarray(start + maximise(chart, 1, len(axes))[0][0] * cell)
