"""Antennas of every kind, for the radar routes."""

from tests.matrix.options import antenna_with

PANEL = {
    "array": {"type": "rectangular", "count_x": 8, "count_y": 4},
    "frequency_hz": 1e10,
    "steer": {"theta_deg": 35, "phi_deg": 20},
}
_ARC = {
    "array": {"type": "cylinder", "count_around": 8, "count_z": 2, "arc_deg": 90},
    "element": {"type": "patch"},
    "steer": {"theta_deg": 80, "phi_deg": 10},
}
KINDS = {
    name: antenna_with(PANEL, options)
    for name, options in {
        "line": ["array=linear", "off_frequency"],
        "plane": ["element=cosine", "hardware:bits"],
        "tilted": ["array:tilted", "element=cosine"],
        "polarized": ["element=crossed_dipole", "orientation:rolls"],
        "embedded": ["array=linear", "element=embedded"],
        "coupled": ["coupling=s_matrix"],
        "tiers": ["subarrays:tiers"],
    }.items()
} | {"curved": PANEL | _ARC}


def codes(result):
    return [notice["code"] for notice in result["warnings"]]


def line(count, theta_deg=0, **more):
    array = {"type": "linear", "count": count}
    return {"array": array, "frequency_hz": 1e10, "steer": {"theta_deg": theta_deg}, **more}
