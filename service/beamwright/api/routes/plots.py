"""Pictures. Each has a PNG route and an SVG route."""

import beamwright
from beamwright.api.routes.analysis import EXAMPLE_ANTENNA
from beamwright.api.routes.radar import EXAMPLE_MONOPULSE, EXAMPLE_PULSE
from beamwright.api.subject import Subject

_ANTENNA = {"antenna": EXAMPLE_ANTENNA}
_SWEEP = _ANTENNA | {"directions": [{"theta_deg": theta} for theta in (0, 20, 40, 60)]}
_TOLERANCES = _ANTENNA | {"errors": {"phase_rms_deg": 4}, "trials": 100, "sidelobe_limit_db": -27}
_TWO_WAY = {
    "transmit": EXAMPLE_ANTENNA | {"taper": {"type": "uniform"}},
    "receive": EXAMPLE_ANTENNA,
}

subject = Subject("/v1/plots", "Plots")
__getattr__ = subject.lazy_router
for name, example, png, svg in (
    ("pattern", _ANTENNA, beamwright.plot_pattern_png, beamwright.plot_pattern_svg),
    ("two-way", _TWO_WAY, beamwright.plot_two_way_png, beamwright.plot_two_way_svg),
    ("layout", _ANTENNA, beamwright.plot_layout_png, beamwright.plot_layout_svg),
    (
        "grating-lobes",
        _ANTENNA,
        beamwright.plot_grating_lobes_png,
        beamwright.plot_grating_lobes_svg,
    ),
    ("sweeps", _SWEEP, beamwright.plot_sweep_png, beamwright.plot_sweep_svg),
    ("tolerances", _TOLERANCES, beamwright.plot_tolerances_png, beamwright.plot_tolerances_svg),
    ("monopulse", EXAMPLE_MONOPULSE, beamwright.plot_monopulse_png, beamwright.plot_monopulse_svg),
    (
        "pulse-response",
        EXAMPLE_PULSE,
        beamwright.plot_pulse_response_png,
        beamwright.plot_pulse_response_svg,
    ),
):
    subject.add(f"/{name}/png", png, example, media_type="image/png")
    subject.add(f"/{name}/svg", svg, example, media_type="image/svg+xml")
