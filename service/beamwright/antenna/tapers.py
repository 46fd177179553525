"""From a taper model to one weight per element."""

from contextlib import nullcontext
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from beamwright.antenna import taper_notices
from beamwright.antenna.distributions import continuous_source
from beamwright.core.errors import InputError, located
from beamwright.core.tapers import discrete
from beamwright.core.tapers.distribution import Amplitudes, Distribution
from beamwright.core.tapers.sites import Sites
from beamwright.core.tapers.taylor import default_nbar
from beamwright.core.types import Floats, Ints
from beamwright.core.work import blocks, declare_cost
from beamwright_schemas.antenna import tapers as models
from beamwright_schemas.base import Notice

# An edge that is zero in theory comes out near 1e-17, and must count as switched off.
_ROUNDING = 1e-14
_EDGE_TOLERANCE = 1e-9
_REMEMBERED_COUNT = 4096


@dataclass(frozen=True)
class _Axis:
    name: Literal["x", "y"]
    coordinates: Floats
    width: float
    index: Ints | None
    count: int
    row: Ints | None = None
    """Given where every second row is shifted along this axis."""

    @property
    def extended(self) -> bool:
        return self.width > 0 and (self.index is None or self.count > 1)


def taper_weights(taper: models.Taper, sites: Sites) -> tuple[Amplitudes, list[Notice]]:
    """One signed or complex weight per element, at any scale, and warnings about the taper."""
    shifted = sites.row if sites.staggered else None
    axes = (
        _Axis("x", sites.x, sites.width_x, sites.column, sites.count_x, shifted),
        _Axis("y", sites.y, sites.width_y, sites.row, sites.count_y),
    )
    if isinstance(taper, models.CircularTaper):
        weights, notices = _circular_weights(taper, sites, axes)
    elif isinstance(taper, models.ChebyshevPlanarTaper):
        weights, notices = _planar_chebyshev_weights(taper, sites)
    else:
        weights, notices = np.ones(sites.x.size), []
        for axis, line in zip(axes, _line_tapers(taper, axes), strict=True):
            if axis.extended and not isinstance(line, models.UniformTaper):
                nested = isinstance(taper, models.SeparableTaper)
                with located(axis.name) if nested else nullcontext():
                    factor, more = _axis_weights(line, axis)
                weights = weights * factor
                notices += [notice for notice in more if notice not in notices]
    if not weights.any():
        raise InputError(
            "this taper is zero at every element; use more elements or cell sampling", "sampling"
        )
    if missed := taper_notices.for_lattice(taper, weights, sites):
        notices = [notice for notice in notices if notice.code != missed[0].code] + missed
    return weights, notices


def _line_tapers(
    taper: models.LineTaper | models.SeparableTaper, axes: tuple[_Axis, _Axis]
) -> tuple[models.LineTaper, models.LineTaper]:
    if isinstance(taper, models.SeparableTaper):
        for axis, line in zip(axes, (taper.x, taper.y), strict=True):
            if isinstance(line, models.BaylissTaper):
                with located(axis.name):
                    if line.axis not in (None, axis.name):
                        raise InputError(f"this taper lies along {axis.name}; omit axis", "axis")
                    _difference_axis(axis.name, axes)
        return taper.x, taper.y
    if isinstance(taper, models.BaylissTaper):
        across = models.TaylorTaper(
            type="taylor", sidelobe_db=taper.sidelobe_db, nbar=taper.nbar, sampling=taper.sampling
        )
        return (taper, across) if _difference_axis(taper.axis, axes) == 0 else (across, taper)
    return taper, taper


def _difference_axis(name: str | None, axes: tuple[_Axis, _Axis]) -> int:
    for number, axis in enumerate(axes):
        if axis.extended and name in (None, axis.name):
            return number
    raise InputError(
        f"a difference taper needs two elements or more along {name or 'x or y'}; add elements or "
        "use another taper",
        "axis",
    )


def _sampled_line(
    kind: type[models.LineTaper], given: str, count: int
) -> tuple[Amplitudes, list[Notice]]:
    """The taper comes as JSON, which a cache can compare."""
    taper = kind.model_validate_json(given)
    assert isinstance(taper, models.ContinuousLineTaper)
    on_edge = getattr(taper, "sampling", "") == "edge"
    x = (np.arange(count) - (count - 1) / 2) / (count - on_edge)
    line = _sample(continuous_source(taper), x)
    return line, taper_notices.for_line(taper, line)


_remembered_line = lru_cache(maxsize=16)(_sampled_line)


