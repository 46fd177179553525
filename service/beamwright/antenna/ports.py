"""The weights that a synthesis may set: the elements', or with subarrays the ports'."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from scipy import sparse

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.changes import retuned
from beamwright.antenna.reweight import kept_factor, realizing, unrounded_weights
from beamwright.core.engine.pattern import Pattern
from beamwright.core.errors import InputError
from beamwright.core.geometry.directions import normalized
from beamwright.core.hardware.feed import Feed
from beamwright.core.hardware.networks import Groups, Overlap
from beamwright.core.synthesis.held_polarization import HELD_DRIFT, HeldPolarization
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.units import phasor, squared_magnitude
from beamwright.core.work import blocks, declare_cost
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.hardware import Codes
from beamwright_schemas.antenna.tapers import UniformTaper
from beamwright_schemas.antenna.weights import Weights

_BLOCK_ENTRIES = 500_000
# A polarization that costs more than half of the merit leaves too little of what was asked for.
_WORTH_HOLDING = 0.5

_Answer = TypeVar("_Answer")


@dataclass(frozen=True, eq=False)
class Ports:
    """Port weights x, steering included, give the element weights `spread @ x`.

    The columns of `spread` have unit norm, so that every port carries the same noise.
    """

    built: BuiltAntenna
    numbers: Ints
    """Of the ports that may be set, among all `total`."""
    total: int
    spread: sparse.csr_array
    norms: Floats
    """What the columns were divided by."""
    quiescent: Complexes

    @property
    def noun(self) -> str:
        return "elements" if self.built.model.subarrays is None else "subarray ports"

    @property
    def positions(self) -> Floats:
        """In wavelengths at the operating frequency."""
        stage = self.built.feed.stages[-1 if self.built.model.subarrays is None else -2]
        return np.asarray(stage.positions[self.numbers] * self.built.frequency_ratio)

    def response(
        self, directions: Floats, scales: Floats | None = None
    ) -> tuple[Complexes, Floats]:
        """The ports' fields (directions, components, ports), and the power of the element that is
        strongest in each direction. `scales` are multiples of the operating frequency."""
        scales = np.ones(len(directions)) if scales is None else scales
        count, components = self.spread.shape[0], self.components
        fields = np.empty((len(directions), components, self.numbers.size), dtype=complex)
        strongest = np.empty(len(directions))
        for scale in np.unique(scales).tolist():
            built, spread = self._retuned(scale)
            chosen = np.flatnonzero(scales == scale)
            for part in blocks(chosen.size, _BLOCK_ENTRIES // count):
                rows = chosen[part]
                elements = built.radiation.responses(directions[rows]).transpose(0, 2, 1)
                fields[rows] = (elements.reshape(-1, count) @ spread).reshape(fields[rows].shape)
                strongest[rows] = squared_magnitude(elements).sum(axis=1).max(axis=1)
        return fields, strongest

    def unit_rows(
        self, directions: Floats, location: str, scales: Floats | None = None
    ) -> Complexes:
        """As `response`, scaled so that the strongest element has unit field.

        A direction to which no element radiates gets zeros.
        """
        rows, count = len(directions) * self.components, self.numbers.size
        frequencies = 1 if scales is None else np.unique(scales).size
        declare_cost(
            work_s=rows * (1e-7 * self.spread.nnz + 2e-9 * count * min(rows, count))
            + frequencies * (0.02 + 1e-6 * self.spread.nnz),
            memory_bytes=80.0 * rows * count,
            remedy=f"for {count:,} {self.noun}, give fewer directions or a narrower trough",
            location=location,
        )
        fields, strongest = self.response(directions, scales)
        fields /= np.sqrt(np.where(strongest > self._blind_power, strongest, np.inf))[:, None, None]
        return fields

    @cached_property
    def components(self) -> int:
        return int(self.built.radiation.responses(self.built.commanded[None]).shape[2])

    @cached_property
    def _blind_power(self) -> float:
        """What rounding leaves of an element's null."""
        probes = normalized(np.array([[0.0, 0, 1], [0, 0, -1], [1, 0.3, 0.2], [-0.3, 1, 0.2]]))
        return 1e-24 * float(self.response(probes)[1].max())

    def quiescent_pattern(self, scale: float) -> Pattern:
        built, spread = self._retuned(scale)
        return built.radiation.pattern(spread @ self.quiescent)

    def _retuned(self, scale: float) -> tuple[BuiltAntenna, sparse.csr_array]:
        """Delays, unlike phase shifters, turn the weights as the frequency moves."""
        if scale == 1:
            return self.built, self.spread
        built = retuned(self.built, scale)
        change = (_steering(built) / _steering(self.built))[self.numbers]
        return built, _network(built)[:, self.numbers] @ sparse.diags_array(change / self.norms)

    def antenna(self, weights: Complexes) -> Antenna:
        """The model whose port weights, before rounding, are `weights`."""
        model = self.built.model
        if model.subarrays is None:
            return realizing(self.built, self.spread @ weights)
        setting = np.zeros(self.total, dtype=complex)
        setting[self.numbers] = weights / self.norms / _steering(self.built)[self.numbers]
        hardware = model.subarrays.hardware
        # The weights count on the delays as they are, so their codes stay.
        delay = hardware and hardware.codes and hardware.codes.delay
        codes = Codes(delay=delay) if delay else None
        update = {
            "taper": UniformTaper(type="uniform"),
            "weights": Weights(
                amplitude=(np.abs(setting) / np.abs(setting).max()).tolist(),
                phase_deg=np.angle(setting, deg=True).tolist(),
            ),
            "hardware": hardware and hardware.model_copy(update={"codes": codes}),
        }
        return model.model_copy(update={"subarrays": model.subarrays.model_copy(update=update)})

    def realized(self, built: BuiltAntenna, designed: Complexes, scale: float = 1.0) -> Complexes:
        """What the hardware of `built` makes of the `designed` port weights, with their power.

        At `scale` times the operating frequency they go with the `response` there.
        """
        weights = self._signal(built)
        factor = np.linalg.norm(designed) / np.linalg.norm(weights)
        factor *= np.exp(1j * np.angle(np.vdot(weights, designed)))
        if scale != 1:
            # Only the feeds matter here, and they are much quicker to retune than the radiation.
            ratio = built.frequency_ratio * scale
            change = _steering(replace(self.built, frequency_ratio=ratio)) / _steering(self.built)
            weights = self._signal(replace(built, frequency_ratio=ratio)) / change[self.numbers]
        return np.asarray(weights * factor)

    @cached_property
    def sent(self) -> Complexes:
        """The quiescent weights behind the hardware: the "before" of every comparison."""
        return self.realized(self.built, self.quiescent)

    def _signal(self, built: BuiltAntenna) -> Complexes:
        signal = built.drive.weights
        if built.model.subarrays is not None:
            above = Feed(built.feed.stages[:-1])
            signal = above.combine([stage.weights for stage in built.drive.stages[:-1]])
        return np.asarray(signal[self.numbers] * self.norms)

    def holding(
        self,
        held: HeldPolarization | None,
        direction: Floats,
        solve: Callable[[Complexes], _Answer],
        weights_of: Callable[[_Answer], Complexes] = np.asarray,
        noise: Callable[[Complexes], float] = lambda weights: float(np.vdot(weights, weights).real),
    ) -> _Answer:
        """The answer of `solve`, which takes further rows (K, ports) that must have no field.

        If its weights would change the polarization in `direction`, it is asked again to hold that.
        The merit of weights is their power in the wanted polarization over their `noise`.
        """
        free = solve(np.empty((0, self.numbers.size), dtype=complex))
        if held is None:
            return free
        beam = self.response(direction[None])[0][0]
        if held.drift((beam @ weights_of(free))[None], direction[None]) <= HELD_DRIFT:
            return free
        cross = held.cross_row(direction) @ self.spread
        try:
            kept = solve(cross[None] / np.linalg.norm(cross))
        except InputError:
            return free  # No freedom is left for it.
        wanted = held.wanted(direction[None])[0].conj() @ beam
        before, after = (abs(wanted @ w) ** 2 / noise(w) for w in map(weights_of, (free, kept)))
        return kept if after >= _WORTH_HOLDING * before else free


