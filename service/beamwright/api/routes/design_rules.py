"""Design rules."""

import beamwright
from beamwright.api.subject import Subject

_ROW = {"type": "linear", "count": 26}
_TAYLOR = {
    "array": _ROW,
    "taper": {"type": "taylor", "sidelobe_db": -40, "nbar": 5, "sampling": "edge"},
}
_SCANNED = _TAYLOR | {"frequency_hz": 1e10, "steer": {"theta_deg": 45}}
_TILED = {
    "array": {"type": "linear", "count": 64},
    "taper": {"type": "taylor", "sidelobe_db": -30},
    "steer": {"theta_deg": 45},
    "subarrays": {"size_x": 8, "subarray_steering": "delay"},
}
_ATTENUATOR = {"antenna": _TAYLOR, "sidelobe_effect_db": 0.5, "range_db": 20}
_TRIALS = {"antenna": _TAYLOR, "trials": 20}
_PHASE_SHIFTER = _TRIALS | {"mean_sidelobe_db": -50, "max_directivity_loss_db": 0.1}
_TRANSMIT = {"antenna": _TAYLOR, "sidelobe_db": -45}
_ERRORS = _TRIALS | {"errors": {"phase_rms_deg": 1, "gain_rms_db": 0.1}, "sidelobe_limit_db": -35}
_LATTICE = {"max_scan_deg": 60, "length_x": 16, "margin_uv": 0.0625}
_SUBARRAYS = {"antenna": _TILED, "fractional_bandwidth": 0.05, "sidelobe_db": -25}
_GUIDE = {"length_unit": "mm", "frequency_hz": 9.4e9, "broad_wall": 22.86, "theta_deg": -8}

subject = Subject("/v1/design-rules", "Design rules")
__getattr__ = subject.lazy_router
subject.add("/taylor", beamwright.design_taylor, {"sidelobe_db": -40, "beamwidth_deg": 6})
subject.add("/attenuator", beamwright.design_attenuator, _ATTENUATOR)
subject.add("/phase-shifter", beamwright.design_phase_shifter, _PHASE_SHIFTER)
subject.add("/transmit", beamwright.compare_transmit_strategies, _TRANSMIT)
subject.add("/errors", beamwright.design_errors, _ERRORS)
subject.add("/lattice", beamwright.design_lattice, _LATTICE)
subject.add("/bandwidth", beamwright.design_bandwidth, {"antenna": _SCANNED, "bandwidth_hz": 1e9})
subject.add("/subarrays", beamwright.design_subarrays, _SUBARRAYS)
subject.add("/random-array", beamwright.design_random_array, {"length": 60, "sidelobe_db": -10})
subject.add("/element", beamwright.design_element, {"element": {"type": "dipole", "radius": 0.003}})
subject.add("/slotted-guide", beamwright.design_slotted_guide, _GUIDE)
