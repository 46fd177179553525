"""Synthesis to a mask."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import Model, Seed, SidelobeDb
from beamwright_schemas.main_beam import MainBeamRegion, ShapedBeamRegion
from beamwright_schemas.synthesis.effort import Effort
from beamwright_schemas.synthesis.result import SynthesisResult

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

    @model_validator(mode="after")
    def _some_room(self) -> Self:
        if self.upper_db is None and self.lower_db is None:
            raise ValueError("give upper_db, lower_db or both")
        if self.lower_db is not None and self.lower_db >= (self.upper_db or 0):
            raise ValueError("lower_db must lie below upper_db, and below the peak at 0")
        return self


class MaskRequest(Model):
    """Find the least peak sidelobe outside `main_beam` that the other limits allow."""

    antenna: Antenna
    """Its taper and weights are replaced; elements of amplitude 0 stay off."""
    main_beam: MainBeamRegion
    """Everything outside counts as sidelobe, the beam's own skirt included."""
    bounds: list[MaskBound] = Field(default_factory=list, max_length=32)
    """Notches and shapes. Without a `lower_db` the beam is a pencil."""
    sidelobe_db: SidelobeDb | None = None
    """A limit in dB outside `main_beam`, which counts in `met` like a bound."""
    min_taper_efficiency: float = Field(default=0.5, ge=0, le=1)
    """Least efficiency. For a pencil beam the loss through phase counts too; with `phase_only`,
    that loss alone."""
    max_amplitude_range_db: float | None = Field(default=None, ge=0, le=200)
    """Greatest ratio in dB between two amplitudes; by default the attenuator's range, if any."""
    hold_pointing: bool = True
    """Keep a pencil beam's peak at `steer`. A lopsided mask goes lower if the peak may move."""
    phase_only: bool = False
    """Keep the antenna's amplitudes."""
    effort: Effort = 1.0
    """Scales the number of iterations and of starts, and with it the time."""
    seed: Seed = 0
    """Of the starts, where the problem is not convex."""

    @model_validator(mode="after")
    def _one_amplitude_rule(self) -> Self:
        if self.phase_only and self.max_amplitude_range_db is not None:
            raise ValueError("phase_only keeps the amplitudes; leave max_amplitude_range_db out")
        return self


class MaskResult(SynthesisResult):
    """The antenna with its new weights, measured against the mask with its hardware."""

    peak_sidelobe_db: float | None
    """Highest level in dB outside `main_beam`, its edge included; grating lobes do not count.
    Null if nothing lies outside."""
    met: bool
    """Every bound and `sidelobe_db` hold to within 0.01 dB."""
    violation_db: float
    """By how many dB the worst of them is passed; 0 if none is."""
    margins_db: list[float]
    """The least distance in dB to each of `bounds`; negative where it is passed."""
    amplitude_range_db: float
    """Ratio in dB of the largest ideal amplitude to the smallest that is on."""
