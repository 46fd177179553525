"""From a coupling model to the network between the ports."""

import numpy as np

from beamwright.antenna.matrices import port_impedances_of, scattering_at
from beamwright.core.coupling.dipoles import check_wire, impedance_matrix
from beamwright.core.coupling.network import Network, scattering_of
from beamwright.core.elements.base import Element
from beamwright.core.elements.polarized import CrossedDipole, Dipole, Monopole
from beamwright.core.errors import InputError, located
from beamwright.core.geometry.layout import Layout
from beamwright.core.types import Complexes
from beamwright.core.work import declare_cost
from beamwright_schemas.antenna import coupling as models
from beamwright_schemas.base import Notice

_DEFAULT_WIRE_RADIUS = 0.001


def network_of(
    model: models.Coupling | None,
    layout: Layout,
    element: Element,
    wavelength: float,
    ratio: float,
    frequency_hz: float | None,
) -> tuple[Network | None, list[Notice]]:
    """`layout` and `element` are at the operating frequency. Errors are located in the antenna."""
    if model is None:
        return None, []
    count = layout.count
    with located("coupling"):
        declare_cost(
            work_s=4e-10 * count**3 + 3e-6 * count**2 / (1 if layout.lattice is None else 8),
            memory_bytes=130 * count**2,
            remedy="use fewer coupled elements, or /v1/coupling/scan-impedance for a large lattice",
        )
        ports = port_impedances_of(model.port_impedances, count)
    if isinstance(model, models.InducedEmfCoupling):
        radius = wire_radius_of(model, wavelength, ratio)
        dipole = checked_dipole(element, radius)
        with located("coupling"):
            return Network(scattering_of(_wires(layout, dipole, radius), ports), ports, True), []
    with located("coupling"):
        matrix, ports, notices = scattering_at(model, count, frequency_hz)
    order = np.argsort(model.port_elements or np.arange(count))
    is_wire = isinstance(element, Dipole | CrossedDipole)
    current = is_wire if model.radiates is None else model.radiates == "current"
    return Network(matrix[np.ix_(order, order)], ports[order], current), notices


def wire_radius_of(model: models.Coupling | None, wavelength: float, ratio: float) -> float:
    given = model.wire_radius if isinstance(model, models.InducedEmfCoupling) else None
    return ratio * (_DEFAULT_WIRE_RADIUS if given is None else given / wavelength)


def checked_dipole(element: Element, radius: float) -> Dipole:
    """The element, if it is a wire whose impedance can be computed."""
    if not isinstance(element, Dipole) or not element.length:
        raise InputError(
            "impedances are computed for wires only; use a dipole or a monopole, or give the "
            "coupling as an s_matrix or a z_matrix",
            "element.type",
        )
    name = "monopole with its image" if isinstance(element, Monopole) else "dipole"
    check_wire(element.length, radius, "element.length", "coupling.wire_radius", name)
    if element.height is not None and element.height <= radius:
        raise InputError("the wire touches the ground; raise it above its radius", "element.height")
    return element


def _wires(layout: Layout, dipole: Dipole, radius: float) -> Complexes:
    frames = np.eye(3)[None] if layout.frames is None else layout.frames
    positions = layout.positions @ frames[0]
    sense = frames[:, :, dipole.axis] @ frames[0, :, dipole.axis]
    if np.abs(sense).min() < 1 - 1e-12:
        raise InputError("induced_emf needs parallel wires; for others give a matrix", "type")
    one_plane = np.ptp(frames[:, :, 2], axis=0).max() < 1e-9 and np.ptp(positions[:, 2]) < 1e-6
    if dipole.front_only and not one_plane:
        raise InputError(
            "induced_emf over ground needs one flat ground plane; give a planar array whose "
            "elements face one way, or a matrix",
            "type",
        )
    impedance = impedance_matrix(positions, dipole.axis, dipole.length, radius, dipole.height)
    if isinstance(dipole, Monopole):
        # The same current radiates into half of the space (Mailloux, sec. 5.3.2).
        impedance /= 2
    return np.asarray(impedance * np.outer(np.sign(sense), np.sign(sense)))
