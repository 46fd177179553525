"""Physical constants and unit conversions."""

import math

import numpy as np
from numpy.typing import ArrayLike

from beamwright.core.types import Complexes, Floats

SPEED_OF_LIGHT_M_S = 299_792_458.0
FLOOR_DB = -200.0
NEPERS_PER_DB = math.log(10) / 20
_FLOOR_POWER = 10 ** (FLOOR_DB / 10)
# With this many entries the series' first missing term is below 1e-16.
_PHASOR_STEPS = 16384
_PHASORS = np.exp(2j * np.pi * np.arange(_PHASOR_STEPS // 4) / _PHASOR_STEPS)
_PHASORS = np.outer([1, 1j, -1, -1j], _PHASORS).ravel()
# Temporaries of this many numbers stay in the cache.
_CACHED = 8192


def power_to_db(power: ArrayLike) -> Floats:
    """10 log10, floored at FLOOR_DB."""
    return np.asarray(10 * np.log10(np.maximum(power, _FLOOR_POWER)))


def field_to_db(field: ArrayLike) -> Floats:
    """20 log10 of the magnitude, floored at FLOOR_DB."""
    return power_to_db(np.abs(field) ** 2)


def db_to_power(level_db: ArrayLike) -> Floats:
    return np.asarray(10 ** (np.asarray(level_db, dtype=float) / 10))


def db_to_field(level_db: ArrayLike) -> Floats:
    return np.asarray(10 ** (np.asarray(level_db, dtype=float) / 20))


def asin_deg(sine: float) -> float:
    """Rounding can carry a sine past 1, which reads as the horizon."""
    return math.degrees(math.asin(min(max(sine, -1), 1)))


def squared_magnitude(field: Complexes) -> Floats:
    power: Floats = np.square(field.real)
    power += np.square(field.imag)
    return power


def phasor(turns: ArrayLike) -> Complexes:
    """exp(+j 2π turns): a table entry times a short series, four times faster than np.exp."""
    turns = np.asarray(turns, dtype=float)
    result = np.empty(turns.shape, dtype=complex)
    flat, filled = turns.ravel(), result.reshape(-1)
    for start in range(0, flat.size, _CACHED):
        rest = flat[start : start + _CACHED] * _PHASOR_STEPS
        nearest = np.rint(rest)
        rest = (rest - nearest) * (2 * np.pi / _PHASOR_STEPS)
        square = rest * rest
        part = filled[start : start + _CACHED]
        part.real = 1 - square * 0.5
        part.imag = rest - rest * square * (1 / 6)
        part *= _PHASORS.take(nearest.astype(np.int64) & (_PHASOR_STEPS - 1))
    return result
