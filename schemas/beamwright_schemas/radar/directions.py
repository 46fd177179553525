"""Between an antenna's own directions and the compass."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from beamwright_schemas.base import Model, Result
from beamwright_schemas.directions import Bearing, Direction

_Turn = Annotated[float, Field(ge=-360, le=360)]
_Listed = Field(min_length=1, max_length=100_000, fail_fast=True)


class Mounting(Model):
    """Three turns in this order. With all at 0, +z points north, +y up and +x west."""

    heading_deg: _Turn = 0.0
    """Compass bearing of the boresight in degrees, clockwise from north or the platform's nose."""
    tilt_deg: _Turn = 0.0
    """Height of the boresight in degrees above the horizon or the platform's deck."""
    roll_deg: _Turn = 0.0
    """In degrees, right-handed about +z."""


class Platform(Model):
    """The attitude of a ship, an aircraft or a vehicle: three turns in this order."""

    heading_deg: _Turn = 0.0
    """Compass bearing of the nose in degrees, clockwise from north."""
    pitch_deg: _Turn = 0.0
    """In degrees, nose up."""
    roll_deg: _Turn = 0.0
    """In degrees, right side down."""


class EarthDirection(Model):
    """A direction by the compass and the horizon."""

    compass_deg: _Turn = 0.0
    """In degrees, clockwise from north. A reply gives 0 up to 360, and 0 straight up or down."""
    altitude_deg: float = Field(default=0.0, ge=-90, le=90)
    """In degrees above the horizon."""


class DirectionsRequest(Model):
    """How an antenna is mounted, and either `directions` or `earth`."""

    mounting: Mounting = Field(default_factory=Mounting)
    """On the ground, or on the platform if there is one."""
    platform: Platform | None = None
    """What carries the antenna."""
    directions: Annotated[list[Direction], _Listed] | None = None
    """In the antenna's frame."""
    earth: Annotated[list[EarthDirection], _Listed] | None = None
    """By the compass."""

    @model_validator(mode="after")
    def _one_list(self) -> Self:
        if (self.directions is None) == (self.earth is None):
            raise ValueError("give either directions or earth")
        return self


class DirectionsResult(Result):
    """The same directions in both frames, in the order given."""

    directions: list[Bearing]
    """In the antenna's frame. To steer behind the array, use the angles and not u and v."""
    earth: list[EarthDirection]
    """By the compass."""
