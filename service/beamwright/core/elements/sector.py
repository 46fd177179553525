"""The base-station element of 3GPP TR 38.901, table 7.3-1."""

import numpy as np

from beamwright.core.elements.base import Element
from beamwright.core.types import Complexes, Floats

# The loss in dB one whole width off boresight, which makes it 3 dB at half of the width.
_LOSS_DB = 12.0
# Nearer than this to the y axis, the azimuth is rounding noise.
_ON_AXIS = 1e-12


class Sector(Element):
    """Gain over isotropic: a parabola in dB in azimuth and elevation, down to a floor.

    On the y axis every azimuth meets. The gain there is that of azimuth 0, the highest, so that a
    lobe which rises towards the axis has a maximum.
    """

    creased = True

    def __init__(self, gain_dbi: float, widths_deg: tuple[float, float], floor_db: float) -> None:
        self._widths_rad = np.radians(widths_deg)
        self._peak, self._floor_db = 10 ** (gain_dbi / 10), floor_db
        self.floor: float = self._peak * 10 ** (floor_db / 10)
        """The gain outside the ellipse of `reach_rad`."""
        self.reach_rad: Floats = self._widths_rad * np.sqrt(-floor_db / _LOSS_DB)
        """The azimuth and the elevation at which the parabola meets the floor."""
        # As for the cosine power that has the same width.
        self.extent = 0.5 + 1.2 / float(self._widths_rad.min())

    def field(self, directions: Floats) -> Complexes:
        return np.sqrt(self.power(directions)).astype(complex)[..., None]

    def power(self, directions: Floats) -> Floats:
        x, y, z = directions[..., 0], directions[..., 1], directions[..., 2]
        across = np.sqrt(x * x + z * z)
        azimuth = np.arctan2(x, z) * (across > _ON_AXIS) / self._widths_rad[0]
        elevation = np.arctan2(y, across) / self._widths_rad[1]
        level_db = np.maximum(-_LOSS_DB * (azimuth**2 + elevation**2), self._floor_db)
        return np.asarray(self._peak * np.exp(np.log(10) / 10 * level_db))
