"""The figures of an antenna, measured on its pattern."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import NamedTuple

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.directions import bearing_of, lobe_of
from beamwright.core.engine.finite_range import RangePattern
from beamwright.core.errors import located
from beamwright.core.geometry.directions import angle_between_deg
from beamwright.core.metrics.directivity import (
    directivity_dbi,
    taper_efficiency,
)
from beamwright.core.metrics.element_samples import sharing_element_samples
from beamwright.core.metrics.main_lobe import MainLobes, PowerShares, power_shares
from beamwright.core.metrics.widths import AimedBeam, Widths, widths_of
from beamwright.core.units import power_to_db
from beamwright.core.work import checkpoint
from beamwright.measure.antenna_batch import AntennaBatch
from beamwright.measure.beam_lobes import BeamLobes, beam_lobes, has_difference_taper
from beamwright.measure.conformal_notices import conformal_notices
from beamwright.measure.gain import gains_of, summed_gain_dbi
from beamwright.measure.joint_gain import could_select_jointly, joint_gain_notices
from beamwright.measure.main_beam import RegionSurvey, survey_region
from beamwright.measure.pattern_notices import MAX_LISTED_LOBES, pattern_notices
from beamwright.measure.polarization import polarization_of
from beamwright.measure.spillover import spillover_of
from beamwright_schemas.analysis import Analysis, BeamType, Beamwidth, DifferenceBeam
from beamwright_schemas.base import Notice
from beamwright_schemas.main_beam import MainBeamRegion
from beamwright_schemas.warning_codes import WarningCode

_RIVAL = 10**-0.1


def analysis_of(
    built: BuiltAntenna, main_beam: MainBeamRegion | None = None, beam_type: BeamType = "auto"
) -> Analysis:
    return analysis_with_lobes(built, main_beam, beam_type)[0]


def analysis_with_lobes(
    built: BuiltAntenna, main_beam: MainBeamRegion | None, beam_type: BeamType
) -> tuple[Analysis, BeamLobes]:
    return analyses_of(AntennaBatch([built]), main_beam, beam_type)[0]


class _Found(NamedTuple):
    lobes: BeamLobes
    mean_power: float
    region: RegionSurvey | None


@sharing_element_samples()
def analyses_of(
    batch: AntennaBatch,
    main_beam: MainBeamRegion | None,
    beam_type: BeamType,
    at_item: Callable[[int], AbstractContextManager[object]] = nullcontext,
) -> list[tuple[Analysis, BeamLobes]]:
    """`at_item` encloses the work on each antenna, to say which one an error belongs to."""
    found, aimed, main_lobes, results = [], [], [], []
    for item, built in enumerate(batch.antennas):
        with at_item(item):
            found.append(_find(batch, item, main_beam, beam_type))
        lobes, mean_power, _ = found[-1]
        aimed.append(AimedBeam(built.pattern, lobes.peak, built.commanded, built.commanded_phi_deg))
        if isinstance(built.pattern, RangePattern):
            with located(built.location):
                mean_power = built.pattern.sphere_mean_power()
        main_lobes.append(MainLobes(built.pattern, lobes.beams, mean_power))
    with at_item(0), located(batch.antennas[0].location):
        widths, shares = widths_of(aimed), power_shares(main_lobes)
    for item, own in enumerate(found):
        checkpoint()
        with at_item(item):
            analysis = _analysis(batch, item, own, widths[item], shares[item], beam_type)
        results.append((analysis, own.lobes))
    if any(map(could_select_jointly, batch.antennas[0].feed.stages)):
        # One more search for the whole batch, where the sidelobes are worst.
        levels = [
            own.lobes.sidelobe.power / own.lobes.peak.power if own.lobes.sidelobe else 0
            for own in found
        ]
        item = levels.index(max(levels))
        with at_item(item):
            analysis = _with_joint_gain(
                batch.antennas[item], results[item][0], found[item], beam_type
            )
        results[item] = analysis, found[item].lobes
    return results


def _with_joint_gain(
    built: BuiltAntenna, analysis: Analysis, found: _Found, beam_type: BeamType
) -> Analysis:
    def sidelobe_db(other: BuiltAntenna) -> float | None:
        with located(built.location):
            inside = found.region.region.contains if found.region else None
            lobes = beam_lobes(other, inside, beam_type)
        return lobe_of(lobes.sidelobe, lobes.peak).level_db if lobes.sidelobe else None

    if analysis.peak_sidelobe is None:
        return analysis
    notices = joint_gain_notices(built, analysis.peak_sidelobe.level_db, sidelobe_db)
    return analysis.model_copy(update={"warnings": [*analysis.warnings, *notices]})


def _find(
    batch: AntennaBatch, item: int, main_beam: MainBeamRegion | None, beam_type: BeamType
) -> _Found:
    built, region = batch.antennas[item], None
    # A fault in the weights is the antenna's, and not the region's.
    _ = built.pattern
    if main_beam:
        # First, so that a region too large to search is refused at once.
        with located("main_beam"):
            region = survey_region(main_beam, built)
    with located(built.location):
        inside = region.region.contains if region else None
        lobes = beam_lobes(built, inside, beam_type, batch.finder(item))
        return _Found(lobes, batch.mean_power(item), region)


def _analysis(
    batch: AntennaBatch,
    item: int,
    found: _Found,
    widths: Widths,
    shares: PowerShares,
    beam_type: BeamType,
) -> Analysis:
    built, (lobes, mean_power, survey) = batch.antennas[item], found
    peak, grating_lobes, sidelobe = lobes.peak, lobes.grating_lobes, lobes.sidelobe
    with located(built.location):
        realized_dbi = ideal_dbi = directivity_dbi(peak.power, mean_power)
        if not built.feed.ideal:
            ideal_dbi = batch.ideal_directivity_dbi(item, lobes.beams)
        scan_loss_db = batch.scan_loss_db(item, ideal_dbi)
        gains = gains_of(built, peak, realized_dbi)
        polarization = polarization_of(built, peak)
    aim = lobes.difference.null if lobes.difference else peak
    notices = [
        *built.warnings,
        *pattern_notices(built, peak, grating_lobes, mean_power),
        *_beam_notices(built, lobes, beam_type),
        *gains.warnings,
        *conformal_notices(built, peak),
    ]
    return Analysis(
        element_count=int(np.count_nonzero(built.weights)),
        peak=bearing_of(peak.direction, built.commanded_phi_deg),
        pointing_error_deg=float(angle_between_deg(aim.direction, built.commanded)),
        directivity_dbi=realized_dbi,
        gain_dbi=gains.gain_dbi,
        realized_gain_dbi=gains.realized_gain_dbi,
        summed_gain_dbi=summed_gain_dbi(built, peak),
        polarization=polarization,
        beamwidth=beamwidth_of(widths),
        peak_sidelobe=lobe_of(sidelobe, peak) if sidelobe else None,
        grating_lobes=[lobe_of(lobe, peak) for lobe in grating_lobes[:MAX_LISTED_LOBES]],
        taper_efficiency=taper_efficiency(built.weights),
        beam_efficiency=shares.beam_efficiency,
        integrated_sidelobe_db=_optional_db(shares.integrated_sidelobe),
        mean_sidelobe_db=_optional_db(shares.mean_sidelobe),
        scan_loss_db=scan_loss_db,
        quantization_loss_db=ideal_dbi - realized_dbi,
        difference=_difference_beam(built, lobes),
        main_beam=survey.shaped_beam(peak) if survey else None,
        spillover=spillover_of(built),
        warnings=notices,
    )


def beamwidth_of(widths: Widths) -> Beamwidth:
    return Beamwidth(
        scan_plane_deg=widths.half_power_deg[0],
        cross_plane_deg=widths.half_power_deg[1],
        scan_plane_null_to_null_deg=widths.null_deg[0],
        cross_plane_null_to_null_deg=widths.null_deg[1],
    )


def _beam_notices(built: BuiltAntenna, lobes: BeamLobes, beam_type: BeamType) -> list[Notice]:
    notices = []
    if lobes.peak_is_outside:
        message = "the peak lies outside main_beam and counts as a sidelobe; move or widen it"
        notices.append(WarningCode.peak_outside_main_beam.notice(message))
    elif lobes.sidelobe and lobes.sidelobe.power > _RIVAL * lobes.peak.power:
        message = (
            "another lobe is within 1 dB of the peak; if it lies behind the array, use an element "
            "that radiates forward, and for a shaped beam give main_beam"
        )
        notices.append(WarningCode.second_beam.notice(message))
    if beam_type == "auto" and not lobes.difference and has_difference_taper(built.model):
        message = (
            "the difference taper gives no pair of lobes at the peak, so the figures are those "
            "of a sum beam; reduce the scan or the spacing"
        )
        notices.append(WarningCode.difference_not_found.notice(message))
    return notices


def _difference_beam(built: BuiltAntenna, lobes: BeamLobes) -> DifferenceBeam | None:
    if lobes.difference is None:
        return None
    null = lobes.difference.null
    return DifferenceBeam(
        lobes=[lobe_of(lobe, lobes.peak) for lobe in lobes.beams],
        null=bearing_of(null.direction, built.commanded_phi_deg),
        null_depth_db=float(power_to_db(null.power / lobes.peak.power)),
        slope_per_deg=lobes.difference.slope_per_rad * np.pi / 180,
    )


def _optional_db(power: float | None) -> float | None:
    return None if power is None else float(power_to_db(power))
