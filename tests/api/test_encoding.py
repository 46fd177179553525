import pytest

from beamwright.formats import arrays
from beamwright.formats.models import encoding
from beamwright_schemas.base import Model


class Table(Model):
    name: str | None
    rows: list[list[float]]


class Book(Model):
    tables: list[Table]
    numbers: list[int]


@pytest.mark.parametrize("piece_values", [1, 2, 7, 30, 1000])
def test_pieces_make_the_same_json(monkeypatch, piece_values):
    monkeypatch.setattr(arrays, "_PIECE_VALUES", piece_values)
    rows = [[1, 0.1, -1e-300], [], [2.5] * 9]
    tables = [Table(name='"NaN" é', rows=rows), Table(name=None, rows=[])]
    book = Book(tables=tables * 3, numbers=list(range(15)))
    assert encoding.encode(book) == book.model_dump_json().encode()


def test_nan_in_any_piece_is_a_failure(monkeypatch):
    monkeypatch.setattr(arrays, "_PIECE_VALUES", 2)
    with pytest.raises(ValueError, match="line 1"):
        encoding.encode(Table.model_construct(name=None, rows=[[1.0] * 5 + [float("nan")]]))
