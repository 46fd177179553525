"""Optimum and adaptive weights."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator
from typing_extensions import TypeAliasType

from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.complex_values import ComplexMatrix
from beamwright_schemas.base import FrequencyHz, Indices, Model
from beamwright_schemas.directions import Direction
from beamwright_schemas.synthesis.result import SynthesisResult
from beamwright_schemas.synthesis.weights.nulls import (
    MAX_NULLS,
    Directions,
    NullDepth,
    Trough,
    TroughDepth,
)


class MaxDirectivityRequest(Model):
    """The greatest directivity towards `antenna.steer`."""

    antenna: Antenna
    """Any antenna. With subarrays the ports' weights change. What is switched off stays off."""
    nulls: list[Direction] = Field(default_factory=list, max_length=MAX_NULLS, fail_fast=True)
    """Directions that must have no field."""
    max_sensitivity_db: float = Field(default=3.0, ge=0, le=100)
    """The bound on superdirectivity: how far in dB the sidelobe floor from random errors may lie
    above the lowest that any weights give."""


class MaxDirectivityResult(SynthesisResult):
    """The optimum within the bound."""

    directivity_dbi: float
    """In dBi towards `antenna.steer` on the realized pattern, whose peak may lie elsewhere."""
    quiescent_directivity_dbi: float
    """The same for the antenna as it was sent."""
    sensitivity_db: float
    """Of the ideal weights in dB; 0 for a uniform co-phased array of like elements."""
    bounded: bool
    """Whether a higher `max_sensitivity_db` would give more directivity."""
    q_factor: float
    """Σ|w|² over the radiated power, both relative to a lone element."""
    condition_number: float
    """Of the matrix of mutual radiated powers, up to 1e13."""
    nulls: list[NullDepth]
    """In the order requested."""


class Interferer(Direction):
    """An unpolarized narrowband source, uncorrelated with the others."""

    inr_db: float = Field(default=40.0, ge=-60, le=120)
    """Interference-to-noise ratio in dB at the element that receives it best."""
    frequency_hz: FrequencyHz | None = None
    """In Hz; the operating frequency by default."""


class Covariance(ComplexMatrix):
    """R[m][n] = E[x_m conj(x_n)] of the signals before their weights, without the wanted signal.

    There is a row for each element, or with subarrays for each port.
    """

    noise_power: float = Field(default=1.0, ge=1e-30, le=1e15)
    """Mean noise power of a channel, in the matrix's unit."""
    diagonal_loading_db: float | None = Field(default=None, ge=-60, le=120)
    """Noise added to the diagonal, in dB over `noise_power`."""


class AdaptiveTrough(Trough):
    """Virtual sources about each interferer."""

    share_power: bool | None = None
    """The sources share the interferer's power, instead of each having all of it for a deeper
    trough. By default true for a covariance and false for interferers."""


class FullyAdaptive(Model):
    """Every weight adapts (Howells-Applebaum)."""

    type: Literal["full"]


class SidelobeCanceller(Model):
    """The main beam is fixed, and a few auxiliary channels are added to it."""

    type: Literal["sidelobe_canceller"]
    auxiliaries: Indices
    """Elements, or with subarrays ports, counted from 0. Give an auxiliary that is no part of the
    main beam the amplitude 0."""


class BeamSpace(Model):
    """The main beam is fixed, and uniform beams are added to it."""

    type: Literal["beam_space"]
    beams: Directions | None = None
    """Their directions. By default the visible orthogonal beams of a line or a rectangle."""


AdaptiveArchitecture = TypeAliasType(
    "AdaptiveArchitecture",
    Annotated[FullyAdaptive | SidelobeCanceller | BeamSpace, Field(discriminator="type")],
)


class AdaptiveRequest(Model):
    """Minimum-variance weights, which keep the antenna's own pattern where there is no threat."""

    antenna: Antenna
    """Any antenna. With subarrays the ports' weights change. What is switched off stays off."""
    interferers: list[Interferer] | None = Field(
        default=None, min_length=1, max_length=MAX_NULLS, fail_fast=True
    )
    """The sources to cancel."""
    covariance: Covariance | None = None
    """Instead of `interferers`: a measured or simulated covariance."""
    trough: AdaptiveTrough | None = None
    """Widens each null."""
    architecture: AdaptiveArchitecture = Field(default_factory=lambda: FullyAdaptive(type="full"))
    """What adapts; every weight by default."""

    @model_validator(mode="after")
    def _interferers_or_covariance(self) -> Self:
        if (self.interferers is None) == (self.covariance is None):
            raise ValueError("give either interferers or covariance")
        return self


class Cancellation(NullDepth):
    """The pattern towards an interferer, at its frequency."""

    quiescent_level_db: float
    """In dB for the antenna as it was sent, hardware included, relative to its peak."""
    cancellation_db: float | None
    """Change of the interferer's output in dB on the realized pattern; null if it had none."""


class AdaptiveChannel(Model):
    """What an auxiliary or a beam adds. Each channel, the main beam too, has unit noise."""

    amplitude: float
    """Voltage weight, the main beam's being 1."""
    phase_deg: float
    """In degrees."""
    beam: Direction | None
    """Where the channel's beam points; null for an auxiliary."""


class AdaptiveResult(SynthesisResult):
    """The adapted antenna."""

    interferers: list[Cancellation]
    """In the order requested; empty for a covariance."""
    troughs: list[TroughDepth]
    """One for each interferer, if a trough was asked for."""
    channels: list[AdaptiveChannel]
    """The weights of a sidelobe canceller or of beam space; otherwise empty."""
    sinr_gain_db: float
    """Output signal to interference plus noise over one element's signal to noise, in dB, for a
    signal in the beam's direction and the realized weights."""
    quiescent_sinr_gain_db: float
    """The same for the antenna as it was sent, hardware included."""
    gain_loss_db: float
    """Signal-to-noise ratio in dB that adapting costs in the beam's direction."""
