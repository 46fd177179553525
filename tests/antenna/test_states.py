"""Measured states, paths, stuck bits and controller options, against the reference cases."""

import numpy as np
import pytest

from beamwright import analyse, compute_excitations
from beamwright_schemas import AnalysisRequest, ExcitationsRequest
from beamwright_schemas.antenna.hardware import DelayUnit
from tests.reference import load_cases

CASES = {p.id: (p.values[0]["given"], p.values[0]["expect"]) for p in load_cases("states")}


def row(count, spacing=0.5, **more):
    return {"array": {"type": "linear", "count": count, "spacing": spacing}, **more}


def excite(antenna):
    return compute_excitations(ExcitationsRequest.model_validate({"antenna": antenna}))


def analysis(antenna):
    return analyse(AnalysisRequest.model_validate({"antenna": antenna}))


def test_each_channel_takes_the_nearest_state_of_its_own_table():
    given, expect = CASES["channel-tables"]
    hardware = {
        "phase_shifter": {"channel_states_deg": given["channel_states_deg"]},
        "insertion": {"phase_deg": given["insertion_phase_deg"]},
    }
    found = excite(row(3, weights={"phase_deg": given["wanted_deg"]}, hardware=hardware))
    assert found.codes.phase == expect["codes"]
    assert found.realized.phase_deg == pytest.approx(expect["realized_deg"], abs=1e-9)


def test_joint_states_are_scaled_to_the_gain_that_every_phase_has():
    given, expect = CASES["joint-small"]
    weights = {"amplitude": given["wanted_amplitude"], "phase_deg": given["wanted_deg"]}
    table = {name: given[name] for name in ("gain_db", "phase_deg")}
    codes = excite(row(4, weights=weights, hardware={"joint_states": table})).codes
    assert (codes.attenuator, codes.phase) == (expect["attenuator"], expect["phase"])


def rippled(bits, theta_deg, ripple_db=1.0, **more):
    states = np.arange(2**bits) * 360 / 2**bits
    gains = (ripple_db * np.sin(2 * np.radians(states))).round(2)
    hardware = {
        "phase_shifter": {"states_deg": states.tolist(), "states_gain_db": gains.tolist()},
        "attenuator": {"bits": 6, "range_db": 31.5},
        **more,
    }
    taper = {"type": "taylor", "sidelobe_db": -35, "nbar": 5}
    return row(32, taper=taper, steer={"theta_deg": theta_deg}, hardware=hardware)


@pytest.mark.parametrize(("selection", "within_db"), [("separate", 0.05), ("joint", 0.3)])
def test_sidelobes_behind_a_gain_ripple(selection, within_db):
    given, expect = CASES["joint-ripple"]
    antennas = [rippled(6, theta, selection=selection) for theta in given["theta_deg"]]
    levels_db = [analysis(antenna).peak_sidelobe.level_db for antenna in antennas]
    assert np.mean(levels_db) == pytest.approx(expect[f"{selection}_db"], abs=within_db)


def test_a_path_is_taken_out_at_the_design_frequency_only():
    given, expect = CASES["path"]
    band = {"frequency_hz": 1e9, "operating_frequency_hz": given["frequency_ratio"] * 1e9}
    hardware = {"insertion": {"path": given["path"]}}
    ideal = excite(row(4, hardware=hardware, **band))
    assert ideal.realized.phase_deg == pytest.approx(expect["ideal_shifter_deg"], abs=1e-6)
    assert ideal.ideal.phase_deg == [0, 0, 0, 0]
    found = excite(row(4, hardware=hardware | {"phase_shifter": {"bits": 4}}, **band))
    assert found.codes.phase == expect["codes"]
    assert found.realized.phase_deg == pytest.approx(expect["realized_deg"], abs=1e-6)


@pytest.mark.parametrize("sign", ["leading", "lagging"])
def test_a_reference_element_and_the_phase_sign(sign):
    given, expect = CASES["controller"]
    hardware = {"phase_shifter": {"bits": 6, "phase_sign": sign}, "reference_element": 0}
    found = excite(row(4, 2, steer={"theta_deg": given["theta_deg"]}, hardware=hardware))
    assert found.codes.phase == expect[f"{sign}_codes"]
    realized_deg = np.mod(found.realized.phase_deg, 360)
    assert realized_deg == pytest.approx(np.multiply(expect["leading_codes"], 360 / 64))


def warning_codes(result):
    return {notice.code for notice in result.warnings}