def port_count(built: BuiltAntenna) -> int:
    return len(built.feed.stages[-1 if built.model.subarrays is None else -2].amplitude)


def checked_numbers(numbers: list[int], count: int, location: str) -> Ints:
    if max(numbers) >= count:
        raise InputError(f"there is no number {max(numbers)}; use 0 to {count - 1}", location)
    if len(set(numbers)) < len(numbers):
        raise InputError("a number is repeated; give each once", location)
    return np.array(numbers)


def ports_of(built: BuiltAntenna, also: Ints | None = None) -> Ports:
    """The ports that are on, and those in `also`."""
    network = _network(built)
    norms = np.sqrt(abs(network).power(2).sum(axis=0))
    if built.model.subarrays is None:
        wanted = unrounded_weights(built)
    else:
        wanted = wanted_signal(built) * norms
    free = wanted != 0
    if also is not None:
        free[also] = norms[also] > 0
    numbers = np.flatnonzero(free)
    spread = network[:, numbers] @ sparse.diags_array(1 / norms[numbers])
    return Ports(built, numbers, wanted.size, spread.tocsr(), norms[numbers], wanted[numbers])


def wanted_signal(built: BuiltAntenna) -> Complexes:
    """At each port, or each element if there are no subarrays: its weight as the feed steers and
    delivers it, before its own amplitude and phase are rounded."""
    stage = built.feed.stages[-1 if built.model.subarrays is None else -2]
    return np.asarray(stage.amplitude * phasor(stage.phase_turns) * _steering(built))


