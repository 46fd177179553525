"""Multiple-beam networks."""

import beamwright
from beamwright.api.routing import Router

_ROW = {"array": {"type": "linear", "count": 8}}
_BEAMS = [{"u": -0.2}, {"u": 0}, {"u": 0.2}]

router = Router("/v1/beamformers", "Beamformers")
router.add("/butler", beamwright.design_butler_matrix, {"antenna": _ROW})
router.add("/rotman", beamwright.design_rotman_lens, {"antenna": _ROW})
router.add("/beam-set", beamwright.analyse_beam_set, {"antenna": _ROW, "beams": _BEAMS})
