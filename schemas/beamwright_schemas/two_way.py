"""The two-way pattern of a transmit and a receive antenna."""

from beamwright_schemas.analysis import Beamwidth
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import Model, Result
from beamwright_schemas.directions import Bearing, Lobe
from beamwright_schemas.grids import Grid
from beamwright_schemas.patterns.samples import PatternSamples


class TwoWayRequest(Model):
    """Two antennas that share their axes. They may differ in every respect."""

    transmit: Antenna
    """The transmit antenna."""
    receive: Antenna
    """The receive antenna. Its command orients the principal planes."""
    grid: Grid | None = None
    """Directions in which to sample the two-way pattern."""


class TwoWayResult(PatternSamples, Result):
    """Figures of the product of the two power patterns, with matched polarization."""

    peak: Bearing
    """The highest maximum; among equal ones, the nearest to the receive antenna's command."""
    null: Bearing | None
    """Where an antenna has a difference beam, the direction between the product's two lobes."""
    beamwidth: Beamwidth
    """Widths of the product: 3 dB down both ways together, and between its first minima."""
    peak_sidelobe: Lobe | None
    """The highest maximum outside the half-power beam, in two dimensions, down to -160 dB."""
    grating_lobes: list[Lobe]
    """Replicas of the beam that both lattices share. A lobe of only one counts as a sidelobe."""
    transmit_efficiency_db: float
    """Power of the active transmit elements in dB, against all at the drive of the strongest."""
    directivity_product_db: float
    """Transmit plus receive directivity in dBi, both towards the two-way peak."""
    misalignment_loss_db: float
    """How far the two-way peak lies below the product of the two antennas' own peaks, in dB."""
    power_db: list[list[float | None]] | None = None  # type: ignore[assignment]
    """With a `grid`: dB relative to the two-way peak. Null outside visible space."""
