"""Mutual coupling."""

import beamwright
from beamwright.api.subject import Subject

_LATTICE = {"type": "rectangular", "count_x": 6, "count_y": 6}
_DIPOLES = {"array": _LATTICE, "element": {"type": "dipole", "length": 0.47, "height": 0.25}}
_COUPLED = _DIPOLES | {
    "coupling": {"type": "induced_emf", "port_impedances": [{"resistance_ohm": 120}]},
    "taper": {"type": "chebyshev", "sidelobe_db": -25},
}
_SCAN = {"directions": [{"theta_deg": 30}, {"theta_deg": 60}]}
_SLAB = {"relative_permittivity": 2.55, "thickness": 0.19}
_SHEET = {"layers": [{"relative_permittivity": 6, "thickness": 0.02}], "theta_deg": [0, 30, 60]}

subject = Subject("/v1/coupling", "Coupling")
__getattr__ = subject.lazy_router
subject.add(
    "/active-reflection", beamwright.compute_active_reflection, {"antenna": _COUPLED} | _SCAN
)
subject.add("/compensation", beamwright.compensate_coupling, {"antenna": _COUPLED})
subject.add("/scan-impedance", beamwright.compute_scan_impedance, {"antenna": _DIPOLES} | _SCAN)
subject.add(
    "/blind-angles", beamwright.find_blind_angles, {"antenna": _DIPOLES, "substrate": _SLAB}
)
subject.add("/dielectric-layers", beamwright.analyse_dielectric_layers, _SHEET)
subject.add("/waveguide-simulator", beamwright.design_waveguide_simulator, {"cells_x": 1.5})
