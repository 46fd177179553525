"""Readings under their codes and channels, and their arrangement as a complete table."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from beamwright.core.errors import InputError
from beamwright.core.types import Floats, Ints
from beamwright.formats.frequencies import choose_block
from beamwright.formats.text import listed, paced, quoted
from beamwright_schemas.base import Notice
from beamwright_schemas.imports import DetectedColumn
from beamwright_schemas.warning_codes import WarningCode

KEYS = ("channel", "attenuator_code", "phase_code", "code")
"""What tells readings apart, in the order of a table's axes."""
_MARKED = re.compile(r"(?:0x|\$|&h)([0-9a-f]{1,8})|([0-9a-f]{1,8})h|0b([01]{1,24})")
_DIGITS = {
    10: re.compile("[0-9]{1,9}"),
    2: re.compile("[01]{1,24}"),
    16: re.compile("[0-9a-f]{1,8}"),
}
_NAMED = re.compile(
    r"(?:(?:ch|chan|channel|el|elem|element|port|state|code)[ _#]*)?(.*?)(?:[.,]0+)?"
)


@dataclass
class Readings:
    """`values` has some of `gain_db`, `phase_deg`, and `path_m` or `path_wavelength`, each with an
    axis for each of `keys`."""

    keys: list[str]
    values: dict[str, Floats]
    frequency_hz: float | None
    holds: Literal["states", "errors", "corrections"]
    notices: list[Notice]
    columns: list[DetectedColumn] = field(default_factory=list)


def numbered(cells: Sequence[str], key: str, place: Callable[[int], str]) -> Ints:
    """Codes or channels in decimal, binary or hexadecimal.

    A complete table has no gaps, which settles the base: 0, 1, 10, 11 can only be binary.
    """
    words = {cell: _bare(cell) for cell in paced(list(dict.fromkeys(cells)))}
    marked = {word: _MARKED.fullmatch(word) for word in words.values()}
    ways = [
        {word: int(word, base) for word in marked}
        for base, digits in _DIGITS.items()
        if all(map(digits.fullmatch, marked))
    ]
    if all(marked.values()):
        ways.append({word: _marked_value(match) for word, match in marked.items() if match})
    if not ways:
        digits = _DIGITS[16]
        odd = [cell for cell, word in words.items() if not digits.fullmatch(word)]
        cell = next((cell for cell in odd if not marked[words[cell]]), odd[0])
        raise InputError(
            f"{place(cells.index(cell))}: {quoted(cell)} is no {_spoken(key)} like the others; "
            "write all of them in one way, such as 5, 0101 or 0x05",
            "body",
        )
    best = min(ways, key=lambda way: max(way.values()))
    return np.array([best[words[cell]] for cell in cells])


def _bare(cell: str) -> str:
    named = _NAMED.fullmatch(cell[:60].casefold().strip("' "))
    return named[1] if named else cell


def _marked_value(match: re.Match[str]) -> int:
    return int(match[3], 2) if match[3] else int(match[1] or match[2], 16)


def _spoken(key: str) -> str:
    return key.replace("_", " ")


def arranged(
    numbers: dict[str, Ints], values: Floats, place: Callable[[int], str]
) -> tuple[list[str], Floats, list[Notice]]:
    """The keys that vary, and `values` with an axis for each. Every place must be filled once."""
    keys = [key for key in KEYS if key in numbers and np.ptp(numbers[key])]
    if not keys:
        raise InputError(
            f"{place(0)}: only one code or channel was found; give every state of the part", "body"
        )
    firsts, notices = [], []
    for key in keys:
        first, found = _first(key, numbers[key])
        firsts.append(first)
        notices += found
    indices = [numbers[key] - first for key, first in zip(keys, firsts, strict=True)]
    shape = [int(index.max()) + 1 for index in indices]

    def name(flat: int) -> str:
        at = zip(keys, np.unravel_index(flat, shape), firsts, strict=True)
        return ", ".join(f"{_spoken(key)} {index + first}" for key, index, first in at)

    if len(keys) > 2 or ("code" in keys and keys[0] not in ("code", "channel")):
        raise InputError(
            f"the readings vary in {listed([_spoken(key) for key in keys])}; keep one code, a "
            "channel with one code, or an attenuator code with a phase code",
            "body",
        )
    flat = np.ravel_multi_index(indices, shape)
    order = np.argsort(flat, kind="stable")
    if (twice := np.flatnonzero(np.diff(flat[order]) == 0)).size:
        one, other = order[twice[0] : twice[0] + 2]
        raise InputError(
            f"{place(other)}: {name(flat[one])} was given already by {place(one)}; keep one "
            "reading of each, from one part at one temperature",
            "body",
        )
    if lacking := math.prod(shape) - len(flat):
        gap = int(np.count_nonzero(flat[order] == np.arange(len(flat))))
        more = f", and {lacking - 1:,} more" if lacking > 1 else ""
        raise InputError(
            f"{name(gap)} is missing{more}; give every one, numbered in steps of 1", "body"
        )
    return keys, values[order].reshape(shape), notices


def _first(key: str, numbers: Ints) -> tuple[int, list[Notice]]:
    """Channels may count from 1. Codes do only if that makes a whole number of bits."""
    lowest, highest = int(numbers.min()), int(numbers.max())
    if key == "channel":
        return min(lowest, 1), []
    if lowest == 1 and not highest & (highest - 1):
        message = (
            f"the {_spoken(key)}s run from 1 to {highest}, and were read as 0 to {highest - 1}"
        )
        return 1, [WarningCode.states_assumed.notice(message)]
    if highest & (highest + 1):
        message = (
            f"the {_spoken(key)}s end at {highest}, which fills no whole number of bits; check "
            "that the last ones are not missing"
        )
        return 0, [WarningCode.states_assumed.notice(message)]
    return 0, []


def chosen_frequency(
    frequencies_hz: list[float], first_lines: list[int], wanted_hz: float | None
) -> tuple[int, list[Notice]]:
    if wanted_hz is None and len(frequencies_hz) > 1:
        raise InputError(
            f"there are {len(frequencies_hz):,} frequencies, from {min(frequencies_hz):.9g} to "
            f"{max(frequencies_hz):.9g} Hz; choose one with frequency_hz",
            "frequency_hz",
        )
    return choose_block(frequencies_hz, first_lines, wanted_hz, None)
