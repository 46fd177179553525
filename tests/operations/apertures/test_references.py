"""The published tables of continuous distributions, through /v1/apertures."""

import math

import numpy as np
import pytest
from scipy import optimize, special

from tests.reference import assert_case, load_cases

# First null of the uniform apertures, from sinc(U) and 2 J1(πU)/(πU).
UNIFORM_NULL = {"line": 1.0, "circle": 1.2196699}
COSINE_POWERS = {"cosine": 1, "cos2": 2, "cos2_pedestal": 2, "cosine_squared": 2}
FIELDS = {"sll_db": "sidelobe_db", "nbar": "nbar", "pedestal_db": "edge_db", "edge_db": "edge_db"}


def distribution(given, shape):
    kind = given["kind"]
    taper = {name: given[key] for key, name in FIELDS.items() if key in given}
    if kind in COSINE_POWERS:
        return {"type": "cosine", "exponent": COSINE_POWERS[kind], **taper}
    circular = shape == "circle" and kind not in ("uniform", "hansen")
    return {"type": kind + "_circular" * circular, **taper}


def loss_db(efficiency):
    return -10 * math.log10(efficiency)


@pytest.fixture
def aperture(post):
    def ask(shape, given, **more):
        body = {"shape": shape, "distribution": distribution(given, shape), **more}
        return post("/v1/apertures", body)

    return ask


@pytest.mark.parametrize(
    "case", load_cases("distributions", "line_metrics", "circular_metrics", "edge_for_sidelobe")
)
def test_distribution_tables(aperture, case):
    shape = "circle" if case["method"] == "circular_metrics" else "line"
    given = case["given"]
    normalized = "coefficients_normalized" in case["expect"]
    result = aperture(shape, given, sample_count=4001 if normalized else 3)
    parameters = result["parameters"]
    actual = result | {
        "u3": result["normalized_edges"][1],
        "first_null_u": result["normalized_zeros"][0],
        "nulls_u": result["normalized_zeros"],
        "hpbw_factor": result["beam_broadening"],
        "null_factor": result["normalized_null_to_null"] / 2 / UNIFORM_NULL[shape],
        "atl_db": loss_db(result["taper_efficiency"]),
        "pel_db": loss_db(result["phase_efficiency"]),
        "total_loss_db": loss_db(result["aperture_efficiency"]),
        "efficiency": result["aperture_efficiency"],
        "lobe_u": [lobe["normalized_angle"] for lobe in result["sidelobes"]],
        "lobe_db": [lobe["level_db"] for lobe in result["sidelobes"]],
        "half_power_pi_u": np.pi * np.array(result["normalized_edges"]),
        "peak_pi_u": np.pi * result["normalized_peak"],
        "coefficients": parameters["coefficients"],
        **{name.upper(): parameters[name] for name in "abh"},
    }
    if given["kind"] == "bayliss":
        actual["xi"] = np.array(result["normalized_zeros"]) / parameters["sigma"]
        actual |= {"p0": parameters["p0"], "fit_peak_pi_u": np.pi * parameters["p0"]}
    if normalized:
        series = np.array(parameters["coefficients"])
        actual["coefficients_normalized"] = series / series_scale(result, series, given, shape)
    assert_case(case, actual)


def series_scale(result, series, given, shape):
    """The value of the series where the returned amplitude is 1 (a sum source: the centre)."""
    if given["kind"] != "bayliss":
        return series.sum()
    at = np.argmax(result["field"]["amplitude"])
    position = abs(result["field"]["position"][at])
    if shape == "line":
        terms = np.sin(np.pi * (np.arange(series.size) + 0.5) * position)
    else:
        terms = special.j1(special.jnp_zeros(1, series.size) * position)
    return series @ terms / result["field"]["amplitude"][at]


@pytest.mark.parametrize("case", load_cases("distributions", "taylor_parameters"))
def test_taylor_parameters(aperture, case):
    level_db = case["given"]["sll_db"]
    results = [
        aperture("line", {"kind": "taylor", "sll_db": level_db, "nbar": nbar}, sample_count=2)
        for nbar in case["given"]["nbar"]
    ]
    a = results[0]["parameters"]["a"]
    beta0 = 2 * math.sqrt(a**2 - (math.acosh(math.cosh(math.pi * a) / 2**0.5) / math.pi) ** 2)
    sigma = [result["parameters"]["sigma"] for result in results]
    assert_case(case, {"A_squared": a**2, "beta0_deg": math.degrees(beta0), "sigma": sigma})


@pytest.mark.parametrize("case", load_cases("distributions", "taylor_nbar_choice"))
def test_nbar_choice(aperture, case):
    choice = aperture("line", {"kind": "taylor", **case["given"]}, find_nbar=True)["nbar_choice"]
    assert_case(
        case,
        {
            "nbar_monotonic": choice["largest_monotonic"],
            "nbar_max_efficiency": choice["most_efficient"],
        },
    )


@pytest.mark.parametrize("case", load_cases("distributions", "bayliss_parameters"))
def test_bayliss_parameters(aperture, case):
    result = aperture("line", {"kind": "bayliss", **case["given"]})
    parameters = result["parameters"]
    assert_case(
        case,
        {"A": parameters["a"], "xi": np.array(result["normalized_zeros"]) / parameters["sigma"]},
    )