def test_the_warning_quotes_what_a_joint_selection_reaches():
    separate, joint = analysis(rippled(5, 13)), analysis(rippled(5, 13, selection="joint"))
    assert separate.peak_sidelobe.level_db == pytest.approx(-24.34, abs=0.01)
    assert joint.peak_sidelobe.level_db == pytest.approx(-27.9, abs=0.05)
    (notice,) = separate.warnings
    assert notice.code == "joint_selection_better" and "-24.3 dB to -27.9 dB" in notice.message
    assert not joint.warnings


def test_replies_of_codes_warn_too(post):
    def warnings(path, antenna, **more):
        return post(path, {"antenna": antenna, **more})["warnings"]

    (notice,) = warnings("/v1/excitations", rippled(5, 13))
    assert notice["code"] == "joint_selection_better"
    assert "-24.3 dB to -27.9 dB" in notice["message"]
    # At broadside every channel has the same state, so the first beam shows nothing.
    beams = [{"theta_deg": 0}, {"theta_deg": 13}]
    (notice,) = warnings("/v1/beam-tables", rippled(5, 0), beams=beams)
    assert "of beam 1 from -24.3 dB to -27.9 dB" in notice["message"]
    assert not warnings("/v1/excitations", rippled(5, 0))
    assert not warnings("/v1/beam-tables", rippled(5, 0, selection="joint"), beams=beams)


@pytest.mark.parametrize(
    "antenna",
    [
        rippled(5, 13, ripple_db=0.02),
        rippled(5, 0),
        rippled(5, 13) | {"taper": {"type": "uniform"}},
    ],
)
def test_no_warning_where_a_joint_selection_gains_little(antenna):
    assert "joint_selection_better" not in warning_codes(analysis(antenna))


def test_the_closed_forms_of_stuck_bits(post):
    given, expect = CASES["stuck-bits"]
    antenna = row(given["gain"], steer={"u": 0.2137}, hardware={"phase_shifter": {"bits": 6}})
    errors = {"stuck_bit_probability": given["probability"]}
    reply = post("/v1/tolerances", {"antenna": antenna, "errors": errors, "trials": 100})
    assert reply["closed_forms"]["gain_loss_db"] == pytest.approx(-expect["beam_db"], abs=0.002)
    assert reply["closed_forms"]["mean_sidelobe_db"] == pytest.approx(
        expect["residual_db"], abs=0.02
    )
    # One trial scatters by 0.06 dB.
    assert reply["gain_loss_db"]["mean"] == pytest.approx(-expect["beam_db"], abs=0.02)
    expected_deg = reply["closed_forms"]["pointing_rms_deg"]
    assert reply["pointing_rms_deg"] == pytest.approx(expected_deg, rel=0.25)
    assert "no_errors" not in {notice["code"] for notice in reply["warnings"]}


def test_stuck_bits_at_the_ports_flip_whole_subarrays(post):
    tiles = {"size_x": 2, "hardware": {"phase_shifter": {"bits": 1}}}
    request = {"antenna": row(80, subarrays=tiles), "trials": 200, "include_trials": True}
    errors = {"subarray_stuck_bit_probability": 0.05}
    loss_db = post("/v1/tolerances", request | {"errors": errors})["trial_figures"]["gain_loss_db"]
    flipped = 20 * (1 - 10 ** (-np.array(loss_db) / 20))
    assert flipped == pytest.approx(np.rint(flipped), abs=1e-3)
    assert flipped.mean() == pytest.approx(40 * 0.05 / 2, abs=0.2)


JOINT = {"gain_db": [[0, -1, 0, -1], [-4, -5, -4, -5]], "phase_deg": [[0, 90, 180, 270]] * 2}
BITS = {"phase_shifter": {"bits": 2}}
STUCK = {"channel": 0, "bit": 0, "value": 1}


