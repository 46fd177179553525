"""Masks and repairs that take a second or more each."""

import numpy as np
import pytest

from tests.antennas import line, panel
from tests.matrix.options import antenna_with
from tests.operations.rows import U, row_db
from tests.operations.synthesis.test_masks import PATH, QUICK, pencil

FAILURES = "/v1/synthesis/failures"


def test_a_planar_notch(post):
    """The optimum is that of a cone program on a dense grid, which takes too long to repeat."""
    notch = {"region": {"u_min": -0.7, "u_max": -0.45, "v_min": -0.15, "v_max": 0.15}}
    antenna = panel(8, steer={"theta_deg": 15, "phi_deg": 30})
    result = post(PATH, pencil(antenna, 0.33, bounds=[notch | {"upper_db": -55}], effort=0.05))
    assert result["met"] and result["lower_bound_db"] <= -21.8
    assert result["peak_sidelobe_db"] == pytest.approx(-21.83, abs=0.15)


def test_more_effort_is_never_worse_behind_hardware(post):
    antenna = line(10, steer={"u": 0.2}, hardware={"phase_shifter": {"bits": 5}})
    body = pencil(antenna, 0.22, phase_only=True)
    low, high = (post(PATH, body | {"effort": e})["peak_sidelobe_db"] for e in (0.1, 0.3))
    assert high <= low


def test_an_impossible_notch_leaves_a_beam(post):
    side = {"region": {"u_min": 0.2}, "upper_db": -60}
    result = post(PATH, pencil(line(12), 0.2, bounds=[side], effort=0.1))
    assert not result["met"] and abs(result["analysis"]["peak"]["u"]) < 0.2


def test_turning_a_ring_and_its_target_across_the_seam_changes_nothing(post):
    def level_db(turn_deg):
        angle = np.radians(turn_deg + 30 * np.arange(12))
        ring = {"type": "custom", "x": np.cos(angle).tolist(), "y": np.sin(angle).tolist()}
        region = {"theta_min_deg": 40, "theta_max_deg": 140}
        region |= {"phi_min_deg": (turn_deg + 340) % 360, "phi_max_deg": (turn_deg + 30) % 360}
        antenna = {"array": ring, "steer": {"theta_deg": 90, "phi_deg": turn_deg + 5}}
        return post(PATH, {"antenna": antenna, "main_beam": region})["peak_sidelobe_db"]

    assert level_db(0) == pytest.approx(level_db(107), abs=0.02)


def test_cosecant_squared(post):
    region = {"theta_min_deg": 8, "theta_max_deg": 40, "contour": "cosecant_squared"}
    request = {"antenna": line(20), "main_beam": {"theta_min_deg": -2, "theta_max_deg": 52}}
    bound = {"region": region, "lower_db": -2, "upper_db": 0}
    result = post(PATH, request | {"bounds": [bound], **QUICK})
    first, last = np.sin(np.radians([8, 40]))
    inside = (first <= U) & (last >= U)
    offset_db = row_db(post, result["antenna"])[inside] - 20 * np.log10(first / U[inside])
    assert -2.01 <= offset_db.min() <= offset_db.max() <= 0.01
    assert result["met"] and result["peak_sidelobe_db"] < -25


def test_a_cylinder_is_never_left_worse_than_the_damage(post):
    antenna = {
        "array": {"type": "cylinder", "count_around": 14, "count_z": 4},
        "element": {"type": "cosine"},
        "steer": {"theta_deg": 90, "phi_deg": 34.8},
        "taper": {"type": "taylor", "sidelobe_db": -25},
    }
    method = {"type": "resynthesis", "max_gain_loss_db": 0.1}
    result = post(FAILURES, {"antenna": antenna, "failed": [18], "method": method})
    assert result["analysis"]["peak_sidelobe"]["level_db"] <= result["damaged_sidelobe_db"]


def test_a_repair_that_only_silence_would_meet_keeps_the_beam(post):
    options = (
        "hardware:bits subarrays:tiles coupling=s_matrix orientation:roll weights:explicit "
        "steer:oblique off_frequency"
    )
    antenna = antenna_with(line(8), options.split())
    result = post(FAILURES, {"antenna": antenna, "failed": [1]})
    assert result["analysis"]["peak_sidelobe"]["level_db"] <= result["damaged_sidelobe_db"]
    assert "target_not_reached" in [notice["code"] for notice in result["warnings"]]
