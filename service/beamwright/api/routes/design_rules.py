"""Design rules."""

import beamwright
from beamwright.api.route import Route
from beamwright.api.routing import build_router

_TAG = "Design rules"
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

router = build_router(
    Route(
        "/v1/design-rules/taylor",
        beamwright.design_taylor,
        _TAG,
        {"sidelobe_db": -40, "beamwidth_deg": 6},
    ),
    Route(
        "/v1/design-rules/attenuator",
        beamwright.design_attenuator,
        _TAG,
        {"antenna": _TAYLOR, "sidelobe_effect_db": 0.5, "range_db": 20},
    ),
    Route(
        "/v1/design-rules/phase-shifter",
        beamwright.design_phase_shifter,
        _TAG,
        {"antenna": _TAYLOR, "mean_sidelobe_db": -50, "max_directivity_loss_db": 0.1, "trials": 20},
    ),
    Route(
        "/v1/design-rules/transmit",
        beamwright.compare_transmit_strategies,
        _TAG,
        {"antenna": _TAYLOR, "sidelobe_db": -45},
    ),
    Route(
        "/v1/design-rules/errors",
        beamwright.design_errors,
        _TAG,
        {
            "antenna": _TAYLOR,
            "errors": {"phase_rms_deg": 1, "gain_rms_db": 0.1},
            "sidelobe_limit_db": -35,
            "trials": 20,
        },
    ),
    Route(
        "/v1/design-rules/lattice",
        beamwright.design_lattice,
        _TAG,
        {"max_scan_deg": 60, "length_x": 16, "margin_uv": 0.0625},
    ),
    Route(
        "/v1/design-rules/bandwidth",
        beamwright.design_bandwidth,
        _TAG,
        {"antenna": _SCANNED, "bandwidth_hz": 1e9},
    ),
    Route(
        "/v1/design-rules/subarrays",
        beamwright.design_subarrays,
        _TAG,
        {"antenna": _TILED, "fractional_bandwidth": 0.05, "sidelobe_db": -25},
    ),
)
