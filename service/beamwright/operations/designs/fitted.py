"""Families for what a square or a circle does not fit: two widths, a sector, tiles, limits on
spacing and size, and time delay.

A size is a scale. The numbers of columns and rows keep the proportions that give both beamwidths at
once, and are rounded up to whole tiles; an ellipse keeps the tiles whose centres lie in it. The
spacings then follow from the scan volume and from the width of the member's own lobes.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Literal

import numpy as np

from beamwright.antenna.lengths import wavelength_of
from beamwright.core.design_rules.hidden_lobes import SLANTS_RAD, HiddenLobes
from beamwright.core.types import Bools, Floats, Ints
from beamwright.operations.designs.delays import delayed_subarrays, subarray_sizes
from beamwright.operations.designs.families import SHORT_LINE, Family
from beamwright.operations.designs.specification import in_wavelengths, volume_of, widths_deg_of
from beamwright_schemas.antenna import arrays
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.designs import DesignRequest, Tile

# Sizes to a row. Fewer would step over arrays that differ by one row or a few tiles.
_STEPS = 3
# The proportions are those of a taper this far below the limit, as most designs have.
_USUAL_MARGIN_DB = 3.0
# The spacings and the lobes' widths depend on one another, and settle in this many rounds.
_ROUNDS = 6


@dataclass(frozen=True)
class FittedFamily(Family):
    odd: tuple[bool, bool] = (False, False)
    """Of an ellipse of tiles: whether a tile lies on its middle along x, and along y."""
    subarray: tuple[int, int] | None = None
    """The elements along x and y that share a time delay."""

    @property
    def radial(self) -> bool:
        return self.circular and self.request.tile in (None, Tile())

    @property
    def by_formula(self) -> bool:
        return False

    @cached_property
    def most_size(self) -> float:
        rows = (self._most_counts / self._proportions)[: self._rank].max()
        return max(float(np.ceil(rows / self.rows(1))), self.least_size)

    def rows(self, size: int) -> float:
        return size if self._rank == 1 else size / _STEPS

    def count(self, size: int) -> float:
        return self.rows(size) ** self._rank * (math.pi / 4 if self.circular else 1)

    def rule_size(self, level_db: float) -> int:
        half_power, null = self._half_power_and_null(level_db)
        spacings = self._widest(self._wanted_uv * null / half_power)
        rows = (half_power / self._wanted_uv / spacings / self._proportions)[: self._rank].max()
        return int(min(max(math.ceil(rows / self.rows(1)), self.least_size), self.most_size))

    def first_alike(self, size: int) -> int:
        sites = self._sites(size)
        while not self.radial and size > self.least_size:
            if not np.array_equal(self._sites(size - 1), sites):
                break
            size -= 1
        return size

    def antenna(self, size: int, level_db: float | None, extra_nbar: int = 0) -> Antenna:
        antenna = super().antenna(size, level_db, extra_nbar)
        if self.subarray is None:
            return antenna
        subarrays = delayed_subarrays(self.request, antenna.array, self._sites(size), self.subarray)
        return antenna.model_copy(update={"subarrays": subarrays})

    @property
    def _rank(self) -> int:
        return 1 if self.lattice == "linear" else 2

    @property
    def _stagger(self) -> Floats:
        return np.array([0.5 * (self.lattice == "triangular"), 0])

    @cached_property
    def _block(self) -> Ints:
        """The counts are multiples of this. An outline may cut through subarrays, but not tiles."""
        tile = self.request.tile or Tile()
        shared = (1, 1) if self.circular or self.subarray is None else self.subarray
        return np.asarray(np.lcm([tile.size_x, tile.size_y], shared))

    @cached_property
    def _wanted_uv(self) -> Floats:
        return np.sin(np.radians(widths_deg_of(self.request)) / 2) * (1 - self.half_band)

    @cached_property
    def _lobes(self) -> HiddenLobes:
        """Delays hold the beam in place, where phases draw it inwards at the highest frequency."""
        hardware = self.request.hardware
        delayed = self.subarray is not None or (hardware and hardware.delay_unit)
        rim = volume_of(self.request).rim(720) * (1 + self.half_band * bool(delayed))
        return HiddenLobes(rim, 1 + self.half_band)

    @cached_property
    def _least_spacing(self) -> float:
        return in_wavelengths(self.request, self.request.min_spacing, 0.0)

    @cached_property
    def _most_extents(self) -> Floats:
        sizes = self.request.max_size_x, self.request.max_size_y
        return np.array([in_wavelengths(self.request, size, math.inf) for size in sizes])

    @cached_property
    def _usual_nulls(self) -> Floats:
        half_power, null = self._half_power_and_null(self.mildest_db - _USUAL_MARGIN_DB)
        return self._wanted_uv * null / half_power

    @cached_property
    def _slant_rad(self) -> Floats:
        """Of the largest triangular cell that keeps the least spacing, or else comes nearest."""
        spacings = self._lobes.triangular(self._usual_nulls, SLANTS_RAD)
        nearest = np.minimum(_nearest_neighbours(spacings), self._least_spacing)
        return np.asarray(SLANTS_RAD[np.lexsort((spacings.prod(axis=1), nearest))[-1:]])

    @cached_property
    def _proportions(self) -> Floats:
        """Columns and rows for each of `rows`."""
        if self._rank == 1:
            return np.ones(2)
        needed = 1 / (self._widest(self._usual_nulls) * self._wanted_uv)
        return np.asarray(needed / np.sqrt(needed.prod()))

    @cached_property
    def _most_counts(self) -> Floats:
        """The blocks that fill the largest size, closed up if the least spacing allows it."""
        gaps = self._most_extents / self._widest(self._usual_nulls) - self._stagger
        filling = np.ceil((gaps + 1) / self._block)
        with np.errstate(divide="ignore"):
            fitting = np.floor((self._most_extents / self._least_spacing + 1) / self._block)
        return np.asarray(np.maximum(np.minimum(filling, fitting), 1) * self._block)

    def _widest(self, nulls: Floats) -> Floats:
        """The least spacing may bring a grating lobe's skirt into view, but not its peak."""
        triangular = self.lattice == "triangular"
        if triangular:
            spacings = self._lobes.triangular(nulls, self._slant_rad)[0]
            wider = spacings * max(self._least_spacing / _nearest_neighbours(spacings[None])[0], 1)
        else:
            spacings = self._lobes.rectangular(nulls)
            wider = np.maximum(spacings, self._least_spacing)
        wider[self._rank :] = 0.1
        if (wider <= spacings).all() or not self._lobes.hides_peaks(wider, triangular=triangular):
            return np.asarray(spacings)
        return np.asarray(wider * (1 + 1e-6))

    def _counts(self, size: int) -> Floats:
        return np.asarray(np.minimum(self.rows(size) * self._proportions, self._most_counts))

    def _sites(self, size: int) -> Bools:
        """Shape (rows, columns): which sites hold an element. An outline is not yet applied."""
        counts, block = self._counts(size), self._block
        if self.radial:
            counts = 2 * (np.maximum(counts, 3) / 2 + self._stagger).astype(int) + 1
        elif self.circular:
            # Never less than two elements along an axis.
            radii = np.maximum(counts / block / 2 - 1e-9, np.where(block > 1, 0.75, 1.5))
            x, y = (
                (np.arange(-math.ceil(radius), math.ceil(radius) + 1) + 0.5 * (not odd)) / radius
                for radius, odd in zip(radii, self.odd, strict=True)
            )
            tiles = x**2 + y[:, None] ** 2 <= 1
            tiles = tiles[tiles.any(axis=1)][:, tiles.any(axis=0)]
            return np.asarray(tiles.repeat(block[1], axis=0).repeat(block[0], axis=1))
        else:
            counts = np.ceil(np.maximum(counts, 2) / block - 1e-9) * block
        return np.ones((int(counts[1]) if self._rank == 2 else 1, int(counts[0])), dtype=bool)

    def _is_short(self, size: int) -> bool:
        if self.circular or self.lattice == "triangular":
            return False
        return bool(min(self._sites(size).shape[2 - self._rank :]) < SHORT_LINE)

    def _array(self, size: int, level_db: float) -> arrays.Array:
        sites, unit = self._sites(size), wavelength_of(self.request)
        rows, columns = sites.shape
        cells = np.maximum(self._counts(size), 3) if self.radial else np.array([columns, rows])
        hidden = np.minimum(self._half_power_and_null(level_db)[1] / cells, 0.5)
        spacings = self._widest(np.zeros(2))
        for _ in range(_ROUNDS):
            spacings = self._widest(hidden / spacings * [1, self._rank - 1])
        gaps = cells if self.radial else np.maximum(cells - 1 + self._stagger, 1)
        spacings = np.minimum(spacings, self._most_extents / gaps * (1 - 1e-6))
        along, between = map(self._in_unit, spacings)
        if self._rank == 1:
            return arrays.LinearArray(type="linear", count=columns, spacing=along)
        if sites.all():
            radius_x, radius_y = map(self._in_unit, cells * spacings / 2)
            ellipse = arrays.EllipticalOutline(
                type="elliptical", radius_x=radius_x, radius_y=radius_y
            )
            return self._grid((columns, rows), (along, between), ellipse if self.radial else None)
        row, column = np.nonzero(sites)
        x = (column - (columns - 1) / 2 + self._stagger[0] * (row % 2 - 0.5)) * along
        y = (row - (rows - 1) / 2) * between
        digits = 11 - math.floor(math.log10(unit))
        return arrays.CustomArray(
            type="custom", x=x.round(digits).tolist(), y=y.round(digits).tolist()
        )


