"""Bits of the phase shifters, and what their rounding does."""

from typing import Annotated, Literal

from pydantic import Field

from beamwright_schemas.analysis import Analysis
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import Bits, Count, Model, Result, Seed, SidelobeDb
from beamwright_schemas.design_rules.figures import RuleFigure, RuleTrials, ScanLimitDeg

PhaseSpecification = Literal[
    "sidelobe_db", "mean_sidelobe_db", "max_directivity_loss_db", "max_pointing_rms_deg"
]


class PhaseShifterRuleRequest(Model):
    """An antenna and any of four specifications, or the bits to evaluate."""

    antenna: Antenna
    """Its element phase shifters, if it has any, are replaced."""
    sidelobe_db: SidelobeDb | None = None
    """The highest sidelobe in dB at any scan, grating lobes apart. If the taper itself misses it,
    the bits hold the lobes of rounding alone to it, and the reply warns."""
    mean_sidelobe_db: SidelobeDb | None = None
    """The highest mean level of the error sidelobes in dB, in any direction and at any scan."""
    max_directivity_loss_db: float | None = Field(default=None, ge=1e-15, le=20)
    """The most directivity in dB that rounding may cost, at any scan."""
    max_pointing_rms_deg: float | None = Field(default=None, ge=1e-12, le=90)
    """The largest rms pointing error in degrees, at the antenna's steering."""
    bits: Bits | None = None
    """Evaluate this many. By default the fewest that meet the specifications, or the antenna's."""
    rounding: Literal["nearest", "added_offset", "two_value", "three_value"] | None = None
    """By default that of the antenna's phase shifter, or `nearest`."""
    insertion_phase_rms_deg: float | None = Field(default=None, ge=1e-6, le=3600)
    """Spread in degrees of the calibrated insertion phases; by default the antenna's. With
    none, the mean effects take one that makes the error uniform."""
    max_scan_deg: ScanLimitDeg = 60.0
    """The widest scan from broadside in degrees. The specifications hold within that cone, or
    along a line. The listed worst scans and the delay range are along x."""
    error_period: int | None = Field(default=None, ge=2, le=100_000)
    """Also give the lobes of the scan, beside the antenna's, whose error repeats after this many
    elements."""
    delay_group_sizes: Annotated[list[Count], Field(max_length=16)] = Field(default_factory=list)
    """Elements along x that share a switched delay, from the coarsest tier to the finest."""
    delay_range_deg: float | None = Field(default=None, ge=0, le=1e12)
    """A delay range at hand, as phase in degrees, to find the scan that it reaches."""
    trials: RuleTrials | None = None
    """Draws for the measured means; by default 100, or fewer for a large array."""
    seed: Seed = 0
    """Of the draws."""


class BitRequirement(Model):
    """What one specification asks for."""

    specification: PhaseSpecification
    """The field of the request."""
    bits: int
    """The fewest, from `estimated_bits` up, with which the antenna meets it."""
    estimated_bits: int | None = None
    """By the textbook's formula."""
    reached: float | None = None
    """The worst value found with the result's bits, in the unit of the specification."""
    met: bool | None = None
    """Whether the result's bits meet it."""


class QuantizationLobe(Model):
    """A lobe of a periodic rounding error, in the x-z plane at the design frequency."""

    scan_deg: float
    """The commanded angle in degrees."""
    order: int
    """The lobe lies order/(period × spacing) from the beam in sin(theta)."""
    theta_deg: RuleFigure
    """Its angle in degrees, negative towards -x."""
    level_db: RuleFigure
    """In dB relative to the realized beam. The estimate leaves out the element pattern."""
    level_re_ideal_db: RuleFigure
    """In dB relative to the error-free beam."""


class PeriodicErrors(Model):
    """What plain rounding does when every channel has the same insertion phase."""

    worst_lobe_db: float
    """In dB, where the error alternates between neighbours. It is the same for any array size."""
    continuous_lobe_db: float
    """Miller's estimate for a continuous aperture in dB, about 4 dB too low."""
    worst_scans_deg: list[float]
    """The first 256 positive scans in degrees with that error, up to `max_scan_deg`."""
    error_free_scans_deg: list[float]
    """The same for the scans that the bits give exactly."""
    worst_lobes: list[QuantizationLobe]
    """At the first and the last worst scan whose lobe is visible."""
    period_lobes: list[QuantizationLobe]
    """With `error_period`: the visible ones of the orders -1, 1, -2 and 2."""
    beam_resolution_deg: RuleFigure
    """How far in degrees a broadside beam moves when half the row changes by one state."""


class InsertionSpread(Model):
    """How calibrated insertion phases randomise the rounding error."""

    min_phase_rms_deg: float
    """The least spread in degrees that makes the error nearly uniform: half a step."""
    phase_rms_deg: float
    """The spread in degrees for which the density is given: the one in force, or that least."""
    edge_over_center: RuleFigure
    """The density at half a step over that at zero: Brock's fit, and the exact sum."""
    error_deg: list[float]
    """Rounding errors in degrees."""
    density_per_deg: list[float]
    """Their probability density, per degree."""


class DelayTierRange(Model):
    """A tier of the feed, which splits each group of elements into branches."""

    group_size: int
    """Elements along x."""
    branch_size: int
    """Elements along x that share one delay."""
    range_deg: float
    """Delay between the outer branches of a group, as phase in degrees."""
    range_with_carry_deg: float
    """That plus the 360° step of the tier above, which this one must make up."""


class DelayRange(Model):
    """True time delay along x for `max_scan_deg`."""

    range_deg: float
    """From one end element to the other, as phase in degrees. Beyond 360, phase shifters alone
    narrow the band."""
    tiers: list[DelayTierRange]
    """From the coarsest to the elements; their ranges add up to `range_deg`."""
    max_scan_deg: float | None
    """The scan in degrees that `delay_range_deg` reaches."""


class PhaseShifterRuleResult(Result):
    """The phase shifter, its effects, and the antenna that has it."""

    bits: int
    """Control bits."""
    fewest_bits: int | None = None
    """Down to this many, the antenna still meets every specification. Null if one is missed or
    unverified, or none is given."""
    met: bool | None = None
    """Whether `bits` meet every specification; null if none is given."""
    governed_by: PhaseSpecification | Literal["bits"]
    """The specification with the least room, or `bits` if they were given."""
    requirements: list[BitRequirement]
    """For each specification given."""
    step_deg: float
    """In degrees."""
    phase_rms_deg: float
    """Of the randomised rounding error, in degrees."""
    directivity_loss_db: RuleFigure
    """Mean directivity lost, in dB."""
    mean_sidelobe_db: RuleFigure
    """Mean level in dB of the error sidelobes beside the beam."""
    pointing_rms_deg: RuleFigure
    """In degrees, with an independent error at every element."""
    pointing_rms_beamwidths: float
    """The textbook figure for as many elements in a uniform row, in beamwidths."""
    mirrored_pointing_rms_beamwidths: float
    """The same if mirrored elements have opposite errors."""
    trials: int
    """Draws behind the measured means."""
    periodic: PeriodicErrors | None
    """Null unless evenly spaced columns along x are steered by these phase shifters alone."""
    insertion: InsertionSpread
    """The spread that dissolves those lobes."""
    delay: DelayRange
    """The delay that would take the phase shifters' place in a wide band."""
    antenna: Antenna
    """With the phase shifter, ready for any other route."""
    analysis: Analysis
    """Of that antenna."""
