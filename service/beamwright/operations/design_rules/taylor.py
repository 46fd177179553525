"""From a beamwidth and a sidelobe level to a Taylor array."""

import math
from contextlib import nullcontext
from typing import Literal

from beamwright.antenna.build import build_antenna
from beamwright.core.design_rules import taylor as rules
from beamwright.core.errors import InputError, located
from beamwright.core.tapers.taylor import default_nbar, taylor_a, taylor_coefficients, taylor_sigma
from beamwright.core.work import limits
from beamwright.measure.analysis import analysis_of
from beamwright.measure.beam import Beam
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.arrays import LinearArray, RectangularArray
from beamwright_schemas.antenna.tapers import SeparableTaper, TaylorTaper, VilleneuveTaper
from beamwright_schemas.base import Notice
from beamwright_schemas.design_rules.figures import RuleFigure
from beamwright_schemas.design_rules.taylor import (
    TaylorAxisDesign,
    TaylorAxisSpecification,
    TaylorRuleRequest,
    TaylorRuleResult,
    TaylorSampling,
)
from beamwright_schemas.directions import Direction
from beamwright_schemas.warning_codes import WarningCode, prefixed

Governor = Literal["count", "max_spacing", "max_scan_deg"]

# A miss beyond this is worth leaving the textbook's sampling for.
_RESAMPLE_DB = 1.0
# The measured width over the one asked for. A narrow beam does less harm than a wide one.
_WIDTH_RATIOS = (0.97, 1.01)
_MAX_FITS = 12
_MISSES = (WarningCode.target_not_reached.name, WarningCode.beamwidth_differs.name)
_JUDGED_HERE = (WarningCode.nbar_out_of_range.name, WarningCode.target_not_reached.name)


