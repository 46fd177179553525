"""The scans at which a shifter's actual codes are likely to do most harm.

The error floor and the loss of directivity follow closely from the weights alone, so a thousand
scans can be ranked in the time of a few patterns. The figures only rank: the caller measures the
leaders on their patterns.
"""

from functools import cached_property

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.illumination import FollowingFeed
from beamwright.core.engine.power_matrix import shared_element_matrix
from beamwright.core.geometry.directions import normalized
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import phasor, power_to_db, squared_magnitude
from beamwright.measure.scan_lobes import steered
from beamwright.measure.scan_search import FigureSearch

# Above this, a matrix of mutual powers costs more than the patterns that it saves.
_MAX_MATRIX_ELEMENTS = 1024
_TINY = 1e-30


class RoundingScreen(FigureSearch):
    """Ranks by the error floor, or else by the loss, of `rounded` against `exact`."""

    def __init__(
        self, exact: BuiltAntenna, rounded: BuiltAntenna, scan_u: float, *, of_floor: bool
    ) -> None:
        self._exact, self._of_floor = exact, of_floor
        self._follows = isinstance(rounded.feed, FollowingFeed)
        each_s = (4e-4 if self._follows else 1e-5) + 3e-7 * rounded.layout.count
        super().__init__(rounded, self._figure_of, each_s, scan_u)

    def leaders(self, count: int) -> list[BuiltAntenna]:
        return [self.antenna_at(index) for index in self._best(count)]

    def _figure_of(self, rounded: BuiltAntenna) -> float:
        exact = steered(self._exact, rounded.commanded)
        rows = rounded.commanded[None], exact.weights[None], rounded.weights[None]
        return float(self._figures_db(*rows)[0])

    def _values(self, directions: Floats, give_up_db: float) -> Floats:
        if self._follows:
            return super()._values(directions, give_up_db)
        shape = len(directions), self.built.layout.count
        exact, rounded = (
            np.broadcast_to(each.feed.drive(directions, each.frequency_ratio).weights, shape)
            for each in (self._exact, self.built)
        )
        return self._figures_db(directions, exact, rounded)[None]

    def _figures_db(self, directions: Floats, exact: Complexes, rounded: Complexes) -> Floats:
        amplitude = np.abs(exact)
        unsteered = rounded * exact.conj() / (amplitude + _TINY)
        if self._of_floor:
            coherent = squared_magnitude(unsteered @ self._beam_shapes).sum(axis=1) + _TINY
            figure = np.abs(squared_magnitude(unsteered).sum(axis=1) / coherent - 1)
            radiation = self.built.radiation
            if radiation.plain:
                figure /= radiation.element.power(directions) + _TINY
        else:
            kept = self._kept(directions, unsteered) / (amplitude.sum(axis=1) ** 2 + _TINY)
            figure = self._radiated(rounded) / (self._radiated(exact) * kept + _TINY) - 1
        return power_to_db(np.maximum(figure, _TINY))

    def _kept(self, directions: Floats, unsteered: Complexes) -> Floats:
        """The power at the beam, which the errors move: on a slope of the element, that counts."""
        plane, amplitude = self.space.frame[:2].T, np.abs(self._exact.weights)
        places = self.built.layout.positions @ plane
        places = places - amplitude @ places / amplitude.sum()
        moments = amplitude[:, None] * places
        fit = moments @ np.linalg.pinv(places.T @ moments, rcond=1e-9)
        shifts = -np.angle(unsteered * unsteered.sum(axis=1, keepdims=True).conj()) @ fit
        shifts /= 2 * np.pi
        power = squared_magnitude((unsteered * phasor(shifts @ places.T)).sum(axis=1))
        if self.built.radiation.plain:
            element = self.built.radiation.element
            moved = normalized(self.space.directions(directions @ plane + shifts))
            power *= element.power(moved) / (element.power(directions) + _TINY)
        return power

    def _radiated(self, weights: Complexes) -> Floats:
        mixed = weights if self._mutual is None else weights @ self._mutual.T
        return np.asarray((weights.conj() * mixed).real.sum(axis=1))

    @cached_property
    def _mutual(self) -> Complexes | Floats | None:
        radiation = self.built.radiation
        if radiation.plain and radiation.layout.count <= _MAX_MATRIX_ELEMENTS:
            return shared_element_matrix(radiation.layout, radiation.element)
        return None

    @cached_property
    def _beam_shapes(self) -> Floats:
        """Orthonormal: the taper, and the errors that only move its beam."""
        positions = self.built.layout.positions
        shapes = np.column_stack([np.ones(len(positions)), positions - positions.mean(axis=0)])
        shapes *= np.abs(self._exact.weights)[:, None]
        basis, sizes, _ = np.linalg.svd(shapes, full_matrices=False)
        return np.asarray(basis[:, sizes > 1e-9 * sizes[0]])
