"""Mutual coupling."""

import beamwright
from beamwright.api.route import Route
from beamwright.api.routing import build_router

_TAG = "Coupling"
_LATTICE = {"type": "rectangular", "count_x": 6, "count_y": 6}
_DIPOLES = {"array": _LATTICE, "element": {"type": "dipole", "length": 0.47, "height": 0.25}}
_COUPLED = _DIPOLES | {
    "coupling": {"type": "induced_emf", "port_impedances": [{"resistance_ohm": 120}]},
    "taper": {"type": "chebyshev", "sidelobe_db": -25},
}
_SCAN = [{"theta_deg": 30}, {"theta_deg": 60}]

router = build_router(
    Route(
        "/v1/coupling/active-reflection",
        beamwright.compute_active_reflection,
        _TAG,
        {"antenna": _COUPLED, "directions": _SCAN},
    ),
    Route("/v1/coupling/compensation", beamwright.compensate_coupling, _TAG, {"antenna": _COUPLED}),
    Route(
        "/v1/coupling/scan-impedance",
        beamwright.compute_scan_impedance,
        _TAG,
        {"antenna": _DIPOLES, "directions": _SCAN},
    ),
    Route(
        "/v1/coupling/blind-angles",
        beamwright.find_blind_angles,
        _TAG,
        {"antenna": _DIPOLES, "substrate": {"relative_permittivity": 2.55, "thickness": 0.19}},
    ),
)
