"""What independent random errors do to a pattern, on average and at its peaks.

Source: R. J. Mailloux, Phased Array Antenna Handbook, section 7.2. Levels are power ratios
relative to the mean beam peak, and variances of phase are in rad².
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import bdtr, bdtri, chndtr, ndtr
from scipy.special import i0e as scaled_bessel_i0

from beamwright.core.geometry.span import Span
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import NEPERS_PER_DB

# Above this total variance the first-order forms are more than about 0.2 dB off.
FIRST_ORDER_VARIANCE = 0.1
# Up to this variance over the effective count, the first-order pointing error is within 3 %.
FIRST_ORDER_SHIFT = 0.01
# Two-bit rounding leaves a coherence of 0.81, and a difference beam has about 0.7.
FOCUSED = 0.8
# A beam that lacks less than 0.1 dB keeps the textbook's count.
_IN_PHASE = 0.98


@dataclass(frozen=True)
class ErrorVariances:
    """Weight n is p A (1 + δ) exp(jΦ), where p is 1 with probability `survival` (eq. 7.1)."""

    phase: float = 0.0
    """Variance of the Gaussian phase error Φ in rad²."""
    amplitude: float = 0.0
    """Variance of the relative amplitude error δ."""
    survival: float = 1.0
    """Probability that an element works; above 0."""

    @classmethod
    def from_rms(
        cls, phase_rms_deg: float = 0.0, gain_rms_db: float = 0.0, failure_probability: float = 0.0
    ) -> "ErrorVariances":
        """A gain error that is Gaussian in dB has the relative variance exp(s²) - 1, s in Np."""
        return cls(
            phase=math.radians(phase_rms_deg) ** 2,
            amplitude=math.expm1((gain_rms_db * NEPERS_PER_DB) ** 2),
            survival=1 - failure_probability,
        )

    @property
    def total(self) -> float:
        """ε² of eq. 7.5."""
        return 1 - self.survival + self.phase + self.amplitude

    @property
    def scattered_ratio(self) -> float:
        """Scattered over coherent power of one element: eq. 7.2 without the expansion."""
        return math.expm1(math.log1p(self.amplitude) + self.phase - math.log(self.survival))

    def first_order_floor(self, effective_count: float) -> float:
        """The mean level of the error sidelobes as the textbook gives it (eq. 7.4)."""
        return self.total / (self.survival * effective_count)

    def floor(self, effective_count: float) -> float:
        """The mean level of the error sidelobes, for errors of any size."""
        return self.scattered_ratio / effective_count

    @property
    def first_order_directivity_ratio(self) -> float:
        """D/D0 of eq. 7.13, for isotropic elements near half-wave spacing."""
        return self.survival / (1 + self.amplitude + self.phase)

    def directivity_ratio(self, effective_count: float) -> float:
        """Mean peak power over mean radiated power, from eq. 7.2, against the error-free array."""
        return (1 + self.floor(effective_count)) / (1 + self.scattered_ratio)


def effective_count(weights: ArrayLike) -> float:
    """g = (Σ|w|)²/Σ|w|²: the element count times the taper efficiency (eq. 7.3)."""
    amplitude = np.abs(weights).astype(float)
    amplitude /= amplitude.max()
    return float(amplitude.sum() ** 2 / np.square(amplitude).sum())


def coherence(fields: Complexes) -> float:
    """The power of the channels' `fields` (N, components) over that with all of them in phase."""
    return float((np.linalg.norm(fields.sum(axis=0)) / np.linalg.norm(fields, axis=1).sum()) ** 2)


def beam_count(fields: Complexes) -> float:
    """g for any beam: the power of the `fields` at its peak over that of their incoherent sum."""
    count, share = effective_count(np.linalg.norm(fields, axis=1)), coherence(fields)
    return count if share > _IN_PHASE else count * share


def is_endfire(span: Span, beam: Floats) -> bool:
    """Along its own line or plane an array has no width to hold the beam, and eq. 7.14 fails."""
    return bool(span.rank in (1, 2) and np.linalg.norm(span.axes[: span.rank] @ beam) > 0.999)


def pointing_rms_uv(weights: ArrayLike, positions: Floats, phase_variance: float) -> float | None:
    """Rms shift of the peak in direction cosine (eqs 7.14, 7.15, for any layout).

    The peak follows the weighted least-squares plane through the phase errors. `positions` has a
    row per element and a column per axis, in wavelengths; the shifts along the axes add in
    quadrature. None if the elements span no length.
    """
    amplitude = np.abs(weights).astype(float)
    amplitude /= amplitude.sum()
    offsets = positions - amplitude @ positions
    weighted = offsets * amplitude[:, None]
    curvature = weighted.T @ offsets
    if np.trace(curvature) < 1e-18:
        return None
    # The pseudo-inverse leaves out the axis across a line, along which the beam has no peak.
    inverse = np.linalg.pinv(curvature, rcond=1e-12, hermitian=True)
    variance = phase_variance * np.trace(inverse @ (weighted.T @ weighted) @ inverse)
    return math.sqrt(variance) / (2 * math.pi)


