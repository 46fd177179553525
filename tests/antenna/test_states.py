"""Measured states, paths, stuck bits and controller options, against the reference cases."""

import numpy as np
import pytest

from beamwright import analyse, compute_excitations
from beamwright_schemas import AnalysisRequest, ExcitationsRequest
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
    gains = ripple_db * np.sin(2 * np.radians(states))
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
