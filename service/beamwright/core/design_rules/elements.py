"""Closed forms for elements that stand alone. Lengths are in wavelengths.

Source: R. J. Mailloux, Phased Array Antenna Handbook, chapter 5.
"""

import math
from dataclasses import dataclass

from scipy.special import ellipkm1

HALF_POWER_SINC = 0.443


def polygon_radius(side: float, side_count: int) -> float:
    """Of the round wire with the same capacitance (table 5.1). Two sides are a flat strip."""
    share = 1 / side_count
    scale = 2 ** (1 + 2 * share) * math.sqrt(math.pi) * math.gamma(0.5 + share)
    return side * math.gamma(share) / scale


def polynomial_impedance(length: float, radius: float) -> complex | None:
    """Eq. 5.6, for a dipole's whole length. None outside the range of the fit."""
    x = math.pi * length
    if not (1.3 <= x <= 1.7 and 0.0016 <= radius <= 0.0095):
        return None
    stub = 120 * (math.log(length / radius) - 1) / math.tan(x)
    return complex(122.65 - 204.1 * x + 110 * x**2, 162.5 - 140 * x + 40 * x**2 - stub)


def pair_radius(fed: float, other: float, separation: float) -> float:
    """Of two wires in parallel: the geometric mean distance of their surfaces."""
    logs = fed**2 * math.log(fed) + other**2 * math.log(other)
    return math.exp((logs + 2 * fed * other * math.log(separation)) / (fed + other) ** 2)


def folded_step_up(fed: float, other: float, separation: float) -> float:
    """(1 + a)², where a is the other wire's current over the fed one's (eqs 5.13, 5.14)."""
    m, n = other / fed, separation / fed
    share = math.acosh((n * n - m * m + 1) / (2 * n)) / math.acosh(
        (n * n + m * m - 1) / (2 * n * m)
    )
    return (1 + share) ** 2


def folded_stub_admittance(length: float, fed: float, other: float, separation: float) -> complex:
    """Of the two shorted lines in series that the wires form (eqs 5.13, 5.15)."""
    line_ohm = 60 * math.acosh((separation**2 - fed**2 - other**2) / (2 * fed * other))
    return 1 / (2j * line_ohm * math.tan(math.pi * length))


def coplanar_strips_ohm(gap: float, width: float, other: float, permittivity: float) -> float:
    """Eqs 5.16 to 5.19, in a form that has no 0/0 for equal widths."""
    spans = (gap + width) * (gap + other)
    ratio = ellipkm1(width * other / spans) / ellipkm1(gap * (gap + width + other) / spans)
    return float(60 * math.pi / math.sqrt(permittivity) * ratio)


@dataclass(frozen=True)
class PatchCut:
    width: float
    length: float
    effective_permittivity: float
    edge_resistance_ohm: float
    quality: float

    def inset(self, resistance_ohm: float) -> float | None:
        share = resistance_ohm / self.edge_resistance_ohm
        return self.length / math.pi * math.acos(math.sqrt(share)) if share <= 1 else None

    def fractional_bandwidth(self, vswr: float) -> float:
        return (vswr - 1) / (self.quality * math.sqrt(vswr))


def patch_cut(permittivity: float, thickness: float) -> PatchCut:
    """Eqs 5.28 to 5.42: half a guided wavelength, less the fringing at both edges."""
    width = 0.5 / math.sqrt((permittivity + 1) / 2)
    aspect = width / thickness
    effective = (permittivity + 1) / 2 + (permittivity - 1) / (2 * math.sqrt(1 + 10 / aspect))
    fringe = 0.412 * thickness * (effective + 0.3) / (effective - 0.258)
    fringe *= (aspect + 0.262) / (aspect + 0.813)
    length = 0.5 / math.sqrt(effective) - 2 * fringe
    return PatchCut(width, length, effective, 60 / width, 3 * effective / (8 * thickness))
