"""The bank of channels that a calibration solves for: the elements, or the subarrays' ports."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.core.errors import InputError
from beamwright.core.hardware.feed import Stage
from beamwright.core.types import Bools, Complexes, Floats
from beamwright.core.work import declare_cost
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.hardware import Hardware, Insertion
from beamwright_schemas.antenna.subarrays import Subarrays
from beamwright_schemas.antenna.weights import Weights
from beamwright_schemas.calibration import CalibratedChannels


@dataclass(frozen=True, eq=False)
class Bank:
    built: BuiltAntenna
    channels: CalibratedChannels

    @property
    def stage(self) -> Stage:
        return self.built.feed.stages[-2 if self.channels == "ports" else -1]

    @property
    def count(self) -> int:
        return len(self.stage.amplitude)

    @property
    def holder(self) -> Antenna | Subarrays:
        """The model with these channels' `hardware` and `weights`."""
        antenna = self.built.model
        return antenna.subarrays if self.channels == "ports" and antenna.subarrays else antenna

    @property
    def hardware(self) -> Hardware:
        return self.holder.hardware or Hardware()

    @cached_property
    def on(self) -> Bools:
        if self.channels == "ports":
            return np.asarray(self._port_weights.any(axis=1))
        return np.asarray(self.built.weights != 0)

    def driven(self, readings: Complexes) -> Complexes:
        """The readings of the channels that are on, from the elements' (…, N) at unit weight."""
        if self.channels == "ports":
            return np.asarray(readings @ self._port_weights[self.on].T)
        return np.asarray(readings[..., self.on] * self.built.weights[self.on])

    def elements_of(self, chosen: Bools) -> Bools:
        """The elements that only these channels drive."""
        if self.channels == "elements":
            return chosen
        fed = self._port_weights != 0
        return np.asarray(fed[chosen].any(axis=0) & ~fed[~chosen].any(axis=0))

    def former_insertion(self) -> tuple[Floats, Floats]:
        """Gain in dB and phase in degrees, whether listed or drawn. A path is not part of it."""
        channels, zeros = self.stage.channels, np.zeros(self.count)
        return zeros + channels.insertion_gain_db, zeros + 360 * channels.insertion_turns

    def calibrated(self, insertion: Insertion, off: Bools | None = None) -> Antenna:
        """Explicit codes would leave the new insertion uncorrected, so they go."""
        hardware = self.hardware.model_copy(update={"insertion": insertion, "codes": None})
        update: dict[str, object] = {"hardware": hardware}
        if off is not None and off.any():
            weights = self.holder.weights or Weights()
            amplitude = np.where(off, 0.0, weights.amplitude or 1.0)
            update["weights"] = weights.model_copy(update={"amplitude": amplitude.tolist()})
        holder = self.holder.model_copy(update=update)
        if isinstance(holder, Antenna):
            return holder
        return self.built.model.model_copy(update={"subarrays": holder})

    @cached_property
    def _port_weights(self) -> Complexes:
        """Shape (ports, N): the elements' realized weights with each port on alone."""
        size = self.count * (self.count + self.built.layout.count)
        declare_cost(
            work_s=3e-8 * size,
            memory_bytes=50.0 * size,
            remedy="use fewer ports",
            location="antenna.subarrays",
        )
        drive = self.built.drive
        weights = [stage.weights for stage in drive.stages]
        weights[-2] = np.diag(weights[-2])
        return drive.feed.combine(weights)


def has_passive_elements(built: BuiltAntenna) -> bool:
    """Nothing sets their phases, so nothing could correct them one by one."""
    elements = built.feed.stages[-1]
    return elements.steering == "none" and not elements.channels.quantized


def bank_of(built: BuiltAntenna, channels: CalibratedChannels | None) -> Bank:
    if channels == "ports" and built.model.subarrays is None:
        raise InputError("the antenna has no ports; give it subarrays, or use elements", "channels")
    return Bank(built, channels or ("ports" if has_passive_elements(built) else "elements"))
