"""Requests on which the textbook's formula and the realized antenna disagree."""

import numpy as np
import pytest
from pytest import approx

from tests.antennas import codes, cosine, line, panel
from tests.operations.design_rules.helpers import RULES, taylor
from tests.sampled_arrays import Sampled

ERRORS, SHIFTER, ATTENUATOR = (RULES + name for name in ("errors", "phase-shifter", "attenuator"))
SCANNED = line(64, taper=taylor(-50, 9, "cell"), element=cosine(1.5), steer={"theta_deg": 60})
WORKED = line(26, 0.476, taper=taylor(-40, 5))


def test_the_yield_holds_where_the_element_weakens_the_beam(post):
    body = {"antenna": SCANNED, "sidelobe_limit_db": -30, "min_yield": 0.9, "trials": 0}
    result = post(ERRORS, body | {"errors": {"phase_rms_deg": 4}})
    tolerance, array = result["tolerance"], Sampled(SCANNED)
    assert tolerance["estimated_phase_rms_deg"] == approx(4.70, abs=0.01)
    assert 2.8 <= tolerance["phase_rms_deg"] < 3.2
    assert result["met"] is False
    copies = array.copies(np.random.default_rng(0), 2000, tolerance["phase_rms_deg"])
    assert 0.9 <= np.mean(array.sidelobe_db(copies) <= -30) < 0.96
    # The element has cos(60°)^1.5 of its power at the beam.
    rise_db = result["highest_mean_sidelobe_db"] - result["exact_mean_sidelobe_db"]
    assert rise_db == approx(15 * np.log10(2), abs=0.05)


def test_the_loss_is_that_of_the_real_spacing(post):
    antenna = panel(16, spacing=0.7, taper=taylor(-25, 3, "cell"), element=cosine(1))
    body = {"antenna": antenna, "max_directivity_loss_db": 0.2, "trials": 0}
    result = post(ERRORS, body | {"errors": {"phase_rms_deg": 12.28}})
    assert result["met"] is False
    array, rng = Sampled(antenna, 1), np.random.default_rng(0)
    for rms_deg, loss_db in ((12.28, 0.3), (result["tolerance"]["phase_rms_deg"], 0.2)):
        assert array.loss_db(array.copies(rng, 500, rms_deg)) == approx(loss_db, abs=0.005)


@pytest.mark.parametrize(
    "antenna",
    [
        {"array": {"type": "cylinder", "count_around": 6, "count_z": 3, "arc_deg": 90}}
        | {"element": cosine(2), "steer": {"theta_deg": 90}},
        line(8, 0.4, element={"type": "dipole", "length": 0.45, "axis": "y"})
        | {"coupling": {"type": "induced_emf", "wire_radius": 0.002}},
    ],
    ids=["curved", "coupled"],
)
def test_the_loss_of_unlike_elements_agrees_with_built_copies(post, antenna):
    body = {"antenna": antenna, "max_directivity_loss_db": 0.3, "trials": 0}
    errors = {"phase_rms_deg": post(ERRORS, body)["tolerance"]["largest_phase_rms_deg"]}
    measured = post(ERRORS, body | {"errors": errors, "trials": 100})["directivity_loss_db"]
    # Each copy is measured at its own peak, which wins back a little on so few elements.
    assert 0.22 < measured["measured"] < 0.32


def test_errors_beyond_a_cautious_tolerance_are_met_if_the_antenna_takes_them(post):
    body = {"antenna": line(32), "sidelobe_limit_db": -12, "trials": 0}
    tolerance = post(ERRORS, body)["tolerance"]
    assert tolerance["phase_rms_deg"] == tolerance["estimated_phase_rms_deg"]
    errors, array = {"phase_rms_deg": 1.2 * tolerance["phase_rms_deg"]}, Sampled(line(32))
    assert (
        np.mean(array.sidelobe_db(array.copies(np.random.default_rng(0), 1000, **errors)) <= -12)
        > 0.9
    )
    assert post(ERRORS, body | {"errors": errors})["met"] is True


def test_failures_that_only_the_antenna_shows_to_be_too_many_get_a_warning(post):
    # With 64 elements they give -45.3 dB beside the beam, and 4.5 dB more at broadside.
    body = {"antenna": SCANNED, "errors": {"failure_probability": 0.0012}, "mean_sidelobe_db": -43}
    result = post(ERRORS, body | {"trials": 0})
    assert (result["met"], result["tolerance"]) == (False, None)
    assert any("no tolerance" in each["message"] for each in result["warnings"])


