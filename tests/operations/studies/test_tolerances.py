import json
import pickle

import numpy as np
import pytest
from scipy import stats

from beamwright.antenna.build import build_antenna
from beamwright.core.work import Supervisor, supervised
from beamwright.measure import trials
from beamwright.measure.beam_lobes import beam_lobes
from beamwright.measure.build_errors import error_model
from beamwright.operations.studies.tolerances import simulate_tolerances
from beamwright_schemas.studies.tolerances import ToleranceRequest
from tests.antennas import codes
from tests.brute_force import BruteForce, direction

PATH = "/v1/tolerances"
COSINE = {"type": "cosine", "power_exponent": 1}
SECTOR = {"width_deg": 140}
ERRORS = {"phase_rms_deg": 6, "gain_rms_db": 0.6, "failure_probability": 0.01}


def line(count, spacing=0.5):
    return {"type": "linear", "count": count, "spacing": spacing}


def plane(count_x, count_y, spacing=0.5, kind="rectangular"):
    sizes = {"count_x": count_x, "count_y": count_y}
    return {"type": kind, **sizes, "spacing_x": spacing, "spacing_y": spacing}


def antenna(array, sidelobe_db=None, theta_deg=0, phi_deg=0, **more):
    taper = {"type": "taylor", "sidelobe_db": sidelobe_db} if sidelobe_db else {"type": "uniform"}
    steer = {"theta_deg": theta_deg, "phi_deg": phi_deg}
    return {"array": array, "taper": taper, "steer": steer, **more}


def study_of(body):
    request = ToleranceRequest.model_validate_json(json.dumps(body))
    built = build_antenna(request.antenna)
    errors = error_model(request.errors, built, redraw=True)
    return trials.Trials(built, beam_lobes(built), errors, request.seed)


def with_weights(model, weights):
    """The same radiators with these weights, and the same commanded direction."""
    kept = {key: model[key] for key in ("array", "element", "steer", "coupling") if key in model}
    built = study_of({"antenna": kept}).built
    turns = np.angle(weights) / (2 * np.pi) + built.layout.positions @ built.commanded
    listed = {"amplitude": np.abs(weights).tolist(), "phase_deg": (360 * turns).tolist()}
    return kept | {"weights": listed}


ARC = {"type": "ring", "count": 8, "radius": 2, "arc_deg": 100}
PATCH = {"type": "patch"}
HARDWARE = {"phase_shifter": {"bits": 4}, "attenuator": {"bits": 5, "range_db": 31}}
BATCHED = {
    "quantized": antenna(plane(16, 12), -35, 30, 45, hardware=HARDWARE),
    "skirt of a grating lobe on the horizon": antenna(plane(12, 12, 0.56), -30, 38),
    "sliver inside the horizon": antenna(plane(12, 12, 0.6), -40, 37, element=COSINE),
    "grating lobes": antenna(plane(10, 10, 0.8), -30, 30, 20, element=COSINE),
    "equal grating lobe": antenna(line(24, 0.7), -30, 30),
    "wide beam over deep sidelobes": antenna(plane(12, 9), -60, 10),
    "beam cut by the horizon": antenna(line(12, 0.4), -35, 65, element=COSINE),
    "triangular": antenna(plane(11, 12, 0.6, "triangular"), -30, 30, 100),
    "line steered off its plane": antenna(line(130), -40, 40, 50),
    "wide enough for an FFT": antenna(plane(100, 5), -35, 20, 70),
    "steered behind": antenna(plane(8, 8), -25, 150, 30),
    "polarized": antenna(plane(6, 6), -25, 20, element={"type": "short_dipole", "height": 0.25}),
    "patch with a lobe on the horizon": antenna(plane(6, 6, 0.55), -25, 25, element=PATCH),
}
SEARCHED = {
    "endfire": antenna(line(10, 0.25), None, 90),
    "line of dipoles": antenna(line(6), -25, 20, element={"type": "short_dipole", "height": 0.25}),
    "conformal": antenna(ARC, None, 90, element=COSINE, active_sector=SECTOR),
    "difference": {"array": line(24), "taper": {"type": "bayliss", "sidelobe_db": -30}},
}


@pytest.mark.parametrize("name", [*BATCHED, *SEARCHED])
def test_each_trial_agrees_with_an_analysis_of_its_weights(post, name, monkeypatch):
    model, count = (BATCHED[name], 5) if name in BATCHED else (SEARCHED[name], 2)
    body = {"antenna": model, "errors": ERRORS, "trials": count, "seed": 7, "include_trials": True}
    searches, search = [], trials.Trials._searched
    monkeypatch.setattr(trials.Trials, "_searched", lambda *a: searches.append(1) or search(*a))
    result = post(PATH, body)
    assert len(searches) <= 1 if name in BATCHED else len(searches) == count
    figures = result["trial_figures"]
    for trial, weights in enumerate(study_of(body).draw(range(count))[0]):
        analysis = post("/v1/analysis", {"antenna": with_weights(model, weights)})
        loss_db = result["nominal"]["directivity_dbi"] - analysis["directivity_dbi"]
        assert [figures[key][trial] for key in figures if key != "gain_loss_db"] == pytest.approx(
            [analysis["peak_sidelobe"]["level_db"], loss_db, analysis["pointing_error_deg"]],
            abs=0.002,
        )
    assert result["peak_sidelobe_db"]["max"] < -5


