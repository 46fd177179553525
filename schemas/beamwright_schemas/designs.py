"""A specification, and the verified array that meets it."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator
from typing_extensions import TypeAliasType

from beamwright_schemas.analysis import Analysis
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.elements import CosineElement, HalfSpaceElement, IsotropicElement
from beamwright_schemas.base import Count, FrequencyHz, Model, Result, Seed, SidelobeDb
from beamwright_schemas.directions import Bearing
from beamwright_schemas.studies.tolerances import BuildErrors, YieldEstimate

DesignElement = TypeAliasType(
    "DesignElement",
    Annotated[IsotropicElement | HalfSpaceElement | CosineElement, Field(discriminator="type")],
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
    ],
)


class DesignRequest(Model):
    """What the array must do. Lengths are in wavelengths at the centre frequency."""

    shape: Literal["linear", "planar"]
    """A line scans in its own plane, and a plane over a cone."""
    beamwidth_deg: float = Field(ge=0.01, le=90)
    """Widest full half-power width in degrees, at broadside and the lowest frequency. It holds in
    the x-z and y-z planes; a square array's beam is up to 2 % wider along its diagonals."""
    sidelobe_db: SidelobeDb
    """Highest sidelobe in dB at any scan and frequency; 30 and -30 mean the same."""
    max_scan_deg: float = Field(ge=0, le=85)
    """Largest angle in degrees between the beam and broadside."""
    element: DesignElement = Field(default_factory=lambda: IsotropicElement(type="isotropic"))
    """The element pattern; isotropic by default."""
    errors: BuildErrors | None = None
    """Errors of the built array."""
    min_yield: float = Field(default=0.9, ge=0.01, le=0.999)
    """With `errors`: the least share of copies that meet `sidelobe_db` at the worst scan."""
    frequency_hz: FrequencyHz | None = None
    """Centre frequency in Hz, at which the beam is steered."""
    bandwidth_hz: FrequencyHz | None = None
    """Instantaneous bandwidth in Hz about `frequency_hz`."""
    max_squint_beamwidths: float = Field(default=0.5, gt=0, le=1000)
    """How far the beam may move within the band. 0.5 is a loss of 3 dB at its edge."""
    max_pointing_error_beamwidths: float = Field(default=0.1, ge=1e-4, le=1)
    """How far rounding may move the beam."""
    lattice: Literal["auto", "rectangular", "triangular"] = "auto"
    """Of a planar array. `auto` takes the one with fewer elements."""
    outline: Literal["auto", "square", "circular"] = "auto"
    """Of a planar array. `auto` takes the one with fewer elements."""
    max_element_count: Count | None = None
    """By default four times what the beamwidth alone needs."""
    max_phase_bits: int = Field(default=12, ge=1, le=12)
    """The finest phase shifter allowed."""
    max_attenuator_bits: int = Field(default=12, ge=0, le=12)
    """The finest attenuator allowed; 0 for none."""
    spare_element_fraction: float = Field(default=0.1, ge=0, le=3)
    """Share of elements, beyond the fewest possible, that may be spent on saving bits. A second
    or third such share is spent only if it saves more than one phase bit."""
    seed: Seed = 0
    """Of the scan search and the Monte Carlo trials."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.bandwidth_hz is not None and self.bandwidth_hz > (self.frequency_hz or 0):
            raise ValueError("bandwidth_hz needs a frequency_hz at least as large")
        if self.shape == "linear" and (self.lattice, self.outline) != ("auto", "auto"):
            raise ValueError("lattice and outline belong to a planar shape; leave them out")
        return self


class DesignRequirement(Model):
    """One requirement at its worst, in the unit that its name carries."""

    name: RequirementName
    """Beamwidths count in direction cosines, where a beam's width does not change with scan."""
    required: float
    """The limit."""
    measured: float | None
    """Null if the pattern has no such figure. For the yield, the low end of its interval."""
    margin: float | None
    """How far inside the limit the measured value lies; negative if outside."""
    met: bool
    """Whether the requirement holds. Unless every scan was checked, the sidelobe must do so by
    0.2 dB."""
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


class DesignResult(DesignCandidate, Result):
    """The design; if `met` is false, an attempt with the finest hardware allowed."""

    analysis: Analysis
    """Of the antenna at broadside."""
    rules: DesignCandidate
    """What the design rules alone would choose, and how it fares."""
    one_phase_bit_fewer: DesignCandidate | None
    """The same antenna with a coarser phase shifter; null if there is none."""
    one_attenuator_bit_fewer: DesignCandidate | None
    """The same antenna with a coarser attenuator; null if there is none."""
