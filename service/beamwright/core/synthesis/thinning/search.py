"""Choosing which sites stay on, for the least peak sidelobe.

The start is a random draw from the wanted density; that of a small plane comes from a relaxation
(relaxation.py). A large array first swaps sites in bulk, down the slope of a norm of its sidelobes.
Tabu walks then swap one pair at a time (swaps.py): among all sites of a small array, which starts
afresh when it stalls, or the most promising of a large one.

Swaps keep the number of sites and any symmetry exactly. Levels here are those of samples, so the
caller measures the best few choices. None need be the optimum.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from beamwright.core.synthesis.field_map import FieldMap, Radiator, field_map, power_of
from beamwright.core.synthesis.thinning.density import chances, draw_exactly
from beamwright.core.synthesis.thinning.relaxation import ORDER, relax
from beamwright.core.synthesis.thinning.swaps import swap_walk
from beamwright.core.types import Bools, Complexes, Floats, Ints
from beamwright.core.work import checkpoint

# A large array is searched a part at a time: this many switches against this many samples.
_MAX_SWITCHES = 256
_MAX_SAMPLES = 2048
# A plane of up to this many switches starts from a relaxation, of at most this many steps.
_MAX_RELAXED, _RELAXING_STEPS = 1100, 300
# So many steps in bulk count as a round, and there are at most so many such rounds.
_BATCHES, _BATCH_ROUNDS = 16, 12
# The mean power of this many sites stands for each one's.
_SAMPLED_SITES = 8
# Noise on the slopes, as a share of their spread, so that each round looks at other switches.
_JITTER = 0.3
# After this many rounds without a record, a small array starts afresh. A relaxed start is
# near its best already.
_PATIENCE, _RELAXED_PATIENCE = 3, 1


@dataclass(frozen=True, eq=False)
class Switches:
    """Each switch turns one site on, or a symmetric pair."""

    sites: Ints
    """Shape (switches, 1 or 2)."""
    always_on: Bools
    """Per site."""

    def lit(self, on: Bools) -> Bools:
        lit = self.always_on.copy()
        lit[self.sites[on]] = True
        return lit

    def chances(self, wanted: Floats, active_count: int) -> tuple[Floats, int, float]:
        """For a density per site: each switch's chance, how many are on, and the constant K."""
        count = active_count // self.sites.shape[1]
        if not count:
            return np.zeros(len(self.sites)), 0, 0.0
        chance, constant = chances(wanted[self.sites].mean(axis=1), count)
        return chance, count, constant


@dataclass(frozen=True)
class Plan:
    whole: bool
    """Every switch and sample takes part in every move."""
    relaxing_steps: int
    """For each start; 0 for a random draw."""
    moves: int
    rounds: float
    """At an effort of 1."""
    round_s: float

    @property
    def finalists(self) -> int:
        """The rounds of a large array only improve on one another, and are slow to measure."""
        return 8 if self.whole else 2 if self.relaxing_steps else 1


def plan_thinning(switches: int, samples: float, map_s: float, *, line: bool) -> Plan:
    relaxed = not line and switches <= _MAX_RELAXED
    whole = switches <= _MAX_SWITCHES and samples <= (3 if relaxed else 2) * _MAX_SAMPLES
    size, terms = min(switches, _MAX_SWITCHES), min(samples, _MAX_SAMPLES)
    moves = min(150 if relaxed else 300, 8 * switches) if whole else 40
    round_s = moves * (1.2e-4 + 1.2e-7 * terms + 1e-8 * size**2) + 2 * map_s + 8e-8 * size * terms
    # The relaxation of a dense map would be too slow in full.
    steps = int(min(_RELAXING_STEPS, 2 * switches, max(1 / map_s, 20))) if relaxed else 0
    # About every third round has a new start.
    round_s += steps * (map_s + 1e-4) / 3
    rounds = np.clip((5 if relaxed else 3.5) / round_s, 20, max(20, switches**2 / 16))
    if not (whole or relaxed):
        round_s += _BATCHES * _BATCH_ROUNDS * map_s / rounds
    return Plan(whole, steps, moves, float(rounds), round_s)


def distinct_directions(radiator: Radiator, unit: Complexes, directions: Floats) -> Floats:
    """Without the twins that on-off weights cannot tell apart, as those across a beam often are."""
    fields, rng = field_map(radiator, directions, 1e-9), np.random.default_rng(0)
    probes = [np.sqrt(power_of(fields.forward(unit * rng.uniform(-1, 1, len(unit))))) for _ in "ab"]
    key = np.round((probes[0] + 1j * probes[1]) / (np.max(probes) + 1e-300), 6)
    return np.asarray(directions[np.sort(np.unique(key, return_index=True)[1])])


