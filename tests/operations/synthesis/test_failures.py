import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.signal import argrelmax

from tests.antennas import codes, excitation, line, panel
from tests.operations.synthesis.helpers import COSINE, TAYLOR, db, factor
from tests.reference import assert_case, load_cases

PATH = "/v1/synthesis/failures"


@pytest.mark.parametrize("case", load_cases("optimisation", "failure_substitution"))
def test_substitution(case, post):
    given = case["given"]
    antenna, u = line(given["n"], given["d"], steer={"u": 0.1}), given["u_points"]
    method = {
        "type": "substitution",
        "directions": [{"u": x} for x in u],
        "donors": given["donors"],
    }
    result = post(PATH, {"antenna": antenna, "failed": given["failed"], "method": method})
    transfer = result["substitution"]["coefficients"]
    weights = excitation(post, result["antenna"])[1]
    # Element 0 is no donor, so it keeps its amplitude of 1.
    error = factor(post, result["antenna"], u) / abs(weights[0]) - factor(post, antenna, u)
    coefficients = np.array(transfer["real"]) + 1j * np.array(transfer["imag"])
    assert_case(case, {"coefficients": coefficients, "field_error": np.abs(error).max()})
    assert not weights[given["failed"]].any()
    assert result["substitution"]["field_error_db"] == -200


@pytest.mark.parametrize(
    ("antenna", "failed"),
    [
        (line(32, taper=TAYLOR, steer={"u": 0.4}), [2, 5]),
        (line(32, taper={"type": "bayliss", "sidelobe_db": -30}), [2]),
        (line(48, taper=TAYLOR, subarrays={"size_x": 2}), [6, 41]),
        (panel(10, 10, taper=TAYLOR, element=COSINE, steer={"u": 0.2}), [13, 36, 71]),
    ],
)
def test_resynthesis_restores_the_intact_sidelobe(antenna, failed, post):
    result = post(PATH, {"antenna": antenna, "failed": failed})
    intact, corrected = (post("/v1/analysis", {"antenna": a}) for a in (antenna, result["antenna"]))
    intact_db = intact["peak_sidelobe"]["level_db"]
    assert result["damaged_sidelobe_db"] > intact_db + 1
    assert intact_db - 0.1 < corrected["peak_sidelobe"]["level_db"] <= intact_db
    assert not excitation(post, result["antenna"])[1][failed].any()
    assert 0 < result["directivity_loss_db"] < 1
    if intact["difference"]:
        assert corrected["difference"]["null_depth_db"] < -150


def test_resynthesis_changes_no_more_than_a_general_solver(post):
    antenna = line(16, taper=TAYLOR)
    method = {"type": "resynthesis", "sidelobe_db": -26}
    result = post(PATH, {"antenna": antenna, "failed": [1, 14], "method": method})
    on = ~np.isin(np.arange(16), [1, 14])
    positions, damaged = (part[on] for part in excitation(post, antenna))
    first_null_u = np.sin(
        np.radians(result["analysis"]["beamwidth"]["scan_plane_null_to_null_deg"] / 2)
    )
    rows = np.cos(2 * np.pi * np.outer(np.linspace(first_null_u, 1, 200), positions[:, 0]))
    bounds = 10 ** (-26 / 20) + np.vstack([rows, -rows])
    best = minimize(
        lambda w: np.sum((w - damaged.real) ** 2),
        damaged.real,
        constraints={"type": "ineq", "fun": lambda w: bounds @ w, "jac": lambda w: bounds},
        tol=1e-12,
    ).x
    ours = excitation(post, result["antenna"])[1][on]
    assert ours == pytest.approx(best / best.max(), abs=0.005)


def test_slight_damage_to_a_large_panel_is_within_the_limits(post):
    result = post(PATH, {"antenna": panel(128, taper=TAYLOR), "failed": [8000, 8256]})
    assert result["analysis"]["peak_sidelobe"]["level_db"] <= result["intact_sidelobe_db"]


def test_a_lobe_that_cannot_fall_merges_into_the_beam(post):
    """With two holes 17 apart, the fields at 17 evenly spaced u add up to 0. So one of them is
    1/16 of the beam's or more, and only as a part of the skirt is that no sidelobe."""
    result = post(PATH, {"antenna": line(32, taper=TAYLOR), "failed": [3, 20]})
    assert result["analysis"]["peak_sidelobe"]["level_db"] < -20 * np.log10(16) - 0.3


def test_a_hole_in_the_middle_gets_the_best_with_a_warning(post):
    result = post(PATH, {"antenna": line(16, taper=TAYLOR), "failed": [7]})
    assert codes(result) == ["target_not_reached"]
    level_db = result["analysis"]["peak_sidelobe"]["level_db"]
    assert result["intact_sidelobe_db"] < level_db < result["damaged_sidelobe_db"]


@pytest.mark.parametrize(
    ("failed", "donors", "location"),
    [
        ([8], None, "failed"),
        ([1, 1], None, "failed"),
        (list(range(8)), None, "failed"),
        ([3], [3, 4], "method.donors"),
        ([3], [4], "method.donors"),
    ],
)
def test_refusals_name_the_field(failed, donors, location, refused):
    method = {"type": "substitution", "directions": [{"u": 0}, {"u": 0.3}], "donors": donors}
    errors = refused(PATH, {"antenna": line(8), "failed": failed, "method": method})
    assert errors[0]["location"] == location


def test_damage_that_splits_the_beam_into_equal_lobes_is_repaired(post):
    # The weights are real, so a maximum that leaves broadside has a twin at 0 dB.
    weights = {"amplitude": [0.5] + [1] * 7, "phase_deg": [180] + [0] * 7}
    antenna = line(8, weights=weights, hardware={"phase_shifter": {"bits": 6}})
    method = {"type": "resynthesis", "sidelobe_db": -5}
    result = post(PATH, {"antenna": antenna, "failed": [1, 2, 3], "method": method})
    assert result["damaged_sidelobe_db"] == 0
    level_db = db(factor(post, result["antenna"], np.linspace(-1, 1, 2001), kind="realized"))
    tops_db = np.sort(level_db[argrelmax(level_db)])
    assert tops_db[-2] - tops_db[-1] < -4.99
