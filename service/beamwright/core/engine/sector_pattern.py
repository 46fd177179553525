"""The mean power of an array of TR 38.901 elements, whose pattern is not smooth.

The gain has a kink where it meets its floor, another straight behind, and a step on the y axis. A
rule in theta and phi converges slowly on those. So the floor is taken apart, as an isotropic
element. What stands above it fills an ellipse in azimuth and elevation, and is smooth in those
angles, so Gauss-Legendre rules that end on the ellipse's rim converge as for any smooth element.
"""

from itertools import pairwise

import numpy as np

from beamwright.core.elements.scalar import Isotropic
from beamwright.core.elements.sector import Sector
from beamwright.core.engine.quadrature import angle_rule, line_mean_power, unit_rule
from beamwright.core.engine.shaped_pattern import ShapedElementPattern
from beamwright.core.engine.shared_element import SharedElementPattern
from beamwright.core.types import Floats
from beamwright.core.work import blocks, declare_cost

_REMEDY = "the directivity integral grows with the aperture; use a smaller array"
_LONGEST_RULE = 400
# A line of more wavelengths is integrated over its cones.
_LONG_LINE = 60.0


class SectorPattern(ShapedElementPattern):
    element: Sector

    def mean_power(self) -> float:
        element, diameter = self.element, self.span.diameter + self.element_extent
        if self.span.rank == 1 and self.span.diameter > _LONG_LINE:
            return line_mean_power(self.factor_power, self.work_s, element, self.span)
        elevation, half, shares = _rows(element.reach_rad[0], element.reach_rad[1], diameter)
        nodes, weights = _arc_rule(2 * float(half.max()), diameter)
        count = len(elevation) * len(nodes)
        declare_cost(work_s=self.work_s(count), memory_bytes=6e7, remedy=_REMEDY)
        excess = 0.0
        for part in blocks(len(elevation), (1 << 18) // len(nodes)):
            azimuth, row = np.outer(half[part], 2 * nodes - 1), elevation[part, None]
            x, z = np.cos(row) * np.sin(azimuth), np.cos(row) * np.cos(azimuth)
            directions = np.stack([x, np.sin(row) + 0 * x, z], axis=-1).reshape(-1, 3)
            power = self.factor_power(directions) * (element.power(directions) - element.floor)
            excess += float(shares[part] @ power.reshape(x.shape) @ weights)
        plain = SharedElementPattern(self.factor.layout, self.factor.weights, Isotropic())
        return excess + element.floor * plain.mean_power()


def _rows(reach_azimuth: float, reach_elevation: float, diameter: float) -> Floats:
    """Each row's elevation, its half width in azimuth, and its share of the sphere.

    The elevation is `reach_elevation` × sin t, which takes the square root out of the rim.
    """
    last = np.arcsin(min(np.pi / 2 / reach_elevation, 1))
    # Up to here the rows go all the way round.
    closed = min(np.arccos(min(np.pi / reach_azimuth, 1)), last)
    parts = []
    for start, stop in pairwise(
        np.unique([-last, -closed, closed, last] if closed else [-last, last])
    ):
        is_round = closed and start == -closed
        speed = reach_elevation if is_round else max(reach_azimuth, reach_elevation)
        nodes, weights = _arc_rule(speed * (stop - start), diameter)
        t = start + (stop - start) * nodes
        elevation, half = reach_elevation * np.sin(t), np.minimum(reach_azimuth * np.cos(t), np.pi)
        height = (stop - start) * weights * reach_elevation * np.cos(t)
        parts.append([elevation, half, height * np.cos(elevation) * half / (2 * np.pi)])
    return np.hstack(parts)


def _arc_rule(arc_rad: float, diameter: float) -> tuple[Floats, Floats]:
    """On [0, 1]. One long Gauss rule needs half the nodes of many short ones."""
    phase_rad = 2 * np.pi * diameter * arc_rad
    order = 16 * (int(phase_rad / 4 + 4 * np.cbrt(phase_rad)) // 16 + 2)
    return unit_rule(order) if order <= _LONGEST_RULE else angle_rule(0, 1, diameter * arc_rad)
