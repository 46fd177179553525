"""Beams on a mesh of two coordinates, and how well they cover it.

The best beam's level has a corner wherever two beams cross, so its minima are found by zooming:
sample a window, move to the lowest sample, and shrink. All edges or cells of the mesh zoom
together, so each beam's pattern is called once a pass. After a few passes only the lowest windows
go on. Every level returned is one that the beams have in the direction returned.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.spatial import KDTree

from beamwright.core.geometry.directions import from_azimuth_elevation, from_uv, normalized
from beamwright.core.types import Bools, Floats, Ints
from beamwright.core.units import phasor, squared_magnitude
from beamwright.core.work import blocks

LevelsOf = Callable[[Ints, Floats], Floats]
"""The power of beams (M, K) in directions (M, 3), over that of their own peaks."""

# A cell's corners, and as many again for beams that rounding or squint has moved.
_NEAREST_BEAMS = 8
# Each pass keeps one and a half samples either side, so that a slanting valley is not lost.
_SAMPLES, _SHRINK = 7, 0.5
# After the shared passes, samples are 1/24 of a cell apart and rank cells to tenths of a dB.
_SHARED_PASSES, _FINALISTS, _PASSES = 3, 48, 12
_POINTS_AT_ONCE = 1 << 16
# Keeps the middle between opposite directions from being no direction.
_NUDGE = np.array([0, 0, 1e-12])
SAMPLES_PER_BEAM = _SHARED_PASSES * _SAMPLES * (_SAMPLES * _NEAREST_BEAMS + 4)
CALLS_PER_BEAM = 3 * _SHARED_PASSES
FINAL_CALLS = _PASSES * _FINALISTS * (_NEAREST_BEAMS + 4)


@dataclass(frozen=True, eq=False)
class Mesh:
    """Beams at the nodes of a region whose coordinates each run from 0 to 1."""

    kind: Literal["sine", "angle", "uv"]
    """Even in the sines of azimuth and elevation, in those angles, or in u and v."""
    limits: Floats
    """Shape (2, 2): the low and the high corner, in degrees or in u and v."""
    counts: tuple[int, int]
    """Columns and rows."""
    turn_deg: float = 0.0
    """About boresight."""

    def directions(self, places: Floats) -> Floats:
        limits = np.sin(np.radians(self.limits)) if self.kind == "sine" else self.limits
        a, b = np.moveaxis(limits[0] + places * (limits[1] - limits[0]), -1, 0)
        if self.kind == "uv":
            return from_uv(a, b)
        if self.kind == "sine":
            a, b = np.degrees(np.arcsin(np.clip([a, b], -1, 1)))
        directions = from_azimuth_elevation(a, b)
        turned = (directions[..., 0] + 1j * directions[..., 1]) * phasor(self.turn_deg / 360)
        return np.stack([turned.real, turned.imag, directions[..., 2]], axis=-1)

    @property
    def nodes(self) -> Floats:
        """Shape (rows, columns, 2). A single beam lies in the middle."""
        axes = (np.linspace(0, 1, n) if n > 1 else np.array([0.5]) for n in self.counts)
        return np.stack(np.meshgrid(*axes), axis=-1)

    @property
    def visible(self) -> Bools:
        """Shape (rows, columns). Beams are numbered over these nodes only."""
        return np.asarray(np.square(self.directions(self.nodes)[..., :2]).sum(axis=-1) <= 1 + 1e-12)

    @property
    def beams(self) -> Floats:
        return self.directions(self.nodes[self.visible])

    def neighbours(self, axis: int) -> Ints:
        """Shape (pairs, 2): along the rows for axis 0, and along the columns for 1."""
        visible = self.visible
        number = np.where(visible, np.cumsum(visible).reshape(visible.shape) - 1, -1)
        number = number.T if axis else number
        pairs = np.stack([number[:, :-1], number[:, 1:]], axis=-1).reshape(-1, 2)
        return np.asarray(pairs[(pairs >= 0).all(axis=1)])

    def cells(self) -> tuple[Floats, Floats]:
        """The low corners (cells, 2) of those whose beams are all visible, and their size."""
        whole = self.visible
        whole = whole[1:] & whole[:-1] if self.counts[1] > 1 else whole
        whole = whole[:, 1:] & whole[:, :-1] if self.counts[0] > 1 else whole
        size = 1 / np.maximum(np.array(self.counts) - 1, 1)
        return np.argwhere(whole)[:, ::-1] * size, size


def factor_level(positions: Floats, amplitude: Floats, offsets: Floats) -> Floats:
    """The array factor's power `offsets` (K, 3) from its peak (Mailloux, Phased Array Antenna
    Handbook, eq. 8.5 for any amplitudes)."""
    fields = [phasor(positions @ offset) @ amplitude for offset in offsets]
    return squared_magnitude(np.array(fields) / amplitude.sum())


def lowest_crossover(levels: LevelsOf, peaks: Floats, pairs: Ints) -> tuple[Floats, float]:
    """Where the better of a pair is lowest between their peaks, and its level."""

    def sample(windows: Ints, shares: Floats) -> tuple[Floats, Floats]:
        first, second = peaks[pairs[windows].T]
        between = first + shares * (second - first)
        # Beams in front are joined in u and v, as two on opposite horizons have no one arc.
        in_front = np.minimum(first[:, 2:], second[:, 2:]) >= 0
        directions = np.where(in_front, from_uv(*between.T[:2]), between + _NUDGE)
        directions = normalized(directions)
        return directions, levels(pairs[windows], directions).max(axis=1)

    return _lowest(sample, len(pairs), np.array([True]))


def lowest_coverage(
    levels: LevelsOf, peaks: Floats, mesh: Mesh, metric: Floats
) -> tuple[Floats, float] | None:
    """Where the best beam is lowest in the mesh. `metric` turns directions into beamwidths."""
    corners, size = mesh.cells()
    if not len(corners):
        return None
    tree = KDTree(peaks @ metric)
    ranks = np.arange(min(_NEAREST_BEAMS, len(peaks))) + 1

    def sample(windows: Ints, shares: Floats) -> tuple[Floats, Floats]:
        directions = mesh.directions(corners[windows] + shares * size)
        return directions, levels(tree.query(directions @ metric, ranks)[1], directions).max(axis=1)

    return _lowest(sample, len(corners), mesh.limits[1] > mesh.limits[0])


def _lowest(
    sample: Callable[[Ints, Floats], tuple[Floats, Floats]], count: int, extends: Bools
) -> tuple[Floats, float]:
    """Over `count` windows, each from 0 to 1 along the axes on which it `extends`."""
    axes = (np.linspace(-1, 1, _SAMPLES) if long else np.zeros(1) for long in extends)
    offsets = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, len(extends))
    windows, centres, reach = np.arange(count), np.full((count, len(extends)), 0.5), 0.5
    for done in range(1, _PASSES + 1):
        lowest = np.empty(len(windows))
        for part in blocks(len(windows), _POINTS_AT_ONCE // len(offsets)):
            shares = np.clip(centres[part, None] + reach * offsets, 0, 1)
            found = sample(windows[part].repeat(len(offsets)), shares.reshape(-1, len(extends)))[1]
            found = found.reshape(-1, len(offsets))
            centres[part] = shares[np.arange(len(found)), found.argmin(axis=1)]
            lowest[part] = found.min(axis=1)
        if done >= _SHARED_PASSES:
            # The ranking sharpens with each pass, so ever fewer go on.
            kept = np.argsort(lowest, kind="stable")[
                : max(count >> 2 * (done - _SHARED_PASSES + 1), _FINALISTS)
            ]
            windows, centres = windows[kept], centres[kept]
        reach *= _SHRINK
    directions, level = sample(windows[:1], centres[:1])
    return directions[0], float(level[0])
