"""With a feed or a focus, each route agrees with a direct sum over weights from the definitions."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy import optimize

from tests.antennas import complex_weights, cosine, excitation, panel
from tests.brute_force import BruteForce, direction

DESIGN_HZ, COUNTS, SPACING = 1e10, (10, 6), 0.45
_X, _Y = np.meshgrid(*((np.arange(count) - (count - 1) / 2) * SPACING for count in COUNTS))
POSITIONS = np.column_stack([_X.ravel(), _Y.ravel(), np.zeros(_X.size)])


def turned(turns):
    return np.exp(2j * np.pi * turns)


def unit(u, v):
    return np.array([u, v, np.sqrt(1 - u * u - v * v)])


@dataclass
class Case:
    feed: dict
    steer: np.ndarray
    ratio: float
    focus: float | None
    delayed: bool

    @classmethod
    def drawn(cls, seed):
        rng = np.random.default_rng(seed)
        x, y = rng.uniform(-1, 1, 2)
        feed = [
            {"type": "series", "line_length": rng.uniform(0.5, 2), "velocity_factor": 0.8},
            {"type": "space", "x": x, "y": y, "z": rng.choice([-4.0, 5]), "power_exponent": 8},
            {"type": "series", "line_length": rng.uniform(0.5, 2), "cutoff_hz": 6.5e9},
        ][seed % 3]
        focus = 60.0 if rng.random() < 0.3 else None
        ratio = 1 + rng.choice([-1, 1]) * rng.uniform(0.01, 0.05)
        return cls(feed, unit(*rng.uniform(-0.35, 0.35, 2)), ratio, focus, rng.random() < 0.3)

    @property
    def antenna(self):
        ports = {"size_x": 1, "subarray_steering": "delay"} if self.delayed else None
        return panel(*COUNTS, SPACING, element=cosine(1), feed=self.feed, subarrays=ports) | {
            "steer": {"u": self.steer[0], "v": self.steer[1]},
            "focus_range": self.focus,
            "frequency_hz": DESIGN_HZ,
            "operating_frequency_hz": DESIGN_HZ * self.ratio,
        }

    def supplied(self, ratio):
        feed = self.feed
        if feed["type"] == "series":
            beta = np.sqrt(ratio**2 - (feed.get("cutoff_hz", 0) / DESIGN_HZ) ** 2)
            length = feed["line_length"] * (POSITIONS[:, 0] - POSITIONS[0, 0]) / SPACING
            return turned(-beta * length / feed.get("velocity_factor", 1))
        source = np.array([feed[axis] for axis in "xyz"])
        reach, distance = np.linalg.norm(source), np.linalg.norm(POSITIONS - source, axis=1)
        cos = (reach**2 + distance**2 - (POSITIONS**2).sum(axis=1)) / (2 * reach * distance)
        return cos ** (feed["power_exponent"] / 2) / distance * turned(-ratio * (distance - reach))

    def weights(self, ratio):
        lead = POSITIONS @ self.steer
        if self.focus:
            lead = self.focus - np.linalg.norm(self.focus * self.steer - POSITIONS, axis=1)
        steering = turned(-lead * (ratio if self.delayed else 1))
        weights = steering * np.exp(-1j * np.angle(self.supplied(1))) * self.supplied(ratio)
        return weights / np.abs(weights).max()

    def pattern(self, ratio, exponent=1):
        return BruteForce(POSITIONS * ratio, self.weights(ratio), exponent)

    def peak(self, exponent=1):
        pattern = self.pattern(self.ratio, exponent)
        theta_deg, phi_deg = np.meshgrid(np.arange(1, 70, 3), np.arange(0, 360, 5))
        best = pattern.power(direction(theta_deg, phi_deg)).argmax()
        return pattern.climb(theta_deg.flat[best], phi_deg.flat[best], 2, True)


def uv(bearing):
    return [bearing["u"], bearing["v"]]


def check_weights(post, case):
    assert excitation(post, case.antenna)[1] == pytest.approx(case.weights(case.ratio), abs=1e-9)


def check_analysis(post, case):
    def directivity_dbi(case):
        return 10 * np.log10(case.peak()[0] / case.pattern(case.ratio).mean_power())

    result = post("/v1/analysis", {"antenna": case.antenna})
    assert uv(result["peak"]) == pytest.approx(case.peak()[1][:2], abs=1e-5)
    assert result["directivity_dbi"] == pytest.approx(directivity_dbi(case), abs=1e-3)
    broadside = Case(**vars(case) | {"steer": unit(0, 0)})
    loss_db = directivity_dbi(broadside) - directivity_dbi(case)
    assert result["scan_loss_db"] == pytest.approx(loss_db, abs=2e-3)


def check_beams(post, case):
    antenna, beams = case.antenna | {"steer": None}, [case.antenna["steer"]]
    wanted = pytest.approx(case.peak()[1][:2], abs=1e-5)
    table = post("/v1/beam-tables", {"antenna": antenna, "beams": beams})
    assert uv(table["beams"][0]["pointing"]) == wanted
    request = {"directions": beams, "frequencies_hz": [DESIGN_HZ * case.ratio]}
    sweep = post("/v1/sweeps", {"antenna": antenna} | request)
    assert uv(sweep["points"][0]["analysis"]["peak"]) == wanted


def check_bandwidth(post, case):
    case.focus = None

    def excess(ratio):
        here, centre = (case.pattern(each).power(case.steer) for each in (ratio, 1))
        return here / centre - 0.5

    result = post("/v1/design-rules/bandwidth", {"antenna": case.antenna})
    (point,) = result["points"]
    assert abs(point["sin_theta"]) == pytest.approx(np.hypot(*case.peak(0)[1][:2]), abs=2e-4)
    measured_deg = np.degrees(np.arccos(case.peak()[1][2]))
    assert abs(point["theta_deg"]["measured"]) == pytest.approx(measured_deg, abs=1e-3)
    if case.feed["type"] == "series":
        edges = []
        for ratios in (np.linspace(1, 0.66, 80), np.linspace(1, 2, 200)):
            beyond = next(ratio for ratio in ratios if excess(ratio) < 0)
            edges.append(optimize.brentq(excess, 1, beyond))
        band = result["fractional_bandwidth"]
        assert band["measured"] == pytest.approx(np.ptp(edges), rel=1e-6)
        assert band["estimate"] == pytest.approx(np.ptp(edges), rel=0.05)


def check_pulse(post, case):
    def fields(ratio):
        return case.weights(ratio) * turned(ratio * POSITIONS @ case.steer)

    periods, own = 30, fields(case.ratio)
    delays = np.angle(fields(case.ratio - 1e-6) / fields(case.ratio + 1e-6)) / (4e-6 * np.pi)
    overlap = np.maximum(1 - np.abs(delays[:, None] - delays) / periods, 0)
    energy = (own @ overlap @ own.conj()).real / abs(fields(1).sum()) ** 2
    pulse = {"type": "rectangular", "duration_s": periods / DESIGN_HZ}
    result = post("/v1/pulse-response", {"antenna": case.antenna, "pulse": pulse})
    assert result["energy_loss_db"] == pytest.approx(-10 * np.log10(energy), abs=1e-4)
    assert result["delay_spread_s"] * DESIGN_HZ == pytest.approx(np.ptp(delays), rel=1e-5)


def check_nulls(post, case):
    null = unit(-0.8 * np.sign(case.steer[0]), 0.1)
    request = {"nulls": [{"u": null[0], "v": null[1]}], "trough": {"fractional_bandwidth": 0.02}}
    result = post("/v1/synthesis/nulls", {"antenna": case.antenna} | request)
    assert result["antenna"]["feed"].items() >= case.feed.items()
    holder = result["antenna"]["subarrays"] or result["antenna"]
    ratios = case.ratio * np.linspace(0.99, 1.01, 21)
    levels = [
        abs((complex_weights(holder["weights"]) * case.weights(r)) @ turned(r * POSITIONS @ null))
        for r in ratios
    ]
    before = max(abs(case.weights(r) @ turned(r * POSITIONS @ null)) for r in ratios)
    assert max(levels) < 0.05 * before


def check_calibration(post, case):
    case.delayed = False
    rng = np.random.default_rng(0)
    errors_deg = rng.normal(0, 15, len(POSITIONS))
    steps_deg = np.arange(0, 360, 90)
    terms = case.weights(case.ratio) * turned(errors_deg / 360)
    probe = case.peak()[1]
    terms *= turned(case.ratio * POSITIONS @ probe)
    power = np.abs(terms.sum() + np.outer(terms, turned(steps_deg / 360) - 1)) ** 2
    request = {
        "phases_deg": steps_deg.tolist(),
        "power_db": (10 * np.log10(power)).tolist(),
        "probe": {"u": probe[0], "v": probe[1]},
    }
    insertion = post("/v1/calibration/power", {"antenna": case.antenna} | request)["insertion"]
    assert np.ptp(insertion["phase_deg"] - errors_deg) < 1e-3
    assert np.ptp(insertion["gain_db"]) < 1e-3


CHECKS = [
    check_weights,
    check_analysis,
    check_beams,
    check_bandwidth,
    check_pulse,
    check_nulls,
    check_calibration,
]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("check", CHECKS)
def test_a_route_agrees_with_the_direct_sum(post, check, seed):
    check(post, Case.drawn(seed))
