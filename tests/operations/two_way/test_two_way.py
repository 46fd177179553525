import numpy as np
import pytest
from pytest import approx
from scipy import ndimage

from tests.antennas import codes, line, panel
from tests.operations.design_rules.helpers import maxima, summed_power, taylor

PATH = "/v1/two-way"


def both_ways(post, transmit, receive=None, **fields):
    return post(PATH, {"transmit": transmit, "receive": receive or transmit} | fields)


@pytest.mark.parametrize(
    "antenna",
    [
        line(16, 0.7, steer={"theta_deg": 30}),
        panel(
            12,
            9,
            kind="triangular",
            element={"type": "cosine", "power_exponent": 1.5},
            steer={"theta_deg": 35, "phi_deg": 70},
        ),
        panel(8, element={"type": "dipole"}, taper=taylor(-25, 3)),
        {
            "array": {
                "type": "custom",
                "x": [0, 0.5, 1, 1.5, 2],
                "z": [0, 0.1, 0.2, 0.1, 0],
                "normal_x": [-0.4, -0.2, 0, 0.2, 0.4],
                "normal_z": [1] * 5,
            },
            "element": {"type": "cosine"},
            "steer": {"theta_deg": 10},
        },
        line(20, taper={"type": "bayliss", "sidelobe_db": -25}),
    ],
)
def test_one_antenna_both_ways_doubles_every_level(post, antenna):
    one_way, two_way = post("/v1/analysis", {"antenna": antenna}), both_ways(post, antenna)
    assert two_way["peak"]["theta_deg"] == approx(one_way["peak"]["theta_deg"], abs=1e-4)
    assert two_way["peak_sidelobe"]["level_db"] == approx(2 * one_way["peak_sidelobe"]["level_db"])
    assert two_way["directivity_product_db"] == approx(2 * one_way["directivity_dbi"])
    assert [lobe["level_db"] for lobe in two_way["grating_lobes"]] == approx(
        [2 * lobe["level_db"] for lobe in one_way["grating_lobes"]], abs=1e-6
    )
    assert two_way["power_db"] is None


@pytest.mark.parametrize("seed", range(4))
def test_the_sidelobe_of_unlike_antennas_matches_a_dense_search(post, seed):
    rng = np.random.default_rng(seed)
    steer = {"u": rng.uniform(-0.3, 0.3), "v": rng.uniform(-0.3, 0.3)}
    x, y = rng.uniform(-1.5, 1.5, (2, 12)).tolist()
    transmit = {"array": {"type": "custom", "x": x, "y": y}} if seed % 2 else line(7, 0.8)
    transmit["steer"] = steer
    receive = panel(9, 7, 0.55, 0.5, kind="triangular", taper=taylor(-22, 3), steer=steer)
    u = np.linspace(-1, 1, 801)
    power = summed_power(post, transmit, u, u) * summed_power(post, receive, u, u)
    receive["element"] = {"type": "cosine", "power_exponent": 2}
    power *= np.maximum(1 - u[:, None] ** 2 - u**2, 0)
    tops = np.sort(power[power == ndimage.maximum_filter(power, 5)])
    level_db = both_ways(post, transmit, receive)["peak_sidelobe"]["level_db"]
    assert level_db == approx(10 * np.log10(tops[-2] / tops[-1]), abs=0.02)


def test_the_width_is_at_half_of_the_product(post):
    transmit, receive = line(10), line(24, taper=taylor(-30, 4))
    half_rad = np.radians(both_ways(post, transmit, receive)["beamwidth"]["scan_plane_deg"] / 2)
    u = [0, np.sin(half_rad)]
    peak, edge = (summed_power(post, transmit, u, [0]) * summed_power(post, receive, u, [0]))[:, 0]
    assert edge / peak == approx(0.5, abs=1e-6)


