"""The field of subarray ports, from that of their elements."""

import numpy as np
from scipy import sparse

from beamwright.core.synthesis.field_map import FieldMap
from beamwright.core.types import Complexes, Ints
from beamwright.core.work import blocks

_BLOCK_ENTRIES = 1 << 21


class PortMap(FieldMap):
    def __init__(self, elements: FieldMap, spread: sparse.csr_array) -> None:
        """`spread` (elements, ports) gives the elements' weights."""
        self._elements, self._spread = elements, spread
        self._gather = spread.T.tocsr()

    def forward(self, weights: Complexes) -> Complexes:
        return self._elements.forward(self._spread @ weights)

    def adjoint(self, field: Complexes) -> Complexes:
        return np.asarray(self._gather @ self._elements.adjoint(field).conj()).conj()

    def block(self, elements: Ints, samples: Ints) -> Complexes:
        links = self._gather[elements].astype(np.complex64)
        fed = np.unique(links.indices).astype(np.intp)
        total = sum(
            links[:, fed[part]]
            @ self._elements.block(fed[part], samples).reshape(len(fed[part]), -1)
            for part in blocks(len(fed), _BLOCK_ENTRIES // len(samples))
        )
        return np.reshape(total, (len(elements), -1, len(samples)))
