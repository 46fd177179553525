import numpy as np
import pytest

from tests.antennas import codes
from tests.reference import assert_case, load_cases

PATH = "/v1/beamformers/reflector"


def dish(f_over_d, kind, **feed):
    return {"focal_length": 100 * f_over_d, "diameter": 100, "feed": {"type": kind, **feed}}


@pytest.mark.parametrize("case", load_cases("sizing", "reflector_scan_limit"))
def test_a_displaced_feeds_limit(post, case):
    reply = post(PATH, dish(case["given"]["f_over_d"], "displaced"))["displaced"]
    assert_case(case, {"beamwidths": reply["max_scan_beamwidths"]})


def test_a_displaced_feeds_beam(post):
    near, far = (
        post(PATH, dish(0.4, "displaced", offset=offset, beam_deviation_factor=0.8))
        for offset in (2, 4)
    )
    assert near["displaced"]["beam_deg"] == pytest.approx(0.8 * 2.8624, abs=1e-4)
    assert near["displaced"]["distance_from_focal_plane"] == pytest.approx(0.05)
    assert (codes(near), codes(far)) == ([], ["outside_validity"])


@pytest.mark.parametrize("case", load_cases("sizing", "reflector_feed_array"))
def test_a_dish_without_oversize(post, case):
    given = case["given"]
    feed = {"oversize": given["oversize"], "max_scan_deg": given["scan_deg"]}
    assert_case(case, post(PATH, dish(given["f_over_d"], "array", **feed))["array"])


@pytest.mark.parametrize(("f_over_d", "oversize", "scan_deg"), [(0.5, 1.3, 6), (1.1, 1.6, 3)])
def test_the_array_ends_where_the_traced_rays_cross(post, f_over_d, oversize, scan_deg):
    focal = 100 * f_over_d

    def reflected(y, angle_rad):
        normal = np.array([-y / (2 * focal), 1]) / np.hypot(y / (2 * focal), 1)
        ray = np.array([-np.sin(angle_rad), -np.cos(angle_rad)])
        return np.array([y, y**2 / (4 * focal)]), ray - 2 * (ray @ normal) * normal

    (start, ray), (rim, other) = reflected(50, 0), reflected(50 * oversize, np.radians(scan_deg))
    y, z = start + ray * np.linalg.solve(np.c_[ray, -other], rim - start)[0]
    array = post(PATH, dish(f_over_d, "array", oversize=oversize, max_scan_deg=scan_deg))["array"]
    assert (array["width"], array["distance_from_focal_plane"]) == pytest.approx((2 * y, focal - z))
    beams = 2 * np.radians(scan_deg) * 100
    assert array["element_use_factor"] == pytest.approx(4 * y / beams)
    assert array["count"] == np.ceil(4 * y)


def test_a_geometry_without_an_array_is_refused(refused):
    [error] = refused(PATH, dish(0.3, "array", oversize=5, max_scan_deg=40))
    assert error["location"] == "feed.oversize"
