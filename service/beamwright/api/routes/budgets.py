"""System budgets."""

import beamwright
from beamwright.api.subject import Subject

_PANEL = {
    "array": {"type": "rectangular", "count_x": 16, "count_y": 16},
    "frequency_hz": 1e10,
    "element": {"type": "cosine"},
}
_NOISE = {
    "antenna_temperature_k": 60,
    "stages": [{"type": "amplifier", "gain_db": 30, "noise_figure_db": 2}],
}
_TERMINAL = {"antenna": _PANEL, "loss_db": 1, "element_power_w": 2, "noise": _NOISE}
_PATH = {"transmit": _TERMINAL, "range_m": 1e4, "bandwidth_hz": 1e5}
_LINK = _PATH | {"receive": {"directivity_dbi": 6, "noise": _NOISE}}

subject = Subject("/v1/budgets", "Budgets")
__getattr__ = subject.lazy_router
subject.add("/antenna", beamwright.compute_antenna_budget, _TERMINAL)
subject.add("/link", beamwright.compute_link_budget, _LINK)
subject.add("/radar", beamwright.compute_radar_budget, _PATH | {"rcs_m2": 1})
