"""Fixed networks that bring the signal to the elements, and whose paths grow with frequency."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator
from typing_extensions import TypeAliasType

from beamwright_schemas.base import FrequencyHz, Length, Model


class SeriesFeed(Model):
    """A line that passes the elements along x, fed from the −x end. All rows are fed alike."""

    type: Literal["series"]
    line_length: Length
    """Of the line between neighbours along x, in `length_unit`."""
    velocity_factor: float | None = Field(default=None, ge=0.001, le=1000)
    """Of a TEM line: its phase velocity over that of light; 1 by default."""
    cutoff_hz: FrequencyHz | None = None
    """Of an air-filled guide, in Hz, instead of `velocity_factor`. Needs `frequency_hz`."""

    @model_validator(mode="after")
    def _one_kind_of_line(self) -> Self:
        if self.velocity_factor is not None and self.cutoff_hz is not None:
            raise ValueError(
                "give velocity_factor for a TEM line or cutoff_hz for a guide, not both"
            )
        return self


class SpaceFeed(Model):
    """A source aimed at the origin, behind a lens or before a reflectarray."""

    type: Literal["space"]
    x: float = Field(default=0.0, ge=-1e12, le=1e12)
    """Of the source, in `length_unit`."""
    y: float = Field(default=0.0, ge=-1e12, le=1e12)
    """Of the source, in `length_unit`."""
    z: float = Field(ge=-1e12, le=1e12)
    """Of the source, in `length_unit`: negative for a lens, and positive for a reflectarray."""
    power_exponent: float = Field(ge=0, le=10_000)
    """The source's power falls as this power of the cosine of the angle from its axis."""


FeedModel = TypeAliasType(
    "FeedModel", Annotated[SeriesFeed | SpaceFeed, Field(discriminator="type")]
)
