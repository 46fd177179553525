"""A plane wave through flat dielectric layers. Lengths are in wavelengths."""

from collections.abc import Sequence

import numpy as np

from beamwright.core.types import Complexes, Floats

Layer = tuple[complex, float]
"""Relative permittivity, and thickness."""


def stack_response(
    layers: Sequence[Layer], theta_deg: Floats, *, te: bool
) -> tuple[Complexes, Complexes]:
    """The reflection, and the transmission over that of as much air.

    Each layer is a line of its own admittance. The fields of the wave that leaves are carried back
    through them to the first face.
    """
    cosine = np.cos(np.radians(theta_deg))
    voltage = current = np.ones(len(cosine), dtype=complex)
    for permittivity, thickness in reversed(layers):
        index = np.sqrt(permittivity - 1 + cosine**2 + 0j)
        admittance = index / cosine if te else permittivity * cosine / index
        cos, sin = np.cos(2 * np.pi * thickness * index), np.sin(2 * np.pi * thickness * index)
        voltage, current = (
            cos * voltage + 1j * sin / admittance * current,
            1j * sin * admittance * voltage + cos * current,
        )
    air = np.exp(-2j * np.pi * cosine * sum(thickness for _, thickness in layers))
    return (voltage - current) / (voltage + current), 2 / (voltage + current) / air


def sheet_susceptance(
    permittivity: float, thickness: float, theta_deg: Floats, *, te: bool
) -> Floats:
    """Of a thin sheet, over the wave's admittance (Mailloux, eqs 6.40 to 6.42)."""
    cosine = np.cos(np.radians(theta_deg))
    slant = 1 / cosine if te else cosine - (1 - cosine**2) / (permittivity * cosine)
    return np.asarray(2 * np.pi * thickness * (permittivity - 1) * slant)


def passbands_deg(layers: Sequence[Layer], *, te: bool) -> Floats:
    """Shape (bands, 2): the first and last hundredth of a degree that pass half of the power."""
    theta_deg = np.arange(9000) / 100
    passes = np.abs(stack_response(layers, theta_deg, te=te)[1]) ** 2 >= 0.5
    edges = np.flatnonzero(np.diff(np.r_[False, passes, False])).reshape(-1, 2)
    return np.asarray(theta_deg[edges - np.arange(2)])
