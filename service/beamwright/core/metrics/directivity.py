"""Directivity and taper efficiency."""

import numpy as np

from beamwright.core.engine.pattern import Pattern
from beamwright.core.errors import InputError
from beamwright.core.types import Complexes
from beamwright.core.units import power_to_db


def resolved_mean_power(pattern: Pattern, known: float | None = None) -> float:
    """The mean power, unless the elements cancel so well that it is rounding noise."""
    mean_power = pattern.mean_power() if known is None else known
    if not mean_power > max(1e-11 * pattern.incoherent_power, 1e-250):
        raise InputError(
            "the elements cancel almost completely in every direction, so no figure would be "
            "reliable; space them further apart or change the weights"
        )
    return mean_power


def directivity_dbi(power: float, mean_power: float) -> float:
    """Mailloux, eq. 1.4."""
    return float(power_to_db(power / mean_power))


def taper_efficiency(weights: Complexes) -> float:
    """Over the active elements (Mailloux, eq. 2.42)."""
    amplitude = np.abs(weights)
    return min(
        float(amplitude.sum() ** 2 / (np.count_nonzero(amplitude) * (amplitude @ amplitude))), 1.0
    )
