"""With ideal hardware, a small change of spacing, scan or frequency makes a small change in gain.

Each case walks one of the three over a wide range, and halves the step across which the gain bends
most. A continuous gain then changes less and less, while a jump keeps its height.
"""

import numpy as np
import pytest

from beamwright.antenna.build import build_antenna
from beamwright.core.errors import InputError
from beamwright_schemas.antenna.antenna import Antenna
from tests.antennas import cosine
from tests.matrix.checks import compatible
from tests.matrix.options import OPTIONS, antenna_with
from tests.measure.test_gain import COSINE_SQUARED

SEEDS = range(8)
HALVINGS = 6
# After the halvings a step is a three-hundredth of its range.
SMALL_DB = 0.08
RANGES = {"spacing": (0.3, 0.6), "scan_deg": (0, 50), "ratio": (0.7, 1.3)}
ELEMENTS = [
    COSINE_SQUARED,
    COSINE_SQUARED | {"quantity": "gain"},
    cosine(1.5),
    {"type": "patch"},
]
# Quantizers and projected tapers switch by design, and the walk sets the array and the command.
SMOOTH = [
    name
    for name, patch in OPTIONS.items()
    if set(patch) <= {"taper", "weights", "orientation", "coupling", "subarrays", "truncation"}
    and not any(part in str(patch) for part in ("bits", "circular"))
]
PATH = {"range_m": 1e4}
NOISE = {
    "antenna_temperature_k": 50,
    "stages": [{"type": "amplifier", "gain_db": 15, "noise_figure_db": 1}, {"type": "taper"}],
}


def analysis(post, antenna):
    result = post("/v1/analysis", {"antenna": antenna})
    return [
        result[f"{name}_dbi"] for name in ("directivity", "gain", "realized_gain", "summed_gain")
    ]


def sweep(post, antenna):
    [point] = post("/v1/sweeps", {"antenna": antenna, "directions": [antenna["steer"]]})["points"]
    return [point["analysis"]["realized_gain_dbi"], point["analysis"]["summed_gain_dbi"]]


def budget(post, antenna):
    result = post("/v1/budgets/antenna", {"antenna": antenna, "element_power_w": 1, "noise": NOISE})
    return [result["eirp_dbw"], result["noise"]["g_over_t_db_per_k"]]


def link(post, antenna):
    ends = {"transmit": {"antenna": antenna, "power_w": 1}, "receive": {"directivity_dbi": 0}}
    return [post("/v1/budgets/link", ends | PATH)["received_power_dbw"]]


def radar(post, antenna):
    plain = {name: antenna[name] for name in antenna if name not in ("taper", "weights")}
    ends = {"transmit": {"antenna": plain, "power_w": 1}, "receive": {"antenna": antenna}}
    return [post("/v1/budgets/radar", ends | PATH | {"rcs_m2": 1})["received_power_dbw"]]


def reflection(post, antenna):
    coupled = antenna_with(antenna, ["coupling=s_matrix"])
    result = post("/v1/coupling/active-reflection", {"antenna": coupled})
    return [result["commanded_realized_gain_dbi"]]


def two_way(post, antenna):
    result = post("/v1/two-way", {"transmit": antenna, "receive": antenna})
    return [result["directivity_product_db"]]


def pattern(post, antenna):
    grid = {"type": "points", "directions": [{}]}
    return [post("/v1/patterns", {"antenna": antenna, "grid": grid})["peak_directivity_dbi"]]


ROUTES = [analysis, budget, link, sweep, radar, reflection, two_way, pattern]


def antenna_at(element, names, spacing=0.45, scan_deg=10, ratio=1):
    array = {"type": "rectangular", "count_x": 4, "count_y": 2}
    base = {
        "array": array | {"spacing_x": spacing, "spacing_y": spacing},
        "element": element,
        "steer": {"theta_deg": scan_deg, "phi_deg": 20},
        "frequency_hz": 1e10,
        "operating_frequency_hz": 1e10 * ratio,
    }
    return antenna_with(base, names)


def has_beam(antenna):
    """Some tapers do not fit this array, and beside a null the decibels are too steep to judge."""
    try:
        built = build_antenna(Antenna.model_validate(antenna))
    except InputError:
        return False
    return built.pattern.power(built.commanded[None])[0] > 0.5 * built.pattern.mean_power()


def last_step_db(gains_at, low, high):
    def at(value):
        return np.array([gain for gain in gains_at(float(value)) if gain is not None])

    values = np.linspace(low, high, 6)
    gains = np.array([at(value) for value in values])
    steps = np.diff(gains, axis=0)
    worst = int(np.abs(steps - np.median(steps, axis=0)).max(axis=1).argmax())
    (low, high), (below, above) = values[worst : worst + 2], gains[worst : worst + 2]
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        between = at(middle)
        if np.abs(between - below).max() > np.abs(above - between).max():
            high, above = middle, between
        else:
            low, below = middle, between
    return np.abs(above - below).max()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_small_change_makes_a_small_change_in_gain(post, seed):
    rng = np.random.default_rng(seed)
    route, walked = ROUTES[seed % len(ROUTES)], list(RANGES)[seed % len(RANGES)]
    element = ELEMENTS[rng.integers(len(ELEMENTS)) if seed >= len(ROUTES) else 0]
    names = []
    while not (names and compatible(names) and has_beam(antenna_at(element, names))):
        names = rng.choice(SMOOTH, rng.integers(1, 3), replace=False).tolist()

    def gains_at(value):
        return route(post, antenna_at(element, names, **{walked: value}))

    assert last_step_db(gains_at, *RANGES[walked]) < SMALL_DB, (route.__name__, walked, names)


def test_the_walk_finds_a_jump_on_a_slope():
    assert last_step_db(lambda x: [5 * x + 0.3 * (x > 0.377)], 0, 1) == pytest.approx(0.3 + 5 / 320)
