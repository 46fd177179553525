"""An array from its requirements."""

import beamwright
from beamwright.api.route import Route
from beamwright.api.routing import build_router

_DESIGN = {"shape": "linear", "beamwidth_deg": 10, "sidelobe_db": -22, "max_scan_deg": 30}

router = build_router(
    Route("/v1/designs", beamwright.design_array, "Studies", _DESIGN, stream=True)
)
