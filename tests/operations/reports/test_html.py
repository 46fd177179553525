"""The page says what the JSON routes say, of any antenna, and holds what makes it again."""

import gzip
import hashlib
import json
import re

import numpy as np
import pytest

import beamwright
from beamwright.cli import main
from beamwright.core.work import Limits, Supervisor, supervised
from beamwright.operations.reports import pictures
from beamwright.operations.reports.plan import Plan
from beamwright_schemas import ReportRequest
from tests.operations.reports.pages import PATH, Page, page_of, shows

LINE = {
    "array": {"type": "linear", "count": 10},
    "taper": {"type": "taylor", "sidelobe_db": -25},
    "frequency_hz": 1e10,
}
PANEL = LINE | {
    "array": {"type": "rectangular", "count_x": 6, "count_y": 4, "spacing_x": 0.7},
    "element": {"type": "cosine"},
    "hardware": {"phase_shifter": {"bits": 4}},
}
WANTED = {"shape": "linear", "beamwidth_deg": 14, "sidelobe_db": -18, "max_scan_deg": 30}
FIGURES = {
    "Directivity": lambda a: a["directivity_dbi"],
    "Beamwidth, scan plane": lambda a: a["beamwidth"]["scan_plane_deg"],
    "Beamwidth, cross plane": lambda a: a["beamwidth"]["cross_plane_deg"],
    "Peak sidelobe": lambda a: a["peak_sidelobe"]["level_db"],
    "Grating lobe": lambda a: a["grating_lobes"][0]["level_db"] if a["grating_lobes"] else None,
    "Pointing error": lambda a: a["pointing_error_deg"],
    "Scan loss": lambda a: a["scan_loss_db"],
    "Quantization loss": lambda a: a["quantization_loss_db"],
    "Taper efficiency": lambda a: a["taper_efficiency"],
}


@pytest.fixture
def drawn(monkeypatch):
    """The arguments of each picture, in place of the slow drawing."""
    calls = []
    monkeypatch.setattr(
        pictures, "render_inline", lambda draw, *_: calls.append(draw.keywords) or "<svg></svg>"
    )
    return calls


def one(antenna, **entry):
    return {"antennas": [{"name": "A", "antenna": antenna, **entry}]}


def placed(antenna, text):
    """The antenna at a place that the page names."""
    theta, phi, *rest = map(float, re.findall(r"-?[\d.]+", text.replace("−", "-")))
    tuned = {"operating_frequency_hz": rest[0] * 1e9} if rest else {}
    return antenna | {"steer": {"theta_deg": theta, "phi_deg": phi}} | tuned


def test_every_figure_and_curve_is_that_of_a_json_route(client, post, drawn):
    antenna, errors = PANEL | {"steer": {"theta_deg": 12, "phi_deg": 70}}, {"phase_rms_deg": 6}
    study = {"errors": errors, "trials": 20, "seed": 3, "sidelobe_limit_db": -12}
    page = page_of(client, one(antenna) | study | {"max_scan_deg": 42, "bandwidth_hz": 6e8})

    rows = page.rows("figures")
    assert rows[""] == ["At broadside", "As given", "At the worst scan"]
    assert rows.keys() == {"", "Commanded to", *FIGURES}
    for column, place in enumerate(rows["Commanded to"]):
        analysis = post("/v1/analysis", {"antenna": placed(antenna, place)})
        for words, figure in FIGURES.items():
            cell, value = rows[words][column], figure(analysis)
            assert cell == "none" if value is None else shows(cell, value), (words, place)
        assert all(notice["message"] in page.text for notice in analysis["warnings"])
    assert "grating_lobe" in page.rows("warning-list")

    for words in list(FIGURES)[:6]:
        (cell,) = page.rows("comparison")[words]
        there = post("/v1/analysis", {"antenna": placed(antenna, cell.partition("|")[2])})
        assert shows(cell, FIGURES[words](there)), words

    rows = page.rows("trials")
    result = post("/v1/tolerances", study | {"antenna": placed(antenna, rows["Commanded to"][0])})
    assert shows(rows["Yield"][0], 100 * result["sidelobe_yield"]["estimate"])
    assert shows(rows["Yield"][0].partition("|")[2], 100 * result["sidelobe_yield"]["low"])
    assert shows(rows["Sidelobe that 95 % of copies keep"][0], result["peak_sidelobe_db"]["p95"])
    assert shows(rows["Median sidelobe"][0], result["peak_sidelobe_db"]["p50"])
    assert shows(rows["Median gain loss"][0], result["gain_loss_db"]["p50"])
    assert shows(rows["Pointing shift, rms"][0], result["pointing_rms_deg"])

    charts = [chart for call in drawn for chart in call.get("charts", [])]
    scans = [{"theta_deg": theta, "phi_deg": 90} for theta in range(-42, 43, 7)]
    points = post("/v1/sweeps", {"antenna": antenna, "directions": scans})["points"]
    curves = [chart for chart in charts if chart.x_label == "Scan in elevation (deg)"]
    assert len(curves) == 4
    for chart in curves:
        expected = [FIGURES[chart.heading](point["analysis"]) for point in points]
        assert chart.traces[0].y == pytest.approx(expected, abs=1e-4), chart.heading
    cuts = post("/v1/patterns", {"antenna": PANEL, "grid": {"type": "principal"}})
    assert charts[0].traces[0].y == pytest.approx(np.maximum(cuts["power_db"][0], -80), abs=1e-3)


