"""What a curved array shows to its beam: the active sector, and where the taper lies."""

from dataclasses import dataclass, replace

import numpy as np

from beamwright.core.geometry.directions import angle_between_deg, tangents, to_theta_phi
from beamwright.core.geometry.frames import tilted_frames
from beamwright.core.tapers.sites import Sites
from beamwright.core.types import Bools, Floats

_RIM_DEG = 1e-7
# An element nearly in its null gets no more than this many times the median correction.
_LARGEST_CORRECTION = 10.0


def azimuth_offsets_deg(points: Floats, direction: Floats) -> Floats:
    """The angle about z from `direction` to each point, in [-180, 180)."""
    return np.asarray((to_theta_phi(points)[1] - to_theta_phi(direction)[1] + 180) % 360 - 180)


def in_wedge(points: Floats, centre: Floats, width_deg: float) -> Bools:
    return np.abs(azimuth_offsets_deg(points, centre)) <= width_deg / 2 + _RIM_DEG


def in_cone(normals: Floats, centre: Floats, width_deg: float) -> Bools:
    return angle_between_deg(normals, centre) <= width_deg / 2 + _RIM_DEG


@dataclass(frozen=True)
class Columns:
    """The lattice of a ring or a cylinder, unrolled."""

    radius: float
    step_deg: float
    sites: Sites

    def facing(self, positions: Floats, on: Bools, beam: Floats, *, projected: bool) -> Sites:
        """Sites of the elements that are on, with x round the axis and y along it.

        Projected, x is a sin φ over the chord of the cells (Mailloux, eqs 4.29 and 4.30).
        """
        assert self.sites.row is not None
        offset_deg = azimuth_offsets_deg(positions[on], beam)
        low, high = offset_deg.min() - self.step_deg / 2, offset_deg.max() + self.step_deg / 2
        sites = replace(self.sites, y=self.sites.y[on], row=self.sites.row[on])
        if projected:
            x, edges = (
                np.sin(np.radians(offset_deg)),
                np.sin(np.radians([low, high]).clip(-np.pi / 2, np.pi / 2)),
            )
            x, width = self.radius * (x - edges.mean()), self.radius * float(np.ptp(edges))
            return replace(sites, x=x, width_x=width, column=None, count_x=0)
        column = np.rint((offset_deg - offset_deg.min()) / self.step_deg).astype(np.intp)
        return replace(
            sites,
            x=self.radius * np.radians(offset_deg - (low + high) / 2),
            width_x=self.radius * float(np.radians(high - low)),
            column=column,
            count_x=int(column.max()) + 1,
        )


def seen_from(positions: Floats, beam: Floats, *, upright: bool) -> Floats:
    """Positions across the beam, shape (N, 2). `upright` keeps x horizontal and y upward."""
    if upright:
        down, across = tangents(*to_theta_phi(beam))
        return positions @ np.stack([across, -down], axis=1)
    return positions @ tilted_frames(beam[None])[0, :, :2]


def slant_correction(cosine: Floats, field_strength: Floats) -> Floats:
    """cos γ / |f(γ)|: slanted elements crowd together in projection (Mailloux, eq. 4.31)."""
    if not field_strength.max() > 0:
        return cosine
    correction = cosine / np.maximum(field_strength, 1e-12 * field_strength.max())
    return np.asarray(np.minimum(correction, _LARGEST_CORRECTION * np.median(correction)))
