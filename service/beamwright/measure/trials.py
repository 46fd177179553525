"""The figures of built copies of an antenna."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.radiation import Radiation
from beamwright.core.engine.displaced import Displaced, DisplacedFactor, DisplacedSum
from beamwright.core.engine.pattern import Pattern
from beamwright.core.engine.shared_element import SharedElementPattern
from beamwright.core.engine.shared_responses import SharedResponses, unshared
from beamwright.core.engine.transforms import BLOCK
from beamwright.core.errors import InputError, TooLargeError, located
from beamwright.core.metrics.batch.fields import MAX_DISPLACEMENT, FlatBatch, FlatLattice
from beamwright.core.metrics.batch.lobes import beam_reach, find_lobes, search_work_s
from beamwright.core.metrics.lobes import LobeFinder, Region, sample_as_searched
from beamwright.core.studies.build_errors import ErrorModel
from beamwright.core.types import Bools, Complexes, Floats
from beamwright.core.units import squared_magnitude
from beamwright.core.work import blocks, checkpoint
from beamwright.measure.batches import chunks_of, flat_lattice_of
from beamwright.measure.beam_lobes import BeamLobes, aim_of, beam_lobes, lobe_search_s
from beamwright.measure.main_beam import region_of
from beamwright.measure.moved_power import MovedPower, moved, typical_displacement
from beamwright_schemas.analysis import BeamType
from beamwright_schemas.main_beam import MainBeamRegion

_CHUNK_CELLS, _CHUNK_TRIALS, _CHUNK_S = 1 << 18, 256, 0.4


class Outcomes(NamedTuple):
    """A row for each trial. Powers are on the scale of the nominal antenna's pattern."""

    aim: Floats
    peak_power: Floats
    """0 if no element works."""
    sidelobe_power: Floats
    mean_power: Floats
    cut_power: Floats

    @property
    def sidelobe_level(self) -> Floats:
        """Relative power; 1 where there is no beam."""
        alive = self.peak_power > 0
        return np.divide(self.sidelobe_power, self.peak_power, np.ones(len(alive)), where=alive)


