"""Reflection at the ports, compensation, and the scan limits of large lattices."""

from typing import Annotated, Literal

from pydantic import Field

from beamwright_schemas.analysis import Analysis
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.complex_values import ComplexMatrix, Impedance
from beamwright_schemas.antenna.elements import ElementModel
from beamwright_schemas.base import Length, Model, Result
from beamwright_schemas.directions import Bearing, Direction
from beamwright_schemas.excitations import Excitation
from beamwright_schemas.sizes import SizedRequest
from beamwright_schemas.synthesis.result import SynthesisResult


class ActiveReflectionRequest(Model):
    """An antenna with `coupling`, and optionally other directions to steer it to."""

    antenna: Antenna
    """Its realized weights are the incident waves."""
    directions: list[Direction] = Field(default_factory=list, max_length=5000, fail_fast=True)
    """Commanded directions for `scan`."""
    include_matrices: bool = False
    """Also return the S and Z matrices."""


class PortReflections(Model):
    """What comes back from each port, in element order. Null at a port that is not driven."""

    magnitude: list[float | None]
    """|b/a|. It can exceed 1 at a weakly driven port."""
    phase_deg: list[float | None]
    """Of b/a, in degrees."""
    vswr: list[float | None]
    """Null also where the magnitude reaches 1."""
    impedance: list[Impedance | None]
    """Active impedance. Null also at a port that draws no current."""
    worst_element: int
    """The driven port with the largest magnitude, counted from 0."""
    worst_magnitude: float
    """Its |b/a|."""
    total_active_reflection: float
    """Root of all reflected power over all incident power, undriven ports included."""
    mismatch_efficiency: float
    """Share of the incident power that the array accepts."""
    commanded_realized_gain_dbi: float | None
    """In dBi towards the commanded direction. Null if the array accepts no power."""


class ScanReflections(PortReflections):
    """The ports at one commanded direction."""

    direction: Bearing
    """The commanded direction."""


class ActiveReflectionResult(PortReflections, Result):
    """The ports with the antenna's own steering, and against scan."""

    scan: list[ScanReflections]
    """One for each of `directions`."""
    s_matrix: ComplexMatrix | None
    """In element order, for the port impedances, if `include_matrices` is set."""
    z_matrix: ComplexMatrix | None
    """In ohms, likewise. Null also where an open circuit has none."""


class CompensationRequest(Model):
    """An antenna with `coupling` or embedded patterns."""

    antenna: Antenna
    """Its ideal weights are what the elements should radiate."""
    isolated_element: ElementModel | None = None
    """For embedded patterns: the pattern that every element should seem to have. By default
    their mean."""


class CompensationResult(SynthesisResult):
    """The antenna whose weights undo the coupling at one frequency and one beam direction."""

    uncompensated: Analysis
    """Of the antenna as it was given."""
    incident: Excitation
    """The waves to send, steering included."""
    condition_number: float
    """In the 1-norm: how much the compensation can magnify errors in the coupling data."""
    fit_residual_db: float | None
    """Of embedded patterns: the share of their power, in dB, that no coupling matrix explains."""


class ScanImpedanceRequest(Model):
    """A rectangular or triangular lattice of horizontal dipoles or slots, taken to be infinite."""

    antenna: Antenna
    """Its spacings, `dipole`, `short_dipole` or `slot` element, and any `induced_emf` coupling
    count. Without coupling the generators match the array at broadside."""
    directions: list[Direction] = Field(default_factory=list, max_length=5000, fail_fast=True)
    """Where the beam points; by default the antenna's `steer`, with any squint."""


class ScanImpedancePoint(Model):
    """One element of the infinite array. Values are null at a pole of the impedance."""

    direction: Bearing
    """Where the beam points."""
    impedance: Impedance | None
    """At the feed. Null for short dipoles and slots. Their reactance is left out of every figure,
    which makes each a first estimate."""
    resistance_ratio: float | None
    """Resistance over that at broadside."""
    conductance_ratio: float | None = None
    """Of slots: conductance over that at broadside. Null for dipoles."""
    magnitude: float
    """Of the reflection coefficient; 1 at a pole."""
    phase_deg: float | None
    """Of the reflection coefficient, in degrees."""
    vswr: float | None
    """Null where all power returns."""
    element_gain_dbi: float | None
    """Realized gain in dBi of one embedded element. Null once a grating lobe shares the power."""


class ScanImpedanceResult(Result):
    """Impedance and reflection against scan."""

    broadside_impedance: Impedance | None
    """Null for short dipoles and slots."""
    points: list[ScanImpedancePoint]
    """One for each direction."""


class Substrate(Model):
    """A lossless dielectric slab on a ground plane."""

    relative_permittivity: float = Field(ge=1.0001, le=200)
    """εr."""
    thickness: Length
    """In the antenna's `length_unit`."""


