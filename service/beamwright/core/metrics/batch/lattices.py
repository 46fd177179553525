"""What the items of a batch share: one flat lattice and its element, worked out once."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from math import prod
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
from beamwright.core.types import Complexes, Floats

# Along an axis of more cells than this, an FFT beats a matrix product.
MATRIX_CELLS = 96
# A smaller aperture, in wavelengths, is sampled as if it were this large: the element and the
# horizon then shape its lobes as much as its size does.
_LEAST_SIZE = 6
# Up to so many cells and square wavelengths, a lattice's constants are small, and working them out
# is much of an analysis.
_REMEMBERED_SIZE = 4096

Transform = Callable[[Complexes], Complexes]


def unit_phasor(angle_rad: Floats) -> Complexes:
    """exp(j angle) in the precision of the angle."""
    result = np.empty(angle_rad.shape, dtype=np.result_type(angle_rad, np.complex64))
    result.real, result.imag = np.cos(angle_rad), np.sin(angle_rad)
    return result


def wrapped_rad(turns: Floats, precision: DTypeLike) -> Floats:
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

    def expected_beams(self, beams: Floats) -> Floats:
        """Shape (T, 2), in the frame, from the direction cosines of `Feed.beams`."""
        return np.asarray(beams @ self.frame[:2].T * (1, not self.line))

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
            along_a = unit_phasor(wrapped_rad(x[:, None] * a, np.float32))
            if self.line:
                return lambda cells: (cells[:, 0] @ along_a)[:, None]
            return _matrix_transform(along_a, wrapped_rad(b[:, None] * y, np.float32))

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
    if lattice is None or not is_unbroken(element):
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


def is_unbroken(element: Element) -> bool:
    if (coverage := element.coverage) is None:
        return True
    first_deg, last_deg = coverage.theta_deg
    upright = np.array_equal(coverage.frame, np.eye(3))
    return upright and not len(coverage.sectors_deg) and first_deg == 0 and last_deg in (90, 180)
