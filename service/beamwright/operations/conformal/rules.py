"""Design rules for the active sector of a ring or a cylinder."""

import numpy as np
from scipy.special import sindg

from beamwright.antenna.build import build_antenna
from beamwright.core.conformal import rules
from beamwright.core.errors import InputError
from beamwright.core.geometry.surfaces import ring_counts, ring_radius
from beamwright.core.metrics.azimuth import azimuth_sidelobe
from beamwright.core.units import field_to_db, power_to_db
from beamwright.measure.analysis import analysis_of
from beamwright_schemas import conformal as models
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.curved_arrays import RingArray
from beamwright_schemas.antenna.elements import CosineElement
from beamwright_schemas.antenna.tapers import TaylorTaper, UniformTaper
from beamwright_schemas.directions import Direction
from beamwright_schemas.warning_codes import WarningCode

_DEFAULT_COUNT, _DEFAULT_SECTOR_DEG = 32, 120.0
_MAX_COUNT, _MAX_ANALYSED = 512, 96
_MISSED_DB = 0.5


def design_conformal(request: models.ConformalRuleRequest) -> models.ConformalRuleResult:
    """Size, gain, grating lobes and mode limits of a cylinder's sector, beside a measured arc."""
    radius, count, sector_deg = _sizes(request)
    spacing, level_db = request.spacing, request.sidelobe_db
    antenna = Antenna(
        array=RingArray(type="ring", count=count, radius=radius, arc_deg=sector_deg),
        element=CosineElement(type="cosine", power_exponent=request.power_exponent),
        taper=UniformTaper(type="uniform")
        if level_db is None
        else TaylorTaper(type="taylor", sidelobe_db=level_db, nbar=request.nbar),
        steer=Direction(theta_deg=90.0, phi_deg=0.0),
    )
    built = build_antenna(antenna, "")
    sidelobe = azimuth_sidelobe(built.pattern, 90.0)
    sidelobe_db = None if sidelobe is None else float(power_to_db(sidelobe))
    region = rules.grating_region_deg(spacing, sector_deg)
    warnings = built.warnings
    if region is not None:
        message = (
            f"the sector's edges throw lobes {region[0]:.1f}° to {region[1]:.1f}° from the beam; "
            "narrow the sector or keep the spacing within half a wavelength"
        )
        warnings.append(WarningCode.grating_lobe.notice(message))
    if level_db is not None and sidelobe_db is not None and sidelobe_db > level_db + _MISSED_DB:
        message = (
            f"the arc reaches {sidelobe_db:.2f} dB, not {level_db:g} dB; narrow the sector, reduce "
            "the spacing or ask for a lower level"
        )
        warnings.append(WarningCode.target_not_reached.notice(message))
    around_db, axial_db = field_to_db(rules.slot_field_at_shadow(radius)).tolist()
    return models.ConformalRuleResult(
        radius=radius,
        count=count,
        sector_deg=sector_deg,
        count_around=int(ring_counts(np.array(radius), spacing)),
        projected_length=float(2 * radius * sindg(sector_deg / 2)),
        sector_gain_db=float(power_to_db(rules.sector_gain(sector_deg, request.power_exponent))),
        four_face_element_ratio=rules.elements_against_four_faces(
            sector_deg, spacing, request.planar_spacing or spacing
        ),
        element_scan_limit_deg=rules.element_scan_limit_deg(spacing),
        grating_region=models.GratingRegion(start_deg=region[0], stop_deg=region[1])
        if region
        else None,
        phase_modes=models.PhaseModeLimits(
            max_mode=rules.highest_mode(radius),
            fractional_bandwidth=rules.mode_bandwidth(radius),
            elevation_beamwidth_deg=rules.mode_elevation_beamwidth_deg(radius),
        ),
        slot_at_shadow=models.ShadowLevels(circumferential_db=around_db, axial_db=axial_db),
        antenna=antenna,
        azimuth_sidelobe_db=sidelobe_db,
        analysis=analysis_of(built) if count * max(2 * spacing, 1) <= _MAX_ANALYSED else None,
        warnings=warnings,
    )


def _sizes(request: models.ConformalRuleRequest) -> tuple[float, int, float]:
    radius, spacing = request.radius, request.spacing
    sector_deg = request.sector_deg or _DEFAULT_SECTOR_DEG
    if radius is None:
        count = request.count or _DEFAULT_COUNT
        radius = ring_radius(count, spacing, sector_deg)
        if radius > 1000:
            raise InputError("the radius would pass 1,000 wavelengths; widen this", "sector_deg")
        return radius, count, sector_deg
    step_deg = float(np.degrees(spacing / radius))
    most = min(int(180 / step_deg + 1e-9), _MAX_COUNT)
    count = request.count or min(round(sector_deg / step_deg), int(180 / step_deg + 1e-9))
    if most < 2:
        raise InputError("two elements do not fit on half the ring; give a larger one", "radius")
    if not 2 <= count <= most:
        raise InputError(
            f"the sector would hold {count} elements; on this radius use 2 to {most}, which is "
            f"{2 * step_deg:.3g}° to {most * step_deg:.3g}°",
            "count" if request.count else "sector_deg",
        )
    return radius, count, count * step_deg
