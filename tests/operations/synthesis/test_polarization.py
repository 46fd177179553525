"""Where the weights set the polarization, a synthesis keeps it."""

import numpy as np
import pytest

from tests.antennas import codes, custom, excitation, panel
from tests.brute_force import direction
from tests.matrix.options import OPTIONS
from tests.operations.synthesis.helpers import mismatch_db, unit_field

PATCH, STEER = {"type": "patch"}, {"theta_deg": 20, "phi_deg": 30}
PAIRS = np.repeat([(x / 2, y / 2) for x in range(3) for y in range(3)], 2, axis=0)
DUAL = custom(PAIRS, element=PATCH, orientation={"roll_deg": [0, 90] * 9}, steer=STEER)
X_TABLE = OPTIONS["element=table"]["element"]
Y_TABLE = X_TABLE | {
    part: {"real": np.roll(X_TABLE[part]["real"], 2, axis=1).tolist()}
    for part in ("e_theta", "e_phi")
}
LEFT = {"phase_deg": [0, 90] * 9}
ANTENNAS = {
    "sequential": panel(4, element=PATCH, orientation={"sequential_rotation": {}}, steer=STEER),
    "dual_circular": DUAL | {"weights": LEFT},
    "dual_slant": DUAL | {"weights": {"amplitude": [1, 0.6] * 9}},
    "dual_aligned": DUAL | {"steer_polarization": "right"},
    "embedded": custom(
        PAIRS,
        element={"type": "embedded", "patterns": [X_TABLE, Y_TABLE] * 9, "phase_origin": "element"},
        weights=LEFT,
        steer=STEER,
    ),
    "dome": {
        "array": {"type": "sphere", "count": 10, "radius": 0.5, "theta_max_deg": 60},
        "element": PATCH,
        "steer": STEER,
        "steer_polarization": "left",
    },
}
NULLS = [{"theta_deg": -20}, {"theta_deg": 60, "phi_deg": 80}]
PENCIL = {"main_beam": {"radius_uv": 0.6}, "effort": 0.1}
CASES = [
    *((name, "max-directivity", {}) for name in ANTENNAS),
    *((name, "mask", PENCIL) for name in ("dual_slant", "embedded")),
    ("sequential", "mask", PENCIL | {"phase_only": True}),
    ("dome", "nulls", {"nulls": NULLS[1:]}),
    ("dome", "adaptive", {"interferers": NULLS[1:]}),
    ("dual_circular", "failures", {"failed": [0, 4, 8]}),
    ("dual_circular", "thinning", {"active_count": 10, "effort": 0.02}),
]


@pytest.mark.parametrize("route", ["mask", "max-directivity"])
def test_a_right_hand_panel_stays_right_handed(route, post):
    rotation = {"sequential_rotation": {"hand": "right"}}
    antenna = panel(8, element=PATCH, orientation=rotation, steer={"theta_deg": 10, "phi_deg": 30})
    goal = {"main_beam": {"radius_uv": 0.33}, "effort": 0.3} if route == "mask" else {}
    result = post(f"/v1/synthesis/{route}", {"antenna": antenna, **goal})
    polarization = result["analysis"]["polarization"]
    assert polarization["hand"] == polarization["co_polar"] == "right"
    assert polarization["cross_polar_db"] < -24
    assert polarization["peak_cross_polar"]["level_db"] < -15
    assert codes(result) == []


@pytest.mark.parametrize(("name", "route", "goal"), CASES)
def test_the_beam_keeps_its_polarization(name, route, goal, post):
    result = post(f"/v1/synthesis/{route}", {"antenna": ANTENNAS[name], **goal})
    fields = (unit_field(post, each, STEER) for each in (ANTENNAS[name], result["antenna"]))
    assert mismatch_db(*fields) < -20
    assert result["antenna"]["steer_polarization"] == ANTENNAS[name].get("steer_polarization")
    assert "polarization_changed" not in codes(result)


