"""Cases where other tools give a plausible wrong number. Values are closed forms, or printed in
Balanis (chapter 6), Brock (sections 4.2-4.4 of the planar theory) and Mailloux (chapters 1-2)."""

import numpy as np
import pytest
from scipy import integrate, optimize, signal

from tests.antennas import HALF_SPACE, codes, cosine, custom, line, panel
from tests.brute_force import BruteForce, direction
from tests.reference import assert_case, load_cases


@pytest.fixture(scope="module")
def analyse(post):
    return lambda antenna: post("/v1/analysis", {"antenna": antenna})


def near(value, tolerance=1e-3):
    return pytest.approx(value, abs=tolerance)


def uniform_power(count, spacing, u):
    return (np.sinc(count * spacing * u) / np.sinc(spacing * u)) ** 2


@pytest.mark.parametrize("scale", [1, 1 / 4, 1e-12, 1e12])
def test_all_figures_of_a_row_at_any_weight_scale(analyse, scale):
    analysis = analyse(line(16, weights={"amplitude": [scale] * 16}))
    assert analysis["directivity_dbi"] == near(12.0412, 1e-4)
    assert analysis["beamwidth"] == {
        "scan_plane_deg": near(6.3587, 1e-4),
        "scan_plane_null_to_null_deg": near(14.3615, 1e-4),
        "cross_plane_deg": None,
        "cross_plane_null_to_null_deg": None,
    }
    assert analysis["peak_sidelobe"]["level_db"] == near(-13.147)
    assert (analysis["pointing_error_deg"], analysis["warnings"]) == (0, [])


@pytest.mark.parametrize(
    ("antenna", "expected_dbi", "tolerance"),
    [
        (panel(8), 19.7368, 1e-4),
        (panel(8, element=HALF_SPACE), 22.7471, 1e-4),
        (panel(64), 38.0412, 1e-4),
        (panel(64, steer={"theta_deg": 45}), 36.5174, 1e-4),
        (panel(64, steer={"theta_deg": 60}), 34.9780, 1e-4),
        (panel(16, element=HALF_SPACE, steer={"theta_deg": 45}), 27.306, 1e-3),
    ],
)
def test_directivity(analyse, antenna, expected_dbi, tolerance):
    assert analyse(antenna)["directivity_dbi"] == near(expected_dbi, tolerance)


def test_a_grating_lobe_takes_its_share_of_the_directivity(post):
    """27.58 dBi towards the command, not the area formula's 30.47; the pulled peak has 27.594."""
    antenna = panel(16, spacing=0.7, element=cosine(1.5), steer={"theta_deg": 45})
    grid = {"type": "points", "directions": [{"theta_deg": 45}]}
    result = post("/v1/patterns", {"antenna": antenna, "grid": grid})
    assert result["peak_directivity_dbi"] + result["power_db"][0][0] == near(27.58, 0.005)
    assert result["peak_directivity_dbi"] == near(27.594)


@pytest.mark.parametrize("case", load_cases("fundamentals", "linear_directivity"))
def test_published_line_directivity(analyse, case):
    given = case["given"]
    analysis = analyse(line(given["n"], given["d"], steer={"u": given.get("u0", 0)}))
    directivity = 10 ** (analysis["directivity_dbi"] / 10)
    assert directivity == near(case["expect"]["directivity"], case["tolerance"]["directivity"])


@pytest.mark.parametrize(
    ("count", "steer", "widths_deg"),
    [
        (64, {"theta_deg": 30}, [1.8319, 1.5864]),
        (16, {"theta_deg": 45}, [9.025, 6.358]),
        (16, {"theta_deg": 45, "phi_deg": 30}, [9.149, 6.444]),
    ],
)
def test_widths_of_a_steered_beam(analyse, count, steer, widths_deg):
    widths = analyse(panel(count, steer=steer))["beamwidth"]
    assert [widths["scan_plane_deg"], widths["cross_plane_deg"]] == near(widths_deg, 6e-4)


def test_commanded_phi_orients_the_planes_at_broadside(analyse):
    along_x, along_y = (
        analyse(panel(16, 8, steer={"theta_deg": 0, "phi_deg": phi}))["beamwidth"]
        for phi in (0, 90)
    )
    assert along_x["scan_plane_deg"] == near(6.3587) == along_y["cross_plane_deg"]


def test_the_three_direction_forms_agree(analyse):
    peaks = [
        analyse(panel(8, steer=steer))["peak"]
        for steer in (
            {"theta_deg": 10, "phi_deg": 30},
            {"theta_deg": -10, "phi_deg": 210},
            {"azimuth_deg": 8.6822, "elevation_deg": 4.9809},
            {"u": 0.150384, "v": 0.086824},
        )
    ]
    assert peaks[1:] == [near(peaks[0])] * 3


