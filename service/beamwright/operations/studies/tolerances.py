"""Monte Carlo on the errors of a built array."""

import math
from dataclasses import replace

import numpy as np

from beamwright.antenna.build import build_antenna
from beamwright.core.design_rules.random_errors import (
    FOCUSED,
    ErrorVariances,
    beam_count,
    coherence,
    is_endfire,
    pointing_rms_uv,
)
from beamwright.core.geometry.directions import (
    angle_between_deg,
    from_theta_phi,
    tangents,
    to_theta_phi,
)
from beamwright.core.hardware.networks import Groups
from beamwright.core.studies.build_errors import ErrorModel, Spread, stuck_mean_field
from beamwright.core.studies.statistics import LevelHistogram, yield_interval
from beamwright.core.types import Floats
from beamwright.core.units import FLOOR_DB, NEPERS_PER_DB, power_to_db
from beamwright.core.work import declare_cost, limits, map_chunks
from beamwright.measure.analysis import analysis_with_lobes
from beamwright.measure.batches import declare_items
from beamwright.measure.beam_lobes import aim_of
from beamwright.measure.build_errors import error_model, percentiles_of, unvaried_notices
from beamwright.measure.sampling import axis_values
from beamwright.measure.trials import Trials
from beamwright_schemas.base import Notice
from beamwright_schemas.main_beam import ShapedBeamRegion
from beamwright_schemas.studies.tolerances import (
    ErrorClosedForms,
    PatternEnvelope,
    ToleranceRequest,
    ToleranceResult,
    TrialFigures,
    YieldEstimate,
)
from beamwright_schemas.warning_codes import WarningCode


def simulate_tolerances(request: ToleranceRequest) -> ToleranceResult:
    """Build many copies with random errors: percentiles of sidelobe, loss and pointing, and yield.

    Each trial's sidelobe is a refined peak, as in an analysis. The closed forms stand alongside.
    """
    built = build_antenna(request.antenna)
    errors = error_model(request.errors, built, redraw=request.redraw_calibration)
    # A rough cost now takes a long study out of the short lane before its nominal analysis. The
    # exact cost, which may refuse it, follows from that analysis.
    rough_s = min(2e-4 * request.trials, limits().max_work_s)
    declare_cost(work_s=rough_s, memory_bytes=0, remedy="use fewer trials")
    main_beam = request.main_beam and ShapedBeamRegion(**dict(request.main_beam))
    nominal, lobes = analysis_with_lobes(built, main_beam, request.beam_type)
    theta_deg: Floats = np.empty(0)
    phi_deg = built.commanded_phi_deg
    if request.envelope:
        theta_deg = axis_values(request.envelope.theta_deg)
        phi_deg = phi_deg if request.envelope.phi_deg is None else request.envelope.phi_deg
    cut = from_theta_phi(theta_deg, phi_deg) if request.envelope else None
    study = Trials(
        built, lobes, errors, request.seed, main_beam, request.beam_type, cut, request.trials
    )

    histogram = LevelHistogram(len(theta_deg))
    figures = _run(study, request, 10 ** (nominal.directivity_dbi / 10), histogram)
    sidelobe_db, gain_loss_db, directivity_loss_db, pointing_error_deg, shift_deg = figures
    envelope = None
    if cut is not None:
        envelope = PatternEnvelope(
            phi_deg=float(phi_deg),
            theta_deg=theta_deg.tolist(),
            nominal_db=power_to_db(built.pattern.power(cut) / lobes.peak.power).round(4).tolist(),
            mean_db=histogram.mean_db().round(4).tolist(),
            **{f"p{p}_db": histogram.percentile_db(p).tolist() for p in (5, 50, 95)},
        )
    listed = dict(zip(TrialFigures.model_fields, figures, strict=False))
    limit_db = request.sidelobe_limit_db
    unvaried = unvaried_notices(errors, built, redraw=request.redraw_calibration)
    return ToleranceResult(
        trials=request.trials,
        peak_sidelobe_db=percentiles_of(sidelobe_db) if sidelobe_db.max() > FLOOR_DB else None,
        gain_loss_db=percentiles_of(gain_loss_db),
        directivity_loss_db=percentiles_of(directivity_loss_db),
        pointing_error_deg=percentiles_of(pointing_error_deg),
        pointing_rms_deg=float(np.sqrt(np.mean(shift_deg**2))),
        sidelobe_yield=None
        if limit_db is None
        else yield_of(sidelobe_db, limit_db, request.confidence),
        closed_forms=_closed_forms(study),
        nominal=nominal,
        envelope=envelope,
        trial_figures=TrialFigures(**{name: values.tolist() for name, values in listed.items()})
        if request.include_trials
        else None,
        warnings=[*nominal.warnings, *trial_notices([errors], gain_loss_db), *unvaried],
    )


def yield_of(sidelobe_db: Floats, limit_db: float, confidence: float) -> YieldEstimate:
    passed = int(np.count_nonzero(sidelobe_db <= limit_db))
    low, high = yield_interval(passed, len(sidelobe_db), confidence)
    return YieldEstimate(estimate=passed / len(sidelobe_db), low=low, high=high)


