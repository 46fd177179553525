"""An array from its requirements."""

import beamwright
from beamwright.api.routing import Router

_DESIGN = {"shape": "linear", "beamwidth_deg": 10, "sidelobe_db": -22, "max_scan_deg": 30}

router = Router("/v1/designs", "Studies")
router.add("", beamwright.design_array, _DESIGN, stream=True)
