"""Mutual coupling between the ports of an array."""

from math import isqrt
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator
from typing_extensions import TypeAliasType

from beamwright_schemas.antenna.complex_values import (
    MAX_MATRIX_SIDE,
    ComplexMatrix,
    Impedance,
    Rows,
    shape_of,
)
from beamwright_schemas.antenna.packed import MAX_FREQUENCIES, PackedNumbers, check_band, unsaid
from beamwright_schemas.base import FrequencyHz, Index, Length, Model


def _carries_power(impedance: Impedance) -> Impedance:
    if impedance.resistance_ohm < 1e-6:
        raise ValueError("a port needs a positive resistance_ohm, such as 50, to carry power")
    return impedance


PortImpedance = Annotated[Impedance, AfterValidator(_carries_power)]
PortImpedances = Annotated[
    list[PortImpedance], Field(min_length=1, max_length=MAX_MATRIX_SIDE, fail_fast=True)
]


def _fifty_ohms() -> list[Impedance]:
    return [Impedance(resistance_ohm=50.0)]


class InducedEmfCoupling(Model):
    """Coupling computed for parallel thin wires; the element must be a `dipole`."""

    type: Literal["induced_emf"]
    wire_radius: Length | None = None
    """In the length unit; 0.001 design wavelengths if absent."""
    port_impedances: PortImpedances = Field(default_factory=_fifty_ohms)
    """Impedance of the generators: one for all, or one a port. 50 ohms if absent."""


def _side(real: list[list[float]] | None, packed: PackedNumbers | None) -> int:
    if packed is not None:
        side = isqrt(packed.count // 2)
        if packed.count != 2 * side**2:
            raise ValueError(
                f"packed holds {packed.count:,} numbers of {packed.number_type}, which is no "
                "square matrix; give 2 N² for N ports"
            )
        return side
    rows, columns = shape_of(real or [[]])
    if rows != columns:
        raise ValueError(f"the matrix is {rows} by {columns}; give a row and a column a port")
    return rows


class MatrixAtFrequency(Model):
    """A network's matrix at a further frequency, of the same kind and with the same ports."""

    frequency_hz: FrequencyHz
    """Where this matrix holds, in Hz."""
    real: Rows | None = unsaid()
    """Real parts, row by row."""
    imag: Rows | None = unsaid()
    """Imaginary parts in the same shape; zero if absent."""
    packed: PackedNumbers | None = unsaid()
    """In place of `real` and `imag`: row by row, each entry's real and then imaginary part."""
    port_impedances: PortImpedances | None = unsaid()
    """At this frequency; those of the network if absent."""

    @property
    def port_count(self) -> int:
        return _side(self.real, self.packed)

    @model_validator(mode="after")
    def _one_matrix(self) -> Self:
        if (self.real is None) == (self.packed is None) or (self.packed and self.imag):
            raise ValueError("give either real and imag, or packed")
        if self.imag and shape_of(self.imag) != (self.port_count,) * 2:
            raise ValueError("real and imag differ in shape; give both a row and a column a port")
        return self


class _NetworkCoupling(Model):
    port_impedances: PortImpedances = Field(default_factory=_fifty_ohms)
    """Generator and reference impedance: one for all, or one a port. 50 ohms if absent."""
    port_elements: list[Index] | None = Field(
        default=None, max_length=MAX_MATRIX_SIDE, fail_fast=True
    )
    """The element, counted from 0, that each port feeds; in element order if absent."""
    radiates: Literal["voltage", "current"] | None = None
    """What sets an element's field; if absent, current for dipoles and voltage for the rest."""
    frequency_hz: FrequencyHz | None = None
    """Where this matrix holds, in Hz. Using a network outside its frequencies gives a warning."""
    other_frequencies: list[MatrixAtFrequency] | None = unsaid(
        max_length=MAX_FREQUENCIES, fail_fast=True
    )
    """The rest of the band, in any order. The operating frequency picks or interpolates."""

    @property
    def port_count(self) -> int:
        return _side(getattr(self, "real", None), getattr(self, "packed", None))

    @property
    def frequencies_hz(self) -> list[float]:
        """Its own, if it states one, and then the others."""
        own = [self.frequency_hz] if self.frequency_hz else []
        return own + [other.frequency_hz for other in self.other_frequencies or ()]

    @model_validator(mode="after")
    def _one_row_a_port(self) -> Self:
        count, others = self.port_count, self.other_frequencies or []
        if self.port_elements is not None and sorted(self.port_elements) != list(range(count)):
            raise ValueError(f"port_elements must name each of 0 to {count - 1} once")
        check_band(self.frequency_hz, [other.frequency_hz for other in others])
        for number, other in enumerate(others):
            if other.port_count != count:
                raise ValueError(
                    f"other_frequencies.{number} has {other.port_count} ports; give {count} at "
                    "every frequency"
                )
        return self


class SMatrixCoupling(_NetworkCoupling, ComplexMatrix):
    """A scattering matrix of power waves: b = S a."""

    type: Literal["s_matrix"]


class ZMatrixCoupling(_NetworkCoupling, ComplexMatrix):
    """An impedance matrix in ohms: v = Z i."""

    type: Literal["z_matrix"]


class PackedMatrixCoupling(_NetworkCoupling):
    """An `s_matrix` or a `z_matrix` in the compact form, for very many ports."""

    type: Literal["packed_matrix"]
    parameter: Literal["s", "z"]
    """Whether the matrix is one of scattering, or of impedances in ohms."""
    packed: PackedNumbers
    """Row by row, each entry's real and then imaginary part."""


MatrixCoupling = SMatrixCoupling | ZMatrixCoupling | PackedMatrixCoupling
Coupling = TypeAliasType(
    "Coupling",
    Annotated[InducedEmfCoupling | MatrixCoupling, Field(discriminator="type")],
)
