"""The beam, the grating lobes and the highest sidelobe of a pattern.

A clear pencil beam of a flat lattice arrives with a `Survey` from the batched search, which holds
the answers. For any other pattern or question, `LobeFinder` searches exhaustively:

1. A `Search` for the pattern's geometry gives a seed for every lobe, with an estimate of its top.
2. The most promising seeds are climbed, and each summit is accepted or not by the question asked.
3. That repeats until no seed that is left could beat the best accepted summit.

No lobe is missed because each has a seed, and none exceeds its estimate by more than the search's
`margin`. The one shortcut is among hundreds of lobes of almost one level, as of a Chebyshev taper,
where only the most promising are climbed.
"""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
import scipy

from beamwright.core.engine.pattern import FactoredPattern, Pattern
from beamwright.core.errors import InputError
from beamwright.core.geometry.directions import normalized
from beamwright.core.geometry.span import Span
from beamwright.core.metrics.batch.survey import Survey
from beamwright.core.metrics.edge_search import along_edges
from beamwright.core.metrics.horizon_search import HorizonSearch
from beamwright.core.metrics.line_search import LineSearch
from beamwright.core.metrics.plane_search import PlaneSearch
from beamwright.core.metrics.replicas import replica_directions
from beamwright.core.metrics.search import (
    EQUAL,
    NO_SEEDS,
    NOISE_FLOOR,
    SAME_PLACE,
    Search,
    Seeds,
    Summits,
)
from beamwright.core.metrics.search import Peak as Peak
from beamwright.core.metrics.sphere_search import SphereSearch
from beamwright.core.types import Bools, Floats
from beamwright.core.work import declare_cost

Region = Callable[[Floats], Bools]
"""Tells which of the directions (K, 3) lie inside."""

# Of many lobes at almost one level, this many of the most promising are refined.
_MAX_RIVALS = 400
# A single element's maxima within this share (0.5 dB) of its peak are ripple on one beam.
_TABLE_RIPPLE = 10 ** (-0.5 / 10)
# Two powers that agree to this share differ by rounding alone.
_ROUNDING = 1e-11
# A summit this near in level (0.004 dB) to a beam may lie on the same ridge. It is a lobe of its
# own if the power between them dips by the second share.
SAME_LEVEL, _LEAST_DIP = 1e-3, 1e-5
# Seeds climbed together: at first, once a lobe is known, and at most. A round costs about the
# same up to the second number, and each round takes four times as many as the last.
_FIRST_ROUND, _USUAL_ROUND, _LARGEST_ROUND = 16, 64, 8192
# A search with a wider margin than this has a grid too coarse to part close lobes.
_COARSE_MARGIN = 1.5
_REMEDY = (
    "the search for lobes grows with the aperture in wavelengths; use a smaller array or a lower "
    "frequency, or ask for a pattern near the beam"
)
# Where the way from a beam to a summit is sampled for a dip.
_FRACTIONS = np.linspace(0, 1, 33)


def search_for(pattern: Pattern) -> Search:
    span = pattern.span
    if isinstance(pattern, FactoredPattern):
        if span.rank == 1:
            return LineSearch(pattern)
        if span.rank == 2 and (span.horizontal or not pattern.front_only):
            return PlaneSearch(pattern)
    return HorizonSearch(pattern) if len(pattern.horizons) else SphereSearch(pattern)


def sample_as_searched(pattern: Pattern, beam: Floats) -> None:
    """Ask for the power on the grids that every search of a like pattern will take."""
    search = search_for(pattern)
    search.seeds()
    search.seeds_near(beam)


def climb(pattern: Pattern, starts: Floats) -> Peak:
    """The highest of the local maxima above `starts` (K, 3), with no search elsewhere."""
    summits = along_edges(search_for(pattern)).summits(starts)
    best = summits.power.argmax()
    return Peak(summits.directions[best], float(summits.power[best]))


def follow(pattern: Pattern, beam: Floats) -> Peak:
    """Where a beam has moved to. A climb alone may end on its mirror, or elsewhere on its cone."""
    return _nearest_top(pattern, climb(pattern, beam[None]).direction[None], beam)


