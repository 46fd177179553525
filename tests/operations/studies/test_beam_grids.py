"""Fans, sectors and codebooks, and tables with searched codes."""

import csv
import io

import numpy as np
import pytest

import beamwright
from beamwright.core.work import Limits, Supervisor, supervised
from beamwright_schemas import BeamTableRequest
from tests.brute_force import direction

LINE = {"array": {"type": "linear", "count": 8}}
PANEL = {"array": {"type": "rectangular", "count_x": 6, "count_y": 4}}
COARSE = {
    "element": {"type": "cosine", "power_exponent": 2},
    "hardware": {"phase_shifter": {"bits": 2}},
}
FAN = {"type": "fan", "min_theta_deg": -50, "max_theta_deg": 50}
SECTOR = {"type": "sector", "max_azimuth_deg": 40, "min_elevation_deg": -5, "max_elevation_deg": 30}
PATH = "/v1/beam-tables"


def weights_of(table):
    polar = [beam["weights"] for beam in table["beams"]]
    return np.array([w["amplitude"] * np.exp(1j * np.radians(w["phase_deg"])) for w in polar])


def levels_db(table, counts, u, v):
    """(directions, beams) of a half-wave lattice of COARSE, by the direct sum of its codes."""
    y, x = np.indices(counts[::-1]).reshape(2, -1) / 2
    weights = np.array([1j ** np.array(beam["codes"]["phase"]) for beam in table["beams"]])

    def power(u, v):
        field = np.exp(2j * np.pi * (np.outer(u, x) + np.outer(v, y))) @ weights.T
        return np.abs(field) ** 2 * (1 - np.square(u) - np.square(v))[:, None]

    peaks = np.array([[beam["pointing"][name] for beam in table["beams"]] for name in "uv"])
    return 10 * np.log10(power(u, v) / np.diagonal(power(*peaks)) + 1e-30)


def test_a_codebook_is_the_dft_and_crosses_as_a_butler_matrix(post):
    table = post(PATH, {"antenna": LINE, "grid": {"type": "dft"}})
    grid, weights = table["grid"], weights_of(table)
    assert grid["columns"] == list(range(-4, 4))
    np.testing.assert_allclose(
        weights / weights[:, :1], np.fft.fft(np.eye(8))[grid["columns"]], atol=1e-9
    )
    # Mailloux, 8.1: 1/(N sin(pi/2N)).
    expected_db = -20 * np.log10(8 * np.sin(np.pi / 16))
    assert grid["worst_crossover"]["level_db"] == pytest.approx(expected_db, abs=2e-3)
    assert grid["estimate_crossover_db"] == pytest.approx(expected_db, abs=1e-6)


def test_a_planar_codebook_numbers_its_visible_beams(post):
    table = post(PATH, {"antenna": PANEL, "grid": {"type": "dft", "oversampling_y": 2}})
    places = [
        (k, n) for n in range(-4, 4) for k in range(-3, 3) if (k / 3) ** 2 + (n / 4) ** 2 <= 1
    ]
    assert list(zip(table["grid"]["columns"], table["grid"]["rows"], strict=True)) == places
    found = [(beam["direction"]["u"] * 3, beam["direction"]["v"] * 4) for beam in table["beams"]]
    np.testing.assert_allclose(found, places, atol=1e-9)
    assert "invisible_beam" in [notice["code"] for notice in table["warnings"]]
    between_four = 1 / (6 * np.sin(np.pi / 12)) * np.sin(np.pi / 4) / (4 * np.sin(np.pi / 16))
    assert table["grid"]["worst_coverage"]["level_db"] == pytest.approx(
        20 * np.log10(between_four), abs=5e-3
    )


@pytest.mark.parametrize("spacing", ["sine", "angle"])
def test_a_fan_runs_evenly_through_its_plane(post, spacing):
    grid = FAN | {"count": 5, "phi_deg": 30, "spacing": spacing}
    beams = post(PATH, {"antenna": PANEL, "grid": grid})["beams"]
    even_sines = np.degrees(np.arcsin(np.linspace(-1, 1, 5) * np.sin(np.radians(50))))
    expected = direction(
        even_sines if spacing == "sine" else np.linspace(-50, 50, 5), np.full(5, 30)
    )
    found = [[beam["direction"][name] for name in "uv"] for beam in beams]
    np.testing.assert_allclose(found, expected[:, :2], atol=1e-12)


def test_a_crossover_is_true_of_coarsely_rounded_beams(post):
    body = {"grid": FAN | {"crossover_db": -3}}
    ideal, table = (post(PATH, body | {"antenna": LINE | more}) for more in ({}, COARSE))
    u = np.linspace(table["beams"][0]["pointing"]["u"], table["beams"][-1]["pointing"]["u"], 20_001)
    worst_db = levels_db(table, (8, 1), u, 0 * u).max(axis=1).min()
    assert table["grid"]["met"]
    assert worst_db >= -3
    assert table["grid"]["worst_crossover"]["level_db"] == pytest.approx(worst_db, abs=5e-3)
    # sin(4 pi s)/(8 sin(pi s/2)) is -3 dB at s = 0.1113, and 2 sin 50° holds 6.9 steps of 2s.
    assert len(ideal["beams"]) == 8 < len(table["beams"])


