"""Multiple-beam networks."""

import beamwright
from beamwright.api.subject import Subject

_ROW = {"array": {"type": "linear", "count": 8}}
_BEAMS = [{"u": -0.2}, {"u": 0}, {"u": 0.2}]

subject = Subject("/v1/beamformers", "Beamformers")
__getattr__ = subject.lazy_router
subject.add("/butler", beamwright.design_butler_matrix, {"antenna": _ROW})
subject.add("/rotman", beamwright.design_rotman_lens, {"antenna": _ROW})
subject.add("/beam-set", beamwright.analyse_beam_set, {"antenna": _ROW, "beams": _BEAMS})