class LobeFinder:
    """Refines lobes in order of promise, and remembers them from one question to the next."""

    def __init__(self, pattern: Pattern, commanded: Floats, survey: Survey | None = None) -> None:
        self.pattern = pattern
        self.commanded = commanded
        self._survey = survey
        self._summits = Summits(np.empty((0, 3)), np.empty(0), np.empty(0, dtype=bool))
        self._waiting = NO_SEEDS

    @cached_property
    def search(self) -> Search:
        return along_edges(search_for(self.pattern))

    @cached_property
    def commanded_power(self) -> float:
        if self._survey:
            return self._survey.commanded_power
        return float(self.pattern.power(self.commanded[None])[0])

    @cached_property
    def peak(self) -> Peak:
        """The highest maximum; among equals, the one nearest the commanded direction."""
        if self.commanded_power >= self.pattern.power_bound * (1 - 1e-12):
            return Peak(self.commanded, self.commanded_power)
        summits = self._survey.beams if self._survey else self._highest_summits()
        if self._survey and self._is_lone_front_beam(summits):
            if self.commanded_power >= summits.power[0] * (1 - _ROUNDING):
                return Peak(self.commanded, self.commanded_power)
            return Peak(summits.directions[0], float(summits.power[0]))
        equal = summits.power >= summits.power.max() * (1 - EQUAL)
        return _nearest_top(self.pattern, summits.directions[equal], self.commanded)

    def grating_lobes(self, beams: Sequence[Peak]) -> list[Peak]:
        """The maximum of each lattice replica of `beams` whose centre is visible, highest first."""
        if self._survey and len(self._survey.beams.power) == 1 and list(beams) == [self.peak]:
            return []
        centres = np.concatenate([replica_directions(self.pattern, b.direction) for b in beams])
        if not len(centres):
            return []
        centres = normalized(centres)
        work_s = 2e-5 * len(centres) + 4 * self.pattern.work_s(7 * len(centres))
        declare_cost(work_s=work_s, memory_bytes=1500 * len(centres), remedy=_REMEDY)
        summits = self.search.summits(centres)
        # Where no element pulls the lobe aside, its centre is known better than a climb finds it.
        exact = self.pattern.power(centres) >= summits.power * (1 - _ROUNDING)
        summits.directions[exact] = centres[exact]
        distinct = ~self._among(summits.directions, beams)
        distinct &= summits.power > NOISE_FLOOR * self.peak.power
        # Rounding keeps equal lobes in the order of their indices.
        order = np.argsort(-np.round(summits.power / self.peak.power, 7), kind="stable")
        return [Peak(summits.directions[i], float(summits.power[i])) for i in order if distinct[i]]

    def highest_other(
        self,
        beams: Sequence[Peak],
        grating_lobes: Sequence[Peak] = (),
        excluded: Region | None = None,
    ) -> Peak | None:
        """The highest maximum that is no beam, no grating lobe, and outside `excluded`."""
        known = [*beams, *grating_lobes]
        if self._survey and self._is_surveyed(self._survey, known, excluded):
            return self._survey.sidelobe

        is_other = self.sidelobe_test(known, excluded)
        self._declare_cost()
        for beam in beams:
            self._add(self.search.seeds_near(beam.direction))
        if self._survey and not len(self._summits.power):
            self._summits = Summits._make(part.copy() for part in self._survey.beams)
        best = self._highest(is_other)
        if best is not None and self.search.margin > _COARSE_MARGIN:
            # A coarse grid can show a row of nearly equal lobes as one.
            self._add(self.search.seeds_near(best.direction))
            best = self._highest(is_other)
        return best

    def sidelobe_test(
        self, known: Sequence[Peak], excluded: Region | None
    ) -> Callable[[Summits], Bools]:
        """Tells the summits that are no part of the `known` lobes, and outside `excluded`."""
        peak_power = self.peak.power

        def is_other(summits: Summits) -> Bools:
            other = summits.power > NOISE_FLOOR * peak_power
            other &= ~self._among(summits.directions, known)
            if excluded is not None:
                other &= ~excluded(summits.directions)
            if self.pattern.span.rank == 0:
                # One element's ring or pair of equal maxima is all one beam, also with the
                # ripple of a measured table.
                other &= summits.power < peak_power * _TABLE_RIPPLE
            unsure = ~summits.converged | self.search.is_rippled(summits.directions)
            for beam in known[:8]:
                # A climb can stop anywhere on a flat ridge, or run out of steps on a long one.
                level = np.abs(summits.power / beam.power - 1) < SAME_LEVEL
                doubtful = np.flatnonzero(other & (level | unsure))
                if doubtful.size:
                    other[doubtful] = self.dips(beam.direction, summits.directions[doubtful])
            return other

        return is_other

    def _is_lone_front_beam(self, beams: Summits) -> bool:
        """A survey gives the stronger side of a plane, so no twin is then higher or nearer.

        A table may have a kink at the top, where the survey's power is too rough to break a tie.
        """
        smooth_plane = self.pattern.span.rank == 2 and self.pattern.coverage is None
        in_front = self.commanded[2] > 0 and beams.directions[0, 2] > 0
        return len(beams.power) == 1 and smooth_plane and bool(in_front)

    def _is_surveyed(self, survey: Survey, known: Sequence[Peak], excluded: Region | None) -> bool:
        """Whether the survey left out just the `known` lobes, and its sidelobe counts."""
        if excluded is not None and excluded(survey.sidelobe.direction[None])[0]:
            return False
        if len(known) != len(survey.beams.power):
            return False
        return known == [self.peak] or bool(self._among(survey.beams.directions, known).all())

    def _highest_summits(self) -> Summits:
        """Some summits, among them all of the highest."""
        self._declare_cost()
        self._add(Seeds(self.commanded[None], np.array([np.inf])))
        if not self._highest(lambda summits: summits.power > 1e-250, self.commanded_power):
            raise InputError("the elements cancel in every direction; change the weights")
        return self._summits

    def _declare_cost(self) -> None:
        work_s, memory_bytes = self.search.cost()
        declare_cost(work_s=work_s, memory_bytes=memory_bytes, remedy=_REMEDY)

    def _add(self, seeds: Seeds) -> None:
        self._waiting = Seeds(*map(np.concatenate, zip(self._waiting, seeds, strict=True)))

    def _highest(self, accept: Callable[[Summits], Bools], expected: float = 0.0) -> Peak | None:
        """`expected` is a power that some accepted maximum is known to reach."""
        accepted = accept(self._summits)
        self._settle_best(accepted, accept)
        self._add(self.search.more_seeds(expected or np.inf))
        # What each round finds spares the next one most of its samples.
        for source in (None, self.search.more_seeds, self.search.edge_seeds):
            if source:
                best_power = self._summits.power[accepted].max(initial=0)
                noise = NOISE_FLOOR * self._summits.power.max(initial=0)
                self._add(source(max(best_power, noise)))
            size, rivals = _FIRST_ROUND, 0
            while rivals < _MAX_RIVALS:
                floor = self._summits.power[accepted].max(initial=expected) / self.search.margin
                starts = self._take(size if not floor else max(size, _USUAL_ROUND), floor)
                if not len(starts):
                    break
                summits = self.search.climb(starts)
                fresh = accept(summits)
                self._summits = Summits._make(
                    map(np.concatenate, zip(self._summits, summits, strict=True))
                )
                accepted = np.concatenate([accepted, fresh])
                self._settle_best(accepted, accept)
                size, rivals = min(4 * size, _LARGEST_ROUND), rivals + int(fresh.sum())
        if not accepted.any():
            return None
        power = np.where(accepted, self._summits.power, 0)
        best = power.argmax()
        return Peak(self._summits.directions[best], float(power[best]))

    def _settle_best(self, accepted: Bools, accept: Callable[[Summits], Bools]) -> None:
        """Climb on until the highest accepted summit has converged, and update `accepted`.

        The others can wait: a lobe above one of them has a seed of its own.
        """
        summits = self._summits
        while accepted.any():
            best = np.where(accepted, summits.power, 0).argmax(axis=0, keepdims=True)
            if summits.converged[best]:
                break
            settled = self.search.settled(Summits._make(part[best] for part in summits))
            summits.directions[best], summits.power[best], _ = settled
            # One that still crawls is on a level ridge, and its level is known well enough.
            summits.converged[best] = True
            accepted[best] = accept(settled._replace(converged=np.zeros(1, dtype=bool)))

    def _take(self, count: int, floor: float) -> Floats:
        """Remove and return the most promising seeds above `floor`."""
        directions, estimate = self._waiting
        chosen = np.flatnonzero(estimate > floor)
        if len(chosen) > count:
            chosen = chosen[np.argpartition(-estimate[chosen], count)[:count]]
        estimate[chosen] = -1
        return directions[chosen]

    def _among(self, directions: Floats, lobes: Sequence[Peak]) -> Bools:
        if not lobes:
            return np.zeros(len(directions), dtype=bool)
        places = self.search.place(np.array([lobe.direction for lobe in lobes]))
        others = self.search.place(directions)
        if len(lobes) > 16:
            distance = scipy.spatial.KDTree(places).query(others)[0]
        else:
            distance = np.linalg.norm(others[:, None] - places, axis=2).min(axis=1)
        return np.asarray(distance < SAME_PLACE)

    def dips(self, start: Floats, ends: Floats) -> Bools:
        """Whether the power falls below both ends on the way between them."""
        profile = self.search.profile(start, ends, _FRACTIONS)
        lower_end = np.minimum(profile[:, 0], profile[:, -1])
        return np.asarray(profile.min(axis=1) < lower_end * (1 - _LEAST_DIP))