@pytest.mark.parametrize(
    ("hardware", "location"),
    [
        ({"phase_shifter": {"channel_states_deg": [[0, 180]] * 3}}, "channel_states_deg"),
        (
            {"phase_shifter": {"channel_states_deg": [[0, 180], [0, 1, 2]] * 2}},
            "channel_states_deg",
        ),
        (BITS | {"joint_states": JOINT}, "hardware"),
        (BITS | {"selection": "joint"}, "hardware"),
        ({"joint_states": JOINT | {"phase_deg": [[0, 180]] * 2}}, "joint_states"),
        ({"joint_states": JOINT, "codes": {"phase": [0] * 4}}, "codes"),
        (BITS | {"attenuator": {"bits": 24, "range_db": 9}, "selection": "joint"}, "selection"),
        ({"delay_unit": {"bits": 1, "range": 2, "states": [0, 200]}}, "delay_unit"),
        ({"delay_unit": {"bits": 2, "range": 2, "states_gain_db": [0, 1]}}, "delay_unit"),
        ({"delay_unit": {"states": [0, 1, 2]}}, "delay_unit"),
        ({"insertion": {"path": [1, 2]}}, "insertion.path"),
        ({"insertion": {"path": [1e12] * 4}}, "insertion.path"),
        ({"reference_element": 4}, "reference_element"),
        ({"stuck_bits": [STUCK]}, "part"),
        (BITS | {"stuck_bits": [STUCK | {"channel": 4}]}, "channel"),
        (BITS | {"stuck_bits": [STUCK | {"bit": 2}]}, "bit"),
        (BITS | {"stuck_bits": [STUCK, STUCK | {"value": 0}]}, "stuck_bits.1"),
        ({"phase_shifter": {"states_deg": [0, 120, 240]}, "stuck_bits": [STUCK]}, "part"),
    ],
)
def test_a_fault_in_the_hardware_is_located(client, hardware, location):
    response = client.post("/v1/excitations", json={"antenna": row(4, hardware=hardware)})
    assert response.status_code == 422
    assert response.json()["errors"][0]["location"].endswith(location)


@pytest.mark.parametrize("name", ["stuck_bit_probability", "subarray_stuck_bit_probability"])
def test_a_rate_of_stuck_bits_needs_phase_shifters(client, name):
    response = client.post("/v1/tolerances", json={"antenna": row(4), "errors": {name: 0.1}})
    assert response.json()["errors"][0]["location"] == f"errors.{name}"


@pytest.mark.parametrize("rule", ["phase-shifter", "attenuator"])
def test_a_rule_says_that_it_splits_joint_states(post, rule):
    hardware = {"joint_states": JOINT, "stuck_bits": [STUCK]}
    antenna = row(16, taper={"type": "taylor", "sidelobe_db": -20}, hardware=hardware)
    wanted = {"bits": 4} if rule == "phase-shifter" else {"sidelobe_effect_db": 1}
    reply = post(f"/v1/design-rules/{rule}", {"antenna": antenna, **wanted})
    found = reply["antenna"]["hardware"]
    assert found["joint_states"] is None and found[rule.replace("-", "_")]["bits"]
    assert bool(found["stuck_bits"]) == (rule == "attenuator")
    assert any("joint_states is split" in notice["message"] for notice in reply["warnings"])


@pytest.mark.parametrize("kind", ["joint_states", "channel_states_deg"])
def test_the_code_search_works_round_a_stuck_bit(post, kind):
    rng = np.random.default_rng(0)
    states_deg = (22.5 * rng.permutation(16) + rng.normal(0, 3, (16, 16))).tolist()
    gain_db = (rng.normal(0, 0.5, (16, 16)) - np.arange(16)[:, None]).tolist()
    hardware = {"joint_states": {"gain_db": gain_db, "phase_deg": states_deg}}
    if kind != "joint_states":
        hardware = {"phase_shifter": {kind: states_deg}, "attenuator": {"bits": 4, "range_db": 15}}
    hardware["stuck_bits"] = [{"channel": 7, "bit": 3, "value": 1}]
    taper = {"type": "taylor", "sidelobe_db": -30}
    antenna = row(16, taper=taper, steer={"theta_deg": 11}, hardware=hardware)
    reply = post("/v1/synthesis/codes", {"antenna": antenna, "effort": 0.1})
    assert reply["antenna"]["hardware"]["codes"]["phase"][7] >= 8
    gained_db = analysis(antenna).peak_sidelobe.level_db
    gained_db -= analysis(reply["antenna"]).peak_sidelobe.level_db
    assert gained_db == pytest.approx(reply["improvement_db"], abs=0.01) and gained_db > 1


def test_measured_delays_need_no_bits_or_range(post):
    unit = {"states": [0.25, 0.5, 1, 1.25]}
    antenna = row(4, steer={"u": 0.55}, hardware={"delay_unit": unit})
    assert post("/v1/excitations", {"antenna": antenna})["codes"]["delay"] == [0, 1, 2, 2]
    assert DelayUnit(**unit) == DelayUnit(bits=2, range=1, **unit)


def test_the_transmit_rule_says_which_joint_states_it_keeps(post):
    reply = post("/v1/design-rules/transmit", {"antenna": row(8, hardware={"joint_states": JOINT})})
    shifter = reply["strategies"][1]["transmit"]["hardware"]["phase_shifter"]
    assert shifter["states_gain_db"] == JOINT["gain_db"][0]
    assert any("strongest row" in notice["message"] for notice in reply["warnings"])
