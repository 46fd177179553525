"""Sweeps, beam tables and tolerances."""

import beamwright
from beamwright.api.routes.analysis import EXAMPLE_ANTENNA
from beamwright.api.subject import Subject

_DIRECTIONS = [{"theta_deg": theta, "phi_deg": 45} for theta in (0, 20, 40)]
_SWEEP = {
    "antenna": EXAMPLE_ANTENNA | {"frequency_hz": 10e9},
    "directions": _DIRECTIONS,
    "frequencies_hz": [9.5e9, 10.5e9],
}
_TABLE = {"antenna": EXAMPLE_ANTENNA, "beams": _DIRECTIONS}
_TOLERANCES = {
    "antenna": EXAMPLE_ANTENNA,
    "errors": {"phase_rms_deg": 4, "gain_rms_db": 0.4, "failure_probability": 0.01},
    "trials": 200,
    "sidelobe_limit_db": -26,
}
_ROW = {"array": {"type": "linear", "count": 26}}
_PAIR = {"transmit": _ROW, "receive": _ROW | {"taper": {"type": "taylor", "sidelobe_db": -40}}}
_PAIR_SWEEP = _PAIR | {"directions": [{"theta_deg": theta} for theta in (0, 20, 40)]}
_PAIR_TOLERANCES = _PAIR | {
    "shared_errors": {"position_rms": 0.01},
    "transmit_errors": {"phase_rms_deg": 6},
    "receive_errors": {"phase_rms_deg": 3, "gain_rms_db": 0.3},
    "trials": 20,
}

subject = Subject("/v1", "Studies")
__getattr__ = subject.lazy_router
subject.add("/sweeps", beamwright.sweep_antenna, _SWEEP, stream=True)
subject.add("/sweeps/two-way", beamwright.sweep_two_way, _PAIR_SWEEP, stream=True)
subject.add("/beam-tables", beamwright.compute_beam_table, _TABLE, stream=True)
subject.add("/beam-tables/csv", beamwright.compute_beam_table_csv, _TABLE, media_type="text/csv")
subject.add("/beam-tables/h", beamwright.compute_beam_table_header, _TABLE, media_type="text/x-c")
subject.add(
    "/beam-tables/bin",
    beamwright.compute_beam_table_binary,
    _TABLE,
    media_type="application/octet-stream",
)
subject.add("/tolerances", beamwright.simulate_tolerances, _TOLERANCES, stream=True)
subject.add(
    "/tolerances/two-way", beamwright.simulate_two_way_tolerances, _PAIR_TOLERANCES, stream=True
)