@pytest.mark.parametrize(
    ("element", "directivity", "width_deg"),
    [
        ({"type": "isotropic"}, 1, None),
        (HALF_SPACE, 2, None),
        (cosine(1), 4, 120),
        (cosine(2), 6, 90),
    ],
)
def test_one_element(analyse, element, directivity, width_deg):
    analysis = analyse(line(1, element=element, steer={"theta_deg": 20}))
    assert analysis["directivity_dbi"] == near(10 * np.log10(directivity), 1e-8)
    assert analysis["peak"]["theta_deg"] == near(0 if width_deg else 20, 1e-4)
    assert analysis["beamwidth"]["scan_plane_deg"] == (width_deg and near(width_deg, 1e-4))
    assert (analysis["peak_sidelobe"], analysis["grating_lobes"]) == (None, [])
    assert analysis["beam_efficiency"] == near(1)


def test_two_elements(analyse):
    analysis = analyse(line(2))
    assert analysis["beamwidth"]["scan_plane_deg"] == near(60, 1e-6)
    assert analysis["beamwidth"]["scan_plane_null_to_null_deg"] == near(180)
    assert analysis["peak_sidelobe"] is None


@pytest.mark.parametrize("antenna", [line(2, 0.7), panel(2, spacing=0.7, element=HALF_SPACE)])
def test_a_sidelobe_on_the_horizon(analyse, antenna):
    lobe = analyse(antenna)["peak_sidelobe"]
    assert lobe["level_db"] == near(20 * np.log10(-np.cos(0.7 * np.pi)), 1e-6)
    assert lobe["theta_deg"] == near(90)


@pytest.mark.parametrize("count", [3, 10, 64, 300])
@pytest.mark.parametrize("build", [line, panel])
def test_binomial_has_no_sidelobe(analyse, build, count):
    analysis = analyse(build(count, taper={"type": "binomial"}))
    half_power = 2 / np.pi * np.arccos(2 ** (-1 / (2 * (count - 1))))
    assert analysis["peak_sidelobe"] is None
    assert analysis["beamwidth"]["scan_plane_deg"] == near(
        2 * np.degrees(np.arcsin(half_power)), 1e-6
    )
    assert analysis["beamwidth"]["scan_plane_null_to_null_deg"] == near(180)


@pytest.mark.parametrize(
    ("antenna", "level_db"),
    [(line(3), -100), (line(101), -60), (line(4000), -120), (panel(6), -80), (panel(40), -110)],
)
def test_narrow_deep_sidelobes(analyse, antenna, level_db):
    analysis = analyse(antenna | {"taper": {"type": "chebyshev", "sidelobe_db": level_db}})
    assert analysis["peak_sidelobe"]["level_db"] == near(level_db)


def test_a_large_separable_array_has_the_sidelobe_of_its_row(analyse):
    taper = {"type": "taylor", "sidelobe_db": -35, "nbar": 5}
    spectrum = np.abs(np.fft.rfft(signal.windows.taylor(400, 5, 35), 1 << 18))
    highest = spectrum[signal.find_peaks(spectrum)[0]].max()
    analysis = analyse(panel(400, taper=taper, steer={"theta_deg": 33, "phi_deg": 20}))
    assert analysis["peak_sidelobe"]["level_db"] == near(20 * np.log10(highest / spectrum[0]))


@pytest.mark.parametrize("sign", [1, -1])
def test_endfire(analyse, sign):
    analysis = analyse(line(10, 0.25, steer={"theta_deg": sign * 90}))
    offset = optimize.brentq(lambda u: uniform_power(10, 0.25, u) - 0.5, 0.01, 0.39)
    width_deg = 2 * np.degrees(np.arccos(1 - offset))
    assert (analysis["peak"]["u"], analysis["directivity_dbi"]) == (sign, near(10, 1e-8))
    assert analysis["beamwidth"]["scan_plane_deg"] == near(width_deg, 1e-6)
    assert analysis["beamwidth"]["cross_plane_deg"] == near(width_deg, 1e-6)


@pytest.mark.parametrize("antenna", [line(10), panel(10)])
def test_half_wave_endfire_has_a_grating_lobe_behind(analyse, antenna):
    analysis = analyse(antenna | {"steer": {"u": 1}})
    assert [(lobe["u"], lobe["level_db"]) for lobe in analysis["grating_lobes"]] == [near((-1, 0))]
    assert analysis["peak_sidelobe"]["level_db"] == near(-12.966)


@pytest.mark.parametrize("element", [{"type": "isotropic"}, HALF_SPACE])
def test_no_width_where_the_beam_meets_the_horizon(analyse, element):
    analysis = analyse(line(20, 0.25, element=element, steer={"theta_deg": 80}))
    assert analysis["beamwidth"]["scan_plane_deg"] is None


