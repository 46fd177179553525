"""Whether choosing the two codes together would lower an antenna's sidelobes."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.core.errors import InputError
from beamwright.core.hardware.feed import Feed, Stage
from beamwright.core.hardware.joint import MAX_PAIRS, pairs_of
from beamwright.core.units import db_to_field, power_to_db
from beamwright.measure.beam_lobes import beam_lobes, lobe_search_s
from beamwright_schemas.base import Notice
from beamwright_schemas.directions import Direction
from beamwright_schemas.warning_codes import WarningCode

# Other codes move a sidelobe by less than this, either way, by mere chance.
_REAL_GAIN_DB = 1.5
# A reply of codes spends about this long on the question at most, and asks it of so many beams.
_SPARE_S, _BEAMS = 1.0, 4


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
    built: BuiltAntenna,
    level_db: float,
    sidelobe_db: Callable[[BuiltAntenna], float | None],
    where: str = "",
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
        f"{' and '.join(names)} to joint, which lowers the peak sidelobe{where} from "
        f"{level_db:.1f} dB to {joint_db:.1f} dB"
    )
    return [WarningCode.joint_selection_better.notice(message)]


def joint_gain_of_codes(built: BuiltAntenna, beams: Sequence[Direction] = ()) -> list[Notice]:
    """For a reply that measures no sidelobe itself: of the antenna's beam, or a few of `beams`."""
    if not any(map(could_select_jointly, built.feed.stages)):
        return []
    # Codes are still of use where the pattern cannot be searched.
    with suppress(InputError):
        count = min(int(_SPARE_S / (2 * lobe_search_s(built.pattern))), _BEAMS, len(beams) or 1)
        for number in np.linspace(0, len(beams) - 1, count).round().astype(int):
            steered = built.steered_to(beams[number]) if beams else built
            if (level_db := _sidelobe_db(steered)) is None:
                continue
            where = f" of beam {number}" if beams else ""
            if notices := joint_gain_notices(steered, level_db, _sidelobe_db, where):
                return notices
    return []


def _sidelobe_db(built: BuiltAntenna) -> float | None:
    lobes = beam_lobes(built)
    return float(power_to_db(lobes.sidelobe.power / lobes.peak.power)) if lobes.sidelobe else None
