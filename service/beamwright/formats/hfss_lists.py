"""HFSS's element lists: a text file, XML since 2024 R1, and the JSON that PyAEDT makes of either.

Each gives a source's name, pattern file and position in metres. The last two add its power.
"""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any
from xml.etree import ElementTree

from beamwright.core.errors import InputError
from beamwright.formats.numbers import to_frequency_hz, to_number
from beamwright.formats.text import Line, fault, paced, quoted, read_text

MARKS = {"xml": b"<ElementPatterns", "json": b'"element_pattern"'}
"""What tells such a list from another file with its ending."""
HEADER = re.compile(r"\s*+source name\s++file name\s++x\s++y\s++z\s*+", re.IGNORECASE)
_AGAIN = "export the list again"


@dataclass(frozen=True)
class Source:
    name: str
    file: str
    position_m: list[float]
    incident_power_w: dict[float, float]
    """By frequency in Hz; empty if the list does not say."""


def read_sources(data: bytes, form: str, encoding: str | None) -> list[Source]:
    """`form` is `xml`, `json` or `hfss_text`."""
    lines = read_text(data, encoding).lines
    text = "\n".join(line.text for line in lines)
    try:
        forms = {"xml": _from_xml(text), "json": _from_json(text)}
        sources = [_source(*row) for row in paced(list(forms.get(form) or _from_text(lines)))]
    except InputError:
        raise
    except (ValueError, SyntaxError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(f"the list is cut off or lacks an entry; {_AGAIN}", "body") from None
    if not sources:
        raise InputError(f"the list names no source; {_AGAIN}, with element patterns", "body")
    return sources


def _from_text(lines: Sequence[Line]) -> Iterator[tuple[Any, ...]]:
    for line in paced(lines[1:]):
        # From the right, because a name may hold blanks.
        if len(cells := line.text.rsplit(maxsplit=4)) != 5:
            raise fault(line, f"expected a source, its file, x, y and z; {_AGAIN}")
        yield cells[0], cells[1], cells[2:], {}


def _from_xml(text: str) -> Iterator[tuple[Any, ...]]:
    # Entities can only be declared there, and they can unfold to any size.
    if "<!DOCTYPE" in text:
        raise InputError("the XML has a DOCTYPE, which HFSS does not write; remove it", "body")
    for source in ElementTree.fromstring(text).iterfind("ElementPatterns/Source"):
        powers = {p.get("Freq"): p.findtext("IncidentPower") for p in source.iter("Power")}
        position = source.findtext("ReferenceLocation", "").split(",")
        yield source.get("name"), source.findtext("Filename"), position, powers


def _from_json(text: str) -> Iterator[tuple[Any, ...]]:
    # As pairs, so that a name that comes twice is seen.
    for name, pairs in dict(json.loads(text, object_pairs_hook=list))["element_pattern"]:
        entry = dict(pairs)
        yield name, entry["file_name"], entry["location"], dict(entry.get("incident_power") or ())


def _source(name: str, file: str, position: list[Any], powers: dict[str, Any]) -> Source:
    def number(value: object, meaning: str, least: float) -> float:
        found = to_number(str(value).strip())
        if found is None or found < least:
            raise InputError(
                f"source {quoted(name)} has {quoted(str(value))} as {meaning}; {_AGAIN}", "body"
            )
        return found

    x, y, z = (number(value, "a coordinate in metres", -1e15) for value in position)
    incident_power_w = {
        to_frequency_hz(frequency, Line(1, ""), "hz"): number(power, "its power in watts", 1e-15)
        for frequency, power in powers.items()
    }
    return Source(name.strip(), file.strip(), [x, y, z], incident_power_w)
