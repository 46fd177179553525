"""Wanted beam shapes over a sector of u, the sine of the angle from boresight."""

from abc import ABC, abstractmethod

import numpy as np
from scipy.interpolate import PchipInterpolator

from beamwright.core.types import Floats

_K = 10 / np.log(10)


class Shape(ABC):
    """A contour whose highest level within the sector is 0 dB."""

    def __init__(self, low_u: float, high_u: float) -> None:
        self.low_u, self.high_u = low_u, high_u

    @property
    def center_u(self) -> float:
        return (self.low_u + self.high_u) / 2

    @property
    def peak_u(self) -> float:
        return self.center_u

    @abstractmethod
    def level_db(self, u: Floats, order: int = 0) -> Floats:
        """The level or its first or second derivative; it goes on smoothly outside the sector."""


class FlatTop(Shape):
    def level_db(self, u: Floats, order: int = 0) -> Floats:
        return np.zeros(u.shape)


class CosecantSquared(Shape):
    """Power csc²θ, or csc²θ cos θ (Milligan, Modern Antenna Design, section 4-14)."""

    def __init__(self, low_u: float, high_u: float, *, times_cosine: bool) -> None:
        super().__init__(low_u, high_u)
        self._side = 1.0 if high_u > 0 else -1.0
        self._cosine = float(times_cosine)
        self._near, far = sorted((abs(low_u), abs(high_u)))
        # The contour is singular at boresight and, with the cosine, at the horizon.
        self._limits = (self._near / 100, min(max(far, 0.95), 0.999) if times_cosine else np.inf)

    @property
    def peak_u(self) -> float:
        return self._side * self._near

    def level_db(self, u: Floats, order: int = 0) -> Floats:
        s = np.clip(self._side * u, *self._limits)
        cos2 = 1 - self._cosine * s * s
        if order == 0:
            at_peak = 1 - self._cosine * min(self._near, self._limits[1]) ** 2
            return np.asarray(_K * (np.log(cos2 / at_peak) / 2 - 2 * np.log(s / self._near)))
        if order == 1:
            change = -self._side * (2 / s + self._cosine * s / cos2)
        else:
            change = 2 / s**2 - self._cosine * (1 + s * s) / cos2**2
        return np.asarray(_K * change * (s == self._side * u))


class Tabulated(Shape):
    """Monotone cubic pieces through the given points, and straight lines beyond them."""

    def __init__(self, u: Floats, level_db: Floats) -> None:
        super().__init__(float(u[0]), float(u[-1]))
        self._curve = PchipInterpolator(u, level_db - level_db.max())
        self._peak_u = float(u[np.argmax(level_db)])

    @property
    def peak_u(self) -> float:
        return self._peak_u

    def level_db(self, u: Floats, order: int = 0) -> Floats:
        inside = np.clip(u, self.low_u, self.high_u)
        if order == 0:
            return np.asarray(self._curve(inside) + self._curve(inside, 1) * (u - inside))
        return np.asarray(self._curve(inside, order) * (order == 1 or inside == u))
