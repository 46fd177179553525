"""Pictures. Each has a PNG route and an SVG route."""

from collections.abc import Callable, Mapping
from typing import Any

import beamwright
from beamwright.api.route import Route
from beamwright.api.routes.analysis import EXAMPLE_ANTENNA
from beamwright.api.routing import build_router

_ANTENNA = {"antenna": EXAMPLE_ANTENNA}
_SWEEP = _ANTENNA | {"directions": [{"theta_deg": theta} for theta in (0, 20, 40, 60)]}
_TOLERANCES = _ANTENNA | {"errors": {"phase_rms_deg": 4}, "trials": 100, "sidelobe_limit_db": -27}
_TWO_WAY = {
    "transmit": EXAMPLE_ANTENNA | {"taper": {"type": "uniform"}},
    "receive": EXAMPLE_ANTENNA,
}


def _pair(
    name: str, png: Callable[..., bytes], svg: Callable[..., bytes], example: Mapping[str, Any]
) -> list[Route]:
    return [
        Route(f"/v1/plots/{name}/png", png, "Plots", example, media_type="image/png"),
        Route(f"/v1/plots/{name}/svg", svg, "Plots", example, media_type="image/svg+xml"),
    ]


router = build_router(
    *_pair("pattern", beamwright.plot_pattern_png, beamwright.plot_pattern_svg, _ANTENNA),
    *_pair("two-way", beamwright.plot_two_way_png, beamwright.plot_two_way_svg, _TWO_WAY),
    *_pair("layout", beamwright.plot_layout_png, beamwright.plot_layout_svg, _ANTENNA),
    *_pair(
        "grating-lobes",
        beamwright.plot_grating_lobes_png,
        beamwright.plot_grating_lobes_svg,
        _ANTENNA,
    ),
    *_pair("sweeps", beamwright.plot_sweep_png, beamwright.plot_sweep_svg, _SWEEP),
    *_pair(
        "tolerances", beamwright.plot_tolerances_png, beamwright.plot_tolerances_svg, _TOLERANCES
    ),
)
