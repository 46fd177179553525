"""A paraboloid that scans a little, by a displaced feed or by an array."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator
from typing_extensions import TypeAliasType

from beamwright_schemas.base import Length, Model, Result
from beamwright_schemas.sizes import SizedRequest


class DisplacedReflectorFeed(Model):
    """One feed beside the focus."""

    type: Literal["displaced"]
    offset: Length | None = None
    """From the axis, in `length_unit`. Without it the reply gives the scan limit alone."""
    beam_deviation_factor: float | None = Field(default=None, ge=0.3, le=1)
    """The beam's angle over the feed's; `offset` needs it. Usually 0.7 (deep dish) to 0.9."""
    beamwidth_deg: float | None = Field(default=None, gt=0, le=90)
    """At half power, on axis, in degrees. By default 70° × wavelength/`diameter`."""

    @model_validator(mode="after")
    def _factor_with_offset(self) -> Self:
        if self.offset is not None and self.beam_deviation_factor is None:
            raise ValueError("give beam_deviation_factor with offset; it is usually 0.7 to 0.9")
        return self


class ArrayReflectorFeed(Model):
    """A phased array between the focus and the dish, which moves the lit spot as it scans."""

    type: Literal["array"]
    max_scan_deg: float = Field(ge=1e-3, le=45)
    """From the axis, in degrees."""
    oversize: float = Field(ge=1, le=10)
    """The dish's diameter over `diameter`, the part that the beam on axis lights."""
    spacing: Length | None = None
    """Of the array, in `length_unit`; half a wavelength by default."""


ReflectorFeed = TypeAliasType(
    "ReflectorFeed",
    Annotated[DisplacedReflectorFeed | ArrayReflectorFeed, Field(discriminator="type")],
)


class ReflectorRequest(SizedRequest):
    """A centre-fed paraboloid."""

    focal_length: Length
    """In `length_unit`."""
    diameter: Length
    """Of the aperture that the beam on axis lights, in `length_unit`."""
    feed: ReflectorFeed
    """How it scans."""


class DisplacedFeedEstimate(Model):
    """First estimates from a handbook's fit. No pattern is computed."""

    max_scan_beamwidths: float
    """To each side, for 1 dB of loss and a coma lobe of -10.5 dB."""
    max_scan_deg: float
    """The same in degrees, for `beamwidth_deg`."""
    beam_deg: float | None
    """From the axis, in degrees, on the side away from the feed. Null without `offset`."""
    distance_from_focal_plane: float | None
    """Of the feed's best place, towards the dish, in `length_unit`. Null without `offset`."""


class ArrayFeedEstimate(Model):
    """First estimates from two rays in one plane, without diffraction or blockage."""

    size_ratio: float
    """The array's width over `diameter`."""
    width: float
    """Of the array, in `length_unit`."""
    distance_from_focal_plane: float
    """Of the array, towards the dish, in `length_unit`."""
    count: int
    """Elements across the array."""
    element_use_factor: float
    """Elements over the fewest that the scan needs, in one plane. Square it for two."""


class ReflectorResult(Result):
    """First estimates, to be checked by physical optics."""

    displaced: DisplacedFeedEstimate | None
    """Null for an array."""
    array: ArrayFeedEstimate | None
    """Null for a displaced feed."""
