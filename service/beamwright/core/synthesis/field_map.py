"""The linear map from element weights to the field in fixed directions, and its adjoint."""

from abc import ABC, abstractmethod
from typing import Protocol

import finufft
import numpy as np

from beamwright.core.elements.base import Element
from beamwright.core.engine.pattern import Pattern
from beamwright.core.geometry.layout import Layout
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.units import squared_magnitude
from beamwright.core.work import blocks

# Up to this many entries a matrix product beats a transform.
_SMALL_MATRIX = 100_000


class Radiator(Protocol):
    """How weights become a far field, at the operating frequency."""

    @property
    def layout(self) -> Layout: ...

    @property
    def element(self) -> Element: ...

    @property
    def plain(self) -> bool:
        """The field is `element` times the array factor of the weights."""

    def pattern(self, weights: Complexes) -> Pattern: ...

    def responses(self, directions: Floats) -> Complexes:
        """Each element's field for unit weight, shape (M, N, components)."""


class FieldMap(ABC):
    """Fields have shape (components, M). Each direction has a phase reference of its own."""

    @abstractmethod
    def forward(self, weights: Complexes) -> Complexes: ...

    @abstractmethod
    def adjoint(self, field: Complexes) -> Complexes: ...

    @abstractmethod
    def block(self, elements: Ints, samples: Ints) -> Complexes:
        """Those elements' fields in single precision, shape (elements, components, samples)."""


