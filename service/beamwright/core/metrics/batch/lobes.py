"""The beam, its replicas and the highest sidelobe of every item of a batch.

The steps, each taken for all items at once:

1. Climb to the beam from where it is expected.
2. Climb to each of its replicas, whose centres follow from the lattice.
3. Take seeds for all other lobes from the meshes (`seeds`). Climb from those whose bound exceeds
   the best estimate, and then from any whose bound exceeds the best lobe found.

The result is checked before it counts. The sidelobe must reach the highest sample outside the
beams, or a lobe was missed. It must lie well below the peak, or the beam may be another. Every
climb that could matter must have ended. An item that fails is marked unsure, and `LobeFinder`
goes on to search it exhaustively.
"""

from functools import lru_cache
from math import prod
from typing import NamedTuple

import numpy as np

from beamwright.core.engine.transforms import geometric_series, transform_rows
from beamwright.core.geometry.directions import from_uv, normalized
from beamwright.core.metrics.batch.ascent import ascend
from beamwright.core.metrics.batch.fields import FlatBatch
from beamwright.core.metrics.batch.lattices import MATRIX_CELLS, FlatLattice
from beamwright.core.metrics.batch.seeds import coarse_steps, find_seeds
from beamwright.core.metrics.search import RIPPLE, SAME_PLACE, Summits
from beamwright.core.types import Bools, Complexes, Floats, Ints

# Each replica takes a fine mesh, so with more of them the exhaustive search is the cheaper.
MAX_REPLICAS = 8
# Listing more orders than this cannot end in so few replicas.
_MAX_ORDERS = 400
# A beam nearer to the horizon than this (3°) merges with its mirror.
LEAST_HEIGHT = 0.05
# A higher sidelobe may be a second beam, and single precision cannot find a lower one.
_HIGHEST, _LOWEST = 0.38, 1e-8
# In nepers. A beam's direction is reported, so its climb goes further than a sidelobe's.
_BEAM_TOLERANCE = 1e-7
# For weights in double precision. The last step leaves about this share of a lobe as the error of
# the direction, and far less in the level.
EXACT_BEAM_TOLERANCE, _EXACT_TOLERANCE = 1e-9, 1e-6
# A climb that did not end may yet gain this much, and a sample may overstate a lobe by this much.
_UNSETTLED, _OVERSTATED = 1.1, 0.95
# Sidelobes this near in level are one lobe repeated by a symmetry, and differ by rounding alone.
_TIED = 1e-7
# The first null is sought in steps of an eighth of a lobe, below this share of the beam's field.
_NULL_STEP, _NULL_STEPS, _NULL_LEVEL = 1 / 8, 64, 0.3
_BOTH_SIDES = np.arange(-_NULL_STEPS, _NULL_STEPS + 1.0)
# About a beam's top, in lobes: rings from a hundredth to a tenth, where the beam itself has fallen
# by up to 0.14 dB. A smooth gain follows a quadratic there to well within the share below.
_AROUND_TOP = np.outer([0.01, 0.04, 0.1], np.exp(1j * np.arange(0.2, 6.4, np.pi / 3))).ravel()
_ROUGH_GAIN = 2e-4
_WAY_TO_SIDELOBE = np.linspace(0, 1, 17)[1:-1]


class BatchLobes(NamedTuple):
    """Directions are in the lattice's frame."""

    directions: Floats
    """Shape (T, lobes, 3): the beam, then its replicas."""
    power: Floats
    """Shape (T, lobes); 0 for a replica that is out of sight."""
    sidelobe: Floats
    sidelobe_power: Floats
    sure: Bools

    @property
    def beam(self) -> Floats:
        return self.directions[:, 0]

    @property
    def peak_power(self) -> Floats:
        """Of the beam or of a grating lobe, whichever is higher."""
        return np.asarray(self.power.max(axis=1))

    @property
    def grating_power(self) -> Floats:
        """The highest of the beam and its grating lobes after the peak; 0 if there is none."""
        return np.sort(np.pad(self.power, [(0, 0), (1, 0)]), axis=1)[:, -2]


def search_work_s(flat: FlatLattice, *, own_beam: bool = True) -> float:
    """Estimated time an item. Items with a beam of their own share no fine mesh."""
    work_s = 6e-5 + 2e-8 * prod(2 / step + 5 for step in coarse_steps(flat).tolist() if step)
    if flat.gain.shaped:
        # The directions in which the element is evaluated, and a table takes longest over each.
        count = 300 + 4000 * own_beam
        work_s += count * (1e-7 if flat.element.coverage is None else 7e-7)
    return work_s


