"""Beams laid out by a rule, in place of a list."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator
from typing_extensions import TypeAliasType

from beamwright_schemas.base import Model, SidelobeDb
from beamwright_schemas.directions import Lobe

MAX_BEAMS = 100_000
_BeamCount = Annotated[int, Field(ge=1, le=MAX_BEAMS)]
_Angle = Annotated[float, Field(ge=-90, le=90)]
_Oversampling = Annotated[int, Field(ge=1, le=64)]


def _check_range(name: str, low: float, high: float, count: int | None) -> None:
    if low > high:
        raise ValueError(f"min_{name}_deg lies above max_{name}_deg; swap them")
    if low == high and (count or 1) > 1:
        raise ValueError(f"{count} beams would share one {name}; widen its range or give 1")


class BeamFan(Model):
    """Beams in one plane through boresight, from one limit to the other. Give `count` or
    `crossover_db`."""

    type: Literal["fan"]
    """Selects this grid."""
    min_theta_deg: _Angle
    """The first beam, in degrees from boresight; negative towards `phi_deg` + 180."""
    max_theta_deg: _Angle
    """The last beam."""
    phi_deg: float = Field(default=0, ge=-720, le=720)
    """The plane, in degrees from +x towards +y."""
    count: _BeamCount | None = None
    """Number of beams. A single one lies in the middle."""
    crossover_db: SidelobeDb | None = None
    """No two realized neighbours may cross below this level in dB, each peak being 0 dB."""
    spacing: Literal["sine", "angle"] = "sine"
    """Even steps in the angle's sine, in which a flat array's beams are alike, or in the angle."""

    @model_validator(mode="after")
    def _count_or_level(self) -> Self:
        if (self.count is None) == (self.crossover_db is None):
            raise ValueError("give either count or crossover_db")
        _check_range("theta", self.min_theta_deg, self.max_theta_deg, self.count)
        return self


class SectorGrid(Model):
    """Rows of beams at one elevation each, from edge to edge of a sector, with azimuth fastest.
    Give both counts, or `crossover_db`, or `coverage_db`."""

    type: Literal["sector"]
    """Selects this grid."""
    max_azimuth_deg: _Angle
    """The last beam of each row, in degrees."""
    min_azimuth_deg: _Angle | None = None
    """The first beam of each row; by default -`max_azimuth_deg`."""
    min_elevation_deg: _Angle
    """The first row, in degrees."""
    max_elevation_deg: _Angle
    """The last row."""
    count_azimuth: _BeamCount | None = None
    """Beams in each row."""
    count_elevation: _BeamCount | None = None
    """Number of rows."""
    crossover_db: SidelobeDb | None = None
    """No two realized neighbours in a row or a column may cross below this level in dB. Between
    four beams the level is about twice as many dB down."""
    coverage_db: SidelobeDb | None = None
    """Everywhere in the sector, some realized beam must be within this many dB of its peak."""
    spacing: Literal["sine", "angle"] = "sine"
    """Even steps in the angles' sines, or in the angles."""

    @property
    def azimuths_deg(self) -> tuple[float, float]:
        """Lowest and highest."""
        low = self.min_azimuth_deg
        return -self.max_azimuth_deg if low is None else low, self.max_azimuth_deg

    @model_validator(mode="after")
    def _counts_or_level(self) -> Self:
        fields = (self.count_azimuth, self.count_elevation, self.crossover_db, self.coverage_db)
        if [n for n, field in enumerate(fields) if field is not None] not in ([0, 1], [2], [3]):
            raise ValueError(
                "give count_azimuth with count_elevation, or crossover_db, or coverage_db"
            )
        _check_range("azimuth", *self.azimuths_deg, self.count_azimuth)
        _check_range(
            "elevation", self.min_elevation_deg, self.max_elevation_deg, self.count_elevation
        )
        return self


class DftCodebook(Model):
    """The beams of a discrete Fourier transform over a line or a rectangular lattice, by rising u
    and then v. With N elements and oversampling O, beam k has a phase step of -360° k/(N O)."""

    type: Literal["dft"]
    """Selects this grid."""
    oversampling_x: _Oversampling = 1
    """Beams for each element along x."""
    oversampling_y: _Oversampling = 1
    """Beams for each element along y. An axis of one element has one beam."""


BeamGrid = TypeAliasType(
    "BeamGrid", Annotated[BeamFan | SectorGrid | DftCodebook, Field(discriminator="type")]
)


class GridFigures(Model):
    """Measured on the realized beams at the operating frequency, each one's own peak being 0 dB.
    The levels are null for difference beams."""

    column_count: int
    """Beams along the fan, azimuth or u."""
    row_count: int
    """Beams along elevation or v."""
    columns: list[int]
    """Each beam's column, from 0; in a codebook its k along x, which is 0 at broadside."""
    rows: list[int]
    """Each beam's row; in a codebook its k along y."""
    worst_crossover: Lobe | None
    """The lowest crossing of two neighbours in a row or a column; null for a single beam."""
    estimate_crossover_db: float | None
    """That of the ideal amplitudes' array factor, with no element and no rounding."""
    worst_coverage: Lobe | None
    """Where the best beam is lowest: in the fan, the sector, or between a codebook's beams."""
    estimate_coverage_db: float | None
    """The same estimate for that level."""
    met: bool | None
    """Whether the realized beams reach the level asked for; null if none was."""
