"""Arrays of one polarized or tabulated element, which is dear to evaluate and has no kernel."""

import numpy as np

from beamwright.core.elements.base import Element
from beamwright.core.elements.table import Table
from beamwright.core.engine.quadrature import (
    angle_rule,
    azimuth_count,
    mean_over,
    sphere_point_count,
    unit_rule,
)
from beamwright.core.engine.shared_element import SharedElementPattern
from beamwright.core.engine.table_patterns import covered_rule
from beamwright.core.geometry.directions import from_theta_phi
from beamwright.core.types import Floats
from beamwright.core.work import blocks, declare_cost

_REMEDY = "the directivity integral grows with the aperture; use a smaller array"
_RINGS_AT_ONCE = 48
_LONGEST_RULE = 400


def ring_power(element: Element, theta_deg: Floats, phi_deg: Floats) -> Floats:
    """A row per theta."""
    if isinstance(element, Table):
        return element.power_rings(theta_deg, phi_deg)
    power = np.empty((len(theta_deg), len(phi_deg)))
    for part in blocks(len(theta_deg), (1 << 13) // len(phi_deg)):
        directions = from_theta_phi(theta_deg[part, None], phi_deg).reshape(-1, 3)
        power[part] = element.power(directions).reshape(-1, len(phi_deg))
    return power


def _front_rule(diameter: float) -> tuple[Floats, Floats]:
    """From pole to horizon. One long Gauss rule needs half the nodes of many short ones."""
    phase_rad = np.pi**2 * diameter
    order = 16 * (int(phase_rad / 4 + 4 * np.cbrt(phase_rad)) // 16 + 1)
    if not 48 < order <= _LONGEST_RULE:
        return angle_rule(0, np.pi / 2, diameter)
    nodes, weights = unit_rule(order)
    return nodes * (np.pi / 2), weights * (np.pi / 2)


class ShapedElementPattern(SharedElementPattern):
    def power_rings(self, theta_deg: Floats, phi_deg: Floats) -> Floats:
        gain = ring_power(self.element, theta_deg, phi_deg)
        return self.factor.power_rings(theta_deg, phi_deg) * gain

    def mean_power(self) -> float:
        element = self.element
        if isinstance(element, Table) and element.grid.has_edges:
            return mean_over(covered_rule(self, element.grid, self.work_s), self.power)
        if not self.span.horizontal or self.span.rank == 1:
            return super().mean_power()
        # A flat array's factor is the same behind, and rings near the pole need fewer samples.
        diameter = self.span.diameter + self.element_extent
        count = sphere_point_count(diameter, front_only=True)
        declare_cost(work_s=self.work_s(count), memory_bytes=2e7 + 5e4 * diameter, remedy=_REMEDY)
        theta, weights = _front_rule(diameter)
        weights, total = weights * np.sin(theta), 0.0
        # Each pass costs a transform of the whole array, so a large one takes many rings.
        rings = min(
            _RINGS_AT_ONCE * (1 + self.factor.layout.count // 20_000), 1 + int(2e5 / diameter)
        )
        for part in blocks(len(theta), rings):
            theta_deg, reach = np.degrees(theta[part]), self.span.diameter * np.sin(theta[part][-1])
            phi_deg = np.linspace(
                0, 360, azimuth_count(reach + self.element_extent), endpoint=False
            )
            gain = ring_power(element, theta_deg, phi_deg)
            if not element.front_only:
                gain += ring_power(element, 180 - theta_deg, phi_deg)
            factor = self.factor_power(from_theta_phi(theta_deg[:, None], phi_deg).reshape(-1, 3))
            total += float((factor.reshape(gain.shape) * gain).mean(axis=1) @ weights[part])
        return total / 2
