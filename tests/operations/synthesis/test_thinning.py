"""/v1/synthesis/thinning."""

import itertools

import numpy as np
import pytest

from tests.antennas import codes, line
from tests.operations.rows import U, row_db, second_highest_maximum
from tests.reference import assert_case, load_cases

PATH = "/v1/synthesis/thinning"
QUICK = {"effort": 0.03}
TAYLOR = {"type": "taylor", "sidelobe_db": -25}


def amplitudes(result):
    return np.array(result["antenna"]["weights"]["amplitude"])


def test_154_of_200_by_the_plain_sum(post):
    result = post(
        PATH, {"antenna": line(200), "active_count": 154, "symmetric": True, "effort": 0.15}
    )
    on = amplitudes(result)
    assert set(on) == {0, 1} and on.sum() == 154 and np.array_equal(on, on[::-1])
    level_db = second_highest_maximum(row_db(post, result["antenna"]))
    assert level_db == pytest.approx(result["analysis"]["peak_sidelobe"]["level_db"], abs=0.02)
    assert level_db <= -22.9


def test_a_short_row_matches_a_trial_of_every_choice(post):
    pairs = np.cos(np.pi * np.outer(np.arange(12) + 0.5, U[::4]))
    choices = [[*inner, 11] for inner in itertools.combinations(range(11), 9)]
    levels_db = [20 * np.log10(np.abs(pairs[choice].mean(axis=0)) + 1e-15) for choice in choices]
    result = post(PATH, {"antenna": line(24), "active_count": 20, "symmetric": True, "effort": 0.2})
    best_db = min(map(second_highest_maximum, levels_db))
    assert result["analysis"]["peak_sidelobe"]["level_db"] <= best_db + 0.02


PORTS = {"size_x": 4, "hardware": {"phase_shifter": {"bits": 4}}}
DISC = {"type": "rectangular", "count_x": 24, "count_y": 24, "outline": {"type": "circular"}}
ANTENNAS = {
    "steered": (line(60, element={"type": "cosine"}, steer={"theta_deg": 40}, taper=TAYLOR), 38),
    "difference": (line(60, taper={"type": "bayliss", "sidelobe_db": -20}), 40),
    "quantized": (
        line(60, steer={"theta_deg": 20}, taper=TAYLOR, hardware={"phase_shifter": {"bits": 3}}),
        40,
    ),
    "planar": ({"array": DISC, "taper": {"type": "taylor_circular", "sidelobe_db": -30}}, 230),
    "subarrays": (line(60, taper=TAYLOR, steer={"theta_deg": 20}, subarrays=PORTS), 40),
    "coupled": (
        line(24, element={"type": "dipole", "axis": "y"}, coupling={"type": "induced_emf"}),
        17,
    ),
}


@pytest.mark.parametrize("name", ANTENNAS)
def test_the_search_beats_chance(post, name):
    antenna, count = ANTENNAS[name]
    request = {"antenna": antenna, "active_count": count}
    found = post(PATH, request | QUICK)
    drawn = [post(PATH, request | {"mode": "statistical", "seed": seed}) for seed in range(3)]
    assert {result["analysis"]["element_count"] for result in [found, *drawn]} == {count}
    levels_db = [result["analysis"]["peak_sidelobe"]["level_db"] for result in [found, *drawn]]
    assert levels_db[0] < min(levels_db[1:]) - 0.5
    assert (found["analysis"]["difference"] is not None) == (name == "difference")


@pytest.mark.parametrize("mode", ["optimized", "statistical"])
@pytest.mark.parametrize(
    ("count", "symmetric"), [(1, True), (20, True), (21, True), (39, True), (38, False)]
)
def test_counts_are_exact_and_failed_elements_stay_off(post, mode, count, symmetric):
    usable = np.ones(41)
    usable[[5, 35]] = 0
    antenna = line(41, weights={"amplitude": usable.tolist()})
    request = {"antenna": antenna, "active_count": count, "symmetric": symmetric, "mode": mode}
    result = post(PATH, request | QUICK)
    on = amplitudes(result)
    assert on.sum() == result["active_count"] == count and (on <= usable).all()
    assert np.array_equal(on, on[::-1]) or not symmetric
    assert post(PATH, request | QUICK) == result


@pytest.mark.parametrize("case", load_cases("fundamentals", "thinning_statistics"))
def test_published_statistics(post, case):
    given = case["given"]
    antenna = line(len(given["amplitudes"]), weights={"amplitude": given["amplitudes"]})
    request = {"antenna": antenna, "mode": "statistical", "thinning_constant": given["k"]}
    found = post(PATH, request | {"levels": given.get("levels")})["statistics"]
    assert_case(case, found | {"expected_active": found["expected_active_count"]})


@pytest.mark.parametrize("level_choice", ["adjacent", "upper_or_off"])
@pytest.mark.parametrize("count", [{"thinning_constant": 0.8}, {"active_count": 1500}])
def test_a_draw_has_the_predicted_floor(post, level_choice, count):
    request = {
        "antenna": line(2400, taper={"type": "taylor", "sidelobe_db": -35}),
        "mode": "statistical",
    }
    result = post(PATH, request | count | {"levels": [0.25, 0.5, 1], "level_choice": level_choice})
    weights = amplitudes(result)
    assert set(weights) == {0, 0.25, 0.5, 1}
    far = np.abs(np.fft.rfft(weights)[200:]) / weights.sum()
    # The mean of 1,000 exponential samples scatters by 0.14 dB, and the peak by as much.
    assert 10 * np.log10(np.mean(far**2)) == pytest.approx(
        result["statistics"]["mean_sidelobe_db"], abs=0.5
    )


def test_a_draw_behind_tapered_ports_has_the_predicted_floor(post):
    ports = np.hanning(602)[1:-1]
    antenna = line(2400, subarrays={"size_x": 4, "weights": {"amplitude": ports.tolist()}})
    result = post(PATH, {"antenna": antenna, "mode": "statistical", "thinning_constant": 0.6})
    weights = amplitudes(result) * ports.repeat(4)
    far = np.abs(np.fft.rfft(weights)[200:]) / weights.sum()
    assert 10 * np.log10(np.mean(far**2)) == pytest.approx(
        result["statistics"]["mean_sidelobe_db"], abs=0.5
    )


def test_warnings(post):
    request = {
        "antenna": line(100, taper={"type": "taylor", "sidelobe_db": -40}),
        "mode": "statistical",
    }
    assert codes(post(PATH, request)) == ["target_not_reached"]
    assert "density_saturated" in codes(post(PATH, request | {"active_count": 90}))


UNEVEN = {"array": {"type": "custom", "x": [0, 0.5, 1.7]}}
HUGE = {"array": {"type": "rectangular", "count_x": 900, "count_y": 900}}


@pytest.mark.parametrize(
    ("body", "location"),
    [
        ({"antenna": line(10), "active_count": 11}, "active_count"),
        ({"antenna": line(10), "active_count": 5, "symmetric": True}, "active_count"),
        ({"antenna": UNEVEN, "active_count": 2, "symmetric": True}, "symmetric"),
        ({"antenna": HUGE, "active_count": 400_000}, "antenna.array"),
        (
            {"antenna": line(4), "mode": "statistical", "thinning_constant": 1e-6},
            "thinning_constant",
        ),
    ],
)
def test_refusals(refused, body, location):
    assert refused(PATH, body)[0]["location"] == location