def test_a_round_that_has_not_settled_does_not_move_the_peak(post):
    """The first round has the lowest sidelobe, with its peak 1.7° off."""
    weights = {"amplitude": [float(n != 2) for n in range(16)]}
    antenna = ANTENNAS["sequential"] | {"steer": {"theta_deg": 12}, "weights": weights}
    goal = {"main_beam": {"radius_uv": 0.5}, "phase_only": True, "effort": 0.05}
    result = post("/v1/synthesis/mask", {"antenna": antenna, **goal})
    assert result["analysis"]["pointing_error_deg"] < 0.3


def test_a_flat_top_keeps_its_hand_throughout(post):
    antenna = DUAL | {"weights": LEFT, "steer": None}
    floor = {"region": {"u_min": -0.25, "u_max": 0.25, "v_min": -0.2, "v_max": 0.2}, "lower_db": -1}
    goal = {"main_beam": {"radius_uv": 0.9}, "bounds": [floor], "effort": 0.1}
    result = post("/v1/synthesis/mask", {"antenna": antenna, **goal})
    assert result["met"]
    for corner in ({"u": 0.25, "v": 0.2}, {"u": -0.25, "v": 0.1}, {"u": 0.0, "v": 0.0}):
        fields = (unit_field(post, each, corner) for each in (antenna, result["antenna"]))
        assert mismatch_db(*fields) < -24


def test_the_code_search_keeps_the_hand(post):
    antenna = ANTENNAS["sequential"] | {"hardware": {"phase_shifter": {"bits": 5}}}
    result = post("/v1/synthesis/codes", {"antenna": antenna, "effort": 0.2})
    assert result["improvement_db"] > 0
    assert result["analysis"]["polarization"]["cross_polar_db"] < -20


def test_directivity_is_the_greatest_that_the_polarization_allows(post):
    """Short dipoles along x and y, by Lagrange's multipliers on a power matrix from quadrature."""
    antenna = DUAL | {"element": {"type": "short_dipole", "axis": "x"}, "weights": LEFT}
    positions, weights = excitation(post, antenna)
    axes = np.tile(np.eye(3)[:2], (9, 1))

    def fields(r):
        across = axes - (r @ axes.T)[..., None] * r[..., None, :]
        return np.swapaxes(across * np.exp(2j * np.pi * r @ positions.T)[..., None], -1, -2)

    cosines, rule = np.polynomial.legendre.leggauss(30)
    sphere = fields(direction(np.degrees(np.arccos(cosines))[:, None], np.arange(0, 360, 6)))
    power = np.einsum("t,tpcm,tpcn->mn", rule / 120, sphere.conj(), sphere)
    beam = fields(direction(20, 30))
    wanted = beam @ weights / np.linalg.norm(beam @ weights)
    rows = np.stack([wanted.conj(), np.cross(direction(20, 30), wanted)]) @ beam
    expected = 1 / np.linalg.inv(rows @ np.linalg.solve(power, rows.conj().T))[0, 0].real
    result = post("/v1/synthesis/max-directivity", {"antenna": antenna, "max_sensitivity_db": 100})
    assert result["directivity_dbi"] == pytest.approx(10 * np.log10(expected), abs=1e-6)


def test_a_covariance_keeps_the_polarization_as_its_interferer_does(post):
    antenna = ANTENNAS["dual_circular"] | {"element": {"type": "short_dipole", "axis": "x"}}
    # A source near the beam that only the dipoles along x receive.
    signal = np.exp(2j * np.pi * PAIRS @ direction(10, 120)[:2]) * np.tile([1, 0], 9)
    matrix = np.eye(18) + 1e4 * np.outer(signal, signal.conj())
    covariance = {"real": matrix.real.tolist(), "imag": matrix.imag.tolist()}
    result = post("/v1/synthesis/adaptive", {"antenna": antenna, "covariance": covariance})
    assert mismatch_db(*(unit_field(post, a, STEER) for a in (antenna, result["antenna"]))) < -100
    assert abs(signal @ excitation(post, result["antenna"])[1]) < 1e-3


def test_a_polarization_that_cannot_be_kept_is_reported(post):
    body = {"antenna": ANTENNAS["dual_circular"], "failed": list(range(0, 18, 2))}
    result = post("/v1/synthesis/failures", body)
    assert result["analysis"]["polarization"]["hand"] is None
    assert "polarization_changed" in codes(result)
