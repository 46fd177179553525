"""The figures of an antenna."""

from typing import Literal

from pydantic import Field

from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import Length, Model, Result, SidelobeDb
from beamwright_schemas.directions import Bearing, Lobe
from beamwright_schemas.main_beam import ShapedBeamRegion
from beamwright_schemas.polarization import BeamPolarization

BeamType = Literal["auto", "sum", "difference"]


class AnalysisRequest(Model):
    """An antenna to analyse."""

    antenna: Antenna
    """The antenna."""
    main_beam: ShapedBeamRegion | None = None
    """For a shaped beam: maxima in this region are no sidelobes, and its ripple is reported."""
    beam_type: BeamType = "auto"
    """`auto` recognises a monopulse difference beam from the pattern; the others say which."""
    sidelobe_count: int | None = Field(default=None, ge=1, le=1000)
    """Also list this many of the highest sidelobes."""
    null_count: int | None = Field(default=None, ge=1, le=1000)
    """Also list this many nulls on each side of the peak, in both principal planes."""
    width_level_db: SidelobeDb | None = None
    """Also give the widths at this level in dB; 10 and -10 mean the same."""
    range: Length | None = None
    """Measure on a sphere of this radius about the origin, in the antenna's `length_unit`. By
    default, in the far field."""


class Beamwidth(Model):
    """Full widths on the two great circles through the peak. Null where a side has no such point
    above the horizon."""

    scan_plane_deg: float | None
    """Half-power width in degrees along theta. At broadside the commanded phi sets the plane."""
    cross_plane_deg: float | None
    """Half-power width in degrees across the scan plane."""
    scan_plane_null_to_null_deg: float | None
    """Width in degrees between the first minima in the scan plane."""
    cross_plane_null_to_null_deg: float | None
    """Width in degrees between the first minima across the scan plane."""


class BeamwidthAtLevel(Model):
    """Full widths between the first crossings of a level on each side of the peak, in the planes
    of `beamwidth`. Null where a side does not reach the level."""

    scan_plane_deg: float | None
    """In degrees, in the scan plane."""
    cross_plane_deg: float | None
    """In degrees, across the scan plane."""


class PrincipalNull(Lobe):
    """A minimum of a principal cut that lies below half power."""

    offset_deg: float
    """Angle in degrees from the peak: positive towards greater theta in the scan plane, and towards
    greater phi across it."""


class PrincipalNulls(Model):
    """The nulls nearest to the peak in the planes of `beamwidth`, by rising offset."""

    scan_plane: list[PrincipalNull]
    """In the scan plane."""
    cross_plane: list[PrincipalNull]
    """Across the scan plane."""


class RangeEstimate(Model):
    """The textbook's quadratic phase error, for a pencil beam and a range of many apertures."""

    far_field_distance: float
    """2 D²/λ in the antenna's `length_unit`, where D is the aperture's largest dimension."""
    edge_phase_error_deg: float
    """In degrees, from the centre to the edge as the beam sees it, less what focusing takes out.
    At the far-field distance it is 22.5."""
    loss_db: float
    """What that error costs in dB, with the antenna's amplitudes."""


class FiniteRange(Model):
    """What the finite range does to the beam."""

    far_field_directivity_dbi: float
    """In dBi at the far-field peak, without `focus_range`."""
    loss_db: float
    """How far in dB the directivity at the range lies below that, in the same direction."""
    estimate: RangeEstimate
    """For comparison."""


class DifferenceBeam(Model):
    """The two lobes of a monopulse difference pattern, and the null between them."""

    lobes: list[Lobe]
    """The peak, then the second lobe."""
    null: Bearing
    """The minimum between the lobes, on the cut through the commanded direction if it is near."""
    null_depth_db: float
    """Level at the null in dB relative to the peak; -200 for an exact one."""
    slope_per_deg: float
    """Change of the field across the null per degree, the peak field being 1."""


class ShapedBeam(Model):
    """The pattern over the whole main-beam region, its edges included."""

    ripple_db: float
    """Peak-to-peak deviation from the contour in dB."""
    lowest_db: float
    """The lowest level in dB relative to the peak."""
    highest_db: float
    """The highest level in dB relative to the peak."""


class Spillover(Model):
    """The power of a space feed that misses the array. It lowers the gain, not the directivity."""

    share_caught: float
    """Of the source's power, summed over the elements' cells."""
    loss_db: float
    """The same as a loss in dB."""
    estimate_share_caught: float
    """1 − cos(ψ)^(q + 1), for a disc of the same area as the source sees, with its rim at ψ."""
    estimate_loss_db: float
    """The same as a loss in dB."""


class Analysis(Result):
    """Figures measured on the realized pattern, independent of any plot grid."""

    element_count: int
    """Active elements."""
    peak: Bearing
    """The highest maximum; among equal ones, the nearest to the commanded direction."""
    pointing_error_deg: float
    """Angle in degrees from the commanded direction to the peak, or to a difference null."""
    directivity_dbi: float
    """In dBi at the peak, with the element pattern, over the whole sphere."""
    gain_dbi: float | None
    """Gain in dBi at the peak, without mismatch. Null unless a gain table, `coupling` or a space
    feed settles it."""
    realized_gain_dbi: float | None
    """The same with mismatch. Null unless a realized-gain table or `coupling` settles it."""
    summed_gain_dbi: float | None = None
    """|Σ w g|² / Σ |w|² in dBi at the peak, as in ITU-R M.2101, where |g|² is the element's stated
    gain or else its own directivity. It is never capped, so it can pass the directivity."""
    polarization: BeamPolarization | None
    """Ellipse and cross-polar levels. Null for elements without polarization."""
    beamwidth: Beamwidth
    """Half-power and null-to-null widths; of a difference beam, those of the peak's lobe."""
    peak_sidelobe: Lobe | None
    """The highest other maximum, horizon included. The mirror beam, grating lobes, the second
    lobe of a difference beam and maxima inside `main_beam` do not count."""
    grating_lobes: list[Lobe]
    """The maximum of each lattice replica of the beam whose centre is visible, highest first."""
    taper_efficiency: float
    """(Σ|w|)² / (N Σ|w|²) of the realized weights, over the N active elements."""
    beam_efficiency: float
    """Share of the radiated power within the first minimum around the peak, mirror included.
    Both lobes of a difference beam count."""
    integrated_sidelobe_db: float | None
    """Power outside the main lobe over power inside, in dB. Null if too small to resolve."""
    mean_sidelobe_db: float | None
    """Mean level outside the main lobe, in dB relative to the peak. Null likewise."""
    scan_loss_db: float | None
    """Directivity in dB that steering costs, with ideal weights. Null unless the array is flat."""
    quantization_loss_db: float
    """Directivity in dB that the hardware costs against ideal weights; negative for a gain."""
    difference: DifferenceBeam | None
    """Null unless the pattern is a difference beam."""
    main_beam: ShapedBeam | None
    """Null unless a main-beam region was given."""
    spillover: Spillover | None = None
    """Null without a space feed. `gain_dbi` and `realized_gain_dbi` hold its loss."""
    sidelobes: list[Lobe] | None = None
    """With `sidelobe_count`: the highest maxima that count for `peak_sidelobe`, from that one
    down. The list is shorter if there are fewer."""
    nulls: PrincipalNulls | None = None
    """With `null_count`."""
    beamwidth_at_level: BeamwidthAtLevel | None = None
    """With `width_level_db`."""
    finite_range: FiniteRange | None = None
    """With `range`."""
