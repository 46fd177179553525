"""Tapers on arrays, through the API."""

import math
import warnings
from typing import get_args

import numpy as np
import pytest
from scipy import optimize, special
from scipy.signal import windows

from beamwright_schemas.antenna import tapers
from tests.reference import assert_case, load_cases

LEVEL = {"sidelobe_db": -30}
SIDES = {"left": {"sidelobe_db": -40, "nbar": 6}, "right": {"sidelobe_db": -25, "nbar": 4}}


def line(count, **more):
    return {"type": "linear", "count": count, **more}


def lattice(count_x, count_y, kind="rectangular", **more):
    return {"type": kind, "count_x": count_x, "count_y": count_y, **more}


def example(model):
    [tag] = get_args(model.model_fields["type"].annotation)
    special_fields = {"kaiser": {"beta": 4}, "taylor_asymmetric": SIDES}
    fields = {"sidelobe_db": -22} if "sidelobe_db" in model.model_fields else {}
    return pytest.param({"type": tag, **special_fields.get(tag, fields)}, id=tag)


@pytest.fixture
def excite(post):
    return lambda array, taper: post(
        "/v1/excitations", {"antenna": {"array": array, "taper": taper}}
    )


@pytest.fixture
def weights(excite):
    def ask(array, taper):
        ideal = excite(array, taper)["ideal"]
        return np.real_if_close(ideal["amplitude"] * np.exp(1j * np.radians(ideal["phase_deg"])))

    return ask


@pytest.fixture
def analyse(post):
    return lambda array, taper: post("/v1/analysis", {"antenna": {"array": array, "taper": taper}})


def zeros_psi_deg(weights):
    psi_deg = np.degrees(np.angle(np.roots(weights)))
    psi_deg[psi_deg < -179.999] += 360
    return np.sort(psi_deg[psi_deg > 0])


def field(weights, psi):
    return np.abs(np.polyval(weights[::-1], np.exp(1j * psi)))


def chebyshev_x0(weights):
    """From the first zero, where x0 cos(ψ/2) is the largest root of T_M."""
    first = math.radians(zeros_psi_deg(weights)[0])
    return math.cos(math.pi / (2 * (len(weights) - 1))) / math.cos(first / 2)


@pytest.mark.parametrize("count", [3, 8, 33])
@pytest.mark.parametrize(
    ("taper", "window"),
    [
        ({"type": "taylor", "sidelobe_db": 35, "nbar": 5}, lambda n: windows.taylor(n, 5, 35)),
        ({"type": "chebyshev", "sidelobe_db": 50}, lambda n: windows.chebwin(n, 50)),
        ({"type": "hamming"}, windows.hamming),
        ({"type": "hann"}, windows.hann),
        ({"type": "blackman"}, windows.blackman),
        ({"type": "kaiser", "beta": 6}, lambda n: windows.kaiser(n, 6)),
        ({"type": "cosine"}, windows.cosine),
        ({"type": "triangular", "sampling": "edge"}, windows.bartlett),
    ],
)
def test_windows_equal_scipy(weights, taper, window, count):
    expected = window(count)
    np.testing.assert_allclose(weights(line(count), taper), expected / expected.max(), atol=1e-12)


