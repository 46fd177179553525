"""Continuous apertures."""

import beamwright
from beamwright.api.subject import Subject

_TAYLOR = {"type": "taylor_circular", "sidelobe_db": -30, "nbar": 6}
_DISH = {"shape": "circle", "distribution": _TAYLOR, "size": 20, "blockage_ratio": 0.1}

subject = Subject("/v1/apertures", "Analysis")
__getattr__ = subject.lazy_router
subject.add("", beamwright.analyse_aperture, _DISH)
