"""Two-way patterns."""

import beamwright
from beamwright.api.route import Route
from beamwright.api.routing import build_router

_ROW = {"type": "linear", "count": 26}
_TAPER = {"type": "taylor", "sidelobe_db": -40, "nbar": 5, "sampling": "edge"}
_PAIR = {"transmit": {"array": _ROW}, "receive": {"array": _ROW, "taper": _TAPER}}

router = build_router(Route("/v1/two-way", beamwright.analyse_two_way, "Design rules", _PAIR))
