"""Element patterns, each in the element's own frame: boresight +z, ground plane z = 0."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator
from typing_extensions import TypeAliasType

from beamwright_schemas.antenna.complex_values import MAX_MATRIX_SIDE, ComplexMatrix, Rows, shape_of
from beamwright_schemas.antenna.packed import MAX_FREQUENCIES, PackedNumbers, check_band, unsaid
from beamwright_schemas.base import FrequencyHz, Length, Model, SidelobeDb
from beamwright_schemas.spellings import Shape

PowerExponent = Annotated[float, Field(ge=0, le=100)]
TableQuantity = TypeAliasType(
    "TableQuantity", Literal["field", "directivity", "gain", "realized_gain"]
)
Hand = TypeAliasType("Hand", Literal["right", "left"])


class IsotropicElement(Model):
    """Equal power over the whole sphere."""

    type: Literal["isotropic"]


class HalfSpaceElement(Model):
    """Equal power in front and none behind."""

    type: Literal["half_space"]


class CosineElement(Model):
    """Power proportional to cosⁿθ in front and none behind."""

    type: Literal["cosine"]
    power_exponent: PowerExponent = 1.0
    """n, the exponent of power: twice that of the field."""


class PolarizedCosineElement(Model):
    """A linearly polarized element with its own cosⁿθ power law in each principal plane."""

    type: Literal["polarized_cosine"]
    e_plane_power_exponent: PowerExponent = 1.0
    """Exponent of power in the plane that holds the electric field."""
    h_plane_power_exponent: PowerExponent = 1.0
    """Exponent of power in the plane across it."""
    polarization: Literal["x", "y"] = "x"
    """Direction of the electric field at boresight."""


class ShortDipoleElement(Model):
    """A dipole much shorter than the wavelength."""

    type: Literal["short_dipole"]
    axis: Literal["x", "y", "z"] = "x"
    """Direction of the wire."""
    height: Length | None = None
    """Height over an infinite ground plane, in the length unit; free space if absent."""


class DipoleElement(Model):
    """A thin centre-fed dipole with a sinusoidal current."""

    type: Literal["dipole"]
    length: Length | None = None
    """Tip to tip, in the length unit; half a design wavelength if absent."""
    axis: Literal["x", "y", "z"] = "x"
    """Direction of the wire."""
    height: Length | None = None
    """Height of the feed over an infinite ground plane, in the length unit; free if absent."""


class CrossedDipoleElement(Model):
    """Dipoles along x and y, fed in quadrature."""

    type: Literal["crossed_dipole"]
    hand: Hand = "right"
    """IEEE sense of the circular polarization along +z."""
    length: Length | None = None
    """Tip to tip, in the length unit; short dipoles if absent."""
    height: Length | None = None
    """Height over an infinite ground plane, in the length unit; free space if absent."""


class MonopoleElement(Model):
    """A thin wire along z on an infinite ground plane: the upper half of a dipole twice as long."""

    type: Literal["monopole"]
    length: Length | None = None
    """From the ground to the tip, in the length unit; a quarter design wavelength if absent."""


class SlotElement(Model):
    """A short slot in an infinite ground plane, radiating to the front."""

    type: Literal["slot"]
    polarization: Literal["x", "y"] = "x"
    """Direction of the aperture field, which is across the slot's long axis."""


class PatchElement(Model):
    """A rectangular patch on an infinite ground plane, as two radiating slots."""

    type: Literal["patch"]
    length: Length | None = None
    """Resonant length, along the field, in the length unit; 0.33 design wavelengths if absent."""
    width: Length | None = None
    """Width across the field, in the length unit; 0.4 design wavelengths if absent."""
    thickness: Annotated[float, Field(ge=0, le=1e12)] = 0.0
    """Thickness of the substrate, in the length unit."""
    polarization: Literal["x", "y"] = "x"
    """Direction of the electric field at boresight."""


class Tr38901Element(Model):
    """The base-station element of 3GPP TR 38.901 and ITU-R M.2101, at every frequency.

    It has no polarization and no phase, and its floor radiates backwards too.
    """

    type: Literal["tr38901"]
    gain_dbi: float = Field(default=8.0, ge=-50, le=50)
    """The stated gain at boresight in dBi. It moves the gains, and not the directivity."""
    azimuth_width_deg: float = Field(default=65.0, ge=5, le=360)
    """Full width at -3 dB in the x-z plane, in degrees."""
    elevation_width_deg: float = Field(default=65.0, ge=5, le=360)
    """Full width at -3 dB in the y-z plane, in degrees."""
    floor_db: SidelobeDb = -30.0
    """The lowest level, in dB from boresight; 30 and -30 mean the same."""


def _ascending(angles_deg: list[float]) -> list[float]:
    if any(after - before < 1e-6 for before, after in pairwise(angles_deg)):
        raise ValueError("give each angle once, in ascending order")
    if angles_deg[-1] - angles_deg[0] > 360 + 1e-6:
        raise ValueError("the angles span more than a turn; keep them within 360 degrees")
    return angles_deg


TableAngles = Annotated[
    list[Annotated[float, Field(ge=-360, le=720)]],
    Field(min_length=1, max_length=MAX_MATRIX_SIDE, fail_fast=True),
    AfterValidator(_ascending),
]
_ON_THE_GRID = Shape(rows="theta_deg", columns="phi_deg")


class TableAtFrequency(Model):
    """A table's values at a further frequency, on its grid and of its kind and quantity."""

    frequency_hz: FrequencyHz
    """Where these values hold, in Hz."""
    e_theta: ComplexMatrix | None = unsaid()
    """Field along theta, a row per theta."""
    e_phi: ComplexMatrix | None = unsaid()
    """Field along phi, a row per theta."""
    power_db: Rows | None = unsaid()
    """Total power in dB, a row per theta."""
    packed_fields: PackedNumbers | None = unsaid()
    """In place of `e_theta` and `e_phi`, in the order of the table's `packed_fields`."""
    packed_power_db: PackedNumbers | None = unsaid()
    """In place of `power_db`, row by row."""


