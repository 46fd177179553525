"""Which filled roots to put outside the unit circle, for the least range of amplitudes.

A root and its mirror in the circle give one power pattern but other weights (Milligan, Modern
Antenna Design, section 4-14).
"""

from dataclasses import dataclass

import numpy as np

from beamwright.core.types import Bools, Complexes, Floats
from beamwright.core.units import field_to_db, phasor
from beamwright.core.work import blocks, checkpoint, declare_cost

_BLOCK_ENTRIES = 200_000
# Weights computed in all: it decides between trying every choice and a search.
_BUDGET_ENTRIES = 6_000_000


@dataclass(frozen=True)
class RootChoice:
    outside: Bools
    widest_range_db: float | None
    """Of the worst choice, if every one was tried."""


def least_range(inside_weights: Complexes, inside_roots: Complexes, seed: int) -> RootChoice:
    """`inside_weights` are the polynomial's coefficients with every filled root inside."""
    count, filled = inside_weights.size, inside_roots.size
    declare_cost(
        work_s=2e-7 * max(_BUDGET_ENTRIES, count * filled**2 / 2),
        memory_bytes=64.0 * count * filled,
        remedy="narrow the sector or use fewer elements",
        location="shape",
    )
    w = phasor(np.arange(count) / count)
    samples = np.fft.ifft(inside_weights)
    # Mirroring a root multiplies the pattern by a factor of modulus one.
    turns = np.angle((w * inside_roots.conj()[:, None] - 1) / (w - inside_roots[:, None]))
    turns /= 2 * np.pi

    def ranges_db(choices: Bools) -> Floats:
        return np.concatenate(
            [
                _range_db(samples * phasor(choices[rows] @ turns))
                for rows in blocks(len(choices), _BLOCK_ENTRIES // count)
            ]
        )

    # Mirroring every root only reverses the weights, so the first root can stay inside.
    if count * 2 ** (filled - 1) <= _BUDGET_ENTRIES:
        choices = (2 * np.arange(2 ** (filled - 1))[:, None] >> np.arange(filled)) % 2 == 1
        ranges = ranges_db(choices)
        return RootChoice(choices[np.argmin(ranges)], float(ranges.max()))

    flips = phasor(turns)
    rng = np.random.default_rng(seed)
    best, best_db = np.zeros(filled, dtype=bool), np.inf
    outside, present, frozen_until = best.copy(), samples, np.zeros(filled)
    for step in range(max(_BUDGET_ENTRIES // (count * filled), filled // 2)):
        checkpoint()
        if step % (2 * filled) == 0:
            outside = rng.random(filled) < 0.5
            present = samples * phasor(outside @ turns)
        trials = present * np.where(outside[:, None], flips.conj(), flips)
        ranges = _range_db(trials)
        # Tabu search: a root just moved stays put for a while, unless moving it sets a record.
        root = int(np.argmin(np.where((frozen_until > step) & (ranges >= best_db), np.inf, ranges)))
        outside[root], present = not outside[root], trials[root]
        frozen_until[root] = step + 2 + rng.integers(1 + filled // 4)
        if ranges[root] < best_db:
            best, best_db = outside.copy(), ranges[root]
    return RootChoice(best, None)


def _range_db(samples: Complexes) -> Floats:
    amplitude = np.abs(np.fft.fft(samples))
    return -field_to_db(amplitude.min(axis=-1) / amplitude.max(axis=-1))
