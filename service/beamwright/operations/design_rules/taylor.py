"""From a beamwidth or a length, and a sidelobe level to a Taylor array."""

import math
from contextlib import nullcontext

from beamwright.antenna.build import build_antenna
from beamwright.core.design_rules import taylor as rules
from beamwright.core.errors import InputError, located
from beamwright.core.work import limits
from beamwright.measure.analysis import analysis_of
from beamwright.measure.beam import Beam
from beamwright.operations.design_rules.taylor_axis import TaylorAxis
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.arrays import RectangularArray
from beamwright_schemas.antenna.tapers import SeparableTaper
from beamwright_schemas.base import Notice
from beamwright_schemas.design_rules.taylor import (
    TaylorAxisDesign,
    TaylorAxisSpecification,
    TaylorRuleRequest,
    TaylorRuleResult,
)
from beamwright_schemas.directions import Direction
from beamwright_schemas.warning_codes import WarningCode, prefixed

# The measured width over the one asked for. A narrow beam does less harm than a wide one.
_WIDTH_RATIOS = (0.97, 1.01)
_MISSES = (WarningCode.target_not_reached.name, WarningCode.beamwidth_differs.name)
_JUDGED_HERE = (WarningCode.nbar_out_of_range.name, WarningCode.target_not_reached.name)


def design_taylor(request: TaylorRuleRequest) -> TaylorRuleResult:
    """Size a Taylor array for a beamwidth or a length and a sidelobe level, and measure it."""
    own = {name: getattr(request, name) for name in TaylorAxisSpecification.model_fields}
    along_x = TaylorAxisSpecification(**own)
    axes = [TaylorAxis(along_x, request)]
    if request.y is not None or request.shape == "planar":
        with located("y") if request.y else nullcontext():
            axes.append(TaylorAxis(request.y or along_x, request))
    _check_size(axes)
    try:
        designs = [axis.design() for axis in axes]
        antenna = _antenna(axes, designs)
        analysis = analysis_of(build_antenna(antenna))
    except InputError as error:
        # The request has no antenna to point at.
        error.message = f"the array for this specification cannot be analysed: {error.message}"
        error.location = "count" if request.count else axes[0].size_name
        raise
    warnings = [
        notice
        for name, axis, design in zip("xy", axes, designs, strict=False)
        for notice in prefixed(
            f"along {name}, " if len(axes) > 1 else "",
            [
                *_notices(design, request),
                *_width_notices(axis, design),
                *_scan_notices(axis, design),
            ],
        )
    ]
    met = not any(notice.code in _MISSES for notice in warnings)
    warnings += [notice for notice in analysis.warnings if notice.code not in _JUDGED_HERE]
    return TaylorRuleResult(
        **dict(designs[0]),
        y=designs[1] if len(designs) > 1 else None,
        met=met,
        antenna=antenna,
        analysis=analysis,
        warnings=warnings,
    )


def _check_size(axes: list[TaylorAxis]) -> None:
    total, allowed = math.prod(axis.count for axis in axes), limits().max_element_count
    if total <= allowed:
        return
    free = [axis for axis in axes if axis.own.count is None]
    message = f"this needs {total:,} elements and the limit is {allowed:,}"
    if not free or total // math.prod(axis.count for axis in free) > allowed / 16:
        raise InputError(f"{message}; lower the count", "count")
    shrink = 0.995 * (allowed / total) ** (1 / len(free))
    if free[0].wanted_deg is None:
        nearest = " by ".join(f"{axis.length * shrink:.4g}" for axis in free)
        raise InputError(f"{message}; the longest within it is {nearest} wavelengths", "length")
    widths = (axis.width_deg(axis.width_u / shrink) or 180 for axis in free)
    nearest = " by ".join(f"{width:.4g}°" for width in widths)
    raise InputError(f"{message}; the narrowest beam within it is {nearest}", free[0].size_name)


def _antenna(axes: list[TaylorAxis], designs: list[TaylorAxisDesign]) -> Antenna:
    if len(axes) == 1:
        return axes[0].antenna(designs[0].sampling)
    x, y = designs
    return Antenna(
        array=RectangularArray(
            type="rectangular",
            count_x=x.count,
            count_y=y.count,
            spacing_x=x.spacing,
            spacing_y=y.spacing,
        ),
        taper=SeparableTaper(
            type="separable", x=axes[0].taper(x.sampling), y=axes[1].taper(y.sampling)
        ),
    )


