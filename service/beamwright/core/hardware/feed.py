"""From a commanded direction to element weights, through delay tiers, ports and elements.

Steering is shared out from the top: each level that steers takes what the levels above it have
left, and that includes the rounding error of their delay units. A phase shifter's rounding error
is passed on uncorrected. Delays are free-space paths in wavelengths at the design frequency.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from beamwright.core.hardware.channels import Channels, Setting
from beamwright.core.hardware.networks import Groups, Overlap
from beamwright.core.hardware.quantizers import DelayUnit
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.units import phasor

Steering = Literal["none", "phase", "delay"]


@dataclass(frozen=True, eq=False)
class Stage:
    """A level of the feed: the elements, the subarray ports, or a tier of shared delays."""

    positions: Floats
    """Shape (channels, 3), in wavelengths at the design frequency."""
    amplitude: Floats
    phase_turns: Floats | float = 0.0
    """With `amplitude`, the wanted weights before steering."""
    steering: Steering = "phase"
    channels: Channels = field(default_factory=Channels)
    delay_unit: DelayUnit | None = None
    delay_codes: Ints | None = None
    """Used instead of rounding."""
    network: Groups | Overlap | None = None
    """From the stage above to this one."""


@dataclass(frozen=True, eq=False)
class StageDrive:
    wanted_turns: Floats
    """The phase asked of the channels, steering included."""
    setting: Setting
    weights: Complexes
    """What each channel multiplies its signal by at the operating frequency, delay included."""
    delay: Floats | None = None
    """Counted from the shortest."""
    delay_codes: Ints | None = None
    needed_delay_range: float = 0.0


@dataclass(frozen=True, eq=False)
class Drive:
    """Every stage's setting for one beam, or for several along the leading axes."""

    feed: "Feed"
    stages: tuple[StageDrive, ...]

    @cached_property
    def weights(self) -> Complexes:
        """At the elements."""
        return self.feed.combine([stage.weights for stage in self.stages])


@dataclass(frozen=True, eq=False)
class Feed:
    stages: tuple[Stage, ...]
    """From the top down; the last is the elements."""

    @property
    def quantized(self) -> bool:
        """Some part takes codes."""
        return any(stage.channels.quantized or stage.delay_unit for stage in self.stages)

    @property
    def ideal(self) -> bool:
        """The realized weights are the ideal ones."""
        return not self.quantized and not any(stage.channels.keeps_gain for stage in self.stages)

    def combine(self, weights: list[Complexes]) -> Complexes:
        """Element weights from one array of channel weights per stage."""
        signal = weights[0]
        for stage, own in zip(self.stages[1:], weights[1:], strict=True):
            assert stage.network is not None
            signal = stage.network.distribute(signal) * own
        return signal

    def drive(self, direction: Floats, frequency_ratio: float, *, ideal: bool = False) -> Drive:
        """Steer to `direction` (..., 3), which is zero for no steering."""
        drives = []
        steered: Floats = np.zeros(1)
        for number, stage in enumerate(self.stages):
            if isinstance(stage.network, Groups):
                steered = steered[..., stage.network.port]
            elif stage.network is not None:
                steered = np.zeros(1)
            path = direction @ stage.positions.T - steered
            below = self.stages[number + 1] if number + 1 < len(self.stages) else None
            drive, taken = _drive_stage(stage, below, path, frequency_ratio, ideal)
            drives.append(drive)
            steered = steered + taken
        return Drive(self, tuple(drives))


def _drive_stage(
    stage: Stage, below: Stage | None, path: Floats, frequency_ratio: float, ideal: bool
) -> tuple[StageDrive, Floats]:
    """The stage's setting, and how much of `path` it takes on."""
    channels = Channels() if ideal else stage.channels
    # Behind an overlapped network an element has no one port whose share it could leave out. It
    # steers in full, and the ports add only what changes with frequency (Mailloux, eq. 8.126).
    doubled = below is not None and isinstance(below.network, Overlap) and below.steering != "none"
    idle = below is not None and doubled and (stage.steering, below.steering) != ("delay", "phase")
    if stage.steering == "none" or idle:
        path = np.zeros_like(path)
    if stage.steering != "delay":
        wanted = stage.phase_turns - path
        setting = channels.set(stage.amplitude, wanted, frequency_ratio)
        return StageDrive(wanted, setting, setting.weights), path

    on = stage.amplitude > 0
    shortest = path.min(axis=-1, keepdims=True, where=on, initial=np.inf)
    delay, codes = (path - shortest) * on, None
    needed_range = float(delay.max())
    if stage.delay_unit is not None and not ideal:
        codes = stage.delay_unit.codes(delay) if stage.delay_codes is None else stage.delay_codes
        delay = codes * stage.delay_unit.step
    # The common delay goes back in, so that phase still refers to the origin.
    delayed = delay + shortest
    taken = delayed if stage.channels.phase_shifter is None else path
    wanted = stage.phase_turns + delayed - (0 if doubled else taken)
    setting = channels.set(stage.amplitude, wanted, frequency_ratio)
    weights = setting.amplitude * phasor(setting.phase_turns - delayed * frequency_ratio)
    return StageDrive(wanted, setting, weights, delay, codes, needed_range), taken
