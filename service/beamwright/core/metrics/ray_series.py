"""Power along rays from the beams of many patterns, mostly without summing over the elements.

An aperture has no detail finer than a lobe, so over the first few lobes of a ray its array factor
is a polynomial in the distance. Any ray gets that polynomial from samples at Chebyshev nodes
(Trefethen, Approximation Theory and Approximation Practice, chapter 8). Straight rays over a
lattice get it from the moments of the weights, which all rays of a beam share. Where a polynomial
does not reach, or is in doubt, the pattern itself is asked.
"""

from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from beamwright.core.elements.scalar import Isotropic
from beamwright.core.engine.pattern import Pattern
from beamwright.core.engine.shared_element import SharedElementPattern
from beamwright.core.metrics.rays import Rows
from beamwright.core.types import Complexes, Floats
from beamwright.core.work import blocks

Course = Callable[[Floats, Rows], Floats]
"""From distances (K, S) along the rays with these K numbers, to directions (K × S, 3)."""

# How many lobes each kind of polynomial reaches: past the null of a 45 dB taper on a diagonal.
FITTED_LOBES, MOMENT_LOBES = 6, 4
# Polynomials are summed in groups of this many terms.
_GROUP = 8
# Across six lobes a term of the factor turns by ±9.4 rad, which takes 32 nodes for 1e-14. The rest
# follow the bend of a long arc.
_NODES = chebyshev.chebpts1(5 * _GROUP)
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1)).T
_TO_POWERS = np.zeros_like(_TO_CHEBYSHEV)
_TO_POWERS[0, 0] = _TO_POWERS[1, 1] = 1
for _order in range(2, len(_NODES)):
    _TO_POWERS[_order] = 2 * np.roll(_TO_POWERS[_order - 1], 1) - _TO_POWERS[_order - 2]
# A fit counts if its last terms are below this share of the beam's field.
_LAST_TERMS = 1e-11
# Four lobes along a diagonal, a corner element has turned by 17.8 rad. The first term left out is
# then 1e-5 of that one element's weight, and 1e-12 at three lobes. Only a beam whose corners are
# tapered far down reaches beyond three.
_ORDERS = np.arange(7 * _GROUP)
_OVER_FACTORIALS = np.cumprod([1, *(1j / _ORDERS[1:])])
# At [p, k], the place of the moment of orders p and k - p; the last place if p exceeds k.
_OTHER_ORDER = _ORDERS - _ORDERS[:, None]
_SKEWED = np.where(_OTHER_ORDER < 0, -1, _OTHER_ORDER * len(_ORDERS) + _ORDERS[:, None])
# Elements that cancel to less than this share of their sum would magnify that error.
_LEAST_COHERENCE = 0.3
# A larger lattice has a quicker stand-in of its own (`engine/zoom.py`).
_MAX_CELLS = 50_000
# So many samples at a time stay in the processor's cache.
_CACHED_SAMPLES = 4096


