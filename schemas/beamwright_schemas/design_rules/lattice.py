"""Element spacing for a scan volume, and the textbook figures of a given lattice."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.arrays import Array
from beamwright_schemas.base import FrequencyHz, Model, Result
from beamwright_schemas.design_rules.figures import RuleFigure, ScanLimitDeg, Wavelengths


class LatticeRuleRequest(Model):
    """A scan volume; optionally an aperture to fill, and an antenna to check."""

    max_scan_deg: ScanLimitDeg = 60.0
    """Half angle in degrees of the scan cone."""
    max_scan_y_deg: ScanLimitDeg | None = None
    """Scan limit in degrees along y, if it differs. The volume is then an ellipse in u and v."""
    margin_uv: float = Field(default=0.0, ge=0, le=1)
    """How far beyond the horizon a lobe's centre must stay, as a direction cosine. 1/length hides
    the whole lobe of a uniform aperture."""
    length_x: Wavelengths | None = None
    """Size of a rectangular aperture to fill, in wavelengths at the highest frequency; by default
    that of `antenna`."""
    length_y: Wavelengths | None = None
    """The same along y; by default `length_x`."""
    frequency_hz: FrequencyHz | None = None
    """The highest frequency in Hz, for spacings in metres; by default that of `antenna`."""
    antenna: Antenna | None = None
    """A line along x, or an aperture in the x-y plane."""
    row_shifts: list[Annotated[float, Field(ge=-1000, le=1000)]] | None = Field(
        default=None, min_length=2, max_length=4096, fail_fast=True
    )
    """For a rectangular `antenna`: how far to move each row along x, in spacings."""
    endfire: bool = False
    """Also steer `antenna` along +x, plainly and after Hansen and Woodyard."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.antenna is None and (self.endfire or self.row_shifts):
            raise ValueError("endfire and row_shifts need an antenna; give one")
        if self.length_y is not None and self.length_x is None:
            raise ValueError("length_y needs length_x; give both")
        return self


class LatticeOption(Model):
    """The largest cell of one kind that keeps grating lobes out of the scan volume."""

    spacing_x: float
    """Within a row, in wavelengths at the highest frequency. It also serves a line along x."""
    spacing_y: float
    """Between rows, in wavelengths."""
    spacing_x_m: float | None
    """In metres, if a frequency is known."""
    spacing_y_m: float | None
    """In metres, if a frequency is known."""
    cell_area_wavelengths2: float
    """In square wavelengths."""
    elements_per_square_wavelength: float
    """One over the cell area."""
    element_count: int | None
    """To fill the aperture, if there is one."""
    array: Array | None
    """That lattice, in wavelengths at the highest frequency. Null without an aperture, or beyond
    the element limit."""
    horizon_level_db: float | None
    """Its uniform array factor in dB on the horizon opposite the widest scan along x or y."""


class GratingLobePosition(Model):
    """The centre of a visible grating lobe."""

    u: float
    """Direction cosine along x."""
    v: float
    """Direction cosine along y; 0 for a line, whose lobes are cones."""
    theta_deg: float
    """In degrees from +z."""
    phi_deg: float
    """In degrees from +x."""
    level_db: float
    """The pattern there in dB, with the element pattern, relative to the peak."""


class LatticeFigures(Model):
    """The antenna as it is steered, at its own operating frequency. The estimates are for large
    arrays without grating lobes."""

    grating_lobes: list[GratingLobePosition]
    """The first 1,000, by rising u and then v."""
    max_scan_deg: float | None
    """Half angle in degrees of the cone free of grating lobes. Null if even broadside has one, or
    the elements form no lattice."""
    beamwidth_deg: RuleFigure
    """Half-power width in degrees in the scan plane."""
    secant_beamwidth_deg: float | None
    """The cruder estimate in degrees: the broadside width over cos(theta)."""
    cross_plane_beamwidth_deg: RuleFigure
    """Half-power width in degrees across the scan plane."""
    directivity_dbi: RuleFigure
    """In dBi. The estimate is King's for a line of isotropic elements, or 4π A cos(theta)."""
    beamwidth_directivity_dbi: float | None
    """A planar array's estimate in dBi from its two broadside widths."""
    cell_directivity_dbi: float | None
    """4π cos(theta) times a planar array's cell area, in dBi: the most that an element gives."""


class ChebyshevFigures(Model):
    """A Dolph-Chebyshev line's array factor at broadside and at the design frequency."""

    beam_broadening: RuleFigure
    """The half-power width over 0.886/length, the uniform line's. The estimate is Elliott's."""
    beamwidth_deg: RuleFigure
    """Half-power width in degrees. The estimate is Elliott's."""
    directivity_dbi: RuleFigure
    """In dBi, with isotropic elements. The estimate is Elliott's."""
    drane_beamwidth_deg: float
    """Drane's estimate of the width in degrees."""
    drane_directivity_dbi: float
    """Drane's estimate of the directivity in dBi."""
    max_spacing: float
    """The largest spacing in design wavelengths that keeps every lobe at the level to
    `max_scan_deg`, up to the highest frequency."""


class DisplacedRows(Model):
    """Shifted rows smear the first grating lobe along x into a ridge."""

    mean_ridge_db: RuleFigure
    """Mean of the array factor along the ridge in dB; no shifts bring the peak below it."""
    peak_ridge_db: float
    """Its highest point in dB."""
    antenna: Antenna
    """With the rows moved, ready for any other route."""


class EndfireDesign(Model):
    """An endfire beam along +x. The estimates are for long arrays."""

    directivity_dbi: RuleFigure
    """In dBi along +x."""
    beamwidth_deg: RuleFigure
    """Half-power width in degrees in the x-z plane; over a ground screen, the half above it."""
    field_db: RuleFigure
    """The field along +x in dB, against all elements adding in phase."""
    antenna: Antenna
    """Ready for any other route."""


class LatticeRuleResult(Result):
    """Rectangular against triangular, and the figures of the antenna if one was given."""

    rectangular: LatticeOption
    """Rows and columns."""
    triangular: LatticeOption
    """Every second row moved by half a spacing."""
    triangular_saving: float
    """Share of the elements that the triangular lattice saves."""
    governed_by: Literal["max_scan_deg", "max_scan_y_deg"]
    """The scan limit that sets the smaller spacing."""
    figures: LatticeFigures | None
    """Of `antenna`."""
    chebyshev: ChebyshevFigures | None
    """If `antenna` is a line with a `chebyshev` taper and no other weights."""
    displaced_rows: DisplacedRows | None
    """With `row_shifts`."""
    endfire: EndfireDesign | None
    """With `endfire`: steered to the horizon."""
    hansen_woodyard: EndfireDesign | None
    """With `endfire`: steered beyond it, by 2.94 rad over the array."""
