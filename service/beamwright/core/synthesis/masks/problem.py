"""A mask on a finite set of directions, as both solvers take it."""

from dataclasses import dataclass

import numpy as np

from beamwright.core.synthesis.field_map import Radiator, field_map
from beamwright.core.synthesis.masks.mask import Limits
from beamwright.core.synthesis.masks.polarization import HeldSamples
from beamwright.core.types import Complexes, Floats, Ints


@dataclass(frozen=True)
class WeightRules:
    min_efficiency: float
    """Of (Σ|w|)² / (N Σ|w|²)."""
    max_fed_power: float
    """Of Σ|w|², for a peak field of 1. It keeps the weights from growing superdirective."""
    phase_only: bool = False
    amplitude_floor: float | None = None
    """Least amplitude over the largest, both before `gain`."""
    gain: Floats | float = 1.0
    """What each active channel adds after its amplitude is set."""


class MaskProblem:
    """For a pencil beam the first direction is the beam's, and `pairs` pairs follow that straddle
    it. Equal fields in each pair keep the peak there."""

    def __init__(
        self,
        radiator: Radiator,
        active: Ints,
        directions: Floats,
        limits: Limits,
        pairs: int | None,
        held: HeldSamples,
    ) -> None:
        self.limits, self.pairs, self.held = limits, pairs, held
        self.size, self.active = len(directions), active
        self.map = field_map(radiator, directions)
        self._count = radiator.layout.count

    def forward(self, weights: Complexes) -> Complexes:
        every = np.zeros(self._count, dtype=complex)
        every[self.active] = weights
        return self.map.forward(every)

    def adjoint(self, field: Complexes) -> Complexes:
        return self.map.adjoint(field)[self.active]
