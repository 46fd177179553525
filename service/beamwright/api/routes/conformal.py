"""Rings and cylinders."""

import beamwright
from beamwright.api.subject import Subject

_SECTOR = {"count": 24, "sector_deg": 90, "sidelobe_db": -30}
_RING = {
    "array": {"type": "ring", "count": 32, "radius": 1.5},
    "element": {"type": "cosine", "power_exponent": 2},
    "steer": {"theta_deg": 90, "phi_deg": 30},
}
_MODES = {"antenna": _RING, "taper": {"type": "chebyshev", "sidelobe_db": -25}}

subject = Subject("/v1", "Design rules")
__getattr__ = subject.lazy_router
subject.add("/design-rules/conformal", beamwright.design_conformal, _SECTOR)
subject.add("/synthesis/phase-modes", beamwright.synthesize_phase_modes, _MODES, tag="Synthesis")
