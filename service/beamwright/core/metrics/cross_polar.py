"""What counts as co- and cross-polar, and the cross-polar field as a pattern of its own."""

from functools import cache

import numpy as np

from beamwright.core.elements.base import Element
from beamwright.core.elements.polarization import Reference
from beamwright.core.engine.cross_polar import CrossElement, CrossPattern
from beamwright.core.engine.pattern import Pattern
from beamwright.core.engine.shared_element import SharedElementPattern
from beamwright.core.geometry.surfaces import sphere_normals
from beamwright.core.metrics.element_samples import shared
from beamwright.core.metrics.lobes import LobeFinder, Peak
from beamwright.core.types import Floats

# Less than this share of the peak (-160 dB) everywhere is rounding noise.
_PURE = 1e-16


def highest_cross_polar(pattern: Pattern, reference: Reference, beam: Peak) -> Peak | None:
    """None if the polarization is pure everywhere."""
    cross: Pattern = CrossPattern(pattern, reference)
    if isinstance(pattern, SharedElementPattern):
        whole = pattern.element
        key = (
            reference.frame is None or reference.frame.tobytes(),
            reference.angle_deg,
            reference.hand,
        )
        part, gains = shared(whole, ("cross", key), lambda: _cross_element(whole, reference))
        cross = SharedElementPattern(pattern.factor.layout, pattern.factor.weights, part)
        probed = gains * pattern.factor_power(_probes())
    else:
        probed = np.array([cross.power(_probes()), pattern.power(_probes())])
    finder, (highest, of_whole) = LobeFinder(cross, beam.direction), probed.max(axis=1)
    if not max(highest, finder.commanded_power) > _PURE * of_whole + 1e-30 * beam.power:
        return None
    return finder.peak


def _cross_element(whole: Element, reference: Reference) -> tuple[Element, Floats]:
    """Also its power at the probes, and that of the whole element."""
    part = CrossElement(whole, reference)
    return part, np.array([part.power(_probes()), whole.power(_probes())])


@cache
def _probes() -> Floats:
    return sphere_normals(500, 180.0)
