"""What a design or a sizing rule recommends meets its specification when it is analysed."""

import numpy as np
import pytest

from tests.properties import specifications


def highest_lobe_db(post, antenna, max_scan_deg, frequencies_hz=None):
    rng, flat = np.random.default_rng(0), antenna["array"]["type"] != "linear"
    theta_deg = max_scan_deg * np.r_[1, -1, 1, rng.uniform(-1, 1, 5 if max_scan_deg else 0)]
    directions = [{"theta_deg": t, "phi_deg": flat * rng.uniform(0, 180)} for t in theta_deg]
    body = {"antenna": antenna, "directions": directions, "frequencies_hz": frequencies_hz}
    worst = post("/v1/sweeps", body)["worst"]
    return max(
        worst[name]["value"] for name in ("peak_sidelobe_db", "grating_lobe_db") if worst[name]
    )


def assert_no_advice(post, antenna):
    for notice in post("/v1/analysis", {"antenna": antenna})["warnings"]:
        assert "above its nominal" in notice["message"] and " use " not in notice["message"]


@pytest.mark.parametrize("seed", range(2))
def test_a_design(post, seed):
    body = specifications.design(seed) | {"spare_element_fraction": 0.1}
    design = post("/v1/designs", body)
    band_hz = [0.985e9, 1.015e9] if "bandwidth_hz" in body else None
    assert design["met"]
    level_db = highest_lobe_db(post, design["antenna"], body["max_scan_deg"], band_hz)
    assert level_db <= body["sidelobe_db"]
    assert_no_advice(post, design["antenna"])


@pytest.mark.parametrize("seed", range(2))
def test_a_subarray_sizing(post, seed):
    body = specifications.banded(seed)
    sizing = post("/v1/design-rules/subarrays", body)["sizing"]
    band_hz = [1e9 * (1 + side * body["fractional_bandwidth"] / 2) for side in (-1, 1)]
    level_db = highest_lobe_db(post, sizing["antenna"], body["max_scan_deg"], band_hz)
    assert sizing["met"] and level_db <= body["sidelobe_db"]


@pytest.mark.parametrize("seed", range(3))
def test_a_taylor_array(post, seed):
    body = specifications.taylor(seed)
    result = post("/v1/design-rules/taylor", body)
    level_db = highest_lobe_db(post, result["antenna"], body["max_scan_deg"])
    assert result["met"] == (level_db <= body["sidelobe_db"] + 0.5)
    assert_no_advice(post, result["antenna"])


@pytest.mark.parametrize("seed", range(6))
def test_the_delay_positions_for_a_band(post, seed):
    drawn = specifications.banded(seed)
    antenna = drawn["antenna"] | {"steer": {"theta_deg": drawn["max_scan_deg"]}}
    body = {"antenna": antenna, "fractional_bandwidth": 0.5}
    positions = post("/v1/design-rules/bandwidth", body)["needed_delay_positions"]
    if positions is None:
        # A switched line's own error grows with frequency, whatever the delays do.
        assert antenna["hardware"]["phase_shifter"]["mode"] == "switched_line"
        return
    result = post("/v1/design-rules/bandwidth", body | {"delay_positions": positions})
    assert max(point["gain_loss_db"]["measured"] for point in result["points"]) <= 3.0103