def _with_twins(span: Span, directions: Floats, towards: Floats) -> Floats:
    """Also each direction's mirror, or the point of its cone nearest `towards`."""
    if span.rank not in (1, 2):
        return directions
    twins = [directions, span.mirrored(directions)]
    axis = span.axes[0]
    across = towards - (towards @ axis) * axis
    if span.rank == 1 and np.linalg.norm(across) > 1e-9:
        along = (directions @ axis)[:, None]
        twins.append(along * axis + np.sqrt(np.maximum(1 - along**2, 0)) * normalized(across))
    return np.concatenate(twins)


def _nearest_top(pattern: Pattern, tops: Floats, towards: Floats) -> Peak:
    """Of the highest `tops` and their twins, the one nearest `towards`."""
    twins = _with_twins(pattern.span, tops, towards)
    power = pattern.power(np.concatenate([twins, towards[None]]))
    # A flat top, as at endfire, fixes the power far better than the direction.
    if power[-1] >= power[:-1].max() * (1 - _ROUNDING):
        return Peak(towards, float(power[-1]))
    return _nearest_highest(twins, power[:-1], towards)


def _nearest_highest(directions: Floats, power: Floats, towards: Floats) -> Peak:
    nearness = np.where(power >= power.max() * (1 - EQUAL), directions @ towards, -np.inf)
    chosen = np.argmax(nearness >= nearness.max() - 1e-14)
    return Peak(directions[chosen], float(power[chosen]))
