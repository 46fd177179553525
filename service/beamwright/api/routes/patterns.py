"""Patterns, as JSON and as files."""

import beamwright
from beamwright.api.routes.analysis import EXAMPLE_ANTENNA
from beamwright.api.subject import Subject

_CUT = {
    "antenna": EXAMPLE_ANTENNA,
    "grid": {"type": "cut", "phi_deg": 45, "theta_deg": {"start": -90, "stop": 90, "count": 181}},
}
_PANEL = {
    "array": {"type": "rectangular", "count_x": 2, "count_y": 8},
    "element": {"type": "cosine"},
    "frequency_hz": 3.5e9,
}
_COARSE = {
    "type": "theta_phi",
    "theta_deg": {"start": 0, "stop": 180, "count": 61},
    "phi_deg": {"start": 0, "stop": 360, "count": 121},
}
_FFD, _MSI = {"antenna": _PANEL, "grid": _COARSE}, {"antenna": _PANEL}

subject = Subject("/v1/patterns", "Antennas")
__getattr__ = subject.lazy_router
subject.add("", beamwright.compute_pattern, _CUT)
subject.add("/npz", beamwright.compute_pattern_npz, _CUT, media_type="application/octet-stream")
subject.add("/csv", beamwright.compute_pattern_csv, _CUT, media_type="text/csv")
subject.add("/ffd", beamwright.compute_pattern_ffd, _FFD, tag="Files", media_type="text/plain")
subject.add("/msi", beamwright.compute_pattern_msi, _MSI, tag="Files", media_type="text/plain")