def test_the_beam_is_the_equal_maximum_nearest_the_command(analyse):
    hardware = {"phase_shifter": {"bits": 5}}
    analysis = analyse(line(16, 0.7, steer={"theta_deg": 30}, hardware=hardware))
    (lobe,) = analysis["grating_lobes"]
    assert analysis["peak"]["theta_deg"] == near(30, 0.05)
    assert (lobe["u"], lobe["level_db"]) == near((analysis["peak"]["u"] - 1 / 0.7, 0), 1e-6)
    assert analysis["peak_sidelobe"]["level_db"] < -12
    assert codes(analysis) == ["grating_lobe"]


@pytest.mark.parametrize("case", load_cases("fundamentals", "grating_lobes"))
def test_published_grating_lobes(analyse, case):
    given = case["given"]
    kind, rows = given.get("lattice", "rectangular"), 8 if "dy" in given else 1
    analysis = analyse(
        panel(8, rows, given["dx"], kind=kind, steer={"theta_deg": given["theta0_deg"]})
    )
    places = sorted([lobe["u"], lobe["v"]] for lobe in analysis["grating_lobes"])
    assert_case(case, {"count": len(places), "uv": places, "u": [u for u, _ in places]})


def test_a_grating_lobe_that_outgrows_the_beam_is_flagged(analyse):
    analysis = analyse(line(16, 0.8, element=cosine(1), steer={"theta_deg": 60}))
    assert analysis["peak"]["u"] < 0 and analysis["grating_lobes"][0]["level_db"] < -2
    assert "grating_lobe_is_peak" in codes(analysis)


def test_the_element_pulls_the_peak(analyse):
    def loss(theta_deg):
        theta = np.radians(theta_deg)
        return -uniform_power(6, 0.45, np.sin(theta) - np.sin(np.radians(55))) * np.cos(theta) ** 2

    expected = optimize.minimize_scalar(loss, bounds=(30, 60), options={"xatol": 1e-9}).x
    for rows in (1, 5):
        analysis = analyse(panel(6, rows, 0.45, element=cosine(2), steer={"theta_deg": 55}))
        assert analysis["pointing_error_deg"] == near(55 - expected, 1e-4)


def test_a_cone_peaks_at_the_commanded_direction(analyse):
    steer = {"theta_deg": 40, "phi_deg": 60}
    analysis = analyse(line(32, steer=steer, hardware={"phase_shifter": {"bits": 4}}))
    assert analysis["pointing_error_deg"] < 0.1


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("rows", [1, 5])
def test_turning_array_and_beam_together_changes_nothing(analyse, seed, rows):
    rng = np.random.default_rng(seed)
    positions = np.array([[0.45 * x, 0.5 * y, 0] for y in range(rows) for x in range(9)])
    positions[:, 0] += seed % 2 * rng.uniform(-0.1, 0.1, len(positions))
    turn = np.linalg.qr(rng.normal(size=(3, 3)))[0] if seed > 1 else np.eye(3)[[2, seed, 1 - seed]]
    figures = []
    for frame in (np.eye(3), turn):
        x, y, z = direction(25, 40) @ frame
        steer = {"theta_deg": np.degrees(np.arccos(z)), "phi_deg": np.degrees(np.arctan2(y, x))}
        analysis = analyse(custom(positions @ frame, steer=steer))
        level_db = analysis["peak_sidelobe"]["level_db"]
        figures.append([analysis["directivity_dbi"], level_db, analysis["beam_efficiency"]])
    assert figures[1] == near(figures[0], 2e-3)


def test_switched_off_elements_leave_the_array_that_remains(analyse):
    amplitude = np.zeros((8, 16))
    amplitude[3, ::2] = 1
    thinned = analyse(panel(16, 8, weights={"amplitude": amplitude.ravel().tolist()}))
    plain = analyse(line(8, 1.0))
    assert (thinned["element_count"], len(thinned["grating_lobes"])) == (8, 2)
    assert thinned["peak_sidelobe"]["level_db"] == near(plain["peak_sidelobe"]["level_db"], 1e-6)


def test_phase_shifters_squint(analyse):
    band = {"frequency_hz": 1e9, "operating_frequency_hz": 1.25e9}
    analysis = analyse(line(32, 0.4, steer={"theta_deg": 30}, **band))
    assert analysis["peak"]["u"] == near(0.4, 1e-8)


def test_power_shares_of_a_row(analyse):
    def power(low, high):
        return integrate.quad(lambda u: uniform_power(16, 0.5, u), low, high, limit=200)[0]

    inside, outside = power(0, 1 / 8), power(1 / 8, 1)
    analysis = analyse(line(16))
    assert analysis["beam_efficiency"] == near(inside / (inside + outside), 1e-5)
    assert analysis["integrated_sidelobe_db"] == near(10 * np.log10(outside / inside))
    assert analysis["mean_sidelobe_db"] == near(10 * np.log10(outside / (7 / 8)))


