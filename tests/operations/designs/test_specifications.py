"""Sectors, gains, second beams, stock parts and shortfalls, on arrays small enough to be quick."""

import numpy as np
import pytest

from beamwright.core.design_rules.hidden_lobes import SLANTS_RAD, HiddenLobes
from beamwright.core.studies.scans import Sector
from beamwright.core.work import Supervisor, checkpoint, open_ended, supervised
from beamwright.operations.designs.verification import verify_antenna
from beamwright_schemas import Antenna, DesignSpecification
from tests.operations.designs.dense_scan import (
    Aperture,
    lobe_db,
    requirement,
    sector_scans,
    worst_scan,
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


def test_any_antenna_is_held_against_every_requirement(post):
    array = {"type": "triangular", "count_x": 6, "count_y": 8, "spacing_x": 30, "spacing_y": 29}
    receive = {"array": array, "length_unit": "mm", "frequency_hz": 5.6e9, "hardware": PARTS}
    receive |= {"element": {"type": "cosine", "power_exponent": 1}, "steer": {"u": 0.3}}
    tapers = {"type": "taylor", "sidelobe_db": -28}, {"type": "bayliss", "sidelobe_db": -24}
    models = [Antenna.model_validate(receive | {"taper": taper}) for taper in tapers]
    wanted = DesignSpecification.model_validate(
        {"beamwidth_deg": 20, "beamwidth_y_deg": 10, "sidelobe_db": -20, "frequency_hz": 5.6e9}
        | {"sector": {"max_azimuth_deg": 30, "min_elevation_deg": 5, "max_elevation_deg": 20}}
        | {"two_way_sidelobe_db": -30, "difference_sidelobe_db": -15, "min_directivity_dbi": 15}
        | {"length_unit": "m", "min_spacing": 0.03, "max_size_y": 0.2}
    )
    transmit = Antenna.model_validate(receive)
    found = verify_antenna(wanted, models[0], transmit, [models[1]], budget_s=0.2).model_dump()
    failed = {each["name"] for each in found["requirements"] if not each["met"]}
    assert failed == {"size_y", "beamwidth_y_deg"} and found["binding"] == "size_y"
    assert requirement(found, "size_y")["measured"] == pytest.approx(7 * 0.029)
    assert requirement(found, "spacing")["measured"] == pytest.approx(0.03)

    own, sent, odd = (
        Aperture(post, found[name] | {"steer": None})
        for name in ("antenna", "transmit", "difference_x")
    )
    figures = {
        "sidelobe_db": lambda scan: lobe_db([own], scan),
        "two_way_sidelobe_db": lambda scan: lobe_db([own, sent], scan),
        "difference_sidelobe_db": lambda scan: lobe_db([odd], scan, beams=2),
    }
    for name, level_db in figures.items():
        stated_db = requirement(found, name)["measured"]
        assert level_db(worst_scan(found, name)) == pytest.approx(stated_db, abs=0.01)
        assert max(map(level_db, sector_scans(30, 5, 20, (7, 4)))) <= stated_db + 0.05
    least_dbi = min(map(own.directivity_dbi, sector_scans(30, 5, 20, (2, 2))))
    assert least_dbi == pytest.approx(requirement(found, "directivity_dbi")["measured"], abs=0.05)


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
    # 14 dBi takes 25 half wavelengths of an untapered row, and a tile of this one has about 7.
    assert heard["g_over_t_db_per_k"] >= -13 and design["element_count"] == 16


def test_a_wide_band_gets_delays_that_hold_the_beam(post):
    band = {"frequency_hz": 1e9, "bandwidth_hz": 4e8, "length_unit": "mm"}
    design = post(PATH, ROW | band | {"hardware": PARTS})
    assert design["met"] and design["antenna"]["subarrays"]["subarray_steering"] == "delay"
    body = {"antenna": design["antenna"] | {"steer": {"u": 0.5}, "operating_frequency_hz": 8e8}}
    edge = post("/v1/analysis", body)
    # Phase steering would put the beam at u = 0.625.
    assert edge["peak"]["u"] == pytest.approx(0.5, abs=0.01)
    assert (
        edge["peak_sidelobe"]["level_db"] <= requirement(design, "sidelobe_db")["measured"] + 0.05
    )


def test_the_nearest_value_can_be_asked_for(post):
    body = ROW | {"hardware": PARTS, "max_element_count": 7}
    short = post(PATH, body)
    assert (short["met"], short["binding"]) == (False, "beamwidth_deg")
    again = post(PATH, body | {"beamwidth_deg": short["nearest_value"]})
    width_deg = post("/v1/analysis", {"antenna": short["antenna"]})["beamwidth"]["scan_plane_deg"]
    assert again["met"] and width_deg <= short["nearest_value"] <= width_deg + 0.01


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
        ({"hardware": {"phase_shifter": {"channel_states_deg": [[0, 180]]}}}, "channel_states_deg"),
        ({"min_directivity_dbi": 90}, "min_directivity_dbi"),
        ({"tile": {"size_x": 8}, "max_element_count": 7}, "max_element_count"),
    ],
)
def test_refusals(refused, change, words):
    assert words in str(refused(PATH, ROW | change))
