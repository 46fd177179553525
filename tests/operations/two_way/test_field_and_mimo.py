"""The two-way field, its integrated sidelobes, and the virtual array."""

import numpy as np
import pytest

from tests.antennas import cosine, custom, excitation, line, panel
from tests.brute_force import BruteForce
from tests.reference import assert_case, load_cases

CASES = {c.id: c.values[0] for c in load_cases("lobes-range-two-way", "two_way", "mimo")}


@pytest.fixture
def two_way(post):
    def two_way(transmit, receive, **fields):
        return post("/v1/two-way", {"transmit": transmit, "receive": receive, **fields})

    return two_way


def field_of(result):
    return np.array(result["field_real"], float) + 1j * np.array(result["field_imag"], float)


def test_integrated_sidelobes_of_brocks_rows(two_way):
    case = CASES["two-way-integrated"]
    receive = line(26, taper=case["given"]["receive_taper"])
    found = [two_way(line(count), receive) for count in case["given"]["transmit_counts"]]
    assert_case(case, {"integrated_sidelobe_db": [r["integrated_sidelobe_db"] for r in found]})


@pytest.mark.parametrize("spacing", [0.5, 0.45])
def test_integrated_sidelobes_of_panels(post, two_way, spacing):
    """The main lobe of a uniform pair is the rectangle within the larger one's first nulls."""
    pair = panel(8, 6, element=cosine(1)), panel(5, 4, spacing, element=cosine(2))
    first, second = (BruteForce(*excitation(post, a), q) for a, q in zip(pair, (1, 2), strict=True))
    u, v = np.meshgrid(*[(np.arange(240) + 0.5) / 240] * 2)
    u, v = u[u**2 + v**2 < 1], v[u**2 + v**2 < 1]
    directions = np.column_stack([u, v, np.sqrt(1 - u**2 - v**2)])
    power = first.power(directions) * second.power(directions) / directions[:, 2]
    inside = (u < 1 / 4) & (v < 1 / 3)
    expected = 10 * np.log10(power[~inside].sum() / power[inside].sum())
    assert two_way(*pair)["integrated_sidelobe_db"] == pytest.approx(expected, abs=0.04)


def test_a_quadratic_transmit_phase_bends_the_two_way_phase(two_way):
    case = CASES["two-way-quadratic"]
    x = (np.arange(200) - 99.5) / 2
    spoiled = line(200, weights={"phase_deg": np.degrees(-6 * (x / 50) ** 2).tolist()})
    receive = line(200, taper=case["given"]["receive_taper"])
    grid = {"type": "points", "directions": [{"u": u} for u in case["given"]["u"]]}
    bent, flat = (
        field_of(two_way(transmit, receive, grid=grid, include_field=True))[0]
        for transmit in (spoiled, line(200))
    )
    boresight_db = 20 * np.log10(abs(bent[0] / flat[0]))
    assert_case(case, {"phase_deg": np.angle(bent, deg=True), "boresight_db": boresight_db})


def test_the_field_is_the_product_of_the_two_patterns(post, two_way):
    pair = panel(3, element={"type": "patch"}), custom([[0.3, 0, 0], [1, 0.4, 0.2]])
    axis = {"start": -0.9, "stop": 0.9, "count": 4}
    asked = {"grid": {"type": "uv", "u": axis, "v": axis}, "include_field": True}
    first, second = (field_of(post("/v1/patterns", {"antenna": a, **asked})) for a in pair)
    np.testing.assert_allclose(field_of(two_way(*pair, **asked)), first * second, atol=1e-12)
    assert len(two_way(*pair, include_field=True)["field_real"]) == 2


def test_a_filled_virtual_row(two_way):
    steer = {"theta_deg": 20}
    result = two_way(line(2, 2, steer=steer), line(4, steer=steer), include_virtual_array=True)
    figures = {
        "beamwidth_deg": result["beamwidth"]["scan_plane_deg"],
        "peak_sidelobe_db": result["peak_sidelobe"]["level_db"],
    }
    assert_case(CASES["mimo-2x4"], figures)
    virtual = result["virtual_array"]
    assert virtual["x"] == pytest.approx((np.arange(8) - 3.5) / 2)
    assert (virtual["overlap_count"], virtual["gap_count"], virtual["gap_x"]) == (0, 0, [])


def test_overlaps_and_gaps_in_the_receivers_unit(two_way):
    band = {"frequency_hz": 299792458 / 4e-3}
    transmit = custom([[0, 0, 0], [1, 0, 0], [3.5, 0, 0], [0, 0.5, 0]], **band)
    receive = custom([[0, 0, 0], [2, 0, 0], [4, 0, 0]], length_unit="mm", **band)
    virtual = two_way(transmit, receive, include_virtual_array=True)["virtual_array"]
    assert virtual["x"] == pytest.approx([0, 2, 4, 6, 8, 14, 16, 18, 0, 2, 4])
    assert virtual["pair_counts"] == [1, 1, 2] + [1] * 8
    assert (virtual["overlap_count"], virtual["gap_count"]) == (1, 9)
    assert virtual["gap_x"] == pytest.approx([10, 12, *range(6, 20, 2)])
    assert virtual["gap_y"] == pytest.approx([0, 0] + [2] * 7)


def test_positions_off_any_grid_have_no_gaps(two_way):
    virtual = two_way(line(2, np.e), line(3), include_virtual_array=True)["virtual_array"]
    assert virtual["gap_count"] is virtual["gap_x"] is None


def test_too_many_pairs_are_refused(refused):
    body = {"transmit": panel(100), "receive": panel(100), "include_virtual_array": True}
    assert refused("/v1/two-way", body)[0]["location"] == "include_virtual_array"
