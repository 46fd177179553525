"""Sampled patterns."""

from typing import Literal

from pydantic import Field

from beamwright_schemas.analysis import FiniteRange
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import Length, Model, Result
from beamwright_schemas.directions import Bearing
from beamwright_schemas.grids import Grid, PrincipalGrid
from beamwright_schemas.polarization import PolarizationReference


class PatternRequest(Model):
    """An antenna and the directions in which to sample it."""

    antenna: Antenna
    """The antenna."""
    grid: Grid = Field(default_factory=lambda: PrincipalGrid(type="principal"))
    """The directions; by default the two principal cuts through the beam."""
    excitation: Literal["realized", "ideal"] = "realized"
    """`ideal` leaves the hardware out."""
    include_field: bool = False
    """Also return the complex field."""
    include_polarization: bool = False
    """Also return each polarization's level and the ellipse; the element must be polarized."""
    co_polar_angle_deg: float | None = Field(default=None, ge=-360, le=360)
    """In degrees: 0 for x, or for θ̂ where `polarization_reference` says so, and 90 for y or φ̂.
    By default, the antenna's own polarization."""
    range: Length | None = None
    """Sample on a sphere of this radius about the origin, in the antenna's `length_unit`. By
    default, the far field."""


class PatternSamples(Model):
    """Levels on a grid. The axes that the grid does not have are null."""

    power_db: list[list[float | None]]
    """In dB relative to the true peak, floored at -200. Null outside visible space."""
    theta_deg: list[float] | None = None
    """Axis in degrees of a `cut` or `theta_phi` grid, one value for each of `points`, or the
    signed theta along the scan-plane row of `principal`."""
    phi_deg: list[float] | None = None
    """Axis in degrees of a `theta_phi` grid, a `cut`'s one plane, one for each of `points`, or
    the scan plane of `principal`."""
    u: list[float] | None = None
    """Row axis of a `uv` grid, a direction cosine."""
    v: list[float] | None = None
    """Column axis of a `uv` grid, a direction cosine."""
    azimuth_deg: list[float] | None = None
    """Row axis in degrees of an `az_el` grid."""
    elevation_deg: list[float] | None = None
    """Column axis in degrees of an `az_el` grid."""
    offset_deg: list[float] | None = None
    """Angle in degrees from the peak along the cross-plane row of `principal`."""


class PatternResult(PatternSamples, Result):
    """A sampled pattern. Add `peak_directivity_dbi` to a level to get dBi."""

    peak: Bearing
    """Direction of the true peak, which need not be on the grid."""
    peak_directivity_dbi: float
    """Directivity in dBi at the true peak."""
    field_real: list[list[float | None]] | None = None
    """Real part of Σ w g exp(+j k r·r̂), with the largest weight 1, if `include_field` is set.
    For polarized elements, of the linear co-polar component."""
    field_imag: list[list[float | None]] | None = None
    """Its imaginary part."""
    e_theta_real: list[list[float | None]] | None = None
    """Real part of the field along θ̂, if `include_field` is set and the element is polarized."""
    e_theta_imag: list[list[float | None]] | None = None
    """Its imaginary part."""
    e_phi_real: list[list[float | None]] | None = None
    """Real part of the field along φ̂."""
    e_phi_imag: list[list[float | None]] | None = None
    """Its imaginary part."""
    e_theta_db: list[list[float | None]] | None = None
    """Power along θ̂ in dB relative to the total peak, if `include_polarization` is set."""
    e_phi_db: list[list[float | None]] | None = None
    """Power along φ̂, in dB likewise."""
    co_polar_db: list[list[float | None]] | None = None
    """Linear co-polar power, in dB likewise."""
    cross_polar_db: list[list[float | None]] | None = None
    """Linear cross-polar power, in dB likewise."""
    right_circular_db: list[list[float | None]] | None = None
    """Right-hand circular power (IEEE sense), in dB likewise."""
    left_circular_db: list[list[float | None]] | None = None
    """Left-hand circular power, in dB likewise."""
    axial_ratio_db: list[list[float | None]] | None = None
    """In dB: 0 is circular and 200 is linear. Null where there is no field."""
    tilt_deg: list[list[float | None]] | None = None
    """Of the major axis, in degrees from the co-polar direction. Null also where circular."""
    polarization_reference: PolarizationReference | None = None
    """What co- and cross-polar mean in this reply."""
    finite_range: FiniteRange | None = None
    """With `range`."""
