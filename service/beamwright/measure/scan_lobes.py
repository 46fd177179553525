"""The highest lobe and the pointing error of one antenna at many scans, by the cheapest method.

A flat lattice of one element takes the batched search. What that leaves unsure is sampled on a
dense grid if the aperture is small, and so is a line of shaped elements. Everything else gets the
full search of `beam_lobes`.
"""

from functools import cached_property
from itertools import chain

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.illumination import FollowingFeed
from beamwright.core.elements.scalar import ScalarElement
from beamwright.core.geometry.directions import from_uv, to_theta_phi
from beamwright.core.metrics import small_apertures
from beamwright.core.metrics.batch.ascent import ascend
from beamwright.core.metrics.batch.fields import FlatBatch, FlatLattice
from beamwright.core.metrics.batch.lobes import beam_reach, find_lobes, search_work_s
from beamwright.core.metrics.lobes import LobeFinder
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.units import power_to_db, squared_magnitude
from beamwright.core.work import checkpoint
from beamwright.measure import sampled_lines
from beamwright.measure.batches import flat_lattice_of
from beamwright.measure.beam_lobes import (
    BeamLobes,
    aim_of,
    beam_lobes,
    has_difference_taper,
    lobe_search_s,
)
from beamwright_schemas.analysis import BeamType
from beamwright_schemas.directions import Direction


def steered(built: BuiltAntenna, direction: Floats) -> BuiltAntenna:
    if direction[2] > 0.01:
        return built.steered_to(Direction(u=float(direction[0]), v=float(direction[1])))
    theta_deg, phi_deg = map(float, to_theta_phi(direction))
    return built.steered_to(Direction(theta_deg=theta_deg, phi_deg=phi_deg))


