"""Imports of pattern, network and layout files."""

import beamwright
from beamwright.api.route import Route
from beamwright.api.routing import build_router

_TAG = "Files"
_GAIN_TABLE = "theta_deg,phi_deg,gain_dbi\n" + "".join(
    f"{theta},{phi},{gain}\n"
    for theta, gain in ((0, 7.8), (30, 6.5), (60, 1.8), (90, -30))
    for phi in range(0, 360, 30)
)
_TWO_PORT = "# GHz S RI R 50\n10 0.1 0 0.2 0 0.2 0 0.1 0\n"
_LAYOUT = "x_mm,y_mm,amplitude\n-15,0,0.5\n0,0,1\n15,0,0.5\n"

router = build_router(
    Route(
        "/v1/imports/element",
        beamwright.import_element,
        _TAG,
        _GAIN_TABLE,
        {"filename": "patch.csv"},
    ),
    Route(
        "/v1/imports/network", beamwright.import_network, _TAG, _TWO_PORT, {"filename": "pair.s2p"}
    ),
    Route(
        "/v1/imports/layout",
        beamwright.import_layout,
        _TAG,
        _LAYOUT,
        {"filename": "line.csv", "frequency_hz": 1e10},
    ),
)
