"""Noise temperatures (Mailloux, Phased Array Antenna Handbook, eqs 1.13-1.28)."""

from itertools import pairwise

import numpy as np

from beamwright.core.engine.pattern import Pattern
from beamwright.core.engine.quadrature import angle_rule, azimuth_count
from beamwright.core.geometry.directions import from_theta_phi
from beamwright.core.geometry.frames import tilted_frames
from beamwright.core.types import Complexes, Floats
from beamwright.core.work import blocks, declare_cost

BOLTZMANN_J_K = 1.380649e-23
REFERENCE_K = 290.0
# A tilted array's own horizon cuts across the rings, and a jump there needs more samples than a
# small aperture's lobes do.
_LEAST_DIAMETER = 60.0
_BLOCK = 1 << 18


def stage_shares_k(gains: Floats, temperatures_k: Floats) -> Floats:
    """Each stage's noise at the first one's input: only the gains before it divide (eq. 1.27)."""
    return np.asarray(temperatures_k / np.cumprod(np.r_[1.0, gains[:-1]]))


def antenna_temperature_k(
    pattern: Pattern, zenith: Floats, elevation_deg: Floats, sky_k: Floats, ground_k: float
) -> float:
    """The brightness weighted by the pattern, on rings about the zenith."""
    diameter = max(pattern.span.diameter + pattern.element_extent, _LEAST_DIAMETER)
    edges = np.unique(np.radians(np.r_[0, 90 - elevation_deg, 90, 180]))
    around = azimuth_count(diameter)
    declare_cost(
        work_s=pattern.work_s(int(around * (10 * diameter + 32 * len(edges)))),
        memory_bytes=200 * max(_BLOCK, around),
        remedy="the integral grows with the aperture; give antenna_temperature_k instead",
    )
    rules = [angle_rule(start, stop, diameter) for start, stop in pairwise(edges)]
    angle, weights = (np.concatenate(parts) for parts in zip(*rules, strict=True))
    weights *= np.sin(angle)
    angle_deg, frame = np.degrees(angle), tilted_frames(zenith[None])[0]
    azimuth_deg = (np.arange(around) + 0.5) * (360 / around)
    for part in blocks(len(angle), _BLOCK // around):
        directions = from_theta_phi(angle_deg[part, None], azimuth_deg).reshape(-1, 3) @ frame.T
        weights[part] *= pattern.power(directions).reshape(-1, around).mean(axis=1)
    brightness_k = np.where(
        angle_deg < 90, np.interp(90 - angle_deg, elevation_deg, sky_k), ground_k
    )
    return float(brightness_k @ weights / weights.sum())


def taper_loss_db(weights: Complexes) -> float:
    """The matched loss that equals attenuators forming these weights before an equal combiner.

    With amplitudes t of at most 1 and m the mean of t² over the channels that are on, the
    combiner passes m of each channel's noise and 1 - m of the attenuators' own. The signal falls
    by m times the taper efficiency, which the directivity holds. This extends Mailloux, eq. 1.91.
    """
    amplitude = np.abs(weights[weights != 0])
    return max(0.0, -10 * float(np.log10(np.mean(np.square(amplitude / amplitude.max())))))
