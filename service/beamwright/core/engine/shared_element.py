"""The pattern of identical, parallel elements."""

from collections.abc import Callable
from functools import partial

import numpy as np

from beamwright.core.elements.base import Element
from beamwright.core.elements.scalar import ScalarElement
from beamwright.core.engine import pair_sums
from beamwright.core.engine.array_factor import ArrayFactor
from beamwright.core.engine.pattern import FactoredPattern
from beamwright.core.engine.quadrature import sphere_point_count
from beamwright.core.engine.rows import PowerRows
from beamwright.core.geometry.directions import from_theta_phi
from beamwright.core.geometry.layout import Layout
from beamwright.core.types import Complexes, Floats
from beamwright.core.work import declare_cost

_REMEDY = "the directivity grows costly with the element count and the aperture; reduce either"


class SharedElementPattern(FactoredPattern):
    def __init__(self, layout: Layout, weights: Complexes, element: Element) -> None:
        active = weights != 0
        self.factor = ArrayFactor(layout, weights)
        self.element = element
        self.span = layout.active_span(active)
        self.periods = layout.active_periods(active)
        self.front_only = element.front_only
        self.element_extent = element.extent
        self.coverage = element.coverage
        if isinstance(element, ScalarElement):
            amplitude = np.abs(weights)
            self.power_bound = float(amplitude.sum() ** 2)
            self.incoherent_power = float(
                amplitude @ amplitude * element.pair_kernel(np.zeros(1))[0]
            )

    def field(self, directions: Floats) -> Complexes:
        return self.factor.field(directions)[:, None] * self.element.field(directions)

    def power_rings(self, theta_deg: Floats, phi_deg: Floats) -> Floats:
        # A scalar element is the same all round a ring.
        ring_deg = phi_deg[:1] if isinstance(self.element, ScalarElement) else phi_deg
        gain = self.element.power(from_theta_phi(theta_deg[:, None], ring_deg).reshape(-1, 3))
        return self.factor.power_rings(theta_deg, phi_deg) * gain.reshape(len(theta_deg), -1)

    def work_s(self, count: int) -> float:
        return self.factor.work_s(count) + 1e-7 * count

    def factor_power(self, vectors: Floats) -> Floats:
        return self.factor.power(vectors)

    def factor_power_grid(self, axes: Floats, a: Floats, b: Floats, *, rough: bool) -> Floats:
        return self.factor.power_grid(axes, a, b, rough=rough)

    def factor_power_rows(self, axes: Floats, a: Floats, b: Floats, *, rough: bool) -> PowerRows:
        return self.factor.power_rows(axes, a, b, rough=rough)

    def factor_period(self, axis: Floats) -> float | None:
        lattice = self.factor.layout.lattice
        pitch = 0.0 if lattice is None else float(np.abs(lattice.steps @ axis).max())
        return 1 / pitch if pitch else None

    def mean_power(self) -> float:
        """By a closed-form kernel where the element has one, unless quadrature is cheaper."""
        element, layout, weights = self.element, self.factor.layout, self.factor.weights
        if not isinstance(element, ScalarElement):
            return super().mean_power()
        has_kernel = self.span.horizontal or not element.front_only
        if has_kernel and layout.lattice is not None:
            cells = layout.lattice.shape[0] * layout.lattice.shape[1]
            declare_cost(work_s=2e-7 * cells, memory_bytes=120 * cells, remedy=_REMEDY)
            return pair_sums.lattice_mean_power(layout.lattice, weights, element)

        active = weights != 0
        arguments = layout.positions[active], weights[active], element
        pairs = active.sum() ** 2 / 2
        by_pairs: Callable[[], float]
        if has_kernel:
            by_pairs = partial(pair_sums.scattered_mean_power, *arguments)
            pairs_s, memory_bytes = pairs * (4e-8 if element.flat else 2e-7), 3e7
        else:
            by_pairs = partial(pair_sums.uneven_mean_power, *arguments, self.span.diameter)
            pairs_s, memory_bytes = pairs * 5e-8 * (5 * self.span.diameter + 32), 3e7 + 100 * pairs
        if has_kernel and self.span.rank == 2 and self.span.extents[2] < 1e-9:
            cells = int(np.prod(pair_sums.regridded_shape(self.span.extents)))
            regridded_s = 1.5e-7 * cells + 6e-7 * active.sum()
            if regridded_s < pairs_s and cells < 1.3e7:
                planar = layout.positions[active] @ self.span.axes[:2].T
                by_pairs = partial(pair_sums.regridded_mean_power, planar, *arguments[1:])
                pairs_s, memory_bytes = regridded_s, 80 * cells
        points = sphere_point_count(self.span.diameter, front_only=self.front_only)
        if self.span.rank == 1 and has_kernel:
            points = int(10 * self.span.diameter) + 100_000
        if self.work_s(points) < pairs_s:
            return super().mean_power()
        declare_cost(work_s=pairs_s, memory_bytes=memory_bytes, remedy=_REMEDY)
        return by_pairs()
