"""Imports, long jobs, and what leaves the page."""

import csv
import json
import subprocess

import pytest
from playwright.sync_api import expect

from tests.servers import serving

QUANTIZED = {
    "array": {"type": "linear", "count": 24},
    "taper": {"type": "taylor", "sidelobe_db": -30},
    "steer": {"theta_deg": 20},
    "hardware": {"phase_shifter": {"bits": 3}},
}
MARKUP = "<img src=x onerror=undefined_function()>"


def upload(bench, kind, name, text):
    with bench.page.expect_file_chooser() as chooser:
        bench[f"import-{kind}"].click()
    chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})


def test_a_layout_and_an_element_are_imported(bench):
    bench["antenna.element.type"].select_option("isotropic")
    bench["antenna.frequency_hz"].fill("2.99792458")
    upload(bench, "layout", "line.csv", "x_mm,y_mm\n" + "".join(f"{50 * n},0\n" for n in range(10)))
    expect(bench["antenna.array.type"]).to_have_value("custom")
    bench["antenna.steer.theta_deg"].fill("0")
    expect(bench["directivity"]).to_have_text("10.00 dBi")  # ten elements, half a wavelength apart
    rows = "".join(f"{t},{p},3\n" for t in range(0, 91, 15) for p in range(0, 360, 30))
    upload(bench, "element", "front.csv", "theta_deg,phi_deg,gain_dbi\n" + rows)
    expect(bench["directivity"]).to_have_text("13.01 dBi")  # and nothing behind


def test_a_layout_without_a_unit_takes_the_antennas_and_says_so(bench):
    upload(bench, "layout", "line.csv", "x,y\n0,0\n0.5,0\n1,0\n")
    expect(bench["figures"]).to_contain_text("3 elements")
    expect(bench.note("antenna.array")).to_contain_text("wavelength")


def test_a_refused_file_and_its_name_stay_text(bench):
    upload(bench, "element", f"{MARKUP}.csv", f"{MARKUP}\n")
    expect(bench.note("antenna.element")).to_contain_text(MARKUP)
    expect(bench["antenna"].locator("img")).to_have_count(0)


def test_a_design_replaces_the_antenna_and_back_undoes_it(bench):
    bench["design.shape"].select_option("linear")
    bench["design.max_scan_deg"].fill("100")
    bench["run-design"].click()
    expect(bench.note("design.max_scan_deg")).to_contain_text("85")
    bench["design.max_scan_deg"].fill("30")
    with bench.page.expect_response("**/v1/designs/stream"):
        bench["run-design"].click()
    expect(bench["design-result"]).to_contain_text("The specification is met")
    expect(bench["antenna.array.type"]).to_have_value("linear")
    bench.settle()
    assert float(bench["beamwidth"].inner_text().removesuffix("°")) <= 8
    bench.page.go_back()
    expect(bench["figures"]).to_contain_text("1024 elements")
    expect(bench["design-result"]).to_be_empty()


def test_searched_codes_are_shown_downloaded_and_dropped_when_the_beam_moves(bench, post):
    expected = post("/v1/synthesis/codes", {"antenna": QUANTIZED, "effort": 0.1})
    assert expected["changed_count"] > 0
    bench.load(QUANTIZED)
    bench.tab("Codes")
    bench["codes.effort"].fill("0.1")
    bench["run-codes"].click()
    level_db = expected["analysis"]["peak_sidelobe"]["level_db"]
    expect(bench["sidelobe"]).to_have_text(f"−{-level_db:.2f} dB")
    rows = csv.DictReader(bench.downloaded("Download codes").read_text().splitlines())
    codes = expected["antenna"]["hardware"]["codes"]["phase"]
    assert [int(row["phase_code"]) for row in rows] == codes
    bench["antenna.steer.theta_deg"].fill("30")
    expect(bench["figures"]).to_contain_text("θ 30.0°")
    expect(bench["codes-result"]).to_be_empty()


