"""Classical synthesis, nulls, adaptive weights and searches."""

from collections.abc import Callable
from typing import Any

import beamwright
from beamwright.api.route import Route
from beamwright.api.routing import build_router

_LINE = {"array": {"type": "linear", "count": 24}}
_TAPERED = {**_LINE, "taper": {"type": "taylor", "sidelobe_db": -30, "nbar": 4}}
_SECTOR = {"type": "flat_top", "theta_min_deg": -20, "theta_max_deg": 20}
_QUANTIZED_ROW = {
    "array": {"type": "linear", "count": 32},
    "taper": {"type": "taylor", "sidelobe_db": -35},
    "steer": {"theta_deg": 20},
    "hardware": {"phase_shifter": {"bits": 4}, "attenuator": {"bits": 5, "range_db": 31}},
}


def _route(name: str, operation: Callable[..., Any], stream: bool = False, **example: Any) -> Route:
    return Route(f"/v1/synthesis/{name}", operation, "Synthesis", example, stream=stream)


router = build_router(
    _route(
        "schelkunoff",
        beamwright.synthesize_schelkunoff,
        antenna={"array": {"type": "linear", "count": 4, "spacing": 0.35}},
        nulls=[{"theta_deg": 0}, {"theta_deg": -45}, {"theta_deg": -90}],
    ),
    _route("fourier", beamwright.synthesize_fourier, antenna=_LINE, shape=_SECTOR),
    _route("woodward-lawson", beamwright.synthesize_woodward_lawson, antenna=_LINE, shape=_SECTOR),
    _route(
        "elliott",
        beamwright.synthesize_elliott,
        antenna=_LINE,
        left_db=[-40, -40, -40, -30, -30],
        right_db=[-25, -25, -25, -25, -25],
    ),
    _route(
        "orchard",
        beamwright.synthesize_orchard,
        antenna=_LINE,
        shape={"type": "cosecant_squared", "theta_min_deg": 8, "theta_max_deg": 45},
        ripple_db=0.5,
        sidelobe_db=-30,
    ),
    _route(
        "convolution",
        beamwright.synthesize_convolution,
        antenna={"array": {"type": "rectangular", "count_x": 3, "count_y": 3}},
        nulls=[{"theta_deg": 60, "phi_deg": phi_deg} for phi_deg in (10, 130, 250, 70, 190, 310)],
    ),
    _route(
        "series-feed", beamwright.synthesize_series_feed, antenna=_TAPERED, section_loss_db=0.05
    ),
    _route("leaky-wave", beamwright.synthesize_leaky_wave, antenna=_TAPERED, load_fraction=0.1),
    _route("nulls", beamwright.synthesize_nulls, antenna=_TAPERED, nulls=[{"theta_deg": 25}]),
    _route(
        "max-directivity",
        beamwright.synthesize_max_directivity,
        antenna={
            "array": {"type": "linear", "count": 8, "spacing": 0.25},
            "steer": {"theta_deg": 90},
        },
        max_sensitivity_db=6,
    ),
    _route(
        "adaptive",
        beamwright.synthesize_adaptive,
        antenna=_TAPERED,
        interferers=[{"theta_deg": 25, "inr_db": 40}],
        trough={"width_u": 0.08},
    ),
    _route("failures", beamwright.correct_failures, antenna=_TAPERED, failed=[2, 20]),
    _route("codes", beamwright.synthesize_codes, stream=True, antenna=_QUANTIZED_ROW, effort=0.1),
    _route(
        "mask",
        beamwright.synthesize_mask,
        stream=True,
        antenna={"array": {"type": "linear", "count": 20}},
        main_beam={"radius_uv": 0.15},
        bounds=[{"region": {"u_min": 0.3, "u_max": 0.45}, "upper_db": -60}],
    ),
    _route(
        "thinning",
        beamwright.synthesize_thinning,
        stream=True,
        antenna={"array": {"type": "linear", "count": 100}},
        active_count=76,
        symmetric=True,
        effort=0.05,
    ),
)
