"""From the Antenna model to one cell of its lattice, taken to be infinite."""

from beamwright.antenna.directions import unit_vector
from beamwright.antenna.elements import element_of
from beamwright.antenna.lengths import frequency_ratio_of, used_frequency_hz, wavelength_of
from beamwright.antenna.networks import checked_dipole, wire_radius_of
from beamwright.core.coupling.infinite import UnitCell
from beamwright.core.elements.base import Element
from beamwright.core.elements.polarized import Dipole, Patch, Z
from beamwright.core.errors import InputError, located
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.arrays import RectangularArray, TriangularArray
from beamwright_schemas.antenna.elements import EmbeddedElement, SlotElement
from beamwright_schemas.directions import Direction

_SPACINGS = 0.05, 5.0


def own_beam(antenna: Antenna) -> Direction:
    """By the rule of `Feed.delayed`. The lattice has no end, so no feed can be built for it."""
    steer, ports = antenna.steer or Direction(), antenna.subarrays
    with located("antenna"):
        ratio = frequency_ratio_of(antenna)
    delayed = bool(antenna.hardware and antenna.hardware.delay_unit)
    if ports is not None:
        top, own = ports.subarray_steering, ports.element_steering
        if top == "none" or (ports.overlap and own == "delay"):
            top = own
        delayed = top == "delay" or bool(ports.delay_tiers)
    u, v, w = (unit_vector(steer) / ratio).tolist()
    if delayed or ratio == 1 or w < 0 or u == v == 0:
        return steer
    if u**2 + v**2 > 1:
        raise InputError(
            "at the operating frequency the beam squints past the horizon; steer less, or give "
            "directions",
            "antenna.steer",
        )
    return Direction(u=u, v=v)


def unit_cell(antenna: Antenna) -> UnitCell:
    array = antenna.array
    if not isinstance(array, RectangularArray | TriangularArray):
        raise InputError(
            "an infinite array needs a lattice; use a rectangular or a triangular array",
            "array.type",
        )
    spacings = []
    for name, given in (("spacing_x", array.spacing_x), ("spacing_y", array.spacing_y)):
        spacing = 0.5 if given is None else given / wavelength_of(antenna)
        spacings.append(spacing * frequency_ratio_of(antenna))
        if not _SPACINGS[0] <= spacings[-1] <= _SPACINGS[1]:
            raise InputError(
                f"this is {spacings[-1]:.4g} wavelengths; keep it from {_SPACINGS[0]:g} to "
                f"{_SPACINGS[1]:g}, and check length_unit and the frequencies",
                f"array.{name}",
            )
    shift = spacings[0] / 2 if isinstance(array, TriangularArray) else 0.0
    return UnitCell(spacings[0], spacings[1], shift)


def _shared_element(antenna: Antenna) -> Element:
    wavelength, ratio = wavelength_of(antenna), frequency_ratio_of(antenna)
    used_hz = used_frequency_hz(antenna, ratio)
    with located("element"):
        return element_of(antenna.element, 1 / wavelength, ratio, used_hz)


def current_axis(antenna: Antenna) -> int | None:
    if antenna.orientation is not None or isinstance(antenna.element, EmbeddedElement):
        return None
    element = _shared_element(antenna)
    return element.axis if isinstance(element, Dipole | Patch) and element.axis != Z else None


def slot_lattice(antenna: Antenna, slot: SlotElement) -> UnitCell:
    """The cell with x along the slots, which is across their field."""
    if antenna.orientation is not None:
        raise InputError("give the slots' direction as element.polarization instead", "orientation")
    if antenna.coupling is not None:
        raise InputError("slots are taken as matched at broadside; leave this out", "coupling")
    cell = unit_cell(antenna)
    return cell.transposed() if slot.polarization == "x" else cell


def dipole_lattice(antenna: Antenna) -> tuple[UnitCell, Dipole, float, complex | None]:
    """The cell with x along the wires, the wire, its radius, and the generators' impedance."""
    cell, dipole, coupling = unit_cell(antenna), _shared_element(antenna), antenna.coupling
    if not isinstance(dipole, Dipole) or dipole.axis == Z:
        raise InputError("use a slot, or a dipole or a short_dipole along x or y", "element")
    if antenna.orientation is not None:
        raise InputError("give the wires' direction as element.axis instead", "orientation")
    if dipole.axis:
        cell = cell.transposed()
    radius = wire_radius_of(coupling, wavelength_of(antenna), frequency_ratio_of(antenna))
    if dipole.length or coupling is not None:
        checked_dipole(dipole, radius)
    if dipole.length > cell.spacing_x * (1 + 1e-9) or 2 * radius > cell.spacing_y:
        raise InputError("the wires overlap; shorten them or widen the spacing", "element.length")
    if coupling is None:
        return cell, dipole, radius, None
    if coupling.type != "induced_emf" or len(coupling.port_impedances) > 1:
        raise InputError("use induced_emf with one port impedance, or no coupling", "coupling")
    port = coupling.port_impedances[0]
    return cell, dipole, radius, complex(port.resistance_ohm, port.reactance_ohm)
