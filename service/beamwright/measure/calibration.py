"""What a probe reads of each element's port, far away or at any point."""

from dataclasses import replace

import numpy as np

from beamwright.antenna.radiation import Radiation
from beamwright.core.elements.polarization import component
from beamwright.core.elements.sphere_spline import SphereSpline
from beamwright.core.elements.table import cartesian
from beamwright.core.engine.table_patterns import EmbeddedTables
from beamwright.core.errors import InputError
from beamwright.core.geometry.directions import to_theta_phi
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import phasor
from beamwright.core.work import blocks, checkpoint

# Points × elements held at once; this much stays in the processor's cache.
_BLOCK = 1 << 15
_AXES = ("along_x", "along_y", "along_z")
# A field below this share of the strongest is rounding noise.
UNSEEN = 1e-6
# In wavelengths.
_TOUCHING = 1e-3


def far_readings(radiation: Radiation, direction: Floats, polarization: str | None) -> Complexes:
    """Shape (N,), for unit weights. Elements that share one polarization need none named."""
    fields = radiation.responses(direction[None])[0]
    if polarization is None:
        _, strengths, axes = np.linalg.svd(fields, full_matrices=False)
        if not (strengths[1:] > UNSEEN * strengths[0]).any():
            return np.asarray(fields @ axes[0].conj())
    readings = fields @ _probe_vectors(radiation, direction[None], polarization)[0]
    _check_polarization(np.abs(readings).max(), np.abs(fields).max())
    return np.asarray(readings)


def point_readings(
    radiation: Radiation, points: Floats, polarization: str | None
) -> tuple[Complexes, float]:
    """Shape (M, N), for unit weights; and the least distance from a point to an element.

    Each element sends a spherical wave with its far-field pattern. Lengths are in wavelengths at
    the operating frequency.
    """
    positions, probes = radiation.layout.positions, _probe_vectors(radiation, points, polarization)
    readings = np.empty((len(points), len(positions)), dtype=complex)
    ranges, nearest, strongest = np.linalg.norm(points, axis=1), np.inf, 0.0
    splines = radiation.embedded and _splines(radiation.embedded)
    for part in blocks(len(points), max(_BLOCK // len(positions), 256 if splines else 1)):
        offsets = points[part, None] - positions
        distances = np.sqrt(np.einsum("mni,mni->mn", offsets, offsets))
        nearest = min(nearest, float(distances.min()))
        if nearest < _TOUCHING:
            sample, element = np.unravel_index(distances.argmin(), distances.shape)
            raise InputError(
                f"sample {part.start + sample} lies on element {element}; give the probe's "
                "positions in the antenna's frame, with z its distance from a planar array",
                "z",
            )
        offsets /= distances[..., None]
        fields = _embedded_fields(splines, offsets) if splines else _fields(radiation, offsets)
        # The path beyond the range from the origin, in a form that keeps its digits far away.
        beyond = np.square(positions).sum(axis=1) - 2 * points[part] @ positions.T
        beyond /= distances + ranges[part, None]
        waves = phasor(-beyond - ranges[part, None] % 1) / distances
        readings[part] = np.einsum("mni,mi->mn", fields, probes[part]) * waves
        if polarization is not None:
            strongest = max(strongest, float((np.abs(fields).max(axis=2) / distances).max()))
    if polarization is not None:
        _check_polarization(np.abs(readings).max(), strongest)
    network = radiation.network
    return readings if network is None else readings @ network.transfer, nearest


def _fields(radiation: Radiation, directions: Floats) -> Complexes:
    """Shape (M, N, components), for directions (M, N, 3) that differ from element to element."""
    frames, element = radiation.layout.frames, radiation.element
    if frames is not None:
        directions = np.einsum("mni,nij->mnj", directions, frames)
    fields = element.field(directions.reshape(-1, 3)).reshape(*directions.shape[:2], -1)
    if frames is not None and element.polarized:
        return np.asarray(np.einsum("nij,mnj->mni", frames, fields))
    return fields


def _splines(tables: EmbeddedTables) -> dict[int, tuple[SphereSpline, Floats]]:
    """Each element's own table, and the phase centre to which that refers."""
    splines = {}
    for numbers, shared in zip(tables.members, tables.sets, strict=True):
        for index, number in enumerate(numbers):
            checkpoint()
            grid = replace(shared.grid, values=shared.grid.values[:, :, [index]])
            splines[number] = SphereSpline(grid), shared.centres[index]
    return splines


def _embedded_fields(
    splines: dict[int, tuple[SphereSpline, Floats]], directions: Floats
) -> Complexes:
    fields = []
    for number, own in enumerate(directions.transpose(1, 0, 2)):
        spline, centre = splines[number]
        fields.append(cartesian(spline(own)[:, 0] * phasor(own @ centre)[:, None], own))
    return np.stack(fields, axis=1)


def _probe_vectors(radiation: Radiation, points: Floats, polarization: str | None) -> Complexes:
    """Shape (M, components): a reading is the field times this, without a conjugate."""
    if not radiation.element.polarized:
        if polarization is not None:
            raise InputError(
                "this element has no polarization; use a polarized one, or leave this out",
                "polarization",
            )
        return np.ones((len(points), 1), dtype=complex)
    if polarization is None:
        raise InputError(
            "the elements are polarized; give the component that the probe reads, such as "
            "along_x for a planar scanner, or x or theta for a probe that faces the origin",
            "polarization",
        )
    axes = np.eye(3, dtype=complex)
    if polarization in _AXES:
        return np.broadcast_to(axes[_AXES.index(polarization)], points.shape)
    ranges = np.linalg.norm(points, axis=1, keepdims=True)
    theta_deg, phi_deg = to_theta_phi(points / np.where(ranges > 0, ranges, 1))
    return np.stack([component(axis, theta_deg, phi_deg, polarization) for axis in axes], axis=1)


def _check_polarization(read: float, radiated: float) -> None:
    if read < UNSEEN * radiated:
        raise InputError(
            "no element radiates this component towards the probe; choose another", "polarization"
        )
