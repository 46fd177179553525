"""Every option that changes how the antenna radiates is measured at a range, with every list."""

import pytest

from tests.matrix.options import OPTIONS, antenna_with

BASE = {"array": {"type": "rectangular", "count_x": 3, "count_y": 2}}
ASKED = {"range": 20, "sidelobe_count": 3, "null_count": 1, "width_level_db": -10}
KINDS = ("array", "element", "orientation", "coupling", "feed", "focus", "off_freq", "metres")


@pytest.mark.parametrize("name", [name for name in OPTIONS if name.startswith(KINDS)])
def test_an_option_works_at_a_range(post, name):
    result = post("/v1/analysis", {"antenna": antenna_with(BASE, [name]), **ASKED})
    assert result["peak_sidelobe"] == next(iter(result["sidelobes"]), None)
    assert 0 < result["beam_efficiency"] <= 1
    assert abs(result["finite_range"]["loss_db"]) < 1
