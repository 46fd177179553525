import re

import numpy as np
import pytest
from scipy.special import j0

from tests.antennas import codes, line, panel
from tests.reference import assert_case, load_cases

BUTLER, ROTMAN, SET = (f"/v1/beamformers/{name}" for name in ("butler", "rotman", "beam-set"))


def matrix(rows):
    return np.array(rows["real"]) + 1j * np.array(rows["imag"])


def weights_of(post, antenna):
    realized = post("/v1/excitations", {"antenna": antenna})["realized"]
    return realized["amplitude"] * np.exp(1j * np.radians(realized["phase_deg"]))


def fan(count, beams, spacing, taper="uniform", pitch=0.5):
    u = (np.arange(beams) - (beams - 1) / 2) * spacing / (count * pitch)
    return {"antenna": line(count, pitch, taper={"type": taper}), "beams": [{"u": x} for x in u]}


@pytest.mark.parametrize("case", load_cases("beamformers", "butler_beams"))
def test_butler_matrix(post, case):
    result = post(BUTLER, {"antenna": line(case["given"]["n"], case["given"]["spacing_wl"])})
    weights = matrix(result["weights"])
    for kind in ("estimate", "measured"):
        actual = {
            "beam_u": [beam["u"] for beam in result["beams"]],
            "phase_step_deg": [beam["phase_step_x_deg"] for beam in result["beams"]],
            "hybrids": result["hybrid_count"],
            "fixed_phase_shifters": result["phase_shifter_count"],
            "crossover_db": result["crossover_x_db"][kind],
            "unitarity_error": np.abs(weights @ weights.conj().T - np.eye(len(weights))).max(),
        }
        assert_case(case, actual)
    assert result["warnings"] == []


@pytest.mark.parametrize(
    "antenna",
    [
        line(5, 0.3),
        panel(4, 2, 0.5, 0.6),
        line(4, 15, length_unit="mm", frequency_hz=1e10, operating_frequency_hz=1.1e10),
    ],
)
def test_butler_antennas_are_the_orthogonal_rows_and_point_as_listed(post, antenna):
    result = post(BUTLER, {"antenna": antenna})
    rows = np.array([weights_of(post, beam["antenna"]) for beam in result["beams"]])
    rows /= np.sqrt(len(rows))
    np.testing.assert_allclose(rows @ rows.conj().T, np.eye(len(rows)), atol=1e-12)
    np.testing.assert_allclose(rows, matrix(result["weights"]), atol=1e-12)
    for beam in result["beams"]:
        if beam["direction"]:
            peak = post("/v1/analysis", {"antenna": beam["antenna"]})["peak"]
            assert (peak["u"], peak["v"]) == pytest.approx((beam["u"], beam["v"]), abs=1e-6)


def test_butler_parts_and_warnings(post):
    planar = post(BUTLER, {"antenna": panel(8, 4)})
    # Four matrices of 8 ports and eight of 4.
    assert (planar["hybrid_count"], planar["phase_shifter_count"]) == (
        4 * 12 + 8 * 4,
        4 * 8 + 8 * 2,
    )
    assert codes(planar) == ["invisible_beam"]
    tapered = post(BUTLER, {"antenna": line(6, 0.7, taper={"type": "cosine"})})
    assert tapered["hybrid_count"] is None
    assert codes(tapered) == ["grating_lobe", "beams_not_orthogonal"]


@pytest.mark.parametrize("case", load_cases("beamformers", "beam_crossover"))
def test_crossovers(post, case):
    given = case["given"]
    result = post(SET, fan(given["n"], 3, given["beam_spacing"], given["taper"]))
    assert [crossover["beams"] for crossover in result["crossovers"]] == [[0, 1], [1, 2]]
    sidelobe = post("/v1/analysis", {"antenna": result["beams"][0]["antenna"]})["peak_sidelobe"]
    crossover_db = result["crossovers"][0]["level_db"]
    assert_case(case, {"crossover_db": crossover_db, "peak_sidelobe_db": sidelobe["level_db"]})


@pytest.mark.parametrize("case", load_cases("beamformers", "beam_grid_crossover"))
def test_beam_grids(post, case):
    square = case["given"]["grid"] == "square"
    corners = [(0, 0), (1, 0), (0, 1), (1, 1)] if square else [(0, 0), (1, 0), (0.5, 0.75**0.5)]

    def gap(count):
        beams = [{"u": 2 * u / count, "v": 2 * v / count} for u, v in corners]
        result = post(SET, {"antenna": panel(count), "beams": beams})
        assert len(result["crossovers"]) == len(corners)
        return result["deepest_gap"]

    coarse, fine = gap(64), gap(128)
    # The case is a continuous aperture; a lattice's level approaches it as 1/count².
    continuous_db = (4 * fine["level_db"] - coarse["level_db"]) / 3
    level_db = continuous_db if square else fine["estimate_db"]
    assert_case(case, {"crossover_db": level_db, "distance": fine["distance_uv"] * 64})


