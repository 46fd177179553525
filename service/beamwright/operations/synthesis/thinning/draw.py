"""Thinning by one draw from a density taper, and what theory predicts of such draws."""

from dataclasses import replace

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.changes import ideal_twin, with_elements
from beamwright.antenna.directions import lobe_of
from beamwright.core.synthesis.thinning import density
from beamwright.core.synthesis.thinning.search import Switches
from beamwright.core.types import Floats
from beamwright.core.units import phasor, power_to_db
from beamwright.core.work import report_progress
from beamwright.measure.beam_lobes import beam_lobes
from beamwright.operations.synthesis.thinning.search import own_taper
from beamwright_schemas.base import Notice
from beamwright_schemas.synthesis.thinning import ThinningRequest, ThinningStatistics
from beamwright_schemas.warning_codes import WarningCode


def draw_sites(
    request: ThinningRequest, built: BuiltAntenna, switches: Switches
) -> tuple[Floats, ThinningStatistics]:
    report_progress("drawing sites", 0, 1)
    rng, sites = np.random.default_rng(request.seed), switches.sites
    taper = own_taper(built)
    taper[sites] = taper[sites].mean(axis=1, keepdims=True)
    odds = density.natural_odds(
        taper, np.unique(request.levels or [1.0]), adjacent=request.level_choice == "adjacent"
    )
    if request.active_count is None:
        constant = request.thinning_constant or 1.0
        chance = constant * odds.on[sites[:, 0]]
        on = rng.random(len(chance)) < chance
    else:
        chance, count, constant = switches.chances(odds.on, request.active_count)
        on = density.draw_exactly(chance, count, rng)
    per_site, luck = switches.always_on.astype(float), rng.random(len(taper))
    per_site[sites], luck[sites] = chance[:, None], luck[sites[:, :1]]
    odds = replace(odds, on=per_site)
    amplitude = np.where(luck < odds.high, odds.upper, odds.lower) * switches.lit(on).astype(float)

    expected = with_elements(ideal_twin(built), amplitude=odds.mean)
    lobes, span = beam_lobes(expected), expected.pattern.span
    # The array factor at the beam, which for a sum beam is the sum of the amplitudes.
    path = phasor(built.radiation.layout.positions @ lobes.peak.direction)
    in_phase = not (lobes.difference or built.feed.adds_phases or built.model.subarrays)
    factor = odds.mean.sum() if in_phase else abs(expected.drive.weights @ path)
    if built.model.subarrays is not None:
        fed = np.abs(with_elements(expected, amplitude=np.ones(len(taper))).drive.weights)
        factor, fed = factor / fed.max(), fed / fed.max()
        odds = replace(odds, upper=odds.upper * fed, lower=odds.lower * fed)
    mean_level, peak_db = odds.sidelobe_power / factor**2, None
    if span.rank in (1, 2):
        scan = abs(float(lobes.peak.direction @ span.axes[0]))
        ratio = density.peak_over_mean(
            span.extents[: span.rank], scan, request.probability, symmetric=request.symmetric
        )
        peak_db = min(float(power_to_db(mean_level * ratio)), 0.0)
    statistics = ThinningStatistics(
        thinning_constant=constant,
        expected_active_count=float(odds.on.sum()),
        sidelobe_power=odds.sidelobe_power,
        mean_sidelobe_db=float(power_to_db(mean_level)),
        peak_sidelobe_db=peak_db,
        taper_sidelobe_db=lobe_of(lobes.sidelobe, lobes.peak).level_db if lobes.sidelobe else None,
    )
    return amplitude, statistics


def draw_notices(statistics: ThinningStatistics) -> list[Notice]:
    notices = []
    constant, taper_db = statistics.thinning_constant, statistics.taper_sidelobe_db
    if constant > 1.05:
        message = (
            "active_count is more than this taper can hold, so the middle is filled and the "
            "density is flatter than the taper; use fewer elements or a shallower taper"
        )
        notices.append(WarningCode.density_saturated.notice(message))
    if taper_db is not None and taper_db < statistics.mean_sidelobe_db:
        message = (
            f"the taper's {taper_db:.1f} dB lies below the random floor of "
            f"{statistics.mean_sidelobe_db:.1f} dB; use more elements or a shallower taper"
        )
        notices.append(WarningCode.target_not_reached.notice(message))
    return notices
