"""The random draws that make one built copy of an array (Mailloux, eq. 7.1)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from beamwright.core.hardware.channels import draw_insertion
from beamwright.core.hardware.feed import Drive, Feed
from beamwright.core.metrics.batch.fields import unit_phasor
from beamwright.core.types import Complexes, Floats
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

    def draw(
        self,
        drive: Drive,
        steering: Floats,
        frequency_ratio: float,
        seed: int,
        trials: Sequence[int],
    ) -> tuple[Complexes, Floats | None]:
        """Element weights (T, N) on the scale of `drive`, and displacements (T, N, 3)."""
        generators = [np.random.default_rng([seed, 3, trial]) for trial in trials]
        count = drive.weights.shape[-1]
        factors = self.elements.factors(generators, count)
        if any(self.insertion):
            drive = self._recalibrated(drive.feed, generators).drive(steering, frequency_ratio)
        stages = [stage.weights for stage in drive.stages]
        if self.ports:
            stages[-2] = stages[-2] * self.ports.factors(generators, stages[-2].shape[-1])
        weights = drive.feed.combine(stages) * factors
        if not any(self.position_rms):
            return weights, None
        normal = np.array([each.standard_normal((count, 3), np.float32) for each in generators])
        return weights, normal * np.array(self.position_rms)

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