def _nearest_neighbours(spacings: Floats) -> Floats:
    """Of triangular lattices, one a row."""
    along, between = spacings.T
    return np.asarray(np.min([along, np.hypot(along / 2, between), 2 * between], axis=0))


def families_of(request: DesignRequest, *, delayed: bool = False) -> list[list[Family]]:
    """Groups to try in turn: one, or with delays one for each size of subarray."""
    tile, hardware = request.tile or Tile(), request.hardware
    limits = request.sector, request.min_spacing, request.max_size_x, request.max_size_y
    plain = tile == Tile() and len(set(widths_deg_of(request))) == 1 and not any(limits)
    if plain and not delayed and not (hardware and hardware.delay_unit):
        return [[Family(request, *shape) for shape in _shapes(request)]]
    families = [
        FittedFamily(request, lattice, circular, (odd_x, odd_y))
        for lattice, circular in _shapes(request)
        for odd_x, odd_y in product([False, True][: 1 + (circular and tile != Tile())], repeat=2)
    ]
    sizes = subarray_sizes(request) if delayed else [None]
    return [[replace(family, subarray=size) for family in families] for size in sizes]


def _shapes(
    request: DesignRequest,
) -> list[tuple[Literal["linear", "rectangular", "triangular"], bool]]:
    """Each lattice, and whether its outline is round."""
    if request.shape == "linear":
        return [("linear", False)]
    lattices: list[Literal["rectangular", "triangular"]] = ["triangular", "rectangular"]
    if request.lattice != "auto":
        lattices = [request.lattice]
    elif request.tile and request.tile.size_y > 1 and request.tile.size_y % 2:
        # An odd number of staggered rows would make tiles of two shapes.
        lattices = ["rectangular"]
    rounds = [True, False]
    if request.outline != "auto":
        rounds = [request.outline in ("circular", "elliptical")]
    return [(lattice, circular) for circular in rounds for lattice in lattices]
