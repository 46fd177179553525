"""Patterns, as JSON and as files."""

import beamwright
from beamwright.api.route import Route
from beamwright.api.routes.analysis import EXAMPLE_ANTENNA
from beamwright.api.routing import build_router

_TAG = "Antennas"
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
_BINARY = "application/octet-stream"

router = build_router(
    Route("/v1/patterns", beamwright.compute_pattern, _TAG, _CUT),
    Route("/v1/patterns/npz", beamwright.compute_pattern_npz, _TAG, _CUT, media_type=_BINARY),
    Route("/v1/patterns/csv", beamwright.compute_pattern_csv, _TAG, _CUT, media_type="text/csv"),
    Route(
        "/v1/patterns/ffd", beamwright.compute_pattern_ffd, "Files", _FFD, media_type="text/plain"
    ),
    Route(
        "/v1/patterns/msi", beamwright.compute_pattern_msi, "Files", _MSI, media_type="text/plain"
    ),
)
