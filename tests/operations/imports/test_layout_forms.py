"""Layouts with turned elements, on the Earth, and in workbooks."""

import io
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from beamwright.antenna.build import build_antenna
from beamwright_schemas import Antenna
from tests.antennas import codes
from tests.operations.imports import writers
from tests.operations.imports.results import antenna_of, example


def positions(result):
    return np.array([result["array"][axis] for axis in "xyz"]).T


def test_elements_that_are_turned_and_fed_in_opposition_add_up(upload, post):
    result = upload("layout", example("turned_elements.tsv"), length_unit="m", frequency_hz=1e9)
    assert result["warnings"][0]["message"].startswith("Gamma: ")
    antenna = antenna_of(result) | {"element": {"type": "polarized_cosine"}}
    analysis = post("/v1/analysis", {"antenna": antenna})
    assert analysis["directivity_dbi"] == pytest.approx(11.024, abs=0.001)
    assert analysis["peak"]["theta_deg"] < 0.01


@pytest.mark.parametrize(
    "angles_deg", [[[30, 0, 5], [0, 0, 0]], [[40, 20, 3], [100, -35, 0], [70, 180, 10], [9, 0, 1]]]
)
def test_three_angles_turn_an_element_about_z_y_and_z(upload, angles_deg):
    text = "x_wl Phi Theta Gamma\n" + "".join(writers.row(n, *a) for n, a in enumerate(angles_deg))
    result = upload("layout", text)
    frames = build_antenna(Antenna.model_validate(antenna_of(result))).layout.frames
    assert_allclose(frames, Rotation.from_euler("ZYZ", angles_deg, True).as_matrix(), atol=1e-9)
    plain = upload("layout", text, columns=result["warnings"][0]["message"].split("columns=")[1])
    assert (plain["orientation"], plain["array"]["normal_z"], codes(plain)) == (None, None, [])


def test_normals_given_twice_lead_to_the_vectors(upload, rejected):
    text, advice = "x_m,nx,ny,nz,normal_theta_deg\n0,1,0,0,40\n", "normal_theta=,normal_phi="
    assert advice in rejected("layout", text)
    assert upload("layout", text, columns=advice)["array"]["normal_x"] == [1]


def test_heights_in_no_length_can_be_left_out(upload, rejected):
    text = "lat,lon,height [floor]\n50,10,3\n"
    assert "columns=z=" in rejected("layout", text)
    origin = upload("layout", text, columns="z=")["detected"]["origin"]
    assert origin["height_m"] == pytest.approx(0, abs=1e-6)


def test_two_rolls_at_one_place_are_two_elements(upload):
    result = upload("layout", "x_m,roll_deg\n0,0\n0,90\n")
    assert (result["orientation"]["roll_deg"], codes(result)) == ([0, 90], [])


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Theta", ["30"] * 3),
        ("yaw", ["", "", "180"]),
        ("Polarization", ["V", "H", "V"]),
        ("k", ["0", "90", "180"]),
        ("k", ["1", "-1", "1"]),
        ("rotation", ["0"] * 2001 + ["90", "0"]),
    ],
)
def test_no_column_that_could_matter_is_dropped_in_silence(upload, heading, cells):
    rows = "".join(f"{number},0,{cell}\n" for number, cell in enumerate(cells))
    (warning,) = upload("layout", f"x_m,y_m,{heading}\n{rows}")["warnings"]
    assert warning["message"].startswith(f"{heading}: not read")


@pytest.mark.parametrize(
    "options",
    [{}, {"length_unit": "m", "columns": "x=longitude,y=latitude"}, {"frame": "east_north_up"}],
)
def test_latitude_and_longitude_become_metres(upload, options):
    result = upload("layout", example("latitude_longitude.csv"), **options)
    places = positions(result)
    assert_allclose(places[1:] - places[0], [[0, 11.123, 0], [7.170, 0, 0]], atol=5e-4)
    assert_allclose(places.mean(axis=0), 0, atol=1e-8)
    assert result["detected"]["origin"]["height_m"] == pytest.approx(100, abs=1e-4)
    assert (result["length_unit"], codes(result)) == ("m", [])


