"""Gain, EIRP, G/T and far-field distance (Mailloux, Phased Array Antenna Handbook, chapter 1)."""

import math
from dataclasses import dataclass

import numpy as np

from beamwright.antenna.aperture import cell_area, cell_margins, is_unrolled
from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.directions import bearing_of, unit_vector
from beamwright.core.budgets.losses import best_corporate_count
from beamwright.core.budgets.noise import taper_loss_db
from beamwright.core.design_rules.beams import area_directivity
from beamwright.core.design_rules.random_errors import effective_count
from beamwright.core.elements import polarization as ellipse
from beamwright.core.errors import located
from beamwright.core.geometry.directions import to_theta_phi
from beamwright.core.metrics.directivity import directivity_dbi
from beamwright.core.metrics.lobes import Peak
from beamwright.core.types import Floats
from beamwright.core.units import (
    FLOOR_DB,
    SPEED_OF_LIGHT_M_S,
    db_to_power,
    field_to_db,
    power_to_db,
    squared_magnitude,
)
from beamwright.measure.beam import Beam
from beamwright.measure.gain import Gains, port_gains_of
from beamwright.measure.spillover import source_notices, spillover_loss_db
from beamwright.operations.budgets.noise import has_taper_stage, noise_budget
from beamwright_schemas.base import Notice
from beamwright_schemas.budgets.antenna import (
    AntennaBudget,
    AntennaBudgetRequest,
    AntennaBudgetResult,
    ApertureEstimate,
    CorporateFeed,
    CorporateFeedLoss,
    PolarizationEllipse,
)
from beamwright_schemas.warning_codes import WarningCode

# A field whose minor axis is this far down has no hand worth naming.
_LINEAR_DB = 120.0
# A loss below this would be printed as 0.00 dB.
_NO_LOSS_DB = 0.005


@dataclass(frozen=True)
class Terminal:
    """One end of a path."""

    budget: AntennaBudget
    beam: Beam | None
    aim: Peak | None
    """Where the budget holds."""
    warnings: list[Notice]


def compute_antenna_budget(request: AntennaBudgetRequest) -> AntennaBudgetResult:
    """Realized gain, EIRP, noise temperatures, G/T and far-field distance, from the exact
    directivity."""
    frequency_hz = operating_frequency_hz(request)
    terminal = terminal_of(request, beam_of(request, frequency_hz), frequency_hz)
    return AntennaBudgetResult(**dict(terminal.budget), warnings=terminal.warnings)


def operating_frequency_hz(request: AntennaBudgetRequest) -> float | None:
    antenna = request.antenna
    return None if antenna is None else antenna.operating_frequency_hz or antenna.frequency_hz


def beam_of(request: AntennaBudgetRequest, frequency_hz: float | None) -> Beam | None:
    antenna = request.antenna
    if antenna is None:
        return None
    if operating_frequency_hz(request) is None:
        # The path's frequency is then the antenna's, so that data for another one draw a warning.
        antenna = antenna.model_copy(update={"frequency_hz": frequency_hz})
    return Beam(build_antenna(antenna))


