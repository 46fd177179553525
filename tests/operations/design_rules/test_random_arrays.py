import numpy as np
import pytest
from scipy.spatial.distance import pdist

from tests.antennas import codes
from tests.reference import assert_case, load_cases

PATH = "/v1/design-rules/random-array"


def line_sidelobe_db(x, reach):
    power = np.abs(np.exp(2j * np.pi * np.outer(np.linspace(0, reach, 8001), x)).mean(axis=1)) ** 2
    return 10 * np.log10(power[np.argmax(np.diff(power) > 0) :].max())


@pytest.mark.parametrize("case", load_cases("sizing", "random_array_count"))
def test_the_textbooks_count(post, case):
    given = dict(case["given"])
    reply = post(PATH, {"sidelobe_db": given.pop("level_db"), "max_draws": 0, **given})
    assert_case(case, {"count": reply["estimated_count"]})
    assert (reply["met"], reply["antenna"], codes(reply)) == (None, None, ["unverified"])


@pytest.mark.parametrize(("level_db", "scan_deg"), [(-9, 0), (-10, 60), (-14, 20)])
def test_the_verdict_is_true_of_the_layout(post, level_db, scan_deg):
    body = {"length": 200, "sidelobe_db": level_db, "max_scan_deg": scan_deg, "seed": 3}
    reply = post(PATH, body)
    x = np.array(reply["antenna"]["array"]["x"])
    assert len(x) == reply["count"] >= reply["estimated_count"]
    assert np.diff(x).min() > 0.5 - 1e-9
    assert np.abs(x).max() < 100 + 1e-9
    summed_db = line_sidelobe_db(x, 1 + np.sin(np.radians(scan_deg)))
    assert reply["sidelobe_db"]["measured"] == pytest.approx(summed_db, abs=0.02)
    assert reply["met"]
    assert summed_db <= level_db


def test_a_plane_in_millimetres_holds_at_its_scans(post):
    units = {"length_unit": "mm", "frequency_hz": 1e10, "min_spacing": 20}
    body = {"length": 360, "length_y": 270, "sidelobe_db": -8, "max_scan_deg": 40} | units
    reply = post(PATH, body)
    antenna = reply["antenna"]
    assert pdist(np.c_[antenna["array"]["x"], antenna["array"]["y"]]).min() >= 20
    scans = [{"theta_deg": 40, "phi_deg": phi_deg} for phi_deg in range(0, 180, 30)]
    levels_db = [
        post("/v1/analysis", {"antenna": antenna | {"steer": scan}})["peak_sidelobe"]["level_db"]
        for scan in scans
    ]
    assert max(levels_db) == pytest.approx(reply["sidelobe_db"]["measured"], abs=1e-3)
    assert reply["met"]
    assert max(levels_db) <= -8


def test_the_seed_decides_the_layout(post):
    body = {"length": 40, "sidelobe_db": -7}
    first, again, other = (post(PATH, body | {"seed": seed})["antenna"] for seed in (1, 1, 2))
    assert first == again != other


def test_a_miss_is_reported(post):
    # So full a line is almost a lattice, with a grating lobe.
    reply = post(PATH, {"length": 80, "sidelobe_db": -9, "min_spacing": 1.2, "max_draws": 2})
    assert (reply["met"], reply["draws"]) == (False, 2)
    assert "target_not_reached" in codes(reply)
    summed_db = line_sidelobe_db(reply["antenna"]["array"]["x"], 1)
    assert reply["sidelobe_db"]["measured"] == pytest.approx(summed_db, abs=0.02)


def test_a_count_that_does_not_fit_is_refused(refused):
    [error] = refused(PATH, {"length": 300, "sidelobe_db": -20})
    assert error["location"] == "sidelobe_db"
    assert "935 elements" in error["message"]