def replica_offsets(flat: FlatLattice, beams: Floats, radius: float) -> Floats | None:
    """Shape (K, 2): offsets that leave one of `beams` within `radius`. None if they are many."""
    lengths = np.linalg.norm(flat.periods, axis=1)
    # A replica lies a whole turn further along some period.
    if (np.abs(beams @ flat.frame @ flat.periods.T) + radius * lengths).max() < 1:
        return np.empty((0, 2))
    reach = np.ceil((1 + radius) * lengths)
    if np.prod(2 * reach + 1) > _MAX_ORDERS:
        return None
    orders = np.stack(np.meshgrid(*(np.arange(-n, n + 1) for n in reach)), -1).reshape(
        -1, len(reach)
    )
    offsets = orders[orders.any(axis=1)] @ flat.reciprocal
    near = (np.linalg.norm(beams[:, None, :2] + offsets, axis=2) <= radius).any(axis=0)
    return np.asarray(offsets[near]) if near.sum() <= MAX_REPLICAS else None


def beam_reach(flat: FlatLattice, weights: Complexes, beam: Floats) -> Floats:
    """Along each axis, the distance from the beam to just beyond its first null."""
    along_x, along_y = (np.exp(2j * np.pi * beam[k] * x) for k, x in enumerate(flat.coordinates))
    cells = flat.lattice.spread(weights)
    rows = [along_y @ cells * along_x, cells @ along_x * along_y][: 2 - flat.line]
    cuts = np.abs([_cut(flat, axis, row) for axis, row in enumerate(rows)])
    sides = np.array([cuts[:, _NULL_STEPS:], cuts[:, _NULL_STEPS::-1]])
    past_null = sides[..., :-1] < np.minimum(sides[..., 1:], _NULL_LEVEL * sides[0, 0, 0])
    past_null[..., -1] = True
    steps = (past_null.argmax(axis=2).max(axis=0) + 2) * (1, not flat.line)
    return np.asarray(np.minimum(steps * _NULL_STEP * flat.lobe, 2))


def _cut(flat: FlatLattice, axis: int, row: Complexes) -> Complexes:
    """The field of one row of weights on both sides of the beam, in the steps of `beam_reach`."""
    step = _NULL_STEP * float(flat.lobe[axis] * flat.lattice.pitch[axis])
    if len(row) <= MATRIX_CELLS:
        return np.asarray(row @ _cut_matrix(len(row), step))
    return np.asarray(transform_rows(row[None], step * _BOTH_SIDES)[0])


@lru_cache(maxsize=8)
def _cut_matrix(count: int, step_turns: float) -> Complexes:
    return geometric_series(step_turns * _BOTH_SIDES, count)


def find_lobes(batch: FlatBatch, starts: Floats, reach: Floats, below: float = 0.0) -> BatchLobes:
    """`starts` (T or 1, 3) lie near the top of each beam, and `reach` is from `beam_reach`.

    Of the sidelobes that cannot reach the share `below` of the peak, only the likeliest is climbed.
    """
    items, everyone = np.arange(len(batch)), np.broadcast_to(starts, (len(batch), 3))
    beams = ascend(batch, items, everyone, tolerance=_BEAM_TOLERANCE)
    stayed = (np.abs(beams.directions - starts)[:, :2] < batch.flat.lobe / 2).all(axis=1)
    beams = beams._replace(converged=beams.converged & stayed)
    return lobes_beside(batch, beams, starts, reach, below)


def lobes_beside(
    batch: FlatBatch, beams: Summits, near: Floats, reach: Floats, below: float = 0.0
) -> BatchLobes:
    """For beams already found, each within half a lobe of `near` (T or 1, 3)."""
    flat, count, beam = batch.flat, len(batch), beams.directions
    sure = beams.converged & (beam[:, 2] > LEAST_HEIGHT)
    offsets = replica_offsets(flat, near, 1 + float(flat.lobe[: 2 - flat.line].max()))
    if offsets is None:
        return BatchLobes(beam[:, None], beams.power[:, None], beam, np.zeros(count), sure & False)

    known = np.full((count, 1 + len(offsets), 3), np.inf)
    powers = np.zeros(known.shape[:2])
    known[:, 0], powers[:, 0], centres = beam, beams.power, near[:, None, :2]
    if len(offsets):
        items = np.arange(count)
        factor_peak = ascend(batch, items, beam, tolerance=_BEAM_TOLERANCE, bare_factor=True)[0]
        replicas = factor_peak[:, None, :2] + offsets
        radius = np.linalg.norm(replicas, axis=2)
        # Rounding must not decide whether a replica is in sight.
        sure &= (np.abs(radius - 1) > 1e-5).all(axis=1) & (factor_peak[:, 2] > LEAST_HEIGHT)
        item, order = np.nonzero(radius < 1)
        lobes = _climbed(batch, item, from_uv(*replicas[item, order].T), EXACT_BEAM_TOLERANCE)
        known[item, order + 1], powers[item, order + 1] = lobes.directions, lobes.power
        sure[item[~lobes.converged]] = False
        centres = centres + np.concatenate([[[0, 0]], offsets[np.unique(order)]])

    peak = powers.max(axis=1)
    sidelobe, best, settled, contained = _highest_other(batch, centres, known, reach, below * peak)
    # Errors can give the main lobe a shoulder that runs on beyond its usual reach.
    if (again := np.flatnonzero(sure & ~contained)).size:
        centres = centres if len(centres) == 1 else centres[again]
        sidelobe[again], best[again], settled[again], contained[again] = _highest_other(
            batch.subset(again), centres, known[again], 2 * reach, np.zeros(len(again))
        )
    sure &= settled & contained & (best < _HIGHEST * peak) & (best > _LOWEST * peak)
    found = BatchLobes(known, powers, sidelobe, best, sure)
    if flat.element.coverage is not None:
        sure[_may_be_ripple(batch, found)] = False
        sure[_has_rough_top(batch, found)] = False
    return found


