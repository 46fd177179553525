"""A route honours every field of the antenna, or its reply says that it did not.

tests/system/test_fields.py holds the slower routes to the same.
"""

import pytest

from beamwright_schemas.antenna.antenna import Antenna
from tests.matrix.fields import CHANGES, CHECKED, unnoticed_fields, without_bearing
from tests.matrix.routes import models_in

QUICK = ["coupling/blind-angles", "coupling/scan-impedance", "coupling/active-reflection"]


def fields_without_a_change(model, prefix=""):
    missing = set()
    for name, field in model.model_fields.items():
        if name != "type" and prefix + name not in CHANGES:
            inner = models_in(field.annotation)
            parts = [fields_without_a_change(part, f"{prefix}{name}.") for part in inner]
            missing.update(*parts or [{prefix + name}])
    return missing


def test_every_field_has_a_change():
    assert fields_without_a_change(Antenna) == set(), "add them to tests/matrix/fields.py"


@pytest.mark.parametrize("route", QUICK)
def test_a_route_notices_every_field(client, route):
    target = CHECKED[f"/v1/{route}"]
    assert unnoticed_fields(client, target) == without_bearing(target)
