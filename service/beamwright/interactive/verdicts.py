"""Whether a reply falls short of what its request asked for."""

import re
from typing import Any

from beamwright_schemas.warning_codes import WarningCode

_MISSES = {
    WarningCode.target_not_reached.name,
    WarningCode.sector_not_covered.name,
    WarningCode.not_converged.name,
}


def falls_short(reply: dict[str, Any]) -> bool:
    """The reply's `met` decides, or that of a part such as `sizing`; without one, its warnings."""
    if reply.get("met") is not None:
        return not reply["met"]
    for part in reply.values():
        # A list holds alternatives, of which one is enough.
        choices = part if isinstance(part, list) else [part]
        verdicts = {each.get("met") for each in choices if isinstance(each, dict)} - {None}
        if verdicts:
            return not any(verdicts)
    return any(notice["code"] in _MISSES for notice in reply["warnings"])


def report_falls_short(page: bytes) -> bool:
    """Whether any antenna of a report misses the specification, or was not fully verified."""
    verdicts = page.partition(b'<ul id="verdicts">')[2].partition(b"</ul>")[0]
    return bool(re.search(rb'<li class="(missed|open)"', verdicts))
