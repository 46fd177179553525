import numpy as np
import pytest

from tests.antennas import panel
from tests.reference import assert_case, load_cases


@pytest.mark.parametrize("case", load_cases("fundamentals", "steering_phase"))
def test_progressive_phase(post, case):
    given = case["given"]
    steer = {"theta_deg": given["theta0_deg"], "phi_deg": given["phi0_deg"]}
    antenna = panel(2, 2, given["dx"], given["dy"], steer=steer)
    phase_deg = np.array(post("/v1/excitations", {"antenna": antenna})["ideal"]["phase_deg"])
    along_x, along_y = phase_deg[1:3] - phase_deg[0]
    assert_case(case, {"beta_x_deg": along_x, "beta_y_deg": along_y})


@pytest.mark.parametrize("case", load_cases("fundamentals", "circular_grid"))
def test_elements_within_a_circle(post, case):
    radius, spacing = case["given"]["radius"], case["given"]["d"]
    side = 2 * round(radius / spacing) + 1
    antenna = panel(side, side, spacing, spacing)
    antenna["array"]["outline"] = {"type": "circular", "radius": radius}
    assert_case(case, {"count": len(post("/v1/excitations", {"antenna": antenna})["x"])})
