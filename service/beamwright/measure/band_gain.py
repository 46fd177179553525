"""The gain in the commanded direction, over the frequencies of measured or simulated data."""

import math

import numpy as np
from scipy.optimize import brentq

from beamwright.antenna.changes import retuning_s
from beamwright.antenna.lengths import band_frequencies_hz
from beamwright.core.units import FLOOR_DB
from beamwright.core.work import checkpoint, declare_cost
from beamwright.measure.beam import mean_power_s
from beamwright.measure.gain import commanded_aim, commanded_gains, summed_gain_dbi
from beamwright.measure.squint import SquintedBeam

HALF_POWER_DB = 10 * math.log10(2)
# On each side, as many of the data's frequencies are tried as take this long, but at least a few.
_SEARCH_S, _FEWEST_TRIED = 5.0, 4
# About what the two edges and the reply's points take besides.
_OTHER_TRIES = 16
_EDGE_TOLERANCE = 1e-5


class BandGain:
    """Realized gain where the antenna has one, and otherwise the summed gain."""

    def __init__(self, beam: SquintedBeam) -> None:
        self._beam, built = beam, beam.built
        self._ratios = np.array(band_frequencies_hz(built.model)) / (built.model.frequency_hz or 1)
        self._gains_dbi: dict[float, float] = {}
        each_s = 2e-3 + retuning_s(built) + mean_power_s(built)
        self._most = max(int(_SEARCH_S / each_s), _FEWEST_TRIED)
        declare_cost(
            work_s=each_s * (min(len(self._ratios), 2 * self._most) + _OTHER_TRIES),
            memory_bytes=0,
            remedy="use coarser tables or fewer elements, or /v1/sweeps at a few frequencies",
            location="antenna",
        )

    def loss_db(self, ratio: float) -> float:
        return self._gain_dbi(1.0) - self._gain_dbi(ratio)

    def half_power_offset(self, side: int, squint_offset: float | None) -> float | None:
        """As the beam's own, which is `squint_offset`, but with the elements and their coupling."""
        offsets = np.sort(side * (self._ratios - 1))
        offsets = offsets[(offsets > 1e-9) & (offsets < 1)]
        tried = offsets[:: -math.ceil(len(offsets) / self._most) or -1].tolist()
        # The array factor falls from half power to its null within 2.3 times this offset.
        tried += [] if squint_offset is None else [squint_offset * n for n in (1, 1.4, 2)]

        def excess_db(offset: float) -> float:
            return self.loss_db(1 + side * offset) - HALF_POWER_DB

        low, reach = 0.0, self._beam.reach(side)
        for high in sorted(offset for offset in tried if offset < reach):
            if excess_db(high) > 0:
                return float(brentq(excess_db, low, high, xtol=_EDGE_TOLERANCE * high))
            low = high
        return reach if reach < 1 else None

    def _gain_dbi(self, ratio: float) -> float:
        if ratio not in self._gains_dbi:
            checkpoint()
            built = self._beam.at(ratio)
            # Spillover is the same at every frequency, so it drops out of a loss either way.
            gain_dbi = commanded_gains(built).realized_gain_dbi
            if gain_dbi is None:
                coupled = built.radiation.ports is not None  # and it returns all that it is sent
                gain_dbi = FLOOR_DB if coupled else summed_gain_dbi(built, commanded_aim(built))
            self._gains_dbi[ratio] = gain_dbi
        return self._gains_dbi[ratio]
