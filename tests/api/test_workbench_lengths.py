"""The workbench converts the numbers whose descriptions say that they are in the length unit."""

import re

import pytest

IS_LENGTH = re.compile(r"length[_\s]unit")
HAS_OTHER_UNIT = re.compile(r"_(db|dbi|deg|hz|ohm|exponent|factor)$")
PURE_NUMBERS = {"real", "imag", "scale", "beta", "exponent", "amplitude", "u", "v"}
PURE_FIELDS = re.compile(r"CustomArray\.normal_.|IlluminationOverlap\..")


def inner_schemas(schema):
    yield schema
    for key in ("anyOf", "oneOf"):
        for option in schema.get(key, []):
            yield from inner_schemas(option)
    if "items" in schema:
        yield from inner_schemas(schema["items"])


@pytest.fixture(scope="module")
def antenna_numbers(client):
    """Every field of real numbers that an antenna can hold, by model and name."""
    models = client.get("/openapi.json").json()["components"]["schemas"]
    found, waiting, seen = {}, ["Antenna"], set()
    while waiting:
        seen.add(name := waiting.pop())
        for field, schema in models[name].get("properties", {"": models[name]}).items():
            parts = list(inner_schemas(schema))
            waiting += {part["$ref"].split("/")[-1] for part in parts if "$ref" in part} - seen
            if any(part.get("type") == "number" for part in parts):
                found[f"{name}.{field}"] = schema
    return found


def test_every_number_of_an_antenna_is_a_length_or_known_not_to_be(antenna_numbers):
    assert {"Antenna.focus_range", "Insertion.path", "SpaceFeed.z"} <= set(antenna_numbers)
    for name, schema in antenna_numbers.items():
        is_other = (
            HAS_OTHER_UNIT.search(name)
            or name.split(".")[1] in PURE_NUMBERS
            or PURE_FIELDS.fullmatch(name)
        )
        is_length = IS_LENGTH.search(schema.get("description", ""))
        assert bool(is_length) != bool(is_other), f"say whether {name} is in `length_unit`"


def test_no_length_has_a_default_that_depends_on_the_unit(antenna_numbers):
    for name, schema in antenna_numbers.items():
        if IS_LENGTH.search(schema.get("description", "")):
            assert not schema.get("default"), name
