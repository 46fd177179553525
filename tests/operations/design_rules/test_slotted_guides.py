import numpy as np
import pytest

from tests.antennas import codes, excitation
from tests.reference import assert_case, load_cases

PATH = "/v1/design-rules/slotted-guide"
WR90 = {"length_unit": "mm", "frequency_hz": 9.4e9, "broad_wall": 22.86}


@pytest.mark.parametrize("case", load_cases("sizing", "slotted_waveguide"))
def test_the_handbooks_guide(post, case):
    body = {name.removesuffix("_wl"): size for name, size in case["given"].items()}
    reply = post(PATH, body | {"count": 100})
    beam = reply["theta_deg"]
    assert_case(case, {"beam_deg": beam["estimate"], "second_order_v": reply["second_order_u"]})
    assert beam["measured"] == pytest.approx(beam["estimate"], abs=0.005)
    assert "part_left_out" in codes(reply)


def test_the_antenna_scans_with_frequency_as_the_guide_does(post):
    taper = {"type": "taylor", "sidelobe_db": -30}
    reply = post(PATH, WR90 | {"theta_deg": -8, "count": 60, "taper": taper})
    assert reply["theta_deg"]["measured"] == pytest.approx(-8, abs=0.02)
    assert reply["analysis"]["peak_sidelobe"]["level_db"] == pytest.approx(-30, abs=0.4)
    assert codes(reply) == []
    assert reply["analysis"]["pointing_error_deg"] < 0.02
    weights = excitation(post, reply["antenna"])[1]
    lag = np.exp(-2j * np.pi * reply["spacing"] / reply["guide_wavelength"])
    assert np.angle(weights[1:] / weights[:-1] / -lag) == pytest.approx(0, abs=1e-9)
    antenna = reply["antenna"] | {"operating_frequency_hz": 1e10}
    wavelength = 29.9792458
    u = np.sqrt(1 - (wavelength / 45.72) ** 2) - wavelength / (2 * reply["spacing"])
    assert post("/v1/analysis", {"antenna": antenna})["peak"]["u"] == pytest.approx(u, abs=2e-4)


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"theta_deg": 0.5}, "outside_validity"),
        ({"theta_deg": -9, "broad_wall": 33}, "outside_validity"),
        ({"theta_deg": 20}, "grating_lobe"),
    ],
)
def test_a_poor_choice_is_reported(post, fields, code):
    assert codes(post(PATH, WR90 | fields)) == [code]


@pytest.mark.parametrize(
    ("fields", "location", "cause"),
    [
        ({"spacing": 20, "frequency_hz": 6e9}, "broad_wall", "below cut-off"),
        ({"spacing": 5}, "spacing", "beyond the horizon"),
        ({"theta_deg": 50}, "theta_deg", "widen the guide"),
    ],
)
def test_a_guide_without_a_beam_is_refused(refused, fields, location, cause):
    [error] = refused(PATH, WR90 | fields)
    assert error["location"] == location
    assert cause in error["message"]
