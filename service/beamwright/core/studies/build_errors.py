"""The random draws that make one built copy of an array (Mailloux, eq. 7.1)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import add, mul

import numpy as np

from beamwright.core.hardware.channels import draw_insertion
from beamwright.core.hardware.feed import Drive, Feed
from beamwright.core.hardware.quantizers import PhaseShifter, StuckBits
from beamwright.core.metrics.batch.fields import unit_phasor
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.units import NEPERS_PER_DB


@dataclass(frozen=True)
class Spread:
    """Of a bank of channels."""

    phase_rms_deg: float = 0.0
    gain_rms_db: float = 0.0
    failure_probability: float = 0.0

    def __bool__(self) -> bool:
        return bool(self.phase_rms_deg or self.gain_rms_db or self.failure_probability)

    def factors(self, generators: Sequence[np.random.Generator], count: int) -> Complexes:
        """What each channel's weight is multiplied by, a row for each generator."""
        normal = np.empty((len(generators), 2, count), dtype=np.float32)
        for generator, own in zip(generators, normal, strict=True):
            generator.standard_normal(dtype=np.float32, out=own)
        factors = unit_phasor(normal[:, 0] * float(np.radians(self.phase_rms_deg)))
        factors *= np.exp(normal[:, 1] * (self.gain_rms_db * NEPERS_PER_DB))
        if self.failure_probability:
            factors *= np.array([each.random(count) for each in generators]) >= (
                self.failure_probability
            )
        return factors


@dataclass(frozen=True)
class ErrorModel:
    elements: Spread
    ports: Spread = Spread()
    position_rms: tuple[float, float, float] = (0.0, 0.0, 0.0)
    """In wavelengths at the operating frequency."""
    insertion: tuple[Spread, ...] = ()
    """Calibrated out before rounding: at the elements, then at the ports."""
    stuck_bits: tuple[float, ...] = ()
    """The probability that a phase bit sticks: at the elements, then at the ports."""
    stream: int = 3
    """Models that differ in this draw independently from one seed."""
    shared: "ErrorModel | None" = None
    """Further errors, which every antenna that has them draws alike. They hold no insertion."""

    def draw(
        self,
        drive: Drive,
        steering: Floats,
        frequency_ratio: float,
        seed: int,
        trials: Sequence[int],
    ) -> tuple[Complexes, Floats | None]:
        """Element weights (T, N) on the scale of `drive`, and displacements (T, N, 3)."""
        layers = [
            (model, [np.random.default_rng([seed, model.stream, trial]) for trial in trials])
            for model in ([self, self.shared] if self.shared else [self])
        ]
        count, feed = drive.weights.shape[-1], drive.feed
        factors = reduce(mul, (model.elements.factors(own, count) for model, own in layers))
        for model, generators in layers:
            if any(model.insertion) or any(model.stuck_bits):
                feed = model._with_stuck_bits(model._recalibrated(feed, generators), generators)
        if feed is not drive.feed:
            drive = feed.drive(steering, frequency_ratio)
        stages, moves = [stage.weights for stage in drive.stages], []
        for model, generators in layers:
            if model.ports:
                stages[-2] = stages[-2] * model.ports.factors(generators, stages[-2].shape[-1])
            if any(model.position_rms):
                normal = [each.standard_normal((count, 3), np.float32) for each in generators]
                moves.append(np.array(normal) * np.array(model.position_rms))
        return drive.feed.combine(stages) * factors, reduce(add, moves) if moves else None

    @property
    def is_random(self) -> bool:
        drawn = [self.elements, self.ports, *self.position_rms, *self.insertion, *self.stuck_bits]
        return any(drawn) or bool(self.shared and self.shared.is_random)

    def _recalibrated(self, feed: Feed, generators: Sequence[np.random.Generator]) -> Feed:
        stages = list(feed.stages)
        for level, spread in enumerate(self.insertion, start=1):
            if not spread:
                continue
            stage = stages[-level]
            size = len(stage.positions), spread.gain_rms_db, spread.phase_rms_deg
            gain_db, turns = np.stack([draw_insertion(each, *size) for each in generators], axis=1)
            channels = stage.channels
            if spread.gain_rms_db:
                channels = replace(channels, insertion_gain_db=gain_db)
            if spread.phase_rms_deg:
                channels = replace(channels, insertion_turns=turns)
            stages[-level] = replace(stage, channels=channels)
        return Feed(tuple(stages))

    def _with_stuck_bits(self, feed: Feed, generators: Sequence[np.random.Generator]) -> Feed:
        stages = list(feed.stages)
        for level, probability in enumerate(self.stuck_bits, start=1):
            if not probability:
                continue
            stage = stages[-level]
            channels = stage.channels
            assert channels.phase_shifter is not None
            worth = _bit_values(channels.phase_shifter)
            masks = np.empty((2, len(generators), len(stage.positions)), dtype=np.int64)
            for trial, generator in enumerate(generators):
                chance = generator.random((len(stage.positions), len(worth)))
                at_one = chance < probability / 2
                masks[:, trial] = ((chance < probability) & ~at_one) @ worth, at_one @ worth
            stuck = StuckBits(*masks).over(channels.stuck_phase)
            stages[-level] = replace(stage, channels=replace(channels, stuck_phase=stuck))
        return Feed(tuple(stages))


def _bit_values(shifter: PhaseShifter) -> Ints:
    return 1 << np.arange(shifter.count.bit_length() - 1)


def stuck_mean_field(shifter: PhaseShifter, probability: float, harmonic: int = 1) -> float:
    """The mean of cos(`harmonic` × phase error) over the faults and the codes.

    Mailloux, section 7.2, names the fault without a model. A stuck bit is wrong for half of the
    codes, and then shifts the phase by its worth b, so each bit gives 1 - q (1 - cos b)/2.
    """
    field, table = 1.0, shifter.table_turns
    for value in _bit_values(shifter):
        shift = value / shifter.count
        if table is not None:
            shift = table[..., np.arange(shifter.count) ^ value] - table
        field *= 1 - probability * (1 - float(np.cos(2 * np.pi * harmonic * shift).mean())) / 2
    return field
