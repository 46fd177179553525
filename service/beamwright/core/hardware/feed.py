"""From a commanded direction to element weights, through delay tiers, ports and elements.

Steering is shared out from the top: each level that steers takes what the levels above it have
left, and that includes the rounding error of their delay units. A phase shifter's rounding error
is passed on uncorrected. Delays are free-space paths in wavelengths at the design frequency.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import zip_longest
from typing import Literal

import numpy as np

from beamwright.core.hardware.channels import Channels, Setting
from beamwright.core.hardware.networks import Groups, Overlap
from beamwright.core.hardware.quantizers import DelayUnit, forced
from beamwright.core.hardware.supply import Supply, mean_tilt, path_beyond
from beamwright.core.types import Bools, Complexes, Floats, Ints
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
    reference: int | None = None
    """The channel whose wanted phase is subtracted from all."""
    supply: Supply | None = None
    """A series or space feed, which only the elements have."""
    focus_range: float | None = None

    @property
    def has_curved_phase(self) -> bool:
        """Of a focus or a space feed. It keeps the errors of rounding from repeating."""
        return self.focus_range is not None or bool(self.supply and self.supply.spacing is None)

    @property
    def bend_turns(self) -> float:
        """How far the phases for broadside stray from a plane, from peak to peak."""
        up = np.array([0.0, 0.0, 1.0])
        turns = self.correction_turns(up) - self.lead(up)
        tilt = mean_tilt(self.positions, turns, np.ones(len(turns)))
        return float(np.ptp(turns - self.positions @ tilt))

    def lead(self, direction: Floats) -> Floats:
        """The path that steering to `direction` (..., 3) takes out of each channel."""
        if self.focus_range is None:
            return direction @ self.positions.T
        return -path_beyond(self.positions, self.focus_range * direction)

    def correction_turns(self, direction: Floats) -> Floats | float:
        """Steering also takes out the lag that the supply has at the design frequency."""
        if self.supply is None:
            return 0.0
        return np.asarray(self.supply.lag_turns(1.0) * direction.any(axis=-1, keepdims=True))

    @property
    def levels_delay_loss(self) -> bool:
        """Whether attenuators take out the gain of the delay states."""
        return self.channels.attenuator is not None and self.channels.correct_gain

    def referred(self, turns: Floats) -> Floats:
        return turns if self.reference is None else turns - turns[..., self.reference, None]


@dataclass(frozen=True, eq=False)
class StageDrive:
    wanted_turns: Floats
    """The phase asked of the channels, steering included."""
    setting: Setting
    weights: Complexes
    """What each channel multiplies its signal by at the operating frequency, with its delay and
    its supply."""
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
        return not self.quantized and not any(
            stage.channels.keeps_gain or stage.channels.insertion_path is not None
            for stage in self.stages
        )

    @property
    def pairing_s(self) -> float:
        """About what choosing both codes together adds to the time of one beam."""
        return sum(
            s.channels.pairs.each_s * len(s.positions) for s in self.stages if s.channels.pairs
        )

    @property
    def supply(self) -> Supply | None:
        return self.stages[-1].supply

    @property
    def has_delays(self) -> bool:
        return any(stage.steering == "delay" for stage in self.stages)

    @cached_property
    def delayed(self) -> Bools:
        """Along x, y and z: whether delays hold the beam in place as the frequency changes.

        The highest stage that steers across most of the aperture decides. Those below it only aim
        the broad pattern of a tile.
        """
        steering = [
            s for s, below in zip_longest(self.stages, self.stages[1:]) if _steers(s, below)
        ]
        delayed = np.full(3, bool(steering) and steering[0].steering == "delay")
        if self.has_delays and len(steering) > 1:
            most = self.stages[-1].positions.var(axis=0) / 2 - 1e-18
            for stage in reversed(steering):
                delayed[stage.positions.var(axis=0) > most] = stage.steering == "delay"
        return delayed

    def squint(self, frequency_ratio: float) -> Floats:
        """The command's cosines over the beam's, but for a supply (Mailloux, eq. 1.79)."""
        return np.where(self.delayed, 1.0, frequency_ratio)

    def beams(self, commanded: Floats, frequency_ratio: float, *, steered: bool = True) -> Floats:
        """The direction cosines (..., 3) at which commands put a flat array's beam."""
        beams = commanded / self.squint(frequency_ratio)
        if self.supply is None:
            return beams
        return self.supply.moved(beams, frequency_ratio, corrected=steered)

    @property
    def adds_phases(self) -> bool:
        """A supply or a focus gives phases that the commanded direction does not explain."""
        return self.supply is not None or self.stages[-1].focus_range is not None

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
            path = stage.lead(direction) - steered
            below = self.stages[number + 1] if number + 1 < len(self.stages) else None
            if stage.supply is not None:
                corrected = stage.phase_turns + stage.correction_turns(direction)
                stage = replace(stage, phase_turns=corrected)
            drive, taken = _drive_stage(stage, below, path, frequency_ratio, ideal)
            if stage.supply is not None:
                drive = replace(drive, weights=drive.weights * stage.supply.factor(frequency_ratio))
            drives.append(drive)
            steered = steered + taken
        return Drive(self, tuple(drives))


def _steers_in_full(stage: Stage | None) -> bool:
    """Behind an overlapped network an element has no one port whose share it could leave out."""
    return stage is not None and isinstance(stage.network, Overlap) and stage.steering != "none"


def _steers(stage: Stage, below: Stage | None) -> bool:
    """Above full steering, ports add only what changes with frequency (Mailloux, eq. 8.126)."""
    if below is not None and _steers_in_full(below):
        return (stage.steering, below.steering) == ("delay", "phase")
    return stage.steering != "none"


def _drive_stage(
    stage: Stage, below: Stage | None, path: Floats, frequency_ratio: float, ideal: bool
) -> tuple[StageDrive, Floats]:
    """The stage's setting, and how much of `path` it takes on."""
    channels = Channels() if ideal else stage.channels
    if not _steers(stage, below):
        path = np.zeros_like(path)
    if stage.steering != "delay":
        wanted = stage.referred(stage.phase_turns - path)
        setting = channels.set(stage.amplitude, wanted, frequency_ratio)
        return StageDrive(wanted, setting, setting.weights), path

    on = stage.amplitude > 0
    shortest = path.min(axis=-1, keepdims=True, where=on, initial=np.inf)
    delay, codes = (path - shortest) * on, None
    needed_range = float(delay.max())
    unit, amplitude = None if ideal else stage.delay_unit, stage.amplitude
    if unit is not None:
        codes = unit.codes(delay) if stage.delay_codes is None else stage.delay_codes
        delay = unit.delay(codes)
        if unit.table_gain_db is not None and stage.levels_delay_loss:
            amplitude = amplitude / unit.field(codes)
    # The common delay goes back in, so that phase still refers to the origin.
    delayed = delay + shortest
    taken = delayed if stage.channels.phase_shifter is None else path
    wanted = stage.referred(stage.phase_turns + delayed - (0 if _steers_in_full(below) else taken))
    setting = channels.set(amplitude, wanted, frequency_ratio)
    amplitude = setting.amplitude
    if unit is not None and codes is not None:
        if unit.stuck is not None:
            # No other control knows of the fault.
            codes = forced(codes, unit.stuck)
            delay = unit.delay(codes)
            delayed = delay + shortest
        if unit.table_gain_db is not None:
            amplitude = amplitude * unit.field(codes)
    weights = amplitude * phasor(setting.phase_turns - delayed * frequency_ratio)
    return StageDrive(wanted, setting, weights, delay, codes, needed_range), taken
