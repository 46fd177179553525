"""Where a taper is sampled."""

from dataclasses import dataclass

import numpy as np

from beamwright.core.types import Floats, Ints


@dataclass(frozen=True, kw_only=True)
class Sites:
    """Element positions in wavelengths about the aperture's centre."""

    x: Floats
    y: Floats
    width_x: float
    """The cell aperture: count × spacing, or span plus one mean pitch; 0 with no extent."""
    width_y: float
    column: Ints | None = None
    """Grid index of each element; None for irregular positions."""
    row: Ints | None = None
    count_x: int = 0
    count_y: int = 0
    staggered: bool = False
    """A triangular lattice, whose rows are shifted by ± a quarter spacing."""
    diameter: float | None = None
    """Of a circular outline."""
    ellipse: tuple[float, float] | None = None
    """The diameters of an elliptical outline along x and y."""

    @property
    def diameters(self) -> tuple[float, float]:
        """Of the round outline, or else of the ellipse that fits the cell aperture."""
        return self.ellipse or (self.diameter or self.width_x, self.diameter or self.width_y)

    @property
    def cells(self) -> Ints:
        """Each element's place in a rectangular grid, along the rows from the lowest x and y."""
        column, row = (
            np.rint((values - values.min()) * count / (width or 1)).astype(int)
            for values, count, width in (
                (self.x, self.count_x, self.width_x),
                (self.y, self.count_y, self.width_y),
            )
        )
        return np.asarray(row * self.count_x + column)
