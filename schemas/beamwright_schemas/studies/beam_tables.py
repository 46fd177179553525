"""The codes of many beams, for a beam-steering controller."""

from typing import Literal

from pydantic import Field

from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.hardware import Codes
from beamwright_schemas.base import Model, Result, Seed
from beamwright_schemas.directions import Bearing, Direction
from beamwright_schemas.excitations import Excitation
from beamwright_schemas.studies.beam_grids import MAX_BEAMS, BeamGrid, GridFigures
from beamwright_schemas.studies.wiring import BankLayout, Wiring
from beamwright_schemas.synthesis.effort import Effort


class BeamCodeSearch(Model):
    """Search each beam's codes for a lower sidelobe, as the code synthesis does."""

    max_gain_loss_db: float = Field(default=0.3, ge=0, le=10)
    """Greatest loss in dB against rounding."""
    effort: Effort = 0.1
    """Scales the number of moves for each beam, and with it the time."""
    seed: Seed = 0
    """Of the search."""
    method: Literal["auto", "thorough", "quick"] = "auto"
    """`thorough` is the code synthesis's own search. `quick` takes a fraction of its time and ends
    a dB or two higher. `auto` is thorough where the table then fits within the limit on work."""


class BeamTableRequest(Model):
    """An antenna, and the beams that it should form: either `beams` or a `grid`."""

    antenna: Antenna
    """The antenna. Its own `steer` is not used."""
    beams: list[Direction] | None = Field(
        default=None, min_length=1, max_length=MAX_BEAMS, fail_fast=True
    )
    """The commanded directions."""
    code_search: BeamCodeSearch | None = None
    """Without it the codes are rounded."""
    grid: BeamGrid | None = None
    """A fan, a grid over a sector or a DFT codebook, in place of `beams`."""
    wiring: Wiring | None = None
    """The chips and their control words. With it the CSV lists words in chip order."""
    include_weights: bool = False
    """Give each beam's realized weights. An antenna without codes always gets them."""
    include_sidelobes: bool = False
    """Give each beam's peak sidelobe in the CSV, and in the JSON also without a code search."""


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
    peak_sidelobe_db: float | None = None
    """In dB below this beam's peak; null if it has none, or if neither a code search nor
    `include_sidelobes` had it measured."""
    weights: Excitation | None = None
    """Realized, at the elements; null unless asked for or the antenna has no codes."""
    words: list[int] | None = None
    """The control words by bank, chip, channel and word; null without `wiring`."""


class BeamTableResult(Result):
    """A line for each beam."""

    beams: list[TableBeam]
    """In the order of the request or of the grid."""
    max_pointing_error_deg: float
    """The largest pointing error in degrees."""
    grid: GridFigures | None = None
    """How the realized beams cover the request's `grid`."""
    banks: list[BankLayout] | None = None
    """Where each bank of the `wiring` lies in a beam's `words`."""
