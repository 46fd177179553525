"""What the tests of the design rules share, and a plain sum to check their patterns by."""

import numpy as np

from tests.antennas import excitation

RULES = "/v1/design-rules/"


def taylor(sidelobe_db, nbar, sampling="edge"):
    return {"type": "taylor", "sidelobe_db": sidelobe_db, "nbar": nbar, "sampling": sampling}


def cut(start=-90, stop=90, count=3601):
    return {
        "type": "cut",
        "phi_deg": 0,
        "theta_deg": {"start": start, "stop": stop, "count": count},
    }


def maxima(values):
    values = np.asarray(values)
    return values[1:-1][(values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:])]


def summed_power(post, antenna, u, v):
    """The array factor's power on u × v by the direct sum of the exported weights."""
    positions, weights = excitation(post, antenna)
    along_x = np.exp(2j * np.pi * np.outer(u, positions[:, 0]))
    along_y = np.exp(2j * np.pi * np.outer(positions[:, 1], v))
    return np.abs(along_x * weights @ along_y) ** 2
