"""The field that random errors scatter, which a mask keeps clear of its limits."""

from collections.abc import Callable

import numpy as np

from beamwright.core.synthesis.field_map import Radiator
from beamwright.core.types import Floats
from beamwright.core.units import NEPERS_PER_DB, squared_magnitude
from beamwright.core.work import blocks


def scatter_of(
    radiator: Radiator,
    phase_rms_deg: float,
    gain_rms_db: float,
    failure_probability: float,
    sigmas: float,
) -> Callable[[Floats], Floats]:
    """`sigmas` times the rms scattered field, over the norm of the elements' weights.

    Independent errors scatter ε² Σ|w g|², where ε² is their variance over their squared mean
    (Mailloux, section 7.2). Where the elements differ, the strongest one's g stands for all.
    """
    variance = np.radians(phase_rms_deg) ** 2 + (gain_rms_db * NEPERS_PER_DB) ** 2
    factor = sigmas * np.sqrt(np.exp(variance) / (1 - failure_probability) - 1)

    def scatter(directions: Floats) -> Floats:
        if radiator.plain:
            return np.asarray(factor * np.sqrt(radiator.element.power(directions)))
        power = np.empty(len(directions))
        for part in blocks(len(directions), (1 << 18) // radiator.layout.count):
            power[part] = (
                squared_magnitude(radiator.responses(directions[part])).sum(axis=2).max(axis=1)
            )
        return np.asarray(factor * np.sqrt(power))

    return scatter
