"""The directions on which a pattern is sampled."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator
from typing_extensions import TypeAliasType

from beamwright_schemas.base import Model
from beamwright_schemas.directions import Direction

_MAX_AXIS_COUNT = 100_000_000
# A step such as 0.3333333 is not exact: `stop` counts as reached within this share of the span.
_STEP_SLACK = 1e-6


class Axis(Model):
    """Evenly spaced values, ends included. Give either `count` or `step`."""

    start: float = Field(ge=-720, le=720)
    """First value, in the unit of the field that holds the axis."""
    stop: float = Field(ge=-720, le=720)
    """Last value, in the same unit."""
    count: int | None = Field(default=None, ge=1, le=_MAX_AXIS_COUNT)
    """Number of values. With 1, `start` alone."""
    step: float | None = Field(default=None, ge=-1440, le=1440)
    """Distance between values, in the same unit. They run from `start` towards `stop`, and end
    before it if the steps do not fit."""

    @model_validator(mode="after")
    def _count_or_step(self) -> Self:
        if (self.count is None) == (self.step is None):
            raise ValueError("give either count or step")
        if self.step is not None:
            span = self.stop - self.start
            if self.step < 0 < span:
                raise ValueError("a negative step never reaches stop; give a positive one")
            if self.step == 0 or abs(span / self.step) > _MAX_AXIS_COUNT - 1:
                raise ValueError(f"give a larger step, for at most {_MAX_AXIS_COUNT:,} values")
        return self

    @property
    def size(self) -> int:
        """The number of values, however it was given."""
        return self._end_and_size()[1]

    @property
    def end(self) -> float:
        """`stop`, or the last value before it that the steps reach."""
        return self._end_and_size()[0]

    def _end_and_size(self) -> tuple[float, int]:
        if self.step is None:
            return self.stop, self.count or 1
        span = self.stop - self.start
        steps = abs(span / self.step)
        if math.isclose(steps, round(steps), rel_tol=_STEP_SLACK):
            return self.stop, round(steps) + 1
        return self.start + math.copysign(self.step * int(steps), span), int(steps) + 1


class CutGrid(Model):
    """One row along theta at a fixed phi."""

    type: Literal["cut"]
    phi_deg: float = Field(default=0, ge=-720, le=720)
    """Plane of the cut in degrees."""
    theta_deg: Axis
    """In degrees. Negative theta lies at phi + 180."""


class ThetaPhiGrid(Model):
    """A row per theta."""

    type: Literal["theta_phi"]
    theta_deg: Axis
    """In degrees."""
    phi_deg: Axis
    """In degrees."""


class UvGrid(Model):
    """A row per u, in the front half space. Points outside visible space are null."""

    type: Literal["uv"]
    u: Axis
    """Direction cosine along x."""
    v: Axis
    """Direction cosine along y."""


class AzElGrid(Model):
    """A row per azimuth."""

    type: Literal["az_el"]
    azimuth_deg: Axis
    """In degrees about boresight."""
    elevation_deg: Axis
    """In degrees about boresight."""


class PointsGrid(Model):
    """One row of single directions."""

    type: Literal["points"]
    directions: list[Direction] = Field(min_length=1, max_length=200_000, fail_fast=True)
    """The directions."""


class PrincipalGrid(Model):
    """Two rows: the great circles through the peak, in the scan plane and across it."""

    type: Literal["principal"]
    offset_deg: Axis | None = None
    """Angle from the peak in degrees, along both. By default each runs from horizon to horizon,
    or right round if the array is not flat, finely enough for the aperture."""


Grid = TypeAliasType(
    "Grid",
    Annotated[
        CutGrid | ThetaPhiGrid | UvGrid | AzElGrid | PointsGrid | PrincipalGrid,
        Field(discriminator="type"),
    ],
)
