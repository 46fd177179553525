"""Each channel's gain and phase, solved from measurements."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator
from typing_extensions import TypeAliasType

from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.hardware import Insertion
from beamwright_schemas.base import MAX_LIST_LENGTH, Model, Numbers, Result
from beamwright_schemas.directions import Direction

ProbePolarization = TypeAliasType(
    "ProbePolarization",
    Literal["theta", "phi", "x", "y", "right", "left", "along_x", "along_y", "along_z"],
)
CalibratedChannels = TypeAliasType("CalibratedChannels", Literal["elements", "ports"])
_PER_STEP = Field(min_length=3, max_length=4096, fail_fast=True)
_Sweep = Annotated[list[Annotated[float, Field(ge=-300, le=300)]], _PER_STEP]


class _CalibrationRequest(Model):
    antenna: Antenna
    """As it was set during the measurement: taper, steering, codes and any insertion that was
    being corrected already."""
    channels: CalibratedChannels | None = None
    """What is calibrated: the elements, or the ports of `subarrays`. By default it is the ports if
    the elements have no phase control, or if `power_db` has a row for each port."""
    polarization: ProbePolarization | None = None
    """What the probe reads of polarized elements. `along_x`, `along_y` and `along_z` are a fixed
    dipole, as on a planar scanner. The others refer to the probe's direction from the origin, and
    `x` and `y` are Ludwig's third definition about +z."""


class PowerCalibrationRequest(_CalibrationRequest):
    """Power at a distant probe, while each channel in turn is stepped in phase."""

    phases_deg: Annotated[list[Annotated[float, Field(ge=-1e6, le=1e6)]], _PER_STEP]
    """The steps in degrees, added to the stepped channel's phase. A delay is a negative step."""
    power_db: list[_Sweep] = Field(min_length=1, max_length=MAX_LIST_LENGTH, fail_fast=True)
    """In dB on any one scale: a row per channel, a column per step. The rows of channels that are
    off are not read, and may all be left out."""
    probe: Direction | None = None
    """Where the probe stands; in the commanded direction by default."""
    noise_db: float | None = Field(default=None, ge=1e-9, le=10)
    """The rms error of one reading in dB, in place of an estimate from the readings."""

    @model_validator(mode="after")
    def _a_column_per_step(self) -> Self:
        for number, row in enumerate(self.power_db):
            if len(row) != len(self.phases_deg):
                raise ValueError(
                    f"row {number} of power_db has {len(row)} readings for "
                    f"{len(self.phases_deg)} steps; give a row per channel and a column per step"
                )
        return self


class FieldCalibrationRequest(_CalibrationRequest):
    """Complex samples of the field, at more points than there are channels."""

    x: Numbers
    """Of the probe at each sample, in the antenna's frame and `length_unit`."""
    y: Numbers
    """The same along y, in `length_unit`."""
    z: Numbers
    """The same along z, in `length_unit`."""
    amplitude: Numbers
    """A voltage on any one scale; not decibels."""
    phase_deg: Numbers
    """In degrees, against any one reference. It falls as the probe moves away."""

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        for name in ("y", "z", "amplitude", "phase_deg"):
            if (count := len(getattr(self, name))) != len(self.x):
                raise ValueError(
                    f"{name} has {count} values and x has {len(self.x)}; give one for each sample"
                )
        return self


class CalibrationResult(Result):
    """The channels' errors, and the antenna that corrects them."""

    holds: Literal["errors"]
    """`insertion` is what each channel does. A correction is its negative, in dB and in degrees."""
    channels: CalibratedChannels
    """What `insertion`, the uncertainties and `unmeasured` count."""
    insertion: Insertion
    """The antenna's former insertion with the measured errors added, about a mean of 0 dB and 0°.
    A failed channel has 0 dB and 0°."""
    gain_uncertainty_db: list[float | None]
    """One standard deviation in dB; null for a channel that is failed or unmeasured."""
    phase_uncertainty_deg: list[float | None]
    """The same in degrees."""
    failed: list[int]
    """The numbers of the elements with under a quarter of the median field, or on such a port."""
    failed_ports: list[int]
    """The numbers of those ports, where `channels` is `ports`."""
    unmeasured: list[int]
    """Channels that were off, out of the probe's sight or lost in the noise. They keep their former
    insertion."""
    residual_db: float
    """What the fit leaves unexplained, in dB relative to the readings."""
    antenna: Antenna
    """With `insertion`, and with the failed channels off: ready for beam tables."""
    intact_antenna: Antenna
    """With `insertion` alone: ready for `/v1/synthesis/failures`, together with `failed`."""


class PowerCalibrationResult(CalibrationResult):
    """A calibration from power sweeps."""

    noise_db: float
    """The rms error of one reading in dB, on which the uncertainties rest."""
    strong_channels: list[int]
    """Those found to be stronger at the probe than all the others together."""


class FieldCalibrationResult(CalibrationResult):
    """A calibration from field samples."""

    condition_number: float
    """How much better the samples show the best seen excitation than the worst; at most 1e16."""
