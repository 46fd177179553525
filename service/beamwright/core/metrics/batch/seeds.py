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

from typing import NamedTuple

import numpy as np
from scipy.fft import next_fast_len

from beamwright.core.geometry.directions import from_uv, normalized
from beamwright.core.metrics.batch.fields import MATRIX_CELLS, FlatBatch, FlatLattice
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
    step = coarse_steps(flat)
    fine_step = flat.lobe / (_LINE_DENSITY if flat.line else _PLANE_DENSITY)[1] * (step > 0)
    coarse = _Mesh(batch, step, 1 + step)
    fine = _Mesh(batch, fine_step, reach + 2 * step)
    everyone = np.broadcast_to(centres, (len(batch), *centres.shape[1:]))
    corner = np.array([coarse.a[0], coarse.b[0]])
    low, high = (
        np.maximum(np.ceil((everyone + side * reach - corner) / np.where(step, step, 1)), 0)
        .astype(int)
        .tolist()
        for side in (-1, 1)
    )
    top, found = np.empty(len(batch)), []

    coarse.move_to(None)
    inner = (~coarse.rim[0]).astype(np.float32)
    for part in blocks(len(batch), _CACHED_SAMPLES // coarse.gain.size):
        level = coarse.levels(batch, part)
        for own, lows, highs in zip(level, low[part], high[part], strict=True):
            for (left, bottom), (right, above) in zip(lows, highs, strict=True):
                own[slice(None) if flat.line else slice(bottom, above), left:right] = 0
        top[part] = (level * inner).max(axis=(1, 2))
        found.append(coarse.maxima(level, part, _LEAST_SAMPLE * top[part]))
    seeds = coarse.seeds(*map(np.concatenate, zip(*found, strict=True)))
    # The edge of a hole shows maxima that are none; the fine mesh covers it.
    apart = np.abs(seeds.directions[:, None, :2] - everyone[seeds.item]) > reach + step
    outside = np.all(np.any(apart, axis=2), axis=1) | (seeds.estimate == 0)
    parts = [BatchSeeds(*(values[outside] for values in seeds))]

    for lobe in centres.swapaxes(0, 1):
        found = []
        for part in blocks(len(batch), _CACHED_SAMPLES // (len(fine.a) * len(fine.b))):
            if len(lobe) > 1 or not part.start:
                fine.move_to(lobe[part] if len(lobe) > 1 else lobe)
            found.append(fine.maxima(fine.levels(batch, part), part, _LEAST_SAMPLE * top[part]))
        parts.append(fine.seeds(*map(np.concatenate, zip(*found, strict=True))))
    return BatchSeeds(*map(np.concatenate, zip(*parts, strict=True))), top**2 * flat.gain.ceiling


class _Mesh:
    """Samples in (item, v, u) order. Those at or just beyond the horizon form the rim."""

    def __init__(self, batch: FlatBatch, step: Floats, half: Floats) -> None:
        flat = batch.flat
        self.flat, self.step = flat, step
        # A bare factor runs on smoothly across the rim, so a parabola finds a top there too.
        self._runs_on = flat.element.flat and not batch.displaced
        self.a, self.b = (
            size * np.arange(-count, count + 1)
            for size, extent in zip(step, half, strict=True)
            for count in [int(extent / size) + 2 if size else 0]
        )
        self._transform = flat.transform(self.a, self.b)
        self._strides = [1] if flat.line else [1, len(self.a)]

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
        if centres is None and gain.on_coarse_mesh is not None:
            self.gain = gain.on_coarse_mesh
        elif gain.shaped:
            self._apply_shaped_gain(np.minimum(edge / np.maximum(radius, 1e-9), 1))
        elif gain.exponent:
            self.gain *= (1 - np.minimum(radius, edge) ** 2) ** (gain.exponent / 4)
        if centres is None:
            gain.on_coarse_mesh = self.gain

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
        offsets = np.array([0, -1, 1])
        if not self.flat.line:
            offsets = (offsets + len(self.a) * offsets[:, None]).ravel()
        around = index[:, None] + offsets
        stencil, rim = values[around], self.rim.ravel()[around % self.rim.size]
        # Rim samples compete among themselves, and so do the others.
        keep = ((stencil <= stencil[:, :1]) | (rim != rim[:, :1])).all(axis=1)
        item, row, column = np.unravel_index(index[keep], level.shape)
        own = item % len(self._u)
        place = np.stack([self._u[own, 0, column], self._v[own, row, 0]], axis=1)
        return item + part.start, place, rim[keep].any(axis=1), stencil[keep]

    def seeds(self, item: Ints, place: Floats, rim: Floats, stencil: Floats) -> BatchSeeds:
        centre = stencil[:, 0].astype(float)
        estimate, inside = centre.copy(), rim == 0
        for axis, column in enumerate((1, 3)[: len(self._strides)]):
            before, after = stencil[:, column], stencil[:, 2 * column]
            bend = 4 * centre - 2 * (before + after)
            offset = ((after - before) / np.maximum(bend, 1e-30)).clip(-1, 1)
            shifts = inside | (self._runs_on & (bend > 0) & (before * after > 0))
            place[:, axis] += shifts * offset * self.step[axis]
            estimate += inside * (after - before) * offset / 4
        radius = np.maximum(np.hypot(*place.T), 1e-9)
        band = np.abs(place) @ self.step / radius
        # No climb can start where the element has faded to nothing.
        limit = 1.0 if self.flat.element.flat else 1 - band / 8
        directions = from_uv(*(place.T * np.minimum(limit / radius, 1)))
        bound = estimate * np.where(inside, _MARGIN, _RIM_MARGIN)
        scale = self.flat.gain.ceiling
        return BatchSeeds(item, directions, inside * estimate**2 * scale, bound**2 * scale)
