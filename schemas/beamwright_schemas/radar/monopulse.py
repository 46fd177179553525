"""The ratio of a difference beam to a sum beam."""

from typing import Annotated, Literal

from pydantic import Field

from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import Model, Result, Seed
from beamwright_schemas.directions import Bearing
from beamwright_schemas.studies.tolerances import BuildErrors, Percentiles

MonopulsePlane = Literal["auto", "x", "y", "scan", "cross"]
_Offset = Annotated[float, Field(ge=-180, le=180)]
_Listed = Field(min_length=1, max_length=100_000, fail_fast=True)


class MonopulseRequest(Model):
    """Two channels that share their axes, their origin and their frequency."""

    sum: Antenna
    """The sum channel. Its `steer`, or else its peak at the design frequency, is the axis."""
    difference: Antenna
    """The difference channel."""
    plane: MonopulsePlane = "auto"
    """Of the cut through the axis. `auto` is where the ratio changes fastest; `x` and `y` hold
    that axis of the array; `scan` and `cross` are the planes of an analysis's beamwidths."""
    offsets_deg: Annotated[list[_Offset], _Listed] | None = None
    """Angles in degrees from the axis; by default 41 across the sum's half-power width."""
    errors: BuildErrors | None = None
    """Also build copies with these errors. Both channels of a copy have the same ones."""
    trials: int = Field(default=1000, ge=1, le=1_000_000)
    """Number of copies, with `errors`."""
    seed: Seed = 0
    """Trial i is the same copy as trial i of a tolerance study of `sum`."""
    redraw_calibration: bool = True
    """As in a tolerance study."""


class MonopulseEstimate(Model):
    """What the textbook expects."""

    normalized_slope: float
    """The rule of thumb √2, which is close for the two halves of a uniform aperture."""
    slope_per_deg: float | None
    """That over the measured beamwidth."""
    mean_null_depth_db: float | None
    """The mean power in dB that small `errors` put into a perfect null. It leaves the hardware
    out, and is null without errors and for errors at overlapped ports."""
    boresight_rms_deg: float | None
    """The rms shift in degrees that they cause, on the same terms."""


class MonopulseSpread(Model):
    """What the built copies do, with the receiver set for the antenna without errors."""

    trials: int
    """Number of copies."""
    lost_trials: int
    """Copies whose ratio does not rise through zero near the nominal boresight. The figures
    leave them out, and are null if no other is left."""
    null_depth_db: Percentiles | None
    """In dB."""
    mean_null_depth_db: float | None
    """The mean as a power, in dB."""
    boresight_deg: Percentiles | None
    """Signed offsets in degrees from the axis."""
    boresight_rms_deg: float | None
    """In degrees, about the boresight without errors."""


class MonopulseResult(Result):
    """Difference over sum on a great circle through the axis, with equal noise in the channels."""

    axis: Bearing
    """Where the offset is 0."""
    towards: Bearing
    """Where the offset is +90°: on the side of +x, or of +y if the cut runs more along y."""
    offsets_deg: list[float]
    """In degrees."""
    ratio: list[float | None]
    """At each offset, without the channels' fixed phase. Null where the sum has no field."""
    quadrature: list[float | None]
    """The part of the complex ratio that is 90° from `ratio`."""
    slope_per_deg: float
    """Of the ratio at the axis."""
    beamwidth_deg: float | None
    """The sum's half-power width in degrees on this cut."""
    normalized_slope: float | None
    """The slope per beamwidth: the `slope` of a radar budget. Null without a beamwidth."""
    usable_range_deg: list[float] = Field(min_length=2, max_length=2)
    """The lowest and highest offset in degrees between which one ratio means one angle."""
    boresight_deg: float | None
    """The offset in degrees at which the ratio is zero; null if none is in the usable range."""
    null_depth_db: float | None
    """The least magnitude of the complex ratio beside the boresight, in dB."""
    estimate: MonopulseEstimate
    """The textbook's figures, for comparison."""
    spread: MonopulseSpread | None
    """With `errors`."""