def test_horizon_cases_have_their_sidelobe_at_the_horizon(post):
    for name in ("skirt of a grating lobe on the horizon", "sliver inside the horizon"):
        assert post("/v1/analysis", {"antenna": BATCHED[name]})["peak_sidelobe"]["theta_deg"] > 75


@pytest.mark.parametrize(("exponent", "rms"), [(None, 0.02), (1, 0.07), (None, 0.1)])
def test_position_errors_agree_with_the_definition_and_the_mirror_is_no_sidelobe(
    post, exponent, rms
):
    model = antenna(plane(9, 8), -30, 25, 30, **({"element": COSINE} if exponent else {}))
    body = {"antenna": model, "errors": {"position_rms": rms}, "trials": 2, "include_trials": True}
    figures, study = post(PATH, body)["trial_figures"], study_of(body)
    for trial, (weights, moved) in enumerate(zip(*study.draw(range(2)), strict=True)):
        positions = study.built.layout.positions + moved
        (peak, _), (sidelobe, _) = BruteForce(positions, weights, exponent or 0).maxima(4)[:2]
        expected_db = 10 * np.log10(sidelobe / peak)
        assert figures["peak_sidelobe_db"][trial] == pytest.approx(expected_db, abs=0.01)
        assert expected_db < -8


@pytest.mark.parametrize(
    "model",
    [
        antenna(line(16, 0.7), -30, 30),
        antenna(line(16), -30, 30, element={"type": "short_dipole"}),
        antenna(plane(6, 6, 0.8), -25, 30, element={"type": "short_dipole"}),
        antenna(ARC, None, 90, element=COSINE, active_sector=SECTOR),
    ],
)
def test_tiny_position_errors_leave_cones_mirrors_and_grating_lobes_what_they_were(post, model):
    result = post(PATH, {"antenna": model, "errors": {"position_rms": 1e-4}, "trials": 2})
    nominal = result["nominal"]
    for key in ("min", "max"):
        level_db = nominal["peak_sidelobe"]["level_db"]
        assert result["peak_sidelobe_db"][key] == pytest.approx(level_db, abs=0.1)
    assert result["pointing_rms_deg"] < 0.05


@pytest.mark.parametrize("array", [line(12, 0.35), plane(12, 4, 0.35)])
@pytest.mark.parametrize("batched", [True, False])
def test_the_flank_of_a_displaced_beam_at_the_horizon_is_no_sidelobe(
    post, monkeypatch, array, batched
):
    if not batched:
        monkeypatch.setattr(trials, "MAX_DISPLACEMENT", 0)
    body = {"antenna": antenna(array, None, 62), "errors": {"height_rms": 0.03}, "trials": 6}
    assert post(PATH, body)["peak_sidelobe_db"]["max"] < -9


@pytest.mark.parametrize(
    "errors",
    [
        {"phase_rms_deg": 15},
        {"gain_rms_db": 1.5},
        {"failure_probability": 0.1},
        {"position_rms": 0.02, "phase_rms_deg": 5},
    ],
)
def test_simulation_agrees_with_the_closed_forms(post, errors):
    # Away from the beam these sidelobes lie far below the floor.
    model = antenna(line(300), -70, 20)
    cut = {"theta_deg": {"start": -80, "stop": 0, "count": 41}}
    result = post(PATH, {"antenna": model, "errors": errors, "trials": 400, "envelope": cut})
    theory, envelope = result["closed_forms"], result["envelope"]
    floor_db = theory["mean_sidelobe_db"]
    assert np.mean(envelope["mean_db"]) == pytest.approx(floor_db, abs=0.15)
    for percent in (50, 95):
        rayleigh_db = 10 * np.log10(-np.log(1 - percent / 100))
        assert np.mean(envelope[f"p{percent}_db"]) == pytest.approx(floor_db + rayleigh_db, abs=0.2)
    # The mean of decibels lies a little above the decibels of the mean.
    for loss in ("gain_loss_db", "directivity_loss_db"):
        assert result[loss]["mean"] == pytest.approx(theory[loss], abs=0.04)
    assert result["pointing_rms_deg"] == pytest.approx(
        theory["pointing_rms_deg"], rel=0.1, abs=1e-4
    )


