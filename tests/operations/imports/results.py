"""The example files, and parts of an import's JSON as arrays."""

from pathlib import Path

import numpy as np


def example(name):
    """Files made from closed forms. Most hold an x-polarized field of cos²θ, which has 10 dBi."""
    return (Path(__file__).parents[2] / "reference" / "files" / name).read_bytes()


def matrix(parts):
    return np.array(parts["real"]) + 1j * np.array(parts["imag"])


def axes(element):
    return np.array(element["theta_deg"])[:, None], np.array(element["phi_deg"])


def components(element):
    return np.array([matrix(element["e_theta"]), matrix(element["e_phi"])])


def antenna_of(layout):
    return {name: layout[name] for name in layout.keys() - {"detected", "warnings"}}
