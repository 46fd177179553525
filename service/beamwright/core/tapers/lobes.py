"""Lobes and nulls of a continuous source's pattern."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy
from scipy import fft

from beamwright.core.errors import InputError
from beamwright.core.tapers.distribution import Amplitudes, Distribution
from beamwright.core.tapers.radiation import Radiator, radiator
from beamwright.core.types import Floats
from beamwright.core.units import FLOOR_DB, db_to_field, field_to_db
from beamwright.core.work import declare_cost

# The pattern holds at most half a cycle per unit of U, so a spline of this degree through
# samples this close reproduces it to rounding error.
_SAMPLE_STEP = 0.125
_SPLINE_DEGREE = 15
_SEARCH_STEP = 0.01
# Each zoom narrows the bracket of an extremum eightfold, to 6e-10 in the end.
_ZOOMS = 8
# Lobes below this fraction of the peak field are rounding noise.
_NOISE = 1e-12
SEARCH_MARGIN = 12.0


@dataclass(frozen=True)
class SourcePattern:
    """A pattern on |U| ≤ max_u, with its extrema in rising U."""

    field: Callable[[Floats], Amplitudes]
    max_u: float
    lobes_u: Floats
    lobe_fields: Floats
    nulls_u: Floats
    """Minima, which a phase error fills."""
    main: int
    """Index of the highest lobe; of two equal ones, that at positive U."""
    beam: tuple[float, float]
    """The nulls that bound the main beam, both lobes of a difference beam included."""

    @property
    def peak(self) -> float:
        return float(self.lobe_fields[self.main])

    def sidelobes(self) -> tuple[Floats, Floats]:
        """Positions and levels in dB of the lobes outside the main beam."""
        outside = (self.lobes_u < self.beam[0]) | (self.lobes_u > self.beam[1])
        return self.lobes_u[outside], field_to_db(self.lobe_fields[outside] / self.peak)


def source_pattern(aperture: Radiator, max_u: float) -> SourcePattern:
    """Find every lobe and null within `max_u`."""
    source = aperture.source
    steps = int(max_u / _SAMPLE_STEP) + _SPLINE_DEGREE
    declare_cost(
        work_s=5e-8 * steps * aperture.nodes.size, memory_bytes=6e3 * steps, remedy="lower nbar"
    )
    u = np.arange(-steps, steps + 1) * _SAMPLE_STEP
    mirrored = source.left_zeros is None
    if mirrored:
        right = aperture.pattern(u[steps:])
        samples = np.r_[right[:0:-1] * (-1 if source.difference else 1), right]
    else:
        samples = aperture.pattern(u)
    field = scipy.interpolate.make_interp_spline(u, samples, k=_SPLINE_DEGREE)

    last = int(max_u / _SEARCH_STEP)
    grid = np.arange(-1 if mirrored else -last, last + 1) * _SEARCH_STEP
    power = np.abs(field(grid)) ** 2
    lobes_u = _minima(lambda at: -(np.abs(field(at)) ** 2), grid, -power, mirrored)
    nulls_u = _minima(lambda at: np.abs(field(at)) ** 2, grid, power, mirrored)
    lobe_fields = np.abs(field(lobes_u))
    real = lobe_fields > _NOISE * lobe_fields.max()
    lobes_u, lobe_fields = lobes_u[real], lobe_fields[real]
    # Noise around a multiple zero makes several minima of it.
    gaps = np.searchsorted(lobes_u, nulls_u)
    nulls_u = np.array([nulls_u[gaps == gap].mean() for gap in np.unique(gaps)])

    main = int(np.flatnonzero(lobe_fields >= lobe_fields.max() * (1 - 1e-9))[-1])
    peak_u = lobes_u[main]
    high = float(np.min(nulls_u[nulls_u > peak_u], initial=max_u))
    low = -high if mirrored else float(np.max(nulls_u[nulls_u < peak_u], initial=-max_u))
    return SourcePattern(field, max_u, lobes_u, lobe_fields, nulls_u, main, (low, high))


def highest_sidelobe_db(source: Distribution) -> float:
    max_u = source.reach + SEARCH_MARGIN
    _, levels_db = source_pattern(radiator(source, max_u), max_u).sidelobes()
    return float(np.max(levels_db, initial=FLOOR_DB))


def edge_for_sidelobe(family: Callable[[float], Distribution], sidelobe_db: float) -> float:
    """The highest edge level in dB at which `family(edge field)` reaches the sidelobe level."""

    def excess_db(edge_db: float) -> float:
        return highest_sidelobe_db(family(float(db_to_field(edge_db)))) + abs(sidelobe_db)

    edges_db = np.r_[np.arange(0.0, -40, -4), np.arange(-40.0, -201, -16)]
    excesses = []
    for step, edge_db in enumerate(edges_db):
        excesses.append(excess_db(edge_db))
        if excesses[-1] <= 0:
            return (
                float(scipy.optimize.brentq(excess_db, edge_db, edges_db[step - 1]))
                if step
                else 0.0
            )
    # On a pedestal the level has a sharp minimum, which the steps may have straddled.
    best = int(np.argmin(excesses))
    bounds = edges_db[min(best + 1, edges_db.size - 1)], edges_db[max(best - 1, 0)]
    lowest = scipy.optimize.minimize_scalar(excess_db, bounds=bounds, options={"xatol": 1e-3})
    if lowest.fun > 0:
        raise InputError(
            f"this shape reaches {lowest.fun - abs(sidelobe_db):.2f} dB at best; "
            "ask for less, raise its exponent or use a Taylor taper",
            "sidelobe_db",
        )
    return float(scipy.optimize.brentq(excess_db, lowest.x, bounds[1]))


def line_sidelobe_db(weights: Amplitudes, *, difference: bool) -> float | None:
    """Highest sidelobe of real line weights over one period, from samples: good to 0.1 dB."""
    field = np.abs(fft.rfft(weights.real, fft.next_fast_len(16 * weights.size, real=True)))
    slope = np.diff(field)
    start = int(np.argmax(slope < 0)) if difference else 0
    rising = np.flatnonzero(slope[start:] > 0)
    if not rising.size or not (slope < 0).any():
        return None
    null = start + rising[0]
    return float(field_to_db(field[null:].max() / field[: null + 1].max()))


def _minima(
    function: Callable[[Floats], Floats], grid: Floats, values: Floats, mirrored: bool
) -> Floats:
    at = 1 + np.flatnonzero((values[1:-1] < values[:-2]) & (values[1:-1] <= values[2:]))
    if not at.size:
        return np.empty(0)
    found = grid[at]
    for zoom in range(_ZOOMS):
        trials = found[:, None] + np.linspace(-1, 1, 17) * (_SEARCH_STEP / 8**zoom)
        found = trials[np.arange(at.size), np.argmin(function(trials), axis=1)]
    if not mirrored:
        return np.asarray(found)
    right = found[grid[at] > 0]
    return np.concatenate([-right[::-1], np.zeros(found.size - right.size), right])
