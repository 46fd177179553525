"""A specification, and the verified array that meets it."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator
from typing_extensions import TypeAliasType

from beamwright_schemas.analysis import Analysis
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.elements import IsotropicElement, SharedElement
from beamwright_schemas.antenna.hardware import Hardware
from beamwright_schemas.base import Count, Model, Result
from beamwright_schemas.directions import Bearing
from beamwright_schemas.specifications import DesignSpecification
from beamwright_schemas.studies.tolerances import YieldEstimate

DesignElement = TypeAliasType(
    "DesignElement", Annotated[SharedElement, Field(discriminator="type")]
)
RequirementName = TypeAliasType(
    "RequirementName",
    Literal[
        "beamwidth_deg",
        "squint_beamwidths",
        "grating_lobe_clearance_uv",
        "sidelobe_db",
        "pointing_error_beamwidths",
        "yield",
        "beamwidth_y_deg",
        "spacing",
        "size_x",
        "size_y",
        "directivity_dbi",
        "g_over_t_db_per_k",
        "eirp_dbw",
        "two_way_sidelobe_db",
        "difference_sidelobe_db",
    ],
)
DesignRounding = TypeAliasType(
    "DesignRounding",
    Literal["nearest", "added_offset", "two_value", "three_value", "insertion_spread"],
)

_PartBits = Annotated[int, Field(ge=1, le=12)]
_StepDb = Annotated[float, Field(ge=0.01, le=10)]
_DEFAULT_ROUNDINGS: list[DesignRounding] = ["nearest", "added_offset"]


class Tile(Model):
    """A block of lattice sites. Every element in it keeps its own controls."""

    size_x: int = Field(default=1, ge=1, le=256)
    """Elements along x."""
    size_y: int = Field(default=1, ge=1, le=256)
    """Rows along y."""


class StockParts(Model):
    """The parts that can be bought, among which the search chooses."""

    phase_bits: list[_PartBits] = Field(
        default_factory=lambda: [4, 5, 6], min_length=1, max_length=12
    )
    """Of the phase shifters; 4, 5 and 6 by default."""
    attenuator_bits: list[_PartBits] = Field(
        default_factory=lambda: [5, 6, 7], min_length=1, max_length=12
    )
    """Of the attenuators; 5, 6 and 7 by default."""
    attenuator_steps_db: list[_StepDb] = Field(
        default_factory=lambda: [0.25, 0.5, 1.0], min_length=1, max_length=8
    )
    """Steps in dB, each of which goes with any of `attenuator_bits`; 0.25, 0.5 and 1 by default."""
    roundings: list[DesignRounding] = Field(
        default_factory=_DEFAULT_ROUNDINGS.copy, min_length=1, max_length=5
    )
    """As a phase shifter's `rounding`. `insertion_spread` rounds to the nearest state, in channels
    whose calibrated insertion phases scatter by one step rms. By default `nearest` and
    `added_offset`."""


class DesignRequest(DesignSpecification):
    """What the array must do, and what it may be built from."""

    shape: Literal["linear", "planar"]
    """A line scans in its own plane, and a plane over a cone or a sector."""
    element: DesignElement = Field(default_factory=lambda: IsotropicElement(type="isotropic"))
    """The pattern that all elements share; isotropic by default."""
    hardware: Hardware | None = None
    """The parts in hand, used as given. A part left out is ideal. What names single channels,
    such as `channel_states_deg`, is refused, as the channels are not yet known."""
    stock: StockParts | None = None
    """In place of `hardware`: the parts to choose from. With neither, any bits may be chosen, with
    nearest rounding and an attenuator whose range fits the taper."""
    allow_delay: bool | None = None
    """Whether subarrays may be steered by time delay where the band needs it. By default they may
    with `hardware` or `stock`, and otherwise such a design is offered among `alternatives`."""
    tile: Tile | None = None
    """The elements form whole tiles, on one grid."""
    lattice: Literal["auto", "rectangular", "triangular"] = "auto"
    """Of a planar array. `auto` takes the one with fewer elements."""
    outline: Literal["auto", "square", "circular", "rectangular", "elliptical"] = "auto"
    """Of a planar array. `auto` takes the one with fewer elements. The proportions follow the
    beamwidths, so `square` is the same as `rectangular`, and `circular` as `elliptical`."""
    max_element_count: Count | None = None
    """By default four times what the beamwidth and the gain alone need."""
    max_phase_bits: int = Field(default=12, ge=1, le=12)
    """The finest phase shifter allowed."""
    max_attenuator_bits: int = Field(default=12, ge=0, le=12)
    """The finest attenuator allowed; 0 for none."""
    spare_element_fraction: float = Field(default=0.1, ge=0, le=3)
    """Share of elements, beyond the fewest possible, that may be spent on saving bits. A second
    or third such share is spent only if it saves more than one phase bit. With `hardware` no bits
    can be saved, and none is spent."""
    max_alternatives: int = Field(default=3, ge=0, le=8)
    """The most `alternatives` to return; 0 saves the time of seeking them."""

    @model_validator(mode="after")
    def _fits_a_line(self) -> Self:
        if self.shape == "planar":
            return self
        if (self.lattice, self.outline) != ("auto", "auto"):
            raise ValueError("lattice and outline belong to a planar shape; leave them out")
        across = {
            "beamwidth_y_deg": self.beamwidth_y_deg,
            "max_size_y": self.max_size_y,
            "tile.size_y": self.tile and self.tile.size_y > 1,
            "sector.min_elevation_deg": self.sector and self.sector.min_elevation_deg,
            "sector.max_elevation_deg": self.sector and self.sector.max_elevation_deg,
        }
        for name, given in across.items():
            if given:
                raise ValueError(f"{name} belongs to a planar shape; leave it out")
        return self

    @model_validator(mode="after")
    def _has_parts(self) -> Self:
        if self.hardware and self.stock:
            raise ValueError("give either hardware or stock")
        if self.stock and min(self.stock.phase_bits) > self.max_phase_bits:
            raise ValueError("max_phase_bits rules out all of stock.phase_bits; leave it out")
        if self.stock and 0 < self.max_attenuator_bits < min(self.stock.attenuator_bits):
            raise ValueError(
                "max_attenuator_bits rules out all of stock.attenuator_bits; leave it out"
            )
        if self.difference_sidelobe_db and not self.max_attenuator_bits:
            raise ValueError("a difference beam needs attenuators; raise max_attenuator_bits")
        return self


class DesignRequirement(Model):
    """One requirement at its worst, in the unit that its name carries."""

    name: RequirementName
    """Beamwidths count in direction cosines, where a beam's width does not change with scan.
    `spacing`, `size_x` and `size_y` are in the specification's `length_unit`."""
    required: float
    """The limit."""
    measured: float | None
    """Null if the pattern has no such figure. For the yield, the low end of its interval."""
    margin: float | None
    """How far inside the limit the measured value lies; negative if outside."""
    met: bool
    """Whether the requirement holds. Unless every scan was checked, a sidelobe must do so by
    0.2 dB, and by more after a search that was cut short."""
    direction: Bearing | None
    """The commanded direction of the worst case."""
    frequency_hz: float | None
    """The frequency in Hz of the worst case."""


