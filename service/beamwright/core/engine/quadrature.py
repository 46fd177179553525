"""Integration over the sphere, with rules sized from the aperture."""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from beamwright.core.elements.base import Element
from beamwright.core.geometry.directions import from_theta_phi
from beamwright.core.geometry.span import Span
from beamwright.core.types import Floats
from beamwright.core.work import blocks, declare_cost

PowerOf = Callable[[Floats], Floats]
Rule = Iterator[tuple[Floats, Floats]]
"""Blocks of directions (M, 3), with their shares (M,) of the whole sphere."""
_REMEDY = "the directivity integral grows with the aperture; use a smaller array"
_ORDER = 32
# Phase that one panel of 32 Gauss-Legendre nodes integrates to about 1e-10.
_PANEL_RAD = 64.0
_BLOCK = 1 << 20


@cache
def unit_rule(order: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre nodes and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def angle_rule(start_rad: float, stop_rad: float, diameter: float) -> tuple[Floats, Floats]:
    """Nodes and weights along an arc, for the power pattern of an aperture this wide."""
    panels = int(2 * np.pi * diameter * (stop_rad - start_rad) / _PANEL_RAD) + 1
    width = (stop_rad - start_rad) / panels
    nodes, weights = unit_rule(_ORDER)
    return start_rad + width * (np.arange(panels)[:, None] + nodes).ravel(), np.tile(
        width * weights, panels
    )


def azimuth_count(diameter: float) -> int:
    """Equal steps in phi are exact once they outnumber the harmonics, which end near k D."""
    size = 2 * np.pi * diameter
    return int(size + 6 * np.cbrt(size)) + 48


def sphere_point_count(diameter: float, *, front_only: bool) -> int:
    rings = _ORDER * (int(np.pi**2 * diameter / _PANEL_RAD) + 1)
    return rings * azimuth_count(diameter) * (1 if front_only else 2)


def mean_over(rule: Rule, power: PowerOf) -> float:
    return sum(float(power(directions) @ shares) for directions, shares in rule)


def sphere_rule(work_s: Callable[[int], float], diameter: float, *, front_only: bool) -> Rule:
    """Each hemisphere has its own rule, since elements over ground jump at the horizon."""
    count = sphere_point_count(diameter, front_only=front_only)
    declare_cost(work_s=work_s(count), memory_bytes=200 * min(count, _BLOCK), remedy=_REMEDY)
    theta, weights = angle_rule(0, np.pi / 2, diameter)
    weights = weights * np.sin(theta)
    if not front_only:
        theta, weights = np.concatenate([theta, np.pi - theta]), np.tile(weights, 2)
    phi_deg = np.linspace(0, 360, azimuth_count(diameter), endpoint=False)
    for part in blocks(len(theta), _BLOCK // len(phi_deg)):
        directions = from_theta_phi(np.degrees(theta[part, None]), phi_deg).reshape(-1, 3)
        yield directions, np.repeat(weights[part] / (2 * len(phi_deg)), len(phi_deg))


def about_axis(axes: Floats, gamma_rad: Floats, alpha_rad: Floats) -> Floats:
    """Directions at gamma from axes[0], turned by alpha from axes[2] towards axes[1]."""
    gamma, alpha = np.asarray(gamma_rad)[..., None], np.asarray(alpha_rad)[..., None]
    across = np.cos(alpha) * axes[2] + np.sin(alpha) * axes[1]
    return np.asarray(np.cos(gamma) * axes[0] + np.sin(gamma) * across)


def cone_mean_power(element: Element, axes: Floats, gamma_rad: Floats) -> Floats:
    """The element's mean power over each cone about axes[0]."""
    alpha, weights = angle_rule(-np.pi / 2, np.pi / 2, element.rule_extent + 2)
    alpha, weights = np.concatenate([alpha, alpha + np.pi]), np.tile(weights, 2) / (2 * np.pi)
    mean = np.empty(len(gamma_rad))
    for part in blocks(len(gamma_rad), (1 << 16) // len(alpha)):
        directions = about_axis(axes, gamma_rad[part, None], alpha).reshape(-1, 3)
        mean[part] = element.power(directions).reshape(-1, len(alpha)) @ weights
    return mean


def line_mean_power(
    factor_power: PowerOf, work_s: Callable[[int], float], element: Element, span: Span
) -> float:
    """A line's factor is constant on cones, so only the element needs a second dimension."""
    diameter = span.diameter + element.extent
    count = int(10 * diameter) + 2 * _ORDER
    declare_cost(work_s=work_s(count), memory_bytes=100 * count, remedy=_REMEDY)
    gamma, weights = angle_rule(0, np.pi / 2, diameter)
    gamma, weights = np.concatenate([gamma, np.pi - gamma]), np.tile(weights, 2)
    cones: Floats
    if len(gamma) > 4096:
        coarse = np.linspace(0, np.pi, 4097)
        cones = np.interp(gamma, coarse, cone_mean_power(element, span.axes, coarse))
    else:
        cones = cone_mean_power(element, span.axes, gamma)
    factor = factor_power(np.cos(gamma)[:, None] * span.axes[0])
    return float((factor * cones * np.sin(gamma)) @ weights / 2)


def lobe_cell(extent: float) -> float:
    """A quarter of a sidelobe's width in direction cosines, and never coarse."""
    return 1 / (4 * extent + 12)
