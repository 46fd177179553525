"""The widest lattice that hides its grating lobes at every scan of any convex volume.

A lobe at an offset o from the beam is hidden at the scan s if s + o lies beyond the horizon by the
lobe's own half width. The offsets that fail fill a convex set: the scan volume widened by visible
space and by the ellipse of the first nulls. Such a sum has the sum of their support functions, so
its radius in any direction is a least value over normals. A finite set of normals can only
overstate that radius, which errs towards closer elements. The offsets of a lattice are those of
Mailloux, Phased Array Antenna Handbook, eqs 1.72 and 2.49. Spacings are in wavelengths.
"""

import numpy as np

from beamwright.core.types import Floats

# One a degree overstates a radius by at most 4e-5.
_ANGLES = np.radians(np.arange(360))
_NORMALS = np.stack([np.cos(_ANGLES), np.sin(_ANGLES)], axis=1)
SLANTS_RAD = np.radians(np.arange(10, 80.1, 0.25))
"""Directions worth trying for the diagonal lobe of a triangular lattice."""


class HiddenLobes:
    """`rim` holds (u, v) rows around the scan volume, and `horizon` is the highest frequency over
    the design frequency. `nulls` are a lobe's half widths along u and v."""

    def __init__(self, rim: Floats, horizon: float) -> None:
        self._support = (_NORMALS @ rim.T).max(axis=1) + horizon

    def rectangular(self, nulls: Floats) -> Floats:
        return 1 / self._radii(np.array([0, np.pi / 2]), nulls)

    def triangular(self, nulls: Floats, slants_rad: Floats) -> Floats:
        """Rows of the spacings within and between rows, one for each direction of the lobe at
        (1/dx, 1/(2 dy)). Those at (2/dx, 0) and (0, 1/dy) are hidden too."""
        diagonal = self._radii(slants_rad, nulls) * [np.cos(slants_rad), np.sin(slants_rad)]
        return np.asarray([1, 0.5] / np.maximum(diagonal.T, 0.5 / self.rectangular(nulls)))

    def hides_peaks(self, spacings: Floats, *, triangular: bool) -> bool:
        u, v = 1 / spacings
        offsets = np.array([[2 * u, 0], [0, v], [u, v / 2]] if triangular else [[u, 0], [0, v]])
        needed = self._radii(np.arctan2(offsets[:, 1], offsets[:, 0]), np.zeros(2))
        return bool((np.linalg.norm(offsets, axis=1) >= needed).all())

    def _radii(self, angles_rad: Floats, nulls: Floats) -> Floats:
        """The least offset in each direction that is hidden with either sign."""
        support = self._support + np.linalg.norm(_NORMALS * nulls, axis=1)
        along = np.cos(angles_rad[:, None] - _ANGLES)
        forward, back = ((support / np.maximum(sign * along, 1e-9)).min(axis=1) for sign in (1, -1))
        return np.asarray(np.maximum(forward, back))
