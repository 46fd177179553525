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


def _nearest(values: Floats, wanted: Floats) -> Ints:
    """Index of the nearest of the ascending `values`; a tie goes up."""
    return np.searchsorted((values[1:] + values[:-1]) / 2 - _TIE * np.diff(values), wanted, "right")


@dataclass(frozen=True, eq=False)
class PhaseShifter:
    """`count` even states, or the measured `table_turns`. Phases are in turns of 360°."""

    count: int
    table_turns: Floats | None = None
    table_gain_db: Floats | None = None
    switched_line: bool = False
    dither: Floats | float = 0.0
    """Added to each channel's wanted phase before rounding, in steps."""
    offset_turns: Floats | float = 0.0
    """A fixed phase built into each channel, taken out before rounding."""

    def codes(self, wanted_turns: Floats) -> Ints:
        """Brock, eqs 2.2-2.8; a table is searched around the circle."""
        wanted_turns = wanted_turns - self.offset_turns
        if self.table_turns is None:
            return round_half_up(wanted_turns * self.count + self.dither) & (self.count - 1)
        circle, codes = self._circle
        return codes[_nearest(circle, wanted_turns % 1)]

    def phase_turns(self, codes: Ints, frequency_ratio: float = 1.0) -> Floats:
        state = codes / self.count if self.table_turns is None else self.table_turns[codes]
        return state * (frequency_ratio if self.switched_line else 1) + self.offset_turns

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
        """Between two states that are neighbours round the circle."""
        return 1 / self.count if self.table_turns is None else float(np.diff(self._circle[0]).max())

    @cached_property
    def _circle(self) -> tuple[Floats, Ints]:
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
        levels_db, codes = np.unique(self.table_db, return_index=True)
        return codes[_nearest(levels_db - levels_db[0], wanted_db)]

    def attenuation_db(self, codes: Ints) -> Floats:
        return codes * self.step_db if self.table_db is None else self.table_db[codes]

    def field(self, codes: Ints) -> Floats:
        """What the signal is multiplied by."""
        if self.count < codes.size:
            return db_to_field(-self.attenuation_db(np.arange(self.count)))[codes]
        return db_to_field(-self.attenuation_db(codes))


@dataclass(frozen=True)
class DelayUnit:
    """Delays are free-space path lengths in wavelengths at the design frequency."""

    count: int
    range: float

    @property
    def step(self) -> float:
        return self.range / (self.count - 1)

    def codes(self, wanted: Floats) -> Ints:
        return round_half_up(np.minimum(wanted, self.range) / self.step)
