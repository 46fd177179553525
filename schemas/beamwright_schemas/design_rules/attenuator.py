"""Range and bits of the attenuators behind a taper."""

from typing import Literal, Self

from pydantic import Field, model_validator

from beamwright_schemas.analysis import Analysis
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import Model, Result, SidelobeDb
from beamwright_schemas.design_rules.figures import RuleFigure


class AttenuatorRuleRequest(Model):
    """An antenna, and how much its attenuators may disturb the sidelobes."""

    antenna: Antenna
    """Its element attenuators, if it has any, are replaced."""
    sidelobe_effect_db: float | None = Field(default=None, ge=1e-6, le=200)
    """How far in dB the rounding errors may move the sidelobes, up or down."""
    error_margin_db: float | None = Field(default=None, ge=-150, le=20)
    """In place of that: the error sidelobes in dB over the design level; 0 makes them equal."""
    sidelobe_db: SidelobeDb | None = None
    """The level to protect in dB. By default the taper's design level, or else the measured one."""
    range_db: float | None = Field(default=None, ge=1e-6, le=200)
    """Range of the part in dB. By default just what is needed."""
    gain_allowance_db: float = Field(default=0.0, ge=0, le=100)
    """Range in dB kept for levelling the modules: the strongest one's gain over the weakest's."""
    mirrored_errors: bool = False
    """Mirrored elements have equal errors, as with a symmetric taper and identical modules."""

    @model_validator(mode="after")
    def _one_effect(self) -> Self:
        if (self.sidelobe_effect_db is None) == (self.error_margin_db is None):
            raise ValueError("give either sidelobe_effect_db, such as 0.5, or error_margin_db")
        return self


class AttenuatorRuleResult(Result):
    """The attenuator, and the antenna that has it."""

    range_db: float
    """In dB: the one given, or else the one needed."""
    bits: int
    """The fewest, from `estimated_bits` up, whose actual codes meet the specification at the
    antenna's steering; 0 if no attenuator is needed."""
    verified_bits: int | None
    """The same as `bits`, but null if no number meets the specification."""
    estimated_bits: int | None = None
    """The fewest whose half step is within `max_error_db`: the textbook's count."""
    fewest_bits: int | None = None
    """Down to this many, the actual codes still meet the specification. Null if none do."""
    max_error_db: float
    """The largest rounding error in dB that the specification tolerates."""
    step_db: float
    """In dB: range/(2^bits - 1)."""
    governed_by: Literal["sidelobe_effect_db", "error_margin_db", "uniform_weights"]
    """What set the bits."""
    needed_range_db: float
    """In dB: that of the weights and the antenna's insertion gains, plus the allowance."""
    amplitude_range_db: RuleFigure
    """Strongest over weakest active weight in dB. The estimate is a fit for Taylor tapers."""
    sidelobe_db: float
    """The level protected, in dB."""
    error_margin_db: float
    """The tolerated error sidelobes in dB over that level."""
    mean_sidelobe_db: RuleFigure
    """Mean level of the error pattern in dB: for random errors, and for the actual codes."""
    peak_sidelobe_db: RuleFigure
    """In dB: the sidelobe without attenuators plus the rms error field, and that with them."""
    antenna: Antenna
    """With the attenuator, ready for any other route."""
    analysis: Analysis
    """Of that antenna."""
