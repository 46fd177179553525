"""Seeded draws of antenna options, and the figures of a reply."""

import numpy as np
import pytest

from tests.matrix.checks import compatible
from tests.matrix.options import OPTIONS


def drawn_options(rng, allowed=OPTIONS):
    """Two or three options that set different fields. Each field is equally likely."""
    by_field = {}
    for name in allowed:
        by_field.setdefault(next(iter(OPTIONS[name])), []).append(name)
    # Most faults need an array or an element that is not the default.
    fields = [*by_field, *(field for field in ("array", "element") * 3 if field in by_field)]
    while True:
        names = [str(rng.choice(by_field[f])) for f in rng.choice(fields, rng.integers(2, 4))]
        if compatible(names):
            return names


def figures(reply, is_wanted, path=""):
    """The numbers and nulls of a reply whose dotted path is wanted."""
    if isinstance(reply, dict | list):
        items = reply.items() if isinstance(reply, dict) else enumerate(reply)
        separator = "." if isinstance(reply, dict) else "#"
        parts = (figures(item, is_wanted, f"{path}{separator}{key}") for key, item in items)
        return {name: value for part in parts for name, value in part.items()}
    return {path: reply} if not isinstance(reply, str) and is_wanted(path) else {}


def assert_same(first, second, tolerance, case):
    """Levels below -100 dB are rounding error, and all alike."""
    first, second = (
        {
            path: value if value is None else np.maximum(value, -100.0)
            for path, value in each.items()
        }
        for each in (first, second)
    )
    assert second == pytest.approx(first, abs=tolerance), case
