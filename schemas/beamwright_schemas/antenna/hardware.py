"""Quantizer hardware."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from beamwright_schemas.antenna.complex_values import _equal_rows, shape_of
from beamwright_schemas.base import MAX_LIST_LENGTH, Bits, Index, Indices, Length, Model, Seed

_Decibels = Annotated[float, Field(ge=-200, le=200)]
_Degrees = Annotated[float, Field(ge=-1e6, le=1e6)]
_Path = Annotated[float, Field(ge=-1e12, le=1e12)]
_PER_STATE = Field(min_length=2, max_length=65536, fail_fast=True)
_PER_CHANNEL = Field(min_length=1, max_length=MAX_LIST_LENGTH, fail_fast=True)
_DegreeRow = Annotated[list[_Degrees], _PER_STATE]
_DecibelRow = Annotated[list[_Decibels], _PER_STATE]
_EQUAL_ROWS = AfterValidator(_equal_rows)


def _check_companion(name: str, values: list[float] | None, table: str, size: int) -> None:
    if values is not None and len(values) != size:
        raise ValueError(f"{name} needs {table}, and one value for each of its states")


class PhaseShifter(Model):
    """`bits` for even states, where code c adds c × 360°/2^bits, or a measured `states_deg` or
    `channel_states_deg`."""

    bits: Bits | None = None
    """Number of control bits."""
    states_deg: Annotated[list[_Degrees], _PER_STATE] | None = None
    """Phase in degrees that each code adds. It may pass 360."""
    channel_states_deg: Annotated[list[_DegreeRow], _PER_CHANNEL, _EQUAL_ROWS] | None = None
    """The same for each channel: a row per channel, a column per code."""
    states_gain_db: Annotated[list[_Decibels], _PER_STATE] | None = None
    """Gain in dB of each measured state, in every channel. It is present in the realized weight."""
    phase_sign: Literal["leading", "lagging"] = "leading"
    """`lagging` for a part whose states delay: each then subtracts its phase."""
    mode: Literal["modulo", "switched_line"] = "modulo"
    """`modulo` holds its phase at every frequency; a `switched_line`'s grows in proportion."""
    rounding: Literal["nearest", "added_offset", "two_value", "three_value"] = "nearest"
    """All but `nearest` randomise the rounding error, which dissolves quantization lobes.
    `added_offset` assumes a known fixed phase, up to one step, built into each channel."""
    seed: Seed = 0
    """Of the randomised rounding."""

    @model_validator(mode="after")
    def _bits_or_table(self) -> Self:
        if [self.bits, self.states_deg, self.channel_states_deg].count(None) != 2:
            raise ValueError("give either bits or states_deg, or else channel_states_deg")
        size = len(self.channel_states_deg[0] if self.channel_states_deg else self.states_deg or ())
        _check_companion("states_gain_db", self.states_gain_db, "states_deg", size)
        if self.bits is None and self.rounding != "nearest":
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


class JointStates(Model):
    """One measured part that sets both gain and phase: a row per attenuator code, a column per
    phase code. Each channel takes the pair of codes nearest to its wanted weight."""

    gain_db: Annotated[list[_DecibelRow], _PER_STATE, _EQUAL_ROWS]
    """Gain in dB; less is weaker."""
    phase_deg: Annotated[list[_DegreeRow], _PER_STATE, _EQUAL_ROWS]
    """Phase in degrees that the part adds, the same at every frequency."""
    phase_sign: Literal["leading", "lagging"] = "leading"
    """`lagging` if `phase_deg` counts a delay as positive."""

    @model_validator(mode="after")
    def _same_shape(self) -> Self:
        if shape_of(self.gain_db) != shape_of(self.phase_deg):
            raise ValueError("give gain_db and phase_deg the same numbers of rows and columns")
        levels_db = [sum(row) / len(row) for row in self.gain_db]
        if max(levels_db) - min(levels_db) < 1e-6:
            raise ValueError(
                "the rows of gain_db have the same mean; give a row per attenuator code and a "
                "column per phase code"
            )
        return self


