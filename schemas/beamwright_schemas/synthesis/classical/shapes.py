"""Wanted beam shapes. Angles run from boresight towards the + end of the array's axis."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator
from typing_extensions import TypeAliasType

from beamwright_schemas.base import Model

_Angle = Annotated[float, Field(ge=-90, le=90)]
_LEAST_STEP_DEG = 1e-3


class _Sector(Model):
    theta_min_deg: _Angle
    """Lower edge of the sector in degrees from boresight."""
    theta_max_deg: _Angle
    """Upper edge in degrees."""

    @model_validator(mode="after")
    def _ascending(self) -> Self:
        if self.theta_max_deg - self.theta_min_deg < _LEAST_STEP_DEG:
            raise ValueError("give a theta_max_deg at least 0.001 above theta_min_deg")
        return self


class FlatTopShape(_Sector):
    """The same power over a sector."""

    type: Literal["flat_top"]


class _OneSidedSector(_Sector):
    @model_validator(mode="after")
    def _one_side(self) -> Self:
        if self.theta_min_deg < _LEAST_STEP_DEG and self.theta_max_deg > -_LEAST_STEP_DEG:
            raise ValueError(
                "the cosecant is infinite at boresight; keep to one side of it, such as 5 to 60"
            )
        return self


class CosecantSquaredShape(_OneSidedSector):
    """Power that falls as csc²θ from the edge nearer boresight."""

    type: Literal["cosecant_squared"]


class CosecantSquaredCosineShape(_OneSidedSector):
    """Power that falls as csc²θ cos θ, the contour for mapping the ground."""

    type: Literal["cosecant_squared_cosine"]


class TableShape(Model):
    """Any contour, interpolated smoothly between points."""

    type: Literal["table"]
    theta_deg: list[_Angle] = Field(min_length=2, max_length=2000, fail_fast=True)
    """Ascending, in degrees from boresight. The first and the last bound the sector."""
    level_db: list[Annotated[float, Field(ge=-100, le=100)]] = Field(
        min_length=2, max_length=2000, fail_fast=True
    )
    """Power in dB at each angle, on any scale."""

    @model_validator(mode="after")
    def _one_level_an_angle(self) -> Self:
        if len(self.level_db) != len(self.theta_deg):
            raise ValueError(
                f"there are {len(self.level_db)} levels for {len(self.theta_deg)} angles; "
                "give one level_db for each theta_deg"
            )
        if any(b - a < _LEAST_STEP_DEG for a, b in pairwise(self.theta_deg)):
            raise ValueError("give theta_deg in ascending order, at least 0.001 apart")
        return self


BeamShape = TypeAliasType(
    "BeamShape",
    Annotated[
        FlatTopShape | CosecantSquaredShape | CosecantSquaredCosineShape | TableShape,
        Field(discriminator="type"),
    ],
)


class ShapeFit(Model):
    """How well the realized pattern follows the contour."""

    theta_min_deg: float
    """Lower edge in degrees of the span that was measured."""
    theta_max_deg: float
    """Upper edge in degrees."""
    ripple_db: float
    """Highest minus lowest level over the contour within that span, in dB."""
