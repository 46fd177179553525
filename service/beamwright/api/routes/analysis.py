"""The figures of merit of an antenna."""

import beamwright
from beamwright.api.subject import Subject

EXAMPLE_ANTENNA = {
    "array": {"type": "rectangular", "count_x": 16, "count_y": 16},
    "element": {"type": "cosine", "power_exponent": 1},
    "taper": {"type": "taylor", "sidelobe_db": -30, "nbar": 4},
    "steer": {"theta_deg": 30, "phi_deg": 45},
    "hardware": {"phase_shifter": {"bits": 6}, "attenuator": {"bits": 6, "range_db": 31.5}},
}

subject = Subject("/v1/analysis", "Antennas")
__getattr__ = subject.lazy_router
subject.add("", beamwright.analyse, {"antenna": EXAMPLE_ANTENNA})
