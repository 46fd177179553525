"""What ordinary tools send gets the same answer as the request that the documents show."""

import gzip
import json
import tracemalloc

import pytest
from pydantic import ValidationError

from beamwright.api.calls import discover
from beamwright.cli import main
from beamwright.core.errors import InputError
from beamwright.formats.models.parsing import parse, parse_query
from beamwright.formats.packing import Unpacker, unpack
from beamwright_schemas import Antenna, Axis, ElementImportOptions
from tests.matrix.options import OPTIONS, antenna_with

LINE = {"array": {"type": "linear", "count": 8}}
REQUEST = json.dumps({"antenna": LINE})
GZIP = {"Content-Encoding": "gzip"}
FREE_TEXT = ("title", "name", "base64")


def foreign(value, key=None):
    """Every habit at once: floats, capitals, [] for null, and no brackets around one item."""
    if isinstance(value, dict):
        return {name: foreign(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return foreign(value[0]) if len(value) == 1 else [foreign(item) for item in value]
    if isinstance(value, str) and key not in FREE_TEXT:
        return value.upper()
    return [] if value is None else float(value) if type(value) is int else value


def read(model, values, size=0):
    return parse(model, json.dumps(values).ljust(size).encode())


@pytest.mark.parametrize("call", discover(), ids=lambda call: call.route.path)
def test_every_example_in_a_foreign_spelling(call):
    if call.is_upload:
        plain = call.request(**call.route.example_query or {})
        given = plain.model_dump(exclude_none=True, exclude={"filename", "columns", "filter"})
        query = plain.model_dump(exclude_none=True) | foreign(given)
        assert parse_query(call.request, {k: str(v) for k, v in query.items()}) == plain
        return
    plain = read(call.request, call.route.example)
    respelt = read(call.request, foreign(plain.model_dump(exclude_unset=True)))
    assert respelt.model_dump_json() == plain.model_dump_json()


def test_every_antenna_option_in_a_foreign_spelling():
    for array in ({"type": "linear", "count": 1}, LINE["array"]):
        for name in OPTIONS:
            plain = Antenna.model_validate(antenna_with({"array": array}, [name]))
            respelt = read(Antenna, foreign(plain.model_dump()))
            assert respelt.model_dump_json() == plain.model_dump_json(), name


@pytest.mark.parametrize("size", [0, 1_000_001], ids=["small", "large"])
@pytest.mark.parametrize(
    ("theta_deg", "phi_deg", "rows"),
    [([0, 45, 90], 0, [[0], [-3], [-9]]), (90, [0, 120, 240], [[0, -3, -9]])],
)
def test_a_flat_matrix_takes_its_shape_from_the_axes(theta_deg, phi_deg, rows, size):
    table = {"type": "table", "theta_deg": theta_deg, "phi_deg": phi_deg}
    flat = [0, -3, -9]
    power = read(Antenna, LINE | {"element": table | {"power_db": flat}}, size).element
    parts = {key: {"real": flat, "imag": flat} for key in ("e_theta", "e_phi")}
    field = read(Antenna, LINE | {"element": table | parts}, size).element
    assert power.power_db == field.e_theta.real == field.e_phi.imag == rows


SQUARE_TABLE = {"type": "table", "theta_deg": [0, 90], "phi_deg": [0, 180]}


@pytest.mark.parametrize(
    ("patch", "location"),
    [
        *(
            ({"array": {"type": "LINEAR", "count": count}}, "array.count")
            for count in (8.5, True, "8", [8], [], 1e300, 0.0)
        ),
        ({"array": {"type": "custom", "x": True}}, "array.x"),
        ({"array": {"type": "custom", "x": []}}, "array.x"),
        ({"array": {"type": ["linear"], "count": 8}}, "array.type"),
        ({"length_unit": "Metres"}, "length_unit"),
        ({"subarrays": {"groups": [0.0, 0.5]}}, "subarrays.groups.1"),
        ({"hardware": {"insertion": {"seed": float(2**53 + 1)}}}, "hardware.insertion.seed"),
        ({"coupling": {"type": "s_matrix", "real": [0, 0, 0, 0]}}, "coupling.real.0"),
        ({"element": SQUARE_TABLE | {"power_db": [0, 0, 0, 0]}}, "element.power_db.0"),
    ],
)
def test_what_has_no_one_meaning_is_refused_where_it_stands(refused, patch, location):
    antenna = {"array": {"type": "Linear", "count": 8.0}} | patch
    (error,) = refused("/v1/excitations", {"antenna": antenna})
    assert error["location"] == f"antenna.{location}"


def test_a_query_takes_the_same_spellings():
    options = parse_query(ElementImportOptions, {"block": "1e1", "filename": "1E1"})
    assert (options.block, options.filename) == (10, "1E1")
    for block in ("1.5", "true", "nan", "inf"):
        with pytest.raises(ValidationError, match="block"):
            parse_query(ElementImportOptions, {"block": block})


@pytest.mark.parametrize("mark", ["", "\ufeff"], ids=["unmarked", "marked"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("size", [0, 4_000_001], ids=["small", "large"])
def test_text_encodings(client, post, mark, encoding, size):
    body = f"{mark}\r\n{REQUEST}".ljust(size // len(" ".encode(encoding)) + 1).encode(encoding)
    reply = client.post("/v1/excitations", content=body)
    assert reply.json() == post("/v1/excitations", json.loads(REQUEST))


def test_gzip_bodies_and_uploads(client):
    upload = next(call.route for call in discover() if call.is_upload)
    for path, text, query in (
        ("/v1/excitations", REQUEST, None),
        (upload.path, upload.example, upload.example_query),
    ):
        plain = client.post(path, content=text, params=query)
        packed = client.post(path, content=gzip.compress(text.encode()), params=query, headers=GZIP)
        assert (packed.status_code, packed.content) == (200, plain.content)


def test_gzip_members_may_be_cut_anywhere():
    data, unpacker = gzip.compress(b"one, ") + gzip.compress(b"two"), Unpacker()
    pieces = [piece for byte in data for piece in unpacker.feed(bytes([byte]))]
    unpacker.finish()
    assert b"".join(pieces) == unpack(data, 8) == b"one, two"


PACKED = gzip.compress(REQUEST.encode())


@pytest.mark.parametrize(
    ("body", "headers", "words"),
    [
        (PACKED[:-1], GZIP, "ends early"),
        (b"", GZIP, "ends early"),
        (PACKED[:-8] + bytes(8), GZIP, "damaged"),
        (PACKED + b"more", GZIP, "damaged"),
        (REQUEST, GZIP, "not gzip"),
        (gzip.compress(b"") * 10_001, GZIP, "members"),
        (PACKED, {}, "Content-Encoding: gzip"),
    ],
    ids=range(7),
)
def test_broken_gzip_is_refused(client, body, headers, words):
    reply = client.post("/v1/excitations", content=body, headers=headers)
    assert reply.status_code == 422
    assert words in reply.json()["detail"]


def test_unpacking_stops_at_the_limit():
    huge = gzip.compress(bytes(20_000_000)) * 500
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="1,000,000 bytes"):
            unpack(huge, 1_000_000)
        assert tracemalloc.get_traced_memory()[1] < 20_000_000
    finally:
        tracemalloc.stop()


def test_the_command_line_takes_them_too(tmp_path, post):
    text = '{"antenna": {"array": {"type": "Linear", "count": 0.8e1}, "steer": []}}'
    request, reply = tmp_path / "request.json.gz", tmp_path / "reply.json"
    request.write_bytes(gzip.compress(text.encode("utf-16")))
    assert main(["run", "excitations", str(request), "-o", str(reply)]) == 0
    assert json.loads(reply.read_bytes()) == post("/v1/excitations", json.loads(REQUEST))


@pytest.mark.parametrize(
    ("start", "stop", "step", "values"),
    [
        (-1, 1, 0.5, [-1, -0.5, 0, 0.5, 1]),
        (0, 0.3, 0.1, [0, 0.1, 0.2, 0.3]),
        (0, 1, 0.3333334, [0, 1 / 3, 2 / 3, 1]),
        (0, 11, 4, [0, 4, 8]),
        (0, 90.02, 30, [0, 30, 60, 90]),
        (10, -1, -4, [10, 6, 2]),
        (10, 0, 5, [10, 5, 0]),
        (5, 5, 1, [5]),
        (5, 6, 2, [5]),
    ],
)
def test_an_axis_by_its_step(post, start, stop, step, values):
    axis = {"start": start, "stop": stop, "step": step}
    reply = post("/v1/patterns", {"antenna": LINE, "grid": {"type": "cut", "theta_deg": axis}})
    assert reply["theta_deg"] == pytest.approx(values, abs=1e-12)


@pytest.mark.parametrize(
    "fields", [{}, {"count": 3, "step": 1}, {"step": 0}, {"step": -1}, {"step": 5e-324}]
)
def test_an_axis_needs_one_spacing_that_reaches_its_end(fields):
    with pytest.raises(ValidationError, match="step"):
        Axis(start=0, stop=2, **fields)


def test_a_fine_step_meets_the_limits_on_points(refused):
    axis = {"start": -90, "stop": 90, "step": 1e-5}
    body = {"antenna": LINE, "grid": {"type": "cut", "theta_deg": axis}}
    assert "18,000,001 points" in refused("/v1/patterns", body)[0]["message"]
    body = {"antenna": LINE, "errors": {"phase_rms_deg": 5}, "envelope": {"theta_deg": axis}}
    assert "larger step" in refused("/v1/tolerances", body)[0]["message"]
