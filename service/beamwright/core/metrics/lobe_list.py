"""The highest sidelobes of a pattern, each once.

1. Seeds come from the pattern's own search, from finer patches about the beams and the grating
   lobes, and from a finer grid over everything where that is cheap. The finer grid shows the
   slight maxima on the flanks of other lobes, which never matter to the highest sidelobe.
2. The most promising seeds are climbed to the top, and summits of one lobe are merged: those at one
   place, those that no dip parts, and those along a level ridge.
3. That repeats until no seed that is left could beat the last lobe of a full list.

As in `LobeFinder`, of very many lobes at almost one level only the most promising are climbed.
"""

from collections.abc import Callable, Sequence
from copy import copy

import numpy as np

from beamwright.core.engine.quadrature import lobe_cell
from beamwright.core.geometry.directions import normalized, tangents, to_theta_phi
from beamwright.core.metrics.edge_search import along_edges
from beamwright.core.metrics.lobes import SAME_LEVEL, LobeFinder, search_for
from beamwright.core.metrics.search import (
    EQUAL,
    NO_SEEDS,
    NOISE_FLOOR,
    SAME_PLACE,
    Peak,
    Search,
    Seeds,
    Summits,
)
from beamwright.core.types import Bools, Floats
from beamwright.core.work import checkpoint, declare_cost

# The grid is this many times finer, by the first that takes less than these seconds and bytes.
_FINER = ((4, 0.3), (2, 4.0))
_FINER_BYTES = 3e8
_MAX_PATCHES = 16
# A stage climbs at most so many seeds for each lobe wanted, and so many more.
_SEEDS_EACH, _MORE_SEEDS = 8, 2000
_LEAST_ROUND = 64
# Directions that one climb takes, about.
_CLIMB_SAMPLES = 60
# In cells: summits further apart than a lobe are not ripple on one lobe.
_NEIGHBOURS = 4.0
# In cells: a climb from this far beside a summit comes back, unless the summit is a level ridge.
_ASIDE = 0.5
# Two searches agree on a lobe's power to this share (0.0004 dB).
_AGREED = 1e-4
_REMEDY = "ask for fewer sidelobes"


def highest_lobes(
    finder: LobeFinder,
    count: int,
    known: Sequence[Peak],
    accept: Callable[[Summits], Bools],
    first: Peak | None,
) -> list[Peak]:
    """Up to `count` accepted maxima, highest first.

    The `known` lobes may have narrow ones beside them. `first` is a lobe that is already found,
    and comes first among equals.
    """
    pattern, search = finder.pattern, finder.search
    sampler, most = _finest_search(finder), _SEEDS_EACH * count + _MORE_SEEDS
    work_s, memory_bytes = sampler.cost()
    work_s += pattern.work_s(4 * _CLIMB_SAMPLES * count) + 1e-3 * count
    declare_cost(work_s=work_s, memory_bytes=memory_bytes + 2e3 * most, remedy=_REMEDY)
    lobes = _Lobes(finder, count, first)
    waiting = _joined([search.seeds_near(lobe.direction) for lobe in known[:_MAX_PATCHES]])
    # What each stage finds spares the next one most of its samples.
    for source in (None, sampler.more_seeds, sampler.edge_seeds):
        if source:
            waiting = _joined([waiting, source(lobes.floor)])
        order, taken = np.argsort(-waiting.estimate, kind="stable"), 0
        while taken < most:
            chosen = order[taken : taken + max(count, taken, _LEAST_ROUND)]
            chosen = chosen[waiting.estimate[chosen] * search.margin > lobes.floor]
            if not chosen.size:
                break
            summits = search.summits(waiting.directions[chosen])
            lobes.add(summits, accept(summits))
            taken += len(chosen)
        waiting = Seeds(*(part[order[taken:]] for part in waiting))
    return lobes.kept


