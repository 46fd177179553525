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
    include_field: bool = False
    """Also return the complex field; without a `grid`, on the principal cuts."""
    include_virtual_array: bool = False
    """Also return the virtual array of a MIMO radar whose channels are these elements."""


class VirtualArray(Model):
    """Every sum of an active transmit and an active receive position, in the receive antenna's
    `length_unit`, with x changing fastest."""

    x: list[float]
    """Of each distinct position."""
    y: list[float]
    """Of each distinct position."""
    z: list[float]
    """Of each distinct position."""
    pair_counts: list[int]
    """How many pairs of a transmit and a receive element fall on each position."""
    overlap_count: int
    """Pairs that add no position of their own."""
    gap_count: int | None
    """Empty places on the coarsest grid along x, y and z that holds all positions. Null if its
    steps would be under an eighth of a wavelength."""
    gap_x: list[float] | None
    """Of each gap. Null without a grid, or if it has over a million places."""
    gap_y: list[float] | None
    """Of each gap."""
    gap_z: list[float] | None
    """Of each gap."""


class TwoWayFigures(Result):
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
    integrated_sidelobe_db: float | None = None
    """The product's integral outside its first minimum over that inside, in dB. Null if too small
    to resolve, or if the aperture is too large to integrate."""


class TwoWayResult(PatternSamples, TwoWayFigures):
    """Figures of the product of the two power patterns, with matched polarization."""

    power_db: list[list[float | None]] | None = None  # type: ignore[assignment]
    """With a `grid`: dB relative to the two-way peak. Null outside visible space."""
    field_real: list[list[float | None]] | None = None
    """With `include_field`: real part of the product of the two fields as a pattern gives them,
    with no conjugate. Its phase refers to the shared origin."""
    field_imag: list[list[float | None]] | None = None
    """Its imaginary part."""
    virtual_array: VirtualArray | None = None
    """With `include_virtual_array`."""
