"""First sizes and impedances of an element that stands alone."""

import math

from scipy.optimize import brentq

from beamwright.antenna.complex_values import impedance_of
from beamwright.antenna.frequency_notices import frequency_notices
from beamwright.antenna.lengths import in_wavelengths, wavelength_of
from beamwright.core.coupling import dipoles
from beamwright.core.design_rules import elements as rules
from beamwright.core.errors import InputError, located
from beamwright.core.units import asin_deg
from beamwright_schemas.antenna.complex_values import Impedance
from beamwright_schemas.antenna.elements import PatchElement
from beamwright_schemas.base import Notice
from beamwright_schemas.design_rules import elements as models
from beamwright_schemas.design_rules.elements import ElementRuleResult
from beamwright_schemas.warning_codes import WarningCode

_WIRE = "a sinusoidal current (induced EMF), without the feed's gap or any neighbour"
_THICKEST_SUBSTRATE = 0.05
# Up to this share of the way to the tip, the current keeps the shape that a central feed gives it.
_SMALL_OFFSET = 0.5


def design_element(request: models.ElementRuleRequest) -> ElementRuleResult:
    """First estimates for one isolated element: a wire's or a slot's impedance, a patch's size."""
    wavelength = wavelength_of(request)
    with located("element"):
        match element := request.element:
            case models.DipoleSizing() | models.MonopoleSizing():
                result = _wire(element, wavelength)
            case models.FoldedDipoleSizing():
                result = _folded_dipole(element, wavelength)
            case models.SlotSizing():
                result = _slot(element, wavelength)
            case models.PatchSizing():
                result = _patch(element, wavelength)
            case models.CoplanarStripsSizing():
                result = _strips(element)
            case models.HornSizing():
                result = _horn(element.width / wavelength)
    return result.model_copy(update={"warnings": frequency_notices(request) + result.warnings})


def _wire(
    wire: models.DipoleSizing | models.MonopoleSizing, wavelength: float
) -> ElementRuleResult:
    if wire.side is not None:
        radius, name = rules.polygon_radius(wire.side / wavelength, wire.side_count), "side"
    else:
        radius, name = (wire.radius or 0.0) / wavelength, "radius"
    # A monopole is half of a dipole, in length and in impedance.
    share = 0.5 if isinstance(wire, models.MonopoleSizing) else 1.0
    length = wire.length / wavelength / share if wire.length else 0.5
    kind = "dipole" if share == 1 else "monopole with its image"
    dipoles.check_wire(length, radius, "length", name, kind)
    current, warnings = _feed_current(length, getattr(wire, "feed_offset", 0.0) / wavelength)
    scale, fitted = share / current**2, rules.polynomial_impedance(length, radius)
    return ElementRuleResult(
        basis=f"A first estimate from {_WIRE}.",
        impedance=impedance_of(scale * dipoles.self_impedance(length, radius)),
        polynomial_impedance=None if fitted is None else impedance_of(scale * fitted),
        equivalent_radius=radius * wavelength,
        resonant_length=_resonant_length(radius, share * wavelength),
        warnings=warnings + _stout_notices(length, radius),
    )


def _folded_dipole(folded: models.FoldedDipoleSizing, wavelength: float) -> ElementRuleResult:
    sizes = folded.radius, folded.other_radius or folded.radius, folded.separation
    if sizes[2] <= (sizes[0] + sizes[1]) * (1 + 1e-9):
        raise InputError("the wires touch; make it more than the sum of their radii", "separation")
    length = folded.length / wavelength if folded.length else 0.5
    radius, step_up = rules.pair_radius(*sizes) / wavelength, rules.folded_step_up(*sizes)
    plain, warnings = _plain_dipole(folded.dipole_impedance, length, radius, "separation")
    if folded.separation > 0.05 * wavelength:
        warnings.append(
            _beyond("the wires are over 0.05 wavelengths apart, so their line radiates")
        )
    admittance = 1 / (step_up * plain) + rules.folded_stub_admittance(length, *sizes)
    return ElementRuleResult(
        basis="A first estimate from a dipole beside two shorted lines, for closely spaced wires. "
        f"Unless it is given, the dipole has {_WIRE}.",
        impedance=impedance_of(1 / admittance),
        equivalent_radius=radius * wavelength,
        step_up=step_up,
        warnings=warnings,
    )


def _slot(slot: models.SlotSizing, wavelength: float) -> ElementRuleResult:
    length = slot.length / wavelength if slot.length else 0.5
    radius = rules.polygon_radius(slot.width / wavelength, 2)
    strip, warnings = _plain_dipole(slot.dipole_impedance, length, radius, "width")
    voltage, offset_warnings = _feed_current(length, slot.feed_offset / wavelength)
    # Booker's relation (Mailloux, eqs 5.24 and 5.25).
    impedance = dipoles.FREE_SPACE_OHM**2 / (4 * strip) * voltage**2 * (1 + slot.cavity_backed)
    return ElementRuleResult(
        basis="A first estimate from the complementary strip, without a cavity's own reactance. "
        f"Unless it is given, the strip has {_WIRE}.",
        impedance=impedance_of(impedance),
        equivalent_radius=radius * wavelength,
        resonant_length=_resonant_length(radius, wavelength),
        warnings=warnings + offset_warnings,
    )


