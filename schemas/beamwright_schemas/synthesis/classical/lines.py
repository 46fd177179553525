"""Classical synthesis along an evenly spaced line, or along one axis of a rectangular array."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import Model, Seed, SidelobeDb
from beamwright_schemas.directions import Direction
from beamwright_schemas.main_beam import ShapedBeamRegion
from beamwright_schemas.synthesis.classical.shapes import BeamShape, ShapeFit
from beamwright_schemas.synthesis.result import SynthesisResult
from beamwright_schemas.synthesis.weights.nulls import MAX_NULLS, NullDepth

_MAX_ROOTS = 20_000
_MAX_LISTED_LOBES = 2000


class _LineRequest(Model):
    antenna: Antenna
    """An evenly spaced line or a full rectangular array. Its taper along `axis` is replaced."""
    axis: Literal["x", "y"] = "x"
    """The axis that is synthesized. Across it, taper and steering stay."""


class PolynomialRoot(Model):
    """A root exp(log_radius + j psi) of Σ wₙ Wⁿ, the weights including the steering."""

    psi_deg: float = Field(ge=-1e6, le=1e6)
    """In degrees: 360 × spacing in wavelengths × the direction cosine along the axis."""
    log_radius: float = Field(default=0.0, ge=-30, le=30)
    """0 on the unit circle, where the root makes a null; positive outside it."""


class SchelkunoffRequest(_LineRequest):
    """Up to N - 1 roots; the rest stay where a uniform beam has them."""

    nulls: list[Direction] = Field(default_factory=list, max_length=MAX_NULLS, fail_fast=True)
    """Directions of nulls. Repeat one for a null of higher order."""
    roots: list[PolynomialRoot] = Field(default_factory=list, max_length=_MAX_ROOTS, fail_fast=True)
    """Roots given directly, which may be invisible or off the unit circle."""

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if not self.nulls and not self.roots:
            raise ValueError("give at least one of nulls and roots")
        return self


class SchelkunoffResult(SynthesisResult):
    """The array whose polynomial has the given roots."""

    roots: list[PolynomialRoot]
    """All N - 1: those of `nulls`, then `roots`, then the rest."""
    nulls: list[NullDepth]
    """The depth of each requested null."""


class _SeriesResult(SynthesisResult):
    main_beam: ShapedBeamRegion
    """The region with which `analysis` was made, so that ripples do not count as sidelobes."""
    fit: ShapeFit | None
    """Over the sector less a uniform beam's half width at each edge; null if nothing is left."""


class FourierRequest(_LineRequest):
    """A shaped beam as the least-squares fit to its field."""

    shape: BeamShape
    """The wanted pattern, element included; zero outside its sector."""


class FourierResult(_SeriesResult):
    """The truncated Fourier series."""

    center_psi_deg: float
    """Middle of the sector in degrees of psi, with its mirror image if it ends at endfire."""
    half_width_psi_deg: float
    """Half the width of that sector in degrees of psi."""
    weight_scale: float
    """The largest Fourier coefficient, for a wanted field whose peak is 1."""


class WoodwardLawsonRequest(_LineRequest):
    """A shaped beam as a sum of uniform beams, exact at their centres."""

    shape: BeamShape
    """The wanted pattern, element included; zero outside its sector."""
    sample_offset: float = Field(default=0.0, ge=0, lt=1)
    """Samples lie at u = (i + sample_offset) / (count × spacing in wavelengths)."""


class PatternSample(Model):
    """One of the uniform beams."""

    u: float
    """Direction cosine along the axis."""
    theta_deg: float
    """Degrees from boresight."""
    amplitude: float
    """Wanted field, 1 at the shape's peak. A sample on the sector's edge takes half."""


class WoodwardLawsonResult(_SeriesResult):
    """The sum of the uniform beams."""

    samples: list[PatternSample]
    """Those within the sector; all others are zero."""


class _SidelobeRequest(_LineRequest):
    beam_type: Literal["sum", "difference"] = "sum"
    """The peak of a sum beam, or the null of a difference beam, is put at `antenna.steer`."""
    left_db: list[SidelobeDb] = Field(
        default_factory=list, max_length=_MAX_LISTED_LOBES, fail_fast=True
    )
    """Levels in dB of the sidelobes at lower angles, outward from the beam."""
    right_db: list[SidelobeDb] = Field(
        default_factory=list, max_length=_MAX_LISTED_LOBES, fail_fast=True
    )
    """The same at higher angles."""


