"""The paths by which a pulse crosses an antenna, each with its field and its group delay.

A delay is read from how a weight turns with frequency, so no part of the feed is named here. Only
an overlapped network gives an element several paths, one from each port that lights it. Delays
are in periods of the design frequency, and frequencies are ratios to it.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.core.hardware.feed import Drive
from beamwright.core.hardware.networks import Overlap
from beamwright.core.hardware.supply import Supply
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import phasor
from beamwright.core.work import declare_cost

# Tells delays apart up to 3e7 periods, and leaves them 1e-8 of their size as rounding noise.
_NUDGE = 2.0**-26
# Ports whose delays agree within this many periods are one path.
_SAME_DELAY = 1e-6


@dataclass(frozen=True, eq=False)
class PulsePaths:
    """Along `axis`. The elements, and any coupling, keep their patterns of the carrier."""

    built: BuiltAntenna
    axis: Floats

    def copies(self) -> tuple[Complexes, Floats]:
        """Fields (paths, components) and delays of the paths that carry a signal."""
        weights, delays = self._elements
        fields: Complexes = weights[:, None] * self._responses
        delays = delays - self._lead
        if self._overlap is not None:
            fields, delays = self._through(self._overlap, fields, delays)
        carried = fields != 0
        if carried.all():
            return fields, delays
        live = carried.any(axis=1)
        return fields[live][:, carried.any(axis=0)], delays[live]

    def steady_fields(self) -> Complexes:
        """Each element's, (N, components), of a tone at the design frequency."""
        weights, ratio = self.built.drive.weights, self.built.frequency_ratio
        if ratio != 1:
            weights = self._drive(1.0).weights * phasor(self._lead * (1 - ratio))
        return np.asarray(weights[:, None] * self._responses)

    def dispersion(self, offset: float) -> float:
        """The share of the weights that plain delays miss, so far above the carrier."""
        weights, delays = self._elements
        expected = weights * phasor(-delays * offset)
        if self._overlap is not None:
            ports, port_delays = self._ports
            expected *= self._overlap.distribute(ports * phasor(-port_delays * offset))
        actual = self._drive(self.built.frequency_ratio + offset).weights
        return float(np.linalg.norm(actual - expected) / np.linalg.norm(self.built.drive.weights))

    def fill_times(self) -> tuple[float, float]:
        """Of the driven aperture, and of what its finest delays leave (Mailloux, eq. 1.85)."""
        built, lattice = self.built, self.built.layout.lattice
        whole = float(np.ptp(self._lead[built.weights != 0]))
        if lattice is not None and whole:
            # An element stands for its cell, so a row of N is N spacings long.
            whole += float(np.abs(lattice.steps @ self.axis) @ (np.array(lattice.shape) > 1))
        if (supply := built.feed.supply) is not None:
            # The feed's group delay adds to, or makes up for, the fill time of what is phased.
            weights, delays = self._elements
            if self._overlap is not None:
                delays = delays + self._ports[1][self._overlap.strongest_ports()]
            return whole, self._spread((delays - self._lead)[weights != 0], supply)
        delayed = [stage for stage in built.feed.stages if stage.steering == "delay"]
        if not delayed or not built.is_steered:
            return whole, whole
        if delayed[-1] is built.feed.stages[-1]:
            return whole, 0.0
        return whole, max(whole - float(np.ptp(delayed[-1].positions @ self.axis)), 0.0)

    def _spread(self, delays: Floats, supply: Supply) -> float:
        """As the fill time of a line of whole cells."""
        cells = self.built.sites.count_x if supply.spacing else 0
        return float(np.ptp(delays)) * (cells / (cells - 1) if cells else 1)

    @cached_property
    def _lead(self) -> Floats:
        return np.asarray(self.built.layout.positions @ self.axis)

    @cached_property
    def _responses(self) -> Complexes:
        return np.asarray(self.built.radiation.responses(self.axis[None])[0])

    def _drive(self, ratio: float) -> Drive:
        return replace(self.built, frequency_ratio=ratio).drive

    @cached_property
    def _nudged(self) -> Drive:
        return self._drive(self.built.frequency_ratio * (1 + _NUDGE))

    def _with_delays(self, weights: Complexes, nudged: Complexes) -> tuple[Complexes, Floats]:
        step = self.built.frequency_ratio * _NUDGE
        return weights, np.angle(weights * nudged.conj()) / (2 * np.pi * step)

    @cached_property
    def _ports(self) -> tuple[Complexes, Floats]:
        return self._with_delays(self.built.drive.stages[0].weights, self._nudged.stages[0].weights)

    @cached_property
    def _overlap(self) -> Overlap | None:
        """The network, if it mixes signals of different delays. No tier stands above one."""
        network = self.built.feed.stages[-1].network
        if not isinstance(network, Overlap):
            return None
        weights, delays = self._ports
        return network if np.ptp(delays[weights != 0]) > _SAME_DELAY else None

    @cached_property
    def _elements(self) -> tuple[Complexes, Floats]:
        """From the input, or from behind the network that mixes delays."""
        drive, nudged = self.built.drive, self._nudged
        if self._overlap is None:
            return self._with_delays(drive.weights, nudged.weights)
        return self._with_delays(drive.stages[-1].weights, nudged.stages[-1].weights)

    def _through(
        self, network: Overlap, fields: Complexes, delays: Floats
    ) -> tuple[Complexes, Floats]:
        """A path for each link from a port to an element."""
        x, y = network.along_x, network.along_y
        (column, port_column), (row, port_row) = np.nonzero(x), np.nonzero(y)
        size = len(column) * len(row) * fields.shape[1]
        declare_cost(
            work_s=1e-6 * size,
            memory_bytes=350.0 * size,
            remedy="every link from a port to an element has its own delay; use fewer ports or "
            "less overlap",
            location=f"{self.built.location}.subarrays.overlap",
        )
        element = (row[:, None] * len(x) + column).ravel()
        port = (port_row[:, None] * x.shape[1] + port_column).ravel()
        weights, port_delays = self._ports
        links = np.outer(y[row, port_row], x[column, port_column]).ravel() * weights[port]
        return links[:, None] * fields[element], delays[element] + port_delays[port]
