"""Requests that the process-level tests share."""

import json


def antenna(count, theta_deg=20):
    return {
        "array": {"type": "rectangular", "count_x": count, "count_y": count},
        "taper": {"type": "taylor", "sidelobe_db": -30},
        "steer": {"theta_deg": theta_deg},
        "hardware": {"phase_shifter": {"bits": 6}},
    }


def monte_carlo(trials):
    return {"antenna": antenna(32), "errors": {"phase_rms_deg": 5}, "trials": trials}


def padded(body):
    """The same request as a large body."""
    return json.dumps(body).ljust(5_000_000)


def coupled(count):
    """At 56, its analysis declares most of a budget of 3 GB."""
    dipoles = {"type": "dipole", "length": 0.47, "height": 0.25}
    return {"antenna": antenna(count) | {"element": dipoles, "coupling": {"type": "induced_emf"}}}
