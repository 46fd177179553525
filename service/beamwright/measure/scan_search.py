"""The worst scan of an antenna over a scan volume and a band, for the rules and the designs.

    search = ScanSearch(built, scan_u=math.sin(max_scan), half_band=0.02)
    if search.cost_s(Effort.THOROUGH, budget_s=2) < affordable_s:
        met = search.settle(limit_db, budget_s=2)  # or run(...), and then holds(limit_db)
        level_db, antenna = search.worst, search.antenna_at(search.worst_index)

The volume is a cone about the antenna's broadside, elliptic if `scan_v` differs from `scan_u`;
or give a `ScanVolume`, such as a sector, in place of `scan_u`.
A line scans the interval along itself. The antenna's own `steer` plays no part; `measure` takes
it, or any other scans, as well. The band is about the operating frequency.

The search measures landmarks, then scans that gather the rounding errors into lobes, and then
rounds of neighbours of the worst so far. A line with few enough sets of codes has every one
measured, and is `proved`. Every value is that of a real scan, so an excess is certain at any
effort. A pass needs `THOROUGH`, and room of `guard_db` for what the search may have missed.

`FigureSearch` does the same for any other figure of the steered antenna. Neither declares its
cost: the caller knows how many searches it will make.
"""

import math
from collections.abc import Callable, Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.changes import require_free_steering
from beamwright.core.metrics.element_samples import sharing_element_samples
from beamwright.core.studies.scans import Rounding, ScanVolume
from beamwright.core.types import Floats
from beamwright.core.units import power_to_db
from beamwright.core.work import blocks, checkpoint
from beamwright.measure.scan_lobes import ScanLobes, steered
from beamwright.measure.scan_space import ScanSpace
from beamwright_schemas.analysis import BeamType

_BATCH_CELLS = 1 << 18
_CHILDREN = 5
_FIRST_LOOK = 16
# What a search may have missed, in dB. A proof has only single precision to allow for.
# A figure without rounding is smooth, and as sure as one that `settle` has found stable.
_SEARCH_GUARD_DB, _SETTLED_GUARD_DB, _PROOF_GUARD_DB = 0.2, 0.05, 0.005
# A search on a short budget can miss more than its guard, so `settle` looks again within this.
_NEAR_PASS_DB, _SETTLING_RUNS = 0.6, 3
# The least share of a plan that is carried out, on its own budget and on the caller's.
_LEAST_SCALE, _LEAST_BUDGETED_SCALE = 0.3, 0.03
# Without rounding the figure is smooth, and this share of the thorough plan finds its top.
_SMOOTH_SCALE = 0.05
# Random errors favour no scan, so their worst takes more scans to find.
_SCRAMBLED_SCALE = 2.0


class Effort(IntEnum):
    LANDMARKS = 0
    SCREEN = 1
    THOROUGH = 2


class _Plan(NamedTuple):
    proof_s: float
    """Estimated time that measuring every set of codes may take."""
    search_s: float
    """The same for a search: `first` scans, then `rounds` about the worst `parents`."""
    first: int
    rounds: int
    parents: int

    @property
    def scan_count(self) -> int:
        return self.first + self.rounds * self.parents * _CHILDREN


_PLANS = {Effort.SCREEN: _Plan(0.25, 0.6, 80, 2, 6), Effort.THOROUGH: _Plan(5, 30, 1200, 8, 40)}