@dataclass(frozen=True, eq=False)
class Thinning:
    switches: Switches
    unit: Complexes
    """Each site's weight when it is on."""
    sidelobes: FieldMap
    beam: Complexes
    """Each site's field (N, components) at the beam, when it is on."""

    def rounds(
        self, chance: Floats, count: int, plan: Plan, rng: np.random.Generator
    ) -> Iterator[tuple[float, Bools]]:
        """Without end, each round's best level and its sites, with `count` switches on. `chance`
        guides the starts."""
        patience = _RELAXED_PATIENCE if plan.relaxing_steps else _PATIENCE if plan.whole else np.inf
        while True:
            if plan.relaxing_steps:
                on = relax(self._relaxed_cost, chance, count, plan.relaxing_steps, rng)
            else:
                start = on = draw_exactly(chance, count, rng)
                for on in () if plan.whole else self._swap_batches(start):
                    yield self._level(on), self.switches.lit(on)
            best_level, idle = np.inf, 0
            while idle < patience:
                on, record = self._walk(on, plan, rng)
                level, idle = self._level(record), idle + 1
                if level < best_level:
                    best_level, idle = level, 0
                yield level, self.switches.lit(record)

    @cached_property
    def _switch_power(self) -> Floats:
        """What a typical switch radiates to each sample."""
        sites = self.switches.sites
        sampled = sites[:: -(-len(sites) // _SAMPLED_SITES), 0]
        every = np.arange(self.sidelobes.forward(self.unit).shape[1])
        power = power_of(self.sidelobes.block(sampled, every)).mean(axis=0) + 1e-20
        return np.asarray(power * np.mean(np.abs(self.unit[sites]) ** 2) * sites.shape[1])

    def _relaxed_cost(self, chance: Floats, variance: float) -> tuple[float, Floats]:
        mean = self.switches.always_on.astype(float)
        mean[self.switches.sites] = chance[:, None]
        field, beam = self.sidelobes.forward(self.unit * mean), mean @ self.beam
        power = power_of(field) + variance * self._switch_power + 1e-30
        top, beam_power = power.max(), float(np.vdot(beam, beam).real) + 1e-30
        emphasis = (power / top) ** (ORDER - 1)
        cost = np.log(emphasis @ power / top) / ORDER + np.log(top / beam_power)
        emphasis /= emphasis @ self._switch_power
        slopes = (self.sidelobes.adjoint(field * emphasis).conj() * self.unit).real
        slopes -= (emphasis @ power) * (self.beam @ beam.conj()).real / beam_power
        return float(cost), slopes[self.switches.sites].sum(axis=1)

    def _fields(self, on: Bools) -> tuple[Complexes, Floats, float]:
        """The sidelobe field over the beam's, each switch's share of the beam, and the beam."""
        lit = self.switches.lit(on)
        beam = self.beam[lit].sum(axis=0)
        power = float(np.vdot(beam, beam).real) + 1e-30
        shares = (self.beam @ beam.conj()).real[self.switches.sites].sum(axis=1) / power
        return self.sidelobes.forward(self.unit * lit) / np.sqrt(power), shares, np.sqrt(power)

    def _level(self, on: Bools) -> float:
        return float(power_of(self._fields(on)[0]).max())

    def _slopes(self, field: Complexes, shares: Floats, beam: float) -> Floats:
        """How the logarithm of the sidelobes' 12-norm would change with each switch."""
        power = power_of(field)
        emphasis = np.square(np.square(power / max(power.max(), 1e-300))) * power
        pull = self.sidelobes.adjoint(field * emphasis) / (emphasis @ power * beam + 1e-300)
        return np.asarray((pull.conj() * self.unit).real[self.switches.sites].sum(axis=1) - shares)

    def _swap_batches(self, on: Bools) -> Iterator[Bools]:
        """Rounds that swap the most promising sites in bulk, fewer whenever that fails."""

        def norm(field: Complexes) -> float:
            power = power_of(field)
            cubes = power * power * power
            return float(cubes @ cubes)

        size, state = min(on.sum(), (~on).sum()) / 16, self._fields(on)
        slopes = self._slopes(*state)
        for done in range(1, _BATCHES * _BATCH_ROUNDS + 1):
            if size < 1:
                break
            checkpoint()
            lit, dark, trial = np.flatnonzero(on), np.flatnonzero(~on), on.copy()
            count = min(int(size), len(lit), len(dark))
            trial[lit[np.argsort(-slopes[lit])[:count]]] = False
            trial[dark[np.argsort(slopes[dark])[:count]]] = True
            tried = self._fields(trial)
            if norm(tried[0]) < norm(state[0]):
                on, state, slopes, size = trial, tried, self._slopes(*tried), size * 1.2
            else:
                size /= 2
            if size < 1 or done % _BATCHES == 0:
                yield on

    def _walk(self, on: Bools, plan: Plan, rng: np.random.Generator) -> tuple[Bools, Bools]:
        field, shares, beam = self._fields(on)
        chosen, samples = np.arange(len(on)), np.arange(field.shape[1])
        if not plan.whole:
            if len(samples) > _MAX_SAMPLES:
                samples = np.sort(np.argpartition(-power_of(field), _MAX_SAMPLES)[:_MAX_SAMPLES])
            slopes = self._slopes(field, shares, beam)
            slopes += slopes.std() * _JITTER * rng.standard_normal(len(on))
            lit, dark, half = np.flatnonzero(on), np.flatnonzero(~on), _MAX_SWITCHES // 2
            chosen = np.r_[
                lit[np.argsort(-slopes[lit])[:half]], dark[np.argsort(slopes[dark])[:half]]
            ]
        sites = self.switches.sites[chosen]
        columns = self.sidelobes.block(sites.ravel(), samples)
        columns *= (self.unit[sites.ravel(), None, None] / beam).astype(np.complex64)
        columns = columns.reshape(*sites.shape, *columns.shape[1:]).sum(axis=1)
        start = field[:, samples].astype(np.complex64)
        ends = np.stack([on, on])
        ends[:, chosen] = swap_walk(columns, start, shares[chosen], on[chosen], plan.moves, rng)
        return ends[0], ends[1]
