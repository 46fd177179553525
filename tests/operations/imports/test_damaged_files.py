"""Seeded properties of the parsers."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from beamwright.operations.imports.layout import import_layout
from beamwright_schemas.imports import LayoutImportOptions
from tests.operations.imports.damage import SEEDS, import_or_refuse

INSERTS = [
    *b'\n \x00 " , ; \t - . e # [ ] ( ) ! 0 \xff nan 1e15 -1e15 1e-320 99999999999'.split(b" "),
    b" ",
    b"",
]


def test_damage_gives_a_result_or_a_refusal():
    random = np.random.default_rng(0)
    imported = 0
    for _ in range(250):
        data = bytearray(SEEDS[random.integers(len(SEEDS))])
        for _ in range(random.integers(1, 4)):
            at = random.integers(1, len(data) + 1)
            data[at : at + random.integers(0, 8)] = INSERTS[random.integers(len(INSERTS))]
        imported += import_or_refuse(bytes(data))
    assert 15 < imported < 235


@pytest.mark.parametrize("filler", ["1", "1,", "(", "[", '"', " ", "-", "x ", "a(", "\u0301", "1 "])
def test_long_runs_do_not_stall_a_pattern(filler):
    """A pattern that backtracks would take minutes here."""
    run = filler * (90_000 // len(filler))
    for call in (0, 3, 5):
        assert not import_or_refuse(bytes([call]) + f"x{run}x\n1 2 3 4\n{run}x".encode())


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(
    rows=st.lists(st.tuples(*[st.floats(-1e9, 1e9)] * 3), min_size=1, max_size=6),
    dialect=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from([[], ["Façade 3"], ["# made by hand", ""]]),
)
def test_any_positions_survive_any_dialect(rows, dialect, encoding, line_end, title):
    separator, mark = dialect
    lines = [separator.join(repr(value).replace(".", mark) for value in row) for row in rows]
    text = line_end.join([*title, separator.join(["x_m", "y_m", "z_m"]), *lines])
    array = import_layout(text.encode(encoding), LayoutImportOptions()).array
    assert list(zip(array.x, array.y, array.z, strict=True)) == rows
