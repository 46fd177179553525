"""A sum of delayed copies of one pulse (Mailloux, section 1.2.1 and eqs 1.82-1.87).

Time is in pulse lengths. The pulse is s(t) = exp(jπ b t²) for |t| ≤ 1/2, where b is its length
times its bandwidth, and its autocorrelation is X(t) = m sinc(b t m), with m = max(0, 1 - |t|).
The matched filter puts out z(t) = Σ c X(t - τ), and the energy is Σ conj(c) z(τ).

Summed pair by pair that would take N² terms. Instead X is split in two:

1. The triangle m holds the corners of X, and is all of it for a rectangular pulse. Its sum is exact
   from running totals of c and c τ over the sorted delays.
2. The rest has two continuous derivatives. The copies are spread on a fine, even grid with the
   weights of cubic interpolation, and one convolution sums it to a few parts in a million.

No spectrum is sampled, so nothing is lost of a pulse's tails.
"""

import math
from functools import cached_property

import numpy as np
from scipy import fft
from scipy.special import sici

from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.units import phasor, squared_magnitude
from beamwright.core.work import blocks, declare_cost

# Grid steps in a compressed pulse. The interpolation is then off by 2e-6 at the edge of the band.
_STEPS = 32
# The peak is sought this many compressed pulses beyond the delays, where only sidelobes are left.
_MARGIN = 8
# The grid misses a peak by less than this share of its power, so so low a rival is refined too.
_RIVAL, _MAX_RIVALS = 0.9, 8
_ZOOM, _ROUNDS = np.linspace(-1, 1, 33), 3
_TAPS = np.arange(4)
_BLOCK = 1 << 16
_REMEDY = "use a longer pulse, a narrower band, fewer times or a smaller aperture"


class Copies:
    """Of a rectangular pulse. `fields` (N, components) are their carriers."""

    def __init__(self, fields: Complexes, delays: Floats) -> None:
        order = np.argsort(delays)
        self.first, self.last = float(delays[order[0]]), float(delays[order[-1]])
        # Counted from the first, so that a long common delay costs no precision.
        self._delays, self._fields = delays[order] - self.first, fields.T[:, order]
        self._totals = _running(self._fields)
        self._moments = _running(self._fields * self._delays)

    @property
    def reach(self) -> float:
        """How far beyond the delays the filter's output is worth showing."""
        return 1.0

    def envelope(self, times: Floats) -> Floats:
        """The magnitude of Σ c s(t - τ)."""
        times = times - self.first
        begun = np.searchsorted(self._delays, times + 0.5, "right")
        ended = np.searchsorted(self._delays, times - 0.5, "left")
        return np.sqrt(_power(self._present(times, ended, begun)))

    def compressed(self, times: Floats) -> Floats:
        """The magnitude of z."""
        return np.sqrt(_power(self._output(times - self.first)))

    def energy(self) -> float:
        return float(np.vdot(self._fields, self._at_delays).real)

    def peak(self) -> tuple[float, float]:
        """The time and the power of the greatest z, which is straight between its corners."""
        delays = self._delays
        # Besides each copy's own top: one in antiphase makes a top where it begins or ends.
        times = np.concatenate([delays, delays - 1, delays + 1])
        power = np.concatenate(
            [_power(self._at_delays), _power(self._triangles(times[len(delays) :]))]
        )
        best = power.argmax()
        return self.first + float(times[best]), float(power[best])

    def _present(self, times: Floats, ended: Ints, begun: Ints) -> Complexes:
        return np.asarray(self._totals[:, begun] - self._totals[:, ended])

    def _output(self, times: Floats) -> Complexes:
        return self._triangles(times)

    @cached_property
    def _at_delays(self) -> Complexes:
        return self._triangles(self._delays)

    def _triangles(self, times: Floats) -> Complexes:
        """A triangle is the second difference of a ramp."""

        def ramps(at: Floats) -> Complexes:
            count = np.searchsorted(self._delays, at)
            return np.asarray(at * self._totals.take(count, 1) - self._moments.take(count, 1))

        return ramps(times + 1) - 2 * ramps(times) + ramps(times - 1)


