"""A report in a browser without scripts or a network, on the screen and on paper."""

import gzip
import json
import re

import numpy as np
import pytest

import beamwright
from beamwright_schemas import ReportRequest

NAME = '<img src="x" onerror="document.title=1"> & 天线'
PANEL = {"array": {"type": "rectangular", "count_x": 6, "count_y": 4}, "frequency_hz": 1e10}
WANTED = {"shape": "planar", "beamwidth_deg": 30, "sidelobe_db": -10, "max_scan_deg": 20}
_A4_TEXT_PX = 680
_SPILLING = """() => [...document.querySelectorAll("td, th, h1, li, p, pre, svg")].filter(node =>
    node.getBoundingClientRect().right > innerWidth + 1
    || (node.tagName != "svg" && node.scrollWidth > node.clientWidth + 1)
).map(node => node.outerHTML.slice(0, 80))"""


@pytest.fixture
def opened(browser, tmp_path):
    def opened(request):
        path = tmp_path / "report.html"
        path.write_bytes(beamwright.write_report_html(ReportRequest.model_validate(request)))
        page = context.new_page()
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda r: r.url.startswith(("data:", "file:")) or faults.append(r.url))
        page.goto(path.as_uri())
        return page

    faults = []
    with browser.new_context(java_script_enabled=False, offline=True) as context:
        yield opened
    assert faults == []


def page_count(page):
    return len(re.findall(rb"/Type /Page\b", page.pdf(format="A4")))


@pytest.mark.parametrize("count", [1, 4])
def test_it_shows_and_prints_within_its_margins(opened, count):
    names = [NAME, "W" * 80, "Third", "Fourth"][:count]
    entries = [{"name": name, "antenna": PANEL} for name in names]
    page = opened({"antennas": entries, "specification": WANTED})
    assert page.title() == " · ".join(names)
    assert page.locator("#comparison thead th").all_inner_texts()[1:] == names
    assert page.locator("img, script").count() == 0
    if count > 1:
        assert page.locator("#patterns .key").first.locator("bdi").all_inner_texts() == names
    heights = [picture.bounding_box()["height"] for picture in page.locator("figure svg").all()]
    assert len(heights) >= 7 and min(heights) > 200
    assert page.evaluate(_SPILLING) == []
    page.set_viewport_size({"width": _A4_TEXT_PX, "height": 1000})
    page.emulate_media(media="print")
    assert page.evaluate(_SPILLING) == []
    assert 4 <= page_count(page) <= 12


def test_megabytes_of_request_are_saved_from_the_page_and_not_printed(opened):
    theta_deg, phi_deg = np.linspace(0, 180, 361), np.arange(1000) * 0.36
    noise_db = np.random.default_rng(0).normal(0, 1e-6, (361, 1000))
    element = {"type": "table", "theta_deg": theta_deg.tolist(), "phi_deg": phi_deg.tolist()}
    element["power_db"] = (noise_db - (theta_deg[:, None] / 40) ** 2).tolist()
    request = {"antennas": [{"name": "Table", "antenna": PANEL | {"element": element}}]}
    page = opened(request | {"max_scan_deg": 0})
    with page.expect_download() as download:
        page.click("#request-file")
    data = download.value.path().read_bytes()
    assert download.value.suggested_filename == "request.json.gz" and len(data) > 2e6
    assert json.loads(gzip.decompress(data))["antennas"] == request["antennas"]
    assert page_count(page) <= 6
