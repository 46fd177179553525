"""First estimates for a paraboloid that scans."""

import math

from beamwright.antenna.frequency_notices import frequency_notices
from beamwright.antenna.lengths import in_wavelengths, wavelength_of
from beamwright.core.beamformers.reflectors import feed_array_ratio, scan_limit_beamwidths
from beamwright.core.errors import InputError
from beamwright_schemas.base import Notice
from beamwright_schemas.beamformers import reflectors as models
from beamwright_schemas.warning_codes import WarningCode

# The usual beamwidth times the diameter in wavelengths, for an edge taper of about 10 dB.
_BEAMWIDTH_DEG = 70.0
# Rays describe a dish of at least this many wavelengths, and the fit is for small angles.
_SMALLEST_DISH, _WIDEST_SCAN_DEG = 10.0, 30.0


def design_reflector(request: models.ReflectorRequest) -> models.ReflectorResult:
    """First estimates for a scanning paraboloid: a displaced feed's limit, a feed array's size."""
    wavelength, feed = wavelength_of(request), request.feed
    diameter = in_wavelengths(request.diameter, wavelength, (1, 1e7), "diameter")
    if not 0.25 < request.focal_length / request.diameter <= 10:
        raise InputError("keep it above 0.25 and up to 10 times the diameter", "focal_length")
    warnings = frequency_notices(request)
    if diameter < _SMALLEST_DISH:
        message = (
            f"the dish is only {diameter:.3g} wavelengths wide, too small for rays to describe"
        )
        warnings.append(WarningCode.outside_validity.notice(f"{message}; check length_unit"))
    if isinstance(feed, models.ArrayReflectorFeed):
        array, more = _feed_array(request, feed, wavelength)
        return models.ReflectorResult(displaced=None, array=array, warnings=warnings + more)
    displaced, more = _displaced(request, feed, feed.beamwidth_deg or _BEAMWIDTH_DEG / diameter)
    return models.ReflectorResult(displaced=displaced, array=None, warnings=warnings + more)


def _displaced(
    request: models.ReflectorRequest, feed: models.DisplacedReflectorFeed, beamwidth_deg: float
) -> tuple[models.DisplacedFeedEstimate, list[Notice]]:
    beamwidths = scan_limit_beamwidths(request.focal_length / request.diameter)
    limit_deg, warnings = min(beamwidths * beamwidth_deg, 90.0), []
    if limit_deg > _WIDEST_SCAN_DEG:
        message = f"the limit is a fit for small angles; do not count on {limit_deg:.3g}°"
        warnings.append(WarningCode.outside_validity.notice(message))
    beam_deg = distance = None
    if feed.offset and feed.beam_deviation_factor:
        # Mailloux, eqs 8.45 and 8.46.
        slope = feed.offset / request.focal_length
        if slope > 1:
            raise InputError("keep the feed within one focal length of the axis", "feed.offset")
        beam_deg = feed.beam_deviation_factor * math.degrees(math.atan(slope))
        distance = feed.offset * slope / 2
        if beam_deg > limit_deg:
            message = (
                f"the beam at {beam_deg:.3g}° is past the limit of {limit_deg:.3g}°, so it loses "
                "over 1 dB and has a high coma lobe; use a longer focal length or a feed array"
            )
            warnings.append(WarningCode.outside_validity.notice(message))
    estimate = models.DisplacedFeedEstimate(
        max_scan_beamwidths=beamwidths,
        max_scan_deg=limit_deg,
        beam_deg=beam_deg,
        distance_from_focal_plane=distance,
    )
    return estimate, warnings


def _feed_array(
    request: models.ReflectorRequest, feed: models.ArrayReflectorFeed, wavelength: float
) -> tuple[models.ArrayFeedEstimate, list[Notice]]:
    f_over_d, scan_rad = request.focal_length / request.diameter, math.radians(feed.max_scan_deg)
    ratio = feed_array_ratio(f_over_d, feed.oversize, scan_rad)
    if ratio is None:
        raise InputError(
            "the edge rays do not cross between the focus and the dish, so no array is found; "
            "use a smaller oversize or scan, or a longer focal length",
            "feed.oversize",
        )
    spacing = feed.spacing or wavelength / 2
    # Mailloux, eq. 8.93.
    use_factor, warnings = ratio * wavelength / (2 * scan_rad * spacing), []
    if use_factor < 1:
        message = "the array has fewer elements than the scan has beams; reduce its spacing"
        warnings.append(WarningCode.outside_validity.notice(message))
    estimate = models.ArrayFeedEstimate(
        size_ratio=ratio,
        width=ratio * request.diameter,
        distance_from_focal_plane=ratio * request.focal_length * (1 - 1 / (4 * f_over_d) ** 2),
        count=math.ceil(ratio * request.diameter / spacing * (1 - 1e-12)),
        element_use_factor=use_factor,
    )
    return estimate, warnings
