"""Where to start climbing: the maxima of a coarse mesh, and of a fine one about each beam.

The coarse mesh covers visible space in u and v, with a hole cut out for the beam and for each of
its replicas. Its highest sample is a level that the highest sidelobe must reach. A fine mesh
covers each hole and its border, where a taper makes the lobes narrow. On both, every local
maximum near that level or above it becomes a seed, with an estimate of its lobe from a parabola
along each axis, and a bound.

No lobe is missed because an aperture L wavelengths wide has no detail finer than 1/L, apart from
the lobes that its zeros squeeze together, which are low or lie beside the beam. At four samples
in 1/L, a lobe's best sample is within a known share of its top. The horizon can cut a lobe to a
sliver, so the samples on it compete only with one another, and get a wider margin.
"""

from copy import copy
from typing import NamedTuple

import numpy as np
from scipy.fft import next_fast_len

from beamwright.core.geometry.directions import from_uv, normalized
from beamwright.core.metrics.batch.fields import FlatBatch
from beamwright.core.metrics.batch.lattices import MATRIX_CELLS, FlatLattice
from beamwright.core.types import Floats, Ints
from beamwright.core.work import blocks

# Samples a lobe, coarse and fine. The lobes beside a tapered beam are narrow.
_PLANE_DENSITY, _LINE_DENSITY = (4, 12), (8, 32)
# A lobe's best sample has at least this share of its field. An ordinary lobe, missed by half a
# step along both axes, keeps cos²(π/8) = 0.85; the rest is room for narrower ones.
_LEAST_SAMPLE = 0.75
# How far a lobe's field can exceed its estimate, inside and at the horizon.
_MARGIN, _RIM_MARGIN = 1.04, 1.3
# So many samples at a time stay in the processor's cache.
_CACHED_SAMPLES = 1 << 17


class BatchSeeds(NamedTuple):
    item: Ints
    directions: Floats
    estimate: Floats
    """Of the lobe's power; 0 at the horizon, where there is only a bound."""
    bound: Floats


def coarse_steps(flat: FlatLattice) -> Floats:
    steps = flat.lobe / (_LINE_DENSITY if flat.line else _PLANE_DENSITY)[0]
    for axis, pitch in enumerate(flat.lattice.pitch):
        # An FFT needs a whole number of steps in a period, which a tiny pitch makes too long.
        if flat.lattice.shape[axis] > MATRIX_CELLS and pitch > 0.05:
            steps[axis] = 1 / (pitch * next_fast_len(int(np.ceil(1 / (pitch * steps[axis])))))
    return np.asarray(steps * [1, not flat.line])


