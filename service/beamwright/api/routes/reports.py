"""The document for a design review."""

import beamwright
from beamwright.api.subject import Subject

_LINE = {"array": {"type": "linear", "count": 16}, "taper": {"type": "taylor", "sidelobe_db": -25}}
_REPORT = {"antennas": [{"name": "Taylor line", "antenna": _LINE}], "max_scan_deg": 45}

subject = Subject("/v1/reports", "Reports")
__getattr__ = subject.lazy_router
subject.add("/html", beamwright.write_report_html, _REPORT, media_type="text/html")
