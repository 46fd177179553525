"""What every metric and route asks of a radiating antenna."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from copy import copy

import numpy as np

from beamwright.core.elements.base import Element
from beamwright.core.elements.coverage import Coverage
from beamwright.core.engine.quadrature import Rule, line_mean_power, mean_over, sphere_rule
from beamwright.core.engine.rows import PowerRows, computed_rows
from beamwright.core.geometry.directions import from_theta_phi, from_uv
from beamwright.core.geometry.span import Span
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import squared_magnitude
from beamwright.core.work import blocks

# A rule over the sphere that does not follow the field's jumps and cusps is good to this share.
KINKED_ERROR = 1e-2


class Pattern(ABC):
    """A field on unit vectors of shape (M, 3)."""

    span: Span
    """Of the active elements, in wavelengths at the operating frequency."""
    periods: Floats
    """Shape (0 to 2, 3): lattice translations, which give rise to grating lobes."""
    front_only: bool
    """No field behind the plane z = 0."""
    facing: Floats | None = None
    """The boresight that turned elements share, if they do. Of a line, their mean across it."""
    tilted_half_space: bool = False
    """No field behind the plane across `facing`, which is not z = 0."""
    element_extent: float
    """See `Element.extent`."""
    horizons: Floats = np.empty((0, 3))
    """Poles of the great circles at which the field jumps or has a cusp."""
    horizon_heights: Floats | float = 0.0
    """At a finite range they are small circles, this far along their poles."""
    mean_power_error: float = 0.0
    """The share by which the integral over the sphere may err, if that is more than rounding."""
    coverage: Coverage | None = None
    """There is no field beyond this, where the elements' table ends."""
    power_bound: float = np.inf
    """No direction has more power. Reaching it proves a maximum global without a search."""
    incoherent_power: float = 0.0
    """The mean power if the elements were far apart; 0 if unknown."""

    @abstractmethod
    def field(self, directions: Floats) -> Complexes:
        """Shape (M, 1), or (M, 3) Cartesian components for polarized elements."""

    @abstractmethod
    def work_s(self, count: int) -> float:
        """Estimated time for `count` directions, in seconds of one core."""

    def power(self, directions: Floats) -> Floats:
        power: Floats = squared_magnitude(self.field(directions)).sum(axis=-1)
        return power

    def power_uv(self, u: Floats, v: Floats) -> Floats:
        """On evenly spaced axes, a row per u. Values outside visible space mean nothing."""
        return self.power(from_uv(u[:, None], v).reshape(-1, 3)).reshape(len(u), len(v))

    def power_rings(self, theta_deg: Floats, phi_deg: Floats) -> Floats:
        """On evenly spaced axes, a row per theta."""
        directions = from_theta_phi(theta_deg[:, None], phi_deg).reshape(-1, 3)
        return self.power(directions).reshape(len(theta_deg), -1)

    def mean_power(self) -> float:
        """The mean over the whole sphere; directivity is power over this."""
        return mean_over(self.sphere_rule(self.work_s), self.power)

    def finer_mean_power(self, extent: float) -> float:
        """As a check: by the rule for an element that is larger by `extent` wavelengths."""
        finer = copy(self)
        finer.element_extent += extent
        return finer.mean_power()

    def sphere_rule(self, work_s: Callable[[int], float]) -> Rule:
        """Integrates this pattern. `work_s` gives the cost to declare for a count of directions."""
        diameter = self.span.diameter + self.element_extent
        return sphere_rule(work_s, diameter, front_only=self.front_only)


class FactoredPattern(Pattern):
    """One element pattern times an array factor. Lines and planes of these are searched fast."""

    element: Element

    @abstractmethod
    def factor_power(self, vectors: Floats) -> Floats:
        """The array factor's power at vectors of any length."""

    @abstractmethod
    def factor_power_grid(self, axes: Floats, a: Floats, b: Floats, *, rough: bool) -> Floats:
        """See `ArrayFactor.power_grid`."""

    def factor_power_rows(self, axes: Floats, a: Floats, b: Floats, *, rough: bool) -> PowerRows:
        """The same grid, where its rows can be computed on demand."""
        return computed_rows(self.factor_power_grid(axes, a, b, rough=rough))

    def grid_work_s(self, count: int) -> float:
        """Estimated time for a grid of `count` points, if no transform makes it cheap."""
        return 0.0

    def factor_period(self, axis: Floats) -> float | None:
        """The factor's period along `axis`, if an FFT can use it."""
        return None

    def power(self, directions: Floats) -> Floats:
        return self.factor_power(directions) * self.element.power(directions)

    def power_uv(self, u: Floats, v: Floats) -> Floats:
        # The span forgives a slight roughness, which the field's precision does not.
        if not self.span.horizontal or self.span.extents[2] > 1e-10:
            return super().power_uv(u, v)
        power = self.factor_power_grid(np.eye(3), u, v, rough=False)
        if not self.element.flat:
            for part in blocks(len(u), (1 << 15) // len(v)):
                directions = from_uv(u[part, None], v).reshape(-1, 3)
                power[part] *= self.element.power(directions).reshape(-1, len(v))
        return power

    def mean_power(self) -> float:
        if self.span.rank == 1 and (self.span.horizontal or not self.front_only):
            return line_mean_power(self.factor_power, self.work_s, self.element, self.span)
        return super().mean_power()
