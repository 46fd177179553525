"""Exact nulls on any geometry, and arrays built from nulls by convolution."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.arrays import CustomArray
from beamwright_schemas.base import Model
from beamwright_schemas.directions import Bearing, Direction
from beamwright_schemas.synthesis.result import SynthesisResult

MAX_NULLS = 10_000
Directions = Annotated[list[Direction], Field(min_length=1, max_length=MAX_NULLS, fail_fast=True)]


class NullDepth(Bearing):
    """The pattern in the direction of a null."""

    level_db: float
    """In dB relative to the peak, on the realized pattern."""
    ideal_level_db: float
    """The same without the hardware's quantization."""


class Trough(Model):
    """Widens every null, in angle, in frequency or in both."""

    width_u: float = Field(default=0.0, ge=0, le=2)
    """Full width in u."""
    width_v: float = Field(default=0.0, ge=0, le=2)
    """Full width in v."""
    fractional_bandwidth: float = Field(default=0.0, ge=0, le=1)
    """Full band over its centre frequency."""
    count: int | None = Field(default=None, ge=2, le=200)
    """Nulls or virtual sources across each width, ends included. By default the aperture sets it;
    only an odd count puts one on the centre."""

    @model_validator(mode="after")
    def _has_width(self) -> Self:
        if not (self.width_u or self.width_v or self.fractional_bandwidth):
            raise ValueError("give a positive width_u, width_v or fractional_bandwidth")
        return self


class NullTrough(Trough):
    """A row of exact nulls about each direction."""

    cancellation_db: float = Field(default=-30.0, ge=-150, le=150)
    """How far in dB the sidelobes in the trough should fall, of either sign; it sets `count`."""


class TroughDepth(Model):
    """The realized pattern over one trough."""

    count: int
    """Nulls or virtual sources in it."""
    level_db: float
    """The highest level in dB over its angles and frequencies, relative to the peak."""
    cancellation_db: float | None
    """That level over the highest one before, in dB; null if there was no field."""
    estimated_cancellation_db: float | None
    """Franchi's estimate in dB for a row of exact nulls; null for adaptive weights."""
    fractional_bandwidth: float | None
    """The band over which a source at the centre stays in the trough; null for any band."""


class NullsRequest(Model):
    """Nulls with the least change to the weights."""

    antenna: Antenna
    """Any antenna. With subarrays the ports' weights change. What is switched off stays off."""
    nulls: Directions
    """Fewer than there are weights."""
    trough: NullTrough | None = None
    """Widens each null."""


class NullsResult(SynthesisResult):
    """The antenna with its nulls."""

    nulls: list[NullDepth]
    """In the order requested."""
    troughs: list[TroughDepth]
    """One for each null, if a trough was asked for."""
    weight_change_db: float
    """Power of the change over power of the former weights, in dB."""
    gain_loss_db: float
    """Signal-to-noise ratio in dB that the change costs in the beam's direction."""


class ConvolutionFactor(Model):
    """A small array that sets some of the nulls."""

    array: CustomArray
    """Positions in the x-y plane, in the antenna's `length_unit`."""
    nulls: list[Direction] = Field(default_factory=list, max_length=MAX_NULLS, fail_fast=True)
    """Fewer than it has elements. Any freedom left keeps it nearest a uniform steered beam."""


class ConvolutionRequest(Model):
    """An array whose pattern is the product of those of small arrays, each with its own nulls."""

    antenna: Antenna
    """With `nulls`, a full rectangular array. With `factors`, its array is replaced."""
    nulls: Directions | None = None
    """Three for each two-by-two cell in turn, then those of the line that completes the array."""
    factors: list[ConvolutionFactor] | None = Field(
        default=None, min_length=1, max_length=500, fail_fast=True
    )
    """Instead of `nulls`: the small arrays themselves."""

    @model_validator(mode="after")
    def _nulls_or_factors(self) -> Self:
        if (self.nulls is None) == (self.factors is None):
            raise ValueError("give either nulls or factors")
        return self


class ConvolutionResult(SynthesisResult):
    """The convolved array."""

    nulls: list[NullDepth]
    """In the order requested."""
