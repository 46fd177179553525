"""A series or space feed: the fixed amplitude and lag with which each element is supplied.

Mailloux, section 1.3.2. Lengths are in design wavelengths, and frequencies are ratios to the
design frequency.
"""

import math
from dataclasses import dataclass

import numpy as np

from beamwright.core.errors import PlacedError
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import phasor

# A field this far below the strongest is rounding noise, and its element counts as unlit.
_UNLIT = 1e-12


@dataclass(frozen=True, eq=False)
class Supply:
    path: Floats
    """To each element, as the free-space path that has the same lag far above any cut-off."""
    amplitude: Floats
    """The largest is 1."""
    tilt: Floats
    """Shape (3,): the mean gradient of `path` across the array."""
    spacing: float | None = None
    """Of the taps of a series feed, along x."""
    cutoff_ratio: float = 0.0
    location: str = "antenna.feed"
    """Of the request. Many routes move the frequency after the antenna is built."""

    def wavenumber(self, frequency_ratio: float) -> float:
        """Along the path, in turns per design wavelength (Mailloux, eq. 5.46)."""
        if not self.cutoff_ratio:
            return frequency_ratio
        if frequency_ratio <= self.cutoff_ratio * (1 + 1e-12):
            raise PlacedError(
                f"the guide is at or below cut-off at {frequency_ratio:.6g} times the design "
                f"frequency, and carries no wave; it cuts off at {self.cutoff_ratio:.6g} times, so "
                "lower cutoff_hz or keep to higher frequencies",
                f"{self.location}.cutoff_hz",
            )
        return math.sqrt(frequency_ratio**2 - self.cutoff_ratio**2)

    def slowness(self, frequency_ratio: float) -> float:
        """The group delay of a path over that of free space."""
        return frequency_ratio / self.wavenumber(frequency_ratio)

    def lag_turns(self, frequency_ratio: float) -> Floats:
        return self.path * self.wavenumber(frequency_ratio)

    def factor(self, frequency_ratio: float) -> Complexes:
        return self.amplitude * phasor(-self.lag_turns(frequency_ratio))

    def moved(self, beams: Floats, frequency_ratio: float, *, corrected: bool) -> Floats:
        """The direction cosines (..., 3) of `beams` behind this feed (Mailloux, eq. 5.45).

        Where a series feed takes a beam out of sight, the order nearest broadside stands for it.
        """
        lag = self.wavenumber(frequency_ratio) - corrected * self.wavenumber(1.0)
        beams = beams + self.tilt * (lag / frequency_ratio)
        if self.spacing is not None:
            period, u = 1 / (self.spacing * frequency_ratio), beams[..., 0]
            hidden = (np.hypot(u, beams[..., 1]) > 1) | (not corrected)
            beams[..., 0] = u - period * np.rint(u / period) * hidden
        return np.asarray(beams)


def path_beyond(positions: Floats, point: Floats) -> Floats:
    """|r − p| − |p| for points (..., 3), in a form that keeps its digits when p is far away."""
    reach = np.linalg.norm(point, axis=-1, keepdims=True)
    excess = np.square(positions).sum(axis=1) - 2 * point @ positions.T
    return np.asarray(excess / (np.sqrt(np.maximum(reach**2 + excess, 0)) + reach))


def mean_tilt(positions: Floats, path: Floats, amplitude: Floats) -> Floats:
    """The plane that fits `path` best. Weighted by the field, its slope is what moves a beam."""
    places = positions - np.average(positions, axis=0, weights=amplitude)
    moments = places.T * amplitude
    return np.asarray(np.linalg.pinv(moments @ places, rcond=1e-12) @ (moments @ path))


def source_field(positions: Floats, source: Floats, power_exponent: float) -> Floats:
    """cos(ψ)^(q/2) / d of a source that is aimed at the origin, and nothing behind it."""
    rays = positions - source
    distance = np.linalg.norm(rays, axis=1)
    cosine = rays @ -source / (distance * np.linalg.norm(source))
    field = np.where(cosine > 0, np.abs(cosine) ** (power_exponent / 2), 0) / distance
    return np.asarray(field * (field > _UNLIT * field.max()))


def caught_share(
    positions: Floats, cell_areas: Floats | float, source: Floats, power_exponent: float
) -> float:
    """Of the source's power, by cells that face along z. Its directivity is 2 (q + 1)."""
    rays = positions - source
    incidence = np.abs(rays[:, 2]) / np.linalg.norm(rays, axis=1)
    density = np.square(source_field(positions, source, power_exponent)) * incidence
    return float((density * cell_areas).sum() * (power_exponent + 1) / (2 * np.pi))
