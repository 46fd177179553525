"""Figures of a continuous source (Milligan, Modern Antenna Design, secs 4-1, 4-25)."""

import math
from collections.abc import Sequence

import numpy as np
import scipy

from beamwright.core.tapers.distribution import Distribution
from beamwright.core.tapers.lobes import SourcePattern
from beamwright.core.tapers.radiation import Radiator, panel_rule, radiator
from beamwright.core.types import Floats

# Twice the roots of sinc(U) and of 2 J1(πU)/(πU) at 1/√2.
UNIFORM_WIDTH = {"line": 0.8858929413789047, "circle": 1.0289939699621886}
# A difference lobe peaks below this U at every level that the Bayliss fit covers.
_LOBE_REACH = 2.0


def half_power_edges(pattern: SourcePattern) -> tuple[float, float]:
    """U of the first half-power point on each side of the peak."""
    peak_u = pattern.lobes_u[pattern.main]

    def excess(u: Floats) -> Floats:
        return np.asarray(np.abs(pattern.field(u)) - pattern.peak / math.sqrt(2))

    edges = []
    for side in (-1, 1):
        beyond = pattern.nulls_u[side * (pattern.nulls_u - peak_u) > 0][::side]
        stops = np.append(beyond, side * pattern.max_u)
        stop = int(np.argmax(excess(stops) < 0))
        start = stops[stop - 1] if stop else peak_u
        edges.append(float(scipy.optimize.brentq(excess, start, stops[stop], xtol=1e-13)))
    return edges[0], edges[1]


def taper_efficiency(source: Distribution) -> float:
    """(∫|E|)² / (area ∫|E|²)."""
    scale = 0.5 if source.shape == "line" else 1.0
    r = np.linspace(0, 1, 64 * math.ceil(source.reach) + 1)
    field = source.field(scale * r).real
    # |E| has a corner wherever E changes sign, so a panel ends there.
    at = np.flatnonzero(field[:-1] * field[1:] < 0)
    corners = r[at] + r[1] * field[at] / (field[at] - field[at + 1])
    aperture = radiator(source, source.reach, corners=corners)
    azimuthal = 2 / np.pi if source.shape == "circle" and source.difference else 1.0
    mean = azimuthal * float(np.sum(np.abs(aperture.field) * aperture.weights))
    return min(mean**2 / aperture.mean_power(), 1.0)


def ideal_peak(source: Distribution) -> tuple[float, float]:
    """U of the peak with no blockage or phase error, and the aperture efficiency there."""
    aperture = radiator(source, _LOBE_REACH)
    peak_u = 0.0
    if source.difference or source.left_zeros is not None:
        u = np.linspace(0 if source.difference else -_LOBE_REACH, _LOBE_REACH, 41)
        near = u[np.argmax(np.abs(aperture.pattern(u)))]
        peak_u = scipy.optimize.minimize_scalar(
            lambda at: -abs(aperture.pattern(at)[0]),
            bounds=(near - 0.1, near + 0.1),
            options={"xatol": 1e-10},
        ).x
    return float(peak_u), float(abs(aperture.pattern(peak_u)[0]) ** 2 / aperture.mean_power())


def beam_efficiency(aperture: Radiator, pattern: SourcePattern, low: float, high: float) -> float:
    """Fraction of the radiated power between two U. For a circle they are ± the half angle."""
    if aperture.source.shape == "circle":
        low = 0.0
    edges = np.linspace(low, high, int(high - low) + 2)
    return min(
        1.0, float(_panel_powers(aperture.source, pattern, edges).sum()) / aperture.mean_power()
    )


def enclosing_angles(
    aperture: Radiator, pattern: SourcePattern, fractions: Sequence[float]
) -> list[float | None]:
    """The half angle in U that holds each fraction of the power; None beyond the pattern."""
    if not fractions:
        return []
    source, total = aperture.source, aperture.mean_power()

    def shares(edges: Floats) -> Floats:
        powers = _panel_powers(source, pattern, edges)
        if source.shape == "line":
            powers = powers - _panel_powers(source, pattern, -edges)
        return powers / total

    edges = np.linspace(0, pattern.max_u, int(pattern.max_u) + 2)
    enclosed = np.r_[0.0, np.cumsum(shares(edges))]

    def half_angle(fraction: float) -> float | None:
        if fraction >= enclosed[-1]:
            return None
        panel = int(np.searchsorted(enclosed, fraction, side="right")) - 1
        start, stop, rest = edges[panel], edges[panel + 1], fraction - enclosed[panel]

        def excess(u: float) -> float:
            return float(shares(np.array([start, u]))[0] - rest)

        return float(scipy.optimize.brentq(excess, start, stop) if excess(stop) > 0 else stop)

    return [half_angle(fraction) for fraction in fractions]


def _panel_powers(source: Distribution, pattern: SourcePattern, edges: Floats) -> Floats:
    """The power between successive U, negative where they fall; of a circle, in each ring."""
    u, weights = panel_rule(edges)
    if source.shape == "circle":
        weights = weights * u * np.pi**2 / (4 if source.difference else 2)
    return np.asarray(
        (np.abs(pattern.field(u)) ** 2 * weights).reshape(len(edges) - 1, -1).sum(axis=1)
    )


def largest_field(source: Distribution) -> float:
    edge = 0.5 if source.shape == "line" else 1.0
    x = np.linspace(0, edge, 16 * math.ceil(source.reach) + 1)
    field = np.abs(source.field(x))
    best = int(np.argmax(field))
    if best == 0:
        return float(field[0])
    refined = scipy.optimize.minimize_scalar(
        lambda at: -abs(source.field(np.array([at]))[0]),
        bounds=(x[best - 1], x[min(best + 1, x.size - 1)]),
        options={"xatol": 1e-4 * x[1]},
    )
    return float(max(field[best], -refined.fun))
