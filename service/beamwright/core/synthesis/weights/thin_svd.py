"""The singular value decomposition of a long matrix, in steps that a deadline can stop."""

import numpy as np

from beamwright.core.types import Complexes, Floats
from beamwright.core.work import blocks, checkpoint

# A block of this size stays in the cache, which makes it several times faster than the whole.
_BLOCK_ENTRIES = 100_000


def thin_svd(matrix: Complexes) -> tuple[Complexes, Floats, Complexes]:
    """As `np.linalg.svd` without full matrices, through the QR factors of blocks of rows.

    A nearly square matrix is one step, however large.
    """
    rows, columns = matrix.shape
    if rows < columns:
        left, singular, right = thin_svd(matrix.T)
        return right.T, singular, left.T
    size = max(4 * columns, _BLOCK_ENTRIES // columns)
    if rows <= size:
        checkpoint()
        return np.linalg.svd(matrix, full_matrices=False)
    factors = [np.linalg.qr(matrix[part]) for part in blocks(rows, size)]
    stacked, singular, right = thin_svd(np.concatenate([r for _, r in factors]))
    left = np.empty(matrix.shape, dtype=stacked.dtype)
    for number, part in enumerate(blocks(rows, size)):
        left[part] = factors[number].Q @ stacked[number * columns : (number + 1) * columns]
    return left, singular, right