@dataclass(frozen=True, eq=False)
class Trials:
    """Called with the numbers of trials. Lattices go in batches, and the rest one by one."""

    built: BuiltAntenna
    nominal: BeamLobes
    errors: ErrorModel
    seed: int
    main_beam: MainBeamRegion | None = None
    beam_type: BeamType = "auto"
    cut: Floats | None = None
    count: int = 100
    """About how many trials there will be, which decides what is worth computing once."""

    def __call__(self, trials: Sequence[int]) -> Outcomes:
        weights, displacement = self.draw(trials)
        moved_power = None if displacement is None else self._radiated(weights, displacement)
        outcomes, sure = self._batched(weights, displacement, moved_power)
        for index in np.flatnonzero(~sure):
            checkpoint()
            moves = None if displacement is None else displacement[index]
            with located(self.built.location):
                outcomes.aim[index], *powers = self._searched(weights[index], moves)
            for values, power in zip(outcomes[1:4], powers, strict=True):
                values[index] = power
        if moved_power is not None:
            outcomes = outcomes._replace(mean_power=moved_power)
        if self.cut is None:
            return outcomes
        return outcomes._replace(cut_power=self._cut_power(self.cut, weights, displacement))

    def draw(self, trials: Sequence[int]) -> tuple[Complexes, Floats | None]:
        built = self.built
        weights, displacement = self.errors.draw(
            built.drive, built.steering_vector, built.frequency_ratio, self.seed, trials
        )
        weights *= 1 / np.abs(built.drive.weights).max()
        return weights, displacement

    def batched_s(self) -> float:
        """Estimated time a trial, apart from any search of its own."""
        count = self.built.layout.count
        each_s = 3e-5 + 1e-7 * count + any(self.errors.insertion) * self.built.feed.pairing_s
        if self._flat is not None:
            search_s = search_work_s(self._flat, own_beam=False)
            each_s += search_s * (1 + 300 * max(self.errors.position_rms))
        if self._moves:
            each_s += self._moved_power.each_s
        if self.cut is not None:
            each_s += len(self.cut) * (1e-7 + count * (4e-8 if self._moves else 2e-9))
        return each_s

    def searched_s(self) -> float:
        """Estimated time a trial for searches, from the share of the first trials that need one."""
        weights, displacement = self.draw(range(max(1, min(16, _CHUNK_CELLS // self._cells))))
        share = 1 - float(self._batched(weights, displacement)[1].mean())
        if not share:
            return 0.0
        pattern = self._pattern(
            self.built.weights, None if displacement is None else displacement[0]
        )
        slower = 4 if displacement is not None else 2
        return share * slower * lobe_search_s(pattern)

    def chunks(self, count: int, each_s: float) -> list[range]:
        return chunks_of(count, min(_CHUNK_TRIALS, _CHUNK_CELLS / self._cells, _CHUNK_S / each_s))

    @cached_property
    def _moved_power(self) -> MovedPower:
        return MovedPower(self.built.radiation, self.errors.position_rms, self.built.weights != 0)

    def _radiated(self, weights: Complexes, displacement: Floats) -> Floats:
        power, alive = np.ones(len(weights)), weights.any(axis=1)
        with located(self.built.location):
            power[alive] = self._moved_power(weights[alive], displacement[alive])
        return np.maximum(power, 1e-300)

    @property
    def _moves(self) -> bool:
        return any(self.errors.position_rms)

    @property
    def _cells(self) -> int:
        flat = self._flat
        return self.built.layout.count if flat is None else int(np.prod(flat.lattice.shape))

    @cached_property
    def _flat(self) -> FlatLattice | None:
        if self.main_beam or self.nominal.difference:
            return None
        flat = flat_lattice_of(self.built)
        if flat is not None and self._moves:
            beam = self.nominal.peak.direction
            in_front = np.allclose(flat.folded(beam) @ flat.frame, beam, atol=1e-6)
            if not in_front or max(self.errors.position_rms) > MAX_DISPLACEMENT:
                return None
        return flat

    @cached_property
    def _shared(self) -> SharedResponses | None:
        """For turned elements and embedded patterns, which have no array factor."""
        nominal = self.built.pattern
        if isinstance(nominal, SharedElementPattern):
            return None
        rehearse = partial(sample_as_searched, beam=self.nominal.peak.direction)
        radiation = self.built.radiation
        if not self._moves:
            return SharedResponses(nominal, radiation.responses, rehearse, self.count)
        moves = typical_displacement(radiation.layout.count, self.errors.position_rms)
        typical = self._displaced(self.built.weights, moves)
        responses = replace(radiation, ports=None).responses
        return SharedResponses(typical, responses, rehearse, self.count, displaced=True)

    @cached_property
    def _reach(self) -> Floats:
        assert self._flat is not None
        start = self._flat.folded(self.nominal.peak.direction)
        return beam_reach(self._flat, self.built.weights, start)

    def _batched(
        self, weights: Complexes, displacement: Floats | None, known_power: Floats | None = None
    ) -> tuple[Outcomes, Bools]:
        count, flat = len(weights), self._flat
        no_cut = np.empty((count, 0))
        if flat is None:
            empty = Outcomes(np.empty((count, 3)), *np.empty((3, count)), no_cut)  # type: ignore[call-arg]
            return empty, np.zeros(count, dtype=bool)
        single = weights.astype(np.complex64)
        batch = FlatBatch(flat, single, displacement, max(self.errors.position_rms))
        lobes = find_lobes(batch, flat.folded(self.nominal.peak.direction)[None], self._reach)
        beam, peak, sidelobe, sure = lobes.beam, lobes.peak_power, lobes.sidelobe_power, lobes.sure
        mean_power = batch.mean_power() if known_power is None else known_power.copy()
        # Superdirective weights cancel beyond what single precision can follow.
        sure &= mean_power > 1e-2 * self.built.pattern.incoherent_power
        if self.errors.elements.failure_probability or self.errors.ports.failure_probability:
            # Few survivors may form a coarser lattice, with grating lobes of its own.
            working = weights != 0
            few = working.sum(axis=1) <= 0.7 * np.count_nonzero(self.built.weights) + 2
            for index in np.flatnonzero(few & sure):
                sure[index] = np.array_equal(flat.lattice.periods(working[index]), flat.periods)
        aim = flat.unfolded(beam, self.built.commanded)
        return Outcomes(aim, peak, sidelobe, mean_power, no_cut), sure

    def _searched(
        self, weights: Complexes, displacement: Floats | None
    ) -> tuple[Floats, float, float, float]:
        built, beam = self.built, self.nominal.peak.direction
        if not weights.any():
            return -built.commanded, 0.0, 0.0, 1.0
        copy = built.as_built(weights, self._pattern(weights, displacement))
        region = region_of(self.main_beam, built).contains if self.main_beam else None
        lobes = self._lobes(copy, region)
        aim = aim_of(lobes)
        if lobes.difference is None:
            # An error can lift a grating lobe over the beam, which has not moved for that.
            rivals = [lobes.peak, *lobes.grating_lobes]
            aim = max(rivals, key=lambda lobe: float(lobe.direction @ beam)).direction
        pattern, sidelobe = copy.pattern, lobes.sidelobe
        if isinstance(own := unshared(pattern), Displaced):
            on_flank = own.on_flank
            if sidelobe and on_flank(sidelobe.direction[None])[0]:
                sidelobe = LobeFinder(pattern, built.commanded).highest_other(
                    lobes.beams,
                    lobes.grating_lobes,
                    lambda tops: on_flank(tops) | (region(tops) if region else False),
                )
        sidelobe_power = sidelobe.power if sidelobe else 0.0
        # The caller integrates displaced copies together.
        mean_power = pattern.mean_power() if displacement is None else 0.0
        return aim, lobes.peak.power, sidelobe_power, max(mean_power, 1e-300)

    def _lobes(self, copy: BuiltAntenna, region: Region | None) -> BeamLobes:
        if self.nominal.difference is None:
            return beam_lobes(copy, region, self.beam_type)
        try:
            return beam_lobes(copy, region, "difference")
        except TooLargeError:
            raise
        except InputError:
            # The errors have destroyed the null.
            return beam_lobes(copy, region, "sum")

    def _pattern(self, weights: Complexes, displacement: Floats | None) -> Pattern:
        radiation = self.built.radiation
        if displacement is None:
            pattern = radiation.pattern(weights)
        else:
            pattern = self._displaced(weights, displacement)
            if self._shared and radiation.network is not None:
                weights = radiation.network.radiated(weights)
        return self._shared.pattern(pattern, weights, displacement) if self._shared else pattern

    def _displaced(self, weights: Complexes, displacement: Floats) -> Pattern:
        beam = self.nominal.peak.direction
        return displaced_pattern(self.built.radiation, weights, displacement, beam)

    def _cut_power(self, cut: Floats, weights: Complexes, displacement: Floats | None) -> Floats:
        power = np.zeros((len(weights), len(cut)))
        if displacement is None and len(weights) >= 32:
            for part in blocks(len(cut), BLOCK // weights.shape[1]):
                field = np.tensordot(weights, self.built.radiation.responses(cut[part]), (1, 1))
                power[:, part] = squared_magnitude(field).sum(axis=2)
            return power
        for index in np.flatnonzero(weights.any(axis=1)):
            moves = None if displacement is None else displacement[index]
            power[index] = self._pattern(weights[index], moves).power(cut)
        return power


def displaced_pattern(
    radiation: Radiation, weights: Complexes, displacement: Floats, beam: Floats
) -> Pattern:
    """`beam` is the nominal one, and tells which side of a line or a plane counts."""
    pattern = radiation.pattern(weights)
    # A ring's beam in its own plane is one with its mirror, and tilts as the elements move.
    in_plane = pattern.span.rank == 2 and abs(beam @ pattern.span.axes[2]) < 1e-3
    solid = pattern.span.rank == 3 or (in_plane and not len(pattern.periods))
    if solid and radiation.embedded is None:
        return moved(radiation, displacement).pattern(weights)
    if isinstance(pattern, SharedElementPattern):
        return DisplacedFactor(pattern, displacement, beam)
    if radiation.network is not None:
        weights, radiation = radiation.network.radiated(weights), replace(radiation, ports=None)
    return DisplacedSum(pattern, radiation.responses, weights, displacement, beam)