def _climbed(batch: FlatBatch, item: Ints, starts: Floats, exact: float) -> Summits:
    if batch.cells.dtype == np.complex64:
        return ascend(batch, item, starts)
    return ascend(batch, item, starts, tolerance=exact)


def _highest_other(
    batch: FlatBatch, centres: Floats, known: Floats, reach: Floats, wanted: Floats
) -> tuple[Floats, Floats, Bools, Bools]:
    """The direction and power of the highest lobe but the `known` (T, lobes, 3); whether every
    climb that matters ended; and whether the known lobes stay within their reach."""
    seeds, least = find_seeds(batch, centres, reach)

    def cells_from_known(item: Ints, directions: Floats) -> Floats:
        apart = np.abs(directions[:, None, :2] - known[item, :, :2]) / (batch.flat.lobe / 4)
        return np.asarray(apart.max(axis=2).min(axis=1))

    waiting = cells_from_known(seeds.item, seeds.directions) > 2 * SAME_PLACE
    floor, best, unsettled = np.zeros((3, len(batch)))
    np.maximum.at(floor, seeds.item[waiting], seeds.estimate[waiting])
    tops, power = seeds.directions.copy(), np.zeros(len(waiting))
    # A seed at the horizon has no estimate to compare, so it is never spared.
    spared = (seeds.estimate > 0) & (seeds.estimate < floor[seeds.item])
    spared &= seeds.bound < wanted[seeds.item]
    for _ in range(2):
        chosen = waiting & ~spared & (seeds.bound >= floor[seeds.item])
        if chosen.any():
            waiting &= ~chosen
            item = seeds.item[chosen]
            lobes = _climbed(batch, item, seeds.directions[chosen], _EXACT_TOLERANCE)
            tops[chosen] = lobes.directions
            power[chosen] = lobes.power * (cells_from_known(item, lobes.directions) > SAME_PLACE)
            np.maximum.at(best, item, power[chosen])
            np.maximum.at(unsettled, item, lobes.power * ~lobes.converged)
        # The likeliest may have fallen short of another estimate, or of the highest sample.
        spared &= best[seeds.item] > _OVERSTATED * np.maximum(seeds.estimate, least[seeds.item])
        floor = best
    # Among equals the least v wins, and then the least u, so that no rounding decides.
    equal = np.flatnonzero(power >= best[seeds.item] * (1 - _TIED))
    equal = equal[np.lexsort(-tops[equal, :2].T.round(4))]
    sidelobe = known[:, 0].copy()
    sidelobe[seeds.item[equal]] = tops[equal]
    return sidelobe, best, best > _UNSETTLED * unsettled, best > _OVERSTATED * least


def _may_be_ripple(batch: FlatBatch, found: BatchLobes) -> Ints:
    """Items whose sidelobe no clear dip parts from a beam, so that a table's noise may be all."""
    item, lobe = np.nonzero(found.sure[:, None] & (found.power > 0))
    beams, ends = found.directions[item, lobe], found.sidelobe[item]
    level = np.minimum(found.sidelobe_power[item], found.power[item, lobe])
    # Most dips show at once, so each place on the way is tried only for the items still open.
    for share in _WAY_TO_SIDELOBE[::-1]:
        if not item.size:
            break
        between = from_uv(*(beams + share * (ends - beams))[:, :2].T)
        power = np.abs(batch.derivatives(item, between)[0]) ** 2 * batch.flat.gain.power(between)
        open_ = RIPPLE * power > _OVERSTATED * level
        item, beams, ends, level = item[open_], beams[open_], ends[open_], level[open_]
    return item


def _has_rough_top(batch: FlatBatch, found: BatchLobes) -> Ints:
    """Items on whose beam a table's noise may put several tops, as it does beside a pole."""
    item, lobe = np.nonzero(found.sure[:, None] & (found.power > 0))
    x, y = _AROUND_TOP.real, _AROUND_TOP.imag
    places = found.directions[item, lobe, None, :2] + np.stack([x, y], axis=1) * batch.flat.lobe
    gain = batch.flat.gain.power(normalized(from_uv(*places.reshape(-1, 2).T)))
    level = np.log(np.maximum(gain, 1e-300)).reshape(len(item), len(x))
    quadratics = np.linalg.qr(np.array([x**0, x, y, x * x, x * y, y * y]).T)[0]
    misfit = np.abs(level - level @ quadratics @ quadratics.T).max(axis=1)
    return np.asarray(item[misfit > _ROUGH_GAIN])
