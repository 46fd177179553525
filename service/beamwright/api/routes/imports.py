"""Imports of pattern, network and layout files."""

import beamwright
from beamwright.api.subject import Subject

_GAINS = "theta_deg,phi_deg,gain_dbi\n" + "".join(
    f"{theta},{phi},{gain}\n"
    for theta, gain in ((0, 7.8), (30, 6.5), (60, 1.8), (90, -30))
    for phi in range(0, 360, 30)
)
_TWO_PORT = "# GHz S RI R 50\n10 0.1 0 0.2 0 0.2 0 0.1 0\n"
_LAYOUT = "x_mm,y_mm,amplitude\n-15,0,0.5\n0,0,1\n15,0,0.5\n"
_LAYOUT_OPTIONS = {"filename": "line.csv", "frequency_hz": 1e10}

subject = Subject("/v1/imports", "Files")
__getattr__ = subject.lazy_router
subject.add("/element", beamwright.import_element, _GAINS, example_query={"filename": "patch.csv"})
subject.add(
    "/network", beamwright.import_network, _TWO_PORT, example_query={"filename": "pair.s2p"}
)
subject.add("/layout", beamwright.import_layout, _LAYOUT, example_query=_LAYOUT_OPTIONS)