class DesignCandidate(Model):
    """An array, measured against the specification."""

    antenna: Antenna
    """Unsteered, and ready for any other route."""
    element_count: int
    """Active elements."""
    phase_bits: int
    """Of the phase shifters; 0 for none."""
    attenuator_bits: int
    """Of the attenuators; 0 for none."""
    taper_margin_db: float | None
    """How far in dB the taper's design level lies below `sidelobe_db`; null without a taper."""
    met: bool
    """Whether every requirement holds."""
    binding: RequirementName | None
    """The first requirement that fails."""
    requirements: list[DesignRequirement]
    """Each requirement with its measured margin."""
    sidelobe_yield: YieldEstimate | None
    """At the worst scan, with its 95 % interval; null without `errors`."""
    checked_scan_count: int
    """Patterns searched for the worst sidelobe, over scan and frequency."""
    every_scan_checked: bool
    """Every set of codes in the scan range was measured, or one with the same pattern."""
    transmit: Antenna | None = None
    """With a two-way level or an EIRP: the same sites and parts, tapered to transmit."""
    difference_x: Antenna | None = None
    """With `difference_sidelobe_db`: the same sites and parts, with a null across x."""
    difference_y: Antenna | None = None
    """The same across y, for a planar array."""


class DesignResult(DesignCandidate, Result):
    """The design; if `met` is false, the nearest attempt with the finest hardware allowed."""

    analysis: Analysis
    """Of the antenna at broadside."""
    rules: DesignCandidate
    """What the design rules alone would choose, and how it fares."""
    one_phase_bit_fewer: DesignCandidate | None
    """The same antenna with a coarser phase shifter; null if there is none."""
    one_attenuator_bit_fewer: DesignCandidate | None
    """The same antenna with a coarser attenuator; null if there is none."""
    nearest_value: float | None = None
    """If `met` is false: the limit for `binding` that this antenna was verified to keep. Unless
    another of its `requirements` fails too, it meets the whole specification with that limit."""
    alternatives: list[DesignCandidate] = Field(default_factory=list)
    """Other verified designs that meet the specification, by rising element count: those that none
    beats on elements and both kinds of bits, and those with other rounding, stock parts or delays
    that the request did not allow."""
