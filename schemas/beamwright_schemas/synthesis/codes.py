"""Searching the hardware's codes."""

from pydantic import Field

from beamwright_schemas.analysis import Analysis
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import Model, Seed, SidelobeDb
from beamwright_schemas.directions import Direction
from beamwright_schemas.synthesis.effort import Effort
from beamwright_schemas.synthesis.result import SynthesisResult


class CodeSearchRequest(Model):
    """An antenna with quantized channels, and what to hold of its beam after rounding."""

    antenna: Antenna
    """It needs a phase shifter or an attenuator in `hardware` or in `subarrays.hardware`."""
    max_gain_loss_db: float = Field(default=0.3, ge=0, le=10)
    """Greatest loss in dB against rounding, both of directivity and of the field at the peak."""
    max_broadening: float = Field(default=0.03, ge=0, le=1)
    """Greatest growth of either half-power width against rounding, as a fraction."""
    max_pointing_error_deg: float | None = Field(default=None, ge=0, le=90)
    """Greatest angle in degrees from the peak of the ideal weights; by default 2 % of the
    narrower beamwidth. The error of rounding is always allowed."""
    nulls: list[Direction] = Field(default_factory=list, max_length=64)
    """Directions where the level must not rise. A difference beam's null is held unasked."""
    null_depth_db: SidelobeDb | None = None
    """Level in dB to aim at in `nulls`; by default the level that rounding leaves in each."""
    effort: Effort = 1.0
    """Scales the number of moves, and with it the time. More is never worse."""
    seed: Seed = 0
    """Of the search."""


class HeldNull(Model):
    """The level in one of the request's `nulls`."""

    level_db: float
    """In dB relative to the peak, with the returned codes."""
    rounded_level_db: float
    """In dB relative to the peak, after rounding."""


class CodeSearchResult(SynthesisResult):
    """The antenna with explicit `codes` in its hardware, beside what rounding gives."""

    rounded: Analysis
    """The figures with rounded codes."""
    improvement_db: float
    """How far the peak sidelobe fell against rounding, in dB; never negative."""
    gain_loss_db: float
    """The greater of the losses of directivity and of peak field against rounding, in dB."""
    changed_count: int
    """Channels whose codes differ from the rounded ones."""
    nulls: list[HeldNull]
    """In the order of the request."""
