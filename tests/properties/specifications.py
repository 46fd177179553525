"""Seeded requests for designs and for the sizing rules, each with two or three options."""

import numpy as np

from tests.antennas import cosine, line, panel

_DESIGN_OPTIONS = [
    {"max_scan_deg": 35},
    {"element": cosine(1.5)},
    {"frequency_hz": 1e9, "bandwidth_hz": 3e7},
    {"max_attenuator_bits": 4},
    {"max_phase_bits": 7, "max_scan_deg": 20},
    {"shape": "planar", "lattice": "triangular"},
    {"shape": "planar", "outline": "circular", "lattice": "rectangular"},
]
_ANTENNA_OPTIONS = [
    {"element": cosine(1.5)},
    {"hardware": {"phase_shifter": {"bits": 6}}},
    {"hardware": {"phase_shifter": {"bits": 6, "rounding": "added_offset"}}},
    {"hardware": {"phase_shifter": {"bits": 7, "mode": "switched_line"}}},
    {"taper": {"type": "chebyshev", "sidelobe_db": -33}},
    line(48, 0.55),
    panel(12, 8),
]
_TAYLOR_OPTIONS = [
    {"exact": True},
    {"sampling": "cell"},
    {"sampling": "discrete"},
    {"parity": "odd"},
    {"shape": "planar"},
    {"max_spacing": 0.6},
]


def _crossed(rng, base, options):
    for index in rng.choice(len(options), rng.integers(2, 4), replace=False):
        base = base | options[index]
    return base


def design(seed):
    rng = np.random.default_rng([seed, 1])
    base = {
        "shape": "linear",
        "max_scan_deg": 0,
        "spare_element_fraction": 0,
        "max_alternatives": 0,
    }
    base |= {"beamwidth_deg": rng.uniform(9, 15), "sidelobe_db": -rng.uniform(21, 28)}
    return _crossed(rng, base, _DESIGN_OPTIONS)


def banded(seed):
    """An antenna, a scan, a band and a level."""
    rng = np.random.default_rng([seed, 2])
    base = line(32, frequency_hz=1e9, taper={"type": "taylor", "sidelobe_db": -35})
    return {
        "antenna": _crossed(rng, base, _ANTENNA_OPTIONS),
        "max_scan_deg": rng.uniform(20, 40),
        "fractional_bandwidth": rng.uniform(0.02, 0.08),
        "sidelobe_db": -rng.uniform(20, 26),
    }


def taylor(seed):
    rng = np.random.default_rng([seed, 3])
    base = {"beamwidth_deg": rng.uniform(3, 8), "sidelobe_db": -rng.uniform(22, 35)}
    base |= {"max_scan_deg": rng.uniform(10, 60), "exact": True}
    return _crossed(rng, base, _TAYLOR_OPTIONS)
