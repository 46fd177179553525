"""Weights from which a mask synthesis sets out, and the last touch that makes them legal."""

import numpy as np

from beamwright.core.synthesis.masks.mask import Mask
from beamwright.core.synthesis.masks.polarization import AIMED_DRIFT
from beamwright.core.synthesis.masks.problem import WeightRules
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import phasor


def matched_weights(responses: Complexes, cross: Complexes | None) -> Complexes:
    """For one direction's `responses` (N, components): the most field for the power fed, at 1.

    `cross` (N,) are the fields across a polarization to keep. Elements that hardly differ would pay
    dearly to cancel them, so they are cancelled only where they matter.
    """
    _, gains, vectors = np.linalg.svd(responses.T, full_matrices=False)
    weights = np.asarray(vectors[0].conj() / gains[0])
    if cross is None or abs(cross @ weights) <= AIMED_DRIFT:
        return weights
    rest = responses - np.outer(cross, cross.conj() @ responses) / np.vdot(cross, cross)
    return matched_weights(rest, None) if np.linalg.norm(rest) > 1e-6 * gains[0] else weights


def spoiling_phases(
    mask: Mask, directions: Floats, positions: Floats, numbers: range, seed: int
) -> list[Complexes]:
    """Curved wavefronts that spread a pencil beam over the mask's floors, by stationary phase.

    The problem is not convex, so they differ in strength and sign. A little noise keeps a symmetric
    start off the saddle where it would stay.
    """
    centre, power = mask.chart.centre, mask.limits(directions).lower ** 2
    headings = mask.chart.headings(centre)
    along = (positions - positions.mean(axis=0)) @ headings.T
    tilt = curvature = np.zeros(len(headings))
    if power.any():
        offsets = (mask.chart.folded(directions) - mask.chart.folded(centre[None])) @ headings.T
        tilt = np.average(offsets, axis=0, weights=power)
        spread = np.sqrt(np.average((offsets - tilt) ** 2, axis=0, weights=power))
        curvature = spread / np.maximum(along.std(axis=0), 0.1)
    phases = []
    for number in numbers:
        rng = np.random.default_rng([seed, number])
        strength = rng.uniform(0.5, 1.4) * rng.choice([-1, 1], len(headings)) if number else 1
        noise = rng.standard_normal(len(along)) * (0.01 if power.any() or not number else 0.04)
        phases.append(phasor(noise - along @ tilt - along**2 @ (strength * curvature) / 2))
    return phases


def within_rules(weights: Complexes, rules: WeightRules) -> Complexes:
    """The iterations meet the efficiency only in the limit; levelling the amplitudes does it."""
    if rules.phase_only:
        return weights
    amplitude, phase = np.abs(weights), np.exp(1j * np.angle(weights))
    # An amplitude of exactly 0 would switch the element off for good.
    top = (amplitude / rules.gain).max() * rules.gain
    amplitude = np.maximum(amplitude, top * (rules.amplitude_floor or 1e-9))
    if rules.efficiency(amplitude * phase) < rules.min_efficiency:
        # The efficiency is the squared cosine of the angle to the level amplitudes.
        tangent = np.sqrt(1 / rules.min_efficiency - 1) * (1 - 1e-9)
        share = np.broadcast_to(rules.share, amplitude.shape)
        level = share * (share @ amplitude) / (share @ share)
        rest = amplitude - level
        amplitude = level + rest * tangent * np.linalg.norm(level) / (np.linalg.norm(rest) + 1e-300)
    return np.asarray(amplitude * phase)
