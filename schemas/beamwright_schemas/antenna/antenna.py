"""The one model that every analysis takes and every synthesis returns."""

from typing import Literal

from pydantic import Field

from beamwright_schemas.antenna.arrays import Array
from beamwright_schemas.antenna.coupling import Coupling
from beamwright_schemas.antenna.elements import ElementModel, IsotropicElement
from beamwright_schemas.antenna.feeds import FeedModel
from beamwright_schemas.antenna.hardware import Hardware
from beamwright_schemas.antenna.orientation import ActiveSector, Orientation
from beamwright_schemas.antenna.subarrays import Subarrays
from beamwright_schemas.antenna.tapers import Taper, UniformTaper
from beamwright_schemas.antenna.weights import Truncation, Weights
from beamwright_schemas.base import FrequencyHz, Length, Model
from beamwright_schemas.directions import Direction


class Antenna(Model):
    """An array from geometry to hardware codes. Ideal weight = taper × weights × steering."""

    array: Array
    """Where the elements stand."""
    length_unit: Literal["wavelength", "m", "mm"] = "wavelength"
    """Unit of every length. `wavelength` is at the design frequency."""
    frequency_hz: FrequencyHz | None = None
    """Design frequency in Hz, at which the beam is steered. Needed for `m` and `mm`."""
    operating_frequency_hz: FrequencyHz | None = None
    """Frequency in Hz at which the pattern is evaluated; the design frequency by default."""
    element: ElementModel = Field(default_factory=lambda: IsotropicElement(type="isotropic"))
    """The element pattern; isotropic by default."""
    orientation: Orientation | None = None
    """How each element is turned about its normal."""
    taper: Taper = Field(default_factory=lambda: UniformTaper(type="uniform"))
    """The amplitude distribution; uniform by default."""
    taper_mapping: Literal["projected", "surface"] | None = None
    """Where a curved array's taper lies: on the aperture seen from the beam, corrected for each
    element's slant and gain, or along the surface. By default a taper other than `uniform` is
    projected on an outward ring, a cylinder, a cone or a sphere."""
    active_sector: ActiveSector | None = None
    """Drives only the elements that face the beam."""
    truncation: Truncation | None = None
    """Switches elements off after the taper is applied. They keep their numbers."""
    weights: Weights | None = None
    """Explicit weights, one per element."""
    steer: Direction | None = None
    """The commanded direction. Without it no steering phase is applied, and figures refer to +z."""
    steer_polarization: Literal["theta", "phi", "x", "y", "right", "left"] | None = None
    """Also set each phase so that this component of the elements' own fields adds up at `steer`.
    `x` and `y` are Ludwig's third definition about +z."""
    hardware: Hardware | None = None
    """Quantizers at the elements."""
    subarrays: Subarrays | None = None
    """Ports that each feed several elements."""
    coupling: Coupling | None = None
    """Mutual coupling. The weights are then the waves sent towards the elements."""
    feed: FeedModel | None = None
    """A fixed series or space feed, which multiplies the weights. With `steer`, the elements' phase
    shifters take its phase out at the design frequency; without it, that phase shows."""
    focus_range: Length | None = None
    """The distance from the origin along `steer`, or else along +z, at which the fields add in
    phase. In `length_unit`; infinite by default."""
