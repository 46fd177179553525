"""One set of weights, seen at several scans and frequencies."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from beamwright.core.synthesis.convex.fields import Fields, fields_in, responses, stacked
from beamwright.core.synthesis.field_map import Radiator
from beamwright.core.synthesis.masks.limits import Limits, Reading
from beamwright.core.synthesis.masks.mask import Mask
from beamwright.core.types import Bools, Complexes, Floats, Ints
from beamwright.core.work import checkpoint


@dataclass(frozen=True, eq=False)
class View:
    """The total or the cross-polar field at one scan and frequency."""

    radiator: Radiator
    spread: sparse.csr_array
    """From the weights that are set to those of the elements, steering included."""
    mask: Mask
    beam: int | None = None
    """Of a cross-polar view: the number of the earlier view whose peak its levels count from."""

    def rows(self, directions: Floats) -> Complexes:
        """Shape (components, directions, weights)."""
        return responses(self.radiator, self.spread, directions)


def read(views: Sequence[View], weights: Sequence[Complexes], expected: float = 1) -> list[Reading]:
    """`weights` are the elements', for each view."""
    readings: list[Reading] = []
    for view, own in zip(views, weights, strict=True):
        checkpoint()
        beam = None if view.beam is None else readings[view.beam]
        norm = float(np.linalg.norm(own))
        readings.append(view.mask.read(view.radiator.pattern(own), norm, beam, expected))
    return readings


class Samples(NamedTuple):
    """Directions, each in one view."""

    view: Ints
    directions: Floats

    @staticmethod
    def of(directions: Sequence[Floats]) -> "Samples":
        """From a list for each view, in their order."""
        view = np.repeat(np.arange(len(directions)), [len(part) for part in directions])
        return Samples(view, np.concatenate(directions))

    @property
    def size(self) -> int:
        return len(self.view)

    def then(self, more: "Samples") -> "Samples":
        return Samples(np.r_[self.view, more.view], np.r_[self.directions, more.directions])

    def only(self, which: Ints | Bools) -> "Samples":
        return Samples(self.view[which], self.directions[which])

    def fields(self, views: Sequence[View], tolerance: float) -> Fields:
        return stacked(
            [
                (fields_in(view.radiator, view.spread, self.directions[at], tolerance), at)
                for _, view, at in self._by_view(views)
            ]
        )

    def limits(self, views: Sequence[View], readings: Sequence[Reading]) -> Limits:
        """Absolute limits are made relative with the directivities of `readings`."""
        limits = Limits(np.empty(self.size, dtype=bool), *np.empty((3, self.size)))
        for number, view, at in self._by_view(views):
            own = view.mask.limits(self.directions[at]).relative(readings[number].peak_over_rms)
            for whole, part in zip(limits, own, strict=True):
                whole[at] = part
        return limits

    def margin(self, views: Sequence[View], weights: Complexes) -> Floats:
        """The field to keep clear for random errors, over the norm of weights like these."""
        margin = np.empty(self.size)
        for _, view, at in self._by_view(views):
            growth = np.linalg.norm(view.spread @ weights) / np.linalg.norm(weights)
            margin[at] = view.mask.margin(self.directions[at]) * growth
        return margin

    def _by_view(self, views: Sequence[View]) -> Iterator[tuple[int, View, Ints]]:
        for number, view in enumerate(views):
            if len(at := np.flatnonzero(self.view == number)):
                yield number, view, at
