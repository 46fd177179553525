"""From the autocorrelation of an even line's weights back to weights.

`lags[k]` is Σ w[n + k] w*[n], so the power at t turns of phase between neighbours is
lags[0] + 2 Re Σ lags[k] exp(j 2π k t).
"""

import numpy as np
from scipy import fft

from beamwright.core.types import Complexes, Floats
from beamwright.core.work import checkpoint

# Samples a lobe. Roots lie close to the unit circle, so the cepstrum decays slowly.
_PER_LOBE = 1024
# To reflect a root this near to the circle changes nothing worth having.
_ON_CIRCLE = 0.1
_RESTARTS = 24


def _power(lags: Complexes) -> Floats:
    size = fft.next_fast_len(_PER_LOBE * len(lags), real=True)
    return np.asarray(fft.irfft(lags, size) * size)


def troughs(lags: Complexes) -> tuple[Floats, Floats]:
    """The power's local minima: their places in turns, and their values."""
    power = _power(lags)
    low = np.flatnonzero((power <= np.roll(power, 1)) & (power <= np.roll(power, -1)))
    low = low[np.argsort(power[low])[: len(lags)]]
    return low / len(power), power[low]


def minimum_phase(lags: Complexes) -> Complexes:
    """By the cepstrum (Oppenheim and Schafer, Discrete-Time Signal Processing, chapter 13)."""
    power = _power(lags)
    cepstrum = fft.rfft(np.log(np.maximum(power, 1e-16 * power.max()))) / len(power)
    cepstrum[0] /= 2
    field = np.exp(fft.ifft(cepstrum, len(power)) * len(power))
    return np.asarray(fft.fft(field)[: len(lags)] / len(power))


def evened(weights: Complexes) -> Complexes:
    """With the roots reflected in the unit circle that give the most even amplitudes found.

    A reflection multiplies the field by a factor of magnitude 1. From each of several random
    choices, the best single reflection is made until none gains.
    """
    count, rng = len(weights), np.random.default_rng(0)
    roots = np.roots(weights[::-1])
    roots = roots[np.abs(np.log(np.abs(roots) + 1e-300)) * count > _ON_CIRCLE]
    circle = np.exp(2j * np.pi * np.arange(count) / count)
    factors = (1 - np.outer(roots.conj(), circle)) / (circle - roots[:, None])
    field, best = fft.ifft(weights) * count, weights
    for _ in range(_RESTARTS if len(roots) else 0):
        checkpoint()
        turned = rng.random(len(roots)) < 0.5
        while True:
            present = field * factors[turned].prod(axis=0)
            moves = np.where(turned[:, None], factors.conj(), factors)
            trials = fft.fft(np.r_[present[None], present * moves]) / count
            # The power is the same throughout, so the sum of the amplitudes sets the efficiency.
            sums = np.abs(trials).sum(axis=1)
            if sums.max() <= sums[0] * (1 + 1e-9):
                break
            turned[sums.argmax() - 1] ^= True
        best = max(best, trials[0], key=lambda each: float(np.abs(each).sum()))
    return best
