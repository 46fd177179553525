"""Phase modes of a uniform ring (Mailloux, secs 4.2.1 to 4.2.3)."""

from bisect import bisect_left

import numpy as np

from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.units import phasor

_QUIET_ALIAS = 0.01


def mode_gains(element_cut: Complexes, projected_radius: float) -> Complexes:
    """G_q at index q: the harmonics of one element's field round a cone (eqs 4.13 and 4.23).

    `element_cut` samples evenly, from phi = 0, the element that stands on +x.
    `projected_radius` is a sin θ in wavelengths.
    """
    phi_rad = np.linspace(0, 2 * np.pi, len(element_cut), endpoint=False)
    return np.fft.fft(element_cut * phasor(projected_radius * np.cos(phi_rad))) / len(element_cut)


def ring_weights(
    count: int, modes: Ints, mode_weights: Floats, gains: Complexes, phi_deg: float
) -> Complexes:
    """Excitations whose cut is Σ B_p exp(jp(φ - φ0)) (eqs 4.16 and 4.22, with their 1/N)."""
    spectrum = np.zeros(count, dtype=complex)
    spectrum[modes] = mode_weights * phasor(-modes * phi_deg / 360) / gains[modes]
    return np.fft.ifft(spectrum)


def alias_ratios(count: int, gains: Complexes) -> Floats:
    """At index p, for |p| < N/2: the field of the modes p ± N, p ± 2N… over its own."""
    sizes, orders = np.abs(gains), np.fft.ifftshift(np.arange(len(gains)) - len(gains) // 2)
    families = np.bincount(orders % count, sizes, count)
    own = sizes[np.fft.ifftshift(np.arange(count) - count // 2)]
    return np.asarray(np.maximum(families / np.maximum(own, 1e-100) - 1, 0))


def quiet_mode(most: int, aliases: Floats) -> int:
    """The highest order whose aliases are quiet, or nearly as quiet as this ring allows."""

    def alias(highest: int) -> float:
        return float(aliases[np.arange(-highest, highest + 1)].mean())

    limit = max(_QUIET_ALIAS, 2 * alias(most // 2))
    return most // 2 + bisect_left(
        range(most // 2 + 1, most + 1), True, key=lambda p: alias(p) > limit
    )
