"""The fields of tiles, over several scans.

A tile has the mean of the wanted weights on it and is steered at its centre, so its field does not
depend on the other tiles.
"""

from dataclasses import dataclass

import numpy as np

from beamwright.core.synthesis.field_map import FieldMap, power_of
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.units import phasor


@dataclass(frozen=True, eq=False)
class Scan:
    path: Floats
    """The turns by which each element would be steered on its own."""
    sidelobes: FieldMap
    beam: Complexes
    """Each element's field at the beam, for unit weight."""


@dataclass(frozen=True, eq=False)
class TileFields:
    """Tiles are given by their elements, shape (tiles, size)."""

    wanted: Complexes
    """Each element's weight before steering, without `fixed`."""
    fixed: Complexes
    """What each element multiplies its tile's weight by: a phase, or 0 if it is off."""
    scans: list[Scan]

    def weights(self, tiles: Ints) -> Complexes:
        """Shape (scans, tiles, size)."""
        fixed = self.fixed[tiles]
        mean = self.wanted[tiles].sum(axis=1) / np.maximum(np.abs(fixed).sum(axis=1), 1)
        paths = np.array([scan.path[tiles].mean(axis=1) for scan in self.scans])
        return np.asarray((mean * phasor(-paths))[:, :, None] * fixed)

    def of_cover(self, tiles: Ints) -> list[tuple[Complexes, complex]]:
        """For each scan, the sidelobe field and the beam."""
        weights = np.zeros((len(self.scans), len(self.fixed)), dtype=complex)
        weights[:, tiles] = self.weights(tiles)
        return [
            (scan.sidelobes.forward(own), complex(scan.beam @ own))
            for scan, own in zip(self.scans, weights, strict=True)
        ]


def levels_of(fields: list[tuple[Complexes, complex]]) -> list[Floats]:
    """Each sample's power over that of its scan's beam."""
    return [power_of(field) / (abs(beam) ** 2 + 1e-30) for field, beam in fields]


class Rows:
    """Fields as flat rows in single precision: some samples of every scan, one component after
    another, and then every scan's beam."""

    def __init__(self, fields: TileFields, samples: list[Ints]) -> None:
        self._fields, self.samples = fields, samples
        self.scan_of = np.repeat(np.arange(len(samples)), [len(own) for own in samples])
        self._elements: dict[int, Complexes] = {}

    def of_cover(self, fields: list[tuple[Complexes, complex]]) -> Complexes:
        parts = [field[:, own] for (field, _), own in zip(fields, self.samples, strict=True)]
        return np.append(np.hstack(parts), [beam for _, beam in fields]).astype(np.complex64)

    def prepare(self, elements: Ints) -> None:
        """Elements are quicker to compute together."""
        new = np.array([number for number in elements.tolist() if number not in self._elements])
        if not len(new):
            return
        scans = self._fields.scans
        parts = [s.sidelobes.block(new, own) for s, own in zip(scans, self.samples, strict=True)]
        beams = np.stack([scan.beam[new] for scan in scans], axis=1).astype(np.complex64)
        rows = np.hstack([np.concatenate(parts, axis=2).reshape(len(new), -1), beams])
        self._elements.update(zip(new.tolist(), rows, strict=True))

    def of_tile(self, elements: Ints) -> Complexes:
        self.prepare(elements)
        rows = np.array([self._elements[number] for number in elements.tolist()])
        weights = self._fields.weights(elements[None])[:, 0].astype(np.complex64)
        count = len(weights)
        components = (rows.shape[1] - count) // len(self.scan_of)
        scan_of = np.concatenate([*[self.scan_of] * components, np.arange(count)])
        return np.asarray((rows * weights.T.take(scan_of, axis=1)).sum(axis=0))