def exceedance_probability(design_level: ArrayLike, limit: float, floor: float) -> Floats:
    """Probability that the pattern exceeds `limit` where, without errors, it is at `design_level`.

    The field is Ricean (eqs 7.16-7.18); in a null this is exp(-limit/floor) (eq. 7.17).
    """
    design = np.asarray(design_level, dtype=float)
    if floor <= 0:
        return np.asarray(design > limit, dtype=float)
    a, b = np.sqrt(2 * design / floor), math.sqrt(2 * limit / floor)
    # The chi-square series needs about a terms. Far above the floor the field is Gaussian about
    # a slightly raised mean, to about 1e-5.
    is_gaussian = a > 100
    gaussian = ndtr(np.sqrt(a * a + 1) - b)
    ricean = 1 - chndtr(b * b, 2, np.where(is_gaussian, 0, a * a))
    # One minus the distribution function has no digits left in the far tail, where the leading
    # term of Marcum's series, summed geometrically, takes over.
    tail = np.exp(-0.5 * (b - a) ** 2) * scaled_bessel_i0(a * b) / np.maximum(1 - a / b, 1e-9)
    return np.asarray(np.where(is_gaussian, gaussian, np.where(ricean < 1e-12, tail, ricean)))


def allowed_floor(design_level: float, limit: float, probability: float) -> float:
    """The floor at which `limit` is exceeded with `probability` (eqs 7.19-7.23).

    Needs design_level < limit and 0 < probability < 1.
    """
    in_null = -limit / math.log(probability)
    if design_level == 0:
        return in_null

    def excess(log_floor: float) -> float:
        return float(exceedance_probability(design_level, limit, math.exp(log_floor))) - probability

    top = math.log(in_null) + 1
    return math.exp(brentq(excess, top - 120, top, xtol=1e-12))


def exceeded_level(design_level: float, floor: float, probability: float) -> float:
    """The level that the pattern exceeds with `probability`."""
    if floor <= 0:
        return design_level

    def excess(field: float) -> float:
        return float(exceedance_probability(design_level, field**2, floor)) - probability

    # The error field alone exceeds 7 times its rms with a probability of 5e-22.
    top = math.sqrt(design_level) + 7 * math.sqrt(floor)
    return float(brentq(excess, 1e-9 * top, top, xtol=1e-9 * top) ** 2)


def popup_probability(lobe_count: int, popups: ArrayLike, exceedance: float) -> Floats:
    """Probability that at most `popups` of the independent lobes exceed the limit (eq. 7.24).

    The book's P0 is 1 - exceedance, although its text says otherwise.
    """
    return np.asarray(bdtr(np.minimum(popups, lobe_count), lobe_count, exceedance))


def allowed_exceedance(lobe_count: int, popups: int, probability: float) -> float:
    """The inverse of `popup_probability`; needs popups < lobe_count."""
    return float(bdtri(popups, lobe_count, probability))


def allowed_variance(floor: float, effective_count: float, survival: float = 1.0) -> float:
    """Phase variance that gives `floor`, the inverse of ErrorVariances.floor.

    Gain errors draw on the same budget with their variance in Np². Negative if the failures
    alone exceed the floor.
    """
    return math.log1p(floor * effective_count) + math.log(survival)


def split_power(wanted: Complexes, realized: Complexes) -> tuple[float, float]:
    """The power of `realized` that only scales the wanted pattern, and the rest.

    By Parseval's theorem the rest is the mean of the error pattern.
    """
    coherent = wanted * (np.vdot(wanted, realized) / np.vdot(wanted, wanted))
    return float(np.linalg.norm(coherent) ** 2), float(np.linalg.norm(realized - coherent) ** 2)


def sidelobe_ratio(wanted: Complexes, realized: Complexes, positions: Floats) -> float:
    """Scattered over coherent power, without the part of the error that only moves the beam."""
    offsets = positions - positions.mean(axis=0)
    shapes = wanted[:, None] * np.column_stack([np.ones(len(wanted)), offsets])
    beam = shapes @ np.linalg.lstsq(shapes, realized, rcond=1e-9)[0]
    coherent, scattered = np.linalg.norm(beam) ** 2, np.linalg.norm(realized - beam) ** 2
    return float(scattered / max(coherent, 1e-20 * scattered))


def allowed_noise_floor(limit: float, effective_count: float, rank: int, share: float) -> float:
    """The floor at which `share` of the error patterns, alone, stay below `limit` everywhere.

    A peak can lie between the independent directions of eq. 7.24. The mean number of peaks above
    x times the floor is g exp(-x) times sqrt(πx/3) for a line, and π(2x - 1)/6 for a surface
    (Rice's rate of level crossings, and its form in two dimensions).
    """
    x = plain = max(math.log(effective_count / -math.log(share)), 1)
    for _ in range(5):
        peaks = math.sqrt(math.pi * x / 3) if rank < 2 else math.pi * (2 * x - 1) / 6
        x = plain + math.log(max(peaks, 1))
    return limit / x
