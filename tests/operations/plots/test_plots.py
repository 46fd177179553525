"""The pictures: what they say, where they draw it, and that requests do not affect one another."""

import io
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from beamwright.plots.cuts import thinned

LINE = {"array": {"type": "linear", "count": 20}, "taper": {"type": "chebyshev", "sidelobe_db": 30}}
SQUARE = {"array": {"type": "rectangular", "count_x": 8, "count_y": 8}}
QUANTIZED = LINE | {"steer": {"theta_deg": 20}, "hardware": {"phase_shifter": {"bits": 3}}}
VIRIDIS_TOP = (253, 231, 36)


def axis(start, stop, count):
    return {"start": start, "stop": stop, "count": count}


@pytest.fixture(scope="module")
def picture(client):
    def picture(path, body):
        response = client.post(f"/v1/plots/{path}", json=body)
        assert response.status_code == 200, response.text
        return response.content

    return picture


@pytest.fixture(scope="module")
def words(picture):
    """The labels of an SVG picture: matplotlib writes each as a comment before its outline."""
    return lambda name, body: re.findall(
        "<!-- (.*?) -->", picture(f"{name}/svg", body).decode().replace("−", "-")
    )


def after(labels, name):
    return labels[labels.index(name) + 1]


def yellow_centre(png):
    """Where the top of the colour scale lies, in shares of the coloured region beside the bar."""
    pixels = np.asarray(Image.open(io.BytesIO(png)), dtype=int)[130:, :868]
    rows, columns = np.nonzero(np.ptp(pixels, axis=2) > 70)
    y, x = np.nonzero(np.abs(pixels - VIRIDIS_TOP).sum(axis=2) < 25)
    return (x.mean() - columns.min()) / np.ptp(columns), (rows.max() - y.mean()) / np.ptp(rows)


def test_marks_come_from_the_antenna_however_coarse_the_grid(words, post):
    grid = {"type": "cut", "theta_deg": axis(-90, 90, 10)}
    labels = words("pattern", {"antenna": LINE, "grid": grid})
    width_deg = post("/v1/analysis", {"antenna": LINE})["beamwidth"]["scan_plane_deg"]
    assert "0.00 dB at 0.00°" in labels
    assert after(labels, "Width") == f"{width_deg:.3f}°"
    assert after(labels, "Highest sidelobe") == "-30.00 dB"
    assert "Ideal" not in labels


def test_hardware_draws_ideal_against_realized(words, post):
    level_db = post("/v1/analysis", {"antenna": QUANTIZED})["peak_sidelobe"]["level_db"]
    labels = words("pattern", {"antenna": QUANTIZED, "projection": "polar"})
    assert {"Ideal", "Realized"} <= set(labels)
    assert after(labels, "Peak sidelobe") == f"{level_db:.2f} dB" != "-30.00 dB"
    ideal = words("pattern", {"antenna": QUANTIZED, "excitation": "ideal"})
    assert after(ideal, "Peak sidelobe") == "-30.00 dB"


@pytest.mark.parametrize(
    ("grid", "steer"),
    [
        ({"type": "uv", "u": axis(-1, 1, 101), "v": axis(1, -1, 81)}, {"u": 0.5, "v": -0.2}),
        (
            {
                "type": "az_el",
                "azimuth_deg": axis(-60, 60, 61),
                "elevation_deg": axis(-50, 50, 900),
            },
            {"azimuth_deg": 30, "elevation_deg": -10},
        ),
        (
            {"type": "theta_phi", "theta_deg": axis(0, 90, 91), "phi_deg": axis(0, 360, 181)},
            {"theta_deg": 36, "phi_deg": 270},
        ),
    ],
    ids=["uv", "az_el", "theta_phi"],
)
def test_a_map_has_the_beam_where_it_is_steered(picture, grid, steer):
    antenna = {"array": {"type": "rectangular", "count_x": 16, "count_y": 16}, "steer": steer}
    png = picture("pattern/png", {"antenna": antenna, "grid": grid})
    assert yellow_centre(png) == pytest.approx((0.75, 0.4), abs=0.02)


def test_the_layout_has_the_strong_element_where_it_stands(picture):
    amplitude = [0.1] * 64
    amplitude[8 * 1 + 6] = 1
    png = picture("layout/png", {"antenna": SQUARE | {"weights": {"amplitude": amplitude}}})
    assert yellow_centre(png) == pytest.approx((6.5 / 8, 1.5 / 8), abs=0.03)


def test_thinning_keeps_a_single_sample_lobe_and_null():
    y = np.zeros(1_000_003)
    y[[123_457, -1]] = 5, -7
    x, kept = thinned(np.arange(len(y)), y)
    assert len(x) <= 6000
    assert (x[kept.argmax()], x[kept.argmin()]) == (123_457, len(y) - 1)


def test_the_grating_lobe_diagram_follows_the_lattice(words):
    antenna = {"array": SQUARE["array"] | {"spacing_x": 0.8}, "steer": {"theta_deg": 30}}
    labels = words("grating-lobes", {"antenna": antenna})
    assert after(labels, "Lobe-free scan cone") == f"{np.degrees(np.arcsin(1 / 0.8 - 1)):.2f}°"
    assert after(labels, "Visible grating lobes") == "1"


