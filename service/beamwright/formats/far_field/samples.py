"""What every far-field reader returns, and the steps that the readers share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from beamwright.core.elements.polarization import ludwig3
from beamwright.core.errors import InputError
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import FLOOR_DB, db_to_power, squared_magnitude
from beamwright.core.work import checkpoint
from beamwright.formats.text import fault
from beamwright_schemas.antenna.elements import TableQuantity
from beamwright_schemas.base import Notice

# 4π / (2 η): the gain that a peak field of r·E = 1 V stands for at 1 W.
GAIN_PER_SQUARE_VOLT = 2 * np.pi / 376.730313412
_MAX_LEVEL_DB = 290.0
_ANGLE_DECIMALS = 5


@dataclass(frozen=True)
class FarField:
    """A pattern on the file's own grid. Both axes ascend."""

    theta_deg: Floats
    phi_deg: Floats
    values: Complexes
    """Shape (theta, phi, 2) for Eθ and Eφ, or (theta, phi, 1) for the root of the power."""
    quantity: TableQuantity = "field"
    unit: str | None = None
    """As the file states it."""
    notices: list[Notice] = field(default_factory=list)
    per_volt: float | None = None
    """The value that stands for r·E = 1 V; None if the file holds no volts."""

    @property
    def power(self) -> Floats:
        return np.asarray(squared_magnitude(self.values).sum(axis=-1))

    def with_notices(self, *notices: Notice) -> "FarField":
        return replace(self, notices=[*self.notices, *notices])

    def scaled_to(self, peak_power: float, quantity: TableQuantity) -> "FarField":
        """Fields in volts, brought to the level that the file's gain column gives."""
        strongest = float(self.power.max())
        scale = np.sqrt(peak_power) / np.sqrt(strongest) if strongest > 0 else 1.0
        return replace(self.times(scale), quantity=quantity, unit="dBi")

    def times(self, scale: float) -> "FarField":
        per_volt = self.per_volt * scale if self.per_volt else None
        return replace(self, values=self.values * scale, per_volt=per_volt)


@dataclass(frozen=True)
class Block:
    """One pattern of a file. Only the chosen block is converted."""

    frequency_hz: float | None
    first_line: int
    read: Callable[[], FarField]


def on_grid(
    theta_deg: Floats,
    phi_deg: Floats,
    values: Complexes,
    line_numbers: Sequence[int],
    names: tuple[str, str] = ("theta", "phi"),
) -> FarField:
    """Rows in any order. Every theta must come with every phi."""
    one, other = names
    outside = (np.abs(theta_deg - 90) > 270 + 1e-3) | (np.abs(phi_deg - 180) > 540)
    if outside.any():
        row = int(outside.argmax())
        raise fault(
            line_numbers[row],
            f"{one} {theta_deg[row]:g} and {other} {phi_deg[row]:g} are no direction in degrees; "
            f"keep {one} within -180 to 360 and {other} within -360 to 720",
        )
    checkpoint()
    thetas, rows = np.unique(np.round(theta_deg, _ANGLE_DECIMALS) + 0.0, return_inverse=True)
    phis, columns = np.unique(np.round(phi_deg, _ANGLE_DECIMALS) + 0.0, return_inverse=True)
    cells, first, again = np.unique(
        rows * len(phis) + columns, return_index=True, return_inverse=True
    )
    differs = np.abs(values - values[first[again]]).max(axis=-1) > 1e-6 * np.abs(values).max()
    if differs.any():
        row = int(differs.argmax())
        raise fault(
            line_numbers[row],
            f"{one} {theta_deg[row]:g}, {other} {phi_deg[row]:g} has another value on line "
            f"{line_numbers[first[again[row]]]}; export one variation, or add a frequency column "
            "and choose with frequency_hz",
        )
    if len(cells) < len(thetas) * len(phis):
        hole = int(np.searchsorted(cells - np.arange(len(cells)), 1))
        # Whichever angle runs fastest, the later neighbour is the row before the missing one.
        before = max(first[max(hole - step, 0)] for step in (1, len(phis)))
        raise fault(
            line_numbers[before],
            f"there is no row for {one} {thetas[hole // len(phis)]:g}, {other} "
            f"{phis[hole % len(phis)]:g} ({len(cells):,} rows for {len(thetas):,} by "
            f"{len(phis):,} angles); if the file is cut off, export it again with every {one} at "
            f"every {other}",
        )
    return FarField(thetas, phis, values[first].reshape(len(thetas), len(phis), -1))


def pairs(parts: Floats) -> Complexes:
    """Columns that alternate between real and imaginary parts."""
    return np.asarray(parts[..., 0::2] + 1j * parts[..., 1::2])


def power_from_db(level_db: ArrayLike) -> Floats:
    """Solvers mark "no field" with -200 dB or less."""
    level_db = np.asarray(level_db)
    if level_db.max() > _MAX_LEVEL_DB:
        raise InputError(
            f"a level of {level_db.max():g} dB is no antenna's; check the column and its unit",
            "body",
        )
    return np.where(level_db > FLOOR_DB, db_to_power(level_db), 0.0)


def from_ludwig3(components: Complexes, phi_deg: Floats) -> Complexes:
    """Eθ and Eφ from the x- and y-polarized parts on the last axis."""
    return np.stack(ludwig3(components[..., 0], components[..., 1], -phi_deg), axis=-1)


def from_circular(components: Complexes) -> Complexes:
    """The pair of linear components behind a right- and a left-hand one."""
    right, left = components[..., 0], components[..., 1]
    return np.asarray(np.stack([right + left, -1j * (right - left)], axis=-1) * np.sqrt(0.5))
