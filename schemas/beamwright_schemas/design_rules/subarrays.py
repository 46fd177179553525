"""Subarray lobes, sizes and delays, and the controls that a limited field of view needs."""

from typing import Literal, Self

from pydantic import Field, model_validator

from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.tapers import Taper, UniformTaper
from beamwright_schemas.base import FrequencyHz, Model, Result, SidelobeDb
from beamwright_schemas.design_rules.figures import RuleFigure, ScanLimitDeg, Wavelengths
from beamwright_schemas.directions import Lobe


class TransformLens(Model):
    """A lens with a circular back face, lit by a small array behind a Fourier-transform feed."""

    focal_length: Wavelengths
    """In wavelengths."""
    diameter: Wavelengths
    """In wavelengths; at most twice the focal length."""
    feed_count: int = Field(ge=2, le=1024)
    """Elements of the feed, and so subarrays."""
    feed_spacing: Wavelengths = 0.5
    """In wavelengths."""
    max_feed_scan_deg: float = Field(default=90.0, ge=1, le=90)
    """How far the feed can scan, in degrees."""
    taper: Taper = Field(default_factory=lambda: UniformTaper(type="uniform"))
    """Across the ports."""


class SubarrayRuleRequest(Model):
    """An antenna, a scan and a band. A band and a level add the subarray size and delay bits."""

    antenna: Antenna | None = None
    """A lattice along x or in the x-y plane, with or without `subarrays`."""
    max_scan_deg: ScanLimitDeg | None = None
    """Half angle in degrees of the scan cone; by default the antenna's own scan."""
    max_scan_y_deg: ScanLimitDeg | None = None
    """Scan limit in degrees along y, if it differs; the volume is then an ellipse in u and v."""
    fractional_bandwidth: float | None = Field(default=None, ge=1e-9, le=1.9)
    """Full width of a band centred on the design frequency, over that frequency."""
    bandwidth_hz: FrequencyHz | None = None
    """In place of that: the width in Hz."""
    sidelobe_db: SidelobeDb | None = None
    """The level in dB that the subarray lobes must keep over the band."""
    transform_lens: TransformLens | None = None
    """A lens to evaluate; it needs no antenna."""

    @model_validator(mode="after")
    def _has_a_subject(self) -> Self:
        has_band = self.bandwidth_hz or self.fractional_bandwidth
        if self.bandwidth_hz and self.fractional_bandwidth:
            raise ValueError("give fractional_bandwidth or bandwidth_hz, not both")
        if self.antenna is None and (self.transform_lens is None or has_band):
            raise ValueError("give an antenna, or a transform_lens with no band")
        if self.sidelobe_db is not None and not has_band:
            raise ValueError("sidelobe_db needs a band; give fractional_bandwidth or bandwidth_hz")
        return self


class SubarrayLobe(Model):
    """A lobe at a multiple of the tiles' period from the beam. Levels are in dB relative to the
    beam; a cause that is absent is null."""

    axis: Literal["x", "y"]
    """Along which it is displaced."""
    order: int
    """That multiple."""
    u: float
    """Of its centre. A port taper splits the lobe, and leaves a null here."""
    v: float
    """Of its centre."""
    port_taper_db: float | None
    """Estimate for the steps of the ports' taper."""
    port_phase_db: float | None
    """Estimate for steering at the ports alone."""
    port_delay_db: float | None
    """Estimate for phase beside delay, away from the design frequency."""
    level_db: RuleFigure
    """Those added as fields, beside the pattern's highest level within a beamwidth."""


class SubarrayPoint(Model):
    """The steered antenna at one frequency."""

    frequency_ratio: float
    """Over the design frequency."""
    gain_loss_db: RuleFigure
    """What the array factor loses in dB where the ports put the beam."""
    lobes: list[SubarrayLobe]
    """The visible ones up to order 8; none for `groups`."""
    peak_sidelobe: Lobe | None
    """The highest anywhere, as in an analysis."""


class ArchitectureBandwidths(Model):
    """Full fractional bands between half-power points at the scan limit. Null is no limit."""

    phase: RuleFigure
    """Phase shifters alone."""
    contiguous: RuleFigure
    """Delayed tiles; also as many switched delay positions as there are tiles."""
    overlapped: RuleFigure
    """Delayed ports behind a Butler pair."""
    lens: float | None
    """Estimate for delayed ports behind a transform-fed lens."""


