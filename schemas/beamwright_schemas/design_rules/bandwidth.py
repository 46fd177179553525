"""Squint, bandwidth and fill time."""

from typing import Literal, Self

from pydantic import Field, model_validator

from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import FrequencyHz, Model, Result
from beamwright_schemas.design_rules.figures import RuleFigure


class BandwidthRuleRequest(Model):
    """A steered antenna, and optionally the band that it must cover."""

    antenna: Antenna
    """A line along x or an aperture in the x-y plane, steered to the scan of interest."""
    bandwidth_hz: FrequencyHz | None = None
    """Full width in Hz of a band centred on the design frequency."""
    fractional_bandwidth: float | None = Field(default=None, ge=1e-9, le=1.9)
    """In place of that: the width over the design frequency."""
    delay_positions: int = Field(default=1, ge=1, le=1_000_000)
    """Time-delay beam positions over ± the scan. Phase shifters steer only between them, and the
    figures are those of the worst direction. 1 is no delay."""
    beam_broadening: float | None = Field(default=None, ge=0.1, le=100)
    """The taper's beamwidth over a uniform aperture's, for the estimates; measured by default."""
    include_delays: bool = False
    """Also return each element's delay."""

    @model_validator(mode="after")
    def _one_band(self) -> Self:
        if self.bandwidth_hz is not None and self.fractional_bandwidth is not None:
            raise ValueError("give bandwidth_hz or fractional_bandwidth, not both")
        return self


class SquintPoint(Model):
    """The beam at one frequency."""

    frequency_ratio: float
    """Over the design frequency."""
    sin_theta: float
    """Where the rule puts the peak; above 1 it is invisible. Negative where a feed takes the beam
    through broadside, or from there towards −x."""
    theta_deg: RuleFigure
    """The peak's angle in degrees from broadside."""
    squint_deg: RuleFigure
    """That less the commanded angle, in degrees."""
    gain_loss_db: RuleFigure
    """What the array factor loses in dB in the commanded direction. With an element or a coupling
    at several frequencies, what the antenna's gain loses there is measured."""


class BandwidthRuleResult(Result):
    """Bands are full widths. A null band has no limit within ±100 % of the design frequency."""

    fractional_bandwidth: RuleFigure
    """Between the frequencies at which the array factor in the commanded direction halves. With an
    element or a coupling at several frequencies, the antenna's gain there is measured instead."""
    bandwidth_hz: RuleFigure
    """The same in Hz, if the design frequency is known."""
    quarter_beamwidth_bandwidth: float | None
    """The fractional band within which the beam moves a quarter of its width."""
    quarter_beamwidth_loss_db: RuleFigure
    """The loss in dB at the edges of that band."""
    grating_lobe_frequency_ratio: float | None
    """Frequency, over the design frequency, above which a grating lobe is visible."""
    governed_by: Literal["squint", "element", "grating_lobe", "none"]
    """What ends the band first. `element` stands for its data and the coupling's over frequency."""
    points: list[SquintPoint]
    """At the edges of the band asked for, and at the antenna's operating frequency."""
    met: bool | None
    """Whether the band asked for lies within both limits, with the elements and their coupling."""
    max_length: float | None
    """The longest aperture along the scan that covers that band, in `length_unit`."""
    needed_delay_positions: int | None
    """The fewest with which this aperture covers it; null if no number does."""
    delay_range: float
    """Free-space path between the first and the last active element, in `length_unit`."""
    fill_time_ns: float | None
    """Time in ns for a wavefront to cross the aperture, if the design frequency is known."""
    delay_ns: list[float] | None
    """With `include_delays`: each element's steering delay in ns, from 0; 0 if it is off."""