def terminal_of(
    request: AntennaBudgetRequest,
    beam: Beam | None,
    frequency_hz: float | None,
    target: Floats | None = None,
) -> Terminal:
    """In the request's direction, or else towards `target`, or else at the peak."""
    built = aim = None
    level_dbi, gains, warnings = request.directivity_dbi or 0.0, Gains(), []
    if beam is not None:
        built, aim = beam.built, beam.peak
        direction = target if request.direction is None else unit_vector(request.direction)
        if direction is not None:
            aim = Peak(direction, float(beam.pattern.power(direction[None])[0]))
        level_dbi = directivity_dbi(aim.power, beam.mean_power)
        with located("antenna"):
            # At the peak, where the ratio of gain to directivity is not lost in a null.
            gains = port_gains_of(built, beam.peak, beam.directivity_dbi)
        warnings = [*built.warnings, *gains.warnings, *_notices(request, beam)]
    element_db, mismatch_db = _element_losses_db(request, gains, beam)
    if request.reflection_magnitude and gains.realized_gain_dbi is not None:
        message = "the antenna holds its mismatch already, so reflection_magnitude is not used"
        warnings.append(WarningCode.mismatch_already_counted.notice(message))
    feed = None
    if built is not None and request.corporate_feed is not None:
        feed = _corporate_loss(request.corporate_feed, built)
    spillover_db = 0.0 if built is None else spillover_loss_db(built)
    if spillover_db and request.element_power_w is not None:
        message = (
            f"an active array's space feed lies behind its amplifiers, so its {spillover_db:.2f} "
            "dB of spillover is not in the gain or the EIRP; for a passive lens or reflectarray "
            "give power_w instead of element_power_w"
        )
        warnings.append(WarningCode.spillover_not_counted.notice(message))
        spillover_db = 0.0
    feed_db = request.loss_db + (feed.loss_db if feed else 0.0) + spillover_db
    gain_dbi = max(level_dbi - element_db - feed_db, FLOOR_DB)
    realized_dbi = max(gain_dbi - (mismatch_db or 0.0), FLOOR_DB)

    power_w = request.power_w
    if built is not None and request.element_power_w is not None:
        power_w = request.element_power_w * float(squared_magnitude(built.weights).sum())
    noise = None
    if request.noise is not None:
        with located("noise"):
            noise = noise_budget(request.noise, built, realized_dbi, max(element_db, 0) + feed_db)
    area = float(db_to_power(realized_dbi)) / (4 * math.pi)
    wavelength_m = frequency_hz and SPEED_OF_LIGHT_M_S / frequency_hz
    budget = AntennaBudget(
        direction=None,
        directivity_dbi=level_dbi,
        gain_dbi=None if mismatch_db is None else gain_dbi,
        realized_gain_dbi=realized_dbi,
        element_loss_db=element_db,
        feed_loss_db=feed_db,
        spillover_loss_db=spillover_db,
        mismatch_loss_db=mismatch_db,
        corporate_feed=feed,
        effective_area_wavelengths2=area,
        effective_area_m2=wavelength_m and area * wavelength_m**2,
        power_w=power_w,
        eirp_dbw=None if power_w is None else realized_dbi + float(power_to_db(power_w)),
        noise=noise,
        polarization=request.polarization,
        far_field_distance=None,
        far_field_distance_m=None,
        estimate=None,
    )
    if built is not None and aim is not None:
        far_field = 2 * _aperture_size(built) ** 2
        of_antenna = {
            "direction": bearing_of(aim.direction, built.commanded_phi_deg),
            "polarization": request.polarization or _polarization(built, aim),
            "far_field_distance": far_field * built.wavelength / built.frequency_ratio,
            "far_field_distance_m": wavelength_m and far_field * wavelength_m,
            "estimate": _estimate(request, built, float(aim.direction[2]), budget),
        }
        budget = budget.model_copy(update=of_antenna)
    return Terminal(budget, beam, aim, warnings)


def _element_losses_db(
    request: AntennaBudgetRequest, gains: Gains, beam: Beam | None
) -> tuple[float, float | None]:
    """Dissipation in the elements, and mismatch unless a realized-gain table holds both."""
    given_db = 0.0 - float(power_to_db(1 - request.reflection_magnitude**2))
    if beam is None:
        return 0.0, given_db
    gain_dbi, realized_dbi = gains.gain_dbi, gains.realized_gain_dbi
    if gain_dbi is not None:
        mismatch_db = given_db if realized_dbi is None else gain_dbi - realized_dbi
        return beam.directivity_dbi - gain_dbi, mismatch_db
    if realized_dbi is not None:
        return beam.directivity_dbi - realized_dbi, None
    # Ports that have no realized gain accept no power.
    return 0.0, given_db if beam.built.radiation.ports is None else -FLOOR_DB


def _lattice_cell_area(built: BuiltAntenna) -> float | None:
    """In square wavelengths at the design frequency; None unless the array is a planar lattice."""
    span = built.layout.span
    flat = span.rank == 2 and span.horizontal and built.radiation.layout.frames is None
    on_grid = built.sites.column is not None and not is_unrolled(built)
    return cell_area(built) if flat and on_grid else None


def _corporate_loss(feed: CorporateFeed, built: BuiltAntenna) -> CorporateFeedLoss:
    """Eqs 1.93-1.94. Every path is as long as that from the centre to a corner, along the axes."""
    levels = math.log2(np.count_nonzero(built.weights))
    path = float(built.layout.active_span(built.weights != 0).extents.sum()) / 2
    cell = _lattice_cell_area(built)
    line_db, divider_db = feed.loss_db_per_wavelength, feed.divider_loss_db
    return CorporateFeedLoss(
        loss_db=line_db * path + divider_db * levels,
        divider_levels=levels,
        best_count=cell and best_corporate_count(line_db * math.sqrt(cell), divider_db),
    )


