"""Ways to illuminate a receive aperture on transmit."""

from typing import Literal

from pydantic import Field

from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import Model, Result, SidelobeDb
from beamwright_schemas.design_rules.figures import RuleFigure

TransmitStrategyName = Literal[
    "tapered", "uniform", "reduced_uniform", "circular", "split", "sinusoidal", "quadratic"
]
TransmitSpecification = Literal["min_transmit_efficiency_db", "sidelobe_db", "beamwidth_deg"]


class TransmitRuleRequest(Model):
    """A receive antenna, and optionally what its two-way pattern must meet."""

    antenna: Antenna
    """The receive antenna: a line along x, or an aperture in the x-y plane."""
    sidelobe_db: SidelobeDb | None = None
    """The highest two-way sidelobe allowed, in dB."""
    beamwidth_deg: float | None = Field(default=None, gt=0, le=180)
    """The widest two-way half-power beam allowed, in degrees, in either plane."""
    min_transmit_efficiency_db: float | None = Field(default=None, ge=-200, le=0)
    """The lowest `transmit_efficiency_db` allowed; 0 for amplifiers that run saturated."""
    split_deg: float | None = Field(default=None, ge=0, le=90)
    """Each half is steered this far aside in degrees; by default 0.857 of the receive null."""
    sinusoid_amplitude_deg: float | None = Field(default=None, ge=0, le=360)
    """Of the sinusoidal phase. By default it puts a transmit sidelobe on the first receive null."""
    quadratic_edge_deg: float | None = Field(default=None, ge=0, le=3600)
    """The quadratic phase at the edge in degrees; 6 rad by default."""


class TransmitStrategy(Model):
    """One row of the table. Estimates are those of continuous Taylor line sources."""

    strategy: TransmitStrategyName
    """The transmit illumination."""
    peak_sidelobe_db: RuleFigure
    """The highest two-way sidelobe in dB."""
    grating_lobe_db: float | None = None
    """The highest two-way grating lobe in dB. It must meet `sidelobe_db` too."""
    beamwidth_deg: RuleFigure
    """Two-way half-power width in degrees in the scan plane."""
    cross_plane_beamwidth_deg: float | None
    """The same across the scan plane."""
    pointing_error_deg: RuleFigure
    """Angle in degrees from the commanded direction to the two-way peak. There is no estimate for
    a beam with several maxima of nearly one height."""
    transmit_efficiency_db: float
    """Power of the active modules in dB, against all of them at full drive."""
    peak_power_db: RuleFigure
    """Two-way peak in dB against `uniform`, at equal power per module. It includes the receive
    directivity that `circular` loses."""
    transmit_gain_db: RuleFigure
    """The same at equal total power."""
    element_count: int
    """Elements that transmit."""
    phase_deg: float | None
    """For phase shaping: the phase at the edge along x, or the sinusoid's amplitude, in degrees."""
    met: bool
    """Whether it meets the specifications given."""
    transmit: Antenna
    """Ready for `/v1/two-way`."""
    receive: Antenna | None
    """Only for `circular`, which cuts the receive aperture too."""


class TransmitRuleResult(Result):
    """The strategies side by side."""

    strategies: list[TransmitStrategy]
    """`circular` is left out for a line."""
    recommended: TransmitStrategyName
    """The most peak power that meets the specifications. Phase shaping is never recommended."""
    governed_by: TransmitSpecification | Literal["peak_power"]
    """What ruled out the next more powerful strategy; `peak_power` if there is none."""
    circle_matched_sidelobe_db: float | None
    """The Taylor level in dB, at this nbar, whose first null cancels a uniform circle's first
    sidelobe. Null without a Taylor taper."""
