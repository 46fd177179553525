"""How the realized beams of a grid cross and cover it, beside the array factor's estimate."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.core.beamformers.beam_sets import beamwidth_metric
from beamwright.core.engine.pattern import Pattern
from beamwright.core.geometry.directions import from_uv, normalized
from beamwright.core.metrics.lobes import Peak, follow
from beamwright.core.studies import beam_grids
from beamwright.core.studies.beam_grids import Mesh
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.work import checkpoint

# A peak further from the aim than where the array factor falls to this is some other lobe.
_SAME_LOBE = 0.5
# Fixed phases can move a beam so far that its aim lies in a sidelobe. One of those, even of a
# two-bit shifter, has less than this share of the highest lobe's focus, and a replica has all.
_LEAST_FOCUS = 0.15
# The estimate looks for the level in steps of this share of the narrowest possible lobe.
_STEP, _STEPS = 1 / 8, 256


class GridCoverage:
    """Levels are powers, each beam's own peak being 1."""

    def __init__(
        self, built: BuiltAntenna, mesh: Mesh, weights: Complexes, pointing: Floats
    ) -> None:
        """`pointing` is each beam's highest lobe, which may be a grating lobe or a mirror image."""
        self._radiation, self._mesh, self._weights = built.radiation, mesh, weights
        self._peaks, self._powers = pointing.copy(), np.empty(len(weights))
        positions, aims = built.radiation.layout.positions, _squinted(built, mesh.beams)
        for beam, (row, aim) in enumerate(zip(weights, aims, strict=True)):
            checkpoint()
            pattern, offset = self._radiation.pattern(row), pointing[beam] - aim
            halfway = beam_grids.factor_level(positions, np.abs(row), offset * [[1], [0.5]])
            if halfway.min() < _SAME_LOBE:
                near = follow(pattern, aim).direction
                own, highest = self._focus(pattern, row, np.stack([near, pointing[beam]]))
                if own >= _LEAST_FOCUS * highest:
                    self._peaks[beam] = near
            self._powers[beam] = max(pattern.power(self._peaks[beam, None])[0], 1e-300)
        self._metric = beamwidth_metric(positions, weights[:: -(-len(weights) // 16)])

    def _focus(self, pattern: Pattern, weights: Complexes, directions: Floats) -> Floats:
        """The power as a share of that with every element in phase, so without scan loss."""
        fields = np.linalg.norm(self._radiation.responses(directions), axis=2)
        return np.asarray(
            pattern.power(directions) / np.maximum((fields @ np.abs(weights)) ** 2, 1e-300)
        )

    def _levels(self, beams: Ints, directions: Floats) -> Floats:
        order = np.argsort(beams, axis=None, kind="stable")
        used, starts = np.unique(beams.ravel()[order], return_index=True)
        levels = np.empty(beams.size)
        for beam, own in zip(used, np.split(order, starts[1:]), strict=True):
            checkpoint()
            pattern = self._radiation.pattern(self._weights[beam])
            levels[own] = pattern.power(directions[own // beams.shape[1]]) / self._powers[beam]
        return levels.reshape(beams.shape)

    @cached_property
    def crossovers(self) -> list[Peak | None]:
        """The worst along the rows, and along the columns."""
        return [
            Peak(*beam_grids.lowest_crossover(self._levels, self._peaks, pairs))
            if len(pairs)
            else None
            for pairs in map(self._mesh.neighbours, range(2))
        ]

    @cached_property
    def coverage(self) -> Peak | None:
        found = beam_grids.lowest_coverage(self._levels, self._peaks, self._mesh, self._metric)
        return found and Peak(*found)


def coverage_s(built: BuiltAntenna, count: int) -> float:
    """Estimated time to measure the crossovers and the coverage of so many beams."""
    call_s = 1.5e-4 + built.pattern.work_s(8) + 2e-8 * built.layout.count
    if built.radiation.ports is not None:
        call_s += 2e-9 * built.layout.count**2
    samples = beam_grids.SAMPLES_PER_BEAM
    each_s = (
        (beam_grids.CALLS_PER_BEAM + 2) * call_s + built.pattern.work_s(samples) + 4e-7 * samples
    )
    return count * each_s + min(beam_grids.FINAL_CALLS, 30 * count) * call_s


def _squinted(built: BuiltAntenna, aims: Floats) -> Floats:
    if not built.layout.span.horizontal:
        return aims
    return normalized(from_uv(*built.feed.beams(aims, built.frequency_ratio)[:, :2].T))


@dataclass(frozen=True, eq=False)
class FactorEstimate:
    """The beam of the ideal amplitudes, taken to keep its shape as it is steered."""

    built: BuiltAntenna

    def _level(self, offsets: Floats) -> Floats:
        built = self.built
        positions = built.radiation.layout.positions
        return beam_grids.factor_level(positions, np.abs(built.ideal_weights), offsets)

    def _half_steps(self, mesh: Mesh) -> Floats:
        """Half the longest step between neighbours, for each axis that has any."""
        beams = _squinted(self.built, mesh.beams)
        steps = [beams[p[:, 1]] - beams[p[:, 0]] for p in map(mesh.neighbours, range(2)) if len(p)]
        seen = slice(2 if self.built.layout.span.horizontal else 3)
        longest = [step[np.linalg.norm(step[:, seen], axis=1).argmax()] for step in steps]
        return np.asarray(np.reshape(longest, (-1, 3)) / 2)

    def crossover(self, mesh: Mesh) -> float | None:
        steps = self._half_steps(mesh)
        return float(self._level(steps).min()) if len(steps) else None

    def coverage(self, mesh: Mesh) -> float | None:
        """As for a separable beam, the product of the two crossovers."""
        steps = self._half_steps(mesh)
        spanned = np.count_nonzero(mesh.limits[1] > mesh.limits[0])
        return float(self._level(steps).prod()) if len(steps) == spanned > 0 else None

    def reach(self, heading: Floats, level: float) -> float:
        """How far along the unit vector the beam first falls to `level`; infinite if never."""
        extent = float(np.ptp(self.built.radiation.layout.positions @ heading))
        if extent < 1e-9:
            return np.inf
        step = _STEP / extent
        beyond = (n for n in range(1, _STEPS) if self._level(heading[None] * n * step)[0] < level)
        high = step * next(beyond, np.inf)
        low = high - step
        for _ in range(20 if np.isfinite(high) else 0):
            middle = (low + high) / 2
            inside = self._level(heading[None] * middle)[0] >= level
            low, high = (middle, high) if inside else (low, middle)
        return low
