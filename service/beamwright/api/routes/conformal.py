"""Rings and cylinders."""

import beamwright
from beamwright.api.routing import Router

_SECTOR = {"count": 24, "sector_deg": 90, "sidelobe_db": -30}
_RING = {
    "array": {"type": "ring", "count": 32, "radius": 1.5},
    "element": {"type": "cosine", "power_exponent": 2},
    "steer": {"theta_deg": 90, "phi_deg": 30},
}
_MODES = {"antenna": _RING, "taper": {"type": "chebyshev", "sidelobe_db": -25}}

router = Router("/v1", "Design rules")
router.add("/design-rules/conformal", beamwright.design_conformal, _SECTOR)
router.add("/synthesis/phase-modes", beamwright.synthesize_phase_modes, _MODES, tag="Synthesis")
