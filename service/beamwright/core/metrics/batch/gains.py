"""The shared element as the batched search sees it: a gain over the front hemisphere.

A flat array's factor is the same in a direction and in its mirror, so the pair counts once, with
the gain of the stronger side. A cosine's derivatives have a closed form. Those of any other
element come from differences, which lose nothing that matters because an element's pattern is
far broader than a lobe of the array.
"""

from functools import cached_property

import numpy as np

from beamwright.core.elements.base import Element
from beamwright.core.elements.scalar import Cosine, Isotropic
from beamwright.core.geometry.directions import from_theta_phi, normalized
from beamwright.core.types import Floats

# The step of the differences in radians. Truncation and rounding are both near 1e-8 here.
_STEP = 1e-4
# Along theta and along phi: the centre, then pairs of opposite points.
_STENCIL = _STEP * np.array([[0.0, 0], [1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, -1]])
# From the stencil's values to the two slopes, then theta-theta, theta-phi and phi-phi.
_DIFFERENCES = np.array(
    [
        np.array([0, 1, -1, 0, 0, 0, 0]) / (2 * _STEP),
        np.array([0, 0, 0, 1, -1, 0, 0]) / (2 * _STEP),
        np.array([-2, 1, 1, 0, 0, 0, 0]) / _STEP**2,
        np.array([2, -1, -1, -1, -1, 1, 1]) / (2 * _STEP**2),
        np.array([-2, 0, 0, 1, 1, 0, 0]) / _STEP**2,
    ]
)
# The side behind is the stronger only by more than this share, so that the front wins a tie.
_TIE = 1e-9
_MIRROR = np.array([1.0, 1.0, -1.0])
_TINY = 1e-300


class Gain:
    """Directions are unit vectors in the `frame` of the lattice, in front of it."""

    def __init__(self, element: Element, frame: Floats) -> None:
        self._element, self._frame = element, frame
        self.shaped = not isinstance(element, Isotropic | Cosine)
        """It has no closed form, and may vary with phi or rise away from boresight."""
        self.exponent = element.power_exponent if isinstance(element, Cosine) else 0.0

    @cached_property
    def ceiling(self) -> float:
        """The highest gain. Samples a tenth of the element's own lobe apart miss under 5 %."""
        if not self.shaped:
            return 1.0
        rings = int(16 * self._element.extent) + 2
        grid = from_theta_phi(np.linspace(0, 90, rings)[:, None], np.linspace(0, 360, 4 * rings))
        return 1.05 * float(self.power(grid.reshape(-1, 3)).max())

    def power(self, local: Floats) -> Floats:
        return self.stronger_side(local)[1] if self.shaped else local[:, 2] ** self.exponent

    def stronger_side(self, local: Floats, tie: Floats | float = _TIE) -> tuple[Floats, Floats]:
        """The sign of z on that side, and the gain there."""
        directions = local @ self._frame
        front = self._element.power(directions)
        if self._element.front_only or not self.shaped:
            return np.ones(len(local)), front
        back = self._element.power(directions * _MIRROR)
        return np.where(back > front * (1 + tie), -1.0, 1.0), np.maximum(front, back)

    def log_derivatives(self, points: Floats, heading: Floats) -> Floats:
        """Rows: the logarithm of the gain, then those of `_DIFFERENCES`, on the sphere.

        `heading` (2, K) holds the cosine and the sine of each point's phi.
        """
        if not self.shaped:
            height = np.maximum(points[:, 2], 1e-12)
            rows = np.zeros((6, len(points)))
            rows[0], rows[1] = np.log(height), -np.hypot(points[:, 0], points[:, 1]) / height
            rows[3], rows[5] = -1 / height**2, -1
            return self.exponent * rows
        # At the horizon the stencil moves up, so that all of it lies on one side.
        height = np.maximum(points[:, 2], 2 * _STEP)
        ring, (c, s) = np.minimum(np.hypot(points[:, 0], points[:, 1]), 1 - 2 * _STEP**2), heading
        centres = np.array([ring * c, ring * s, height]).T
        tangents = np.array([[height * c, height * s, -ring], [-s, c, 0 * c]]).transpose(2, 0, 1)
        around = normalized(centres[:, None] + _STENCIL @ tangents)
        around = np.concatenate([points[:, None], around], axis=1) @ self._frame
        if not self._element.front_only:
            around[..., 2] *= self.stronger_side(centres)[0][:, None]
        power = self._element.power(around.reshape(-1, 3)).reshape(len(points), -1)
        level = np.log(np.maximum(power, _TINY)).T
        return np.concatenate([level[:1], _DIFFERENCES @ (level[1:] - level[1])])