@pytest.mark.parametrize("exponent", [None, 1])
def test_power_shares_of_a_steered_panel(post, analyse, exponent):
    antenna = panel(12, 8, steer={"u": 0.4, "v": 0.3}) | (
        {"element": cosine(1)} if exponent else {}
    )
    truth = BruteForce.from_excitations(post("/v1/excitations", {"antenna": antenna}), exponent)
    # The first nulls bound a rectangle in (u, v).
    nodes, rule = np.polynomial.legendre.leggauss(40)
    u, v = np.meshgrid(0.4 + nodes / 6, 0.3 + nodes / 4)
    w = np.sqrt(1 - u**2 - v**2)
    inside = rule @ (truth.power(np.stack([u, v, w], axis=-1)) / w) @ rule / 24
    share = inside * (1 if exponent else 2) / (4 * np.pi * truth.mean_power())
    analysis = analyse(antenna)
    assert analysis["beam_efficiency"] == near(share)
    assert analysis["integrated_sidelobe_db"] == near(10 * np.log10(1 / share - 1), 0.04)


def test_scan_and_quantization_loss(analyse):
    assert analyse(panel(64, steer={"theta_deg": 60}))["scan_loss_db"] == near(38.0412 - 34.9780)
    # At the worst scan the error alternates; a half-wave row radiates the same power regardless.
    analysis = analyse(line(400, steer={"u": 0.25}, hardware={"phase_shifter": {"bits": 2}}))
    assert analysis["quantization_loss_db"] == near(-20 * np.log10(np.cos(np.pi / 8)))
    assert analysis["peak_sidelobe"]["level_db"] == near(20 * np.log10(np.tan(np.pi / 8)), 0.01)


def test_a_rough_plane_of_isotropic_elements_has_a_second_beam_behind(analyse):
    positions = np.random.default_rng(0).random((40, 3)) * [4, 4, 0.02]
    analysis = analyse(custom(positions, steer={"theta_deg": 20}))
    assert analysis["peak_sidelobe"]["theta_deg"] == near(160, 0.2)
    assert codes(analysis) == ["second_beam"]


def test_superdirective_weights_are_flagged(analyse):
    antenna = line(3, 0.02, weights={"amplitude": [1, 2, 1], "phase_deg": [0, 180, 0]})
    assert "superdirective" in codes(analyse(antenna))


@pytest.mark.parametrize(("phi_deg", "expected"), [(90, ["steered_across_line"]), (80, [])])
def test_a_line_cannot_steer_across_its_axis(post, phi_deg, expected):
    antenna = line(16, steer={"theta_deg": 30, "phi_deg": phi_deg})
    assert codes(post("/v1/analysis", {"antenna": antenna})) == expected


def test_the_beam_of_an_embedded_line_is_its_whole_cone(analyse):
    theta_deg, phi_deg = np.arange(0, 181, 10), np.arange(0, 360, 30)
    cardioid, phi = 1 + np.cos(np.radians(theta_deg)), np.radians(phi_deg)
    huygens = {
        "type": "table",
        "theta_deg": theta_deg.tolist(),
        "phi_deg": phi_deg.tolist(),
        "e_theta": {"real": np.outer(cardioid, np.cos(phi)).tolist()},
        "e_phi": {"real": np.outer(cardioid, -np.sin(phi)).tolist()},
    }
    element = {"type": "embedded", "phase_origin": "element", "patterns": [huygens] * 8}
    analysis = analyse(line(8, element=element, steer={"theta_deg": 30}))

    def on_cone(u):
        # The mean of (1 + w)² around the cone at u.
        return uniform_power(8, 0.5, u - 0.5) * (3 - u * u) / 2

    share = integrate.quad(on_cone, 0.25, 0.75)[0] / integrate.quad(on_cone, -1, 1)[0]
    assert analysis["beam_efficiency"] == near(share, 1e-4)


def test_a_quantization_lobe_beside_a_sum_beam_makes_no_difference_beam(post):
    antenna = {
        "array": {"type": "rectangular", "count_x": 4, "count_y": 8}
        | {"spacing_x": 0.59, "spacing_y": 0.718},
        "element": {"type": "cosine"},
        "steer": {"theta_deg": 28.887, "phi_deg": 45},
        "hardware": {"phase_shifter": {"bits": 2}},
        "subarrays": {"size_x": 2},
    }
    result = post("/v1/analysis", {"antenna": antenna})
    excitations = post("/v1/excitations", {"antenna": antenna})
    (peak, _), (second, _) = BruteForce.from_excitations(excitations, 1).maxima(2)
    assert result["difference"] is None
    assert second > peak / 2
    assert result["peak_sidelobe"]["level_db"] == pytest.approx(
        10 * np.log10(second / peak), abs=1e-3
    )