def test_a_coverage_level_holds_all_over_the_sector(post):
    table = post(PATH, {"antenna": PANEL | COARSE, "grid": SECTOR | {"coverage_db": -3}})
    azimuth, elevation = np.radians(np.mgrid[-40:40:161j, -5:30:71j]).reshape(2, -1)
    sampled_db = levels_db(table, (6, 4), np.cos(elevation) * np.sin(azimuth), np.sin(elevation))
    worst = table["grid"]["worst_coverage"]
    assert -3 <= worst["level_db"] <= sampled_db.max(axis=1).min() + 5e-3
    there_db = levels_db(table, (6, 4), [worst["u"]], [worst["v"]]).max()
    assert worst["level_db"] == pytest.approx(there_db, abs=1e-6)


@pytest.mark.parametrize(
    ("grid", "code", "met"),
    [
        (FAN | {"crossover_db": -3}, "sector_not_covered", True),
        (SECTOR | {"coverage_db": -3, "max_elevation_deg": -5}, "target_not_reached", False),
    ],
)
def test_an_edge_that_squint_uncovers_is_reported(post, grid, code, met):
    antenna = LINE | {"frequency_hz": 1e9, "operating_frequency_hz": 1.25e9}
    table = post(PATH, {"antenna": antenna, "grid": grid})
    assert code in [notice["code"] for notice in table["warnings"]]
    assert table["grid"]["met"] is met


def test_the_csv_holds_weights_and_only_a_new_request_gets_more_columns(client, post):
    def rows(body):
        return list(csv.DictReader(io.StringIO(client.post(f"{PATH}/csv", json=body).text)))

    row = rows({"antenna": LINE, "beams": [{"u": 0.25}]})[0]
    assert [float(row[f"phase_deg_{n}"]) for n in range(8)] == pytest.approx(
        45 * (3.5 - np.arange(8))
    )
    body = {"antenna": LINE | COARSE, "beams": [{"u": 0.3}], "code_search": {"effort": 0.01}}
    assert list(rows(body)[0])[5:8] == ["pointing_error_deg", "improvement_db", "phase_code_0"]
    row = rows({"antenna": LINE | COARSE, "beams": [{"u": 0.3}], "include_sidelobes": True})[0]
    alone = post("/v1/analysis", {"antenna": LINE | COARSE | {"steer": {"u": 0.3}}})
    assert float(row["peak_sidelobe_db"]) == pytest.approx(
        alone["peak_sidelobe"]["level_db"], abs=1e-3
    )


def test_a_table_beyond_the_limit_takes_the_quick_search(post):
    hardware = {"phase_shifter": {"bits": 4}}
    antenna = {
        "array": {"type": "rectangular", "count_x": 20, "count_y": 20},
        "taper": {"type": "taylor", "sidelobe_db": -35},
        "hardware": hardware,
    }
    beams = [{"u": 0.11, "v": 0.07}, {"u": -0.41, "v": 0.33}, {"u": 0.6}, {"v": -0.2}]
    body = {"antenna": antenna, "beams": beams, "code_search": {}}
    with supervised(Supervisor(Limits(max_work_s=0.6))):
        table = beamwright.compute_beam_table(BeamTableRequest.model_validate(body))
    assert [notice.code for notice in table.warnings] == ["search_shortened"]
    for beam, steer in zip(table.beams[:2], beams, strict=False):
        rounded, searched = (
            post("/v1/analysis", {"antenna": antenna | {"steer": steer, "hardware": parts}})
            for parts in (hardware, hardware | {"codes": beam.codes.model_dump()})
        )
        assert beam.peak_sidelobe_db == pytest.approx(
            searched["peak_sidelobe"]["level_db"], abs=1e-3
        )
        assert beam.peak_sidelobe_db < rounded["peak_sidelobe"]["level_db"] - 3
        assert searched["directivity_dbi"] >= rounded["directivity_dbi"] - 0.3


DIFFERENCE = LINE | {"taper": {"type": "bayliss", "sidelobe_db": -25}}


@pytest.mark.parametrize(
    ("body", "location"),
    [
        ({}, "beams"),
        ({"beams": [{}], "grid": {"type": "dft"}}, "beams"),
        ({"grid": FAN}, "grid"),
        ({"grid": FAN | {"count": 3, "min_theta_deg": 60}}, "grid"),
        ({"grid": SECTOR | {"count_azimuth": 3}}, "grid"),
        ({"grid": SECTOR | {"count_azimuth": 99_999, "count_elevation": 99_999}}, "grid"),
        ({"grid": FAN | {"crossover_db": -1e-12}}, "grid"),
        ({"grid": FAN | {"crossover_db": -3}, "antenna": DIFFERENCE}, "grid"),
        ({"grid": {"type": "dft"}, "antenna": {"array": {"type": "ring", "count": 7}}}, "grid"),
    ],
)
def test_refusals(refused, body, location):
    assert refused(PATH, {"antenna": LINE} | body)[0]["location"] == location


def test_beams_that_fixed_phases_move_off_their_aims_cross_as_before(post):
    antenna = {"array": {"type": "linear", "count": 16}}
    moved = antenna | {"weights": {"phase_deg": [40.0 * n for n in range(16)]}}
    grid = {"type": "fan", "min_theta_deg": -30, "max_theta_deg": 30, "count": 11}
    found = post(PATH, {"antenna": moved, "grid": grid})["grid"]["worst_crossover"]
    # The beams are 0.1 apart in u, so neighbours meet 0.05 from their peaks.
    expected = np.sin(8 * np.pi * 0.05) / (16 * np.sin(np.pi * 0.05 / 2))
    assert found["level_db"] == pytest.approx(20 * np.log10(expected), abs=5e-3)
