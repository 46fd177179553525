"""Another length unit, or other steering coordinates, describe the same antenna."""

import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

# A wavelength is 100 mm.
FREQUENCY_HZ = 2.99792458e9
MANY_LENGTHS = {
    "array": {
        "type": "rectangular",
        "count_x": 8,
        "count_y": 4,
        "spacing_x": 0.55,
        "outline": {"type": "elliptical", "radius_x": 3.2, "radius_y": 1.5},
    },
    "frequency_hz": FREQUENCY_HZ,
    "operating_frequency_hz": 3.1e9,
    "element": {"type": "dipole", "length": 0.45, "height": 0.2},
    "steer": {"theta_deg": 20, "phi_deg": 30},
    "feed": {"type": "space", "x": 0.3, "z": -4, "power_exponent": 2},
    "focus_range": 60,
    "hardware": {"insertion": {"path": [0.1, 0.7] * 16}},
    "subarrays": {
        "size_x": 2,
        "subarray_steering": "delay",
        "hardware": {"delay_unit": {"bits": 4, "range": 3}},
    },
}
RELEASED = json.loads(Path(__file__).with_name("released_links.json").read_text("utf-8"))


def test_another_length_unit_changes_no_figure(bench):
    bench.load(MANY_LENGTHS)
    bench.tab("Tolerances")
    bench["tolerances.errors.position_rms"].fill("0.01")
    before = bench.figures()
    for unit, spacing in (("mm", "55"), ("m", "0.055"), ("wavelength", "0.55")):
        bench["antenna.length_unit"].select_option(unit)
        expect(bench["antenna.array.spacing_x"]).to_have_value(spacing)
        assert bench.figures() == before
        if unit == "mm":
            assert bench.antenna()["focus_range"] == 6000
            assert bench.antenna()["hardware"]["insertion"]["path"][:2] == [10, 70]
            expect(bench["tolerances.errors.position_rms"]).to_have_value("1")
    assert bench.antenna() == MANY_LENGTHS | {"length_unit": "wavelength"}


def test_other_steering_coordinates_change_no_figure(bench):
    panel = {"array": {"type": "rectangular", "count_x": 8, "count_y": 4}}
    coded = {"hardware": {"phase_shifter": {"bits": 2}, "codes": {"phase": [0, 0, 1, 0] * 8}}}
    for antenna in (
        panel | coded | {"steer": {"theta_deg": -30, "phi_deg": 70}},
        {"array": {"type": "ring", "count": 12}, "steer": {"azimuth_deg": 90}},
        panel,
        panel | {"steer": {"theta_deg": 0, "phi_deg": 90}},
    ):
        bench.load(antenna)
        before = bench.figures()
        for pair in ("θ, φ", "Azimuth, elevation", "u, v"):
            bench["steer-pair"].select_option(pair)
            expect(bench["steer-pair"]).to_have_value(pair)
            assert bench.figures() == before
    bench["antenna.steer.u"].fill("0.5")
    expect(bench["figures"]).to_contain_text("θ 30.0°, φ 0.0°")


def test_another_programs_spellings_are_converted_too(bench):
    bench.load(
        {
            "array": {"type": "Linear", "count": 8, "spacing": 60},
            "length_unit": "MM",
            "frequency_hz": FREQUENCY_HZ,
            "steer": {"theta_deg": [], "phi_deg": [], "u": 0.5},
        }
    )
    before = bench.figures()
    bench["antenna.length_unit"].select_option("m")
    bench["steer-pair"].select_option("Azimuth, elevation")
    expect(bench["antenna.array.spacing"]).to_have_value("0.06")
    expect(bench["antenna.steer.azimuth_deg"]).to_have_value("30")
    assert bench.figures() == before


def test_what_cannot_be_converted_is_refused(bench):
    antenna = {"array": {"type": "sphere", "count": 20}, "steer": {"theta_deg": 120}}
    bench.load(antenna)
    bench["antenna.length_unit"].select_option("mm")
    expect(bench.note("antenna.length_unit")).to_contain_text("design frequency")
    expect(bench["antenna.length_unit"]).to_have_value("wavelength")
    bench["steer-pair"].select_option("u, v")
    expect(bench["antenna"]).to_contain_text("not in front")
    assert bench.antenna() == antenna


def test_a_design_keeps_the_frequency_and_the_unit_and_its_report_checks_it(bench):
    bench["antenna.frequency_hz"].fill("10")
    bench["antenna.length_unit"].select_option("mm")
    bench["design.shape"].select_option("linear")
    bench["run-design"].click()
    expect(bench["design-result"]).to_contain_text("is met")
    expect(bench["antenna.frequency_hz"]).to_have_value("10")
    expect(bench["antenna.length_unit"]).to_have_value("mm")
    bench["file-menu"].click()
    with bench.page.expect_request("**/v1/reports/html") as sent:
        assert "Current design" in bench.downloaded("Download report").read_text("utf-8")
    assert sent.value.post_data_json["specification"]["beamwidth_deg"] == 8
    before = bench.figures()
    bench["antenna.length_unit"].select_option("wavelength")
    assert bench.figures() == before


@pytest.mark.parametrize("link", RELEASED["links"], ids=lambda link: link["name"])
def test_a_released_link_shows_the_same_figures(visiting, server, link):
    with visiting(server.url) as bench:
        bench.open(f"{server.url}/#{link['fragment']}")
        assert {name: bench[name].inner_text() for name in link["shown"]} == link["shown"]
