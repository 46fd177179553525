"""Synthesis to a mask."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import FrequencyHz, Model, Seed, SidelobeDb
from beamwright_schemas.design_rules.errors import ChannelErrors
from beamwright_schemas.directions import Bearing, Direction
from beamwright_schemas.main_beam import MainBeamRegion, ShapedBeamRegion
from beamwright_schemas.synthesis.effort import Effort
from beamwright_schemas.synthesis.result import SynthesisResult

_MAX_BEAMS = 256
_LevelDb = Annotated[float, Field(ge=-150, le=0)]


class MaskBound(Model):
    """Limits on the level throughout a region. With a `contour` they hold as given where the
    contour is highest, and fall with it elsewhere."""

    region: ShapedBeamRegion
    """Where the limits hold, edges included."""
    upper_db: _LevelDb | None = None
    """Highest level in dB relative to the peak, so 0 or less."""
    lower_db: _LevelDb | None = None
    """Lowest level in dB relative to the peak. The region must lie within `main_beam`."""
    upper_dbi: float | None = Field(default=None, ge=-150, le=150)
    """Highest directivity in dBi; with a slope, its value 1° from the commanded direction."""
    slope_db_per_decade: float = Field(default=0.0, ge=-100, le=0)
    """Adds this many dB times log10 of the angle in degrees from the commanded direction to
    `upper_dbi`: -25 for the envelope 29 - 25 log θ."""
    cross_polar_db: _LevelDb | None = None
    """Highest cross-polar level in dB relative to the total peak, as the analysis defines it."""
    min_angle_deg: float | None = Field(default=None, gt=0, lt=180)
    """Leaves out of `region` what lies within this angle in degrees of the commanded direction."""

    @model_validator(mode="after")
    def _some_room(self) -> Self:
        if {self.upper_db, self.lower_db, self.upper_dbi, self.cross_polar_db} == {None}:
            raise ValueError("give upper_db, lower_db, upper_dbi or cross_polar_db")
        if self.slope_db_per_decade and self.upper_dbi is None:
            raise ValueError("slope_db_per_decade belongs to upper_dbi; give that too")
        if self.lower_db is not None and self.lower_db >= (self.upper_db or 0):
            raise ValueError("lower_db must lie below upper_db, and below the peak at 0")
        return self


class MaskRequest(Model):
    """Find the least peak sidelobe outside `main_beam` that the other limits allow."""

    antenna: Antenna
    """Its taper and weights are replaced, or with `subarrays` those of the ports. Elements and
    ports of amplitude 0 stay off."""
    main_beam: MainBeamRegion
    """Everything outside counts as sidelobe, the beam's own skirt included."""
    bounds: list[MaskBound] = Field(default_factory=list, max_length=32)
    """Notches and shapes. Without a `lower_db` the beam is a pencil."""
    sidelobe_db: SidelobeDb | None = None
    """A limit in dB outside `main_beam`, which counts in `met` like a bound."""
    min_taper_efficiency: float = Field(default=0.5, ge=0, le=1)
    """Least efficiency. For a pencil beam the loss through phase counts too; with `phase_only`,
    that loss alone. The field for the power fed is never let fall by more than 30 dB."""
    max_amplitude_range_db: float | None = Field(default=None, ge=0, le=200)
    """Greatest ratio in dB between two amplitudes; by default the attenuator's range, if any."""
    hold_pointing: bool = True
    """Keep a pencil beam's peak at `steer`. A lopsided mask goes lower if the peak may move."""
    phase_only: bool = False
    """Keep the antenna's amplitudes."""
    effort: Effort = 1.0
    """Scales the work. A higher effort does all the work of a lower one, and never ends worse."""
    seed: Seed = 0
    """Of the starts, where the problem is not convex."""
    scans: list[Direction] | None = Field(default=None, min_length=1, max_length=_MAX_BEAMS)
    """Commands in place of `steer`, all with one set of weights. `main_beam`, floors and regions
    given by a radius move with each; other regions stay where they are."""
    frequencies_hz: list[FrequencyHz] | None = Field(
        default=None, min_length=1, max_length=_MAX_BEAMS
    )
    """Operating frequencies in Hz, all with one set of weights. Phase steering squints."""
    difference: Literal["x", "y"] | None = None
    """Make a difference beam, whose two lobes lie either side of the command along this axis."""
    errors: ChannelErrors | None = None
    """Random errors of the elements, for which every limit keeps a margin."""
    margin_sigmas: float = Field(default=2.0, gt=0, le=10)
    """That margin, in multiples of the rms field that the `errors` scatter."""
    keep_weights: bool = False
    """Change nothing, and check the antenna as it is against the limits."""

    @model_validator(mode="after")
    def _one_amplitude_rule(self) -> Self:
        if self.phase_only and self.max_amplitude_range_db is not None:
            raise ValueError("phase_only keeps the amplitudes; leave max_amplitude_range_db out")
        return self

    @model_validator(mode="after")
    def _one_kind_of_beam(self) -> Self:
        shaped = any(bound.lower_db is not None for bound in self.bounds)
        if self.difference and shaped and not self.keep_weights:
            raise ValueError("a difference beam takes no lower_db; leave one of them out")
        if (count := len(self.scans or [0]) * len(self.frequencies_hz or [0])) > _MAX_BEAMS:
            raise ValueError(
                f"scans and frequencies_hz make {count:,} beams; use at most {_MAX_BEAMS}"
            )
        return self


class MaskBeam(Model):
    """The antenna at one scan and frequency."""

    scan: Bearing
    """The commanded direction."""
    frequency_hz: float | None
    """The operating frequency in Hz, if the antenna has one."""
    peak_sidelobe_db: float | None
    """Highest level in dB outside `main_beam`, relative to this beam's own peak."""


class MaskMargin(Model):
    """Where the pattern comes closest to a limit, or passes it furthest."""

    margin_db: float
    """Distance in dB to the limit; negative if it is passed."""
    limit: str
    """The limit's place in the request, such as `bounds.0.upper_db` or `sidelobe_db`."""
    direction: Bearing
    """Where it lies."""
    beam: int
    """The scan and frequency, as a number in `beams`."""


class MaskResult(SynthesisResult):
    """The antenna with its new weights, measured against the mask with its hardware."""

    peak_sidelobe_db: float | None
    """Highest level in dB outside `main_beam`, its edge included; grating lobes do not count.
    It is the worst over scans and frequencies, and null if nothing lies outside."""
    met: bool
    """Every bound and `sidelobe_db` hold to within 0.01 dB."""
    violation_db: float
    """By how many dB the worst of them is passed; 0 if none is."""
    margins_db: list[float]
    """The least distance in dB to each of `bounds`; negative where it is passed."""
    amplitude_range_db: float
    """Ratio in dB of the largest ideal amplitude to the smallest that is on; with `subarrays`,
    among the ports."""
    lower_bound_db: float | None = None
    """No weights that meet the limits have a `peak_sidelobe_db` below this many dB, or with
    `errors` a `sidelobe_with_errors_db`. Null where the problem is not convex or has no proof."""
    sidelobe_with_errors_db: float | None = None
    """As `peak_sidelobe_db`, in dB, with the margin for `errors`; null without them."""
    worst: MaskMargin | None = None
    """The least margin to `bounds` and `sidelobe_db`; null if there are none."""
    conflicts: list[str] = Field(default_factory=list)
    """Where a convex mask is impossible: the limits that conflict, the most pressing first."""
    beams: list[MaskBeam] = Field(default_factory=list)
    """Each scan at each frequency, with the frequency running fastest."""
