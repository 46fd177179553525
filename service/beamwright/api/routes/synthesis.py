"""Classical synthesis, nulls, adaptive weights and searches."""

import beamwright
from beamwright.api.subject import Subject


def _row(count: int, **more: object) -> dict[str, object]:
    return {"antenna": {"array": {"type": "linear", "count": count}, **more}}


_TAPERED = _row(24, taper={"type": "taylor", "sidelobe_db": -30, "nbar": 4})
_SECTOR = _row(24) | {"shape": {"type": "flat_top", "theta_min_deg": -20, "theta_max_deg": 20}}
_ROOTS = {
    "antenna": {"array": {"type": "linear", "count": 4, "spacing": 0.35}},
    "nulls": [{"theta_deg": 0}, {"theta_deg": -45}, {"theta_deg": -90}],
}
_LOBES = _row(24) | {"left_db": [-40, -40, -40, -30, -30], "right_db": [-25] * 5}
_COSECANT = {"type": "cosecant_squared", "theta_min_deg": 8, "theta_max_deg": 45}
_RIPPLED = _row(24) | {"shape": _COSECANT, "ripple_db": 0.5, "sidelobe_db": -30}
_PLANAR_NULLS = {
    "antenna": {"array": {"type": "rectangular", "count_x": 3, "count_y": 3}},
    "nulls": [{"theta_deg": 60, "phi_deg": phi_deg} for phi_deg in (10, 130, 250, 70, 190, 310)],
}
_DENSE = {"array": {"type": "linear", "count": 8, "spacing": 0.25}, "steer": {"theta_deg": 90}}
_ENDFIRE = {"antenna": _DENSE, "max_sensitivity_db": 6}
_JAMMED = _TAPERED | {"interferers": [{"theta_deg": 25, "inr_db": 40}], "trough": {"width_u": 0.08}}
_QUANTIZED = _row(
    32,
    taper={"type": "taylor", "sidelobe_db": -35},
    steer={"theta_deg": 20},
    hardware={"phase_shifter": {"bits": 4}, "attenuator": {"bits": 5, "range_db": 31}},
)
_NOTCH = {"region": {"u_min": 0.3, "u_max": 0.45}, "upper_db": -60}
_MASK = _row(20) | {"main_beam": {"radius_uv": 0.15}, "bounds": [_NOTCH]}
_THINNED = _row(100) | {"active_count": 76, "symmetric": True, "effort": 0.05}
_TILED = {
    "antenna": {
        "array": {"type": "rectangular", "count_x": 8, "count_y": 8},
        "taper": {"type": "chebyshev", "sidelobe_db": -25},
    },
    "shape": "domino",
    "scans": [{"theta_deg": 15, "phi_deg": 0}, {"theta_deg": 15, "phi_deg": 90}],
    "effort": 0.1,
}

subject = Subject("/v1/synthesis", "Synthesis")
__getattr__ = subject.lazy_router
subject.add("/schelkunoff", beamwright.synthesize_schelkunoff, _ROOTS)
subject.add("/fourier", beamwright.synthesize_fourier, _SECTOR)
subject.add("/woodward-lawson", beamwright.synthesize_woodward_lawson, _SECTOR)
subject.add("/elliott", beamwright.synthesize_elliott, _LOBES)
subject.add("/orchard", beamwright.synthesize_orchard, _RIPPLED)
subject.add("/convolution", beamwright.synthesize_convolution, _PLANAR_NULLS)
subject.add("/series-feed", beamwright.synthesize_series_feed, _TAPERED | {"section_loss_db": 0.05})
subject.add("/leaky-wave", beamwright.synthesize_leaky_wave, _TAPERED | {"load_fraction": 0.1})
subject.add("/nulls", beamwright.synthesize_nulls, _TAPERED | {"nulls": [{"theta_deg": 25}]})
subject.add("/max-directivity", beamwright.synthesize_max_directivity, _ENDFIRE)
subject.add("/adaptive", beamwright.synthesize_adaptive, _JAMMED)
subject.add("/failures", beamwright.correct_failures, _TAPERED | {"failed": [2, 20]})
subject.add("/codes", beamwright.synthesize_codes, _QUANTIZED | {"effort": 0.1}, stream=True)
subject.add("/mask", beamwright.synthesize_mask, _MASK, stream=True)
subject.add("/thinning", beamwright.synthesize_thinning, _THINNED, stream=True)
subject.add("/tiling", beamwright.synthesize_tiling, _TILED, stream=True)
