"""Each view, against closed forms of small uniform arrays."""

import numpy as np
from numpy.testing import assert_allclose
from playwright.sync_api import expect
from pytest import approx

BAYLISS = {"type": "bayliss", "sidelobe_db": -25}
PANEL = {
    "array": {"type": "rectangular", "count_x": 8, "count_y": 6},
    "steer": {"u": 0.4, "v": 0.3},
    "frequency_hz": 10e9,
}


def level_db(u, v):
    """Of PANEL."""
    x, y = np.sinc(4 * (u - 0.4)) / np.sinc((u - 0.4) / 2), np.sinc(3 * (v - 0.3))
    return 20 * np.log10(np.maximum(np.abs(x * y / np.sinc((v - 0.3) / 2)), 1e-3))


def show(bench, **view):
    for name, value in view.items():
        bench[f"view.{name}"].select_option(value)
    bench.settle()


def named(bench, chart, name):
    return [trace for trace in bench.traces(chart) if trace.get("name") == name]


def test_the_cuts_run_where_they_say(bench):
    bench.load(PANEL)
    show(bench, cut="az_el")
    azimuth, elevation = bench.traces("cuts")
    expected = level_db(np.sqrt(1 - 0.3**2) * np.sin(np.radians(azimuth["x"])), 0.3)
    assert_allclose(np.maximum(azimuth["y"], -60), expected, atol=0.01)
    assert elevation["x"][np.argmax(elevation["y"])] == approx(np.degrees(np.arcsin(0.3)), abs=0.2)

    show(bench, cut="sidelobe")
    cut, mark = bench.traces("cuts")
    assert mark["y"] == approx([-12.43], abs=0.01)  # the first sidelobe of six elements
    assert np.interp([0, *mark["x"]], cut["x"], cut["y"]) == approx([0, *mark["y"]], abs=1e-3)


def test_dbi_polar_axes_and_other_frequencies(bench):
    line = {"array": {"type": "linear", "count": 10}, "steer": {"theta_deg": 30}}
    bench.load(line)
    bench["view-menu"].click()
    show(bench, level="dbi", axes="polar")
    assert max(bench.traces("cuts")[0]["r"]) == approx(10, abs=0.02)
    bench["view.frequencies_ghz"].fill("8, 12")
    bench["view.frequencies_ghz"].press("Enter")
    expect(bench["cuts-note"]).to_contain_text("design frequency")
    bench["antenna.frequency_hz"].fill("10")
    bench.settle()
    for ghz in (8, 10, 12):
        cut = named(bench, "cuts", f"{ghz} GHz")[0]
        squinted_deg = np.degrees(np.arcsin(0.5 * 10 / ghz))
        assert cut["theta"][np.argmax(cut["r"])] == approx(squinted_deg, abs=0.5)
    expect(bench["cuts"]).to_contain_text("\N{MINUS SIGN}60°")
    bench.load({"array": {"type": "ring", "count": 8}, "steer": {"theta_deg": 90}})
    expect(bench["cuts"]).to_contain_text("\N{MINUS SIGN}120°")


def test_the_pattern_and_the_layout_in_three_dimensions_and_the_light_theme(bench):
    bench.load(PANEL)
    show(bench, map="surface", plane="xyz")
    points = np.stack([np.ravel(bench.traces("map")[0][name]) for name in "xyz"], axis=1)
    radii = np.linalg.norm(points, axis=1)
    assert radii.max() == approx(1)
    u, v, _ = (points[radii > 0] / radii[radii > 0, None]).T
    assert_allclose(60 * (radii[radii > 0] - 1), level_db(u, v), atol=0.01)
    assert sorted(set(bench.traces("layout")[0]["y"])) == approx(np.arange(6) / 2 - 1.25)
    expect(bench["map"].locator(".gl-container canvas").first).to_be_visible()
    bench["theme"].click()
    assert bench["map"].evaluate("node => node.layout.paper_bgcolor") == "#ffffff"
    bench.page.reload()
    expect(bench["theme"]).to_have_attribute("aria-pressed", "true")