class RaySeries(NamedTuple):
    """Each ray's factor as a polynomial in (distance - middle) / half, where that is within ±1."""

    terms: Floats
    """Shape (rays, 2, terms): real and imaginary parts."""
    middle: Floats
    half: Floats
    reach: Floats
    """Negative for a ray that has no polynomial."""

    def power(self, distance: Floats, rows: Rows) -> Floats:
        places = (distance - self.middle[rows, None]) / self.half[rows, None]
        terms, power = self.terms[rows], np.empty(distance.shape)
        for part in blocks(len(places), _CACHED_SAMPLES // places.shape[1]):
            x = places[part]
            low = _powers(x, _GROUP + 1)
            groups = terms[part].reshape(len(x), -1, _GROUP) @ low[:-1].swapaxes(0, 1)
            groups = groups.reshape(len(x), 2, -1, x.shape[1])
            field = np.einsum("kcgs,gks->cks", groups, _powers(low[-1], groups.shape[2]))
            field *= field
            np.add(field[0], field[1], out=power[part])
        return power


def _powers(x: Floats, count: int) -> Floats:
    powers = np.empty((count, *x.shape))
    powers[0], powers[1], known = 1, x, 1
    while known < count - 1:
        more = min(known, count - 1 - known)
        np.multiply(powers[1 : more + 1], powers[known], out=powers[known + 1 : known + more + 1])
        known += more
    return powers


def alike(patterns: Sequence[Pattern]) -> list[list[int]]:
    """The numbers of the patterns, in groups that differ in nothing but their weights."""
    groups: dict[Hashable, list[int]] = {}
    for number, each in enumerate(patterns):
        key: Hashable = number
        if isinstance(each, SharedElementPattern):
            span = each.span.axes.tobytes(), each.span.extents.tobytes(), each.span.diameter
            key = id(each.factor.layout), id(each.element), span
        groups.setdefault(key, []).append(number)
    return list(groups.values())


class RayFan:
    """`count` rays for each of some patterns that are `alike`, numbered pattern by pattern."""

    def __init__(
        self, patterns: Sequence[Pattern], count: int, course: Course, series: RaySeries | None
    ) -> None:
        self._patterns, self._course, self._series = patterns, course, series
        self._numbers, self._count = np.arange(len(patterns) * count), count

    def power(self, distance: Floats, rows: Rows) -> Floats:
        """At distances (K, S) along the rays `rows`, whose numbers rise."""
        first = self._patterns[0]
        if self._series is None or not isinstance(first, SharedElementPattern):
            return self._asked(distance, rows, "power")
        power = self.factor_power(distance, rows)
        if not isinstance(first.element, Isotropic):
            power *= first.element.power(self._course(distance, rows)).reshape(power.shape)
        return power

    def factor_power(self, distance: Floats, rows: Rows) -> Floats:
        if self._series is None:
            return self._asked(distance, rows, "factor_power")
        near = distance.max(axis=1) <= self._series.reach[rows]
        if near.all():
            return self._series.power(distance, rows)
        numbers, power = self._numbers[rows], np.empty(distance.shape)
        if near.any():
            power[near] = self._series.power(distance[near], numbers[near])
        power[~near] = self._asked(distance[~near], numbers[~near], "factor_power")
        return power

    def _asked(self, distance: Floats, rows: Rows, method: str) -> Floats:
        numbers, power = self._numbers[rows], np.empty(distance.shape)
        firsts = np.searchsorted(numbers, np.arange(len(self._patterns) + 1) * self._count).tolist()
        for pattern, start, stop in zip(self._patterns, firsts, firsts[1:], strict=False):
            if stop > start:
                directions = self._course(distance[start:stop], numbers[start:stop])
                power[start:stop] = getattr(pattern, method)(directions).reshape(stop - start, -1)
        return power


def fitted_series(patterns: Sequence[Pattern], course: Course, reach: Floats) -> RaySeries | None:
    """For rays that cross at most `FITTED_LOBES` lobes within their `reach`."""
    shared = [each for each in patterns if isinstance(each, SharedElementPattern)]
    if not shared:
        return None
    half = np.maximum(reach, 1e-100) / 2
    directions = course(half[:, None] * (1 + _NODES), slice(None)).reshape(len(shared), -1, 3)
    field = np.array([p.factor.centred_field(d) for p, d in zip(shared, directions, strict=True)])
    field = field.reshape(len(reach), -1)
    terms = np.concatenate([field.real, field.imag], axis=1).reshape(-1, len(_NODES))
    terms = terms @ _TO_CHEBYSHEV
    last = np.abs(terms[:, -2:]).reshape(len(reach), -1).max(axis=1)
    reach = np.where(last < _LAST_TERMS * np.abs(field[:, 0]), reach * (1 + 1e-9), -1)
    return RaySeries((terms @ _TO_POWERS).reshape(len(reach), 2, -1), half, half, reach)


def moment_series(
    patterns: Sequence[Pattern], centres: Floats, size: Floats, azimuth: Floats
) -> RaySeries | None:
    """Taylor series on the rays centre + distance × (cos, sin) / size, in the plane's cosines.

    `size` is at least the aperture's along each axis, and no |sin| is below 1e-4.
    """
    shared = [each for each in patterns if isinstance(each, SharedElementPattern)]
    lattice = shared[0].factor.layout.lattice if shared else None
    if lattice is None or lattice.shape[0] * lattice.shape[1] > _MAX_CELLS:
        return None
    widths = (np.array(lattice.shape) - 1) * lattice.pitch
    if np.abs(lattice.axes - shared[0].span.axes[:2]).max() > 1e-14 or (widths > size).any():
        return None
    weights = np.array([each.factor.weights for each in shared])
    (x, by_x), (y, by_y) = map(_taylor_terms, lattice.shape, lattice.pitch.tolist(), size.tolist())
    cells = lattice.spread(weights) * np.exp(x * centres[:, :1])[:, None]
    cells *= np.exp(y * centres[:, 1:])[:, :, None]
    moments = (by_y.T @ cells @ by_x).reshape(len(shared), -1)
    focused = np.abs(moments[:, 0]) > _LEAST_COHERENCE * np.abs(weights).sum(axis=1)
    # The term of order k is Σ M(p, k - p) cosᵖ sinᵏ⁻ᵖ = sinᵏ Σ M(p, k - p) cotᵖ: one product.
    moments[:, -1] = 0
    skewed = np.stack([moments.real, moments.imag], axis=1).take(_SKEWED, axis=2)
    cotangents, sines = _ray_factors(azimuth.tobytes())
    terms = np.multiply((cotangents @ skewed).swapaxes(1, 2), sines[:, None], order="C")
    reach = np.where(focused, MOMENT_LOBES, -1.0).repeat(len(azimuth))
    terms = terms.reshape(len(reach), 2, -1)
    return RaySeries(terms, np.zeros(len(reach)), np.ones(len(reach)), reach)


@lru_cache(maxsize=4)
def _taylor_terms(count: int, pitch: float, size: float) -> tuple[Complexes, Complexes]:
    """For each cell along an axis: j 2π x, and (j 2π x / size)ᵏ / k!."""
    x = 2 * np.pi * pitch * (np.arange(count) - (count - 1) / 2)
    return 1j * x, _powers(x / size, len(_ORDERS)).T * _OVER_FACTORIALS


@lru_cache(maxsize=4)
def _ray_factors(azimuth: bytes) -> tuple[Floats, Floats]:
    """Powers of the cotangent and of the sine, a row for each ray."""
    angle = np.frombuffer(azimuth)[:, None]
    return np.tan(angle) ** -_ORDERS, np.sin(angle) ** _ORDERS
