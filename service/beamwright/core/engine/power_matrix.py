"""B, whose form wᴴ B w is the radiated power (Mailloux, Phased Array Antenna Handbook, 3.122)."""

from collections.abc import Callable, Iterator

import finufft
import numpy as np
import scipy

from beamwright.core.elements.base import Element
from beamwright.core.elements.scalar import ScalarElement
from beamwright.core.engine.quadrature import angle_rule, azimuth_count, sphere_point_count
from beamwright.core.geometry.directions import from_theta_phi
from beamwright.core.geometry.lattice import Lattice
from beamwright.core.geometry.layout import Layout
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import phasor
from beamwright.core.work import blocks, declare_cost

_BLOCK_ENTRIES = 500_000
_REMEDY = "the mutual powers grow with the aperture and the element count; reduce either"


def shared_element_matrix(layout: Layout, element: Element) -> Complexes | Floats:
    """For identical, parallel elements."""
    positions, lattice = layout.positions, layout.lattice
    if isinstance(element, ScalarElement) and (layout.span.horizontal or not element.front_only):
        rows = blocks(layout.count, _BLOCK_ENTRIES // layout.count)
        return np.vstack(
            [
                element.pair_kernel(scipy.spatial.distance.cdist(positions[part], positions))
                for part in rows
            ]
        )
    diameter = layout.span.diameter + element.rule_extent
    if lattice is None:

        def response(directions: Floats) -> Complexes:
            field = np.sqrt(element.power(directions))[:, None] * phasor(directions @ positions.T)
            return np.asarray(field[:, None])

        return integrated_matrix(response, (layout.count, layout.count), diameter)

    columns, rows_count = lattice.shape
    column, row = lattice.column, lattice.row
    lags = lag_powers(lattice, element, diameter)
    return np.asarray(
        lags[column - column[:, None] + columns - 1, row - row[:, None] + rows_count - 1]
    )


def lag_powers(lattice: Lattice, element: Element, diameter: float) -> Complexes:
    """On a lattice B depends on the lag alone, and one transform gives every lag.

    Shape (2 columns - 1, 2 rows - 1), with no lag in the middle.
    """
    points = sphere_point_count(diameter, front_only=False)
    declare_cost(work_s=8e-7 * points, memory_bytes=1e8, remedy=_REMEDY, location="antenna.array")
    columns, rows = lattice.shape
    lags = np.zeros((2 * columns - 1, 2 * rows - 1), dtype=complex)
    eps = 1e-14 + 1e-15 * max(lags.shape)
    for directions, weights in _sphere_rule(diameter, _BLOCK_ENTRIES):
        a, b = np.ascontiguousarray((2 * np.pi * lattice.steps @ directions.T) % (2 * np.pi))
        power = (weights * element.power(directions)).astype(complex)
        lags += finufft.nufft2d1(a, b, power, lags.shape, isign=1, eps=eps, nthreads=1)
    return lags


def integrated_matrix(
    response: Callable[[Floats], Complexes], counts: tuple[int, int], diameter: float
) -> Complexes:
    """From the fields (directions, components, ports); `counts` are elements and ports."""
    elements, ports = counts
    points = sphere_point_count(diameter, front_only=False)
    declare_cost(
        work_s=points * (3e-7 * elements + 6e-10 * ports**2),
        memory_bytes=1e8 + 32.0 * ports**2,
        remedy=_REMEDY,
        location="antenna.array",
    )
    matrix = np.zeros((ports, ports), dtype=complex)
    for directions, weights in _sphere_rule(diameter, _BLOCK_ENTRIES // ports):
        rows = (response(directions) * np.sqrt(weights)[:, None, None]).reshape(-1, ports)
        matrix += rows.conj().T @ rows
    return matrix


def _sphere_rule(diameter: float, block: int) -> Iterator[tuple[Floats, Floats]]:
    """Directions, and weights that sum to 1, with a rule of its own for each hemisphere."""
    theta, weights = angle_rule(0, np.pi / 2, diameter)
    theta_deg = np.degrees(np.concatenate([theta, np.pi - theta]))
    around = azimuth_count(diameter)
    weights = np.tile(weights * np.sin(theta), 2) / (2 * around)
    for part in blocks(theta_deg.size * around, block):
        ring, step = np.divmod(np.arange(part.start, part.stop), around)
        yield from_theta_phi(theta_deg[ring], 360 * step / around), weights[ring]
