"""Subarray lobes, sizes, delays, bandwidths and control counts."""

import math

from beamwright.antenna.aperture import require_flat
from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.changes import at_centre, at_ratio
from beamwright.antenna.feeds import refuse_fields
from beamwright.antenna.frequency_notices import band_notices
from beamwright.antenna.radiation_notices import with_band_notices
from beamwright.core.errors import InputError, located
from beamwright.measure.beam import Beam, declare_searches
from beamwright.measure.beam_lobes import has_difference_taper
from beamwright.measure.tiling import tilings_of
from beamwright.operations.design_rules.band import fractional_band
from beamwright.operations.design_rules.subarrays import architectures
from beamwright.operations.design_rules.subarrays.lobes import SteeredTiles
from beamwright.operations.design_rules.subarrays.sizing import Sizing
from beamwright_schemas.base import Notice
from beamwright_schemas.design_rules.subarrays import SubarrayRuleRequest, SubarrayRuleResult
from beamwright_schemas.warning_codes import WarningCode


def design_subarrays(request: SubarrayRuleRequest) -> SubarrayRuleResult:
    """Subarray lobes, the tile size and delay bits for a band, bandwidth by architecture, and the
    fewest controls for a limited field of view."""
    built = None if request.antenna is None else build_antenna(request.antenna)
    scans_u = _scans_u(request, built)
    lens, warnings = None, list[Notice]()
    if request.transform_lens is not None:
        with located("transform_lens"):
            lens, warnings = architectures.lens_design(request.transform_lens, scans_u[0])
    if built is None:
        return SubarrayRuleResult(
            points=[],
            x=None,
            y=None,
            controls=None,
            sizing=None,
            transform_lens=lens,
            warnings=warnings,
        )

    band = fractional_band(request, built.model.frequency_hz)
    _check(built, sized=request.sidelobe_db is not None)
    tilings, subarrays = tilings_of(built), built.model.subarrays
    tiles = tilings if subarrays is None or subarrays.groups is None else []
    operated = [built]
    if band is not None:
        centre = at_centre(built)
        operated += [at_ratio(centre, 1 + side * band / 2) for side in (-1, 1)]
        warnings = with_band_notices(warnings, built.model, [1 - band / 2, 1 + band / 2])
    sizing = None
    if band is not None and request.sidelobe_db is not None:
        sizing, notices = Sizing(tilings, scans_u, band, request.sidelobe_db).result()
        warnings = [*warnings, *notices]
    warnings = [*warnings, *band_notices(request.bandwidth_hz, built.model.frequency_hz)]
    axes = [architectures.axis_figures(tiling, scans_u[tiling.axis]) for tiling in tiles]
    return SubarrayRuleResult(
        points=[SteeredTiles(antenna, tiles).point() for antenna in operated],
        x=axes[0] if axes else None,
        y=axes[1] if axes[1:] else None,
        controls=architectures.scan_controls(built, tilings, scans_u, tiled=bool(tiles)),
        sizing=sizing,
        transform_lens=lens,
        warnings=[*built.warnings, *warnings, *_notices(operated[-1])],
    )


def _scans_u(request: SubarrayRuleRequest, built: BuiltAntenna | None) -> list[float]:
    """The sines of the scan limits along x and y."""
    own = 0.0 if built is None else min(math.hypot(*built.commanded[:2]), 1.0)
    limits_deg = request.max_scan_deg, request.max_scan_y_deg
    x, y = (None if limit is None else math.sin(math.radians(limit)) for limit in limits_deg)
    x = own if x is None else x
    return [x, x if y is None else y]


def _check(built: BuiltAntenna, *, sized: bool) -> None:
    require_flat(built, "the subarray rules")
    reason = "the subarray rules are for plane waves from equal paths, unlike /v1/sweeps"
    refuse_fields(built.model, reason, "feed", "focus_range")
    if built.sites.column is None or (built.sites.staggered and built.layout.span.rank < 2):
        raise InputError(
            "the subarray rules need a lattice; for other positions use /v1/analysis or /v1/sweeps",
            "antenna.array",
        )
    declare_searches(built, 60 if sized else 12)


def _notices(built: BuiltAntenna) -> list[Notice]:
    notices, model = Beam(built).notices, built.model
    given = [model.weights, model.subarrays and model.subarrays.weights]
    if has_difference_taper(model) or any(weights and weights.phase_deg for weights in given):
        message = "the estimates are for a sum beam that is steered by steer; go by peak_sidelobe"
        notices.append(WarningCode.outside_validity.notice(message))
    return notices
