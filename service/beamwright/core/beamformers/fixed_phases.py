"""How far the fixed phases of a lattice's elements move every beam that a network forms.

A network only multiplies the weights by a linear phase, which slides the array factor along u
and v. So one search serves all beams: a padded FFT samples a whole period of the factor, invisible
space included, and Newton's method refines the highest sample.
"""

import numpy as np

from beamwright.core.types import Complexes, Floats
from beamwright.core.units import phasor, squared_magnitude

# The highest sample then lies within 0.06 dB of its lobe's top, where Newton's method converges.
_SAMPLES_PER_LOBE = 16
_NEWTON_STEPS = 6
_EQUAL = 1 - 1e-9


def factor_peak_turns(fields: Complexes) -> Floats:
    """The phase steps along x and y, within half a turn, at which `fields` add up best.

    `fields` has shape (count_y, count_x, components). Of equal peaks, the nearest to 0 is taken.
    """
    counts = fields.shape[1::-1]
    sizes = [_SAMPLES_PER_LOBE * count if count > 1 else 1 for count in counts]
    power = squared_magnitude(np.fft.ifft2(fields, sizes[::-1], axes=(0, 1))).sum(axis=2)
    rows, columns = np.nonzero(power >= _EQUAL * power.max())
    tops = np.column_stack([np.fft.fftfreq(sizes[0])[columns], np.fft.fftfreq(sizes[1])[rows]])
    turns = tops[np.linalg.norm(tops, axis=1).argmin()]

    centred = (np.arange(count) - (count - 1) / 2 for count in counts)
    index = np.stack(np.meshgrid(*centred), axis=-1).reshape(-1, 2)
    rates, flat, cell = 2j * np.pi * index, fields.reshape(len(index), -1), 1 / np.array(sizes)
    low, high = turns - cell, turns + cell
    for _ in range(_NEWTON_STEPS):
        terms = flat * phasor(index @ turns)[:, None]
        field, slope = terms.sum(axis=0).conj(), rates.T @ terms
        curvature = (rates.T * (terms @ field)) @ rates + slope @ slope.conj().T
        step = np.linalg.lstsq(curvature.real, (slope @ field).real, rcond=1e-12)[0]
        turns = np.clip(turns - step, low, high)
    # Real weights must give exactly 0, and not rounding noise.
    return np.asarray(np.round(turns, 13) + 0.0)