def find_seeds(batch: FlatBatch, centres: Floats, reach: Floats) -> tuple[BatchSeeds, Floats]:
    """Seeds of every lobe that could be the highest sidelobe, and a power that it must reach.

    `centres` (T or 1, lobes, 2) are the beam and its replicas, and `reach` is their half width.
    """
    flat = batch.flat
    coarse = _coarse_mesh(flat)
    step = coarse.step
    fine = _fine_mesh(flat, reach + 2 * step)
    everyone = np.broadcast_to(centres, (len(batch), *centres.shape[1:]))
    corner = np.array([coarse.a[0], coarse.b[0]])
    low, high = (
        np.maximum(np.ceil((everyone + side * reach - corner) / np.where(step, step, 1)), 0)
        .astype(int)
        .tolist()
        for side in (-1, 1)
    )
    top, found = np.empty(len(batch)), []

    inner = ~coarse.rim[0]
    for part in blocks(len(batch), _CACHED_SAMPLES // coarse.gain.size):
        level = coarse.levels(batch, part)
        for own, lows, highs in zip(level, low[part], high[part], strict=True):
            for (left, bottom), (right, above) in zip(lows, highs, strict=True):
                own[slice(None) if flat.line else slice(bottom, above), left:right] = 0
        top[part] = (level * inner).max(axis=(1, 2))
        found.append(coarse.maxima(level, part, _LEAST_SAMPLE * top[part]))
    on_coarse = sum(len(each[0]) for each in found)

    for lobe in centres.swapaxes(0, 1):
        for part in blocks(len(batch), _CACHED_SAMPLES // (len(fine.a) * len(fine.b))):
            if len(lobe) > 1 or not part.start:
                fine.move_to(lobe[part] if len(lobe) > 1 else lobe)
            found.append(fine.maxima(fine.levels(batch, part), part, _LEAST_SAMPLE * top[part]))
    item, place, rim, stencil = map(np.concatenate, zip(*found, strict=True))
    is_fine = np.arange(len(item)) >= on_coarse
    steps = np.where(is_fine, fine.step[:, None], step[:, None])
    seeds = _seeds(batch, item, place, steps, rim, stencil)
    # The edge of a hole shows maxima that are none; the fine mesh covers it.
    apart = np.abs(seeds.directions[:, None, :2] - everyone[item]) > reach + step
    keep = is_fine | apart.any(axis=2).all(axis=1) | (seeds.estimate == 0)
    return BatchSeeds(*(values[keep] for values in seeds)), top**2 * flat.gain.ceiling


def _coarse_mesh(flat: FlatLattice) -> "_Mesh":
    if "coarse" not in flat.kept:
        step = coarse_steps(flat)
        mesh = _Mesh(flat, step, _counts(step, 1 + step))
        mesh.move_to(None)
        flat.kept["coarse"] = mesh
    coarse: _Mesh = flat.kept["coarse"]
    return coarse


def _fine_mesh(flat: FlatLattice, half: Floats) -> "_Mesh":
    """A copy, which the caller may move."""
    step = flat.lobe / (_LINE_DENSITY if flat.line else _PLANE_DENSITY)[1] * (1, not flat.line)
    counts = _counts(step, half)
    mesh: _Mesh | None = flat.kept.get("fine")
    if mesh is None or mesh.counts != counts:
        flat.kept["fine"] = mesh = _Mesh(flat, step, counts)
    return copy(mesh)


def _counts(step: Floats, half: Floats) -> list[int]:
    """Samples on each side of the middle."""
    pairs = zip(step.tolist(), half.tolist(), strict=True)
    return [int(extent / size) + 2 if size else 0 for size, extent in pairs]


class _Mesh:
    """Samples in (item, v, u) order. Those at or just beyond the horizon form the rim."""

    def __init__(self, flat: FlatLattice, step: Floats, counts: list[int]) -> None:
        self.flat, self.step, self.counts = flat, step, counts
        self.a, self.b = (size * np.arange(-n, n + 1) for size, n in zip(step, counts, strict=True))
        self._transform = flat.transform(self.a, self.b)
        self._strides = [1] if flat.line else [1, len(self.a)]
        beside = np.array([0, -1, 1])
        self._stencil = beside if flat.line else (beside + len(self.a) * beside[:, None]).ravel()

    def move_to(self, centres: Floats | None) -> None:
        self._centres = centres
        offset = np.zeros((1, 2)) if centres is None else centres
        self._u = offset[:, :1, None] + self.a
        self._v = offset[:, 1:, None] + self.b[:, None]
        u, v = self._u.astype(np.float32), self._v.astype(np.float32)
        radius = np.sqrt(u * u + v * v)
        band = np.abs(u) * float(self.step[0]) + np.abs(v) * float(self.step[1])
        # An element that fades at the horizon leaves a sliver of each lobe just inside it.
        edge = np.float32(1) if self.flat.element.flat else 1 - band / 2
        self.rim = radius > edge
        self.gain = (radius < 1 + band).astype(np.float32)
        gain = self.flat.gain
        if gain.shaped:
            self._apply_shaped_gain(np.minimum(edge / np.maximum(radius, 1e-9), 1))
        elif gain.exponent:
            self.gain *= (1 - np.minimum(radius, edge) ** 2) ** (gain.exponent / 4)

    def _apply_shaped_gain(self, inward: Floats) -> None:
        """A rim sample takes the gain just inside the horizon or on it, whichever is higher."""
        shown, gain = self.gain > 0, self.flat.gain
        u, v, rim = (self._u * inward)[shown], (self._v * inward)[shown], self.rim[shown]
        power = np.empty(len(u))
        for part in blocks(len(u), _CACHED_SAMPLES // 8):
            power[part] = gain.power(from_uv(u[part], v[part]))
        horizon = normalized(np.stack([u[rim], v[rim], 0 * u[rim]], axis=1))
        power[rim] = np.maximum(power[rim], gain.power(horizon))
        self.gain[shown] = np.sqrt(power / gain.ceiling)

    def levels(self, batch: FlatBatch, part: slice) -> Floats:
        level = batch.on_mesh(part, self._transform, self._u, self._v, self._centres)
        level *= self.gain
        return level

    def maxima(
        self, level: Floats, part: slice, floor: Floats
    ) -> tuple[Ints, Floats, Floats, Floats]:
        """Item, place (K, 2), rim flag and the stencil (K, 3 or 9) of samples above `floor`."""
        high = level > floor.astype(np.float32)[:, None, None]
        high[..., 0] = high[..., -1] = False
        if not self.flat.line:
            high[:, 0] = high[:, -1] = False
        if self._centres is not None:
            # The beam fills much of a fine mesh, and this drops most of it cheaply.
            own, rim = level.reshape(len(level), -1), self.rim.reshape(len(self.rim), -1)
            kept = high.reshape(own.shape)
            for stride in self._strides:
                rising = own[:, stride:] > own[:, :-stride]
                apart = rim[:, stride:] != rim[:, :-stride]
                kept[:, stride:] &= rising | apart
                kept[:, :-stride] &= ~rising | apart
        values = level.ravel()
        index = np.flatnonzero(high)
        around = index[:, None] + self._stencil
        stencil, rim = values[around], self.rim.ravel()[around % self.rim.size]
        # Rim samples compete among themselves, and so do the others.
        keep = ((stencil <= stencil[:, :1]) | (rim != rim[:, :1])).all(axis=1)
        item, row, column = np.unravel_index(index[keep], level.shape)
        own = item % len(self._u)
        place = np.array([self._u[own, 0, column], self._v[own, row, 0]]).T
        return item + part.start, place, rim[keep].any(axis=1), stencil[keep]


def _seeds(
    batch: FlatBatch, item: Ints, place: Floats, steps: Floats, rim: Floats, stencil: Floats
) -> BatchSeeds:
    """From `_Mesh.maxima`, and the steps (2, K) of the mesh that each came from."""
    flat, place = batch.flat, place.T.copy()
    centre, inside = stencil[:, 0].astype(float), rim == 0
    before, after = stencil.T[[[1], [2]] if flat.line else [[1, 3], [2, 6]]]
    bend = 4 * centre - 2 * (before + after)
    offset = np.minimum(np.maximum((after - before) / np.maximum(bend, 1e-30), -1), 1)
    shifts = inside
    if flat.element.flat and not batch.displaced:
        # A bare factor runs on smoothly across the rim, so a parabola finds a top there too.
        shifts = inside | ((bend > 0) & (before * after > 0))
    place[: len(offset)] += shifts * offset * steps[: len(offset)]
    estimate = centre + inside * ((after - before) * offset).sum(axis=0) / 4
    radius = np.maximum(np.hypot(*place), 1e-9)
    # No climb can start where the element has faded to nothing.
    limit = 1.0 if flat.element.flat else 1 - (np.abs(place) * steps).sum(axis=0) / (8 * radius)
    directions = from_uv(*(place * np.minimum(limit / radius, 1)))
    bound, scale = estimate * np.where(inside, _MARGIN, _RIM_MARGIN), flat.gain.ceiling
    return BatchSeeds(item, directions, inside * estimate**2 * scale, bound**2 * scale)
