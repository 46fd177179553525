"""Thinning an array."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import Count, Model, Seed
from beamwright_schemas.synthesis.effort import Effort
from beamwright_schemas.synthesis.result import SynthesisResult

_Levels = Annotated[
    list[Annotated[float, Field(ge=1e-6, le=1)]], Field(min_length=1, max_length=256)
]


class ThinningRequest(Model):
    """Choose which of an antenna's elements stay on."""

    antenna: Antenna
    """The filled array. Its taper gives the density; elements of amplitude 0 stay off. The
    ports of any subarrays stay as they are."""
    active_count: Count | None = None
    """Elements that stay on. The statistical mode can take `thinning_constant` instead."""
    symmetric: bool = False
    """Switch elements in pairs, opposite each other through the centre."""
    mode: Literal["optimized", "statistical"] = "optimized"
    """Search for the least peak sidelobe, or draw once from the density taper."""
    thinning_constant: float | None = Field(default=None, ge=1e-6, le=1)
    """Statistical: each element is on, independently, with this times its natural chance. It is 1
    if `active_count` is missing too."""
    levels: _Levels | None = None
    """Statistical: the voltage amplitudes that an element may have, the largest being 1."""
    level_choice: Literal["upper_or_off", "adjacent"] = "adjacent"
    """An element takes the level above its taper amplitude or is off; or it takes the level above
    or below, which gives lower sidelobes from more elements."""
    probability: float = Field(default=0.9, ge=0.01, le=0.9999)
    """Statistical: the share of draws that stay below the predicted peak sidelobe."""
    effort: Effort = 1.0
    """Optimized: scales the number of swaps, and with it the time. More is never worse."""
    seed: Seed = 0
    """Of the draw or the search."""

    @model_validator(mode="after")
    def _fits_the_mode(self) -> Self:
        if self.mode == "optimized":
            if self.thinning_constant is not None or self.levels is not None:
                raise ValueError("thinning_constant and levels need mode statistical")
            if self.active_count is None:
                raise ValueError("give active_count, the number of elements that stay on")
        if self.active_count is not None and self.thinning_constant is not None:
            raise ValueError("give either active_count or thinning_constant")
        if self.levels is not None and max(self.levels) != 1:
            raise ValueError("levels are linear voltages; scale them so that the largest is 1")
        return self


class ThinningStatistics(Model):
    """What theory predicts over all draws, for isotropic elements with ideal weights."""

    thinning_constant: float
    """The factor on each element's natural chance. Above 1, the middle is filled."""
    expected_active_count: float
    """Mean number of elements that are on."""
    sidelobe_power: float
    """Sum of the weights' variances, the largest level being 1."""
    mean_sidelobe_db: float
    """Mean level in dB of the random part of the pattern, relative to the mean peak."""
    peak_sidelobe_db: float | None
    """Level in dB that the random part stays below, with `probability`. Null unless the array is a
    line or a plane."""
    taper_sidelobe_db: float | None
    """Peak sidelobe in dB of the mean pattern, on which the random part rides."""


class ThinningResult(SynthesisResult):
    """The antenna with a uniform taper, and amplitudes of 0 or 1 (or of `levels`)."""

    active_count: int
    """Elements that are on."""
    fill: float
    """Their share of the elements that could be on."""
    statistics: ThinningStatistics | None
    """Null in the optimized mode."""