class TableElement(Model):
    """A measured or simulated pattern on a theta-phi grid: a complex vector, or power alone.

    Steps may be uneven. There is no field where the grid does not reach.
    """

    type: Literal["table"]
    theta_deg: TableAngles
    """One angle a row, in degrees. Negative theta is (|theta|, phi + 180), components negated."""
    phi_deg: TableAngles
    """One angle a column, in degrees. A single column is a pattern that does not vary with phi."""
    e_theta: Annotated[ComplexMatrix | None, _ON_THE_GRID] = None
    """Field along theta, a row per theta. Give it with `e_phi`, or give `power_db`."""
    e_phi: Annotated[ComplexMatrix | None, _ON_THE_GRID] = None
    """Field along phi, a row per theta."""
    power_db: Annotated[Rows | None, _ON_THE_GRID] = None
    """Total power in dB, a row per theta, without phase or polarization; -200 is no field."""
    quantity: TableQuantity = "field"
    """What |e_theta|² + |e_phi|², or `power_db`, is: power to any scale, or over isotropic."""
    frequency_hz: FrequencyHz | None = None
    """Where these values hold, in Hz. Using a table outside its frequencies gives a warning."""
    packed_fields: PackedNumbers | None = unsaid()
    """In place of `e_theta` and `e_phi`. For each theta, and within it for each phi, four numbers:
    the real and imaginary parts of the field along theta, then of the field along phi."""
    packed_power_db: PackedNumbers | None = unsaid()
    """In place of `power_db`, row by row."""
    other_frequencies: Annotated[list[TableAtFrequency] | None, _ON_THE_GRID] = unsaid(
        max_length=MAX_FREQUENCIES, fail_fast=True
    )
    """The rest of the band, in any order. The operating frequency picks or interpolates."""

    @property
    def polarized(self) -> bool:
        """Whether the table holds phase and polarization, and not power alone."""
        return _has_fields(self)

    @property
    def frequencies_hz(self) -> list[float]:
        """Its own, if it states one, and then the others."""
        own = [self.frequency_hz] if self.frequency_hz else []
        return own + [other.frequency_hz for other in self.other_frequencies or ()]

    @model_validator(mode="after")
    def _values_fill_the_grid(self) -> Self:
        shape, others = (len(self.theta_deg), len(self.phi_deg)), self.other_frequencies or []
        _check_values(self, shape, "")
        check_band(self.frequency_hz, [other.frequency_hz for other in others])
        for number, other in enumerate(others):
            _check_values(other, shape, f"in other_frequencies.{number}, ")
            if _has_fields(other) != self.polarized:
                raise ValueError(
                    f"other_frequencies.{number} is of another kind than the table; give fields "
                    "at every frequency, or power at every frequency"
                )
        return self


def _has_fields(values: TableElement | TableAtFrequency) -> bool:
    return values.e_theta is not None or values.packed_fields is not None


def _check_values(
    values: TableElement | TableAtFrequency, shape: tuple[int, int], where: str
) -> None:
    lists = {
        "e_theta": values.e_theta and values.e_theta.real,
        "e_phi": values.e_phi and values.e_phi.real,
        "power_db": values.power_db,
    }
    packs = {"packed_fields": values.packed_fields, "packed_power_db": values.packed_power_db}
    given = [name for name, value in (*lists.items(), *packs.items()) if value]
    if given not in (["e_theta", "e_phi"], ["power_db"], ["packed_fields"], ["packed_power_db"]):
        raise ValueError(
            f"{where}give either e_theta and e_phi, or power_db, or one of their packed forms"
        )
    for name, rows in lists.items():
        if rows and shape_of(rows) != shape:
            raise ValueError(
                f"{where}{name} has {len(rows)} rows of {len(rows[0])}; give a row for each of the "
                f"{shape[0]} theta_deg, with a value for each of the {shape[1]} phi_deg"
            )
    for (name, numbers), each in zip(packs.items(), (4, 1), strict=True):
        if numbers and numbers.count != each * shape[0] * shape[1]:
            raise ValueError(
                f"{where}{name} holds {numbers.count:,} numbers of {numbers.number_type}; give "
                f"{each * shape[0] * shape[1]:,}, which is {each} for each of {shape[0]} "
                f"theta_deg by {shape[1]} phi_deg"
            )


class EmbeddedElement(Model):
    """One pattern for each element, taken in the array with the other ports terminated."""

    type: Literal["embedded"]
    patterns: Annotated[list[TableElement], Field(min_length=1, max_length=4096, fail_fast=True)]
    """In element order, in the array's axes, all to one scale and of one kind. If one holds
    several frequencies, all hold the same ones."""
    phase_origin: Literal["element", "array"] | None = None
    """Whether a pattern's phase refers to its own element's position or to the array's origin.
    HFSS's exports refer to each element, and one run a port of FEKO or NEC to the array. By default
    it is told from the patterns' phase centres, with a warning."""


SharedElement = (
    IsotropicElement
    | HalfSpaceElement
    | CosineElement
    | PolarizedCosineElement
    | ShortDipoleElement
    | DipoleElement
    | CrossedDipoleElement
    | SlotElement
    | PatchElement
    | TableElement
    | MonopoleElement
    | Tr38901Element
)

ElementModel = TypeAliasType(
    "ElementModel", Annotated[SharedElement | EmbeddedElement, Field(discriminator="type")]
)