def test_a_tolerance_study_shows_progress_can_be_cancelled_and_draws_its_spread(bench, post):
    bench.tab("Tolerances")
    bench["tolerances.trials"].fill("10000")
    bench["run-tolerances"].click()
    expect(bench.page.locator("progress[value]")).to_be_visible()
    bench.press("Cancel")
    expect(bench["tolerances-result"]).to_have_text("Stopped.")

    bench["tolerances.trials"].fill("60")
    with bench.page.expect_request("**/v1/tolerances/stream") as sent:
        bench["run-tolerances"].click()
    expected = post("/v1/tolerances", sent.value.post_data_json)
    share = expected["sidelobe_yield"]["estimate"]
    expect(bench["tolerances-result"]).to_contain_text(f"Yield {share:.1%}")
    assert bench.traces("cuts")[1]["y"] == expected["envelope"]["p95_db"]
    assert len(bench.traces("histogram")[0]["x"]) == 60


def test_the_curl_command_gives_the_figures_on_show(bench):
    bench["antenna.array.count_x"].fill("12")
    bench.settle()
    reply = subprocess.check_output(["sh", "-c", bench.copied("Copy as curl")])
    expect(bench["directivity"]).to_have_text(f"{json.loads(reply)['directivity_dbi']:.2f} dBi")
    assert bench.downloaded("Save plot").read_bytes().startswith(b"\x89PNG")


def test_a_link_restores_the_state(bench, visiting):
    bench.load(QUANTIZED)
    bench["view.color_by"].select_option("phase_deg")
    address = bench.copied("Share link")
    expect(bench.page).to_have_url(address)
    with visiting(bench.url) as other:
        other.open(address)
        assert other["figures"].inner_text() == bench["figures"].inner_text()
        expect(other["view.color_by"]).to_have_value("phase_deg")
        other.page.goto(address[:-20])
        expect(other["message"]).to_contain_text("damaged")
        expect(other["figures"]).to_contain_text("1024 elements")


@pytest.mark.parametrize(
    "antenna",
    [{}, {"array": MARKUP, "steer": [1], "hardware": 3, "length_unit": MARKUP, MARKUP: 1}],
)
def test_a_senseless_antenna_is_refused_and_the_page_lives_on(bench, antenna):
    bench.load(antenna)
    expect(bench.page.locator('[data-path="antenna.array"] .note.error')).to_be_visible()
    expect(bench["antenna"].locator("img")).to_have_count(0)
    bench.press("Reset")
    expect(bench["status"]).to_have_text("Up to date")


def test_with_api_keys_the_page_asks_for_one_and_keeps_it_to_itself(visiting):
    key = "a-key-for-this-test-only"
    with serving(api_keys=key) as server, visiting(server.url) as bench:
        bench.page.goto(server.url)
        for offered, reason in (("wrong", "needs a key"), (key, "refused that key")):
            expect(bench.page.get_by_role("dialog")).to_contain_text(reason)
            bench["api-key"].fill(offered)
            bench["api-key"].press("Enter")
        expect(bench["status"]).to_have_text("Up to date")
        assert bench.downloaded("Download codes").read_text().startswith("element,")
        command = bench.copied("Copy as curl")
        assert key not in command
        reply = subprocess.check_output(["sh", "-c", f"BEAMWRIGHT_API_KEY={key}; {command}"])
        assert json.loads(reply)["element_count"] == 1024

        page = bench.page
        page.goto(f"{server.url}/docs")
        page.get_by_role("button", name="Authorize", exact=True).click()
        page.locator(".auth-container input").first.fill(key)
        page.locator(".auth-container button.authorize").first.click()
        page.locator(".btn-done").first.click()
        run_the_analysis_example(page)


def run_the_analysis_example(page):
    operation = page.locator('.opblock:has([data-path="/v1/analysis"])')
    operation.locator(".opblock-summary-control").click()
    operation.get_by_role("button", name="Execute").click()
    reply = operation.locator(".live-responses-table .response")
    expect(reply.locator(".response-col_status")).to_have_text("200")
    expect(reply).to_contain_text('"element_count": 256')


def test_swagger_ui_renders_and_runs_an_example(visiting, server):
    with visiting(server.url) as bench:
        bench.page.goto(f"{server.url}/docs")
        run_the_analysis_example(bench.page)