def _aperture_size(built: BuiltAntenna) -> float:
    """In operating wavelengths, half a cell beyond the outermost active elements (eq. 1.47)."""
    span = built.pattern.span
    if span.rank == 0:
        return built.pattern.element_extent
    return span.diameter + float(np.hypot(*cell_margins(built))) * built.frequency_ratio


def _polarization(built: BuiltAntenna, aim: Peak) -> PolarizationEllipse | None:
    if not built.radiation.element.polarized or not aim.power > 0:
        return None
    field = built.pattern.field(aim.direction[None])
    right, left = ellipse.circular(*ellipse.spherical(field, *to_theta_phi(aim.direction[None])))
    ratio_db = float(ellipse.axial_ratio_db(right, left)[0])
    if not ratio_db < _LINEAR_DB:
        return PolarizationEllipse()
    is_right = abs(right[0]) > abs(left[0])
    return PolarizationEllipse(axial_ratio_db=ratio_db, hand="right" if is_right else "left")


def _estimate(
    request: AntennaBudgetRequest, built: BuiltAntenna, cos_theta: float, exact: AntennaBudget
) -> ApertureEstimate | None:
    """Eqs 1.88-1.92."""
    cell = _lattice_cell_area(built)
    if cell is None or cos_theta <= 0:
        return None
    scan = cos_theta**request.scan_power_exponent
    cell_dbi = float(power_to_db(area_directivity(cell * built.frequency_ratio**2, 0) * scan))
    level_dbi = cell_dbi + float(power_to_db(effective_count(np.abs(built.weights))))
    losses_db = exact.element_loss_db + exact.feed_loss_db + (exact.mismatch_loss_db or 0.0)
    realized_dbi = max(level_dbi - losses_db, FLOOR_DB)
    change_db = realized_dbi - exact.realized_gain_dbi
    return ApertureEstimate(
        cell_directivity_dbi=cell_dbi,
        directivity_dbi=level_dbi,
        realized_gain_dbi=realized_dbi,
        eirp_dbw=None if exact.eirp_dbw is None else exact.eirp_dbw + change_db,
        g_over_t_db_per_k=None
        if exact.noise is None
        else exact.noise.g_over_t_db_per_k + change_db,
    )


def _notices(request: AntennaBudgetRequest, beam: Beam) -> list[Notice]:
    built, notices = beam.built, [*beam.notices, *source_notices(beam.built)]
    if built.model.element.type == "isotropic" and built.layout.span.rank == 2:
        message = (
            "isotropic elements send half the power behind the array, which costs 3 dB; over a "
            "ground plane use a cosine or half_space element"
        )
        notices.append(WarningCode.radiates_both_sides.notice(message))
    return [*notices, *_attenuator_notices(request, built)]


def _attenuator_notices(request: AntennaBudgetRequest, built: BuiltAntenna) -> list[Notice]:
    taper_db = common_db = 0.0
    for stage, drive in zip(built.feed.stages, built.drive.stages, strict=True):
        attenuator, setting = stage.channels.attenuator, drive.setting
        if attenuator is None or setting.attenuator_codes is None:
            continue
        passed = attenuator.field(setting.attenuator_codes)[setting.amplitude > 0]
        if np.ptp(passed):
            taper_db += taper_loss_db(setting.weights)
        if stage.channels.attenuator_codes is not None:
            common_db -= float(field_to_db(passed.max()))
    noise = request.noise if request.noise and request.noise.stages else None
    messages = []
    if request.power_w is not None and taper_db + common_db > _NO_LOSS_DB:
        messages.append(
            "the feed is taken to form the taper without loss; if the attenuators form it, add "
            f"{taper_db + common_db:.2f} dB to loss_db"
        )
    if noise and not has_taper_stage(noise) and taper_db > _NO_LOSS_DB:
        message = (
            f"the noise leaves out the attenuators' mean loss of {taper_db:.2f} dB; put a stage "
            '{"type": "taper"} where they stand among noise.stages'
        )
        if abs((whole_db := taper_loss_db(built.controlled_weights)) - taper_db) > _NO_LOSS_DB:
            message += (
                f". It counts {whole_db:.2f} dB, as if attenuators formed every amplitude; if the "
                f"feed forms the rest, use a loss stage of {taper_db:.2f} dB instead"
            )
        messages.append(message)
    if noise and common_db > _NO_LOSS_DB:
        messages.append(
            f"the codes attenuate even the strongest channel by {common_db:.2f} dB, which no "
            "taper stage holds; add it to noise.stages as a loss"
        )
    return [WarningCode.attenuator_loss_not_counted.notice(message) for message in messages]
