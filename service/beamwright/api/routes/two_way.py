"""Two-way patterns."""

import beamwright
from beamwright.api.subject import Subject

_ROW = {"type": "linear", "count": 26}
_TAPER = {"type": "taylor", "sidelobe_db": -40, "nbar": 5, "sampling": "edge"}
_PAIR = {"transmit": {"array": _ROW}, "receive": {"array": _ROW, "taper": _TAPER}}

subject = Subject("/v1/two-way", "Design rules")
__getattr__ = subject.lazy_router
subject.add("", beamwright.analyse_two_way, _PAIR)
