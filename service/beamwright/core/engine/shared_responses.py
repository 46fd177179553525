"""Many weight sets on one curved or embedded array, whose elements are dear to evaluate.

Such a pattern is linear in the weights, and a study asks for it again and again in the same
directions. So the elements' responses in those directions are computed once and kept, and a
pattern there is one matrix product. The mean power is a form wᴴ B w, whose matrix is integrated
once (Mailloux, eq. 3.122). Directions that belong to one pattern alone, such as those of a climb,
are evaluated as usual. An element that stands off its site keeps its response, and only adds a
phase.
"""

from collections.abc import Callable
from copy import copy
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg.blas import zherk

from beamwright.core.engine.displaced import Displaced
from beamwright.core.engine.pattern import Pattern
from beamwright.core.engine.transforms import BLOCK
from beamwright.core.types import Bools, Complexes, Floats
from beamwright.core.units import squared_magnitude
from beamwright.core.work import blocks, declare_cost

# The responses that are kept, and the matrix, each take at most this much memory.
_MAX_BYTES = 64 << 20
# Fewer directions than this are not worth recognising.
_MANY_DIRECTIONS = 256
# Seconds for one component of one port in one direction: to arrange its response, to read it back,
# and to multiply it with that of another port.
_RESPONSE_S, _PRODUCT_S, _PAIR_S = 3e-8, 1e-9, 1.5e-10
# Seconds for the phase of one displaced element in one direction.
_PHASE_S = 6e-9
# The grids of a search have this much to spare for an aperture that displacements have widened.
_WIDER = 1.1
# So many phases at a time stay in the processor's cache.
_CACHED = 1 << 15
# Single precision follows a sum down to this share of the power of its terms.
_LEAST_SHARE = 1e-6
_REMEDY = "use fewer elements or a smaller aperture"


