"""Monopulse, against closed forms and densely sampled sums over the elements."""

from dataclasses import replace

import numpy as np
import pytest

from beamwright.antenna.build import build_antenna
from beamwright.measure.build_errors import error_model
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.studies.tolerances import BuildErrors
from tests.brute_force import direction
from tests.operations.radar.antennas import KINDS, PANEL, codes, line
from tests.reference import assert_case, load_cases

PATH = "/v1/monopulse"
LEVEL = {"sidelobe_db": -30, "nbar": 4}


def built_of(antenna):
    return build_antenna(Antenna.model_validate(antenna))


def halves(antenna, axis=0):
    """The pair whose difference reverses the elements on one side."""
    along = built_of(antenna).layout.positions[:, axis]
    weights = {"phase_deg": (180.0 * (along < along.mean())).tolist()}
    return {"sum": antenna, "difference": antenna | {"weights": weights}}


def tapered(antenna):
    return {
        "sum": antenna | {"taper": {"type": "taylor", **LEVEL}},
        "difference": antenna | {"taper": {"type": "bayliss", **LEVEL}},
    }


def vector(bearing):
    return direction(bearing["theta_deg"], bearing["phi_deg"])


def cut_of(result, offsets_deg):
    angles = np.radians(offsets_deg)[:, None]
    return vector(result["axis"]) * np.cos(angles) + vector(result["towards"]) * np.sin(angles)


def summed(built, directions):
    return built.weights @ built.radiation.responses(directions) / np.linalg.norm(built.weights)


def ratio_of(total, difference):
    return (difference * total.conj()).sum(-1) / np.maximum((np.abs(total) ** 2).sum(-1), 1e-300)


@pytest.mark.parametrize("case", load_cases("monopulse-pulses", "monopulse"))
def test_reference(post, case):
    given = case["given"]
    pair = halves(line(given["count"], given.get("steer_deg", 0)))
    if given["difference"] == "linear odd":
        pair["difference"]["weights"]["amplitude"] = np.abs(np.arange(200) - 99.5).tolist()
    result = post(PATH, pair | {"offsets_deg": given.get("offsets_deg")})
    assert_case(case, result)
    assert result["boresight_deg"] == pytest.approx(0, abs=1e-9)
    assert result["null_depth_db"] < -180
    assert not result["warnings"]


def test_a_taylor_and_bayliss_pair_ends_at_the_sums_nulls(post):
    pair = tapered(line(32))
    result = post(PATH, pair)
    widths = post("/v1/analysis", {"antenna": pair["sum"]})["beamwidth"]
    assert result["normalized_slope"] == pytest.approx(1.755, abs=1e-3)
    assert result["usable_range_deg"] == pytest.approx([-5.408, 5.408], abs=0.005)
    ratio = post(PATH, pair | {"offsets_deg": [1, 2]})["ratio"]
    assert ratio == pytest.approx([0.4488, 0.989], abs=2e-4)
    assert np.ptp(result["usable_range_deg"]) == pytest.approx(
        widths["scan_plane_null_to_null_deg"], abs=1e-3
    )
    assert result["offsets_deg"] == pytest.approx(
        np.linspace(-0.5, 0.5, 41) * widths["scan_plane_deg"], abs=1e-5
    )


def check_against_samples(result, pair, step_deg=0.05):
    total, difference = built_of(pair["sum"]), built_of(pair["difference"])

    def sampled(offsets_deg):
        directions = cut_of(result, np.array(offsets_deg))
        fields = summed(total, directions)
        return ratio_of(fields, summed(difference, directions)), (np.abs(fields) ** 2).sum(-1)

    slope = np.diff(sampled([-1e-4, 1e-4])[0])[0] / 2e-4
    turn = abs(slope) / slope
    assert result["slope_per_deg"] == pytest.approx(abs(slope), rel=1e-5)
    ratio, power = sampled(result["offsets_deg"])
    reported = np.array([result["ratio"], result["quadrature"]], dtype=float).T @ [1, 1j]
    assert reported[power > 0] == pytest.approx((ratio * turn)[power > 0], abs=1e-5, rel=1e-5)

    outwards, tops = np.arange(0, 90, step_deg), []
    for side, end_deg in zip((-1, 1), result["usable_range_deg"], strict=True):
        ratio, power = sampled(side * outwards)
        stops = np.diff(side * (ratio * turn).real)[1:] <= 0
        dips = (np.diff(power)[:-1] < 0) & (np.diff(power)[1:] >= 0)
        assert side * end_deg == pytest.approx(outwards[1 + (stops | dips).argmax()], abs=0.11)
        tops.append(power[: dips.argmax() if dips.any() else None])
    if result["beamwidth_deg"] is not None:
        above = sum(np.count_nonzero(top > max(map(np.max, tops)) / 2) for top in tops) - 1
        assert result["beamwidth_deg"] == pytest.approx(above * step_deg, abs=1.01 * step_deg)
    assert (sampled([result["boresight_deg"]])[0] * turn).real == pytest.approx(0, abs=1e-7)


