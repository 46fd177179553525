"""The compact form of tables and matrices."""

import base64

import numpy as np
import pytest

from beamwright.antenna.packed import form_for
from beamwright.antenna.tables import grids_at, table_element
from beamwright_schemas.antenna.elements import TableElement
from tests.antennas import line, packed

THETA_DEG, PHI_DEG = np.arange(0.0, 181, 45), np.arange(0.0, 360, 120)
GRID = {"type": "table", "theta_deg": THETA_DEG.tolist(), "phi_deg": PHI_DEG.tolist()}
FIELDS = np.random.default_rng(1).uniform(-1, 1, (5, 3, 4)).view(complex)
ROUNDING = {"float64": 0, "float32": 1e-7, "int16": 4.4e-5}


def grid_of(model):
    return grids_at([model], [""], None).grids[0]


@pytest.mark.parametrize("number_type", ROUNDING)
def test_a_client_can_write_and_read_the_documented_layout(number_type):
    written = TableElement(**GRID, packed_fields=packed(FIELDS, number_type, 2.0**-15))
    assert np.abs(grid_of(written).values - FIELDS).max() <= ROUNDING[number_type]
    ours = table_element(THETA_DEG, PHI_DEG, [FIELDS], [None], "field", form=number_type)
    stored = np.frombuffer(base64.b64decode(ours.packed_fields.base64), number_type)
    parts = stored.reshape(5, 3, 2, 2) * ours.packed_fields.scale
    assert np.abs(parts[..., 0] + 1j * parts[..., 1] - FIELDS).max() <= ROUNDING[number_type]


def test_rounding_leaves_a_weak_back_in_the_table_and_a_ground_plane_empty():
    def last_row_deg(behind):
        fields = FIELDS * np.array([1, 1, 1, behind, behind])[:, None, None]
        model = table_element(THETA_DEG, PHI_DEG, [fields], [None], "field", form="int16")
        return grid_of(model).theta_deg[-1]

    assert (last_row_deg(1e-7), last_row_deg(1e-16)) == (180, 90)


def test_a_table_of_lists_is_written_without_the_other_forms():
    model = table_element(THETA_DEG, PHI_DEG, [FIELDS], [1e9], "field")
    assert set(model.model_dump()) == {
        *GRID, "e_theta", "e_phi", "power_db", "quantity", "frequency_hz"
    }  # fmt: skip


@pytest.mark.parametrize("frequency_count", [1, 2, 3, 5])
def test_64_ports_at_two_degrees_fit_the_default_body(frequency_count):
    count = 64 * 91 * 181 * 4 * frequency_count
    assert count * np.dtype(form_for(count)).itemsize * 4 / 3 < 60e6


@pytest.mark.parametrize(("parameter", "scale"), [("s", 1), ("z", 100)])
def test_a_packed_matrix_is_the_same_network_as_its_lists(post, parameter, scale):
    matrix = scale * np.array([[0.4, 0.1j], [0.2, 0.3 - 0.1j]])
    lists = {"real": matrix.real.tolist(), "imag": matrix.imag.tolist()}
    replies = [
        post("/v1/coupling/active-reflection", {"antenna": line(2, coupling=coupling)})
        for coupling in (
            {"type": f"{parameter}_matrix", **lists},
            {"type": "packed_matrix", "parameter": parameter, "packed": packed(matrix)},
        )
    ]
    assert replies[0] == replies[1]


def test_a_synthesis_returns_the_table_as_octave_sent_it(post):
    """Octave writes null as [], and a list of one without its brackets."""
    values = {"packed_power_db": packed(-10 * np.abs(FIELDS[..., 0]), "float32")}
    other = {"frequency_hz": 2e9, **values}
    element = GRID | values | {"frequency_hz": 1e9, "e_theta": [], "other_frequencies": other}
    antenna = line(4, element=element, frequency_hz=1.5e9)
    reply = post("/v1/synthesis/nulls", {"antenna": antenna, "nulls": [{"theta_deg": 50}]})
    assert reply["antenna"]["element"]["other_frequencies"] == [other]
    assert reply["antenna"]["element"]["packed_power_db"] == values["packed_power_db"]


def _with(place, value):
    numbers = FIELDS.view(float).ravel().copy()
    numbers[place] = value
    return numbers


@pytest.mark.parametrize(
    ("numbers", "words"),
    [
        (packed(FIELDS[1:]), "holds 48 numbers of float64; give 60"),
        (packed(FIELDS) | {"number_type": "int16"}, "holds 240 numbers"),
        (packed(_with(7, np.nan)), "number 7 is NaN"),
        (packed(_with(59, -np.inf), "float32"), "number 59 is NaN"),
        (packed(_with(3, 1e20)), "beyond 1e+15"),
        (packed(FIELDS) | {"base64": "AAAA\nAAAA"}, "not base64"),
        (packed(FIELDS) | {"base64": "AAAé"}, "not base64"),
        (packed(FIELDS) | {"base64": "AAAA"}, "3 bytes are no whole count"),
    ],
)
def test_bad_numbers_are_refused_with_their_place(refused, numbers, words):
    antenna = line(2, element=GRID | {"packed_fields": numbers})
    (error,) = refused("/v1/analysis", {"antenna": antenna})
    assert error["location"].startswith("antenna.element")
    assert words in error["message"]
