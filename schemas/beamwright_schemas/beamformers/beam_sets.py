"""Several beams from one antenna."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.complex_values import ComplexMatrix
from beamwright_schemas.base import Model, Result
from beamwright_schemas.directions import Bearing, Direction, Lobe

_Efficiency = Annotated[float, Field(ge=0, le=1)]


class BeamSetRequest(Model):
    """An antenna, steered to each of several directions at once."""

    antenna: Antenna
    """Its own `steer` is replaced."""
    beams: list[Direction] = Field(min_length=2, max_length=256, fail_fast=True)
    """The commanded directions."""
    coupling_over: Literal["feed", "space"] = "feed"
    """`feed` correlates the beams' weights, which bounds the network. `space` correlates their
    far fields over the sphere, with the element pattern."""
    efficiencies: list[_Efficiency] | None = Field(default=None, max_length=256)
    """Wanted of each beam, as shares of its input power, to check against the limit."""
    repeat_element: bool = True
    """If false, each beam's antenna is isotropic and uncoupled, which keeps large tables out of the
    reply; put your `element` and `coupling` back before you use it. The figures do not change."""

    @model_validator(mode="after")
    def _one_per_beam(self) -> Self:
        if self.efficiencies is not None and len(self.efficiencies) != len(self.beams):
            raise ValueError(f"give {len(self.beams)} efficiencies, one for each beam")
        return self


class SetBeam(Model):
    """One beam of the set."""

    peak: Bearing
    """The maximum nearest the command."""
    directivity_dbi: float
    """There, in dBi."""
    antenna: Antenna
    """The antenna with this beam, for any other route."""


class BeamCrossover(Lobe):
    """Where the better of two neighbours is lowest between their peaks, each peak being 0 dB."""

    beams: list[int]
    """The two, numbered from 0."""


class CoverageGap(Lobe):
    """Where the best beam is lowest among three or more, each peak being 0 dB."""

    distance_uv: float
    """To the furthest of the three peaks around it, from the point that lies equally many
    beamwidths from them, in direction cosines."""
    estimate_db: float
    """The level in dB of a round sin(x)/x beam of the same width, that far from its peak."""


class BeamSetResult(Result):
    """Coverage, and Stein's limit on any passive network that forms the beams."""

    beams: list[SetBeam]
    """In the order of the request."""
    crossovers: list[BeamCrossover]
    """Of every pair of neighbours, with distances counted in beamwidths."""
    deepest_gap: CoverageGap | None
    """Null unless the beams of a planar array enclose an area."""
    beam_coupling: ComplexMatrix
    """The beams' normalized inner products; the identity for orthogonal beams."""
    coupling_over: Literal["feed", "space"]
    """As requested."""
    max_beam_coupling: float
    """The largest magnitude off the diagonal."""
    stein_efficiency: float
    """The highest share of its input that every beam can radiate. Taper efficiency is separate."""
    stein_loss_db: float
    """The same as a loss in dB."""
    full_set_efficiency: float
    """Dufort's limit for a full set at Butler spacing: the elements' mean over peak power."""
    realizable: bool | None
    """Whether a passive network can give `efficiencies`."""
