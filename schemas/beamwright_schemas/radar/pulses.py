"""What an antenna does to a pulse."""

from typing import Annotated, Literal

from pydantic import Field
from typing_extensions import TypeAliasType

from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import FrequencyHz, Model, Result
from beamwright_schemas.directions import Bearing

_Duration = Annotated[float, Field(ge=1e-16, le=1e3)]
_Time = Annotated[float, Field(ge=-1e4, le=1e4)]
_Listed = Field(min_length=1, max_length=100_000, fail_fast=True)


class RectangularPulse(Model):
    """A burst of the carrier."""

    type: Literal["rectangular"]
    duration_s: _Duration
    """In seconds."""


class ChirpPulse(Model):
    """A burst whose frequency rises evenly through the carrier."""

    type: Literal["chirp"]
    duration_s: _Duration
    """In seconds."""
    bandwidth_hz: FrequencyHz
    """The whole sweep in Hz."""


Pulse = TypeAliasType(
    "Pulse", Annotated[RectangularPulse | ChirpPulse, Field(discriminator="type")]
)


class PulseResponseRequest(Model):
    """A pulse that passes an antenna once, on a carrier at its operating frequency."""

    antenna: Antenna
    """With `frequency_hz`. Its `steer`, or else its peak at the design frequency, is the axis."""
    pulse: Pulse
    """As it is sent."""
    times_s: Annotated[list[_Time], _Listed] | None = None
    """Where to sample the envelope, in seconds; by default 201 times across all of it."""


class PulseSamples(Model):
    """A signal against time."""

    times_s: list[float]
    """In seconds. At 0 the pulse's middle would arrive from an undelayed element at the origin."""
    amplitude: list[float]
    """Of the field; 1 without loss."""


class PulseEstimate(Model):
    """The closed forms for a uniform line at its design frequency."""

    fill_time_s: float
    """In seconds: the antenna's, or that of one subarray behind a delay, or 0 with a delay at
    every element."""
    energy_loss_db: float
    """In dB."""
    peak_loss_db: float
    """In dB."""


class PulseResponseResult(Result):
    """Along the axis, against a steady tone at the design frequency."""

    axis: Bearing
    """The direction in which the pulse is taken."""
    energy_loss_db: float
    """Of the pulse's energy, in dB."""
    peak_loss_db: float
    """In dB, after the filter matched to the pulse as sent: the loss of signal-to-noise ratio."""
    peak_time_s: float
    """When that filter's output peaks, in seconds."""
    fill_time_s: float
    """The time in seconds that a wave along the axis takes to cross the driven aperture."""
    delay_spread_s: float
    """From the earliest copy of the pulse to the latest, in seconds, with every delay counted."""
    envelope: PulseSamples
    """The pulse as it arrives."""
    compressed: PulseSamples
    """The matched filter's output about its peak."""
    estimate: PulseEstimate
    """The textbook's figures, for comparison."""