class _Search:
    """Holds, for each of the `scans` measured, the worst of the `values` over the `band`, and
    `where` in the band that is."""

    _of_lobes = False

    def __init__(
        self,
        built: BuiltAntenna,
        scan_u: float | ScanVolume,
        half_band: float,
        scan_v: float | None,
        seed: int,
    ) -> None:
        if not isinstance(scan_u, ScanVolume):
            scan_u = ScanVolume(np.array([scan_u, scan_u if scan_v is None else scan_v]))
        self.space = ScanSpace(built, scan_u)
        if self.space.volume.radius:
            require_free_steering(built.model)
        self.built, self.band, self._seed = built, self.space.band(half_band), seed
        self.scans, self.where, self.values = np.empty((0, 2)), np.empty(0, dtype=int), np.empty(0)
        self.proved, self._settled, self._thorough_runs = False, False, 0

    @property
    def worst(self) -> float:
        return float(self.values.max(initial=-math.inf))

    @property
    def guard_db(self) -> float:
        if self.proved:
            return _PROOF_GUARD_DB
        settled = self._settled or not self.space.rounds
        return _SETTLED_GUARD_DB if settled else _SEARCH_GUARD_DB

    @property
    def worst_index(self) -> int:
        return int(self.values.argmax())

    @property
    def scan_s(self) -> float:
        """Estimated time for one scan over the band."""
        raise NotImplementedError

    def antenna_at(self, index: int) -> BuiltAntenna:
        """Steered to one of the scans, at the frequency that is worst there."""
        return steered(self.band[self.where[index]], self.space.directions(self.scans[[index]])[0])

    def cost_s(self, effort: Effort, budget_s: float | None = None) -> float:
        """Estimated time of `run`. It exceeds a budget that is too small for a useful search."""
        if not self.space.volume.radius:
            return self.scan_s
        count = float(len(self.space.landmarks()))
        if effort != Effort.LANDMARKS:
            states = self._states(effort, budget_s)
            planned = _PLANS[effort].scan_count * self._scale(effort, budget_s)
            count += _FIRST_LOOK + (planned if states is None else len(states))
        return count * self.scan_s

    def coverage(self, budget_s: float | None) -> float:
        """The share of a full thorough search that this budget allows."""
        if self.proved:
            return 1.0
        return min(self._scale(Effort.THOROUGH, budget_s) / self._scale(Effort.THOROUGH, None), 1)

    def run(
        self, effort: Effort, give_up_db: float = math.inf, budget_s: float | None = None
    ) -> None:
        """Stops once a value exceeds `give_up_db`. `budget_s` is estimated time, never a clock's.

        A later run builds on the scans of an earlier one.
        """
        if self.proved:
            return
        with sharing_element_samples():
            for scans in self._rounds(effort, budget_s):
                self.measure(scans, give_up_db)
                if self.worst > give_up_db:
                    self.proved = False
                    return

    def measure(self, scans: Floats, give_up_db: float = math.inf) -> None:
        """Adds these (u, v) rows, which are in `space.frame`: x and y for a horizontal array."""
        size = min(_BATCH_CELLS // (2 * self.built.layout.count), 1024, int(0.3 / self.scan_s))
        for part in blocks(len(scans), size):
            values = self._values(self.space.directions(scans[part]), give_up_db)
            self.scans = np.concatenate([self.scans, scans[part]])
            self.where = np.concatenate([self.where, values.argmax(axis=0)])
            self.values = np.concatenate([self.values, values.max(axis=0)])
            if self.worst > give_up_db:
                return

    def _values(self, directions: Floats, give_up_db: float) -> Floats:
        """Shape (frequencies, scans)."""
        raise NotImplementedError

    def _covered(self, gaps: Floats) -> None:
        """The last scans measured are the middles of these gaps between two sets of codes."""

    def _rounds(self, effort: Effort, budget_s: float | None) -> Iterator[Floats]:
        rng = np.random.default_rng([self._seed, 4, effort + self._thorough_runs])
        self._thorough_runs += effort == Effort.THOROUGH
        if not self.space.volume.radius:
            self.proved = True
            yield np.zeros((1, 2))
            return
        yield self.space.landmarks()
        if effort == Effort.LANDMARKS:
            return
        yield self._sample(rng, _FIRST_LOOK)
        if (states := self._states(effort, budget_s)) is not None:
            self.proved = True
            yield states
            self._covered(np.linalg.norm(np.diff(states[: len(states) // 2 + 1], axis=0), axis=1))
            return
        plan, scale, guides = _PLANS[effort], self._scale(effort, budget_s), self._guides
        yield self._sample(rng, int(plan.first * scale))
        for number in range(plan.rounds):
            # Later rounds spend themselves on fewer, better parents.
            best = self._best(max(3, int(plan.parents * scale * 0.75**number)))
            chosen = self.scans[np.resize(best, int(plan.parents * _CHILDREN * scale))]
            share = rng.integers(len(guides), size=len(chosen))
            yield np.concatenate(
                [guide.neighbours(rng, chosen[share == n]) for n, guide in enumerate(guides)]
            )

    @property
    def _guides(self) -> list[Rounding | ScanVolume]:
        """Each proposes an equal share of the scans."""
        space = self.space
        repeats_alone = space.roundings and space.mirrored and len(self.built.feed.stages) == 1
        return [*space.roundings, *([] if repeats_alone else [space.volume])]

    def _sample(self, rng: np.random.Generator, count: int) -> Floats:
        guides = self._guides
        return np.concatenate([guide.sample(rng, -(-count // len(guides))) for guide in guides])

    def _scale(self, effort: Effort, budget_s: float | None) -> float:
        """A small array has few, broad features, and a large one must stay within its time."""
        plan, space = _PLANS[effort], self.space
        scale = 1.0 if space.volume.line is None else 3.0
        if not space.rounds:
            scale = _SMOOTH_SCALE if effort == Effort.THOROUGH else 0.3
        elif effort == Effort.THOROUGH:
            size = max((each.size for each in space.roundings), default=20)
            scale *= min(max(size / 20, 0.15), 1) * (_SCRAMBLED_SCALE if space.scrambled else 1)
        least = _LEAST_SCALE
        if budget_s is not None and effort == Effort.THOROUGH:
            least = _LEAST_BUDGETED_SCALE
        affordable = (
            (plan.search_s if budget_s is None else budget_s) / self.scan_s / plan.scan_count
        )
        return min(scale, max(affordable, least))

    def _best(self, count: int) -> list[int]:
        """The worst scans, without those that repeat a value and so a pattern."""
        return list(np.unique(-self.values.round(3), return_index=True)[1][:count])

    def _states(self, effort: Effort, budget_s: float | None) -> Floats | None:
        most = (_PLANS[effort].proof_s if budget_s is None else budget_s) / self.scan_s
        return self.space.states(most, self.band[0].frequency_ratio, lobes=self._of_lobes)


class ScanSearch(_Search):
    """The highest lobe but the beam, in dB below the peak: -200 where there is none.

    Grating lobes count unless `grating_lobes` is false. With `pointing`, `shift_uv` holds how far
    rounding moves the beam at each scan, in sines at the design frequency; the search follows the
    lobes, so the largest shift is certain only where it is `proved`.
    """

    _of_lobes = True

    def __init__(
        self,
        built: BuiltAntenna,
        scan_u: float | ScanVolume,
        half_band: float = 0.0,
        *,
        scan_v: float | None = None,
        seed: int = 0,
        beam_type: BeamType = "auto",
        grating_lobes: bool = True,
        pointing: bool = False,
    ) -> None:
        super().__init__(built, scan_u, half_band, scan_v, seed)
        self.lobes = ScanLobes(self.band, beam_type, grating_lobes=grating_lobes, pointing=pointing)
        self.beam_type, self.shift_uv = beam_type, np.empty(0)

    @property
    def scan_s(self) -> float:
        return self.lobes.scan_s

    def holds(self, limit_db: float) -> bool:
        """With the guard."""
        return self.worst + self.guard_db <= limit_db

    def settle(self, limit_db: float, budget_s: float | None = None) -> bool:
        """Whether the limit holds, by a thorough search.

        A near pass is searched again with twice the budget, until a search finds next to nothing
        worse than those before it. The guard then shrinks.
        """
        self.run(Effort.SCREEN, limit_db)
        # Rounded phases make peaks so narrow that agreeing with a screen says little.
        smooth = not any(stage.channels.phase_shifter for stage in self.built.feed.stages)
        for number in range(_SETTLING_RUNS):
            if (before_db := self.worst) + _PROOF_GUARD_DB > limit_db:
                break
            self.run(Effort.THOROUGH, limit_db, budget_s and budget_s * 2**number)
            self._settled = (smooth or number > 0) and self.worst < before_db + _SETTLED_GUARD_DB
            near = _SETTLED_GUARD_DB <= limit_db - self.worst < _NEAR_PASS_DB
            if self._settled or self.proved or not near:
                break
        return self.holds(limit_db)

    def _values(self, directions: Floats, give_up_db: float) -> Floats:
        level, shift = self.lobes.measure(directions, 10 ** (self.worst / 10), give_up_db)
        self.shift_uv = np.concatenate([self.shift_uv, shift.max(axis=0)])
        return power_to_db(level)

    def _covered(self, gaps: Floats) -> None:
        # Between two ties the beam stands still while the command moves on.
        self.shift_uv[len(self.scans) - len(gaps) :] += gaps / 2


class FigureSearch(_Search):
    """The largest `figure` of the steered antenna, which takes about `each_s` to compute.

    Scale the figure so that differences below 0.001 do not matter. It is `proved` only if it
    depends on the realized weights alone, and not on the command.
    """

    def __init__(
        self,
        built: BuiltAntenna,
        figure: Callable[[BuiltAntenna], float],
        each_s: float,
        scan_u: float | ScanVolume,
        half_band: float = 0.0,
        *,
        scan_v: float | None = None,
        seed: int = 0,
    ) -> None:
        super().__init__(built, scan_u, half_band, scan_v, seed)
        self._figure, self._each_s = figure, each_s
        self.band = self.space.band(half_band, both=True)

    @property
    def scan_s(self) -> float:
        return self._each_s * len(self.band)

    def _values(self, directions: Floats, give_up_db: float) -> Floats:
        values = np.full((len(self.band), len(directions)), -math.inf)
        for number, index in np.ndindex(values.shape):
            checkpoint()
            values[number, index] = self._figure(steered(self.band[number], directions[index]))
            if values[number, index] > give_up_db:
                break
        return values
