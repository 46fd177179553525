import gzip
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from beamwright.formats.models import parsing
from tests.api.probe import ProbeRequest, probe_client

BOTH_PARSERS = pytest.mark.parametrize("size", [0, 1_000_001], ids=["small", "large"])


@pytest.fixture(scope="module")
def client():
    return probe_client()


def problem(response, status):
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    assert response.json()["status"] == status
    return response.json()


@pytest.mark.parametrize(
    ("body", "location", "words"),
    [
        ({"shapes": [{"type": "line", "count": 0}]}, "shapes.0.count", "at least 1 and at most"),
        ({"shapes": [{"type": "line", "count": True}]}, "shapes.0.count", "whole number"),
        ({"shapes": [{"type": "line"}]}, "shapes.0.count", "required; give a whole number"),
        ({"shapes": [{"type": "line", "count": 1, "cuont": 1}]}, "shapes.0.cuont", "type, count"),
        ({"shapes": [{"type": "square"}]}, "shapes.0.type", "one of: line, ring"),
        ({"shapes": [{"count": 1}]}, "shapes.0.type", "one of: line, ring"),
        ({"shapes": [{"type": "ring", "ring": "a"}]}, "shapes.0.ring", "a number"),
        ({"shapes": [{"type": "ring", "ring": [1, None]}]}, "shapes.0.ring.1", "a number"),
        ({"then": "wait"}, "then", "'answer'"),
        ({"txet": ""}, "txet", "did you mean text?"),
        ({"then": "refuse"}, "then", "as you wish"),
        ({"work_s": 1e3}, "", "the limit is 120 s; ask for less"),
        ([], "", "an object with fields from: shapes"),
    ],
)
@BOTH_PARSERS
def test_an_error_names_the_field_and_what_is_accepted(client, body, location, words, size):
    response = client.post("/v1/probe", content=json.dumps(body).ljust(size))
    (error,) = problem(response, 422)["errors"]
    assert error["location"] == location
    assert words in error["message"]


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b'{"values": [1, 2',
        b'{"work_s": NaN}',
        b'{"work_s": -Infinity}',
        b'{"work_s": 1e999}',
        b'{"work_s": ' + b"9" * 5000 + b"}",
        b'{"text": "\\ud800"}',
        b'{"\\ud800": 1}',
        b'{"text": "\xff"}',
        "{}".encode("utf-16") + b"\0\xdc",
        b"NaN" * 100_000,
        b"[" * 1_000_000,
        b'{"values":' * 950 + b"1" + b"}" * 950,
        b'{"' + b"k" * 1_000_000 + b'": 1}',
        json.dumps({f"k{n}": n for n in range(20_000)}).encode(),
        json.dumps({"shapes": [0] * 100_000}).encode(),
        json.dumps({"values": ["a"] * 100_000}).encode(),
    ],
    ids=lambda body: ascii(body[:20]),
)
@BOTH_PARSERS
def test_broken_json_gets_a_short_422(client, body, size):
    response = client.post("/v1/probe", content=body.ljust(size))
    assert 1 <= len(problem(response, 422)["errors"]) <= 20
    assert len(response.content) < 10_000


@pytest.mark.parametrize(
    ("item", "count", "words"),
    [(b"0,", parsing.MAX_JSON_VALUES + 1, "values"), (b"{},", parsing.MAX_JSON_PARTS, "lists")],
)
def test_countless_small_values_are_refused_before_parsing(client, item, count, words):
    response = client.post("/v1/probe", content=b'{"shapes": [' + item * count + b"0]}")
    assert f"too many {words}" in problem(response, 422)["detail"]


_JSON = st.recursive(
    st.none() | st.floats() | st.integers() | st.sampled_from(["line", "ring", "\0"]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["type", "count", "ring", "é"]), inner, max_size=3)
    ),
    max_leaves=8,
)


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(st.dictionaries(st.sampled_from(["shapes", "values", "text"]), _JSON))
def test_any_json_is_answered_or_refused_at_a_field(client, body):
    response = client.post("/v1/probe", content=json.dumps(body))
    if response.status_code != 200:
        for error in problem(response, 422)["errors"]:
            assert error["location"].split(".")[0] in ProbeRequest.model_fields


def test_a_byte_order_mark_and_a_missing_content_type_are_harmless(client):
    assert client.post("/v1/probe", content='{"text": "a"}'.encode("utf-8-sig")).status_code == 200


def test_the_body_limit_holds_with_and_without_a_content_length():
    client = probe_client(max_body_bytes=100)
    assert client.post("/v1/probe", content=b"{}".ljust(100)).status_code == 200
    for body in (b"{}".ljust(101), iter([b"{}", b" " * 99])):
        assert "100 bytes" in problem(client.post("/v1/probe", content=body), 413)["detail"]


def test_a_gzip_body_is_limited_by_its_unpacked_size():
    client, headers = probe_client(max_body_bytes=100), {"Content-Encoding": "gzip"}
    fits, too_large = (gzip.compress(b"{}".ljust(size)) for size in (100, 101))
    assert client.post("/v1/probe", content=fits, headers=headers).status_code == 200
    response = client.post("/v1/probe", content=too_large, headers=headers)
    assert "once unpacked" in problem(response, 413)["detail"]


def test_a_large_body_that_is_no_object_or_could_never_be_read_is_refused_as_it_arrives(client):
    assert (
        "begin with {" in problem(client.post("/v1/probe", content=b"x" * 5_000_000), 422)["detail"]
    )
    tight = probe_client(memory_budget_bytes=4_000_000)
    response = tight.post("/v1/probe", json={"values": [0] * 100_000})
    assert "the limit of 3 MB" in problem(response, 422)["detail"]


def test_wrong_routes_methods_and_encodings(client):
    assert "did you mean /v1/probe?" in problem(client.post("/v1/prob"), 404)["detail"]
    assert "did you mean /v1/probe?" in problem(client.post("/v1/probe/"), 404)["detail"]
    assert "POST" in problem(client.get("/v1/probe"), 405)["detail"]
    problem(client.post("/v1/probe", content=b"{}", headers={"Content-Encoding": "br"}), 415)
    assert "--data-binary" in problem(client.post("/v1/measure", files={"f": b""}), 415)["detail"]
    assert problem(client.post("/v1/probe?seed=1", json={}), 422)["errors"][0]["location"] == "seed"


def test_an_upload_takes_its_options_from_the_query(client):
    assert client.post("/v1/measure?filename=a&scale=2.5", content=b"\xff\0").json()["value"] == 5
    for query, location in (("", "filename"), ("filename=a&scale=nan", "scale")):
        (error,) = problem(client.post(f"/v1/measure?{query}", content=b""), 422)["errors"]
        assert error["location"] == location


def test_a_crash_keeps_its_text_from_the_client(client):
    response = client.post("/v1/probe", json={"then": "crash", "text": "secret"})
    problem(response, 500)
    assert "secret" not in response.text
    assert response.headers["x-request-id"]


def test_nan_in_a_result_is_a_failure_and_never_null(client):
    problem(client.post("/v1/probe", json={"then": "nan"}), 500)
    assert client.post("/v1/probe", json={"text": "NaN"}).json()["text"] == "NaN"