def _run(
    study: Trials, request: ToleranceRequest, directivity: float, histogram: LevelHistogram
) -> Floats:
    """Rows as in TrialFigures, then the shift from the nominal aim."""
    count, built, nominal = request.trials, study.built, study.nominal
    memory_bytes = (
        1.2e8 + 600 * built.layout.count + count * (400 if request.include_trials else 60)
    )
    each_s = study.batched_s()
    declare_items(count, each_s, memory_bytes, "trials", "trials")
    each_s += study.searched_s()
    declare_items(count, each_s, memory_bytes, "trials", "trials")
    figures, chunks = np.empty((5, count)), study.chunks(count, each_s)
    for trials, own in zip(chunks, map_chunks("trials", study, chunks), strict=True):
        figures[:, trials.start : trials.stop] = [
            np.minimum(power_to_db(own.sidelobe_level), 0),
            0 - power_to_db(own.peak_power / nominal.peak.power),
            0 - power_to_db(own.peak_power / own.mean_power / directivity),
            angle_between_deg(own.aim, built.commanded),
            angle_between_deg(own.aim, aim_of(nominal)),
        ]
        if study.cut is not None:
            histogram.add(own.cut_power / np.maximum(own.peak_power, 1e-300)[:, None])
    return figures


def _closed_forms(study: Trials) -> ErrorClosedForms:
    """Mailloux, section 7.2. A displacement is the phase error that it makes at the beam."""
    built, errors, beam = study.built, study.errors, study.nominal.peak.direction
    path_deg = 360 * float(np.linalg.norm(beam * errors.position_rms))
    own = errors.elements
    elements = Spread(
        math.hypot(own.phase_rms_deg, path_deg), own.gain_rms_db, own.failure_probability
    )
    fields = built.contributions(beam)
    banks = [(elements, fields, built.radiation.layout.positions)]
    stuck = [*errors.stuck_bits, 0.0, 0.0]
    if errors.ports or stuck[1]:
        stage, network = built.feed.stages[-2], built.feed.stages[-1].network
        shares = np.abs(built.drive.stages[-2].weights)[:, None].astype(complex)
        if isinstance(network, Groups):
            shares = np.zeros((len(shares), fields.shape[1]), dtype=complex)
            np.add.at(shares, network.port, fields)
        banks.append((errors.ports, shares, stage.positions * built.frequency_ratio))

    across = np.stack(tangents(*to_theta_phi(beam)), axis=1)
    floors_db: list[float | None] = [None, None]
    gain = directivity = 1.0
    shifts_rad = []
    for level, (spread, channels, positions) in enumerate(banks):
        variances = ErrorVariances.from_rms(**vars(spread))
        count, weights = beam_count(channels), np.linalg.norm(channels, axis=1)
        # A gain that is Gaussian in dB has a mean above 1.
        log_mean = (spread.gain_rms_db * NEPERS_PER_DB) ** 2 - variances.phase
        tilting = variances.phase
        if stuck[level] and (shifter := built.feed.stages[-1 - level].channels.phase_shifter):
            # These errors are not small. Only their part in quadrature moves the beam.
            power = stuck_mean_field(shifter, stuck[level]) ** 2
            tilting += (1 - stuck_mean_field(shifter, stuck[level], harmonic=2)) / (2 * power)
            variances = replace(variances, amplitude=(1 + variances.amplitude) / power - 1)
            log_mean += math.log(power)
        if spread or stuck[level]:
            floors_db[level] = float(power_to_db(variances.floor(count)))
        gain *= variances.survival**2 * math.exp(log_mean) * (1 + variances.floor(count))
        directivity *= variances.directivity_ratio(count)
        shifts_rad.append(pointing_rms_uv(weights, positions @ across, tilting))
    pencil = not study.nominal.difference and coherence(fields) > FOCUSED
    pointed = shifts_rad[0] is not None and pencil and not is_endfire(built.pattern.span, beam)
    return ErrorClosedForms(
        mean_sidelobe_db=floors_db[0],
        subarray_floor_db=floors_db[1],
        gain_loss_db=0 - float(power_to_db(gain)),
        directivity_loss_db=0 - float(power_to_db(directivity)),
        pointing_rms_deg=math.degrees(math.hypot(*filter(None, shifts_rad))) if pointed else None,
    )


def trial_notices(errors: list[ErrorModel], gain_loss_db: Floats) -> list[Notice]:
    notices = []
    if not any(model.is_random for model in errors):
        message = "nothing is random, so every trial is the nominal antenna; give errors"
        notices.append(WarningCode.no_errors.notice(message))
    if dead := np.count_nonzero(gain_loss_db >= -FLOOR_DB):
        message = (
            f"no element works in {dead} trials; they count with a sidelobe of 0 dB, "
            f"a loss of {-FLOOR_DB:g} dB and a pointing error of 180°"
        )
        notices.append(WarningCode.all_elements_failed.notice(message))
    return notices
