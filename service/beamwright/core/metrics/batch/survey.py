"""The batched search for patterns, where a single pattern is a batch of one.

Patterns of one flat lattice and one element differ only in their weights, so they are climbed and
searched together, in double precision. A pattern gets an answer only where the search is sure of
it. `LobeFinder` takes that answer as given, and searches the other patterns exhaustively.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from beamwright.core.engine.pattern import Pattern
from beamwright.core.engine.shaped_pattern import ShapedElementPattern
from beamwright.core.engine.shared_element import SharedElementPattern
from beamwright.core.geometry.directions import from_uv
from beamwright.core.metrics.batch.ascent import ascend
from beamwright.core.metrics.batch.fields import FlatBatch
from beamwright.core.metrics.batch.lattices import FlatLattice, flat_lattice
from beamwright.core.metrics.batch.lobes import (
    EXACT_BEAM_TOLERANCE,
    beam_reach,
    lobes_beside,
    search_work_s,
)
from beamwright.core.metrics.search import Peak, Summits
from beamwright.core.metrics.small_apertures import MAX_EXTENT
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import squared_magnitude
from beamwright.core.work import declare_cost

# With more lobes than this, the exhaustive search gains more by leaving out rows of its grid than
# the batched one gains by its few calls.
_MAX_LOBES = 20_000
# A climb starts inside this radius in u and v, since an element may have no field at the horizon.
_INSIDE = 0.999
# A beam with less than this share of the power of all elements in phase is no pencil beam.
_FOCUSED = 0.2


class Survey(NamedTuple):
    """All that a clear pencil beam's analysis asks about its lobes."""

    beams: Summits
    """The beam, then its replicas in sight."""
    sidelobe: Peak
    commanded_power: float


def lattice_to_survey(pattern: Pattern) -> FlatLattice | None:
    """None where the batched search does not apply, or would seldom be sure, or would be slow."""
    if type(pattern) not in (SharedElementPattern, ShapedElementPattern):
        return None
    assert isinstance(pattern, SharedElementPattern)
    flat = flat_lattice(pattern.factor.layout, pattern.element, pattern.periods)
    if flat is None or pattern.span.extents[: 2 - flat.line].min() <= MAX_EXTENT:
        return None
    return flat if np.prod(2 / flat.lobe[: 2 - flat.line]) <= _MAX_LOBES else None


class PatternBatch:
    """Patterns that share their layout and element. Each command (T, 3) has its beam at the
    direction cosines `expected`.

    The first `searched` are surveyed. Of the others only the beam is found.
    """

    def __init__(
        self, patterns: Sequence[Pattern], commanded: Floats, expected: Floats, searched: int
    ) -> None:
        self.patterns, self._searched = patterns, searched
        self._commanded, self._expected = commanded, expected
        self._flat = lattice_to_survey(patterns[0])

    def top_power(self, item: int) -> float | None:
        """Of the maximum within half a lobe of the aim, if there is one."""
        if self._flat is None or not self._beams.converged[item]:
            return None
        return float(self._beams.power[item])

    def survey(self, item: int) -> Survey | None:
        return None if self._flat is None else self._surveys.get(item)

    def mean_power(self, item: int) -> float:
        """The element is integrated once for the whole batch."""
        if self._flat is None:
            return self.patterns[item].mean_power()
        return float(self._mean_powers[item])

    @cached_property
    def _weights(self) -> Complexes:
        shared = (each for each in self.patterns if isinstance(each, SharedElementPattern))
        return np.array([pattern.factor.weights for pattern in shared])

    @cached_property
    def _batch(self) -> FlatBatch:
        assert self._flat is not None
        count, cells = len(self.patterns), int(np.prod(self._flat.lattice.shape))
        declare_cost(
            work_s=self._searched * search_work_s(self._flat),
            memory_bytes=3e7 + 64 * count * cells,
            remedy="use a smaller array",
        )
        return FlatBatch(self._flat, self._weights)

    @cached_property
    def _mean_powers(self) -> Floats:
        return self._batch.mean_power()

    @cached_property
    def _beams(self) -> Summits:
        batch, flat = self._batch, self._batch.flat
        place = flat.expected_beams(self._expected)
        radius = np.maximum(np.hypot(*place.T), _INSIDE)
        starts = from_uv(*(place.T * (_INSIDE / radius)))
        beams = ascend(batch, np.arange(len(batch)), starts, tolerance=EXACT_BEAM_TOLERANCE)
        stayed = (np.abs(beams.directions[:, :2] - place) < flat.lobe / 2).all(axis=1)
        return beams._replace(converged=beams.converged & stayed & (beams.power > 0))

    @cached_property
    def _surveys(self) -> dict[int, Survey]:
        batch, flat, beams = self._batch, self._batch.flat, self._beams
        in_phase = np.abs(self._weights).sum(axis=1) ** 2 * flat.gain.power(beams.directions)
        focused = beams.converged & (beams.power > _FOCUSED * in_phase)
        # Weights that leave elements off may form a coarser lattice, with other replicas.
        items = [
            item
            for item in np.flatnonzero(focused[: self._searched]).tolist()
            if np.array_equal(self.patterns[item].periods, flat.periods)
        ]
        if not items:
            return {}
        chosen = np.array(items)
        beams = Summits._make(part[chosen] for part in beams)
        reach = beam_reach(flat, self._weights[items[0]], beams.directions[0])
        lobes = lobes_beside(batch.subset(chosen), beams, beams.directions, reach)
        sidelobes, surveys = flat.on_stronger_side(lobes.sidelobe), {}
        commanded = self._commanded[chosen]
        at_command = squared_magnitude(batch.factor(chosen, commanded @ flat.frame.T))
        at_command *= flat.element.power(commanded)
        tops = np.where(lobes.power[..., None] > 0, lobes.directions, beams.directions[:, None])
        tops = flat.on_stronger_side(tops.reshape(-1, 3)).reshape(tops.shape)
        for number in np.flatnonzero(lobes.sure).tolist():
            shown = lobes.power[number] > 0
            surveys[items[number]] = Survey(
                Summits(tops[number, shown], lobes.power[number, shown], shown[shown]),
                Peak(sidelobes[number], float(lobes.sidelobe_power[number])),
                float(at_command[number]),
            )
        return surveys
