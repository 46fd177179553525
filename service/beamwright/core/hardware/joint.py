"""Choosing the attenuator code and the phase code together.

Each pair of codes is a point in the complex plane, and a channel takes the point nearest to its
wanted weight. Where all channels share the points, one k-d tree answers every channel of every
beam. Where each has its own phase states, those are tried outward from the wanted phase, each with
its best attenuation, until no further one can be nearer. Both searches are exact, and neither
forms channels × beams × states.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from beamwright.core.hardware.quantizers import Attenuator, PhaseShifter
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.units import db_to_field, phasor
from beamwright.core.work import checkpoint

# The most pairs of two separate parts, whose tree then takes a tenth of a second to build.
MAX_PAIRS = 2**18

_Nearest = Callable[[Complexes], tuple[Floats, Ints]]


def _nearest_of(points: Complexes) -> _Nearest:
    """The distance to the nearest of `points`, and its index."""
    from scipy.spatial import KDTree

    # Equal points would make one long leaf; the first of them stands for all.
    distinct, first = np.unique(points, return_index=True)
    tree = KDTree(distinct.view(float).reshape(-1, 2), balanced_tree=False)

    def nearest(wanted: Complexes) -> tuple[Floats, Ints]:
        distance, index = tree.query(np.ascontiguousarray(wanted).view(float).reshape(-1, 2))
        return np.reshape(distance, wanted.shape), first[index].reshape(wanted.shape)

    return nearest


@dataclass(frozen=True, eq=False)
class JointTable:
    """Gain and phase with a row per attenuator code and a column per phase code."""

    gain_db: Floats
    turns: Floats
    each_s: ClassVar[float] = 7e-7
    """About the time for one channel of one beam."""

    @classmethod
    def of_parts(cls, attenuator: Attenuator, shifter: PhaseShifter) -> "JointTable":
        """Without the shifter's offsets, which belong to the channels."""
        gain_db = -attenuator.attenuation_db(np.arange(attenuator.count))[:, None]
        turns = shifter.state_turns(np.arange(shifter.count))[None]
        if shifter.table_gain_db is not None:
            gain_db = gain_db + shifter.table_gain_db
        if attenuator.table_turns is not None:
            turns = turns + attenuator.table_turns[:, None]
        return cls(*np.broadcast_arrays(gain_db, turns))

    def parts(self) -> tuple[Attenuator, PhaseShifter]:
        """The separate parts that come closest: the rows' mean levels, and the strongest row."""
        level_db = self.gain_db.mean(axis=1)
        top, (rows, columns) = int(level_db.argmax()), self.gain_db.shape
        table_db = level_db[top] - level_db
        turns = np.angle(phasor(self.turns - self.turns[top]).sum(axis=1)) / (2 * np.pi)
        return (
            Attenuator(rows, float(table_db.max()), table_db, turns),
            PhaseShifter(columns, self.turns[top], self.gain_db[top]),
        )

    def codes(self, amplitude: Floats, turns: Floats) -> tuple[Ints, Ints]:
        """Attenuator and phase codes. Amplitude 1 is the most gain that every phase can have."""
        top = db_to_field(self.gain_db.min(axis=1).max())
        _, index = self._nearest(top * amplitude * phasor(turns))
        row, column = np.divmod(index, self.gain_db.shape[1])
        return row, column

    def __getstate__(self) -> dict[str, Floats]:
        """A worker process builds its own tree."""
        return {"gain_db": self.gain_db, "turns": self.turns}

    @cached_property
    def _nearest(self) -> _Nearest:
        return _nearest_of((db_to_field(self.gain_db) * phasor(self.turns)).ravel())


@dataclass(frozen=True, eq=False)
class ChannelPairs:
    """One attenuator table, behind phase states that differ from channel to channel."""

    attenuator: Attenuator
    shifter: PhaseShifter
    each_s: ClassVar[float] = 3e-6

    def codes(self, amplitude: Floats, turns: Floats) -> tuple[Ints, Ints]:
        """As `JointTable.codes`."""
        shifter, count = self.shifter, self.shifter.count
        levels = self.attenuator.field(np.arange(self.attenuator.count))
        added = self.attenuator.table_turns
        added = np.zeros(len(levels)) if added is None else (added - added[0] + 0.5) % 1 - 0.5
        nearest = _nearest_of(levels * phasor(added))
        if self.attenuator.table_turns is not None:
            turns = turns - self.attenuator.table_turns[0]
        gains = np.ones(count) * db_to_field(
            0.0 if shifter.table_gain_db is None else shifter.table_gain_db
        )
        weakest, strongest = levels.min() * gains.min(), levels.max() * gains.max()
        amplitude, turns = np.broadcast_arrays(amplitude * levels.max() * gains.min(), turns)
        shape, size, turns = turns.shape, amplitude.ravel(), turns.ravel()
        channel = np.arange(size.size) % shape[-1]
        middle, slack = (added.max() + added.min()) / 2, np.ptp(added) / 2
        centre = (turns - middle) % 1
        circle, order = shifter.circle
        above = shifter.place_above(centre.reshape(shape)).ravel()
        best = np.full(size.size, np.inf)
        rows, columns = np.zeros((2, size.size), dtype=np.intp)
        open_sides = [np.arange(size.size)] * 2
        for step in range(count):
            checkpoint()
            for side, offset in enumerate((step, -1 - step)):
                at = open_sides[side]
                laps, place = np.divmod(above[at] + offset, count)
                state = circle[channel[at], place]
                apart = np.abs(state + laps - centre[at]) - slack
                # No state of this phase, or beyond it, is nearer than this.
                cosine, own = np.cos(2 * np.pi * apart.clip(0, 0.5)), size[at]
                radius = (own * cosine).clip(weakest, strongest)
                hopeful = own**2 + radius**2 - 2 * own * radius * cosine < best[at] ** 2
                at = open_sides[side] = at[hopeful]
                code = order[channel[at], place[hopeful]]
                distance, row = nearest(size[at] / gains[code] * phasor(turns[at] - state[hopeful]))
                distance *= gains[code]
                nearer = distance < best[at]
                at = at[nearer]
                best[at], rows[at], columns[at] = distance[nearer], row[nearer], code[nearer]
            if not any(map(len, open_sides)):
                break
        return rows.reshape(shape), columns.reshape(shape)


def pairs_of(attenuator: Attenuator, shifter: PhaseShifter) -> JointTable | ChannelPairs:
    """The search for both codes of two separate parts."""
    if shifter.per_channel:
        return ChannelPairs(attenuator, shifter)
    return JointTable.of_parts(attenuator, shifter)
