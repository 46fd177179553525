"""The pattern that the elements of a ring share, round a cone about its axis."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.core.elements.polarization import component, spherical
from beamwright.core.errors import InputError
from beamwright.core.geometry.directions import from_theta_phi, tangents, to_theta_phi
from beamwright.core.types import Complexes, Floats
from beamwright.core.work import checkpoint, declare_cost


def element_cut(built: BuiltAntenna, theta_deg: float, radius: float) -> Complexes:
    """The element on +x, evenly round the cone: the component that `steer_polarization` names, or
    else the stronger of Eθ and Eφ."""
    radiation, count = built.radiation, built.layout.count
    # An edge at the element's horizon makes its harmonics fade slowly.
    samples = 1 << max(16, int(np.log2(8 * count + 400 * radius)))
    declare_cost(work_s=6e-7 * samples, memory_bytes=200 * samples, remedy="use fewer elements")
    phi_deg = np.linspace(0, 360, samples, endpoint=False)
    frames = radiation.layout.frames

    def cut(number: int, angles_deg: Floats) -> Complexes:
        checkpoint()
        frame = np.eye(3) if frames is None else frames[number]
        field = radiation.element.field(from_theta_phi(theta_deg, angles_deg) @ frame)
        if radiation.element.polarized:
            return np.stack(spherical(field @ frame.T, theta_deg, angles_deg), axis=-1)
        return field

    first, probes_deg = cut(0, phi_deg), np.array([7.3, 61.1, 172.9, 313.7])
    largest = np.abs(first).max()
    for number in np.unique(np.linspace(0, count - 1, 64).astype(int)):
        turned = cut(number, probes_deg + 360 * number / count)
        if np.abs(turned - cut(0, probes_deg)).max() > 1e-6 * largest:
            raise InputError(
                "phase modes need elements that turn with the ring; let them face outward with one "
                "roll, or use a pattern that does not vary with phi",
                "antenna.element",
            )
    if not largest > 1e-30:
        raise InputError("the elements radiate nothing at this theta; change it", "antenna.steer")
    if wanted := built.model.steer_polarization:
        angles_deg = to_theta_phi(built.commanded)
        shares = component(np.stack(tangents(*angles_deg)) + 0j, *angles_deg, wanted)
        return np.asarray(first @ shares)
    return np.asarray(first[:, np.linalg.norm(first, axis=0).argmax()])