def _axis_weights(taper: models.LineTaper, axis: _Axis) -> tuple[Amplitudes, list[Notice]]:
    if taper_notices.is_set_by_index(taper):
        if axis.index is None:
            discrete_taper = isinstance(taper, models.DiscreteLineTaper)
            raise InputError(
                f"{taper.type if discrete_taper else 'root matching'} needs evenly spaced rows "
                "and columns; on other positions use a sampled distribution, such as taylor",
                "type" if discrete_taper else "sampling",
            )
        line = _index_weights(taper, axis.count)
        return line[axis.index], taper_notices.for_line(taper, line)

    if axis.index is not None and axis.row is None:
        sampled = _remembered_line if axis.count <= _REMEMBERED_COUNT else _sampled_line
        line, notices = sampled(type(taper), taper.model_dump_json(), axis.count)
        return line[axis.index], list(notices)

    source = continuous_source(taper)
    on_edge = getattr(taper, "sampling", "") == "edge"
    if axis.index is None:
        low, high = axis.coordinates.min(), axis.coordinates.max()
        if on_edge and high > low:
            x = (axis.coordinates - low) / (high - low) - 0.5
        else:
            x = axis.coordinates / axis.width
        return _sample(source, np.clip(x, -0.5, 0.5)), taper_notices.for_source(taper, source)

    line = _sample(source, (np.arange(axis.count) - (axis.count - 1) / 2) / (axis.count - on_edge))
    assert axis.row is not None
    # A triangular lattice has two x for each column, wherever an outline has put its centre.
    index = 2 * axis.index + (axis.row & 1)
    x = np.zeros(2 * axis.count)
    x[index] = axis.coordinates
    x /= (2 * np.abs(x).max() or 1) if on_edge else axis.width
    return _sample(source, np.clip(x, -0.5, 0.5))[index], taper_notices.for_line(taper, line)


def _index_weights(taper: models.LineTaper, count: int) -> Amplitudes:
    match taper:
        case models.BinomialTaper():
            return discrete.binomial_weights(count)
        case models.ChebyshevTaper():
            return discrete.chebyshev_weights(count, taper.sidelobe_db)
        case models.VilleneuveTaper():
            nbar = taper.nbar or default_nbar(taper.sidelobe_db)
            if nbar <= count // 2:
                return discrete.villeneuve_weights(count, taper.sidelobe_db, nbar)
            if taper.nbar is not None:
                raise InputError(f"{count} elements allow an nbar of {count // 2} at most", "nbar")
            # Every zero moves, and that is the Chebyshev design.
            return discrete.chebyshev_weights(count, taper.sidelobe_db)
        case _:
            return discrete.root_matched_weights(continuous_source(taper), count)


def _sample(source: Distribution, x: Floats) -> Amplitudes:
    declare_cost(work_s=1e-8 * x.size * source.reach, memory_bytes=48 * x.size, remedy="lower nbar")
    field = np.concatenate([source.field(x[block]) for block in blocks(x.size, 2**14)])
    field[np.abs(field) < _ROUNDING] = 0
    return field


def _circular_weights(
    taper: models.CircularTaper, sites: Sites, axes: tuple[_Axis, _Axis]
) -> tuple[Amplitudes, list[Notice]]:
    if not all(axis.extended for axis in axes):
        raise InputError(
            f"{taper.type} needs an array that extends along both x and y; "
            "on a line use a line taper, such as taylor or bayliss",
            "type",
        )
    x, y = sites.x * (2 / sites.diameters[0]), sites.y * (2 / sites.diameters[1])
    r = np.sqrt(x * x + y * y)
    inside = r <= 1 + _EDGE_TOLERANCE
    if not r[inside].any():
        raise InputError(
            f"{taper.type} needs elements that fill a circle or an ellipse, and here they lie "
            "outside it; use a line taper, such as taylor",
            "type",
        )
    rim = r[inside].max()
    if taper.sampling != "edge":
        rim = max(rim, _filled_radius(sites)) if inside.all() else 1.0
    source = continuous_source(taper)
    weights = np.zeros(r.size)
    weights[inside] = source.field(np.minimum(r[inside] / rim, 1.0)).real
    if isinstance(taper, models.BaylissCircularTaper):
        weights *= (x, y)[_difference_axis(taper.axis, axes)] / np.maximum(r, _ROUNDING)
    weights[np.abs(weights) < _ROUNDING] = 0
    notices = taper_notices.for_source(taper, source)
    return weights, notices + taper_notices.for_corners(r.size - np.count_nonzero(inside))


def _filled_radius(sites: Sites) -> float:
    """Of the disc with the area of a lattice's cells, as a share of the aperture's radius.

    An outline through the outer elements leaves the cells half a spacing short of the aperture's
    rim, and a taper that is cut off there loses several decibels of its level.
    """
    if sites.column is None or sites.row is None:
        return 1.0
    rows = np.bincount(sites.row)
    cell = sites.width_x / (rows.max() if sites.staggered else sites.count_x)
    cell *= sites.width_y / sites.count_y
    box = sites.diameters[0] * sites.diameters[1]
    return min(float(np.sqrt(4 * cell * sites.x.size / (np.pi * box))), 1.0)


def _planar_chebyshev_weights(
    taper: models.ChebyshevPlanarTaper, sites: Sites
) -> tuple[Amplitudes, list[Notice]]:
    count = sites.count_x
    square = count == sites.count_y and sites.x.size == count**2 and not sites.staggered
    if sites.column is None or sites.row is None or not square or count < 2:
        raise InputError(
            "chebyshev_planar needs a full rectangular lattice with count_x = count_y, 2 or "
            "more; otherwise use chebyshev or taylor_circular",
            "type",
        )
    weights = discrete.planar_chebyshev_weights(count, taper.sidelobe_db)
    return weights[sites.row, sites.column], taper_notices.for_efficiency(weights)
