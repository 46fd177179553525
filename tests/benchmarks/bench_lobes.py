"""Lists of lobes, and a finite range, against the plain analysis of the same antenna."""

ANTENNA = {
    "array": {"type": "rectangular", "count_x": 16, "count_y": 16},
    "element": {"type": "cosine"},
    "taper": {"type": "taylor", "sidelobe_db": -30},
    "steer": {"theta_deg": 40, "phi_deg": 25},
}
CASES = [
    ("20 sidelobes", {"sidelobe_count": 20}, 30),
    ("nulls and a width", {"null_count": 5, "width_level_db": -10}, 20),
    ("at a range", {"range": 100}, 300),
]


def run(bench):
    analysis_s = bench.round_trip_s("/v1/analysis", {"antenna": ANTENNA}, 15)
    for name, fields, most in CASES:
        own_s = bench.round_trip_s("/v1/analysis", {"antenna": ANTENNA, **fields}, 5)
        bench.ratio(f"{name}, 16×16 / its analysis", own_s, analysis_s, at_most=most)
