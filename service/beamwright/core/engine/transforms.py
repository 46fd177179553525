"""Sums of exponentials, Σ wₙ exp(+j 2π rₙ·s), by each of the engine's methods."""

from functools import lru_cache

import finufft
import numpy as np
from scipy import fft

from beamwright.core.types import Complexes, Floats
from beamwright.core.units import phasor, squared_magnitude
from beamwright.core.work import blocks

# Entries of the largest elements × directions block held at once.
BLOCK = 1 << 18
_NUFFT_BLOCK = 1 << 20
_USUAL = {"eps": 1e-11, "upsampfac": 2.0}
# A small grid stays in the cache, so sorting gains nothing, and more upsampling narrows the kernel.
_SMALL_GRID = {"eps": 1e-10, "upsampfac": 3.0, "spread_sort": 0}
# A large grid is dominated by its FFT, which less upsampling shortens.
_LARGE_GRID = {"eps": 1e-9, "upsampfac": 1.25}
LARGE_GRID_CELLS = 100_000
# Folding leaves a quarter of a product's work, and adds some. Few multiplications do not repay it.
_FOLDING_GAIN, _LEAST_FOLDED = 3, 300_000
# So many samples at a time stay in the processor's cache.
_CACHED = 1 << 13
# The most cells along a side that `folded_lattice_sum` takes, and its terms at a time.
MAX_FOLDED_SIDE = 128
_FOLDED_TERMS = 20_000