def test_a_pasted_design_shows_the_margins_of_its_reply(client, post, drawn):
    wanted = WANTED | {"min_eirp_dbw": 10, "element_power_w": 1, "max_alternatives": 0}
    design = post("/v1/designs", wanted)
    request = one(design["antenna"], transmit=design["transmit"]) | {"specification": wanted}
    page = page_of(client, request)
    rows = page.tables["requirements"][1:]
    for (_, limit, measured, margin, _, result), own in zip(
        rows, design["requirements"], strict=True
    ):
        assert shows(limit, own["required"]) and shows(measured, own["measured"])
        assert shows(margin, own["margin"]) and result == "met"
    assert "Meets the specification" in page.text and "other-figures-0" in page.tables


def test_antennas_are_compared_and_what_does_not_apply_is_said(client, post, drawn):
    hardware = {"phase_shifter": {"bits": 3}, "codes": {"phase": [0] * 10}}
    entries = [
        {"name": "Fine", "antenna": LINE},
        {"name": "Codes", "antenna": LINE | {"hardware": hardware}},
        {"name": "Shaped", "antenna": LINE, "main_beam": {"u_min": -0.1, "u_max": 0.1}},
        {"name": "Single", "antenna": {"array": {"type": "linear", "count": 1}}},
    ]
    wanted = WANTED | {"difference_sidelobe_db": -15}
    page = page_of(client, {"antennas": entries, "specification": wanted})
    rows = page.rows("requirements")
    assert rows["Requirement"] == ["Limit", "Fine", "Codes", "Shaped", "Single"]
    assert rows["Peak sidelobe"][3:] == [
        "not assessed | the beam is shaped",
        "not assessed | one element",
    ]
    assert rows["Pointing error, in beamwidths"][2] == "not assessed | the codes are fixed"
    codes = post("/v1/analysis", {"antenna": entries[1]["antenna"]})
    assert shows(rows["Peak sidelobe"][2], codes["peak_sidelobe"]["level_db"])
    assert rows["Difference sidelobe"][1].startswith("not assessed")
    assert "Meets the specification" not in page.text and "Not fully verified" in page.text
    assert page.rows("figures-broadside")["Directivity"][1:] == ["does not apply"] * 3
    assert "Codes has no figures over scan: its fixed codes" in page.text
    as_given = [call for call in drawn if "charts" in call][1]["charts"][0]
    assert [trace.place for trace in as_given.traces] == [0, 1, 2, 3]


def test_a_line_does_not_meet_a_planar_beamwidth(client, drawn):
    wanted = WANTED | {"shape": "planar", "max_scan_deg": 0}
    page = page_of(client, one(LINE) | {"specification": wanted})
    assert page.rows("requirements")["Beamwidth in y"][-1] == "not met"


def test_a_plane_needs_both_difference_beams(client, drawn):
    wanted = WANTED | {"shape": "planar", "max_scan_deg": 0, "difference_sidelobe_db": -10}
    odd = PANEL | {"taper": {"type": "bayliss", "sidelobe_db": -25, "axis": "x"}}
    page = page_of(client, one(PANEL, difference_x=odd) | {"specification": wanted})
    assert "only one of the two" in page.rows("requirements")["Difference sidelobe"][-1]


