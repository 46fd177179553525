import numpy as np
import pytest

from beamwright.core.metrics import small_apertures
from beamwright.core.studies.bisection import least_passing
from beamwright.core.studies.scans import every_state
from beamwright.measure import scan_lobes
from beamwright.operations.designs.design import design_array
from beamwright.operations.designs.yields import quantile_db
from beamwright_schemas.designs import DesignRequest
from tests.brute_force import BruteForce

PATH = "/v1/designs"
ALONE = {"max_alternatives": 0}
LINEAR = {"shape": "linear", "beamwidth_deg": 6, "sidelobe_db": -26, "max_scan_deg": 40} | ALONE
SHORT = LINEAR | {"beamwidth_deg": 10, "sidelobe_db": -20}
ERRORS = {"phase_rms_deg": 3, "gain_rms_db": 0.3}


def measured(design, name):
    return next(each for each in design["requirements"] if each["name"] == name)["measured"]


def worst_over(post, antenna, directions, **more):
    return post("/v1/sweeps", {"antenna": antenna, "directions": directions, **more})["worst"]


def dense_line_sidelobe_db(post, antenna, scans_u):
    """From the contract's rounding rule and a finely sampled sum, without the search."""
    given = post("/v1/excitations", {"antenna": antenna})
    x, amplitude = np.array(given["x"]), np.array(given["realized"]["amplitude"])
    states, u = 2 ** antenna["hardware"]["phase_shifter"]["bits"], np.linspace(-1, 1, 2001)
    codes = np.unique(np.floor(-np.outer(scans_u, x) * states + 0.5 + 1e-9), axis=0)
    weights = amplitude * np.exp(2j * np.pi * codes / states)
    power = np.abs(weights @ np.exp(2j * np.pi * np.outer(x, u))) ** 2
    power *= (1 - u**2) ** (antenna["element"].get("power_exponent", 0) / 2)
    padded = np.pad(power, [(0, 0), (1, 1)])
    tops = np.sort(power * ((power > padded[:, :-2]) & (power >= padded[:, 2:])))
    return 10 * np.log10((tops[:, -2] / tops[:, -1]).max())


@pytest.mark.parametrize("element", [{"type": "isotropic"}, {"type": "cosine"}])
def test_a_line_meets_its_specification_at_every_scan_with_no_bit_to_spare(post, element):
    design = post(PATH, LINEAR | {"element": element})
    antenna = design["antenna"]
    assert design["met"] and design["every_scan_checked"] and design["binding"] is None
    assert 5.7 < post("/v1/analysis", {"antenna": antenna})["beamwidth"]["scan_plane_deg"] <= 6

    edge = np.sin(np.radians(40))
    worst_step = 1 / (2 ** (design["phase_bits"] + 1) * antenna["array"]["spacing"])
    scans = np.r_[np.linspace(0, edge, 4001), -np.arange(0, edge, worst_step / 6)]
    level_db = dense_line_sidelobe_db(post, antenna, scans)
    assert level_db <= measured(design, "sidelobe_db") + 0.01 <= -26 + 0.01
    assert level_db == pytest.approx(measured(design, "sidelobe_db"), abs=0.1)
    assert worst_over(post, antenna, [{"theta_deg": 40}])["grating_lobe_db"] is None

    # A -26 dB Taylor line of 6 degrees is 10.3 wavelengths long, and 1/(1 + sin 40°) is 0.61.
    assert 17 <= design["element_count"] <= 22
    for fewer in (design["one_phase_bit_fewer"], design["one_attenuator_bit_fewer"]):
        assert not fewer["met"]
    assert dense_line_sidelobe_db(post, design["one_phase_bit_fewer"]["antenna"], scans) > -26
    assert design["rules"]["binding"] == "sidelobe_db"


