"""A solver's whole export, from the zip to the antenna's figures."""

import json

import numpy as np
import pytest

from beamwright.cli import main
from tests.antennas import codes
from tests.operations.imports.exports import Model, json_list, unzipped, xml_list, zipped
from tests.operations.imports.results import example
from tests.operations.imports.writers import PATTERN_FILES

HFSS_ZIP = example("hfss_export.zip")
THREE, TWELVE = Model(3), Model(12, step_deg=30, digits=5)
FILES = THREE.hfss_files()


def analysed(post, result, steer_deg, **more):
    return post("/v1/analysis", {"antenna": steered(result, steer_deg, **more)})


def steered(result, steer_deg, **more):
    return result["antenna"] | {"steer": {"theta_deg": steer_deg}, **more}


def assert_figures(reply, expected, names=("directivity_dbi", "realized_gain_dbi")):
    for name in names:
        assert reply[name] == pytest.approx(expected[name], abs=0.01), name
    assert reply["peak"]["theta_deg"] == pytest.approx(expected["theta_deg"], abs=0.1)


def without(files, *names):
    return {name: text for name, text in files.items() if name not in names}


# From the closed form that the export was written from.
@pytest.mark.parametrize(
    ("frequency_hz", "steer_deg", "figures", "reflections"),
    [
        (10e9, 0, (11.380, 10.923, 10.300, 11.71), (0.1760, 0.3638, 0.5691, 0.2178)),
        (10e9, 30, (11.143, 10.685, 10.336, 25.60), (0.1649, 0.2822, 0.4451, 0.0638)),
        (9.5e9, 30, (10.882, 10.424, 9.990, 26.48), (0.1995, 0.3051, 0.4939, 0.0586)),
        (10.5e9, 30, (11.388, 10.931, 10.641, 24.89), (0.1350, 0.2619, 0.4016, 0.0985)),
    ],
)
def test_a_coupled_hfss_export(upload, post, frequency_hz, steer_deg, figures, reflections):
    result = upload("antenna", HFSS_ZIP, frequency_hz=frequency_hz)
    assert result["antenna"]["coupling"]["port_elements"] == [2, 0, 3, 1]
    assert [port["network_port"] for port in result["detected"]["ports"]] == [2, 4, 1, 3]
    assert codes(result) == ["incident_power_assumed"]
    names = "directivity_dbi", "gain_dbi", "realized_gain_dbi", "theta_deg"
    expected = dict(zip(names, figures, strict=True))
    assert_figures(analysed(post, result, steer_deg), expected, names[:3])
    ports = post("/v1/coupling/active-reflection", {"antenna": steered(result, steer_deg)})
    assert ports["magnitude"] == pytest.approx(reflections, abs=1e-4)


def test_the_whole_band(upload, post, rejected):
    assert "frequency_hz: 'exportelement_1.ffd'" in rejected("antenna", HFSS_ZIP)
    result = upload("antenna", HFSS_ZIP, frequencies="all")
    assert result["antenna"]["frequency_hz"] == 10e9
    for frequency_hz, expected_dbi in ((9.5e9, 9.984), (10e9, 10.336), (10.5e9, 10.673)):
        reply = analysed(post, result, 30, operating_frequency_hz=frequency_hz)
        assert reply["realized_gain_dbi"] == pytest.approx(expected_dbi, abs=0.005)


def test_realized_gain_needs_no_network_and_follows_the_power(upload, post):
    files = without(unzipped(HFSS_ZIP), "Sweep.s4p")
    result = upload("antenna", zipped(files), frequency_hz=10e9, incident_power_w=2)
    assert (result["antenna"]["coupling"], result["warnings"]) == (None, [])
    reply = analysed(post, result, 30)
    assert reply["realized_gain_dbi"] == pytest.approx(10.336 - 3.0103, abs=0.005)


def test_a_zip_as_people_make_it(upload):
    files = {f"My array\\Setup 1\\{name.upper()}": text for name, text in FILES.items()}
    files |= {
        "__MACOSX/My array/._element_1.ffd": b"\0\5\x16\7",
        "My array/element_1.png": b"\x89PNG\0\1",
        "My array/README.txt": "x y z\n1 2 3\n",
        "My array/about.txt": "A 3 x 1 array at 10 GHz.\nPositions x, y, z are in m.\n",
        "My array/empty.txt": "",
        "My array/geometry/patch.obj": "v 0 0 0\n",
        "My array/settings.json": "{}",
    }
    made, clean = upload("antenna", zipped(files)), upload("antenna", zipped(FILES))
    assert (made["antenna"], codes(made)) == (clean["antenna"], codes(clean))
    assert len(made["detected"]["unused_files"]) == 6


def test_other_data_is_named(upload):
    result = upload("antenna", zipped(FILES | {"s11.csv": "f,s11\n" + "9,-10\n" * 9}))
    assert "file_unused" in codes(result)


