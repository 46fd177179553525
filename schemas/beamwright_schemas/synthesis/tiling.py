"""Covering an array with irregular tiles."""

from typing import Literal

from pydantic import Field

from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import Model, Seed
from beamwright_schemas.directions import Direction
from beamwright_schemas.synthesis.effort import Effort
from beamwright_schemas.synthesis.result import SynthesisResult


class TilingRequest(Model):
    """Gather an antenna's elements into tiles of one shape, each with one amplitude and phase."""

    antenna: Antenna
    """On a rectangular grid, without subarrays. Each tile takes the mean of its taper and weights,
    and its hardware moves to the tiles."""
    shape: Literal["domino", "l_tromino", "l_tetromino"] = "domino"
    """Of 2, 3 or 4 elements. A tile may be turned and mirrored."""
    scans: list[Direction] | None = Field(default=None, min_length=1, max_length=64)
    """The beams that the tiles must serve; by default the antenna's own."""
    effort: Effort = 1.0
    """Scales the number of moves, and with it the time. More is never worse."""
    seed: Seed = 0
    """Of the search."""


class TiledScan(Model):
    """The returned antenna, steered to one of the scans."""

    peak_sidelobe_db: float | None
    """In dB, as the analysis gives it. Null if there is no sidelobe."""
    directivity_dbi: float
    """In dBi at the peak."""
    gain_loss_db: float
    """Directivity in dB lost against control of every element, both with ideal weights and where
    that beam peaks."""


class TilingResult(SynthesisResult):
    """The antenna with a uniform taper, and `subarrays` whose `groups` are the tiles."""

    tile_count: int
    """Tiles in the cover."""
    peak_sidelobe_db: float | None
    """In dB at the worst scan. Null if no scan has a sidelobe."""
    gain_loss_db: float
    """The largest among the scans, in dB."""
    regular_peak_sidelobe_db: float | None
    """In dB at the worst scan, for the best grid of rectangular tiles of as many elements."""
    scans: list[TiledScan]
    """In the order of the request."""
