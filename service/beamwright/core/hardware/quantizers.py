"""Phase shifters, attenuators and delay units: wanted value to code, and code to value."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from beamwright.core.types import Floats, Ints
from beamwright.core.units import db_to_field

Rounding = Literal["nearest", "added_offset", "two_value", "three_value"]

# At the worst scan angles every second phase is a tie, and ties must all go one way.
_TIE = 1e-9


def round_half_up(steps: Floats) -> Ints:
    return np.asarray(np.floor(steps + (0.5 + _TIE)), dtype=np.int64)


def _middles(values: Floats) -> Floats:
    """Between neighbours along the last axis, so placed that a tie goes up."""
    return np.asarray((values[..., 1:] + values[..., :-1]) / 2 - _TIE * np.diff(values))


def _nearest(values: Floats, wanted: Floats) -> Ints:
    """Index of the nearest of the ascending `values`."""
    return np.searchsorted(_middles(values), wanted, "right")


def _nearest_code(table: Floats, wanted: Floats) -> Ints:
    """For a value counted from the table's least."""
    levels, codes = np.unique(table, return_index=True)
    return codes[_nearest(levels - levels[0], wanted)]


def _count_below(rows: Floats, wanted: Floats) -> Ints:
    """`searchsorted` of each channel's values in its own ascending row, by one joint bisection."""
    channels, left = rows.shape
    flat, start = rows.ravel(), np.arange(channels) * left
    at = start + np.zeros(wanted.shape, dtype=np.intp)
    while left > 1:
        half = left // 2
        at += half * (flat[half:].take(at) <= wanted)
        left -= half
    return np.asarray(at + (flat.take(at) <= wanted) - start)


@dataclass(frozen=True, eq=False)
class StuckBits:
    """Masks over each channel's code."""

    at_zero: Ints
    at_one: Ints

    def over(self, known: "StuckBits | None") -> "StuckBits":
        """These faults, in the bits that are not `known` to be stuck already."""
        if known is None:
            return self
        free = ~(known.at_zero | known.at_one)
        return StuckBits(self.at_zero & free | known.at_zero, self.at_one & free | known.at_one)


def forced(codes: Ints, stuck: StuckBits | None) -> Ints:
    """The states that a part takes when `codes` are loaded."""
    return codes if stuck is None else codes & ~stuck.at_zero | stuck.at_one