class DelayUnit(Model):
    """A switched true time delay with even steps of range/(2^bits - 1), or measured `states`."""

    bits: Bits
    """Number of control bits."""
    range: Length
    """Delay of the last code, as a free-space path in `length_unit`. Beside `states` it is the
    nominal one, and only checks their unit."""
    states: Annotated[list[_Path], _PER_STATE] | None = None
    """Measured delay of each code, as a free-space path in `length_unit`. Only differences
    count. With these, a request may leave out `bits` and `range`."""
    states_gain_db: Annotated[list[_Decibels], _PER_STATE] | None = None
    """Gain in dB of each code; a loss is negative. An attenuator at the same level takes it out,
    unless `insertion.correct_gain` is false."""

    @model_validator(mode="before")
    @classmethod
    def _sized_by_states(cls, given: object) -> object:
        """Replies promise `bits` and `range`, so they are filled in and stay required."""
        states = given.get("states") if isinstance(given, dict) else None
        if not isinstance(given, dict) or not isinstance(states, list) or len(states) < 2:
            return given
        if not all(type(each) in (int, float) and abs(each) <= 1e12 for each in states):
            return given
        sizes = {"bits": (len(states) - 1).bit_length(), "range": max(states) - min(states)}
        return given | {name: size for name, size in sizes.items() if given.get(name) is None}

    @model_validator(mode="after")
    def _one_value_a_code(self) -> Self:
        for name, values in (("states", self.states), ("states_gain_db", self.states_gain_db)):
            if values is not None and len(values) != 2**self.bits:
                raise ValueError(f"{name} needs one value for each of the {2**self.bits} codes")
        span = max(self.states) - min(self.states) if self.states else self.range
        if not self.range / 2 <= span <= 2 * self.range:
            raise ValueError(
                f"states span {span:.4g} and range is {self.range:.4g}; give both as free-space "
                "paths in length_unit"
            )
        return self


class Insertion(Model):
    """Each channel's own gain and phase: taken out before rounding, present in the realized
    weight. Give measured lists, or an rms for a seeded Gaussian draw."""

    gain_db: Annotated[list[_Decibels], _PER_CHANNEL] | None = None
    """Measured gain in dB, one per channel."""
    phase_deg: Annotated[list[_Degrees], _PER_CHANNEL] | None = None
    """Measured phase in degrees, one per channel."""
    path: Annotated[list[_Path], _PER_CHANNEL] | None = None
    """Extra free-space path in `length_unit`, one per channel. Its phase adds to `phase_deg`, and
    is taken out at the design frequency only."""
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


class StuckBit(Model):
    """A control bit that keeps one value, whatever code is loaded."""

    channel: Index
    """The element or port, counted from 0."""
    part: Literal["phase", "attenuator", "delay"] = "phase"
    """Whose code holds the bit."""
    bit: int = Field(ge=0, le=23)
    """Worth 2^bit in the code, so 0 is the least significant."""
    value: int = Field(ge=0, le=1)
    """What it is stuck at."""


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
    joint_states: JointStates | None = None
    """In place of `phase_shifter` and `attenuator`."""
    selection: Literal["separate", "joint"] = "separate"
    """`separate` rounds the attenuation and then the phase. `joint` takes the pair of codes
    nearest to the wanted weight, which makes up for the gain of the phase states."""
    reference_element: Index | None = None
    """The element, or among ports the port, whose wanted phase is subtracted from all before
    rounding. By default phase refers to the origin."""
    stuck_bits: Annotated[list[StuckBit], Field(max_length=100_000, fail_fast=True)] | None = None
    """Faults, forced into the codes after rounding, and into explicit codes."""

    @model_validator(mode="after")
    def _joint_or_separate(self) -> Self:
        parts = (self.phase_shifter is not None) + (self.attenuator is not None)
        if self.joint_states is not None and parts:
            raise ValueError(
                "joint_states stands in place of phase_shifter and attenuator; leave those out"
            )
        if self.selection == "joint" and self.joint_states is None and parts < 2:
            raise ValueError("a joint selection needs both a phase_shifter and an attenuator")
        return self
