"""Whole designs, held against a dense scan that shares no code with the search."""

import numpy as np
import pytest

from beamwright.operations.designs.verification import verify_antenna
from beamwright_schemas import Antenna, DesignSpecification
from tests.operations.designs.dense_scan import (
    Aperture,
    lobe_db,
    requirement,
    sector_scans,
    worst_scan,
)
from tests.operations.designs.test_specifications import PARTS, PATH, ROW
from tests.reference import load_cases


@pytest.mark.parametrize("case", load_cases("designs"))
def test_a_radar_from_stock_parts_in_tiles(post, case):
    design = post(PATH, case["given"])
    assert design["met"] and design["element_count"] <= case["expect"]["element_count"]
    aperture = Aperture(post, design["antenna"])
    stated_db = requirement(design, "sidelobe_db")["measured"]
    assert lobe_db([aperture], worst_scan(design, "sidelobe_db")) == pytest.approx(
        stated_db, abs=0.01
    )
    dense_db = max(lobe_db([aperture], scan) for scan in sector_scans(45, -5, 20, (31, 9)))
    assert dense_db <= stated_db + 0.05 <= -25
    least_dbi = min(map(aperture.directivity_dbi, sector_scans(45, -5, 20, (2, 2))))
    assert least_dbi == pytest.approx(requirement(design, "directivity_dbi")["measured"], abs=0.05)
    assert least_dbi >= 28

    places_mm = (aperture.x + 1j * aperture.y) * 299_792_458e3 / 5.6e9
    assert np.sort(np.abs(places_mm - places_mm[:, None]))[:, 1].min() >= 28
    rows = np.unique(aperture.y.round(6), return_counts=True)[1].reshape(-1, 4)
    assert (rows == rows[:, :1]).all() and (rows % 2 == 0).all()


def test_alternatives_trade_elements_against_bits(post):
    body = {"shape": "linear", "beamwidth_deg": 6, "sidelobe_db": -26, "max_scan_deg": 40}
    design = post(PATH, body | {"element": {"type": "cosine", "power_exponent": 0}})
    offered = [design, *design["alternatives"]]
    costs = sorted((each["element_count"], each["phase_bits"]) for each in offered)
    assert len(costs) == 3 and (np.diff(costs, axis=0) * [1, -1] > 0).all()
    stock = design["alternatives"][-1]
    attenuator = stock["antenna"]["hardware"]["attenuator"]
    assert attenuator["range_db"] / (2 ** attenuator["bits"] - 1) in (0.25, 0.5, 1)
    u = np.linspace(-1, 1, 2001)
    for each in offered:
        row = Aperture(post, each["antenna"])
        weights = np.array([row.weights(scan) for scan in sector_scans(40, 0, 0, (1001, 1))])
        power = np.pad(
            np.abs(weights @ np.exp(2j * np.pi * np.outer(row.x, u))) ** 2, [(0, 0), (1, 1)]
        )
        tops = np.sort(power[:, 1:-1] * (np.diff(np.sign(np.diff(power))) < 0))
        dense_db = 10 * np.log10((tops[:, -2] / tops[:, -1]).max())
        assert dense_db <= requirement(each, "sidelobe_db")["measured"] + 0.05 and dense_db <= -26


def test_stock_parts_serve_every_beam_of_a_monopulse_radar(post):
    stock = {"phase_bits": [6], "attenuator_bits": [6], "attenuator_steps_db": [0.5]}
    beams = {"two_way_sidelobe_db": -42, "difference_sidelobe_db": -20}
    design = post(PATH, ROW | beams | {"stock": stock | {"roundings": ["insertion_spread"]}})
    assert design["met"] and design["difference_y"] is None
    own, sent, odd = (design[name] for name in ("antenna", "transmit", "difference_x"))
    assert own["hardware"] == sent["hardware"] == odd["hardware"]
    assert own["hardware"]["attenuator"]["range_db"] == 31.5
    for steer in ({"u": u} for u in np.linspace(-0.5, 0.5, 5)):
        pair = {"transmit": sent | {"steer": steer}, "receive": own | {"steer": steer}}
        assert post("/v1/two-way", pair)["peak_sidelobe"]["level_db"] <= -42
        figures = post("/v1/analysis", {"antenna": odd | {"steer": steer}})
        assert figures["peak_sidelobe"]["level_db"] <= -20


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
    found = verify_antenna(wanted, models[0], transmit, [models[1]]).model_dump()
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


def test_delays_that_were_not_asked_for_are_only_offered(post):
    design = post(PATH, ROW | {"frequency_hz": 1e9, "bandwidth_hz": 4e8, "max_alternatives": 1})
    assert design["binding"] == "squint_beamwidths" and design["antenna"]["subarrays"] is None
    # The beam moves by 0.2 sin 30°, and is 0.8 times 12° wide at the centre frequency.
    assert design["nearest_value"] == pytest.approx(0.1 / (1.6 * np.sin(np.radians(6))), rel=0.05)
    (delayed,) = design["alternatives"]
    assert delayed["met"] and delayed["antenna"]["subarrays"]["subarray_steering"] == "delay"
