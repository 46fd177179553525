"""What a column of a pattern table holds, from headings such as `dB(RealizedGainTotal)`."""

import re
from dataclasses import dataclass, replace

from beamwright.formats.cells import Column, key_of, name_and_unit
from beamwright_schemas.antenna.elements import TableQuantity

ANGLES = ("theta", "phi", "azimuth", "elevation")
_AXES = {
    "theta": "theta",
    "θ": "theta",
    "th": "theta",
    "phi": "phi",
    "φ": "phi",
    "ph": "phi",
    "azimuth": "azimuth",
    "azim": "azimuth",
    "az": "azimuth",
    "elevation": "elevation",
    "elev": "elevation",
    "el": "elevation",
    "f": "frequency",
    "freq": "frequency",
    "frequency": "frequency",
}
_PARTS = {
    "real": ("re", "real", "realpart"),
    "imag": ("im", "imag", "imaginary", "imaginarypart"),
    "magnitude": ("abs", "mag", "magnitude", "amp", "amplitude", "db"),
    "phase": ("phase", "ang", "arg", "angdeg", "angrad", "cangdeg", "cangrad"),
}
# From the least to the most that a column says about the antenna; `re` is HFSS's r times E.
_MEASURES = {
    "volts": ("e", "re", "field", "efield"),
    "power": ("power", "level", "pattern"),
    "directivity": ("dir", "directivity"),
    "gain": ("gain", "g"),
    "realized_gain": ("realizedgain", "realisedgain", "grlz", "rlzdgain"),
}
_COMPONENTS = {
    "total": ("total", "tot"),
    "theta": ("theta", "θ", "th"),
    "phi": ("phi", "φ", "ph"),
    "x": ("l3x", "horiz"),
    "y": ("l3y", "verti", "vert"),
    "right": ("right", "rhcp"),
    "left": ("left", "lhcp"),
    "co": ("copol", "copolar", "co"),
    "cross": ("cross", "crosspol", "crosspolar", "xpol"),
}
MEASURE_ORDER = (None, *_MEASURES)
QUANTITIES: dict[str | None, TableQuantity] = {
    "directivity": "directivity",
    "gain": "gain",
    "realized_gain": "realized_gain",
}


def _any_of(meanings: dict[str, tuple[str, ...]]) -> str:
    return f"({'|'.join(word for spellings in meanings.values() for word in spellings)})?"


def _meaning_of(word: str | None, meanings: dict[str, tuple[str, ...]]) -> str | None:
    return next((meaning for meaning, spellings in meanings.items() if word in spellings), None)


_VALUE = re.compile(
    _any_of(_PARTS) + "(?:total)?" + _any_of(_MEASURES) + _any_of(_COMPONENTS) + _any_of(_PARTS)
)
_RUN_ON_UNIT = re.compile(r"(.+)(dbi|dbd)")
_HFSS_DECIBELS = re.compile(r"db([12]0)(normalize)?(.*)")
# HFSS appends the variation to a heading: `dB(GainTotal) [] - Freq='2GHz' Phi='90deg'`.
_VARIATION = re.compile(r"(\w{1,40})='([^']{1,40})'")


@dataclass(frozen=True)
class Meaning:
    part: str
    """An axis (an angle or frequency), or real, imag, magnitude or phase."""
    component: str | None = None
    measure: str | None = None
    unit: str | None = None
    decibel_scale: float = 1.0
    """Turns the column's decibels into 10 log of the power. HFSS takes dB10 or dB20 of anything."""
    normalized: bool = False


def meaning_of(heading: str, unit: str | None = None) -> Meaning | None:
    name, own_unit = name_and_unit(heading.partition(" - ")[0])
    key, unit = key_of(name), own_unit or unit
    if (axis := key.removesuffix("angle").removeprefix("angle")) in _AXES:
        return Meaning(_AXES[axis], unit=unit)
    if run_on := _RUN_ON_UNIT.fullmatch(key):
        key, unit = run_on[1], unit or run_on[2]
    if decibels := _HFSS_DECIBELS.fullmatch(key):
        key = f"db{decibels[3]}"
    if name.startswith("rE") and name[2:3].isupper():
        key = f"mag{key}"  # HFSS's r times E, and not a real part.
    if key in ("db", "dbi"):
        return Meaning("magnitude", "total", unit=key)
    parts = _VALUE.fullmatch(key)
    if not key or parts is None or (parts[1] and parts[4]):
        return None
    word = parts[1] or parts[4] or "abs"
    if word == "db" and not (unit or "").startswith("db"):
        unit = "db"
    elif word.endswith(("deg", "rad")):
        unit = unit or word[-3:]
    measure = _meaning_of(parts[2], _MEASURES)
    # HFSS and CST mark a plain ratio with mag() or with empty brackets.
    marked = (word in ("abs", "mag") and parts[1]) or heading.partition(" - ")[0].endswith("[]")
    if unit is None and measure in QUANTITIES and marked:
        unit = "linear"
    part = _meaning_of(word, _PARTS) or "magnitude"
    meaning = Meaning(part, _meaning_of(parts[3], _COMPONENTS) or "total", measure, unit)
    if decibels and measure:
        scale = (20 if measure == "volts" else 10) / int(decibels[1])
        return replace(meaning, decibel_scale=scale, normalized=bool(decibels[2]))
    return meaning


def assigned(role: str, column: Column) -> Meaning | None:
    """The meaning of a column that the user names, in the unit of its own heading."""
    own = meaning_of(column.heading, column.unit)
    meaning = meaning_of(role, own.unit if own else column.unit)
    if meaning is None or own is None:
        return meaning
    measure = own.measure if role == "gain" and own.measure else meaning.measure
    return replace(
        own, part=meaning.part, component=meaning.component, measure=measure, unit=meaning.unit
    )


def variation_of(heading: str) -> dict[str, str]:
    return {name.lower(): value for name, value in _VARIATION.findall(heading[:500])}
