"""The true time delay that would take the phase shifters' place, tier by tier."""

from itertools import pairwise

import numpy as np

from beamwright.antenna.aperture import is_unrolled
from beamwright.antenna.build import BuiltAntenna
from beamwright.core.design_rules import phase_shifters as rules
from beamwright.core.errors import InputError
from beamwright_schemas.design_rules.phase_shifter import (
    DelayRange,
    DelayTierRange,
    PhaseShifterRuleRequest,
)


def delay_range(built: BuiltAntenna, request: PhaseShifterRuleRequest) -> DelayRange:
    length = float(np.ptp(built.layout.positions[:, 0]))
    count = 0 if is_unrolled(built) else built.sites.count_x
    if not count and max(request.delay_group_sizes, default=1) > 1:
        raise InputError(
            "tiers need evenly spaced columns along x; leave this out", "delay_group_sizes"
        )
    sizes = [count, *(size for size in request.delay_group_sizes if size > 1), 1]
    if len(sizes) > 2 and any(group <= size or group % size for group, size in pairwise(sizes)):
        raise InputError(
            f"each size must be smaller than the one before and divide it, starting from the "
            f"{count} evenly spaced columns of this array",
            "delay_group_sizes",
        )
    tiers = []
    for group, branch in pairwise(sizes if count > 1 else []):
        span = length * (group - branch) / (count - 1)
        range_deg = rules.delay_range_deg(span, request.max_scan_deg)
        tiers.append(
            DelayTierRange(
                group_size=group,
                branch_size=branch,
                range_deg=range_deg,
                range_with_carry_deg=range_deg + 360 * (group < count),
            )
        )
    at_hand_deg = request.delay_range_deg
    return DelayRange(
        range_deg=rules.delay_range_deg(length, request.max_scan_deg),
        tiers=tiers,
        max_scan_deg=at_hand_deg and rules.delay_scan_limit_deg(length, at_hand_deg),
    )
