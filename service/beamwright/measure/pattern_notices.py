"""Warnings about a pattern that is legal but probably unwanted."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.directions import lobe_of
from beamwright.core.geometry.directions import angle_between_deg
from beamwright.core.metrics.lobes import Peak
from beamwright.core.metrics.skirts import grating_skirt
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode

MAX_LISTED_LOBES = 1000
# Hansen-Woodyard endfire stays well below this ratio of fed to radiated power.
_SUPERDIRECTIVE = 30
# A lobe at the horizon has a flat top, which fixes its direction no better than this.
_SAME_ANGLE_DEG = 2e-3


def pattern_notices(
    built: BuiltAntenna, peak: Peak, grating_lobes: list[Peak], mean_power: float
) -> list[Notice]:
    notices = []
    if grating_lobes:
        worst = lobe_of(grating_lobes[0], peak)
        message = (
            f"grating lobes in visible space: {len(grating_lobes)}, the highest "
            f"{round(worst.level_db, 2) + 0.0:.2f} dB at theta {worst.theta_deg:.2f}°, "
            f"phi {worst.phi_deg:.2f}°; reduce the spacing or the scan"
        )
        if len(grating_lobes) > MAX_LISTED_LOBES:
            message += f". Only the highest {MAX_LISTED_LOBES} are listed"
        notices.append(WarningCode.grating_lobe.notice(message))
        places = np.array([lobe.direction for lobe in (peak, *grating_lobes)])
        away_deg, *others_deg = angle_between_deg(places, built.aim).tolist()
        if min(others_deg) < away_deg - _SAME_ANGLE_DEG:
            message = (
                f"a replica {away_deg:.1f}° from the commanded direction is stronger than the "
                "steered beam and is reported as the peak; reduce the spacing or the scan"
            )
            notices.append(WarningCode.grating_lobe_is_peak.notice(message))
    elif skirt := grating_skirt(built.pattern, peak.direction):
        top = lobe_of(skirt, Peak(peak.direction, 1.0))
        message = (
            "a grating lobe is just beyond the horizon, and its skirt has entered visible space: "
            f"about {top.level_db:.1f} dB at theta {top.theta_deg:.0f}°, phi {top.phi_deg:.0f}°, "
            "above the sidelobes beside the beam; a smaller spacing or scan keeps it out"
        )
        notices.append(WarningCode.grating_lobe_skirt.notice(message))
    if built.pattern.front_only and built.commanded[2] < -1e-9:
        message = "the elements radiate nothing behind the array; steer to a theta within ±90°"
        notices.append(WarningCode.steered_behind.notice(message))
    elif built.model.steer is not None and _is_behind_tilted(built):
        message = "the elements radiate nothing behind the array; steer within 90° of their normal"
        notices.append(WarningCode.steered_behind.notice(message))
    span = built.pattern.span
    if span.rank == 1 and span.horizontal:
        along, across = np.abs(span.axes[:2] @ built.commanded)
        if along < 1e-9 < across:
            message = (
                "a line steers only in the plane of its own axis, and this command lies across "
                "it, so the weights are those of broadside; steer along the line, or turn the line"
            )
            notices.append(WarningCode.steered_across_line.notice(message))
    ratio = built.pattern.incoherent_power / mean_power
    if ratio > _SUPERDIRECTIVE:
        message = (
            f"the weights radiate {10 * np.log10(ratio):.1f} dB less than the elements would "
            "apart, so small errors will spoil the pattern; widen the spacing or smooth the weights"
        )
        notices.append(WarningCode.superdirective.notice(message))
    return notices


def gathered(notices: Iterable[Sequence[Notice]], noun: str) -> list[Notice]:
    """One warning for each code, which tells how many of the items have it."""
    first: dict[str, tuple[int, Notice]] = {}
    counts: Counter[str] = Counter()
    for index, own in enumerate(notices):
        counts.update({notice.code for notice in own})
        for notice in own:
            first.setdefault(notice.code, (index, notice))
    return [
        Notice(
            code=code,
            message=f"at {counts[code]} of the {noun}s; first at {noun} {index}: {notice.message}",
        )
        for code, (index, notice) in first.items()
    ]


def _is_behind_tilted(built: BuiltAntenna) -> bool:
    pattern = built.pattern
    if not pattern.tilted_half_space or pattern.facing is None:
        return False
    return bool(pattern.facing @ built.commanded < -1e-9)