@pytest.mark.parametrize("name", KINDS)
def test_every_kind_of_antenna_agrees_with_samples(post, name):
    pair = halves(KINDS[name], axis=int(name == "curved"))
    check_against_samples(post(PATH, pair), pair)


@pytest.mark.parametrize(("axis", "plane"), [(0, "x"), (1, "y")])
def test_the_plane_is_found_from_the_pair(post, axis, plane):
    pair = halves(PANEL, axis)
    found, asked = post(PATH, pair), post(PATH, pair | {"plane": plane})
    beam = direction(35, 20)
    across = np.eye(3)[axis] - beam[axis] * beam
    for result in (found, asked):
        assert vector(result["towards"]) == pytest.approx(across / np.linalg.norm(across), abs=1e-7)
        # Two uniform halves give tan(π N d Δu/2).
        length = (4, 2)[axis]
        per_rad = np.pi * length / 2 * np.linalg.norm(across)
        assert result["slope_per_deg"] == pytest.approx(np.radians(per_rad), rel=1e-6)


@pytest.mark.parametrize("plane", ["scan", "cross"])
def test_an_asked_plane_has_the_width_of_an_analysis(post, plane):
    widths = post("/v1/analysis", {"antenna": PANEL})["beamwidth"]
    result = post(PATH, halves(PANEL) | {"plane": plane})
    assert result["beamwidth_deg"] == pytest.approx(widths[f"{plane}_plane_deg"], abs=1e-4)


def test_a_cylinders_elevation_cut_rises(post):
    antenna = KINDS["curved"] | {"steer": {"theta_deg": 90}}
    assert post(PATH, halves(antenna, axis=2))["towards"]["theta_deg"] == pytest.approx(0, abs=1e-4)


def test_the_horizon_ends_the_range_and_the_ratio(post):
    pair = halves(line(4, 60, element={"type": "cosine"}))
    result = post(PATH, pair | {"offsets_deg": [10, 40]})
    assert result["usable_range_deg"][1] == pytest.approx(30, abs=1e-3)
    assert result["ratio"][1] is None


def test_squint_moves_the_boresight_and_then_the_beam(post):
    near = post(PATH, halves(line(32, 30, operating_frequency_hz=1.02e10)))
    assert near["boresight_deg"] == pytest.approx(np.degrees(np.arcsin(0.5 / 1.02)) - 30, abs=1e-8)
    assert codes(near) == ["null_off_axis"]
    far = post(PATH, halves(line(32, 30, operating_frequency_hz=1.2e10)))
    assert codes(far) == ["axis_off_beam", "null_off_axis"]


def test_a_phase_between_the_halves_moves_the_null_and_a_gain_fills_it(post):
    antenna = line(16)
    total = antenna | {
        "weights": {"amplitude": [0.9] * 8 + [1] * 8, "phase_deg": [6] * 8 + [0] * 8}
    }
    odd = antenna | {"weights": total["weights"] | {"phase_deg": [186] * 8 + [0] * 8}}
    result = post(PATH, {"sum": total, "difference": odd})
    assert result["boresight_deg"] == pytest.approx(np.degrees(np.arcsin(6 / 360 / 4)), abs=5e-3)
    assert result["null_depth_db"] == pytest.approx(20 * np.log10(0.1 / 1.9), abs=1e-6)


@pytest.mark.parametrize("name", ["tiers", "coupled", "polarized"])
def test_a_trial_is_one_copy_with_both_channels(post, name):
    errors = {"phase_rms_deg": 8, "gain_rms_db": 1, "position_rms": 0.02}
    errors |= {"subarray_phase_rms_deg": 5} if name == "tiers" else {}
    pair = halves(KINDS[name])
    result = post(PATH, pair | {"errors": errors, "trials": 1, "seed": 5})
    offsets_deg = np.linspace(-4, 4, 1601)
    directions, fields, nominal = cut_of(result, offsets_deg), [], []
    for built in map(built_of, pair.values()):
        model = error_model(BuildErrors(**errors), built, redraw=True)
        (weights,), (moves,) = model.draw(built.drive, built.commanded, 1.0, 5, [0])
        radiation = built.radiation
        layout = replace(radiation.layout, positions=radiation.layout.positions + moves)
        fields.append(weights @ replace(radiation, layout=layout).responses(directions))
        nominal.append(summed(built, directions[[799, 801]]))
    slope = np.diff(ratio_of(*nominal))[0]
    ratio = ratio_of(*fields) * abs(slope) / slope
    spread = result["spread"]
    zero_deg = np.interp(0, ratio.real, offsets_deg)
    assert spread["boresight_deg"]["p50"] == pytest.approx(zero_deg, abs=1e-5)
    assert 10 ** (spread["null_depth_db"]["p50"] / 20) == pytest.approx(abs(ratio).min(), abs=2e-5)