class BlindAnglesRequest(Model):
    """A rectangular or triangular lattice printed on a substrate."""

    antenna: Antenna
    """Its spacings, and the direction of a dipole's or a patch's current, count."""
    substrate: Substrate
    """The slab."""
    phi_deg: list[Annotated[float, Field(ge=-720, le=720)]] = Field(
        default_factory=lambda: [0.0, 45.0, 90.0], min_length=1, max_length=361, fail_fast=True
    )
    """Scan planes in degrees; 0, 45 and 90 by default."""


class SurfaceWaveMode(Model):
    """A wave that the slab guides."""

    mode: str
    """TM0, TE1, TM1, and so on."""
    relative_wavenumber: float
    """β/k."""
    cutoff_thickness: float
    """The thinnest slab that guides it, in the antenna's `length_unit`."""


class BlindAngle(Bearing):
    """A scan direction at which a Floquet harmonic travels with a surface wave."""

    mode: str
    """The surface wave."""
    excited: bool | None
    """Whether the element's current can drive it; null unless that is one dipole or patch."""


class BlindAnglesResult(Result):
    """Where blindness is possible. Its depth and width need a full-wave solution."""

    surface_waves: list[SurfaceWaveMode]
    """Slowest first."""
    blind_angles: list[BlindAngle]
    """Plane by plane, nearest to broadside first."""
    max_scan_deg: float
    """Half angle in degrees of the cone that is clear in every plane."""


class DielectricLayer(Model):
    """A flat layer without edges."""

    relative_permittivity: float = Field(ge=1, le=200)
    """εr; 1 is a gap of air."""
    thickness: Length
    """In `length_unit`."""
    loss_tangent: float = Field(default=0.0, ge=0, le=1)
    """tan δ."""


class DielectricLayersRequest(SizedRequest):
    """A matching sheet, a radome or an angular filter, with air on both sides."""

    layers: list[DielectricLayer] = Field(min_length=1, max_length=64, fail_fast=True)
    """From the array outwards. A first layer of air refers the reflection to the array's face."""
    theta_deg: list[Annotated[float, Field(ge=0, le=89.99)]] = Field(
        default_factory=lambda: [float(angle) for angle in range(90)],
        min_length=1,
        max_length=10_000,
        fail_fast=True,
    )
    """Angles from the normal in degrees; 0 to 89 by default."""


class AngularPassband(Model):
    """Angles over which at least half of the power passes, found in steps of 0.01°."""

    start_deg: float
    """The lowest, in degrees from the normal."""
    stop_deg: float
    """The highest."""


class LayerResponse(Model):
    """Of one polarization, with a value for each angle. Exact for a plane wave."""

    reflection_magnitude: list[float]
    """Of the field."""
    reflection_phase_deg: list[float]
    """Of the tangential electric field at the first layer's inner face, in degrees."""
    transmission_db: list[float]
    """Power that passes, in dB. Add it to a pattern's `power_db` in this plane."""
    insertion_phase_deg: list[float]
    """Against the same thickness of air, in degrees; negative is a delay."""
    sheet_susceptance: list[float] | None
    """A first estimate: the thin sheet as a shunt, over the wave's admittance at that angle. Null
    unless one layer alone is not air, and it is under a tenth of its own wavelength thick."""
    passbands: list[AngularPassband]
    """Out to 90°, whatever `theta_deg` holds. A second one lets wide lobes through a filter."""


class DielectricLayersResult(Result):
    """What the layers do to the main beam's wave. Near an array they can also guide a surface
    wave and cause blindness, which this leaves out."""

    theta_deg: list[float]
    """As asked."""
    te: LayerResponse
    """The electric field is across the plane of scan: the H plane."""
    tm: LayerResponse
    """The electric field is in the plane of scan: the E plane."""


_Cells = Annotated[float, Field(ge=0.5, le=100, multiple_of=0.5)]


class WaveguideSimulatorRequest(SizedRequest):
    """A rectangular guide whose walls lie in symmetry planes of a rectangular lattice."""

    spacing_x: Length | None = None
    """Of the lattice, in `length_unit`; half a wavelength by default."""
    spacing_y: Length | None = None
    """Likewise."""
    cells_x: _Cells
    """The guide's width in spacings, in steps of a half."""
    cells_y: _Cells = 0.5
    """Its height."""


class SimulatorMode(Bearing):
    """A mode of the guide, and the scan of the infinite array that it stands for."""

    polarization: Literal["te", "tm"]
    """`te` stands for a scan in the H plane, and `tm` for one in the E plane."""
    order_x: int
    """Half periods across the width: the 1 of TE10."""
    order_y: int
    """Half periods across the height."""
    cutoff_ratio: float
    """Its cut-off over the frequency, which is also sin θ."""


class WaveguideSimulatorResult(Result):
    """The scans that the guide can show. Broadside is never one of them."""

    width: float
    """Inside, along x, in `length_unit`."""
    height: float
    """Inside, along y."""
    modes: list[SimulatorMode]
    """All that propagate, nearest to broadside first. The walls mirror the elements, so a mode
    counts only if the element has the same symmetry."""