def direct_sum(positions: Floats, weights: Complexes, vectors: Floats) -> Complexes:
    """The definition, in bounded blocks; the reference for every other method."""
    field = np.empty(len(vectors), dtype=complex)
    for part in blocks(len(vectors), BLOCK // len(weights)):
        field[part] = phasor(vectors[part] @ positions.T) @ weights
    return field


def geometric_series(turns: Floats, count: int) -> Complexes:
    """exp(j 2π turns k) for k < count, shape (count, M), by repeated products."""
    # For a few directions the library's exponential costs less than the calls in `phasor`.
    factor = phasor(turns) if len(turns) > 400 else np.exp(1j * _wrapped_rad(turns))
    return _progression(1, factor, count)


def _progression(first: Complexes | int, factor: Complexes, count: int) -> Complexes:
    series = np.empty((count, len(factor)), dtype=complex)
    series[0] = first
    if series.size <= 1024:
        series[1:] = factor
        return np.multiply.accumulate(series, out=series)
    filled = 1
    while filled < count:
        more = min(filled, count - filled)
        np.multiply(series[:more], factor, out=series[filled : filled + more])
        factor = factor * factor
        filled += more
    return series


def lattice_sum(grid: Complexes, turns: Floats) -> Complexes:
    """One matrix product. `turns` (M, 2) is the phase step per column and per row."""
    rows, columns = grid.shape
    field = np.empty(len(turns), dtype=complex)
    for part in blocks(len(turns), BLOCK // (rows + columns)):
        count = part.stop - part.start
        if rows <= columns <= 2 * rows:
            # One series for both axes halves the calls, which are most of a small array's time.
            series = geometric_series(turns[part].T.ravel(), columns)
            row_sums = grid @ series[:, :count]
            row_sums *= series[:rows, count:]
        else:
            row_sums = grid @ geometric_series(turns[part, 0], columns)
            if rows > 1:
                row_sums *= geometric_series(turns[part, 1], rows)
        field[part] = row_sums.sum(axis=0)
    return field


def folded_lattice_sum(grid: Complexes, turns: Floats) -> Complexes:
    """`lattice_sum` in half the arithmetic. The phase refers to the middle of the grid.

    Cells on opposite sides of the middle share a cosine and a sine, so the terms are real.
    """
    rows, columns = grid.shape
    folded = _unfolding(rows).T @ grid @ _unfolding(columns)
    parts = np.concatenate([folded.real, folded.imag])
    field = np.empty((len(turns), 2))
    for part in blocks(len(turns), _FOLDED_TERMS // max(rows, columns)):
        count = part.stop - part.start
        if rows == columns:
            both = _real_terms(turns[part].T.ravel(), columns)
            along, across = both[:, :count], both[:, count:]
        else:
            along, across = _real_terms(turns[part, 0], columns), _real_terms(turns[part, 1], rows)
        field[part] = np.einsum("prm,rm->pm", (parts @ along).reshape(2, -1, count), across).T
    return field.view(complex)[:, 0]


def _real_terms(turns: Floats, count: int) -> Floats:
    """Cosines, then sines, of the phases of the cells from the middle outward."""
    # The tangent of the half angle gives both, and is several times quicker than either.
    tangent = np.tan((turns - 2 * np.rint(turns / 2)) * (np.pi / 2))
    scale = 2 / (1 + tangent * tangent)
    half_step = np.empty(len(turns), dtype=complex)
    half_step.real, half_step.imag = scale - 1, scale * tangent
    series = _progression(1 if count % 2 else half_step, half_step * half_step, (count + 1) // 2)
    return np.concatenate([series.real, series.imag])


@lru_cache(maxsize=16)
def _unfolding(count: int) -> Complexes:
    """From `_real_terms` to each cell's exponential."""
    offsets = np.arange(count) - (count - 1) / 2
    cosines = np.eye((count + 1) // 2)[np.abs(offsets).astype(int)]
    return np.concatenate([cosines, 1j * np.sign(offsets)[:, None] * cosines], axis=1)


def lattice_nufft(grid: Complexes, turns: Floats) -> Complexes:
    """FINUFFT type 2. The phase refers to cell (rows // 2, columns // 2)."""
    long_axes = [axis for axis in (0, 1) if grid.shape[axis] > 1] or [0]
    modes = grid.reshape([grid.shape[axis] for axis in long_axes])
    options = _LARGE_GRID if grid.size > LARGE_GRID_CELLS else _USUAL
    if 8 * grid.size < min(len(turns), LARGE_GRID_CELLS):
        options = _SMALL_GRID
    plan = finufft.Plan(2, modes.shape, isign=1, nthreads=1, **options)
    field = np.empty(len(turns), dtype=complex)
    for part in blocks(len(turns), _NUFFT_BLOCK):
        plan.setpts(*(2 * np.pi * turns[part, 1 - axis] for axis in long_axes))
        plan.execute(modes, out=field[part])
    return field


def scattered_nufft(positions: Floats, weights: Complexes, vectors: Floats) -> Complexes:
    """FINUFFT type 3, in as many dimensions as the arrays have columns."""
    plan = finufft.Plan(3, positions.shape[1], isign=1, nthreads=1, **_USUAL)
    sources = np.ascontiguousarray(2 * np.pi * positions.T)
    field = np.empty(len(vectors), dtype=complex)
    for part in blocks(len(vectors), _NUFFT_BLOCK):
        targets = np.ascontiguousarray(vectors[part].T)
        plan.setpts(*sources, **dict(zip("stu", targets, strict=False)))
        plan.execute(weights, out=field[part])
    return field


def scattered_grid(
    positions: Floats, weights: Complexes, a: Floats, b: Floats, *, rough: bool = False
) -> Complexes:
    """FINUFFT type 1: planar positions (N, 2) on evenly spaced axes, shape (len(a), len(b)).

    `rough` accepts an error of 1e-9 wherever that is quicker.
    """
    centre = np.array([a[len(a) // 2], b[len(b) // 2]])
    sources = [_wrapped_rad(positions[:, k] * _step(axis)) for k, axis in enumerate((a, b))]
    shifted = weights * phasor(positions @ centre)
    large = 4 * len(weights) if rough else 1 << 20
    options = _LARGE_GRID if len(a) * len(b) > min(large, 1 << 20) else _USUAL
    field: Complexes = finufft.nufft2d1(
        *sources, shifted, (len(a), len(b)), isign=1, nthreads=1, **options
    )
    return field


def separable_power(grid: Complexes, column_turns: Floats, row_turns: Floats) -> Floats:
    """|lattice_sum|² on all pairs of evenly spaced phase steps, a row per column step."""
    rows, columns = grid.shape
    # Either order gives the answer; this one keeps the intermediate array small.
    if len(column_turns) * rows < len(row_turns) * columns:
        return row_power(transform_rows(grid, column_turns).T, row_turns)
    return row_power(transform_rows(grid.T, row_turns).T, column_turns).T


def row_power(values: Complexes, turns: Floats) -> Floats:
    """|transform_rows|², in blocks that stay in the cache."""
    (rows, count), size = values.shape, len(turns)
    folded_cost = _product_cost(rows, count, size) / _FOLDING_GAIN
    worthwhile = rows * folded_cost > _LEAST_FOLDED and folded_cost < 300 * (count + size)
    if worthwhile and not _fft_period(count, turns, folded_cost):
        return _folded_power(values, turns)
    power = np.empty((rows, size), dtype=values.real.dtype)
    for part in blocks(len(power), max(BLOCK // 4 // len(turns), 64)):
        power[part] = squared_magnitude(transform_rows(values[part], turns))
    return power


def _folded_power(values: Complexes, turns: Floats) -> Floats:
    """About the middles of the cells and of the turns, the field is an even part plus an odd part.
    Each is a real matrix times half the cells, and serves two mirrored turns."""
    (rows, count), size, real = values.shape, len(turns), values.real.dtype
    pairs, half = count // 2, (size + 1) // 2
    start = phasor((turns[0] + turns[-1]) / 2 * np.arange(count)).astype(values.dtype)
    cells = np.multiply(values.T, start[:, None], order="C")
    upper, lower = cells[count - pairs :], cells[:pairs][::-1]
    even = np.concatenate([cells[pairs : count - pairs], upper + lower]).view(real)
    odd = (1j * (upper - lower)).view(real)
    offsets = _step(turns) * (np.arange(size - half, size) - (size - 1) / 2)
    phases = phasor(np.outer(offsets, np.arange(pairs, count) - (count - 1) / 2))
    cosines, sines = phases.real.astype(real), phases.imag[:, count % 2 :].astype(real)
    power = np.empty((size, rows), dtype=real)
    above, below = power[size - half :], power[half - 1 :: -1]
    for part in blocks(half, max(_CACHED // rows, 16)):
        same, opposite = cosines[part] @ even, sines[part] @ odd
        for side, field in ((above, same + opposite), (below, same - opposite)):
            np.square(field, out=field)
            np.add(field[:, ::2], field[:, 1::2], out=side[part])
    return power.T


def transform_rows(values: Complexes, turns: Floats) -> Complexes:
    """Σₖ values[r, k] exp(j 2π turns[m] k) for evenly spaced `turns`, shape (rows, M).

    A matrix product, an FFT or a chirp-z transform, whichever is cheapest. Keeps the precision
    of `values`.
    """
    rows, count = values.shape
    size, step = len(turns), _step(turns)
    index = np.arange(count)
    product_cost = _product_cost(rows, count, size)
    if period := _fft_period(count, turns, product_cost):
        spectrum = np.empty((rows, max(size, period)), dtype=values.dtype)
        _fill_by_fft(spectrum, values, turns[0], period)
        return spectrum[:, :size]
    if product_cost < 300 * (count + size):
        return values @ geometric_series(turns, count).astype(values.dtype, copy=False)
    # Bluestein (1970): k m = (k² + m² - (m - k)²)/2 turns the sum into a convolution.
    length = fft.next_fast_len(count + size - 1)
    chirp = phasor(step / 2 * np.arange(1 - count, size) ** 2).astype(values.dtype)
    before = phasor(turns[0] * index + step / 2 * index**2).astype(values.dtype)
    product = fft.fft(values * before, length) * fft.fft(chirp.conj(), length)
    convolved = fft.ifft(product, overwrite_x=True)[:, count - 1 : count - 1 + size]
    return np.asarray(convolved * chirp[count - 1 :])


def transform_columns(values: Complexes, turns: Floats) -> Complexes:
    """`transform_rows` down the columns: from (..., count, columns) to (..., M, columns)."""
    *items, count, columns = values.shape
    size = len(turns)
    product_cost = _product_cost(values.size // count, count, size)
    if period := _fft_period(count, turns, product_cost):
        spectrum = np.empty((*items, max(size, period), columns), dtype=values.dtype)
        _fill_by_fft(spectrum.swapaxes(-1, -2), values.swapaxes(-1, -2), turns[0], period)
        return spectrum[..., :size, :]
    if product_cost < 300 * (count + size):
        return geometric_series(turns, count).astype(values.dtype, copy=False).T @ values
    by_rows = transform_rows(values.swapaxes(-1, -2).reshape(-1, count), turns)
    return np.ascontiguousarray(by_rows.reshape(*items, columns, size).swapaxes(-1, -2))


def _product_cost(rows: int, count: int, size: int) -> float:
    """Multiplications a row, with its share of making the matrix."""
    return count * size * (rows + 20) / (rows + 2) if count * size < 1 << 22 else np.inf


def _fft_period(count: int, turns: Floats, product_cost: float) -> int:
    """The number of steps in a turn, if an FFT of that length is the cheapest; otherwise 0."""
    step = _step(turns)
    period = round(1 / step) if step > 0.25 / (count + len(turns)) else 0
    whole = period >= count and abs(period * step - 1) < 1e-12
    return period * (whole and 40 * period < product_cost and fft.next_fast_len(period) == period)


def _fill_by_fft(spectrum: Complexes, values: Complexes, first_turns: float, period: int) -> None:
    """Along the last axis and in place, so that the caller chooses the order in memory."""
    count, turn = values.shape[-1], spectrum[..., :period]
    start = phasor(first_turns * np.arange(count)).astype(values.dtype)
    np.multiply(values, start, out=turn[..., :count])
    turn[..., count:] = 0
    turn[...] = fft.ifft(turn, norm="forward", overwrite_x=True)
    for place in range(period, spectrum.shape[-1], period):
        repeat = spectrum[..., place : place + period]
        repeat[...] = turn[..., : repeat.shape[-1]]


def _step(axis: Floats) -> float:
    return float(axis[-1] - axis[0]) / max(len(axis) - 1, 1)


def _wrapped_rad(turns: Floats) -> Floats:
    return np.asarray((turns - np.rint(turns)) * (2 * np.pi))