def test_the_command_line_takes_the_folder(upload, tmp_path, capsys):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    assert main(["run", "imports/antenna", str(tmp_path)]) == 0
    assert json.loads(capsys.readouterr().out) == upload("antenna", zipped(FILES))


@pytest.mark.parametrize(("name", "write"), [("Design.xml", xml_list), ("meta.json", json_list)])
def test_metadata_gives_each_ports_power(upload, post, rejected, name, write):
    watts = [0.0025, 0.01, 1.0]
    files = FILES | {f"element_{n + 1}.ffd": THREE.ffd(n, watts[n] ** 0.5) for n in range(3)}
    result = upload("antenna", zipped(files | {name: write(THREE, watts)}))
    assert (result["detected"]["list_file"], codes(result)) == (name, ["front_half_only"])
    assert_figures(analysed(post, result, 20), THREE.figures(20))
    assert "cut off" in rejected("antenna", zipped(files | {name: write(THREE, watts)[:-30]}))
    assert "'port2' has '0'" in rejected("antenna", zipped(files | {name: write(THREE, [1, 0, 1])}))


def test_one_feko_run_a_port_keeps_levels_and_origin(upload, post):
    files = {f"Array_{name}.ffe": THREE.ffe(n) for n, name in enumerate(THREE.names)}
    files |= {"layout.csv": THREE.layout([2, 0, 1]), "a.s3p": THREE.touchstone([1, 2, 0])}
    result = upload("antenna", zipped(files))
    assert result["antenna"]["element"]["phase_origin"] == "array"
    assert codes(result) == ["port_levels_assumed", "front_half_only", "phase_origin_detected"]
    assert_figures(analysed(post, result, 20), THREE.figures(20), ["directivity_dbi"])

    result = upload("antenna", zipped(files), incident_power_w=1, phase_origin="array")
    assert codes(result) == ["front_half_only"]
    reply = analysed(post, result, 20)
    assert_figures(reply, THREE.figures(20))
    mismatch_db = 10 * np.log10(1 - np.mean(THREE.reflections**2))
    assert reply["realized_gain_dbi"] - reply["gain_dbi"] == pytest.approx(mismatch_db, abs=1e-5)


@pytest.mark.parametrize("named", [True, False])
def test_port_10_is_not_port_1(upload, post, named):
    as_text = sorted(range(12), key=TWELVE.names.__getitem__)
    files = {f"{name}/far.ffd": TWELVE.ffd(n) for n, name in enumerate(TWELVE.names)}
    network = TWELVE.touchstone(range(11, -1, -1) if named else None, named)
    result = upload("antenna", zipped(files | {"x.csv": TWELVE.layout(as_text), "a.s12p": network}))
    found = [port["pattern_file"] for port in result["detected"]["ports"]]
    assert found == [f"port{n + 1}/far.ffd" for n in as_text]
    assert ("ports_assumed" in codes(result)) != named
    ports = post("/v1/coupling/active-reflection", {"antenna": result["antenna"]})
    assert ports["magnitude"] == pytest.approx(TWELVE.reflections[as_text], abs=1e-6)


def test_without_names_the_order_is_kept_with_a_warning(upload):
    result = upload("antenna", zipped(FILES | {"a.s3p": THREE.touchstone(named=False)}))
    assert result["antenna"]["coupling"]["port_elements"] == [0, 1, 2]
    assert "ports_assumed" in codes(result)
    files = {f"e{n + 1}.ffd": TWELVE.ffd(n) for n in range(12)}
    rows = "".join(f"{15 * n},0\n" for n in range(12))
    result = upload("antenna", zipped(files | {"a.csv": f"x_mm,y_mm\n{rows}"}))
    assert [port["pattern_file"] for port in result["detected"]["ports"]] == list(files)
    assert "ports_assumed" in codes(result)


def test_the_lists_other_columns_reach_the_antenna(upload):
    rows = "".join(f"C:\\sim\\element_{n + 1}.ffd;{15 * n};{int(n != 1)};{n}0\n" for n in range(3))
    files = without(FILES, "element.txt", "a.s3p") | {"a.csv": f"Datei;x_mm;on;phase_deg\n{rows}"}
    antenna = upload("antenna", zipped(files), columns="file=Datei")["antenna"]
    assert antenna["weights"] == {"amplitude": [1, 0, 1], "phase_deg": [0, 10, 20]}


def test_patterns_in_their_elements_axes_are_turned(upload, post):
    table = "file,x_mm,nx,ny,nz,roll_deg\na,0,0.5,0,1,0\nb,15,0,0,1,40\nc,30,-0.2,0.3,1,180\n"
    data = zipped({"layout.csv": table} | {f"{name}.ffd": THREE.ffd(0) for name in "abc"})
    assert "pattern_axes_assumed" in codes(upload("antenna", data))
    result = upload("antenna", data, pattern_axes="element")
    shared = without(upload("layout", table, frequency_hz=10e9), "detected", "warnings")
    shared["element"] = {"type": "polarized_cosine"}
    shared["element"] |= {"e_plane_power_exponent": 4, "h_plane_power_exponent": 4}
    expected = analysed(post, {"antenna": shared}, 20)
    assert_figures(analysed(post, result, 20), expected | expected["peak"], ["directivity_dbi"])


