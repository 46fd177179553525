"""Quantizer hardware."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from beamwright_schemas.base import MAX_LIST_LENGTH, Bits, Indices, Length, Model, Seed

_Decibels = Annotated[float, Field(ge=-200, le=200)]
_Degrees = Annotated[float, Field(ge=-1e6, le=1e6)]
_PER_STATE = Field(min_length=2, max_length=65536, fail_fast=True)
_PER_CHANNEL = Field(min_length=1, max_length=MAX_LIST_LENGTH, fail_fast=True)


def _check_companion(name: str, values: list[float] | None, table: str, size: int) -> None:
    if values is not None and len(values) != size:
        raise ValueError(f"{name} needs {table}, and one value for each of its states")


class PhaseShifter(Model):
    """`bits` for even states, where code c adds c × 360°/2^bits, or a measured `states_deg`."""

    bits: Bits | None = None
    """Number of control bits."""
    states_deg: Annotated[list[_Degrees], _PER_STATE] | None = None
    """Phase in degrees that each code adds. It may pass 360."""
    states_gain_db: Annotated[list[_Decibels], _PER_STATE] | None = None
    """Gain in dB of each of `states_deg`. It is present in the realized weight."""
    mode: Literal["modulo", "switched_line"] = "modulo"
    """`modulo` holds its phase at every frequency; a `switched_line`'s grows in proportion."""
    rounding: Literal["nearest", "added_offset", "two_value", "three_value"] = "nearest"
    """All but `nearest` randomise the rounding error, which dissolves quantization lobes.
    `added_offset` assumes a known fixed phase, up to one step, built into each channel."""
    seed: Seed = 0
    """Of the randomised rounding."""

    @model_validator(mode="after")
    def _bits_or_table(self) -> Self:
        if (self.bits is None) == (self.states_deg is None):
            raise ValueError("give either bits or states_deg")
        size = len(self.states_deg or ())
        _check_companion("states_gain_db", self.states_gain_db, "states_deg", size)
        if self.states_deg is not None and self.rounding != "nearest":
            raise ValueError("randomised rounding needs bits; with states_deg use nearest")
        return self


class Attenuator(Model):
    """`bits` and `range_db` for even steps of range/(2^bits - 1), or a measured `states_db`."""

    bits: Bits | None = None
    """Number of control bits."""
    range_db: float | None = Field(default=None, ge=1e-6, le=200)
    """Attenuation of the last code in dB, a positive number."""
    states_db: Annotated[list[_Decibels], _PER_STATE] | None = None
    """Attenuation in dB of each code; more is weaker."""
    states_phase_deg: Annotated[list[_Degrees], _PER_STATE] | None = None
    """Phase in degrees that each of `states_db` adds. The phase shifter corrects for it."""

    @model_validator(mode="after")
    def _bits_or_table(self) -> Self:
        given = (self.bits is not None, self.range_db is not None, self.states_db is not None)
        if given not in ((True, True, False), (False, False, True)):
            raise ValueError("give either bits with range_db, or states_db")
        size = len(self.states_db or ())
        _check_companion("states_phase_deg", self.states_phase_deg, "states_db", size)
        if self.states_db is not None and max(self.states_db) <= max(min(self.states_db), 0):
            raise ValueError(
                "states_db needs different attenuations, given as positive dB (more is weaker)"
            )
        return self


class DelayUnit(Model):
    """A switched true time delay with even steps of range/(2^bits - 1)."""

    bits: Bits
    """Number of control bits."""
    range: Length
    """Delay of the last code, as a free-space path in `length_unit`."""


class Insertion(Model):
    """Each channel's own gain and phase: taken out before rounding, present in the realized
    weight. Give measured lists, or an rms for a seeded Gaussian draw."""

    gain_db: Annotated[list[_Decibels], _PER_CHANNEL] | None = None
    """Measured gain in dB, one per channel."""
    phase_deg: Annotated[list[_Degrees], _PER_CHANNEL] | None = None
    """Measured phase in degrees, one per channel."""
    gain_rms_db: float | None = Field(default=None, ge=0, le=20)
    """Standard deviation in dB of a random gain."""
    phase_rms_deg: float | None = Field(default=None, ge=0, le=3600)
    """Standard deviation in degrees of a random phase."""
    seed: Seed = 0
    """Of the random draw."""
    correct_gain: bool = True
    """Whether the attenuator, or else an ideal gain control, takes the gain out. Give `false` for
    a board without gain control: the gain then stays in the realized weight."""

    @model_validator(mode="after")
    def _measured_or_random(self) -> Self:
        if self.gain_db is not None and self.gain_rms_db is not None:
            raise ValueError("give either gain_db or gain_rms_db")
        if self.phase_deg is not None and self.phase_rms_deg is not None:
            raise ValueError("give either phase_deg or phase_rms_deg")
        return self


class Codes(Model):
    """Hardware states, one integer per channel. In a request they replace rounding."""

    phase: Indices | None = None
    """Phase shifter codes."""
    attenuator: Indices | None = None
    """Attenuator codes."""
    delay: Indices | None = None
    """Delay unit codes."""


class Hardware(Model):
    """What controls each channel. A part left out is ideal and continuous."""

    phase_shifter: PhaseShifter | None = None
    """Quantizes the phase."""
    attenuator: Attenuator | None = None
    """Quantizes the amplitude."""
    delay_unit: DelayUnit | None = None
    """Steers by quantized true time delay. A phase shifter beside it takes up the remainder."""
    insertion: Insertion | None = None
    """Calibrated differences between the channels."""
    codes: Codes | None = None
    """Explicit states."""
