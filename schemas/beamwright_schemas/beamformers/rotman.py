"""The Rotman lens."""

from typing import Annotated

from pydantic import Field

from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import Length, Model, Result

_BeamDeg = Annotated[float, Field(ge=-90, le=90)]
_Permittivity = Annotated[float, Field(ge=1, le=200)]


class RotmanRequest(Model):
    """A row of elements, and the lens that feeds it."""

    antenna: Antenna
    """A linear array with no steering, subarrays or hardware. Its taper stands for the lens's
    amplitudes, which geometry does not give."""
    focal_angle_deg: float = Field(default=30.0, ge=1, le=80)
    """Angle in degrees of the two off-axis foci, seen from the centre of the array contour."""
    focal_beam_deg: float | None = Field(default=None, ge=1, le=90)
    """Angle in degrees of the beams from those foci; the focal angle by default."""
    focal_ratio: float | None = Field(default=None, ge=0.1, le=20)
    """On-axis over off-axis focal length; by default 1 + α²/2, with the focal angle in radians."""
    focal_length: Length | None = None
    """Off-axis, as a free-space path in `length_unit`. By default the outermost element has an
    eta of 0.5, or less if the lens needs it."""
    beams_deg: list[_BeamDeg] | None = Field(default=None, min_length=1, max_length=256)
    """Angles in degrees from broadside towards +x; by default five between the focal beams."""
    relative_permittivity: _Permittivity = 1.0
    """Inside the lens. Its dimensions shrink by the root of this."""
    line_relative_permittivity: _Permittivity | None = None
    """Effective value in the lines; that of the lens by default."""
    repeat_element: bool = True
    """If false, each beam's antenna is isotropic and uncoupled, which keeps large tables out of the
    reply; put your `element` and `coupling` back before you use it. The figures do not change."""


class RotmanArrayPorts(Model):
    """The inner contour, a value per element. Its centre is the origin."""

    eta: list[float]
    """The element's position over the focal length, times sin(focal beam)/sin(focal angle)."""
    x: list[float]
    """In `length_unit`, along the lens's axis towards the elements."""
    y: list[float]
    """In `length_unit`, parallel to the array's x."""
    line_length: list[float]
    """To the element, in `length_unit`, beyond that of a line at the centre."""


class RotmanBeam(Model):
    """A port on the feed arc, and the beam that it forms on the opposite side."""

    theta_deg: float
    """Of the beam in degrees. It is the same at every frequency, unless the antenna's fixed
    phases move it; it then holds at the operating frequency."""
    port_angle_deg: float
    """Of the port in degrees from the axis, towards +y."""
    x: float
    """Of the port, in `length_unit`."""
    y: float
    """Of the port, in `length_unit`."""
    path_error: list[float]
    """Per element, as a free-space path in `length_unit`; positive is late."""
    max_phase_error_deg: float
    """The largest of those as phase in degrees, at the operating frequency."""
    antenna: Antenna
    """The antenna with this beam, steered by delay, with the errors as phases at the operating
    frequency."""


class RotmanResult(Result):
    """Dimensions are physical: the permittivities are taken out."""

    focal_length: float
    """As used: a free-space path in `length_unit`."""
    min_focal_length: float
    """Below this the contour has no real solution, or folds back."""
    focal_ratio: float
    """As used."""
    arc_radius: float
    """Of the feed arc, in `length_unit`."""
    arc_center_x: float
    """Of the feed arc, in `length_unit`."""
    array_ports: RotmanArrayPorts
    """The inner contour and its lines."""
    beams: list[RotmanBeam]
    """In the order of `beams_deg`."""
    max_phase_error_deg: float
    """Over all the beams, in degrees."""