@pytest.mark.parametrize("case", load_cases("distributions", "bessel_zeros"))
def test_far_zeros_of_circles_are_the_bessel_zeros(aperture, case):
    uniform = aperture("circle", {"kind": "uniform"}, max_normalized_angle=22)
    # With nbar 1 only μ0 is vacated, and the dilation gives μ1 away; μ0 sets the field.
    bayliss = aperture(
        "circle", {"kind": "bayliss", "sll_db": 20, "nbar": 1}, max_normalized_angle=22
    )
    halfway = bayliss["field"]["amplitude"][150]
    mu0 = optimize.brentq(
        lambda mu: special.j1(np.pi * mu / 2) / special.j1(np.pi * mu) - halfway, 0.3, 0.9
    )
    assert_case(
        case, {"j1": uniform["normalized_zeros"], "j1_prime": [mu0, *bayliss["normalized_zeros"]]}
    )


@pytest.mark.parametrize("case", load_cases("distributions", "aperture_beam"))
def test_beams_in_degrees(aperture, case):
    given = case["given"]
    size = given["size"]
    result = aperture(
        given["shape"], given["distribution"], size=size, scan_deg=given.get("scan_deg", 0)
    )
    beam = result["beam"]
    square = 4 * math.pi * (size * result["aperture_efficiency"]) ** 2
    actual = beam | {
        "edges_deg": [beam["lower_edge_deg"], beam["upper_edge_deg"]],
        "hpbw_deg": beam["beamwidth_deg"],
        "hpbw_small_angle_deg": math.degrees(result["normalized_beamwidth"] / size),
        "null_bw_small_angle_deg": math.degrees(result["normalized_null_to_null"] / size),
        "square_directivity_db": 10 * math.log10(square),
    }
    assert_case(case, actual)


@pytest.mark.parametrize("case", load_cases("distributions", "blockage"))
def test_central_blockage(aperture, case):
    results = [
        aperture("circle", case["given"]["distribution"], blockage_ratio=ratio, sample_count=2)
        for ratio in case["given"]["ratio"]
    ]
    actual = {
        "scattered_loss_db": [loss_db(result["blockage_efficiency"]) for result in results],
        "peak_sidelobe_db": [result["peak_sidelobe_db"] for result in results],
    }
    assert_case(case, actual)


@pytest.mark.parametrize("case", load_cases("distributions", "quadratic_phase_loss"))
def test_quadratic_phase_loss(aperture, case):
    given = case["given"]
    results = [
        aperture(
            given["shape"], given["distribution"], quadratic_phase_deg=360 * cycles, sample_count=2
        )
        for cycles in given["cycles"]
    ]
    assert_case(case, {"pel_db": [loss_db(result["phase_efficiency"]) for result in results]})


@pytest.mark.parametrize("case", load_cases("distributions", "beam_efficiency"))
def test_beam_efficiency(aperture, case):
    given = case["given"]
    fractions = [percent / 100 for percent in given["percent"]]
    result = aperture("circle", given["distribution"], beam_efficiencies=fractions)
    kr = np.pi * np.array([entry["normalized_angle"] for entry in result["enclosed_power"]])
    actual = {
        "null_kr": np.pi * result["normalized_zeros"][0],
        "percent_at_null": 100 * result["beam_efficiency"],
        "kr": kr,
    }
    if "beamwidth_deg" in given:
        actual["radius"] = kr / (2 * np.pi * math.sin(math.radians(given["beamwidth_deg"] / 2)))
    assert_case(case, actual)


@pytest.mark.parametrize("case", load_cases("fundamentals", "line_source", "circular_aperture"))
def test_simple_sources(post, case):
    given = case["given"]
    if "p" in given:
        taper = {"type": "parabolic_circular", "exponent": given["p"]}
        body = {"shape": "circle", "distribution": taper if given["p"] else {"type": "uniform"}}
    else:
        body = {"shape": "line", "distribution": distribution({"kind": given["shape"]}, "line")}
    result = post("/v1/apertures", body)
    actual = result | {
        "hpbw_coeff_deg": math.degrees(result["normalized_beamwidth"]),
        "first_null_coeff_deg": math.degrees(result["normalized_zeros"][0]),
        "gain_factor": result["taper_efficiency"],
    }
    assert_case(case, actual)


@pytest.mark.parametrize("case", load_cases("synthesis", "modified_taylor"))
def test_unequal_sides(post, case):
    given = case["given"]
    taper = {"type": "taylor_asymmetric", "recenter": False} | {
        side: {"sidelobe_db": given[f"sll_{side}_db"], "nbar": given[f"nbar_{side}"]}
        for side in ("left", "right")
    }
    body = {"shape": "line", "distribution": taper, "max_normalized_angle": 5.9}
    result = post("/v1/apertures", body)
    lobes = [(lobe["normalized_angle"], lobe["level_db"]) for lobe in result["sidelobes"]]
    lobe_u, lobe_db = zip(*sorted([*lobes, (result["normalized_peak"], 0)]), strict=True)
    assert_case(case, {"lobe_u": lobe_u, "lobe_db": lobe_db, "nulls_u": result["normalized_zeros"]})
