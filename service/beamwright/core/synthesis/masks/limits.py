"""The limits of a mask, and how levels stand against them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from beamwright.core.metrics.regions import BeamRegion
from beamwright.core.types import Bools, Floats

# A bound passed by less than this (0.01 dB) holds. The solvers aim further inside.
TOLERANCE = 10 ** (0.01 / 20)
AIM_INSIDE = 10 ** (0.03 / 20)
# No sidelobe is pushed below this field (-110 dB), which the transforms still resolve.
LOWEST_LEVEL = 3e-6


@dataclass(frozen=True, eq=False)
class Bound:
    """Field levels, relative to the peak, that multiply `contour` throughout the region."""

    number: int
    """Of the request's bound that this is a part of."""
    region: BeamRegion
    lower: float
    """0 for none."""
    upper: float
    """Infinite for none."""
    contour: Callable[[Floats], Floats] | None = None
    absolute: bool = False
    """`upper` is relative to the rms field over the sphere: the root of a directivity."""
    hole: BeamRegion | None = None
    """A part that `region` leaves out."""


class Limits(NamedTuple):
    """Per direction. The levels are fields relative to the peak."""

    sidelobe: Bools
    lower: Floats
    upper: Floats
    absolute: Floats
    """See `Bound.absolute`."""

    def relative(self, peak_over_rms: float) -> "Limits":
        """With the absolute limits in `upper`, for a beam of this root of directivity."""
        return self._replace(upper=np.minimum(self.upper, self.absolute / peak_over_rms))

    def aimed(self, allowed: float = 1.0) -> "Limits":
        """A little tighter, so that a solver's slack still meets them; eased by `allowed`."""
        # A narrow corridor has no room for the whole margin, and a limit at the peak needs none.
        room = np.minimum(self.upper, 1) / np.maximum(self.lower, 1e-10)
        margin = np.clip(room**0.2, 1, AIM_INSIDE) / allowed
        upper = np.where(self.upper < 1, self.upper / margin, self.upper)
        return self._replace(lower=self.lower * margin, upper=upper)


class Standing(NamedTuple):
    """Levels against their limits, with the margin for random errors."""

    level: Floats
    margin: Floats
    limits: Limits

    @property
    def passing(self) -> Floats:
        """The ratio by which a limit is passed. A limit at the peak itself needs no margin."""
        _, lower, upper, _ = self.limits
        over = (self.level + self.margin * (upper != 1)) / upper
        return np.asarray(np.maximum(over, lower / np.maximum(self.level - self.margin, 1e-10)))

    def closeness(self, expected: float) -> Floats:
        """1 at the peak, on a bound, and at the highest sidelobe or the `expected` if less."""
        high, sidelobe = self.level + self.margin, self.limits.sidelobe
        highest = min(high.max(where=sidelobe, initial=1e-10), expected)
        return np.asarray(np.maximum(self.passing, np.where(sidelobe, high / highest, self.level)))


class Reading(NamedTuple):
    """A true pattern against the mask."""

    peak: Floats
    peak_field: float
    peak_over_rms: float
    """The root of the directivity, if the mask has absolute limits."""
    sidelobe: float
    """The highest field outside the main beam over the peak's; 0 if there is no such place."""
    sidelobe_direction: Floats
    violation: float
    """The worst ratio by which a bound is passed; at most 1 if all hold."""
    critical: Floats
    """Directions (K, 3) where the pattern comes closest to a limit, or passes it."""
