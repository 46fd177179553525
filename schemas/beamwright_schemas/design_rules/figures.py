"""What the design rules share."""

from typing import Annotated

from pydantic import Field

from beamwright_schemas.base import Model

ScanLimitDeg = Annotated[float, Field(ge=0, le=90)]
Wavelengths = Annotated[float, Field(ge=1e-3, le=1e6)]
RuleTrials = Annotated[int, Field(ge=0, le=10_000)]


class RuleFigure(Model):
    """A textbook estimate beside the value measured on the antenna, in the field's own unit."""

    estimate: float | None
    """From the closed form. Null where the rule gives none."""
    measured: float | None
    """On the pattern or the weights. Null where the figure does not exist, or with no antenna."""