def test_a_plane_holds_over_its_cone_and_band(post):
    body = ALONE | {"shape": "planar", "beamwidth_deg": 16, "sidelobe_db": -20, "max_scan_deg": 35}
    design = post(PATH, body | {"frequency_hz": 1e10, "bandwidth_hz": 6e8})
    # The worst quantization lobe is -20.1 dB with four bits and -26.2 dB with five.
    assert design["met"] and design["phase_bits"] == 5
    antenna, rng = design["antenna"], np.random.default_rng(1)
    phi_deg = np.r_[0, 30, 90, rng.uniform(0, 360, 9)]
    theta_deg = np.r_[35, 35, 35, rng.uniform(0, 35, 9)]
    directions = [{"theta_deg": t, "phi_deg": p} for t, p in zip(theta_deg, phi_deg, strict=True)]
    named = next(each for each in design["requirements"] if each["name"] == "sidelobe_db")
    directions.append({key: named["direction"][key] for key in "uv"})
    worst = worst_over(post, antenna, directions, frequencies_hz=[9.7e9, 1.03e10])
    assert worst["grating_lobe_db"] is None
    assert worst["peak_sidelobe_db"]["value"] == pytest.approx(named["measured"], abs=0.01)
    assert named["measured"] <= -20
    low = worst_over(post, antenna, [{"theta_deg": 0}], frequencies_hz=[9.7e9])
    assert low["beamwidth_deg"]["value"] == pytest.approx(measured(design, "beamwidth_deg"))
    assert low["beamwidth_deg"]["value"] <= 16


def test_the_yield_holds_in_other_trials_and_at_other_scans(post):
    design = post(PATH, SHORT | {"errors": ERRORS, "min_yield": 0.95})
    assert design["met"] and design["sidelobe_yield"]["low"] >= 0.95
    named = design["requirements"][-1]["direction"]["u"]
    for u in (named, 0, 0.2371, -0.6427):
        body = {"antenna": design["antenna"] | {"steer": {"u": u}}, "errors": ERRORS, "seed": 99}
        found = post("/v1/tolerances", body | {"sidelobe_limit_db": -20})["sidelobe_yield"]
        assert found["estimate"] >= 0.95


@pytest.mark.parametrize(
    ("change", "binding"),
    [
        ({"sidelobe_db": -35, "errors": {"phase_rms_deg": 10}}, "yield"),
        ({"max_phase_bits": 3}, "sidelobe_db"),
        ({"max_element_count": 7}, "beamwidth_deg"),
        ({"frequency_hz": 1e9, "bandwidth_hz": 4e8}, "squint_beamwidths"),
        ({"max_phase_bits": 6, "max_pointing_error_beamwidths": 1e-3}, "pointing_error_beamwidths"),
    ],
)
def test_what_cannot_be_met_is_named(post, change, binding):
    design = post(PATH, SHORT | change)
    assert (design["met"], design["binding"]) == (False, binding)
    assert binding in design["warnings"][0]["message"]
    assert design["element_count"] <= change.get("max_element_count", 30)


def test_a_fixed_beam_with_high_sidelobes_needs_no_hardware(post):
    design = post(PATH, LINEAR | {"sidelobe_db": 12, "max_scan_deg": 0})
    assert (design["met"], design["phase_bits"], design["attenuator_bits"]) == (True, 0, 0)


@pytest.mark.parametrize(
    ("change", "location"),
    [
        ({"shape": "planar", "beamwidth_deg": 0.1}, "beamwidth_deg"),
        ({"max_scan_deg": 80, "frequency_hz": 1e9, "bandwidth_hz": 1e8}, "bandwidth_hz"),
        ({"errors": {"subarray_gain_rms_db": 1}}, "errors.subarray_gain_rms_db"),
        ({"max_element_count": 1}, "max_element_count"),
    ],
)
def test_refusals(refused, change, location):
    assert refused(PATH, LINEAR | change)[0]["location"] == location


@pytest.mark.parametrize("count", [8, 9])
def test_every_state_leaves_out_no_set_of_codes(count):
    x = (np.arange(count) - (count - 1) / 2) * 0.5

    def states(u):
        return set(map(tuple, np.floor(-np.outer(u, x) * 8 + 0.5 + 1e-9)))

    # This grid holds every tie, as 840 is a multiple of each element's distance in half spacings.
    assert states(every_state(x, 8, 0, 0.75)) == states(np.arange(5041) / 6720)


def test_least_passing_finds_every_threshold_from_every_start():
    for threshold in range(12):
        for start in range(12):
            found = least_passing(lambda n, least=threshold: n >= least, start, 2, 9)
            assert found == (max(threshold, 2) if threshold <= 9 else None)