def test_a_network_on_other_frequencies_is_interpolated(upload, post, rejected):
    network = THREE.touchstone(frequencies_hz=(8e9, 9e9, 9.7e9, 10.2e9, 11e9))
    result = upload("antenna", zipped(FILES | {"a.s3p": network}))
    ports = post("/v1/coupling/active-reflection", {"antenna": result["antenna"]})
    assert ports["magnitude"] == pytest.approx(THREE.reflections, abs=1e-6)
    network = THREE.touchstone(frequencies_hz=(1e9, 2e9))
    assert "'a.s3p': it covers" in rejected("antenna", zipped(FILES | {"a.s3p": network}))


def test_ports_without_positions_are_warned_of(upload):
    model = Model(3)
    model.positions_m *= 0
    assert "coincident_elements" in codes(upload("antenna", zipped(model.hfss_files())))


def edited(name, old, new):
    assert old in FILES[name]
    return FILES | {name: FILES[name].replace(old, new)}


REFUSALS = {
    "no pattern file for port 'port2' ('element_2'); add": without(FILES, "element_2.ffd"),
    "'element_10.ffd': no port of 'element.txt'": FILES | {"element_10.ffd": THREE.ffd(0)},
    "'element_1.ffd', 'old/element_1.ffd'; keep one": FILES | {"old/element_1.ffd": THREE.ffd(0)},
    "have the same pattern file, 'element_1.ffd'": edited("element.txt", "element_2", "element_1"),
    "port 'port1' comes twice": edited("element.txt", "port2", "port1"),
    "no port in 'a.s3p' for port 'port1'": edited("a.s3p", "port1", "port10"),
    "no port in 'a.s3p' for port 'port2'": edited("a.s3p", "port2", "port1"),
    "'port4' (port 4) of 'a.s4p' is not in": without(FILES, "a.s3p")
    | {"a.s4p": Model(4).touchstone()},
    "'a.s4p' has 4 ports and the list has 3": without(FILES, "a.s3p")
    | {"a.s4p": Model(4).touchstone(named=False)},
    "2 Touchstone files": FILES | {"b.s3p": FILES["a.s3p"]},
    "2 element lists": FILES | {"layout.csv": THREE.layout()},
    "is an element list; add": without(FILES, "element.txt"),
    "'element_3.ffd': line": FILES | {"element_3.ffd": FILES["element_3.ffd"][:5000]},
    "'element_2.ffd' is for 9e+09 Hz": edited("element_2.ffd", "1.000000e+10", "9e9"),
    "not numbered": {"a.csv": "x_mm\n0\n15\n", "left.ffd": THREE.ffd(0), "right.ffd": THREE.ffd(1)},
    "no pattern file for row 2": {"a.csv": "x_mm\n0\n15\n", "1.ffd": "", "3.ffd": ""},
}


@pytest.mark.parametrize("words", REFUSALS)
def test_a_refusal_names_the_port_or_the_file(rejected, words):
    assert words in rejected("antenna", zipped(REFUSALS[words]))


def test_advice_about_a_pattern_table_can_be_followed(upload, rejected):
    rows = "".join(f"{t},{p},{5 - t / 9}\n" for t in range(0, 181, 30) for p in range(0, 360, 30))
    files = {"layout.csv": "x_mm\n0\n15\n"} | {f"p{n}.csv": f"a,b,c\n{rows}" for n in (1, 2)}
    assert "pattern_columns=" in rejected("antenna", zipped(files))
    options = {"pattern_columns": "theta=1,phi=2,gain=3", "gain_scale": "db"}
    assert rejected("antenna", zipped(files), **options).startswith("frequency_hz")
    assert "port_levels_assumed" in codes(
        upload("antenna", zipped(files), frequency_hz=1e10, **options)
    )


@pytest.mark.parametrize("name", PATTERN_FILES)
def test_every_pattern_format_is_found_and_matched(upload, name):
    """Also under an ending that does not tell the format."""
    files = {f"{port}.txt": PATTERN_FILES[name] for port in ("left", "right")}
    data = zipped(files | {"a.csv": "name,x_mm\nRight,75\nLeft,0\n"})
    detected = upload("antenna", data, frequency_hz=2e9)["detected"]
    assert [port["pattern_file"] for port in detected["ports"]] == ["right.txt", "left.txt"]


def test_the_list_may_be_a_workbook(upload):
    files = {f"port{n}.ffd": TWELVE.ffd(0) for n in range(1, 7)}
    result = upload("antenna", zipped(files | {"a.xlsx": example("layout.xlsx")}))
    assert result["antenna"]["weights"]["phase_deg"] == [0, -45, -90] * 2
