"""/v1/synthesis/tiling."""

import numpy as np
import pytest
from scipy.signal.windows import taylor

from tests.antennas import codes, excitation, line

PATH = "/v1/synthesis/tiling"
SCANS = [{"theta_deg": 15, "phi_deg": 0}, {"theta_deg": 15, "phi_deg": 90}]
TAYLOR = {"type": "taylor", "sidelobe_db": -25, "nbar": 3}
# The squared distances between a tile's cells, which no other shape of that size shares.
DISTANCES = {"domino": [1], "l_tromino": [1, 1, 2], "l_tetromino": [1, 1, 1, 2, 4, 5]}


def panel(count_x, count_y, off=(), **more):
    antenna = {"array": {"type": "rectangular", "count_x": count_x, "count_y": count_y}, **more}
    amplitude = [float(n not in off) for n in range(count_x * count_y)]
    return antenna | ({"weights": {"amplitude": amplitude}} if off else {})


def tiled(post, antenna, shape="domino", **more):
    return post(PATH, {"antenna": antenna, "shape": shape, "scans": SCANS, "effort": 0.01} | more)


def assert_tiles(post, result, shape):
    cells = 2 * excitation(post, result["antenna"])[0]
    groups = np.array(result["antenna"]["subarrays"]["groups"])
    for tile in range(result["tile_count"]):
        own = cells[groups == tile]
        apart = np.square(own[:, None] - own).sum(axis=2)[np.triu_indices(len(own), 1)]
        assert sorted(apart) == pytest.approx(DISTANCES[shape])
    return groups


def analyses(post, antenna):
    return [post("/v1/analysis", {"antenna": antenna | {"steer": scan}}) for scan in SCANS]


def worst_db(post, antenna):
    return max(found["peak_sidelobe"]["level_db"] for found in analyses(post, antenna))


@pytest.mark.parametrize("shape", DISTANCES)
def test_tiles_cover_the_array_and_the_figures_are_the_analysis(post, shape):
    antenna = panel(8, 6, taper=TAYLOR, element={"type": "cosine"})
    result = tiled(post, antenna, shape)
    groups = assert_tiles(post, result, shape)
    assert groups.max() == result["tile_count"] - 1
    taper = np.outer(*(taylor(count, 3, 25) for count in (6, 8))).ravel()
    means = np.bincount(groups, taper / taper.max()) / np.bincount(groups)
    assert result["antenna"]["subarrays"]["weights"]["amplitude"] == pytest.approx(means)
    assert result["peak_sidelobe_db"] == pytest.approx(worst_db(post, result["antenna"]), abs=1e-6)
    assert result["peak_sidelobe_db"] < result["regular_peak_sidelobe_db"] - 2
    pairs = zip(analyses(post, antenna), analyses(post, result["antenna"]), strict=True)
    for scan, (full, found) in zip(result["scans"], pairs, strict=True):
        assert scan["directivity_dbi"] == pytest.approx(found["directivity_dbi"], abs=1e-6)
        # The tiled beam peaks a little aside, where it is a little stronger.
        aside_db = scan["gain_loss_db"] - (full["directivity_dbi"] - found["directivity_dbi"])
        assert -1e-6 < aside_db < 0.3


def domino_covers(free, width):
    if not free:
        yield []
        return
    first = min(free)
    for other in (first + width, *([first + 1] if (first + 1) % width else [])):
        if other in free:
            yield from ([(first, other), *rest] for rest in domino_covers(free - {first, other}, 4))


def test_a_small_array_matches_a_trial_of_every_cover(post):
    levels_db = []
    for cover in domino_covers(set(range(12)), 4):
        groups = np.argsort(np.ravel(cover)) // 2
        subarrays = {"groups": groups.tolist(), "element_steering": "none"}
        levels_db.append(worst_db(post, panel(4, 3, subarrays=subarrays)))
    result = tiled(post, panel(4, 3), effort=3)
    assert len(levels_db) == 11
    assert result["peak_sidelobe_db"] == pytest.approx(min(levels_db), abs=0.01)


def test_the_regular_figure_is_that_of_rectangular_subarrays(post):
    subarrays = {"size_x": 2, "element_steering": "none"}
    expected_db = worst_db(post, panel(6, 6, subarrays=subarrays))
    assert tiled(post, panel(6, 6))["regular_peak_sidelobe_db"] == pytest.approx(expected_db)


def test_an_outline_is_covered(post):
    antenna = panel(8, 8)
    antenna["array"]["outline"] = {"type": "circular"}
    result = tiled(post, antenna)
    assert len(assert_tiles(post, result, "domino")) == 2 * result["tile_count"] < 64


@pytest.mark.parametrize(("size", "off", "tiles"), [(5, [12], 12), (4, [0, 15], 8)])
def test_elements_that_are_off_are_left_out_or_else_stay_off_in_a_tile(post, size, off, tiles):
    result = tiled(post, panel(size, size, off))
    assert_tiles(post, result, "domino")
    assert result["tile_count"] == tiles
    assert np.flatnonzero(excitation(post, result["antenna"])[1] == 0).tolist() == off


def test_hardware_moves_to_the_tiles(post):
    hardware = {"phase_shifter": {"bits": 3}, "insertion": {"phase_rms_deg": 5}}
    result = tiled(post, panel(6, 6, hardware=hardware))
    assert result["antenna"]["subarrays"]["hardware"]["phase_shifter"]["bits"] == 3
    assert result["peak_sidelobe_db"] == pytest.approx(worst_db(post, result["antenna"]), abs=1e-6)
    assert "part_left_out" in codes(result)


def test_a_beam_that_the_tiles_cannot_form_is_reported(post):
    result = post(PATH, {"antenna": line(8, element={"type": "cosine"}), "scans": [{"u": 0.8}]})
    assert "second_beam" in codes(result) and result["gain_loss_db"] > 3


TRIANGULAR = {"array": {"type": "triangular", "count_x": 4, "count_y": 4}}


@pytest.mark.parametrize(
    ("antenna", "shape", "location", "reason"),
    [
        (panel(5, 5), "domino", "shape", "25 elements do not divide"),
        (panel(5, 5, [1]), "domino", "shape", "chessboard"),
        (panel(3, 3, [1, 3, 4]), "domino", "shape", "no tile fits at column 0, row 0"),
        (panel(7, 3, [3, 10, 17]), "domino", "shape", "separate piece of 9"),
        (panel(6, 6), "l_tetromino", "shape", "multiple of 8"),
        (panel(3, 3), "l_tromino", "shape", "every way"),
        (line(6), "l_tromino", "shape", "no tile fits"),
        (TRIANGULAR, "domino", "antenna.array", "rectangular grid"),
        (panel(4, 4, subarrays={"size_x": 2}), "domino", "antenna.subarrays", "leave"),
        (panel(400, 400), "domino", "antenna.array", "at most"),
    ],
)
def test_refusals(refused, antenna, shape, location, reason):
    error = refused(PATH, {"antenna": antenna, "shape": shape})[0]
    assert error["location"] == location and reason in error["message"]