@pytest.mark.parametrize("case", load_cases("fundamentals", "binomial"))
def test_binomial(weights, analyse, case):
    count = case["given"]["n"]
    scaled = weights(line(count), {"type": "binomial"})
    integers = np.rint(scaled / scaled[0])
    np.testing.assert_allclose(scaled / scaled[0], integers, rtol=1e-13)
    half = integers[count // 2 :].copy()
    half[0] /= 1 + count % 2
    analysis = analyse(line(count), {"type": "binomial"})
    actual = {
        "weights": integers,
        "half_coefficients": half,
        "directivity_half_wave": 10 ** (analysis["directivity_dbi"] / 10),
        "hpbw_half_wave_deg": analysis["beamwidth"]["scan_plane_deg"],
    }
    assert_case(case, actual)


@pytest.mark.parametrize(
    "case",
    load_cases("fundamentals", "dolph_chebyshev") + load_cases("synthesis", "dolph_chebyshev"),
)
def test_dolph_chebyshev(post, weights, analyse, case):
    count, level_db = case["given"]["n"], case["given"]["sll_db"]
    taper = {"type": "chebyshev", "sidelobe_db": level_db}
    analysis = analyse(line(count), taper)
    if "hpbw_estimate_deg" in case["expect"]:
        antenna = {"array": line(count), "taper": taper}
        figures = post("/v1/design-rules/lattice", {"antenna": antenna})["chebyshev"]
        actual = {
            "broadening_estimate": figures["beam_broadening"]["estimate"],
            "hpbw_estimate_deg": figures["beamwidth_deg"]["estimate"],
            "directivity_estimate": 10 ** (figures["directivity_dbi"]["estimate"] / 10),
        }
        assert_case(case, actual)
        assert figures["beamwidth_deg"]["measured"] == pytest.approx(2.017, abs=0.0005)
        assert figures["drane_beamwidth_deg"] == pytest.approx(2.017, rel=0.003)
        assert figures["drane_directivity_dbi"] == pytest.approx(
            analysis["directivity_dbi"], abs=0.35
        )
        return
    w = weights(line(count), taper)
    x0, zeros_deg = chebyshev_x0(w), zeros_psi_deg(w)
    widest = math.acos(-1 / x0) / math.pi
    samples = np.append(field(w, np.linspace(0, 2 * np.pi * widest, 4001)), 0)
    actual = {
        "x0": x0,
        "z0": x0,
        "weights": w / w[0],
        "amplitude_db": 20 * np.log10(w),
        "zeros_psi_deg": zeros_deg,
        "chebyshev_roots": x0 * np.cos(np.radians(zeros_deg) / 2),
        "peak_sidelobe_db": analysis["peak_sidelobe"]["level_db"],
        "d_max": widest,
        "minor_lobes_per_side_at_d_max": np.sum(np.diff(np.sign(np.diff(samples))) < 0),
    }
    assert_case(case, actual)


@pytest.mark.parametrize("case", load_cases("synthesis", "villeneuve", "zero_sampling"))
def test_root_designs(weights, case):
    count, level_db, nbar = (case["given"][key] for key in ("n", "sll_db", "nbar"))
    kind = {"type": "taylor", "sampling": "roots"}
    if case["method"] == "villeneuve":
        kind = {"type": "villeneuve"}
    w = weights(line(count), {**kind, "sidelobe_db": level_db, "nbar": nbar})
    zeros_deg = zeros_psi_deg(w)
    lobes = [
        -optimize.minimize_scalar(lambda psi: -field(w, psi), bounds=gap).fun
        for gap in np.radians([zeros_deg[:-1], zeros_deg[1:]]).T
    ]
    with warnings.catch_warnings(action="ignore"):
        chebyshev = windows.chebwin(count, level_db)
    actual = {
        "zeros_psi_deg": zeros_deg,
        "alpha": zeros_deg[0] / zeros_psi_deg(chebyshev)[0],
        "amplitude_db": 20 * np.log10(w),
        "sidelobe_db": 20 * np.log10(np.array(lobes) / w.sum()),
    }
    assert_case(case, actual)


@pytest.mark.parametrize("count", [4000, 4001])
@pytest.mark.parametrize(
    "taper",
    [
        {"type": "taylor", **LEVEL},
        {"type": "taylor_one_parameter", **LEVEL},
        {"type": "taylor_edge_null", **LEVEL},
        {"type": "bayliss", **LEVEL},
        {"type": "taylor_asymmetric", **SIDES},
    ],
    ids=lambda taper: taper["type"],
)
def test_root_matching_tends_to_sampling_on_a_long_array(weights, taper, count):
    matched = weights(line(count), taper | {"sampling": "roots"})
    np.testing.assert_allclose(matched, weights(line(count), taper), atol=2e-3)


@pytest.mark.parametrize("count", [2, 3, 4, 5, 9, 16, 4000])
@pytest.mark.parametrize("level_db", [-20, -60])
def test_villeneuve_holds_the_level_at_any_count(analyse, count, level_db):
    lobe = analyse(line(count), {"type": "villeneuve", "sidelobe_db": level_db})["peak_sidelobe"]
    if count == 2:
        assert lobe is None
    else:
        assert level_db - 1 < lobe["level_db"] < level_db + 1e-6


@pytest.mark.parametrize("count", [9, 10])
def test_planar_chebyshev_has_the_level_in_a_diagonal_cut(weights, count):
    w = weights(lattice(count, count), {"type": "chebyshev_planar", **LEVEL}).reshape(count, count)
    phases = np.exp(1j * np.outer(np.linspace(0, np.pi, 4001), np.arange(count)))
    cut = np.abs(np.einsum("km,mn,kn->k", phases, w, phases))
    first_null = np.argmax(np.diff(cut) > 0)
    assert 20 * np.log10(cut[first_null:].max() / cut[0]) == pytest.approx(-30, abs=1e-3)


def test_a_line_taper_applies_along_both_axes_and_separable_along_each(weights):
    both = weights(lattice(5, 4), {"type": "hamming"}).reshape(4, 5)
    expected = np.outer(windows.hamming(4), windows.hamming(5))
    np.testing.assert_allclose(both, expected / expected.max())
    along_y = weights(lattice(5, 3), {"type": "separable", "y": {"type": "binomial"}})
    np.testing.assert_allclose(along_y, np.repeat([0.5, 1, 0.5], 5))


def test_bayliss_has_a_taylor_taper_across_its_axis(weights):
    w = weights(lattice(12, 16), {"type": "bayliss", "axis": "y", **LEVEL}).reshape(16, 12)
    np.testing.assert_allclose(w, -w[::-1], atol=1e-12)
    np.testing.assert_allclose(w[10] / w[10, 5], windows.taylor(12) / windows.taylor(12)[5])


def test_a_triangular_lattice_is_sampled_at_the_true_x(excite):
    taper = {"type": "separable", "x": {"type": "cosine"}}
    result = excite(lattice(6, 4, "triangular"), taper)
    expected = np.cos(np.pi * np.array(result["x"]) / 3)
    np.testing.assert_allclose(result["ideal"]["amplitude"], expected / expected.max())


@pytest.mark.parametrize("sampling", ["cell", "edge"])
@pytest.mark.parametrize("count_y", [11, 12])
def test_an_outline_keeps_a_triangular_lattice_symmetric(excite, sampling, count_y):
    array = lattice(11, count_y, "triangular", outline={"type": "hexagonal"})
    result = excite(array, {"type": "taylor", "sampling": sampling, **LEVEL})
    amplitude = result["ideal"]["amplitude"]
    np.testing.assert_allclose(amplitude, amplitude[::-1], atol=1e-12)


def test_irregular_positions_are_sampled_about_their_centre(weights):
    x = np.array([10, 10.37, 11.2, 11.9, 13])
    w = weights({"type": "custom", "x": x.tolist()}, {"type": "hamming"})
    expected = 0.54 + 0.46 * np.cos(2 * np.pi * (x - 11.5) / 3)
    np.testing.assert_allclose(w, expected / expected.max())


def test_a_large_circular_taper_equals_its_series(excite, post):
    taper = {"type": "taylor_circular", "sidelobe_db": -35, "nbar": 8}
    source = post("/v1/apertures", {"shape": "circle", "distribution": taper})
    result = excite(lattice(120, 120), taper)
    r = np.hypot(result["x"], result["y"]) / 30
    terms = special.j0(np.outer(r, np.r_[0, special.jn_zeros(1, 7)]))
    expected = terms @ source["parameters"]["coefficients"] * (r <= 1)
    np.testing.assert_allclose(result["ideal"]["amplitude"], expected / expected.max(), atol=1e-9)
    assert [warning["code"] for warning in result["warnings"]] == ["elements_outside_taper"]


@pytest.mark.parametrize("kind", ["taylor_circular", "hansen"])
def test_circular_tapers_reach_their_level_on_a_lattice(analyse, kind):
    analysis = analyse(lattice(64, 64), {"type": kind, **LEVEL})
    assert -31 < analysis["peak_sidelobe"]["level_db"] < -29.7


@pytest.mark.parametrize(
    "array",
    [
        line(1),
        line(2),
        lattice(1, 7),
        lattice(2, 2),
        lattice(7, 6, "triangular"),
        {"type": "custom", "x": [0, 0.7, 1.1, 2.3], "y": [0.2, 1.3, 0, 0.9]},
    ],
    ids=["one", "two", "column", "square", "triangular", "irregular"],
)
@pytest.mark.parametrize(
    "taper", [example(model) for model in get_args(get_args(tapers.Taper.__value__)[0])]
)
def test_every_taper_works_or_is_refused_on_every_geometry(client, taper, array):
    response = client.post("/v1/excitations", json={"antenna": {"array": array, "taper": taper}})
    if response.status_code == 200:
        assert max(response.json()["ideal"]["amplitude"]) == pytest.approx(1)
    else:
        assert response.status_code == 422
        assert response.json()["errors"][0]["location"].startswith("antenna.taper.")


@pytest.mark.parametrize(
    ("array", "taper", "code"),
    [
        (line(64), {"type": "taylor", "sidelobe_db": -40, "nbar": 3}, "nbar_out_of_range"),
        (line(8), {"type": "taylor", **LEVEL}, "target_not_reached"),
        (line(200), {"type": "chebyshev", "sidelobe_db": -20}, "edge_spike"),
        (line(8), {"type": "hann"}, "edge_elements_off"),
        (lattice(100, 100), {"type": "chebyshev_planar", **LEVEL}, "low_taper_efficiency"),
    ],
)
def test_warnings(excite, array, taper, code):
    assert [warning["code"] for warning in excite(array, taper)["warnings"]] == [code]


@pytest.mark.parametrize(
    ("array", "taper", "location"),
    [
        (line(16), {"type": "taylor_circular", **LEVEL}, "type"),
        (line(16), {"type": "bayliss", "axis": "y", **LEVEL}, "axis"),
        (line(8), {"type": "villeneuve", "nbar": 5, **LEVEL}, "nbar"),
        (line(2), {"type": "hann"}, "sampling"),
        (line(5), {"type": "taylor", "sidelobe_db": -80, "sampling": "roots"}, "sampling"),
        (lattice(4, 5), {"type": "chebyshev_planar", **LEVEL}, "type"),
        ({"type": "custom", "x": [0, 0.37, 1.2]}, {"type": "chebyshev", **LEVEL}, "type"),
        (
            lattice(8, 8),
            {"type": "separable", "y": {"type": "bayliss", "sidelobe_db": 80}},
            "y.sidelobe_db",
        ),
    ],
)
def test_refusals(refused, array, taper, location):
    [error] = refused("/v1/excitations", {"antenna": {"array": array, "taper": taper}})
    assert error["location"] == f"antenna.taper.{location}"
