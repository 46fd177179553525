"""Fields of one flat lattice under many sets of weights.

`FlatLattice` holds what the items share, and is worked out once a study. `FlatBatch` holds their
weights. A lattice's factor separates into a sum along the rows and one along the columns, so a
mesh of directions is two matrix products for the whole batch, and so are the derivatives at a
list of points. Meshes only find lobes and are in single precision. Derivatives measure them, in
the precision of the weights.
"""

from collections.abc import Callable, Hashable, Iterator
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import product
from math import factorial, prod
from typing import Any

import numpy as np
from numpy.typing import DTypeLike
from scipy import fft

from beamwright.core.elements.base import Element
from beamwright.core.elements.scalar import Cosine, Isotropic, ScalarElement
from beamwright.core.engine.pair_sums import kernel_spectrum
from beamwright.core.engine.power_matrix import lag_powers
from beamwright.core.engine.transforms import transform_columns, transform_rows
from beamwright.core.geometry.directions import from_uv
from beamwright.core.geometry.lattice import Lattice
from beamwright.core.geometry.layout import Layout
from beamwright.core.metrics.batch.gains import Gain
from beamwright.core.metrics.search import EQUAL
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.units import squared_magnitude
from beamwright.core.work import blocks

# Along an axis of more cells than this, an FFT beats a matrix product.
MATRIX_CELLS = 96
# The largest rms displacement, in wavelengths, that the series in `on_mesh` follows.
MAX_DISPLACEMENT = 0.08
# Up to each of these rms displacements, one more term of that series keeps the first term left out
# under 2 % of the displacement's own effect.
_SERIES_RMS = (0.004, 0.025, 0.05)
# A smaller aperture, in wavelengths, is sampled as if it were this large: the element and the
# horizon then shape its lobes as much as its size does.
_LEAST_SIZE = 6
# So many weights at a time stay in the processor's cache.
_CACHED_CELLS = 1 << 16
# From this size on, copying an item for each of its points costs more than a turn of a loop.
_SHARED_CELLS = 1 << 13
# Up to so many cells and square wavelengths, a lattice's constants are small, and working them out
# is much of an analysis.
_REMEMBERED_SIZE = 4096

# From the nine products of a moment along v and one along u, to the rows of `derivatives`.
_FROM_MOMENTS = np.insert(np.eye(9, dtype=complex)[[0, 1, 3, 2, 4, 6]], 3, 0, axis=0)

Transform = Callable[[Complexes], Complexes]


def unit_phasor(angle_rad: Floats) -> Complexes:
    """exp(j angle) in the precision of the angle."""
    result = np.empty(angle_rad.shape, dtype=np.result_type(angle_rad, np.complex64))
    result.real, result.imag = np.cos(angle_rad), np.sin(angle_rad)
    return result


def _wrapped_rad(turns: Floats, precision: DTypeLike) -> Floats:
    """Whole turns go first, or single precision would lose the rest."""
    return np.asarray((turns - np.rint(turns)) * (2 * np.pi), dtype=precision)