class ChirpCopies(Copies):
    """`sweep` is the pulse's length times its bandwidth."""

    def __init__(self, fields: Complexes, delays: Floats, sweep: float) -> None:
        super().__init__(fields, delays)
        self._sweep, self._step = sweep, 1 / (_STEPS * (sweep + 1))
        # Node j stands at (j - 1) steps, so the four nodes about a copy start at its cell.
        nodes = int(self._delays[-1] / self._step) + 4
        size = nodes * len(self._fields)
        declare_cost(work_s=1e-6 * size, memory_bytes=400 * size, remedy=_REMEDY, location="pulse")
        cells, weights = _cubic(self._delays / self._step)
        self._nodes = (np.arange(nodes) - 1) * self._step
        self._starts = np.searchsorted(cells, np.arange(nodes + 1))
        self._cells = np.append(cells, cells[-1])
        self._tap_totals = _running(weights[:, None] * self._fields)
        # Row k, node j: what the cells before j put on node j + k.
        by_cell = np.diff(self._tap_totals[..., self._starts])
        self._carried = np.zeros_like(by_cell)
        for tap in (2, 1, 0):
            self._carried[tap, :, 1:] = (by_cell[tap + 1] + self._carried[tap + 1])[:, :-1]
        self._grid = by_cell[0] + self._carried[0]

        # The rest of z on the nodes, and on `_pad` more at each end.
        self._pad = math.ceil(self.reach / self._step) + 4
        lags = np.arange(1 - nodes - self._pad, nodes + self._pad) * self._step
        overlap = np.maximum(1 - np.abs(lags), 0)
        rest = overlap * (np.sinc(sweep * lags * overlap) - 1)
        length = fft.next_fast_len(len(lags))
        summed = fft.ifft(fft.fft(self._grid, length) * fft.fft(rest, length))
        self._rest: Complexes = summed[:, nodes - 1 : len(lags)]

    @property
    def reach(self) -> float:
        return min(1.0, _MARGIN / self._sweep)

    def energy(self) -> float:
        rest = self._rest[:, self._pad : -self._pad]
        return super().energy() + float(np.vdot(self._grid, rest).real)

    def peak(self) -> tuple[float, float]:
        beyond = self._pad - 4
        times = np.arange(-beyond, len(self._nodes) - 2 + beyond) * self._step
        power = _power(self._output(times))
        beside = np.pad(power, 1)
        high = power >= np.maximum(np.maximum(beside[:-2], beside[2:]), _RIVAL * power.max())
        times, step = times[high][np.argsort(-power[high])[:_MAX_RIVALS]], self._step
        for _ in range(_ROUNDS):
            around = times[:, None] + step * _ZOOM
            power = _power(self._output(around.ravel())).reshape(around.shape)
            times = around[np.arange(len(times)), power.argmax(axis=1)]
            step *= _ZOOM[1] - _ZOOM[0]
        return self.first + float(times[power.max(axis=1).argmax()]), float(power.max())

    def _output(self, times: Floats) -> Complexes:
        """Within `reach` of the delays."""
        cells, weights = _cubic(times / self._step + self._pad)
        rest = (self._rest[:, cells + _TAPS[:, None]] * weights).sum(axis=1)
        return np.asarray(self._triangles(times) + rest)

    def _present(self, times: Floats, ended: Ints, begun: Ints) -> Complexes:
        """The chirp is smooth but for its ends, and those only decide which copies count."""
        size = len(times) * self._grid.size
        declare_cost(work_s=3e-8 * size, memory_bytes=0, remedy=_REMEDY, location="pulse")
        present = np.zeros((len(self._fields), len(times)), dtype=complex)
        lit = np.flatnonzero(begun > ended)
        for part in blocks(len(lit), _BLOCK // len(self._nodes)):
            rows = lit[part]
            chirps = phasor(self._sweep / 2 * np.square(times[rows, None] - self._nodes))
            present[:, rows] = self._first(begun[rows], chirps) - self._first(ended[rows], chirps)
        return present

    def _first(self, counts: Ints, chirps: Complexes) -> Complexes:
        """For each row of `chirps` on the nodes, the sum over so many of the first copies."""
        cells = self._cells[counts]
        whole = self._grid @ np.where(np.arange(len(self._nodes)) < cells[:, None], chirps, 0).T
        within = self._tap_totals[..., counts] - self._tap_totals[..., self._starts[cells]]
        edge = chirps[np.arange(len(cells)), cells + _TAPS[:, None]]
        return np.asarray(whole + ((within + self._carried[..., cells]) * edge[:, None]).sum(0))


def uniform_line_shares(fill: float, sweep: float) -> tuple[float, float]:
    """The energy and the peak field that are left, for a fill time in pulse lengths.

    A chirp is taken to have a flat spectrum, which the line weights by a sinc (eq. 1.82). One
    that sweeps less than the spectrum of its own envelope is taken as a rectangular pulse.
    """
    if sweep <= 1:
        energy = 1 - fill / 3 if fill <= 1 else (1 - 1 / (3 * fill)) / fill
        return energy, 1 - fill / 4 if fill <= 2 else 1 / fill
    edge = math.pi * sweep * fill / 2
    if edge < 1e-6:
        return 1.0, 1.0
    energy = (float(sici(2 * edge)[0]) - math.sin(edge) ** 2 / edge) / edge
    # Once the band passes the sinc's first null, the peak leaves the middle for the overshoot.
    inner = min(edge, math.pi)
    return energy, float(sici(inner)[0] + sici(2 * edge - inner)[0]) / (2 * edge)


def _running(values: Complexes) -> Complexes:
    """Entry i of the last axis is the sum of the first i values."""
    totals = np.zeros((*values.shape[:-1], values.shape[-1] + 1), dtype=complex)
    np.cumsum(values, axis=-1, out=totals[..., 1:])
    return totals


def _power(fields: Complexes) -> Floats:
    return np.asarray(squared_magnitude(fields).sum(axis=0))


def _cubic(places: Floats) -> tuple[Ints, Floats]:
    """Each place's cell, and Lagrange's weights (4, N) for the nodes at -1, 0, 1 and 2 from it."""
    cells = places.astype(np.int64)
    x = places - cells
    inner, outer = x * (x - 1) / 6, (x + 1) * (x - 2) / 2
    return cells, np.stack([inner * (2 - x), outer * (x - 1), -outer * x, inner * (x + 1)])
