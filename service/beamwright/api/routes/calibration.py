"""Calibration from measurements."""

import beamwright
from beamwright.api.subject import Subject

_ROW = {"array": {"type": "linear", "count": 4}, "hardware": {"insertion": {"correct_gain": False}}}
_SWEEPS = {
    "antenna": _ROW,
    "phases_deg": [0, 45, 135, 270],
    "power_db": [
        [10.731, 9.443, 2.853, 9.664],
        [10.731, 11.438, 9.918, 6.772],
        [10.731, 8.851, 4.213, 11.030],
        [10.731, 10.928, 8.086, 7.084],
    ],
}
_SAMPLES = {
    "antenna": _ROW,
    "x": [-1.5, -1, -0.5, 0, 0.5, 1, 1.5],
    "y": [0, 0, 0, 0, 0, 0, 0],
    "z": [1, 1, 1, 1, 1, 1, 1],
    "amplitude": [0.526, 1.602, 1.726, 1.863, 1.280, 0.947, 1.194],
    "phase_deg": [-137.6, -22.3, 29.4, -66.1, -84.4, -11.7, -108.9],
}

subject = Subject("/v1/calibration", "Calibration")
__getattr__ = subject.lazy_router
subject.add("/power", beamwright.calibrate_from_power, _SWEEPS)
subject.add("/fields", beamwright.calibrate_from_fields, _SAMPLES)
