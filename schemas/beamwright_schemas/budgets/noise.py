"""What a receiver hears beside the signal."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator
from typing_extensions import TypeAliasType

from beamwright_schemas.base import Model
from beamwright_schemas.directions import Direction

Kelvin = Annotated[float, Field(ge=0, le=1e9)]
LossDb = Annotated[float, Field(ge=0, le=100)]


class AmplifierStage(Model):
    """An amplifier, a mixer or a whole receiver."""

    type: Literal["amplifier"]
    gain_db: float = Field(ge=-100, le=100)
    """Available gain in dB."""
    noise_figure_db: LossDb
    """In dB, referred to 290 K."""


class LossStage(Model):
    """A matched line, filter or attenuator."""

    type: Literal["loss"]
    loss_db: LossDb
    """In dB, a positive number."""
    physical_temperature_k: Kelvin = 290.0
    """In kelvin."""


class TaperStage(Model):
    """The channels' attenuators, which form the antenna's realized amplitudes, and an equal
    combiner behind them. The stages before it stand in every channel."""

    type: Literal["taper"]
    physical_temperature_k: Kelvin = 290.0
    """Of the attenuators, in kelvin."""


ReceiverStage = TypeAliasType(
    "ReceiverStage",
    Annotated[AmplifierStage | LossStage | TaperStage, Field(discriminator="type")],
)


class SkyPoint(Model):
    """The sky's brightness at one height above the horizon."""

    elevation_deg: float = Field(default=90.0, ge=0, le=90)
    """In degrees above the earth's horizon."""
    temperature_k: Kelvin
    """Brightness temperature in kelvin."""


class NoiseScene(Model):
    """Sky over flat ground, the same at every azimuth."""

    sky: list[SkyPoint] = Field(min_length=1, max_length=91)
    """By rising elevation; linear between the points and constant beyond them."""
    ground_temperature_k: Kelvin = 290.0
    """Brightness temperature in kelvin below the horizon."""
    zenith: Direction = Field(default_factory=Direction)
    """Straight up, in the antenna's frame; +z by default."""

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if any(low.elevation_deg >= high.elevation_deg for low, high in pairwise(self.sky)):
            raise ValueError("list the sky's points by rising elevation_deg, each once")
        return self


class ReceiverNoise(Model):
    """`stages` with an antenna temperature or a `scene`; or just `system_temperature_k`."""

    antenna_temperature_k: Kelvin | None = None
    """What a lossless antenna would deliver, in kelvin."""
    scene: NoiseScene | None = None
    """In place of that: the brightness to integrate over the antenna's pattern."""
    physical_temperature_k: Kelvin = 290.0
    """Of the antenna's own losses, in kelvin."""
    stages: list[ReceiverStage] = Field(default_factory=list, max_length=16)
    """The receiver, in the signal's order."""
    system_temperature_k: Kelvin | None = None
    """In place of all that: the total in kelvin at the receiver's input."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        sources = self.antenna_temperature_k, self.scene, self.system_temperature_k
        if sum(source is not None for source in sources) != 1:
            raise ValueError("give one of antenna_temperature_k, scene and system_temperature_k")
        if bool(self.stages) == (self.system_temperature_k is not None):
            raise ValueError("give either the receiver's stages, or system_temperature_k alone")
        if sum(stage.type == "taper" for stage in self.stages) > 1:
            raise ValueError("the taper is formed once; keep one taper among the stages")
        return self


class NoiseBudget(Model):
    """Temperatures at the receiver's input. The parts are null if only the total was given."""

    system_temperature_k: float
    """In kelvin: the antenna through its losses, their own noise, and the receiver."""
    g_over_t_db_per_k: float
    """Realized gain over system temperature, in dB/K."""
    antenna_temperature_k: float | None = None
    """In kelvin, before the antenna's losses."""
    receiver_temperature_k: float | None = None
    """Of all the stages, in kelvin."""
    stage_temperatures_k: list[float] | None = None
    """Each stage's share of that, in kelvin."""
    receiver_noise_figure_db: float | None = None
    """Of all the stages, in dB."""
    receiver_gain_db: float | None = None
    """Of all the stages, in dB."""
    output_temperature_k: float | None = None
    """The system temperature times that gain, in kelvin."""
    taper_loss_db: float | None = None
    """Of the `taper` stage in dB: the strongest channel's power over the active channels' mean."""