class ElliottRequest(_SidelobeRequest):
    """Levels for the sidelobes next to the beam; the others fall off as a uniform line's do."""

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if not self.left_db and not self.right_db:
            raise ValueError("give levels in left_db or right_db, such as [-40, -40, -30, -30]")
        return self


class SetSidelobe(Model):
    """A sidelobe that the synthesis controls."""

    number: int
    """Counted outward from the beam: 1, 2, … at higher angles and -1, -2, … at lower ones."""
    u: float
    """Direction cosine along the axis of its highest visible point."""
    theta_deg: float
    """Degrees from boresight."""
    wanted_db: float
    """The level asked for, in dB."""
    level_db: float
    """In dB on the realized pattern."""


class _RootResult(SynthesisResult):
    roots: list[PolynomialRoot]
    """All N - 1, in ascending psi from -180 to 180 degrees."""
    sidelobes: list[SetSidelobe]
    """The controlled lobes that are visible, by number."""
    converged: bool
    """Whether the iteration met every level. If not, the antenna is the best one reached."""
    amplitude_range_db: float
    """Largest over smallest ideal amplitude along the axis, in dB."""


class LineSourceDesign(Model):
    """The continuous source, against U = length in wavelengths × sin θ."""

    normalized_nulls: list[float]
    """U of the moved nulls, ascending."""
    normalized_lobe_angles: list[float]
    """U of the lobes between and beside them, main lobes included."""
    lobes_db: list[float]
    """Their levels in dB."""


class ElliottResult(_RootResult):
    """An array with individually set near sidelobes."""

    line_source: LineSourceDesign
    """The continuous design from which the array's iteration starts."""


_Offsets = Annotated[
    list[Annotated[float, Field(ge=-40, le=40)]],
    Field(min_length=1, max_length=_MAX_LISTED_LOBES, fail_fast=True),
]


class RippleLevels(Model):
    """Each ripple of a shaped beam, in ascending angle. The troughs' count fixes the width."""

    peaks_db: _Offsets
    """Level in dB over the contour at each peak; one more than there are troughs."""
    troughs_db: _Offsets
    """Level in dB over the contour at each trough."""

    @model_validator(mode="after")
    def _alternating(self) -> Self:
        if len(self.peaks_db) != len(self.troughs_db) + 1:
            raise ValueError(f"give {len(self.troughs_db) + 1} peaks_db, one more than troughs_db")
        for index, trough_db in enumerate(self.troughs_db):
            if trough_db > min(self.peaks_db[index : index + 2]) - 0.005:
                raise ValueError(f"put trough {index} at least 0.01 dB below the peaks beside it")
        return self


class OrchardRequest(_SidelobeRequest):
    """A level for every sidelobe, around a pencil, difference or shaped beam."""

    sidelobe_db: SidelobeDb = -30.0
    """Level in dB of the sidelobes not listed. Where the element is weak they are left lower."""
    shape: BeamShape | None = None
    """Makes a shaped beam, whose direction comes from its sector and not from `antenna.steer`."""
    ripple_db: float | None = Field(default=None, ge=0.01, le=20)
    """Peak-to-trough ripple in dB about the shape; 1 by default."""
    ripples: RippleLevels | None = None
    """Instead of `ripple_db`: every peak and trough."""
    outside: list[bool] | None = Field(default=None, max_length=_MAX_ROOTS, fail_fast=True)
    """For each trough, whether its root lies outside the unit circle. By default the choice with
    the least amplitude range."""
    seed: Seed = 0
    """Of the search among root choices, where they are too many to try."""

    @model_validator(mode="after")
    def _one_kind_of_beam(self) -> Self:
        if self.shape is None:
            if not (self.ripple_db is None and self.ripples is None and self.outside is None):
                raise ValueError("ripple_db, ripples and outside belong to a shape; give one")
        elif self.beam_type == "difference":
            raise ValueError("a difference beam has no shape; leave one of the two out")
        if self.ripples is not None and self.ripple_db is not None:
            raise ValueError("give either ripple_db or ripples")
        return self


class OrchardResult(_RootResult):
    """An array with every lobe at its level."""

    main_beam: ShapedBeamRegion | None
    """The region with which `analysis` was made; null without a shape."""
    fit: ShapeFit | None
    """Over the span in which the design keeps within its ripple; null without a shape."""
    outside: list[bool]
    """For each trough in ascending angle, whether its root lies outside the unit circle."""
    widest_amplitude_range_db: float | None
    """In dB, of the worst root choice; null unless every choice was tried."""
