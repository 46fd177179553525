"""Lobes of a tabulated pattern.

Newton steps stall at a table's edge, short of the maximum, and the edge leaves slivers of lobes
that no grid shows. So every edge is sampled for seeds as well, four times a lobe. A climb that ends
near one goes on by comparing samples on a shrinking stencil, which needs no smoothness. A table's
noise puts maxima on the beam, and these count as lobes only if a clear dip parts them from it.
"""

import numpy as np

from beamwright.core.elements.coverage import Coverage
from beamwright.core.engine.quadrature import lobe_cell
from beamwright.core.metrics.search import RIPPLE, Search, Seeds, Summits
from beamwright.core.types import Bools, Floats, Ints
from beamwright.core.work import checkpoint

# The centre comes first, so that it wins among equals.
_STENCIL = np.stack(np.meshgrid(*[[0, -0.5, 0.5, -1, 1]] * 2), axis=-1).reshape(-1, 2)
# The stencil shrinks to this share of a cell. That takes ten rounds, and more to travel an edge.
_FINEST, _ROUNDS = 1e-5, 80


class EdgeSearch(Search):
    """Another search, whose climbs go on along the edges, and which sees through ripple."""

    def __init__(self, search: Search, coverage: Coverage) -> None:
        self._search, self._coverage = search, coverage
        self.pattern, self.margin = search.pattern, search.margin
        extent = self.pattern.span.diameter + self.pattern.element_extent
        self._cell_deg = float(np.degrees(lobe_cell(extent)))
        self._edges_given = False

    def cost(self) -> tuple[float, float]:
        work_s, memory_bytes = self._search.cost()
        count = int(self._coverage.edge_length_deg / self._cell_deg)
        return work_s + self.pattern.work_s(count) + 5e-7 * count, memory_bytes + 200 * count

    def seeds(self) -> Seeds:
        return self._search.seeds()

    def more_seeds(self, floor: float) -> Seeds:
        return self._search.more_seeds(floor)

    def seeds_near(self, direction: Floats) -> Seeds:
        return self._search.seeds_near(direction)

    def edge_seeds(self, floor: float) -> Seeds:
        """An edge leaves slivers of lobes that no grid shows."""
        found = [self._search.edge_seeds(floor)]
        for edge in [] if self._edges_given else self._coverage.edges(self._cell_deg):
            checkpoint()
            directions = self._coverage.directions(edge)
            power = self.pattern.power(directions)
            top = (np.diff(power, prepend=0) > 0) & (np.diff(power, append=0) <= 0)
            found.append(Seeds(directions[top], power[top]))
        self._edges_given = True
        return Seeds(*map(np.concatenate, zip(*found, strict=True)))

    def climb(self, directions: Floats) -> Summits:
        found, power, converged = self._search.climb(directions)
        # A search may leave its start for a place where the table has no field.
        lost = self.pattern.power(directions) > power * (1 + 1e-6)
        found[lost] = directions[lost]
        angles = self._coverage.angles(found)
        near = lost | self._coverage.near_edge(angles, self._cell_deg / 2)
        if near.any():
            zoomed = self._zoomed(self._coverage.clipped(angles[near]))
            found[near], power[near], converged[near] = zoomed
        return Summits(found, power, converged)

    def is_rippled(self, directions: Floats) -> Bools:
        return np.ones(len(directions), dtype=bool)

    def place(self, directions: Floats) -> Floats:
        return self._search.place(directions)

    def profile(self, start: Floats, ends: Floats, fractions: Floats) -> Floats:
        profile = self._search.profile(start, ends, fractions)
        profile[:, 1:-1] *= RIPPLE
        return profile

    def _zoomed(self, angles: Floats) -> Summits:
        """A search by samples in the table's own angles, along which its edges run."""
        coverage, power = self._coverage, np.zeros(len(angles))
        # A longer first step would leave a sliver for the lobe beyond its null.
        reach_deg = np.full(len(angles), self._cell_deg / 16)
        moving: Ints = np.arange(len(angles))
        for _ in range(_ROUNDS):
            checkpoint()
            ring = np.maximum(np.sin(np.radians(angles[moving, 0])), np.radians(self._cell_deg))
            steps = reach_deg[moving, None] / np.stack([np.ones_like(ring), ring], axis=1)
            trial = coverage.clipped(angles[moving, None] + steps[:, None] * _STENCIL)
            levels = self.pattern.power(coverage.directions(trial).reshape(-1, 3))
            best = levels.reshape(len(moving), -1).argmax(axis=1)
            chosen = np.arange(len(moving)) * len(_STENCIL) + best
            angles[moving], power[moving] = trial.reshape(-1, 2)[chosen], levels[chosen]
            reach_deg[moving] *= np.where(np.abs(_STENCIL[best]).max(axis=1) < 1, 0.25, 2)
            reach_deg = np.minimum(reach_deg, self._cell_deg)
            moving = moving[reach_deg[moving] > _FINEST * self._cell_deg]
            if not moving.size:
                break
        return Summits(coverage.directions(angles), power, reach_deg <= _FINEST * self._cell_deg)


def along_edges(search: Search) -> Search:
    coverage = search.pattern.coverage
    return search if coverage is None else EdgeSearch(search, coverage)
