"""Monte Carlo on the errors of a built array."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from beamwright_schemas.analysis import Analysis, BeamType
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import Model, Result, Seed, SidelobeDb
from beamwright_schemas.grids import Axis
from beamwright_schemas.main_beam import MainBeamRegion
from beamwright_schemas.two_way import TwoWayFigures

MAX_ENVELOPE_POINTS = 4001
_PhaseRms = Annotated[float, Field(ge=0, le=360)]
_GainRms = Annotated[float, Field(ge=0, le=20)]
_Failure = Annotated[float, Field(ge=0, lt=1)]
_PositionRms = Annotated[float, Field(ge=0, le=1e12)]


class BuildErrors(Model):
    """Independent, uncalibrated errors after the hardware. All but faults are Gaussian."""

    phase_rms_deg: _PhaseRms = 0.0
    """Standard deviation in degrees of each element's phase."""
    gain_rms_db: _GainRms = 0.0
    """Standard deviation in dB of each element's gain."""
    failure_probability: _Failure = 0.0
    """Probability that an element radiates nothing."""
    position_rms: _PositionRms = 0.0
    """Standard deviation of each element's x, y and z, in the antenna's `length_unit`."""
    height_rms: _PositionRms | None = None
    """Replaces `position_rms` along z, in the antenna's `length_unit`."""
    subarray_phase_rms_deg: _PhaseRms = 0.0
    """Standard deviation in degrees of each port's phase, shared by its elements."""
    subarray_gain_rms_db: _GainRms = 0.0
    """Standard deviation in dB of each port's gain, shared by its elements."""
    subarray_failure_probability: _Failure = 0.0
    """Probability that a port passes nothing."""
    stuck_bit_probability: _Failure = 0.0
    """Probability that each bit of an element's phase code is stuck, at 0 or 1 alike."""
    subarray_stuck_bit_probability: _Failure = 0.0
    """The same for each bit of a port's phase code."""


class EnvelopeCut(Model):
    """The cut on which percentiles of the pattern are wanted."""

    phi_deg: float | None = Field(default=None, ge=-720, le=720)
    """Plane of the cut in degrees; the commanded phi by default."""
    theta_deg: Axis = Field(default_factory=lambda: Axis(start=-90, stop=90, count=721))
    """In degrees, at most 4,001 points. Negative theta lies at phi + 180."""

    @model_validator(mode="after")
    def _few_points(self) -> Self:
        if self.theta_deg.size > MAX_ENVELOPE_POINTS:
            raise ValueError(
                f"use a theta_deg count of at most {MAX_ENVELOPE_POINTS:,}, or a larger step"
            )
        return self


class ToleranceRequest(Model):
    """An antenna, and the errors with which copies of it are built."""

    antenna: Antenna
    """The antenna."""
    errors: BuildErrors = Field(default_factory=BuildErrors)
    """What differs from copy to copy."""
    trials: int = Field(default=1000, ge=1, le=1_000_000)
    """Number of copies."""
    seed: Seed = 0
    """Trial i depends only on this and on i."""
    sidelobe_limit_db: SidelobeDb | None = None
    """For the yield: the highest peak sidelobe that passes, in dB."""
    confidence: float = Field(default=0.95, ge=0.5, le=0.999999)
    """Of the yield's two-sided interval."""
    redraw_calibration: bool = True
    """Draw a random `hardware.insertion` afresh in each trial and round again. Hardware with
    explicit codes keeps its draw."""
    envelope: EnvelopeCut | None = None
    """Also give percentiles of the pattern on this cut."""
    include_trials: bool = False
    """Also list each trial's figures."""
    main_beam: MainBeamRegion | None = None
    """For a shaped beam: maxima in this region are no sidelobes."""
    beam_type: BeamType = "auto"
    """As in an analysis."""


class Percentiles(Model):
    """A figure over the trials, in its own unit."""

    min: float
    """The least."""
    p5: float
    """The 5th percentile."""
    p50: float
    """The median."""
    p95: float
    """The 95th percentile."""
    max: float
    """The greatest."""
    mean: float
    """The arithmetic mean."""


class YieldEstimate(Model):
    """The share of copies that pass, with its exact (Clopper-Pearson) interval."""

    estimate: float
    """Trials that pass, over all trials."""
    low: float
    """Lower end of the confidence interval."""
    high: float
    """Upper end of the confidence interval."""


class ErrorClosedForms(Model):
    """What theory expects of `errors`, for many elements and small errors."""

    mean_sidelobe_db: float | None
    """Mean level in dB that element errors add beside the beam, relative to it. It is higher
    where the elements are stronger. Null without such errors."""
    subarray_floor_db: float | None
    """Mean level in dB that port errors add beside the beam. Null without such errors."""
    gain_loss_db: float
    """Fall in dB of the mean power at the beam."""
    directivity_loss_db: float
    """In dB, for a half-wave row of isotropic elements. Other arrays can lose half as much again,
    or more; go by the trials."""
    pointing_rms_deg: float | None
    """Rms shift of the peak in degrees. Null but for a pencil beam, and along the array."""


