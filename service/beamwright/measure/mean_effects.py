"""The mean effects of random errors, measured on the patterns of seeded draws."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from beamwright.core.design_rules.random_errors import is_endfire, pointing_rms_uv, split_power
from beamwright.core.errors import located
from beamwright.core.geometry.directions import angle_between_deg, tangents, to_theta_phi
from beamwright.core.metrics.lobes import follow
from beamwright.core.types import Complexes
from beamwright.core.units import power_to_db
from beamwright.core.work import declare_cost, report_progress
from beamwright.measure.beam import Beam, mean_power_s

# Without a count in the request, the draws take about this long.
_DEFAULT_WORK_S = 1.0
_DEFAULT_TRIALS = 100


@dataclass(frozen=True)
class MeanEffects:
    """All null with no trials."""

    trials: int
    floor_db: float | None = None
    directivity_loss_db: float | None = None
    pointing_rms_deg: float | None = None


def pointing_deg_per_rad(beam: Beam) -> float | None:
    """Rms pointing error for 1 rad rms of phase error; None if edge-on or not a pencil beam."""
    if not beam.is_focused or is_endfire(beam.pattern.span, beam.peak.direction):
        return None
    built = beam.built
    across = np.stack(tangents(*to_theta_phi(beam.peak.direction)))
    seen = built.layout.positions @ across.T * built.frequency_ratio
    # Seen along the beam, a shift in direction cosine is an angle.
    rms_rad = pointing_rms_uv(np.linalg.norm(beam.contributions, axis=1), seen, 1.0)
    return rms_rad and math.degrees(rms_rad)


def mean_effects(
    beam: Beam, draw: Callable[[np.random.Generator], Complexes], trials: int | None, seed: int
) -> MeanEffects:
    """`draw` gives element weights with errors, on the scale of the error-free beam's weights."""
    built, wanted = beam.built, beam.built.weights
    trial_s = 2e-3 + 5 * beam.pattern.work_s(9) + mean_power_s(built)
    if trials is None:
        trials = 2 * int(np.clip(_DEFAULT_WORK_S / trial_s, 2, _DEFAULT_TRIALS) / 2)
    declare_cost(
        work_s=trials * trial_s,
        memory_bytes=200 * len(wanted),
        remedy="use fewer trials, or 0 for the estimates alone",
        location="trials",
    )
    start = beam.peak.direction
    sums = np.zeros(5)
    alive = 0
    for trial in range(trials):
        report_progress("trials", trial, trials)
        weights = draw(np.random.default_rng([seed, trial]))
        if not weights.any():
            continue
        pattern = built.radiation.pattern(weights)
        with located(built.location):
            peak, mean_power = follow(pattern, start), pattern.mean_power()
        shift_deg = float(angle_between_deg(peak.direction, start))
        sums += *split_power(wanted, weights), peak.power, mean_power, shift_deg**2
        alive += 1
    if not alive:
        return MeanEffects(trials)
    coherent, scattered, peak_power, mean_power, squared_shift = sums
    return MeanEffects(
        trials,
        floor_db=float(power_to_db(scattered / coherent / beam.effective_count)),
        directivity_loss_db=beam.directivity_dbi - float(power_to_db(peak_power / mean_power)),
        pointing_rms_deg=math.sqrt(squared_shift / alive) if beam.is_focused else None,
    )