def test_the_grating_lobe_diagram(bench):
    def visible():
        (trace,) = named(bench, "map", "Visible lobe")
        return np.array(sorted(zip(trace["x"], trace["y"], strict=True), key=lambda p: p[1]))

    show(bench, map="lobes")
    array = {"type": "triangular", "count_x": 5, "count_y": 5, "spacing_x": 30, "spacing_y": 24}
    units = {"length_unit": "mm", "frequency_hz": 299_792_458 / 0.03}
    bench.load({"array": array, "steer": {"u": 0.5}} | units)
    # Lobes stand at (p / dx, q / 2 dy), with p + q even.
    assert_allclose(visible(), [(-0.5, -0.625), (-0.5, 0.625)], atol=1e-9)
    # Phase steering squints to u / 1.1. The element pulls the beam aside, but not its lattice.
    off_design = {"operating_frequency_hz": 1.1 * units["frequency_hz"]}
    element = {"element": {"type": "cosine", "power_exponent": 2}}
    bench.load({"array": array, "steer": {"u": 0.4}} | units | off_design | element)
    assert_allclose(1.1 * visible(), [(-0.6, -0.625), (-0.6, 0.625)], atol=1e-5)
    # A difference beam has two lobes, and each repeats at both places.
    bench.load({"array": array, "steer": {"u": 0.8}, "taper": BAYLISS} | units)
    beam_u = named(bench, "map", "Beam")[0]["x"]
    assert min(beam_u) < 0.8 < max(beam_u)
    assert_allclose(sorted(visible()[:, 0] + 1), sorted(2 * beam_u), atol=1e-9)
    bench.load({"array": {"type": "custom", "x": [0, 1.6, 4, 5.6]}, "steer": {"u": 0.5}})
    assert named(bench, "map", "Visible lobe")[0]["x"][1] == approx(0.5 - 1 / 0.8)
    bench.load({"array": {"type": "ring", "count": 7}})
    expect(bench["map"]).to_contain_text("no flat lattice")


def test_only_the_views_on_show_are_computed(bench):
    bench["enlarge-layout"].click()
    asked = []
    bench.page.on("request", lambda request: asked.append(request.url.split("/")[-1]))
    bench["antenna.steer.theta_deg"].fill("10")
    bench.settle()
    assert [name for name in asked if "." not in name] == ["analysis", "excitations"]
    bench["enlarge-layout"].click()
    bench.settle()
    cut = named(bench, "cuts", "Realized")[0]
    assert cut["x"][np.argmax(cut["y"])] == approx(10, abs=0.3)


def test_a_held_design_is_compared_saved_and_opened(bench):
    bench.load({"array": {"type": "linear", "count": 10}})
    bench.press("Hold")
    bench["antenna.array.count"].fill("20")
    expect(bench["held-directivity"]).to_have_text("Held 10.00+3.01")
    assert len(named(bench, "cuts", "Held")) == 2
    before = bench.figures()
    bench["file-menu"].click()
    saved = bench.downloaded("Save design")
    bench.press("Reset")
    expect(bench["held-directivity"]).to_have_count(0)
    bench["file-menu"].click()
    with bench.page.expect_file_chooser() as chooser:
        bench.press("Open or import…")
    chooser.value.set_files({"name": "a.json", "mimeType": "", "buffer": saved.read_bytes()})
    expect(bench["message"]).to_contain_text("Opened")
    assert bench.figures() == before
    bench.press("Swap")
    expect(bench["held-directivity"]).to_have_text("Held 13.01−3.01")


def test_subarrays_have_controls(bench):
    bench.load({"array": {"type": "linear", "count": 16}, "steer": {"u": 0.1}})
    bench["antenna.subarrays:fold"].click()
    bench["antenna.subarrays.size_x"].fill("4")
    bench["antenna.subarrays.element_steering"].select_option("none")
    expect(bench["directivity"]).not_to_have_text("12.04 dBi")
    assert bench.antenna()["subarrays"] == {"size_x": 4, "element_steering": "none"}
    bench.press("Remove Subarrays")
    expect(bench["directivity"]).to_have_text("12.04 dBi")
