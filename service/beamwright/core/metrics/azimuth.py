"""Sidelobes on a cone about z."""

import numpy as np

from beamwright.core.engine.pattern import Pattern
from beamwright.core.geometry.directions import from_theta_phi
from beamwright.core.metrics.maximise import row_maxima
from beamwright.core.metrics.search import NOISE_FLOOR, RIPPLE
from beamwright.core.types import Bools, Floats

_RIVALS = 16
_ZOOM = np.linspace(-1, 1, 9)


def azimuth_sidelobe(pattern: Pattern, theta_deg: float) -> float | None:
    """The second highest maximum over the highest, as a ratio of powers; None if there is none."""

    def power(phi_deg: Floats) -> Floats:
        return pattern.power(from_theta_phi(theta_deg, phi_deg.ravel())).reshape(phi_deg.shape)

    count = int(2 * np.pi * 12 * (pattern.span.diameter + 4))
    step_deg = 360 / count
    samples = power(step_deg * np.arange(count))
    if np.ptp(samples) < 1e-9 * samples.max():
        return None
    index, estimate = row_maxima(
        np.r_[samples[-1], samples, samples[0]], NOISE_FLOOR * samples.max()
    )
    if len(pattern.horizons):
        distinct = _parted_from_top(samples)[np.rint(index - 1).astype(int) % count]
        index, estimate = index[distinct], estimate[distinct]
    if len(index) < 2:
        return None
    phi_deg = step_deg * (index[np.argsort(-estimate)[:_RIVALS]] - 1)
    # Zooming needs no smoothness, which a lobe at an element's horizon lacks.
    for _ in range(8):
        levels = power(phi_deg[:, None] + step_deg * _ZOOM)
        phi_deg, step_deg = phi_deg + step_deg * _ZOOM[levels.argmax(axis=1)], step_deg / 4
    second, first = np.sort(levels.max(axis=1))[-2:]
    return float(second / first)


def _parted_from_top(samples: Floats) -> Bools:
    """The highest sample, and those that a dip parts from it both ways round."""
    top = int(samples.argmax())
    onward = np.roll(samples, -top)
    back = np.minimum.accumulate(onward[::-1])[::-1]
    parted = onward > RIPPLE * np.maximum(np.minimum.accumulate(onward), back)
    parted[0] = True
    return np.roll(parted, top)
