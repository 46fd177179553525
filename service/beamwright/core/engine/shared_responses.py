"""Many weight sets on one curved or embedded array, whose elements are dear to evaluate.

Such a pattern is linear in the weights, and a study asks for it again and again in the same
directions. So the elements' responses in those directions are computed once and kept, and a
pattern there is one matrix product. The mean power is a form wᴴ B w, whose matrix is integrated
once (Mailloux, eq. 3.122). Directions that belong to one pattern alone, such as those of a climb,
are evaluated as usual.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg.blas import zherk

from beamwright.core.engine.pattern import Pattern
from beamwright.core.engine.transforms import BLOCK
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import squared_magnitude
from beamwright.core.work import blocks, declare_cost

# The responses that are kept, and the matrix, each take at most this much memory.
_MAX_BYTES = 64 << 20
# Fewer directions than this are not worth recognising.
_MANY_DIRECTIONS = 256
# Seconds for one component of one port in one direction: to arrange its response, to read it back,
# and to multiply it with that of another port.
_RESPONSE_S, _PRODUCT_S, _PAIR_S = 3e-8, 1e-9, 1.5e-10
_REMEDY = "use fewer elements or a smaller aperture"


class SharedResponses:
    """For about `uses` patterns like `nominal`.

    `responses` gives (M, ports, components). `rehearse` samples a pattern as each will be sampled.
    """

    def __init__(
        self,
        nominal: Pattern,
        responses: Callable[[Floats], Complexes],
        rehearse: Callable[[Pattern], object],
        uses: int,
    ) -> None:
        self.nominal, self._responses, self._rehearse = nominal, responses, rehearse
        self._uses = uses
        shape: tuple[int, ...] = responses(np.eye(3)[2:]).shape
        self._ports, self._components = shape[1:]

    def __getstate__(self) -> dict[str, Any]:
        """The responses take longer to send to another machine than to compute there."""
        return {name: value for name, value in vars(self).items() if name != "_kept"}

    def pattern(self, own: Pattern, weights: Complexes) -> Pattern:
        """As `own`, the pattern of these weights, unless failures have changed its geometry."""
        nominal = self.nominal
        same = type(own) is type(nominal) and np.array_equal(own.periods, nominal.periods)
        same &= own.span.smoothed.rank == nominal.span.smoothed.rank
        same &= (own.span.rank, own.front_only) == (nominal.span.rank, nominal.front_only)
        if not same or own.tilted_half_space != nominal.tilted_half_space:
            return own
        return _Sharing(self, own, weights)

    def power(self, directions: Floats, weights: Complexes) -> Floats | None:
        """None unless these directions are kept."""
        kept = self._kept.get(directions.tobytes()) if len(directions) >= _MANY_DIRECTIONS else None
        if kept is None:
            return None
        field = (kept @ weights.astype(np.complex64)).astype(complex)
        return np.asarray(squared_magnitude(field).reshape(len(directions), -1).sum(axis=1))

    @cached_property
    def matrix(self) -> Complexes | None:
        """B, by the nominal pattern's own rule; None where it would not pay."""
        count = 1 << 16
        if 16 * self._ports**2 > _MAX_BYTES or not self._pays(count, self._ports * _PAIR_S, 0):
            return None
        upper = np.zeros((self._ports, self._ports), dtype=complex, order="F")
        for directions, shares in self.nominal.sphere_rule(self._matrix_s):
            for part in blocks(len(shares), BLOCK // self._ports):
                rows = self._rows(directions[part])
                rows *= np.sqrt(shares[part]).repeat(self._components)[:, None]
                upper = zherk(1.0, rows.T, 1.0, upper, overwrite_c=True)
        return np.asarray(upper.conj() + np.triu(upper, 1).T)

    @cached_property
    def _kept(self) -> dict[bytes, Complexes]:
        """In single precision, which is enough to find lobes."""
        kept, room = {}, _MAX_BYTES
        rehearsal = _Rehearsal(self.nominal)
        self._rehearse(rehearsal)
        for directions in rehearsal.asked:
            count, height = len(directions), len(directions) * self._components
            size = 8 * height * self._ports
            if count < _MANY_DIRECTIONS or size > room or not self._pays(count, 0, _PRODUCT_S):
                continue
            room -= size
            declare_cost(work_s=self._once_s(count, 0), memory_bytes=3e7 + size, remedy=_REMEDY)
            rows = np.empty((count, self._components, self._ports), dtype=np.complex64)
            for part in blocks(count, BLOCK // self._ports):
                rows[part] = self._responses(directions[part]).swapaxes(1, 2)
            kept[directions.tobytes()] = rows.reshape(height, -1)
        return kept

    def _rows(self, directions: Floats) -> Complexes:
        return self._responses(directions).swapaxes(1, 2).reshape(-1, self._ports)

    def _once_s(self, count: int, more_s: float) -> float:
        entries = count * self._ports * self._components
        return self.nominal.work_s(count) + entries * (_RESPONSE_S + more_s)

    def _matrix_s(self, count: int) -> float:
        return self._once_s(count, self._ports * _PAIR_S)

    def _pays(self, count: int, more_s: float, each_s: float) -> bool:
        saved_s = self.nominal.work_s(count) - count * self._ports * self._components * each_s
        return self._uses * saved_s > self._once_s(count, more_s)


class _Like(Pattern):
    """With the geometry of another pattern."""

    def __init__(self, own: Pattern) -> None:
        self._own = own
        self.span, self.periods, self.front_only = own.span, own.periods, own.front_only
        self.facing, self.tilted_half_space = own.facing, own.tilted_half_space
        self.element_extent, self.horizons = own.element_extent, own.horizons
        self.coverage, self.incoherent_power = own.coverage, own.incoherent_power

    def field(self, directions: Floats) -> Complexes:
        return self._own.field(directions)

    def work_s(self, count: int) -> float:
        return self._own.work_s(count)


class _Rehearsal(_Like):
    """Notes where it is sampled."""

    def __init__(self, nominal: Pattern) -> None:
        super().__init__(nominal)
        self.asked: list[Floats] = []

    def power(self, directions: Floats) -> Floats:
        self.asked.append(directions)
        return np.zeros(len(directions))


class _Sharing(_Like):
    def __init__(self, shared: SharedResponses, own: Pattern, weights: Complexes) -> None:
        super().__init__(own)
        # Failures only shrink the aperture, so the nominal one's grids are fine enough.
        self.span = shared.nominal.span
        self._shared, self._weights = shared, weights

    def power(self, directions: Floats) -> Floats:
        power = self._shared.power(directions, self._weights)
        return self._own.power(directions) if power is None else power

    def mean_power(self) -> float:
        if (matrix := self._shared.matrix) is None:
            return self._own.mean_power()
        return float(np.vdot(self._weights, matrix @ self._weights).real)
