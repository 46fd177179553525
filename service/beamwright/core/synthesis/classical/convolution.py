"""Planar convolution: an array whose pattern is the product of its factors' patterns.

Milligan, Modern Antenna Design, section 4-22.
"""

import numpy as np

from beamwright.core.errors import InputError
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.work import declare_cost, limits

_MERGE_WAVELENGTHS = 1e-7


def convolve(factors: list[tuple[Floats, Complexes]], location: str) -> tuple[Floats, Complexes]:
    """Positions (x, y) in wavelengths and weights, x fastest from the lowest x and y."""
    positions, weights = np.zeros((1, 2)), np.ones(1, dtype=complex)
    pairs_so_far = 0
    sizes_to_come = sum(len(factor_weights) for _, factor_weights in factors)
    for factor_positions, factor_weights in factors:
        pairs = weights.size * factor_weights.size
        # The array never shrinks, so this is the least that the rest will take.
        declare_cost(
            work_s=1e-6 * (pairs_so_far + weights.size * sizes_to_come),
            memory_bytes=160.0 * pairs,
            remedy="use fewer factors, or put them on one lattice so that elements coincide",
            location=location,
        )
        pairs_so_far, sizes_to_come = pairs_so_far + pairs, sizes_to_come - factor_weights.size
        sums = (positions[:, None] + factor_positions).reshape(-1, 2)
        products = np.outer(weights, factor_weights).ravel()
        site = _ranks(sums[:, 1]) * pairs + _ranks(sums[:, 0])
        _, first, merged = np.unique(site, return_index=True, return_inverse=True)
        if first.size > limits().max_element_count:
            raise InputError(
                f"the factors make more than {limits().max_element_count:,} elements; use fewer",
                location,
            )
        weights = np.bincount(merged, products.real) + 1j * np.bincount(merged, products.imag)
        positions, weights = sums[first], weights / np.abs(weights).max()
    return positions, weights


def _ranks(coordinate: Floats) -> Ints:
    """Equal for coordinates that differ by rounding only."""
    order = np.argsort(coordinate)
    ranks = np.zeros(coordinate.size, dtype=np.int64)
    ranks[order[1:]] = np.cumsum(np.diff(coordinate[order]) > _MERGE_WAVELENGTHS)
    return ranks


def rectangle_factors(count_x: int, count_y: int) -> list[Ints]:
    """Lattice steps (x, y) of the two-by-two cells and the one line that make up a rectangle."""
    factors: list[Ints] = [np.array([[0, 0], [1, 0], [0, 1], [1, 1]])] * (min(count_x, count_y) - 1)
    if count_x != count_y:
        along = [1, 0] if count_x > count_y else [0, 1]
        factors.append(np.outer(np.arange(abs(count_x - count_y) + 1), along))
    return factors
