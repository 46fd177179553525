"""The ratio of a difference beam to a sum beam."""

import math

import numpy as np

from beamwright.antenna.build import build_antenna
from beamwright.antenna.directions import bearing_of
from beamwright.core.errors import InputError
from beamwright.core.types import Floats
from beamwright.core.units import power_to_db
from beamwright.core.work import declare_cost
from beamwright.measure.build_errors import percentiles_of, unvaried_notices
from beamwright.measure.monopulse import MonopulseCut
from beamwright.measure.monopulse_notices import monopulse_notices
from beamwright.measure.monopulse_trials import NullTrials, shared_errors
from beamwright_schemas.base import Notice
from beamwright_schemas.radar.monopulse import (
    MonopulseEstimate,
    MonopulseRequest,
    MonopulseResult,
    MonopulseSpread,
)
from beamwright_schemas.warning_codes import WarningCode

_OFFSETS = np.arange(-20, 21) / 40
# Mailloux, section 1.1.1.
_TEXTBOOK_SLOPE = math.sqrt(2)


def analyse_monopulse(request: MonopulseRequest) -> MonopulseResult:
    """The monopulse ratio against angle, its normalized slope and its usable range.

    With `errors`, also the spread of the null's depth and direction over built copies.
    """
    total = build_antenna(request.sum, "sum")
    difference = build_antenna(request.difference, "difference")
    count = total.layout.count + difference.layout.count
    declare_cost(work_s=2e-6 * count, memory_bytes=300 * count, remedy="use fewer elements")
    errors = request.errors and shared_errors(
        request.errors, total, difference, redraw=request.redraw_calibration
    )
    cut = MonopulseCut(total, difference, request.plane)
    width_deg = cut.width_rad and math.degrees(cut.width_rad)
    low_deg, high_deg = np.degrees(cut.usable_rad).tolist()
    if request.offsets_deg is not None:
        offsets_deg = np.array(request.offsets_deg)
    elif width_deg is not None:
        offsets_deg = width_deg * _OFFSETS
    else:
        offsets_deg = np.linspace(low_deg, high_deg, len(_OFFSETS))
    ratio = cut.ratio(np.radians(offsets_deg))
    warnings, spread, expected = monopulse_notices(cut), None, None
    if errors:
        if cut.null is None:
            raise InputError(
                "the ratio has no zero for errors to move within its usable range; give a "
                "difference beam with the sum's steer, see that no squint, feed or focus takes "
                "the beam off its axis, or leave errors out",
                "difference",
            )
        study = NullTrials(cut, errors, request.seed, cut.null[0])
        spread, expected = _spread(study, request.trials), study.estimate()
        warnings += _trial_notices(study, spread, redraw=request.redraw_calibration)
    return MonopulseResult(
        axis=bearing_of(cut.axis, total.commanded_phi_deg),
        towards=bearing_of(cut.heading),
        offsets_deg=offsets_deg.tolist(),
        ratio=_with_nulls(ratio.real),
        quadrature=_with_nulls(ratio.imag),
        slope_per_deg=math.radians(cut.slope_per_rad),
        beamwidth_deg=width_deg,
        normalized_slope=cut.normalized_slope,
        usable_range_deg=[low_deg, high_deg],
        boresight_deg=math.degrees(cut.null[0]) if cut.null else None,
        null_depth_db=float(power_to_db(cut.null[1])) if cut.null else None,
        estimate=MonopulseEstimate(
            normalized_slope=_TEXTBOOK_SLOPE,
            slope_per_deg=width_deg and _TEXTBOOK_SLOPE / width_deg,
            mean_null_depth_db=float(power_to_db(expected[0])) if expected else None,
            boresight_rms_deg=math.degrees(expected[1]) if expected else None,
        ),
        spread=spread,
        warnings=warnings,
    )


def _with_nulls(values: Floats) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.tolist()]


def _spread(study: NullTrials, count: int) -> MonopulseSpread:
    offsets, depths = study.run(count)
    kept = ~np.isnan(offsets)
    offsets_deg, depths, some = np.degrees(offsets[kept]), depths[kept], kept.any()
    shifts_deg = offsets_deg - math.degrees(study.boresight)
    return MonopulseSpread(
        trials=count,
        lost_trials=count - len(depths),
        null_depth_db=percentiles_of(power_to_db(depths)) if some else None,
        mean_null_depth_db=float(power_to_db(depths.mean())) if some else None,
        boresight_deg=percentiles_of(offsets_deg) if some else None,
        boresight_rms_deg=math.sqrt(np.mean(shifts_deg**2)) if some else None,
    )


def _trial_notices(study: NullTrials, spread: MonopulseSpread, *, redraw: bool) -> list[Notice]:
    cut, errors = study.cut, study.errors[0]
    notices = unvaried_notices(errors, cut.total, redraw=redraw)
    notices += [
        n for n in unvaried_notices(errors, cut.difference, redraw=redraw) if n not in notices
    ]
    redrawn = [*errors.insertion, *study.errors[1].insertion]
    if not any([errors.elements, errors.ports, *errors.position_rms, *redrawn]):
        message = "nothing is random, so every trial is the nominal antenna; give errors a size"
        notices.append(WarningCode.no_errors.notice(message))
    if spread.lost_trials:
        message = (
            f"{spread.lost_trials:,} trials have no null near the boresight, and the spread "
            "leaves them out; reduce the errors"
        )
        notices.append(WarningCode.null_lost.notice(message))
    return notices
