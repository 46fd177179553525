"""What the workbench asks of the server each time a slider moves."""

from beamwright.api.routes.analysis import EXAMPLE_ANTENNA

AXIS = {"start": -1, "stop": 1, "count": 200}
ANTENNA = EXAMPLE_ANTENNA | {
    "array": {"type": "rectangular", "count_x": 32, "count_y": 32},
    "taper": {"type": "taylor", "sidelobe_db": -35, "nbar": 5},
}
REQUESTS = {
    "analysis": ("/v1/analysis", {}),
    "cuts": ("/v1/patterns", {}),
    "ideal cuts": ("/v1/patterns", {"excitation": "ideal"}),
    "map": ("/v1/patterns", {"grid": {"type": "uv", "u": AXIS, "v": AXIS}}),
    "layout": ("/v1/excitations", {}),
}


def run(bench):
    times_ms = {
        name: 1e3 * bench.round_trip_s(path, {"antenna": ANTENNA} | more, repeats=20)
        for name, (path, more) in REQUESTS.items()
    }
    bench.report(
        "slider update, 32×32: analysis, cuts, 200² map and layout",
        sum(times_ms.values()),
        "ms",
        at_most=100,
        detail=", ".join(f"{name} {time_ms:.1f}" for name, time_ms in times_ms.items()),
    )
