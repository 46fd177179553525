"""The hardware states within reach of each channel's rounded codes."""

from dataclasses import dataclass, replace

import numpy as np

from beamwright.core.hardware.feed import Stage, StageDrive
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.units import phasor


@dataclass(frozen=True, eq=False)
class CodeStates:
    """A state is a place in the row of `weights`: phase place × attenuator places + attenuator
    place. Neighbouring places are neighbouring phases or attenuations, whatever their codes."""

    weights: Complexes
    """Shape (N, states), at the elements."""
    neighbours: Ints
    """Shape (states, moves). A move that would leave the table stays where it is."""
    rounded: Ints
    phase_codes: Ints | None
    """Shape (N, phase places)."""
    attenuator_codes: Ints | None
    phase_step_turns: float

    def weights_of(self, state: Ints) -> Complexes:
        return self.weights[np.arange(state.shape[-1]), state]

    def codes_of(self, state: Ints) -> tuple[Ints | None, Ints | None]:
        """Of the phase shifters and of the attenuators."""
        channel, phase, attenuator = np.arange(len(state)), self.phase_codes, self.attenuator_codes
        row, column = np.divmod(state, 1 if attenuator is None else attenuator.shape[1])
        return (
            None if phase is None else phase[channel, row],
            None if attenuator is None else attenuator[channel, column],
        )


def code_states(
    stage: Stage, drive: StageDrive, weights: Complexes, frequency_ratio: float, reach: int
) -> CodeStates:
    """Up to `reach` steps either way. `weights` are what the rounded `drive` gives the elements,
    after any ports and delays, which stay as they are."""
    channels, setting = stage.channels, drive.setting
    shifter, attenuator = channels.phase_shifter, channels.attenuator
    phase = gain = None
    phase_start: Ints = np.zeros(len(weights), dtype=np.intp)
    gain_start = phase_start
    if shifter is not None and setting.phase_codes is not None:
        turns = None if shifter.table_turns is None else shifter.table_turns % 1
        phase, phase_start = _window(setting.phase_codes, shifter.count, turns, reach, circle=True)
    if attenuator is not None and setting.attenuator_codes is not None:
        gain, gain_start = _window(
            setting.attenuator_codes, attenuator.count, attenuator.table_db, reach, circle=False
        )
    shape = tuple(1 if codes is None else codes.shape[1] for codes in (phase, gain))
    every = replace(
        channels,
        phase_codes=None if phase is None else phase.T[:, None],
        attenuator_codes=None if gain is None else gain.T[None],
    ).set(stage.amplitude, drive.wanted_turns, frequency_ratio)
    own = np.broadcast_to(every.amplitude * phasor(every.phase_turns), (*shape, len(weights)))
    rest = np.divide(weights, setting.weights, out=np.zeros_like(weights), where=weights != 0)

    row, column = np.indices(shape).reshape(2, -1)
    moves = []
    for step in (-1, 1):
        if shifter is not None:
            whole = shape[0] == shifter.count
            moved = (row + step) % shape[0] if whole else (row + step).clip(0, shape[0] - 1)
            moves.append(moved * shape[1] + column)
        if attenuator is not None:
            moves.append(row * shape[1] + (column + step).clip(0, shape[1] - 1))
    table = np.ascontiguousarray((own * rest).reshape(-1, len(weights)).T)
    rounded, step_turns = phase_start * shape[1] + gain_start, 1 / shifter.count if shifter else 0.0
    return CodeStates(table, np.stack(moves, axis=1), rounded, phase, gain, step_turns)


def _window(
    codes: Ints, count: int, values: Floats | None, reach: int, *, circle: bool
) -> tuple[Ints, Ints]:
    """Each channel's codes in order of their `values`, and the place of its own among them."""
    order = None if values is None else np.argsort(values, kind="stable")
    channel, rank = np.arange(len(codes)), codes
    if order is not None:
        rank = np.broadcast_to(np.argsort(order), (len(codes), count))[channel, codes]
        order = np.broadcast_to(order, (len(codes), count))
    size = min(count, 2 * reach + 1)
    first = rank - size // 2 if circle else (rank - size // 2).clip(0, count - size)
    ranks = (first[:, None] + np.arange(size)) % count
    return ranks if order is None else order[channel[:, None], ranks], rank - first
