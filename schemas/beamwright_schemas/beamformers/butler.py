"""The Butler matrix."""

from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.complex_values import ComplexMatrix
from beamwright_schemas.base import Model, Result
from beamwright_schemas.design_rules.figures import RuleFigure
from beamwright_schemas.directions import Bearing


class ButlerRequest(Model):
    """The array that the matrix feeds."""

    antenna: Antenna
    """A linear or full rectangular array of up to 1,024 elements, with no steering, subarrays or
    hardware. Its taper and weights follow the matrix."""
    repeat_element: bool = True
    """If false, each beam's antenna is isotropic and uncoupled, which keeps large tables out of the
    reply; put your `element` and `coupling` back before you use it. The figures do not change."""


class ButlerBeam(Model):
    """What one input port radiates."""

    u: float
    """Of the array factor's peak at the operating frequency, with the antenna's fixed phases; of
    its null for a difference taper. Beyond ±1 it is invisible."""
    v: float
    """The same along y."""
    direction: Bearing | None
    """That peak; null outside visible space."""
    phase_step_x_deg: float
    """From one element to the next along x, in degrees."""
    phase_step_y_deg: float
    """The same along y."""
    antenna: Antenna
    """The antenna with this beam, for any other route."""


class ButlerResult(Result):
    """As many orthogonal beams as there are elements."""

    beams: list[ButlerBeam]
    """From the lowest u and v that the matrix steers to, with u fastest. Real hardware has its
    ports in another order."""
    weights: ComplexMatrix
    """The unitary matrix: a row per beam and a column per element, before the antenna's taper."""
    crossover_x_db: RuleFigure
    """Between the central beams along x, in dB relative to their peaks."""
    crossover_y_db: RuleFigure
    """The same along y."""
    hybrid_count: int | None
    """Quadrature hybrids; null unless the counts are powers of two."""
    phase_shifter_count: int | None
    """Fixed phase shifters; null likewise."""
    switch_count: int
    """Two-way switches of a tree that selects one beam."""
