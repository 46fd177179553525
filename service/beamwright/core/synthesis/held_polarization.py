"""The polarization that a set of weights gives a beam, for a synthesis to keep.

Elements that are turned differently, or have patterns of their own, leave the polarization to the
weights. The old weights, steered to a direction, define the polarization wanted there. A field's
drift is its share across that polarization: the root of the polarization mismatch of IEEE Std 145.
The field across it is linear in the weights, so to hold it is one more null.
"""

from dataclasses import dataclass

import numpy as np

from beamwright.core.synthesis.field_map import Radiator
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import phasor, squared_magnitude
from beamwright.core.work import blocks

# A drift of -25 dB takes a circular beam to an axial ratio of 1 dB. Less is left alone.
HELD_DRIFT = 10 ** (-25 / 20)
# Below this share of the power that random phases give, the fields cancel and set no polarization.
_CANCELLED = 0.25


@dataclass(frozen=True, eq=False)
class HeldPolarization:
    radiator: Radiator
    unsteered: Complexes
    """The old weights without their steering."""

    def contributions(self, directions: Floats) -> Complexes:
        """Each element's field (M, N, 3), with the old weights steered to each direction."""
        steered = self.unsteered * phasor(-directions @ self.radiator.layout.positions.T)
        return np.asarray(self.radiator.responses(directions) * steered[..., None])

    def wanted(self, directions: Floats) -> Complexes:
        """Unit fields (M, 3); zeros where the old weights set no polarization."""
        wanted = np.zeros((len(directions), 3), dtype=complex)
        for part in blocks(len(directions), (1 << 18) // len(self.unsteered)):
            fields = self.contributions(directions[part])
            total = fields.sum(axis=1)
            power = squared_magnitude(total).sum(axis=1)
            adds_up = power > _CANCELLED * squared_magnitude(fields).sum(axis=(1, 2))
            wanted[part] = total / np.sqrt(np.where(adds_up, power, np.inf))[:, None]
        return wanted

    def cross_row(self, direction: Floats) -> Complexes:
        """Each element's field (N,) across the wanted polarization."""
        across = np.cross(direction, self.wanted(direction[None])[0])
        return np.asarray(self.radiator.responses(direction[None])[0] @ across)

    def drift(self, fields: Complexes, directions: Floats) -> float:
        """The greatest among `fields` (M, 3): 0 for the wanted polarization, 1 across it."""
        cross = np.abs((np.cross(directions, self.wanted(directions)) * fields).sum(axis=1))
        return float((cross / (np.linalg.norm(fields, axis=1) + 1e-300)).max())
