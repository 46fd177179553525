"""What a heading of a table of states says, told from its words."""

import re
from dataclasses import dataclass, replace
from typing import Literal

from beamwright.formats.cells import UNITS
from beamwright.formats.numbers import FREQUENCY_UNITS_HZ

SECONDS = {"s": 1.0, "us": 1e-6, "μs": 1e-6, "ns": 1e-9, "ps": 1e-12}
QUANTITIES = ("gain", "attenuation", "phase", "delay", "real", "imag")

_MEANINGS = {
    "channel": "ch chan channel element elem el port antenna ant",
    "code": "code state word setting",
    "phase": "phase ph ang angle arg shifter",
    "gain": "gain mag logmag magnitude amplitude amp level vga",
    "attenuation": "attenuation attenuator atten attn att dsa loss il",
    "delay": "delay ttd path",
    "real": "re real",
    "imag": "im imag imaginary",
    "frequency": "frequency freq f",
    "lag": "lag lagging",
    "error": "error errors err",
    "measured": "insertion measured meas transmission",
    "correction": "correction corrections corr compensation comp",
    "unclear": "cal calib calibration offset trim",
    "": "log shift relative rel in of at value no nr num number index id unwrapped wrapped group "
    "time hex bin binary dec decimal control lead leading",
}
_WORDS = {word: meaning for meaning, words in _MEANINGS.items() for word in words.split()}
# In a file's name, these before a number are enough.
_LABELS = _WORDS | {"a": "attenuation", "p": "phase", "ps": "phase"}
_TRANSMISSION = re.compile(r"(?<![a-z])s\(?2[,_]?1\)?(?![0-9])")
_OTHER_PARAMETER = re.compile(r"(?<![a-z])s\(?[1-4][,_]?[1-4](?![0-9])")
_FREQUENCY = re.compile(r"([0-9]{1,12}(?:[.,][0-9]{1,9})?) ?([kmgt]?hz)(?![a-z])")


@dataclass(frozen=True)
class Heading:
    role: str | None = None
    """One of `KEYS` or `QUANTITIES`, or `frequency`."""
    unit: str | None = None
    says: Literal["error", "measured", "correction", "unclear"] | None = None
    lagging: bool = False
    number: int | None = None
    """Of a wide table's column, as in `ch3_phase`."""
    counts: str | None = None
    """The key that `number` belongs to, if the heading tells."""
    frequency_hz: float | None = None


def read_heading(text: str) -> Heading:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text[:200]).casefold()
    text = _TRANSMISSION.sub(" transmission ", text)
    if _OTHER_PARAMETER.search(text):
        return Heading()
    stated = _FREQUENCY.search(text)
    text = _FREQUENCY.sub(" ", text, 1)
    words, numbers = re.findall(r"[^\W\d_]+|°", text), re.findall("[0-9]{1,9}", text)
    known = (SECONDS if {"delay", "ttd"} & set(words) else {}).keys() | UNITS.keys() - {"in"}
    units = [UNITS.get(word, word) for word in words if word in known]
    meanings = {_WORDS.get(word, "unknown") for word in words if word not in known} - {""}
    unit = units[0] if units else "db" if {"log", "logmag"} & set(words) else None
    says = next((s for s in ("correction", "error", "unclear", "measured") if s in meanings), None)
    heading = Heading(
        unit=unit,
        says=says,
        lagging=bool(meanings & {"lag", "delay"}),
        frequency_hz=stated and float(stated[1].replace(",", ".")) * FREQUENCY_UNITS_HZ[stated[2]],
    )
    if "unknown" in meanings or len(numbers) > 1:
        return heading
    if numbers:
        counts = next((key for key in ("channel", "code") if key in meanings), None)
        # The columns of a wide table hold phases unless they say otherwise.
        quantity = _quantity(meanings, unit) or "phase"
        return replace(heading, role=quantity, number=int(numbers[0]), counts=counts)
    if "frequency" in meanings:
        return replace(heading, role="frequency")
    if "code" in meanings:
        # With a unit, it is a state's nominal value.
        return replace(heading, role=None if unit else key_of_words(meanings))
    role = _quantity(meanings, unit) or ("channel" if "channel" in meanings else None)
    if role is None and (stated or "transmission" in words):
        role = "phase" if stated else "gain"
    return replace(heading, role=role)


def _quantity(meanings: set[str], unit: str | None) -> str | None:
    for role in ("real", "imag"):
        if role in meanings:
            return role
    if unit in ("deg", "rad"):
        return "phase"
    if unit in SECONDS:
        return "delay"
    order = ("attenuation", "gain") if unit == "db" else ("phase", "attenuation", "gain", "delay")
    return next((role for role in order if role in meanings), "gain" if unit == "db" else None)


def key_of_words(meanings: set[str]) -> str | None:
    """The key that these words name, before a number or at the head of a column."""
    if "phase" in meanings:
        return "phase_code"
    if meanings & {"attenuation", "gain"}:
        return "attenuator_code"
    return next((key for key in ("code", "channel") if key in meanings), None)


def key_of_label(label: str) -> str | None:
    """Of the words before a number in a file's name; the last two count, as in `att_code`."""
    meanings = [_LABELS.get(word, "") for word in re.findall("[a-z]+", label)[-2:]]
    return key_of_words(set(meanings if meanings[-1:] == ["code"] else meanings[-1:]))