def test_a_grid_holds_the_sum_of_the_two_patterns(post):
    axis = {"start": -1, "stop": 1, "count": 21}
    uv = {"type": "uv", "u": axis, "v": axis}
    antennas = panel(5, 3, 0.43, 0.5), panel(7, element={"type": "cosine"}, taper=taylor(-25, 3))
    one, other = (
        np.array(post("/v1/patterns", {"antenna": antenna, "grid": uv})["power_db"], dtype=float)
        for antenna in antennas
    )
    product = np.array(both_ways(post, *antennas, grid=uv)["power_db"], dtype=float)
    np.testing.assert_allclose(np.maximum(product, -70), np.maximum(one + other, -70), atol=2e-4)


def test_a_grating_lobe_of_one_antenna_is_a_sidelobe_of_the_product(post):
    result = both_ways(post, line(2), line(16, 1.5))
    assert result["grating_lobes"] == []
    assert result["peak_sidelobe"]["level_db"] == approx(20 * np.log10(np.cos(np.pi / 3)), abs=0.05)
    assert result["warnings"][0]["message"].startswith("receive: ")


def test_crossed_lines_make_a_pencil_beam(post):
    widths = both_ways(post, line(16), panel(1, 16))["beamwidth"]
    assert (widths["scan_plane_deg"], widths["cross_plane_deg"]) == approx((6.3587,) * 2, abs=1e-4)


def test_beams_that_miss_each_other_are_reported(post):
    result = both_ways(post, line(16, steer={"theta_deg": -3}), line(16, steer={"theta_deg": 3}))
    one_way = summed_power(post, line(16), [np.sin(np.radians(3))], [0]).item() / 256
    assert result["misalignment_loss_db"] == approx(-20 * np.log10(one_way))
    assert codes(result) == ["beams_misaligned"]


def test_a_fault_is_located_in_its_antenna(refused):
    faulty = line(4, weights={"amplitude": [1, 1]})
    [error] = refused(PATH, {"transmit": faulty, "receive": line(4)})
    assert error["location"] == "transmit.weights.amplitude"


BAYLISS = {"type": "bayliss", "sidelobe_db": -30}


@pytest.mark.parametrize(("count", "steer_deg"), [(32, 0), (64, 0), (31, 1), (90, -0.3), (9, 3)])
def test_the_lobes_beside_a_difference_null_are_no_sidelobes(post, count, steer_deg):
    transmit, receive = line(count, steer={"theta_deg": steer_deg}), line(24, taper=BAYLISS)
    u = np.linspace(-1, 1, 40001)
    power = (summed_power(post, transmit, u, [0]) * summed_power(post, receive, u, [0]))[:, 0]
    left, right = maxima(power[20000::-1]), maxima(power[20000:])
    expected_db = 10 * np.log10(max(*left[1:], *right[1:]) / power.max())
    for result in both_ways(post, transmit, receive), both_ways(post, receive, transmit):
        assert result["peak_sidelobe"]["level_db"] == approx(expected_db, abs=0.01)
        assert result["null"]["u"] == approx(0, abs=1e-9)
        assert codes(result) == []


def test_a_sum_beam_on_a_difference_lobe_is_misaligned(post):
    result = both_ways(post, line(32, steer={"theta_deg": 2.5}), line(32, taper=BAYLISS))
    assert codes(result) == ["beams_misaligned"]


def test_two_difference_beams_whose_nulls_differ_keep_both_lobes(post):
    taper = {"type": "bayliss", "sidelobe_db": -25}
    first, second = (line(24, taper=taper, steer={"u": u}) for u in (0, 0.01))
    for transmit, receive in ((first, second), (second, first)):
        result = post("/v1/two-way", {"transmit": transmit, "receive": receive})
        u = np.linspace(-1, 1, 8001)
        power = (summed_power(post, transmit, u, [0]) * summed_power(post, receive, u, [0]))[:, 0]
        *_, third, _, highest = np.sort(maxima(power))
        assert result["peak_sidelobe"]["level_db"] == approx(
            10 * np.log10(third / highest), abs=0.01
        )