def test_a_closed_cylinder_looks_outward(client, drawn):
    antenna = {"array": {"type": "cylinder", "count_around": 6, "count_z": 2}}
    page = page_of(client, one(antenna | {"element": {"type": "cosine"}}) | {"max_scan_deg": 0})
    assert page.rows("figures")["Commanded to"][0].startswith("θ 90.00°")


def test_the_specifications_position_errors_are_converted_to_the_antennas_unit():
    wanted = WANTED | {"frequency_hz": 1e10, "length_unit": "mm", "errors": {"position_rms": 0.3}}
    request = ReportRequest.model_validate(one(LINE) | {"specification": wanted})
    errors = Plan(request, request.antennas[0]).errors
    assert errors.position_rms == pytest.approx(0.3 / 29.9792458)


def test_names_stay_text_ids_differ_and_the_page_makes_itself_again(client, tmp_path):
    name = '</title><script>alert("$x$")</script> {{ 7*7 }} 天线'
    request = {"antennas": [{"name": name, "antenna": LINE}], "max_scan_deg": 0}
    response = client.post(PATH, json=request)
    assert response.headers["content-type"] == "text/html; charset=utf-8"
    assert response.headers["content-disposition"].endswith('filename="reports.html"')
    page = Page(response.text)
    assert page.rows("comparison")[""] == [name]
    assert "script" not in {tag for tag, _ in page.tags} and "://" not in page.html
    ids = [fields["id"] for _, fields in page.tags if "id" in fields]
    assert len(ids) == len(set(ids)) and page.html.count("<svg") == 2
    assert set(re.findall(r'(?:href="|url\()#([^")]+)', page.html)) <= set(ids)

    assert json.loads(listing(page)) == request
    (tmp_path / "request.json").write_bytes(page.request_file)
    main(["run", "reports/html", str(tmp_path / "request.json"), "-o", str(tmp_path / "r.html")])
    assert (tmp_path / "r.html").read_bytes() == response.content


def listing(page):
    return Page(re.search(r"<pre.*</pre>", page.html, re.DOTALL)[0]).text


def test_a_large_request_is_attached_whole_and_printed_short(client, drawn):
    theta_deg, phi_deg = np.arange(0.0, 181, 3), np.arange(0.0, 360, 10)
    element = {"type": "table", "theta_deg": theta_deg.tolist(), "phi_deg": phi_deg.tolist()}
    element["power_db"] = np.outer(-((theta_deg / 40) ** 2), 1 + 0 * phi_deg).tolist()
    request = one(LINE | {"element": element}) | {"max_scan_deg": 0}
    page = page_of(client, request)
    data = gzip.decompress(page.request_file)
    assert json.loads(data) == request and hashlib.sha256(data).hexdigest() in page.text
    assert len(listing(page)) < 1000 and "61 × 36 values" in listing(page)
    assert client.post(PATH, content=data).text == page.html


def test_cost_is_declared_first_and_progress_is_reported(drawn):
    class Watching(Supervisor):
        def progress(self, stage, done, total):
            seen.append((stage, done))

    seen, request = [], ReportRequest.model_validate(one(LINE))
    with supervised(Watching(Limits(max_work_s=1))), pytest.raises(beamwright.TooLargeError):
        beamwright.write_report_html(request)
    assert seen == []
    with supervised(Watching()):
        beamwright.write_report_html(request)
    assert seen == sorted(seen) and len(seen) > 4 and seen[-1] == ("pictures", 100)


@pytest.mark.parametrize(
    ("request_", "location", "words"),
    [
        (one(LINE | {"weights": {"amplitude": [1, 1]}}), "antennas.0.antenna.weights", ""),
        (one(LINE, transmit=LINE | {"weights": {"amplitude": [1]}}), "antennas.0.transmit", ""),
        (one(LINE) | {"bandwidth_hz": 2e10}, "bandwidth_hz", "at most"),
        (one(LINE) | {"errors": {"subarray_phase_rms_deg": 1}}, "errors", "subarrays"),
        (one(LINE) | {"specification": WANTED, "max_scan_deg": 10}, "", "leave it out"),
        ({"antennas": one(LINE)["antennas"] * 2}, "", "a name of its own"),
    ],
)
def test_a_refusal_names_the_reports_own_field(refused, request_, location, words):
    (error,) = refused(PATH, request_)
    assert error["location"].startswith(location) and words in error["message"]
