"""What an antenna must do. A design is made to it, and any antenna can be held against it."""

from typing import Literal, Self

from pydantic import Field, model_validator

from beamwright_schemas.base import FrequencyHz, Length, Model, Seed, SidelobeDb
from beamwright_schemas.budgets.noise import ReceiverNoise
from beamwright_schemas.studies.tolerances import BuildErrors


class ScanSector(Model):
    """Every azimuth within the limit, at every elevation between the two."""

    max_azimuth_deg: float = Field(ge=0, le=85)
    """In degrees to either side of broadside."""
    min_elevation_deg: float = Field(default=0.0, ge=-85, le=85)
    """In degrees from broadside towards +y."""
    max_elevation_deg: float = Field(default=0.0, ge=-85, le=85)
    """In degrees from broadside towards +y."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min_elevation_deg > self.max_elevation_deg:
            raise ValueError("min_elevation_deg is above max_elevation_deg; give both, in order")
        return self


class DesignSpecification(Model):
    """The requirements. Each holds at every scan and over the whole band."""

    beamwidth_deg: float = Field(ge=0.01, le=90)
    """Widest full half-power width in degrees, at broadside and the lowest frequency. It holds in
    the x-z plane, and without `beamwidth_y_deg` in the y-z plane too; a square array's beam is up
    to 2 % wider along its diagonals."""
    beamwidth_y_deg: float | None = Field(default=None, ge=0.01, le=90)
    """The same in the y-z plane."""
    sidelobe_db: SidelobeDb
    """Highest sidelobe in dB at any scan and frequency; 30 and -30 mean the same."""
    max_scan_deg: float | None = Field(default=None, ge=0, le=85)
    """Largest angle in degrees between the beam and broadside."""
    sector: ScanSector | None = None
    """In place of `max_scan_deg`."""
    frequency_hz: FrequencyHz | None = None
    """Centre frequency in Hz, at which the beam is steered."""
    bandwidth_hz: FrequencyHz | None = None
    """Instantaneous bandwidth in Hz about `frequency_hz`."""
    max_squint_beamwidths: float = Field(default=0.5, gt=0, le=1000)
    """How far the beam may move within the band. 0.5 is a loss of 3 dB at its edge."""
    max_pointing_error_beamwidths: float = Field(default=0.1, ge=1e-4, le=1)
    """How far rounding may move the beam, in widths of its narrower plane if two are given."""
    min_directivity_dbi: float | None = Field(default=None, ge=-50, le=100)
    """At the beam's peak, in dBi."""
    min_g_over_t_db_per_k: float | None = Field(default=None, ge=-100, le=100)
    """At the beam's peak, in dB/K, as `/v1/budgets/antenna` gives it with `noise`."""
    noise: ReceiverNoise | None = None
    """The receiver and what it hears, for `min_g_over_t_db_per_k`."""
    min_eirp_dbw: float | None = Field(default=None, ge=-200, le=200)
    """Of the transmit antenna at its beam's peak, in dBW."""
    element_power_w: float | None = Field(default=None, ge=1e-15, le=1e9)
    """What the strongest transmit element is fed, in watts, for `min_eirp_dbw`."""
    two_way_sidelobe_db: SidelobeDb | None = None
    """Highest sidelobe in dB of the transmit pattern times the receive pattern."""
    difference_sidelobe_db: SidelobeDb | None = None
    """Highest sidelobe in dB of each monopulse difference beam, against its own peak."""
    length_unit: Literal["wavelength", "m", "mm"] = "wavelength"
    """Unit of every length. `wavelength` is at the centre frequency."""
    min_spacing: Length | None = None
    """Least distance between any two elements, diagonal neighbours included."""
    max_size_x: Length | None = None
    """Largest distance along x between the centres of the outermost elements."""
    max_size_y: Length | None = None
    """The same along y."""
    errors: BuildErrors | None = None
    """Errors of the built array."""
    min_yield: float = Field(default=0.9, ge=0.01, le=0.999)
    """With `errors`: the least share of copies that meet `sidelobe_db` at the worst scan."""
    seed: Seed = 0
    """Of the scan search and the Monte Carlo trials."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.bandwidth_hz is not None and self.bandwidth_hz > (self.frequency_hz or 0):
            raise ValueError("bandwidth_hz needs a frequency_hz at least as large")
        if (self.max_scan_deg is None) == (self.sector is None):
            raise ValueError("give either max_scan_deg or sector")
        if self.length_unit != "wavelength" and self.frequency_hz is None:
            raise ValueError(f"lengths in {self.length_unit} need frequency_hz")
        if (self.min_eirp_dbw is None) != (self.element_power_w is None):
            raise ValueError("give min_eirp_dbw and element_power_w together")
        if (self.min_g_over_t_db_per_k is None) != (self.noise is None):
            raise ValueError("give min_g_over_t_db_per_k and noise together")
        return self