@pytest.mark.parametrize("case", load_cases("beamformers", "stein_limit"))
def test_stein_limit(post, case):
    given = case["given"]
    body = fan(given["n"], given["beams"], given["beam_spacing"], given.get("taper", "uniform"))
    result = post(SET, body)
    actual = {
        "efficiency": result["stein_efficiency"],
        "adjacent_coupling": abs(matrix(result["beam_coupling"])[0, 1]),
        "mean_to_peak_power": result["full_set_efficiency"],
    }
    assert_case(case, actual)


def test_unequal_efficiencies(post):
    body = fan(8, 2, 0)
    assert post(SET, body | {"efficiencies": [0.9, 0.1]})["realizable"]
    assert not post(SET, body | {"efficiencies": [0.9, 0.11]})["realizable"]


@pytest.mark.parametrize(
    "more", [{}, {"coupling": {"type": "s_matrix", "real": np.zeros((16, 16)).tolist()}}]
)
def test_coupling_over_space_is_the_integral_of_the_fields(post, more):
    body = fan(16, 6, 0.8, pitch=0.7)
    body["antenna"] |= more
    u, weights = np.polynomial.legendre.leggauss(200)
    x, aims = 0.7 * (np.arange(16) - 7.5), np.array([beam["u"] for beam in body["beams"]])
    fields = np.exp(2j * np.pi * (u - aims[:, None])[..., None] * x).sum(axis=2)
    gram = fields.conj() * weights @ fields.T
    expected = gram / np.sqrt(np.outer(gram.diagonal(), gram.diagonal()))
    result = post(SET, body | {"coupling_over": "space"})
    np.testing.assert_allclose(matrix(result["beam_coupling"]), expected, atol=1e-7)


def test_beams_around_a_ring_cross_halfway(post):
    beams = [{"theta_deg": 90, "phi_deg": 22.5 * n} for n in range(16)]
    ring = {"array": {"type": "ring", "count": 16, "radius": 1}}
    result = post(SET, {"antenna": ring, "beams": beams})
    assert len(result["crossovers"]) == 16
    assert result["crossovers"][0]["phi_deg"] == pytest.approx(11.25, abs=1e-4)
    assert np.ptp([crossover["level_db"] for crossover in result["crossovers"]]) < 1e-5


@pytest.mark.parametrize("case", load_cases("beamformers", "rotman_lens"))
def test_rotman_lens(post, case):
    given = case["given"]
    body = {
        "antenna": line(21, 0.05),
        "focal_length": 1,
        "focal_angle_deg": given["alpha_deg"],
        "focal_ratio": given["g"],
        "beams_deg": [-given.get("feed_deg", 0)],
    }
    result = post(ROTMAN, body)
    ports, (beam,) = result["array_ports"], result["beams"]
    chosen = [round(eta / 0.05) + 10 for eta in given["eta"]]
    lists = ports | {"w": ports["line_length"], "path_error": beam["path_error"]}
    actual = {name: np.array(values)[chosen] for name, values in lists.items()}
    assert_case(case, actual | {"feed_distance": np.hypot(beam["x"], beam["y"])})


@pytest.mark.parametrize("seed", range(8))
def test_rays_through_the_printed_lens_give_its_beams(post, seed):
    rng = np.random.default_rng(seed)
    alpha_deg, beam_deg, lens, lines = rng.uniform([15, 15, 1, 1], [50, 50, 10, 10])
    antenna = line(12, 12, length_unit="mm", frequency_hz=1e10, operating_frequency_hz=1.15e10)
    body = {"antenna": antenna, "focal_angle_deg": alpha_deg, "focal_beam_deg": beam_deg}
    result = post(
        ROTMAN, body | {"relative_permittivity": lens, "line_relative_permittivity": lines}
    )
    ports, x = result["array_ports"], 12 * (np.arange(12) - 5.5)
    for number, beam in enumerate(result["beams"]):
        inside = np.hypot(np.array(ports["x"]) - beam["x"], np.array(ports["y"]) - beam["y"])
        path = np.sqrt(lens) * (inside - np.hypot(beam["x"], beam["y"]))
        path += np.sqrt(lines) * np.array(ports["line_length"])
        error = path - x * np.sin(np.radians(beam["theta_deg"]))
        np.testing.assert_allclose(beam["path_error"], error, atol=1e-9)
        assert (np.abs(error).max() < 1e-9) == (number % 2 == 0), "the foci, and only they"
        traced = np.exp(-2j * np.pi * path / (299.792458 / 11.5))
        np.testing.assert_allclose(weights_of(post, beam["antenna"]), traced, atol=1e-9)
        radius = np.hypot(beam["x"] - result["arc_center_x"], beam["y"])
        assert radius == pytest.approx(result["arc_radius"])


