"""The region that counts as the main beam."""

from typing import Literal, Self

from pydantic import Field, model_validator

from beamwright_schemas.base import Model
from beamwright_schemas.directions import Direction

_FORMS = (
    ("radius_uv",),
    ("radius_deg",),
    ("u_min", "u_max", "v_min", "v_max"),
    ("theta_min_deg", "theta_max_deg", "phi_min_deg", "phi_max_deg"),
    ("polygon",),
)


class MainBeamRegion(Model):
    """One of: a radius about the command, u and v bounds, theta and phi bounds, or a polygon.

    A missing bound is open. The region includes the mirror of a planar array, and every cone of a
    line array that touches it.
    """

    radius_uv: float | None = Field(default=None, gt=0, le=2)
    """Radius in direction cosines about the commanded u and v."""
    radius_deg: float | None = Field(default=None, gt=0, le=180)
    """Angle in degrees about the commanded direction."""
    u_min: float | None = Field(default=None, ge=-1, le=1)
    """Least u."""
    u_max: float | None = Field(default=None, ge=-1, le=1)
    """Greatest u."""
    v_min: float | None = Field(default=None, ge=-1, le=1)
    """Least v."""
    v_max: float | None = Field(default=None, ge=-1, le=1)
    """Greatest v."""
    theta_min_deg: float | None = Field(default=None, ge=-180, le=180)
    """Least theta in degrees. Without phi bounds, a line array takes theta as signed, in the
    plane of its axis, and any other array takes every phi."""
    theta_max_deg: float | None = Field(default=None, ge=-180, le=180)
    """Greatest theta in degrees."""
    phi_min_deg: float | None = Field(default=None, ge=-720, le=720)
    """Phi in degrees where the region starts. It runs towards rising phi: 355 to 15 spans 20."""
    phi_max_deg: float | None = Field(default=None, ge=-720, le=720)
    """Phi in degrees where the region ends."""
    polygon: list[Direction] | None = Field(default=None, min_length=3, max_length=256)
    """The corners in order, joined by straight edges in u and v."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if sum(any(getattr(self, name) is not None for name in form) for form in _FORMS) != 1:
            raise ValueError(
                "give one form: radius_uv, radius_deg, u and v bounds, theta and phi bounds, "
                "or polygon"
            )
        if (self.phi_min_deg is None) != (self.phi_max_deg is None):
            raise ValueError("give both phi_min_deg and phi_max_deg, or neither")
        for name in ("u_min", "v_min", "theta_min_deg"):
            other = name.replace("min", "max")
            low, high = getattr(self, name), getattr(self, other)
            if low is not None and high is not None and low > high:
                raise ValueError(f"{name} must not exceed {other}")
        return self


class ShapedBeamRegion(MainBeamRegion):
    """A main-beam region, and the shape that the pattern should have in it."""

    contour: Literal["flat", "cosecant_squared", "cosecant_squared_cosine"] = "flat"
    """Ripple is measured from this power contour: 1, csc²θ or csc²θ cos θ."""
