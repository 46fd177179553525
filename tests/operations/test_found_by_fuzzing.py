"""Requests that once crashed, were refused for the wrong reason, or hid their cost."""

import pytest

from beamwright.antenna.build import build_antenna
from beamwright.core.errors import TooLargeError
from beamwright.core.metrics.lobes import LobeFinder, climb
from beamwright.core.work import Limits, Supervisor, supervised
from beamwright_schemas.antenna.antenna import Antenna
from tests.antennas import line, panel
from tests.matrix.options import OPTIONS


def test_a_rule_blames_the_orientation_and_not_a_sound_array(refused):
    antenna = line(8, frequency_hz=1e10, orientation={"roll_deg": [30]})
    (error,) = refused("/v1/design-rules/bandwidth", {"antenna": antenna, "bandwidth_hz": 1e9})
    assert error["location"] == "antenna.orientation"


def test_the_lobe_search_counts_the_time_of_a_table_element():
    # Two million directions, each looked up in the table on both sides of the plane.
    antenna = panel(4, **OPTIONS["element=table"])
    antenna["array"]["spacing_x"] = 1000.0
    built = build_antenna(Antenna.model_validate(antenna))
    with supervised(Supervisor(Limits(max_work_s=1))), pytest.raises(TooLargeError):
        _ = LobeFinder(built.pattern, built.commanded).peak


def test_too_many_grating_lobes_are_refused_before_the_search(refused, monkeypatch):
    monkeypatch.delattr(LobeFinder, "peak")
    (error,) = refused("/v1/analysis", {"antenna": line(8, spacing=50_000)})
    assert "grating lobes" in error["message"]


def test_one_isotropic_element_at_the_origin_is_exported(client):
    response = client.post("/v1/patterns/ffd", json={"antenna": line(1, frequency_hz=1e9)})
    assert response.status_code == 200, response.text


def test_a_shaped_beam_that_misses_visible_space_is_refused(refused):
    antenna = line(8, frequency_hz=1e10, operating_frequency_hz=1)
    shape = {"type": "cosecant_squared", "theta_min_deg": 8, "theta_max_deg": 45}
    body = {"antenna": antenna, "shape": shape, "ripple_db": 0.5, "sidelobe_db": -25}
    (error,) = refused("/v1/synthesis/orchard", body)
    assert "too short" in error["message"]


def test_a_climb_on_a_line_counts_the_detail_of_its_element():
    built = build_antenna(Antenna(**line(26, element={"type": "dipole", "height": 45})))
    with supervised(Supervisor(Limits(max_work_s=0.5))), pytest.raises(TooLargeError):
        climb(built.pattern, built.commanded[None])


@pytest.mark.parametrize(
    "array",
    [
        {"type": "custom", "x": [1e12, 1e12 + 0.5]},
        {"type": "ring", "count": 1, "spacing": 1e12, "arc_deg": 0.001},
    ],
)
def test_an_array_too_far_from_the_origin_for_its_phases_is_refused(refused, array):
    (error,) = refused("/v1/excitations", {"antenna": {"array": array, "steer": {"u": 0.3}}})
    assert error["location"] == "antenna.array"
    assert "from the origin" in error["message"]


def test_thinning_elements_that_cancel_everywhere_is_refused(refused):
    # Endfire phases alternate in sign, and at 1 Hz the elements stand in one place.
    antenna = line(8, frequency_hz=1e10, operating_frequency_hz=1, steer={"u": 1})
    body = {"antenna": antenna, "active_count": 4, "symmetric": False, "effort": 0.01}
    assert "cancel" in refused("/v1/synthesis/thinning", body)[0]["message"]