class SharedResponses:
    """For about `uses` patterns like `nominal`.

    `responses` gives (M, ports, components). `rehearse` samples a pattern as each will be sampled.
    If the patterns are `displaced`, so is `nominal`, and the responses are those on the sites.
    """

    def __init__(
        self,
        nominal: Pattern,
        responses: Callable[[Floats], Complexes],
        rehearse: Callable[[Pattern], object],
        uses: int,
        *,
        displaced: bool = False,
    ) -> None:
        self.nominal, self._responses, self._rehearse = nominal, responses, rehearse
        self._uses = uses
        shape: tuple[int, ...] = responses(np.eye(3)[2:]).shape
        self._ports, self._components = shape[1:]
        self._read_s = _PRODUCT_S + displaced * _PHASE_S / self._components

    def __getstate__(self) -> dict[str, Any]:
        """The responses take longer to send to another machine than to compute there."""
        return {name: value for name, value in vars(self).items() if name != "_kept"}

    def pattern(
        self, own: Pattern, weights: Complexes, displacement: Floats | None = None
    ) -> Pattern:
        """As `own`, the pattern of these weights, unless failures have changed its geometry."""
        nominal = self.nominal
        same = type(own) is type(nominal) and np.array_equal(own.periods, nominal.periods)
        same &= own.span.smoothed.rank == nominal.span.smoothed.rank
        same &= (own.span.rank, own.front_only) == (nominal.span.rank, nominal.front_only)
        same &= own.span.diameter <= _WIDER * nominal.span.diameter
        if not same or own.tilted_half_space != nominal.tilted_half_space:
            return own
        return _Sharing(self, own, weights, displacement)

    def kept(self, directions: Floats) -> Complexes | None:
        """Shape (M, components, ports); None unless these directions are kept."""
        return self._kept.get(directions.tobytes()) if len(directions) >= _MANY_DIRECTIONS else None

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
            count = len(directions)
            size = 8 * count * self._components * self._ports
            if count < _MANY_DIRECTIONS or size > room or not self._pays(count, 0, self._read_s):
                continue
            room -= size
            declare_cost(work_s=self._once_s(count, 0), memory_bytes=3e7 + size, remedy=_REMEDY)
            rows = np.empty((count, self._components, self._ports), dtype=np.complex64)
            for part in blocks(count, BLOCK // self._ports):
                rows[part] = self._responses(directions[part]).swapaxes(1, 2)
            kept[directions.tobytes()] = rows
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


class KeptRule:
    """The radiated power of displaced copies, from responses that are kept on one rule.

    `pattern` is a copy of those `ports` alone, and others are wider by at most `margin`
    wavelengths. The rule is computed at the first use, and only if it pays and fits.
    """

    def __init__(
        self,
        pattern: Pattern,
        responses: Callable[[Floats], Complexes],
        ports: Bools,
        margin: float,
    ) -> None:
        self._pattern, self._responses, self._ports = copy(pattern), responses, ports
        self._pattern.element_extent += margin

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_kept"}

    def mean_power(self, weights: Complexes, displacement: Floats) -> float:
        """NaN if there is no rule, or the weights cancel beyond single precision."""
        if weights[~self._ports].any() or self._kept is None:
            return np.nan
        directions, shares, rows = self._kept
        power = shares @ _power(rows, weights[self._ports], directions, displacement[self._ports])
        apart = np.vdot(weights, weights).real * self._pattern.incoherent_power / self._ports.sum()
        return float(power) if power > _LEAST_SHARE * apart else np.nan

    @cached_property
    def _kept(self) -> tuple[Floats, Floats, Complexes] | None:
        pattern, ports = self._pattern, int(self._ports.sum())
        components = self._responses(np.eye(3)[2:]).shape[2]
        if pattern.work_s(10_000) < 10_000 * ports * (_PHASE_S + components * _PRODUCT_S):
            return None
        parts, size = [], 0
        for rule in pattern.sphere_rule(pattern.work_s):
            parts.append(rule)
            size += 8 * len(rule[1]) * components * ports
            if size > _MAX_BYTES:
                return None
        directions, shares = map(np.concatenate, zip(*parts, strict=True))
        work_s = pattern.work_s(len(shares)) + _RESPONSE_S * size / 8
        declare_cost(work_s=work_s, memory_bytes=3e7 + _MAX_BYTES + size, remedy=_REMEDY)
        rows = np.empty((len(shares), components, ports), dtype=np.complex64)
        for part in blocks(len(shares), BLOCK // len(self._ports)):
            rows[part] = self._responses(directions[part])[:, self._ports].swapaxes(1, 2)
        return directions, shares, rows


def _power(
    rows: Complexes, weights: Complexes, directions: Floats, displacement: Floats | None
) -> Floats:
    """From single-precision responses (M, components, ports)."""
    single = weights.astype(np.complex64)
    field = np.empty(rows.shape[:2], dtype=np.complex64)
    if displacement is None:
        field[:] = (rows.reshape(-1, len(single)) @ single).reshape(field.shape)
    else:
        rad_per_cosine = (2 * np.pi * displacement.T).astype(np.float32)
        for part in blocks(len(rows), _CACHED // len(single)):
            rad = directions[part].astype(np.float32) @ rad_per_cosine
            turned = np.empty(rad.shape, dtype=np.complex64)
            turned.real, turned.imag = np.cos(rad), np.sin(rad)
            turned *= single
            field[part] = (rows[part] @ turned[..., None])[..., 0]
    return np.asarray(squared_magnitude(field.astype(complex)).sum(axis=1))


def unshared(pattern: Pattern) -> Pattern:
    """What `SharedResponses.pattern` was given."""
    return pattern._own if isinstance(pattern, _Sharing) else pattern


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
    def __init__(
        self, shared: SharedResponses, own: Pattern, weights: Complexes, displacement: Floats | None
    ) -> None:
        super().__init__(own)
        # Failures only shrink the aperture, so the nominal one's grids are fine enough.
        self.span = shared.nominal.span
        self._shared, self._weights, self._displacement = shared, weights, displacement

    def power(self, directions: Floats) -> Floats:
        if (rows := self._shared.kept(directions)) is None:
            return self._own.power(directions)
        if isinstance(self._own, Displaced):
            directions = self._own.twins(directions)
        return _power(rows, self._weights, directions, self._displacement)

    def finer_mean_power(self, extent: float) -> float:
        return self._own.finer_mean_power(extent)

    def mean_power(self) -> float:
        if self._displacement is not None or (matrix := self._shared.matrix) is None:
            return self._own.mean_power()
        return float(np.vdot(self._weights, matrix @ self._weights).real)