def test_small_errors_spread_as_theory_says(post):
    """Of N uniform elements, phase errors move the ratio by σ/√N, and gain errors fill it."""
    errors = {"phase_rms_deg": 3, "gain_rms_db": 0.3}
    result = post(PATH, halves(line(64)) | {"errors": errors, "trials": 1500})
    shift_deg, depth_db = 3 / 8 / (np.pi * 16), 20 * np.log10(0.3 / 8.686 / 8)
    for figures, share in ((result["estimate"], 0.002), (result["spread"], 0.06)):
        assert figures["boresight_rms_deg"] == pytest.approx(shift_deg, rel=share)
        assert figures["mean_null_depth_db"] == pytest.approx(depth_db, abs=8.7 * share)


def test_phase_errors_alone_fill_the_null_in_the_second_order(post):
    result = post(PATH, halves(line(64)) | {"errors": {"phase_rms_deg": 5}, "trials": 1000})
    depth_db = 10 * np.log10(np.radians(5) ** 4 / 2 / 64)
    for figures in (result["estimate"], result["spread"]):
        assert figures["mean_null_depth_db"] == pytest.approx(depth_db, abs=0.6)


def test_trials_without_a_null_are_counted(post):
    result = post(PATH, halves(line(2)) | {"errors": {"failure_probability": 0.9}, "trials": 20})
    assert result["spread"]["lost_trials"] > 10
    assert codes(result) == ["null_lost"]


_ROW, _ERRORS = halves(line(8)), {"errors": {"subarray_phase_rms_deg": 1}}
_RING = {
    "array": {"type": "ring", "count": 16, "facing": "outward"},
    "element": {"type": "half_space"},
    "steer": {"theta_deg": 90},
}


def changed(pair, **difference):
    return pair | {"difference": pair["difference"] | difference}


@pytest.mark.parametrize(
    ("body", "location"),
    [
        (_ROW | {"difference": line(8, taper={"type": "hamming"})}, "difference"),
        (_ROW | {"sum": _ROW["difference"]}, "sum"),
        (_ROW | {"plane": "y"}, "plane"),
        (halves(line(8, 90)), "difference"),
        (halves(_RING, axis=1), "sum.steer"),
        (changed(_ROW, frequency_hz=2e10), "difference.operating_frequency_hz"),
        (changed(_ROW, element={"type": "patch"}), "difference.element"),
        (_ROW | {"sum": line(6), "errors": {}}, "difference.array"),
        (
            changed(halves(line(8, subarrays={"size_x": 2})), subarrays={"size_x": 4}) | _ERRORS,
            "difference.subarrays",
        ),
    ],
)
def test_refusals(refused, body, location):
    assert refused(PATH, body)[0]["location"] == location


def test_the_radar_budget_takes_its_slope_from_the_pair(post, refused):
    pair = tapered(line(32, 20))
    noise = {"system_temperature_k": 290}
    end = {"antenna": pair["sum"], "power_w": 1e3, "noise": noise}
    body = {"transmit": end, "range_m": 1e3, "rcs_m2": 1, "bandwidth_hz": 1e5}
    curve = post(PATH, pair)
    given, measured = (
        post("/v1/budgets/radar", body | {"monopulse": monopulse})
        for monopulse in ({"slope": curve["normalized_slope"]}, {"difference": pair["difference"]})
    )
    rms_deg = 1 / curve["slope_per_deg"] / np.sqrt(2 * 10 ** (given["snr_db"] / 10))
    assert measured["monopulse"] == pytest.approx(
        given["monopulse"] | {"measured_rms_deg": rms_deg}
    )
    for monopulse, location in (
        ({"difference": pair["difference"], "slope": 2}, "monopulse"),
        ({"difference": pair["sum"]}, "monopulse.difference"),
    ):
        error = refused("/v1/budgets/radar", body | {"monopulse": monopulse})[0]
        assert error["location"] == location