def test_closed_forms_match_the_textbook(post):
    # Mailloux, section 7.2: 15 degrees rms on 100 elements. His first-order floor is 0.15 dB low.
    body = {"antenna": {"array": line(100)}, "errors": {"phase_rms_deg": 15}, "trials": 1}
    theory = post(PATH, body)["closed_forms"]
    assert theory["mean_sidelobe_db"] == pytest.approx(-31.64 + 0.15, abs=0.01)
    assert theory["directivity_loss_db"] == pytest.approx(0.3, abs=0.01)


@pytest.mark.parametrize(
    "model",
    [
        {"array": line(32), "taper": {"type": "bayliss", "sidelobe_db": 30}},
        antenna(line(32), 30, 20, hardware={"phase_shifter": {"bits": 2}}),
        antenna(line(32), None, 9, subarrays={"size_x": 4, "element_steering": "none"}),
        antenna({"type": "ring", "count": 32}, None, 90, element=COSINE, active_sector=SECTOR),
    ],
)
def test_closed_form_floor_refers_to_the_realized_peak(post, model):
    body = {"antenna": model, "errors": {"phase_rms_deg": 5}}
    result = post(PATH, body | {"trials": 1})
    rule = post("/v1/design-rules/errors", body | {"trials": 0})
    brute, peak = (
        BruteForce.from_excitations(post("/v1/excitations", {"antenna": model})),
        result["nominal"]["peak"],
    )
    beam = direction(peak["theta_deg"], peak["phi_deg"])
    path = brute.positions @ beam
    fields = brute.weights * np.exp(2j * np.pi * path)
    if "element" in model:
        # On a ring the path is the radius times the cosine from the element's normal.
        fields *= np.sqrt(np.maximum(path, 0))
    floor = np.expm1(np.radians(5) ** 2) * np.sum(np.abs(fields) ** 2) / abs(fields.sum()) ** 2
    for floor_db in (result["closed_forms"]["mean_sidelobe_db"], rule["exact_mean_sidelobe_db"]):
        assert floor_db == pytest.approx(10 * np.log10(floor), abs=1e-4)


def test_port_errors_are_shared_within_a_subarray(post):
    model = antenna(line(128), None, 20, subarrays={"size_x": 8})
    errors = {"subarray_phase_rms_deg": 8, "subarray_failure_probability": 0.02}
    body = {"antenna": model, "errors": errors, "trials": 1000}
    study = study_of(body)
    factors = (study.draw(range(3))[0] / study.built.weights).reshape(3, 16, 8)
    assert np.abs(factors - factors[..., :1]).max() < 1e-12 < np.abs(factors - 1).min()
    result = post(PATH, body)
    # Mailloux, eq. 7.15, for 16 ports 4 wavelengths apart.
    shift_u = np.radians(8) * np.sqrt(12 / (16 * 255)) / (2 * np.pi * 4)
    expected_deg = np.degrees(shift_u / np.cos(np.radians(20)))
    assert result["closed_forms"]["pointing_rms_deg"] == pytest.approx(expected_deg, rel=1e-6)
    assert result["pointing_rms_deg"] == pytest.approx(expected_deg, rel=0.07)


def test_calibration_draw_gives_the_published_spread_and_the_rounding_loss(post):
    # Brock, section 7.4: about -36 dB with a 5-bit attenuator behind random module gains.
    taper = {"type": "taylor", "sidelobe_db": -40, "nbar": 5, "sampling": "edge"}
    hardware = {"attenuator": {"bits": 5, "range_db": 20}, "insertion": {"gain_rms_db": 0.33}}
    body = {"antenna": {"array": line(26, 0.476), "taper": taper, "hardware": hardware}}
    assert post(PATH, body)["peak_sidelobe_db"]["p50"] == pytest.approx(-36, abs=0.6)
    fixed = post(PATH, body | {"redraw_calibration": False, "trials": 5})
    assert fixed["peak_sidelobe_db"]["max"] == pytest.approx(fixed["peak_sidelobe_db"]["min"])
    assert [notice["code"] for notice in fixed["warnings"]] == ["no_errors"]

    # Brock, eq. 3.21: three bits cost 0.22 dB. The nominal antenna is one draw among the others.
    hardware = {"phase_shifter": {"bits": 3}, "insertion": {"phase_rms_deg": 45}}
    result = post(PATH, {"antenna": {"array": line(200), "hardware": hardware}, "trials": 300})
    loss_db = result["directivity_loss_db"]["mean"] + result["nominal"]["quantization_loss_db"]
    assert loss_db == pytest.approx(0.223, abs=0.005)


