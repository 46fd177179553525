"""Antennas that differ only in their command, searched for lobes as one batch."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from beamwright.antenna.build import BORESIGHT, BuiltAntenna
from beamwright.core.elements.scalar import ScalarElement
from beamwright.core.metrics.batch.lobes import search_work_s
from beamwright.core.metrics.batch.survey import PatternBatch, Survey, lattice_to_survey
from beamwright.core.metrics.directivity import directivity_dbi, resolved_mean_power
from beamwright.core.metrics.lobes import LobeFinder, Peak, climb, search_for

# An ideal beam with less than this share of the realized peak's power is somewhere else.
_ELSEWHERE = 0.25


def survey_of(built: BuiltAntenna) -> Survey | None:
    """Of the realized pattern alone."""
    commanded, expected = built.commanded[None], built.expected_beam[None]
    return PatternBatch([built.pattern], commanded, expected, 1).survey(0)


def batched_analysis_s(
    built: BuiltAntenna, *, cross_polar: bool = True, alone: bool = True
) -> float | None:
    """Estimated time for an analysis that its batch is sure of; None if there is no batch.

    One that is `alone` shares its calls with no others.
    """
    flat = lattice_to_survey(built.pattern)
    if flat is None:
        return None
    each_s = (4e-3 if alone else 2.5e-3) + search_work_s(flat) + built.pattern.work_s(2000)
    if cross_polar and built.radiation.element.polarized:
        # The cross-polar field has no pencil beam, and takes an exhaustive search.
        each_s += 5e-3 + search_for(built.pattern).cost()[0]
    return each_s + 0.01 * flat.gain.shaped


class AntennaBatch:
    """The batch holds every realized pattern, the unsteered one, and then every ideal one.

    The antennas share their `radiation`.
    """

    def __init__(self, antennas: Sequence[BuiltAntenna]) -> None:
        self.antennas = antennas

    def finder(self, item: int) -> LobeFinder:
        built = self.antennas[item]
        return LobeFinder(built.pattern, built.commanded, self._batch.survey(item))

    def commanded_power(self, item: int) -> float:
        return self.finder(item).commanded_power

    def is_surveyed(self, item: int) -> bool:
        return self._batch.survey(item) is not None

    def mean_power(self, item: int) -> float:
        return resolved_mean_power(self._batch.patterns[item], self._batch.mean_power(item))

    def ideal_directivity_dbi(self, item: int, beams: Sequence[Peak]) -> float:
        """At the ideal beam that belongs to the realized `beams`, whose first is the peak."""
        built, ideal = self.antennas[item], len(self._batch.patterns) - len(self.antennas) + item
        survey = self._batch.survey(item)
        power = self._batch.top_power(ideal) if survey and len(survey.beams.power) == 1 else None
        if power is None:
            starts = np.stack([*(lobe.direction for lobe in beams), built.aim])
            power = climb(built.ideal_pattern, starts).power
        if power < _ELSEWHERE * beams[0].power:
            # Explicit codes can put the beam where the ideal weights have none.
            power = LobeFinder(built.ideal_pattern, built.commanded).peak.power
        return directivity_dbi(power, self.mean_power(ideal))

    def scan_loss_db(self, item: int, ideal_dbi: float) -> float | None:
        built = self.antennas[item]
        if not _has_scan_loss(built):
            return None
        return self._unsteered_dbi - ideal_dbi if built.commanded[:2].any() else 0.0

    @cached_property
    def _batch(self) -> PatternBatch:
        antennas, first = self.antennas, self.antennas[0]
        patterns = [built.pattern for built in antennas]
        aimed = list(antennas)
        if any(_has_scan_loss(built) and built.commanded[:2].any() for built in antennas):
            aimed.append(first.at_broadside())
            patterns.append(aimed[-1].ideal_pattern)
        # With a scalar element the unsteered beam mostly reaches the bound, and needs no search.
        scalar = isinstance(first.radiation.element, ScalarElement)
        searched = len(antennas) if scalar else len(patterns)
        if not first.feed.ideal:
            patterns += [built.ideal_pattern for built in antennas]
            aimed += antennas
        commanded = np.array([built.commanded for built in aimed])
        if first.feed.supply is None:
            expected = first.feed.beams(commanded, first.frequency_ratio)
        else:
            expected = np.array([built.expected_beam for built in aimed])
        return PatternBatch(patterns, commanded, expected, searched)

    @cached_property
    def _unsteered_dbi(self) -> float:
        item = len(self.antennas)
        pattern, power = self._batch.patterns[item], self._batch.top_power(item)
        if power is None or power < pattern.power_bound * (1 - 1e-12):
            power = LobeFinder(pattern, BORESIGHT, self._batch.survey(item)).peak.power
        return directivity_dbi(power, self.mean_power(item))


def _has_scan_loss(built: BuiltAntenna) -> bool:
    return built.pattern.span.horizontal and built.layout.frames is None
