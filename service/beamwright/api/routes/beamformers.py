"""Multiple-beam networks."""

import beamwright
from beamwright.api.subject import Subject

_ROW = {"array": {"type": "linear", "count": 8}}
_BEAMS = [{"u": -0.2}, {"u": 0}, {"u": 0.2}]
_FEED = {"type": "array", "max_scan_deg": 6, "oversize": 1.3}
_DISH = {"focal_length": 50, "diameter": 100, "feed": _FEED}

subject = Subject("/v1/beamformers", "Beamformers")
__getattr__ = subject.lazy_router
subject.add("/butler", beamwright.design_butler_matrix, {"antenna": _ROW})
subject.add("/rotman", beamwright.design_rotman_lens, {"antenna": _ROW})
subject.add("/beam-set", beamwright.analyse_beam_set, {"antenna": _ROW, "beams": _BEAMS})
subject.add("/reflector", beamwright.design_reflector, _DISH)