@pytest.mark.parametrize(
    ("fault", "location"),
    [
        ({"focal_length": 2}, "focal_length"),
        ({"focal_ratio": 0.8}, "focal_ratio"),
        ({"focal_ratio": 3}, "focal_ratio"),
        ({"focal_beam_deg": 10, "beams_deg": [40]}, "beams_deg.0"),
    ],
)
def test_the_values_that_a_refused_lens_suggests_work(post, refused, fault, location):
    body = {"antenna": line(16)} | fault
    (error,) = refused(ROTMAN, body)
    assert error["location"] == location
    suggested = re.findall(r"\d+\.\d+", error["message"])
    assert suggested
    for value in map(float, suggested):
        name, _, index = location.partition(".")
        post(ROTMAN, body | {name: [value] if index else value})


@pytest.mark.parametrize(
    ("path", "body", "location"),
    [
        (BUTLER, {"antenna": line(2048)}, "antenna.array"),
        (BUTLER, {"antenna": line(8, steer={"u": 0.1})}, "antenna.steer"),
        (ROTMAN, {"antenna": panel(4)}, "antenna.array"),
        (SET, fan(1_000_000, 200, 1), "beams"),
    ],
)
def test_refusals(refused, path, body, location):
    assert refused(path, body)[0]["location"] == location


def test_the_gap_between_a_rings_beams_is_estimated_from_their_width(post):
    ring = {"array": {"type": "ring", "count": 32, "radius": 2.5}}
    beams = [{"u": 0}, {"u": 0.1}, {"u": 0.05, "v": 0.09}]
    gap = post(SET, {"antenna": ring, "beams": beams})["deepest_gap"]
    # A ring's beam is J0, which is close to a sinc of its width above half power.
    expected_db = 20 * np.log10(j0(2 * np.pi * 2.5 * gap["distance_uv"]))
    assert gap["estimate_db"] == pytest.approx(expected_db, abs=0.02)


def test_a_beam_that_squints_by_several_widths_is_followed(post):
    subarrays = {"size_x": 2, "element_steering": "delay", "subarray_steering": "phase"}
    antenna = line(128, subarrays=subarrays, frequency_hz=1e9, operating_frequency_hz=1.1e9)
    beams = post(SET, {"antenna": antenna, "beams": [{"u": 0.5}, {"u": 0.52}]})["beams"]
    assert [beam["peak"]["u"] for beam in beams] == pytest.approx([0.5 / 1.1, 0.52 / 1.1], abs=1e-4)


def test_a_grating_lobe_of_any_beam_warns(post):
    beams = [{"theta_deg": 40}, {"theta_deg": 35, "phi_deg": 90}]
    [warning] = post(SET, {"antenna": panel(8, 8, 0.5, 0.8), "beams": beams})["warnings"]
    assert warning["code"] == "grating_lobe" and "beam 1" in warning["message"]


def test_neighbours_are_counted_in_beamwidths(post):
    def coverage(count_x, count_y):
        grid = [(u, v) for u in (-0.886, 0, 0.886) for v in (0, 1.0632)]
        beams = [{"u": 2 * u / count_x, "v": 2 * v / count_y} for u, v in grid]
        return post(SET, {"antenna": panel(count_x, count_y), "beams": beams})

    fan_beams, pencils = coverage(32, 8), coverage(16, 16)
    pairs = [[crossover["beams"] for crossover in r["crossovers"]] for r in (fan_beams, pencils)]
    assert pairs[0] == pairs[1] and len(pairs[0]) == 7
    # Each factor is sin(π x)/(N sin(π x/N)), halfway between the beams.
    along, across = (
        20 * np.log10(np.sinc(x) / np.sinc(x / n)) for x, n in ((0.443, 32), (0.5316, 8))
    )
    assert min(c["level_db"] for c in fan_beams["crossovers"]) == pytest.approx(across, abs=1e-4)
    assert fan_beams["deepest_gap"]["level_db"] == pytest.approx(along + across, abs=1e-3)


def test_fixed_phases_move_the_butler_beams(post):
    antenna = line(8, weights={"phase_deg": [-22.5 * n for n in range(8)]})
    result = post(BUTLER, {"antenna": antenna})
    assert [beam["u"] for beam in result["beams"]] == pytest.approx(np.arange(-3, 5) / 4, abs=1e-9)
    crossover = result["crossover_x_db"]
    assert crossover["measured"] == pytest.approx(crossover["estimate"], abs=1e-4)


