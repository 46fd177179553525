"""The largest random error with which enough built copies keep their sidelobes below a limit.

Every size of error scales the same seeded draws. A copy's sidelobe grows with that scale, so one
that passes is not measured again at a smaller error, nor one that fails at a larger. The search
comes down from above on a fixed ladder of sizes, and so measures most copies once. Enough copies
must pass to show the yield with 95 % confidence.
"""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from beamwright.core.studies.build_errors import ErrorModel, Spread
from beamwright.core.types import Ints
from beamwright.core.units import NEPERS_PER_DB, db_to_power
from beamwright.core.work import blocks
from beamwright.measure.batches import declare_items
from beamwright.measure.beam import Beam
from beamwright.measure.build_errors import error_model
from beamwright.measure.trials import Trials
from beamwright_schemas.studies.tolerances import BuildErrors

# The ladder, in rad or Np rms: rung 0 is no error, and each further rung is 1 % more.
_LEAST_RMS, _RUNG = 1e-9, 1.01
_TOP_RUNG = int(math.log(math.pi / _LEAST_RMS, _RUNG))
_STRIDE = 32
# Estimated seconds. Copies that are this cheap are always measured, whatever `trials` says.
_QUICK_S, _MOST_QUICK_COPIES = 0.8, 2000
# Small batches let a run stop early, but each has an overhead.
_LEAST_BATCH_S = 0.02
# Without a count in the request, these copies are measured if they take no longer.
_DEFAULT_COPIES, _DEFAULT_S = 100, 10.0
# Fewer copies say too little. From `_MANY_COPIES` on, the mixes of errors can be told apart.
_FEWEST_COPIES, _MANY_COPIES = 30, 200
# A yield is shown only by a run in which at least this many copies would fail.
_FEWEST_FAILURES = 3
# The normal quantile of 95 %, one-sided.
_CONFIDENCE_Z = 1.645
# Measurements of each copy for one search, and for a search with its checks.
_SEARCH_PASSES, _ALL_PASSES = 3, 6
# Shares of the variance that go to phase. Both together are usually worst, since either alone
# makes mirrored lobes alike.
_MIXES = (0.5, 1.0, 0.0)
# The search starts this far above the formula's tolerance, which is seldom more cautious.
_HEADROOM = 2


class YieldSearch:
    """`fixed` is what every copy has beside the error sought, and `guess` is about that error."""

    def __init__(
        self,
        beam: Beam,
        fixed: Spread,
        guess: float,
        limit_db: float,
        share: float,
        trials: int | None,
        seed: int,
    ) -> None:
        self._beam, self._fixed, self._share, self._seed = beam, fixed, share, seed
        self._limit = float(db_to_power(limit_db))
        self._start = min(int(math.log(max(_HEADROOM * guess / _LEAST_RMS, 1), _RUNG)), _TOP_RUNG)
        # Large errors leave more copies to the slow search.
        study = Trials(beam.built, beam.lobes, self._errors(_rms(self._start), 0, ()), seed)
        self._each_s = study.batched_s() + study.searched_s()
        self._chunk = len(study.chunks(_MOST_QUICK_COPIES, self._each_s)[0])
        quick = min(int(_QUICK_S / _ALL_PASSES / self._each_s), _MOST_QUICK_COPIES)
        if trials is None:
            trials = _DEFAULT_COPIES * (self._cost_s(_DEFAULT_COPIES) <= _DEFAULT_S)
        self.count = max(quick, trials) if max(quick, trials) >= _FEWEST_COPIES else 0
        spread = math.sqrt(self.count * share * (1 - share))
        self._needed = min(math.ceil(self.count * share + _CONFIDENCE_Z * spread), self.count)
        if self.count:
            each_s = self._cost_s(self.count) / self.count
            memory_bytes = 1.2e8 + 600 * beam.built.layout.count
            declare_items(self.count, each_s, memory_bytes, "trials", "trials")

    @property
    def least_count(self) -> int:
        """The copies that would show the yield."""
        return max(math.ceil(_FEWEST_FAILURES / (1 - self._share) - 1e-6), _FEWEST_COPIES)

    def largest_rms(self) -> float:
        """In rad or Np, in any mix of phase and gain; 0 if the fixed errors leave none."""
        mixes = _MIXES if self.count >= _MANY_COPIES else _MIXES[:1]
        first, *others = [(mix, each) for mix in mixes for each in self._calibrations]
        rung = self._highest_rung(*first, self._start, _TOP_RUNG)
        for mix, calibration in others:
            rung = self._highest_rung(mix, calibration, rung, rung)
        return _rms(rung)

    def accepts(self, phase_rms: float, gain_rms: float) -> bool:
        """In rad and Np."""
        return all(
            self._enough_pass(self._errors(phase_rms, gain_rms, each), np.zeros(self.count, int))
            for each in self._calibrations
        )

    def _cost_s(self, count: int) -> float:
        passes = _ALL_PASSES if count >= _MANY_COPIES else _SEARCH_PASSES + 1
        return count * self._each_s * passes * len(self._calibrations)

    @cached_property
    def _calibrations(self) -> list[tuple[Spread, ...]]:
        """The antenna as it is, and with fresh draws of a random insertion that it rounds."""
        built = self._beam.built
        redrawn = error_model(BuildErrors(), built, redraw=True).insertion
        return [redrawn, ()] if any(redrawn) and not built.feed.ideal else [()]

    def _errors(self, phase: float, gain: float, calibration: tuple[Spread, ...]) -> ErrorModel:
        phase_deg = math.hypot(math.degrees(phase), self._fixed.phase_rms_deg)
        spread = replace(self._fixed, phase_rms_deg=phase_deg, gain_rms_db=gain / NEPERS_PER_DB)
        return ErrorModel(spread, insertion=calibration)

    def _highest_rung(
        self, mix: float, calibration: tuple[Spread, ...], start: int, top: int
    ) -> int:
        passes_to, fails_from = np.full(self.count, -1), np.full(self.count, top + 1)

        def holds(rung: int) -> bool:
            known = (rung <= passes_to).astype(int) - (rung >= fails_from)
            phase, gain = _rms(rung) * math.sqrt(mix), _rms(rung) * math.sqrt(1 - mix)
            enough = self._enough_pass(self._errors(phase, gain, calibration), known)
            passes_to[(known > 0) & (passes_to < rung)] = rung
            fails_from[(known < 0) & (fails_from > rung)] = rung
            return enough

        low, high, rung, stride = 0, top + 1, start, _STRIDE
        while high - low > 1:
            low, high = (rung, high) if holds(rung) else (low, rung)
            if not low:
                rung, stride = max(high - stride, 1), 2 * stride
            else:
                rung = min(low + _STRIDE, (low + high) // 2)
        return low

    def _enough_pass(self, errors: ErrorModel, known: Ints) -> bool:
        """`known` is 1 for a copy that passes, -1 for one that fails, or 0, and is filled in."""
        study = Trials(self._beam.built, self._beam.lobes, errors, self._seed)
        spare, waiting = self.count - self._needed, np.flatnonzero(known == 0)
        size = min(max(spare, int(_LEAST_BATCH_S / self._each_s)), self._chunk)
        for part in blocks(len(waiting), size):
            if np.sum(known < 0) > spare or np.sum(known > 0) >= self._needed:
                break
            copies = waiting[part]
            known[copies] = np.where(study(copies.tolist()).sidelobe_level <= self._limit, 1, -1)
        return bool(np.sum(known > 0) >= self._needed)


def _rms(rung: int) -> float:
    return _LEAST_RMS * _RUNG**rung if rung else 0.0
