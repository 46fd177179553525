from copy import deepcopy

import pytest

from beamwright.api.app import create_app
from tests.api.probe import CALLS
from tools.compatibility import breaking_changes

OLD = create_app(calls=CALLS).openapi()
GONE = object()
NULLABLE = {"anyOf": [{"type": "number"}, {"type": "null"}]}
SHAPES = "ProbeRequest properties shapes anyOf 0 items oneOf"


def changed(address, value):
    document = deepcopy(OLD)
    node = document["paths"] if address.startswith("/") else document["components"]["schemas"]
    *parents, last = address.split()
    for key in parents:
        node = node[int(key) if isinstance(node, list) else key]
    last = int(last) if isinstance(node, list) else last
    if value is GONE:
        del node[last]
    else:
        node[last] = value
    return document


@pytest.mark.parametrize(
    ("address", "value", "words"),
    [
        ("/v1/probe/csv", GONE, "route is gone"),
        ("/v1/probe post operationId", "other", "operation id"),
        ("/v1/probe/png post responses 200 content", {}, "no longer image/png"),
        ("/v1/measure post parameters 1 required", True, "scale: now required"),
        ("ProgressLine", GONE, "class of the SDKs"),
        ("Line properties count", GONE, "Line.count: the field is gone"),
        ("Line properties count maximum", 10, "maximum tightened"),
        ("Line properties count minimum", 2, "minimum tightened"),
        ("ProbeRequest required", ["text"], "now required"),
        ("ProbeRequest properties text maxLength", 5, "maxLength tightened"),
        ("ProbeRequest properties work_s default", 1, "default changed"),
        ("ProbeRequest properties work_s type", "integer", "no longer accepts number"),
        ("ProbeRequest properties then enum", ["answer"], "now accepts only"),
        (f"{SHAPES} 1", GONE, "no longer accepts Ring"),
        ("ProbeResult properties value", GONE, "the field is gone"),
        ("ProbeResult properties value", NULLABLE, "may now be null"),
        ("ProbeResult required", ["text", "warnings"], "no longer always present"),
        ("Notice properties code type", "integer", "may now be integer"),
    ],
)
def test_a_breaking_change_is_found(address, value, words):
    (change,) = breaking_changes(OLD, changed(address, value))
    assert words in change


@pytest.mark.parametrize(
    ("address", "value"),
    [
        ("/v1/new", OLD["paths"]["/v1/probe"]),
        ("Line properties count maximum", 10**9),
        ("Line properties count type", "number"),
        ("Line properties extra", {"type": "number"}),
        ("Line required", ["type"]),
        ("ProbeResult properties extra", NULLABLE),
        ("ProbeResult description", "Other words."),
    ],
)
def test_an_addition_is_allowed(address, value):
    assert breaking_changes(OLD, changed(address, value)) == []
