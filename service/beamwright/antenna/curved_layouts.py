"""From a ring, cylinder, cone or sphere model to positions and frames."""

from dataclasses import replace

import numpy as np

from beamwright.antenna.layouts import check_aperture, check_element_count, grid_sites, sites_of
from beamwright.core.errors import InputError
from beamwright.core.geometry import surfaces
from beamwright.core.geometry.frames import meridian_frames
from beamwright.core.geometry.layout import Layout, layout_of
from beamwright.core.tapers.sites import Sites
from beamwright.core.types import Floats
from beamwright_schemas.antenna import curved_arrays as models


def place_curved(array: models.CurvedArray, wavelength: float) -> tuple[Layout, Sites]:
    """In design wavelengths. A cylinder's sites are its lattice, unrolled."""

    def pitch(spacing: float | None) -> float:
        return 0.5 if spacing is None else spacing / wavelength

    radius = (getattr(array, "radius", None) or 0) / wavelength
    match array:
        case models.RingArray():
            radius = radius or surfaces.ring_radius(
                array.count, pitch(array.spacing), array.arc_deg
            )
            layout, sites = _cylinder(radius, array.count, 1, 0.5, array.arc_deg)
            if array.facing == "outward":
                return layout, sites
            layout = replace(layout, frames=None)
        case models.CylinderArray():
            around, arc_deg = array.count_around, array.arc_deg
            radius = radius or surfaces.ring_radius(around, pitch(array.spacing_around), arc_deg)
            return _cylinder(radius, around, array.count_z, pitch(array.spacing_z), arc_deg)
        case models.ConcentricRingsArray():
            return _concentric_rings(
                array, np.array(array.radii) / wavelength, pitch(array.spacing)
            )
        case models.ConeArray():
            layout = _cone(array, radius, pitch(array.spacing))
        case models.SphereArray():
            area = surfaces.cap_solid_angle(array.theta_max_deg) / pitch(array.spacing) ** 2
            count = array.count or max(round(area * radius**2), 1)
            radius = radius or float(np.sqrt(count / area))
            check_element_count(count)
            normals = surfaces.sphere_normals(count, array.theta_max_deg)
            layout = _facing(radius * normals, normals)
    return layout, sites_of(layout)


def _facing(positions: Floats, normals: Floats) -> Layout:
    check_aperture(float(np.linalg.norm([np.ptp(values) for values in positions.T])))
    return layout_of(positions, meridian_frames(normals))


def _rings(
    radii: Floats, heights: Floats, counts: Floats, normal_theta_deg: float, arc_deg: float = 360.0
) -> Layout:
    check_element_count(int(counts.sum()))
    rings = surfaces.stacked_rings(
        radii, heights, counts.astype(np.intp), normal_theta_deg, arc_deg
    )
    return _facing(*rings)


def _cylinder(
    radius: float, around: int, rows: int, spacing_z: float, arc_deg: float
) -> tuple[Layout, Sites]:
    sites = grid_sites((around, rows), (radius * float(np.radians(arc_deg)) / around, spacing_z))
    every = np.ones(rows)
    return _rings(radius * every, sites.y[::around], around * every, 90.0, arc_deg), sites


def _concentric_rings(
    array: models.ConcentricRingsArray, radii: Floats, spacing: float
) -> tuple[Layout, Sites]:
    counts = np.array(array.counts, float) if array.counts else surfaces.ring_counts(radii, spacing)
    if array.center_element:
        radii, counts = np.r_[0.0, radii], np.r_[1.0, counts]
    layout = replace(_rings(radii, 0 * radii, counts, 0.0), frames=None)
    # The outer ring's cells reach half a ring spacing beyond it.
    inner, outer = np.unique(np.r_[0.0, radii])[-2:]
    diameter = float(3 * outer - inner)
    x, y = layout.positions.T[:2]
    return layout, Sites(x=x, y=y, width_x=diameter, width_y=diameter, diameter=diameter)


def _cone(array: models.ConeArray, radius: float, spacing: float) -> Layout:
    radii, heights = surfaces.cone_rings(radius, array.half_angle_deg, array.ring_count, spacing)
    at_tip = np.abs(radii) < 1e-9
    fitting = int(np.count_nonzero(radii > -1e-9))
    if fitting < array.ring_count:
        raise InputError(
            f"the rings pass the tip; use at most {fitting}, or a larger radius", "ring_count"
        )
    counts = surfaces.ring_counts(radii, spacing)
    if array.count_around:
        counts = np.where(at_tip, 1.0, array.count_around)
    layout = _rings(np.where(at_tip, 0.0, radii), heights, counts, 90 - array.half_angle_deg)
    if at_tip[-1]:
        assert layout.frames is not None
        layout.frames[-1] = np.eye(3)
    return layout