class PatternEnvelope(Model):
    """Levels in dB relative to each trial's own peak. Percentiles are resolved to 0.1 dB."""

    phi_deg: float
    """Plane of the cut in degrees."""
    theta_deg: list[float]
    """In degrees."""
    nominal_db: list[float]
    """Without errors."""
    mean_db: list[float]
    """The mean power."""
    p5_db: list[float]
    """The 5th percentile at each angle."""
    p50_db: list[float]
    """The median at each angle."""
    p95_db: list[float]
    """The 95th percentile at each angle."""


class TrialFigures(Model):
    """One value per trial, in order."""

    peak_sidelobe_db: list[float]
    """In dB; -200 for a trial without a sidelobe."""
    gain_loss_db: list[float]
    """In dB."""
    directivity_loss_db: list[float]
    """In dB."""
    pointing_error_deg: list[float]
    """In degrees."""


class ToleranceResult(Result):
    """What the built arrays do."""

    trials: int
    """Number of trials."""
    peak_sidelobe_db: Percentiles | None
    """Refined, as in an analysis, in dB below each trial's own peak. Null if no trial has one."""
    gain_loss_db: Percentiles
    """Fall in dB of the peak power for the same drive. A failure costs power and aperture."""
    directivity_loss_db: Percentiles
    """In dB, against the nominal antenna."""
    pointing_error_deg: Percentiles
    """Angle in degrees from the commanded direction to the peak, or to a difference null."""
    pointing_rms_deg: float
    """Rms angle in degrees from where the nominal antenna points."""
    sidelobe_yield: YieldEstimate | None
    """The share at or below `sidelobe_limit_db`; null without a limit."""
    closed_forms: ErrorClosedForms
    """The textbook's expectation, for comparison."""
    nominal: Analysis
    """The antenna without errors."""
    envelope: PatternEnvelope | None
    """If asked for."""
    trial_figures: TrialFigures | None
    """If asked for."""


class TwoWayToleranceRequest(Model):
    """A transmit and a receive antenna, and the errors with which copies of the pair are built."""

    transmit: Antenna
    """The transmit antenna."""
    receive: Antenna
    """The receive antenna."""
    shared_errors: BuildErrors = Field(default_factory=BuildErrors)
    """One draw for both ways: positions, dead radiators, and parts in a module's common leg. The
    two antennas must have the same array."""
    transmit_errors: BuildErrors = Field(default_factory=BuildErrors)
    """Drawn for the transmit antenna alone, as for its power amplifiers."""
    receive_errors: BuildErrors = Field(default_factory=BuildErrors)
    """Drawn for the receive antenna alone, as for its low-noise amplifiers."""
    trials: int = Field(default=200, ge=1, le=1_000_000)
    """Number of copies."""
    seed: Seed = 0
    """Trial i depends only on this and on i."""
    sidelobe_limit_db: SidelobeDb | None = None
    """For the yield: the highest two-way peak sidelobe that passes, in dB."""
    confidence: float = Field(default=0.95, ge=0.5, le=0.999999)
    """Of the yield's two-sided interval."""
    redraw_calibration: bool = True
    """Draw a random `hardware.insertion` afresh in each trial, for each antenna on its own."""
    include_trials: bool = False
    """Also list each trial's figures."""


class TwoWayTrialFigures(Model):
    """One value per trial, in order."""

    peak_sidelobe_db: list[float]
    """In dB; -200 for a trial without a sidelobe."""
    gain_loss_db: list[float]
    """In dB."""
    pointing_error_deg: list[float]
    """In degrees."""
    integrated_sidelobe_db: list[float | None]
    """In dB; null where it cannot be resolved."""


class TwoWayToleranceResult(Result):
    """What the built pairs do, both ways together."""

    trials: int
    """Number of trials."""
    peak_sidelobe_db: Percentiles | None
    """In dB below each trial's own two-way peak. Null if no trial has a sidelobe."""
    integrated_sidelobe_db: Percentiles | None
    """In dB. Null unless it is resolved in every trial."""
    gain_loss_db: Percentiles
    """Fall in dB of the two-way peak for the same drive."""
    pointing_error_deg: Percentiles
    """Angle in degrees from the receive antenna's command to the peak, or to a difference null."""
    sidelobe_yield: YieldEstimate | None
    """The share at or below `sidelobe_limit_db`; null without a limit."""
    nominal: TwoWayFigures
    """The pair without errors."""
    trial_figures: TwoWayTrialFigures | None
    """If asked for."""
