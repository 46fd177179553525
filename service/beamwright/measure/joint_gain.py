"""Whether choosing the two codes together would lower an antenna's sidelobes."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.core.hardware.feed import Feed, Stage
from beamwright.core.hardware.joint import MAX_PAIRS, pairs_of
from beamwright.core.units import db_to_field
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode

# Other codes move a sidelobe by less than this, either way, by mere chance.
_REAL_GAIN_DB = 1.5


def could_select_jointly(stage: Stage) -> bool:
    """Separate rounding leaves the gain of this stage's phase states in its weights."""
    channels = stage.channels
    shifter, attenuator = channels.phase_shifter, channels.attenuator
    if shifter is None or shifter.table_gain_db is None or attenuator is None:
        return False
    chosen = (channels.pairs, channels.phase_codes, channels.attenuator_codes)
    return (
        all(each is None for each in chosen)
        and shifter.count * attenuator.count <= MAX_PAIRS
        and bool(np.ptp(shifter.table_gain_db))
    )


def joint_gain_notices(
    built: BuiltAntenna, level_db: float, sidelobe_db: Callable[[BuiltAntenna], float | None]
) -> list[Notice]:
    """For an antenna whose peak sidelobe is at `level_db`, as `sidelobe_db` measures it."""
    stages, names = list(built.feed.stages), []
    for level, name in enumerate(("hardware", "subarrays.hardware")[: len(stages)], start=1):
        if could_select_jointly(stage := stages[-level]):
            attenuator, shifter = stage.channels.attenuator, stage.channels.phase_shifter
            assert attenuator is not None and shifter is not None
            channels = replace(stage.channels, pairs=pairs_of(attenuator, shifter))
            stages[-level] = replace(stage, channels=channels)
            names.append(f"{name}.selection")
    if not names or built.realized:
        return []
    joint = replace(built, feed=Feed(tuple(stages)))
    # No search is needed where all the changes together could not move the lobe that far.
    change = np.abs(joint.weights - built.weights).sum() / np.abs(built.weights).sum()
    if change < db_to_field(level_db) - db_to_field(level_db - _REAL_GAIN_DB):
        return []
    joint_db = sidelobe_db(joint)
    if joint_db is None or joint_db > level_db - _REAL_GAIN_DB:
        return []
    message = (
        f"separate rounding leaves the gain of the phase states in the weights; set "
        f"{' and '.join(names)} to joint, which lowers the peak sidelobe from {level_db:.1f} dB "
        f"to {joint_db:.1f} dB"
    )
    return [WarningCode.joint_selection_better.notice(message)]
