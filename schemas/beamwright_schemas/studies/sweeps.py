"""An antenna over scan directions and frequencies."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from beamwright_schemas.analysis import Analysis, BeamType
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import FrequencyHz, Model, Result
from beamwright_schemas.directions import Bearing, Direction
from beamwright_schemas.main_beam import ShapedBeamRegion
from beamwright_schemas.two_way import TwoWayFigures

MAX_SWEEP_POINTS = 20_000
_BOUNDED = Field(min_length=1, max_length=MAX_SWEEP_POINTS, fail_fast=True)


def _check_points(directions: list[Direction] | None, frequencies_hz: list[float] | None) -> None:
    if directions is None and frequencies_hz is None:
        raise ValueError("give directions, frequencies_hz or both")
    count = len(directions or [0]) * len(frequencies_hz or [0])
    if count > MAX_SWEEP_POINTS:
        raise ValueError(
            f"directions and frequencies_hz make {count:,} points; use at most {MAX_SWEEP_POINTS:,}"
        )


class SweepRequest(Model):
    """Directions, frequencies or both. With both, every pair is analysed."""

    antenna: Antenna
    """The antenna."""
    directions: Annotated[list[Direction], _BOUNDED] | None = None
    """Commanded directions, each in place of the antenna's `steer`."""
    frequencies_hz: Annotated[list[FrequencyHz], _BOUNDED] | None = None
    """Operating frequencies in Hz. The codes stay those of the design frequency."""
    main_beam: ShapedBeamRegion | None = None
    """As in an analysis. A radius follows the commanded direction."""
    beam_type: BeamType = "auto"
    """As in an analysis."""

    @model_validator(mode="after")
    def _some_points(self) -> Self:
        _check_points(self.directions, self.frequencies_hz)
        return self


class _Point(Model):
    direction: Bearing
    """The commanded direction."""
    frequency_hz: float | None
    """The operating frequency in Hz; null if the antenna has none."""


class SweepPoint(_Point):
    """The antenna at one direction and frequency."""

    analysis: Analysis
    """What an analysis of this point gives."""
    commanded_level_db: float
    """Level in dB at the commanded direction, relative to the peak: the loss to squint."""


class SweepCase(_Point):
    """The first point at which a figure is at its worst."""

    index: int
    """Place in `points`, from 0."""
    value: float
    """In the unit of the figure."""


class SweepWorstCases(Model):
    """A case is null if no point has the figure."""

    peak_sidelobe_db: SweepCase | None
    """The highest sidelobe."""
    grating_lobe_db: SweepCase | None
    """The highest grating lobe."""
    directivity_dbi: SweepCase | None
    """The lowest directivity."""
    pointing_error_deg: SweepCase | None
    """The largest pointing error."""
    beamwidth_deg: SweepCase | None
    """The widest beam, in either principal plane; of a line, in the scan plane."""
    quantization_loss_db: SweepCase | None
    """The largest quantization loss."""


class SweepResult(Result):
    """Every point, and the worst among them."""

    points: list[SweepPoint]
    """In the order of the request, with frequency changing fastest."""
    worst: SweepWorstCases
    """Among these points only: a figure can be worse between them."""


class TwoWaySweepRequest(Model):
    """A transmit and a receive antenna that are steered and tuned together."""

    transmit: Antenna
    """The transmit antenna."""
    receive: Antenna
    """The receive antenna."""
    directions: Annotated[list[Direction], _BOUNDED] | None = None
    """Commanded directions, each in place of the `steer` of both antennas."""
    frequencies_hz: Annotated[list[FrequencyHz], _BOUNDED] | None = None
    """Operating frequencies in Hz of both antennas. The codes stay those of each design."""
    steer_transmit: bool = True
    """False for a transmit beam that stays put, as a floodlight does, while the other scans."""

    @model_validator(mode="after")
    def _some_points(self) -> Self:
        _check_points(self.directions, self.frequencies_hz)
        return self


class TwoWaySweepPoint(_Point):
    """The pair at one direction and frequency."""

    two_way: TwoWayFigures
    """What a two-way analysis of this point gives."""
    pointing_error_deg: float
    """Angle in degrees from the commanded direction to the peak, or to a difference null."""
    commanded_level_db: float
    """Two-way level in dB at the commanded direction, relative to the peak."""


class TwoWayWorstCases(Model):
    """A case is null if no point has the figure."""

    peak_sidelobe_db: SweepCase | None
    """The highest sidelobe."""
    integrated_sidelobe_db: SweepCase | None
    """The highest integrated sidelobe ratio."""
    grating_lobe_db: SweepCase | None
    """The highest grating lobe."""
    directivity_product_db: SweepCase | None
    """The lowest product of the directivities."""
    pointing_error_deg: SweepCase | None
    """The largest pointing error."""
    beamwidth_deg: SweepCase | None
    """The widest beam, in either principal plane; of a line, in the scan plane."""
    misalignment_loss_db: SweepCase | None
    """The largest loss to beams that miss each other."""


class TwoWaySweepResult(Result):
    """Every point, and the worst among them."""

    points: list[TwoWaySweepPoint]
    """In the order of the request, with frequency changing fastest."""
    worst: TwoWayWorstCases
    """Among these points only: a figure can be worse between them."""
