"""The codes of many beams, for a beam-steering controller."""

from pydantic import Field

from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.hardware import Codes
from beamwright_schemas.base import Model, Result, Seed
from beamwright_schemas.directions import Bearing, Direction
from beamwright_schemas.synthesis.effort import Effort


class BeamCodeSearch(Model):
    """Search each beam's element codes for a lower sidelobe, as the code synthesis does."""

    max_gain_loss_db: float = Field(default=0.3, ge=0, le=10)
    """Greatest loss in dB against rounding."""
    effort: Effort = 0.1
    """Scales the number of moves for each beam, and with it the time."""
    seed: Seed = 0
    """Of the search."""


class BeamTableRequest(Model):
    """An antenna with hardware, and the beams that it should form."""

    antenna: Antenna
    """The antenna. Its own `steer` is not used."""
    beams: list[Direction] = Field(min_length=1, max_length=100_000, fail_fast=True)
    """The commanded directions."""
    code_search: BeamCodeSearch | None = None
    """Without it the codes are rounded."""


class TableBeam(Model):
    """What to load for one beam, and where it then points."""

    direction: Bearing
    """The commanded direction."""
    codes: Codes
    """At the elements; null for a part that the hardware does not have."""
    port_codes: Codes | None
    """At the subarray ports; null without subarrays."""
    delay_tier_codes: list[Codes]
    """At the shared delays above the ports, from the finest tier to the coarsest."""
    pointing: Bearing
    """The realized peak at the operating frequency; of a difference beam, its null."""
    pointing_error_deg: float
    """Angle in degrees between `pointing` and `direction`."""
    improvement_db: float | None
    """How far in dB the code search lowered the peak sidelobe; null without a search."""


class BeamTableResult(Result):
    """A line for each beam."""

    beams: list[TableBeam]
    """In the order of the request."""
    max_pointing_error_deg: float
    """The largest pointing error in degrees."""
