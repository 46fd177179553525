"""Trials of coupled and embedded-pattern rows, against plain sums."""

import numpy as np
import pytest

from tests.operations.studies.test_tolerances import PATH, antenna, line, study_of

COUNT, TRIALS = 8, 4
X = (np.arange(COUNT) - 3.5) * 0.5
APART = np.arange(COUNT) - np.arange(COUNT)[:, None]
# Not reciprocal, so that a transposed matrix would show.
S = 0.2 * (APART == 1) * np.exp(0.7j) + 0.1 * (APART == -1) * np.exp(-2j)
GAINS = (1 + 0.2 * np.cos(np.arange(COUNT))) * np.exp(0.2j * np.sin(3 * np.arange(COUNT)))
THETA_DEG = np.arange(0, 91, 3.0)


def matrix(values):
    return {"real": values.real.tolist(), "imag": values.imag.tolist()}


def table(gain):
    field = np.outer(gain * np.cos(np.radians(THETA_DEG)), np.ones(4))
    angles = {"theta_deg": THETA_DEG.tolist(), "phi_deg": [0, 90, 180, 270]}
    phi = np.radians(angles["phi_deg"])
    parts = {"e_theta": matrix(field * np.cos(phi)), "e_phi": matrix(-field * np.sin(phi))}
    return {"type": "table", **angles, **parts}


COUPLING = {"type": "s_matrix", **matrix(S)}
EMBEDDED = {"type": "embedded", "phase_origin": "element", "patterns": [table(g) for g in GAINS]}
COSINE = {"type": "cosine", "power_exponent": 2}
CASES = {
    "coupled": ({"element": COSINE, "coupling": COUPLING}, np.eye(COUNT) + S),
    "embedded": ({"element": EMBEDDED}, np.diag(GAINS)),
    "embedded beside a matrix": ({"element": EMBEDDED, "coupling": COUPLING}, np.diag(GAINS)),
}


def figures(radiated, displacement):
    """Peak and sidelobe in dB in the x-z plane, and directivity in dBi, with a cosine field."""
    theta = np.linspace(-np.pi / 2, np.pi / 2, 4001)
    path = np.outer(np.sin(theta), X + displacement[:, 0])
    path += np.outer(np.cos(theta), displacement[:, 2])
    power = np.abs(np.cos(theta) * (np.exp(2j * np.pi * path) @ radiated)) ** 2
    tops = np.sort(power[1:-1][(power[1:-1] > power[:-2]) & (power[1:-1] >= power[2:])])
    # About the row's axis, cos² of the angle from +z integrates to π/2 (1 - u²).
    mean = np.trapezoid(power * np.cos(theta), theta) / 8
    return 10 * np.log10([tops[-1], tops[-2] / tops[-1], tops[-1] / mean])


@pytest.mark.parametrize("position_rms", [0, 0.01])
@pytest.mark.parametrize("case", CASES)
def test_errors_act_on_the_ports_before_the_coupling(post, case, position_rms):
    radiators, transfer = CASES[case]
    errors = {"phase_rms_deg": 8, "gain_rms_db": 1, "failure_probability": 0.05}
    body = {
        "antenna": antenna(line(COUNT), -25, 20, **radiators),
        "errors": errors | {"position_rms": position_rms},
        "trials": TRIALS,
        "include_trials": True,
    }
    got, study = post(PATH, body)["trial_figures"], study_of(body)
    weights, moved = study.draw(range(TRIALS))
    still = np.zeros((COUNT, 3))
    nominal = figures(transfer @ study.built.weights, still)
    for trial in range(TRIALS):
        own = figures(transfer @ weights[trial], still if moved is None else moved[trial])
        assert got["peak_sidelobe_db"][trial] == pytest.approx(own[1], abs=0.02)
        assert got["gain_loss_db"][trial] == pytest.approx(nominal[0] - own[0], abs=0.01)
        if moved is None:
            assert got["directivity_loss_db"][trial] == pytest.approx(nominal[2] - own[2], abs=0.01)
