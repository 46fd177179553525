"""Files dropped on the page, and the options that they need."""

from playwright.sync_api import expect

from tests.operations.imports.exports import Model, zipped

MARKUP = "<img src=x onerror=undefined_function()>"


def test_a_solvers_zip_becomes_the_antenna(bench):
    model = Model(3)
    bench.drop("export.zip", zipped(model.hfss_files()))
    expect(bench["message"]).to_contain_text("3 elements")
    bench.settle()
    shown_dbi = float(bench["directivity"].inner_text().removesuffix(" dBi"))
    assert abs(shown_dbi - model.figures(0)["directivity_dbi"]) < 0.05


def test_states_are_dropped_as_a_table_or_a_zip(bench):
    bench.drop("shifter.csv", b"code,phase_deg\n0,12\n1,99\n2,-166\n3,-80\n")
    expect(bench["message"]).to_contain_text("phase shifter, 4 states")
    files = {f"s{n}.s2p": f"# GHz S DB R 50\n10 -30 0 {-3 * n} 0 -30 0 -30 0\n" for n in range(4)}
    bench.drop("attenuator.zip", zipped(files))
    expect(bench["message"]).to_contain_text("attenuator, 4 states")
    hardware = bench.antenna()["hardware"]
    assert [round(state) for state in hardware["phase_shifter"]["states_deg"]] == [0, 87, 182, 268]
    assert [round(state) for state in hardware["attenuator"]["states_db"]] == [0, 3, 6, 9]


def test_a_file_that_needs_an_option_asks_for_it(bench):
    bench.drop(f"{MARKUP}.csv", b"first,second\n0,0\n0.5,0\n1,0\n")
    expect(bench["import-dialog"]).to_contain_text(MARKUP)
    bench["upload.columns"].fill("x=first,y=second")
    bench.press("Read the file")
    expect(bench["figures"]).to_contain_text("3 elements")
    bench.drop(f"{MARKUP}.json", b"[]")
    expect(bench["message"]).to_contain_text(f"{MARKUP}.json was not opened")
    expect(bench.page.locator("img")).to_have_count(1)


def test_a_layout_in_another_unit_converts_the_other_lengths(bench):
    bench.load({"array": {"type": "linear", "count": 2}, "focus_range": 50})
    bench.drop("line.csv", b"x_mm,y_mm\n0,0\n50,0\n100,0\n")
    bench["upload.frequency_hz"].fill("2.99792458")
    bench.press("Read the file")
    expect(bench["figures"]).to_contain_text("3 elements")
    assert bench.antenna()["focus_range"] == 5000
