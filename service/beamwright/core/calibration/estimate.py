"""What a calibration finds, and which channels it shows to have failed."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, stdtrit

from beamwright.core.types import Bools, Complexes, Floats

# A channel with less than this share of the median field has failed.
_FAILED = 0.25
# A difference of this many standard deviations is no accident of the noise.
_CLEAR = 3.0
# No working channel is this far below the strongest tenth.
_DEAD = 0.1


@dataclass(frozen=True, eq=False)
class Estimate:
    factors: Complexes
    """True over modelled weight, up to one complex factor."""
    radial: Floats
    """The standard deviation of each factor along itself."""
    tangential: Floats
    """And at right angles to that."""
    residual: float
    """Unexplained over measured, as a ratio of sums of squares."""

    def verdicts(self) -> tuple[Bools, Bools]:
        """The channels that work, and those that have failed. The noise hides the rest."""
        size = np.abs(self.factors)
        typical = float(np.median(size))
        clear = size[size > _CLEAR * self.radial]
        if clear.size:
            # Where most channels are dead, the median is a dead one's.
            working = float(np.median(clear[clear >= _DEAD * np.quantile(clear, 0.9)]))
            typical = working if typical < _FAILED * working else typical
        weak = size <= _FAILED * typical
        return ~weak & (self.radial < typical), weak & (typical - size > _CLEAR * self.radial)


def small_sample_factor(degrees_of_freedom: int, sigmas: float = 2.0) -> float:
    """Widens a noise estimate from few residuals, so that so many sigmas cover what they would
    with a known noise (Student's t)."""
    return float(stdtrit(degrees_of_freedom, ndtr(sigmas))) / sigmas
