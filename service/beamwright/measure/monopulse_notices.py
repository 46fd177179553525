"""What is legal but probably unwanted in a monopulse pair."""

import math

from beamwright.core.design_rules.random_errors import coherence
from beamwright.core.errors import located
from beamwright.core.units import power_to_db
from beamwright.measure.beam_lobes import find_beam
from beamwright.measure.conformal_notices import conformal_notices
from beamwright.measure.monopulse import MonopulseCut
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode, prefixed

# A boresight this many beamwidths from the axis is more than the hardware's rounding explains.
_FAR_OFF = 0.1


def monopulse_notices(cut: MonopulseCut) -> list[Notice]:
    total, difference = cut.total, cut.difference
    own = [*total.warnings, *cut.axis_notices, *conformal_notices(total, cut.top)]
    return [
        *prefixed(f"{total.location}: ", own),
        *prefixed(f"{difference.location}: ", difference.warnings),
        *pointing_notices(cut),
    ]


def pointing_notices(cut: MonopulseCut) -> list[Notice]:
    """Whether the sum's beam and the difference's null lie on the axis."""
    total, on_axis, notices = cut.total, cut.axis_peak.power, []
    # Where the elements add up the axis is in the beam, and no search is needed.
    if coherence(total.contributions(cut.axis)) < 0.5:
        with located(total.location):
            peak = find_beam(total, total.pattern)[0]
        if on_axis < peak.power / 2:
            message = (
                f"the sum is {-power_to_db(on_axis / peak.power):.1f} dB below its peak at the "
                "axis, where the figures are taken; steer both channels at the operating frequency"
            )
            notices.append(WarningCode.axis_off_beam.notice(message))
    remedy = "give both channels the same steer, at the operating frequency"
    if cut.null is None:
        message = f"the ratio has no zero in the usable range; use a difference beam, and {remedy}"
        notices.append(WarningCode.null_off_axis.notice(message))
    elif abs(cut.null[0]) > _FAR_OFF * (cut.width_rad or math.pi):
        message = f"the ratio is zero {math.degrees(cut.null[0]):.3g}° from the axis; {remedy}"
        notices.append(WarningCode.null_off_axis.notice(message))
    return notices
