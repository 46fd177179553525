"""Rings and cylinders."""

import beamwright
from beamwright.api.route import Route
from beamwright.api.routing import build_router

router = build_router(
    Route(
        "/v1/design-rules/conformal",
        beamwright.design_conformal,
        "Design rules",
        {"count": 24, "sector_deg": 90, "sidelobe_db": -30},
    ),
    Route(
        "/v1/synthesis/phase-modes",
        beamwright.synthesize_phase_modes,
        "Synthesis",
        {
            "antenna": {
                "array": {"type": "ring", "count": 32, "radius": 1.5},
                "element": {"type": "cosine", "power_exponent": 2},
                "steer": {"theta_deg": 90, "phi_deg": 30},
            },
            "taper": {"type": "chebyshev", "sidelobe_db": -25},
        },
    ),
)
