"""The radiated power of many displaced copies of one array of a shared element.

The array factor's power is a sum of exponentials in the differences between positions, and every
copy keeps those within the same bounds. So its values on an even grid of u and v, at a few
Chebyshev nodes of w, fix it everywhere, and its integral against the element's power is a weighted
sum of those values. The weights take one pass over the sphere. A copy then takes one FINUFFT of
type 1 for each node of w. The result is within 0.005 dB of the integral.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import finufft
import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import erfc

from beamwright.core.elements.base import Element
from beamwright.core.engine.quadrature import about_axis, angle_rule
from beamwright.core.engine.transforms import transform_rows
from beamwright.core.geometry.layout import Layout
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import phasor, squared_magnitude
from beamwright.core.work import blocks, checkpoint, declare_cost

# The largest difference between two displacements that is allowed for, in its own rms.
_WIDEST_RMS = 7.0
# A bound for single pairs of elements, which the mean over all pairs stays far below.
_HEIGHT_TOLERANCE = 2e-3
_MAX_NODES, _MAX_CELLS = 40, 40_000_000
# Half the length of a fade, in the argument of erfc. It leaves 1e-6, and so does its spectrum.
_FADE = 3.3
# A Gauss rule for this share of the aperture still integrates to 1e-6.
_RULE_SHARE = 0.72
# A sum that is below this share of the factor's mean is lost in the transform's error.
_LEAST_SHARE = 1e-4
_COPY_TRANSFORM = {"dtype": "complex64", "eps": 1e-4, "upsampfac": 1.25, "spread_sort": 0}
_REMEDY = "the directivity with position errors grows costly with the aperture; reduce it"


class _Axis(NamedTuple):
    """Differences up to `reach` are kept, and fade out over a further `fade`, in wavelengths."""

    reach: float
    fade: float

    @classmethod
    def covering(cls, reach: float) -> "_Axis":
        """With the fade that needs the fewest samples."""
        reach = max(reach, 0.5)
        return cls(reach, 2 * _FADE * math.sqrt(reach / math.pi))

    @property
    def period(self) -> float:
        """One over the step between samples."""
        return 2 * self.reach + self.fade

    @property
    def half_count(self) -> int:
        """A short fade spreads the weights far beyond visible space."""
        return math.ceil(self.period * (1 + 2 * _FADE**2 / (math.pi * self.fade)))

    @property
    def pitch(self) -> float:
        """Of the differences at which the element's kernel is sampled."""
        return self.period / (2 * self.half_count)

    @property
    def lag_count(self) -> int:
        return 2 * math.ceil((self.reach + self.fade) / self.pitch) + 1

    def to_weights(self, kernel: Complexes) -> Complexes:
        """From differences along the rows to samples down the columns."""
        lags = (np.arange(self.lag_count) - self.lag_count // 2) * self.pitch
        faded = kernel * erfc(_FADE * (2 * (np.abs(lags) - self.reach) / self.fade - 1)) / 2
        cosines = np.arange(-self.half_count, self.half_count) / self.period
        sums = transform_rows(faded, -cosines * self.pitch) * phasor(-cosines * lags[0])
        return np.asarray(sums.T / (2 * self.half_count))


class DisplacedPower:
    """For displacements of about `rms` (3,) wavelengths along x, y and z."""

    def __init__(self, layout: Layout, element: Element, rms: Floats) -> None:
        axes = layout.span.axes
        if element.front_only:
            # The rule must break at the horizon.
            level = abs(axes[2, 2]) > 1 - 1e-12
            axes = np.vstack([axes[:2], [0, 0, 1]]) if level else np.eye(3)
        local = layout.positions @ axes.T
        self._local = local - (local.min(axis=0) + local.max(axis=0)) / 2
        self._axes, self._element = axes, element
        extents, apart_rms = np.ptp(local, axis=0), np.sqrt(2 * axes**2 @ rms**2)
        self._reach = extents + _WIDEST_RMS * apart_rms
        self._grid = [_Axis.covering(float(reach)) for reach in self._reach[:2]]
        self._shape = tuple(2 * axis.half_count for axis in self._grid)
        self._half_w = 0.5 if element.front_only else 1.0
        self._nodes = chebyshev.chebpts1(_node_count(self._half_w, extents[2], apart_rms[2]))

    @property
    def each_s(self) -> float:
        """Estimated time for a copy; infinite if the array is too deep or too wide."""
        nodes, cells = len(self._nodes), math.prod(self._shape)
        if nodes > _MAX_NODES or nodes * cells > _MAX_CELLS:
            return math.inf
        return nodes * (5e-5 + 2e-8 * cells + 1.5e-7 * len(self._local))

    def __call__(self, weights: Complexes, displacement: Floats) -> Floats:
        """Means over the sphere for (T, N) and (T, N, 3); NaN where the weights cancel too well."""
        shares = self._shares
        plan = finufft.Plan(1, self._shape, isign=1, nthreads=1, **_COPY_TRANSFORM)
        rad_per_sample = 2 * np.pi / np.array([[axis.period] for axis in self._grid])
        cosines = 1 + (self._nodes[:, None] - 1) * self._half_w
        field, power = np.empty(self._shape, dtype=np.complex64), np.zeros(len(weights))
        for index, (own, moves) in enumerate(zip(weights, displacement, strict=True)):
            checkpoint()
            places = (self._local + moves @ self._axes.T).T
            plan.setpts(*(places[:2] * rad_per_sample).astype(np.float32, order="C"))
            lifted = (own * phasor(cosines * places[2])).astype(np.complex64)
            for strengths, share in zip(lifted, shares, strict=True):
                plan.execute(strengths, out=field)
                power[index] += np.vdot(share, squared_magnitude(field))
        least = _LEAST_SHARE * shares.sum() * squared_magnitude(weights).sum(axis=1)
        return np.where(power >= least, power, np.nan)

    @cached_property
    def _shares(self) -> Floats:
        """Shape (nodes of w, u, v): the weight of each sample."""
        across, down = self._grid
        lags, count = (across.lag_count, down.lag_count), len(self._nodes)
        points = math.prod(len(nodes) for nodes, _ in self._rules)
        declare_cost(
            work_s=points * (3e-7 + 2e-7 * count),
            memory_bytes=6e7 + (250 + 24 * count) * math.prod(lags),
            remedy=_REMEDY,
        )
        # Column k holds the polynomial that is 1 at node k and 0 at the others.
        polynomials = np.linalg.inv(chebyshev.chebvander(self._nodes, count - 1))
        plan = finufft.Plan(1, lags, isign=1, eps=1e-7, upsampfac=1.25, nthreads=1)
        kernels = np.zeros((count, *lags), dtype=complex)
        for local, power in self._sphere(max(1 << 18, math.prod(lags))):
            u, v, w = local.T
            plan.setpts(2 * np.pi * across.pitch * u, 2 * np.pi * down.pitch * v)
            for kernel, polynomial in zip(kernels, polynomials.T, strict=True):
                checkpoint()
                part = power * chebyshev.chebval(1 + (w - 1) / self._half_w, polynomial)
                kernel += plan.execute(part.astype(complex))
        return np.array([across.to_weights(down.to_weights(kernel)).real for kernel in kernels])

    @cached_property
    def _rules(self) -> list[tuple[Floats, Floats]]:
        """Over the angle from the long axis, and round it, so that a line needs few points."""
        whole, across = (
            _RULE_SHARE * float(np.linalg.norm(reach)) + self._element.rule_extent + 2
            for reach in (self._reach, self._reach[1:])
        )
        alpha, weights = angle_rule(-np.pi / 2, np.pi / 2, across)
        if not self._element.front_only:
            alpha, weights = np.concatenate([alpha, alpha + np.pi]), np.tile(weights, 2)
        return [angle_rule(0, np.pi, whole), (alpha, weights)]

    def _sphere(self, block: int) -> Iterator[tuple[Floats, Floats]]:
        """Directions in the array's axes, and the element's power times their share of 4π."""
        (gamma, along), (alpha, around) = self._rules
        for part in blocks(len(gamma), block // len(alpha)):
            local = about_axis(np.eye(3), gamma[part, None], alpha).reshape(-1, 3)
            share = np.outer(along[part] * np.sin(gamma[part]), around).ravel() / (4 * np.pi)
            yield local, share * self._element.power(local @ self._axes)


def _node_count(half_w: float, depth: float, apart_rms: float) -> int:
    """K nodes interpolate exp(j 2 x t) on [-1, 1] to 2 xᴷ/K! (Burden and Faires, Numerical
    Analysis, corollary 8.11). A normal variable's Kth moment is below that of √(K + 1) rms."""
    for count in range(1, _MAX_NODES + 1):
        x = math.pi * half_w * (depth + apart_rms * math.sqrt(count + 1))
        if 2 * x**count / math.factorial(count) <= _HEIGHT_TOLERANCE:
            return count
    return _MAX_NODES + 1