class MatrixMap(FieldMap):
    def __init__(
        self, radiator: Radiator, directions: Floats, extra: Complexes | None = None
    ) -> None:
        """`extra` (N, components, K) are further fields, which follow those in `directions`."""
        count = radiator.layout.count
        parts = []
        for part in blocks(len(directions), (1 << 18) // count):
            if radiator.plain:
                # One polarization throughout, so the magnitude says it all.
                gain = np.sqrt(radiator.element.power(directions[part]))
                phase_rad = 2 * np.pi * radiator.layout.positions @ directions[part].T
                parts.append((np.exp(1j * phase_rad) * gain)[:, None, :])
            else:
                parts.append(radiator.responses(directions[part]).transpose(1, 2, 0))
        parts += [] if extra is None else [extra]
        self.matrix: Complexes = np.ascontiguousarray(np.concatenate(parts, axis=2))
        """Shape (N, components, M)."""
        self._flat = self.matrix.reshape(count, -1)

    def forward(self, weights: Complexes) -> Complexes:
        return (weights @ self._flat).reshape(self.matrix.shape[1:])

    def adjoint(self, field: Complexes) -> Complexes:
        return (self._flat @ field.conj().ravel()).conj()

    def block(self, elements: Ints, samples: Ints) -> Complexes:
        return np.take(self.matrix[elements], samples, axis=2).astype(np.complex64)


class TransformMap(FieldMap):
    """FINUFFT types 2 and 1 on a lattice, type 3 elsewhere. For a plain radiator only."""

    def __init__(self, radiator: Radiator, directions: Floats, tolerance: float) -> None:
        layout = radiator.layout
        self._directions = directions
        self._gain = np.sqrt(radiator.element.power(directions))
        self._lattice = lattice = layout.lattice
        options = {"eps": tolerance, "nthreads": 1, "upsampfac": 2.0}
        if lattice is not None:
            middle = lattice.origin + (np.array(lattice.shape) // 2) @ lattice.steps
            self._positions = layout.positions - middle
            long = [axis for axis in (1, 0) if lattice.shape[axis] > 1]
            self._modes = tuple(lattice.shape[axis] for axis in long)
            turns = lattice.steps[long] @ directions.T
            self._phases_rad = 2 * np.pi * (turns - np.rint(turns))
            # The directions come row by row, so sorting them would gain nothing.
            self._out = finufft.Plan(2, self._modes, isign=1, spread_sort=0, **options)
            self._back = finufft.Plan(1, self._modes, isign=-1, spread_sort=0, **options)
            self._out.setpts(*self._phases_rad)
            return
        axes = layout.span.axes[: layout.span.rank]
        local = (layout.positions - layout.positions.mean(axis=0)) @ axes.T
        self._positions = local @ axes
        sites, cosines = np.ascontiguousarray(2 * np.pi * local.T), axes @ directions.T
        self._out = finufft.Plan(3, len(axes), isign=1, **options)
        self._out.setpts(*sites, **dict(zip("stu", cosines, strict=False)))
        self._back = finufft.Plan(3, len(axes), isign=-1, **options)
        self._back.setpts(*cosines, **dict(zip("stu", sites, strict=False)))

    def forward(self, weights: Complexes) -> Complexes:
        values: Complexes = weights.astype(complex)
        if self._lattice is not None:
            values = self._lattice.spread(values).reshape(self._modes)
        return np.asarray(self._out.execute(values) * self._gain)[None]

    def adjoint(self, field: Complexes) -> Complexes:
        values: Complexes = (field[0] * self._gain).astype(complex, copy=False)
        if self._lattice is None:
            return np.asarray(self._back.execute(values))
        # A mask pulls only where the pattern touches it, which is in few of the directions.
        pulled = values != 0
        pulled[0] = True
        self._back.setpts(*self._phases_rad.compress(pulled, axis=1))
        values = self._back.execute(values[pulled])
        return values.reshape(self._lattice.shape[::-1])[self._lattice.row, self._lattice.column]

    def block(self, elements: Ints, samples: Ints) -> Complexes:
        turns = self._positions[elements] @ self._directions[samples].T
        phase_rad = (turns - np.rint(turns)).astype(np.float32) * np.float32(2 * np.pi)
        block = np.empty(turns.shape, dtype=np.complex64)
        gain = self._gain[samples].astype(np.float32)
        block.real, block.imag = np.cos(phase_rad) * gain, np.sin(phase_rad) * gain
        return block[:, None, :]


def field_map(radiator: Radiator, directions: Floats, tolerance: float = 1e-6) -> FieldMap:
    """By the quicker method. `tolerance` is relative to the peak field."""
    if prefers_matrix(radiator, len(directions)):
        return MatrixMap(radiator, directions)
    return TransformMap(radiator, directions, tolerance)


def prefers_matrix(radiator: Radiator, count: float) -> bool:
    matrix, transform = _costs(radiator, count)
    return matrix <= transform


def map_cost(radiator: Radiator, count: float) -> tuple[float, float]:
    """Seconds for one `forward` and one `adjoint` in `count` directions, and the bytes held."""
    return min(_costs(radiator, count))


def _costs(radiator: Radiator, count: float) -> tuple[tuple[float, float], tuple[float, float]]:
    """Of a matrix and of a transform, from timings on one core."""
    layout = radiator.layout
    vector = not radiator.plain and radiator.element.polarized
    entries = count * layout.count * (3 if vector else 1)
    matrix = 1e-5 + 2e-9 * entries, 40 * entries
    if not radiator.plain or entries <= _SMALL_MATRIX or layout.span.rank == 0:
        return matrix, (np.inf, np.inf)
    rank = layout.span.rank
    per_point = (0, 5e-8, 1.4e-7, 8e-7)[rank]
    if layout.lattice is not None:
        cells = 2.0**rank * layout.lattice.shape[0] * layout.lattice.shape[1]
        return matrix, (5e-5 + 2e-8 * cells + per_point * count, 64 * cells + 200 * count)
    cells = float(np.prod(8 * layout.span.extents[:rank] + 16))
    points = count + layout.count
    return matrix, (2e-4 + 4e-8 * cells + 1.5 * per_point * points, 100 * cells + 300 * points)


def power_of(field: Complexes) -> Floats:
    """Summed over the components, which are the last axis but one."""
    power = squared_magnitude(field)
    return power[..., 0, :] if field.shape[-2] == 1 else np.asarray(power.sum(axis=-2))
