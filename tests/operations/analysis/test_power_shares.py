"""The power outside the main lobe is a small difference, so the element's integral must be good."""

import numpy as np
import pytest

from tests.antennas import panel


def round_table(noise):
    """Isotropic, but for the noise of a measurement."""
    theta_deg, phi_deg = np.arange(0, 181, 5), np.arange(0, 360, 5)
    field = 1 + noise * np.random.default_rng(3).standard_normal((len(theta_deg), len(phi_deg)))
    field[[0, -1]] = 1
    zeros = np.zeros_like(field).tolist()
    phi = np.radians(phi_deg)
    return {
        "type": "table",
        "theta_deg": theta_deg.tolist(),
        "phi_deg": phi_deg.tolist(),
        "e_theta": {"real": (field * np.cos(phi)).tolist(), "imag": zeros},
        "e_phi": {"real": (-field * np.sin(phi)).tolist(), "imag": zeros},
    }


@pytest.fixture(scope="module")
def quiet_panel(post):
    def analyse(sidelobe_db, **more):
        antenna = panel(20, taper={"type": "chebyshev", "sidelobe_db": sidelobe_db})
        return post("/v1/analysis", {"antenna": antenna | more})

    return analyse


def test_a_smooth_table_resolves_what_its_model_does(quiet_panel):
    expected_db = quiet_panel(-60)["integrated_sidelobe_db"]
    assert expected_db < -45
    found_db = quiet_panel(-60, element=round_table(0))["integrated_sidelobe_db"]
    assert found_db == pytest.approx(expected_db, abs=0.04)


def test_a_noisy_table_leaves_faint_sidelobe_power_unresolved(quiet_panel):
    analysis = quiet_panel(-60, element=round_table(0.01))
    assert analysis["integrated_sidelobe_db"] is None
    assert analysis["mean_sidelobe_db"] is None
