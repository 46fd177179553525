"""An array from its requirements."""

import beamwright
from beamwright.api.subject import Subject

_DESIGN = {"shape": "linear", "beamwidth_deg": 10, "sidelobe_db": -22, "max_scan_deg": 30}

subject = Subject("/v1/designs", "Studies")
__getattr__ = subject.lazy_router
subject.add("", beamwright.design_array, _DESIGN, stream=True)
