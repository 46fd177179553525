"""A mask on samples, as the local solver takes it, and the rules for weights."""

from dataclasses import dataclass

import numpy as np

from beamwright.core.synthesis.convex.fields import Fields
from beamwright.core.synthesis.masks.limits import Limits
from beamwright.core.synthesis.masks.polarization import HeldSamples
from beamwright.core.types import Complexes, Floats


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
    """What each channel adds after its amplitude is set."""
    share: Floats | float = 1.0
    """The norm of what each port feeds; the efficiency is that of the amplitudes over it."""

    def efficiency(self, weights: Complexes) -> float:
        share = np.broadcast_to(self.share, weights.shape)
        return float((share @ np.abs(weights)) ** 2 / (share @ share) / fed_power(weights))


def fed_power(weights: Complexes) -> float:
    return float(np.vdot(weights, weights).real)


@dataclass(frozen=True, eq=False)
class MaskProblem:
    """For a pencil beam the first sample is the beam's, and `pairs` pairs follow that straddle it.
    Equal fields in each pair keep the peak there."""

    fields: Fields
    scale: Floats
    """Brings the peak of every scan and frequency to that of the first."""
    limits: Limits
    margin: Floats
    """Times the weights' norm, it is the field to keep clear for random errors."""
    pairs: int | None
    held: HeldSamples

    def forward(self, weights: Complexes) -> Complexes:
        return self.fields.forward(weights) * self.scale

    def adjoint(self, field: Complexes) -> Complexes:
        return self.fields.adjoint(field * self.scale)
