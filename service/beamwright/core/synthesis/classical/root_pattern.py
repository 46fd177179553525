"""The power pattern of an equally spaced line in dB, from its roots exp(a + j b).

Orchard, Elliott and Stern's form (Milligan, Modern Antenna Design, section 4-14), with each factor
divided by exp(a): a root and its mirror in the unit circle then give the very same level.
"""

from dataclasses import dataclass

import numpy as np

from beamwright.core.types import Floats
from beamwright.core.work import blocks

_K = 10 / np.log(10)
_BLOCK_ENTRIES = 200_000


@dataclass(frozen=True)
class Roots:
    psi: Floats
    """b: angles in radians, ascending within one turn."""
    log_radius: Floats
    """a: 0 on the unit circle."""

    def _factors(self, psi: Floats) -> tuple[Floats, Floats, Floats]:
        """sin(psi - b), cos(psi - b) and D = 2 cosh(a) - 2 cos(psi - b), without cancellation."""
        sin_psi, cos_psi = np.sin(psi / 2)[:, None], np.cos(psi / 2)[:, None]
        sin_b, cos_b = np.sin(self.psi / 2), np.cos(self.psi / 2)
        sine, cosine = sin_psi * cos_b - cos_psi * sin_b, cos_psi * cos_b + sin_psi * sin_b
        squared = sine * sine
        distance = 4 * (squared + (np.sinh(self.log_radius / 2) ** 2 + 1e-60))
        return 2 * sine * cosine, 1 - 2 * squared, distance

    def level_db(self, psi: Floats) -> Floats:
        level = np.empty(psi.size)
        for rows in blocks(psi.size, _BLOCK_ENTRIES // self.psi.size):
            level[rows] = np.log(self._factors(psi[rows])[2]).sum(axis=1)
        return np.asarray(_K * level)

    def slope_and_curvature(self, psi: Floats) -> tuple[Floats, Floats]:
        slope, curvature = np.empty(psi.size), np.empty(psi.size)
        for rows in blocks(psi.size, _BLOCK_ENTRIES // self.psi.size):
            sine, cosine, distance = self._factors(psi[rows])
            ratio = sine / distance
            slope[rows] = ratio.sum(axis=1)
            curvature[rows] = (cosine / distance - 2 * ratio * ratio).sum(axis=1)
        return 2 * _K * slope, 2 * _K * curvature

    def level_gradient(self, psi: Floats) -> Floats:
        """A row per angle: the derivatives by every b, then by ln(a) of every filled root."""
        filled = self.log_radius != 0
        a = self.log_radius[filled]
        gradient = np.empty((psi.size, self.psi.size + a.size))
        for rows in blocks(psi.size, _BLOCK_ENTRIES // self.psi.size):
            sine, _, distance = self._factors(psi[rows])
            gradient[rows] = np.hstack([-sine / distance, a * np.sinh(a) / distance[:, filled]])
        gradient *= 2 * _K
        return gradient

    def slope_gradient(self, psi: float) -> Floats:
        """The same derivatives of the slope at one angle."""
        sine, cosine, distance = (factor[0] for factor in self._factors(np.array([psi])))
        by_angle = 2 * (sine / distance) ** 2 - cosine / distance
        by_radius = -2 * self.log_radius * np.sinh(self.log_radius) * sine / distance**2
        return np.asarray(2 * _K * np.concatenate([by_angle, by_radius[self.log_radius != 0]]))
