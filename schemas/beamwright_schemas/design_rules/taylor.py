"""From a beamwidth or a length, and a sidelobe level to a Taylor array."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from beamwright_schemas.analysis import Analysis
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.tapers import Nbar
from beamwright_schemas.base import MAX_LIST_LENGTH, Model, Result, SidelobeDb
from beamwright_schemas.design_rules.figures import RuleFigure, ScanLimitDeg, Wavelengths

TaylorSampling = Literal["edge", "cell", "discrete"]
_WidthDeg = Annotated[float, Field(ge=1e-6, le=180)]


class _TaylorAxis(Model):
    beamwidth_deg: _WidthDeg | None = None
    """Full half-power width at broadside, in degrees."""
    null_to_null_deg: _WidthDeg | None = None
    """In place of `beamwidth_deg`: full width between the first nulls, in degrees."""
    length: Wavelengths | None = None
    """In place of a width: the aperture in wavelengths, as the reply's `length` counts it."""
    nbar: Nbar | None = None
    """By default `nbar_min`."""
    count: int | None = Field(default=None, ge=2, le=MAX_LIST_LENGTH)
    """Elements along the axis. By default the fewest that keep within the largest spacing."""

    @model_validator(mode="after")
    def _one_width(self) -> Self:
        if self.beamwidth_deg is not None and self.null_to_null_deg is not None:
            raise ValueError("give beamwidth_deg or null_to_null_deg, not both")
        if self.length is not None and (self.beamwidth_deg or self.null_to_null_deg):
            raise ValueError("the length and the level settle the width; give length or a width")
        return self


class TaylorAxisSpecification(_TaylorAxis):
    """The y axis of a planar array. A level or a size left out is that of the x axis."""

    sidelobe_db: SidelobeDb | None = None
    """Design sidelobe level in dB; 30 and -30 mean the same."""


class TaylorRuleRequest(_TaylorAxis):
    """A specification along x, and for a planar array optionally another along y."""

    sidelobe_db: SidelobeDb
    """Design sidelobe level in dB; 30 and -30 mean the same."""
    shape: Literal["linear", "planar"] | None = None
    """By default planar if `y` is given. Planar without `y` has two equal axes."""
    y: TaylorAxisSpecification | None = None
    """What differs along y."""
    parity: Literal["even", "odd", "any"] = "even"
    """Of a count that the rule chooses."""
    max_spacing: Wavelengths | None = None
    """Largest spacing in wavelengths. By default 0.5, or what `max_scan_deg` allows."""
    max_scan_deg: ScanLimitDeg | None = None
    """Scan in degrees up to which the whole grating lobe must stay beyond the horizon."""
    sampling: TaylorSampling | None = None
    """`edge` and `cell` sample the line source; `discrete` is Villeneuve's Taylor taper for arrays.
    By default `edge`, or `discrete` if the rule chooses the count and `edge` misses by 1 dB."""
    exact: bool = False
    """Fit the array to the specification: the length is scaled until the measured width is the
    one asked for, and the default sampling is `discrete` wherever `edge` misses the level. A
    given `length` is kept."""
    aliasing_rise_db: float = Field(default=0.5, ge=0.001, le=20)
    """Rise of the sidelobes in dB that the aliasing bound allows."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not (self.beamwidth_deg or self.null_to_null_deg or self.length):
            raise ValueError(
                "give beamwidth_deg, the full half-power width, or null_to_null_deg, or length"
            )
        if self.shape == "linear" and self.y is not None:
            raise ValueError("a linear array has no y axis; leave y out or make the shape planar")
        return self


class TaylorAxisDesign(Model):
    """The line source of one axis, and the row of elements that samples it."""

    a: float
    """Taylor's A = acosh(R)/π, where R is the ratio of the peak field to the sidelobes."""
    sigma: float
    """The dilation of the near zeros."""
    nbar: int
    """That of the line source; a `discrete` taper chooses its own unless one was given."""
    nbar_min: int
    """The least nbar that holds the level."""
    nbar_max: int
    """The nbar with the weakest edge. For a few levels it is below `nbar_min`."""
    doerry_nbar_min: int
    """The lower end of Doerry's looser range of nbar: |sidelobe_db|/9, rounded up."""
    doerry_nbar_max: int
    """Its upper end: count/5, rounded down. Below the lower end, the row is short for the level."""
    coefficients: list[float]
    """F₁ onwards, of the distribution 1 + 2 Σ Fₘ cos(π m x) on x from -1 to 1."""
    normalized_beamwidth: float
    """Full half-power width in length × sin(theta)."""
    normalized_null_to_null: float
    """Full width between the first nulls in length × sin(theta)."""
    length: float
    """In wavelengths between the end elements; with `cell` sampling, count × spacing."""
    aliasing_margin_db: float
    """How far in dB below the sidelobes an alias must stay."""
    aliasing_count: int
    """Elements that keep it there for certain: a safe bound, usually too dense to build."""
    count: int
    """Elements along the axis."""
    spacing: float
    """In wavelengths."""
    sampling: TaylorSampling
    """The one used."""
    governed_by: Literal["count", "max_spacing", "max_scan_deg"]
    """What set the count."""
    sidelobe_db: RuleFigure
    """The design level and the row's highest sidelobe, in dB."""
    beamwidth_deg: RuleFigure
    """Half-power width in degrees, of the line source and of the row."""
    null_to_null_deg: RuleFigure
    """Width in degrees between the first nulls, of the line source and of the row."""


class TaylorRuleResult(TaylorAxisDesign, Result):
    """The design along x, and the whole antenna."""

    y: TaylorAxisDesign | None
    """The design along y. Null for a linear array."""
    met: bool
    """Whether on every axis no sidelobe or grating lobe is more than `aliasing_rise_db` above the
    level, up to `max_scan_deg`, and the measured width is from 3 % below to 1 % above any that was
    asked for."""
    antenna: Antenna
    """Ready for any other route."""
    analysis: Analysis
    """Of that antenna."""
