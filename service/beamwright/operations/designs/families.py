"""The arrays among which a design is sought: Taylor tapers on the widest lattice that fits."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import brentq
from scipy.special import jn_zeros

from beamwright.antenna.build import BuiltAntenna
from beamwright.core.design_rules.lattices import rectangular_spacings, triangular_spacings
from beamwright.core.tapers.taylor import default_nbar, taylor_a, taylor_sigma
from beamwright_schemas.antenna import arrays, tapers
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.hardware import Attenuator, Hardware, PhaseShifter
from beamwright_schemas.designs import DesignRequest

# The mildest taper that the formulas describe, and the deepest worth its loss.
_MILDEST_DB, _MAX_MARGIN_DB, _DEEPEST_DB = -14.0, 18.0, -78.0
_CIRCLE_STEPS = 2
# Below this count a sampled Taylor taper misses its level, and its discrete form serves.
_SHORT_LINE = 16


@dataclass(frozen=True)
class Family:
    """Members have a `size`: rows across the aperture, or half rows across a circle."""

    request: DesignRequest
    lattice: Literal["linear", "rectangular", "triangular"]
    circular: bool = False

    @property
    def half_band(self) -> float:
        return (self.request.bandwidth_hz or 0) / (self.request.frequency_hz or 1) / 2

    @property
    def scan_u(self) -> float:
        return math.sin(math.radians(self.request.max_scan_deg))

    @property
    def mildest_db(self) -> float:
        return min(self.request.sidelobe_db, _MILDEST_DB - 4 * self.circular)

    @property
    def deepest_db(self) -> float:
        return min(max(self.mildest_db - _MAX_MARGIN_DB, _DEEPEST_DB), self.mildest_db - 3)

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
            if self.lattice == "linear" and size < _SHORT_LINE:
                taper = tapers.VilleneuveTaper(type="villeneuve", sidelobe_db=level_db)
            if self.circular:
                taper = tapers.TaylorCircularTaper(
                    type="taylor_circular", sidelobe_db=level_db, nbar=nbar
                )
        return Antenna(
            array=self._array(size, _MILDEST_DB if level_db is None else level_db),
            frequency_hz=self.request.frequency_hz,
            element=self.request.element,
            taper=taper,
        )

    @property
    def _wanted_u(self) -> float:
        return math.sin(math.radians(self.request.beamwidth_deg / 2)) * (1 - self.half_band)

    def _half_power_and_null(self, level_db: float) -> tuple[float, float]:
        """In length × sin θ, from Taylor's ideal pattern and dilation (Brock, eqs 7.3-7.13)."""
        a, nbar = taylor_a(level_db), default_nbar(level_db)
        fixed_zero = jn_zeros(1, nbar)[-1] / math.pi if self.circular else None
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
            return arrays.LinearArray(type="linear", count=size, spacing=along)
        half = self.rows(size) * between / 2
        outline = None
        count_x, count_y = math.ceil(2 * half / along - 1e-9), size
        if self.circular:
            outline = arrays.CircularOutline(type="circular", radius=round(half, 4))
            shifted = 0.5 * (self.lattice == "triangular")
            count_x, count_y = 2 * int(half / along + shifted) + 1, 2 * int(half / between) + 1
        grid = arrays.RectangularArray(
            type="rectangular",
            count_x=count_x,
            count_y=count_y,
            spacing_x=along,
            spacing_y=between,
            outline=outline,
        )
        if self.lattice == "rectangular":
            return grid
        return arrays.TriangularArray.model_validate(dict(grid) | {"type": "triangular"})


def families_of(request: DesignRequest) -> list[Family]:
    if request.shape == "linear":
        return [Family(request, "linear")]
    lattices: tuple[Literal["rectangular", "triangular"], ...] = ("triangular", "rectangular")
    return [
        Family(request, lattice, outline == "circular")
        for outline in ("circular", "square")
        for lattice in lattices
        if request.lattice in ("auto", lattice) and request.outline in ("auto", outline)
    ]


def needed_range_db(built: BuiltAntenna) -> float:
    amplitude = built.feed.stages[-1].amplitude
    return min(max(float(-20 * np.log10(amplitude[amplitude > 0].min())), 0.1), 190.0)


def with_bits(antenna: Antenna, phase_bits: int, attenuator_bits: int, range_db: float) -> Antenna:
    """0 bits leave the part out."""
    range_db = math.ceil(range_db * 20 - 1e-9) / 20
    hardware = Hardware(
        phase_shifter=PhaseShifter(bits=phase_bits) if phase_bits else None,
        attenuator=Attenuator(bits=attenuator_bits, range_db=range_db) if attenuator_bits else None,
    )
    return antenna.model_copy(update={"hardware": hardware})


def bits_of(antenna: Antenna) -> tuple[int, int]:
    """Of the phase shifter and the attenuator."""
    hardware = antenna.hardware or Hardware()
    shifter, attenuator = hardware.phase_shifter, hardware.attenuator
    return (shifter.bits or 0) if shifter else 0, (attenuator.bits or 0) if attenuator else 0
