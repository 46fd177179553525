"""Monopulse curves and pulse responses against the analysis of the same antenna."""

ANTENNA = {
    "array": {"type": "rectangular", "count_x": 64, "count_y": 64},
    "frequency_hz": 1e10,
    "element": {"type": "cosine"},
    "taper": {"type": "taylor", "sidelobe_db": -30},
    "steer": {"theta_deg": 40, "phi_deg": 25},
}
_ODD = {"type": "separable", "x": {"type": "bayliss", "sidelobe_db": -30}, "y": ANTENNA["taper"]}
_BURST = {"type": "rectangular", "duration_s": 1e-8}
_CHIRP = {"type": "chirp", "duration_s": 1e-6, "bandwidth_hz": 1e9}
CASES = [
    ("monopulse curve", "/v1/monopulse", {"sum": ANTENNA, "difference": ANTENNA | {"taper": _ODD}}),
    ("rectangular pulse", "/v1/pulse-response", {"antenna": ANTENNA, "pulse": _BURST}),
    ("chirp of 10%", "/v1/pulse-response", {"antenna": ANTENNA, "pulse": _CHIRP}),
]


def run(bench):
    analysis_s = bench.round_trip_s("/v1/analysis", {"antenna": ANTENNA}, 15)
    for name, path, body in CASES:
        own_s = bench.round_trip_s(path, body, 15)
        bench.ratio(f"{name}, 64×64 / its analysis", own_s, analysis_s, at_most=3)
