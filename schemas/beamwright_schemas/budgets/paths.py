"""One-way links and radars in free space."""

import math
from typing import Self

from pydantic import Field, model_validator

from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.tapers import Taper
from beamwright_schemas.base import FrequencyHz, Model, Result
from beamwright_schemas.budgets.antenna import AntennaBudget, AntennaBudgetRequest


class _PathRequest(Model):
    transmit: AntennaBudgetRequest
    """The transmitting end, with its power."""
    range_m: float = Field(ge=1e-3, le=1e18)
    """In metres."""
    frequency_hz: FrequencyHz | None = None
    """In Hz; by default the antennas' operating frequency."""
    bandwidth_hz: FrequencyHz | None = None
    """Noise bandwidth in Hz. With the receiver's `noise`, it gives the SNR."""
    loss_db: float = Field(default=0.0, ge=0, le=300)
    """Every other loss in dB, such as air, rain and processing; a total, whatever the range."""
    required_snr_db: float | None = Field(default=None, ge=-100, le=200)
    """In dB, for the margin and the longest range."""

    @model_validator(mode="after")
    def _band_for_snr(self) -> Self:
        if self.required_snr_db is not None and self.bandwidth_hz is None:
            raise ValueError("required_snr_db needs the noise bandwidth; give bandwidth_hz")
        return self


class _PathResult(Result):
    transmit: AntennaBudget
    """The transmitting end."""
    receive: AntennaBudget
    """The receiving end."""
    path_loss_db: float
    """Between isotropic antennas, in dB; for a radar, there and back by way of the target."""
    received_power_dbw: float
    """At the receiver's input, in dBW."""
    noise_power_dbw: float | None
    """In the bandwidth, in dBW."""
    snr_db: float | None
    """In dB; for a radar, of one pulse."""
    margin_db: float | None
    """Above `required_snr_db`, in dB; for a radar, after integration."""
    max_range_m: float | None
    """The range in metres at which the margin is 0."""


class LinkBudgetRequest(_PathRequest):
    """Two antennas that face each other."""

    receive: AntennaBudgetRequest
    """The receiving end."""
    tilt_difference_deg: float = Field(default=0.0, ge=-360, le=360)
    """Angle in degrees between the major axes of the two polarizations; aligned by default."""


class LinkBudgetResult(_PathResult):
    """Friis's equation."""

    polarization_loss_db: float | None
    """In dB. Null, and taken as 0, unless both polarizations are known."""
    worst_polarization_loss_db: float | None
    """The same with the major axes crossed."""
    carrier_to_noise_density_dbhz: float | None
    """C/N0 in dB-Hz."""


class Monopulse(Model):
    """How the receiving antenna measures angles."""

    slope: float = Field(default=math.sqrt(2), ge=0.01, le=100)
    """Change of difference over sum per beamwidth."""
    beamwidth_deg: float | None = Field(default=None, ge=1e-6, le=360)
    """Of the sum beam in degrees; measured on the antenna by default."""
    difference_taper: Taper | None = None
    """Forms the difference beam whose slope is measured, in place of the subarray ports' taper
    if there is one, or else of the antenna's."""
    difference: Antenna | None = None
    """The difference channel of the receiving antenna. Its normalized slope, as /v1/monopulse
    measures it, stands in place of `slope`."""

    @model_validator(mode="after")
    def _one_slope(self) -> Self:
        stated = self.difference_taper is not None or not math.isclose(
            self.slope, math.sqrt(2), rel_tol=1e-6
        )
        if self.difference is not None and stated:
            raise ValueError("difference gives the slope; leave slope and difference_taper out")
        return self


class RadarBudgetRequest(_PathRequest):
    """A monostatic radar and a steady target."""

    receive: AntennaBudgetRequest | None = None
    """The receiving end; the same as `transmit` by default."""
    rcs_m2: float = Field(ge=1e-12, le=1e18)
    """Radar cross section in m², for the polarizations used."""
    pulse_count: int = Field(default=1, ge=1, le=10**12)
    """Integrated coherently."""
    monopulse: Monopulse = Field(default_factory=Monopulse)
    """For the angle errors."""


class MonopulseAccuracy(Model):
    """The rms angle errors that thermal noise causes, after integration."""

    scan_plane_rms_deg: float | None
    """In degrees, from `slope` and the beamwidth in the scan plane."""
    cross_plane_rms_deg: float | None
    """The same across it."""
    measured_rms_deg: float | None
    """In degrees across the null of `difference` or `difference_taper`, from that beam's own
    slope and gain."""
    normalized_slope: float | None = None
    """The slope behind the first two: as given, or measured on `difference`."""


class RadarBudgetResult(_PathResult):
    """The radar equation."""

    integrated_snr_db: float | None
    """Of all the pulses, in dB."""
    monopulse: MonopulseAccuracy | None
    """Null without an SNR."""