@dataclass(frozen=True, eq=False)
class PhaseShifter:
    """`count` even states, or the measured `table_turns`. Phases are in turns of 360°."""

    count: int
    table_turns: Floats | None = None
    """Shape (count,), or (channels, count)."""
    table_gain_db: Floats | None = None
    switched_line: bool = False
    dither: Floats | float = 0.0
    """Added to each channel's wanted phase before rounding, in steps."""
    offset_turns: Floats | float = 0.0
    """A fixed phase built into each channel, taken out before rounding."""
    sign: int = 1
    """-1 if the states delay. A table holds its own signs."""

    @property
    def per_channel(self) -> bool:
        return self.table_turns is not None and self.table_turns.ndim == 2

    def codes(self, wanted_turns: Floats) -> Ints:
        """Brock, eqs 2.2-2.8; a table is searched around the circle."""
        wanted_turns = wanted_turns - self.offset_turns
        if self.table_turns is None:
            steps = round_half_up(wanted_turns * self.count + self.dither)
            return (steps if self.sign > 0 else -steps) & (self.count - 1)
        if not self.per_channel:
            circle, codes = self._closed_circle
            return codes[_nearest(circle, wanted_turns % 1)]
        middles, codes = self._channel_middles
        place = _count_below(middles, wanted_turns - np.floor(wanted_turns))
        return codes[np.arange(len(codes)), place]

    def state_turns(self, codes: Ints) -> Floats:
        """At the design frequency, without the offsets."""
        if self.table_turns is None:
            return codes / (self.sign * self.count)
        if self.per_channel:
            return self.table_turns[np.arange(len(self.table_turns)), codes]
        return self.table_turns[codes]

    def phase_turns(self, codes: Ints, frequency_ratio: float = 1.0) -> Floats:
        growth = frequency_ratio if self.switched_line else 1
        return self.state_turns(codes) * growth + self.offset_turns

    def randomised(self, rounding: Rounding, seed: int, channels: int) -> "PhaseShifter":
        """With its periodic errors broken up (Mailloux, section 7.3.3 and Table 7.2)."""
        if rounding == "nearest":
            return self
        first, second = np.random.default_rng([seed, 1]).random((channels, 2)).T
        if rounding == "added_offset":
            return replace(self, offset_turns=-first / self.count)
        return replace(self, dither=first - 0.5 if rounding == "two_value" else first + second - 1)

    @property
    def widest_gap_turns(self) -> float:
        """Between two states of one channel that are neighbours round the circle."""
        if self.table_turns is None:
            return 1 / self.count
        turns = self.circle[0]
        return float(np.diff(turns, append=turns[..., :1] + 1).max())

    @cached_property
    def circle(self) -> tuple[Floats, Ints]:
        """A table's phases within one turn, rising along the last axis, and their codes."""
        assert self.table_turns is not None
        turns = self.table_turns % 1
        codes = np.argsort(turns, kind="stable")
        return np.take_along_axis(turns, codes, axis=-1), codes

    def place_above(self, turns: Floats) -> Ints:
        """In each channel's own `circle`, the place of the first phase above `turns`."""
        return _count_below(self.circle[0], turns)

    @cached_property
    def _channel_middles(self) -> tuple[Floats, Ints]:
        """Where each channel changes code, and the codes on both sides."""
        turns, codes = self.circle
        # Of equal states the lowest code serves, as in a shared table.
        first = np.arange(self.count) * (np.diff(turns, prepend=-1) > 0)
        codes = np.take_along_axis(codes, np.maximum.accumulate(first, axis=1), axis=1)
        turns = np.c_[turns[:, -1] - 1, turns, turns[:, 0] + 1]
        return _middles(turns), np.c_[codes[:, -1], codes, codes[:, 0]]

    @cached_property
    def _closed_circle(self) -> tuple[Floats, Ints]:
        assert self.table_turns is not None
        turns, codes = np.unique(self.table_turns % 1, return_index=True)
        return np.r_[turns[-1] - 1, turns, turns[0] + 1], np.r_[codes[-1], codes, codes[0]]


@dataclass(frozen=True, eq=False)
class Attenuator:
    """`count` even states over `range_db`, or the measured `table_db`."""

    count: int
    range_db: float
    table_db: Floats | None = None
    table_turns: Floats | None = None

    @property
    def step_db(self) -> float:
        """Brock, eq. 4.1: the divisor is one less than the number of states."""
        return self.range_db / (self.count - 1)

    def codes(self, wanted_db: Floats) -> Ints:
        """For attenuation counted from the least attenuating state."""
        if self.table_db is None:
            return round_half_up(np.minimum(wanted_db, self.range_db) / self.step_db)
        return _nearest_code(self.table_db, wanted_db)

    def attenuation_db(self, codes: Ints) -> Floats:
        return codes * self.step_db if self.table_db is None else self.table_db[codes]

    def field(self, codes: Ints) -> Floats:
        """What the signal is multiplied by."""
        if self.count < codes.size:
            return db_to_field(-self.attenuation_db(np.arange(self.count)))[codes]
        return db_to_field(-self.attenuation_db(codes))


@dataclass(frozen=True, eq=False)
class DelayUnit:
    """Delays are free-space path lengths in wavelengths at the design frequency."""

    count: int
    range: float
    table: Floats | None = None
    """Measured delays, counted from the shortest."""
    table_gain_db: Floats | None = None
    stuck: StuckBits | None = None

    @property
    def step(self) -> float:
        """The mean step, if the states are measured."""
        return self.range / (self.count - 1)

    def codes(self, wanted: Floats) -> Ints:
        if self.table is None:
            return round_half_up(np.minimum(wanted, self.range) / self.step)
        return _nearest_code(self.table, wanted)

    def delay(self, codes: Ints) -> Floats:
        return codes * self.step if self.table is None else self.table[codes]

    def field(self, codes: Ints) -> Floats | float:
        """What the signal is multiplied by."""
        return 1.0 if self.table_gain_db is None else db_to_field(self.table_gain_db)[codes]
