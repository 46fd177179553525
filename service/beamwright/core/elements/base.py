"""What the engine asks of an element."""

from abc import ABC, abstractmethod

from beamwright.core.elements.coverage import Coverage
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import squared_magnitude

# With the nodes of an aperture this large, a rule blind to creases erred by up to 0.005 dB.
_CREASE_EXTENT = 30.0


class Element(ABC):
    """A far-field pattern in the element's own frame: boresight +z, any overall scale."""

    front_only: bool = False
    """No field behind the plane z = 0. The horizon itself, within HORIZON_SLACK, is in front."""
    polarized: bool = False
    """The field has three Cartesian components instead of one."""
    flat: bool = False
    """The power is 1 in every direction where the element radiates at all."""
    creased: bool = False
    """It has kinks or steps away from the horizon, which a coarse rule integrates badly."""
    extent: float = 1.0
    """Size in wavelengths of an aperture with equally fine pattern detail; it sizes grids."""
    coverage: Coverage | None = None
    """Of a table; None for a model."""

    @property
    def rule_extent(self) -> float:
        """The extent by which to size a rule for the radiated power."""
        return self.extent + _CREASE_EXTENT * self.creased

    @abstractmethod
    def field(self, directions: Floats) -> Complexes:
        """Shape (M, 3) if polarized, else (M, 1), for unit vectors of shape (M, 3)."""

    def power(self, directions: Floats) -> Floats:
        """Shape (M,). Override where it is cheaper than the field."""
        power: Floats = squared_magnitude(self.field(directions)).sum(axis=-1)
        return power