def _finest_search(finder: LobeFinder) -> Search:
    """A fresh search, since one gives each seed only once."""
    pattern = finder.pattern
    for times, allowed_s in _FINER:
        finer = copy(pattern)
        finer.element_extent += (times - 1) * (pattern.span.diameter + pattern.element_extent)
        search = along_edges(search_for(finer))
        work_s, memory_bytes = search.cost()
        if work_s < allowed_s and memory_bytes < _FINER_BYTES and pattern.span.rank != 1:
            return search
    return along_edges(search_for(pattern))


def _joined(seeds: Sequence[Seeds]) -> Seeds:
    return Seeds(*map(np.concatenate, zip(NO_SEEDS, *seeds, strict=True)))


class _Lobes:
    """The highest distinct summits so far."""

    def __init__(self, finder: LobeFinder, count: int, first: Peak | None) -> None:
        self._finder, self._search, self._count = finder, finder.search, count
        self._directions: Floats = np.empty((0, 3))
        self._power: Floats = np.empty(0)
        self._on_ridge = np.empty(0, dtype=bool)
        self._first = first
        if first:
            place, yes = first.direction[None], np.ones(1, dtype=bool)
            self.add(Summits(place, finder.pattern.power(place), yes), yes)

    @property
    def kept(self) -> list[Peak]:
        given = self._first.power if self._first else 0.0
        power = np.where(self._is_first(self._directions), given, self._power)
        return list(map(Peak, self._directions, np.minimum.accumulate(power).tolist()))

    @property
    def floor(self) -> float:
        """The power that another lobe must beat."""
        full = len(self._power) == self._count
        return float(self._power[-1]) if full else NOISE_FLOOR * self._finder.peak.power

    def add(self, summits: Summits, accepted: Bools) -> None:
        fresh = accepted & (summits.power > self.floor)
        if not fresh.any():
            return
        found, levels = summits.directions[fresh], summits.power[fresh]
        directions, power = np.concatenate([self._directions, found]), np.r_[self._power, levels]
        on_ridge = np.concatenate([self._on_ridge, self._are_on_ridges(found, levels)])
        doubtful = self._search.is_rippled(directions)
        doubtful[len(self._power) :] |= ~summits.converged[fresh]
        places, kept = self._search.place(directions), list[int]()
        left = np.ones(len(power), dtype=bool)
        rank = power * (1 + _AGREED * self._is_first(directions))
        for top in np.argsort(-rank, kind="stable").tolist():
            if not left[top]:
                continue
            checkpoint()
            kept.append(top)
            if len(kept) == self._count:
                break
            distance, lower = np.linalg.norm(places - places[top], axis=1), 1 - power / power[top]
            left &= distance >= SAME_PLACE
            if on_ridge[top]:
                left &= ~(on_ridge & (lower < 10 * EQUAL))
            near = left & (distance < _NEIGHBOURS) & (doubtful | (lower < SAME_LEVEL))
            if near.any():
                left[near] = self._finder.dips(directions[top], directions[near])
        self._directions, self._power = directions[kept], power[kept]
        self._on_ridge = on_ridge[kept]

    def _is_first(self, directions: Floats) -> Bools:
        first = self._first.direction if self._first else np.nan
        return np.asarray((directions == first).all(axis=1))

    def _are_on_ridges(self, directions: Floats, power: Floats) -> Bools:
        """Such as the rings about the beam of a circle of elements."""
        pattern, search = self._finder.pattern, self._search
        if pattern.span.smoothed.rank == 1:
            return np.zeros(len(power), dtype=bool)
        step = _ASIDE * lobe_cell(pattern.span.diameter + pattern.element_extent)
        aside = directions + step * np.stack(tangents(*to_theta_phi(directions)))
        ends = search.climb(normalized(aside.reshape(-1, 3)))
        moved = np.linalg.norm(
            search.place(ends.directions) - np.tile(search.place(directions), (2, 1)), axis=1
        )
        level = np.abs(ends.power / np.tile(power, 2) - 1) < EQUAL
        stayed = level & (moved > _ASIDE / 4) & (moved < 1.5 * _ASIDE)
        return np.asarray(stayed.reshape(2, -1).any(axis=0))
