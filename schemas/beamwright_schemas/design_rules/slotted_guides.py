"""A travelling-wave row of slots in a waveguide."""

from typing import Self

from pydantic import Field, model_validator

from beamwright_schemas.analysis import Analysis
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.tapers import LineTaper
from beamwright_schemas.base import MAX_LIST_LENGTH, Length, Result
from beamwright_schemas.design_rules.figures import RuleFigure
from beamwright_schemas.sizes import SizedRequest


class SlottedGuideRequest(SizedRequest):
    """Lengthwise slots on alternate sides of the broad wall of an air-filled guide, which runs
    along x from its input at the −x end to a load."""

    broad_wall: Length
    """The guide's inner width, in `length_unit`: from half a wavelength to a whole one."""
    spacing: Length | None = None
    """From one slot to the next, in `length_unit`."""
    theta_deg: float | None = Field(default=None, gt=-90, lt=90)
    """In place of `spacing`: the beam's angle from broadside in degrees, positive to the load."""
    count: int = Field(default=20, ge=2, le=MAX_LIST_LENGTH)
    """Number of slots."""
    taper: LineTaper | None = None
    """What the slots are to radiate; uniform by default."""

    @model_validator(mode="after")
    def _spacing_or_beam(self) -> Self:
        if (self.spacing is None) == (self.theta_deg is None):
            raise ValueError("give either the slots' spacing, or the beam's theta_deg")
        return self


class SlottedGuideResult(Result):
    """A first design: the slots neither load the guide nor couple, and are not sized."""

    spacing: float
    """From one slot to the next, in `length_unit`."""
    guide_wavelength: float
    """Of the TE10 mode, in `length_unit`."""
    cutoff_ratio: float
    """The guide's cut-off over the frequency."""
    theta_deg: RuleFigure
    """The beam's angle in degrees, positive towards the load: that of the wave in the guide, and
    the antenna's peak, which the slots' own pattern draws towards broadside."""
    second_order_u: list[float]
    """Where the slots' alternating offsets add lobes beside the x-z plane, if within ±1. They are
    not in `antenna`, whose slots lie on one line."""
    antenna: Antenna
    """With the guide as its `feed`, so that its beam moves with the operating frequency."""
    analysis: Analysis
    """Of that antenna."""
