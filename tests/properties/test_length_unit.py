"""Restating an antenna in millimetres changes no level, width or gain, in any route."""

import re

import numpy as np
import pytest

from tests.matrix.options import OPTIONS
from tests.matrix.routes import TARGETS
from tests.properties.draws import assert_same, drawn_options, figures

ROUTES = [target for target in TARGETS if target.call.is_json]
ALLOWED = [name for name in OPTIONS if "length_unit" not in OPTIONS[name]]
LENGTH = re.compile(
    r"spacing(_[xyz])?|radi(us|i)|wire_radius|range|height|width|thickness|length(_[xy])?"
    r"|(position|height)_rms|focal_length|ring_spacing|line_length|focus_range"
)
FIGURE = re.compile(r".*(_db[iw]?|bits|efficiency|beamwidth\.\w+)(#\d+)*")


def in_millimetres(value, wavelength_mm, name="", owner=""):
    if isinstance(value, dict):
        unit = {"length_unit": "mm"} if "array" in value else {}
        return {k: in_millimetres(v, wavelength_mm, k, name) for k, v in value.items()} | unit
    if isinstance(value, list):
        return [in_millimetres(item, wavelength_mm, name, owner) for item in value]
    is_length = LENGTH.fullmatch(name) or (
        owner in ("", "array", "feed") and name in ("x", "y", "z")
    )
    return value * wavelength_mm if is_length and value is not None else value


def with_frequency(value):
    if not isinstance(value, dict):
        return value
    inner = {key: with_frequency(item) for key, item in value.items()}
    return {"frequency_hz": 1e10} | inner if "array" in value else inner


def check(client, target, seed):
    """On the first draw that the route accepts."""
    rng = np.random.default_rng([seed, *target.path.encode()])
    for _ in range(50):
        names = drawn_options(rng, ALLOWED)
        body = with_frequency(target.request(names))
        given = client.post(target.path, json=body)
        if given.status_code == 200:
            break
    restated = client.post(target.path, json=in_millimetres(body, 29.9792458))
    assert restated.status_code == given.status_code == 200, (names, restated.text)
    first, second = (figures(reply.json(), FIGURE.fullmatch) for reply in (given, restated))
    assert_same(first, second, 1e-3, names)


@pytest.mark.parametrize("target", ROUTES, ids=lambda target: target.path)
def test_millimetres_change_no_figure(client, target):
    check(client, target, seed=0)
