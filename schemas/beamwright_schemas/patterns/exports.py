"""Requests for the array's pattern in other tools' formats."""

from typing import Literal

from pydantic import Field, field_validator

from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import Model
from beamwright_schemas.grids import ThetaPhiGrid
from beamwright_schemas.imports import MsiBoresight


class _ExportRequest(Model):
    antenna: Antenna
    """The antenna."""
    excitation: Literal["realized", "ideal"] = "realized"
    """`ideal` leaves the hardware out."""


class FfdExportRequest(_ExportRequest):
    """An antenna to write as HFSS far-field data."""

    grid: ThetaPhiGrid | None = None
    """By default the whole sphere, in steps of 1, 0.5 or 0.25 degrees as the aperture needs."""
    phase_origin: Literal["array", "center"] | None = None
    """Where phase refers to: the array's origin, or the centre of its active elements' bounds.
    By default the origin, unless the default grid resolves the phase only about the centre."""


class MsiExportRequest(_ExportRequest):
    """An antenna to write as an MSI/Planet file."""

    name: str = Field(default="Beamwright array", min_length=1, max_length=200)
    """For the file's NAME line."""
    boresight: MsiBoresight = "z"
    """Where the file's angle 0 points: along +z with +y up, or along +x with +z up."""
    count: int = Field(default=360, ge=36, le=36_000)
    """Samples in each cut. Many planning tools read only 360."""

    @field_validator("name")
    @classmethod
    def _one_line(cls, name: str) -> str:
        if not name.isprintable():
            raise ValueError("give one line of text, without control characters")
        return name