@pytest.mark.parametrize("fields", [{"min_yield": 0.9999}, {"max_popups": 2}])
def test_an_unmeasured_yield_says_so_and_includes_the_element(post, fields):
    result = post(ERRORS, {"antenna": SCANNED, "sidelobe_limit_db": -30, "trials": 0} | fields)
    tolerance = result["tolerance"]
    assert "unverified" in codes(result) and tolerance["largest_phase_rms_deg"] is None
    assert tolerance["phase_rms_deg"] < 1.01 * 0.5**0.75 * tolerance["estimated_phase_rms_deg"]


def test_the_quantization_lobe_counts_with_the_element(post):
    antenna = line(64, taper=taylor(-45, 7, "cell"), element=cosine(1.5))
    body = {"antenna": antenna, "sidelobe_db": -32, "max_scan_deg": 60, "trials": 0}
    result = post(SHIFTER, body)
    [requirement] = result["requirements"]
    assert (result["bits"], requirement["estimated_bits"], result["met"]) == (7, 6, True)
    array = Sampled(result["antenna"])
    worst_db = array.sidelobe_db(array.scanned(np.arange(1, 222) / 256)).max()
    assert requirement["reached"] == approx(worst_db, abs=0.3) and worst_db < -32
    six = post(SHIFTER, body | {"bits": 6})
    assert six["met"] is False and "use 7 bits" in six["warnings"][-1]["message"]


def test_no_bits_cure_a_switched_line_off_its_frequency(post):
    shifter = {"bits": 6, "mode": "switched_line", "rounding": "added_offset"}
    antenna = panel(
        24,
        taper=taylor(-35, 5, "cell"),
        steer={"theta_deg": 40, "phi_deg": 20},
        frequency_hz=1e10,
        operating_frequency_hz=1.05e10,
        hardware={"phase_shifter": shifter},
    )
    result = post(SHIFTER, {"antenna": antenna, "mean_sidelobe_db": -55, "trials": 10})
    # States spread evenly over a turn are each 5 % too long: (0.05 × 2π)²/12 rad², beside the
    # rounding, over 375 effective elements.
    variance = (0.1 * np.pi) ** 2 / 12 + (np.pi / 64) ** 2 / 3
    assert result["mean_sidelobe_db"]["measured"] == approx(10 * np.log10(variance / 375), abs=0.1)
    assert result["requirements"][0]["reached"] >= -46.4
    assert result["met"] is False
    [miss] = [each for each in result["warnings"] if each["code"] == "target_not_reached"]
    assert "no number of bits" in miss["message"]


def test_the_mean_figures_hold_at_the_widest_scan(post):
    # Four bits give π²/(3 × 256 × 64) = -37.0 dB at broadside, and cos(60°)² takes 6 dB.
    body = {"antenna": line(64, element=cosine(2)), "mean_sidelobe_db": -36, "trials": 0}
    body["rounding"] = "added_offset"
    near, wide = (post(SHIFTER, body | {"max_scan_deg": scan_deg}) for scan_deg in (0, 60))
    assert (near["bits"], wide["bits"]) == (4, 5)
    assert wide["requirements"][0]["reached"] == approx(-37.0, abs=0.1)


def test_a_scan_where_periodic_errors_exceed_the_mean_costs_a_bit(post):
    # Seven bits give random errors of about -50 dB, and eight 6 dB less.
    body = {"antenna": WORKED, "mean_sidelobe_db": -49.7, "trials": 0}
    result = post(SHIFTER, body | {"bits": 7})
    assert result["met"] is False and "use 8 bits" in result["warnings"][-1]["message"]
    assert "target_not_reached" in codes(result)
    scans = np.linspace(0, np.sin(np.pi / 3), 20_001)
    exact, rounded = (Sampled(each).scanned(scans) for each in (WORKED, result["antenna"]))
    floor = np.sum(np.abs(rounded - exact) ** 2, axis=1) / np.abs(exact[0]).sum() ** 2
    assert -49.7 < result["requirements"][0]["reached"] <= 10 * np.log10(floor.max()) + 0.1
    for rounding, bits in (("nearest", 8), ("added_offset", 7)):
        chosen = post(SHIFTER, body | {"rounding": rounding})
        assert (chosen["bits"], chosen["met"]) == (bits, True)


