import csv
import io

import numpy as np
import pytest

from beamwright_schemas.studies.beam_tables import BeamTableResult

HARDWARE = {"phase_shifter": {"bits": 4}, "attenuator": {"bits": 5, "range_db": 31}}
COSINE = {"type": "cosine"}
LINE = {"array": {"type": "linear", "count": 32}, "frequency_hz": 1e10}
PLANE = {
    "array": {"type": "rectangular", "count_x": 12, "count_y": 8},
    "taper": {"type": "taylor", "sidelobe_db": -30},
    "hardware": HARDWARE,
    "frequency_hz": 1e10,
}
DELAYED = {
    "size_x": 2,
    "size_y": 2,
    "subarray_steering": "delay",
    "hardware": {"delay_unit": {"bits": 5, "range": 4}, "phase_shifter": {"bits": 5}},
    "delay_tiers": [{"size_x": 3, "size_y": 2, "delay_unit": {"bits": 3, "range": 5}}],
}
BEAMS = [
    {"theta_deg": 0},
    {"theta_deg": 1.3},
    {"theta_deg": -35, "phi_deg": 20},
    {"u": 0.0625, "v": -0.4},
    {"azimuth_deg": 58, "elevation_deg": 10},
    {"theta_deg": 89},
]


def test_each_point_is_the_analysis_of_that_direction_and_frequency(post):
    model, frequencies = PLANE | {"subarrays": DELAYED}, [9e9, 1.1e10]
    body = {"antenna": model, "directions": BEAMS[2:4], "frequencies_hz": frequencies}
    result = post("/v1/sweeps", body)
    pairs = [(steer, hz) for steer in BEAMS[2:4] for hz in frequencies]
    for point, (steer, hz) in zip(result["points"], pairs, strict=True):
        alone = model | {"steer": steer, "operating_frequency_hz": hz}
        assert point["analysis"] == post("/v1/analysis", {"antenna": alone})
        assert point["frequency_hz"] == hz
    gains = [point["analysis"]["directivity_dbi"] for point in result["points"]]
    worst = result["worst"]["directivity_dbi"]
    assert (worst["index"], worst["value"]) == (np.argmin(gains), min(gains))


def test_phase_steering_squints_and_delay_does_not(post):
    model, ratios = LINE | {"steer": {"u": 0.5}}, np.array([0.9, 1, 1.05])
    body = {"antenna": model, "frequencies_hz": (1e10 * ratios).tolist()}
    result = post("/v1/sweeps", body)
    assert [p["analysis"]["peak"]["u"] for p in result["points"]] == pytest.approx(0.5 / ratios)
    offset = 0.25 * (ratios - 1)
    loss_db = 20 * np.log10(np.sinc(32 * offset) / np.sinc(offset))
    assert [p["commanded_level_db"] for p in result["points"]] == pytest.approx(loss_db)
    assert result["worst"]["pointing_error_deg"]["frequency_hz"] == 9e9
    delayed = model | {"subarrays": {"size_x": 1, "subarray_steering": "delay"}}
    worst = post("/v1/sweeps", body | {"antenna": delayed})["worst"]
    assert worst["pointing_error_deg"]["value"] < 1e-6


def test_the_worst_quantization_angle_and_grating_lobes_are_named(post):
    model = {
        "array": {"type": "linear", "count": 101},
        "taper": {"type": "hamming"},
        "hardware": {"phase_shifter": {"bits": 3}},
    }
    directions = [{"u": u} for u in (0, 0.1, 0.125, 0.25)]
    worst = post("/v1/sweeps", {"antenna": model, "directions": directions})["worst"]
    # Delos, part 3: the error alternates at u = 1/8, which gives a lobe of tan(pi/16).
    assert worst["peak_sidelobe_db"]["index"] == 2
    assert worst["peak_sidelobe_db"]["value"] == pytest.approx(-14.03, abs=0.02)
    assert worst["grating_lobe_db"] is None
    wide = {"array": {"type": "linear", "count": 16, "spacing": 0.7}}
    result = post("/v1/sweeps", {"antenna": wide, "directions": [{"u": 0}, {"u": 0.5}]})
    assert result["worst"]["grating_lobe_db"]["index"] == 1
    assert "first at point 1" in result["warnings"][0]["message"]


TABLES = {
    "plane": PLANE,
    "cosine": PLANE | {"element": COSINE},
    "line": LINE | {"hardware": HARDWARE},
    "squinted": LINE | {"hardware": HARDWARE, "element": COSINE, "operating_frequency_hz": 1.2e10},
    "subarrays": PLANE | {"subarrays": DELAYED, "operating_frequency_hz": 1.1e10},
    "strong grating lobes": {
        "array": {"type": "linear", "count": 16, "spacing": 0.9},
        "element": COSINE,
        "hardware": {"phase_shifter": {"bits": 2}},
    },
    "difference": PLANE | {"taper": {"type": "bayliss", "sidelobe_db": -25}},
    "sector that follows the beam": {
        "array": {"type": "sphere", "count": 14, "radius": 0.5},
        "element": COSINE,
        "active_sector": {"width_deg": 120},
        "hardware": HARDWARE,
    },
}