class ScanLobes:
    """`band` is the antenna at each frequency, the highest first."""

    def __init__(
        self, band: list[BuiltAntenna], beam_type: BeamType, *, grating_lobes: bool, pointing: bool
    ) -> None:
        self.band, self._beam_type = band, beam_type
        self._grating_lobes, self._pointing = grating_lobes, pointing
        first = band[0]
        pencil = beam_type != "difference" and not has_difference_taper(first.model)
        batched = pencil and not isinstance(first.feed, FollowingFeed)
        self._flats = [flat_lattice_of(each) if batched else None for each in band]
        self._patterns = self._searches = self._sampled = 0
        self._extent = float(first.radiation.layout.span.extents.max())
        self._small = self._extent <= small_apertures.MAX_EXTENT
        if self._small and not isinstance(first.radiation.element, ScalarElement):
            # The batched search would leave most scans open, and the dense grid has one side only.
            self._flats = [None] * len(band)
        self.shortfall = small_apertures.grid_shortfall(self._extent)
        self._lines = sampled_lines.sampled_lines_of(band) if batched else []
        if self._lines:
            self._flats = [line.flat for line in self._lines]
            self.shortfall = sampled_lines.SHORTFALL

    @property
    def batched(self) -> bool:
        return self._flats[0] is not None and not self._lines

    @property
    def mostly_sampled(self) -> bool:
        """The batched search has left most scans open. It is slow to give up, so it then stops."""
        return 2 * self._sampled > self._patterns

    @property
    def scan_s(self) -> float:
        """Estimated time for one scan over the band, from how many so far needed a full search."""
        if self._lines:
            # Until scans have shown otherwise, one in ten is taken to need the full search.
            share = (self._searches + 10) / (self._patterns + 100)
            return sum(line.work_s + share * self._search_s for line in self._lines)
        if not self.batched:
            return len(self.band) * self._search_s * (1 + self._compares)
        batched_s = sum(search_work_s(flat) for flat in self._flats if flat)
        singly_s = self._searches * self._search_s if self._searches else 0.0
        if self._sampled:
            singly_s += self._sampled * (2e-4 + 4e-9 * self._grid_responses[0].size)
        return batched_s + singly_s * len(self.band) / max(self._patterns, 1)

    def measure(self, directions: Floats, known: float, give_up_db: float) -> tuple[Floats, Floats]:
        """Power ratios and beam shifts, each (frequencies, scans).

        A ratio below the highest, or below the `known` one, may be rough. Once one is above
        `give_up_db`, others may be left at 0.
        """
        level, shift = np.zeros((2, len(self.band), len(directions)))
        batched = self.batched and not self.mostly_sampled
        for number, (built, flat) in enumerate(zip(self.band, self._flats, strict=True)):
            unsure: Ints = np.arange(len(directions))
            sampled = np.full(len(directions), np.inf)
            if flat is not None:
                weights = built.feed.drive(directions, built.frequency_ratio).weights
                batch = FlatBatch(flat, weights.astype(np.complex64))
                beams, shift[number] = self._beams(built, batch, directions)
                if batched:
                    level[number], unsure = self._batched_levels(number, batch, beams, known)
                sampled = self.sampled_levels(number, weights[unsure])
                self._sampled += int(np.isfinite(sampled).sum())
            self._patterns += len(directions)
            for place in np.argsort(-sampled, kind="stable"):
                checkpoint()
                index, worst = unsure[place], max(level.max(), known)
                if power_to_db(worst) > give_up_db:
                    break
                if sampled[place] * self.shortfall <= worst:
                    level[number, index] = sampled[place]
                    continue
                antenna = steered(built, directions[index])
                # What the batched search has left open needs the exhaustive one.
                finder = LobeFinder(antenna.pattern, antenna.commanded) if flat else None
                found = beam_lobes(antenna, None, self._beam_type, finder)
                self._searches += 1
                level[number, index] = self._level(found)
                if flat is None and self._compares:
                    shift[number, index] = self._shift(antenna, found)
        return level, shift

    def least_levels(self, number: int, direction: Floats, weights: Complexes) -> Floats:
        """Cheap lower bounds on the ratios of other weights of a batched antenna at one scan."""
        built, flat = self.band[number], self._flats[number]
        assert flat is not None
        batch = FlatBatch(flat, weights.astype(np.complex64))
        beams = self._beams(built, batch, np.tile(direction, (len(weights), 1)))[0]
        levels, unsure = self._batched_levels(number, batch, beams)
        sampled = self.sampled_levels(number, weights[unsure])
        levels[unsure] = np.where(np.isfinite(sampled), sampled / self.shortfall, 0)
        return levels

    def sampled_levels(self, number: int, weights: Complexes) -> Floats:
        """Rough levels at one frequency of the band; infinite where nothing is sampled."""
        if self._lines:
            cuts = chain.from_iterable(self._lines[number].powers(weights))
            return np.array([small_apertures.second_maximum(cut[:, None]) for cut in cuts])
        if not self._small or not len(weights):
            return np.full(len(weights), np.inf)
        responses = self._grid_responses[number]
        powers = (squared_magnitude(responses @ row) for row in weights.astype(complex))
        return np.array([small_apertures.second_maximum(power) for power in powers])

    def _batched_levels(
        self, number: int, batch: FlatBatch, beams: Floats, known: float = 0.0
    ) -> tuple[Floats, Ints]:
        """And the items that it leaves unsure, and at 0."""
        lobes = find_lobes(batch, beams, self._reaches[number], known)
        other = np.maximum(lobes.sidelobe_power, lobes.grating_power * self._grating_lobes)
        levels = lobes.sure * other / np.maximum(lobes.peak_power, 1e-300)
        return levels, np.flatnonzero(~lobes.sure)

    def _level(self, found: BeamLobes) -> float:
        others = [found.sidelobe, *(found.grating_lobes if self._grating_lobes else [])]
        return max((lobe.power for lobe in others if lobe), default=0) / found.peak.power

    def _beams(
        self, built: BuiltAntenna, batch: FlatBatch, directions: Floats
    ) -> tuple[Floats, Floats]:
        """The peaks of the array factor, and how far they lie from those of ideal hardware."""
        ratio, stages = built.frequency_ratio, built.feed.stages
        aimed = batch.flat.expected_beams(built.feed.beams(directions, ratio))
        aimed /= np.maximum(np.linalg.norm(aimed, axis=1, keepdims=True), 1)
        phased = built.feed.adds_phases or np.any(stages[0].phase_turns)
        if self._compares and (len(stages) > 1 or phased):
            ideal = built.feed.drive(directions, ratio, ideal=True).weights
            aimed = _factor_peaks(FlatBatch(batch.flat, ideal.astype(np.complex64)), aimed)[:, :2]
        beams = _factor_peaks(batch, aimed)
        return beams, np.linalg.norm(beams[:, :2] - aimed, axis=1) * ratio * self._compares

    def _shift(self, antenna: BuiltAntenna, found: BeamLobes) -> float:
        """Of the whole pattern, within the plane or line of the array if it has one."""
        ideal = antenna.as_built(antenna.ideal_weights, antenna.ideal_pattern)
        wanted = aim_of(beam_lobes(ideal, beam_type=self._beam_type))
        places = [aim_of(found), *(lobe.direction for lobe in found.grating_lobes)]
        span = antenna.pattern.span
        apart = (np.array(places) - wanted) @ span.axes[: span.rank].T
        return float(np.linalg.norm(apart, axis=1).min()) * antenna.frequency_ratio

    @property
    def _compares(self) -> bool:
        return self._pointing and not self.band[0].feed.ideal

    @cached_property
    def _search_s(self) -> float:
        return 2 * lobe_search_s(self.band[0].pattern)

    @cached_property
    def _reaches(self) -> list[Floats]:
        amplitude = np.abs(self.band[0].weights).astype(complex)
        return [beam_reach(flat, amplitude, np.zeros(3)) for flat in self._flats if flat]

    @cached_property
    def _grid_responses(self) -> list[Complexes]:
        flat = self._flats[0]
        assert isinstance(flat, FlatLattice)
        grid = small_apertures.dense_grid(line=flat.line) @ flat.frame
        return [
            built.radiation.responses(grid.reshape(-1, 3)).reshape(*grid.shape[:2], -1)
            for built in self.band
        ]


def _factor_peaks(batch: FlatBatch, near: Floats) -> Floats:
    items = np.arange(len(near))
    return ascend(batch, items, from_uv(*near.T), tolerance=1e-7, bare_factor=True).directions
