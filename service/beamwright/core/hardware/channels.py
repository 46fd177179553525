"""One bank of channels, each with its attenuator, phase shifter and insertion errors."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from beamwright.core.hardware.joint import ChannelPairs, JointTable
from beamwright.core.hardware.quantizers import Attenuator, PhaseShifter, StuckBits, forced
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.units import db_to_field, phasor


@dataclass(frozen=True, eq=False)
class Setting:
    """What a bank is set to. The channel is the last axis; arrays broadcast over the others."""

    amplitude: Floats
    phase_turns: Floats
    phase_codes: Ints | None = None
    attenuator_codes: Ints | None = None
    needed_range_db: float = 0.0
    clipped_count: int = 0
    """Channels that want more attenuation than there is."""

    @cached_property
    def weights(self) -> Complexes:
        return self.amplitude * phasor(self.phase_turns)


@dataclass(frozen=True, eq=False)
class Channels:
    """A missing quantizer is an ideal continuous control, which also cancels the insertion."""

    phase_shifter: PhaseShifter | None = None
    attenuator: Attenuator | None = None
    insertion_gain_db: Floats | float = 0.0
    insertion_turns: Floats | float = 0.0
    phase_codes: Ints | None = None
    """Used instead of rounding."""
    attenuator_codes: Ints | None = None
    correct_gain: bool = True
    """If not, the amplitude is set as if there were no insertion gain, which then stays in."""
    insertion_path: Floats | None = None
    """In design wavelengths. Its phase is taken out at the design frequency only."""
    pairs: JointTable | ChannelPairs | None = None
    """Chooses both codes together."""
    joint_table: JointTable | None = None
    """Of one part that sets both gain and phase. `phase_shifter` and `attenuator` are then its
    nearest separate parts, which tell callers the counts, the order of the codes and the range."""
    stuck_phase: StuckBits | None = None
    stuck_attenuator: StuckBits | None = None

    @property
    def built_in_turns(self) -> Floats | float:
        """Each channel's own phase at the design frequency."""
        path = self.insertion_path
        return self.insertion_turns if path is None else self.insertion_turns - path

    def drift_turns(self, frequency_ratio: float) -> Floats | float:
        """What the paths add off the design frequency."""
        path = self.insertion_path
        return 0.0 if path is None else path * (1 - frequency_ratio)

    @property
    def quantized(self) -> bool:
        return self.phase_shifter is not None or self.attenuator is not None

    @property
    def keeps_gain(self) -> bool:
        """Whether there is an insertion gain that nothing takes out."""
        return not self.correct_gain and bool(np.any(self.insertion_gain_db))

    @property
    def corrected_gain_db(self) -> Floats | float:
        """The insertion gain that the amplitude control takes out."""
        return self.insertion_gain_db if self.correct_gain else 0.0

    def set(self, amplitude: Floats, phase_turns: Floats, frequency_ratio: float = 1.0) -> Setting:
        """The nearest that the hardware comes to the wanted weights. Amplitude 0 stays off."""
        attenuator, shifter, table = self.attenuator, self.phase_shifter, self.joint_table
        attenuator_codes = phase_codes = None
        needed_range_db, clipped_count = 0.0, 0
        built_in_turns = self.built_in_turns
        if attenuator is not None:
            on = amplitude > 0
            attenuator_codes = self.attenuator_codes
            if attenuator_codes is None:
                # A channel that is off asks for infinite attenuation and gets the last state.
                with np.errstate(divide="ignore"):
                    wanted_db = self.corrected_gain_db - 20 * np.log10(amplitude)
                wanted_db -= wanted_db.min(axis=-1, keepdims=True)
                attenuator_codes = attenuator.codes(wanted_db)
                needed_range_db = float(wanted_db.max(where=on, initial=0))
                beyond = wanted_db > attenuator.range_db + attenuator.step_db / 2
                clipped_count = int(np.count_nonzero(beyond & on))
                if self.pairs is not None:
                    paired, phase_codes = self._paired(wanted_db, phase_turns - built_in_turns)
                    attenuator_codes = np.where(on, paired, attenuator_codes)
        if shifter is not None:
            phase_codes = self.phase_codes if phase_codes is None else phase_codes
            if phase_codes is None:
                phase_codes = shifter.codes(phase_turns - self._before_shifter(attenuator_codes))
            phase_codes = forced(phase_codes, self.stuck_phase)
        if attenuator is not None and attenuator_codes is not None:
            attenuator_codes = forced(attenuator_codes, self.stuck_attenuator)
            amplitude = attenuator.field(attenuator_codes) * on
        if table is not None:
            amplitude = db_to_field(table.gain_db)[attenuator_codes, phase_codes] * on
            phase_turns = table.turns[attenuator_codes, phase_codes] + built_in_turns
        elif shifter is not None and phase_codes is not None:
            phase_turns = shifter.phase_turns(phase_codes, frequency_ratio)
            phase_turns = phase_turns + self._before_shifter(attenuator_codes)
            if shifter.table_gain_db is not None:
                amplitude = amplitude * db_to_field(shifter.table_gain_db)[phase_codes]
        if attenuator is not None or self.keeps_gain:
            amplitude = amplitude * db_to_field(self.insertion_gain_db)
        if self.insertion_path is not None:
            phase_turns = phase_turns + self.drift_turns(frequency_ratio)
        return Setting(
            amplitude, phase_turns, phase_codes, attenuator_codes, needed_range_db, clipped_count
        )

    def _before_shifter(self, attenuator_codes: Ints | None) -> Floats | float:
        """The phase of the channel and its attenuator."""
        if self.attenuator is None or self.attenuator.table_turns is None:
            return self.built_in_turns
        return self.built_in_turns + self.attenuator.table_turns[attenuator_codes]

    def _paired(self, wanted_db: Floats, turns: Floats) -> tuple[Ints, Ints]:
        attenuator, shifter = self.attenuator, self.phase_shifter
        assert self.pairs is not None and attenuator is not None and shifter is not None
        # A channel that is off still points somewhere, so that its phase code is well defined.
        wanted_db = np.where(np.isfinite(wanted_db), wanted_db, attenuator.range_db)
        turns = turns - shifter.offset_turns + shifter.dither / shifter.count
        return self.pairs.codes(db_to_field(-wanted_db), turns)


def draw_insertion(
    rng: np.random.Generator, count: int, gain_rms_db: float, phase_rms_deg: float
) -> tuple[Floats, Floats]:
    """Gaussian insertion gain in dB and phase in turns."""
    gain, phase = rng.standard_normal((count, 2)).T
    return gain * gain_rms_db, phase * (phase_rms_deg / 360)
