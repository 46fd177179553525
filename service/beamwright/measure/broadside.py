"""The beam that an antenna's amplitudes give at broadside."""

import math

import numpy as np

from beamwright.antenna.aperture import is_unrolled
from beamwright.antenna.build import BuiltAntenna
from beamwright.core.design_rules.beams import UNIFORM_WIDTH
from beamwright.core.elements.scalar import Isotropic
from beamwright.core.engine.shared_element import SharedElementPattern
from beamwright.measure.beam import Beam


def broadside_beam(built: BuiltAntenna) -> Beam:
    """The array factor of the ideal amplitudes at the design frequency. Its scan plane holds x."""
    amplitude = np.abs(built.ideal_weights).astype(complex)
    pattern = SharedElementPattern(built.layout, amplitude, Isotropic())
    return Beam(built.steered_to(None), pattern)


def broadside_widths_u(built: BuiltAntenna, broadening: float | None = None) -> list[float]:
    """0.886 Bb/L along each axis that has a length, at the design frequency.

    Unless it is given, the broadening Bb is 1 for a filled uniform aperture, and otherwise
    measured at broadside.
    """
    sites = built.sites
    lengths = [width for width in (sites.width_x, sites.width_y) if width]
    amplitude = np.abs(built.ideal_weights)
    if is_unrolled(built):
        lengths = np.ptp(built.layout.positions[:, :2], axis=0).tolist()
    elif amplitude.min() > 1 - 1e-12 and amplitude.size == sites.count_x * sites.count_y:
        broadening = broadening or 1.0
    if broadening is not None:
        return [UNIFORM_WIDTH * broadening / length for length in lengths]
    return [
        UNIFORM_WIDTH / length if width_deg is None else 2 * math.sin(math.radians(width_deg / 2))
        for length, width_deg in zip(
            lengths, broadside_beam(built).widths.half_power_deg, strict=False
        )
    ]
