"""Formats that are known by their first lines, and not read."""

import re
from collections.abc import Sequence

from beamwright.formats.numbers import numbers_in
from beamwright.formats.text import Line, fault

_AS_MSI = "export it as MSI/Planet"
_AS_TABLE = "export a table of theta, phi and gain"
_FAR_FIELD = "export the far field"
_SIGNATURES = [
    (re.compile(signature, re.IGNORECASE), name, remedy)
    for signature, name, remedy in (
        (r"(?:revnum|antman|patcut|nupoin):", "an NSMA (TIA-804) pattern", _AS_MSI),
        (
            r"name\b(?=.*\bgain\b)(?=.*\bmanufacturer\b).*\bpattern\b",
            "an Atoll antenna table",
            _AS_MSI,
        ),
        (r".*[\t;,\"]2 0 0 360 0 ", "an Atoll antenna table", _AS_MSI),
        (r"begin_<parameters>", "a Remcom .uan pattern", _AS_TABLE),
        (r"stk\.v\.[0-9]", "an STK antenna pattern", _AS_TABLE),
        (r"<\?xml", "an XML file", f"{_AS_MSI}, or {_AS_TABLE}"),
        (r"##\s*+file type:.*near field", "a FEKO near field", f"{_FAR_FIELD} as .ffe"),
        (
            r".*\b(?:swe|q-?coefficients)\b.*freq.*\[ghz\]",
            "a TICRA .sph file",
            f"{_FAR_FIELD} in cuts",
        ),
        (r"gw[ ,]++[0-9]++[ ,]++[0-9]++[ ,]", "a NEC input deck", "run it, and send the listing"),
        (
            r"#\s*+[kmg]?hz\s++[syz]\s++(?:ri|ma|db)\b",
            "a Touchstone file",
            "import it as a network",
        ),
    )
]
_FIRST_LINES = 40
# One level for each degree of the horizontal cut, and optionally of the vertical one.
_RADIO_MOBILE_LINES = (360, 720)


def refuse_foreign(lines: Sequence[Line]) -> None:
    for line in lines[:_FIRST_LINES]:
        text = line.text[:1000].lstrip(' \t"')
        for signature, name, remedy in _SIGNATURES:
            if signature.match(text):
                raise fault(line, f"this is {name}, which cannot be imported here; {remedy}")
    if len(lines) in _RADIO_MOBILE_LINES and all(
        "," not in line.text and len(numbers_in(line.text) or ()) == 1 for line in lines
    ):
        raise fault(
            lines[0], f"this looks like a Radio Mobile .ant file, which is not read; {_AS_MSI}"
        )
