"""Sweeps and tolerances of a transmit and a receive antenna together."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.changes import retuning_s
from beamwright.antenna.directions import bearing_of
from beamwright.core.engine.product import product_of
from beamwright.core.errors import InputError, blamed_on
from beamwright.core.geometry.directions import angle_between_deg
from beamwright.core.units import FLOOR_DB, power_to_db
from beamwright.core.work import checkpoint, map_chunks
from beamwright.measure.batches import chunks_of, declare_items
from beamwright.measure.beam_lobes import lobe_search_s
from beamwright.measure.build_errors import percentiles_of, unvaried_notices
from beamwright.measure.pattern_notices import gathered
from beamwright.measure.two_way import TwoWayBeam, two_way_figures, two_way_s
from beamwright.measure.two_way_trials import TwoWayTrials, pair_errors
from beamwright.operations.studies.sweeps import built_for_sweep, widest_deg, worst_case
from beamwright.operations.studies.tolerances import trial_notices, yield_of
from beamwright_schemas.studies.sweeps import (
    SweepCase,
    TwoWaySweepPoint,
    TwoWaySweepRequest,
    TwoWaySweepResult,
    TwoWayWorstCases,
)
from beamwright_schemas.studies.tolerances import (
    TwoWayToleranceRequest,
    TwoWayToleranceResult,
    TwoWayTrialFigures,
)
from beamwright_schemas.two_way import TwoWayFigures
from beamwright_schemas.warning_codes import prefixed

_CHUNK_S = 0.4


def sweep_two_way(request: TwoWaySweepRequest) -> TwoWaySweepResult:
    """The two-way figures over scan directions and frequencies, and the worst cases."""
    directions, frequencies_hz = request.directions, request.frequencies_hz
    followed = directions if request.steer_transmit else None
    pair = [
        built_for_sweep(request.transmit, followed, frequencies_hz, "transmit"),
        built_for_sweep(request.receive, directions, frequencies_hz, "receive"),
    ]
    study, scans = _Sweep(pair, request), len(directions or [0])
    count = scans * len(frequencies_hz or [0])
    patterns = [built.pattern for built in study.tuned_to(int(np.argmax(frequencies_hz or [0])))]
    product = product_of(*patterns)
    tuning_s = sum(map(retuning_s, pair)) if frequencies_hz else 0.0
    each_s = two_way_s(product) + 2 * sum(map(lobe_search_s, patterns)) + tuning_s / scans
    replicas = min(float(np.prod(2 * np.linalg.norm(product.periods, axis=1))), 1000)
    location = "directions" if directions else "frequencies_hz"
    declare_items(count, each_s, count * (1e4 + 2e3 * replicas), "points", location)
    chunks = chunks_of(count, scans if tuning_s > each_s else _CHUNK_S / each_s)
    found = [point for part in map_chunks("points", study, chunks) for point in part]
    points = [point for scan in range(scans) for point in found[scan::scans]]
    return TwoWaySweepResult(
        points=points,
        worst=_worst_cases(points, line=product.span.rank == 1),
        warnings=gathered((point.two_way.warnings for point in points), "point"),
    )


def simulate_two_way_tolerances(request: TwoWayToleranceRequest) -> TwoWayToleranceResult:
    """Build many copies of a transmit and a receive antenna: percentiles of the two-way figures.

    Errors are either shared by the two ways, or drawn for each on its own.
    """
    pair = build_antenna(request.transmit, "transmit"), build_antenna(request.receive, "receive")
    errors, beam, count = pair_errors(request, pair), TwoWayBeam(*pair), request.trials
    study = TwoWayTrials(pair, errors, beam.peak, request.seed)
    each_s, elements = study.each_s(), sum(built.layout.count for built in pair)
    declare_items(count, each_s, 6e7 + 600 * elements + 400 * count, "trials", "trials")
    nominal = two_way_figures(beam)
    chunks = chunks_of(count, _CHUNK_S / each_s)
    figures = np.concatenate(list(map_chunks("trials", study, chunks)), axis=1)
    sidelobe_db, gain_loss_db, pointing_error_deg, integrated_db = figures
    warnings = [*nominal.warnings, *trial_notices(errors, gain_loss_db)]
    for built, own in zip(pair, errors, strict=True):
        moving = own.shared if own.shared and any(own.shared.position_rms) else own
        unvaried = unvaried_notices(moving, built, redraw=request.redraw_calibration)
        warnings += prefixed(f"{built.location}: ", unvaried)
    limit_db, listed = request.sidelobe_limit_db, None
    if request.include_trials:
        rows = np.where(np.isnan(figures), np.array(None), figures).tolist()
        listed = TwoWayTrialFigures(**dict(zip(TwoWayTrialFigures.model_fields, rows, strict=True)))
    resolved = not np.isnan(integrated_db).any()
    return TwoWayToleranceResult(
        trials=count,
        peak_sidelobe_db=percentiles_of(sidelobe_db) if sidelobe_db.max() > FLOOR_DB else None,
        integrated_sidelobe_db=percentiles_of(integrated_db) if resolved else None,
        gain_loss_db=percentiles_of(gain_loss_db),
        pointing_error_deg=percentiles_of(pointing_error_deg),
        sidelobe_yield=None
        if limit_db is None
        else yield_of(sidelobe_db, limit_db, request.confidence),
        nominal=nominal,
        trial_figures=listed,
        warnings=warnings,
    )


@dataclass(frozen=True, eq=False)
class _Sweep:
    pair: list[BuiltAntenna]
    request: TwoWaySweepRequest

    def __call__(self, places: range) -> list[TwoWaySweepPoint]:
        """`places` count every direction at the first frequency, then at the second, and so on."""
        request, points = self.request, []
        scans, frequencies = len(request.directions or [0]), len(request.frequencies_hz or [0])
        for frequency, group in groupby(places, lambda place: place // scans):
            transmit, receive = self.tuned_to(frequency)
            for scan in (place % scans for place in group):
                checkpoint()
                if request.directions:
                    with blamed_on(f"directions.{scan}"):
                        receive = receive.steered_to(request.directions[scan])
                        if request.steer_transmit:
                            transmit = transmit.steered_to(request.directions[scan])
                try:
                    points.append(_point(TwoWayBeam(transmit, receive)))
                except InputError as error:
                    message = f"at point {scan * frequencies + frequency}: {error.message}"
                    raise type(error)(message, error.location) from None
        return points

    def tuned_to(self, frequency: int) -> list[BuiltAntenna]:
        if not self.request.frequencies_hz:
            return [replace(built) for built in self.pair]
        with blamed_on(f"frequencies_hz.{frequency}"):
            frequency_hz = self.request.frequencies_hz[frequency]
            return [built.operated_at(frequency_hz) for built in self.pair]


def _point(beam: TwoWayBeam) -> TwoWaySweepPoint:
    built, figures = beam.built, two_way_figures(beam)
    aim = beam.peak.direction if beam.null is None else beam.null
    level = beam.pattern.power(built.commanded[None])[0] / beam.peak.power
    return TwoWaySweepPoint(
        direction=bearing_of(built.commanded, built.commanded_phi_deg),
        frequency_hz=built.operating_hz,
        two_way=figures,
        pointing_error_deg=float(angle_between_deg(aim, built.commanded)),
        commanded_level_db=min(float(power_to_db(level)), 0.0),
    )


def _worst_cases(points: list[TwoWaySweepPoint], *, line: bool) -> TwoWayWorstCases:
    def worst(figure: Callable[[TwoWayFigures], float | None], sign: int = 1) -> SweepCase | None:
        return worst_case(points, (figure(point.two_way) for point in points), sign)

    return TwoWayWorstCases(
        peak_sidelobe_db=worst(lambda f: f.peak_sidelobe.level_db if f.peak_sidelobe else None),
        integrated_sidelobe_db=worst(lambda f: f.integrated_sidelobe_db),
        grating_lobe_db=worst(lambda f: f.grating_lobes[0].level_db if f.grating_lobes else None),
        directivity_product_db=worst(lambda f: f.directivity_product_db, sign=-1),
        pointing_error_deg=worst_case(points, (point.pointing_error_deg for point in points)),
        beamwidth_deg=worst(lambda f: widest_deg(f.beamwidth, line=line)),
        misalignment_loss_db=worst(lambda f: f.misalignment_loss_db),
    )
