"""What counts as co- and cross-polar, and the cross-polar field as a pattern of its own."""

import numpy as np

from beamwright.core.elements.polarization import Reference
from beamwright.core.engine.cross_polar import CrossElement, CrossPattern
from beamwright.core.engine.pattern import Pattern
from beamwright.core.engine.shared_element import SharedElementPattern
from beamwright.core.geometry.surfaces import sphere_normals
from beamwright.core.metrics.lobes import LobeFinder, Peak

# Less than this share of the peak (-160 dB) everywhere is rounding noise.
_PURE = 1e-16


def highest_cross_polar(pattern: Pattern, reference: Reference, beam: Peak) -> Peak | None:
    """None if the polarization is pure everywhere."""
    cross: Pattern = CrossPattern(pattern, reference)
    probes = np.concatenate([sphere_normals(500, 180.0), beam.direction[None]])
    if (
        not cross.power(probes).max()
        > _PURE * pattern.power(probes[:-1]).max() + 1e-30 * beam.power
    ):
        return None
    if isinstance(pattern, SharedElementPattern):
        element = CrossElement(pattern.element, reference)
        cross = SharedElementPattern(pattern.factor.layout, pattern.factor.weights, element)
    return LobeFinder(cross, beam.direction).peak
