"""Compass directions, against fixed cases and SciPy's rotations."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.brute_force import direction

PATH = "/v1/directions"


def columns(rows, *names):
    return np.array([[row[name] for row in rows] for name in names])


def test_a_downtilted_panel(post):
    """TR 38.901, clause 7.1.3: a downtilt of 10°, towards a zenith angle of 95° and 50° left."""
    body = {"mounting": {"tilt_deg": -10}, "earth": [{"compass_deg": 310, "altitude_deg": -5}]}
    (own,) = post(PATH, body)["directions"]
    assert (own["azimuth_deg"], own["elevation_deg"]) == pytest.approx((49.7626, 1.4533), abs=1e-4)


def test_a_side_looking_panel_on_a_rolling_platform(post):
    body = {
        "mounting": {"heading_deg": 90, "tilt_deg": 15, "roll_deg": 20},
        "platform": {"heading_deg": 40, "pitch_deg": 5, "roll_deg": 10},
        "directions": [{"theta_deg": 0}, {"theta_deg": 30}],
    }
    earth = columns(post(PATH, body)["earth"], "compass_deg", "altitude_deg")
    assert earth == pytest.approx(np.array([[130.4369, 102.2199], [4.9809, 16.6098]]), abs=1e-4)


def test_a_flat_array_has_x_east_and_y_north(post):
    directions = [{"theta_deg": 30, "phi_deg": phi} for phi in (0, 90, 200)] + [{"theta_deg": 0}]
    body = {"mounting": {"heading_deg": 180, "tilt_deg": 90}, "directions": directions}
    earth = columns(post(PATH, body)["earth"], "compass_deg", "altitude_deg")
    assert earth == pytest.approx(np.array([[90, 0, 250, 0], [60, 60, 60, 90]]), abs=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_a_moving_platform_agrees_with_an_aircrafts_euler_angles(post, seed):
    rng = np.random.default_rng(seed)
    mounting, platform = rng.uniform(-180, 180, (2, 3)).tolist()
    theta_deg, phi_deg = rng.uniform(0, 180, 5), rng.uniform(-180, 180, 5)
    frame = {
        "mounting": dict(zip(("heading_deg", "tilt_deg", "roll_deg"), mounting, strict=True)),
        "platform": dict(zip(("heading_deg", "pitch_deg", "roll_deg"), platform, strict=True)),
    }
    given = [{"theta_deg": t, "phi_deg": p} for t, p in zip(theta_deg, phi_deg, strict=True)]
    earth = post(PATH, frame | {"directions": given})["earth"]

    # An aircraft's axes are forward, right and down, and its earth is north, east and down.
    left, up, forward = direction(theta_deg, phi_deg).T
    carrier, mount = (Rotation.from_euler("ZYX", a, degrees=True) for a in (platform, mounting))
    north, east, down = (carrier * mount).apply(np.transpose([forward, -left, -up])).T
    expected = np.degrees([np.arctan2(east, north) % (2 * np.pi), np.arcsin(-down)])
    assert columns(earth, "compass_deg", "altitude_deg") == pytest.approx(expected, abs=1e-9)
    back = post(PATH, frame | {"earth": earth})["directions"]
    assert columns(back, "theta_deg", "phi_deg") == pytest.approx(np.array([theta_deg, phi_deg]))


def test_north_is_0_and_never_360(post):
    body = {"mounting": {"heading_deg": 33.3}, "directions": [{"azimuth_deg": 33.3}]}
    assert post(PATH, body)["earth"][0]["compass_deg"] == 0


@pytest.mark.parametrize("body", [{}, {"directions": [{}], "earth": [{}]}])
def test_one_list_is_needed(refused, body):
    assert "either directions or earth" in refused(PATH, body)[0]["message"]
