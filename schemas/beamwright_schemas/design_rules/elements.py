"""First sizes and impedances of an element that stands alone."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator
from typing_extensions import TypeAliasType

from beamwright_schemas.antenna.complex_values import Impedance
from beamwright_schemas.antenna.elements import PatchElement
from beamwright_schemas.base import Length, Model, Result
from beamwright_schemas.sizes import SizedRequest

_Offset = Annotated[float, Field(ge=0, le=1e12)]
_Permittivity = Annotated[float, Field(ge=1, le=200)]


class _Conductor(Model):
    radius: Length | None = None
    """Of a round wire."""
    side: Length | None = None
    """In place of `radius`: the width of a flat strip, or one side of a regular polygon."""
    side_count: int = Field(default=2, ge=2, le=1000)
    """With `side`: 2 for a flat strip, 3 for a triangular bar, 4 for a square one, and so on."""

    @model_validator(mode="after")
    def _one_section(self) -> Self:
        if (self.radius is None) == (self.side is None):
            raise ValueError("give either radius, for a round wire, or side, for a strip or a bar")
        if self.side is None and self.side_count != 2:
            raise ValueError("side_count describes a bar; give side in place of radius")
        return self


class DipoleSizing(_Conductor):
    """A straight dipole in free space."""

    type: Literal["dipole"]
    length: Length | None = None
    """Tip to tip; half a wavelength if absent."""
    feed_offset: _Offset = 0.0
    """From the centre to the feed."""


class MonopoleSizing(_Conductor):
    """A wire on an infinite ground plane, fed at its foot."""

    type: Literal["monopole"]
    length: Length | None = None
    """From the ground to the tip; a quarter wavelength if absent."""


class FoldedDipoleSizing(Model):
    """Two parallel wires, joined at their ends, of which one is fed."""

    type: Literal["folded_dipole"]
    length: Length | None = None
    """Tip to tip; half a wavelength if absent."""
    radius: Length
    """Of the fed wire."""
    other_radius: Length | None = None
    """Of the other wire; the same if absent."""
    separation: Length
    """Between the wires' axes."""
    dipole_impedance: Impedance | None = None
    """Of the plain dipole that the pair forms, if you know it. By default from induced EMF."""


class SlotSizing(Model):
    """A narrow slot in an infinite sheet."""

    type: Literal["slot"]
    length: Length | None = None
    """End to end; half a wavelength if absent."""
    width: Length
    """Across the slot."""
    feed_offset: _Offset = 0.0
    """From the centre to the feed."""
    cavity_backed: bool = False
    """It radiates to one side only, which roughly doubles the impedance."""
    dipole_impedance: Impedance | None = None
    """Of the strip that would fill the slot, if you know it. By default from induced EMF."""


class PatchSizing(Model):
    """A rectangular patch with an inset feed, to resonate at the frequency."""

    type: Literal["patch"]
    relative_permittivity: _Permittivity
    """Of the substrate."""
    thickness: Length
    """Of the substrate."""
    feed_resistance_ohm: float = Field(default=50.0, ge=1, le=1e4)
    """What the inset is to match."""
    vswr: float = Field(default=2.0, gt=1, le=10)
    """At the edges of the band."""


class CoplanarStripsSizing(Model):
    """The balanced line that feeds a printed dipole: two thin strips side by side."""

    type: Literal["coplanar_strips"]
    gap: Length
    """Between the strips."""
    width: Length
    """Of one strip."""
    other_width: Length | None = None
    """Of the other strip; the same if absent."""
    effective_permittivity: _Permittivity = 1.0
    """1 in air, and (εr + 1)/2 on a substrate that is much thicker than the line is wide."""


class HornSizing(Model):
    """An evenly lit aperture, as an element of an array."""

    type: Literal["horn"]
    width: Length
    """Of the aperture, in the plane of scan."""


ElementSizing = TypeAliasType(
    "ElementSizing",
    Annotated[
        DipoleSizing
        | MonopoleSizing
        | FoldedDipoleSizing
        | SlotSizing
        | PatchSizing
        | CoplanarStripsSizing
        | HornSizing,
        Field(discriminator="type"),
    ],
)


class ElementRuleRequest(SizedRequest):
    """One element, far from any other."""

    element: ElementSizing
    """Its kind and its given sizes, in `length_unit`."""


class PatchEstimate(Model):
    """A first cut by the transmission-line model, to be tuned in a full-wave solver."""

    element: PatchElement
    """Its length, width and thickness, for an antenna with the same `length_unit`."""
    effective_permittivity: float
    """Of a microstrip line as wide as the patch."""
    edge_resistance_ohm: float
    """At a radiating edge. A rough estimate."""
    inset: float | None
    """From that edge to the feed; as rough. Null if the edge is below `feed_resistance_ohm`."""
    fractional_bandwidth: float
    """Within `vswr`, as a share of the frequency. A rough estimate."""


class ElementRuleResult(Result):
    """First estimates from closed forms; none is measured. What the kind lacks is null."""

    basis: str
    """The model behind the figures, and what it leaves out."""
    impedance: Impedance | None = None
    """At the feed; of coplanar strips, the line's. Neighbours in an array change it greatly."""
    polynomial_impedance: Impedance | None = None
    """Of a dipole or a monopole by the handbook's fit, within the range of that fit."""
    equivalent_radius: float | None = None
    """Of the round wire that acts as the conductor, the pair of wires or the slot does."""
    resonant_length: float | None = None
    """Of a dipole, a monopole or a slot: where the model's reactance vanishes, if it does."""
    step_up: float | None = None
    """Of a folded dipole: its impedance over the plain dipole's, at half a wavelength."""
    patch: PatchEstimate | None = None
    """Of a patch."""
    max_scan_deg: float | None = None
    """Of a horn: the scan in degrees that costs 3 dB. Null also if no scan does."""