BAND = {"frequency_hz": 1e10, "operating_frequency_hz": 1.1e10}
RAMP = {"phase_deg": [-70 * n + 9 * (n % 3) for n in range(6)]}


@pytest.mark.parametrize(
    "antenna",
    [
        line(6, 0.4, weights=RAMP, **BAND),
        line(6, 0.7, weights=RAMP),
        panel(3, 2, 0.45, weights=RAMP),
        line(
            6,
            0.45,
            taper={
                "type": "taylor_asymmetric",
                "left": {"sidelobe_db": -35},
                "right": {"sidelobe_db": -15},
            },
        ),
    ],
)
def test_butler_beams_with_fixed_phases_point_as_listed(post, antenna):
    for beam in post(BUTLER, {"antenna": antenna})["beams"]:
        if beam["direction"]:
            peak = post("/v1/analysis", {"antenna": beam["antenna"]})["peak"]
            assert (peak["u"], peak["v"]) == pytest.approx((beam["u"], beam["v"]), abs=1e-6)


def test_a_difference_taper_leaves_the_butler_beams_on_their_nulls(post):
    beams = post(BUTLER, {"antenna": line(8, taper={"type": "bayliss", "sidelobe_db": -25})})[
        "beams"
    ]
    assert [beam["u"] for beam in beams] == pytest.approx(np.arange(-7, 8, 2) / 8)


@pytest.mark.parametrize("step_deg", [0, -9])
def test_a_difference_beam_of_given_phases_points_with_its_null(post, step_deg):
    phase_deg = [180 * (n > 3) + step_deg * n for n in range(8)]
    beams = post(BUTLER, {"antenna": line(8, weights={"phase_deg": phase_deg})})["beams"]
    expected = np.arange(-7, 8, 2) / 8 - step_deg / 180
    assert [beam["u"] for beam in beams] == pytest.approx(expected, abs=1e-6)


def test_fixed_phases_move_the_beams_of_a_lens(post):
    antenna = line(8, 0.4, weights={"phase_deg": [-22.5 * n for n in range(8)]}, **BAND)
    result = post(ROTMAN, {"antenna": antenna, "beams_deg": [-30, 0, 30]})
    assert codes(result) == ["target_not_reached"]
    for beam, sine in zip(result["beams"], (-0.5, 0, 0.5), strict=True):
        expected_deg = np.degrees(np.arcsin(sine + 1 / (16 * 0.4 * 1.1)))
        peak = post("/v1/analysis", {"antenna": beam["antenna"]})["peak"]
        assert (beam["theta_deg"], peak["azimuth_deg"]) == pytest.approx(
            [expected_deg] * 2, abs=1e-4
        )


def test_a_butler_matrix_feeds_listed_positions_in_any_order(post, refused):
    x, y = np.array([(3 - n // 2, n % 2) for n in range(8)]).T * 0.5 + 1
    array = {"type": "custom", "x": x.tolist(), "y": y.tolist()}
    # This slope moves every beam by 0.1 in u.
    antenna = {"array": array, "weights": {"phase_deg": (-36 * x).tolist()}}
    result = post(BUTLER, {"antenna": antenna})
    for beam, row in zip(result["beams"], matrix(result["weights"]), strict=True):
        paths = (beam["u"] - 0.1) * x + beam["v"] * y
        assert abs(row @ np.exp(2j * np.pi * paths)) == pytest.approx(np.abs(row).sum())
    for change in ({"z": x.tolist()}, {"x": (x + 0.1 * y).tolist()}):
        assert refused(BUTLER, {"antenna": {"array": array | change}})


def test_a_lens_feeds_listed_positions_about_their_centre(post):
    listed = {"array": {"type": "custom", "x": [2.5, 1.0, 2.0, 1.5]}}
    own, usual = (post(ROTMAN, {"antenna": each})["array_ports"] for each in (listed, line(4)))
    for name, values in usual.items():
        assert own[name] == pytest.approx([values[n] for n in (3, 0, 2, 1)])


@pytest.mark.parametrize("path", [BUTLER, ROTMAN, SET])
def test_beams_may_leave_their_element_out(post, path):
    body = fan(4, 2, 1) if path == SET else {}
    body["antenna"] = line(4, element={"type": "cosine"})
    whole, bare = (post(path, body | {"repeat_element": repeat}) for repeat in (True, False))
    for beam in bare["beams"]:
        assert beam["antenna"]["element"]["type"] == "isotropic"
        beam["antenna"]["element"] = whole["beams"][0]["antenna"]["element"]
    assert bare == whole
