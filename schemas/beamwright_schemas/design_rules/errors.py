"""Random errors in closed form, and the tolerance that a specification allows."""

from typing import Literal, Self

from pydantic import Field, model_validator

from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import Bits, Model, Result, Seed, SidelobeDb
from beamwright_schemas.design_rules.figures import RuleFigure, RuleTrials

ErrorSpecification = Literal[
    "sidelobe_limit_db", "mean_sidelobe_db", "max_directivity_loss_db", "max_pointing_rms_deg"
]


class ChannelErrors(Model):
    """Uncalibrated errors after the hardware, independent from element to element."""

    phase_rms_deg: float = Field(default=0.0, ge=0, le=180)
    """Standard deviation in degrees of a Gaussian phase error."""
    gain_rms_db: float = Field(default=0.0, ge=0, le=10)
    """Standard deviation in dB of a gain error that is Gaussian in dB."""
    failure_probability: float = Field(default=0.0, ge=0, le=0.99)
    """That an element radiates nothing."""


class ErrorRuleRequest(Model):
    """An antenna or just its size; the errors to assess; the specifications to invert."""

    antenna: Antenna | None = None
    """The error-free antenna."""
    effective_count: float | None = Field(default=None, ge=1, le=1e9)
    """In place of an antenna: the independent channels times the taper efficiency."""
    directivity_dbi: float | None = Field(default=None, ge=5, le=90)
    """In place of an antenna: the directivity in dBi of a square half-wave array."""
    control: Literal["element", "column"] = "element"
    """With `directivity_dbi`: whether a whole column shares one channel, and so one error."""
    errors: ChannelErrors = Field(default_factory=ChannelErrors)
    """The errors to assess."""
    phase_bits: Bits | None = None
    """Adds the randomised rounding error of such a phase shifter."""
    sidelobe_db: SidelobeDb | None = None
    """The error-free sidelobe level in dB. By default the antenna's highest, or else a null."""
    sidelobe_limit_db: SidelobeDb | None = None
    """The level in dB that the peaks must stay below."""
    min_yield: float | None = Field(default=None, ge=0.01, le=0.999999)
    """The share of arrays that must keep that limit. Without it the allowance is that for 0.9, and
    given errors that rule it out get a warning in place of a refusal."""
    lobe_count: int | None = Field(default=None, ge=1, le=10**9)
    """Independent sidelobes at `sidelobe_db`. By default the effective count."""
    max_popups: int = Field(default=0, ge=0, le=1000)
    """How many of them may exceed the limit."""
    mean_sidelobe_db: SidelobeDb | None = None
    """The highest mean level of the error sidelobes in dB."""
    max_directivity_loss_db: float | None = Field(default=None, ge=1e-9, le=20)
    """The most directivity in dB that the errors may cost."""
    max_pointing_rms_deg: float | None = Field(default=None, ge=1e-9, le=90)
    """The largest rms pointing error in degrees; it needs an antenna."""
    trials: RuleTrials | None = None
    """Draws for the measured means; by default 100, or fewer for a large array. The search for a
    yield's tolerance takes as many, or more where they are cheap."""
    seed: Seed = 0
    """Of the draws."""

    @model_validator(mode="after")
    def _one_array(self) -> Self:
        sizes = (self.antenna, self.effective_count, self.directivity_dbi)
        if sum(size is not None for size in sizes) != 1:
            raise ValueError("give one of antenna, effective_count and directivity_dbi")
        if self.control == "column" and self.directivity_dbi is None:
            raise ValueError(
                "column control goes with directivity_dbi; otherwise describe one row of channels"
            )
        return self


class PeakSidelobeOdds(Model):
    """The chance that the errors lift sidelobes over the limit."""

    sidelobe_db: float | None
    """The error-free level in dB at which every lobe is taken to be; null for a null."""
    lobe_count: int
    """Independent lobes."""
    exceedance_probability: RuleFigure
    """For one lobe; measured in the direction of the antenna's highest sidelobe."""
    popup_probabilities: list[float]
    """Entry k: that at most k lobes exceed the limit."""
    sidelobe_yield: RuleFigure
    """That at most `max_popups` do. The estimate is pessimistic where the far sidelobes are
    lower. It is measured for the antenna's own lobes, with no pop-up allowed."""


class ErrorAllowance(Model):
    """What one specification allows, beside the given failures and rounding."""

    specification: ErrorSpecification
    """The field of the request."""
    phase_rms_deg: float
    """In degrees, with no gain error. Phase and gain errors add in quadrature."""
    gain_rms_db: float | None
    """In dB, with no phase error. Null for pointing, which gain errors do not move."""
    mean_sidelobe_db: float
    """The level in dB of the error sidelobes beside the beam at that tolerance."""
    estimated_phase_rms_deg: float | None = None
    """The textbook's tolerance in degrees. `phase_rms_deg` is less where the antenna takes less."""
    largest_phase_rms_deg: float | None = None
    """The most in degrees that the antenna itself takes; the gain error grows in proportion. Null
    with no antenna, or where the allowance is unverified."""


class ErrorRuleResult(Result):
    """Levels are relative to the mean beam peak unless they say otherwise."""

    effective_count: float
    """The peak power over that of the elements added incoherently; in phase, (Σ|w|)²/Σ|w|²."""
    equivalent_phase_rms_deg: float
    """The phase error in degrees that equals the phase, rounding and gain errors together."""
    mean_sidelobe_db: RuleFigure
    """Mean level of the error sidelobes in dB. The estimate is to first order."""
    exact_mean_sidelobe_db: float
    """The closed form for errors of any size, in dB."""
    highest_mean_sidelobe_db: float | None = None
    """That level in dB in the direction where the elements make it highest, which is what the
    specification limits. The other mean levels are those beside the beam. Null with no antenna."""
    mean_sidelobe_re_isotropic_db: float
    """The estimate in dB over the array factor's isotropic level; the same for any size."""
    mean_sidelobe_dbi: float
    """The estimate in dBi; without an antenna, for a planar half-wave grid."""
    directivity_loss_db: RuleFigure
    """In dB."""
    pointing_rms_deg: RuleFigure
    """In degrees."""
    trials: int
    """Draws behind the measured values."""
    peaks: PeakSidelobeOdds | None
    """With `sidelobe_limit_db`."""
    allowances: list[ErrorAllowance]
    """For each specification given."""
    tolerance: ErrorAllowance | None
    """The tightest of them; null if a specification allows no error at all."""
    governed_by: ErrorSpecification | None
    """Its specification."""
    met: bool | None
    """Whether the antenna meets every specification with the given errors. With no antenna,
    whether they are within every allowance."""
