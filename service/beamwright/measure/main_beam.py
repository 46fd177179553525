"""From a main-beam model to a region of directions, and the pattern's levels in it."""

from dataclasses import dataclass

import numpy as np

from beamwright.antenna.build import BORESIGHT, BuiltAntenna
from beamwright.antenna.directions import unit_vectors
from beamwright.core.errors import InputError
from beamwright.core.geometry.directions import to_theta_phi
from beamwright.core.metrics import regions
from beamwright.core.metrics.lobes import Peak
from beamwright.core.types import Floats
from beamwright.core.units import power_to_db
from beamwright_schemas.analysis import ShapedBeam
from beamwright_schemas.main_beam import MainBeamRegion, ShapedBeamRegion


def region_of(
    model: MainBeamRegion, built: BuiltAntenna, shift: Floats | float = 0.0
) -> regions.BeamRegion:
    """With the mirror of a planar array and the cones of a line. Bounds and corners in u and v
    move by `shift`."""
    return regions.with_twins(_bare_region(model, built, shift), built.pattern.span)


@dataclass(frozen=True)
class RegionSurvey:
    """The least and the greatest power in a region, as it is and divided by the contour."""

    region: regions.BeamRegion
    power: tuple[float, float]
    over_contour: tuple[float, float]

    def shaped_beam(self, peak: Peak) -> ShapedBeam:
        lowest_db, highest_db = power_to_db(
            np.minimum(np.divide(self.power, peak.power), 1)
        ).tolist()
        ripple_db = float(np.ptp(power_to_db(np.divide(self.over_contour, peak.power))))
        return ShapedBeam(ripple_db=ripple_db, lowest_db=lowest_db, highest_db=highest_db)


def survey_region(model: MainBeamRegion, built: BuiltAntenna) -> RegionSurvey:
    pattern, region = built.pattern, region_of(model, built)
    size = pattern.span.diameter + pattern.element_extent
    contour = model.contour if isinstance(model, ShapedBeamRegion) else "flat"
    if contour != "flat" and region.contains(BORESIGHT[None])[0]:
        raise InputError(
            "a cosecant contour is infinite at theta 0; start the region beside it", "contour"
        )

    def over_contour(directions: Floats) -> Floats:
        power = pattern.power(directions) * (1 - directions[:, 2] ** 2)
        if contour == "cosecant_squared_cosine":
            power /= np.maximum(np.abs(directions[:, 2]), 1e-10)
        return power

    power = regions.extremes(region, pattern.power, size, pattern.work_s)
    if contour == "flat":
        return RegionSurvey(region, power, power)
    return RegionSurvey(region, power, regions.extremes(region, over_contour, size, pattern.work_s))


def _bare_region(
    model: MainBeamRegion, built: BuiltAntenna, shift: Floats | float
) -> regions.BeamRegion:
    if model.radius_uv is not None:
        return regions.uv_disc(built.commanded, model.radius_uv)
    if model.radius_deg is not None:
        return regions.cap(built.commanded, model.radius_deg)
    if model.polygon is not None:
        corners = unit_vectors(model.polygon)[:, :2]
        if np.linalg.matrix_rank(corners - corners[0], 1e-9) < 2:
            raise InputError("the corners lie on one line in u and v; enclose an area", "polygon")
        return regions.uv_polygon(corners + shift, built.commanded)
    bounds = np.array([[model.u_min, model.v_min], [model.u_max, model.v_max]], dtype=float)
    if not np.isnan(bounds).all():
        low, high = np.where(np.isnan(bounds), [[-1], [1]], bounds + shift)
        return regions.uv_box(low, high, built.commanded)

    span = built.pattern.span
    phi_deg, width_deg, signed = 0.0, 360.0, False
    if model.phi_min_deg is not None and model.phi_max_deg is not None:
        phi_deg, width_deg = model.phi_min_deg, model.phi_max_deg - model.phi_min_deg
        width_deg = min(width_deg, 360.0) if width_deg >= 0 else width_deg % 360
    elif span.rank == 1 and span.horizontal:
        # Positive theta is towards +x, or +y for a line along y.
        phi_deg = 90 - (90 - float(to_theta_phi(span.axes[0])[1])) % 180
        width_deg, signed = 0.0, True
    # An open bound ends at the horizon, unless the beam is meant to be at it or behind it.
    end_deg = 90.0 if signed or built.commanded[2] > 1e-9 else 180.0
    low_deg, high_deg = model.theta_min_deg, model.theta_max_deg
    if low_deg is None:
        low_deg = -end_deg if signed else 0.0
        if high_deg is not None and high_deg < low_deg:
            low_deg = -180.0
    if high_deg is None:
        high_deg = end_deg if low_deg <= end_deg else 180.0
    return regions.sector((low_deg, high_deg), phi_deg, width_deg)