@dataclass(frozen=True, eq=False)
class FlatLattice:
    """A horizontal lattice of identical, parallel elements, in a frame along its own axes."""

    lattice: Lattice
    """A line lies along its first axis."""
    element: Element
    frame: Floats
    """Rows: the two lattice axes and +z."""
    periods: Floats
    """Shape (1 or 2, 3): the translations between the active sites."""
    kept: dict[Hashable, Any] = field(default_factory=dict)
    """What the steps of the search have worked out from the above alone."""

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"kept": {}}

    @property
    def line(self) -> bool:
        return self.lattice.shape[1] == 1

    @cached_property
    def gain(self) -> Gain:
        return Gain(self.element, self.frame)

    @cached_property
    def coordinates(self) -> list[Floats]:
        """Of the columns and of the rows, about the centre."""
        shape, pitch = self.lattice.shape, self.lattice.pitch
        return [(np.arange(n) - (n - 1) / 2) * d for n, d in zip(shape, pitch, strict=True)]

    @cached_property
    def both_axes(self) -> Floats:
        """Shape (2, columns + rows): takes u and v to the turns of phase of each."""
        x, y = self.coordinates
        return np.array([np.concatenate([x, 0 * y]), np.concatenate([0 * x, y])])

    @cached_property
    def moments(self) -> Complexes:
        """Shape (columns + rows, 3): what no, one and two derivatives multiply each by."""
        return np.vander(2j * np.pi * np.concatenate(self.coordinates), 3, True)

    @cached_property
    def lobe(self) -> Floats:
        """The width of an ordinary sidelobe along each axis, and never very wide."""
        size = np.array(self.lattice.shape) * self.lattice.pitch + self.element.extent
        return np.asarray(1 / np.maximum(size, _LEAST_SIZE))

    @cached_property
    def reciprocal(self) -> Floats:
        """Shape (1 or 2, 2): the basis of the offsets at which a beam repeats."""
        return np.asarray(np.linalg.pinv(self.periods @ self.frame[:2].T).T)

    @cached_property
    def power_kernel(self) -> Floats:
        """The spectrum of the element's pair kernel (Brock, eq. II-33)."""
        if isinstance(self.element, ScalarElement):
            return kernel_spectrum(self.lattice, self.element)
        powers = lag_powers(self.lattice, self.element, float(np.hypot(*(1 / self.lobe)))).T
        padded = np.pad(powers, [(0, fft.next_fast_len(n) - n) for n in powers.shape])
        centred = np.roll(padded, [-(n // 2) for n in powers.shape], axis=(0, 1))
        return np.asarray(fft.ifft2(centred).real)

    def folded(self, directions: Floats) -> Floats:
        """Into the frame, and onto the twin that is searched: in front, and above a line."""
        local = directions @ self.frame.T
        return from_uv(local[..., 0], local[..., 1] * (not self.line))

    def expected_beams(self, commanded: Floats, squint: Floats) -> Floats:
        """Shape (T, 2), in the frame. `squint` is that of `Feed.squint`, along x, y and z."""
        return np.asarray(commanded / squint @ self.frame[:2].T * (1, not self.line))

    def unfolded(self, local: Floats, commanded: Floats) -> Floats:
        """Out of the frame. Among equal twins, the one nearest the commanded direction."""
        if self.gain.shaped:
            tie = np.where(commanded[..., 2] < -1e-9, -EQUAL, EQUAL)
            return self.on_stronger_side(local, tie)
        rank = 2 - self.line
        side = commanded @ self.frame.T * (np.arange(3) >= rank)
        height = np.linalg.norm(side, axis=-1, keepdims=True)
        equal = (height > 1e-9) & ((side[..., 2:] >= 0) | (not self.element.front_only))
        side = np.where(equal & self.element.flat, side / np.maximum(height, 1e-9), [0, 0, 1])
        return np.asarray((local * [1, 1, 0] + local[:, 2:] * side) @ self.frame)

    def on_stronger_side(self, local: Floats, tie: Floats | float = 1e-9) -> Floats:
        """Out of the frame. The side behind must be stronger by more than the share `tie`."""
        directions: Floats = local @ self.frame
        if self.gain.shaped:
            directions[:, 2] *= self.gain.stronger_side(local, tie)[0]
        return directions

    def transform(self, a: Floats, b: Floats) -> Transform:
        """From cells (T, rows, columns) to the factor (T, len(b), len(a)), up to a phase that
        depends on the direction alone. The axes are evenly spaced."""
        (x, y), pitch = self.coordinates, self.lattice.pitch
        if max(len(x), len(y)) <= MATRIX_CELLS:
            along_a = unit_phasor(_wrapped_rad(x[:, None] * a, np.float32))
            if self.line:
                return lambda cells: (cells[:, 0] @ along_a)[:, None]
            return _matrix_transform(along_a, _wrapped_rad(b[:, None] * y, np.float32))

        def by_rows(cells: Complexes) -> Complexes:
            half = transform_rows(cells.reshape(-1, len(x)), a * pitch[0])
            half = half.reshape(len(cells), len(y), len(a))
            if self.line:
                return np.ascontiguousarray(half)
            return transform_columns(half, b * pitch[1])

        return by_rows


def _matrix_transform(along_a: Complexes, angles_rad: Floats) -> Transform:
    """The rows lie in pairs about the centre. Their sums take cosines and their differences sines,
    so the larger product is a real one, at half the cost."""
    pairs, rows = angles_rad.shape[1] // 2, angles_rad.shape[1]
    along_b = np.hstack([np.cos(angles_rad[:, pairs:]), np.sin(angles_rad[:, rows - pairs :])])

    def transform(cells: Complexes) -> Complexes:
        upper, lower = cells[:, rows - pairs :], cells[:, pairs - 1 :: -1]
        middle = cells[:, pairs : rows - pairs]
        folded = np.concatenate([middle, upper + lower, 1j * (upper - lower)], axis=1)
        half = (folded.reshape(-1, len(along_a)) @ along_a).reshape(len(cells), rows, -1)
        return np.asarray((along_b @ half.view(half.real.dtype)).view(half.dtype))

    return transform


def flat_lattice(layout: Layout, element: Element, periods: Floats) -> FlatLattice | None:
    """None unless the active elements, with these `periods`, fill a horizontal line or plane.

    A line's element must be strongest above the line, and a table must have no edge but the
    horizon.
    """
    lattice = layout.lattice
    if lattice is None or not _is_unbroken(element):
        return None
    if lattice.shape[0] == 1:
        lattice = Lattice(
            lattice.row, lattice.column, lattice.shape[::-1], lattice.origin, lattice.steps[::-1]
        )
    rank = sum(count > 1 for count in lattice.shape)
    up = np.array([0.0, 0.0, 1.0])
    if not rank or len(periods) != rank or np.abs(lattice.axes[:rank, 2]).max() > 1e-12:
        return None
    if rank == 1 and not isinstance(element, Isotropic | Cosine):
        return None
    first = lattice.axes[0]
    second = lattice.axes[1] if rank == 2 else np.cross(up, first)
    flat = FlatLattice(lattice, element, np.array([first, second, up]), periods)
    small = max(prod(lattice.shape), 1 / flat.lobe.prod()) <= _REMEMBERED_SIZE
    if not (small and lattice.full and isinstance(element, Isotropic | Cosine)):
        return flat
    same = _remembered(lattice.shape, lattice.steps.tobytes(), periods.tobytes(), element)
    return same.setdefault("lattice", flat)


@lru_cache(maxsize=8)
def _remembered(*_: Hashable) -> dict[str, FlatLattice]:
    """A place for the lattice with these values. Users vary the weights more than the lattice."""
    return {}


def _is_unbroken(element: Element) -> bool:
    if (coverage := element.coverage) is None:
        return True
    first_deg, last_deg = coverage.theta_deg
    upright = np.array_equal(coverage.frame, np.eye(3))
    return upright and not len(coverage.sectors_deg) and first_deg == 0 and last_deg in (90, 180)


class FlatBatch:
    """T items. Directions are unit vectors in the lattice's frame."""

    def __init__(
        self,
        flat: FlatLattice,
        weights: Complexes,
        displacement: Floats | None = None,
        rms: float = 0.0,
    ) -> None:
        """`displacement` (T, N, 3) moves each element off its site, by about `rms` wavelengths."""
        self.flat = flat
        self.cells = flat.lattice.spread(weights)
        self._real = weights.real.dtype
        self._shift_rad: Floats | None = None
        self._order = 0
        if displacement is not None:
            local = (2 * np.pi * flat.frame @ displacement.swapaxes(1, 2)).astype(self._real)
            self._shift_rad = flat.lattice.spread(local).real  # type: ignore[arg-type]
            self._order = 1 + int(np.searchsorted(_SERIES_RMS, rms))
        moments, columns = flat.moments.astype(weights.dtype, copy=False), flat.lattice.shape[0]
        self._moments = moments[:columns], moments[columns:]

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def displaced(self) -> bool:
        return self._shift_rad is not None

    def subset(self, items: Ints | slice) -> "FlatBatch":
        part = copy(self)
        part.cells = self.cells[items]
        part._shift_rad = None if self._shift_rad is None else self._shift_rad[items]
        return part

    def factor(self, item: Ints, directions: Floats) -> Complexes:
        """The factor at one direction for each `item`, with every element on its site."""
        along_x, along_y = self._phasors(directions)
        return np.asarray((along_y[:, None] @ self.cells[item] @ along_x[..., None])[:, 0, 0])

    def derivatives(self, item: Ints, directions: Floats) -> Complexes:
        """Shape (7, K): the factor, then its derivatives by u, v, w, uu, uv and vv."""
        result = np.zeros((7, len(item)), dtype=complex)
        for part, cells in self._gathered(item):
            along_x, along_y = self._phasors(directions[part])
            if self._shift_rad is not None:
                shift = self._shift_rad[item[part]].reshape(len(cells), 3, -1)
                angle = directions[part, None].astype(self._real) @ shift
                cells *= unit_phasor(angle).reshape(cells.shape)
                terms = (cells * along_x[:, None] * along_y[..., None]).view(self._real)
                # A displacement adds to the slope; beside the aperture it adds no curvature.
                slope = shift @ terms.reshape(len(cells), -1, 2)
                result[1:4, part] = (1j * slope[..., 0] - slope[..., 1]).T
            down = along_y[:, None] * self._moments[1].T
            rows = down.reshape(len(cells), -1, cells.shape[1]) @ cells
            rows = rows.reshape(len(down), 3, -1)
            moments = (rows * along_x[:, None]) @ self._moments[0]
            result[:, part] += _FROM_MOMENTS @ moments.reshape(-1, 9).T
        return result

    def _gathered(self, item: Ints) -> Iterator[tuple[Ints | slice, Complexes]]:
        """Some of the points, with a copy of the cells for each, or the cells that they share."""
        size = self.cells[0].size
        if size < _SHARED_CELLS or self.flat.line or self._shift_rad is not None:
            for part in blocks(len(item), _CACHED_CELLS // size):
                yield part, self.cells[item[part]]
            return
        for own in np.unique(item):
            points = np.flatnonzero(item == own)
            for part in blocks(len(points), _CACHED_CELLS // sum(self.cells.shape[1:])):
                yield points[part], self.cells[own, None]

    def on_mesh(
        self, part: slice, transform: Transform, u: Floats, v: Floats, centres: Floats | None
    ) -> Floats:
        """The factor's magnitude at u and v, which broadcast to (items, B, A).

        `transform` is for the axes less `centres`. Displacements enter by their power series,
        which is good enough to find lobes but not to measure them.
        """
        cells = self.cells[part]
        if centres is not None:
            along_x, along_y = self._phasors(centres)
            cells = cells * (along_y[..., None] * along_x[:, None])
        summed = transform(cells.astype(np.complex64, copy=False))
        if self._shift_rad is not None:
            shift = self._shift_rad[part].swapaxes(0, 1)
            w = np.sqrt(np.maximum(1 - u * u - v * v, 0))
            cosines = [axis.astype(self._real) for axis in (u, v, w)]
            for powers in product(range(self._order + 1), repeat=3):
                if 0 < sum(powers) <= self._order and not (self.flat.line and powers[1]):
                    axes = np.repeat(range(3), powers)
                    scale = 1j ** len(axes) / prod(map(factorial, powers))
                    term = transform(cells * (scale * prod(shift[k] for k in axes)))
                    term *= prod(cosines[k] for k in axes)
                    summed += term
        return np.abs(summed)

    def mean_power(self) -> Floats:
        """Over the sphere, with every element on its site."""
        kernel = self.flat.power_kernel.astype(self._real)
        result = np.empty(len(self))
        for part in blocks(len(self), _CACHED_CELLS // kernel.size):
            cells = self.cells[part]
            spectrum = fft.fft(cells, kernel.shape[1])
            if not self.flat.line:
                spectrum = fft.fft(spectrum, kernel.shape[0], axis=1)
            result[part] = (squared_magnitude(spectrum) * kernel).reshape(len(cells), -1).sum(1)
        return result

    def _phasors(self, directions: Floats) -> list[Complexes]:
        """Along the columns and along the rows."""
        phasors = unit_phasor(_wrapped_rad(directions[:, :2] @ self.flat.both_axes, self._real))
        columns = self.flat.lattice.shape[0]
        return [phasors[:, :columns], phasors[:, columns:]]