@pytest.mark.parametrize("name", TABLES)
def test_a_table_agrees_with_excitations_and_analysis(post, name):
    beams = BEAMS[2:4] if name.startswith(("difference", "sector")) else BEAMS
    table = post("/v1/beam-tables", {"antenna": TABLES[name], "beams": beams})
    BeamTableResult.model_validate(table)
    for beam, steer in zip(table["beams"], beams, strict=True):
        body = {"antenna": TABLES[name] | {"steer": steer}}
        alone = post("/v1/excitations", body)
        assert beam["codes"] == alone["codes"]
        assert beam["port_codes"] == (alone["ports"] and alone["ports"]["codes"])
        assert beam["delay_tier_codes"] == [tier["codes"] for tier in alone["delay_tiers"]]
        error_deg = post("/v1/analysis", body)["pointing_error_deg"]
        # The analysis places a flat peak near the horizon to about 1e-4 degrees.
        assert beam["pointing_error_deg"] == pytest.approx(error_deg, abs=3e-4)


def test_codes_follow_the_contract_and_the_csv_holds_them_all(client, post):
    model = {"array": {"type": "linear", "count": 4}, "hardware": {"phase_shifter": {"bits": 3}}}
    table = post("/v1/beam-tables", {"antenna": model, "beams": [{"theta_deg": 30}]})
    # -90 degrees an element, about the centre: 135, 45, -45 and -135.
    assert table["beams"][0]["codes"]["phase"] == [3, 1, 7, 5]

    body = {"antenna": TABLES["subarrays"], "beams": BEAMS}
    rows = csv.DictReader(io.StringIO(client.post("/v1/beam-tables/csv", json=body).text))
    for row, beam in zip(rows, post("/v1/beam-tables", body)["beams"], strict=True):
        levels = {"": beam["codes"], "subarray_": beam["port_codes"]}
        levels["tier1_"] = beam["delay_tier_codes"][0]
        expected = {
            f"{prefix}{part}_code_{channel}": str(code)
            for prefix, level in levels.items()
            for part, codes in level.items()
            for channel, code in enumerate(codes or [])
        }
        assert {key: value for key, value in row.items() if "code" in key} == expected
        assert float(row["pointing_error_deg"]) == beam["pointing_error_deg"]


def test_searched_codes_lower_each_beams_sidelobe(post):
    model = LINE | {"taper": {"type": "taylor", "sidelobe_db": -35}, "hardware": HARDWARE}
    beams = [{"theta_deg": 20}, {"theta_deg": -41}]
    body = {"antenna": model, "beams": beams, "code_search": {"effort": 0.03}}
    for beam, steer in zip(post("/v1/beam-tables", body)["beams"], beams, strict=True):
        rounded, searched = (
            post("/v1/analysis", {"antenna": model | {"steer": steer, "hardware": hardware}})
            for hardware in (HARDWARE, HARDWARE | {"codes": beam["codes"]})
        )
        gained_db = rounded["peak_sidelobe"]["level_db"] - searched["peak_sidelobe"]["level_db"]
        assert beam["improvement_db"] == pytest.approx(gained_db, abs=1e-3)
        assert gained_db > 1
        assert beam["pointing_error_deg"] == pytest.approx(searched["pointing_error_deg"])


def test_a_table_warns_of_any_beam_in_trouble(post):
    hardware = {"delay_unit": {"bits": 6, "range": 2}, "phase_shifter": {"bits": 4}}
    model = {"array": {"type": "linear", "count": 8, "spacing": 0.7}, "hardware": hardware}
    assert not post("/v1/beam-tables", {"antenna": model, "beams": BEAMS[:2]})["warnings"]
    warnings = post("/v1/beam-tables", {"antenna": model, "beams": BEAMS[:3]})["warnings"]
    assert [notice["code"] for notice in warnings] == ["delay_clipped", "grating_lobe"]


FROZEN = LINE | {"hardware": HARDWARE | {"codes": {"phase": [0] * 32}}}
HUGE = PLANE | {"array": {"type": "rectangular", "count_x": 300, "count_y": 300}}


@pytest.mark.parametrize(
    ("path", "body", "location"),
    [
        (
            "sweeps",
            {"antenna": {"array": LINE["array"]}, "frequencies_hz": [1e9]},
            "antenna.frequency_hz",
        ),
        ("sweeps", {"antenna": LINE, "frequencies_hz": [1e9, 1e16]}, "frequencies_hz.1"),
        ("sweeps", {"antenna": FROZEN, "directions": BEAMS}, "antenna.hardware.codes"),
        ("sweeps", {"antenna": HUGE, "directions": BEAMS * 3000}, "directions"),
        ("beam-tables", {"antenna": FROZEN, "beams": BEAMS}, "antenna.hardware.codes"),
        ("beam-tables/bin", {"antenna": LINE, "beams": BEAMS}, "antenna.hardware"),
        ("beam-tables", {"antenna": HUGE, "beams": BEAMS * 3000}, "beams"),
    ],
)
def test_refusals(refused, path, body, location):
    assert refused(f"/v1/{path}", body)[0]["location"] == location


@pytest.mark.parametrize("center", [None, {"theta_deg": 90}])
def test_a_table_says_that_its_codes_do_not_switch_a_moving_sector(post, center):
    antenna = {
        "array": {"type": "ring", "count": 16, "facing": "outward"},
        "element": {"type": "cosine"},
        "active_sector": {"width_deg": 100, "center": center},
        "hardware": {"phase_shifter": {"bits": 4}},
    }
    beams = [{"theta_deg": 90, "phi_deg": phi_deg} for phi_deg in (0, 30)]
    warnings = post("/v1/beam-tables", {"antenna": antenna, "beams": beams})["warnings"]
    assert [notice["code"] for notice in warnings] == ["part_left_out"] * (center is None)
