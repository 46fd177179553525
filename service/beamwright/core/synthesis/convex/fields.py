"""Linear maps from the weights that a synthesis sets to fields in a list of samples."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from beamwright.core.synthesis.field_map import (
    MatrixMap,
    Radiator,
    TransformMap,
    map_cost,
    prefers_matrix,
)
from beamwright.core.types import Complexes, Floats, Ints


class Fields(ABC):
    """Fields have shape (components, samples). Only their magnitudes are sure to agree between a
    map, its `take` and its `matrix`, because each has its own phase reference."""

    size: int
    components: int
    pass_s: float
    """Estimated seconds for one `forward` and one `adjoint`."""

    @abstractmethod
    def forward(self, weights: Complexes) -> Complexes: ...

    @abstractmethod
    def adjoint(self, field: Complexes) -> Complexes: ...

    @abstractmethod
    def take(self, samples: Ints) -> "Fields": ...

    @abstractmethod
    def matrix(self) -> Complexes:
        """Shape (components, samples, weights)."""


class DenseFields(Fields):
    def __init__(self, matrix: Complexes) -> None:
        self._matrix = np.ascontiguousarray(matrix)
        self.components, self.size, count = matrix.shape
        self._flat = self._matrix.reshape(-1, count)
        self.pass_s = 1e-5 + 1.5e-9 * matrix.size

    def forward(self, weights: Complexes) -> Complexes:
        return (self._flat @ weights).reshape(self.components, self.size)

    def adjoint(self, field: Complexes) -> Complexes:
        return (field.conj().ravel() @ self._flat).conj()

    def take(self, samples: Ints) -> Fields:
        return DenseFields(self._matrix[:, samples])

    def matrix(self) -> Complexes:
        return self._matrix


class _TransformFields(Fields):
    def __init__(
        self, radiator: Radiator, spread: sparse.csr_array, directions: Floats, tolerance: float
    ) -> None:
        self._radiator, self._directions, self._tolerance = radiator, directions, tolerance
        self._spread, self._gather = spread, spread.conj().T.tocsr()
        self._map = TransformMap(radiator, directions, tolerance)
        self.components, self.size = 1, len(directions)
        self.pass_s = 1e-4 + map_cost(radiator, self.size)[0]

    def forward(self, weights: Complexes) -> Complexes:
        return self._map.forward(self._spread @ weights)

    def adjoint(self, field: Complexes) -> Complexes:
        return np.asarray(self._gather @ self._map.adjoint(field))

    def take(self, samples: Ints) -> Fields:
        return _TransformFields(
            self._radiator, self._spread, self._directions[samples], self._tolerance
        )

    def matrix(self) -> Complexes:
        return responses(self._radiator, self._spread, self._directions)


class _Stack(Fields):
    def __init__(self, parts: Sequence[tuple[Fields, Ints]]) -> None:
        self._parts = parts
        self.size = sum(part.size for part, _ in parts)
        self.components = max(part.components for part, _ in parts)
        self.pass_s = sum(part.pass_s for part, _ in parts)

    def forward(self, weights: Complexes) -> Complexes:
        field = np.zeros((self.components, self.size), dtype=complex)
        for part, places in self._parts:
            field[: part.components, places] = part.forward(weights)
        return field

    def adjoint(self, field: Complexes) -> Complexes:
        pulls = [part.adjoint(field[: part.components, places]) for part, places in self._parts]
        return np.asarray(np.sum(pulls, axis=0))

    def take(self, samples: Ints) -> Fields:
        number = np.full(self.size, -1)
        number[samples] = np.arange(len(samples))
        chosen = [(part, number[places]) for part, places in self._parts]
        return stacked(
            [
                (p.take(np.flatnonzero(new >= 0)), new[new >= 0])
                for p, new in chosen
                if new.max() >= 0
            ]
        )

    def matrix(self) -> Complexes:
        blocks = [(part.matrix(), places) for part, places in self._parts]
        matrix = np.zeros((self.components, self.size, blocks[0][0].shape[2]), dtype=complex)
        for block, places in blocks:
            matrix[: len(block), places] = block
        return matrix


def stacked(parts: Sequence[tuple[Fields, Ints]]) -> Fields:
    """Each part fills the samples that it is paired with."""
    parts = [part for part in parts if len(part[1])]
    if len(parts) == 1 and (np.diff(parts[0][1]) > 0).all():
        return parts[0][0]
    stack = _Stack(parts)
    dense = all(isinstance(part, DenseFields) for part, _ in parts)
    return DenseFields(stack.matrix()) if dense else stack


def responses(radiator: Radiator, spread: sparse.csr_array, directions: Floats) -> Complexes:
    """Shape (components, directions, weights), for the element weights `spread @ weights`."""
    elements = MatrixMap(radiator, directions).matrix
    ports = spread.T @ elements.reshape(len(elements), -1)
    return np.asarray(ports.T.reshape(*elements.shape[1:], -1))


def fields_in(
    radiator: Radiator, spread: sparse.csr_array, directions: Floats, tolerance: float
) -> Fields:
    """By the quicker method. `tolerance` is relative to the peak field."""
    if prefers_matrix(radiator, len(directions)):
        return DenseFields(responses(radiator, spread, directions))
    return _TransformFields(radiator, spread, directions, tolerance)
