"""Continuous apertures."""

import beamwright
from beamwright.api.routing import Router

_TAYLOR = {"type": "taylor_circular", "sidelobe_db": -30, "nbar": 6}
_DISH = {"shape": "circle", "distribution": _TAYLOR, "size": 20, "blockage_ratio": 0.1}

router = Router("/v1/apertures", "Analysis")
router.add("", beamwright.analyse_aperture, _DISH)
