"""Continuous apertures."""

import beamwright
from beamwright.api.route import Route
from beamwright.api.routing import build_router

router = build_router(
    Route(
        "/v1/apertures",
        beamwright.analyse_aperture,
        tag="Analysis",
        example={
            "shape": "circle",
            "distribution": {"type": "taylor_circular", "sidelobe_db": -30, "nbar": 6},
            "size": 20,
            "blockage_ratio": 0.1,
        },
    )
)
