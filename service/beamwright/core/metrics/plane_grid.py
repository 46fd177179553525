"""A planar array's factor on a grid of direction cosines, sampled only where it can matter.

A lattice is transformed along one axis first. Its lines can do no more than add in phase, so that
half of the work already bounds every row of the grid. The second half is done only for the rows
that are asked for, and a row that is left out has no sample above its bound.
"""

import numpy as np
from scipy.fft import next_fast_len

from beamwright.core.engine.pattern import FactoredPattern
from beamwright.core.types import Bools, Floats

# Added to the samples from broadside to the horizon, so that a small array's grid is never coarse.
EXTRA_SAMPLES = 24
# Samples beyond the horizon, which give a lobe on it neighbours on every side.
BORDER = 3
# From this many wavelengths an FFT is the fastest transform, and the step is chosen to fit one.
_FFT_EXTENT = 30


class PlaneGrid:
    def __init__(
        self, pattern: FactoredPattern, extents: Floats, oversampling: float, *, rough: bool
    ) -> None:
        axes = pattern.span.axes
        self.a, self.b = (
            _axis(extent, oversampling, pattern.factor_period(axis))
            for axis, extent in zip(axes[:2], extents, strict=True)
        )
        self.bound, self._power = pattern.factor_power_rows(axes, self.a, self.b, rough=rough)
        self.factor: Floats = np.zeros((len(self.a), len(self.b)), dtype=self.bound.dtype)
        """A row per a. Rows not yet sampled hold zeros."""
        self.top = 0.0
        """The highest sample so far."""
        self._sampled = np.zeros(len(self.a), dtype=bool)

    def sample(self, wanted: Bools) -> None:
        rows = np.flatnonzero(wanted & ~self._sampled)
        if rows.size:
            self.factor[rows] = power = self._power(rows)
            self.top = max(self.top, float(power.max()))
            self._sampled[rows] = True


def _axis(extent: float, oversampling: float, period: float | None) -> Floats:
    step = 1 / (oversampling * extent + EXTRA_SAMPLES)
    if period and extent > _FFT_EXTENT:
        step = period / next_fast_len(int(period / step) + 1)
    half = int(1 / step) + BORDER
    return np.arange(-half, half + 1) * step