def test_a_two_way_pattern_doubles_the_decibels(words):
    labels = words("two-way", {"transmit": LINE, "receive": LINE})
    assert after(labels, "Peak sidelobe") == after(labels, "Scan plane") == "-60.00 dB"


def test_studies_show_the_figures_of_their_routes(words, post):
    sweep = {"antenna": QUANTIZED | {"frequency_hz": 1e10}, "frequencies_hz": [9e9, 1.1e10, 1e10]}
    labels, worst = words("sweeps", sweep), post("/v1/sweeps", sweep)["worst"]
    assert "Frequency (GHz)" in labels
    assert f"{worst['pointing_error_deg']['value']:.3f}°" in labels
    study = {"antenna": LINE, "errors": {"phase_rms_deg": 3}, "trials": 50, "sidelobe_limit_db": 27}
    labels, result = words("tolerances", study), post("/v1/tolerances", study)
    assert after(labels, "Estimate") == f"{result['sidelobe_yield']['estimate']:.1%}"


def test_warnings_are_printed_on_the_picture(words):
    antenna = {"array": {"type": "linear", "count": 8, "spacing": 1.2}}
    assert any(
        "Warning: grating lobes" in label for label in words("pattern", {"antenna": antenna})
    )


ONE = {"array": {"type": "linear", "count": 1}}
SPHERE = {"array": {"type": "sphere", "count": 30}, "element": {"type": "cosine"}}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "body"),
    [
        ("pattern", {"antenna": ONE}),
        ("pattern", {"antenna": LINE, "grid": {"type": "cut", "theta_deg": axis(5, 5, 1)}}),
        ("pattern", {"antenna": LINE, "grid": {"type": "points", "directions": [{"u": 0.1}]}}),
        (
            "pattern",
            {"antenna": LINE, "grid": {"type": "uv", "u": axis(2, 3, 3), "v": axis(2, 3, 3)}},
        ),
        (
            "pattern",
            {"antenna": LINE, "grid": {"type": "uv", "u": axis(0, 0, 3), "v": axis(-2, 2, 9)}},
        ),
        ("layout", {"antenna": ONE}),
        ("layout", {"antenna": SPHERE, "color_by": "phase"}),
        ("sweeps", {"antenna": ONE, "directions": [{}]}),
        ("tolerances", {"antenna": LINE, "trials": 1}),
    ],
)
def test_degenerate_requests_give_a_picture(picture, name, body):
    assert Image.open(io.BytesIO(picture(f"{name}/png", body))).size == (1320, 768)


@pytest.mark.filterwarnings("error")
def test_a_title_stays_text(picture):
    title = r'$\frac{1}{$ </text><script>alert("x")</script> --> & 天线 id="p0123456789"'
    root = ElementTree.fromstring(picture("layout/svg", {"antenna": LINE, "title": title}))
    assert [text.text for text in root.findall(".//{*}text")] == [title]
    assert root.findall(".//{*}script") == []
    assert picture("layout/png", {"antenna": LINE, "title": title}).startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("name", "body", "location"),
    [
        ("layout", {"antenna": LINE, "title": "a\x00b"}, "title"),
        ("layout", {"antenna": LINE, "title": "a" * 201}, "title"),
        (
            "pattern",
            {
                "antenna": LINE,
                "projection": "polar",
                "grid": {"type": "points", "directions": [{}]},
            },
            "projection",
        ),
        ("grating-lobes", {"antenna": SPHERE}, "antenna.array"),
        (
            "grating-lobes",
            {"antenna": {"array": {"type": "custom", "x": [0, 1, 2.7183]}}},
            "antenna.array",
        ),
        (
            "grating-lobes",
            {"antenna": {"array": LINE["array"] | {"spacing": 1e4}}},
            "antenna.array",
        ),
    ],
)
def test_refusals_name_the_field(refused, name, body, location):
    assert [error["location"] for error in refused(f"/v1/plots/{name}/png", body)] == [location]


def test_concurrent_requests_give_the_bytes_that_each_gives_alone(picture):
    requests = [
        ("pattern/svg", {"antenna": QUANTIZED, "title": "One"}),
        ("layout/svg", {"antenna": SQUARE, "title": "Two"}),
        ("layout/png", {"antenna": LINE, "title": "Three"}),
    ]
    alone = [picture(*request) for request in requests]
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda request: picture(*request), requests)) == alone


def test_the_service_starts_without_importing_matplotlib():
    code = (
        "import sys, beamwright.api.app as a; a.create_app(); sys.exit('matplotlib' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_monopulse_picture_prints_the_slope_of_two_halves(words):
    row = {"array": {"type": "linear", "count": 16}, "steer": {"theta_deg": 20}}
    odd = row | {"weights": {"phase_deg": [180] * 8 + [0] * 8}}
    assert {"1.395", "-7.466°", "7.841°"} <= set(
        words("monopulse", {"sum": row, "difference": odd})
    )


def test_a_pulse_picture_prints_the_losses_at_the_fill_time(words):
    row = {"array": {"type": "linear", "count": 200}, "steer": {"u": 0.5}, "frequency_hz": 1e10}
    body = {"antenna": row, "pulse": {"type": "rectangular", "duration_s": 5e-9}}
    assert {"1.76 dB", "2.50 dB", "5 ns"} <= set(words("pulse-response", body))
