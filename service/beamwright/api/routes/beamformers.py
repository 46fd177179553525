"""Multiple-beam networks."""

import beamwright
from beamwright.api.route import Route
from beamwright.api.routing import build_router

_ROW = {"array": {"type": "linear", "count": 8}}

router = build_router(
    Route(
        "/v1/beamformers/butler", beamwright.design_butler_matrix, "Beamformers", {"antenna": _ROW}
    ),
    Route(
        "/v1/beamformers/rotman", beamwright.design_rotman_lens, "Beamformers", {"antenna": _ROW}
    ),
    Route(
        "/v1/beamformers/beam-set",
        beamwright.analyse_beam_set,
        "Beamformers",
        {"antenna": _ROW, "beams": [{"u": -0.2}, {"u": 0}, {"u": 0.2}]},
    ),
)
