"""An analysis at every scan direction and frequency."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.changes import require_free_steering, retuning_s
from beamwright.antenna.directions import bearing_of
from beamwright.core.errors import InputError, blamed_on, located
from beamwright.core.units import power_to_db
from beamwright.core.work import blocks, checkpoint, map_chunks
from beamwright.measure.analysis import analyses_of
from beamwright.measure.antenna_batch import AntennaBatch, batched_analysis_s
from beamwright.measure.batches import chunks_of, declare_items
from beamwright.measure.beam_lobes import lobe_search_s
from beamwright.measure.pattern_notices import gathered
from beamwright_schemas.analysis import Analysis, Beamwidth
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.directions import Direction
from beamwright_schemas.studies.sweeps import (
    SweepCase,
    SweepPoint,
    SweepRequest,
    SweepResult,
    SweepWorstCases,
    TwoWaySweepPoint,
)

_CHUNK_S = 0.25
# A batch holds the weights of at most this many elements, over all its points.
_BATCH_ELEMENTS = 1 << 16
# A sweep of more than the second number of points tries the first number, to estimate its cost.
_PROBES, _FEW_POINTS = 6, 24


def sweep_antenna(request: SweepRequest) -> SweepResult:
    """Analyse an antenna over scan directions and frequencies, and name the worst cases."""
    built = built_for_sweep(request.antenna, request.directions, request.frequencies_hz)
    study = _Sweep(replace(built), request)
    scans, frequencies = len(request.directions or [0]), len(request.frequencies_hz or [0])
    count = scans * frequencies
    top = int(np.argmax(request.frequencies_hz or [0]))
    highest = study.tuned_to(top)
    each_s = 4 * lobe_search_s(highest.pattern) + 5e-7 * built.layout.count
    # Every step of a climb waits for a table.
    each_s += 0.02 * (highest.pattern.coverage is not None)
    # Listed grating lobes can make a point far larger than usual.
    spacing = np.linalg.norm(highest.pattern.periods, axis=1)
    replicas = min(float(np.prod(2 * spacing)), 1000)
    location = "directions" if request.directions else "frequencies_hz"
    tuning_s = retuning_s(built) if request.frequencies_hz else 0.0
    memory_bytes = count * (1e4 + 2e3 * replicas)
    if count > _FEW_POINTS and (batched_s := batched_analysis_s(highest, alone=False)):
        declare_items(count, batched_s + tuning_s / scans, memory_bytes, "points", location)
        probes = range(0, scans, -(-scans // _PROBES))
        each_s = batched_s + each_s * study.unsure_share(highest, probes, top)
    each_s += tuning_s / scans
    declare_items(count, each_s, memory_bytes, "points", location)
    # A chunk tunes the antenna once for each of its frequencies, which large tables make slow.
    chunks = chunks_of(count, scans if tuning_s > each_s else _CHUNK_S / each_s)
    found = [point for part in map_chunks("points", study, chunks) for point in part]
    points = [point for scan in range(scans) for point in found[scan::scans]]
    return SweepResult(
        points=points,
        worst=_worst_cases(points, line=highest.pattern.span.rank == 1),
        warnings=gathered((point.analysis.warnings for point in points), "point"),
    )


def built_for_sweep(
    model: Antenna,
    directions: list[Direction] | None,
    frequencies_hz: list[float] | None,
    location: str = "antenna",
) -> BuiltAntenna:
    """At the first direction and the design frequency, where those are swept."""
    if directions:
        require_free_steering(model, location)
        model = model.model_copy(update={"steer": directions[0]})
    if frequencies_hz:
        if model.frequency_hz is None:
            raise InputError(
                "a frequency sweep needs the design frequency; give frequency_hz",
                f"{location}.frequency_hz",
            )
        model = model.model_copy(update={"operating_frequency_hz": None})
    return build_antenna(model, location)


@dataclass(frozen=True, eq=False)
class _Sweep:
    built: BuiltAntenna
    request: SweepRequest

    def __call__(self, places: range) -> list[SweepPoint]:
        """`places` count every direction at the first frequency, then at the second, and so on."""
        scans = len(self.request.directions or [0])
        points: list[SweepPoint] = []
        for frequency, group in groupby(places, lambda place: place // scans):
            tuned, directions = self.tuned_to(frequency), [place % scans for place in group]
            for part in blocks(len(directions), _BATCH_ELEMENTS // tuned.layout.count):
                points += self._points(tuned, directions[part], frequency)
        return points

    def unsure_share(self, tuned: BuiltAntenna, directions: Sequence[int], frequency: int) -> float:
        """Of these points, how many the batched search leaves to the exhaustive one."""
        batch = self._batch(tuned, directions, frequency)
        with located(tuned.location):
            return float(np.mean([not batch.is_surveyed(item) for item in range(len(directions))]))

    def tuned_to(self, frequency: int) -> BuiltAntenna:
        if not self.request.frequencies_hz:
            return replace(self.built)
        with blamed_on(f"frequencies_hz.{frequency}"):
            return self.built.operated_at(self.request.frequencies_hz[frequency])

    def _batch(
        self, tuned: BuiltAntenna, directions: Sequence[int], frequency: int
    ) -> AntennaBatch:
        antennas = []
        for direction in directions:
            checkpoint()
            built = tuned
            if self.request.directions:
                with blamed_on(f"directions.{direction}"):
                    built = tuned.steered_to(self.request.directions[direction])
            with self._at_point(direction, frequency):
                # Here a fault in the weights can still be told from those of the other points.
                _ = built.pattern
            antennas.append(built)
        return AntennaBatch(antennas)

    @contextmanager
    def _at_point(self, direction: int, frequency: int) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            index = direction * len(self.request.frequencies_hz or [0]) + frequency
            raise type(error)(f"at point {index}: {error.message}", error.location) from None

    def _points(
        self, tuned: BuiltAntenna, directions: Sequence[int], frequency: int
    ) -> Iterator[SweepPoint]:
        batch, request = self._batch(tuned, directions, frequency), self.request
        found = analyses_of(
            batch,
            request.main_beam,
            request.beam_type,
            lambda item: self._at_point(directions[item], frequency),
        )
        for item, (analysis, lobes) in enumerate(found):
            built, level = batch.antennas[item], batch.commanded_power(item) / lobes.peak.power
            yield SweepPoint(
                direction=bearing_of(built.commanded, built.commanded_phi_deg),
                frequency_hz=built.operating_hz,
                analysis=analysis,
                commanded_level_db=min(float(power_to_db(level)), 0.0),
            )


def worst_case(
    points: Sequence[SweepPoint | TwoWaySweepPoint], figures: Iterable[float | None], sign: int = 1
) -> SweepCase | None:
    values = {index: value for index, value in enumerate(figures) if value is not None}
    if not values:
        return None
    index = max(values, key=lambda index: sign * values[index])
    point = points[index]
    return SweepCase(
        index=index, value=values[index], direction=point.direction, frequency_hz=point.frequency_hz
    )


def widest_deg(beamwidth: Beamwidth, *, line: bool) -> float | None:
    widths = beamwidth.scan_plane_deg, beamwidth.cross_plane_deg
    return max(filter(None, widths[: 2 - line]), default=None)


def _worst_cases(points: list[SweepPoint], *, line: bool) -> SweepWorstCases:
    def worst(figure: Callable[[Analysis], float | None], sign: int = 1) -> SweepCase | None:
        return worst_case(points, (figure(point.analysis) for point in points), sign)

    return SweepWorstCases(
        peak_sidelobe_db=worst(lambda a: a.peak_sidelobe.level_db if a.peak_sidelobe else None),
        grating_lobe_db=worst(lambda a: a.grating_lobes[0].level_db if a.grating_lobes else None),
        directivity_dbi=worst(lambda a: a.directivity_dbi, sign=-1),
        pointing_error_deg=worst(lambda a: a.pointing_error_deg),
        beamwidth_deg=worst(lambda a: widest_deg(a.beamwidth, line=line)),
        quantization_loss_db=worst(lambda a: a.quantization_loss_db),
    )
