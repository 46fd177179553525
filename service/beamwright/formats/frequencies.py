"""The choice of one data block, or of the whole band, from a file that holds several."""

from collections.abc import Sequence
from itertools import pairwise

from beamwright.core.errors import InputError
from beamwright.formats.text import fault, listed
from beamwright_schemas.antenna import packed
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode

# Files print frequencies to as few as five digits.
SAME_FREQUENCY = 1e-4


def _written(frequency_hz: float) -> str:
    unit, scale = ("GHz", 1e9) if frequency_hz >= 1e9 else ("MHz", 1e6)
    return f"{frequency_hz / scale:.9g} {unit}"


def choose_block(
    frequencies_hz: Sequence[float | None],
    first_lines: Sequence[int],
    frequency_hz: float | None,
    block: int | None,
) -> tuple[int, list[Notice]]:
    """The index of the block that the options name. Nothing is interpolated."""
    count = len(frequencies_hz)
    if block is not None and block > count:
        raise InputError(f"the file holds {count} block(s); choose from 1 to {count}", "block")
    if block is not None or count == 1:
        index = (block or 1) - 1
        stated = frequencies_hz[index]
        if stated and frequency_hz and abs(stated / frequency_hz - 1) > SAME_FREQUENCY:
            message = f"the data are for {_written(stated)}, not for {_written(frequency_hz)}"
            return index, [WarningCode.other_frequency.notice(message)]
        return index, []

    known = sorted({value for value in frequencies_hz if value is not None})
    if frequency_hz is None and len(known) > 1:
        raise fault(
            first_lines[1],
            f"the file holds {len(known)} frequencies ({listed([_written(f) for f in known])}); "
            "choose one with frequency_hz, or set frequencies=all",
            "frequency_hz",
        )
    candidates = list(range(count))
    if frequency_hz is not None and known:
        nearest = sorted(known, key=lambda value: abs(value - frequency_hz))[:2]
        if abs(nearest[0] / frequency_hz - 1) > SAME_FREQUENCY:
            raise fault(
                first_lines[frequencies_hz.index(nearest[0])],
                f"the file has no data at {_written(frequency_hz)}; set frequency_hz to the "
                f"nearest, {' or '.join(f'{f:.12g} ({_written(f)})' for f in sorted(nearest))}",
                "frequency_hz",
            )
        candidates = [index for index in candidates if frequencies_hz[index] == nearest[0]]
    if len(candidates) > 1:
        choices = [f"block={index + 1} (line {first_lines[index]})" for index in candidates]
        raise fault(
            first_lines[candidates[1]],
            f"the file holds {len(candidates)} blocks that no stated frequency tells apart; "
            f"choose one of {listed(choices)}",
            "block",
        )
    return candidates[0], []


def choose_band(
    frequencies_hz: Sequence[float | None],
    first_lines: Sequence[int],
    frequency_hz: float | None,
    block: int | None,
) -> tuple[list[int], list[Notice]]:
    """The index of every block but one at 0 Hz, in ascending order of frequency."""
    if block is not None:
        raise InputError("this chooses one frequency; leave it out, or frequencies=all", "block")
    if None in frequencies_hz:
        raise fault(
            first_lines[frequencies_hz.index(None)],
            "the file does not state this block's frequency; leave frequencies out, and take one "
            "with block",
            "frequencies",
        )
    band = sorted((hz, index) for index, hz in enumerate(frequencies_hz) if hz and hz >= 1)
    if not band:
        raise fault(first_lines[0], "nothing radiates at 0 Hz; export a band")
    if len(band) > packed.MAX_FREQUENCIES + 1:
        raise InputError(
            f"the file holds {len(band):,} frequencies; export at most "
            f"{packed.MAX_FREQUENCIES + 1:,}, or take one",
            "frequencies",
        )
    for (lower_hz, lower), (upper_hz, upper) in pairwise(band):
        if upper_hz - lower_hz < packed.SAME_FREQUENCY * upper_hz:
            raise fault(
                first_lines[upper],
                f"this frequency is also that of line {first_lines[lower]}; export each once, or "
                "leave frequencies out and take one with block",
                "frequencies",
            )
    chosen, lowest_hz, highest_hz = [index for _, index in band], band[0][0], band[-1][0]
    wanted_hz = frequency_hz or lowest_hz
    if abs(min(max(wanted_hz, lowest_hz), highest_hz) / wanted_hz - 1) < SAME_FREQUENCY:
        return chosen, []
    message = f"the data are for {lowest_hz:.9g} to {highest_hz:.9g} Hz, not for {wanted_hz:.9g} Hz"
    return chosen, [WarningCode.other_frequency.notice(message)]
