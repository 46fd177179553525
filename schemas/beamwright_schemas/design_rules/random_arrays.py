"""How many elements a random array needs, and one such array."""

from pydantic import Field

from beamwright_schemas.analysis import Analysis
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import Length, Result, Seed, SidelobeDb
from beamwright_schemas.design_rules.figures import RuleFigure, ScanLimitDeg
from beamwright_schemas.sizes import SizedRequest


class RandomArrayRequest(SizedRequest):
    """An aperture to fill sparsely with equal, isotropic elements."""

    length: Length
    """Of the aperture along x, in `length_unit`."""
    length_y: Length | None = None
    """Along y, for a rectangle. A line if absent."""
    sidelobe_db: SidelobeDb
    """The highest sidelobe allowed, in dB; 12 and -12 mean the same."""
    probability: float = Field(default=0.9, ge=0.5, le=0.999999)
    """That a layout of `estimated_count` elements meets the level, by the formula."""
    max_scan_deg: ScanLimitDeg = 0.0
    """The layout must hold the level up to this scan in degrees, in every plane."""
    min_spacing: float | None = Field(default=None, ge=0, le=1e12)
    """Between any two elements, in `length_unit`; half a wavelength by default."""
    max_draws: int = Field(default=40, ge=0, le=1000)
    """Layouts to try at most. With 0 the reply holds the formula's figures alone."""
    seed: Seed = 0
    """The same seed gives the same layout."""


class RandomArrayResult(Result):
    """The textbook's count, and a layout that was drawn and measured."""

    estimated_count: int
    """A first estimate, for independent positions. It leaves out the lobes beside the beam."""
    count: int
    """Of `antenna`: the estimate, or more if several layouts of that count missed the level."""
    draws: int
    """Layouts that were tried."""
    density_sidelobe_db: float | None
    """The level in dB of the Taylor taper that the density follows. Null for an even density."""
    mean_sidelobe_db: float
    """1/`count` in dB: an estimate of the mean level far from the beam."""
    sidelobe_db: RuleFigure
    """The highest sidelobe in dB: the formula's for `count` and `probability`, and that of
    `antenna` at its worst scan."""
    met: bool | None
    """Whether `antenna` holds the level at every scan up to `max_scan_deg`. Null without one."""
    antenna: Antenna | None
    """The first layout that met the level, or else the best. Null if none was drawn."""
    analysis: Analysis | None
    """Of that antenna, at broadside."""
