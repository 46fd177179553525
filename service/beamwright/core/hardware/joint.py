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
from beamwright.core.work import blocks, checkpoint

# The most pairs of two separate parts, whose tree then takes a tenth of a second to build.
MAX_PAIRS = 2**18
# So many channels of all beams are searched at once, which keeps their arrays in the cache.
_BLOCK = 2**14
# The nearest pair is nearly always within this many phase steps of the wanted weight.
_NEAR_STEPS = 1.5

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


class _Ladder:
    """An attenuator's states by rising level, with their phases counted from that of code 0."""

    def __init__(self, attenuator: Attenuator) -> None:
        levels, turns = attenuator.field(np.arange(attenuator.count)), attenuator.table_turns
        self.first_turns = 0.0 if turns is None else float(turns[0])
        turns = np.zeros(len(levels)) if turns is None else (turns - turns[0] + 0.5) % 1 - 0.5
        # Of equal states the lowest code serves.
        distinct, self.codes = np.unique(np.c_[levels, turns], axis=0, return_index=True)
        self.levels, self.turns = distinct.T.copy()
        self._points = self.levels * phasor(self.turns)
        self._outer = np.r_[-np.inf, self.levels, np.inf]

    def phases(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """The states with levels from `low` to `high` have phases within middle ± slack."""
        first, last = np.searchsorted(self.levels, [low, high]).clip(max=len(self.levels) - 1)
        travel = np.cumsum(np.abs(np.diff(self.turns, prepend=0)))
        slack = ((travel[last] - travel[first]) / 2).clip(max=np.ptp(self.turns))
        return (self.turns[first] + self.turns[last]) / 2, slack

    def nearest(self, wanted: Complexes, within: Floats) -> tuple[Floats, Ints]:
        """The distance to the nearest state and its place, exact where that is below `within`."""
        size = np.abs(wanted)
        place = np.searchsorted(self.levels[1:-1], size)
        lower, upper = (
            np.abs(wanted - own.take(place)) for own in (self._points, self._points[1:])
        )
        distance = np.minimum(lower, upper)
        # The two levels about the wanted one settle it, unless a third is near enough.
        third = np.minimum(size - self._outer.take(place), self._outer[3:].take(place) - size)
        place += upper < lower
        if (unsure := np.flatnonzero(third < np.minimum(distance, within))).size:
            distance[unsure], place[unsure] = self._tree(wanted[unsure])
        return distance, place

    @cached_property
    def _tree(self) -> _Nearest:
        return _nearest_of(self._points)


@dataclass(frozen=True, eq=False)
class ChannelPairs:
    """One attenuator table, behind phase states that differ from channel to channel."""

    attenuator: Attenuator
    shifter: PhaseShifter
    each_s: ClassVar[float] = 1.5e-6

    def codes(self, amplitude: Floats, turns: Floats) -> tuple[Ints, Ints]:
        """As `JointTable.codes`."""
        ladder, (gains, _) = _Ladder(self.attenuator), self._states
        size = amplitude * ladder.levels[-1] * gains.min()
        reach = size * min(_NEAR_STEPS * 2 * np.pi / self.shifter.count, 1)
        middle, slack = ladder.phases((size - reach) / gains.max(), (size + reach) / gains.min())
        wanted = np.broadcast_arrays(size, turns - ladder.first_turns, reach, middle, slack)
        shape = wanted[0].shape
        beams = [each.reshape(-1, shape[-1]) for each in wanted]
        rows, columns = np.empty((2, *beams[0].shape), dtype=np.intp)
        for part in blocks(len(rows), _BLOCK // shape[-1]):
            rows[part], columns[part] = self._walk(ladder, *(each[part] for each in beams))
        return rows.reshape(shape), columns.reshape(shape)

    def _walk(
        self,
        ladder: _Ladder,
        size: Floats,
        turns: Floats,
        reach: Floats,
        middle: Floats,
        slack: Floats,
    ) -> tuple[Ints, Ints]:
        """Within `reach` of the wanted weight, the attenuator adds `middle` ± `slack` turns."""
        (gains, inverses), (circle, order) = self._states, self.shifter.circle
        shape, count, spread = size.shape, self.shifter.count, np.ptp(ladder.turns)
        weakest, strongest = ladder.levels[0] * gains.min(), ladder.levels[-1] * gains.max()
        centre: Floats = turns - middle
        centre -= np.floor(centre)
        above = self.shifter.place_above(centre).ravel()
        start = np.tile(np.arange(shape[1]) * count, shape[0])
        size, reach, slack, centre = size.ravel(), reach.ravel(), slack.ravel(), centre.ravel()
        wanted, best = size * phasor(turns.ravel()), np.full(size.size, np.inf)
        rungs, states = np.zeros((2, size.size), dtype=np.intp)
        open_sides = [np.arange(size.size)] * 2
        for step in range(count):
            checkpoint()
            for side, offset in enumerate((step, -1 - step)):
                at = open_sides[side]
                place = above[at] + offset
                laps = place // count
                state = start[at] + place - laps * count
                if step:
                    apart = np.abs(circle.take(state) + laps - centre[at])
                    apart -= np.where(best[at] < reach[at], slack[at], spread)
                    # No state of this phase, or beyond it, is nearer than this.
                    cosine, own = np.cos(2 * np.pi * apart.clip(0, 0.5)), size[at]
                    radius = (own * cosine).clip(weakest, strongest)
                    hopeful = own**2 + radius * (radius - 2 * own * cosine) < best[at] ** 2
                    at = open_sides[side] = at[hopeful]
                    state = state[hopeful]
                gain, so_far = gains.take(state), best[at]
                distance, rung = ladder.nearest(wanted[at] * inverses.take(state), so_far / gain)
                distance *= gain
                nearer = np.flatnonzero(distance < so_far)
                at = at[nearer]
                best[at], rungs[at], states[at] = distance[nearer], rung[nearer], state[nearer]
            if not any(map(len, open_sides)):
                break
        return ladder.codes[rungs].reshape(shape), order.take(states).reshape(shape)

    @cached_property
    def _states(self) -> tuple[Floats, Complexes]:
        """In the order of the shifter's `circle`: each state's gain, and 1 over its value."""
        (circle, order), gain_db = self.shifter.circle, self.shifter.table_gain_db
        gains = np.ones(order.shape) if gain_db is None else db_to_field(gain_db)[order]
        return gains, phasor(-circle) / gains


def pairs_of(attenuator: Attenuator, shifter: PhaseShifter) -> JointTable | ChannelPairs:
    """The search for both codes of two separate parts."""
    if shifter.per_channel:
        return ChannelPairs(attenuator, shifter)
    return JointTable.of_parts(attenuator, shifter)
