"""Patterns, as JSON and as files."""

import beamwright
from beamwright.api.routes.analysis import EXAMPLE_ANTENNA
from beamwright.api.routing import Router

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

router = Router("/v1/patterns", "Antennas")
router.add("", beamwright.compute_pattern, _CUT)
router.add("/npz", beamwright.compute_pattern_npz, _CUT, media_type="application/octet-stream")
router.add("/csv", beamwright.compute_pattern_csv, _CUT, media_type="text/csv")
router.add("/ffd", beamwright.compute_pattern_ffd, _FFD, tag="Files", media_type="text/plain")
router.add("/msi", beamwright.compute_pattern_msi, _MSI, tag="Files", media_type="text/plain")
