"""One axis of a Taylor array: its line source, and the count and spacing that sample it."""

import math
from typing import Literal

from beamwright.antenna.build import build_antenna
from beamwright.core.design_rules import taylor as rules
from beamwright.core.errors import InputError
from beamwright.core.tapers.taylor import default_nbar, taylor_a, taylor_coefficients, taylor_sigma
from beamwright.core.units import asin_deg
from beamwright.measure.beam import Beam
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.arrays import LinearArray
from beamwright_schemas.antenna.tapers import TaylorTaper, VilleneuveTaper
from beamwright_schemas.design_rules.figures import RuleFigure
from beamwright_schemas.design_rules.taylor import (
    TaylorAxisDesign,
    TaylorAxisSpecification,
    TaylorRuleRequest,
    TaylorSampling,
)

Governor = Literal["count", "max_spacing", "max_scan_deg"]
# A miss beyond this is worth leaving the textbook's sampling for.
_RESAMPLE_DB = 1.0
_MAX_FITS = 12
_SIZES = "beamwidth_deg", "null_to_null_deg", "length"


class TaylorAxis:
    def __init__(self, own: TaylorAxisSpecification, request: TaylorRuleRequest) -> None:
        self.own, self.request = own, request
        self.sidelobe_db = own.sidelobe_db or request.sidelobe_db
        self.nbar_min, self.nbar_max = rules.nbar_range(self.sidelobe_db)
        self.nbar = own.nbar or self.nbar_min
        self.half_power_u = rules.half_power_u(self.sidelobe_db, self.nbar)
        self.first_null_u = rules.first_null_u(self.sidelobe_db, self.nbar)
        sizes = own if any(getattr(own, name) for name in _SIZES) else request
        self.size_name = next(name for name in _SIZES if getattr(sizes, name))
        self.width_u = self.first_null_u if sizes.null_to_null_deg else self.half_power_u
        self.wanted_deg = sizes.beamwidth_deg or sizes.null_to_null_deg
        """None where the length is given."""
        self.length = sizes.length or self.width_u / _half_sine(self.wanted_deg or 180)
        self.source_length = self.length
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
        return None if ratio > 1 + 1e-12 else 2 * asin_deg(ratio)

    def _sampled(self) -> tuple[TaylorSampling, Beam]:
        request = self.request
        sampling, row = request.sampling or "edge", self._row(request.sampling or "edge")
        is_free = request.sampling is None and (request.exact or self.own.count is None)
        if is_free and self._miss_db(row) > (0 if request.exact else _RESAMPLE_DB):
            matched = self._row("discrete")
            if self._miss_db(matched) < self._miss_db(row):
                return "discrete", matched
        return sampling, row

    def _fitted(self, wanted_deg: float) -> tuple[TaylorSampling, Beam]:
        """A row's pattern depends on spacing × sin(theta) alone, so scaling it sets the width."""
        sampling, row = self._sampled()
        for _ in range(_MAX_FITS):
            widths = row.widths
            half_power = self.size_name == "beamwidth_deg"
            width_deg = (widths.half_power_deg if half_power else widths.null_deg)[0]
            scale = _half_sine(width_deg or 180) / _half_sine(wanted_deg)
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
        fit_deg = self.wanted_deg if request.exact else None
        sampling, row = self._fitted(fit_deg) if fit_deg else self._sampled()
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
