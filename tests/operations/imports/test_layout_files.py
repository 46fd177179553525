"""Tables of positions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.antennas import codes
from tests.operations.imports.results import antenna_of
from tests.operations.imports.writers import LAYOUT_FILES

FULL = LAYOUT_FILES["full.csv"]


def test_every_column_finds_its_role(upload, post):
    result = upload("layout", FULL, frequency_hz=1e11)
    array = result["array"]
    assert (array["x"], array["y"], array["z"]) == (
        [-1.5, 0, 1.5],
        [0.25, 0.5, 0.75],
        [0, 0.125, 0],
    )
    assert result["length_unit"] == "mm"
    assert result["weights"]["amplitude"] == pytest.approx([0.668344, 1, 0.501187], abs=1e-6)
    assert result["weights"]["phase_deg"] == [0, -90.5, 45]
    assert result["subarrays"]["groups"] == [0, 0, 1]
    assert result["detected"]["group_names"] == ["Süd", "Nord"]
    assert [column["role"] for column in result["detected"]["columns"]] == [
        None, "group", "x", "y", "z", "amplitude", "phase", "on",
    ]  # fmt: skip
    assert codes(result) == ["rows_off"]
    assert post("/v1/analysis", {"antenna": antenna_of(result)})["element_count"] == 3


def test_off_rows_can_keep_their_numbers(upload):
    result = upload("layout", FULL, keep_off_rows=True)
    assert result["array"]["x"] == [-1.5, 0, 1.5, 3]
    assert result["weights"]["amplitude"][3] == 0


def test_normals_calibration_and_complex_weights(upload):
    text = "x_m,nx,ny,nz,re,im,cal_gain_db,cal_phase_rad\n0,0,0,1,0,2,-0.5,0\n1,1,0,0,-1,0,0.25,1\n"
    result = upload("layout", text)
    assert [result["array"][f"normal_{axis}"] for axis in "xyz"] == [[0, 1], [0, 0], [1, 0]]
    assert result["weights"] == {"amplitude": [2, 1], "phase_deg": [90, 180]}
    insertion = result["hardware"]["insertion"]
    assert insertion["gain_db"] == [-0.5, 0.25]
    assert insertion["phase_deg"] == pytest.approx([0, 57.29578])


@pytest.mark.parametrize(
    ("text", "options", "unit", "x", "y"),
    [
        ("x (cm),y [mm]\n50,20\n", {}, "m", [0.5], [0.02]),
        ("X in inches;Y\n1;2\n", {}, "m", [0.0254], [0.0508]),
        ("x/λ y/λ\n0.5 1\n", {}, "wavelength", [0.5], [1]),
        ("East,North\n[mm],[mm]\n1,2\n", {}, "mm", [1], [2]),
        ("x_m,y_m\n-,-\n1,2\n", {}, "m", [1], [2]),
        ("x_m\ty_m\n1 234,5\t1\n2,5\t2\n", {}, "m", [1234.5, 2.5], [1, 2]),
        ("x_m;y_m\n12,500;0,250\n", {}, "m", [12.5], [0.25]),
        ("x,y\n1 mm,2 mm\n", {}, "mm", [1], [2]),
        ("x_mm,y_mm\n500,20\n", {"length_unit": "m"}, "m", [0.5], [0.02]),
        (
            "x_m\n3\n",
            {"length_unit": "wavelength", "frequency_hz": 299792458},
            "wavelength",
            [3],
            [0],
        ),
        ("x_m\n0,5\n1,5\n", {"separator": "semicolon"}, "m", [0.5, 1.5], [0, 0]),
        ('x_m,y_m\n"1,234.5",2\n', {}, "m", [1234.5], [2]),
        ("x_m;y_m\n1.234,5;1\u00a0234,5\n", {}, "m", [1234.5], [1234.5]),
        ("A1 1 2\nA2 3 4\n", {"length_unit": "ft"}, "m", [0.3048, 0.9144], [0.6096, 1.2192]),
        (
            "1 5 6\n2 7 8\n3 9 9\n",
            {"length_unit": "m", "columns": "x=2,y=3"},
            "m",
            [5, 7, 9],
            [6, 8, 9],
        ),
        ("n,kind,x_m\n1,A,5\n2,b,6\n3,C,7\n", {"filter": "kind=a|B,n=2.0"}, "m", [6], [0]),
        ('note,x_m\n"two\nlines",5\n#N/A,6\n', {}, "m", [5, 6], [0, 0]),
    ],
)
def test_positions_and_their_units(upload, text, options, unit, x, y):
    result = upload("layout", text, **options)
    assert result["length_unit"] == unit
    assert_allclose([result["array"]["x"], result["array"]["y"]], [x, y], rtol=1e-12)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Title\nx,y\n1,2\n", "length_unit: line 2: the positions have no unit"),
        ("x_m,y_m\n1,2\n3,\n4,5\n", "body: line 3: in y_m, the cell is empty"),
        ("x_m,y_m\nabout 1,2\n3,4\n4,5\n", "body: line 2: in x_m, 'about 1' is not a number"),
        ("n/a,2\n3,4\n4,5\n", "body: line 1: in column 1, 'n/a' is not a number"),
        ("x_m,y_m\n1,2\n3,4\n5\n", "separator: line 4: 1 cells where the other rows have 2"),
        ("x_m;y_m\n1.234;2\n3,5;4\n", "body: line 2: '1.234' in x_m could hold a decimal mark"),
        ("x_m,y_m\n1,2\n3 mm,4\n", "body: line 3: '3 mm' in x_m is not in the unit"),
        ("x [yd]\n1\n", "body: line 1: the positions are in 'yd'"),
        ("1 5 6\n2 7 8\n3 9 9\n", "columns: line 1: the table has no header"),
        ("a,b\n52.1,6.8\n", "columns: line 1: no x position was found among a, b"),
        ("x_m,x_mm\n1,2\n", "columns: line 1: x_m and x_mm could both be x"),
        ("x_m,gain_db\n1,2\n", "columns: line 1: gain_db could be a weight"),
        ("x_m,phase\n0,0\n1,1.57\n", "angle_unit: line 1: phase has no unit"),
        ("x_m,amplitude\n0,0\n1,-3\n", "gain_scale: line 1: amplitude could be decibels"),
        ("x_m,status\n0,ok\n1,spare\n", "columns: line 3: 'spare' in status is neither on nor off"),
        ("x_m,nx,ny\n0,1,1\n1,2,1\n", "columns: line 3: nx, ny give no normal"),
        ("name,x_m\na,1\nb,2\nTotal,3\n", "body: line 4: 'Total' looks like a summary"),
        ('x_mm,y_mm\n"1,200",0\n"2,400",0\n', "body: line 2: '1,200' in x_mm could hold"),
        ("x_mm\ty_mm\n600\t0\n1,200\t0\n", "body: line 3: '1,200' in x_mm could hold"),
        ("x_m,cal_phase_rad\n0,1e15\n", "body: line 2: cal_phase_rad must be within"),
        ("x_m,y_m\n", "body: line 1: no rows of numbers"),
    ],
)
def test_doubt_is_refused_with_its_line_and_remedy(rejected, text, expected):
    assert rejected("layout", text).startswith(expected)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"columns": "q=1"}, "columns: 'q' is no role"),
        ({"columns": "x=east"}, "columns: 'east' does not name one column"),
        (
            {"filter": "group=West"},
            "filter: no remaining row has 'west' in Group; choose from 'Süd'",
        ),
        ({"frame": "east_north_up"}, "frame: the positions are not"),
        ({"length_unit": "wavelength"}, "frequency_hz: the file is in mm"),
    ],
)
def test_options_that_do_not_fit_the_file(rejected, options, expected):
    assert rejected("layout", FULL, **options).startswith(expected)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("x_m\n0\n1\n0\n", "coincident_elements"),
        ("x_m\n0\n# 1\n2\n", "lines_skipped"),
        ("x_m,y_m,z (yd)\n0,1,2\n", "column_unused"),
        ("x_m,Magnitude (W)\n0,1\n1,4\n", "column_unused"),
        ("x_m,rotation\n0,90\n1,90\n", "column_unused"),
        ("x_m,group\n0,A\n1,a\n", "groups_merged"),
        ("0.5 1\n", "no_header"),
    ],
)
def test_what_is_assumed_is_said(upload, text, code):
    assert codes(upload("layout", text, length_unit="m")) == [code]


def test_a_code_page_changes_only_the_names(upload):
    data = "x_m,group\n0,Юг\n1,Север\n".encode("cp1251")
    assumed, told = upload("layout", data), upload("layout", data, encoding="cp1251")
    assert (codes(assumed), codes(told)) == (["encoding_assumed"], [])
    assert told["detected"]["group_names"] == ["Юг", "Север"]
    assert antenna_of(assumed) == antenna_of(told)


def test_earth_centred_positions_become_east_north_up(upload):
    """Known steps in latitude, longitude and height, by the WGS 84 forward formula."""
    steps = np.array([[0, 1e-4, 0], [1e-4, 0, 0], [0, 0, 3], [-1e-4, -1e-4, -3]])
    latitude, longitude, height = (steps + np.array([52.0, 7.0, 40.0])).T
    latitude, longitude, squared = np.radians(latitude), np.radians(longitude), 6.69437999014e-3
    normal = 6378137 / np.sqrt(1 - squared * np.sin(latitude) ** 2)
    ring = (normal + height) * np.cos(latitude)
    z = (normal * (1 - squared) + height) * np.sin(latitude)
    rows = np.array([ring * np.cos(longitude), ring * np.sin(longitude), z]).T.tolist()
    text = "ECEF-X,ECEF-Y,ECEF-Z\n" + "".join("{},{},{}\n".format(*row) for row in rows)
    assert codes(upload("layout", text)) == ["earth_centred"]

    result = upload("layout", text, frame="east_north_up")
    meridian = normal[2] * (1 - squared) / (1 - squared * np.sin(latitude[2]) ** 2) + 40
    per_degree = np.radians([ring[2] - 3 * np.cos(latitude[2]), meridian])
    expected = [steps[:, 1] * per_degree[0], steps[:, 0] * per_degree[1], steps[:, 2]]
    # The Earth curves away by 0.02 mm over these steps.
    assert_allclose([result["array"][axis] for axis in "xyz"], expected, atol=5e-5)
    origin = {"latitude_deg": 52, "longitude_deg": 7, "height_m": 40}
    assert result["detected"]["origin"] == pytest.approx(origin, abs=5e-5)
