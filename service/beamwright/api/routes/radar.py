"""Monopulse, pulses and compass directions."""

import beamwright
from beamwright.api.subject import Subject

_ROW = {"array": {"type": "linear", "count": 32}, "steer": {"theta_deg": 30}}
EXAMPLE_MONOPULSE = {
    "sum": _ROW | {"taper": {"type": "taylor", "sidelobe_db": -30}},
    "difference": _ROW | {"taper": {"type": "bayliss", "sidelobe_db": -30}},
}
EXAMPLE_PULSE = {
    "antenna": _ROW | {"frequency_hz": 1e10},
    "pulse": {"type": "chirp", "duration_s": 1e-6, "bandwidth_hz": 1e9},
}
_DIRECTIONS = {
    "mounting": {"heading_deg": 90, "tilt_deg": 15},
    "earth": [{"compass_deg": 120, "altitude_deg": 5}],
}

subject = Subject("/v1", "Radar")
__getattr__ = subject.lazy_router
subject.add("/monopulse", beamwright.analyse_monopulse, EXAMPLE_MONOPULSE)
subject.add("/pulse-response", beamwright.compute_pulse_response, EXAMPLE_PULSE)
subject.add("/directions", beamwright.convert_directions, _DIRECTIONS)