def _plain_dipole(
    given: Impedance | None, length: float, radius: float, radius_field: str
) -> tuple[complex, list[Notice]]:
    dipoles.check_wire(length, radius, "length", radius_field, "element")
    if given is None:
        return dipoles.self_impedance(length, radius), _stout_notices(length, radius)
    if given.resistance_ohm < 1e-6:
        raise InputError("a dipole radiates; give it a resistance above 0", "dipole_impedance")
    return complex(given.resistance_ohm, given.reactance_ohm), []


def _feed_current(length: float, offset: float) -> tuple[float, list[Notice]]:
    """Over that at the centre. At half a wavelength it is the cos(k s) of Mailloux, eq. 5.11."""
    if offset >= length / 2 * (1 - 1e-6):
        raise InputError(
            "the feed lies at or past the end; keep it nearer the centre", "feed_offset"
        )
    rough = offset > _SMALL_OFFSET * length / 2 or (offset > 0 and length > 0.5 + 1e-9)
    why = "an offset feed changes the current unless it is near the centre of a short element"
    current = math.sin(math.pi * (length - 2 * offset)) / math.sin(math.pi * length)
    return current, [_beyond(why)] if rough else []


def _resonant_length(radius: float, scale: float) -> float | None:
    def reactance(length: float) -> float:
        return dipoles.self_impedance(length, radius).imag

    if radius > 0.04 or reactance(0.4) * reactance(0.5) > 0:
        return None
    return scale * float(brentq(reactance, 0.4, 0.5))


def _stout_notices(length: float, radius: float) -> list[Notice]:
    longest, thickest = dipoles.LONGEST_ACCURATE, dipoles.THICKEST_ACCURATE
    if length <= longest * (1 + 1e-9) and radius <= thickest * (1 + 1e-9):
        return []
    why = (
        f"the equivalent dipole is {length:.3g} wavelengths long with a radius of {radius:.3g}, "
        f"and its current is a sinusoid only up to about {longest:g} and {thickest:g}"
    )
    return [_beyond(why)]


def _patch(patch: models.PatchSizing, wavelength: float) -> ElementRuleResult:
    thickness = in_wavelengths(patch.thickness, wavelength, (1e-6, 1), "thickness")
    cut = rules.patch_cut(patch.relative_permittivity, thickness)
    if cut.length < thickness:
        raise InputError(
            f"a substrate of {thickness:.3g} wavelengths is too thick for a patch to resonate on; "
            "use a thinner one, and check length_unit",
            "thickness",
        )
    inset, warnings = cut.inset(patch.feed_resistance_ohm), []
    if thickness > _THICKEST_SUBSTRATE:
        warnings.append(_beyond(f"the substrate is over {_THICKEST_SUBSTRATE} wavelengths thick"))
    if cut.effective_permittivity < 2:
        warnings.append(_beyond("the bandwidth's formula needs an effective permittivity above 2"))
    if inset is None:
        message = (
            f"the edge has {cut.edge_resistance_ohm:.0f} ohms and an inset can only lower that; "
            "lower feed_resistance_ohm, or use a transformer"
        )
        warnings.append(WarningCode.target_not_reached.notice(message))
    length, width = cut.length * wavelength, cut.width * wavelength
    return ElementRuleResult(
        basis="A first cut from the transmission-line model, without surface waves, losses or the "
        "feed's reactance. Its error in frequency can exceed the patch's bandwidth.",
        patch=models.PatchEstimate(
            element=PatchElement(
                type="patch", length=length, width=width, thickness=patch.thickness
            ),
            effective_permittivity=cut.effective_permittivity,
            edge_resistance_ohm=cut.edge_resistance_ohm,
            inset=None if inset is None else inset * wavelength,
            fractional_bandwidth=cut.fractional_bandwidth(patch.vswr),
        ),
        warnings=warnings,
    )


def _strips(strips: models.CoplanarStripsSizing) -> ElementRuleResult:
    widths = strips.width, strips.other_width or strips.width
    line_ohm = rules.coplanar_strips_ohm(strips.gap, *widths, strips.effective_permittivity)
    return ElementRuleResult(
        basis="The static field of strips with no thickness, close together for the wavelength.",
        impedance=Impedance(resistance_ohm=line_ohm),
        warnings=[],
    )


def _horn(width: float) -> ElementRuleResult:
    sine = rules.HALF_POWER_SINC / width
    return ElementRuleResult(
        basis="A first estimate from an evenly lit aperture (Mailloux, eq. 5.26), without coupling "
        "or the obliquity of the scan. Grating lobes are not judged.",
        max_scan_deg=asin_deg(sine) if sine <= 1 else None,
        warnings=[],
    )


def _beyond(why: str) -> Notice:
    return WarningCode.outside_validity.notice(f"{why}; the figures are rough, so use a solver")