class _Axis:
    """One axis's line source, and the count and spacing that sample it."""

    def __init__(self, own: TaylorAxisSpecification, request: TaylorRuleRequest) -> None:
        self.own, self.request = own, request
        self.sidelobe_db = own.sidelobe_db or request.sidelobe_db
        self.nbar_min, self.nbar_max = rules.nbar_range(self.sidelobe_db)
        self.nbar = own.nbar or self.nbar_min
        self.half_power_u = rules.half_power_u(self.sidelobe_db, self.nbar)
        self.first_null_u = rules.first_null_u(self.sidelobe_db, self.nbar)
        widths = own if own.beamwidth_deg or own.null_to_null_deg else request
        self.width_name = "beamwidth_deg" if widths.beamwidth_deg else "null_to_null_deg"
        self.width_u = self.half_power_u if widths.beamwidth_deg else self.first_null_u
        self.wanted_deg: float = getattr(widths, self.width_name)
        self.source_length = self.length = self.width_u / _half_sine(self.wanted_deg)
        self._end_elements = 0 if request.sampling == "cell" else 1
        self.count, self.governed_by = self._choose_count()

    @property
    def spacing(self) -> float:
        return self.length / (self.count - self._end_elements)

    def _choose_count(self) -> tuple[int, Governor]:
        request, given = self.request, self.own.count
        bounds: dict[Governor, float] = {}
        if request.max_scan_deg is not None:
            reach = math.sin(math.radians(request.max_scan_deg))
            reach += self.first_null_u / self.source_length
            bounds["max_scan_deg"] = 1 / (1 + reach)
        if request.max_spacing is not None or not (bounds or given):
            bounds["max_spacing"] = request.max_spacing or 0.5
        least = {
            name: math.ceil(self.length / spacing - 1e-9) + self._end_elements
            for name, spacing in bounds.items()
        }
        if given is not None and given >= max(least.values(), default=0):
            return given, "count"
        governor = max(least, key=least.__getitem__)
        count = max(least[governor], 2)
        if given is not None:
            raise InputError(
                f"{given} elements over {self.length:.4g} wavelengths lie further apart than "
                f"{governor} allows ({bounds[governor]:.4g}); use {count} or more",
                "count",
            )
        wrong_parity = request.parity != "any" and count % 2 != (request.parity == "odd")
        return count + wrong_parity, governor

    def width_deg(self, u: float) -> float | None:
        ratio = u / self.source_length
        return None if ratio > 1 + 1e-12 else 2 * math.degrees(math.asin(min(ratio, 1)))

    def _sampled(self) -> tuple[TaylorSampling, Beam]:
        request = self.request
        sampling, row = request.sampling or "edge", self._row(request.sampling or "edge")
        is_free = request.sampling is None and (request.exact or self.own.count is None)
        if is_free and self._miss_db(row) > (0 if request.exact else _RESAMPLE_DB):
            matched = self._row("discrete")
            if self._miss_db(matched) < self._miss_db(row):
                return "discrete", matched
        return sampling, row

    def _fitted(self) -> tuple[TaylorSampling, Beam]:
        """A row's pattern depends on spacing × sin(theta) alone, so scaling it sets the width."""
        sampling, row = self._sampled()
        for _ in range(_MAX_FITS):
            widths = row.widths
            half_power = self.width_name == "beamwidth_deg"
            width_deg = (widths.half_power_deg if half_power else widths.null_deg)[0]
            scale = _half_sine(width_deg or 180) / _half_sine(self.wanted_deg)
            if abs(scale - 1) < 1e-7:
                break
            self.length *= scale
            count, governor = self._choose_count()
            if count > self.count:
                self.count, self.governed_by = count, governor
            sampling, row = self._sampled()
        return sampling, row

    def design(self) -> TaylorAxisDesign:
        request = self.request
        sampling, row = self._fitted() if request.exact else self._sampled()
        doerry_min, doerry_max = rules.doerry_nbar_range(self.sidelobe_db, self.count)
        half = rules.aliasing_half_count(self.sidelobe_db, self.nbar, request.aliasing_rise_db)
        return TaylorAxisDesign(
            a=taylor_a(self.sidelobe_db),
            sigma=taylor_sigma(self.sidelobe_db, self.nbar),
            nbar=self.nbar,
            nbar_min=self.nbar_min,
            nbar_max=self.nbar_max,
            doerry_nbar_min=doerry_min,
            doerry_nbar_max=doerry_max,
            coefficients=taylor_coefficients(self.sidelobe_db, self.nbar).tolist(),
            normalized_beamwidth=2 * self.half_power_u,
            normalized_null_to_null=2 * self.first_null_u,
            length=self.length,
            aliasing_margin_db=rules.aliasing_margin_db(request.aliasing_rise_db),
            aliasing_count=2 * half + self.count % 2,
            count=self.count,
            spacing=self.spacing,
            sampling=sampling,
            governed_by=self.governed_by,
            sidelobe_db=RuleFigure(estimate=self.sidelobe_db, measured=row.sidelobe_db),
            beamwidth_deg=RuleFigure(
                estimate=self.width_deg(self.half_power_u), measured=row.widths.half_power_deg[0]
            ),
            null_to_null_deg=RuleFigure(
                estimate=self.width_deg(self.first_null_u), measured=row.widths.null_deg[0]
            ),
        )

    def taper(self, sampling: TaylorSampling) -> TaylorTaper | VilleneuveTaper:
        if sampling == "discrete":
            # A short row has fewer zeros to move.
            nbar = min(self.own.nbar or default_nbar(self.sidelobe_db), self.count // 2)
            return VilleneuveTaper(type="villeneuve", sidelobe_db=self.sidelobe_db, nbar=nbar)
        return TaylorTaper(
            type="taylor", sidelobe_db=self.sidelobe_db, nbar=self.nbar, sampling=sampling
        )

    def antenna(self, sampling: TaylorSampling) -> Antenna:
        array = LinearArray(type="linear", count=self.count, spacing=self.spacing)
        return Antenna(array=array, taper=self.taper(sampling))

    def _row(self, sampling: TaylorSampling) -> Beam:
        return Beam(build_antenna(self.antenna(sampling)))

    def _miss_db(self, row: Beam) -> float:
        return -math.inf if row.sidelobe_db is None else row.sidelobe_db - self.sidelobe_db


def _half_sine(width_deg: float) -> float:
    return math.sin(math.radians(width_deg / 2))


def design_taylor(request: TaylorRuleRequest) -> TaylorRuleResult:
    """Size a Taylor array for a beamwidth and a sidelobe level, and measure what it achieves."""
    own = {name: getattr(request, name) for name in TaylorAxisSpecification.model_fields}
    along_x = TaylorAxisSpecification(**own)
    axes = [_Axis(along_x, request)]
    if request.y is not None or request.shape == "planar":
        with located("y") if request.y else nullcontext():
            axes.append(_Axis(request.y or along_x, request))
    _check_size(axes)
    try:
        designs = [axis.design() for axis in axes]
        antenna = _antenna(axes, designs)
        analysis = analysis_of(build_antenna(antenna))
    except InputError as error:
        # The request has no antenna to point at.
        error.message = f"the array for this specification cannot be analysed: {error.message}"
        error.location = "count" if request.count else axes[0].width_name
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


def _check_size(axes: list[_Axis]) -> None:
    total, allowed = math.prod(axis.count for axis in axes), limits().max_element_count
    if total <= allowed:
        return
    free = [axis for axis in axes if axis.own.count is None]
    message = f"this needs {total:,} elements and the limit is {allowed:,}"
    if not free or total // math.prod(axis.count for axis in free) > allowed / 16:
        raise InputError(f"{message}; lower the count", "count")
    shrink = 0.995 * (allowed / total) ** (1 / len(free))
    widths = (axis.width_deg(axis.width_u / shrink) or 180 for axis in free)
    nearest = " by ".join(f"{width:.4g}°" for width in widths)
    raise InputError(f"{message}; the narrowest beam within it is {nearest}", free[0].width_name)


def _antenna(axes: list[_Axis], designs: list[TaylorAxisDesign]) -> Antenna:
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


def _width_notices(axis: _Axis, design: TaylorAxisDesign) -> list[Notice]:
    width_deg, (least, most) = getattr(design, axis.width_name).measured, _WIDTH_RATIOS
    if width_deg is not None and least <= width_deg / axis.wanted_deg <= most:
        return []
    reached = "no such width" if width_deg is None else f"{width_deg:.4g}°"
    remedy = "ask for a narrower beam" if axis.request.exact else "set exact to true"
    message = f"{axis.width_name} is {axis.wanted_deg:g}°, but {design.count} elements give"
    return [WarningCode.beamwidth_differs.notice(f"{message} {reached}; {remedy}")]


def _scan_notices(axis: _Axis, design: TaylorAxisDesign) -> list[Notice]:
    """Grating lobes, and the lobes that scanning brings over the horizon.

    Scanning slides the pattern of this ideal row, so the widest scan shows every lobe.
    """
    scan_deg, limit_db = axis.request.max_scan_deg, axis.sidelobe_db + axis.request.aliasing_rise_db
    if design.spacing >= 1 - 1e-9:
        message = f"a spacing of {design.spacing:.3g} wavelengths gives grating lobes of 0 dB"
        return [
            WarningCode.target_not_reached.notice(
                f"{message}; use more elements or a smaller max_spacing"
            )
        ]
    if not scan_deg or (design.sidelobe_db.measured or -math.inf) > limit_db:
        return []
    row = build_antenna(axis.antenna(design.sampling)).steered_to(Direction(theta_deg=scan_deg))
    beam = Beam(row)
    level_db = 0.0 if beam.replicas else beam.sidelobe_db
    if level_db is None or level_db <= limit_db:
        return []
    message = f"scanned to {scan_deg:g}°, {design.count} elements give {level_db:.2f} dB sidelobes"
    other = "" if design.sampling == "discrete" else ", set sampling to discrete"
    return [
        WarningCode.target_not_reached.notice(f"{message}; use more elements{other} or scan less")
    ]


def _notices(design: TaylorAxisDesign, request: TaylorRuleRequest) -> list[Notice]:
    notices = []
    wanted_db, level_db = design.sidelobe_db.estimate, design.sidelobe_db.measured
    assert wanted_db is not None
    least, greatest = design.nbar_min, design.nbar_max
    if wanted_db > rules.UNIFORM_SIDELOBE_DB:
        message = f"a uniform array already has {rules.UNIFORM_SIDELOBE_DB} dB sidelobes"
        notices.append(
            WarningCode.outside_validity.notice(f"{message}; a Taylor taper is for lower levels")
        )
    elif least > greatest and design.nbar == least:
        message = f"the range of nbar is empty at this level ({least} to {greatest})"
        notices.append(WarningCode.nbar_range_empty.notice(f"{message}; the lower bound is used"))
    elif not least <= design.nbar <= greatest:
        message = f"nbar {design.nbar} is outside the usual {least} to {max(least, greatest)}"
        notices.append(
            WarningCode.nbar_out_of_range.notice(f"{message}; leave it out to get {least}")
        )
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
        notices.append(
            WarningCode.dense_spacing.notice(f"{message} and couples strongly; use fewer elements")
        )
    return notices
