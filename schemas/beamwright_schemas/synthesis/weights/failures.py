"""Recovery from failed elements."""

from typing import Annotated, Literal

from pydantic import Field
from typing_extensions import TypeAliasType

from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.complex_values import ComplexMatrix
from beamwright_schemas.base import Indices, Model, SidelobeDb
from beamwright_schemas.main_beam import MainBeamRegion
from beamwright_schemas.synthesis.result import SynthesisResult
from beamwright_schemas.synthesis.weights.nulls import Directions


class Resynthesis(Model):
    """The least change to the working weights that brings the sidelobes back down."""

    type: Literal["resynthesis"]
    sidelobe_db: SidelobeDb | None = None
    """The peak sidelobe to reach, in dB; by default that of the intact antenna."""
    max_gain_loss_db: float = Field(default=1.0, ge=0, le=20)
    """Signal-to-noise ratio in dB that the change may cost, beyond what the failures do."""


class Substitution(Model):
    """Working elements take over the failed ones' share of the field in chosen directions."""

    type: Literal["substitution"]
    directions: Directions
    """Where the field must be that of the intact antenna, such as the beam and the nulls."""
    donors: Indices | None = None
    """The elements that change, at least one for each direction; by default all that work."""


FailureCorrection = TypeAliasType(
    "FailureCorrection", Annotated[Resynthesis | Substitution, Field(discriminator="type")]
)


class FailuresRequest(Model):
    """An antenna, and the elements that have stopped radiating."""

    antenna: Antenna
    """As it was when intact."""
    failed: Indices
    """Elements, counted from 0."""
    method: FailureCorrection = Field(default_factory=lambda: Resynthesis(type="resynthesis"))
    """Re-synthesis by default."""
    main_beam: MainBeamRegion | None = None
    """For a shaped beam: maxima in this region are no sidelobes."""


class SubstitutionReport(Model):
    """The transfer from failed elements to donors, which serves any weights and any beam."""

    donors: list[int]
    """The elements that change."""
    coefficients: ComplexMatrix
    """A row for each donor and a column for each failed element: a donor's weight gains its row
    times the failed elements' former weights, steering included."""
    field_error_db: float
    """The largest difference from the intact field in the directions, in dB relative to the intact
    peak. Both antennas are taken with their hardware."""


class FailuresResult(SynthesisResult):
    """The corrected antenna, with the failed elements off."""

    intact_sidelobe_db: float | None
    """Peak sidelobe in dB before the failures; null if there is none."""
    damaged_sidelobe_db: float | None
    """Peak sidelobe in dB with the failures and no correction."""
    directivity_loss_db: float
    """Of the corrected against the intact antenna, in dB."""
    substitution: SubstitutionReport | None
    """Null for re-synthesis."""
