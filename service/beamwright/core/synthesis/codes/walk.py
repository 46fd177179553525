"""Tabu walks over hardware codes, many side by side (Glover, "Tabu search, part I", 1989).

A move changes one channel by one step. It is scored on a high power of the sidelobe field,
which feels every large lobe where the peak alone would feel one.
"""

from dataclasses import dataclass

import numpy as np

from beamwright.core.synthesis.codes.guards import Guards
from beamwright.core.synthesis.codes.states import CodeStates
from beamwright.core.synthesis.field_map import FieldMap, power_of
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.units import squared_magnitude
from beamwright.core.work import checkpoint

# A large array is searched a part at a time: this many channels against this many samples.
MAX_CHANNELS = 192
MAX_SAMPLES = 2048
# Moves that are scored exactly; the estimate that picks them is only of second order.
_SHORTLIST = 6
# Nepers of sidelobe that a breach of 1 is worth.
_PENALTY = 0.2
# A move may not be undone for a random number of moves up to this, which breaks cycles.
_LONGEST_TENURE = 20


@dataclass(frozen=True, eq=False)
class Landscape:
    states: CodeStates
    sidelobes: FieldMap
    guards: Guards
    guard_fields: Complexes
    """The elements' fields in the guards' directions over `beam_field`: (N, components, K)."""

    def level(self, state: Ints) -> float:
        """The highest sample over the beam, in nepers, raised by any breach of the guards."""
        weights = self.states.weights_of(state)
        guarded = power_of(np.tensordot(weights, self.guard_fields, 1))
        breach = self.guards.breach(guarded, squared_magnitude(weights).sum(), 1.0)
        top = power_of(self.sidelobes.forward(weights)).max()
        return float(np.log(top / guarded[0] + 1e-30) / 2 + breach)

    def walk(
        self, starts: Ints, moves: int, share: float, squarings: int, rng: np.random.Generator
    ) -> tuple[Ints, Ints, Floats]:
        """From `starts` (walks, N): where the walks end, the best state of each that kept within
        `share` of the guards' room, and its level on the samples in focus (infinite if none).

        The score sums the sidelobe power, squared `squarings` times.
        """
        weights = self.states.weights_of(starts)
        field = np.stack([self.sidelobes.forward(row) for row in weights])
        # With the highest sample near 1, single precision holds the high powers.
        scale = 1 / np.sqrt(max(power_of(field[0]).max(), 1e-14 * self.guards.beam_field**2))
        channels, samples = self._focus(starts[0], field[0] * scale, rng)
        block = self.sidelobes.block(channels, samples) * np.float32(scale)
        flat, block_power = block.reshape(len(channels), -1).T, power_of(block).T
        field = (field[..., samples] * scale).astype(np.complex64)
        guard_block = self.guard_fields[channels].astype(np.complex64)
        guard_flat = guard_block.reshape(len(channels), -1).T
        guarded = np.tensordot(weights, self.guard_fields, 1).astype(np.complex64)
        fed = squared_magnitude(weights).sum(axis=1)

        table, neighbours = self.states.weights[channels], self.states.neighbours
        place = starts[:, channels]
        walks, ways = np.arange(len(starts)), neighbours.shape[1]
        numbers = np.arange(len(channels))
        now = weights[:, channels]
        steps = (table[numbers[:, None], neighbours[place]] - now[..., None]).astype(np.complex64)
        sizes = squared_magnitude(steps)
        free_at = np.where(sizes > 0, 0, moves)
        tenures = rng.integers(
            2, np.clip(len(channels), 3, _LONGEST_TENURE) + 1, (moves, len(walks))
        )
        records, record_levels = place.copy(), np.full(len(walks), np.inf)
        power, guard_power, each = power_of(field), power_of(guarded), walks[:, None]
        shortlist = min(_SHORTLIST * (1 if len(walks) > 1 else 2), steps[0].size - 1)
        order = 2**squarings
        for move in range(moves):
            if move % 16 == 0:
                checkpoint()
            # A second-order estimate of every move picks the few that are scored exactly.
            top = 1 / (power.max(axis=1, keepdims=True) + np.float32(1e-12))
            emphasis = _squared(power * top, squarings) / (power + np.float32(1e-4) / top)
            emphasis /= np.einsum("ij,ij->i", emphasis, power)[:, None] + np.float32(1e-30)
            pull = self.guards.slope(guard_power, share, _PENALTY).astype(np.float32)
            slope = (field.conj() * emphasis[:, None]).reshape(len(walks), -1) @ flat
            slope += (guarded.conj() * pull[:, None]).reshape(len(walks), -1) @ guard_flat
            curve = order / 2 * emphasis @ block_power
            estimate = (steps * slope[..., None]).real + curve[..., None] * sizes
            estimate[free_at > move] = np.inf
            estimate = estimate.reshape(len(walks), -1)
            short = np.argpartition(estimate, shortlist, axis=1)[:, :shortlist]
            channel, way = np.divmod(short, ways)

            step = steps[each, channel, way]
            fields = block[channel] * step[..., None, None]
            fields += field[:, None]
            trials = guarded[:, None] + guard_block[channel] * step[..., None, None]
            powers, trial_power = power_of(fields), power_of(trials)
            before = now[each, channel]
            trial_fed = fed[:, None] + squared_magnitude(before + step) - squared_magnitude(before)
            breach = self.guards.breach(trial_power, trial_fed, share)
            beam = np.log(trial_power[..., 0] + 1e-30) / 2
            roots = _squared(powers * top[..., None], squarings - 1)
            total = np.einsum("ijk,ijk->ij", roots, roots)
            score = np.log(total + 1e-30) / (2 * order) - beam + _PENALTY * breach
            score[np.isinf(estimate[each, short])] = np.inf

            pick = walks, score.argmin(axis=1)
            field, power, guarded = fields[pick], powers[pick], trials[pick]
            guard_power, fed, channel, way = (
                trial_power[pick],
                trial_fed[pick],
                channel[pick],
                way[pick],
            )
            moved = walks, channel
            place[moved] = there = neighbours[place[moved], way]
            now[moved] = table[channel, there]
            steps[moved] = table[channel[:, None], neighbours[there]] - now[moved][:, None]
            sizes[moved] = squared_magnitude(steps[moved])
            free_at[moved] = np.where(sizes[moved] > 0, 0, moves)
            free_at[walks, channel, (way + ways // 2) % ways] = move + 1 + tenures[move]
            level = np.log(power.max(axis=1) + 1e-30) / 2 - beam[pick] - np.log(scale)
            better = (level < record_levels) & (breach[pick] == 0)
            records[better], record_levels[better] = place[better], level[better]

        ends, bests = starts.copy(), starts.copy()
        ends[:, channels], bests[:, channels] = place, records
        return ends, bests, record_levels

    def _focus(self, state: Ints, field: Complexes, rng: np.random.Generator) -> tuple[Ints, Ints]:
        """The channels with the most promising moves, and the highest samples."""
        power, weights = power_of(field), self.states.weights_of(state)
        channels, samples = np.flatnonzero(weights), np.arange(len(power))
        if len(samples) > MAX_SAMPLES:
            samples = np.sort(np.argpartition(-power, MAX_SAMPLES)[:MAX_SAMPLES])
        if len(channels) > MAX_CHANNELS:
            slope = self.sidelobes.adjoint(field * power**3)[channels].conj()
            beside = self.states.neighbours[state[channels]]
            steps = self.states.weights[channels[:, None], beside] - weights[channels, None]
            # Per unit of step, or the strongly driven channels would take every place.
            promise = ((steps * slope[:, None]).real / (np.abs(steps) + 1e-30)).min(axis=1)
            promise *= rng.uniform(0.3, 1, len(channels))
            channels = channels[np.argpartition(promise, MAX_CHANNELS)[:MAX_CHANNELS]]
        return channels, samples


def _squared(ratio: Floats, times: int) -> Floats:
    """Overwrites `ratio`. The clip keeps single precision from overflow and slow denormals."""
    reach = 2.0 ** (56 / 2**times)
    np.clip(ratio, 1 / reach, reach, out=ratio)
    for _ in range(times):
        ratio *= ratio
    return ratio