class PhaseInterpolation(Model):
    """A row with an element at each control, and one between that gets the mean of two."""

    phase_step_deg: float
    """Between controls at the scan limit, in degrees."""
    amplitude: float
    """Of the elements between, in volts per volt."""
    lobe_db: RuleFigure
    """In dB; not measured where it is invisible."""
    max_scan_deg: float
    """The usual limit in degrees, where the step is 90° and the lobe -15.3 dB."""


class SubarrayAxis(Model):
    """The tiles along one axis, at the design frequency. Without subarrays, the elements."""

    count: int
    """Of tiles."""
    spacing: float
    """Of tiles, in `length_unit`."""
    beam_broadening: float
    """The ports' beamwidth over 0.886/L."""
    delay_range: float
    """L sin(scan limit), as a free-space path in `length_unit`."""
    extra_delay_bits: int
    """What a delay at each element needs beyond the bits of an equally fine phase shifter."""
    bandwidths: ArchitectureBandwidths
    """For this tiling."""
    passband_width_u: float
    """Of a completely overlapped subarray."""
    outer_beam_u: float
    """The outermost of the beams that make up that passband."""
    uniform_cell_lobe_db: float
    """First grating lobe in dB at the scan limit, if a uniform horn filled each tile."""
    cosine_cell_lobe_db: float
    """The same for a horn's H plane."""
    phase_interpolation: PhaseInterpolation | None
    """With a control per tile. Null for one tile, or from a step of 180°."""


class ScanControls(Model):
    """Counts for the field of view, over the axes that scan. None is rounded."""

    control_count: int
    """The antenna's ports, or its active elements if it has no subarrays."""
    min_controls: RuleFigure
    """2 L sin(scan) per axis, beside the count of measured beamwidths that fill the scan."""
    element_use_factor: RuleFigure
    """Controls over that minimum, with 0.5/(spacing sin(scan)) per axis as the estimate."""
    conventional_count: float
    """L (1 + sin(scan)) per axis: a control per element, with no grating lobe."""
    cone_min_controls: float | None
    """Stangel's bound for the planar aperture's gain over the scan cone or ellipse."""
    half_wave_count: float | None
    """Elements of a half-wave lattice with that gain."""


class SubarraySizing(Model):
    """Delayed tiles with phase shifters inside, for the band, the scan and the level."""

    max_size_x: int
    """The largest tile along x by the formula, whether or not it tiles the array."""
    max_size_y: int
    """The same along y."""
    size_x: int
    """The largest up to that which tiles the array and keeps the level on the pattern."""
    size_y: int
    """The same along y."""
    delay_range: float
    """The longest free-space path between two ports at any scan, in `length_unit`."""
    delay_bits: int
    """By the formula for the worst rounding lobe alone; 0 for a single port."""
    verified_delay_bits: int
    """From there up, the fewest that keep the level on the pattern; `antenna` has these."""
    fewest_delay_bits: int | None = None
    """The fewest that keep it, which may be below the formula's. Null if it is not met."""
    peak_sidelobe_db: RuleFigure
    """The tiles' highest lobe in dB, beside the highest sidelobe or grating lobe found over the
    scan volume and the band."""
    met: bool
    """Whether the level asked for holds, with room for what the search may miss."""
    antenna: Antenna
    """With these subarrays in place of its own."""


class TransformLensDesign(Model):
    """Lengths are in wavelengths."""

    subarray_spacing: float
    """On the lens."""
    passband_width_u: float
    """At every frequency, behind a time-delay feed."""
    feed_half_angle_deg: float
    """Of the lens seen from the feed, in degrees."""
    min_focal_length: float
    """For `max_feed_scan_deg`."""
    fractional_bandwidth: float | None
    """At `max_scan_deg`; null without a scan."""
    peak_sidelobe_db: float | None
    """Measured at broadside, in dB."""
    antenna: Antenna
    """A half-wave row across the lens, lit by isotropic feed elements."""


class SubarrayRuleResult(Result):
    """Each part is null or empty unless the request has what it needs."""

    points: list[SubarrayPoint]
    """At the operating frequency, then at the band's lower and upper edges."""
    x: SubarrayAxis | None
    """Null for `groups`."""
    y: SubarrayAxis | None
    """Null for `groups`, and for a line."""
    controls: ScanControls | None
    """Null without a scan."""
    sizing: SubarraySizing | None
    """Null without `sidelobe_db`."""
    transform_lens: TransformLensDesign | None
    """Null unless one was given."""