def test_a_beam_that_fills_the_sky_is_verified_with_few_full_searches(post, monkeypatch):
    searches, search = [], scan_lobes.beam_lobes
    monkeypatch.setattr(
        scan_lobes, "beam_lobes", lambda *args, **more: searches.append(1) or search(*args, **more)
    )
    wide = {"beamwidth_deg": 90, "max_scan_deg": 80, "element": {"type": "cosine"}}
    design = design_array(DesignRequest.model_validate(SHORT | wide))
    assert design.met and design.every_scan_checked and len(searches) < 20
    antenna = design.antenna.model_dump(mode="json", exclude_none=True)
    scans = [{"theta_deg": theta} for theta in range(-80, 81, 20)]
    assert worst_over(post, antenna, scans)["peak_sidelobe_db"] is None


@pytest.mark.parametrize(
    ("count", "spacing", "phi_deg"), [(3, 0.2, 10), (3, 0.4, 0), (5, 0.45, 33), (6, 0.5, 200)]
)
def test_the_dense_grid_finds_the_sidelobe_of_a_small_square(count, spacing, phi_deg):
    def row_power(u):
        return np.abs(np.exp(2j * np.pi * spacing * u[..., None] * np.arange(count)).sum(-1)) ** 2

    u0, v0 = 0.3 * np.cos(np.radians(phi_deg)), 0.3 * np.sin(np.radians(phi_deg))
    grid = small_apertures.dense_grid(line=False)
    level = small_apertures.second_maximum(
        row_power(grid[..., 0] - u0) * row_power(grid[..., 1] - v0)
    )
    # The highest sidelobe lies in a principal plane, and beyond a row's first null.
    offsets = np.linspace(0, u0 * np.sign(u0) + np.sqrt(1 - v0**2), 4001)
    exact = row_power(offsets[offsets > 1 / (count * spacing)]).max(initial=0) / count**2
    assert exact / small_apertures.grid_shortfall((count - 1) * spacing) <= level <= 1.02 * exact


def test_copies_without_a_sidelobe_do_not_make_a_scan_look_like_the_worst():
    sometimes_low, always_high = np.tile([-200.0, -40.0], 50), np.linspace(-21, -19, 100)
    assert quantile_db(sometimes_low, 0.9) == -40 < quantile_db(always_high, 0.9)


def test_the_yield_of_a_very_short_row_is_that_of_the_tolerances(post):
    errors = {"phase_rms_deg": 5, "gain_rms_db": 0.5}
    design = post(PATH, SHORT | {"beamwidth_deg": 70, "max_scan_deg": 0, "errors": errors})
    body = {"antenna": design["antenna"], "errors": errors, "sidelobe_limit_db": -20}
    other = post("/v1/tolerances", body | {"trials": 150, "seed": 5})["sidelobe_yield"]
    assert design["met"] and other["low"] <= design["sidelobe_yield"]["estimate"] <= other["high"]


def test_the_analysis_of_a_met_design_gives_no_advice(post):
    body = ALONE | {"shape": "planar", "beamwidth_deg": 8, "sidelobe_db": -25, "max_scan_deg": 45}
    design = post(PATH, body)
    assert design["met"] and design["warnings"] == []
    (notice,) = post("/v1/analysis", {"antenna": design["antenna"]})["warnings"]
    assert notice["message"].endswith("dB; the lattice follows the rim in steps")


def broadside_sidelobe_db(post, design, exponent=None):
    excitations = post("/v1/excitations", {"antenna": design["antenna"]})
    (peak, _), (lobe, _) = BruteForce.from_excitations(excitations, exponent).maxima(2)
    return 10 * np.log10(lobe / peak)


def test_two_sizes_with_one_count_are_both_within_that_limit(post):
    body = ALONE | {"shape": "planar", "beamwidth_deg": 12, "sidelobe_db": -25, "max_scan_deg": 0}
    design = post(PATH, body | {"max_element_count": 37})
    assert design["met"] and design["element_count"] == 37
    assert broadside_sidelobe_db(post, design) <= -25


def test_a_coarse_attenuator_that_saves_elements_is_found(post):
    body = ALONE | {"shape": "planar", "beamwidth_deg": 7, "sidelobe_db": -30, "max_scan_deg": 0}
    design = post(PATH, body | {"element": {"type": "cosine"}, "spare_element_fraction": 0})
    assert design["met"] and design["element_count"] <= 97
    assert (
        broadside_sidelobe_db(post, design, design["antenna"]["element"]["power_exponent"]) <= -30
    )
