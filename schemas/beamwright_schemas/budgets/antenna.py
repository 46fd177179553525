"""One antenna with its feed, its transmitter and its receiver."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.elements import Hand
from beamwright_schemas.base import Model, Result
from beamwright_schemas.budgets.noise import LossDb, NoiseBudget, ReceiverNoise
from beamwright_schemas.directions import Bearing, Direction

_Watts = Annotated[float, Field(ge=1e-15, le=1e12)]


class PolarizationEllipse(Model):
    """The polarization that an antenna transmits."""

    axial_ratio_db: float = Field(default=200.0, ge=0, le=200)
    """In dB: 0 is circular and 200, the default, is linear."""
    hand: Hand | None = None
    """IEEE sense; needed unless the polarization is linear."""

    @model_validator(mode="after")
    def _hand_with_ratio(self) -> Self:
        if (self.hand is None) != (self.axial_ratio_db == 200):
            raise ValueError("give hand with an axial_ratio_db below 200, or neither for linear")
        return self


class CorporateFeed(Model):
    """A tree of two-way dividers with equal paths, between the elements and one amplifier."""

    loss_db_per_wavelength: float = Field(default=0.0, ge=0, le=100)
    """Of the lines, in dB per free-space wavelength at the design frequency."""
    divider_loss_db: LossDb = 0.0
    """Of each divider in dB, beyond the split itself."""


class AntennaBudgetRequest(Model):
    """An antenna and its losses. A power adds the EIRP, and `noise` adds G/T."""

    antenna: Antenna | None = None
    """The antenna."""
    directivity_dbi: float | None = Field(default=None, ge=-100, le=150)
    """In place of an antenna: its directivity in dBi, or its gain if no loss is given."""
    direction: Direction | None = None
    """Where the other end lies; at the antenna's peak by default. A radar's two ends share one
    target: the direction that either gives, or else the peak of the two-way pattern."""
    loss_db: LossDb = 0.0
    """Dissipated between free space and the amplifiers, in dB."""
    corporate_feed: CorporateFeed | None = None
    """Adds a passive array's feed loss, from its size."""
    reflection_magnitude: float = Field(default=0.0, ge=0, le=0.999999)
    """|Γ| at the elements. Not used if `coupling` or a realized-gain table holds the mismatch."""
    power_w: _Watts | None = None
    """Passive array: the power into the feed, in watts."""
    element_power_w: _Watts | None = None
    """Active array: the power in watts of the strongest module. The others follow the weights."""
    noise: ReceiverNoise | None = None
    """The surroundings and the receiver."""
    polarization: PolarizationEllipse | None = None
    """For a link; by default that of the antenna's field, if its elements have one."""
    scan_power_exponent: float = Field(default=1.0, ge=0, le=10)
    """For `estimate` alone: the gain falls as this power of cos(theta). 1.5 allows for the usual
    scan mismatch."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.antenna is None) == (self.directivity_dbi is None):
            raise ValueError("give either antenna or directivity_dbi")
        if self.power_w is not None and self.element_power_w is not None:
            raise ValueError("give power_w for a passive array or element_power_w, not both")
        if self.corporate_feed is not None and self.element_power_w is not None:
            raise ValueError(
                "an active array's feed lies behind its amplifiers; leave corporate_feed out, "
                "and give its loss among noise.stages"
            )
        stages = self.noise.stages if self.noise else []
        needy = {
            "direction": self.direction,
            "corporate_feed": self.corporate_feed,
            "element_power_w": self.element_power_w,
            "noise.scene": self.noise and self.noise.scene,
            "the taper in noise.stages": next((s for s in stages if s.type == "taper"), None),
        }
        for name, value in needy.items():
            if self.antenna is None and value is not None:
                raise ValueError(f"{name} needs an antenna; give one, or leave {name} out")
        return self


class CorporateFeedLoss(Model):
    """What a corporate feed costs."""

    loss_db: float
    """Lines and dividers, in dB."""
    divider_levels: float
    """log2 of the active elements."""
    best_count: float | None
    """Elements of the square array at this spacing beyond which the gain falls. Null if the
    lines are lossless, or the array is no planar lattice."""


class ApertureEstimate(Model):
    """The textbook's figures, from 4π A, for a large planar array that is steered this way and
    radiates forward only."""

    cell_directivity_dbi: float
    """Of one element's cell in this direction, in dBi."""
    directivity_dbi: float
    """That times the element count and the taper efficiency, in dBi."""
    realized_gain_dbi: float
    """With the same losses, in dBi."""
    eirp_dbw: float | None
    """In dBW."""
    g_over_t_db_per_k: float | None
    """In dB/K."""


class AntennaBudget(Model):
    """An antenna's figures in one direction. Losses are positive."""

    direction: Bearing | None
    """Where they hold; null without an antenna."""
    directivity_dbi: float
    """In dBi, exact."""
    gain_dbi: float | None
    """In dBi, with dissipation and without mismatch. Null if a realized-gain table joins them."""
    realized_gain_dbi: float
    """In dBi, with every loss, at the amplifiers."""
    element_loss_db: float
    """What a gain table or a realized-gain table takes from the directivity, in dB."""
    feed_loss_db: float
    """`loss_db`, the corporate feed and spillover, in dB."""
    spillover_loss_db: float = 0.0
    """The part of `feed_loss_db` that is a space feed's spillover, in dB."""
    mismatch_loss_db: float | None
    """In dB. Null if it is part of `element_loss_db`."""
    corporate_feed: CorporateFeedLoss | None
    """Null unless one was given."""
    effective_area_wavelengths2: float
    """Realized gain over 4π, in square wavelengths at the operating frequency."""
    effective_area_m2: float | None
    """The same in m², if the frequency is known."""
    power_w: float | None
    """From all the amplifiers together, in watts."""
    eirp_dbw: float | None
    """That times the realized gain, in dBW."""
    noise: NoiseBudget | None
    """Null unless `noise` was given."""
    polarization: PolarizationEllipse | None
    """As given, or of the field in this direction; null if neither settles it."""
    far_field_distance: float | None
    """2 L²/λ in `length_unit`, with L across the active elements' cells."""
    far_field_distance_m: float | None
    """The same in metres, if the frequency is known."""
    estimate: ApertureEstimate | None
    """Null unless the array is a planar lattice and the direction lies in front of it."""


class AntennaBudgetResult(AntennaBudget, Result):
    """An antenna's gain, EIRP, noise and far-field distance."""