def test_the_loss_holds_where_a_quantization_lobe_meets_the_elements_peak(post):
    antenna = line(24, 0.42, element=cosine(2))
    body = {"antenna": antenna, "max_directivity_loss_db": 0.07, "max_scan_deg": 50, "trials": 0}
    x, u = 0.42 * np.arange(-11.5, 12), np.linspace(-1, 1, 801)
    turns = -np.outer(np.linspace(0, np.sin(np.radians(50)), 1001), x)

    def directivity_db(turns):
        factor = np.abs(np.exp(2j * np.pi * turns) @ np.exp(2j * np.pi * np.outer(x, u))) ** 2
        # Over the cone of one u, cos²θ has a peak of 1 - u² and a mean in proportion.
        power = factor * (1 - u**2)
        return 10 * np.log10(power.max(axis=1) / power.sum(axis=1))

    result = post(SHIFTER, body)
    fewer_db, chosen_db = (
        (directivity_db(turns) - directivity_db(np.round(turns * states) / states)).max()
        for states in (2 ** (result["bits"] - 1), 2 ** result["bits"])
    )
    assert result["met"] and chosen_db < 0.07 < fewer_db


@pytest.mark.parametrize(
    ("path", "fields", "part", "states", "code"),
    [
        (SHIFTER, {"bits": 4}, "phase_shifter", {"states_deg": [0, 85, 180, 275]}, "phase"),
        (ATTENUATOR, {"error_margin_db": 0}, "attenuator", {"states_db": [0, 9, 20]}, "attenuator"),
    ],
)
def test_a_rule_names_the_states_and_codes_that_it_drops(post, path, fields, part, states, code):
    def dropped(**hardware):
        result = post(path, {"antenna": WORKED | {"hardware": hardware}} | fields)
        return {"part_left_out", "codes_replaced"} & set(codes(result))

    assert dropped(insertion={"phase_rms_deg": 1}) == set()
    assert dropped(**{part: states}) == {"part_left_out"}
    assert dropped(**{part: states}, codes={code: [0] * 26}) == {"part_left_out", "codes_replaced"}


def test_two_value_rounding_is_worst_where_every_phase_is_a_tie(post):
    # At u = 1/8 every error is half a step: (π/16)²/64 is -32.2 dB, against a mean of -34.0.
    body = {"antenna": line(64), "mean_sidelobe_db": -33, "rounding": "two_value", "trials": 0}
    assert post(SHIFTER, body)["bits"] == 5
    result = post(SHIFTER, body | {"bits": 4})
    assert result["met"] is False
    assert result["requirements"][0]["reached"] == approx(-32.2, abs=0.3)


def test_fewer_bits_than_the_textbook_asks_are_reported_and_accepted(post):
    # At broadside every phase is a state.
    body = {"antenna": WORKED, "sidelobe_db": -35, "max_scan_deg": 0, "trials": 0}
    result = post(SHIFTER, body)
    assert (result["bits"], result["fewest_bits"]) == (7, 1)
    assert post(SHIFTER, body | {"bits": 3})["met"] is True


def test_a_scan_volume_that_cannot_be_searched_is_unverified(post):
    hardware = {"delay_unit": {"bits": 4, "range": 8}, "codes": {"delay": [0] * 26}}
    result = post(SHIFTER, {"antenna": WORKED | {"hardware": hardware}, "sidelobe_db": -30})
    assert "unverified" in codes(result) and result["fewest_bits"] is None


@pytest.mark.parametrize(("margin_db", "bits"), [(-25, 9), (0, 5)])
def test_the_worked_design_keeps_its_bits(post, margin_db, bits):
    result = post(ATTENUATOR, {"antenna": WORKED, "error_margin_db": margin_db, "range_db": 20})
    assert result["bits"] == result["estimated_bits"] == bits >= result["fewest_bits"]


def test_an_attenuators_error_floor_counts_with_the_element(post):
    result = post(ATTENUATOR, {"antenna": SCANNED, "error_margin_db": -10})
    wanted, array = Sampled(SCANNED), Sampled(result["antenna"])
    scale = np.vdot(wanted.weights, array.weights) / np.vdot(wanted.weights, wanted.weights)
    scattered = np.sum(np.abs(array.weights - scale * wanted.weights) ** 2)
    assert 10 * np.log10(scattered / array.power(array.weights).max()) <= -60
    assert result["bits"] > result["estimated_bits"]
