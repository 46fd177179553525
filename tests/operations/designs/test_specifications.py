"""Sectors, gains, second beams, stock parts and shortfalls, on arrays small enough to be quick."""

import numpy as np
import pytest

from beamwright.core.design_rules.hidden_lobes import SLANTS_RAD, HiddenLobes
from beamwright.core.studies.scans import Sector
from beamwright.core.work import Supervisor, checkpoint, open_ended, supervised
from beamwright.operations.designs import yields
from beamwright.operations.designs.verification import verify_antenna
from beamwright_schemas import Antenna, DesignSpecification
from tests.operations.designs.dense_scan import (
    requirement,
    sector_scans,
)

PATH = "/v1/designs"
PARTS = {
    "phase_shifter": {"bits": 6, "rounding": "added_offset"},
    "attenuator": {"bits": 6, "range_db": 31.5},
}
ROW = {"shape": "linear", "beamwidth_deg": 12, "sidelobe_db": -20, "max_scan_deg": 30}
ROW |= {"max_alternatives": 0}


def test_a_sector_keeps_its_scans_within_its_angles():
    sector, rng = Sector.between(50, 10, 40), np.random.default_rng(0)
    inside = sector.sample(rng, 200)
    scans = np.r_[
        inside, sector.neighbours(rng, inside), sector.clipped(rng.uniform(-2, 2, (50, 2)))
    ]
    elevation_deg = np.degrees(np.arcsin(scans[:, 1]))
    azimuth_deg = np.degrees(np.arctan2(scans[:, 0], np.sqrt(1 - (scans**2).sum(axis=1))))
    assert [elevation_deg.min(), elevation_deg.max()] == pytest.approx([10, 40])
    assert [azimuth_deg.min(), azimuth_deg.max()] == pytest.approx([-50, 50])


def test_the_widest_lattices_put_a_grating_lobe_on_the_horizon_and_none_inside():
    lobes, scans = (
        HiddenLobes(Sector.between(45, -5, 20).rim(720), 1),
        sector_scans(45, -5, 20, (91, 26)),
    )
    # Mailloux, eq. 1.74. The lobe along y comes closest at azimuth 0.
    assert lobes.rectangular(np.zeros(2)) == pytest.approx(
        1 / (1 + np.sin(np.radians([45, 20]))), 1e-4
    )
    orders = np.array([(p, q) for p in range(-2, 3) for q in range(-2, 3) if (p + q) % 2 == 0])
    for along, between in lobes.triangular(np.zeros(2), SLANTS_RAD[::40]):
        offsets = orders[orders.any(axis=1)] / [along, 2 * between]
        nearest = np.linalg.norm(scans[:, None] + offsets, axis=2).min()
        assert nearest == pytest.approx(1, abs=2e-4)


def test_gains_are_those_of_the_budget_and_set_the_size(post):
    noise = {"system_temperature_k": 500}
    asked = {"min_g_over_t_db_per_k": -13, "noise": noise, "min_eirp_dbw": 28, "element_power_w": 2}
    design = post(PATH, ROW | asked | {"hardware": PARTS, "tile": {"size_x": 4}, "max_scan_deg": 0})
    assert design["met"] and design["element_count"] % 4 == 0
    assert design["antenna"]["hardware"] == design["transmit"]["hardware"]
    heard = post("/v1/budgets/antenna", {"antenna": design["antenna"], "noise": noise})["noise"]
    sent = post("/v1/budgets/antenna", {"antenna": design["transmit"], "element_power_w": 2})
    for name, value in (("g_over_t_db_per_k", heard), ("eirp_dbw", sent)):
        assert requirement(design, name)["measured"] == pytest.approx(value[name], abs=1e-3)
    # G/T takes 14 dBi. A row has at most 2 L/λ, which is below that for three tiles.
    assert heard["g_over_t_db_per_k"] >= -13 and design["element_count"] == 16


def test_the_nearest_value_can_be_asked_for(post):
    body = ROW | {"hardware": PARTS, "max_element_count": 7}
    short = post(PATH, body)
    assert (short["met"], short["binding"]) == (False, "beamwidth_deg")
    again = post(PATH, body | {"beamwidth_deg": short["nearest_value"]})
    width_deg = post("/v1/analysis", {"antenna": short["antenna"]})["beamwidth"]["scan_plane_deg"]
    assert again["met"] and width_deg <= short["nearest_value"] <= width_deg + 0.01


def test_the_reply_says_if_other_rounding_would_meet_it(post):
    # The worst lobe of three bits is near -14 dB however long the row is.
    body = ROW | {"beamwidth_deg": 5, "sidelobe_db": -16, "max_scan_deg": 5, "max_alternatives": 1}
    design = post(PATH, body | {"hardware": {"phase_shifter": {"bits": 3}}})
    assert (design["met"], design["binding"]) == (False, "sidelobe_db")
    assert design["antenna"]["hardware"]["phase_shifter"]["rounding"] == "nearest"
    assert design["nearest_value"] == pytest.approx(-14, abs=1)
    said = next(each for each in design["warnings"] if each["code"] == "other_parts_would_serve")
    (other,) = design["alternatives"]
    assert other["met"] and other["phase_bits"] == 3
    assert other["antenna"]["hardware"]["phase_shifter"]["rounding"] in said["message"]


def test_position_errors_are_in_the_specifications_unit_whatever_the_antennas(monkeypatch):
    monkeypatch.setattr(yields, "trial_count", lambda *_, **__: 200)
    antenna = Antenna.model_validate({"array": {"type": "linear", "count": 8}})
    wanted = {"beamwidth_deg": 20, "sidelobe_db": -12, "max_scan_deg": 0, "frequency_hz": 1e10}
    # 0.03 mm is a thousandth of a wavelength, which cannot raise a lobe from -12.8 dB to the limit.
    wanted |= {"length_unit": "mm", "errors": {"position_rms": 0.03}}
    found = verify_antenna(DesignSpecification.model_validate(wanted), antenna)
    assert found.sidelobe_yield.estimate == 1


def test_progress_of_an_open_ended_search_only_rises():
    seen, supervisor = [], Supervisor()
    supervisor.progress = lambda stage, done, total: seen.append(done / total)
    with supervised(supervisor), open_ended("design", 30):
        for _ in range(300):
            checkpoint()
    assert seen == sorted(set(seen)) and len(seen) > 20 and (seen[0], seen[-1]) == (0, 1)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"sector": {"max_azimuth_deg": 30}}, "either max_scan_deg or sector"),
        ({"beamwidth_y_deg": 5}, "planar"),
        ({"length_unit": "mm"}, "frequency_hz"),
        ({"min_eirp_dbw": 30}, "element_power_w"),
        ({"hardware": PARTS, "stock": {}}, "either hardware or stock"),
        ({"hardware": PARTS, "max_phase_bits": 5}, "max_phase_bits"),
        ({"hardware": {"insertion": {"phase_deg": [0, 5]}}}, "hardware.insertion.phase_deg"),
        ({"hardware": {"insertion": {"gain_db": [0, 1]}}}, "as insertion.gain_rms_db"),
        ({"hardware": {"phase_shifter": {"channel_states_deg": [[0, 180]]}}}, "channel_states_deg"),
        ({"min_directivity_dbi": 90}, "min_directivity_dbi"),
        ({"tile": {"size_x": 8}, "max_element_count": 7}, "max_element_count"),
    ],
)
def test_refusals(refused, change, words):
    assert words in str(refused(PATH, ROW | change))