def test_a_layout_may_span_the_date_line(upload):
    result = upload("layout", "lon,lat,elevation_ft\n179.9999,0,0\n-179.9999,0,10\n")
    east_m = 6_378_137 * np.radians(2e-4)
    assert_allclose(np.diff(positions(result), axis=0), [[east_m, 0, 3.048]], atol=1e-4)


def test_coordinates_go_before_latitude_and_longitude_unless_those_are_named(upload):
    text = "x_m,y_m,lat,lon\n0,0,0.00001,10\n5,0,0.00001,10.0001\n"
    assert positions(upload("layout", text))[:, 0].tolist() == [0, 5]
    named = upload("layout", text, columns="latitude=lat,longitude=lon")
    assert np.ptp(positions(named)[:, 0]) == pytest.approx(11.132, abs=1e-3)


@pytest.mark.parametrize(
    ("text", "clue"),
    [("lat,lon\n120,10\n", "within ±90"), ("lat,height\n50.5,10\n", "both latitude and longitude")],
)
def test_half_a_place_is_refused(rejected, text, clue):
    assert clue in rejected("layout", text)


def test_an_hfss_list_with_short_port_names(upload):
    result = upload("layout", example("short_port_names.txt"), length_unit="m")
    assert_allclose(positions(result), np.outer(range(8), [0.01498962, 0, 0]), atol=1e-7)


def test_a_workbook_with_a_title_gaps_and_formulas(upload, post):
    result = upload("layout", example("layout.xlsx"), frequency_hz=1e10)
    assert positions(result).tolist() == [[x, y, 0] for y in (0, 16) for x in (0, 15, 30)]
    assert result["weights"]["phase_deg"] == [0, -45, -90] * 2
    analysis = post("/v1/analysis", {"antenna": antenna_of(result)})
    assert analysis["directivity_dbi"] == pytest.approx(9.131, abs=0.001)


def test_a_workbook_may_hold_a_pattern(upload):
    lines = [line.split(",") for line in writers.gain_csv().splitlines()]
    content = writers.workbook([lines[0], *([float(cell) for cell in row] for row in lines[1:])])
    assert upload("element", content) == upload("element", writers.gain_csv())


def test_the_first_sheet_with_numbers_is_read_and_later_ones_are_named(upload):
    content = writers.workbook([["Notes on panel 2"]], [["x_m"], ["0,5"], [2]], [["x_m"], [7]])
    result = upload("layout", content)
    assert result["array"]["x"] == [0.5, 2]
    assert "'Page 2' was read, and not 'Page 3'" in result["warnings"][0]["message"]


def test_a_fault_in_a_workbook_names_its_row(rejected):
    rows = [["a;\nb"], [], ["name", "x_m"], ["A;1", 0.5], ["B", "=B4+1"], ["C", 1]]
    assert rejected("layout", writers.workbook(rows)).startswith("body: line 5: in x_m")


def repacked(change, method=zipfile.ZIP_DEFLATED):
    source, packed = zipfile.ZipFile(io.BytesIO(example("layout.xlsx"))), io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as copy:
        for name in source.namelist():
            copy.writestr(
                name, change(source.read(name)) if "sheets/" in name else source.read(name)
            )
    return packed.getvalue()


def test_a_workbook_is_read_within_bounds(client, rejected):
    claimed = bytearray(example("layout.xlsx"))
    size_at = claimed.rindex(b"PK\x01\x02") + 24
    claimed[size_at : size_at + 4] = (2 * 10**9).to_bytes(4, "little")
    far_cell = writers.workbook([["x_m"], [1], {"XFD1000": 1}])
    for content, clue in ((bytes(claimed), "unpacks to over"), (far_cell, "spans over")):
        response = client.post("/v1/imports/layout", content=content)
        assert (response.status_code // 100, clue in response.text) == (4, True)
    entities = repacked(lambda xml: xml.replace(b"<worksheet", b"<!DOCTYPE a []><worksheet"))
    for content in (entities, repacked(bytes, zipfile.ZIP_BZIP2), example("layout.xlsx")[:-30]):
        assert "damaged" in rejected("layout", content)
