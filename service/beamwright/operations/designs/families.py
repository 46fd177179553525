"""The arrays among which a design is sought: Taylor tapers on the widest lattice that fits."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.optimize import brentq
from scipy.special import jn_zeros

from beamwright.antenna.lengths import wavelength_of
from beamwright.core.design_rules.lattices import rectangular_spacings, triangular_spacings
from beamwright.core.tapers.taylor import default_nbar, taylor_a, taylor_sigma
from beamwright.operations.designs.specification import half_band_of, volume_of
from beamwright_schemas.antenna import arrays, tapers
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.designs import DesignRequest

# The mildest taper that the formulas describe, and the deepest worth its loss.
_MILDEST_DB, _MAX_MARGIN_DB, _DEEPEST_DB = -14.0, 18.0, -78.0
_CIRCLE_STEPS = 2
# Below this count a sampled Taylor taper misses its level, and its discrete form serves.
SHORT_LINE = 16


@dataclass(frozen=True)
class Family:
    """Lines, squares or circles that scan over a cone.

    Members have a `size`: rows across the aperture, or half rows across a circle.
    """

    request: DesignRequest
    lattice: Literal["linear", "rectangular", "triangular"]
    circular: bool = False

    @property
    def half_band(self) -> float:
        return half_band_of(self.request)

    @cached_property
    def scan_u(self) -> float:
        """The sine of the largest angle from broadside."""
        return float(np.linalg.norm(volume_of(self.request).rim(8), axis=1).max())

    @property
    def radial(self) -> bool:
        """The taper is a circular one."""
        return self.circular

    @property
    def by_formula(self) -> bool:
        """`level_db` and `width_excess` describe the members."""
        return True

    @property
    def least_size(self) -> int:
        return math.ceil(2 / self.rows(1))

    @property
    def most_size(self) -> float:
        """Beyond it the members do not grow."""
        return math.inf

    def first_alike(self, size: int) -> int:
        """The least size with the same elements, where sizes are finer than the arrays."""
        return size

    @property
    def mildest_db(self) -> float:
        return min(self.request.sidelobe_db, _MILDEST_DB - 4 * self.radial)

    @property
    def deepest_db(self) -> float:
        needed_db = min(self.mildest_db, (self.request.two_way_sidelobe_db or 0) / 2)
        return min(max(needed_db - _MAX_MARGIN_DB, _DEEPEST_DB), self.mildest_db - 3)

    def rows(self, size: int) -> float:
        return size / _CIRCLE_STEPS if self.circular else size

    def count(self, size: int) -> float:
        """About how many elements."""
        if self.lattice == "linear":
            return size
        cell = 2 / math.sqrt(3) if self.lattice == "triangular" else 1
        return self.rows(size) ** 2 * (math.pi / 4 if self.circular else 1) / cell

    def size_for(self, count: float) -> int:
        """The inverse of `count`, rounded down."""
        return int((count / self.count(1)) ** (1 if self.lattice == "linear" else 0.5) + 1e-9)

    def rule_size(self, level_db: float) -> int:
        """The least size that gives the beamwidth with this taper, by the closed forms."""
        half_power, null = self._half_power_and_null(level_db)
        rows = null + half_power / self._wanted_u * (1 + self.half_band + self.scan_u)
        return math.ceil(max(rows, null + 1.5) / self.rows(1))

    def width_excess(self, size: int, level_db: float) -> float:
        """The closed forms' beamwidth over the one wanted, as sines."""
        length = self.rows(size) * self._spacings(size, level_db)[1]
        return self._half_power_and_null(level_db)[0] / length / self._wanted_u

    def level_db(self, size: int, correction: float = 1.0) -> float:
        """The deepest taper that keeps the beamwidth, if the closed forms' is `correction` off."""

        def excess(level_db: float) -> float:
            return self.width_excess(size, level_db) * correction - 1

        if excess(self.mildest_db) >= 0:
            return self.mildest_db
        if excess(self.deepest_db) <= 0:
            return self.deepest_db
        return float(brentq(excess, self.deepest_db, self.mildest_db, xtol=1e-3))

    def antenna(self, size: int, level_db: float | None, extra_nbar: int = 0) -> Antenna:
        """Without hardware. No level means no taper."""
        taper: tapers.Taper = tapers.UniformTaper(type="uniform")
        if level_db is not None:
            level_db = max(round(level_db, 2), -150.0)
            nbar = default_nbar(level_db)
            nbar = max(nbar, min(nbar + extra_nbar, int(self.rows(size) / 3)))
            taper = tapers.TaylorTaper(type="taylor", sidelobe_db=level_db, nbar=nbar)
            if self._is_short(size):
                taper = tapers.VilleneuveTaper(type="villeneuve", sidelobe_db=level_db)
            if self.radial:
                taper = tapers.TaylorCircularTaper(
                    type="taylor_circular", sidelobe_db=level_db, nbar=nbar
                )
        return Antenna(
            array=self._array(size, _MILDEST_DB if level_db is None else level_db),
            length_unit=self.request.length_unit,
            frequency_hz=self.request.frequency_hz,
            element=self.request.element,
            taper=taper,
        )

    def _is_short(self, size: int) -> bool:
        return self.lattice == "linear" and size < SHORT_LINE

    def _in_unit(self, wavelengths: float) -> float:
        return float(f"{wavelengths * wavelength_of(self.request):.7g}")

    @property
    def _wanted_u(self) -> float:
        return math.sin(math.radians(self.request.beamwidth_deg / 2)) * (1 - self.half_band)

    def _half_power_and_null(self, level_db: float) -> tuple[float, float]:
        """In length × sin θ, from Taylor's ideal pattern and dilation (Brock, eqs 7.3-7.13)."""
        a, nbar = taylor_a(level_db), default_nbar(level_db)
        fixed_zero = jn_zeros(1, nbar)[-1] / math.pi if self.radial else None
        sigma = taylor_sigma(level_db, nbar, fixed_zero)
        half_power = math.sqrt(a**2 - taylor_a(level_db + 10 * math.log10(2)) ** 2)
        return sigma * half_power, sigma * math.hypot(a, 0.5)

    def _spacings(self, size: int, level_db: float) -> tuple[float, float]:
        """These keep each grating lobe beyond the horizon as far as its first null."""
        hidden = min(self._half_power_and_null(level_db)[1] / self.rows(size), 0.75)
        margin_uv = (1 + self.half_band + self.scan_u) / (1 - hidden) - 1 - self.scan_u
        rule = triangular_spacings if self.lattice == "triangular" else rectangular_spacings
        return rule(self.scan_u, self.scan_u, margin_uv)

    def _array(self, size: int, level_db: float) -> arrays.Array:
        along, between = (math.floor(d * 1e4) / 1e4 for d in self._spacings(size, level_db))
        if self.lattice == "linear":
            return arrays.LinearArray(type="linear", count=size, spacing=self._in_unit(along))
        half = self.rows(size) * between / 2
        outline = None
        count_x, count_y = math.ceil(2 * half / along - 1e-9), size
        if self.circular:
            outline = arrays.CircularOutline(type="circular", radius=self._in_unit(round(half, 4)))
            shifted = 0.5 * (self.lattice == "triangular")
            count_x, count_y = 2 * int(half / along + shifted) + 1, 2 * int(half / between) + 1
        return self._grid(
            (count_x, count_y), (self._in_unit(along), self._in_unit(between)), outline
        )

    def _grid(
        self, counts: tuple[int, int], spacings: tuple[float, float], outline: arrays.Outline | None
    ) -> arrays.Array:
        grid = arrays.RectangularArray(
            type="rectangular",
            count_x=counts[0],
            count_y=counts[1],
            spacing_x=spacings[0],
            spacing_y=spacings[1],
            outline=outline,
        )
        if self.lattice == "rectangular":
            return grid
        return arrays.TriangularArray.model_validate(dict(grid) | {"type": "triangular"})
