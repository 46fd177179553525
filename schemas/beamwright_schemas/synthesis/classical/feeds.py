"""Feeds that make a taper: series couplers and leaky waves."""

from typing import Literal

from pydantic import Field

from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import FrequencyHz, Length, Model
from beamwright_schemas.synthesis.result import SynthesisResult


class FeedLine(Model):
    """The line that becomes the returned antenna's series `feed`, so that it scans with frequency.

    What is left out is chosen so that the line alone points the beam at `steer`.
    """

    type: Literal["series"] = "series"
    line_length: Length | None = None
    """Between neighbours, in `length_unit`. By default the spacing for a leaky wave, and for
    couplers the shortest line that spans the spacing and points the beam."""
    velocity_factor: float | None = Field(default=None, ge=0.001, le=1000)
    """Of a TEM line; 1 by default for couplers."""
    cutoff_hz: FrequencyHz | None = None
    """Of an air-filled guide, in Hz, instead. A leaky wave with neither gets the guide that points
    the beam."""


class SeriesFeedRequest(Model):
    """Couplers along one matched line, which passes the elements in their order."""

    antenna: Antenna
    """Its taper and weights give the wanted amplitudes."""
    load_fraction: float = Field(default=0.05, ge=0, le=0.999)
    """The part of the input power left for the load, which follows the last coupler."""
    section_loss_db: float = Field(default=0.0, ge=0, le=30)
    """Loss in dB of the line between two couplers."""
    input_end: Literal["first", "last"] = "first"
    """The element next to the input."""
    feed: FeedLine | None = None
    """Returns the antenna with this line as its feed. Without it, its paths stay equal."""


class SeriesFeedResult(SynthesisResult):
    """The couplers, in the order of the elements."""

    coupled_fraction: list[float]
    """The part of the power arriving at each coupler that goes to its element. For weakly coupled
    slots it is also the normalized conductance or resistance."""
    coupling_db: list[float]
    """The same in dB."""
    feed_efficiency: float
    """The part of the input power that reaches the elements."""


class LeakyWaveRequest(Model):
    """A travelling wave that radiates as it goes, from the lowest x to the highest."""

    antenna: Antenna
    """A linear array that stands for the source: count × spacing long, with its taper."""
    load_fraction: float = Field(default=0.05, ge=1e-4, le=0.999)
    """The part of the input power left for the load. Without any, the attenuation is infinite."""
    wall_loss_db: float = Field(default=0.0, ge=0, le=100)
    """Ohmic loss in dB over the whole length."""
    count: int = Field(default=101, ge=2, le=100_000)
    """Evenly spaced points of the profile, ends included."""
    feed: FeedLine | None = None
    """Returns the antenna with this guide as its feed. Without it, its paths stay equal."""


class LeakyWaveResult(SynthesisResult):
    """The attenuation by radiation, per `length_unit`."""

    distance: list[float]
    """From the input, in `length_unit`."""
    attenuation_np_per_length: list[float]
    """In nepers per `length_unit` at each distance."""
    attenuation_db_per_length: list[float]
    """The same in dB per `length_unit`."""
    min_attenuation_db_per_length: float
    """The least along the whole source, in dB per `length_unit`."""
    max_attenuation_db_per_length: float
    """The greatest, in dB per `length_unit`."""
    feed_efficiency: float
    """The part of the input power that is radiated."""