def _network(built: BuiltAntenna) -> sparse.csr_array:
    """From ports to elements, through the elements' hardware as it is realized."""
    count, network = built.layout.count, built.feed.stages[-1].network
    if isinstance(network, Groups):
        links = sparse.csr_array((np.ones(count), (np.arange(count), network.port)))
    elif isinstance(network, Overlap):
        entries = np.count_nonzero(network.along_x) * np.count_nonzero(network.along_y)
        declare_cost(
            work_s=1e-7 * entries,
            memory_bytes=100.0 * entries,
            remedy="use fewer ports or less overlap",
            location=f"{built.location}.subarrays",
        )
        links = sparse.kron(sparse.csr_array(network.along_y), network.along_x, format="csr")
    else:
        return sparse.eye_array(count, dtype=complex, format="csr")
    return (sparse.diags_array(built.drive.stages[-1].weights) @ links).tocsr()


def _steering(built: BuiltAntenna) -> Complexes:
    """What multiplies each port's wanted weight before rounding: the steering, with delays as they
    are realized, and what no control takes out."""
    stages = list(built.feed.stages)
    level = len(stages) - (1 if built.model.subarrays is None else 2)
    supply = stages[level].supply
    lit = 1.0 if supply is None else supply.amplitude
    on = stages[level].amplitude * lit > 0
    stages[level] = replace(stages[level], phase_turns=0.0)
    feed = Feed(tuple(stages[: level + 2]))
    drives = feed.drive(built.steering_vector, built.frequency_ratio).stages
    port = drives[level]
    delay = np.divide(port.weights, port.setting.weights, out=np.ones(on.size, complex), where=on)
    above = [drive.weights for drive in drives[:level]]
    kept = kept_factor(stages[level], port, built.frequency_ratio)
    own = delay / np.abs(delay) * phasor(port.wanted_turns) * kept * np.where(on, lit, 1)
    return Feed(tuple(stages[: level + 1])).combine([*above, own])