def _width_notices(axis: TaylorAxis, design: TaylorAxisDesign) -> list[Notice]:
    if axis.wanted_deg is None:
        return []
    width_deg, (least, most) = getattr(design, axis.size_name).measured, _WIDTH_RATIOS
    if width_deg is not None and least <= width_deg / axis.wanted_deg <= most:
        return []
    reached = "no such width" if width_deg is None else f"{width_deg:.4g}°"
    remedy = "ask for a narrower beam" if axis.request.exact else "set exact to true"
    message = f"{axis.size_name} is {axis.wanted_deg:g}°, but {design.count} elements give"
    return [WarningCode.beamwidth_differs.notice(f"{message} {reached}; {remedy}")]


def _scan_notices(axis: TaylorAxis, design: TaylorAxisDesign) -> list[Notice]:
    """Grating lobes, and the lobes that scanning brings over the horizon.

    Scanning slides the pattern of this ideal row, so the widest scan shows every lobe.
    """
    scan_deg, limit_db = axis.request.max_scan_deg, axis.sidelobe_db + axis.request.aliasing_rise_db
    if design.spacing >= 1 - 1e-9:
        message = f"a spacing of {design.spacing:.3g} wavelengths gives grating lobes of 0 dB"
        message += "; use more elements or a smaller max_spacing"
        return [WarningCode.target_not_reached.notice(message)]
    if not scan_deg or (design.sidelobe_db.measured or -math.inf) > limit_db:
        return []
    row = build_antenna(axis.antenna(design.sampling)).steered_to(Direction(theta_deg=scan_deg))
    beam = Beam(row)
    level_db = 0.0 if beam.replicas else beam.sidelobe_db
    if level_db is None or level_db <= limit_db:
        return []
    message = f"scanned to {scan_deg:g}°, {design.count} elements give {level_db:.2f} dB sidelobes"
    other = "" if design.sampling == "discrete" else ", set sampling to discrete"
    message += f"; use more elements{other} or scan less"
    return [WarningCode.target_not_reached.notice(message)]


def _notices(design: TaylorAxisDesign, request: TaylorRuleRequest) -> list[Notice]:
    notices = []
    wanted_db, level_db = design.sidelobe_db.estimate, design.sidelobe_db.measured
    assert wanted_db is not None
    least, greatest = design.nbar_min, design.nbar_max
    if wanted_db > rules.UNIFORM_SIDELOBE_DB:
        message = f"a uniform array already has {rules.UNIFORM_SIDELOBE_DB} dB sidelobes"
        message += "; a Taylor taper is for lower levels"
        notices.append(WarningCode.outside_validity.notice(message))
    elif least > greatest and design.nbar == least:
        message = f"the range of nbar is empty at this level ({least} to {greatest})"
        notices.append(WarningCode.nbar_range_empty.notice(f"{message}; the lower bound is used"))
    elif not least <= design.nbar <= greatest:
        message = f"nbar {design.nbar} is outside the usual {least} to {max(least, greatest)}"
        message += f"; leave it out to get {least}"
        notices.append(WarningCode.nbar_out_of_range.notice(message))
    if level_db is not None and level_db > wanted_db + request.aliasing_rise_db:
        switch = "sampling to discrete" if request.sampling else "exact to true"
        other = "" if design.sampling == "discrete" else f", set {switch}"
        remedy = "raise nbar" if design.nbar < least else f"use more elements{other}"
        message = (
            f"{design.count} elements give {level_db:.2f} dB sidelobes, {level_db - wanted_db:.2f} "
            f"dB above the design level; {remedy} or design for a lower level"
        )
        notices.append(WarningCode.target_not_reached.notice(message))
    if design.spacing < 0.3:
        message = f"a spacing of {design.spacing:.3g} wavelengths is hard to build"
        message += " and couples strongly; use fewer elements"
        notices.append(WarningCode.dense_spacing.notice(message))
    return notices
