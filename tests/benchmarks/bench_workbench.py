"""What the workbench asks of the server each time a slider moves."""

from beamwright.api.routes.analysis import EXAMPLE_ANTENNA

AXIS = {"start": -1, "stop": 1, "count": 200}
ANTENNA = EXAMPLE_ANTENNA | {
    "array": {"type": "rectangular", "count_x": 32, "count_y": 32},
    "taper": {"type": "taylor", "sidelobe_db": -35, "nbar": 5},
}
SPHERE = {
    "type": "theta_phi",
    "theta_deg": {"start": 0, "stop": 180, "step": 1.5},
    "phi_deg": {"start": 0, "stop": 360, "count": 161},
}
CIRCLE = {"type": "points", "directions": [{"theta_deg": n / 4 - 90} for n in range(721)]}
ALWAYS = {"analysis": ("/v1/analysis", {}), "layout": ("/v1/excitations", {})}
VIEWS = {
    "cuts, 200² map and layout": {
        "cuts": ("/v1/patterns", {}),
        "ideal cuts": ("/v1/patterns", {"excitation": "ideal"}),
        "map": ("/v1/patterns", {"grid": {"type": "uv", "u": AXIS, "v": AXIS}}),
    },
    "sidelobe cut, 3-D pattern and layout": {
        "cut": ("/v1/patterns", {"grid": CIRCLE}),
        "ideal cut": ("/v1/patterns", {"grid": CIRCLE, "excitation": "ideal"}),
        "surface": ("/v1/patterns", {"grid": SPHERE}),
    },
}


def run(bench):
    for view, requests in VIEWS.items():
        times_ms = {
            name: 1e3 * bench.round_trip_s(path, {"antenna": ANTENNA} | more, repeats=20)
            for name, (path, more) in (ALWAYS | requests).items()
        }
        bench.report(
            f"slider update, 32×32: analysis, {view}",
            sum(times_ms.values()),
            "ms",
            at_most=100,
            detail=", ".join(f"{name} {time_ms:.1f}" for name, time_ms in times_ms.items()),
        )