def test_a_trial_depends_on_the_seed_and_its_number_alone(post, monkeypatch):
    body = {"antenna": BATCHED["quantized"], "errors": ERRORS, "include_trials": True}
    many = post(PATH, body | {"trials": 30})["trial_figures"]
    monkeypatch.setattr(trials, "_CHUNK_TRIALS", 7)
    few = post(PATH, body | {"trials": 20})["trial_figures"]
    assert few == {key: values[:20] for key, values in many.items()}
    other = post(PATH, body | {"trials": 30, "seed": 1})["trial_figures"]
    assert not set(other["gain_loss_db"]) & set(many["gain_loss_db"])


@pytest.mark.parametrize("model", [BATCHED["quantized"], SEARCHED["difference"]])
def test_chunks_survive_pickling(model):
    class Remote(Supervisor):
        def map(self, function, chunks):
            return (pickle.loads(pickle.dumps(function))(chunk) for chunk in chunks)

    body = {"antenna": model, "errors": ERRORS, "trials": 2}
    request = ToleranceRequest.model_validate_json(json.dumps(body))
    with supervised(Remote()):
        remote = simulate_tolerances(request)
    assert remote == simulate_tolerances(request)


def test_yield_counts_the_trials_and_has_the_exact_interval(post):
    body = {"antenna": antenna(line(32), -35), "errors": ERRORS, "trials": 200}
    result = post(PATH, body | {"sidelobe_limit_db": 25, "include_trials": True})
    passed = sum(level <= -25 for level in result["trial_figures"]["peak_sidelobe_db"])
    assert 20 < passed < 180
    interval = stats.binomtest(passed, 200).proportion_ci()
    expected = {"estimate": passed / 200, "low": interval.low, "high": interval.high}
    assert result["sidelobe_yield"] == pytest.approx(expected)
    assert post(PATH, body)["sidelobe_yield"] is None


def test_arrays_without_sidelobes_or_survivors(post):
    single = post(PATH, {"antenna": {"array": line(1)}, "errors": {"gain_rms_db": 1}, "trials": 3})
    assert single["peak_sidelobe_db"] is None
    errors = {"failure_probability": 0.7}
    result = post(PATH, {"antenna": {"array": line(4)}, "errors": errors, "trials": 40})
    assert result["gain_loss_db"]["max"] == 200
    assert "all_elements_failed" in [notice["code"] for notice in result["warnings"]]


@pytest.mark.parametrize(
    ("change", "location", "words"),
    [
        ({"errors": {"subarray_gain_rms_db": 1}}, "errors.subarray_gain_rms_db", "no subarrays"),
        ({"errors": {"position_rms": 3}}, "errors.position_rms", "length_unit"),
        ({"errors": {"failure_probability": 1}}, "errors.failure_probability", "1"),
        ({"trials": 1_000_000}, "trials", "use at most"),
    ],
)
def test_refusals(refused, change, location, words):
    (error,) = refused(PATH, {"antenna": {"array": plane(32, 32)}} | change)
    assert error["location"] == location
    assert words in error["message"]


@pytest.mark.parametrize(("count", "exponent"), [(3, None), (4, 1), (8, None), (8, 1)])
def test_displaced_elements_get_their_true_directivity(post, count, exponent):
    model = antenna(plane(count, count), None, 25, **({"element": COSINE} if exponent else {}))
    errors = {"position_rms": 0.08, "height_rms": 0.02}
    body = {"antenna": model, "errors": errors, "trials": 3, "include_trials": True}
    result, study = post(PATH, body), study_of(body)
    for trial, (weights, moved) in enumerate(zip(*study.draw(range(3)), strict=True)):
        positions = study.built.layout.positions + moved
        peak = BruteForce(positions, weights, exponent or 0).maxima(1)[0][0]
        dbi = 10 * np.log10(peak / BruteForce(positions, weights, exponent).mean_power())
        assert result["trial_figures"]["directivity_loss_db"][trial] == pytest.approx(
            result["nominal"]["directivity_dbi"] - dbi, abs=0.005
        )
    assert "outside_validity" not in codes(result)


def test_parts_that_no_trial_varies_are_named(post):
    def warned(antenna, **fields):
        result = post("/v1/tolerances", {"antenna": antenna, "trials": 2} | fields)
        return any(each["code"] == "part_left_out" for each in result["warnings"])

    row = {"array": {"type": "linear", "count": 4}}
    hardware = {"phase_shifter": {"bits": 4}, "insertion": {"phase_rms_deg": 10}}
    coded = row | {"hardware": hardware | {"codes": {"phase": [0] * 4}}}
    assert warned(coded)
    assert not warned(coded, redraw_calibration=False) and not warned(row | {"hardware": hardware})
    coupled = row | {
        "element": {"type": "dipole", "length": 0.45, "axis": "y"},
        "coupling": {"type": "induced_emf", "wire_radius": 0.002},
    }
    assert warned(coupled, errors={"position_rms": 0.01})
    assert not warned(coupled, errors={"phase_rms_deg": 3})
