"""The document for a design review."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import FrequencyHz, Model, Seed, SidelobeDb
from beamwright_schemas.designs import DesignRequest
from beamwright_schemas.main_beam import ShapedBeamRegion
from beamwright_schemas.plots import _one_line
from beamwright_schemas.studies.tolerances import BuildErrors

_IN_THE_SPECIFICATION = "max_scan_deg", "bandwidth_hz", "sidelobe_limit_db", "trials", "seed"


class ReportAntenna(Model):
    """An antenna of the report, and the other beams of its aperture."""

    name: Annotated[str, Field(min_length=1, max_length=200), AfterValidator(_one_line)]
    """Shown as plain text on one line."""
    antenna: Antenna
    """The antenna; for a radar, the receiving one."""
    transmit: Antenna | None = None
    """For a two-way level and an EIRP. Without it `antenna` transmits too."""
    difference_x: Antenna | None = None
    """For a difference beam's level: the antenna with a null across x."""
    difference_y: Antenna | None = None
    """The same across y."""
    main_beam: ShapedBeamRegion | None = None
    """For a shaped beam, as in an analysis. Only a radius follows the beam, so with bounds the
    antenna is not scanned."""


class ReportRequest(Model):
    """One antenna to describe, or up to four to compare."""

    antennas: list[ReportAntenna] = Field(min_length=1, max_length=4)
    """In the order of the page's columns."""
    title: Annotated[str, Field(max_length=200), AfterValidator(_one_line)] | None = None
    """Plain text; by default the antennas' names."""
    specification: DesignRequest | None = None
    """A request of `/v1/designs`, against which each antenna is verified. It also sets the scans,
    the band and the trials."""
    errors: BuildErrors | None = None
    """Errors of the built arrays, in place of any in the specification."""
    max_scan_deg: float | None = Field(default=None, ge=0, le=85)
    """Without a specification: the largest scan from broadside in degrees; 60 by default."""
    bandwidth_hz: FrequencyHz | None = None
    """Without a specification: the band in Hz about each antenna's operating frequency."""
    sidelobe_limit_db: SidelobeDb | None = None
    """Without a specification: the highest sidelobe in dB that passes, for the yield."""
    trials: int | None = Field(default=None, ge=1, le=100_000)
    """Without a specification: the copies built with `errors`; 1,000 by default."""
    seed: Seed | None = None
    """Without a specification: of the trials; 0 by default."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        names = [entry.name for entry in self.antennas]
        if not all(names) or len(set(names)) < len(names):
            raise ValueError("give each of antennas a name of its own")
        for name in _IN_THE_SPECIFICATION:
            if self.specification and getattr(self, name) is not None:
                raise ValueError(f"the specification settles {name}; leave it out")
        moved = self.errors and (self.errors.position_rms or self.errors.height_rms)
        if moved and len({entry.antenna.length_unit for entry in self.antennas}) > 1:
            raise ValueError(
                "position errors are in the antenna's length_unit; give all antennas the same one"
            )
        return self
